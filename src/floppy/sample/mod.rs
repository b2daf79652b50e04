//! Floppies to try the program on, made by our own encoder.

pub(crate) mod amstrad;
pub(crate) mod apple;
#[cfg(any(test, fuzzing))]
pub(super) mod atari;
#[cfg(any(test, fuzzing))]
pub(super) mod cell_specimens;
#[cfg(any(test, fuzzing))]
pub(super) mod machine_specimens;
#[cfg(any(test, fuzzing))]
pub(super) mod packed_specimens;
#[cfg(any(test, fuzzing))]
pub(super) mod packers;
#[cfg(any(test, fuzzing))]
pub(crate) mod sector_lists;
#[cfg(any(test, fuzzing))]
pub(super) mod specimens;
pub(crate) mod standard;

use std::f64::consts::TAU;
use std::ops::Range;

use fastrand::Rng;
use rayon::prelude::*;

#[cfg(any(test, fuzzing))]
pub(crate) use specimens::specimens;

use super::model::track::GENERATED_TICK_NS;
use super::{Capture, Cells, Disk, DiskParts, Encoding, Position, SectorId, SectorTrack, StoredSector, Track};
use crate::source::Provenance;

const REVOLUTIONS: usize = 3;
/// The cylinder, counted from 0, with a sector that no revolution reads.
const SCRATCHED: u8 = 9;
/// The cylinder with a speck of dust in one revolution.
const DUSTY: u8 = 14;
/// The cylinder with a weak area after its last sector.
const WEAK: u8 = 24;

/// Three revolutions of flux from a Commodore 1541 disk, with a drive's jitter and wow. Track 10 has a bad sector,
/// track 15 one that only some revolutions read, and track 25 a weak area.
pub fn disk() -> Disk {
    disk_named("Sample floppy", 35, track)
}

/// One side, whose tracks are made on all cores.
fn disk_named(name: &str, cylinders: u8, track: impl Fn(u8) -> Track + Send + Sync) -> Disk {
    let provenance = Provenance { path: name.into(), format: "sample", ..Provenance::default() };
    let parts = DiskParts { tracks: (0..cylinders).into_par_iter().map(track).collect(), ..DiskParts::default() };
    Disk::assemble(provenance, parts, None)
}

/// As a sound drive reads `cells`.
fn captured(cylinder: u8, cells: &Cells) -> Track {
    let mut random = Rng::with_seed(cylinder.into());
    let drive = Drive { speed: 1.0, wow: 0.006, jitter_ns: cells.cell_ns * 0.03 };
    let revolutions: Vec<_> = (0..REVOLUTIONS).map(|_| drive.read(cells, 0.0..0.0, &mut random)).collect();
    Track::new(Position::new(cylinder, 0), Capture::of_revolutions(GENERATED_TICK_NS, &revolutions))
}

fn track(cylinder: u8) -> Track {
    let encoding = Encoding::CommodoreGcr;
    let mut random = Rng::with_seed(cylinder.into());
    let zone = encoding.nearest_zone(cylinder, 0);
    let sector = |number| {
        let text = format!("SECTORSCOPE SAMPLE: TRACK {}, SECTOR {number}. ", cylinder + 1);
        let mut data: Vec<_> = text.bytes().cycle().take(256).collect();
        match cylinder {
            4..=12 | 19..=22 => random.fill(&mut data[text.len()..]),
            27.. => data[text.len()..].fill(1),
            _ => {}
        }
        StoredSector::new(
            SectorId { cylinder: cylinder + 1, head: 0, number, detail: u16::from_be_bytes(*b"SS") },
            data,
        )
    };
    // Sectors close together leave room for the weak area.
    let cells = if cylinder == WEAK { zone.cells - 1400 } else { zone.cells };
    let (mut cells, _) =
        SectorTrack::new(encoding, zone.cell_ns, cells, (0..zone.sectors).map(sector).collect()).to_cells();
    cells.bits = cells.bits.lengthened(cells.bits.len() - 8, zone.cells);
    let noise = |revolution: usize| match cylinder {
        SCRATCHED => 0.300..0.306,
        DUSTY if revolution == 0 => 0.640..0.643,
        WEAK => 0.976..0.996,
        _ => 0.0..0.0,
    };
    let drive = Drive { speed: 1.0, wow: 0.008, jitter_ns: 110.0 };
    let revolutions: Vec<_> =
        (0..REVOLUTIONS).map(|revolution| drive.read(&cells, noise(revolution), &mut random)).collect();
    Track::new(Position::new(cylinder, 0), Capture::of_revolutions(GENERATED_TICK_NS, &revolutions))
}

/// How a drive falls short of the ideal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Drive {
    /// 1 is the right speed.
    pub speed: f64,
    /// By what share the speed wavers.
    pub wow: f64,
    /// The standard deviation of a transition's time.
    pub jitter_ns: f64,
}

impl Drive {
    /// The intervals of one revolution, with random ones during the turns `noise`.
    pub fn read(self, cells: &Cells, noise: Range<f64>, random: &mut Rng) -> Vec<u32> {
        let ideal = cells.to_capture();
        let turn_ns = cells.turn_ns();
        let phase = random.f64();
        let mut times = ideal.times_ns().filter(|ns| !noise.contains(&(ns / turn_ns))).collect::<Vec<_>>();
        let mut ns = noise.start * turn_ns;
        while ns < noise.end * turn_ns {
            times.push(ns);
            ns += cells.cell_ns * (0.7 + 3.6 * random.f64());
        }
        times.sort_by(f64::total_cmp);
        // The time after the last transition belongs to the interval across the index.
        let rest = turn_ns - times.last().copied().unwrap_or(turn_ns);
        let mut last = 0;
        let swing = self.wow * turn_ns / (2.0 * TAU);
        let wander = |ns: f64| swing * f64::from((((2.0 * ns / turn_ns + phase) * TAU) as f32).sin());
        let interval = |ns: f64| {
            // The sum of three even chances is near enough to a bell curve.
            let jitter = 2.0 * (random.f64() + random.f64() + random.f64() - 1.5) * self.jitter_ns;
            let tick = (((rest + ns + wander(ns) - wander(0.0)) / self.speed + jitter) / GENERATED_TICK_NS) as u64;
            let ticks = tick.saturating_sub(last).max(1);
            last += ticks;
            ticks as u32
        };
        times.into_iter().map(interval).collect()
    }
}
