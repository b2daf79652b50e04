//! Replacing a short stretch of a track's flux or cells. What follows keeps its intervals, and moves with the change.

use std::ops::Range;

use super::{EditedStretch, Moment, TrackEdits};
use crate::floppy::decode::view::TrackView;
use crate::floppy::decode::{Decoded, Signal};
use crate::floppy::{Bits, Capture, Cells, Content};

/// How far from new cells a transition is sought to time them from.
pub(super) const ANCHOR_CELLS: usize = 16;
/// On each side of new cells, those whose mean length they take.
const PACE_CELLS: usize = 256;
/// In cells: how far an interval may be off a whole number of them, and be beyond doubt.
const MAX_CLEAN_ERROR: f64 = 0.25;
/// Times that differ by less are one transition's.
pub(super) const SAME_TIME_NS: f64 = 0.05;

/// New transitions between two times, which themselves stay as they are.
#[derive(Clone, Debug)]
pub(super) struct Splice {
    pub start: Moment,
    pub old_ns: f64,
    pub new_ns: f64,
    /// From `start`, rising.
    pub transitions: Vec<f64>,
    /// From `start`: the part that is the edit itself, and not just timed anew.
    pub changed: Range<f64>,
}

/// Cells to put in the place of some of a view's, whatever their number.
#[derive(Clone, Debug)]
pub(super) struct Patch {
    pub cells: Range<usize>,
    pub bits: Bits,
}

impl Splice {
    /// Ideal timing from the transition before the patch to the one after, so that any clock reads just its cells.
    pub fn of_patch(decoded: &Decoded, view: &TrackView, Patch { cells, bits }: &Patch) -> Self {
        let is_transition = |cell: &usize| view.bits.get(*cell);
        let before = (cells.start.saturating_sub(ANCHOR_CELLS)..cells.start).rfind(is_transition);
        let mut following = (cells.end..cells.end + ANCHOR_CELLS).filter(is_transition);
        let after = following.clone().find(|cell| is_followed_cleanly(view, *cell)).or(following.next());
        let lead = before.map_or(1, |cell| cells.start - cell);
        let tail = after.map_or(0, |cell| cell - cells.end);
        let edges = view.time_of(cells.clone());
        let from = before.map_or(edges.start - view.cell_ns / 2.0, |cell| transition_in(view, cell));
        let to = after.map_or(edges.end + view.cell_ns / 2.0, |cell| transition_in(view, cell));
        let cell_ns = match view.is_flux_generated {
            true => (to - from) / (lead + cells.len() + tail) as f64,
            false => pace_around(view, cells),
        };
        let passed_over = (0..tail).filter(|cell| view.bits.get(cells.end + cell)).map(|cell| bits.len() + cell);
        let time_of = |cell: usize| (lead + cell) as f64 * cell_ns;
        Self {
            start: decoded.moment(view.revolution, from),
            old_ns: to - from,
            new_ns: time_of(bits.len() + tail),
            transitions: bits.ones().chain(passed_over).map(time_of).collect(),
            changed: time_of(0) - cell_ns / 2.0..time_of(bits.len()) - cell_ns / 2.0,
        }
    }

    pub fn end(&self) -> Moment {
        Moment { ns: self.start.ns + self.old_ns, ..self.start }
    }

    fn growth_ns(&self) -> f64 {
        self.new_ns - self.old_ns
    }

    fn in_capture(&self, capture: &Capture, circle_ns: Option<f64>) -> Capture {
        let start_ns = self.start.ns;
        let end_ns = self.end().ns;
        let tick = |ns: f64| (ns / capture.tick_ns).round().max(0.0) as u64;
        let moved = |ns: f64| if ns < start_ns + SAME_TIME_NS { ns } else { (ns + self.growth_ns()).max(start_ns) };
        // Across the join, the splice also covers the start of the capture.
        let crossed_ns = circle_ns.filter(|&circle_ns| end_ns > circle_ns);
        let is_covered = |ns: f64| start_ns + SAME_TIME_NS < ns && ns < end_ns - SAME_TIME_NS;
        let is_kept = |ns: &f64| !is_covered(*ns) && crossed_ns.is_none_or(|circle_ns| !is_covered(ns + circle_ns));
        // One number of ticks for all that follows, so that rounding changes none of its intervals.
        let growth_ticks = (self.growth_ns() / capture.tick_ns).round() as i64;
        let mut times = Vec::with_capacity(capture.intervals.len() + self.transitions.len());
        for ns in capture.times_ns().filter(is_kept) {
            times.push(tick(ns).saturating_add_signed(if ns < start_ns + SAME_TIME_NS { 0 } else { growth_ticks }));
        }
        let join_ns = crossed_ns.map_or(f64::INFINITY, moved);
        for ns in self.transitions.iter().map(|ns| start_ns + ns) {
            times.push(tick(if ns > join_ns { ns - join_ns } else { ns }).max(1));
        }
        times.sort_unstable();
        let befores = std::iter::once(&0).chain(&times);
        let intervals = times.iter().zip(befores).map(|(time, before)| (time - before).try_into().unwrap_or(u32::MAX));
        let indexes = capture.indexes.iter().map(|&index| tick(moved(index as f64 * capture.tick_ns)));
        Capture { intervals: intervals.collect(), indexes: indexes.collect(), ..*capture }
    }

    /// `are_samples` is for cells that are decoded as flux, which has each transition at the end of its cell.
    fn in_cells(&self, cells: &Cells, are_samples: bool) -> Cells {
        let len = cells.bits.len();
        let lag_ns = if are_samples { cells.cell_ns / 2.0 } else { 0.0 };
        let from_ns = (self.start.ns - lag_ns).rem_euclid(cells.turn_ns());
        let (anchor, cell_ns) = place_in(cells, from_ns);
        let cell_after = |ns: f64| (anchor.fract() + ns / cell_ns) as usize;
        let old = cell_after(self.old_ns).saturating_sub(1).min(len - 1);
        let new = old.saturating_add_signed((self.growth_ns() / cell_ns).round() as isize);
        let ones: Vec<_> = self.transitions.iter().map(|ns| cell_after(*ns)).collect();
        let mut bits = Bits::default();
        for cell in 1..=new {
            bits.push(ones.binary_search(&cell).is_ok().into(), 1);
        }

        let first = (anchor as usize + 1) % len;
        let mut turned = cells.rotated(first);
        bits.append(&turned.bits, old..len);
        turned.bits = bits;
        let moved = |cell: usize| cell.saturating_sub(old) + new;
        for (cell, _) in &mut turned.speeds {
            *cell = if *cell < old { new.min(*cell) } else { moved(*cell) };
        }
        for weak in &mut turned.weak {
            *weak = moved(weak.start)..moved(weak.end);
        }
        turned.weak.retain(|weak| !weak.is_empty());
        let index = if first == 0 { 0 } else { (len + new).saturating_sub(first + old) };
        turned.rotated(index)
    }
}

/// The track's content after `splices`, none of which overlaps another. `edits` follows, and gains their stretches.
pub(super) fn apply(content: &Content, decoded: &Decoded, mut splices: Vec<Splice>, edits: &mut TrackEdits) -> Content {
    // The last first, so that none moves the place of another.
    splices.sort_by(|a, b| b.start.ns.total_cmp(&a.start.ns));
    let mut content = content.clone();
    for splice in splices {
        content = match content {
            Content::Flux(captures) => {
                let mut captures = captures.to_vec();
                let pass = splice.start.capture;
                captures[pass] = splice.in_capture(&captures[pass], decoded.circle_ns(pass));
                captures.into()
            }
            Content::Cells(cells) => splice.in_cells(&cells, matches!(decoded.signal, Signal::Flux(_))).into(),
            Content::Sectors(_) => return content,
        };
        edits.shift(splice.end(), splice.growth_ns());
        let start = Moment { ns: splice.start.ns + splice.changed.start, ..splice.start };
        edits.stretches.push(EditedStretch { start, duration_ns: splice.changed.end - splice.changed.start });
    }
    content
}

fn transition_in(view: &TrackView, cell: usize) -> f64 {
    let ns = view.time_of(cell..cell + 1);
    view.transitions[view.transitions_during(ns.clone())].first().copied().unwrap_or(ns.start.midpoint(ns.end))
}

/// Whether the interval after the transition in `cell` is what the cells say. One that the clock only just took so, or
/// took for noise, would read otherwise after cells that are timed anew.
fn is_followed_cleanly(view: &TrackView, cell: usize) -> bool {
    let first = view.transitions_during(view.time_of(cell..cell + 1)).start;
    let Some([ns, next_ns]) = view.transitions.get(first..first + 2) else { return false };
    let run = (1..ANCHOR_CELLS).find(|run| view.bits.get(cell + run));
    run.is_some_and(|run| ((next_ns - ns) / view.cell_ns - run as f64).abs() < MAX_CLEAN_ERROR)
}

/// The mean length of the cells near `cells`.
fn pace_around(view: &TrackView, cells: &Range<usize>) -> f64 {
    let around = cells.start.saturating_sub(PACE_CELLS)..(cells.end + PACE_CELLS).min(view.bits.len());
    let ns = view.time_of(around.clone());
    if around.is_empty() { view.cell_ns } else { (ns.end - ns.start) / around.len() as f64 }
}

/// The cells, with their fraction, that have passed at `ns`, and the length of a cell there.
fn place_in(cells: &Cells, mut ns: f64) -> (f64, f64) {
    for (stretch, cell_ns) in cells.stretches() {
        if ns < stretch.len() as f64 * cell_ns {
            return (stretch.start as f64 + ns / cell_ns, cell_ns);
        }
        ns -= stretch.len() as f64 * cell_ns;
    }
    (0.0, cells.cell_ns)
}
