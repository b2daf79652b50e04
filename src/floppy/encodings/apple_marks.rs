//! The marks around Apple II fields, which publishers changed to stop copy programs, and how to find changed ones.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use super::apple::{FIVES, Packing, SIXES};
use super::{CellCursor, Encoding, nibbles};
use crate::floppy::Bits;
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

/// Addresses that must share a prologue for it to count without any data field.
const BARE_ADDRESSES: usize = 6;

/// The marks that `cells` use, found from the fields between them. Checksums this short pass by chance, and blank
/// 5-and-3 data looks like addresses, so a field must follow sync and a prologue must be shared by several sectors.
pub(crate) fn discover(bits: &Bits, cells: Range<usize>) -> Vec<(Encoding, AppleMarks)> {
    let mut cursor = CellCursor::new(bits, cells.start);
    let stream: Vec<u8> =
        std::iter::from_fn(|| (cursor.at < cells.end).then(|| nibbles::plain::<1>(&mut cursor)[0])).collect();
    let (mut by_address, mut by_data) = (BTreeMap::<_, BTreeSet<u8>>::new(), BTreeMap::<_, Vec<_>>::new());
    for (at, window) in stream.windows(15).enumerate() {
        let &[0xFF, 0xFF, first @ ..=0xFE, second, third, ref field @ ..] = window else { continue };
        let (address, Some(number)) = ([first, second, third], sector_number(&field[..8])) else { continue };
        by_address.entry(address).or_default().insert(number);
        let with_data = |packing: &&Packing| Some((packing.encoding, data_prologue(&stream[at + 15..], packing)?));
        if let Some(data) = [&SIXES, &FIVES].iter().find_map(with_data) {
            by_data.entry(data).or_default().push((number, address));
        }
    }
    let mut sets = BTreeSet::new();
    for ((encoding, data), found) in
        by_data.into_iter().filter(|(_, found)| found.iter().any(|one| one.0 != found[0].0))
    {
        sets.extend(
            found
                .into_iter()
                .map(|(_, address)| (encoding, AppleMarks { address, data, ..AppleMarks::standard(encoding) })),
        );
    }
    for (address, numbers) in by_address.into_iter().filter(|(_, numbers)| numbers.len() >= BARE_ADDRESSES) {
        let encoding =
            if numbers.last().is_some_and(|&last| last < 13) { Encoding::Apple5And3 } else { Encoding::Apple6And2 };
        let is_known = [Encoding::Apple5And3, Encoding::Apple6And2]
            .iter()
            .any(|&known| AppleMarks::standard(known).address == address);
        if !is_known && !sets.iter().any(|(_, marks)| marks.address == address) {
            sets.insert((encoding, AppleMarks { address, ..AppleMarks::standard(encoding) }));
        }
    }
    sets.into_iter().take(MAX_SETS).collect()
}

/// The sector that eight nibbles name, if they are a sound address.
fn sector_number(field: &[u8]) -> Option<u8> {
    if field.iter().any(|nibble| nibble & 0xAA != 0xAA) {
        return None;
    }
    let [volume, track, sector, sum] = [0, 2, 4, 6].map(|at| (field[at] << 1 | 1) & field[at + 1]);
    (volume ^ track ^ sector == sum && sector < 32).then_some(sector)
}

/// The three nibbles after the sync that follows an address field, if a sound data field comes after them.
fn data_prologue(after: &[u8], packing: &Packing) -> Option<[u8; 3]> {
    (2..DATA_REACH).find_map(|at| {
        let (&[.., 0xFF, 0xFF], &[first @ ..=0xFE, second, third, ref field @ ..]) = after.split_at_checked(at)? else {
            return None;
        };
        let mut values = field.get(..=packing.len)?.iter().map(|&nibble| packing.values[usize::from(nibble)]);
        (values.try_fold(0, |sum, value| Some(sum ^ value?))? == 0).then_some([first, second, third])
    })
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
