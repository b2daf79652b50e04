//! AmigaDOS MFM: each block is written as its odd bits, then its even bits, under XOR checksums.

use super::mfm::{self, Clock, SYNC};
use super::{CellCursor, Codec, DataField, Encoding, FieldKind, Reading};
use crate::floppy::model::sector::padded;
use crate::floppy::{Bits, DataMark, SectorId, Status, StoredSector};

pub(super) static CODEC: Codec = Codec {
    name: "amiga-mfm",
    title: "Amiga MFM",
    detail: "Format",
    runs: 2..=4,
    // Sixteen bits, but two slips in the same column cancel, and MFM errors favour few columns.
    checksum_bits: 8,
    size: |_| 512,
    find: |bits, starts, _| bits.find(0x4489_4489, 32, starts),
    read: |cursor, _| read(cursor),
    read_gap: |cursor| Clock::Mfm.read_gap(cursor),
    gap_cells: Some(16),
    symbols_of_byte: |byte| vec![byte / 2, 256 + byte / 2],
    write,
    write_gap: |bits| Clock::Mfm.write(bits, &[0]),
};

const FORMAT: u8 = 0xFF;

fn read_block(cursor: &mut CellCursor, len: usize) -> Vec<u8> {
    let halves: Vec<_> = (0..len).map(|_| Clock::Mfm.read(cursor)).collect();
    let (odd, even) = halves.split_at(len / 2);
    odd.iter().zip(even).flat_map(|(&odd, &even)| (mfm::spread(odd) << 1 | mfm::spread(even)).to_be_bytes()).collect()
}

fn write_block(bits: &mut Bits, bytes: &[u8]) {
    for shift in [1, 0] {
        let words = bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair));
        Clock::Mfm.write(bits, &words.map(|word| mfm::data_of(word >> shift)).collect::<Vec<_>>());
    }
}

fn xor_of_longs(bytes: &[u8]) -> u32 {
    bytes.as_chunks().0.iter().fold(0, |sum, &long| sum ^ u32::from_be_bytes(long))
}

fn checksum(bytes: &[u8]) -> u32 {
    let sum = xor_of_longs(bytes);
    (sum ^ sum >> 1) & 0x5555_5555
}

fn read(cursor: &mut CellCursor) -> Option<Reading> {
    let start = cursor.at;
    cursor.field(FieldKind::AddressMark, |cursor| [(); 2].map(|()| mfm::read_mark(cursor)));
    let (info, tags) = cursor.field(FieldKind::Address, |cursor| (read_block(cursor, 4), read_block(cursor, 16)));
    let stored = cursor.field(FieldKind::AddressChecksum, |cursor| xor_of_longs(&read_block(cursor, 4)));
    let address_sum = cursor.checksum(stored, checksum(&info) ^ checksum(&tags));
    let address = start..cursor.at;
    // IBM's marks and many custom formats begin with the same sync.
    if info[0] != FORMAT && (!address_sum.holds() || stored == 0) || !address_sum.holds() && info[2] >= 22 {
        return None;
    }
    let stored = cursor.field(FieldKind::DataChecksum, |cursor| xor_of_longs(&read_block(cursor, 4)));
    let bytes = cursor.field(FieldKind::Data, |cursor| read_block(cursor, 512));
    let sum = cursor.checksum(stored, checksum(&bytes));
    let data = Some(DataField { cells: address.end..cursor.at, mark: DataMark::Normal, bytes, tags, sum });
    let id = SectorId { cylinder: info[1] / 2, head: info[1] % 2, number: info[2], detail: info[0].into() };
    Some(Reading { encoding: Encoding::AmigaMfm, id, address, address_sum, data, marks: None })
}

fn write(bits: &mut Bits, sector: &StoredSector) {
    let id = sector.id;
    let tags = padded(&sector.tags, 16);
    let data = sector.sized(512);
    // The last byte counts the sectors up to the gap. The high byte of `detail` is the track's sector count.
    let to_gap = (id.detail >> 8).max(11).saturating_sub(id.number.into()) as u8;
    let info = [id.detail as u8, id.cylinder.wrapping_mul(2) | id.head & 1, id.number, to_gap];
    let data_mask = u32::from(sector.checksum_mask(Status::BadData)) | u32::from(!sector.has_data_field());
    Clock::Mfm.write(bits, &[0, 0]);
    bits.push(u64::from(SYNC) << 16 | u64::from(SYNC), 32);
    write_block(bits, &info);
    write_block(bits, &tags);
    write_block(
        bits,
        &(checksum(&info) ^ checksum(&tags) ^ u32::from(sector.checksum_mask(Status::BadHeader))).to_be_bytes(),
    );
    write_block(bits, &(checksum(&data) ^ data_mask).to_be_bytes());
    write_block(bits, &data);
}
