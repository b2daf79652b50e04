//! Collects sectors in a new source, and splices them into a disc's fragments.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::{EditError, Result};
use crate::Source;
use crate::optical::{
    C2_SIZE, Disc, Fragment, Lba, Parts, QFrame, RAW_SIZE, Sector, SectorType, Span, Stream, Subchannel,
    SubchannelForm, Track, TrackMode,
};
use crate::source::Spool;

/// What there is of a sector's main channel or subchannel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot<T> {
    Generated,
    Missing,
    Stored(T),
}

/// How a sector is stored. Its record is main channel, subchannel and C2 flags, one after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RecordForm {
    pub main: Slot<u16>,
    pub subchannel: Slot<SubchannelForm>,
    pub has_c2: bool,
}

impl RecordForm {
    pub const GAP: Self = Self { main: Slot::Generated, subchannel: Slot::Generated, has_c2: false };
    pub const LOST: Self = Self { main: Slot::Missing, ..Self::GAP };

    /// Sectors of this shape, whose records start at `offset`.
    pub fn fragment(self, source: &Source, offset: u64, length: u32) -> Fragment {
        let main_size = if let Slot::Stored(size) = self.main { u32::from(size) } else { 0 };
        let subchannel_size = if let Slot::Stored(form) = self.subchannel { form.size() as u32 } else { 0 };
        let c2_size = if self.has_c2 { C2_SIZE as u32 } else { 0 };
        let stream = Stream::new(source.clone(), offset, main_size + subchannel_size + c2_size);
        // What lies past the end of its source is missing.
        let beyond = Stream::new(source.clone(), source.len(), RAW_SIZE as u32);
        let fragment = match self.main {
            Slot::Generated => Fragment::gap(length),
            Slot::Missing => Fragment::binary(beyond.clone(), RAW_SIZE as u16, length),
            Slot::Stored(size) => Fragment::binary(stream.clone(), size, length),
        };
        let fragment = match self.subchannel {
            Slot::Generated => fragment,
            Slot::Missing => fragment.with_subchannel(beyond, SubchannelForm::Planar),
            Slot::Stored(form) => fragment.with_subchannel(stream.shifted(main_size), form),
        };
        if self.has_c2 { fragment.with_c2(stream.shifted(main_size + subchannel_size)) } else { fragment }
    }
}

/// Consecutive sectors of one shape, and where their records start.
pub(crate) struct Run {
    pub span: Span,
    pub shape: RecordForm,
    pub offset: u64,
}

impl Run {
    /// Adds this run to `runs`, as part of the last one where it continues it.
    pub fn append_to(self, runs: &mut Vec<Self>) {
        match runs.last_mut() {
            Some(last) if last.span.end == self.span.start && last.shape == self.shape => last.span.end = self.span.end,
            _ => runs.push(self),
        }
    }
}

pub(crate) struct Recorder {
    spool: Spool,
    written: u64,
    runs: Vec<Run>,
    q_patches: BTreeMap<Lba, QFrame>,
}

impl Recorder {
    /// The new source will go by `name`.
    pub fn new(name: impl AsRef<Path>) -> Self {
        Self { spool: Spool::new(name.as_ref()), written: 0, runs: Vec::new(), q_patches: BTreeMap::new() }
    }

    /// Takes the stored parts of a sector that is meant for a track in `mode`.
    pub fn record_sector(&mut self, sector: &Sector, mode: TrackMode) -> Result {
        let stored = sector.stored_range.clone();
        let keeps_its_size = sector.sector_type == SectorType::Block
            || (sector.mode == mode && mode.stored_range(stored.len() as u16).is_some());
        let main = match stored.is_empty() {
            _ if sector.is_missing() => Slot::Missing,
            true => Slot::Generated,
            false => Slot::Stored(if keeps_its_size { &sector.raw[stored] } else { &sector.raw[..] }),
        };
        let subchannel = match sector.stored_subchannel {
            _ if sector.missing.intersects(Parts::SUBCHANNEL) => Slot::Missing,
            parts if parts.is_empty() => Slot::Generated,
            parts => Slot::Stored((parts, sector.subchannel)),
        };
        self.record(sector.lba, main, subchannel, sector.c2())
    }

    /// Takes one sector: the bytes of its main channel, the stored channels of its subchannel, and its C2 flags.
    fn record(
        &mut self,
        lba: Lba,
        main: Slot<&[u8]>,
        subchannel: Slot<(Parts, Subchannel)>,
        c2: Option<&[u8; C2_SIZE]>,
    ) -> Result {
        let offset = self.written;
        let main = match main {
            Slot::Generated => Slot::Generated,
            Slot::Missing => Slot::Missing,
            Slot::Stored(bytes) => self.put(bytes, bytes.len() as u16)?,
        };
        let subchannel = match subchannel {
            Slot::Generated => Slot::Generated,
            Slot::Missing => Slot::Missing,
            Slot::Stored((Parts::SUB_Q, channels)) => {
                self.put(&[&channels.q().0[..], &[0; 4]].concat(), SubchannelForm::QOnly)?
            }
            Slot::Stored((parts, channels)) if parts.contains(Parts::SUB_P) => {
                self.put(&channels.0, SubchannelForm::Planar)?
            }
            Slot::Stored((parts, channels)) => {
                // No form holds Q and R to W without P.
                self.q_patches.extend(parts.contains(Parts::SUB_Q).then(|| (lba, channels.q())));
                self.put(&channels.rw(), SubchannelForm::RwOnly)?
            }
        };
        if let Some(flags) = c2 {
            self.put(flags, ())?;
        }
        let shape = RecordForm { main, subchannel, has_c2: c2.is_some() };
        Run { span: Span::new(lba, 1), shape, offset }.append_to(&mut self.runs);
        Ok(())
    }

    fn put<T>(&mut self, bytes: &[u8], how: T) -> Result<Slot<T>> {
        self.written += bytes.len() as u64;
        self.spool.push(bytes).map_err(|error| EditError::Storage(error.to_string()))?;
        Ok(Slot::Stored(how))
    }

    /// Puts what was recorded in place of the same addresses of a disc that is laid out.
    pub fn apply(mut self, mut disc: Disc) -> Result<Disc> {
        self.runs.sort_by_key(|run| run.span.start);
        if let Some([_, second]) = self.runs.array_windows().find(|[first, second]| second.span.start < first.span.end)
        {
            return Err(EditError::SectorTwice(second.span.start));
        }
        let source = self.spool.finish().map_err(|error| EditError::Storage(error.to_string()))?;
        let new: Vec<_> =
            self.runs.iter().map(|run| (run.span, run.shape.fragment(&source, run.offset, run.span.len()))).collect();
        let from = |lba: Lba| &new[new.partition_point(|(span, _)| span.end <= lba)..];
        for track in disc.sessions.iter_mut().flat_map(|session| &mut session.tracks) {
            track.fragments = spliced(track, from(track.span.start));
        }
        let patches = Arc::make_mut(&mut disc.q_patches);
        patches.retain(|lba, _| from(*lba).first().is_none_or(|(span, _)| !span.contains(*lba)));
        patches.append(&mut self.q_patches);
        Ok(disc.laid_out()?)
    }
}

/// The track's fragments with those of `new`, which are in order and do not end before the track, laid over them.
fn spliced(track: &Track, new: &[(Span, Fragment)]) -> Vec<Fragment> {
    let cut = |whole: Span, fragment: &Fragment, wanted: Span| {
        whole.overlap(wanted).map(|part| fragment.slice((part.start - whole.start).unsigned_abs(), part.len()))
    };
    let old =
        |wanted: Span| track.fragments_in(wanted).filter_map(move |(whole, fragment)| cut(whole, fragment, wanted));
    let mut fragments = Vec::new();
    let mut next = track.span.start;
    for (span, fragment) in new.iter().take_while(|(span, _)| span.start < track.span.end) {
        fragments.extend(old(Span { start: next, end: span.start }));
        fragments.extend(cut(*span, fragment, track.span));
        next = span.end;
    }
    fragments.extend(old(Span { start: next, end: track.span.end }));
    fragments
}
