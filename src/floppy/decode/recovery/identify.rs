//! The cell time and the encoding of a track on which the first decoder found no address.

use std::ops::{Range, RangeInclusive};

use super::cell_time::cell_times;
use super::reads::{Revolutions, Source, averaged};
use super::survey::{Guess, Survey};
use super::trouble::CLEAN_FIT;
use crate::floppy::decode::detect::{self, Clocking};
use crate::floppy::decode::{Decoded, Hints, Probe, Signal, scan_to_end};
use crate::floppy::{Capture, Content};

/// In turns. Each has room for an address, however large the sectors are.
const SAMPLES: [Range<f64>; 4] = [0.05..0.3, 0.3..0.55, 0.55..0.8, 0.8..1.05];
/// Those of GCR, of FM and of MFM.
const RUN_FAMILIES: [RangeInclusive<usize>; 3] = [1..=3, 1..=2, 2..=4];
/// MFM that is mostly zeros fits FM at twice the cell time as well, so the second best is tried too.
const MAX_FAMILIES: usize = 2;

/// What a sample of the averaged flux shows.
struct Identity {
    clocking: Clocking,
    probe: Probe,
}

/// As [`probe`](crate::floppy::decode::probe), for flux in which that finds nothing.
pub(crate) fn probe_worn(content: &Content, hints: Hints) -> Option<Probe> {
    let Content::Flux(_) = content else { return None };
    let decoded = Decoded::of(content, hints);
    SAMPLES.iter().find_map(|turns| decoded.identify(turns, hints)).map(|identity| identity.probe)
}

impl Decoded {
    pub(super) fn longest_capture(&self) -> Option<&Capture> {
        let Signal::Flux(captures) = &self.signal else { return None };
        captures.iter().max_by_key(|capture| capture.intervals.len())
    }

    /// How to read the track. Where the disk's encoding is known, a cell time like the neighbours' is enough.
    pub(super) fn worn_clocking(&self, hints: Hints) -> Option<Clocking> {
        match hints.encoding {
            Some(encoding) if encoding.is_rare() => None,
            Some(encoding) => {
                let cell_ns = *self.worn_cell_times(hints).first()?;
                Some(Clocking { cell_ns, fit: self.fit, dialects: hints.dialects_of(encoding) })
            }
            None => self.identify(&SAMPLES[0], hints).map(|identity| identity.clocking),
        }
    }

    /// None for noise, and for flux so clean that the first decoder would have found its sectors.
    fn worn_cell_times(&self, hints: Hints) -> Vec<f64> {
        let capture = self.longest_capture().filter(|_| self.fit <= CLEAN_FIT);
        capture.map_or(Vec::new(), |capture| cell_times(capture, hints.cell_ns))
    }

    /// Each cell time with each family of runs in which the mean interval can then lie.
    fn guesses(&self, hints: Hints) -> Vec<Guess> {
        let Some(capture) = self.longest_capture() else { return Vec::new() };
        let mut guesses = Vec::new();
        for cell_ns in self.worn_cell_times(hints) {
            let mean_run = capture.duration_ns() / capture.intervals.len() as f64 / cell_ns;
            for runs in RUN_FAMILIES {
                if (*runs.start() as f64..*runs.end() as f64).contains(&mean_run) {
                    guesses.push(Guess { cells_per_turn: self.turn_ns() / cell_ns, runs });
                }
            }
        }
        guesses
    }

    fn identify(&self, turns: &Range<f64>, hints: Hints) -> Option<Identity> {
        let mut guesses = self.guesses(hints);
        if guesses.is_empty() {
            return None;
        }
        let reads = Revolutions::of(&[Source { decoded: self, offset: 0.0 }]).reads(turns);
        let observations = averaged(&reads, turns);
        for _ in 0..MAX_FAMILIES {
            let survey = Survey::of(&observations, &guesses)?;
            let cell_ns = self.turn_ns() / survey.cells_per_turn * f64::from(survey.channel.period);
            let dialects = detect::dialects(&survey.bits, hints);
            let readings = scan_to_end(&dialects, &survey.bits, 0..survey.bits.len());
            if let Some(probe) = Probe::of_readings(&readings, cell_ns) {
                return Some(Identity { clocking: Clocking { cell_ns, fit: self.fit, dialects }, probe });
            }
            guesses.retain(|guess| guess.runs != survey.channel.runs);
        }
        None
    }
}
