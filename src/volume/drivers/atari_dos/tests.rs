use super::specimen::{HEADER_LEN, image};
use crate::floppy::testing::open;
use crate::volume::drivers::cpm::specimen::{Shape, image_disk};
use crate::volume::drivers::floppy_testing::*;

const EVERYTHING: [&str; 3] = ["/A.TXT 13", "/SUB/ 0", "/SUB/B 2"];

fn start_of(sector: u64) -> u64 {
    (sector - 1) * 128
}

#[test]
fn files_and_folders_are_read_in_each_density() {
    for (sector_size, sectors) in [(128, 720), (128, 1040), (256, 720), (256, 1440)] {
        let contents = contents(&open("a.atr", image(sector_size, sectors)));
        assert_eq!(paths(&contents), EVERYTHING);
        assert_eq!(extract(&contents, "A.TXT").0, b"one two three");
    }
}

#[test]
fn bytes_as_the_drive_writes_them_are_inverted() {
    let inverted: Vec<_> = image(128, 720)[HEADER_LEN..].iter().map(|byte| !byte).collect();
    let shape = Shape { cylinders: 40, heads: 1, numbers: 1..19, sector_size: 128 };
    assert_eq!(extract(&contents(&open("a.imd", image_disk(&shape, &inverted))), "A.TXT").0, b"one two three");
}

#[test]
fn each_sector_has_its_owner_and_a_record_links_to_its_file() {
    let contents = contents(&open("a.atr", image(128, 720)));
    let expected = [
        (3, "in the boot sectors"),
        (6, "in A.TXT"),
        (17, "in the folder SUB"),
        (24, "in the sectors in use by no listed file"),
        (25, "in free space, outside any file"),
        (360, "in the VTOC"),
        (368, "in the root folder"),
    ];
    for (sector, words) in expected {
        assert_eq!(owner(&contents, start_of(sector)), words);
    }
    assert_eq!(value_of(&contents, start_of(360), "Sectors"), "free: 25 to 719");
    assert_eq!(link_of(&contents, start_of(10), "First sector"), start_of(18));
}

#[test]
fn a_chain_ends_where_it_loops_leaves_the_disk_or_enters_another_file() {
    for next in [4, 1000, 18] {
        let mut image = image(128, 720);
        let link = HEADER_LEN + start_of(7) as usize - 3;
        image[link..link + 2].copy_from_slice(&u16::to_be_bytes(1 << 10 | next));
        let (bytes, extraction) = extract(&contents(&open("a.atr", image)), "A.TXT");
        assert_eq!(bytes, b"one two ");
        assert_eq!(extraction.broken, ["/A.TXT"]);
    }
}

#[test]
fn a_bad_sector_costs_only_what_it_leads_to() {
    let disk = open("a.atr", image(128, 720));
    assert_eq!(paths(&contents(&spoilt(&disk, &[2, 0xC3, 2]))), EVERYTHING);
    let contents = contents(&spoilt(&disk, b"two "));
    assert_eq!(owner(&contents, start_of(6)), "in A.TXT");
    assert!(extract(&contents, "A.TXT").1.is_flawed());
}
