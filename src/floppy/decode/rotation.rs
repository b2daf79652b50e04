//! How fast the disk turned, and so at which angle each moment of a capture lies.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::{Hints, Pass, holes};
use crate::floppy::Capture;
use crate::floppy::encodings::Reading;
use crate::floppy::model::geometry::TURN_NS;
use crate::floppy::model::survey::median;

/// From 750 rpm down to 120.
const POSSIBLE_TURN_NS: RangeInclusive<f64> = 80e6..=500e6;
/// Pulses that come faster than at 400 rpm may be two to a turn.
const MIN_USUAL_TURN_NS: f64 = 150e6;
/// Two times of a turn that differ by less than this share are the same.
const SPEED_TOLERANCE: f64 = 0.015;
/// Addresses that must come again to overrule the index pulses.
const MIN_REPEATS: usize = 2;
/// How often a track may hold the same sectors.
const MAX_COPIES_ON_A_TRACK: u32 = 4;

#[derive(Clone, Debug)]
pub(crate) struct Rotation {
    /// The index pulses, one turn apart. Never empty.
    pulses: Vec<f64>,
    pub turn_ns: f64,
    /// Whether `turn_ns` comes from the capture, not from the format's usual speed.
    pub is_measured: bool,
    /// Whether angles count from a true index, not from wherever the capture began.
    pub is_indexed: bool,
}

impl Rotation {
    pub(super) fn exact(turn_ns: f64) -> Self {
        Self { pulses: vec![0.0], turn_ns: turn_ns.max(1.0), is_measured: true, is_indexed: true }
    }

    /// Turns since the first index pulse.
    pub fn turns_at(&self, ns: f64) -> f64 {
        let pulse = self.pulses.partition_point(|&pulse| pulse <= ns).saturating_sub(1);
        pulse as f64 + (ns - self.pulses[pulse]) / self.length_of(pulse)
    }

    pub fn time_at(&self, turns: f64) -> f64 {
        let pulse = (turns as usize).min(self.pulses.len() - 1);
        self.pulses[pulse] + (turns - pulse as f64) * self.length_of(pulse)
    }

    fn length_of(&self, turn: usize) -> f64 {
        self.pulses.get(turn + 1).map_or(self.turn_ns, |next| next - self.pulses[turn])
    }
}

/// Gives each pass its rotation. `readings` has those of each pass.
pub(super) fn measure(passes: &mut [Pass], captures: &[Capture], readings: &[Vec<Reading>], hints: Hints) {
    let measured = measured_turn(passes, captures, readings);
    let turn_ns = measured.unwrap_or_else(|| usual_turn(&passes[0], &readings[0], hints));
    for (index, capture) in captures.iter().enumerate() {
        let mut pulses = pulses_of(capture);
        if !gaps(&pulses).into_iter().all(|gap| is_near(gap, turn_ns)) {
            pulses.truncate(1);
            passes[index].is_circle = false;
        }
        passes[index].is_circle &= pulses.len() == capture.indexes.len();
        let has_pulse = pulses.first().is_some_and(|&first| first <= passes[index].duration_ns);
        if !has_pulse {
            pulses = vec![aligned_origin(passes, readings, index, turn_ns).unwrap_or(0.0)];
        }
        passes[index].rotation = Rotation { pulses, turn_ns, is_measured: measured.is_some(), is_indexed: has_pulse };
    }
}

/// Index pulses can be absent, faked or one to a sector, so the time after which the sectors repeat overrules them.
fn measured_turn(passes: &[Pass], captures: &[Capture], readings: &[Vec<Reading>]) -> Option<f64> {
    let indexed = median_turn(captures.iter().flat_map(|capture| gaps(&pulses_of(capture))));
    let repeats: Vec<_> = passes.iter().zip(readings).flat_map(|(pass, readings)| repeats(pass, readings)).collect();
    let repeated = if repeats.len() >= MIN_REPEATS || indexed.is_none() { median_turn(repeats) } else { None };
    match (indexed, repeated) {
        (Some(indexed), Some(repeated)) if is_multiple(indexed, repeated) => Some(indexed),
        // On a worn track an address may be read only every other turn.
        (Some(indexed), Some(repeated)) if indexed >= MIN_USUAL_TURN_NS && is_multiple(repeated, indexed) => {
            Some(indexed)
        }
        (_, Some(repeated)) => Some(repeated),
        (Some(indexed), None) => Some(indexed),
        (None, None) => median_turn(captures.iter().filter_map(stated_turn)),
    }
}

fn pulses_of(capture: &Capture) -> Vec<f64> {
    let pulses: Vec<_> = capture.indexes.iter().map(|&ticks| ticks as f64 * capture.tick_ns).collect();
    holes::starts_of_turns(&pulses).unwrap_or(pulses)
}

fn gaps(pulses: &[f64]) -> Vec<f64> {
    pulses.array_windows().map(|[pulse, next]| next - pulse).collect()
}

fn stated_turn(capture: &Capture) -> Option<f64> {
    Some(capture.turn? as f64 * capture.tick_ns)
}

/// The median of those `times` that a turn can take.
fn median_turn(times: impl IntoIterator<Item = f64>) -> Option<f64> {
    median(times.into_iter().filter(|ns| POSSIBLE_TURN_NS.contains(ns)))
}

fn is_near(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() < SPEED_TOLERANCE
}

fn is_multiple(turn_ns: f64, repeat_ns: f64) -> bool {
    (1..=MAX_COPIES_ON_A_TRACK).any(|copies| is_near(turn_ns, repeat_ns * f64::from(copies)))
}

fn with_sound_address(readings: &[Reading]) -> impl Iterator<Item = &Reading> {
    readings.iter().filter(|reading| reading.address_sum.holds())
}

/// The times after which an address comes again.
fn repeats(pass: &Pass, readings: &[Reading]) -> Vec<f64> {
    let mut last_times = BTreeMap::new();
    let mut repeats = Vec::new();
    for reading in with_sound_address(readings) {
        let ns = pass.stream.time_of(reading.address.start);
        if let Some(last) = last_times.insert(reading.id, ns)
            && POSSIBLE_TURN_NS.contains(&(ns - last))
        {
            repeats.push(ns - last);
        }
    }
    repeats
}

/// The time that the format's own track would take at this pass's cell time.
fn usual_turn(pass: &Pass, readings: &[Reading], hints: Hints) -> f64 {
    let zone = readings.first().and_then(|reading| reading.encoding.zone(hints.cylinder?));
    let cell_ns = pass.duration_ns / pass.cells().max(1) as f64;
    let turn_ns = zone.map(|zone| zone.cells as f64 * cell_ns);
    turn_ns.filter(|ns| POSSIBLE_TURN_NS.contains(ns)).unwrap_or(TURN_NS)
}

/// The start of a turn in a later pass without index pulses, such that its sectors lie where they do in the first.
fn aligned_origin(passes: &[Pass], readings: &[Vec<Reading>], index: usize, turn_ns: f64) -> Option<f64> {
    if index == 0 {
        return None;
    }
    for reading in with_sound_address(&readings[index]) {
        if let Some(twin) = with_sound_address(&readings[0]).find(|twin| twin.id == reading.id) {
            let angle = passes[0].turns_of(twin.address.start);
            let ns = passes[index].stream.time_of(reading.address.start);
            return Some((ns - angle * turn_ns).rem_euclid(turn_ns));
        }
    }
    None
}
