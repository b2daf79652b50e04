//! The marks around Apple II fields, which publishers changed to stop copy programs, and how to find changed ones.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use super::apple::{FIVES, Packing, SIXES};
use super::{Encoding, nibbles};
use crate::floppy::Bits;
use crate::floppy::model::geometry::APPLE_EARLY_SECTORS;
use crate::present::text::hex;

/// The nibbles before and after the two fields of an Apple II sector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct AppleMarks {
    /// The address prologue.
    pub address: [u8; 3],
    /// The address epilogue. No drive checks its third nibble.
    pub address_end: [u8; 2],
    /// The data prologue.
    pub data: [u8; 3],
    /// The data epilogue.
    pub data_end: [u8; 2],
}

impl AppleMarks {
    /// The marks that Apple's own systems write.
    pub fn standard(encoding: Encoding) -> Self {
        let last = if encoding == Encoding::Apple5And3 { 0xB5 } else { 0x96 };
        Self {
            address: [0xD5, 0xAA, last],
            address_end: [0xDE, 0xAA],
            data: [0xD5, 0xAA, 0xAD],
            data_end: [0xDE, 0xAA],
        }
    }

    /// Each mark with its name, in the order on the track.
    pub(crate) fn named(&self) -> [(&'static str, &[u8]); 4] {
        AppleMark::ALL.map(|mark| (mark.name(), self.nibbles_of(mark)))
    }

    pub(crate) fn nibbles_of(&self, mark: AppleMark) -> &[u8] {
        match mark {
            AppleMark::AddressPrologue => &self.address,
            AppleMark::AddressEpilogue => &self.address_end,
            AppleMark::DataPrologue => &self.data,
            AppleMark::DataEpilogue => &self.data_end,
        }
    }
}

/// One of the four [`AppleMarks`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum AppleMark {
    AddressPrologue,
    AddressEpilogue,
    DataPrologue,
    DataEpilogue,
}

impl AppleMark {
    /// In their order on the track.
    pub const ALL: [Self; 4] = [Self::AddressPrologue, Self::AddressEpilogue, Self::DataPrologue, Self::DataEpilogue];

    pub fn name(self) -> &'static str {
        match self {
            Self::AddressPrologue => "address prologue",
            Self::AddressEpilogue => "address epilogue",
            Self::DataPrologue => "data prologue",
            Self::DataEpilogue => "data epilogue",
        }
    }

    pub fn is_prologue(self) -> bool {
        matches!(self, Self::AddressPrologue | Self::DataPrologue)
    }
}

impl fmt::Display for AppleMarks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.named().map(|(_, nibbles)| hex(nibbles)).join(", "))
    }
}

impl FromStr for AppleMarks {
    type Err = String;

    /// Reads what [`Display`](fmt::Display) writes: ten nibbles in hex, with any spaces and commas.
    fn from_str(text: &str) -> Result<Self, String> {
        let digits: Option<Vec<_>> = text.chars().filter(|c| !", ".contains(*c)).map(|c| c.to_digit(16)).collect();
        let digits = digits.filter(|digits| digits.len() == 20).unwrap_or_default();
        match digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect::<Vec<_>>()[..] {
            ref nibbles if nibbles.iter().any(|&nibble| nibble < 0x80) => Err("a nibble lies between 80 and FF".into()),
            [a, b, c, d, e, f, g, h, i, j] => {
                Ok(Self { address: [a, b, c], address_end: [d, e], data: [f, g, h], data_end: [i, j] })
            }
            _ => Err(format!("write four marks in hex, such as {}", Self::standard(Encoding::Apple6And2))),
        }
    }
}

/// Nibbles after an address field among which its data field begins.
const DATA_REACH: usize = 80;
const MAX_SETS: usize = 16;

/// The numbers that must share an address prologue for it to count: after sync, without sync, and without any data.
const MIN_SYNCED_ADDRESSES: usize = 1;
const MIN_UNSYNCED_ADDRESSES: usize = 4;
const MIN_BARE_ADDRESSES: usize = 6;
/// The sectors that must share a data prologue.
const MIN_DATA_FIELDS: usize = 2;
const SYNC: u8 = 0xFF;
/// A prologue begins with any nibble but sync.
const MAX_MARK: u8 = SYNC - 1;
const PROLOGUE_LEN: usize = 3;
const ADDRESS_LEN: usize = 8;
const EPILOGUE_LEN: usize = 2;
/// The places that are looked at for one sector number under one prologue.
const MAX_PLACES: usize = 2;

type Prologue = [u8; PROLOGUE_LEN];

/// The sound addresses that follow one prologue.
#[derive(Default)]
struct Addresses {
    /// By sector number: where the nibbles after its address field begin.
    ends: BTreeMap<u8, Vec<usize>>,
    /// The numbers whose prologue follows sync.
    synced: BTreeSet<u8>,
}

/// The sectors whose data follows one prologue.
#[derive(Default)]
struct DataFields {
    numbers: BTreeSet<u8>,
    address_prologues: BTreeSet<Prologue>,
}

/// The marks that `cells` use, found from the fields between them. Checksums this short pass by chance, and blank
/// 5-and-3 data looks like addresses, so a prologue must be shared by several sectors, and by more without sync.
pub(crate) fn discover(bits: &Bits, cells: Range<usize>) -> Vec<(Encoding, AppleMarks)> {
    let stream: Vec<u8> = nibbles::nibbles_in(bits, cells).map(|nibble| nibble.code).collect();
    let by_prologue = addresses(&stream);
    let mut sets = BTreeSet::new();
    for ((encoding, data), fields) in data_fields(&stream, &by_prologue) {
        if fields.numbers.len() >= MIN_DATA_FIELDS {
            let marks = |address| AppleMarks { address, data, ..AppleMarks::standard(encoding) };
            sets.extend(fields.address_prologues.into_iter().map(|address| (encoding, marks(address))));
        }
    }
    for (address, found) in by_prologue.into_iter().filter(|(_, found)| found.synced.len() >= MIN_BARE_ADDRESSES) {
        let is_early = found.synced.last().is_some_and(|&last| last < APPLE_EARLY_SECTORS);
        let encoding = if is_early { Encoding::Apple5And3 } else { Encoding::Apple6And2 };
        let is_known = [&FIVES, &SIXES].iter().any(|known| AppleMarks::standard(known.encoding).address == address);
        if !is_known && !sets.iter().any(|(_, marks)| marks.address == address) {
            sets.insert((encoding, AppleMarks { address, ..AppleMarks::standard(encoding) }));
        }
    }
    sets.into_iter().take(MAX_SETS).collect()
}

fn addresses(stream: &[u8]) -> BTreeMap<Prologue, Addresses> {
    let mut by_prologue = BTreeMap::<Prologue, Addresses>::new();
    for (at, window) in stream.windows(PROLOGUE_LEN + ADDRESS_LEN).enumerate() {
        let &[first @ ..=MAX_MARK, second, third, ref field @ ..] = window else { continue };
        let Some(number) = sector_number(field) else { continue };
        let found = by_prologue.entry([first, second, third]).or_default();
        found.ends.entry(number).or_default().push(at + window.len());
        if stream[..at].ends_with(&[SYNC, SYNC]) {
            found.synced.insert(number);
        }
    }
    by_prologue
        .retain(|_, found| found.synced.len() >= MIN_SYNCED_ADDRESSES || found.ends.len() >= MIN_UNSYNCED_ADDRESSES);
    by_prologue
}

fn data_fields(
    stream: &[u8],
    by_prologue: &BTreeMap<Prologue, Addresses>,
) -> BTreeMap<(Encoding, Prologue), DataFields> {
    let mut by_data = BTreeMap::<_, DataFields>::new();
    for (&address, found) in by_prologue {
        for (&number, ends) in &found.ends {
            let after = |packing: &Packing| {
                ends.iter().take(MAX_PLACES).find_map(|&end| data_prologue(&stream[end..], packing))
            };
            if let Some(data) =
                [&SIXES, &FIVES].into_iter().find_map(|packing| Some((packing.encoding, after(packing)?)))
            {
                let fields = by_data.entry(data).or_default();
                fields.numbers.insert(number);
                fields.address_prologues.insert(address);
            }
        }
    }
    by_data
}

/// The sector that eight nibbles name, if they are a sound address.
fn sector_number(field: &[u8]) -> Option<u8> {
    if field.iter().any(|nibble| nibble & 0xAA != 0xAA) {
        return None;
    }
    let [volume, track, sector, sum] = [0, 2, 4, 6].map(|at| (field[at] << 1 | 1) & field[at + 1]);
    (volume ^ track ^ sector == sum && sector < 32).then_some(sector)
}

/// The three nibbles before the sound data field that follows an address field. Without sync before them, the first must be a
/// code that no field has: a run of equal nibbles keeps its checksum wherever it is taken to begin.
fn data_prologue(after: &[u8], packing: &Packing) -> Option<Prologue> {
    let value_of = |nibble: &u8| packing.values[usize::from(*nibble)];
    let at_place = |at: usize| {
        let (before, &[first @ ..=MAX_MARK, second, third, ref field @ ..]) = after.split_at_checked(at)? else {
            return None;
        };
        if !before.ends_with(&[SYNC, SYNC]) && value_of(&first).is_some() {
            return None;
        }
        let sum = field.get(..=packing.len)?.iter().try_fold(0, |sum, nibble| Some(sum ^ value_of(nibble)?))?;
        (sum == 0).then_some([first, second, third])
    };
    (EPILOGUE_LEN..DATA_REACH).find_map(at_place)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_read_back_from_their_text() {
        let marks = AppleMarks::standard(Encoding::Apple5And3);
        assert_eq!(marks.to_string(), "D5 AA B5, DE AA, D5 AA AD, DE AA");
        assert_eq!(marks.to_string().parse(), Ok(marks));
        assert!("D5 AA 96".parse::<AppleMarks>().is_err() && "05AA96DEAAD5AAADDEAA".parse::<AppleMarks>().is_err());
    }
}
