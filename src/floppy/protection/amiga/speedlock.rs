//! Speedlock's track for the Amiga: even cells, but for a short slow stretch and a fast one after it.

use std::ops::{Range, RangeInclusive};

use rayon::prelude::*;

use crate::Confidence;
use crate::floppy::decode::{Decoded, MAX_SPLICED_SHARE, Signal};
use crate::floppy::protection::pace::Pace;
use crate::floppy::protection::{Scheme, Signature, Trace, custom_turns};
use crate::floppy::{Disk, Encoding, Kind, Span};

pub(super) const SCHEME: Scheme = Scheme { id: "speedlock-amiga", name: "Speedlock", find };

/// The cells that are timed together.
const STEP_CELLS: usize = 128;
const MIN_DEVIATION: f64 = 0.08;
/// Each stretch has about 640 cells.
const STRETCH_STEPS: RangeInclusive<usize> = 3..=16;
const MAX_STEPS_BETWEEN: usize = 4;

/// Intervals that add up to [`STEP_CELLS`] or a little more.
#[derive(Default)]
struct Step {
    ns: Range<f64>,
    cells: usize,
    is_flawed: bool,
}

fn find(disk: &Disk) -> Option<Signature> {
    let tracks: Vec<_> = custom_turns(disk).map(|(track, _)| track).collect();
    let traces = tracks.into_par_iter().filter_map(|track| trace_on(disk, track)).collect();
    Signature::new(Confidence::Likely, traces)
}

fn trace_on(disk: &Disk, track: usize) -> Option<Trace> {
    let decoded = disk.decoded(track);
    let cell_ns = disk.survey().cell_ns_near(disk.tracks()[track].position).unwrap_or(decoded.cell_ns);
    let key_ns = key_in(&steps_of(decoded, cell_ns))?;
    let rotation = &decoded.passes[0].rotation;
    let span = Span::between(rotation.turns_at(key_ns.start), rotation.turns_at(key_ns.end));
    let trace = Trace::on_track(disk, track, "a slow stretch and then a fast one");
    Some(Trace { span, marked_as: Some(Kind::Density), ..trace })
}

/// Of the first turn. The loop slips where the pace jumps by a fifth, so flux is taken as it was captured.
fn steps_of(decoded: &Decoded, cell_ns: f64) -> Vec<Step> {
    let is_in_first_turn = |ns: &f64| *ns < decoded.turn_ns();
    let stream = &decoded.passes[0].stream;
    match &decoded.signal {
        Signal::Flux(captures) => steps(captures[0].times_ns().take_while(is_in_first_turn), cell_ns),
        Signal::Cells(_) => {
            steps(stream.bits.ones().map(|cell| stream.time_of(cell)).take_while(is_in_first_turn), cell_ns)
        }
    }
}

fn steps(times_ns: impl Iterator<Item = f64>, cell_ns: f64) -> Vec<Step> {
    let lawful = &Encoding::AmigaMfm.codec().runs;
    let mut steps = Vec::new();
    let mut step = Step::default();
    for ns in times_ns {
        let run = ((ns - step.ns.end) / cell_ns).round() as usize;
        step.ns.end = ns;
        step.cells = step.cells.saturating_add(run);
        step.is_flawed |= !lawful.contains(&run);
        if step.cells >= STEP_CELLS {
            steps.push(std::mem::replace(&mut step, Step { ns: ns..ns, ..Step::default() }));
        }
    }
    steps
}

/// The time of both stretches. In noise, the pace wanders in many places.
fn key_in(steps: &[Step]) -> Option<Range<f64>> {
    let flawed = steps.iter().filter(|step| step.is_flawed).count();
    if flawed as f64 >= steps.len() as f64 * MAX_SPLICED_SHARE {
        return None;
    }
    let [slow] = &stretches_at(Pace::Slow, steps)[..] else { return None };
    let [fast] = &stretches_at(Pace::Fast, steps)[..] else { return None };
    let are_in_a_row = (slow.end..=slow.end + MAX_STEPS_BETWEEN).contains(&fast.start);
    let have_their_length = STRETCH_STEPS.contains(&slow.len()) && STRETCH_STEPS.contains(&fast.len());
    (are_in_a_row && have_their_length).then(|| steps[slow.start].ns.start..steps[fast.end - 1].ns.end)
}

/// Ranges of `steps`. Shorter ones, such as a splice leaves, are left out.
fn stretches_at(pace: Pace, steps: &[Step]) -> Vec<Range<usize>> {
    let cell_ns = |step: &Step| (step.ns.end - step.ns.start) / step.cells as f64;
    let usual_ns = steps.iter().map(cell_ns).sum::<f64>() / steps.len() as f64;
    let has_pace = |&at: &usize| Pace::of_ratio(cell_ns(&steps[at]) / usual_ns, MIN_DEVIATION) == pace;
    let found: Vec<_> = (0..steps.len()).filter(has_pace).collect();
    let runs = found.chunk_by(|at, next| at + 1 == *next).filter(|run| run.len() >= *STRETCH_STEPS.start());
    runs.map(|run| run[0]..run[0] + run.len()).collect()
}
