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

/// The cells from one transition to the next in GCR and FM, and in MFM.
const RUN_FAMILIES: [RangeInclusive<usize>; 2] = [1..=3, 2..=4];
const CELL_NS: RangeInclusive<f64> = 380.0..=9000.0;
const SEARCH_STEP: f64 = 1.025;
const MAX_GUESSES: usize = 4;

impl Histogram {
    pub const BIN_NS: f64 = 50.0;
    const BINS: usize = 480;

    pub fn new(intervals_ns: impl IntoIterator<Item = f64>) -> Self {
        let (mut counts, mut total) = (vec![0; Self::BINS], 0);
        for interval in intervals_ns {
            total += 1;
            if let Some(count) = counts.get_mut((interval * (1.0 / Self::BIN_NS) + 0.5) as usize) {
                *count += 1;
            }
        }
        Self { counts, total }
    }

    /// From a few thousand intervals, spread over all of them.
    pub fn sampled(intervals: &[u32], tick_ns: f64) -> Self {
        let blocks = intervals.chunks(32).step_by((intervals.len() / 6000).max(1));
        Self::new(blocks.flatten().map(|&ticks| f64::from(ticks) * tick_ns))
    }

    /// The cell times that fit best, best first. Never empty.
    pub fn guesses(&self) -> Vec<CellGuess> {
        let used = self.counts.iter().enumerate().filter(|&(_, &count)| count > 0);
        let bins: Vec<_> = used.map(|(bin, &count)| (bin as f32 * Self::BIN_NS as f32, count as f32)).collect();
        let cells = std::iter::successors(Some(*CELL_NS.start()), |cell| Some(cell * SEARCH_STEP));
        let curve: Vec<_> = cells.take_while(|cell| CELL_NS.contains(cell)).map(|cell| self.fit(&bins, cell)).collect();
        let peaks = curve.windows(3).filter(|near| near[1].fit > near[0].fit && near[1].fit >= near[2].fit);
        let mut guesses: Vec<_> = peaks.map(|near| near[1]).collect();
        guesses.sort_by(|a, b| b.fit.total_cmp(&a.fit));
        guesses.truncate(MAX_GUESSES);
        for guess in &mut guesses {
            *guess = self.fit(&bins, refined(&bins, guess.cell_ns));
        }
        // Half the cell time fits ideal FM as well as the cell time itself, so the longer one wins a tie.
        let rank = |guess: &CellGuess| f64::from(guess.fit) + 0.02 * guess.cell_ns.ln();
        guesses.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        if guesses.is_empty() {
            guesses.push(CellGuess { cell_ns: 2000.0, fit: 0.0 });
        }
        guesses
    }

    fn fit(&self, bins: &[(f32, f32)], cell_ns: f64) -> CellGuess {
        let (mut by_run, per_ns) = ([0.0; 5], 1.0 / cell_ns as f32);
        for &(ns, count) in bins {
            let cells = ns * per_ns;
            let run = (cells + 0.5) as usize;
            let Some(score) = by_run.get_mut(run) else { break };
            *score += count * (1.0 - 4.0 * (cells - run as f32).abs());
        }
        let best = RUN_FAMILIES.map(|runs| by_run[runs].iter().sum::<f32>()).into_iter().fold(f32::MIN, f32::max);
        CellGuess { cell_ns, fit: best / self.total.max(1) as f32 }
    }
}

/// The time of the intervals that are one to four cells long, over their cells.
fn refined(bins: &[(f32, f32)], cell_ns: f64) -> f64 {
    let (mut time, mut cells) = (0.0, 0.0);
    for &(ns, count) in bins {
        let run = (f64::from(ns) / cell_ns + 0.5) as u32;
        if (1..=4).contains(&run) {
            time += f64::from(ns * count);
            cells += f64::from(run) * f64::from(count);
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
