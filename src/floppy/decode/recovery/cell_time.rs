//! The cell time of flux too worn for its histogram. Jitter and peak shift blur the intervals, but the transitions
//! still keep to a grid, which shows as a line in their spectrum.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use crate::floppy::Capture;

/// The transitions that are added up in phase. A drive's speed holds over so few.
const BLOCK: usize = 48;
const BLOCKS: usize = 40;
/// Each cell time that is tried is this many times the one before: about half of a line's width.
const SEARCH_STEP: f64 = 1.004;
/// The cells in a mean interval, from FM that is all ones to MFM that is all long runs.
const MEAN_RUNS: RangeInclusive<f64> = 1.1..=3.6;
/// A track's cell time is within this many times that of its neighbours, across any change of zone.
const MAX_FROM_EXPECTED: f64 = 1.15;
/// Ideal flux has a power of 1, and noise about 1 in [`BLOCK`].
const MIN_POWER: f32 = 0.06;
/// A weaker line than this, beside the strongest, comes from a pattern in the data.
const MIN_RELATIVE_POWER: f32 = 0.5;
const MAX_LINES: usize = 3;
const PHASES: usize = 64;

#[derive(Clone, Copy)]
struct Line {
    cell_ns: f64,
    power: f32,
}

/// The likeliest first. None for noise.
pub(super) fn cell_times(capture: &Capture, expected_ns: Option<f64>) -> Vec<f64> {
    let blocks = sample(capture);
    let mean_ns = blocks.iter().map(|times| times[BLOCK - 1]).sum::<f64>() / (blocks.len() * BLOCK) as f64;
    let range = match expected_ns {
        Some(ns) => ns / MAX_FROM_EXPECTED..ns * MAX_FROM_EXPECTED,
        None => mean_ns / MEAN_RUNS.end()..mean_ns / MEAN_RUNS.start(),
    };
    let phasors = std::array::from_fn(|phase| (TAU * phase as f64 / PHASES as f64).sin_cos());
    let tried = std::iter::successors(Some(range.start), |ns| Some(ns * SEARCH_STEP)).take_while(|&ns| ns < range.end);
    let spectrum = Vec::from_iter(tried.map(|cell_ns| Line { cell_ns, power: power(&blocks, cell_ns, &phasors) }));
    let mut lines = Vec::new();
    for [shorter, line, longer] in spectrum.array_windows() {
        if line.power > shorter.power.max(MIN_POWER) && line.power >= longer.power {
            lines.push(*line);
        }
    }
    lines.sort_by(|a, b| b.power.total_cmp(&a.power));
    let strong = lines.iter().take(MAX_LINES).filter(|line| line.power > lines[0].power * MIN_RELATIVE_POWER);
    strong.map(|line| line.cell_ns).collect()
}

/// The times within blocks that are spread over the capture.
fn sample(capture: &Capture) -> Vec<[f64; BLOCK]> {
    let (blocks, _) = capture.intervals.as_chunks::<BLOCK>();
    let times_in = |block: &[u32; BLOCK]| {
        let mut ns = 0.0;
        block.map(|ticks| {
            ns += f64::from(ticks) * capture.tick_ns;
            ns
        })
    };
    blocks.iter().step_by(blocks.len() / BLOCKS + 1).map(times_in).collect()
}

fn power(blocks: &[[f64; BLOCK]], cell_ns: f64, phasors: &[(f64, f64); PHASES]) -> f32 {
    let phases_per_ns = PHASES as f64 / cell_ns;
    let mut total = 0.0;
    for times in blocks {
        let mut sines = 0.0;
        let mut cosines = 0.0;
        for ns in times {
            let (sine, cosine) = phasors[(ns * phases_per_ns) as usize % PHASES];
            sines += sine;
            cosines += cosine;
        }
        total += sines * sines + cosines * cosines;
    }
    (total / (blocks.len() * BLOCK * BLOCK) as f64) as f32
}
