//! One unbroken read of a track, as bit cells.

use std::borrow::Cow;

use super::rotation::Rotation;
use super::{Dialect, Revolution, scan};
use crate::floppy::decode::pll::{Stream, Tuning};
use crate::floppy::encodings::Reading;
use crate::floppy::{Capture, Cells};

/// The cells by which a mark's sync may precede it.
const SYNC_CELLS: usize = 64;
/// A shorter piece of a turn is not listed as a revolution.
const MIN_SHARE: f64 = 0.05;

#[derive(Debug)]
pub(crate) struct Pass {
    /// For a circle this goes on past the end, into the start again.
    pub stream: Stream,
    pub duration_ns: f64,
    pub is_circle: bool,
    pub rotation: Rotation,
}

impl Capture {
    /// The intervals, and for a circle half a revolution more.
    pub fn wrapped(&self) -> Cow<'_, [u32]> {
        let Some(join) = self.join() else { return Cow::Borrowed(&self.intervals) };
        let again = self.intervals.len() / (2 * (self.indexes.len() - 1));
        [&self.intervals[..], &[join], &self.intervals[1..again.max(1)]].concat().into()
    }
}

impl Pass {
    pub(super) fn of_flux(capture: &Capture, cell_ns: f64) -> Self {
        let stream = Stream::recover(&capture.wrapped(), (0.0, capture.tick_ns), cell_ns, Tuning::USUAL, drop);
        let end = capture.join().and(capture.indexes.last());
        let duration_ns = end.map_or_else(|| capture.duration_ns(), |&end| end as f64 * capture.tick_ns);
        Self { stream, duration_ns, is_circle: end.is_some(), rotation: Rotation::exact(duration_ns) }
    }

    pub(super) fn of_cells(cells: &Cells) -> Self {
        let duration_ns = cells.turn_ns();
        Self {
            stream: Stream::of_cells(cells, 2),
            duration_ns,
            is_circle: true,
            rotation: Rotation::exact(duration_ns),
        }
    }

    /// Each sector as often as it passed the head.
    pub(super) fn scan(&self, dialects: &[Dialect]) -> Vec<Reading> {
        let bits = &self.stream.bits;
        if !self.is_circle {
            return scan(dialects, bits, 0..bits.len());
        }
        // A mark just after the join has its sync before it, and is found only the second time round.
        let end = self.stream.cell_at(self.duration_ns);
        let mut readings = scan(dialects, bits, 0..end + SYNC_CELLS);
        let early = readings.first().filter(|first| first.address.start < 2 * SYNC_CELLS).map(|first| first.id);
        readings.retain(|reading| reading.address.start + SYNC_CELLS < end || Some(reading.id) != early);
        readings
    }

    /// Never empty.
    pub(super) fn revolutions(&self, pass: usize) -> Vec<Revolution> {
        let revolution = |turn: i32| {
            let ns = self.rotation.time_at(turn.into())..self.rotation.time_at(f64::from(turn) + 1.0);
            Revolution { pass, captured: ns.start.max(0.0)..ns.end.min(self.duration_ns), ns }
        };
        let [first, last] = [0.0, self.duration_ns].map(|ns| self.rotation.turns_at(ns).floor() as i32);
        let listed: Vec<_> = (first..=last).map(revolution).filter(|turn| turn.share() >= MIN_SHARE).collect();
        if listed.is_empty() { vec![revolution(first)] } else { listed }
    }
}
