//! Every time that a stretch of a track passed the head, in one capture or in several.

use std::ops::Range;

use super::average::{Observation, average};
use crate::floppy::Capture;
use crate::floppy::decode::{Decoded, Pass, Signal, Stretch};

/// More revolutions than this gain little, and cost time.
const MAX_READS: usize = 24;
/// A shorter part of a stretch cannot be aligned.
const MIN_TRANSITIONS: usize = 200;
/// Reads that cover this much of the longest one are as good a reference as it is.
const WHOLE_SHARE: f64 = 0.99;
/// One interval in this many is shorter than the unit of alignment.
const UNIT_QUANTILE: usize = 6;
/// Keeps the memory for aligning within bounds: more units than an extra-high-density track has.
const MAX_UNITS_PER_TURN: f64 = 250_000.0;

/// A decoded track of flux, from the image itself or from another capture of its disk.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub decoded: &'a Decoded,
    /// What to add to its angles, in turns.
    pub offset: f64,
}

/// The flux of one track in all its sources.
pub(super) struct Revolutions<'a> {
    passes: Vec<TimedPass<'a>>,
}

struct TimedPass<'a> {
    source: Source<'a>,
    pass: &'a Pass,
    times_ns: Vec<f64>,
}

/// One passing of a stretch: the angle of each transition, in turns.
pub(super) type Read = Vec<f64>;

impl<'a> Revolutions<'a> {
    pub fn of(sources: &[Source<'a>]) -> Self {
        let mut passes = Vec::new();
        for &source in sources {
            let Signal::Flux(captures) = &source.decoded.signal else { continue };
            for (pass, capture) in source.decoded.passes.iter().zip(captures.iter()) {
                passes.push(TimedPass { source, pass, times_ns: Capture::times_ns(capture).collect() });
            }
        }
        Self { passes }
    }

    /// The first is the one to align the others with: whole, and with no unusual number of transitions.
    pub fn reads(&self, turns: &Range<f64>) -> Vec<Read> {
        let all = self.passes.iter().flat_map(|pass| pass.reads(turns));
        let mut reads = Vec::from_iter(all.filter(|read| read.len() >= MIN_TRANSITIONS).take(MAX_READS));
        let length = |read: &Read| read[read.len() - 1] - read[0];
        let longest = reads.iter().map(length).fold(0.0, f64::max);
        let mut whole = Vec::from_iter((0..reads.len()).filter(|&at| length(&reads[at]) >= longest * WHOLE_SHARE));
        whole.sort_by_key(|&at| reads[at].len());
        if let Some(&median) = whole.get(whole.len().saturating_sub(1) / 2) {
            reads[..=median].rotate_right(1);
        }
        reads
    }
}

impl TimedPass<'_> {
    fn reads(&self, turns: &Range<f64>) -> impl Iterator<Item = Read> {
        let own = turns.start - self.source.offset..turns.end - self.source.offset;
        let captured = self.pass.captured_turns();
        let passings = match self.pass.is_circle {
            true => 0..captured.end.round() as i32,
            false => (captured.start - own.end).ceil() as i32..(captured.end - own.start).ceil() as i32,
        };
        passings.map(move |passing| {
            // A circle's end joins its start, so what it lacks of a passing lies a lap earlier or later.
            let laps: &[f64] = if self.pass.is_circle { &[-2.0, -1.0, 0.0, 1.0, 2.0] } else { &[0.0] };
            let shifts = laps.iter().map(|lap| f64::from(passing) + lap * captured.end.round());
            shifts.rev().flat_map(|shift| self.angles(&own, shift)).collect()
        })
    }

    /// The transitions that lie `shift` turns after `turns`, without the shift.
    fn angles(&self, turns: &Range<f64>, shift: f64) -> impl Iterator<Item = f64> {
        let rotation = &self.pass.rotation;
        let index_of = |turns: f64| self.times_ns.partition_point(|&ns| ns < rotation.time_at(turns + shift));
        let times = &self.times_ns[index_of(turns.start)..index_of(turns.end)];
        times.iter().map(move |&ns| rotation.turns_at(ns) - shift + self.source.offset)
    }
}

/// The transitions that `reads` share, in turns.
pub(super) fn averaged(reads: &[Read], turns: &Range<f64>) -> Vec<Observation> {
    let Some(reference) = reads.first() else { return Vec::new() };
    let units_per_turn = units_per_turn(reference);
    let in_units = |read: &Read| read.iter().map(|angle| angle * units_per_turn).collect();
    let reads = Vec::from_iter(reads.iter().map(in_units));
    let span = turns.start * units_per_turn..turns.end * units_per_turn;
    let mut observations = average(&reads, span, Stretch::MAX_DRIFT * units_per_turn);
    for observation in &mut observations {
        observation.time /= units_per_turn;
    }
    observations
}

/// The unit of alignment is about the shortest run.
pub(super) fn units_per_turn(angles: &[f64]) -> f64 {
    let mut intervals = Vec::from_iter(angles.array_windows().map(|[angle, next]| next - angle));
    let rank = intervals.len() / UNIT_QUANTILE;
    let (_, unit, _) = intervals.select_nth_unstable_by(rank, f64::total_cmp);
    unit.abs().recip().min(MAX_UNITS_PER_TURN)
}
