//! How sectors are written as bit cells. One file for each encoding, one [`Codec`] in each.

mod amiga;
mod apple;
mod apple_marks;
mod commodore;
mod cursor;
mod field_code;
mod framer;
pub(super) mod generate;
mod ibm;
mod m2fm;
mod mac;
mod mfm;
mod micropolis;
mod nibbles;
mod north_star;
mod placed;
#[cfg(test)]
mod rare_tests;
mod rx02;
mod victor;

use std::ops::{Range, RangeInclusive};

pub use apple_marks::AppleMarks;
pub(crate) use apple_marks::{AppleMark, discover as discover_apple_marks};
pub(crate) use cursor::{CellCursor, FieldKind, Symbol, Trace};
pub(crate) use field_code::{Alphabet, DataPlace, FieldCode};
pub(crate) use framer::{Framed, Framer};
#[cfg(feature = "gui")]
pub(crate) use ibm::address_at as ibm_address_at;
pub(crate) use ibm::{code_of_size, mfm_address_crc, size_of_code};
pub(crate) use mfm::{Clock, bytes as mfm_bytes};
pub(crate) use nibbles::{Nibble, is_blank_after, nibbles_in};
use serde::{Serialize, Serializer};

use super::{Bits, DataMark, SectorId, Status, StoredSector};

/// A way of writing sectors on a track.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// Apple II, 16 sectors.
    Apple6And2,
    /// Apple II, 13 sectors.
    Apple5And3,
    /// Macintosh and Apple IIgs, 400K and 800K.
    MacGcr,
    /// Commodore 1541 and 1571.
    CommodoreGcr,
    /// AmigaDOS.
    AmigaMfm,
    /// PC, Atari ST and most others at double density and above.
    IbmMfm,
    /// Single density.
    IbmFm,
    /// DEC's 8-inch double density.
    DecRx02,
    /// Intel's development systems at double density.
    IntelM2fm,
    /// Hewlett-Packard's 9885 and 9895.
    HpM2fm,
    /// North Star's hard-sectored single density.
    NorthStarFm,
    /// North Star's hard-sectored double density.
    NorthStarMfm,
    /// Micropolis and Vector Graphic, hard-sectored.
    Micropolis,
    /// Victor 9000 and Sirius 1.
    VictorGcr,
}

impl Encoding {
    /// The seven common encodings. [`KNOWN`](Self::KNOWN) has the rarer ones too.
    pub const ALL: [Self; 7] = Self::COMMON;

    /// Every encoding, the common ones first. A later version may add more at the end.
    pub const KNOWN: &[Self] = &[
        Self::Apple6And2,
        Self::Apple5And3,
        Self::MacGcr,
        Self::CommodoreGcr,
        Self::AmigaMfm,
        Self::IbmMfm,
        Self::IbmFm,
        Self::DecRx02,
        Self::IntelM2fm,
        Self::HpM2fm,
        Self::NorthStarFm,
        Self::NorthStarMfm,
        Self::Micropolis,
        Self::VictorGcr,
    ];

    /// Those that any track is tried for. The others are tried only on a disk that is in none of these.
    pub(crate) const COMMON: [Self; 7] = *Self::KNOWN.first_chunk().unwrap();

    /// The name in JSON, such as `apple-6and2`.
    pub fn name(self) -> &'static str {
        self.codec().name
    }

    /// The name for people.
    pub fn title(self) -> &'static str {
        self.codec().title
    }

    /// The encoding with this [`name`](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::KNOWN.iter().copied().find(|encoding| encoding.name() == name)
    }

    pub(crate) fn is_apple_ii(self) -> bool {
        matches!(self, Self::Apple6And2 | Self::Apple5And3)
    }

    pub(crate) fn is_ibm(self) -> bool {
        matches!(self, Self::IbmMfm | Self::IbmFm)
    }

    pub(crate) fn is_rare(self) -> bool {
        !Self::COMMON.contains(&self)
    }

    /// Whether holes in the disk start the sectors, whose marks are then only ordinary bytes after zeros.
    pub(crate) fn is_hard_sectored(self) -> bool {
        self.has_no_addresses() || self == Self::Micropolis
    }

    /// Whether only its place tells which sector one is.
    pub(crate) fn has_no_addresses(self) -> bool {
        matches!(self, Self::NorthStarFm | Self::NorthStarMfm)
    }

    /// Whether a sector's id names the side.
    pub(crate) fn records_head(self) -> bool {
        !self.is_apple_ii() && self != Self::CommodoreGcr
    }

    /// The part of [`SectorId::detail`] that is written in the address.
    pub(crate) fn detail_of(self, id: SectorId) -> u16 {
        if self == Self::AmigaMfm { id.detail & 0xFF } else { id.detail }
    }

    pub(crate) fn codec(self) -> &'static Codec {
        match self {
            Self::Apple6And2 => &apple::SIX_AND_TWO,
            Self::Apple5And3 => &apple::FIVE_AND_THREE,
            Self::MacGcr => &mac::CODEC,
            Self::CommodoreGcr => &commodore::CODEC,
            Self::AmigaMfm => &amiga::CODEC,
            Self::IbmMfm => &ibm::MFM,
            Self::IbmFm => &ibm::FM,
            Self::DecRx02 => &rx02::CODEC,
            Self::IntelM2fm => &m2fm::INTEL,
            Self::HpM2fm => &m2fm::HP,
            Self::NorthStarFm => &north_star::FM,
            Self::NorthStarMfm => &north_star::MFM,
            Self::Micropolis => &micropolis::CODEC,
            Self::VictorGcr => &victor::CODEC,
        }
    }

    /// Every sector whose address mark begins in `starts`. Apple II encodings look for `marks` if given.
    pub(crate) fn scan(self, bits: &Bits, mut starts: Range<usize>, marks: Option<AppleMarks>) -> Vec<Reading> {
        let codec = self.codec();
        let marks = marks.unwrap_or(AppleMarks::standard(self));
        let mut readings = Vec::new();
        let mut bytes = 0;
        while let Some(start) = (codec.find)(bits, starts.clone(), marks) {
            starts.start = start + 1;
            let Some(reading) = (codec.read)(&mut CellCursor::new(bits, start), marks) else { continue };
            // An IBM sector may hide inside a good one. Elsewhere, what looks like a mark in there is chance.
            starts.start = match reading.status() {
                Status::Good if !self.is_ibm() => reading.cells().end,
                Status::BadHeader if !self.is_ibm() => start + 1,
                _ => reading.address.end,
            };
            bytes += reading.data.as_ref().map_or(0, |data| data.bytes.len());
            readings.push(reading);
            if readings.len() == MAX_READINGS || bytes > MAX_SCAN_BYTES {
                break;
            }
        }
        if self.is_hard_sectored() { without_imitations(readings) } else { readings }
    }
}

/// Data can imitate the start of a hard sector. Of readings that overlap, a good one counts, or else the first.
fn without_imitations(readings: Vec<Reading>) -> Vec<Reading> {
    let mut kept: Vec<Reading> = Vec::new();
    for reading in readings {
        let overlaps = |last: &Reading| last.cells().end > reading.address.start;
        if reading.status() == Status::Good {
            kept.pop_if(|last| overlaps(last));
        }
        if !kept.last().is_some_and(overlaps) {
            kept.push(reading);
        }
    }
    kept
}

impl Serialize for Encoding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

const MAX_READINGS: usize = 2048;
const MAX_SCAN_BYTES: usize = 4 << 20;

/// All that differs from one encoding to the next.
pub(crate) struct Codec {
    pub name: &'static str,
    pub title: &'static str,
    /// What [`SectorId::detail`] means. Empty where addresses have none.
    pub detail: &'static str,
    /// The cells from one transition to the next.
    pub runs: RangeInclusive<usize>,
    /// A wrong data field passes its checksum once in two to the power of this.
    pub checksum_bits: u32,
    /// The bytes in a sector with this address.
    pub size: fn(SectorId) -> usize,
    /// The next place where an address mark may begin.
    pub find: fn(&Bits, Range<usize>, AppleMarks) -> Option<usize>,
    /// Reads a sector from such a place, unless it is none after all.
    pub read: fn(&mut CellCursor, AppleMarks) -> Option<Reading>,
    /// Reads one symbol between fields, and says whether it is sync or gap.
    pub read_gap: fn(&mut CellCursor) -> FieldKind,
    /// The cells of such a symbol, where that is fixed.
    pub gap_cells: Option<usize>,
    /// The symbols of the data field that make up a byte, its main one first.
    pub symbols_of_byte: fn(usize) -> Vec<usize>,
    /// Appends a sector with its sync and its faults.
    pub write: fn(&mut Bits, &StoredSector),
    /// Appends one symbol of filler.
    pub write_gap: fn(&mut Bits),
}

/// One pass of the head over one sector.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub encoding: Encoding,
    pub id: SectorId,
    /// From the address mark to the end of its checksum.
    pub address: Range<usize>,
    pub address_sum: Checksum,
    pub data: Option<DataField>,
    /// The marks around the fields of an Apple II sector.
    pub marks: Option<AppleMarks>,
}

#[derive(Clone, Debug)]
pub(crate) struct DataField {
    /// From the data mark to the end of the checksum.
    pub cells: Range<usize>,
    pub mark: DataMark,
    pub bytes: Vec<u8>,
    pub tags: Vec<u8>,
    pub sum: Checksum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Checksum {
    pub stored: u32,
    pub computed: u32,
    /// Symbols under it that stand for no value. One is enough to fail.
    pub invalid_codes: u32,
    /// Symbols under it whose clock cells break the rule, which a controller does not mind.
    pub wrong_clocks: u32,
}

impl Checksum {
    pub fn holds(self) -> bool {
        self.stored == self.computed && self.invalid_codes == 0
    }

    pub fn flaws(self) -> u32 {
        self.invalid_codes + self.wrong_clocks
    }
}

impl Reading {
    pub fn status(&self) -> Status {
        match &self.data {
            _ if !self.address_sum.holds() => Status::BadHeader,
            Some(data) if data.sum.holds() => Status::Good,
            Some(_) => Status::BadData,
            None => Status::NoData,
        }
    }

    pub fn cells(&self) -> Range<usize> {
        self.address.start..self.data.as_ref().map_or(self.address.end, |data| data.cells.end)
    }
}

/// Turns a table from values to codes round.
const fn inverse<const CODES: usize>(codes: &[u8]) -> [Option<u8>; CODES] {
    let mut values = [None; CODES];
    let mut value = 0;
    while value < codes.len() {
        values[codes[value] as usize] = Some(value as u8);
        value += 1;
    }
    values
}

fn xor(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte)
}
