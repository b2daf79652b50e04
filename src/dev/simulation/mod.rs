//! Worn flux whose true sectors are known, made from a seed, for tests and for `benches/recovery`.

mod medium;
#[cfg(test)]
mod tests;
mod wear;

use std::ops::Range;

use fastrand::Rng;
use medium::Medium;
pub(crate) use wear::Amounts;
pub use wear::Wear;

use crate::floppy::formats::scp;
use crate::floppy::model::geometry::TURN_NS;
use crate::floppy::model::track::GENERATED_TICK_NS;
use crate::floppy::sample::standard::standard_track;
use crate::floppy::writers::circle::FluxTurn;
use crate::floppy::{Disk, Encoding, Status, TrackNumber};

pub const ENCODINGS: [Encoding; 7] = Encoding::COMMON;
/// So many tracks lie in the first zone of every encoding.
pub const MAX_TRACKS: u8 = 16;
const SIDES: usize = 2;
const NOISE_TICKS: Range<u32> = 80..320;

/// The first tracks of a disk's front, with random bytes in every sector.
pub struct WornDisk {
    media: Vec<Medium>,
    sectors: Vec<TrueSector>,
    capture_seed: u64,
}

/// A sector as it was written, before any wear.
pub struct TrueSector {
    /// As the machine numbers it.
    pub track: u8,
    pub number: u8,
    pub data: Vec<u8>,
}

/// The sectors that a decoder counts good.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Score {
    pub right: usize,
    pub wrong: usize,
}

impl Score {
    pub fn count(&mut self, sector: &TrueSector, read: &[u8]) {
        if read == sector.data {
            self.right += 1;
        } else {
            self.wrong += 1;
        }
    }
}

impl WornDisk {
    /// It has at least one track, and at most [`MAX_TRACKS`].
    pub fn new(encoding: Encoding, wear: Wear, tracks: u8, seed: u64) -> Self {
        Self::with_amounts(encoding, wear.amounts(encoding), tracks, seed)
    }

    pub(crate) fn with_amounts(encoding: Encoding, amounts: Amounts, tracks: u8, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut disk = Self { media: Vec::new(), sectors: Vec::new(), capture_seed: random.u64(..) };
        for cylinder in 0..tracks.clamp(1, MAX_TRACKS) {
            let mut track = standard_track(encoding, cylinder, 0);
            for sector in &mut track.sectors {
                random.fill(&mut sector.data);
                let data = sector.data.clone();
                disk.sectors.push(TrueSector { track: sector.id.cylinder, number: sector.id.number, data });
            }
            disk.media.push(Medium::new(&track, amounts, &mut random));
        }
        disk
    }

    /// By track, then by number.
    pub fn sectors(&self) -> &[TrueSector] {
        &self.sectors
    }

    /// An SCP file. Captures with different numbers share the wear of the medium, and nothing else.
    pub fn capture(&self, number: u64) -> Vec<u8> {
        let mut random = Rng::with_seed(self.capture_seed.wrapping_add(number));
        let slots = (0..).step_by(SIDES);
        let placed: Vec<_> = slots.zip(self.media.iter().map(|medium| medium.read(&mut random))).collect();
        scp::of_turns(&placed).expect("a few tracks fit in an SCP file")
    }

    /// For a `disk` that was opened from one of the captures, and verified.
    pub fn score(&self, disk: &Disk) -> Score {
        let mut score = Score::default();
        for sector in &self.sectors {
            if let Ok(read) = disk.read_sector(TrackNumber::new(sector.track), 0, sector.number)
                && read.status == Status::Good
            {
                score.count(sector, &read.data);
            }
        }
        score
    }

    /// The sectors that the first attempt at `disk` reads in no revolution.
    pub fn failed_at_first(&self, disk: &Disk) -> usize {
        let found = (0..disk.tracks().len()).flat_map(|track| disk.decoded(track).sectors.iter());
        let easy = found.filter(|sector| sector.is_good() && !sector.is_recovered());
        self.sectors.len().saturating_sub(easy.count())
    }
}

/// An SCP file of both sides of a disk on which nothing was ever written. It has 1 to 80 cylinders.
pub fn noise(cylinders: u8, seed: u64) -> Vec<u8> {
    let mut random = Rng::with_seed(seed);
    let mut placed = Vec::new();
    for slot in 0..usize::from(cylinders.clamp(1, 80)) * SIDES {
        placed.push((slot, (0..Amounts::UNWORN.revolutions).map(|_| noise_turn(&mut random)).collect()));
    }
    scp::of_turns(&placed).expect("a disk of noise fits in an SCP file")
}

fn noise_turn(random: &mut Rng) -> FluxTurn {
    let mut turn = FluxTurn { duration: 0, intervals: Vec::new() };
    while f64::from(turn.duration) * GENERATED_TICK_NS < TURN_NS {
        let interval = random.u32(NOISE_TICKS);
        turn.duration += interval;
        turn.intervals.push(interval);
    }
    turn
}
