//! Disks of 35 tracks, each in its own system's order of sectors.

use super::{counted_name, laid_out, put_block};

const DISK_BYTES: usize = 280 * 512;

/// The first catalog sector has `HELLO`, a heading and `RANDOM`, which has a hole. The second has `BIG`, whose two lists
/// are sectors 0 and 1 of track 19, and which fills the tracks from 20 on.
pub(crate) fn dos(sectors: u8) -> Vec<u8> {
    let per_track = usize::from(sectors);
    let mut image = vec![0; 35 * per_track * 256];
    let mut put = |track: usize, sector: u8, bytes: &[u8]| {
        image[(track * per_track + usize::from(sector)) * 256..][..bytes.len()].copy_from_slice(bytes);
    };
    let top = sectors - 1;
    // Tracks 3 to 15 are free.
    let free = [0xFF, 0xFF, 0, 0].repeat(13);
    let vtoc: [(usize, &[u8]); 4] =
        [(1, &[17, top, 3, 0, 0, 42]), (0x27, &[122]), (0x34, &[35, sectors, 0, 1]), (0x38 + 3 * 4, &free)];
    put(17, 0, &laid_out(256, &vtoc));
    for sector in 2..sectors {
        put(17, sector, &[0, 17, sector - 1]);
    }
    let first = [
        dos_record([18, 0], 0x82, b"\xC8\xC5\xCC\xCC\xCF", 4),
        dos_record([17, top], 0x08, b"\x88\x14\x0F\x10", 0),
        dos_record([18, 4], 0x00, b"\xD2\xC1\xCE\xC4\xCF\xCD", 3),
        dos_record([0xFF, 0], 0x04, b"\xC7\xCF\xCE\xC5", 2).repeat(4),
    ];
    put(17, top, &laid_out(256, &[(1, &[17, top - 1]), (11, &first.concat())]));
    put(17, top - 1, &laid_out(256, &[(1, &[17, top - 2]), (11, &dos_record([19, 0], 0x04, b"\xC2\xC9\xC7", 125))]));
    put(18, 0, &laid_out(256, &[(12, &[18, 1, 18, 2, 18, 3])]));
    put(18, 1, &[&300_u16.to_le_bytes()[..], &[b'h'; 300]].concat());
    put(18, 4, &laid_out(256, &[(12, &[18, 5, 0, 0, 18, 6])]));
    put(18, 5, b"\xC1\x8D");
    put(18, 6, b"\xC2\x8D");
    let pairs: Vec<u8> = (0..123).flat_map(|index| [20 + index / sectors, index % sectors]).collect();
    put(19, 0, &laid_out(256, &[(1, &[19, 1]), (12, &pairs[..244])]));
    put(19, 1, &laid_out(256, &[(5, &[122]), (12, &pairs[244..])]));
    put(20, 0, &[&[0x00, 0x20][..], &31_300_u16.to_le_bytes(), &[b'b'; 31_300]].concat());
    image
}

fn dos_record(list: [u8; 2], flags: u8, name: &[u8], sectors: u8) -> Vec<u8> {
    laid_out(35, &[(0, &list), (2, &[flags]), (3, &[0xA0; 30]), (3, name), (33, &[sectors])])
}

/// `/Seed` is in block 7. `/SPARSE` is a tree in blocks 8 to 12. `/SUB` is blocks 13 and 14: the first lists `FORKS`, in
/// 15 to 17, and the second `LATE`, in 18. Blocks 19 to 23 are in use by no file.
pub(crate) fn prodos() -> Vec<u8> {
    let mut image = vec![0; DISK_BYTES];
    let mut put = |block, bytes: &[u8]| put_block(&mut image, block, bytes);
    let header = laid_out(39, &[(0, b"\xF8SPECIMEN"), (31, &[39, 13, 3, 0, 6, 0]), (37, &280_u16.to_le_bytes())]);
    let mut seed = prodos_record(0x1, "SEED", 7, 4, 2);
    seed[28..30].copy_from_slice(&0xB800_u16.to_le_bytes());
    // Deleted records put the folder's across the border between the block's two sectors.
    let root = [header, seed, prodos_record(0x3, "SPARSE", 8, 262_147, 2), vec![0; 3 * 39]].concat();
    put(2, &[&[0, 0, 3, 0][..], &root, &prodos_record(0xD, "SUB", 13, 1024, 2)].concat());
    put(3, &[2, 0, 4, 0]);
    put(4, &[3, 0, 5, 0]);
    put(5, &[4, 0, 0, 0]);
    put(6, &[&[0; 3][..], &[0xFF; 32]].concat());
    put(7, b"seed");
    put(8, &[9, 0, 11]);
    put(9, &[10]);
    put(10, b"start");
    put(11, &[12]);
    put(12, b"end");
    let header = laid_out(39, &[(0, b"\xE3SUB"), (16, &[0x75]), (31, &[39, 13, 2, 0, 2, 0, 7, 39])]);
    put(13, &[&[0, 0, 14, 0][..], &header, &prodos_record(0x5, "FORKS", 15, 512, 13)].concat());
    put(14, &[&[13, 0, 0, 0][..], &prodos_record(0x1, "LATE", 18, 4, 13)].concat());
    put(15, &laid_out(512, &[(0, &[1, 16, 0, 1, 0, 4]), (256, &[1, 17, 0, 1, 0, 8])]));
    put(16, b"data");
    put(17, b"resource");
    put(18, b"late");
    image
}

/// A binary file for $2000, last changed on 1986-09-15 at 13:05.
fn prodos_record(storage: u8, name: &str, key: u8, size: u32, directory: u8) -> Vec<u8> {
    let fields: [(usize, &[u8]); 5] = [
        (0, &[storage << 4 | name.len() as u8]),
        (1, name.as_bytes()),
        (16, &[0x06, key]),
        (21, &size.to_le_bytes()[..3]),
        (30, &[0xC3, 0x00, 0x20, 0x2F, 0xAD, 5, 13, directory]),
    ];
    laid_out(39, &fields)
}

/// Twelve files of 600 bytes, in two blocks each from block 6 on, last changed on 1980-11-04.
pub(crate) fn pascal() -> Vec<u8> {
    let mut image = vec![0; DISK_BYTES];
    let mut directory = laid_out(26, &[(2, &[6]), (6, &counted_name("UCSD")), (14, &[0x18, 0x01, 12])]);
    for number in 0..12 {
        let first = 6 + 2 * number;
        let name = counted_name(&format!("F{number}.DATA"));
        directory.extend(laid_out(26, &[(0, &[first, 0, first + 2, 0, 5]), (6, &name), (22, &[88, 0, 0x4B, 0xA0])]));
        put_block(&mut image, first.into(), &[number; 600]);
    }
    put_block(&mut image, 2, &directory);
    image
}
