//! A small Atari DOS floppy, for tests and as a seed for fuzzing.

use crate::volume::drivers::floppy_specimens::{filled, put};

pub(super) const HEADER_LEN: usize = 16;

fn record(flags: u8, sectors: u16, first: u16, name: &str) -> Vec<u8> {
    [&[flags], &sectors.to_le_bytes()[..], &first.to_le_bytes(), &filled(name, b' ', 11)].concat()
}

/// An ATR file. `A.TXT` lies in sectors 4, 6 and 700, and MyDOS's folder `SUB` from sector 10 on. Sector 24 is in use by
/// no file.
pub(crate) fn image(sector_size: usize, sectors: usize) -> Vec<u8> {
    let mut image = vec![0; HEADER_LEN + sectors * sector_size];
    let at = |sector: usize| HEADER_LEN + (sector - 1) * sector_size;
    let paragraphs = (sectors * sector_size / 16) as u16;
    put(&mut image, 0, &[0x0296, paragraphs, sector_size as u16].map(u16::to_le_bytes).concat());
    put(&mut image, at(360), &[2, 0xC3, 2, 0xB0, 2]);
    put(&mut image, at(360) + 13, &[&[0x7F][..], &[0xFF; 86]].concat());
    let root = [record(0x80, 1, 5, "GONE"), record(0x42, 3, 4, "A       TXT"), record(0x10, 8, 10, "SUB")];
    put(&mut image, at(361), &root.concat());
    put(&mut image, at(10), &record(0x46, 1, 18, "B"));
    let mut link = |sector: usize, text: &[u8], number_and_next: u16| {
        put(&mut image, at(sector), text);
        put(&mut image, at(sector + 1) - 3, &[&number_and_next.to_be_bytes()[..], &[text.len() as u8]].concat());
    };
    link(4, b"one ", 1 << 10 | 6);
    link(6, b"two ", 1 << 10 | 700);
    link(700, b"three", 1 << 10);
    link(18, b"bb", 0);
    image
}
