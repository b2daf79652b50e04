//! Small volumes that between them reach every reader, for tests and as seeds for fuzzing.

use super::iso9660::master::{ROOT, folder_record, record, volume};

const SIZE: usize = super::BLOCK as usize;

/// ISO files, with each file system of discs.
pub(crate) fn specimens() -> Vec<Vec<u8>> {
    let mut specimens = vec![
        volume("TEST", 60, &[("DOC/A.TXT", 30, b"a"), ("B", 40, b"b")]),
        joliet(),
        rock_ridge(),
        blu_ray(),
        packet_written(1),
    ];
    specimens.extend(super::disc_specimens::all());
    specimens.extend(crate::volume::systems::specimens::all());
    specimens
}

pub(super) fn put(image: &mut [u8], block: u32, bytes: &[u8]) {
    image[block as usize * SIZE..][..bytes.len()].copy_from_slice(bytes);
}

/// A volume whose root holds these records after its own two.
pub(super) fn with_root(own_fields: &[u8], records: &[Vec<u8>]) -> Vec<u8> {
    let mut image = volume("TEST", 60, &[]);
    let own = [record(b"\0", ROOT, 2048, 2, own_fields), folder_record(b"\x01", ROOT)];
    put(&mut image, ROOT, &[&own, records].concat().concat());
    image
}

pub(super) fn joliet() -> Vec<u8> {
    let mut image = volume("TEST", 60, &[("GRUSSE.TXT", 30, b"hi")]);
    let mut descriptor = image[16 * SIZE..][..SIZE].to_vec();
    descriptor[0] = 2;
    descriptor[88..91].copy_from_slice(b"%/E");
    descriptor[156..190].copy_from_slice(&folder_record(b"\0", 25));
    put(&mut image, 17, &descriptor);
    let name: Vec<_> = "Grüße.txt;1".encode_utf16().flat_map(u16::to_be_bytes).collect();
    put(&mut image, 25, &[folder_record(b"\0", 25), record(&name, 30, 2, 0, &[])].concat());
    image
}

/// One file, whose name follows XA attributes, tries to leave its folder and continues in another block.
pub(super) fn rock_ridge() -> Vec<u8> {
    let continued = [&b"\0\0\0\0\x0D\x55XA\0\0\0\0\0\0NM\x08\x01\x01../CE\x1C\x01\x19"[..], &[0; 15], &[9], &[0; 7]];
    let mut image = with_root(b"SP\x07\x01\xBE\xEF\0RR\x05\x01\0", &[record(b"A;1", 30, 2, 0, &continued.concat())]);
    put(&mut image, 25, b"NM\x09\x01\0long");
    image
}

/// A descriptor with its tag, and `fields` at their offsets.
fn tagged(tag: u16, len: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; len];
    bytes[..2].copy_from_slice(&tag.to_le_bytes());
    bytes[4] = bytes[0].wrapping_add(bytes[1]);
    for (at, field) in fields.iter() {
        bytes[*at..][..field.len()].copy_from_slice(field);
    }
    bytes
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn file_entry(file_type: u8, size: u32, list_type: u8, list: &[u8]) -> Vec<u8> {
    let len = words(&[list.len() as u32]);
    tagged(266, SIZE, &[(27, &[file_type]), (34, &[list_type]), (56, &words(&[size])), (212, &len), (216, list)])
}

/// As on a Blu-ray disc: a partition at block 300, and a metadata partition in two pieces of it.
pub(super) fn blu_ray() -> Vec<u8> {
    let mut image = vec![0; 400 * SIZE];
    put(&mut image, 17, b"\0NSR03");
    put(&mut image, 256, &tagged(2, SIZE, &[(16, &words(&[4096, 32]))]));
    put(&mut image, 32, &tagged(5, SIZE, &[(188, &words(&[300, 100]))]));
    let volume: [(usize, &[u8]); 7] = [
        (84, b"\x08FILM"),
        (211, &[5, 0, 8]),
        (240, &[0x50, 2]),
        (248, &words(&[2048, 0, 1, 0, 70, 2])),
        (440, &[1, 6, 1, 0, 0, 0]),
        (446, b"\x02\x40\0\0\0*UDF Metadata Partition"),
        (486, &words(&[0, 1])),
    ];
    put(&mut image, 33, &tagged(6, SIZE, &volume));
    for at in 300..302 {
        put(&mut image, at, &file_entry(250, 8192, 0, &words(&[4096, 10, 4096, 20])));
    }
    put(&mut image, 310, &tagged(256, SIZE, &[(400, &words(&[2048, 1, 1]))]));
    let name = tagged(257, 44, &[(19, &[5]), (20, &words(&[2048, 2, 1])), (38, b"\x10\x65\xE5\x00a")]);
    put(&mut image, 311, &file_entry(4, 44, 3, &name));
    put(&mut image, 320, &file_entry(5, 5000, 1, &words(&[4096, 50, 0, 0, 3 << 30 | 2048, 3, 1, 0])));
    put(&mut image, 321, &tagged(258, SIZE, &[(20, &words(&[16, 904, 70, 0, 0]))]));
    image
}

/// The same files in a virtual partition on a sparable one, whose blocks 48 to 63 have moved to 60. The allocation
/// table is one block, so many times over.
pub(super) fn packet_written(table_blocks: usize) -> Vec<u8> {
    let mut image = blu_ray();
    let maps: [(usize, &[u8]); 3] = [
        (0, b"\x02\x40\0\0\0*UDF Sparable Partition"),
        (40, &words(&[16, 64, 40])),
        (64, b"\x02\x40\0\0\0*UDF Virtual Partition"),
    ];
    image[33 * SIZE + 440..][..128].fill(0);
    for (at, field) in maps.iter() {
        image[33 * SIZE + 440 + at..][..field.len()].copy_from_slice(field);
    }
    put(&mut image, 40, &tagged(0, 64, &[(48, &words(&[1, 0, 48, 60]))]));
    put(&mut image, 330, &words(&[4, 10, 11, 20, 21]));
    put(&mut image, 399, &file_entry(248, (table_blocks * SIZE) as u32, 0, &words(&[2048, 30]).repeat(table_blocks)));
    image
}
