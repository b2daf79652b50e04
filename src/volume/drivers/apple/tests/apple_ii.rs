//! DOS, ProDOS and Pascal.

use std::process::Command;

use super::super::specimens::{dos, pascal, prodos};
use super::*;
use crate::dev::peers;
use crate::source::Link;
use crate::volume::Chs;

const ON_DOS: [&str; 4] = ["/HELLO 302", "/␈TOP 0", "/RANDOM 514", "/BIG 31304"];
const ON_PRODOS: [&str; 6] =
    ["/Seed 4", "/SPARSE 262147", "/SUB/ 1024", "/SUB/FORKS 4", "/SUB/FORKS.rsrc 8", "/SUB/LATE 4"];

/// Where a sector is in a file of DOS order.
fn dos_offset(track: usize, sector: usize) -> usize {
    (track * 16 + sector) * 256
}

/// The sector with this number in its address field.
fn physical(contents: &Contents, cylinder: u8, number: u8) -> Range<u64> {
    contents.device().bytes_of(Chs { cylinder, head: 0, number }).unwrap()
}

#[test]
fn dos_files_end_where_they_say() {
    for (name, sectors, format) in [("a.do", 16, "DOS 3.3"), ("a.d13", 13, "DOS 3.2")] {
        let contents = read(name, dos(sectors));
        assert_eq!(paths(&contents), ON_DOS);
        assert_eq!(contents.volume_in_words(contents.main().unwrap()), format!("{format} \"Volume 42\": 4 files"));
        assert!(warnings(&contents).is_empty());
        assert_eq!(extract(&contents, "RANDOM").0, [&b"\xC1\x8D"[..], &[0; 510], b"\xC2\x8D"].concat());
        assert_eq!(extract(&contents, "BIG").0[4..], [b'b'; 31_300]);
        assert_eq!([facts(&contents, "HELLO"), facts(&contents, "BIG")], ["A", "B $2000"]);
    }
}

#[test]
fn each_dos_sector_has_its_owner_and_its_fields() {
    let contents = read("a.do", dos(16));
    let expected = [
        (1, 0, "in the boot tracks"),
        (3, 0, "in free space, outside any file"),
        (16, 0, "in the sectors in use by no listed file"),
        (17, 0, "in the volume table of contents"),
        (17, 2, "in the root folder"),
        (18, 0, "in HELLO, in the track/sector list"),
        (18, 9, "in HELLO"),
    ];
    for (track, number, words) in expected {
        assert_eq!(owner(&contents, physical(&contents, track, number)), words);
    }
    // DOS's sector 14 is the one with address 2.
    let next = field(&contents, physical(&contents, 17, 15), "Next sector");
    assert_eq!(next.value, "track 17, sector 14");
    assert_eq!(next.link, Some(Link::Sector { cylinder: 17, head: 0, number: 2 }));
}

#[test]
fn a_bad_dos_sector_loses_only_what_it_holds() {
    let damaged = |track, sector| damaged_at("a.do", dos(16), dos_offset(track, sector));
    assert_eq!(paths(&damaged(17, 0)), ON_DOS);
    let in_the_catalog = damaged(17, 15);
    assert_eq!(paths(&in_the_catalog), ON_DOS[3..]);
    assert_eq!(warnings(&in_the_catalog), ["folder / cannot be read in full"]);
    let (start, in_a_list) = extract(&damaged(19, 1), "BIG");
    assert_eq!(start.len(), 122 * 256);
    assert_eq!(in_a_list.broken, ["/BIG"]);
}

#[test]
fn dos_lists_that_loop_leave_the_disk_or_cross_end_with_a_warning() {
    let broken = "the record of where /BIG lies is broken or damaged";
    let changes = [
        (dos_offset(19, 1) + 1, [19, 0], broken),
        (dos_offset(19, 1) + 12, [60, 0], broken),
        (dos_offset(19, 1) + 12, [18, 5], "/RANDOM and /BIG share sectors"),
    ];
    for (at, address, warning) in changes {
        let mut image = dos(16);
        image[at..at + 2].copy_from_slice(&address);
        let contents = read("a.do", image);
        assert_eq!(warnings(&contents), [warning]);
        assert!(extract(&contents, "BIG").1.is_flawed() && !extract(&contents, "HELLO").1.is_flawed());
    }
}

#[test]
fn two_dos_volumes_share_a_large_disk() {
    let mut half = vec![0; 409_600];
    for (track, sectors) in dos(16).chunks(16 * 256).enumerate() {
        half[track * 32 * 256..][..sectors.len()].copy_from_slice(sectors);
    }
    half[17 * 32 * 256 + 0x34..][..2].copy_from_slice(&[50, 32]);
    let by_half_blocks = half.chunks(256).flat_map(|sector| sector.repeat(2)).collect();
    for image in [half.repeat(2), by_half_blocks] {
        let contents = read("a.po", image);
        assert_eq!(contents.volumes().len(), 2);
        assert_eq!(paths(&contents)[..4], ON_DOS);
        assert_eq!(extract(&contents, "[DOS 3.3]/HELLO").0[2..], [b'h'; 300]);
    }
}

#[test]
fn prodos_has_holes_forks_and_lower_case() {
    let contents = read("a.po", prodos());
    assert_eq!(paths(&contents), ON_PRODOS);
    assert!(warnings(&contents).is_empty());
    assert!(extract(&contents, "SPARSE").0 == [&b"start"[..], &vec![0; 262_139], b"end"].concat());
    assert_eq!(extract(&contents, "SUB/FORKS.rsrc").0, b"resource");
    assert_eq!(facts(&contents, "SUB/FORKS.rsrc"), "BIN $2000, 1986-09-15 13:05:00");
}

#[test]
fn a_prodos_record_is_decoded_across_the_two_sectors_of_its_block() {
    let contents = read("a.po", prodos());
    let second_half = physical(&contents, 0, 10);
    let key = field(&contents, second_half.clone(), "Key block");
    assert_eq!(key.bytes, second_half.start..second_half.start + 1);
    assert_eq!(key.value, "13");
    assert_eq!(key.link, Some(Link::Sector { cylinder: 1, head: 0, number: 5 }));
    let expected = [
        (0, 9, "in the bitmap"),
        (1, 0, "in SPARSE, in the index block"),
        (2, 1, "in the blocks in use by no listed file"),
        (3, 0, "in free space, outside any file"),
    ];
    for (track, number, words) in expected {
        assert_eq!(owner(&contents, physical(&contents, track, number)), words);
    }
}

#[test]
fn a_prodos_directory_goes_on_after_a_lost_link() {
    let contents = damaged_at("a.po", prodos(), 13 * 512);
    assert_eq!(paths(&contents), ["/Seed 4", "/SPARSE 262147", "/SUB/ 1024", "/SUB/LATE 4"]);
    assert_eq!(warnings(&contents), ["folder /SUB/ cannot be read in full"]);

    let mut image = prodos();
    image.copy_within(2 * 512 + 43..2 * 512 + 82, 3 * 512 + 4);
    assert_eq!(paths(&damaged_at("a.po", image, 2 * 512)), ["/Seed 4"]);
}

#[test]
fn prodos_chains_that_loop_or_leave_the_disk_end_with_a_warning() {
    for (at, byte, path) in [(14 * 512 + 2, 13, "SUB"), (11 * 512 + 256, 9, "SPARSE")] {
        let mut image = prodos();
        image[at] = byte;
        let contents = read("a.po", image);
        assert_eq!(paths(&contents), ON_PRODOS);
        assert_eq!(warnings(&contents), [format!("the record of where /{path} lies is broken or damaged")]);
    }
}

#[test]
fn a_disk_written_in_the_wrong_order_is_read() {
    for (name, image) in [("a.do", dos(16)), ("a.po", prodos())] {
        let right = open(name, image);
        let mut parts = right.parts().clone();
        // The two orders differ in that sectors 1 to 14 are reversed.
        for track in &mut parts.tracks {
            let Content::Sectors(track) = &mut track.content else { panic!("no sectors") };
            for stored in &mut Arc::make_mut(track).sectors {
                stored.id.number = if stored.id.number % 15 == 0 { stored.id.number } else { 15 - stored.id.number };
            }
        }
        let wrong = contents(&Disk::new(right.provenance().clone(), parts).unwrap());
        assert_eq!(paths(&wrong), paths(&contents(&right)));
    }
}

#[test]
fn a_disk_with_two_systems_lists_both() {
    let mut image = converted(&open("a.po", prodos()), "a.do");
    image[dos_offset(17, 0)..].copy_from_slice(&dos(16)[dos_offset(17, 0)..]);
    let contents = read("a.do", image);
    assert_eq!(paths(&contents)[5..8], ["/SUB/LATE 4", "/[DOS 3.3]/ 3840", "/[DOS 3.3]/HELLO 302"]);
    assert_eq!(owner(&contents, physical(&contents, 0, 9)), "in the bitmap");
}

#[test]
fn pascal_files_are_read_past_a_lost_header() {
    let contents = read("a.po", pascal());
    assert_eq!(contents.volume_in_words(contents.main().unwrap()), "Apple Pascal \"UCSD\": 12 files");
    assert_eq!(extract(&contents, "F11.DATA").0, [11; 600]);
    assert_eq!(facts(&contents, "F0.DATA"), "DATA, 1980-11-04 00:00:00");
    let damaged = damaged_at("a.po", pascal(), 2 * 512);
    assert_eq!(paths(&damaged), ["/F9.DATA 600", "/F10.DATA 600", "/F11.DATA 600"]);
    assert_eq!(warnings(&damaged), ["folder / cannot be read in full"]);
}

#[test]
fn floptool_reads_the_same_from_a_prodos_disk() {
    let folder = tempfile::tempdir().unwrap();
    let mut image = prodos();
    image.resize(819_200, 0);
    fs::write(folder.path().join("a.img"), &image).unwrap();
    let contents = read("a.po", image);
    for path in ["SEED", "SUB/LATE"] {
        let mut command = Command::new("floptool");
        command.args(["flopread", "apple_gcr", "prodos", "a.img", path, "out"]).current_dir(folder.path());
        let Some(output) = peers::run(&mut command) else { return };
        assert!(output.status.success(), "{output:?}");
        assert_eq!(fs::read(folder.path().join("out")).unwrap(), extract(&contents, path).0);
    }
}
