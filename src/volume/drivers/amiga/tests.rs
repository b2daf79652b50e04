use std::fs;

use super::specimen::*;
use crate::floppy::testing::open;
use crate::volume::drivers::floppy_testing::*;

const EVERYTHING: [&str; 5] = ["/Big 40000", "/Link 5", "/Soft 0", "/Sub/ 0", "/Sub/Note 5"];

fn start_of(block: u32) -> u64 {
    u64::from(block) * 512
}

#[test]
fn both_file_systems_are_read_in_both_densities() {
    for (dos_type, track_sectors, format) in [(0, 11, "Amiga OFS"), (3, 22, "Amiga FFS, international")] {
        let contents = contents(&open("a.adf", image(dos_type, track_sectors)));
        assert_eq!(paths(&contents), EVERYTHING);
        assert!(extract(&contents, "Big").0 == [b'1'; BIG_LEN]);
        assert_eq!(extract(&contents, "Link").0, b"hello");
        let volume = contents.main().unwrap();
        assert_eq!([&volume.format, &volume.label], [format, "Specimen"]);
        assert_eq!(volume.entry(volume.find("Big").unwrap()).modified().unwrap().to_string(), "1999-10-29 12:30:04");
    }
}

#[test]
fn each_block_has_its_owner_and_a_header_its_links() {
    let contents = contents(&open("a.adf", image(OLD_WITH_CACHE, 11)));
    let expected = [
        (1, "in the boot block"),
        (FOLDER, "in the folder Sub"),
        (BIG, "in Big, in the file header"),
        (EXTENSION, "in Big, in the list of a file's blocks"),
        (129, "in the blocks in use by no listed file"),
        (DELETED, "in free space, outside any file"),
        (880, "in the root folder"),
        (881, "in the bitmap"),
        (882, "in the directory cache"),
    ];
    for (block, words) in expected {
        assert_eq!(owner(&contents, start_of(block)), words);
    }
    assert_eq!(link_of(&contents, start_of(FOLDER), "Hash chain"), start_of(NOTE));
    assert_eq!(value_of(&contents, start_of(BIG) + 300, "Protection"), "----rwed");
}

#[test]
fn a_bad_header_loses_only_itself_and_revives_no_deleted_file() {
    let disk = open("a.adf", image(1, 11));
    let without_big = contents(&spoilt(&disk, b"\x03Big"));
    assert_eq!(paths(&without_big), ["/Sub/ 0", "/Sub/Note 5", "/Link 5", "/Soft 0"]);
    assert_eq!(warnings(&without_big), ["folder / cannot be read in full"]);
    assert_eq!(paths(&contents(&spoilt(&disk, b"Specimen"))).len(), EVERYTHING.len());
}

#[test]
fn without_a_boot_block_the_data_tells_the_file_system() {
    for dos_type in [0, 1] {
        let contents = contents(&spoilt(&open("a.adf", image(dos_type, 11)), b"DOS"));
        assert!(extract(&contents, "Big").0 == [b'1'; BIG_LEN]);
    }
}

#[test]
fn loops_and_blocks_off_the_disk_end_with_a_warning() {
    for (block, at, target) in [(NOTE, 496, NOTE), (FOLDER, 28, FOLDER), (BIG, 504, BIG), (EXTENSION, 308, 9999)] {
        let mut image = Image::new(0, 11);
        image.set(block, &[(at, target)]);
        let contents = contents(&open("a.adf", image.bytes));
        assert_eq!(paths(&contents).len(), EVERYTHING.len());
        assert!(!warnings(&contents).is_empty());
    }
}

#[test]
fn a_boot_block_alone_is_no_volume() {
    let game = [&b"DOS\0"[..], &noise(1, 901_116)].concat();
    assert!(contents(&open("a.adf", game)).main().is_none());
}

#[test]
fn unadf_extracts_the_same() {
    for dos_type in [0, 1] {
        let folder = tempfile::tempdir().unwrap();
        let mut image = Image::new(dos_type, 11);
        // It seeks each name by its hash.
        image.set(880, &[(24, 0), (28, 0), (24 + 4 * hash("BIG"), BIG)]);
        image.set(BIG, &[(496, 0)]);
        fs::write(folder.path().join("a.adf"), &image.bytes).unwrap();
        let Some(()) = run_peer(folder.path(), &["unadf", "a.adf"]) else { return };
        let ours = extract(&contents(&open("a.adf", image.bytes)), "Big").0;
        assert!(ours == fs::read(folder.path().join("Big")).unwrap());
    }
}

fn hash(name: &str) -> usize {
    name.bytes().fold(name.len(), |hash, letter| (hash * 13 + usize::from(letter)) & 0x7FF) % 72
}
