//! A small 1541 floppy, for tests and as a seed for fuzzing.

use crate::volume::drivers::floppy_specimens::{filled, put};

/// For tracks up to 18.
pub(super) fn start_of(track: usize, sector: usize) -> usize {
    ((track - 1) * 21 + sector) * 256
}

fn record(file_type: u8, first: [u8; 2], name: &str, extra: [u8; 4], blocks: u8) -> Vec<u8> {
    [&[0, 0, file_type], &first[..], &filled(name, 0xA0, 16), &extra, &[0; 5], &[blocks, 0]].concat()
}

/// A D64 file, whose directory is in sectors 1, 4 and 7. Track 1 is in use, and has the files.
pub(crate) fn image() -> Vec<u8> {
    let mut image = vec![0; 683 * 256];
    let header = start_of(18, 0);
    put(&mut image, header, &[18, 1, b'A', 0]);
    put(&mut image, header + 8, &[21, 0xFF, 0xFF, 0x1F].repeat(34));
    put(&mut image, header + 18 * 4, &[15, 0x6C, 0xFF, 0x07]);
    put(&mut image, header + 0x90, &[&filled("SPECIMEN", 0xA0, 18)[..], b"01\xA02A"].concat());
    let first = [
        record(0x82, [1, 0], "GAME", [0; 4], 3),
        record(0x80, [18, 1], "----", [0; 4], 0),
        record(0x00, [2, 0], "GONE", [0; 4], 1),
        record(0x82, [1, 0], "AGAIN", [0; 4], 3),
    ];
    let second = [record(0x84, [1, 3], "TABLE", [1, 4, 10, 0], 2)];
    let third = [record(0x83, [1, 5], "LETTER", [1, 6, 1, 7], 3)];
    let mut block = |track, sector, link: [u8; 2], bytes: &[u8]| {
        put(&mut image, start_of(track, sector), &[&link, bytes].concat());
    };
    block(18, 1, [18, 4], &first.concat()[2..]);
    block(18, 4, [18, 7], &second.concat()[2..]);
    block(18, 7, [0, 255], &third.concat()[2..]);
    block(1, 0, [1, 10], &[b'1'; 254]);
    block(1, 10, [1, 20], &[b'2'; 254]);
    block(1, 20, [0, 4], b"end");
    block(1, 3, [0, 11], &[b'r'; 10]);
    block(1, 4, [0, 17], &[0, 10, 1, 4]);
    block(1, 5, [0, 255], &[0, 255, 1, 7]);
    block(1, 7, [0, 5], b"dear");
    image
}
