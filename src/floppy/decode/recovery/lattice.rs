//! What a search leaves: every reading that it kept, from which the likeliest are listed in order.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::floppy::Bits;

const RUN_BITS: u32 = 4;

/// What a reading made of one observation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Act {
    Calm,
    /// It is the awaited transition, in a stretch of heavy noise.
    Disturbed,
    Dropped,
}

/// One step of a reading.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    /// The node that it comes from.
    pub parent: u32,
    /// The run after each transition that it passed, the last in the lowest bits. Only the last may be the observed one.
    pub runs: u32,
    pub act: Act,
}

impl Link {
    pub fn with_run(self, run: usize) -> Self {
        Self { runs: self.runs << RUN_BITS | run as u32, ..self }
    }

    fn each_run(self) -> impl Iterator<Item = usize> {
        let count = (u32::BITS - self.runs.leading_zeros()).div_ceil(RUN_BITS);
        (0..count).rev().map(move |at| (self.runs >> (at * RUN_BITS)) as usize & ((1 << RUN_BITS) - 1))
    }
}

/// Where readings meet that have the same future.
pub(super) struct Node {
    /// The likeliest way to it.
    pub link: Link,
    /// The others, among [`Lattice::detours`].
    pub detours: Range<u32>,
}

pub(super) struct Detour {
    pub link: Link,
    /// How likely it is beside the node's own link.
    pub odds: f32,
}

#[derive(Default)]
pub(super) struct Lattice {
    /// The last is where all readings end.
    pub nodes: Vec<Node>,
    pub detours: Vec<Detour>,
    /// The index of the first observation.
    pub first: usize,
    /// After each observation, the logarithm of the likelihood so far.
    pub log_likelihoods: Vec<f32>,
    /// The likeliest reading's part of the likelihood of all.
    pub best_share: f32,
    /// The empty cells before the first transition.
    pub leading_cells: usize,
}

/// A transition that a reading believes was written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transition {
    pub cell: usize,
    /// The observation that it is. `None` if it was lost.
    pub source: Option<usize>,
    pub is_disturbed: bool,
    /// Whether the clock starts afresh here.
    pub is_restart: bool,
}

/// One way through the lattice.
#[derive(Clone)]
pub(super) struct Route {
    /// One for each observation, and one that only leads to the end.
    links: Vec<Link>,
    /// Its part of the likelihood of all.
    pub share: f32,
}

/// A route that is not yet listed: a listed one with one more detour, which lies before all of its others.
struct Variant {
    share: f32,
    listed: usize,
    step: usize,
    link: Link,
}

impl PartialEq for Variant {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Variant {}

impl PartialOrd for Variant {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Variant {
    fn cmp(&self, other: &Self) -> Ordering {
        self.share.total_cmp(&other.share)
    }
}

impl Lattice {
    pub fn observations(&self) -> Range<usize> {
        self.first..self.first + self.log_likelihoods.len()
    }

    pub fn log_likelihood(&self) -> f32 {
        self.log_likelihoods.last().copied().unwrap_or(0.0)
    }

    pub fn best(&self) -> Route {
        let last = self.nodes[self.nodes.len() - 1].link;
        let mut links = vec![last; self.log_likelihoods.len() + 1];
        self.follow_back(&mut links);
        Route { links, share: self.best_share }
    }

    /// Fills in the likeliest way to the last of `links`.
    fn follow_back(&self, links: &mut [Link]) {
        for step in (1..links.len()).rev() {
            links[step - 1] = self.nodes[links[step].parent as usize].link;
        }
    }

    /// The likeliest first, down to `min_share`.
    pub fn routes(&self, min_share: f32) -> impl Iterator<Item = Route> {
        let mut listed = Vec::<Route>::new();
        let mut variants = BinaryHeap::<Variant>::new();
        std::iter::from_fn(move || {
            let (route, open_steps) = if listed.is_empty() {
                (self.best(), self.log_likelihoods.len() + 1)
            } else {
                let variant = variants.pop()?;
                let mut links = listed[variant.listed].links.clone();
                links[variant.step] = variant.link;
                self.follow_back(&mut links[..=variant.step]);
                (Route { links, share: variant.share }, variant.step)
            };
            for step in 0..open_steps {
                let node = route.links.get(step + 1).map_or(self.nodes.len() - 1, |next| next.parent as usize);
                let Range { start, end } = self.nodes[node].detours;
                for detour in &self.detours[start as usize..end as usize] {
                    let share = route.share * detour.odds;
                    if share >= min_share {
                        variants.push(Variant { share, listed: listed.len(), step, link: detour.link });
                    }
                }
            }
            listed.push(route.clone());
            Some(route)
        })
    }

    /// The last is the one that was still awaited.
    pub fn transitions(&self, route: &Route) -> Vec<Transition> {
        let lost = |cell| Transition { cell, source: None, is_disturbed: true, is_restart: false };
        let mut transitions = Vec::with_capacity(route.links.len() + 1);
        let mut cell = self.leading_cells;
        for (observation, link) in (self.first..).zip(&route.links) {
            for run in link.each_run() {
                transitions.push(lost(cell));
                cell += run;
            }
            if let Some(observed) = transitions.last_mut().filter(|_| link.act != Act::Dropped) {
                observed.source = Some(observation);
                observed.is_disturbed = link.act == Act::Disturbed;
            }
        }
        transitions.push(lost(cell));
        transitions
    }
}

pub(super) fn cells_of(transitions: &[Transition]) -> Bits {
    let len = transitions.last().map_or(0, |last| last.cell + 1);
    let mut bytes = vec![0; len.div_ceil(8)];
    for transition in transitions {
        bytes[transition.cell / 8] |= 0x80 >> (transition.cell % 8);
    }
    Bits::new(bytes, len)
}
