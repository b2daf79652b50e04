//! The second decoder, for the sectors that the first one fails.
//!
//! It averages the revolutions of a troubled stretch, learns the track's noise and peak shift, finds marks by their
//! timing, and searches each field's lawful words. Readings are ranked by their likelihood before any checksum is asked,
//! and [`rule`] says which may count as good.

mod align;
mod average;
mod believed;
mod cell_time;
mod channel;
mod clock;
mod fields;
mod grammar;
mod identify;
mod lattice;
mod marks;
mod overlay;
mod reads;
mod rule;
mod search;
mod sectors;
mod survey;
#[cfg(test)]
mod tests;
mod trouble;

use std::ops::Range;

pub(crate) use believed::{ProbableReading, Recovery};
pub(crate) use identify::probe_worn;
pub(crate) use overlay::{Correction, Overlay, RevolutionFlux};
use reads::{Revolutions, Source};
pub(super) use rule::is_short;
use sectors::WornStretch;
use survey::Guess;
use trouble::Trouble;

use super::{Decoded, Hints, Signal};
use crate::floppy::model::survey::median;

/// Turns before and after a stretch, in which the revolutions fall into step.
const MARGIN: f64 = 0.012;
/// Fewer addresses than this may have passed by chance, in the wrong encoding and at the wrong cell time.
const MIN_CLOCKING_ADDRESSES: usize = 3;

impl Decoded {
    /// The track with what the second decoder makes of it, unless that is nothing.
    pub fn recovered(&self, hints: Hints) -> Option<Self> {
        self.recovered_with(&[], hints)
    }

    /// As [`recovered`](Self::recovered), with the revolutions of `others` too, which are captures of the same track.
    pub fn recovered_with(&self, others: &[&Self], hints: Hints) -> Option<Self> {
        let Signal::Flux(captures) = &self.signal else { return None };
        let cylinder = hints.cylinder?;
        let addresses = self.sectors.iter().filter(|sector| sector.has_address()).count();
        let is_edited = hints.clock_ns.is_some() || self.sectors.iter().any(|sector| sector.edited.is_some());
        let is_clocked = is_edited || addresses >= MIN_CLOCKING_ADDRESSES || self.good_sectors().next().is_some();
        match (!is_clocked).then(|| self.worn_clocking(hints)).flatten() {
            Some(clocking) => {
                let reclocked = Self::of_clocked(captures.clone(), clocking, hints);
                reclocked.with_recovered_sectors(others, cylinder)
            }
            None if addresses > 0 => self.with_recovered_sectors(others, cylinder),
            None => None,
        }
    }

    fn with_recovered_sectors(&self, others: &[&Self], cylinder: u8) -> Option<Self> {
        let encoding = self.encoding.or(self.dialects.first().map(|dialect| dialect.encoding))?;
        let trouble = Trouble::of(self);
        let stretches = trouble.stretches(cylinder);
        if stretches.is_empty() || encoding.is_rare() {
            return None;
        }
        let mut cell_times = cell_time::cell_times(self.longest_capture()?, Some(self.cell_ns));
        cell_times.truncate(1);
        let cell_ns = cell_times.first().unwrap_or(&self.cell_ns);
        let guess = Guess { cells_per_turn: self.turn_ns() / cell_ns, runs: encoding.codec().runs.clone() };

        let mut sources = vec![Source { decoded: self, offset: 0.0 }];
        sources.extend(others.iter().map(|&decoded| Source { decoded, offset: self.offset_from(decoded) }));
        let revolutions = Revolutions::of(&sources);
        let mut sectors = self.sectors.clone();
        let mut has_changed = false;
        for Range { start, end } in stretches {
            let turns = start - MARGIN..end + MARGIN;
            let Some(stretch) = WornStretch::new(&revolutions, turns, &guess) else { continue };
            has_changed |= stretch.improve(&mut sectors, &self.dialects, &trouble);
        }
        sectors.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
        has_changed.then(|| self.with_sectors(sectors))
    }

    /// What to add to the angles of `other` for its sectors to lie where ours do. Each drive has its own index.
    fn offset_from(&self, other: &Self) -> f64 {
        let addressed = self.sectors.iter().filter(|sector| sector.has_address());
        let offsets =
            Vec::from_iter(addressed.filter_map(|ours| Some(ours.span.start - other.twin_of(ours)?.span.start)));
        let first = offsets.first().map_or(0.0, |&offset| f64::from(offset));
        let around_first = offsets.iter().map(|&offset| (f64::from(offset) - first + 0.5).rem_euclid(1.0) - 0.5);
        first + median(around_first).unwrap_or(0.0)
    }
}
