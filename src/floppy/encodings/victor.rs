//! The GCR of the Victor 9000, or Sirius 1. It has Commodore's codes and sync, with other marks and sums.

use super::commodore::{self, SYNC, SYNC_CELLS, after_sync, byte, decode, write_block};
use super::{CellCursor, Codec, DataField, Encoding, FieldKind, Reading};
use crate::floppy::{Bits, DataMark, SectorId, Status, StoredSector};

pub(super) static CODEC: Codec = Codec {
    name: "victor-gcr",
    title: "Victor 9000 GCR",
    detail: "",
    // The sum of 512 bytes, whose upper bits seldom change.
    checksum_bits: 12,
    size: |_| SECTOR_BYTES,
    read: |cursor, _| read(cursor),
    write,
    ..commodore::COMMON
};

const SECTOR_BYTES: usize = 512;
const HEADER_BLOCK: u8 = 0x07;
const DATA_BLOCK: u8 = 0x08;
/// In the track number of an address.
const BACK: u8 = 0x80;
const DATA_REACH: usize = 1000;

fn read(cursor: &mut CellCursor) -> Option<Reading> {
    let start = cursor.at;
    if cursor.field(FieldKind::AddressMark, byte) != HEADER_BLOCK {
        return None;
    }
    let [track, number] = cursor.field(FieldKind::Address, |cursor| [(); 2].map(|()| byte(cursor)));
    let stored = cursor.field(FieldKind::AddressChecksum, byte);
    let address_sum = cursor.checksum(stored, track.wrapping_add(number));
    let address = start..cursor.at;
    let block = after_sync(cursor.bits, cursor.at + SYNC_CELLS..cursor.at + DATA_REACH);
    let data =
        block.filter(|&start| decode(cursor.bits, start).1 == Some(DATA_BLOCK)).map(|start| read_data(cursor, start));
    let id = SectorId { cylinder: track % BACK, head: track / BACK, number, detail: 0 };
    Some(Reading { encoding: Encoding::VictorGcr, id, address, address_sum, data, marks: None })
}

fn read_data(cursor: &mut CellCursor, start: usize) -> DataField {
    cursor.at = start;
    cursor.field(FieldKind::DataMark, byte);
    let bytes: Vec<_> = cursor.field(FieldKind::Data, |cursor| (0..SECTOR_BYTES).map(|_| byte(cursor)).collect());
    let stored = cursor.field(FieldKind::DataChecksum, |cursor| [(); 2].map(|()| byte(cursor)));
    let sum = cursor.checksum(u16::from_le_bytes(stored), checksum(&bytes));
    DataField { cells: start..cursor.at, mark: DataMark::Normal, bytes, tags: Vec::new(), sum }
}

fn write(bits: &mut Bits, sector: &StoredSector) {
    let SectorId { cylinder, head, number, .. } = sector.id;
    let track = cylinder | (BACK * (head & 1));
    bits.push_bytes(&[SYNC; 6]);
    write_block(
        bits,
        SYNC,
        &[&[HEADER_BLOCK, track, number, track.wrapping_add(number) ^ sector.checksum_mask(Status::BadHeader)]],
    );
    bits.push_bytes(&[commodore::GAP; 8]);
    if sector.has_data_field() {
        let data = sector.sized(SECTOR_BYTES);
        let sum = checksum(&data) ^ u16::from(sector.checksum_mask(Status::BadData));
        write_block(bits, SYNC, &[&[DATA_BLOCK], &data, &sum.to_le_bytes()]);
    }
}

fn checksum(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0, |sum: u16, byte| sum.wrapping_add((*byte).into()))
}
