//! Flux intervals as points, with running counts so that any stretch is summed in constant time.

use std::ops::Range;

/// The steps in which the length of an interval is counted.
pub const LEVELS: usize = 256;
/// The points from one running count to the next.
const BLOCK: usize = 128;

/// A transition, and the interval that it ends.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub ns: f64,
    pub interval_ns: f32,
}

#[derive(Default)]
pub struct Cloud {
    /// In order of time.
    points: Vec<Point>,
    /// Their times again, exact enough for counting and small enough to stay in the cache.
    rough_ns: Vec<f32>,
    levels: Vec<u8>,
    /// The points of each level before each block. They wrap, which leaves their differences right.
    counts: Vec<[u16; LEVELS]>,
}

/// The points of `transitions`, each moved to the time that `warp` gives.
pub fn points<'a>(transitions: &'a [f64], warp: impl Fn(f64) -> f64 + 'a) -> impl Iterator<Item = Point> + 'a {
    transitions.windows(2).map(move |pair| Point { ns: warp(pair[1]), interval_ns: (pair[1] - pair[0]) as f32 })
}

impl Cloud {
    /// Intervals of `tallest_ns` and more share the top level.
    pub fn new(mut points: Vec<Point>, tallest_ns: f64) -> Self {
        points.sort_by(|a, b| a.ns.total_cmp(&b.ns));
        let level = |point: &Point| ((point.interval_ns / tallest_ns as f32 * LEVELS as f32) as usize).min(LEVELS - 1);
        let levels: Vec<_> = points.iter().map(|point| level(point) as u8).collect();
        let mut counts = vec![[0; LEVELS]];
        for block in levels.chunks(BLOCK) {
            let mut sums = counts[counts.len() - 1];
            tally(&mut sums, block);
            counts.push(sums);
        }
        Self { rough_ns: points.iter().map(|point| point.ns as f32).collect(), points, levels, counts }
    }

    pub fn during(&self, ns: &Range<f64>) -> &[Point] {
        let [start, end] = [ns.start, ns.end].map(|limit| self.points.partition_point(|point| point.ns < limit));
        &self.points[start..end.max(start)]
    }

    /// How many points of each level lie in each of `stretches`, which follow one another.
    pub fn count_each(&self, stretches: &[Range<f64>]) -> impl Iterator<Item = [u16; LEVELS]> {
        self.indices_in_each(stretches).map(|indices| self.count(indices))
    }

    /// The points in each of `stretches`, which follow one another.
    pub fn indices_in_each(&self, stretches: &[Range<f64>]) -> impl Iterator<Item = Range<usize>> {
        let mut end = 0;
        stretches.iter().map(move |ns| {
            let start = self.first_at(ns.start as f32, end);
            end = self.first_at(ns.end as f32, start);
            start..end
        })
    }

    /// Searches outward from the point `from`, which spares most of the cache misses of a search over all points.
    fn first_at(&self, ns: f32, from: usize) -> usize {
        let rest = &self.rough_ns[from..];
        let mut reach = 1;
        while rest.get(reach - 1).is_some_and(|time| *time < ns) {
            reach *= 2;
        }
        from + reach / 2 + rest[reach / 2..reach.min(rest.len())].partition_point(|time| *time < ns)
    }

    fn count(&self, Range { start, end }: Range<usize>) -> [u16; LEVELS] {
        let first = start.div_ceil(BLOCK);
        let last = end / BLOCK;
        let mut sums = [0; LEVELS];
        if first >= last {
            tally(&mut sums, &self.levels[start..end]);
            return sums;
        }
        let before = &self.counts[first];
        let after = &self.counts[last];
        sums = std::array::from_fn(|level| after[level].wrapping_sub(before[level]));
        tally(&mut sums, &self.levels[start..first * BLOCK]);
        tally(&mut sums, &self.levels[last * BLOCK..end]);
        sums
    }
}

fn tally(sums: &mut [u16; LEVELS], levels: &[u8]) {
    for &level in levels {
        let sum = &mut sums[usize::from(level)];
        *sum = sum.wrapping_add(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn running_counts_agree_with_counting_each_point() {
        let mut random = fastrand::Rng::with_seed(1);
        let point = |at: u32| Point { ns: at.into(), interval_ns: [1.0, 1.0, 1.0, 60.0, 500.0][random.usize(..5)] };
        let cloud = Cloud::new((0..200_000).map(point).collect(), LEVELS as f64);
        let stretches = [0.0..0.0, 5.0..20.0, 31.0..97.0, 128.0..256.0, 100_001.0..190_003.0, 199_990.0..1e9, 1e9..2e9];
        for (ns, sums) in stretches.iter().zip(cloud.count_each(&stretches)) {
            let within = || cloud.points.iter().filter(|point| ns.contains(&point.ns));
            let counted = |interval_ns| within().filter(|point| point.interval_ns == interval_ns).count();
            assert_eq!(cloud.during(ns).len(), within().count());
            assert_eq!([1, 60, LEVELS - 1].map(|level| usize::from(sums[level])), [1.0, 60.0, 500.0].map(counted));
        }
    }
}
