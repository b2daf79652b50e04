use std::fs;

use super::specimen::{image, start_of};
use crate::floppy::testing::open;
use crate::volume::drivers::floppy_specimens::{filled, put};
use crate::volume::drivers::floppy_testing::*;

const EVERYTHING: [&str; 6] =
    ["/game.prg 511", "/----.del 0", "/again.prg 511", "/table.rel 10", "/letter/ 0", "/letter/record 1 4"];

#[test]
fn files_of_each_kind_are_read() {
    let contents = contents(&open("a.d64", image()));
    assert_eq!(paths(&contents), EVERYTHING);
    assert!(extract(&contents, "game.prg").0 == [&[b'1'; 254][..], &[b'2'; 254], b"end"].concat());
    assert_eq!(extract(&contents, "letter/record 1").0, b"dear");
    assert_eq!(contents.main().unwrap().label, "specimen");
}

#[test]
fn each_block_has_its_owner_and_the_directory_its_links() {
    let contents = contents(&open("a.d64", image()));
    let position = |track, sector| start_of(track, sector) as u64;
    let expected = [
        (position(1, 1), "in the blocks in use by no listed file"),
        (position(1, 4) + 2, "in table.rel"),
        (position(1, 6), "in the folder letter"),
        (position(2, 0), "in free space, outside any file"),
        (position(18, 0), "in the BAM"),
        (position(18, 7), "in the directory"),
    ];
    for (position, words) in expected {
        assert_eq!(owner(&contents, position), words);
    }
    assert_eq!(value_of(&contents, position(18, 0) + 72, "Track"), "18, free: 2 to 3, 5 to 6, 8 to 18");
    assert_eq!(link_of(&contents, position(18, 4), "First block"), position(1, 3));
}

#[test]
fn a_bad_block_of_the_directory_loses_only_its_own_records() {
    let disk = open("a.d64", image());
    assert_eq!(paths(&contents(&spoilt(&disk, b"SPECIMEN"))), EVERYTHING);
    let contents = contents(&spoilt(&disk, b"GAME"));
    assert_eq!(paths(&contents), EVERYTHING[3..]);
    assert_eq!(warnings(&contents), ["folder / cannot be read in full"]);
}

#[test]
fn a_chain_ends_where_it_loops_or_leaves_the_disk() {
    for link in [[1, 0], [36, 0], [1, 21]] {
        let mut image = image();
        put(&mut image, start_of(1, 10), &link);
        let (bytes, extraction) = extract(&contents(&open("a.d64", image)), "game.prg");
        assert_eq!(bytes.len(), 508);
        assert_eq!(extraction.broken, ["/game.prg"]);
    }
}

#[test]
fn the_link_of_a_bad_block_is_believed_only_if_the_length_comes_out_right() {
    const DATA_CHECKSUM_ERROR: u8 = 5;
    for (link, size) in [([1, 20], 511), ([0, 9], 508)] {
        let mut image = image();
        put(&mut image, start_of(1, 10), &link);
        image.extend((0..683).map(|block| if block == 10 { DATA_CHECKSUM_ERROR } else { 1 }));
        assert_eq!(paths(&contents(&open("a.d64", image)))[0], format!("/game.prg {size}"));
    }
}

#[test]
fn a_partition_of_a_1581_is_a_folder_if_it_is_formatted() {
    let start_of = |track: usize, sector: usize| ((track - 1) * 40 + sector) * 256;
    let mut image = vec![0; 3200 * 256];
    let mut directory = |track: u8, records: &[([u8; 3], &str, u8)]| {
        put(&mut image, start_of(track.into(), 0), &[track, 3, b'D']);
        for (index, (start, name, blocks)) in records.iter().enumerate() {
            let record = [&start[..], &filled(name, 0xA0, 16), &[0; 9], &[*blocks]].concat();
            put(&mut image, start_of(track.into(), 3) + 32 * index + 2, &record);
        }
    };
    directory(40, &[([0x85, 5, 0], "SUB", 120), ([0x85, 1, 0], "RAW", 2)]);
    directory(5, &[([0x81, 6, 39], "A", 1)]);
    put(&mut image, start_of(6, 39), b"\0\x02a");
    assert_eq!(paths(&contents(&open("a.d81", image))), ["/sub/ 0", "/sub/a.seq 1", "/raw.cbm 512"]);
}

#[test]
fn what_cc1541_wrote_is_read_back() {
    for (name, len) in [("a.d64", 160_000), ("a.d71", 300_000), ("a.d81", 700_000)] {
        let folder = tempfile::tempdir().unwrap();
        let payload = noise(2, len);
        fs::write(folder.path().join("payload"), &payload).unwrap();
        let words = ["cc1541", "-n", "peer", "-f", "big one", "-w", "payload", name];
        let Some(()) = run_peer(folder.path(), &words) else { return };
        let contents = contents(&open(name, fs::read(folder.path().join(name)).unwrap()));
        assert_eq!(contents.main().unwrap().label, "peer");
        assert!(extract(&contents, "big one.prg").0 == payload, "{name}");
    }
}
