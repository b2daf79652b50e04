//! Volumes of the Macintosh, and a partition map to put them in.

use super::{counted_name, laid_out, put_block};

/// 1984-01-24 at 10:00:00.
const TIME: [u8; 4] = 2_526_631_200_u32.to_be_bytes();

fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

/// 400 kB, with allocation blocks of 1 kB from block 16. Block 4 lists `App`, whose data is in allocation blocks 2 and 4
/// and whose resource fork is in 3. Block 5 lists `Note`, in 5.
pub(crate) fn mfs() -> Vec<u8> {
    let mut image = vec![0; 800 * 512];
    let mut put = |block, bytes: &[u8]| put_block(&mut image, block, bytes);
    let layout = words(&[2, 4, 12, 391, 0, 1024, 0, 8192, 16]);
    let map = [0x00, 0x40, 0x01, 0x00, 0x10, 0x01];
    let master = laid_out(512, &[(0, b"\xD2\xD7"), (12, &layout), (36, &counted_name("Specimen")), (64, &map)]);
    put(2, &master);
    put(798, &master);
    put(4, &mfs_record("App", &words(&[2, 0, 1030, 0, 2048, 3, 0, 8, 0, 1024])));
    put(5, &mfs_record("Note", &words(&[5, 0, 4, 0, 1024])));
    put(16, &[b'1'; 1024]);
    put(18, b"resource");
    put(20, b"222222");
    put(22, b"note");
    image
}

fn mfs_record(name: &str, forks: &[u8]) -> Vec<u8> {
    [laid_out(50, &[(0, b"\x80\0APPLSPEC"), (22, forks), (46, &TIME)]), counted_name(name)].concat()
}

/// 800 kB, with allocation blocks of 512 bytes from block 4. The extents file is blocks 4 and 5. The catalog is blocks 6
/// to 11: a header, an index, three leaves, and a free node with an old record.
///
/// The first leaf has `/App` with two forks and `/App.rsrc`, the second the folder `/Sub`, and the third that folder's
/// thread and `/Sub/Pieces`, which lies in four runs.
pub(crate) fn hfs() -> Vec<u8> {
    let mut image = vec![0; 1600 * 512];
    let mut put = |block, bytes: &[u8]| put_block(&mut image, block, bytes);
    let fields: [(usize, &[u8]); 5] = [
        (0, b"BD"),
        (14, &words(&[3, 0, 1594, 0, 512, 0, 2048, 4])),
        (36, &counted_name("Specimen")),
        (130, &words(&[0, 1024, 0, 2])),
        (146, &words(&[0, 3072, 2, 6])),
    ];
    put(2, &laid_out(512, &fields));
    put(1598, &laid_out(512, &fields));
    put(3, &[0xFF; 3]);
    put(4, &header_node(1, 1, 0xC0));
    put(5, &node(0xFF, 0, &[words(&[0x0700, 0, 19, 3, 22, 1, 0, 0, 0, 0])]));
    put(6, &header_node(2, 4, 0xF8));
    put(7, &node(0, 0, &[record(1, "Specimen", &words(&[0, 2]))]));
    let app = file(16, [4, 8], &[10, 1], &[11, 1]);
    let first = [
        record(1, "Specimen", &folder(2)),
        record(2, "App", &app),
        record(2, "App.rsrc", &file(17, [3, 0], &[12, 1], &[])),
    ];
    put(8, &node(0xFF, 3, &first));
    put(9, &node(0xFF, 4, &[record(2, "Sub", &folder(18))]));
    let thread = laid_out(46, &[(0, &[3]), (13, &[2]), (14, &counted_name("Sub"))]);
    let pieces = file(19, [1540, 0], &[16, 1, 18, 1, 20, 1], &[]);
    put(10, &node(0xFF, 0, &[record(18, "", &thread), record(18, "Pieces", &pieces)]));
    put(11, &node(0xFF, 0, &[record(2, "Gone", &file(20, [0, 0], &[], &[]))]));
    put(14, b"data");
    put(15, b"resource");
    put(16, b"own");
    for (block, letter) in [(20, b'1'), (22, b'2'), (24, b'3'), (26, b'4')] {
        put(block, &[letter; 512]);
    }
    image
}

fn node(kind: u8, next: u8, records: &[Vec<u8>]) -> Vec<u8> {
    let mut offsets = vec![14];
    for record in records {
        offsets.insert(0, offsets[0] + record.len() as u16);
    }
    let descriptor = [0, 0, 0, next, 0, 0, 0, 0, kind, 0, 0, records.len() as u8];
    laid_out(512, &[(0, &descriptor), (14, &records.concat()), (512 - 2 * offsets.len(), &words(&offsets))])
}

fn header_node(first_leaf: u16, last_leaf: u16, in_use: u8) -> Vec<u8> {
    let header = laid_out(106, &[(10, &words(&[0, first_leaf, 0, last_leaf, 512]))]);
    node(1, 0, &[header, vec![0; 128], laid_out(256, &[(0, &[in_use])])])
}

fn record(parent: u8, name: &str, body: &[u8]) -> Vec<u8> {
    let mut key = [&[6 + name.len() as u8, 0, 0, 0, 0, parent][..], &counted_name(name)].concat();
    key.resize(key.len().next_multiple_of(2), 0);
    [&key, body].concat()
}

fn folder(id: u8) -> Vec<u8> {
    laid_out(70, &[(0, &[1]), (9, &[id]), (14, &TIME)])
}

fn file(id: u8, [data_size, resource_size]: [u32; 2], data: &[u16], resource: &[u16]) -> Vec<u8> {
    let fields: [(usize, &[u8]); 7] = [
        (0, b"\x02\0\0\0APPLSPEC"),
        (23, &[id]),
        (26, &data_size.to_be_bytes()),
        (36, &resource_size.to_be_bytes()),
        (48, &TIME),
        (74, &words(data)),
        (86, &words(resource)),
    ];
    laid_out(102, &fields)
}

/// A disc with a partition of each type and content, the first of them at sector 32.
pub(crate) fn partitioned(block_size: usize, partitions: &[(&str, &[u8])]) -> Vec<u8> {
    let mut image = laid_out(32 * 2048, &[(0, b"ER"), (2, &words(&[block_size as u16]))]);
    for (number, (kind, content)) in (1..).zip(partitions) {
        let numbers = [partitions.len(), image.len() / block_size, content.len() / block_size];
        let numbers = numbers.map(|number| (number as u32).to_be_bytes()).concat();
        let entry = laid_out(512, &[(0, b"PM"), (4, &numbers), (48, kind.as_bytes())]);
        put_block(&mut image, number * block_size / 512, &entry);
        image.extend(*content);
    }
    image
}
