//! One read made of many: the transitions that the revolutions share, at their mean time.

use std::ops::{Range, RangeInclusive};

use super::align::{FIRST_GATE, Reference, pair_up};

/// A transition that no more than this share of the revolutions have is noise.
const MAX_NOISE_SUPPORT: f32 = 0.26;
/// Transitions that are this close in the mean, in units, are one that the first revolutions happened to split.
const MIN_DISTANCE: f64 = 0.45;

/// Transitions that lie more than this many times the usual distance apart are not the same one.
const GATE_DEVIATIONS: f64 = 5.5;
const GATES: RangeInclusive<f64> = 0.6..=1.6;

/// A transition of the averaged flux.
#[derive(Clone, Copy, Debug)]
pub(super) struct Observation {
    pub time: f64,
    /// The share of the revolutions that have it, of those that were captured here.
    pub support: f32,
}

/// The transitions of several revolutions that are taken for one.
#[derive(Clone, Copy)]
struct Cluster {
    sum: f64,
    count: u32,
}

impl Cluster {
    fn of(time: f64) -> Self {
        Self { sum: time, count: 1 }
    }

    fn mean(self) -> f64 {
        self.sum / f64::from(self.count)
    }

    fn join(&mut self, other: Self) {
        self.sum += other.sum;
        self.count += other.count;
    }
}

/// Each of `reads` rises and lies within `span`, in units. The result keeps the time of the first.
pub(super) fn average(reads: &[Vec<f64>], span: Range<f64>, max_lag: f64) -> Vec<Observation> {
    let Some((first, others)) = reads.split_first() else { return Vec::new() };
    let reference = Reference::new(first, span, max_lag);
    let mut aligned = vec![first.clone()];
    for read in others {
        let mut times = reference.warp(read);
        times.sort_by(f64::total_cmp);
        aligned.push(times);
    }
    let gate = aligned.get(1).map_or(FIRST_GATE, |second| gate_between(first, second));
    let mut clusters = Vec::new();
    for times in &aligned {
        clusters = with_read(clusters, times, gate);
    }
    if aligned.len() > 2 {
        clusters = regrouped(&observations(&clusters, &aligned), &aligned, gate);
    }
    observations(&clusters, &aligned)
}

/// Wide under jitter, so that neighbours are not paired wrongly, and else narrow, so that spikes are left alone.
fn gate_between(ours: &[f64], theirs: &[f64]) -> f64 {
    let pairs = pair_up(ours, theirs, FIRST_GATE);
    let squares: f64 = pairs.iter().map(|pair| (ours[pair.ours] - theirs[pair.theirs]).powi(2)).sum();
    (GATE_DEVIATIONS * (squares / pairs.len().max(1) as f64).sqrt()).clamp(*GATES.start(), *GATES.end())
}

/// Adds each of `times` to its cluster, or as a new one.
fn with_read(mut clusters: Vec<Cluster>, times: &[f64], gate: f64) -> Vec<Cluster> {
    let means = Vec::from_iter(clusters.iter().map(|cluster| cluster.mean()));
    let mut pairs = pair_up(&means, times, gate).into_iter().peekable();
    for (index, &time) in times.iter().enumerate() {
        match pairs.next_if(|pair| pair.theirs == index) {
            Some(pair) => clusters[pair.ours].join(Cluster::of(time)),
            None => clusters.push(Cluster::of(time)),
        }
    }
    clusters.sort_by(|a, b| a.mean().total_cmp(&b.mean()));
    clusters
}

/// Pairs every read afresh with `found`, so that a spike in an early read does not keep a transition split in two.
fn regrouped(found: &[Observation], reads: &[Vec<f64>], gate: f64) -> Vec<Cluster> {
    let mut kept = Vec::<Observation>::with_capacity(found.len());
    for &next in found {
        match kept.last_mut() {
            Some(last) if next.time - last.time < MIN_DISTANCE && last.support.min(next.support) < 1.0 => {
                let support = last.support + next.support;
                last.time += (next.time - last.time) * f64::from(next.support / support);
                last.support = support;
            }
            _ => kept.push(next),
        }
    }
    let means = Vec::from_iter(kept.iter().map(|observation| observation.time));
    let mut clusters = vec![Cluster { sum: 0.0, count: 0 }; means.len()];
    for times in reads {
        for pair in pair_up(&means, times, gate) {
            clusters[pair.ours].join(Cluster::of(times[pair.theirs]));
        }
    }
    clusters.retain(|cluster| cluster.count > 0);
    clusters.sort_by(|a, b| a.mean().total_cmp(&b.mean()));
    clusters
}

fn observations(clusters: &[Cluster], reads: &[Vec<f64>]) -> Vec<Observation> {
    let captured = Vec::from_iter(reads.iter().filter_map(|times| Some(*times.first()?..*times.last()?)));
    let mut observations = Vec::with_capacity(clusters.len());
    for cluster in clusters {
        let time = cluster.mean();
        let present = captured.iter().filter(|span| span.contains(&time)).count() as u32;
        let support = cluster.count as f32 / present.max(cluster.count) as f32;
        if support > MAX_NOISE_SUPPORT {
            observations.push(Observation { time, support });
        }
    }
    observations
}
