//! A first reading of averaged flux as free runs. It gives the channel, and the cells in which marks are sought.

use std::ops::{Range, RangeInclusive};

use super::average::Observation;
use super::channel::Channel;
use super::grammar::Grammar;
use super::lattice::{Transition, cells_of};
use super::search::{self, Flux};
use crate::floppy::Bits;

/// The peak shifts from which learning starts, as [`Channel::new`] takes them.
const CROWDINGS: [f32; 3] = [0.0, 0.35, 0.7];
/// The pieces on which each guess is tried, and the observations in each.
const SAMPLE_PIECES: usize = 4;
const PIECE: usize = 128;
/// With a likelihood above this for each observation, as a logarithm, no other crowding can do better.
const CLEAR_FIT: f32 = 0.35;
/// The cells that a silence between two pieces may stand for.
const MAX_SILENT_CELLS: f64 = 100_000.0;

/// A cell time and a family of runs that the flux may have.
#[derive(Clone, Debug)]
pub(super) struct Guess {
    pub cells_per_turn: f64,
    pub runs: RangeInclusive<usize>,
}

/// A stretch of averaged flux, with what it shows of itself.
pub(super) struct Survey {
    pub flux: Flux,
    pub cells_per_turn: f64,
    pub channel: Channel,
    pub transitions: Vec<Transition>,
    pub bits: Bits,
    /// Before each observation and after the last, the logarithm of the likelihood so far.
    log_likelihoods: Vec<f64>,
}

/// The likeliest free runs through some observations.
#[derive(Default)]
struct FreeReading {
    transitions: Vec<Transition>,
    /// After each observation.
    log_likelihoods: Vec<f64>,
}

/// A channel, and how well it explains the sample.
struct Trial {
    channel: Channel,
    /// The logarithm of the likelihood, for each observation.
    fit: f32,
}

impl Survey {
    /// With the best of `guesses`. The times of `observations` are in turns.
    pub fn of(observations: &[Observation], guesses: &[Guess]) -> Option<Self> {
        let mut trials = Vec::new();
        for guess in guesses {
            let flux = Flux {
                times: observations.iter().map(|observed| observed.time * guess.cells_per_turn).collect(),
                supports: observations.iter().map(|observed| observed.support).collect(),
            };
            let trial = Trial::best(&flux, &guess.runs)?;
            // Densities for each cell compare only once they are for each turn.
            let fit = f64::from(trial.fit) + guess.cells_per_turn.ln();
            trials.push((fit, flux, trial.channel, guess.cells_per_turn));
        }
        let (_, flux, channel, cells_per_turn) = trials.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let reading = FreeReading::of(&flux, &channel, std::iter::once(0..flux.times.len()));
        Some(Self {
            channel: channel.learned(&reading.transitions, &flux.times),
            bits: cells_of(&reading.transitions),
            log_likelihoods: [&[0.0][..], &reading.log_likelihoods].concat(),
            transitions: reading.transitions,
            flux,
            cells_per_turn,
        })
    }

    /// The logarithm of the likelihood of `observations` as free runs.
    pub fn log_likelihood(&self, observations: Range<usize>) -> f32 {
        (self.log_likelihoods[observations.end] - self.log_likelihoods[observations.start]) as f32
    }

    pub fn transitions_in(&self, cells: Range<usize>) -> &[Transition] {
        let index_of = |cell: usize| self.transitions.partition_point(|transition| transition.cell < cell);
        &self.transitions[index_of(cells.start)..index_of(cells.end)]
    }

    /// The cell at this angle, or the nearest end.
    pub fn cell_at(&self, turns: f64) -> usize {
        let observation = self.flux.times.partition_point(|&time| time < turns * self.cells_per_turn);
        let is_later = |transition: &&Transition| transition.source.is_some_and(|source| source >= observation);
        self.transitions.iter().find(is_later).map_or(self.bits.len(), |transition| transition.cell)
    }

    pub fn turns_of(&self, observation: usize) -> f64 {
        self.flux.times[observation] / self.cells_per_turn
    }

    /// Whether `cells` show a defect: heavy noise, an unlawful run, or a transition that was dropped, lost or unsteady.
    pub fn is_flawed(&self, cells: Range<usize>) -> bool {
        self.transitions_in(cells).array_windows().any(|[one, next]| {
            let is_steady = one.source.is_some_and(|source| self.flux.supports[source] >= 1.0);
            let is_next = one.source.map(|source| source + 1) == next.source;
            one.is_disturbed || !is_steady || !is_next || !self.channel.runs.contains(&(next.cell - one.cell))
        })
    }
}

impl Trial {
    fn best(flux: &Flux, runs: &RangeInclusive<usize>) -> Option<Self> {
        let stride = (flux.times.len() / SAMPLE_PIECES).max(PIECE);
        let starts = ((stride - PIECE) / 2..flux.times.len().checked_sub(PIECE)?).step_by(stride);
        let sample = starts.map(|start| start..start + PIECE);
        let mut best = None::<Self>;
        for crowding in CROWDINGS {
            let channel = Channel::new(runs.clone(), crowding);
            let first = FreeReading::of(flux, &channel, sample.clone());
            let channel = channel.learned(&first.transitions, &flux.times);
            let second = FreeReading::of(flux, &channel, sample.clone());
            let fit = (second.log_likelihoods.last()? / second.log_likelihoods.len() as f64) as f32;
            if best.as_ref().is_none_or(|best| fit > best.fit) {
                best = Some(Self { channel: channel.learned(&second.transitions, &flux.times), fit });
            }
            if fit > CLEAR_FIT {
                break;
            }
        }
        best
    }
}

impl FreeReading {
    fn of(flux: &Flux, channel: &Channel, pieces: impl IntoIterator<Item = Range<usize>>) -> Self {
        let grammar = Grammar::free(&channel.runs);
        let mut reading = Self::default();
        for Range { mut start, end } in pieces {
            while start < end {
                start = reading.read_on(&grammar, flux, channel, start..end);
            }
        }
        reading
    }

    /// Adds as much of `observations` as one search follows, and returns the first that is left.
    fn read_on(&mut self, grammar: &Grammar, flux: &Flux, channel: &Channel, observations: Range<usize>) -> usize {
        let so_far = self.log_likelihoods.last().copied().unwrap_or(0.0);
        let Some(lattice) = search::free(grammar, channel, flux, observations.clone()) else {
            self.log_likelihoods.push(so_far);
            return observations.start + 1;
        };
        let first_cell = self.cell_of(flux, channel, observations.start);
        let mut transitions = lattice.transitions(&lattice.best());
        transitions.pop();
        for (index, transition) in transitions.into_iter().enumerate() {
            self.transitions.push(Transition {
                cell: first_cell + transition.cell,
                is_restart: index == 0,
                ..transition
            });
        }
        self.log_likelihoods.extend(lattice.log_likelihoods.iter().map(|&more| so_far + f64::from(more)));
        lattice.observations().end
    }

    /// Where a reading that starts afresh with `observation` joins on.
    fn cell_of(&self, flux: &Flux, channel: &Channel, observation: usize) -> usize {
        let Some(last) = self.transitions.last() else { return 0 };
        let silence = flux.times[observation] - flux.times[observation - 1];
        last.cell + (silence / f64::from(channel.period)).round().clamp(1.0, MAX_SILENT_CELLS) as usize
    }
}
