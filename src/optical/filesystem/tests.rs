use super::master::{ROOT, folder_record, record, volume};
use super::*;

const SIZE: usize = BLOCK as usize;

impl Blocks for Vec<u8> {
    fn block(&self, number: i32) -> Option<Block> {
        self.as_chunks().0.get(usize::try_from(number).ok()?).copied()
    }
}

fn put(image: &mut [u8], block: u32, bytes: &[u8]) {
    image[block as usize * SIZE..][..bytes.len()].copy_from_slice(bytes);
}

fn read(image: &Vec<u8>) -> FileSystem {
    FileSystem::from_blocks(image, std::slice::from_ref(&(0..(image.len() / SIZE) as u64)), Reach::Everything).unwrap()
}

fn listing(files: &FileSystem) -> Vec<String> {
    files.walk(FileSystem::ROOT).skip(1).map(|id| format!("{} {}", files.path(id), files.entry(id).size())).collect()
}

/// A volume whose root holds these records after its own two.
fn with_root(own_fields: &[u8], records: &[Vec<u8>]) -> Vec<u8> {
    let mut image = volume("TEST", 60, &[]);
    let own = [record(b"\0", ROOT, 2048, 2, own_fields), folder_record(b"\x01", ROOT)];
    put(&mut image, ROOT, &[&own, records].concat().concat());
    image
}

#[test]
fn files_are_found_by_path_and_by_sector() {
    let files = read(&volume("TEST", 60, &[("DOC/A.TXT", 30, b"a"), ("BIG.", 40, &[1; 5000])]));
    assert_eq!(listing(&files), ["/BIG 5000", "/DOC/ 2048", "/DOC/A.TXT 1"]);
    assert_eq!((files.format(), files.label()), ("ISO 9660", "TEST"));
    assert_eq!(files.find("doc\\a.txt").and_then(|id| files.entry(id).lba()), Some(Lba(30)));
    assert_eq!(files.paths_in(Span::new(Lba(30), 13), 9), ["/DOC/A.TXT", "/BIG"]);
    assert!(files.paths_in(Span::new(Lba(43), 17), 9).is_empty());
}

#[test]
fn the_parts_of_a_multi_extent_file_are_one_file() {
    let files = read(&with_root(&[], &[record(b"A;1", 40, 4096, 0x80, &[]), record(b"A;1", 30, 5, 0, &[])]));
    assert_eq!(listing(&files), ["/A 4101"]);
    assert_eq!(files.paths_in(Span::new(Lba(30), 1), 9), ["/A"]);
}

#[test]
fn joliet_names_replace_short_ones() {
    let mut image = volume("TEST", 60, &[("GRUSSE.TXT", 30, b"hi")]);
    let mut descriptor = image.block(16).unwrap();
    descriptor[0] = 2;
    descriptor[88..91].copy_from_slice(b"%/E");
    descriptor[156..190].copy_from_slice(&folder_record(b"\0", 25));
    put(&mut image, 17, &descriptor);
    let name: Vec<_> = "Grüße.txt;1".encode_utf16().flat_map(u16::to_be_bytes).collect();
    put(&mut image, 25, &[folder_record(b"\0", 25), record(&name, 30, 2, 0, &[])].concat());
    assert_eq!(listing(&read(&image)), ["/Grüße.txt 2"]);
}

#[test]
fn rock_ridge_names_continue_in_another_block_and_follow_xa_attributes() {
    let continued = [&b"\0\0\0\0\x0D\x55XA\0\0\0\0\0\0NM\x08\x01\x01../CE\x1C\x01\x19"[..], &[0; 15], &[9], &[0; 7]];
    let mut image = with_root(b"SP\x07\x01\xBE\xEF\0RR\x05\x01\0", &[record(b"A;1", 30, 2, 0, &continued.concat())]);
    put(&mut image, 25, b"NM\x09\x01\0long");
    assert_eq!(listing(&read(&image)), ["/.._long 2"]);
}

#[test]
fn a_folder_that_holds_its_parent_ends_the_walk() {
    let files = read(&with_root(&[], &[folder_record(b"LOOP", ROOT), folder_record(b"LOOP", 5000)]));
    assert_eq!(listing(&files), ["/LOOP/ 2048", "/LOOP (2)/ 2048"]);
    assert_eq!(files.warnings().len(), 2);
}

#[test]
fn nesting_stops_at_the_limit() {
    let mut image = volume("TEST", 200, &[]);
    (ROOT..199).for_each(|block| put(&mut image, block, &folder_record(b"D", block + 1)));
    assert_eq!(listing(&read(&image)).len(), tree::MAX_DEPTH);
}

#[test]
fn the_last_session_is_the_root_and_keeps_what_it_dropped_in_a_folder() {
    let mut image = volume("FIRST", 200, &[("KEPT", 30, b"1"), ("DROPPED", 31, b"22")]);
    let mut descriptor = image.block(16).unwrap();
    descriptor[156..190].copy_from_slice(&folder_record(b"\0", 120));
    put(&mut image, 116, &descriptor);
    put(&mut image, 120, &[record(b"KEPT", 30, 1, 0, &[]), record(b"NEW", 130, 3, 0, &[])].concat());
    let files = FileSystem::from_blocks(&image, &[0..50, 100..200], Reach::Everything).unwrap();
    assert_eq!(listing(&files), ["/KEPT 1", "/NEW 3", "/[Volume at 0]/ 2048", "/[Volume at 0]/DROPPED 2"]);
}

/// A descriptor with its tag, and `fields` at their offsets.
fn tagged(tag: u16, len: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; len];
    bytes[..2].copy_from_slice(&tag.to_le_bytes());
    bytes[4] = bytes[0].wrapping_add(bytes[1]);
    fields.iter().for_each(|(at, field)| bytes[*at..][..field.len()].copy_from_slice(field));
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
fn blu_ray() -> Vec<u8> {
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
    (300..302).for_each(|at| put(&mut image, at, &file_entry(250, 8192, 0, &words(&[4096, 10, 4096, 20]))));
    put(&mut image, 310, &tagged(256, SIZE, &[(400, &words(&[2048, 1, 1]))]));
    let name = tagged(257, 44, &[(19, &[5]), (20, &words(&[2048, 2, 1])), (38, b"\x10\x65\xE5\x00a")]);
    put(&mut image, 311, &file_entry(4, 44, 3, &name));
    put(&mut image, 320, &file_entry(5, 5000, 1, &words(&[4096, 50, 0, 0, 3 << 30 | 2048, 3, 1, 0])));
    put(&mut image, 321, &tagged(258, SIZE, &[(20, &words(&[16, 904, 70, 0, 0]))]));
    image
}

#[test]
fn udf_is_read_through_its_metadata_partition_or_the_mirror() {
    let mut image = blu_ray();
    for _ in ["main", "mirror"] {
        let files = read(&image);
        assert_eq!((files.format(), files.label(), listing(&files)), ("UDF 2.50", "FILM", vec!["/日a 5000".into()]));
        assert_eq!(
            files.entry(files.find("日a").unwrap()).spans().collect::<Vec<_>>(),
            [Span::new(Lba(350), 2), Span::new(Lba(370), 1)]
        );
        put(&mut image, 300, &[0x55; SIZE]);
    }
}

#[test]
fn spoilt_volumes_give_only_plain_names() {
    let mut random = fastrand::Rng::with_seed(6);
    for mut image in [blu_ray(), volume("TEST", 60, &[("DOC/A.TXT", 30, b"a"), ("B", 40, b"b")])] {
        let used: Vec<_> =
            (0..image.len() - 4).filter(|&at| image[at] > b' ' || (1..32).contains(&image[at])).collect();
        for _ in 0..2000 {
            let (at, value) = (used[random.usize(..used.len())] + random.usize(..4), random.u8(..));
            let old = std::mem::replace(&mut image[at], value);
            if let Some(files) = FileSystem::from_blocks(&image, std::slice::from_ref(&(0..400)), Reach::Everything) {
                assert!(files.entries[1..].iter().all(|entry| !entry.name.is_empty() && !entry.name.contains('/')));
            }
            image[at] = old;
        }
    }
}
