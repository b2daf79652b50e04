//! A small TR-DOS floppy, for tests and as a seed for fuzzing.

use crate::volume::drivers::floppy_specimens::{filled, put};

fn record(name: &str, length: u16, sectors: u8, first: u8) -> Vec<u8> {
    [&filled(name, b' ', 9)[..], &[0, 0x80], &length.to_le_bytes(), &[sectors, first % 16, first / 16]].concat()
}

/// 40 tracks on 2 sides. `game.C` runs from the back of cylinder 0 into cylinder 1, and `last.C` is in the catalogue's
/// second sector.
pub(crate) fn image() -> Vec<u8> {
    let mut image = vec![0; 80 * 16 * 256];
    let catalogue = [
        record("boot    B", 20, 1, 16),
        record("game    C", 4000, 16, 17),
        record("\x01one    C", 1, 1, 33).repeat(14),
        record("last    C", 1, 2, 34),
    ];
    put(&mut image, 0, &catalogue.concat());
    put(&mut image, 8 * 256 + 0xE1, &[4, 2, 0x17, 17, 0xDC, 4, 0x10]);
    put(&mut image, 8 * 256 + 0xF5, b"SPECIMEN");
    put(&mut image, 17 * 256, &[b'1'; 4000]);
    image
}
