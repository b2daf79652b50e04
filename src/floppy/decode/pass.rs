//! One unbroken read of a track, as bit cells, and the revolutions in it.

use std::borrow::Cow;
use std::ops::Range;

use super::pll::{Flux, Stream, Tuning};
use super::rotation::Rotation;
use super::{Dialect, scan};
use crate::floppy::encodings::Reading;
use crate::floppy::{Capture, Cells};

/// The cells by which a mark's sync may precede it.
const SYNC_CELLS: usize = 64;
/// A shorter piece of a turn is not listed as a revolution.
const MIN_SHARE: f64 = 0.05;
/// A revolution of which more than this was captured is whole.
const WHOLE_SHARE: f64 = 0.995;
/// Stored cells are read round this often, so that a sector across the index is in one piece.
const STORED_TURNS: usize = 2;

#[derive(Clone, Debug)]
pub(crate) struct Pass {
    /// For a circle this goes on past the end, into the start again.
    pub stream: Stream,
    pub duration_ns: f64,
    /// Whether its end joins its start.
    pub is_circle: bool,
    pub rotation: Rotation,
}

/// One turn of the disk under the head, or the part of it that was captured.
#[derive(Clone, Debug)]
pub(crate) struct Revolution {
    pub pass: usize,
    /// From index to index, in the capture's time.
    pub ns: Range<f64>,
    /// The part of that which the capture holds.
    pub captured: Range<f64>,
}

impl Revolution {
    pub fn duration_ns(&self) -> f64 {
        self.ns.end - self.ns.start
    }

    /// The share of the turn that was captured.
    pub fn share(&self) -> f64 {
        (self.captured.end - self.captured.start) / self.duration_ns()
    }

    pub fn is_whole(&self) -> bool {
        self.share() > WHOLE_SHARE
    }
}

impl Capture {
    /// The intervals, and for a circle half a revolution more.
    pub fn wrapped(&self) -> Cow<'_, [u32]> {
        let Some(join) = self.join() else { return Cow::Borrowed(&self.intervals) };
        let revolutions = self.indexes.len() - 1;
        let half_turn = self.intervals.len() / (2 * revolutions);
        [&self.intervals[..], &[join], &self.intervals[1..half_turn.max(1)]].concat().into()
    }

    /// The time after which the capture joins its own start, if it does.
    pub(super) fn circle_ns(&self) -> Option<f64> {
        self.join()?;
        Some(*self.indexes.last()? as f64 * self.tick_ns)
    }
}

impl Pass {
    pub(super) fn of_flux(capture: &Capture, cell_ns: f64) -> Self {
        let intervals = capture.wrapped();
        let stream = Stream::recover(Flux::new(&intervals, capture.tick_ns), cell_ns, Tuning::USUAL, drop);
        let circle_ns = capture.circle_ns();
        let duration_ns = circle_ns.unwrap_or_else(|| capture.duration_ns());
        Self { stream, duration_ns, is_circle: circle_ns.is_some(), rotation: Rotation::exact(duration_ns) }
    }

    pub(super) fn of_cells(cells: &Cells) -> Self {
        let stream = Stream::of_cells(cells, STORED_TURNS);
        let duration_ns = cells.turn_ns();
        Self { stream, duration_ns, is_circle: true, rotation: Rotation::exact(duration_ns) }
    }

    /// How many cells were captured, without those that a circle repeats.
    pub fn cells(&self) -> usize {
        self.stream.cell_at(self.duration_ns)
    }

    /// Where `cell` begins, in turns from the first index pulse.
    pub fn turns_of(&self, cell: usize) -> f64 {
        self.rotation.turns_at(self.stream.time_of(cell))
    }

    /// What was captured, in turns from the first index pulse.
    pub fn captured_turns(&self) -> Range<f64> {
        self.rotation.turns_at(0.0)..self.rotation.turns_at(self.duration_ns)
    }

    /// Each sector as often as it passed the head.
    pub(super) fn scan(&self, dialects: &[Dialect]) -> Vec<Reading> {
        let bits = &self.stream.bits;
        if !self.is_circle {
            return scan(dialects, bits, 0..bits.len());
        }
        // A mark just after the join has its sync before it, and may be found only the second time round.
        let end = self.cells();
        let mut readings = scan(dialects, bits, 0..end + SYNC_CELLS);
        if let Some(first) = readings.first()
            && first.address.start < 2 * SYNC_CELLS
        {
            // It was found the first time, so the second would count it twice.
            let id = first.id;
            readings.retain(|reading| reading.address.start + SYNC_CELLS < end || reading.id != id);
        }
        readings
    }

    /// Never empty. `pass` is this one's index.
    pub(super) fn revolutions(&self, pass: usize) -> Vec<Revolution> {
        let captured = self.captured_turns();
        let first = captured.start.floor() as i32;
        let last = captured.end.floor() as i32;
        let all = (first..=last).map(|turn| self.revolution(pass, turn));
        let listed: Vec<_> = all.filter(|revolution| revolution.share() >= MIN_SHARE).collect();
        if listed.is_empty() { vec![self.revolution(pass, first)] } else { listed }
    }

    fn revolution(&self, pass: usize, turn: i32) -> Revolution {
        let start = self.rotation.time_at(turn.into());
        let end = self.rotation.time_at(f64::from(turn) + 1.0);
        Revolution { pass, ns: start..end, captured: start.max(0.0)..end.min(self.duration_ns) }
    }
}
