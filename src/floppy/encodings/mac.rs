//! The 3.5-inch GCR of the Macintosh and the Apple IIgs: 12 tag bytes and 512 data bytes under a 24-bit checksum.

use super::nibbles::{self, SIX_BIT, SIX_BIT_VALUES};
use super::{AppleMarks, CellCursor, Codec, DataField, Encoding, FieldKind, Reading, xor};
use crate::floppy::model::sector::padded;
use crate::floppy::{Bits, DataMark, SectorId, Status, StoredSector};

pub(super) static CODEC: Codec = Codec {
    name: "mac-gcr",
    title: "Macintosh GCR",
    detail: "Format",
    runs: 1..=3,
    checksum_bits: 24,
    size: |_| 512,
    find: |bits, starts, _| nibbles::find(bits, starts, AppleMarks::standard(Encoding::MacGcr).address),
    read: |cursor, _| read(cursor),
    read_gap: nibbles::read_gap,
    gap_cells: None,
    symbols_of_byte: |byte| {
        let group = (TAGS + byte) / 3;
        let member = (TAGS + byte) % 3;
        vec![group * 4 + 1 + member, group * 4]
    },
    write,
    write_gap: nibbles::write_gap,
};

const TAGS: usize = 12;
const BYTES: usize = TAGS + 512;

/// Three running sums. Each byte is added to one of them, and scrambled with another.
#[derive(Default)]
struct Sums {
    sums: [u8; 3],
    carry: bool,
    next: usize,
}

impl Sums {
    /// What the next byte is scrambled with.
    fn key(&mut self) -> u8 {
        if self.next == 0 {
            self.carry = self.sums[2] >= 0x80;
            self.sums[2] = self.sums[2].rotate_left(1);
        }
        self.sums[(self.next + 2) % 3]
    }

    fn add(&mut self, byte: u8) {
        (self.sums[self.next], self.carry) = self.sums[self.next].carrying_add(byte, self.carry);
        self.next = (self.next + 1) % 3;
    }
}

fn six_bits(cursor: &mut CellCursor) -> u8 {
    nibbles::value(cursor, &SIX_BIT_VALUES)
}

/// Up to three bytes: one nibble with the top two bits of each, then one for the rest of each.
fn read_group(cursor: &mut CellCursor, group: &mut [u8]) {
    let tops = six_bits(cursor);
    for (member, byte) in group.iter_mut().enumerate() {
        *byte = tops << (2 + 2 * member) & 0xC0 | six_bits(cursor);
    }
}

fn write_group(bits: &mut Bits, group: &[u8]) {
    let tops = group.iter().enumerate().fold(0, |tops, (member, byte)| tops | (byte & 0xC0) >> (2 + 2 * member));
    write_values(bits, &[tops]);
    write_values(bits, group);
}

fn write_values(bits: &mut Bits, values: &[u8]) {
    for value in values.iter() {
        bits.push_bytes(&[SIX_BIT[usize::from(value & 0x3F)]]);
    }
}

fn read(cursor: &mut CellCursor) -> Option<Reading> {
    let start = cursor.at;
    let marks = AppleMarks::standard(Encoding::MacGcr);
    nibbles::mark::<3>(cursor, FieldKind::AddressMark);
    let fields = cursor.field(FieldKind::Address, |cursor| [(); 4].map(|()| six_bits(cursor)));
    let stored = cursor.field(FieldKind::AddressChecksum, six_bits);
    let address_sum = cursor.checksum(stored, xor(&fields));
    let address = start..cursor.at;
    let is_closed = nibbles::mark(cursor, FieldKind::EndMark) == marks.address_end;
    let data = nibbles::seek_data(cursor, marks.address, marks.data).map(|start| {
        // The sector's number is repeated after the prologue.
        nibbles::mark::<4>(cursor, FieldKind::DataMark);
        let mut tags = vec![0; BYTES];
        let mut stored = [0; 3];
        let mut sums = Sums::default();
        cursor.field(FieldKind::Data, |cursor| tags.chunks_mut(3).for_each(|group| read_group(cursor, group)));
        for byte in &mut tags {
            *byte ^= sums.key();
            sums.add(*byte);
        }
        cursor.field(FieldKind::DataChecksum, |cursor| read_group(cursor, &mut stored));
        let number = |[a, b, c]: [u8; 3]| u32::from_be_bytes([0, a, b, c]);
        let sum = cursor.checksum(number(stored), number(sums.sums));
        let cells = start..cursor.at;
        nibbles::mark::<2>(cursor, FieldKind::EndMark);
        DataField { cells, mark: DataMark::Normal, bytes: tags.split_off(TAGS), tags, sum }
    });
    let [track, number, side, format] = fields;
    let id = SectorId { cylinder: track | (side & 3) << 6, head: side >> 5, number, detail: format.into() };
    // An Apple II address field has the same prologue, but is longer.
    (is_closed || data.as_ref().is_some_and(|data| data.sum.holds())).then_some(Reading {
        encoding: Encoding::MacGcr,
        id,
        address,
        address_sum,
        data,
        marks: None,
    })
}

fn write(bits: &mut Bits, sector: &StoredSector) {
    let marks = AppleMarks::standard(Encoding::MacGcr);
    let id = sector.id;
    let fields = [id.cylinder, id.number, id.head << 5 | id.cylinder >> 6, id.detail as u8];
    nibbles::write_sync(bits, 6);
    bits.push_bytes(&marks.address);
    write_values(bits, &fields);
    write_values(bits, &[xor(&fields) ^ sector.checksum_mask(Status::BadHeader)]);
    bits.push_bytes(&[0xDE, 0xAA, 0xFF]);
    nibbles::write_sync(bits, 6);
    if !sector.has_data_field() {
        return nibbles::write_sync(bits, 568);
    }
    bits.push_bytes(&marks.data);
    write_values(bits, &[id.number]);
    let mut bytes = [padded(&sector.tags, TAGS), sector.sized(512)].concat();
    let mut sums = Sums::default();
    for byte in &mut bytes {
        let key = sums.key();
        sums.add(*byte);
        *byte ^= key;
    }
    for group in bytes.chunks(3) {
        write_group(bits, group);
    }
    write_group(bits, &sums.sums.map(|sum| sum ^ sector.checksum_mask(Status::BadData)));
    bits.push_bytes(&[0xDE, 0xAA, 0xFF]);
}
