//! Makes a small ISO 9660 volume whose files lie where they are told to, for the sample disc and for tests.

use crate::volume::drivers::BLOCK;

const SIZE: usize = BLOCK as usize;
/// The block of the root folder. Each further folder takes the next one.
pub(crate) const ROOT: u32 = 20;

/// A file's path from the root, its first block and its content.
pub(crate) type Placed<'a> = (&'a str, u32, &'a [u8]);

/// The `blocks` blocks of a volume. Folders lie directly in the root, and each must fit in one block.
pub(crate) fn volume(label: &str, blocks: u32, files: &[Placed]) -> Vec<u8> {
    let mut files: Vec<_> =
        files.iter().map(|&(path, block, bytes)| (path.split_once('/').unwrap_or(("", path)), block, bytes)).collect();
    files.sort();
    let mut folders: Vec<_> = std::iter::once("").chain(files.iter().map(|((folder, _), ..)| *folder)).collect();
    folders.dedup();
    let folders: Vec<_> = folders.into_iter().zip(ROOT..).collect();

    let mut image = vec![0; blocks as usize * SIZE];
    let mut put = |block: u32, bytes: &[u8]| image[block as usize * SIZE..][..bytes.len()].copy_from_slice(bytes);
    for &(folder, block) in &folders {
        let mut records = vec![folder_record(b"\0", block), folder_record(b"\x01", ROOT)];
        if folder.is_empty() {
            records.extend(folders[1..].iter().map(|(name, block)| folder_record(name.as_bytes(), *block)));
        }
        for &((_, name), block, bytes) in files.iter().filter(|((parent, _), ..)| *parent == folder) {
            records.push(record(format!("{name};1").as_bytes(), block, bytes.len() as u32, 0, &[]));
            put(block, bytes);
        }
        records[2..].sort_by(|one, other| one[33..].cmp(&other[33..]));
        put(block, &records.concat());
    }
    let tables = [path_table(&folders, u32::to_le_bytes), path_table(&folders, u32::to_be_bytes)];
    put(16, &descriptor(label, blocks, tables[0].len() as u32));
    put(17, b"\xFFCD001\x01");
    put(18, &tables[0]);
    put(19, &tables[1]);
    image
}

fn both_orders(value: u32) -> Vec<u8> {
    [value.to_le_bytes(), value.to_be_bytes()].concat()
}

pub(crate) fn folder_record(name: &[u8], block: u32) -> Vec<u8> {
    record(name, block, SIZE as u32, 2, &[])
}

pub(crate) fn record(name: &[u8], block: u32, size: u32, flags: u8, system_use: &[u8]) -> Vec<u8> {
    let fixed = [99, 10, 29, 12, 30, 0, 0, flags, 0, 0, 1, 0, 0, 1, name.len() as u8];
    let padding = &[0][name.len() % 2..];
    let mut record = [&[0, 0], &both_orders(block)[..], &both_orders(size), &fixed, name, padding, system_use].concat();
    record[0] = record.len() as u8;
    record
}

fn path_table(folders: &[(&str, u32)], order: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let mut table = Vec::new();
    for &(name, block) in folders {
        let name = if name.is_empty() { b"\0" } else { name.as_bytes() };
        let root_number = &order(0x0001_0001)[..2];
        table.extend([&[name.len() as u8, 0], &order(block)[..], root_number, name, &[0][..name.len() % 2]].concat());
    }
    table
}

fn descriptor(label: &str, blocks: u32, path_table_len: u32) -> Vec<u8> {
    [
        b"\x01CD001\x01\0",
        format!("{:32}{label:32}", "").as_bytes(),
        &[0; 8],
        &both_orders(blocks),
        &[0; 32],
        // Volume 1 of 1, with blocks of 2048 bytes.
        &[1, 0, 0, 1, 1, 0, 0, 1, 0, 8, 8, 0],
        &both_orders(path_table_len),
        &[18, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 19, 0, 0, 0, 0],
        &folder_record(b"\0", ROOT),
        &[b' '; 623],
        &b"1999102912300000\0".repeat(2),
        &b"0000000000000000\0".repeat(2),
        &[1],
    ]
    .concat()
}
