use super::specimen::side;
use crate::floppy::testing::open;
use crate::volume::drivers::floppy_testing::*;

const EVERYTHING: [&str; 3] = ["/D.BIG 70000", "/$.!BOOT 5", "/$.MORE 4"];
const TRACK: usize = 10 * 256;

fn two_sided(front: &[u8], back: &[u8]) -> Vec<u8> {
    front.chunks(TRACK).zip(back.chunks(TRACK)).flat_map(|(front, back)| [front, back].concat()).collect()
}

#[test]
fn both_catalogues_are_read_with_the_high_bits_of_their_fields() {
    let contents = contents(&open("a.ssd", side()));
    assert_eq!(paths(&contents), EVERYTHING);
    assert!(extract(&contents, "D.BIG").0 == [b'1'; 70_000]);
    assert_eq!(extract(&contents, "$.MORE").0, b"more");
    assert_eq!(contents.main().unwrap().label, "SPECIMEN ONE");
    assert_eq!(value_of(&contents, 256, "Run address"), "0x08023");
    assert_eq!(link_of(&contents, 256, "First sector"), 5 * 256);
    assert_eq!(owner(&contents, 3 * 256), "in the catalogue");
}

#[test]
fn the_sides_are_folders_if_the_back_has_files() {
    let mut back = side();
    back[4 * 256] = b'j';
    let both = contents(&open("a.dsd", two_sided(&side(), &back)));
    assert_eq!(extract(&both, "Drive 0/$.!BOOT").0, b"hello");
    assert_eq!(extract(&both, "Drive 2/$.!BOOT").0, b"jello");
    assert_eq!(paths(&contents(&open("a.dsd", two_sided(&side(), &[0; 40 * TRACK])))), EVERYTHING);
}

#[test]
fn a_bad_sector_loses_only_its_own_catalogue() {
    let contents = contents(&spoilt(&open("a.ssd", side()), b"!BOOT"));
    assert_eq!(paths(&contents), EVERYTHING[2..]);
    assert_eq!(warnings(&contents), ["folder / cannot be read in full"]);
}
