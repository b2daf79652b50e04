//! The flux of one revolution as shades, from the times of its transitions alone: no clock and no decoder has a say.

use std::ops::{Range, RangeInclusive};

use crate::floppy::decode::Signal;
use crate::floppy::{Capture, Disk};
use crate::present::palette::{Ink, Rgb, Theme, mix};

/// An interval this far from a whole number of cells is irregular.
const MAX_ERROR_CELLS: f64 = 0.36;
/// The share of each regular interval's error by which the cell time follows the drive's speed.
const FOLLOWING: f64 = 0.02;
/// How far that may take it from the track's own.
const SPEEDS: RangeInclusive<f64> = 0.88..=1.12;
/// An interval of this many times the longest lawful one is no flux at all.
const SILENT_RUNS: f64 = 3.0;
/// The cells that an interval may span on a disk in no known encoding.
const ANY_RUNS: RangeInclusive<usize> = 1..=4;

/// The two colours of flux.
pub(super) const DENSE_INK: Ink = Ink::Header;
pub(super) const IRREGULAR_INK: Ink = Ink::Subheader;

/// How a stretch of flux looks. Both shares run from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Shade {
    /// 1 is as dense as the encoding allows.
    pub density: f32,
    /// The time that is taken by intervals which the encoding cannot have written.
    pub irregular: f32,
}

impl Shade {
    pub fn colour(self, theme: Theme) -> Rgb {
        // Lawful flux is at least a third as dense as the densest, and the square spreads that range.
        let plain = mix(Ink::Absent.rgb(theme), DENSE_INK.rgb(theme), self.density * self.density.max(0.4));
        // The root lets the one odd interval of a splice show among thirty good ones.
        mix(plain, IRREGULAR_INK.rgb(theme), self.irregular.sqrt())
    }
}

#[derive(Clone, Copy, Debug)]
struct Interval {
    /// Where it ends, in turns from the index.
    end: f32,
    shade: Shade,
}

/// Every interval of a track's best revolution, by angle. What was not captured is silent.
#[derive(Clone, Debug)]
pub(super) struct Texture(Vec<Interval>);

impl Texture {
    pub fn of(disk: &Disk, track: usize) -> Self {
        let decoded = disk.decoded(track);
        let turn = &decoded.revolutions[decoded.best_revolution()];
        let encoding = decoded.encoding.or(disk.survey().encoding);
        let runs = encoding.map_or(ANY_RUNS, |encoding| encoding.codec().runs.clone());
        let usual_ns = disk.survey().cell_ns_near(disk.tracks()[track].position);
        // Noise has no cell time of its own, and is held to its neighbours'.
        let is_noise = decoded.encoding.is_none() && matches!(decoded.signal, Signal::Flux(_));
        let cell_ns = usual_ns.filter(|_| is_noise).unwrap_or(decoded.cell_ns);
        let judge = Judge { runs, nominal_ns: cell_ns, cell_ns };
        match &decoded.signal {
            Signal::Flux(captures) => Self::of_capture(&captures[turn.pass], &turn.ns, judge),
            Signal::Cells(cells) => Self::of_capture(&cells.to_capture(), &turn.ns, judge),
        }
    }

    /// What the capture lacks of the turn `ns`, it may hold a turn earlier or later.
    fn of_capture(capture: &Capture, ns: &Range<f64>, mut judge: Judge) -> Self {
        let turn_ns = ns.end - ns.start;
        let start_ns = ns.start.min(capture.duration_ns() - turn_ns).max(0.0);
        let mut intervals = Vec::new();
        let mut last_ns = None;
        for time_ns in capture.times_ns().take_while(|time_ns| *time_ns <= start_ns + turn_ns) {
            // The start of the capture cuts the first interval short.
            let shade = last_ns.replace(time_ns).map(|last_ns| judge.shade_of(time_ns - last_ns));
            if time_ns > start_ns {
                let end = ((time_ns - ns.start) / turn_ns).rem_euclid(1.0) as f32;
                intervals.push(Interval { end, shade: shade.unwrap_or_default() });
            }
        }
        intervals.sort_by(|a, b| a.end.total_cmp(&b.end));
        Self(intervals)
    }

    /// The shade of the interval at `angle`, and how far on its transition lies, in turns.
    pub fn at(&self, angle: f32) -> (Shade, f32) {
        match self.0.get(self.0.partition_point(|interval| interval.end < angle)) {
            Some(interval) => (interval.shade, interval.end - angle),
            None => (Shade::default(), 1.0),
        }
    }

    pub fn summed(&self, bins: usize) -> Sums {
        let mut sums = vec![Shade::default()];
        let mut total = [0.0f64; 2];
        let mut reached = 0.0;
        let silence = Interval { end: 1.0, shade: Shade::default() };
        for Interval { end, shade } in self.0.iter().chain([&silence]) {
            let end = f64::from(*end) * bins as f64;
            while reached < end {
                let edge = sums.len() as f64;
                let until = edge.min(end);
                total[0] += (until - reached) * f64::from(shade.density);
                total[1] += (until - reached) * f64::from(shade.irregular);
                reached = until;
                if until == edge {
                    sums.push(Shade { density: total[0] as f32, irregular: total[1] as f32 });
                }
            }
        }
        Sums(sums)
    }
}

/// The shades up to each of some equal bins, so that the mean of any stretch takes constant time.
#[derive(Clone, Debug)]
pub(super) struct Sums(Vec<Shade>);

impl Sums {
    /// Of the bins that `width` around `angle` touches, both in turns.
    pub fn mean(&self, angle: f32, width: f32) -> Shade {
        let bins = self.0.len() - 1;
        let [first, last] = [-0.5, 0.5].map(|side| (((angle + side * width) * bins as f32) as usize).min(bins - 1));
        let before = self.0[first];
        let after = self.0[last + 1];
        let mean = |sum: f32| (sum / (last + 1 - first) as f32).clamp(0.0, 1.0);
        Shade { density: mean(after.density - before.density), irregular: mean(after.irregular - before.irregular) }
    }
}

/// Holds intervals to an encoding, one after another.
struct Judge {
    runs: RangeInclusive<usize>,
    nominal_ns: f64,
    cell_ns: f64,
}

impl Judge {
    fn shade_of(&mut self, interval_ns: f64) -> Shade {
        let cells = interval_ns / self.cell_ns;
        let run = cells.round();
        if cells > SILENT_RUNS * *self.runs.end() as f64 {
            return Shade::default();
        }
        let is_regular = self.runs.contains(&(run as usize)) && (cells - run).abs() < MAX_ERROR_CELLS;
        if is_regular {
            let followed = self.cell_ns + (interval_ns / run - self.cell_ns) * FOLLOWING;
            self.cell_ns = followed.max(self.nominal_ns * SPEEDS.start()).min(self.nominal_ns * SPEEDS.end());
        }
        Shade { density: (*self.runs.start() as f64 / cells).min(1.0) as f32, irregular: f32::from(!is_regular) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_splice_noise_and_silence_each_show_where_they_lie() {
        let mut random = fastrand::Rng::with_seed(1);
        // In ticks of 25 ns: a quarter of a turn in 4 µs, a splice, a quarter in 8 µs, noise, and then nothing.
        let mut intervals = [vec![160; 12_500], vec![200], vec![320; 6_250]].concat();
        intervals.extend((0..10_000).map(|_| random.u32(60..340)));
        intervals.push(2_000_000);
        let capture = Capture::of_revolutions(25.0, &[intervals]);
        let judge = Judge { runs: 2..=4, nominal_ns: 2000.0, cell_ns: 2000.0 };
        let sums = Texture::of_capture(&capture, &(0.0..capture.duration_ns()), judge).summed(4096);
        let [dense, sparse, noise, silence] = [0.1, 0.4, 0.6, 0.9].map(|angle| sums.mean(angle, 0.1));
        assert!(dense.density > 0.99 && (sparse.density - 0.5).abs() < 0.01, "{dense:?} {sparse:?}");
        assert_eq!([dense.irregular, sparse.irregular], [0.0; 2]);
        assert!(sums.mean(0.25, 0.004).irregular > 0.0 && noise.irregular > 0.25, "{noise:?}");
        assert_eq!(silence, Shade::default());
    }
}
