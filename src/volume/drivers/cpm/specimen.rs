//! A small CP/M floppy, for tests and as a seed for fuzzing.

use std::ops::Range;

use crate::volume::drivers::floppy_specimens::{filled, put};

pub(crate) struct Shape {
    pub cylinders: u8,
    pub heads: u8,
    pub numbers: Range<u8>,
    pub sector_size: usize,
}

pub(super) const CPC_DATA: Shape = Shape { cylinders: 40, heads: 1, numbers: 0xC1..0xCA, sector_size: 512 };

/// An ImageDisk file, which can have sectors of any number and size. Those past the end of `bytes` are as formatted.
pub(crate) fn image_disk(shape: &Shape, bytes: &[u8]) -> Vec<u8> {
    const MFM: u8 = 5;
    let size_code = (shape.sector_size / 128).ilog2() as u8;
    let mut sectors = bytes.chunks_exact(shape.sector_size);
    let mut file = b"IMD 1.18\x1A".to_vec();
    for track in 0..shape.cylinders * shape.heads {
        file.extend([MFM, track / shape.heads, track % shape.heads, shape.numbers.len() as u8, size_code]);
        file.extend(shape.numbers.clone());
        for _ in shape.numbers.clone() {
            match sectors.next() {
                Some(data) => file.extend([&[1], data].concat()),
                None => file.extend([2, 0xE5]),
            }
        }
    }
    file
}

pub(super) fn record(status: u8, name: &str, counts: [u8; 4], blocks: &[u8]) -> Vec<u8> {
    let mut record = [&[status], &filled(name, b' ', 11)[..], &counts, blocks].concat();
    record.resize(32, 0);
    record
}

/// AMSDOS's data format. `BIG.BIN` has blocks 2 to 18, and its second part is in the directory's second sector.
pub(super) fn sectors() -> Vec<u8> {
    let mut bytes = vec![0xE5; 24 * 1024];
    // Day 7,972 is 1999-10-29.
    let stamps = [&[0x21][..], &[0; 14], &[0x24, 0x1F, 0x12, 0x30], &[0; 13]].concat();
    let first = [
        record(0x20, "SPECIMEN", [1, 0, 0, 0], &[]),
        record(0, "BIG     BIN", [0, 0, 0, 128], &Vec::from_iter(2..18)),
        record(3, "NOTE    TXT", [0, 5, 0, 1], &[19]),
        stamps,
        record(0xE5, "GONE", [0, 0, 0, 1], &[20]),
        record(0xFF, "", [0; 4], &[21]),
    ];
    put(&mut bytes, 0, &first.concat());
    let second = [record(0, "BIG     BIN", [1, 0, 0, 2], &[18]), record(0, "HOLES", [0, 0, 0, 9], &[0, 22])];
    put(&mut bytes, 512, &second.concat());
    put(&mut bytes, 2 * 1024, &[b'1'; 16 * 1024]);
    put(&mut bytes, 18 * 1024, &[b'2'; 256]);
    put(&mut bytes, 19 * 1024, b"hello");
    bytes
}

pub(crate) fn image() -> Vec<u8> {
    image_disk(&CPC_DATA, &sectors())
}
