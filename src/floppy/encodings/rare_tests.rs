//! The rarer encodings, from our own writers and from floptool's.

use std::fs;
use std::process::Command;

use fastrand::Rng;

use crate::Progress;
use crate::floppy::testing::{STEADY, capture, cells, content, converted, disk_of, good_on, standard_track, verify};
use crate::floppy::{Capture, Encoding, SectorId, Status};

fn rare() -> impl Iterator<Item = Encoding> {
    Encoding::KNOWN.iter().copied().filter(|encoding| encoding.is_rare())
}

#[test]
fn each_is_found_in_flux_and_gives_every_sector() {
    let mut random = Rng::with_seed(13);
    for encoding in rare() {
        let disk = disk_of((0..2).map(|cylinder| vec![capture(&cells(encoding, cylinder), STEADY, 2, &mut random)]));
        assert_eq!(disk.survey().encoding, Some(encoding));
        assert_eq!(good_on(&disk, 1), usize::from(encoding.zone(1).unwrap().sectors), "{encoding:?}");
    }
}

#[test]
fn a_bad_sector_is_the_only_one_and_keeps_its_number() {
    for encoding in rare() {
        let mut track = standard_track(encoding, 1, 0);
        track.sectors[4].status = Status::BadData;
        // What follows zeros in a bad sector's data must not be taken for another sector.
        track.sectors[4].data[..44].copy_from_slice(&[&[0; 20][..], &[0xFB, 0xFB], &[0; 19], &[0xFF, 1, 9]].concat());
        let disk = disk_of([cells(encoding, 0), track.to_cells().0]);
        let bad: Vec<_> = disk.decoded(1).sectors.iter().filter(|sector| !sector.is_good()).collect();
        assert_eq!(Vec::from_iter(bad.iter().map(|sector| sector.stored.id)), [track.sectors[4].id], "{encoding:?}");
    }
}

#[test]
fn the_holes_of_a_hard_sectored_disk_number_its_sectors() {
    let turns = capture(&cells(Encoding::NorthStarMfm, 0), STEADY, 3, &mut Rng::with_seed(1));
    let pitch = turns.indexes[1] / 10;
    // The capture starts at the hole of sector 3, and the index hole lies midway before that of sector 0.
    let mut skipped = 0;
    let mut intervals = turns.intervals.iter().copied();
    while skipped < 3 * pitch {
        skipped += u64::from(intervals.next().unwrap());
    }
    let mut indexes: Vec<_> = (0..27).map(|hole| hole * pitch).chain([pitch * 13 / 2, pitch * 33 / 2]).collect();
    indexes.sort_unstable();
    let disk = disk_of([vec![Capture { intervals: intervals.collect(), indexes, ..turns }]]);
    assert_eq!(good_on(&disk, 0), 10);
}

#[test]
fn without_index_pulses_no_north_star_sector_is_given_a_number() {
    let turns = capture(&cells(Encoding::NorthStarFm, 0), STEADY, 2, &mut Rng::with_seed(1));
    assert_eq!(good_on(&disk_of([vec![Capture { indexes: Vec::new(), ..turns }]]), 0), 0);
}

#[test]
fn what_floptool_encodes_is_read_back() {
    for (format, encoding, bytes) in
        [("victor9k", Encoding::VictorGcr, 1224 * 512), ("mds2", Encoding::IntelM2fm, 512_512)]
    {
        let folder = tempfile::tempdir().unwrap();
        let image = content(SectorId::default(), bytes);
        fs::write(folder.path().join("a.img"), &image).unwrap();
        let mut command = Command::new("floptool");
        command.args(["flopconvert", format, "mfi", "a.img", "a.mfi"]).current_dir(&folder);
        let Some(output) = crate::dev::peers::run(&mut command) else { return };
        assert!(output.status.success(), "{output:?}");
        let crate::Image::Floppy(disk) = crate::open(folder.path().join("a.mfi"), &Progress::new()).unwrap() else {
            panic!()
        };
        assert_eq!(disk.survey().encoding, Some(encoding));
        assert_eq!(verify(&disk).findings().len(), 0, "{format}");
        assert!(converted(&disk, "b.img") == image, "{format}");
    }
}
