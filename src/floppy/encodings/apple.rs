//! The Apple II's 5.25-inch encodings: 6-and-2 with 16 sectors, and 5-and-3 with 13.

use super::nibbles::{self, SIX_BIT, SIX_BIT_VALUES, Values};
use super::{AppleMarks, CellCursor, Codec, DataField, Encoding, FieldKind, Reading, inverse, xor};
use crate::floppy::{Bits, DataMark, SectorId, Status, StoredSector};

pub(super) static SIX_AND_TWO: Codec = Codec {
    name: "apple-6and2",
    title: "Apple 6-and-2 GCR",
    checksum_bits: 6,
    read: |cursor, marks| read(cursor, marks, &SIXES),
    symbols_of_byte: |byte| vec![TWOS + byte, byte % TWOS],
    write: |bits, sector| write(bits, sector, &SIXES),
    ..COMMON
};

pub(super) static FIVE_AND_THREE: Codec = Codec { name: "apple-5and3", title: "Apple 5-and-3 GCR", ..COMMON };

const COMMON: Codec = Codec {
    name: "",
    title: "",
    detail: "Volume",
    runs: 1..=3,
    checksum_bits: 5,
    size: |_| 256,
    find: |bits, starts, marks| nibbles::find(bits, starts, marks.address),
    read: |cursor, marks| read(cursor, marks, &FIVES),
    read_gap: nibbles::read_gap,
    gap_cells: None,
    symbols_of_byte: |byte| {
        let (top, lows) = five_and_three_places(byte);
        let mut symbols = vec![top];
        symbols.extend(lows.map(|(symbol, _)| symbol));
        symbols.dedup();
        symbols
    },
    write: |bits, sector| write(bits, sector, &FIVES),
    write_gap: nibbles::write_gap,
};

/// How 256 bytes are spread over the values of a data field.
pub(super) struct Packing {
    pub encoding: Encoding,
    /// Without the checksum.
    pub len: usize,
    pub codes: &'static [u8],
    pub values: &'static Values,
    pack: fn(&[u8]) -> Vec<u8>,
    unpack: fn(&[u8]) -> Vec<u8>,
}

/// The values that carry the low two bits of each byte.
const TWOS: usize = 86;
/// The values that carry the low three bits of each byte.
const THREES: usize = 154;

pub(super) static SIXES: Packing = Packing {
    encoding: Encoding::Apple6And2,
    len: TWOS + 256,
    codes: &SIX_BIT,
    values: &SIX_BIT_VALUES,
    pack: |data| {
        let mut values = vec![0; TWOS];
        for (at, &byte) in data.iter().enumerate() {
            values[at % TWOS] |= swap_pair(byte) << (at / TWOS * 2);
            values.push(byte >> 2);
        }
        values
    },
    unpack: |values| {
        let (twos, tops) = values.split_at(TWOS);
        let mut data = Vec::with_capacity(256);
        for (third, tops) in tops.chunks(TWOS).enumerate() {
            data.extend(tops.iter().zip(twos).map(|(top, two)| top << 2 | swap_pair(two >> (third * 2))));
        }
        data
    },
};

pub(super) static FIVES: Packing = Packing {
    encoding: Encoding::Apple5And3,
    len: THREES + 256,
    codes: &FIVE_BIT,
    values: &inverse(&FIVE_BIT),
    pack: |data| {
        let mut values = vec![0; THREES + 256];
        for (at, &byte) in data.iter().enumerate() {
            let (top, lows) = five_and_three_places(at);
            values[top] = byte >> 3;
            for (bit, (symbol, shift)) in lows.into_iter().enumerate() {
                values[symbol] |= (byte >> bit & 1) << shift;
            }
        }
        values
    },
    unpack: |values| {
        let byte = |(top, lows): (usize, [(usize, usize); 3])| {
            lows.iter().rfold(values[top], |byte, &(symbol, shift)| byte << 1 | values[symbol] >> shift & 1)
        };
        (0..256).map(five_and_three_places).map(byte).collect()
    },
};

const FIVE_BIT: [u8; 32] = [
    0xAB, 0xAD, 0xAE, 0xAF, 0xB5, 0xB6, 0xB7, 0xBA, 0xBB, 0xBD, 0xBE, 0xBF, 0xD6, 0xD7, 0xDA, 0xDB, 0xDD, 0xDE, 0xDF,
    0xEA, 0xEB, 0xED, 0xEE, 0xEF, 0xF5, 0xF6, 0xF7, 0xFA, 0xFB, 0xFD, 0xFE, 0xFF,
];

/// In an address field each nibble carries four bits, between ones.
static FOUR_BIT_VALUES: Values = {
    let mut values = [None; 256];
    let mut nibble = 0;
    while nibble < 256 {
        if nibble & 0xAA == 0xAA {
            values[nibble] = Some(nibble as u8 & 0x55);
        }
        nibble += 1;
    }
    values
};

fn swap_pair(bits: u8) -> u8 {
    (bits & 1) << 1 | bits >> 1 & 1
}

/// The value that holds a byte's top five bits, and the value and shift of its bits 0, 1 and 2.
fn five_and_three_places(byte: usize) -> (usize, [(usize, usize); 3]) {
    if byte == 255 {
        return (THREES + 255, [(0, 0), (0, 1), (0, 2)]);
    }
    // Bytes go in groups of five into 51 columns, last group first; the low bits are written backward.
    let column = 50 - byte / 5;
    let member = byte % 5;
    let three = |row: usize| THREES - 1 - (row * 51 + column);
    let low = |bit: usize| if member < 3 { (three(member), bit + 2) } else { (three(2 - bit), 4 - member) };
    (THREES + member * 51 + column, [0, 1, 2].map(low))
}

fn four_and_four(cursor: &mut CellCursor) -> u8 {
    nibbles::value(cursor, &FOUR_BIT_VALUES) << 1 | nibbles::value(cursor, &FOUR_BIT_VALUES)
}

fn read(cursor: &mut CellCursor, wanted: AppleMarks, packing: &Packing) -> Option<Reading> {
    let start = cursor.at;
    let mut marks = wanted;
    nibbles::mark::<3>(cursor, FieldKind::AddressMark);
    let [volume, cylinder, number] = cursor.field(FieldKind::Address, |cursor| [(); 3].map(|()| four_and_four(cursor)));
    let stored = cursor.field(FieldKind::AddressChecksum, four_and_four);
    let address_sum = cursor.checksum(stored, volume ^ cylinder ^ number);
    let address = start..cursor.at;
    if address_sum.invalid_codes > 2 {
        return None;
    }
    marks.address_end = nibbles::mark(cursor, FieldKind::EndMark);
    let data = nibbles::seek_data(cursor, wanted.address, wanted.data).map(|start| {
        nibbles::mark::<3>(cursor, FieldKind::DataMark);
        // Each nibble is the XOR of a value and the one before, so the last value doubles as the checksum.
        let mut running = 0;
        let values: Vec<_> = cursor.field(FieldKind::Data, |cursor| {
            let next = |_| {
                running ^= nibbles::value(cursor, packing.values);
                running
            };
            (0..packing.len).map(next).collect()
        });
        let stored = cursor.field(FieldKind::DataChecksum, |cursor| nibbles::value(cursor, packing.values));
        let sum = cursor.checksum(stored, running);
        let cells = start..cursor.at;
        marks.data_end = nibbles::mark(cursor, FieldKind::EndMark);
        DataField { cells, mark: DataMark::Normal, bytes: (packing.unpack)(&values), tags: Vec::new(), sum }
    });
    let id = SectorId { cylinder, head: 0, number, detail: volume.into() };
    Some(Reading { encoding: packing.encoding, id, address, address_sum, data, marks: Some(marks) })
}

fn write(bits: &mut Bits, sector: &StoredSector, packing: &Packing) {
    let marks = AppleMarks::standard(packing.encoding);
    let id = sector.id;
    let address = [id.detail as u8, id.cylinder, id.number];
    nibbles::write_sync(bits, 6);
    bits.push_bytes(&marks.address);
    for byte in address.into_iter().chain([xor(&address) ^ sector.checksum_mask(Status::BadHeader)]) {
        bits.push_bytes(&[byte >> 1 | 0xAA, byte | 0xAA]);
    }
    bits.push_bytes(&[0xDE, 0xAA, 0xEB]);
    nibbles::write_sync(bits, 6);
    if !sector.has_data_field() {
        return bits.push_bytes(&vec![0xFF; packing.len + 7]);
    }
    bits.push_bytes(&marks.data);
    let mut last = 0;
    for value in (packing.pack)(&sector.sized(256)).into_iter().chain([sector.checksum_mask(Status::BadData)]) {
        bits.push_bytes(&[packing.codes[usize::from(value ^ last)]]);
        last = value;
    }
    bits.push_bytes(&[0xDE, 0xAA, 0xEB]);
}
