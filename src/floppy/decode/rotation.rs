//! How fast the disk turned, and so at which angle each moment of a capture lies.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::{Hints, Pass};
use crate::floppy::Capture;
use crate::floppy::encodings::Reading;
use crate::floppy::model::geometry::TURN_NS;
use crate::floppy::model::survey::median;

/// From 750 rpm down to 120.
const POSSIBLE_TURN_NS: RangeInclusive<f64> = 80e6..=500e6;

#[derive(Clone, Debug)]
pub(crate) struct Rotation {
    /// The index pulses, one turn apart. Never empty.
    pulses: Vec<f64>,
    pub turn_ns: f64,
    /// Whether `turn_ns` comes from the capture, not from the format's usual speed.
    pub is_measured: bool,
}

impl Rotation {
    pub(super) fn exact(turn_ns: f64) -> Self {
        Self { pulses: vec![0.0], turn_ns: turn_ns.max(1.0), is_measured: true }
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

/// Gives each pass its rotation. Index pulses can be absent, faked or one to a sector, so the time after which the
/// sectors repeat overrules them.
pub(super) fn measure(passes: &mut [Pass], captures: &[Capture], readings: &[Vec<Reading>], hints: Hints) {
    let pulses: Vec<Vec<f64>> = captures
        .iter()
        .map(|capture| capture.indexes.iter().map(|&at| at as f64 * capture.tick_ns).collect())
        .collect();
    let gaps = |pulses: &[f64]| pulses.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>();
    let stated = captures.iter().filter_map(|capture| Some(capture.turn? as f64 * capture.tick_ns));
    let possible = |times: Vec<f64>| median(times.into_iter().filter(|ns| POSSIBLE_TURN_NS.contains(ns)));
    let indexed = possible(pulses.iter().flat_map(|pulses| gaps(pulses)).collect());
    let repeats: Vec<_> = passes.iter().zip(readings).flat_map(|(pass, readings)| repeats(pass, readings)).collect();
    let repeated = if repeats.len() >= 2 || indexed.is_none() { possible(repeats) } else { None };
    let measured = match (indexed, repeated) {
        // A track may hold the same sectors twice.
        (Some(indexed), Some(repeated)) if (1..=4).any(|times| is_near(indexed, repeated * f64::from(times))) => {
            Some(indexed)
        }
        _ => repeated.or(indexed).or_else(|| possible(stated.collect())),
    };
    let turn_ns = measured.unwrap_or_else(|| usual_turn(&passes[0], &readings[0], hints));
    for (index, mut pulses) in pulses.into_iter().enumerate() {
        if !gaps(&pulses).into_iter().all(|gap| is_near(gap, turn_ns)) {
            pulses.truncate(1);
            passes[index].is_circle = false;
        }
        if pulses.first().is_none_or(|&first| first > passes[index].duration_ns) {
            let first = (&passes[0], &readings[0][..]);
            pulses =
                vec![origin(first, (&passes[index], &readings[index]), turn_ns).filter(|_| index > 0).unwrap_or(0.0)];
        }
        passes[index].rotation = Rotation { pulses, turn_ns, is_measured: measured.is_some() };
    }
}

fn is_near(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() < 0.015
}

/// The times after which an address comes again.
fn repeats(pass: &Pass, readings: &[Reading]) -> Vec<f64> {
    let mut last = BTreeMap::new();
    let sound = readings.iter().filter(|reading| reading.address_sum.holds());
    let times = sound.map(|reading| (reading.id, pass.stream.time_of(reading.address.start)));
    times.filter_map(|(id, ns)| Some(ns - last.insert(id, ns)?)).filter(|ns| POSSIBLE_TURN_NS.contains(ns)).collect()
}

fn usual_turn(pass: &Pass, readings: &[Reading], hints: Hints) -> f64 {
    let zone = readings.first().and_then(|reading| reading.encoding.zone(hints.cylinder?));
    let cell_ns = pass.duration_ns / pass.stream.cell_at(pass.duration_ns).max(1) as f64;
    zone.map(|zone| zone.cells as f64 * cell_ns).filter(|ns| POSSIBLE_TURN_NS.contains(ns)).unwrap_or(TURN_NS)
}

/// The start of a turn in a pass without index pulses, such that its sectors lie where they do in the first.
fn origin(first: (&Pass, &[Reading]), other: (&Pass, &[Reading]), turn_ns: f64) -> Option<f64> {
    other.1.iter().filter(|reading| reading.address_sum.holds()).find_map(|reading| {
        let twin = first.1.iter().find(|twin| twin.id == reading.id && twin.address_sum.holds())?;
        let angle = first.0.rotation.turns_at(first.0.stream.time_of(twin.address.start));
        Some((other.0.stream.time_of(reading.address.start) - angle * turn_ns).rem_euclid(turn_ns))
    })
}
