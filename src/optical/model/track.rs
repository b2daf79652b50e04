//! A track: its fragments, indices and what its Q subchannel says of it.

use std::ops::Range;

use crate::base::notes::Annex;
use crate::optical::{Fragment, Language, Lba, RAW_SIZE, SectorType, Span};

/// What a track's sectors are meant to be. Each stored sector has the last word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TrackMode {
    /// Audio.
    Audio,
    /// Mode 1, and the data of a DVD or Blu-ray disc.
    Mode1,
    /// Mode 2 in Form 1 and Form 2.
    Mode2,
    /// Mode 2 without subheaders.
    Mode2Formless,
}

impl TrackMode {
    /// The name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Audio => "Audio",
            Self::Mode1 => "Mode 1",
            Self::Mode2 => "Mode 2",
            Self::Mode2Formless => "Mode 2 formless",
        }
    }

    /// The bytes of a raw sector that a record of `size` bytes holds, if this mode can be stored in that size.
    pub(crate) fn stored_range(self, size: u16) -> Option<Range<usize>> {
        let start = match (self, size) {
            (_, 2352) => 0,
            (Self::Audio, _) => return None,
            (_, 2340) | (Self::Mode1, 2052) => 12,
            (_, 2336) | (Self::Mode1, 2048) | (Self::Mode2, 2056 | 2332) => 16,
            (Self::Mode2, 2048 | 2324 | 2328) => 24,
            _ => return None,
        };
        Some(start..start + usize::from(size))
    }

    /// The type of a sector whose stored bytes, `stored`, do not tell.
    pub(crate) fn assumed_type(self, stored: &Range<usize>) -> SectorType {
        match self {
            Self::Audio => SectorType::Audio,
            Self::Mode1 => SectorType::Mode1,
            Self::Mode2Formless => SectorType::Mode2Formless,
            // Gaps are mastered in Form 2.
            Self::Mode2 if stored.is_empty() || stored.end >= RAW_SIZE - 4 => SectorType::Mode2Form2,
            Self::Mode2 => SectorType::Mode2Form1,
        }
    }
}

bitflags::bitflags! {
    /// A track's control bits, and one flag that only sheets carry.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct TrackFlags: u8 {
        /// Audio with pre-emphasis.
        const PRE_EMPHASIS = 1;
        /// Digital copy permitted.
        const COPY_PERMITTED = 2;
        /// The table of contents calls this a data track.
        const DATA = 4;
        /// Four-channel audio.
        const FOUR_CHANNEL = 8;
        /// Serial copy management.
        const SCMS = 0x10;
    }
}

impl TrackFlags {
    /// Each flag's word in a cue sheet, in lower case.
    pub(crate) const WORDS: [(Self, &str); 4] =
        [(Self::COPY_PERMITTED, "dcp"), (Self::PRE_EMPHASIS, "pre"), (Self::FOUR_CHANNEL, "4ch"), (Self::SCMS, "scms")];

    /// The flags in the low four bits of `control`.
    pub fn from_control(control: u8) -> Self {
        Self::from_bits_truncate(control & 15)
    }

    pub(crate) fn words(self) -> Vec<&'static str> {
        Self::WORDS.iter().filter(|(flag, _)| self.contains(*flag)).map(|(_, word)| *word).collect()
    }
}

/// A track, from the first sector of its pregap to the last before the next track's.
#[derive(Clone, Debug)]
pub struct Track {
    pub(crate) mode: TrackMode,
    pub(crate) flags: TrackFlags,
    pub(crate) adr: u8,
    pub(crate) isrc: Option<String>,
    /// The sectors of index 0, stored or not.
    pub(crate) pregap: u32,
    /// Where index 2 and those after it start, in sectors from index 1.
    pub(crate) indices: Vec<u32>,
    /// They cover the pregap too.
    pub(crate) fragments: Vec<Fragment>,
    pub(crate) languages: Vec<Language>,
    pub(crate) annex: Annex,
    // The disc fills in the rest.
    pub(crate) number: u8,
    pub(crate) fragment_spans: Vec<Span>,
    pub(crate) span: Span,
}

impl Track {
    /// A track with no sectors yet.
    pub fn new(mode: TrackMode) -> Self {
        Self {
            mode,
            flags: if mode == TrackMode::Audio { TrackFlags::empty() } else { TrackFlags::DATA },
            adr: 1,
            isrc: None,
            pregap: 0,
            indices: Vec::new(),
            fragments: Vec::new(),
            languages: Vec::new(),
            annex: Annex::default(),
            number: 0,
            fragment_spans: Vec::new(),
            span: Span::default(),
        }
    }

    /// The number on the disc.
    pub fn number(&self) -> u8 {
        self.number
    }

    /// What the sectors are meant to be.
    pub fn mode(&self) -> TrackMode {
        self.mode
    }

    /// The flags.
    pub fn flags(&self) -> TrackFlags {
        self.flags
    }

    /// The CTL field of the table of contents and of Q frames.
    pub fn control(&self) -> u8 {
        self.flags.bits() & 15
    }

    /// The ADR field of the table of contents.
    pub fn adr(&self) -> u8 {
        self.adr
    }

    /// The recording code.
    pub fn isrc(&self) -> Option<&str> {
        self.isrc.as_deref()
    }

    /// CD-TEXT.
    pub fn languages(&self) -> &[Language] {
        &self.languages
    }

    /// Every sector, the pregap included.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The number of sectors in index 0, stored or not.
    pub fn pregap(&self) -> u32 {
        self.pregap
    }

    /// The address of index 1, which the table of contents gives.
    pub fn start(&self) -> Lba {
        self.span.start + self.pregap
    }

    /// The sectors from index 1 on.
    pub fn body(&self) -> Span {
        Span { start: self.start(), end: self.span.end }
    }

    /// The address `sectors` from index 1, if it lies in this track. The pregap is negative.
    pub fn absolute(&self, sectors: i32) -> Option<Lba> {
        self.start().0.checked_add(sectors).map(Lba).filter(|lba| self.span.contains(*lba))
    }

    /// Each index that has sectors, with its number.
    pub fn indices(&self) -> impl Iterator<Item = (u8, Span)> {
        let later = self.indices.iter().map(|offset| self.start() + *offset);
        let starts = [self.span.start, self.start()].into_iter().chain(later);
        let ends = starts.clone().skip(1).chain([self.span.end]);
        (0..=u8::MAX).zip(starts.zip(ends).map(|(start, end)| Span { start, end })).filter(|(_, span)| !span.is_empty())
    }

    /// The number of the index that holds `lba`.
    pub fn index_at(&self, lba: Lba) -> u8 {
        match u32::try_from(lba - self.start()) {
            Ok(offset) => 1 + self.indices.partition_point(|start| *start <= offset) as u8,
            Err(_) => 0,
        }
    }

    /// Each fragment with the sectors that it holds.
    pub fn fragments(&self) -> impl ExactSizeIterator<Item = (Span, &Fragment)> + DoubleEndedIterator {
        self.fragment_spans.iter().copied().zip(&self.fragments)
    }

    /// The fragments that hold any of `span`.
    pub fn fragments_in(&self, span: Span) -> impl Iterator<Item = (Span, &Fragment)> {
        let before = self.fragment_spans.partition_point(|placed| placed.end <= span.start);
        self.fragments().skip(before).take_while(move |(placed, _)| placed.start < span.end)
    }

    /// The fragment that holds `lba`.
    pub fn fragment_at(&self, lba: Lba) -> Option<(Span, &Fragment)> {
        self.fragments_in(Span::new(lba, 1)).next()
    }
}
