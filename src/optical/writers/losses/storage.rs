//! Compares which parts of each sector are stored. What both discs store was copied, and is not read.

use super::{Aspect, Comparison, Pair};
use crate::optical::model::fragment::MainChannel;
use crate::optical::model::reading::{Buffers, Piece};
use crate::optical::model::span_set::SpanSet;
use crate::optical::{BLOCK_SIZE, C2_SIZE, Disc, Fragment, Parts, Sector, Span, Stream, TrackMode};
use crate::present::text;
use crate::{Error, Result};

const SECTORS_PER_LOOK: u32 = 512;

/// What a fragment stores of each sector.
struct Stored {
    main_size: usize,
    subchannel: Parts,
    has_c2: bool,
}

impl Stored {
    fn of(fragment: &Fragment) -> Self {
        let Fragment { length: _, main, subchannel, c2 } = fragment;
        // Reading undoes the coding, and the kind of file says nothing about the disc. States show in `has_unread`.
        let size =
            |MainChannel { stream: _, size, coding: _, kind: _, has_states: _ }: &MainChannel| usize::from(*size);
        Self {
            main_size: main.as_ref().map_or(0, size),
            subchannel: subchannel.as_ref().map_or(Parts::empty(), |(_, form)| form.parts()),
            has_c2: c2.as_ref().is_some_and(|flags| records_present(flags, C2_SIZE) > 0),
        }
    }
}

impl Comparison<'_> {
    pub(super) fn compare_storage(&mut self) -> Result<()> {
        let source = self.source;
        let mut copied = 0;
        for pair in self.pairs.clone().into_iter().filter(|pair| !pair.is_dropped()) {
            let mut uncopied = Vec::<Span>::new();
            for piece in source.pieces(pair.source.span) {
                let stored_in_copy = self.compare_piece(pair, piece);
                for span in stored_in_copy.spans() {
                    if has_unread(piece.narrowed(*span))? {
                        self.lose_missing();
                    }
                }
                copied += stored_in_copy.len();
                if piece.fragment.streams().iter().any(Option::is_some) {
                    uncopied.extend(SpanSet::from(piece.span).without(&stored_in_copy).spans());
                }
            }
            self.look_into_pregap(&uncopied.into_iter().collect())?;
        }
        let in_copy: u32 = self.copy.tracks().flat_map(|track| &track.fragments).map(sectors_present).sum();
        // The copy has sectors where the source has none, as between two sessions.
        if in_copy > copied {
            self.lose_generated();
            if !self.copy.stored_subchannel().is_empty() {
                self.lose_generated_subchannel();
            }
        }
        Ok(())
    }

    /// Gives the sectors of `piece` that the copy stores.
    fn compare_piece(&mut self, pair: Pair, piece: Piece) -> SpanSet {
        let copy = self.copy;
        let mut stored = Vec::new();
        for other in copy.pieces(Span::new(pair.in_copy(piece.span.start), piece.span.len())) {
            if other.fragment.main.is_some() {
                stored.push(Span::new(pair.in_source(other.span.start), other.span.len()));
                self.compare_fragments(piece, other.fragment);
            }
        }
        stored.into_iter().collect()
    }

    fn compare_fragments(&mut self, piece: Piece, copy: &Fragment) {
        let old = Stored::of(piece.fragment);
        let new = Stored::of(copy);
        if old.main_size > new.main_size {
            self.lose(Aspect::RawSectors, "Headers, EDC and parity, so damaged or protected sectors will look sound");
            if piece.track.mode != TrackMode::Mode1 && new.main_size == BLOCK_SIZE {
                let words = "Mode 2 subheaders, and all but 2048 bytes of any Form 2 sector (video and XA audio)";
                self.lose(Aspect::RawSectors, words);
            }
        }
        if old.main_size < new.main_size {
            self.lose_generated();
        }
        if new.subchannel.is_empty() && !old.subchannel.is_empty() {
            let keepers = "CCD, TOC, CHD and SSX keep it; SBI and LSD the protection";
            self.lose(Aspect::Subchannel, format!("The subchannel, with any protection in it ({keepers})"));
        } else if !new.subchannel.contains(old.subchannel) {
            self.lose(Aspect::Subchannel, "Subchannels P and Q where too few Q frames are sound to be recognised");
        }
        if !old.subchannel.contains(new.subchannel) {
            self.lose_generated_subchannel();
        }
        if old.has_c2 && !new.has_c2 {
            self.lose(Aspect::C2, "The C2 flags");
        }
        if is_cut_off(piece.fragment, new.subchannel) {
            self.lose_missing();
        }
    }

    /// A blank pregap is no loss, since every reader generates one.
    fn look_into_pregap(&mut self, uncopied: &SpanSet) -> Result<()> {
        if has_content(self.source, uncopied)? {
            let place = text::listed(uncopied.spans(), 5);
            self.lose(Aspect::PregapContent, format!("What the pregap at LBA {place} holds, which is not blank"));
        }
        Ok(())
    }

    fn lose_missing(&mut self) {
        self.lose(Aspect::Missing, "Which sectors are missing: filler stands in their place");
    }

    fn lose_generated(&mut self) {
        let words = "Which gaps, headers and checksums were never stored: they are generated, and will look stored";
        self.lose(Aspect::Generated, words);
    }

    fn lose_generated_subchannel(&mut self) {
        let words = "Which parts of the subchannel were never stored: they are generated, and will look stored";
        self.lose(Aspect::GeneratedSubchannel, words);
    }
}

fn has_content(disc: &Disc, sectors: &SpanSet) -> Result<bool> {
    for sector in sectors.spans().iter().flat_map(|span| disc.sectors(*span)) {
        if !is_blank(&sector?) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn is_blank(sector: &Sector) -> bool {
    let holds_zeros = sector.select(Parts::DATA | Parts::SUB_RW).iter().all(|byte| *byte == 0);
    sector.is_missing() || (holds_zeros && sector.failures().is_empty())
}

/// Whether a file ends before the fragment's main channel does, or before a subchannel that is `copied`.
fn is_cut_off(fragment: &Fragment, copied: Parts) -> bool {
    let [main, subchannel, _] = fragment.streams();
    let mut streams = main.into_iter().chain(subchannel.filter(|_| !copied.is_empty()));
    streams.any(|(stream, size)| records_present(stream, size) < fragment.length.into())
}

/// Whether the dumper's record of states calls any of these sectors unread.
fn has_unread(piece: Piece) -> Result<bool> {
    if !piece.fragment.main.as_ref().is_some_and(|main| main.has_states) {
        return Ok(false);
    }
    let mut buffers = Buffers::default();
    for chunk in piece.chunks(SECTORS_PER_LOOK) {
        match chunk.read(&mut buffers) {
            Ok(_) => chunk.release(),
            Err(Error::Malformed { .. }) => return Ok(true),
            Err(error) => return Err(error),
        }
    }
    Ok(false)
}

fn sectors_present(fragment: &Fragment) -> u32 {
    let records = fragment.main().map_or(0, |main| records_present(main, fragment.main_size().into()));
    records.min(fragment.length.into()) as u32
}

fn records_present(stream: &Stream, size: usize) -> u64 {
    let after_first = stream.source.len().checked_sub(stream.offset.saturating_add(size as u64));
    after_first.map_or(0, |bytes| bytes / u64::from(stream.stride) + 1)
}
