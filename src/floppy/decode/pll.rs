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
    pub const USUAL: Self = Self { phase: 0.4, rate: 0.015, shortest: 0.5 };
}

/// A stretch of flux for the loop to run over.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Flux<'a> {
    /// Ticks from each transition to the next.
    pub intervals: &'a [u32],
    /// When the first interval begins.
    pub start_ns: f64,
    pub tick_ns: f64,
}

impl<'a> Flux<'a> {
    /// From the start of a capture.
    pub fn new(intervals: &'a [u32], tick_ns: f64) -> Self {
        Self { intervals, start_ns: 0.0, tick_ns }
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
const BLOCK: usize = 32;
/// The loop counts cells in fixed point, with this many bits after the point.
const CELL_BITS: u32 = 32;
const CELL: i64 = 1 << CELL_BITS;
/// Likewise for the shares of a [`Tuning`].
const SHARE_BITS: u32 = 8;
const WHOLE_SHARE: f64 = (1 << SHARE_BITS) as f64;
/// Keeps the product of an interval and a rate inside 64 bits.
const MAX_TICKS: u32 = 1 << 24;
const MAX_CELLS_PER_TICK: f64 = 16.0;
/// In cells. A shorter interval would put two transitions in one cell.
const MIN_INTERVAL: f64 = 0.5;
/// After each block, the rate goes one part in this many back to the nominal one.
const PULL_PARTS: i64 = 16;
/// The rate stays within one part in this many of the nominal one.
const SWING_PARTS: i64 = 6;
/// How many more cells than the nominal rate gives there is room for. It covers the swing.
const HEADROOM: f64 = 1.25;
/// A few very long intervals must not cost much memory, so a stream has this many cells for each, and some to spare.
const MAX_MEAN_RUN: usize = 16;
const SPARE_CELLS: usize = 1 << 20;
/// In cells: keeps rounding from putting the time at which a cell begins in the cell before.
const ROUNDING_SLACK: f64 = 0.01;

impl Stream {
    /// Runs the loop over `flux`. `each` gets the cell of every transition in turn, or `None` for one that is taken
    /// as noise.
    #[inline]
    pub fn recover(flux: Flux, cell_ns: f64, tuning: Tuning, mut each: impl FnMut(Option<usize>)) -> Self {
        let Flux { intervals, start_ns, tick_ns } = flux;
        let cells_per_tick = (tick_ns / cell_ns).min(MAX_CELLS_PER_TICK);
        let nominal = (cells_per_tick * CELL as f64) as i64;
        let swing = nominal / SWING_PARTS;
        let kept = ((1.0 - tuning.phase) * WHOLE_SHARE) as i64;
        let gain = (nominal as f64 * tuning.rate / WHOLE_SHARE) as i64;
        let shortest = (tuning.shortest.max(MIN_INTERVAL) * CELL as f64) as i64;
        let room = room_for(intervals, cells_per_tick);
        let mut bytes = vec![0u8; room / 8 + 1];
        let mut knots = Vec::with_capacity(intervals.len() / BLOCK + 2);
        // In cells for each tick.
        let mut rate = nominal;
        // How far past the middle of its cell the last transition is taken to lie.
        let mut phase = 0;
        let mut len = 0;
        let mut time = 0;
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
                len += ((position - error) >> CELL_BITS) as usize;
                phase = (error * kept) >> SHARE_BITS;
                rate -= (error * gain) >> (CELL_BITS - SHARE_BITS);
                if let Some(byte) = bytes.get_mut((len - 1) / 8) {
                    *byte |= 0x80 >> ((len - 1) % 8);
                }
                each(Some(len - 1));
            }
            // Without a pull back to the middle, noise would leave the loop too far off to lock again.
            rate += (nominal - rate) / PULL_PARTS;
            rate = rate.clamp(nominal - swing, nominal + swing);
            time += ticks(block);
            knots.push(Knot { cell: len, ns: start_ns + time as f64 * tick_ns });
            if len > room {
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
        let next = self.knots.partition_point(|knot| knot.cell <= cell);
        let Some((from, to)) = self.knots_around(next) else { return 0.0 };
        from.ns + (to.ns - from.ns) * (cell - from.cell) as f64 / (to.cell - from.cell).max(1) as f64
    }

    /// The cell under the head at `ns`, or the nearest end.
    pub fn cell_at(&self, ns: f64) -> usize {
        let next = self.knots.partition_point(|knot| knot.ns <= ns);
        let Some((from, to)) = self.knots_around(next) else { return 0 };
        let share = ((ns - from.ns) / (to.ns - from.ns).max(1.0)).clamp(0.0, 1.0);
        let cells = ((to.cell - from.cell) as f64 * share + ROUNDING_SLACK) as usize;
        (from.cell + cells).min(self.bits.len())
    }

    /// For recovered cells: the intervals that cover `ns`, and the time at which they begin.
    pub fn intervals_during(&self, ns: Range<f64>) -> (Range<usize>, f64) {
        let first = self.knots.partition_point(|knot| knot.ns <= ns.start).saturating_sub(1);
        let end = self.knots.partition_point(|knot| knot.ns < ns.end).max(first);
        let start_ns = self.knots.get(first).map_or(0.0, |knot| knot.ns);
        (first * BLOCK..end * BLOCK, start_ns)
    }

    /// The knot before `next` and `next` itself, or the nearest such pair.
    fn knots_around(&self, next: usize) -> Option<(Knot, Knot)> {
        if self.knots.len() < 2 {
            return None;
        }
        let next = next.clamp(1, self.knots.len() - 1);
        Some((self.knots[next - 1], self.knots[next]))
    }
}

/// The most cells that `intervals` may give.
fn room_for(intervals: &[u32], cells_per_tick: f64) -> usize {
    let timed = (ticks(intervals) as f64 * cells_per_tick * HEADROOM) as usize;
    let affordable = intervals.len() * MAX_MEAN_RUN + SPARE_CELLS;
    timed.saturating_add(intervals.len()).min(affordable).min(MAX_STREAM_CELLS)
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
        let stream = Stream::recover(Flux::new(&intervals, 25.0), 2000.0, Tuning::USUAL, drop);
        let ends: Vec<_> = stream.bits.ones().collect();
        assert!(ends.windows(2).map(|pair| pair[1] - pair[0]).eq(runs[1..].iter().copied()));
        assert_eq!(stream.cell_at(stream.time_of(30_000)), 30_000);
    }
}
