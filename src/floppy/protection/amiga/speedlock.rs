//! Speedlock's track for the Amiga: even cells, but for a short slow stretch and a fast one after it.

use std::ops::{Range, RangeInclusive};

use crate::Confidence;
use crate::floppy::decode::{MAX_SPLICED_SHARE, Stretch};
use crate::floppy::protection::pace::{Pace, cell_ns};
use crate::floppy::protection::{Scheme, Signature, Trace, custom_turns};
use crate::floppy::{Disk, Encoding, Kind};

pub(super) const SCHEME: Scheme = Scheme { id: "speedlock-amiga", name: "Speedlock", find };

/// The cells that are timed together.
const STEP_CELLS: usize = 128;
const MIN_DEVIATION: f64 = 0.08;
/// Each stretch has about 640 cells.
const STRETCH_CELLS: RangeInclusive<usize> = 3 * STEP_CELLS..=16 * STEP_CELLS;
const MAX_CELLS_BETWEEN: usize = 4 * STEP_CELLS;

fn find(disk: &Disk) -> Option<Signature> {
    let mut traces = Vec::new();
    for (track, turn) in custom_turns(disk) {
        if let Some(key) = key_in(&turn) {
            let trace = Trace::on_track(disk, track, "a slow stretch and then a fast one");
            traces.push(Trace { span: turn.part(key).span(), marked_as: Some(Kind::Density), ..trace });
        }
    }
    Signature::new(Confidence::Likely, traces)
}

/// The cells of both stretches. In noise, the clock wanders in many places.
fn key_in(turn: &Stretch) -> Option<Range<usize>> {
    let [slow] = &stretches_at(Pace::Slow, turn)[..] else { return None };
    let [fast] = &stretches_at(Pace::Fast, turn)[..] else { return None };
    let are_in_a_row = (slow.end..=slow.end + MAX_CELLS_BETWEEN).contains(&fast.start);
    let have_their_length = STRETCH_CELLS.contains(&slow.len()) && STRETCH_CELLS.contains(&fast.len());
    let is_lawful = || turn.flawed_share(Encoding::AmigaMfm) < MAX_SPLICED_SHARE;
    (are_in_a_row && have_their_length && is_lawful()).then_some(slow.start..fast.end)
}

/// Shorter ones, such as a splice leaves, are left out.
fn stretches_at(pace: Pace, turn: &Stretch) -> Vec<Range<usize>> {
    let usual_ns = cell_ns(turn);
    let pace_at = |start: usize| Pace::of(&turn.part(start..start + STEP_CELLS), usual_ns, MIN_DEVIATION);
    let starts: Vec<_> = turn.cells.clone().step_by(STEP_CELLS).filter(|&start| pace_at(start) == pace).collect();
    let runs = starts.chunk_by(|start, next| start + STEP_CELLS == *next);
    let stretches = runs.map(|run| run[0]..run[0] + run.len() * STEP_CELLS);
    stretches.filter(|cells| cells.len() >= *STRETCH_CELLS.start()).collect()
}
