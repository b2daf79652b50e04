//! Small volumes of consoles, and ISO 9660 volumes with its rarer features.

use std::io::Write;

use super::BLOCK_SIZE as SIZE;
use super::iso9660::master::{record, volume};
use super::specimens::{put, with_root};

/// Those of consoles are among the specimens of the systems.
pub(crate) fn all() -> Vec<Vec<u8>> {
    vec![el_torito(), zisofs()]
}

fn place(image: &mut [u8], at: usize, bytes: &[u8]) {
    image[at..][..bytes.len()].copy_from_slice(bytes);
}

fn big_endian(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

fn padded(text: &str, len: usize) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    bytes.resize(len, 0);
    bytes
}

fn opera_folder(records: &[(u32, &str, u32, &[u32])]) -> Vec<u8> {
    let mut body = Vec::new();
    for &(flags, name, size, copies) in records {
        body.extend(big_endian(&[flags, 1, 0x2020_2020, 2048, size, size.div_ceil(2048), 1, 0]));
        body.extend(padded(name, 32));
        body.extend(big_endian(&[copies.len() as u32 - 1]));
        body.extend(big_endian(copies));
    }
    [big_endian(&[u32::MAX, u32::MAX, 0, 20 + body.len() as u32, 20]), body].concat()
}

/// The root lies in blocks 2 and 3, `/Data` in 4, `/LaunchMe` in 10 and 11, and `/Data/A` in 12.
pub(crate) fn opera() -> Vec<u8> {
    let mut image = vec![0; 20 * SIZE];
    let numbers = big_endian(&[7, 2048, 20, 1, 1, 2048, 1, 2, 3]);
    put(&mut image, 0, &[b"\x01ZZZZZ\x01\0".to_vec(), padded("", 32), padded("CD-ROM", 32), numbers].concat());
    let root = opera_folder(&[(0x07, "Data", 2048, &[4]), (0xC000_0002, "LaunchMe", 5, &[10, 11])]);
    put(&mut image, 2, &root);
    put(&mut image, 3, &root);
    put(&mut image, 4, &opera_folder(&[(0xC000_0002, "A", 1, &[12])]));
    put(&mut image, 10, b"start");
    put(&mut image, 11, b"start");
    image
}

fn xbox_record(name: &str, block: u32, size: u32, attributes: u8) -> Vec<u8> {
    let numbers = [0, block, size].map(u32::to_le_bytes).concat();
    let mut record = [&numbers[..], &[attributes, name.len() as u8], name.as_bytes()].concat();
    record.resize(record.len().next_multiple_of(4), 0xFF);
    record
}

/// Made on 2001-11-15, with the rootless ISO 9660 descriptor that packers add. `/default.xbe` lies in block 40.
pub(crate) fn xdvdfs() -> Vec<u8> {
    let mut image = volume("", 48, &[]);
    image[16 * SIZE + 156..][..34].fill(0);
    let root = [33u32, 2048].map(u32::to_le_bytes).concat();
    put(&mut image, 32, &[&b"MICROSOFT*XBOX*MEDIA"[..], &root, &126_502_560_000_000_000u64.to_le_bytes()].concat());
    place(&mut image, 32 * SIZE + 0x7EC, b"MICROSOFT*XBOX*MEDIA");
    image[33 * SIZE..35 * SIZE].fill(0xFF);
    let empty = [xbox_record("empty", 0, 0, 0x10), xbox_record("void", 0, 0, 0x10)].concat();
    put(
        &mut image,
        33,
        &[xbox_record("default.xbe", 40, 4096, 0x20), empty, xbox_record("media", 34, 2048, 0x10)].concat(),
    );
    put(&mut image, 34, &xbox_record("a.xmv", 44, 3, 0x20));
    image
}

/// A Japanese game, whose files start in mid-block.
pub(crate) fn gamecube() -> Vec<u8> {
    let mut image = vec![0; 20 * SIZE];
    place(&mut image, 0, b"GSPJ01\0\x01");
    place(&mut image, 0x1C, b"\xC2\x33\x9F\x3DSpecimen");
    let records = big_endian(&[1 << 24, 0, 4, 1 << 24, 0, 3, 2, 0x8004, 3, 7, 0x9000, 2]);
    let table = [&records[..], b"d\0\x93\xFA\x96\x7B\0z\0"].concat();
    place(&mut image, 0x420, &big_endian(&[0x3000, 0x4000, table.len() as u32]));
    place(&mut image, 0x2440, b"2001/09/14");
    place(&mut image, 0x2454, &big_endian(&[0x100, 0x40]));
    place(&mut image, 0x3000, &big_endian(&[0x100]));
    place(&mut image, 0x3090, &big_endian(&[0x60]));
    place(&mut image, 0x4000, &table);
    place(&mut image, 0x8004, b"abc");
    image
}

/// A loader of four virtual sectors that `/LOADER` lists, and an unlisted UEFI volume of 8 kB in block 40.
pub(crate) fn el_torito() -> Vec<u8> {
    let mut image = volume("TEST", 60, &[("LOADER", 30, &[1; 2048])]);
    let mut boot_record = padded("\0CD001\x01EL TORITO SPECIFICATION", 71);
    boot_record.push(25);
    put(&mut image, 17, &boot_record);
    place(&mut image, 25 * SIZE, &[1]);
    place(&mut image, 25 * SIZE + 30, &[0x55, 0xAA, 0x88, 0, 0, 0, 0, 0, 4, 0, 30]);
    place(&mut image, 25 * SIZE + 64, &[0x91, 0xEF, 1]);
    place(&mut image, 25 * SIZE + 96, &[0x88, 0, 0, 0, 0, 0, 1, 0, 40]);
    place(&mut image, 40 * SIZE + 11, &[0, 2, 1, 1, 0, 2, 16, 0, 16, 0]);
    place(&mut image, 40 * SIZE + 510, &[0x55, 0xAA]);
    image
}

/// `/P` in block 30 unpacks to 32,768 zeros and then `packed`.
pub(crate) fn zisofs() -> Vec<u8> {
    let size: u32 = 32_768 + 6;
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(b"packed").unwrap();
    let block = encoder.finish().unwrap();
    let pointers = [28, 28, 28 + block.len() as u32].map(u32::to_le_bytes).concat();
    let file =
        [&b"\x37\xE4\x53\x96\xC9\xDB\xD6\x07"[..], &size.to_le_bytes(), &[4, 15, 0, 0], &pointers, &block].concat();
    let field = [&b"ZF\x10\x01pz\x04\x0F"[..], &size.to_le_bytes(), &size.to_be_bytes()].concat();
    let mut image = with_root(b"SP\x07\x01\xBE\xEF\0RR\x05\x01\0", &[record(b"P;1", 30, file.len() as u32, 0, &field)]);
    put(&mut image, 30, &file);
    image
}
