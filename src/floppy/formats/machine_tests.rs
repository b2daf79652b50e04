//! The images of Acorn's machines, the Spectrum, the Color Computer, the Dragon and the TI-99, and short ones of a PC.

use std::path::Path;
use std::process::Command;

use crate::Progress;
use crate::dev::peers;
use crate::floppy::Encoding::{IbmFm, IbmMfm};
use crate::floppy::sample::machine_specimens::{self, adfs, dfs, marked, scl, ti99};
use crate::floppy::testing::*;
use crate::floppy::{DataMark, Disk, Position, Status, StoredSector};

fn specimen(name: &str) -> Vec<u8> {
    machine_specimens::all().into_iter().find(|found| found.0 == name).unwrap().1
}

fn first_on(disk: &Disk, cylinder: u8, head: u8) -> StoredSector {
    let track = disk.tracks().iter().position(|track| track.position == Position::new(cylinder, head)).unwrap();
    disk.decoded(track).sectors[0].stored.clone()
}

fn side_of(disk: &Disk, head: u8) -> Vec<u8> {
    let sectors = disk.on_side(head).flat_map(|track| &disk.decoded(track).sectors);
    sectors.flat_map(|sector| sector.stored.data.clone()).collect()
}

/// The format, then cylinders, heads, sectors and their size, then the first sector's number.
fn shape_of(disk: &Disk) -> String {
    let first = first_on(disk, 0, 0);
    let sides = format!("{}x{}", disk.on_side(0).len(), disk.heads().len());
    format!("{} {sides}x{}x{} from {}", disk.format(), disk.decoded(0).sectors.len(), first.data.len(), first.id.number)
}

/// What a peer writes to the file that is its last argument, given `input` in the one before.
pub(super) fn through_peer(command: &[&str], input_name: &str, input: &[u8], output_name: &str) -> Option<Vec<u8>> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(input_name), input).unwrap();
    let run =
        peers::run(Command::new(command[0]).args(&command[1..]).args([input_name, output_name]).current_dir(&folder))?;
    // xDMS wants a plus before the name.
    Some(std::fs::read(folder.path().join(output_name.trim_start_matches('+'))).unwrap_or_else(|_| panic!("{run:?}")))
}

#[test]
fn the_content_gives_the_shape_under_a_name_that_does_not() {
    let os9 = marked(368_640, &[(0, &[0, 5, 0xA0, 18]), (0x10, &[3, 0, 18])]);
    let basic = marked(184_320, &[(0x13300, &[0xFF; 68]), (0x13320, &[0x21, 0xC3])]);
    let cases = [
        (specimen("a.ssd"), "ssd 40x1x10x256 from 0"),
        (specimen("a.dsd"), "dsd 40x2x10x256 from 0"),
        (dfs(204_800, &[0, 102_400], 9), "ssd 40x2x10x256 from 0"),
        (dfs(409_600, &[0], 9), "dsd 80x2x10x256 from 0"),
        (specimen("a.trd"), "trd 40x1x16x256 from 1"),
        (specimen("a.scl"), "scl 80x2x16x256 from 1"),
        (specimen("a.ads"), "adfs 40x1x16x256 from 0"),
        (adfs(327_680, 327_680), "adfs 80x1x16x256 from 0"),
        (adfs(655_360, 655_360), "adfs 80x2x16x256 from 0"),
        (marked(819_200, &[(0x401, b"Hugo")]), "adfs 80x2x5x1024 from 0"),
        (marked(819_200, &[(4, &[10, 5, 2, 2])]), "adfs 80x2x5x1024 from 0"),
        (marked(1_638_400, &[(0xDC0, &[10, 10, 2, 4])]), "adfs 80x2x10x1024 from 0"),
        (specimen("a.jvc"), "jvc 40x1x18x256 from 1"),
        (specimen("a.vdk"), "vdk 40x1x18x256 from 1"),
        (os9, "jvc 40x2x18x256 from 1"),
        (basic, "jvc 40x1x18x256 from 1"),
        (marked(368_644, &[(0, &[9, 2, 2, 0])]), "jvc 40x2x9x512 from 0"),
        (ti99(2), "v9t9 40x2x9x256 from 0"),
        (specimen("savedskf.dsk"), "savedskf 40x1x9x512 from 1"),
    ];
    for (bytes, expected) in cases {
        let disk = open("a.dsk", bytes);
        assert_eq!((shape_of(&disk).as_str(), &disk.parts().loss), (expected, &None));
    }
}

#[test]
fn each_machine_has_its_order_of_sides() {
    let starts_at = |bytes: &[u8], cylinder, head| {
        let data = first_on(&open("a.img", bytes.to_vec()), cylinder, head).data;
        bytes.chunks(256).position(|sector| sector == data).unwrap()
    };
    assert_eq!(starts_at(&specimen("a.dsd"), 1, 1), 30);
    assert_eq!(starts_at(&dfs(204_800, &[0, 102_400], 9), 1, 1), 410);
    assert_eq!(starts_at(&ti99(2), 39, 1), 360);
    // A directory in the root starts at the volume's second track.
    let mut large = adfs(655_360, 655_360);
    large[0x205] = b'D';
    large[0x21B..][..5].copy_from_slice(&[16, 0, 0, 0, 0]);
    assert_eq!(starts_at(&large, 1, 0), 32);
    large[0x1001..][..4].copy_from_slice(b"Hugo");
    assert_eq!(starts_at(&large, 1, 0), 16);
}

#[test]
fn an_image_may_end_after_its_last_file_and_no_earlier() {
    let mut short_adfs = adfs(40 * 256, 163_840);
    short_adfs[..3].copy_from_slice(&[40, 0, 0]);
    short_adfs[0x100..][..3].copy_from_slice(&600u32.to_le_bytes()[..3]);
    short_adfs[0x1FE] = 3;
    let others = ["a.ssd", "a.dsd", "a.trd", "savedskf.dsk"].map(|name| (name, specimen(name)));
    for (name, bytes) in others.into_iter().chain([("a.adf", short_adfs)]) {
        let whole = open(name, bytes.clone());
        assert!(!verify(&whole).has_damage() && whole.warnings()[0].contains("zeros stand for them"), "{name}");
        assert!(verify(&open(name, bytes[..bytes.len() - 1].to_vec())).has_damage(), "{name}");
    }
}

#[test]
fn a_changed_byte_fails_the_sum_of_an_scl_and_of_a_savedskf() {
    for name in ["a.scl", "savedskf.dsk"] {
        let mut bytes = specimen(name);
        bytes[1000] ^= 1;
        assert!(open(name, bytes).parts().loss.as_ref().is_some_and(|loss| loss.contains("checksum")), "{name}");
    }
}

#[test]
fn a_jvc_keeps_the_status_of_each_sector() {
    let mut bytes = [vec![18, 1, 1, 1, 1], vec![0; 35 * 18 * 257]].concat();
    for (cylinder, status) in [0x08, 0x10, 0x20].into_iter().enumerate() {
        bytes[5 + cylinder * 18 * 257] = status;
    }
    let disk = open("a.jvc", bytes);
    let sectors = [0, 1, 2].map(|cylinder| first_on(&disk, cylinder, 0));
    assert_eq!(sectors.each_ref().map(|sector| sector.status), [Status::BadData, Status::Missing, Status::Good]);
    assert_eq!(sectors[2].mark, DataMark::Deleted);
}

#[test]
fn a_short_image_keeps_the_shape_of_its_boot_sector() {
    let fat =
        |len, count: u16, sectors| marked(len, &[(11, &[0, 2]), (19, &count.to_le_bytes()), (24, &[sectors, 0, 2, 0])]);
    let boot_code = marked(2501 * 512, &[(510, &[0x55, 0xAA])]);
    let cases = [
        ("a.st", fat(160 * 512, 1600, 10), "st 80x2x10x512 from 1", 1440),
        ("a.img", fat(1440 * 512, 2880, 18), "img 80x2x18x512 from 1", 1440),
        ("a.img", boot_code, "img 80x2x18x512 from 1", 379),
    ];
    for (name, bytes, shape, missing) in cases {
        let disk = open(name, bytes);
        assert_eq!((shape_of(&disk).as_str(), verify(&disk).sectors().missing), (shape, missing));
    }
}

#[test]
fn libdsk_finds_the_sectors_of_our_ssd_in_their_places() {
    let source = open("a.dsd", dfs(409_600, &[0, 2560], 9));
    let command = ["dsktrans", "-itype", "raw", "-format", "bbc200", "-otype", "imd"];
    let Some(theirs) = through_peer(&command, "a.ssd", &converted(&source, "a.ssd"), "a.imd") else { return };
    assert!(side_of(&open("a.imd", theirs), 0) == side_of(&source, 0));
}

#[test]
fn floptool_finds_the_sides_of_our_dsd() {
    let mut bytes = dfs(409_600, &[0, 2560], 9);
    for catalogue in [0, 2560] {
        bytes[catalogue + 0x106..][..2].copy_from_slice(&800u16.to_be_bytes());
    }
    let source = open("a.dsd", bytes);
    let ours = converted(&source, "b.dsd");
    let Some(flux) = through_peer(&["floptool", "flopconvert", "dsd", "mfi"], "b.dsd", &ours, "b.mfi") else { return };
    let side_after_side = through_peer(&["floptool", "flopconvert", "mfi", "ssd"], "b.mfi", &flux, "b.ssd");
    assert!(side_after_side == Some([side_of(&source, 0), side_of(&source, 1)].concat()));
}

#[test]
fn only_a_dfs_disk_is_written_as_an_ssd() {
    for encoding in [IbmFm, IbmMfm] {
        assert!(disk_of(side(encoding)).convert(Path::new("a.ssd"), &Progress::new()).is_err());
    }
}

#[test]
fn an_scl_is_laid_out_as_fuse_does_it() {
    const UP_TO_THE_VOLUME_MARK: usize = 0x8E8;
    let Some(theirs) = through_peer(&["scl2trd"], "a.scl", &scl(), "a.trd") else { return };
    let ours = converted(&open("a.scl", scl()), "a.img");
    assert_eq!(ours[..UP_TO_THE_VOLUME_MARK], theirs[..UP_TO_THE_VOLUME_MARK]);
    assert!(ours[4096..] == theirs[4096..]);
}
