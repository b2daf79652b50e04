//! A side of a DFS floppy, for tests and as a seed for fuzzing.

use crate::volume::drivers::floppy_specimens::put;

/// 40 tracks. `D.BIG` has 70,000 bytes from sector 5 on, and `$.MORE` is in Watford's second catalogue.
pub(crate) fn side() -> Vec<u8> {
    let mut image = vec![0; 400 * 256];
    put(&mut image, 0, b"SPECIMENBIG    D!BOOT  \xA4");
    put(&mut image, 256, b" ONE\x01\x10\x31\x90");
    put(&mut image, 256 + 8, &[0, 0x19, 0x23, 0x80, 0x70, 0x11, 0x10, 5, 0, 0, 0, 0, 5, 0, 0, 4]);
    put(&mut image, 2 * 256, b"\xAA\xAA\xAA\xAA\xAA\xAA\xAA\xAAMORE   $");
    put(&mut image, 3 * 256, &[0, 0, 0, 0, 1, 8, 0x31, 0x90, 0, 0, 0, 0, 4, 0, 1, 0x2C]);
    put(&mut image, 4 * 256, b"hello");
    put(&mut image, 5 * 256, &[b'1'; 70_000]);
    put(&mut image, 300 * 256, b"more");
    image
}
