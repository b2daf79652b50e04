//! A small FAT12 floppy, for tests and as a seed for fuzzing.

/// A 180 kB FAT12 floppy with sectors of 512 bytes: the boot sector, two FATs of two sectors, a root of four, and from
/// sector 9 on clusters of one. `/A long name.text` lies in clusters 2, 5 and 6, and `/SUB/B.BIN` in cluster 4.
pub(crate) fn image() -> Vec<u8> {
    let mut image = vec![0; 360 * 512];
    let mut put = |sector: usize, bytes: &[u8]| image[sector * 512..][..bytes.len()].copy_from_slice(bytes);
    put(0, b"\xEB\x3C\x90SPECIMEN\x00\x02\x01\x01\x00\x02\x40\x00\x68\x01\xFC\x02\x00\x09\x00\x01\x00");
    // 2 goes on in 5 and 5 in 6; 3, 4 and 6 end their chains; 7 is bad.
    let fat = [0xFC, 0xFF, 0xFF, 0x05, 0xF0, 0xFF, 0xFF, 0x6F, 0x00, 0xFF, 0x7F, 0xFF];
    put(1, &fat);
    put(3, &fat);
    let root = [
        record(b"SPECIMEN   ", 0x08, 0, 0),
        name_part(0x42, "ext"),
        name_part(0x01, "A long name.t"),
        record(SHORT_NAME, 0x20, 2, 1100),
        record(b"\xE5ONE       ", 0x20, 8, 1),
        record(b"SUB        ", 0x10, 3, 0),
    ];
    put(5, &root.concat());
    put(10, &[record(b".          ", 0x10, 3, 0), record(b"B       BIN", 0x20, 4, 2)].concat());
    put(9, &[b'1'; 512]);
    put(11, b"bb");
    put(12, &[b'2'; 1024]);
    image
}

const SHORT_NAME: &[u8; 11] = b"ALONGN~1TEX";

/// Last changed on 1999-10-29 at 12:30:04.
fn record(name: &[u8; 11], attributes: u8, cluster: u16, size: u32) -> Vec<u8> {
    [&name[..], &[attributes], &[0; 10], &[0xC2, 0x63, 0x5D, 0x27], &cluster.to_le_bytes(), &size.to_le_bytes()]
        .concat()
}

fn name_part(sequence: u8, text: &str) -> Vec<u8> {
    let mut units: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    units.resize(26, 0);
    let checksum = SHORT_NAME.iter().fold(0, |sum: u8, &byte| sum.rotate_right(1).wrapping_add(byte));
    [&[sequence], &units[..10], &[0x0F, 0, checksum], &units[10..22], &[0, 0], &units[22..]].concat()
}
