//! How often each interval occurs, and the cell times that would explain that.

use std::ops::RangeInclusive;

/// Counts of flux intervals, in bins of [`Histogram::BIN_NS`] from 0. Longer intervals are left out.
#[derive(Clone, Debug)]
pub(crate) struct Histogram {
    pub counts: Vec<u32>,
    total: usize,
}

/// A possible cell time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellGuess {
    pub cell_ns: f64,
    /// 1 when every interval is a whole number of cells; near 0 or below for noise.
    pub fit: f32,
}

/// A bin that is not empty.
#[derive(Clone, Copy)]
struct Bin {
    ns: f32,
    count: f32,
}

/// The cells from one transition to the next in GCR and FM, and in MFM.
pub(crate) const RUN_FAMILIES: [RangeInclusive<usize>; 2] = [1..=3, 2..=4];
/// The longest run of any family.
pub(crate) const MAX_RUN: usize = 4;
const CELL_NS: RangeInclusive<f64> = 380.0..=9000.0;
/// Each cell time that is tried is this many times the one before.
const SEARCH_STEP: f64 = 1.025;
const MAX_GUESSES: usize = 4;
/// The guess where nothing fits: double density.
const FALLBACK_CELL_NS: f64 = 2000.0;
/// Half the cell time fits ideal FM as well as the cell time itself. This much favour lets the longer one win a tie.
const LONG_CELL_BONUS: f64 = 0.02;
/// An interval scores 1 in the middle of a cell and -1 on its edge, so that noise adds up to 0.
const PENALTY_PER_CELL: f32 = 4.0;
/// A sample has about this many intervals, in blocks of neighbours.
const SAMPLE_INTERVALS: usize = 6000;
const SAMPLE_BLOCK: usize = 32;

impl Histogram {
    pub const BIN_NS: f64 = 50.0;
    const BINS: usize = 480;

    pub fn new(intervals_ns: impl IntoIterator<Item = f64>) -> Self {
        let mut counts = vec![0; Self::BINS];
        let mut total = 0;
        for interval in intervals_ns {
            total += 1;
            let bin = (interval * (1.0 / Self::BIN_NS) + 0.5) as usize;
            if let Some(count) = counts.get_mut(bin) {
                *count += 1;
            }
        }
        Self { counts, total }
    }

    /// From a few thousand intervals, spread over all of them.
    pub fn sampled(intervals: &[u32], tick_ns: f64) -> Self {
        let step = (intervals.len() / SAMPLE_INTERVALS).max(1);
        let blocks = intervals.chunks(SAMPLE_BLOCK).step_by(step);
        Self::new(blocks.flatten().map(|&ticks| f64::from(ticks) * tick_ns))
    }

    /// The cell times that fit best, best first. Never empty.
    pub fn guesses(&self) -> Vec<CellGuess> {
        let bins = self.used_bins();
        let mut guesses = self.peaks(&bins);
        guesses.sort_by(|a, b| b.fit.total_cmp(&a.fit));
        guesses.truncate(MAX_GUESSES);
        for guess in &mut guesses {
            *guess = self.fit(&bins, refined(&bins, guess.cell_ns));
        }
        let rank = |guess: &CellGuess| f64::from(guess.fit) + LONG_CELL_BONUS * guess.cell_ns.ln();
        guesses.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        if guesses.is_empty() {
            guesses.push(CellGuess { cell_ns: FALLBACK_CELL_NS, fit: 0.0 });
        }
        guesses
    }

    fn used_bins(&self) -> Vec<Bin> {
        let used = self.counts.iter().enumerate().filter(|&(_, &count)| count > 0);
        used.map(|(bin, &count)| Bin { ns: bin as f32 * Self::BIN_NS as f32, count: count as f32 }).collect()
    }

    /// The cell times that fit better than their neighbours.
    fn peaks(&self, bins: &[Bin]) -> Vec<CellGuess> {
        let mut curve = Vec::new();
        let mut cell_ns = *CELL_NS.start();
        while CELL_NS.contains(&cell_ns) {
            curve.push(self.fit(bins, cell_ns));
            cell_ns *= SEARCH_STEP;
        }
        let mut peaks = Vec::new();
        for [shorter, guess, longer] in curve.array_windows() {
            if guess.fit > shorter.fit && guess.fit >= longer.fit {
                peaks.push(*guess);
            }
        }
        peaks
    }

    fn fit(&self, bins: &[Bin], cell_ns: f64) -> CellGuess {
        let cells_per_ns = 1.0 / cell_ns as f32;
        let mut by_run = [0.0; MAX_RUN + 1];
        for bin in bins {
            let cells = bin.ns * cells_per_ns;
            let run = (cells + 0.5) as usize;
            let Some(score) = by_run.get_mut(run) else { break };
            *score += bin.count * (1.0 - PENALTY_PER_CELL * (cells - run as f32).abs());
        }
        let by_family = RUN_FAMILIES.map(|runs| by_run[runs].iter().sum::<f32>());
        let best = by_family.into_iter().fold(f32::MIN, f32::max);
        CellGuess { cell_ns, fit: best / self.total.max(1) as f32 }
    }
}

/// The mean cell time of the intervals that are a lawful number of cells long.
fn refined(bins: &[Bin], cell_ns: f64) -> f64 {
    let mut time = 0.0;
    let mut cells = 0.0;
    for bin in bins {
        let run = (f64::from(bin.ns) / cell_ns + 0.5) as usize;
        if (1..=MAX_RUN).contains(&run) {
            time += f64::from(bin.ns * bin.count);
            cells += run as f64 * f64::from(bin.count);
        }
    }
    if cells > 0.0 { time / cells } else { cell_ns }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cell_time_of_each_family_comes_first() {
        for (cell, runs) in [(3250.0, &[1, 1, 2, 3][..]), (1000.0, &[2, 2, 3, 4]), (4000.0, &[1, 1, 2])] {
            let histogram = Histogram::new(runs.iter().cycle().take(999).map(|&run| f64::from(run) * cell));
            let best = histogram.guesses()[0];
            assert!((best.cell_ns / cell - 1.0).abs() < 0.01 && best.fit > 0.9, "{best:?} for {cell}");
        }
    }

    #[test]
    fn noise_fits_nothing() {
        let mut random = fastrand::Rng::with_seed(1);
        assert!(Histogram::new((0..9999).map(|_| 1500.0 + random.f64() * 11_000.0)).guesses()[0].fit < 0.15);
    }
}
