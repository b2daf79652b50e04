//! Cutting cells into symbols as a disk controller does, which needs no sector and no format.

mod latch;
#[cfg(test)]
mod tests;
mod words;

use std::ops::Range;

use super::{Encoding, FieldKind, Symbol};
use crate::floppy::Bits;
use words::Words;

/// Three of Apple's self-sync nibbles.
const SELF_SYNC: u32 = 0x3FC << 20 | 0x3FC << 10 | 0x3FC;
/// As many ones as that has cells, which Commodore's GCR has only in sync.
const LONG_SYNC: u32 = (1 << SYNC_SAMPLE_CELLS) - 1;
const SYNC_SAMPLE_CELLS: usize = 30;
/// A kind of interval that fewer than one transition in this many has is noise.
const RARE_PARTS: usize = 25;

/// A rule by which a controller finds where symbols begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Framer {
    Apple,
    Commodore,
    CommodoreGcr,
    Mfm,
    Fm,
}

/// A symbol, and as much of its purpose as sync gives away.
#[derive(Clone, Debug)]
pub(crate) struct Framed {
    pub symbol: Symbol,
    pub kind: FieldKind,
}

impl Framer {
    pub const ALL: [Self; 5] = [Self::Apple, Self::Commodore, Self::CommodoreGcr, Self::Mfm, Self::Fm];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Apple => "apple",
            Self::Commodore => "commodore",
            Self::CommodoreGcr => "commodore-gcr",
            Self::Mfm => "mfm",
            Self::Fm => "fm",
        }
    }

    /// The rule in a few words.
    pub fn rule(self) -> &'static str {
        match self {
            Self::Apple => "8 cells from each transition on; zeros between are skipped",
            Self::Commodore => "8 cells at a time, from the end of ten or more ones",
            Self::CommodoreGcr => "10 cells at a time, from the end of ten or more ones",
            Self::Mfm => "16 cells at a time, from a word that lacks a clock, such as 4489",
            Self::Fm => "16 cells at a time, from a mark with the clock C7 or D7",
        }
    }

    /// That of the controller which reads `encoding`, or the nearest to it.
    pub fn of(encoding: Encoding) -> Self {
        use Encoding::*;
        match encoding {
            Apple6And2 | Apple5And3 | MacGcr => Self::Apple,
            CommodoreGcr | VictorGcr => Self::Commodore,
            IbmFm | NorthStarFm => Self::Fm,
            AmigaMfm | IbmMfm | DecRx02 | IntelM2fm | HpM2fm | NorthStarMfm | Micropolis => Self::Mfm,
        }
    }

    /// That of the machine which a container is made for, by the container's id.
    pub fn of_container(id: &str) -> Option<Self> {
        match id {
            "woz" | "moof" | "nib" | "2mg" => Some(Self::Apple),
            "g64" | "p64" => Some(Self::Commodore),
            "eadf" | "stx" => Some(Self::Mfm),
            _ => None,
        }
    }

    /// The one that the runs of zeros and ones suggest.
    pub fn of_cells(bits: &Bits, cells: Range<usize>) -> Self {
        let count = |pattern: u32, width: usize| bits.find_all(pattern, width, cells.clone()).count();
        let has = |sync: u32| bits.find(sync, SYNC_SAMPLE_CELLS, cells.clone()).is_some();
        let rare = count(0b1, 1) / RARE_PARTS;
        if count(0b11, 2) <= rare {
            Self::Mfm
        } else if has(SELF_SYNC) {
            Self::Apple
        } else if count(0b100, 3) <= rare {
            Self::Fm
        } else if has(LONG_SYNC) {
            Self::Commodore
        } else {
            Self::Apple
        }
    }

    /// Whether it cuts the fields of `encoding` into the symbols that their decoder reads.
    pub fn agrees_with(self, encoding: Encoding) -> bool {
        match Self::of(encoding) {
            Self::Commodore => self == Self::CommodoreGcr,
            own => self == own && !encoding.is_rare(),
        }
    }

    /// The whole symbols in `cells`, the first of which begins with them. Cells that belong to none are left out.
    pub fn frame(self, bits: &Bits, cells: Range<usize>) -> Vec<Framed> {
        match Words::of(self) {
            Some(words) => words.frame(bits, cells),
            None => latch::frame(bits, cells),
        }
    }

    /// Where the symbol that holds `cell` begins, for a controller that has read what comes before it.
    pub fn symbol_start(self, bits: &Bits, cell: usize) -> usize {
        match Words::of(self) {
            Some(words) => words.symbol_start(bits, cell),
            None => latch::symbol_start(bits, cell),
        }
    }
}

#[cfg(feature = "gui")]
impl Framer {
    /// The name for people.
    pub fn title(self) -> &'static str {
        match self {
            Self::Apple => "Apple latch",
            Self::Commodore => "Commodore bytes",
            Self::CommodoreGcr => "Commodore GCR",
            Self::Mfm => "MFM words",
            Self::Fm => "FM words",
        }
    }

    /// Whether IBM's index mark begins with this symbol.
    pub fn opens_index_mark(self, code: u16) -> bool {
        matches!((self, code), (Self::Mfm, super::mfm::INDEX_SYNC) | (Self::Fm, super::mfm::FM_INDEX_MARK))
    }

    /// What one of its symbols is called.
    pub fn symbol_name(self) -> &'static str {
        match self {
            Self::Apple => "Nibble",
            Self::Commodore => "GCR byte",
            Self::CommodoreGcr => "GCR code",
            Self::Mfm => "MFM word",
            Self::Fm => "FM word",
        }
    }
}
