//! Clock recovery: a phase-locked loop that turns flux into bit cells.

use std::ops::Range;

use crate::floppy::model::track::ticks;
use crate::floppy::{Bits, Cells};

/// How the loop reacts to a transition that is off the middle of its cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tuning {
    /// The share of the error by which the window moves at once.
    pub phase: f64,
    /// The share of the error by which the cell time changes.
    pub rate: f64,
    /// A transition this many cells or less after the last one is noise.
    pub shortest: f64,
}

impl Tuning {
    pub const USUAL: Self = Self::new(0.4, 0.015, 0.5);

    pub const fn new(phase: f64, rate: f64, shortest: f64) -> Self {
        Self { phase, rate, shortest }
    }
}

/// Bit cells, and the time at which they passed the head.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stream {
    pub bits: Bits,
    /// Rising, from the first cell to the end of the last.
    knots: Vec<Knot>,
}

/// The time at which a cell begins. Between knots, cells are taken to be of one length.
#[derive(Clone, Copy, Debug)]
struct Knot {
    cell: usize,
    ns: f64,
}

/// Over 300 revolutions of a high-density disk.
const MAX_STREAM_CELLS: usize = 1 << 26;
/// Transitions from one knot to the next.
pub(crate) const BLOCK: usize = 32;
/// One cell, in the loop's fixed-point arithmetic.
const CELL: i64 = 1 << 32;
/// Keeps the product of an interval and a rate inside 64 bits.
const MAX_TICKS: u32 = 1 << 24;
const MAX_CELLS_PER_TICK: f64 = 16.0;

impl Stream {
    /// Runs the loop over `intervals`, which begin at `start_ns`. `each` gets the cell of every transition in turn,
    /// or `None` for one that is taken as noise.
    #[inline]
    pub fn recover(
        intervals: &[u32],
        (start_ns, tick_ns): (f64, f64),
        cell_ns: f64,
        tuning: Tuning,
        mut each: impl FnMut(Option<usize>),
    ) -> Self {
        let cells_per_tick = (tick_ns / cell_ns).min(MAX_CELLS_PER_TICK);
        let nominal = (cells_per_tick * CELL as f64) as i64;
        let kept = ((1.0 - tuning.phase) * 256.0) as i64;
        let gain = (nominal as f64 * tuning.rate / 256.0) as i64;
        let shortest = (tuning.shortest.max(0.5) * CELL as f64) as i64;
        let room = (ticks(intervals) as f64 * cells_per_tick * 1.25) as usize;
        // A few very long intervals must not cost much memory.
        let most = room.saturating_add(intervals.len()).min(intervals.len() * 16 + (1 << 20)).min(MAX_STREAM_CELLS);
        let mut bytes = vec![0u8; most / 8 + 1];
        let mut knots = Vec::with_capacity(intervals.len() / BLOCK + 2);
        let (mut rate, mut phase, mut len, mut time) = (nominal, 0, 0, 0);
        knots.push(Knot { cell: 0, ns: start_ns });
        for block in intervals.chunks(BLOCK) {
            for &interval in block {
                let position = i64::from(interval.min(MAX_TICKS)) * rate + phase;
                if position < shortest {
                    phase = position;
                    each(None);
                    continue;
                }
                // The low half, read as signed, is the distance to the nearest cell.
                let error = i64::from(position as i32);
                len += ((position - error) >> 32) as usize;
                phase = (error * kept) >> 8;
                rate -= (error * gain) >> 24;
                if let Some(byte) = bytes.get_mut((len - 1) / 8) {
                    *byte |= 0x80 >> ((len - 1) % 8);
                }
                each(Some(len - 1));
            }
            // Without a pull back to the middle, noise would leave the loop too far off to lock again.
            rate = (rate + (nominal - rate) / 16).clamp(nominal - nominal / 6, nominal + nominal / 6);
            time += ticks(block);
            knots.push(Knot { cell: len, ns: start_ns + time as f64 * tick_ns });
            if len > most {
                break;
            }
        }
        Self { bits: Bits::new(bytes, len), knots }
    }

    /// Stored cells, read round `turns` times.
    pub fn of_cells(cells: &Cells, turns: usize) -> Self {
        let mut stream = Self { bits: Bits::default(), knots: vec![Knot { cell: 0, ns: 0.0 }] };
        let mut ns = 0.0;
        for (range, cell_ns) in (0..turns).flat_map(|_| cells.stretches()) {
            ns += range.len() as f64 * cell_ns;
            stream.bits.append(&cells.bits, range);
            stream.knots.push(Knot { cell: stream.bits.len(), ns });
        }
        stream
    }

    /// When `cell` begins. Past the end, the last cell time goes on.
    pub fn time_of(&self, cell: usize) -> f64 {
        let Some((from, to)) = self.knots_around(self.knots.partition_point(|knot| knot.cell <= cell)) else {
            return 0.0;
        };
        from.ns + (to.ns - from.ns) * (cell - from.cell) as f64 / (to.cell - from.cell).max(1) as f64
    }

    /// The cell under the head at `ns`, or the nearest end.
    pub fn cell_at(&self, ns: f64) -> usize {
        let Some((from, to)) = self.knots_around(self.knots.partition_point(|knot| knot.ns <= ns)) else { return 0 };
        let share = ((ns - from.ns) / (to.ns - from.ns).max(1.0)).clamp(0.0, 1.0);
        (from.cell + ((to.cell - from.cell) as f64 * share + 0.01) as usize).min(self.bits.len())
    }

    /// For recovered cells: the intervals that cover `ns`, and the time at which they begin.
    pub fn intervals_during(&self, ns: Range<f64>) -> (Range<usize>, f64) {
        let first = self.knots.partition_point(|knot| knot.ns <= ns.start).saturating_sub(1);
        let end = self.knots.partition_point(|knot| knot.ns < ns.end).max(first);
        (first * BLOCK..end * BLOCK, self.knots.get(first).map_or(0.0, |knot| knot.ns))
    }

    fn knots_around(&self, next: usize) -> Option<(Knot, Knot)> {
        let next = next.max(1).min(self.knots.len().checked_sub(1).filter(|&last| last > 0)?);
        Some((self.knots[next - 1], self.knots[next]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_loop_follows_a_drive_whose_speed_wavers_by_eight_percent() {
        let mut random = fastrand::Rng::with_seed(2);
        let runs: Vec<usize> = (0..20_000).map(|_| random.usize(2..=4)).collect();
        let speed = |at: usize| 1.0 + 0.08 * (at as f64 / 700.0).sin();
        let intervals: Vec<_> =
            runs.iter().enumerate().map(|(at, &run)| (run as f64 * 80.0 * speed(at)) as u32).collect();
        let stream = Stream::recover(&intervals, (0.0, 25.0), 2000.0, Tuning::USUAL, drop);
        let ends: Vec<_> = stream.bits.ones().collect();
        assert!(ends.windows(2).map(|pair| pair[1] - pair[0]).eq(runs[1..].iter().copied()));
        assert_eq!(stream.cell_at(stream.time_of(30_000)), 30_000);
    }
}
