//! Bringing two reads of the same stretch onto one time axis, transition by transition.
//!
//! Times are in *units*, the shortest interval that the encoding writes.

/// Lags are tried in this many steps to a unit.
const STEPS_PER_UNIT: f64 = 4.0;
/// Bounds the memory. It is 0.3% of a high-density track.
const MAX_LAG: f64 = 300.0;
/// The transitions that share one lag. A drive's speed hardly changes over so few.
const BLOCK: usize = 8;
/// What a transition costs by the steps from it to the nearest one of the other read. A block's sum fits a byte.
const MISSES: [u8; 4] = [0, 1, 13, 20];
/// What it costs where the other read was not captured: about what chance gives.
const UNKNOWN_MISS: u8 = 9;
/// What it costs to change the lag by one step and by two from a block to the next. A jump costs a whole byte.
const DRIFT_COSTS: [u8; 2] = [5, 40];
/// Transitions further apart than this are not the same one, until the reads show how well they agree.
pub(super) const FIRST_GATE: f64 = 1.1;
/// The pairs on each side of a transition whose mean lag it is given.
const SMOOTHING_PAIRS: usize = 24;

/// A read that others are aligned with.
pub(super) struct Reference<'a> {
    times: &'a [f64],
    /// The time of the first of `misses`.
    start: f64,
    /// What a transition costs at each step.
    misses: Vec<u8>,
    /// The most steps by which another read may be ahead or behind.
    reach: usize,
}

/// Two transitions that are the same one, as indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pair {
    pub ours: usize,
    pub theirs: usize,
}

impl<'a> Reference<'a> {
    /// For reads that lie within `span` and are at most `max_lag` ahead or behind. `times` rise.
    pub fn new(times: &'a [f64], span: std::ops::Range<f64>, max_lag: f64) -> Self {
        let reach = (max_lag.min(MAX_LAG) * STEPS_PER_UNIT) as usize + DRIFT_COSTS.len();
        let start = span.start - reach as f64 / STEPS_PER_UNIT;
        let len = ((span.end - span.start) * STEPS_PER_UNIT) as usize + 2 * reach + 2;
        let mut reference = Self { times, start, misses: vec![UNKNOWN_MISS; len], reach };
        if let [first, .., last] = *times {
            let captured = reference.step_of(first).min(len)..reference.step_of(last).min(len);
            reference.misses[captured].fill(MISSES[MISSES.len() - 1]);
        }
        for &time in times {
            let own = reference.step_of(time);
            for step in own.saturating_sub(MISSES.len() - 1)..len.min(own + MISSES.len()) {
                reference.misses[step] = reference.misses[step].min(MISSES[step.abs_diff(own)]);
            }
        }
        reference
    }

    fn step_of(&self, time: f64) -> usize {
        ((time - self.start) * STEPS_PER_UNIT + 0.5) as usize
    }

    /// When each of `times` would have come in the reference's read. They may no longer rise.
    pub fn warp(&self, times: &[f64]) -> Vec<f64> {
        let block_lags = self.block_lags(times);
        let rough_lags = Vec::from_iter((0..times.len()).map(|at| block_lags[at / BLOCK]));
        let rough = Vec::from_iter(times.iter().zip(&rough_lags).map(|(time, lag)| time + lag));
        let pairs = pair_up(self.times, &rough, FIRST_GATE);
        let lags = Vec::from_iter(pairs.iter().map(|pair| self.times[pair.ours] - times[pair.theirs]));
        let mut warped = rough;
        let mut next = 0;
        for (at, time) in warped.iter_mut().enumerate() {
            next += usize::from(pairs.get(next).is_some_and(|pair| pair.theirs < at));
            let side = SMOOTHING_PAIRS.min(next).min(lags.len() - next);
            if let Some(lag) = mean_near(&lags[next - side..next + side], rough_lags[at]) {
                *time = times[at] + lag;
            }
        }
        warped
    }

    /// The lag of each block on the cheapest way through all of them. Filler fits many lags, so no block decides alone.
    fn block_lags(&self, times: &[f64]) -> Vec<f64> {
        let width = 2 * self.reach + 1;
        // For each block and lag, how much dearer the way to it is than the way to the block's cheapest lag.
        let mut rows = Vec::with_capacity(width * (times.len() / BLOCK + 2));
        rows.resize(width, 0);
        for block in times.chunks(BLOCK) {
            let ways = with_drift(&rows[rows.len() - width..]);
            let costs = ways.iter().zip(self.misses_of(block)).map(|(&way, miss)| u16::from(way) + u16::from(miss));
            let costs = Vec::from_iter(costs);
            let least = costs.iter().copied().min().unwrap_or(0);
            rows.extend(costs.iter().map(|cost| (cost - least).min(u8::MAX.into()) as u8));
        }
        let mut lags = Vec::new();
        let mut later = None;
        for row in rows[width..].chunks(width).rev() {
            let lag = later.and_then(|later| drifted_from(row, later)).unwrap_or_else(|| cheapest(row, self.reach));
            lags.push((lag as f64 - self.reach as f64) / STEPS_PER_UNIT);
            later = Some(lag);
        }
        lags.reverse();
        lags
    }

    /// What `block` costs at each lag.
    fn misses_of(&self, block: &[f64]) -> Vec<u8> {
        let mut sums = vec![0; 2 * self.reach + 1];
        for &time in block {
            let first = self.step_of(time).saturating_sub(self.reach);
            for (sum, miss) in sums.iter_mut().zip(self.misses.get(first..).unwrap_or_default()) {
                *sum = miss.wrapping_add(*sum);
            }
        }
        sums
    }
}

/// The cost of each lag when it may also be reached from its neighbours.
fn with_drift(row: &[u8]) -> Vec<u8> {
    let mut ways = row.to_vec();
    for (drift, cost) in (1..).zip(DRIFT_COSTS) {
        for (way, from) in ways.iter_mut().zip(&row[drift..]) {
            *way = from.saturating_add(cost).min(*way);
        }
        for (way, from) in ways[drift..].iter_mut().zip(row) {
            *way = from.saturating_add(cost).min(*way);
        }
    }
    ways
}

/// The lag in `row` from which the next block's is reached, unless that took a jump.
fn drifted_from(row: &[u8], later: usize) -> Option<usize> {
    let cost = |lag: usize| match lag.abs_diff(later) {
        0 => row[lag],
        drift => row[lag].saturating_add(DRIFT_COSTS[drift - 1]),
    };
    let near = later.saturating_sub(DRIFT_COSTS.len())..row.len().min(later + DRIFT_COSTS.len() + 1);
    near.min_by_key(|&lag| cost(lag)).filter(|&lag| cost(lag) < u8::MAX)
}

/// Of equals, the one nearest to `middle`.
fn cheapest(row: &[u8], middle: usize) -> usize {
    (0..row.len()).min_by_key(|&lag| (row[lag], lag.abs_diff(middle))).unwrap_or(middle)
}

/// The mean of those `lags` that no jump parts from `lag`.
fn mean_near(lags: &[f64], lag: f64) -> Option<f64> {
    let mut sum = 0.0;
    let mut count = 0;
    for other in lags.iter().filter(|&other| (other - lag).abs() < 2.0 * FIRST_GATE) {
        sum += other;
        count += 1;
    }
    (count > 0).then(|| sum / f64::from(count))
}

/// The best way so far to pair up some transitions.
#[derive(Clone, Copy, Default)]
struct Chain {
    gain: f64,
    /// The index of its last link.
    last: Option<u32>,
}

/// The pairs, in order, that leave the least distance and the fewest transitions alone. `ours` rise. No pair
/// lies further apart than `gate`.
pub(super) fn pair_up(ours: &[f64], theirs: &[f64], gate: f64) -> Vec<Pair> {
    let mut links = Vec::<(Pair, Option<u32>)>::with_capacity(2 * theirs.len());
    // For each count of our transitions, the best chain that uses no more than these.
    let mut chains = vec![Chain::default()];
    let mut first = 0;
    for (their_index, &time) in theirs.iter().enumerate() {
        first += ours[first..].iter().take_while(|&&our_time| our_time < time - gate).count();
        let end = first + ours[first..].iter().take_while(|&&our_time| our_time < time + gate).count();
        chains.resize(chains.len().max(end + 1), chains[chains.len() - 1]);
        for our_index in (first..end).rev() {
            let before = chains[our_index];
            let gain = before.gain + gate.powi(2) - (ours[our_index] - time).powi(2);
            if gain > chains[our_index + 1].gain {
                chains[our_index + 1] = Chain { gain, last: Some(links.len() as u32) };
                links.push((Pair { ours: our_index, theirs: their_index }, before.last));
            }
        }
        for count in first + 1..chains.len() {
            if chains[count - 1].gain > chains[count].gain {
                chains[count] = chains[count - 1];
            }
        }
    }
    let backward = std::iter::successors(chains[chains.len() - 1].last, |&link| links[link as usize].1);
    let mut pairs = Vec::from_iter(backward.map(|link| links[link as usize].0));
    pairs.reverse();
    pairs
}
