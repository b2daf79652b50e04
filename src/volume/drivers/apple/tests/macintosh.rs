//! MFS and HFS, on floppies and on discs.

use std::path::Path;
use std::process::Command;

use super::super::specimens::{hfs, mfs, partitioned, prodos};
use super::*;
use crate::dev::peers;
use crate::source::Link;
use crate::{Image, Progress};

const ON_MFS: [&str; 3] = ["/App 1030", "/App.rsrc 8", "/Note 4"];
const ON_HFS: [&str; 5] = ["/App 4", "/App.rsrc (2) 8", "/App.rsrc 3", "/Sub/ 0", "/Sub/Pieces 1540"];
const DAMAGED_CATALOG: &str = "the catalog is damaged, so files may be missing from any folder";

fn block(number: u64) -> Range<u64> {
    number * 512..(number + 1) * 512
}

/// `None` without the peer. hfsutils keeps the current volume in its home folder.
fn run(folder: &Path, words: &[&str]) -> Option<()> {
    let output = peers::run(Command::new(words[0]).args(&words[1..]).current_dir(folder).env("HOME", folder))?;
    assert!(output.status.success(), "{output:?}");
    Some(())
}

#[test]
fn mfs_follows_its_map() {
    let contents = read("a.img", mfs());
    assert_eq!(paths(&contents), ON_MFS);
    assert_eq!(extract(&contents, "App").0, [&[b'1'; 1024][..], b"222222"].concat());
    assert_eq!(facts(&contents, "App.rsrc"), "APPL SPEC, 1984-01-24 10:00:00");
    assert_eq!(owner(&contents, block(3)), "in the master directory block");
    assert_eq!(field(&contents, block(2), "Allocation block").link, Some(Link::Byte(20 * 512)));
}

#[test]
fn a_bad_mfs_block_loses_only_what_it_holds() {
    assert_eq!(paths(&damaged_at("a.img", mfs(), 4 * 512)), ON_MFS[2..]);
    let without_a_map = damaged_at("a.img", mfs(), 2 * 512);
    assert_eq!(paths(&without_a_map), ON_MFS);
    assert_eq!(warnings(&without_a_map), ["the record of where /App lies is broken or damaged"]);
}

#[test]
fn hfs_follows_its_extents_file_and_no_fork_takes_a_name() {
    let contents = read("a.img", hfs());
    assert_eq!(paths(&contents), ON_HFS);
    assert!(warnings(&contents).is_empty());
    assert_eq!(extract(&contents, "Sub/Pieces").0, [&[b'1'; 512][..], &[b'2'; 512], &[b'3'; 512], b"4444"].concat());
    assert_eq!(extract(&contents, "App.rsrc").0, b"own");
    let expected = [
        (1, "in the boot blocks"),
        (2, "in the master directory block"),
        (3, "in the bitmap"),
        (5, "in the extents file"),
        (9, "in the catalog"),
        (21, "in the blocks in use by no listed file"),
        (40, "in free space, outside any file"),
        (1598, "in the copy of the master directory block"),
    ];
    for (number, words) in expected {
        assert_eq!(owner(&contents, block(number)), words);
    }
    assert_eq!(field(&contents, block(8), "Next node").link, Some(Link::Byte(9 * 512)));
    assert_eq!(field(&contents, block(10), "Data fork").link, Some(Link::Byte(20 * 512)));
}

#[test]
fn a_bad_hfs_node_loses_only_its_own_records() {
    let damaged = |block: usize| damaged_at("a.img", hfs(), block * 512);
    assert_eq!(paths(&damaged(2)), ON_HFS);
    assert_eq!(paths(&damaged(8)), ON_HFS[3..]);
    // The folder's thread stands in for its record.
    assert_eq!(paths(&damaged(9)), ON_HFS);
    assert_eq!(warnings(&damaged(9)), [DAMAGED_CATALOG]);
    assert_eq!(extract(&damaged(5), "Sub/Pieces").1.broken, ["/Sub/Pieces"]);
}

#[test]
fn hfs_leaves_or_folders_that_loop_end_with_a_warning() {
    let mut image = hfs();
    image[10 * 512 + 3] = 2;
    let contents = read("a.img", image);
    assert_eq!(paths(&contents), ON_HFS);
    assert_eq!(warnings(&contents), [DAMAGED_CATALOG]);

    let mut image = hfs();
    // The folder lies in itself.
    image[9 * 512 + 14 + 5] = 18;
    assert_eq!(warnings(&read("a.img", image)), ["the root does not lead to 1 folder"]);
}

#[test]
fn each_partition_of_a_disc_is_listed() {
    for block_size in [512, 2048] {
        let partitions = [("Apple_Driver43", &[0; 2048][..]), ("Apple_HFS", &hfs()), ("Apple_PRODOS", &prodos())];
        let contents = read("a.iso", partitioned(block_size, &partitions));
        let volumes: Vec<_> = contents.volumes().iter().map(|volume| contents.volume_in_words(volume)).collect();
        assert_eq!(volumes, ["ProDOS \"SPECIMEN\" at 433: 5 files", "HFS \"Specimen\" at 33: 4 files"]);
        assert_eq!(extract(&contents, "[HFS]/App").0, b"data");
        assert_eq!(owner(&contents, block(block_size as u64 / 512)), "in the partition map");
        assert_eq!(owner(&contents, block(32 * 4)), "in the driver partition");
    }
}

#[test]
fn the_map_of_the_macintosh_plus_is_read() {
    let mut image = partitioned(512, &[("", &hfs())]);
    image[512..][..16].copy_from_slice(b"TS\0\0\0\x80\0\0\x06\x40TFS1\0\0");
    assert_eq!(paths(&read("a.iso", image)), ON_HFS);
}

#[test]
fn files_whose_folder_and_thread_are_lost_are_still_listed() {
    let mut image = hfs();
    // A key of no length deletes its record.
    image[9 * 512 + 14] = 0;
    image[10 * 512 + 14] = 0;
    assert_eq!(paths(&read("a.img", image))[3..], ["/[Folder 18]/ 0", "/[Folder 18]/Pieces 1540"]);
}

#[test]
fn a_disc_that_is_cut_short_has_missing_sectors() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.iso");
    let second_is_lost = partitioned(512, &[("Apple_PRODOS", &prodos().repeat(4)), ("Apple_HFS", &hfs())]);
    for whole in [hfs(), partitioned(512, &[("Apple_HFS", &hfs())]), second_is_lost] {
        fs::write(&path, &whole[..250 * 2048]).unwrap();
        let Image::Disc(disc) = crate::open(&path, &Progress::new()).unwrap() else { panic!("no disc") };
        assert_eq!(disc.span().end.0 as usize, whole.len() / 2048);
        assert!(disc.sector(crate::optical::Lba(250)).unwrap().is_missing());
    }
}

#[test]
fn hfs_plus_is_named() {
    let mut wrapper = hfs();
    wrapper[1024 + 124..][..6].copy_from_slice(b"H+\0\x40\x01\0");
    let mut alone = vec![0; 409_600];
    alone[1024..][..4].copy_from_slice(b"H+\0\x04");
    alone[1024 + 40..][..8].copy_from_slice(&[0, 0, 0x10, 0, 0, 0, 0, 100]);
    for image in [wrapper, alone] {
        let contents = read("a.iso", image);
        assert_eq!(warnings(&contents), ["the volume is HFS Plus, whose files are not read"]);
        assert_eq!(owner(&contents, block(100)), "in the HFS Plus volume");
    }
}

#[test]
fn what_hfsutils_wrote_is_read_back() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let payload = noise(2, 100_000);
    fs::write(folder.join("large"), &payload).unwrap();
    fs::write(folder.join("small"), &payload[..10]).unwrap();
    fs::write(folder.join("a.img"), vec![0; 819_200]).unwrap();
    let Some(()) = run(folder, &["hformat", "-l", "Peer", "a.img"]) else { return };
    run(folder, &["hmkdir", ":Deep"]);
    run(folder, &["hcopy", "-r", "large", ":Deep:In/Out"]);
    // Enough for a catalog of several levels.
    for number in 0..30 {
        run(folder, &["hcopy", "-r", "small", &format!(":{number}")]);
    }
    run(folder, &["hattrib", "-t", "TEXT", "-c", "ttxt", ":7"]);
    let contents = read("a.img", fs::read(folder.join("a.img")).unwrap());
    assert_eq!(contents.volume_in_words(contents.main().unwrap()), "HFS \"Peer\": 31 files");
    assert!(warnings(&contents).is_empty() && extract(&contents, "Deep/In_Out").0 == payload);
    assert!(facts(&contents, "7").starts_with("TEXT ttxt, "));
}

#[test]
fn a_hybrid_by_genisoimage_shares_its_files_without_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::create_dir(folder.join("in")).unwrap();
    fs::write(folder.join("in/one"), "shared").unwrap();
    let Some(()) = run(folder, &["genisoimage", "-hfs", "-part", "-no-desktop", "-o", "a.iso", "in"]) else { return };
    let contents = read("a.iso", fs::read(folder.join("a.iso")).unwrap());
    assert_eq!(paths(&contents), ["/ONE 6", "/[HFS]/ 0", "/[HFS]/one 6"]);
    assert_eq!(warnings(&contents), [""; 0]);
    assert_eq!(extract(&contents, "[HFS]/one").0, b"shared");
    let volume = contents.main().unwrap();
    let shared = volume.entry(volume.find("ONE").unwrap()).ranges().next().unwrap();
    assert_eq!(volume.paths_in(&shared, 9), ["/ONE", "/[HFS]/one"]);
    assert_eq!(owner(&contents, shared.clone()), "in ONE");

    // The catalog follows the files.
    let mut cut = fs::read(folder.join("a.iso")).unwrap();
    cut.truncate(shared.end.next_multiple_of(2048) as usize);
    assert!(warnings(&read("a.iso", cut)).contains(&format!("in [HFS], {DAMAGED_CATALOG}")));
}
