//! What the floppy tests share.

use std::path::Path;

use fastrand::Rng;

use super::model::track::GENERATED_TICK_NS;
pub(crate) use super::sample::Drive;
pub(crate) use super::sample::specimens::{content, disk_of, standard_track};
use super::{Capture, Cells, Disk, Encoding, Report, formats};
use crate::Progress;

pub(crate) const STEADY: Drive = Drive { speed: 1.0, wow: 0.005, jitter_ns: 50.0 };

pub(crate) fn cells(encoding: Encoding, cylinder: u8) -> Cells {
    standard_track(encoding, cylinder, 0).to_cells().0
}

/// One side of a whole disk, as bit cells.
pub(crate) fn side(encoding: Encoding) -> Vec<Cells> {
    (0..encoding.cylinder_counts()[0]).map(|cylinder| cells(encoding, cylinder)).collect()
}

pub(crate) fn capture(cells: &Cells, drive: Drive, revolutions: usize, random: &mut Rng) -> Capture {
    let revolutions: Vec<_> = (0..revolutions).map(|_| drive.read(cells, 0.0..0.0, random)).collect();
    Capture::of_revolutions(GENERATED_TICK_NS, &revolutions)
}

pub(crate) fn verify(disk: &Disk) -> Report {
    disk.verify(&Progress::new()).unwrap()
}

pub(crate) fn open(name: &str, bytes: Vec<u8>) -> Disk {
    formats::open_bytes(Path::new(name), bytes).unwrap()
}

pub(crate) fn converted(disk: &Disk, name: &str) -> Vec<u8> {
    disk.convert(Path::new(name), &Progress::new()).unwrap().bytes
}

/// The number of good sectors on a track, each of which must have the content that it was built with.
pub(crate) fn good_on(disk: &Disk, track: usize) -> usize {
    let good = disk.decoded(track).sectors.iter().filter(|sector| sector.is_good());
    good.inspect(|sector| {
        assert!(sector.stored.data == content(sector.stored.id, sector.stored.data.len()), "{:?}", sector.stored.id)
    })
    .count()
}

/// Whether a specimen has so many tracks that decoding and converting it often would slow a test, however small its file.
pub(crate) fn is_long(disk: &Disk) -> bool {
    const MAX_SHORT_TRACKS: usize = 8;
    disk.tracks().len() > MAX_SHORT_TRACKS
}
