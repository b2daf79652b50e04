//! Micropolis's hard-sectored MFM, as Vector Graphic uses it too. One checksum covers the address and the data.

use super::mfm::{self, Clock};
use super::{CellCursor, Codec, DataField, Encoding, FieldKind, Reading};
use crate::floppy::model::sector::padded;
use crate::floppy::{Bits, DataMark, SectorId, Status, StoredSector};

pub(super) static CODEC: Codec = Codec {
    name: "micropolis",
    title: "Micropolis MFM",
    detail: "",
    runs: 2..=4,
    checksum_bits: 8,
    size: |_| SECTOR_BYTES,
    find: |bits, starts, _| mfm::find_after_zeros(bits, starts, Clock::Mfm, SYNC),
    read: |cursor, _| read(cursor),
    read_gap: |cursor| Clock::Mfm.read_gap(cursor),
    gap_cells: Some(16),
    symbols_of_byte: |byte| vec![TAG_BYTES + byte],
    write,
    write_gap: |bits| Clock::Mfm.write(bits, &[0]),
};

const SYNC: u8 = 0xFF;
const ZEROS_BEFORE_SYNC: usize = 40;
/// For the operating system, between the address and the data.
const TAG_BYTES: usize = 10;
const SECTOR_BYTES: usize = 256;
const SECTORS: u8 = 16;
const MAX_CYLINDER: u8 = 84;

fn read(cursor: &mut CellCursor) -> Option<Reading> {
    let start = cursor.at;
    let read_byte = |cursor: &mut CellCursor| Clock::Mfm.read(cursor);
    cursor.field(FieldKind::AddressMark, read_byte);
    let [cylinder, number] = cursor.field(FieldKind::Address, |cursor| [(); 2].map(|()| read_byte(cursor)));
    let address_sum = cursor.checksum(0u8, 0u8);
    if number >= SECTORS || cylinder > MAX_CYLINDER || address_sum.wrong_clocks > 0 {
        return None;
    }
    let address = start..cursor.at;
    let mut tags: Vec<_> =
        cursor.field(FieldKind::Data, |cursor| (0..TAG_BYTES + SECTOR_BYTES).map(|_| read_byte(cursor)).collect());
    let stored = cursor.field(FieldKind::DataChecksum, read_byte);
    let sum = cursor.checksum(stored, checksum(&[&[cylinder, number], &tags[..]].concat()));
    let bytes = tags.split_off(TAG_BYTES);
    let data = Some(DataField { cells: address.end..cursor.at, mark: DataMark::Normal, bytes, tags, sum });
    let id = SectorId { cylinder, number, ..SectorId::default() };
    Some(Reading { encoding: Encoding::Micropolis, id, address, address_sum, data, marks: None })
}

fn write(bits: &mut Bits, sector: &StoredSector) {
    let mut body = vec![sector.id.cylinder, sector.id.number];
    body.extend(padded(&sector.tags, TAG_BYTES));
    body.extend(padded(&sector.data, SECTOR_BYTES));
    // The one checksum has to stand for any fault.
    body.push(checksum(&body) ^ u8::from(sector.status != Status::Good));
    Clock::Mfm.write(bits, &[0; ZEROS_BEFORE_SYNC]);
    Clock::Mfm.write(bits, &[SYNC]);
    Clock::Mfm.write(bits, &body);
}

/// As the 8080's add with carry sums it, which loses the last carry.
fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum: u16, byte| (sum & 0xFF) + (sum >> 8) + u16::from(*byte)) as u8
}
