//! A small floppy of each file system, for tests and as seeds for fuzzing.

use super::{amiga, atari_dos, commodore, cpm, dfs, fat12, trdos};

/// The name and the bytes of each image.
pub(crate) fn floppy_specimens() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("a.img", fat12::specimen::image()),
        ("a.adf", amiga::specimen::image(amiga::specimen::OLD_WITH_CACHE, 11)),
        ("a.atr", atari_dos::specimen::image(128, 720)),
        ("a.d64", commodore::specimen::image()),
        ("a.imd", cpm::specimen::image()),
        ("a.ssd", dfs::specimen::side()),
        ("a.trd", trdos::specimen::image()),
    ]
}

pub(super) fn put(image: &mut [u8], at: usize, bytes: &[u8]) {
    image[at..][..bytes.len()].copy_from_slice(bytes);
}

/// `text`, filled to `len` bytes.
pub(super) fn filled(text: &str, filler: u8, len: usize) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    bytes.resize(len, filler);
    bytes
}
