//! DEC's RX02: addresses and marks in FM, and data at twice that rate in a variant of MFM. A cell is the data's.

use std::ops::Range;

use super::ibm::{ADDRESS, crc};
use super::mfm::{self, Clock, FM_MARK_CLOCK};
use super::{CellCursor, Checksum, Codec, DataField, Encoding, FieldKind, Reading};
use crate::floppy::{Bits, DataMark, SectorId, Status, StoredSector};

pub(super) static CODEC: Codec = Codec {
    name: "dec-rx02",
    title: "DEC RX02",
    detail: "Size code",
    runs: 2..=4,
    checksum_bits: 16,
    size: |_| SECTOR_BYTES,
    find: |bits, starts, _| find_mark(bits, starts),
    read: |cursor, _| read(cursor),
    read_gap: |cursor| if read_slow(cursor) == 0 { FieldKind::Sync } else { FieldKind::Gap },
    gap_cells: Some(SLOW_BYTE_CELLS),
    symbols_of_byte: |byte| vec![byte],
    write,
    write_gap: |bits| write_slow(bits, &[GAP]),
};

const SECTOR_BYTES: usize = 256;
const SLOW_BYTE_CELLS: usize = 32;
const DATA: u8 = 0xFD;
const DELETED: u8 = 0xF9;
const GAP: u8 = 0xFF;
const FM_CLOCKS: u16 = 0xAAAA;
/// The last bit of a zero byte, then the eleven FM cells that all marks share.
const MARK_START: u32 = 0b10 << 11 | 0xF56 >> 1;
const MARK_START_CELLS: usize = 2 * 13;
const LEAD_CELLS: usize = 4;
const DATA_REACH: usize = 40 * SLOW_BYTE_CELLS;
/// The cells between a mark and its data, the usual number first. The change of rate may gain or lose one.
const PAUSES: [usize; 3] = [1, 0, 2];

/// Each of 16 cells with an empty one before it.
fn slowed(word: u16) -> u32 {
    let [high, low] = word.to_be_bytes().map(mfm::spread);
    u32::from(high) << 16 | u32::from(low)
}

/// The FM word at `at`, and whether a transition lies between its cells.
fn slow_word(bits: &Bits, at: usize) -> (u16, bool) {
    let cells = bits.peek(at, SLOW_BYTE_CELLS) as u32;
    let word = u16::from_be_bytes([mfm::data_of((cells >> 16) as u16), mfm::data_of(cells as u16)]);
    (word, cells != slowed(word))
}

fn find_mark(bits: &Bits, starts: Range<usize>) -> Option<usize> {
    let leads = starts.start.saturating_sub(LEAD_CELLS)..starts.end.saturating_sub(LEAD_CELLS);
    bits.find(slowed(MARK_START as u16), MARK_START_CELLS, leads).map(|lead| lead + LEAD_CELLS)
}

fn read_slow(cursor: &mut CellCursor) -> u8 {
    let (word, has_stray) = slow_word(cursor.bits, cursor.at);
    cursor.pass_slow_word(word, mfm::data_of(word), has_stray || word & FM_CLOCKS != FM_CLOCKS)
}

fn read_mark(cursor: &mut CellCursor) -> u8 {
    let (word, _) = slow_word(cursor.bits, cursor.at);
    cursor.pass_slow_word(word, mfm::data_of(word), false)
}

/// Four ones between zeros would look like a mark, so each pair of them is written as three empty cells.
fn read_fast(cursor: &mut CellCursor, is_first: bool) -> u8 {
    // The data cell before the word, the word, and the clock and data cells after it.
    let mut cells = cursor.bits.peek(cursor.at - 1, 19) as u32;
    cells |= u32::from(is_first) << 18;
    let empty = !cells;
    let starts_of_pairs = empty & empty << 1 & empty << 2 & 0x5_5554;
    let word = (cells >> 2) as u16;
    let value = mfm::data_of(((cells | starts_of_pairs | starts_of_pairs >> 2) >> 2) as u16);
    let has_no_clock = (!word & !word >> 1 & !word >> 2 & !word >> 3 & 0x1FFF) != 0;
    cursor.pass_word(word, value, word & word >> 1 | u16::from(has_no_clock))
}

fn read_data(cursor: &mut CellCursor, mark: u8) -> (Vec<u8>, Checksum) {
    let bytes: Vec<_> =
        cursor.field(FieldKind::Data, |cursor| (0..SECTOR_BYTES).map(|at| read_fast(cursor, at == 0)).collect());
    let stored = cursor.field(FieldKind::DataChecksum, |cursor| [(); 2].map(|()| read_fast(cursor, false)));
    let sum = cursor.checksum(u16::from_be_bytes(stored), crc(Clock::Fm, mark, &bytes));
    (bytes, sum)
}

fn read(cursor: &mut CellCursor) -> Option<Reading> {
    let start = cursor.at;
    if cursor.field(FieldKind::AddressMark, read_mark) != ADDRESS {
        return None;
    }
    let fields = cursor.field(FieldKind::Address, |cursor| [(); 4].map(|()| read_slow(cursor)));
    let stored = cursor.field(FieldKind::AddressChecksum, |cursor| [(); 2].map(|()| read_slow(cursor)));
    let address_sum = cursor.checksum(u16::from_be_bytes(stored), crc(Clock::Fm, ADDRESS, &fields));
    let address = start..cursor.at;
    let mut data = None;
    if let Some(start) = find_mark(cursor.bits, cursor.at..cursor.at + DATA_REACH) {
        match read_mark(&mut CellCursor::new(cursor.bits, start)) {
            DATA | DELETED => data = Some(read_field(cursor, start)),
            ADDRESS => {}
            // A sector of single density, which is IBM's FM.
            _ => return None,
        }
    }
    let [cylinder, head, number, size_code] = fields;
    let id = SectorId { cylinder, head, number, detail: size_code.into() };
    Some(Reading { encoding: Encoding::DecRx02, id, address, address_sum, data, marks: None })
}

fn read_field(cursor: &mut CellCursor, start: usize) -> DataField {
    cursor.at = start;
    let mark = cursor.field(FieldKind::DataMark, read_mark);
    let fits = |pause: &usize| read_data(&mut CellCursor::new(cursor.bits, cursor.at + pause), mark).1.holds();
    cursor.at += PAUSES.into_iter().find(fits).unwrap_or(PAUSES[0]);
    let (bytes, sum) = read_data(cursor, mark);
    let mark = if mark == DELETED { DataMark::Deleted } else { DataMark::Normal };
    DataField { cells: start..cursor.at, mark, bytes, tags: Vec::new(), sum }
}

/// Whether an FM data mark announces data of double density.
pub(super) fn is_double_density(mark: u8) -> bool {
    mark == DATA
}

fn write_slow(bits: &mut Bits, bytes: &[u8]) {
    for &byte in bytes {
        bits.push(slowed(FM_CLOCKS | mfm::spread(byte)).into(), SLOW_BYTE_CELLS);
    }
}

fn write_mark(bits: &mut Bits, mark: u8) {
    write_slow(bits, &[0; 6]);
    bits.push(slowed(FM_MARK_CLOCK | mfm::spread(mark)).into(), SLOW_BYTE_CELLS);
}

fn write_fast(bits: &mut Bits, bytes: &[u8]) {
    const FOUR_ONES: [bool; 6] = [false, true, true, true, true, false];
    let mut data: Vec<_> = bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1)).collect();
    let mut is_second_of_pair = vec![false; data.len()];
    let runs: Vec<_> =
        data.windows(FOUR_ONES.len()).zip(0..).filter(|(run, _)| *run == FOUR_ONES).map(|(_, at)| at).collect();
    for at in runs {
        data[at + 1..at + 5].fill(false);
        is_second_of_pair[at + 2] = true;
        is_second_of_pair[at + 4] = true;
    }
    let mut before = true;
    for (bit, is_second) in data.into_iter().zip(is_second_of_pair) {
        let clock = !before && !bit && !is_second;
        bits.push(u64::from(clock) << 1 | u64::from(bit), 2);
        before = bit;
    }
}

fn write(bits: &mut Bits, sector: &StoredSector) {
    let id = sector.id;
    let fields = [id.cylinder, id.head, id.number, id.detail as u8];
    let checksum = |mark, bytes: &[u8], fault| {
        (crc(Clock::Fm, mark, bytes) ^ u16::from(sector.checksum_mask(fault))).to_be_bytes()
    };
    write_mark(bits, ADDRESS);
    write_slow(bits, &[&fields[..], &checksum(ADDRESS, &fields, Status::BadHeader), &[GAP; 11]].concat());
    if sector.has_data_field() {
        let mark = if sector.mark == DataMark::Deleted { DELETED } else { DATA };
        let data = sector.sized(SECTOR_BYTES);
        write_mark(bits, mark);
        bits.push(0, PAUSES[0]);
        write_fast(bits, &[&data[..], &checksum(mark, &data, Status::BadData), &[GAP]].concat());
        bits.push(0, 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_ones_between_zeros_are_written_as_the_manual_says() {
        let mut bits = Bits::default();
        write_fast(&mut bits, &[0b1011_1101]);
        assert_eq!(bits.peek(0, 16), 0b01_00_10_00_10_00_10_01);
    }
}
