//! Images of the machines that number or size their sectors in a way of their own.

use crate::floppy::formats::savedskf;

pub(crate) fn all() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("a.ssd", dfs(3 * 2560, &[0], 30)),
        ("a.dsd", dfs(4 * 2560, &[0, 2560], 20)),
        ("a.trd", trd()),
        ("a.scl", scl()),
        ("a.ads", adfs(163_840, 163_840)),
        ("a.jvc", [&[18, 1][..], &dragon()].concat()),
        ("a.vdk", [&b"dk\x10\0\x10\x10S\x01\x28\x01\x01\x20NAME"[..], &dragon()].concat()),
        ("a.v9t9", ti99(1)),
        ("savedskf.dsk", save_dsk_f(&marked(20 * 512, &[]))),
    ]
}

/// Bytes that differ from sector to sector, with `marks` at their offsets.
pub(crate) fn marked(len: usize, marks: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(5).fill(&mut bytes);
    for (offset, mark) in marks {
        bytes[*offset..][..mark.len()].copy_from_slice(mark);
    }
    bytes
}

/// Each catalogue is of 40 tracks, and has one file that ends with a side's first `sectors`.
pub(crate) fn dfs(len: usize, catalogues: &[usize], sectors: u8) -> Vec<u8> {
    let names = b"SPECIMENFILE   $";
    let places = [0, 0, 0, 0, 0, 8, 0x01, 0x90, 0, 0, 0, 0, 0, sectors - 2, 0, 2];
    let marks: Vec<_> = catalogues.iter().flat_map(|&at| [(at, &names[..]), (at + 256, &places[..])]).collect();
    marked(len, &marks)
}

/// It ends with its one file, of 32 sectors.
fn trd() -> Vec<u8> {
    marked(3 * 4096, &[(0, b"file    C\0\0\0\x20\x20\0\x01\0"), (0x8E1, &[0, 3, 0x19, 1, 0x50, 0x02, 0x10])])
}

pub(crate) fn scl() -> Vec<u8> {
    let bytes = [&b"SINCLAIR\x02first   C\0\0\0\x11\x11second  C\0\0\0\x02\x02"[..], &marked(19 * 256, &[])].concat();
    let sum: u32 = bytes.iter().map(|&byte| u32::from(byte)).sum();
    [&bytes[..], &sum.to_le_bytes()].concat()
}

/// With the old map of a full disk of `stated` bytes, and an empty root.
pub(crate) fn adfs(len: usize, stated: u32) -> Vec<u8> {
    marked(len, &[(0xFC, &stated.to_le_bytes()[1..]), (0x1FE, &[0]), (0x201, b"Hugo\0")])
}

fn dragon() -> Vec<u8> {
    marked(40 * 18 * 256, &[(20 * 18 * 256 + 0xFC, &[40, 18, !40, !18])])
}

/// In single density.
pub(crate) fn ti99(heads: u8) -> Vec<u8> {
    let sectors = 360 * u16::from(heads);
    let marks = [(0, &b"SPECIMEN  "[..]), (10, &sectors.to_be_bytes()), (12, b"\x09DSK \x28"), (18, &[heads, 1])];
    marked(usize::from(sectors) * 256, &marks)
}

/// A disk of 180K that begins with `data`.
pub(super) fn save_dsk_f(data: &[u8]) -> Vec<u8> {
    let volume = [0xAA, 0x59, 0xFC, 0, 0, 2, 0, 0, 1, 0, 2, 64, 0, 9, 0, 11, 0, 2, 5, 0];
    let shape = [40, 1, 9, 0, 0, (data.len() / 512) as u16, 40, 48].map(u16::to_le_bytes).concat();
    [&volume[..], &savedskf::checksum(data).to_le_bytes(), &shape, b"Comment\0", data].concat()
}
