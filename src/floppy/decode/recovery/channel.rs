//! What a track does to the transitions that were written on it: peak shift, noise and changes of speed. It is learned
//! from a reading of the track itself. Times are in nominal cells.

use std::ops::RangeInclusive;

use super::clock::{Clock, Wander};
use super::lattice::Transition;

/// Longer runs shift their neighbours as this one does.
const CLASSES: usize = 4;
/// The noise that is assumed before any is learned.
const FIRST_NOISE: f32 = 0.13;
/// The least that is ever assumed: a capture's ticks are not much finer, and a reading must not be too sure.
const MIN_NOISE: f32 = 0.035;
/// Learning leaves out the disturbed transitions, and so sees too little of the variance.
const NOISE_ALLOWANCE: f32 = 1.1;
/// What a disturbance adds to the noise of a code whose shortest run is one cell.
const DISTURBED_NOISE: f32 = 0.3;
/// What is known before counts as this many transitions of each class.
const SHIFT_PRIOR_COUNT: f32 = 3.0;
const NOISE_PRIOR_COUNT: f32 = 40.0;
/// The standard deviations beyond which a transition is hardly a calm one.
const REACH_DEVIATIONS: f32 = 4.0;
/// A longer or shorter cell than these is a pattern in the data that was taken for other runs.
const PERIODS: RangeInclusive<f32> = 0.96..=1.04;
/// The clock takes up part of each error, so the shifts settle only in several rounds.
const ROUNDS: usize = 3;
/// From a drive as steady as a crystal to one whose belt flutters.
const PHASE_WANDERS: [f32; 5] = [1e-6, 2e-5, 1e-4, 5e-4, 2e-3];
const SPEED_WANDERS: [f32; 4] = [1e-8, 1e-7, 1e-6, 1e-5];
/// The transitions on which each of those is tried.
const WANDER_SAMPLE: usize = 2000;

/// A value for each run before a transition and each run after it.
type ByRuns<T> = [[T; CLASSES]; CLASSES];

#[derive(Clone, Debug)]
pub(super) struct Channel {
    /// The runs that the encoding allows.
    pub runs: RangeInclusive<usize>,
    /// The track's mean cell time.
    pub period: f32,
    pub wander: Wander,
    effects: ByRuns<Effect>,
    reach: f32,
}

/// What becomes of a transition between two runs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effect {
    /// How late it comes in the mean.
    pub shift: f32,
    pub variance: f32,
}

/// The errors of one class of transitions.
#[derive(Clone, Copy, Default)]
struct Tally {
    count: f32,
    sum: f32,
    /// Of each square, the part that the clock's own doubt does not explain.
    own_squares: f32,
}

/// How well a channel predicts a reading's calm transitions.
#[derive(Default)]
struct Fit {
    tallies: ByRuns<Tally>,
    squares: f32,
    periods: f32,
}

fn class(run: usize) -> usize {
    run.clamp(1, CLASSES) - 1
}

fn reach_of(effects: &ByRuns<Effect>) -> f32 {
    let reach = |effect: &Effect| effect.shift.abs() + REACH_DEVIATIONS * effect.variance.sqrt();
    effects.as_flattened().iter().map(reach).fold(0.0, f32::max)
}

impl Channel {
    /// A first guess, in which a transition moves away from its nearer neighbour by `crowding` at most.
    pub fn new(runs: RangeInclusive<usize>, crowding: f32) -> Self {
        let shortest = *runs.start() as f32;
        let nearness = |class: usize| shortest / (class as f32 + 1.0).max(shortest);
        let effect = |before: usize, after: usize| Effect {
            shift: crowding * (nearness(before) - nearness(after)),
            variance: FIRST_NOISE.powi(2),
        };
        let effects = std::array::from_fn(|before| std::array::from_fn(|after| effect(before, after)));
        let wander = Wander { phase: PHASE_WANDERS[2], speed: SPEED_WANDERS[2] };
        Self { runs, period: 1.0, wander, reach: reach_of(&effects), effects }
    }

    /// How far from its place a calm transition may come.
    #[inline]
    pub fn reach(&self) -> f32 {
        self.reach
    }

    #[inline]
    pub fn effect(&self, before: usize, after: usize) -> Effect {
        self.effects[class(before)][class(after)]
    }

    /// What a disturbance adds to a transition's variance.
    #[inline]
    pub fn disturbed_variance(&self) -> f32 {
        DISTURBED_NOISE.powi(2) * *self.runs.start() as f32
    }

    /// The channel that best explains how `reading` came to be observed at `times`.
    pub fn learned(mut self, reading: &[Transition], times: &[f64]) -> Self {
        for round in 0..ROUNDS {
            self.adopt(&self.fit(reading, times));
            if round == 0 {
                self.choose_wander(&reading[..reading.len().min(WANDER_SAMPLE)], times);
            }
        }
        self
    }

    fn choose_wander(&mut self, reading: &[Transition], times: &[f64]) {
        let best = |channel: &Self, wanders: &mut dyn Iterator<Item = Wander>| {
            let tried = wanders.map(|wander| (Self { wander, ..channel.clone() }.fit(reading, times).squares, wander));
            tried.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(channel.wander, |(_, wander)| wander)
        };
        self.wander = best(self, &mut PHASE_WANDERS.into_iter().map(|phase| Wander { phase, ..self.wander }));
        self.wander = best(self, &mut SPEED_WANDERS.into_iter().map(|speed| Wander { speed, ..self.wander }));
    }

    fn adopt(&mut self, fit: &Fit) {
        let tallies = fit.tallies.as_flattened();
        let count: f32 = tallies.iter().map(|tally| tally.count).sum();
        if count < NOISE_PRIOR_COUNT {
            return;
        }
        self.period = (fit.periods / count).clamp(*PERIODS.start(), *PERIODS.end());
        let usual_variance = tallies.iter().map(|tally| tally.own_squares).sum::<f32>() / count;
        for (effect, tally) in self.effects.as_flattened_mut().iter_mut().zip(tallies) {
            effect.shift += tally.sum / (tally.count + SHIFT_PRIOR_COUNT);
            let squares = tally.own_squares + NOISE_PRIOR_COUNT * usual_variance;
            // A class that was seldom seen has a shift that is not well known either.
            let shift_variance = FIRST_NOISE.powi(2) / (1.0 + tally.count);
            let variance = squares / (tally.count + NOISE_PRIOR_COUNT) + shift_variance;
            effect.variance = (NOISE_ALLOWANCE * variance).max(MIN_NOISE.powi(2));
        }
        self.reach = reach_of(&self.effects);
    }

    /// Runs a clock along `reading`, as the search does.
    fn fit(&self, reading: &[Transition], times: &[f64]) -> Fit {
        let mut fit = Fit::default();
        let mut clock = Clock::new(self.period);
        let mut last_time = None;
        for [before, own, after] in reading.array_windows() {
            let run_before = own.cell - before.cell;
            let run_after = after.cell - own.cell;
            last_time.take_if(|_| own.is_restart);
            if let Some(source) = own.source {
                match last_time.replace(times[source]) {
                    Some(last) => clock.due -= (times[source] - last) as f32,
                    None => clock = Clock::new(self.period),
                }
                let effect = self.effect(run_before, run_after);
                let error = -(clock.due + effect.shift);
                if own.is_disturbed {
                    clock = clock.shaken(self.period).corrected(error, effect.variance + self.disturbed_variance());
                } else {
                    let tally = &mut fit.tallies[class(run_before)][class(run_after)];
                    tally.count += 1.0;
                    tally.sum += error;
                    tally.own_squares += error * error * effect.variance / (effect.variance + clock.due_variance);
                    fit.squares += error * error;
                    fit.periods += clock.period;
                    clock = clock.corrected(error, effect.variance);
                }
            }
            clock = clock.after(run_after as f32, self.wander);
        }
        fit
    }
}
