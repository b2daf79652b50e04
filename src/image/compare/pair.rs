//! One sector as both dumps have it, and which of them is sound there.

use crate::base::proof::Soundness;
use crate::floppy::TrackNumber;
use crate::optical::Lba;
use crate::present::text::{counted, grouped};

/// A sector that either dump may lack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PairPlace {
    Disc(Lba),
    Floppy { track: TrackNumber, head: u8, number: u8 },
}

/// A byte of a [`SectorPair`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PairCursor {
    pub place: PairPlace,
    pub byte: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DumpByte {
    Stored(u8),
    Generated(u8),
    Absent,
}

/// What one dump has of a sector.
pub(crate) struct DumpSector {
    pub bytes: Vec<DumpByte>,
    pub soundness: Soundness,
}

/// The bytes of both lie as those of the first do.
pub(crate) struct SectorPair {
    pub name: String,
    pub first: DumpSector,
    pub second: DumpSector,
    /// The bytes that both store, and differently. They rise.
    pub differing: Vec<usize>,
}

impl DumpByte {
    pub fn value(self) -> Option<u8> {
        match self {
            Self::Stored(value) | Self::Generated(value) => Some(value),
            Self::Absent => None,
        }
    }
}

pub(super) fn differing(first: &[DumpByte], second: &[DumpByte]) -> Vec<usize> {
    let differs = |at: &usize| match (first[*at], second[*at]) {
        (DumpByte::Stored(ours), DumpByte::Stored(theirs)) => ours != theirs,
        _ => false,
    };
    (0..first.len().min(second.len())).filter(differs).collect()
}

impl SectorPair {
    /// The shorter is filled up with absent bytes.
    pub(super) fn new(name: String, mut first: DumpSector, mut second: DumpSector) -> Self {
        let len = first.bytes.len().max(second.bytes.len());
        first.bytes.resize(len, DumpByte::Absent);
        second.bytes.resize(len, DumpByte::Absent);
        Self { name, differing: differing(&first.bytes, &second.bytes), first, second }
    }

    pub fn len(&self) -> usize {
        self.first.bytes.len()
    }

    pub fn differs_at(&self, byte: usize) -> bool {
        self.differing.binary_search(&byte).is_ok()
    }

    /// The first byte of each run of differing ones.
    pub fn run_starts(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.differing.chunk_by(|one, next| one + 1 == *next).map(|run| run[0])
    }

    /// Such as `9 of 2,352 bytes differ`.
    pub fn count_in_words(&self) -> String {
        let both = self.first.bytes.iter().zip(&self.second.bytes);
        let compared = both.filter(|bytes| matches!(bytes, (DumpByte::Stored(_), DumpByte::Stored(_)))).count();
        match self.differing.len() {
            _ if compared == 0 => "no byte is in both".to_owned(),
            0 => format!("the same in all {}", counted(compared, "byte")),
            1 => format!("1 of {} differs", counted(compared, "byte")),
            count => format!("{} of {} differ", grouped(count as u64), counted(compared, "byte")),
        }
    }

    /// Which dump is sound here.
    pub fn verdict(&self) -> &'static str {
        use Soundness::*;
        match (&self.first.soundness, &self.second.soundness) {
            (Protection, _) => "The first dump fails here as its protection should",
            (_, Protection) => "The second dump fails here as its protection should",
            (Sound(_), Sound(_)) if self.differing.is_empty() => "Both dumps are sound",
            (Sound(_), Sound(_)) => "Both dumps are sound: two editions, or one was rewritten",
            (Sound(_), Bad(_) | Absent) => "Only the first dump is sound",
            (Bad(_) | Absent, Sound(_)) => "Only the second dump is sound",
            (Sound(_), Unchecked(_)) => "The first dump is sound; of the second it cannot be told",
            (Unchecked(_), Sound(_)) => "The second dump is sound; of the first it cannot be told",
            (Bad(_) | Absent, Unchecked(_)) => "Whether the second dump is sound cannot be told",
            (Unchecked(_), Bad(_) | Absent) => "Whether the first dump is sound cannot be told",
            (Unchecked(_), Unchecked(_)) => "Which dump is sound cannot be told",
            (Absent, Absent) => "Neither dump has it",
            (Bad(_) | Absent, Bad(_) | Absent) => "Neither dump is sound",
        }
    }
}
