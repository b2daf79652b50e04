use std::fs;

use super::specimen::{CPC_DATA, Shape, image, image_disk, record, sectors};
use crate::floppy::testing::open;
use crate::volume::drivers::floppy_specimens::put;
use crate::volume::drivers::floppy_testing::*;

#[test]
fn parts_users_holes_and_stamps_are_read() {
    let contents = contents(&open("a.imd", image()));
    assert_eq!(paths(&contents), ["/BIG.BIN 16640", "/HOLES 1152", "/User 3/ 0", "/User 3/NOTE.TXT 5"]);
    assert!(extract(&contents, "BIG.BIN").0 == [vec![b'1'; 16_384], vec![b'2'; 256]].concat());
    assert!(extract(&contents, "HOLES").0 == [vec![0; 1024], vec![0xE5; 128]].concat());
    let volume = contents.main().unwrap();
    assert_eq!(volume.label, "SPECIMEN");
    assert_eq!(volume.entry(volume.find("BIG.BIN").unwrap()).modified().unwrap().to_string(), "1999-10-29 12:30:00");
}

#[test]
fn each_block_has_its_owner_and_a_record_links_to_its_blocks() {
    let contents = contents(&open("a.imd", image()));
    let owners = [1, 18, 20, 21].map(|block| owner(&contents, block * 1024));
    assert_eq!(
        owners,
        ["in the directory", "in BIG.BIN", "in free space, outside any file", "in the blocks in use by no listed file"]
    );
    assert_eq!(link_of(&contents, 512, "Block"), 18 * 1024);
}

#[test]
fn a_bad_sector_of_the_directory_loses_only_its_own_records() {
    let contents = contents(&spoilt(&open("a.imd", image()), b"HOLES"));
    assert_eq!(paths(&contents), ["/BIG.BIN 16384", "/User 3/ 0", "/User 3/NOTE.TXT 5"]);
    assert!(extract(&contents, "BIG.BIN").1.is_flawed());
    assert!(!extract(&contents, "User 3/NOTE.TXT").1.is_flawed());
}

#[test]
fn an_empty_directory_is_a_volume_only_on_a_disk_that_is_otherwise_blank() {
    assert_eq!(paths(&contents(&open("a.imd", image_disk(&CPC_DATA, &[])))), [""; 0]);
    let with_a_loader = [vec![0xE5; 2048], noise(1, 20_480)].concat();
    assert!(contents(&open("a.imd", image_disk(&CPC_DATA, &with_a_loader))).main().is_none());
    assert!(contents(&open("a.imd", image_disk(&CPC_DATA, &noise(1, 20_480)))).main().is_none());
}

#[test]
fn names_that_draw_a_picture_and_second_names_are_no_damage() {
    let mut bytes = sectors();
    put(&mut bytes, 1024, &record(0, "\x06\x1C\x01\x15", [0; 4], &[]).repeat(32));
    put(&mut bytes, 1024, &record(0, "\x06\x1C", [0, 0, 0, 16], &[2, 23]));
    put(&mut bytes, 1056, &record(0, "ALIAS", [0, 5, 0, 1], &[19]));
    let contents = contents(&open("a.imd", image_disk(&CPC_DATA, &bytes)));
    assert_eq!(paths(&contents)[2..], ["/ALIAS 5", "/User 3/ 0", "/User 3/NOTE.TXT 5"]);
    assert!(warnings(&contents).is_empty());
}

#[test]
fn a_specification_gives_the_layout() {
    let mut bytes = vec![0xE5; 40 * 1024];
    put(&mut bytes, 0, &[3, 0x81, 80, 9, 2, 2, 4, 2, 0x2A, 0x52]);
    put(&mut bytes, 18 * 512, &record(0, "A", [0, 0, 0, 1], &[3, 0]));
    put(&mut bytes, 18 * 512 + 3 * 2048, &[7; 128]);
    let shape = Shape { cylinders: 80, heads: 2, numbers: 1..10, sector_size: 512 };
    let contents = contents(&open("a.imd", image_disk(&shape, &bytes)));
    assert_eq!(extract(&contents, "A").0, [7; 128]);
    assert_eq!(value_of(&contents, 0, "Bytes a block"), "2048");
}

#[test]
fn what_cpmtools_wrote_is_read_back() {
    let one_side = |cylinders, numbers, sector_size| Shape { cylinders, heads: 1, numbers, sector_size };
    let formats = [
        ("cpcdata", CPC_DATA),
        ("cpcsys", one_side(40, 0x41..0x4A, 512)),
        ("pcw", one_side(40, 1..10, 512)),
        ("cf2dd", Shape { heads: 2, ..one_side(80, 1..10, 512) }),
        ("ibmpc-514ss", one_side(40, 1..9, 512)),
        ("kpii", one_side(40, 0..10, 512)),
        ("osborne1", one_side(40, 1..6, 1024)),
        ("osb1sssd", one_side(40, 1..11, 256)),
        ("ibm-3740", one_side(77, 1..27, 128)),
    ];
    let payload = noise(2, 70_001);
    for (format, shape) in formats {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.img");
        let sectors = usize::from(shape.cylinders * shape.heads) * shape.numbers.len();
        fs::write(&path, vec![0xE5; sectors * shape.sector_size]).unwrap();
        fs::write(folder.path().join("payload"), &payload).unwrap();
        let words = ["cpmcp", "-f", format, "-T", "raw", "a.img", "payload", "0:a.bin"];
        let Some(()) = run_peer(folder.path(), &words) else { return };
        let contents = contents(&open("a.imd", image_disk(&shape, &fs::read(path).unwrap())));
        assert!(contents.main().is_some(), "{format}");
        assert!(extract(&contents, "A.BIN").0 == payload, "{format}");
    }
}
