//! M2FM, the double density of Intel's development systems and of Hewlett-Packard's 8-inch drives. A clock is written
//! only after a bit with no transition at all. The two makers share the rule and the address mark, and little else.

use crc::{CRC_16_IBM_3740, CRC_16_XMODEM, Crc};

use super::mfm;
use super::{CellCursor, Checksum, Codec, DataField, Encoding, FieldKind, Reading};
use crate::floppy::{Bits, DataMark, SectorId, Status, StoredSector};

pub(super) static INTEL: Codec = COMMON;

pub(super) static HP: Codec = Codec {
    name: "hp-m2fm",
    title: "HP M2FM",
    size: |_| Maker::Hp.sector_bytes(),
    read: |cursor, _| read(cursor, Maker::Hp),
    symbols_of_byte: |byte| vec![byte ^ 1],
    write: |bits, sector| write(bits, sector, Maker::Hp),
    ..COMMON
};

const COMMON: Codec = Codec {
    name: "intel-m2fm",
    title: "Intel M2FM",
    detail: "",
    runs: 2..=5,
    checksum_bits: 16,
    size: |_| Maker::Intel.sector_bytes(),
    find: |bits, starts, _| {
        let syncs = starts.start.saturating_sub(WORD)..starts.end.saturating_sub(WORD);
        bits.find(u32::from(SYNC) << WORD | u32::from(ADDRESS), 2 * WORD, syncs).map(|sync| sync + WORD)
    },
    read: |cursor, _| read(cursor, Maker::Intel),
    read_gap: |cursor| if read_byte(cursor) == 0xFF { FieldKind::Sync } else { FieldKind::Gap },
    gap_cells: Some(WORD),
    symbols_of_byte: |byte| vec![byte],
    write: |bits, sector| write(bits, sector, Maker::Intel),
    write_gap: |bits| write_bytes(bits, &[0]),
};

const WORD: usize = 16;
/// The cells of FF.
const SYNC: u16 = 0x5555;
/// The cells of the marks. All start with three clocks in a row, which no data has.
const MARK_START: u32 = 0x2A;
const ADDRESS: u16 = 0x2A54;
const HP_DATA: u16 = 0x2A44;
const INTEL_DATA: u16 = 0x2A45;
const INTEL_DELETED: u16 = 0x2A40;
const DATA_REACH: usize = 60 * WORD;
/// In the sector number of an HP address.
const HP_BACK: u8 = 0x80;

static HP_CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);
static INTEL_CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Maker {
    Intel,
    Hp,
}

impl Maker {
    fn sector_bytes(self) -> usize {
        if self == Self::Hp { 256 } else { 128 }
    }

    /// Of a field's bytes as they lie on the disk. Only Intel's covers the mark.
    fn crc(self, mark: u16, bytes: &[u8]) -> u16 {
        match self {
            Self::Hp => HP_CRC.checksum(bytes),
            Self::Intel => INTEL_CRC.checksum(&[&[mfm::data_of(mark)], bytes].concat()),
        }
    }

    /// Turns data as it lies on the disk into data as the computer has it, or back. HP writes words of two bytes,
    /// from the lowest bit.
    fn reordered(self, mut bytes: Vec<u8>) -> Vec<u8> {
        if self == Self::Hp {
            for word in bytes.as_chunks_mut().0 {
                *word = u16::from_be_bytes(*word).reverse_bits().to_be_bytes();
            }
        }
        bytes
    }

    fn address_bytes(self, id: SectorId) -> Vec<u8> {
        match self {
            Self::Hp => vec![id.cylinder.reverse_bits(), (id.number | (HP_BACK * (id.head & 1))).reverse_bits()],
            Self::Intel => vec![id.cylinder, id.head, id.number, 0],
        }
    }

    fn id_of(self, bytes: &[u8]) -> SectorId {
        match self {
            Self::Hp => {
                let number = bytes[1].reverse_bits();
                SectorId {
                    cylinder: bytes[0].reverse_bits(),
                    head: number / HP_BACK,
                    number: number % HP_BACK,
                    detail: 0,
                }
            }
            Self::Intel => SectorId { cylinder: bytes[0], head: bytes[1], number: bytes[2], detail: 0 },
        }
    }

    fn data_mark_of(self, word: u16) -> Option<DataMark> {
        match (self, word) {
            (Self::Hp, HP_DATA) | (Self::Intel, INTEL_DATA) => Some(DataMark::Normal),
            (Self::Intel, INTEL_DELETED) => Some(DataMark::Deleted),
            _ => None,
        }
    }
}

/// The word for `byte` after the two cells `before`.
fn word(byte: u8, mut before: u16) -> u16 {
    let mut word = 0;
    for bit in (0..8).rev() {
        before = match (byte >> bit & 1, before) {
            (1, _) => 0b01,
            (_, 0b00) => 0b10,
            _ => 0b00,
        };
        word = word << 2 | before;
    }
    word
}

fn last_two(bits: &Bits, at: usize) -> u16 {
    at.checked_sub(2).map_or(0, |start| bits.peek(start, 2) as u16)
}

fn read_byte(cursor: &mut CellCursor) -> u8 {
    let cells = cursor.bits.peek(cursor.at, WORD) as u16;
    let value = mfm::data_of(cells);
    cursor.pass_word(cells, value, cells ^ word(value, last_two(cursor.bits, cursor.at)))
}

/// Reads a mark, `len` bytes and their CRC, as the three `kinds` of field.
fn read_field(cursor: &mut CellCursor, maker: Maker, len: usize, kinds: [FieldKind; 3]) -> (Vec<u8>, Checksum) {
    let [mark_kind, body_kind, sum_kind] = kinds;
    let mark = cursor.bits.peek(cursor.at, WORD) as u16;
    cursor.field(mark_kind, mfm::read_mark);
    let bytes: Vec<_> = cursor.field(body_kind, |cursor| (0..len).map(|_| read_byte(cursor)).collect());
    let stored = cursor.field(sum_kind, |cursor| [(); 2].map(|()| read_byte(cursor)));
    let sum = cursor.checksum(u16::from_be_bytes(stored), maker.crc(mark, &bytes));
    (bytes, sum)
}

fn read(cursor: &mut CellCursor, maker: Maker) -> Option<Reading> {
    use FieldKind::{Address, AddressChecksum, AddressMark, Data, DataChecksum};
    let start = cursor.at;
    let len = maker.address_bytes(SectorId::default()).len();
    let (fields, address_sum) = read_field(cursor, maker, len, [AddressMark, Address, AddressChecksum]);
    let address = start..cursor.at;
    let next_sync = cursor.bits.find(u32::from(SYNC) << 8 | MARK_START, WORD + 8, cursor.at..cursor.at + DATA_REACH);
    let mut data = None;
    if let Some(start) = next_sync.map(|sync| sync + WORD)
        && let Some(mark) = maker.data_mark_of(cursor.bits.peek(start, WORD) as u16)
    {
        cursor.at = start;
        let (bytes, sum) = read_field(cursor, maker, maker.sector_bytes(), [FieldKind::DataMark, Data, DataChecksum]);
        data = Some(DataField { cells: start..cursor.at, mark, bytes: maker.reordered(bytes), tags: Vec::new(), sum });
    }
    let encoding = if maker == Maker::Hp { Encoding::HpM2fm } else { Encoding::IntelM2fm };
    Some(Reading { encoding, id: maker.id_of(&fields), address, address_sum, data, marks: None })
}

fn write_bytes(bits: &mut Bits, bytes: &[u8]) {
    for &byte in bytes {
        bits.push(word(byte, last_two(bits, bits.len())).into(), WORD);
    }
}

fn write_field(bits: &mut Bits, maker: Maker, mark: u16, bytes: &[u8], checksum_mask: u8) {
    write_bytes(bits, if maker == Maker::Hp { &[0xFF; 4] } else { &[0xFF; 10] });
    bits.push(mark.into(), WORD);
    write_bytes(bits, bytes);
    write_bytes(bits, &(maker.crc(mark, bytes) ^ u16::from(checksum_mask)).to_be_bytes());
}

fn write(bits: &mut Bits, sector: &StoredSector, maker: Maker) {
    write_field(bits, maker, ADDRESS, &maker.address_bytes(sector.id), sector.checksum_mask(Status::BadHeader));
    write_bytes(bits, if maker == Maker::Hp { &[0; 21] } else { &[0; 18] });
    if sector.has_data_field() {
        let mark = match (maker, sector.mark) {
            (Maker::Hp, _) => HP_DATA,
            (Maker::Intel, DataMark::Deleted) => INTEL_DELETED,
            (Maker::Intel, _) => INTEL_DATA,
        };
        let data = maker.reordered(sector.sized(maker.sector_bytes()));
        write_field(bits, maker, mark, &data, sector.checksum_mask(Status::BadData));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zeros_have_a_clock_in_every_other_bit() {
        assert_eq!([word(0x00, 0b00), word(0x00, 0b01), word(0x0E, 0b01)], [0x8888, 0x2222, 0x2254]);
    }
}
