use super::specimen::image;
use crate::floppy::testing::open;
use crate::volume::drivers::floppy_testing::*;

const EVERYTHING: [&str; 3] = ["/boot.B 256", "/game.C 4000", "/last.C 512"];

#[test]
fn a_file_has_its_length_unless_that_would_leave_something_out() {
    let contents = contents(&open("a.trd", image()));
    assert_eq!(paths(&contents), EVERYTHING);
    assert!(extract(&contents, "game.C").0 == [b'1'; 4000]);
    assert_eq!(contents.main().unwrap().label, "SPECIMEN");
}

#[test]
fn structures_are_named_and_link_to_their_sectors() {
    let contents = contents(&open("a.trd", image()));
    let owners = [7, 8, 33].map(|sector| owner(&contents, sector * 256));
    assert_eq!(owners, ["in the catalogue", "in the disk information", "in free space, outside any file"]);
    assert_eq!(link_of(&contents, 0, "First sector"), 16 * 256);
    assert_eq!(link_of(&contents, 8 * 256 + 128, "First free sector"), 36 * 256);
}

#[test]
fn a_bad_sector_loses_only_its_own_records() {
    let disk = open("a.trd", image());
    assert_eq!(paths(&contents(&spoilt(&disk, b"SPECIMEN"))), EVERYTHING);
    let contents = contents(&spoilt(&disk, b"boot"));
    assert_eq!(paths(&contents), EVERYTHING[2..]);
    assert_eq!(warnings(&contents), ["folder / cannot be read in full"]);
}

#[test]
fn a_file_that_leaves_the_disk_draws_a_warning() {
    const SECOND_TRACK_AT: usize = 31;
    let mut image = image();
    image[SECOND_TRACK_AT] = 200;
    let contents = contents(&open("a.trd", image));
    assert!(warnings(&contents)[0].contains("/game.C"));
    assert_eq!(extract(&contents, "game.C").1.broken, ["/game.C"]);
}
