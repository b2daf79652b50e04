//! The GCR of the Commodore 1541 and 1571: five cells for four bits, after a run of at least ten ones.

use std::ops::Range;

use super::{CellCursor, Codec, DataField, Encoding, FieldKind, Reading, xor};
use crate::floppy::model::error_code::{NO_SYNC, WRONG_DISK_ID};
use crate::floppy::{Bits, DataMark, SectorId, Status, StoredSector};

pub(super) static CODEC: Codec = COMMON;

pub(super) const COMMON: Codec = Codec {
    name: "commodore-gcr",
    title: "Commodore GCR",
    detail: "Disk ID",
    runs: 1..=3,
    checksum_bits: 8,
    size: |_| 256,
    find: |bits, starts, _| after_sync(bits, starts),
    read: |cursor, _| read(cursor),
    read_gap: |cursor| {
        let code = cursor.bits.peek(cursor.at, 8) as u16;
        cursor.pass_plain(code, 8);
        if code == 0xFF { FieldKind::Sync } else { FieldKind::Gap }
    },
    gap_cells: Some(8),
    symbols_of_byte: |byte| vec![byte],
    write,
    write_gap: |bits| bits.push(GAP.into(), 8),
};

pub(super) const CODES: [u8; 16] =
    [0x0A, 0x0B, 0x12, 0x13, 0x0E, 0x0F, 0x16, 0x17, 0x09, 0x19, 0x1A, 0x1B, 0x0D, 0x1D, 0x1E, 0x15];
/// The byte that each ten cells stand for.
static BYTE_VALUES: [Option<u8>; 1024] = {
    let mut values = [None; 1024];
    let mut byte = 0;
    while byte < 256 {
        values[(CODES[byte >> 4] as usize) << 5 | CODES[byte & 15] as usize] = Some(byte as u8);
        byte += 1;
    }
    values
};
pub(super) const SYNC_CELLS: usize = 10;
const HEADER_BLOCK: u8 = 0x08;
const DATA_BLOCK: u8 = 0x07;
/// In place of either mark. Like theirs its code starts with a zero, which ends the sync.
const SPOILED_BLOCK: u8 = 0x00;
pub(super) const SYNC: u8 = 0xFF;
pub(super) const GAP: u8 = 0x55;
/// How far after a header its data block may begin: well short of the next sector's.
pub(super) const DATA_REACH: usize = 1500;

/// The first cell in `starts` that ends a sync.
pub(super) fn after_sync(bits: &Bits, starts: Range<usize>) -> Option<usize> {
    let syncs = starts.start.saturating_sub(SYNC_CELLS)..starts.end.saturating_sub(SYNC_CELLS);
    bits.find(0x7FE, SYNC_CELLS + 1, syncs).map(|sync| sync + SYNC_CELLS)
}

#[inline]
pub(super) fn decode(bits: &Bits, at: usize) -> (u16, Option<u8>) {
    let code = bits.peek(at, 10) as usize;
    (code as u16, BYTE_VALUES[code])
}

#[inline(always)]
pub(super) fn byte(cursor: &mut CellCursor) -> u8 {
    let (code, value) = decode(cursor.bits, cursor.at);
    cursor.pass_code(code, 10, value)
}

fn read(cursor: &mut CellCursor) -> Option<Reading> {
    let start = cursor.at;
    if cursor.field(FieldKind::AddressMark, byte) != HEADER_BLOCK {
        return None;
    }
    let stored = cursor.field(FieldKind::AddressChecksum, byte);
    let fields = cursor.field(FieldKind::Address, |cursor| [(); 4].map(|()| byte(cursor)));
    let address_sum = cursor.checksum(stored, xor(&fields));
    let address = start..cursor.at;
    if address_sum.invalid_codes > 2 {
        return None;
    }
    let block = after_sync(cursor.bits, cursor.at + SYNC_CELLS..cursor.at + DATA_REACH);
    let data = block.filter(|&start| decode(cursor.bits, start).1 == Some(DATA_BLOCK)).map(|start| {
        cursor.at = start;
        cursor.field(FieldKind::DataMark, byte);
        let bytes: Vec<_> = cursor.field(FieldKind::Data, |cursor| (0..256).map(|_| byte(cursor)).collect());
        let stored = cursor.field(FieldKind::DataChecksum, byte);
        let sum = cursor.checksum(stored, xor(&bytes));
        DataField { cells: start..cursor.at, mark: DataMark::Normal, bytes, tags: Vec::new(), sum }
    });
    let [number, cylinder, second, first] = fields;
    let id = SectorId { cylinder, head: 0, number, detail: u16::from_be_bytes([first, second]) };
    Some(Reading { encoding: Encoding::CommodoreGcr, id, address, address_sum, data, marks: None })
}

pub(super) fn write_block(bits: &mut Bits, lead: u8, parts: &[&[u8]]) {
    bits.push_bytes(&[lead; 5]);
    for &byte in parts.iter().copied().flatten() {
        bits.push(u64::from(CODES[usize::from(byte >> 4)]) << 5 | u64::from(CODES[usize::from(byte & 15)]), 10);
    }
}

fn write(bits: &mut Bits, sector: &StoredSector) {
    let has_syncs = sector.error_code != Some(NO_SYNC);
    let lead = if has_syncs { SYNC } else { GAP };
    let header_mark = if sector.status == Status::Missing && has_syncs { SPOILED_BLOCK } else { HEADER_BLOCK };
    let data_mark =
        if matches!(sector.status, Status::NoData | Status::Unwritten) { SPOILED_BLOCK } else { DATA_BLOCK };
    let [first, second] = sector.id.detail.to_be_bytes();
    let fields = [sector.id.number, sector.id.cylinder, second, first];
    let header_mask =
        if sector.error_code == Some(WRONG_DISK_ID) { 0 } else { sector.checksum_mask(Status::BadHeader) };
    write_block(bits, lead, &[&[header_mark, xor(&fields) ^ header_mask], &fields, &[0x0F, 0x0F]]);
    bits.push_bytes(&[GAP; 9]);
    let data = sector.sized(256);
    write_block(bits, lead, &[&[data_mark], &data, &[xor(&data) ^ sector.checksum_mask(Status::BadData), 0, 0]]);
}
