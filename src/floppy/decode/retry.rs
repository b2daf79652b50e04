//! Further attempts at the parts of a track that gave no good sector.

use std::ops::Range;

use super::merge::merge;
use super::pll::{Flux, Stream, Tuning};
use super::readings::{FIRST_ATTEMPT, PlacedReading};
use super::{Decoded, Pass, Sector, scan};
use crate::floppy::Capture;

/// Stiff loops ride out jitter, and loose ones follow a jerk.
const TUNINGS: [Tuning; 6] = [
    Tuning { phase: 0.15, rate: 0.003, shortest: 0.5 },
    Tuning { phase: 0.7, rate: 0.03, shortest: 0.5 },
    Tuning { phase: 0.06, rate: 0.001, shortest: 0.5 },
    Tuning { phase: 0.3, rate: 0.005, shortest: 0.75 },
    Tuning { phase: 1.0, rate: 0.005, shortest: 0.5 },
    Tuning { phase: 0.5, rate: 0.07, shortest: 0.5 },
];
/// Turns before and after a stretch, in which the loop locks.
const MARGIN: f64 = 0.008;
const MAX_PASSES: usize = 16;
/// The turns that are retried, shared among the passes.
const MAX_TURNS: usize = 16;
/// Each pass gets this many however many passes there are.
const MIN_TURNS_OF_A_PASS: usize = 4;
/// In turns, with room for a sector across the index.
const WHOLE_TRACK: Range<f64> = 0.0..1.2;

/// One more go at a track's unsettled stretches.
struct Attempt {
    number: usize,
    tuning: Tuning,
    /// In turns from the index.
    stretches: Vec<Range<f64>>,
}

/// Adds to `readings`, and merges them into the track's sectors, until all are good or every tuning has been tried.
pub(super) fn retry(decoded: &mut Decoded, captures: &[Capture], readings: &mut Vec<PlacedReading>, cylinder: u8) {
    for (number, tuning) in (FIRST_ATTEMPT + 1..).zip(TUNINGS) {
        let stretches = unsettled(decoded, cylinder, |sector| sector.status().is_sound());
        let attempt = Attempt { number, tuning, stretches };
        if attempt.stretches.is_empty() || decoded.encoding.is_none() {
            return;
        }
        for (pass, capture) in captures.iter().enumerate().take(MAX_PASSES) {
            attempt.read_pass(decoded, pass, capture, readings);
        }
        decoded.set_sectors(merge(readings, decoded));
    }
}

impl Attempt {
    fn read_pass(&self, decoded: &Decoded, index: usize, capture: &Capture, readings: &mut Vec<PlacedReading>) {
        let pass = &decoded.passes[index];
        let intervals = capture.wrapped();
        let turns = (MAX_TURNS / decoded.passes.len()).max(MIN_TURNS_OF_A_PASS);
        for ns in self.times_in(pass, turns) {
            let (during, start_ns) = pass.stream.intervals_during(ns);
            let part = intervals.get(during.start..during.end.min(intervals.len())).unwrap_or_default();
            let flux = Flux { intervals: part, start_ns, tick_ns: capture.tick_ns };
            let stream = Stream::recover(flux, decoded.cell_ns, self.tuning, drop);
            for reading in scan(&decoded.dialects, &stream.bits, 0..stream.cell_at(pass.duration_ns)) {
                readings.push(PlacedReading::new(decoded, index, &stream, reading, self.number));
            }
        }
    }

    /// When the stretches pass the head in the first `turns` of `pass`.
    fn times_in(&self, pass: &Pass, turns: usize) -> Vec<Range<f64>> {
        // A stretch that begins in the turn before the capture may reach into it.
        let first = pass.captured_turns().start.floor() - 1.0;
        let mut times = Vec::new();
        for turn in (0..turns).map(|turn| first + turn as f64) {
            for stretch in &self.stretches {
                let from = pass.rotation.time_at(turn + (stretch.start - MARGIN));
                let to = pass.rotation.time_at(turn + (stretch.end + MARGIN));
                if to >= 0.0 && from <= pass.duration_ns {
                    times.push(from..to);
                }
            }
        }
        times
    }
}

/// The stretches between sound sectors that hold another or have room for a missing one, in turns.
pub(super) fn unsettled(decoded: &Decoded, cylinder: u8, is_sound: impl Fn(&Sector) -> bool) -> Vec<Range<f64>> {
    let (sound, unsound): (Vec<_>, Vec<_>) = decoded.sectors.iter().partition(|sector| is_sound(sector));
    let zone = decoded.encoding.and_then(|encoding| encoding.zone(cylinder));
    let is_complete = zone.is_some_and(|zone| sound.len() == usize::from(zone.sectors));
    if is_complete && unsound.is_empty() {
        return Vec::new();
    }
    let Some(first) = sound.first() else { return vec![WHOLE_TRACK] };
    let longest_sector = sound.iter().map(|sector| sector.span.length).fold(0.0, f32::max);
    let next_starts = sound[1..].iter().map(|sector| sector.span.start).chain([first.span.start + 1.0]);
    let mut stretches = Vec::new();
    for (sector, next_start) in sound.iter().zip(next_starts) {
        let gap = sector.span.end()..next_start;
        let has_room = gap.end - gap.start > longest_sector;
        if has_room || unsound.iter().any(|sector| begins_in(sector, &gap)) {
            stretches.push(gap.start.into()..gap.end.into());
        }
    }
    stretches
}

/// `gap` may run across the index.
fn begins_in(sector: &Sector, gap: &Range<f32>) -> bool {
    gap.contains(&sector.span.start) || gap.contains(&(sector.span.start + 1.0))
}
