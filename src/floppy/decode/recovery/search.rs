//! The beam search. It takes the observed transitions one by one, and keeps every likely way to explain them as the
//! lawful words of a field. Each way has its own clock, and pays for each transition that it drops or adds.

use std::ops::Range;

use super::channel::Channel;
use super::clock::Clock;
use super::grammar::{Grammar, MAX_RUN, Place, Step};
use super::lattice::{Act, Detour, Lattice, Link, Node};
use super::survey::Survey;

// Chances. Those of an observation are densities, for each cell of time.
/// That a stretch of heavy noise begins, and that it goes on.
const DISTURBANCE: f32 = 2e-4;
const DISTURBANCE_GOES_ON: f32 = 0.75;
/// A false transition. The signal sags in the longest runs, so most come there.
const FALSE_TRANSITION: f32 = 3e-5;
const FALSE_IN_LONGEST_RUN: f32 = 5e-4;
/// Transitions alternate in polarity, so a false one is seldom alone, and nor is a lost one.
const FALSE_PARTNER: f32 = 1.0;
const LOST_TRANSITION: f32 = 5e-5;
const LOST_PARTNER: f32 = 0.7;
/// A false or a lost transition in heavy noise.
const DISTURBED_SLIP: f32 = 0.04;
/// How far the odds for a transition change, as a logarithm, from no revolution having it to all having it.
const SUPPORT_WEIGHT: f32 = 30.0;
/// The support at which keeping a transition and dropping it are equally likely.
const EVEN_SUPPORT: f32 = 0.55;

/// In cells: an observation that is further from the awaited transition is not that one.
const MAX_ERROR: f32 = 1.4;
/// An observation is dropped, or the awaited transition lost, only if the two are in the right order by this much.
const MIN_LEAD: f32 = 0.2;
/// Transitions that one link can pass as lost.
const MAX_LOST: usize = 6;
/// Ways less likely than this, beside the best, are given up.
const FIELD_BEAM: f32 = 3e-8;
const FREE_BEAM: f32 = 1e-4;
const MAX_WAYS: usize = 48;
/// Less likely detours lead to no reading that is listed.
const MIN_DETOUR_ODDS: f32 = 1e-4;
/// A field whose best reading has less than this share is beyond recovery, and is given up.
const MIN_BEST_SHARE: f32 = 1e-7;
/// So is one that free runs explain better by this much, as a logarithm: it is in another code, or is no field.
const MAX_DISADVANTAGE: f32 = 60.0;
/// The observations after a field's end by which readings that end a little apart are compared.
const TRAILING_OBSERVATIONS: usize = 6;
/// A power of two, and well above the ways that one observation gives.
const TABLE_SLOTS: usize = 1024;

/// The averaged flux, in nominal cells.
pub(super) struct Flux {
    pub times: Vec<f64>,
    /// For each transition, the share of the revolutions that have it.
    pub supports: Vec<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mood {
    Calm,
    /// After a false transition that is the first of a pair, if it has a partner.
    AfterFalse,
    AfterLost,
    Disturbed,
}

/// The readings that await one transition in one state.
#[derive(Clone, Copy)]
struct Way {
    place: Place,
    /// The run that ends with the awaited transition.
    run: u8,
    mood: Mood,
    clock: Clock,
    /// The likelihood of the best of them, and of all.
    weight: f32,
    total: f32,
    /// Of the best one's checked cells. Ways that differ only in what they dropped have the same.
    hash: u32,
    link: Link,
}

impl Way {
    fn key(&self) -> u64 {
        let state = u64::from(self.place.history) << 8 | u64::from(self.run) << 2 | self.mood as u64;
        u64::from(self.place.position) << 16 | state
    }
}

/// A reading that lost against another of the same future.
struct Loser {
    /// The index of the way that it joined.
    way: usize,
    weight: f32,
    hash: u32,
    link: Link,
}

/// What one observation's support does to the chances.
#[derive(Clone, Copy)]
struct Credit {
    keep: f32,
    /// The least chance of dropping it.
    drop: f32,
}

impl Credit {
    fn of(support: f32) -> Self {
        if support >= 1.0 {
            return Self { keep: 1.0, drop: 0.0 };
        }
        let odds = (SUPPORT_WEIGHT * (support - EVEN_SUPPORT)).exp();
        Self { keep: odds.min(1.0), drop: odds.recip().min(1.0) }
    }
}

struct Search<'a> {
    grammar: &'a Grammar,
    channel: &'a Channel,
    beam: f32,
    /// The ways after the present observation.
    ways: Vec<Way>,
    losers: Vec<Loser>,
    /// From a key's hash to its index among `ways`, plus one.
    table: [u16; TABLE_SLOTS],
    /// A way that is less likely is not worth adding.
    floor: f32,
    credit: Credit,
    /// From the present observation to the next, unless that one is in doubt.
    next_interval: Option<f32>,
    lattice: Lattice,
}

/// The readings of the field whose mark begins with observation `first`, unless it cannot be followed to its end.
pub(super) fn field(grammar: &Grammar, survey: &Survey, first: usize) -> Option<Lattice> {
    let Survey { flux, channel, .. } = survey;
    let mut search = Search::new(grammar, channel, FIELD_BEAM, first);
    let mut trailing = 0;
    for observation in first..flux.times.len() {
        search.observe(flux, observation);
        let best = search.ways.first()?;
        if best.weight < best.total * MIN_BEST_SHARE {
            return None;
        }
        if survey.log_likelihood(search.lattice.observations()) - search.lattice.log_likelihood() > MAX_DISADVANTAGE {
            return None;
        }
        trailing += usize::from(grammar.is_past_end(best.place));
        if trailing > TRAILING_OBSERVATIONS {
            break;
        }
    }
    search.finish()
}

/// The readings of `observations` as free runs, as far as they can be followed.
pub(super) fn free(grammar: &Grammar, channel: &Channel, flux: &Flux, observations: Range<usize>) -> Option<Lattice> {
    let mut search = Search::new(grammar, channel, FREE_BEAM, observations.start);
    for observation in observations {
        let is_too_far = flux.times[observation] - flux.times[observation.saturating_sub(1)] > MAX_RUN as f64;
        if is_too_far && !search.lattice.log_likelihoods.is_empty() {
            break;
        }
        search.observe(flux, observation);
    }
    search.finish()
}

impl<'a> Search<'a> {
    fn new(grammar: &'a Grammar, channel: &'a Channel, beam: f32, first: usize) -> Self {
        let start = Way {
            place: grammar.start(),
            run: *channel.runs.start() as u8 + 1,
            mood: Mood::Calm,
            clock: Clock::new(channel.period),
            weight: 1.0,
            total: 1.0,
            hash: 0,
            link: Link { parent: 0, runs: 0, act: Act::Calm },
        };
        Self {
            grammar,
            channel,
            beam,
            ways: vec![start],
            losers: Vec::new(),
            table: [0; TABLE_SLOTS],
            floor: 0.0,
            credit: Credit::of(1.0),
            next_interval: None,
            lattice: Lattice { first, leading_cells: grammar.leading_cells(), ..Lattice::default() },
        }
    }

    /// Leaves the ways with the likeliest first.
    fn observe(&mut self, flux: &Flux, observation: usize) {
        let is_first = observation == self.lattice.first;
        let interval = if is_first { 0.0 } else { (flux.times[observation] - flux.times[observation - 1]) as f32 };
        self.credit = Credit::of(flux.supports[observation]);
        let next = flux.times.get(observation + 1).filter(|_| flux.supports[observation + 1] >= 1.0);
        self.next_interval = next.map(|next| (next - flux.times[observation]) as f32);
        self.floor = f32::MIN_POSITIVE;
        self.table.fill(0);
        for mut way in std::mem::replace(&mut self.ways, Vec::with_capacity(MAX_WAYS)) {
            way.clock.due -= interval;
            self.explain(&way, 0);
        }
        self.keep_likeliest();
    }

    /// Adds every way to explain the observation, after `lost` transitions have been passed as lost.
    fn explain(&mut self, way: &Way, lost: usize) {
        let due = way.clock.due;
        if due > -MIN_LEAD {
            self.add_dropped(way);
        }
        if due > MAX_ERROR {
            return;
        }
        let loss = match way.mood {
            Mood::Disturbed => DISTURBED_SLIP,
            Mood::AfterLost => LOST_PARTNER,
            Mood::Calm | Mood::AfterFalse => LOST_TRANSITION,
        };
        let may_be_lost = due < -MIN_LEAD && lost < MAX_LOST && way.weight * loss > self.floor;
        if due < -MAX_ERROR && !may_be_lost {
            return;
        }
        let grammar = self.grammar;
        grammar.steps(way.place, MAX_RUN, |step| {
            if way.weight * step.chance < self.floor {
                return;
            }
            self.add_observed(way, step);
            if may_be_lost {
                let mood = if way.mood == Mood::Calm { Mood::AfterLost } else { way.mood.after_pair() };
                self.explain(&self.stepped(way, step, way.clock, loss, mood), lost + 1);
            }
        });
    }

    fn add_dropped(&mut self, way: &Way) {
        let is_in_longest_run = usize::from(way.run) >= *self.channel.runs.end() && way.clock.due > 1.0;
        let (chance, mood) = match way.mood {
            Mood::Disturbed => (DISTURBED_SLIP, Mood::Disturbed),
            Mood::AfterFalse => (FALSE_PARTNER, Mood::Calm),
            _ if is_in_longest_run => (FALSE_IN_LONGEST_RUN, Mood::AfterFalse),
            _ => (FALSE_TRANSITION, Mood::AfterFalse),
        };
        // What few revolutions have says nothing about the next transition.
        let is_doubted = self.credit.drop > chance;
        let mood = if is_doubted { way.mood.after_pair() } else { mood };
        let chance = chance.max(self.credit.drop);
        let link = Link { act: Act::Dropped, ..way.link };
        self.add(Way { mood, weight: way.weight * chance, total: way.total * chance, link, ..*way });
    }

    /// Takes the observation for the awaited transition, which `step` follows.
    #[inline]
    fn add_observed(&mut self, way: &Way, step: Step) {
        let effect = self.channel.effect(way.run.into(), step.run);
        let error = -(way.clock.due + effect.shift);
        let disturbance = if way.mood == Mood::Disturbed { DISTURBANCE_GOES_ON } else { DISTURBANCE };
        let weight = way.weight * step.chance * self.credit.keep;
        let misses_next = self.misses_next(way.clock.due + step.run as f32 * way.clock.period, error);
        let is_worthwhile =
            |floor: f32, chance: f32, slip: f32| weight * chance * if misses_next { slip } else { 1.0 } > floor;

        let calm = density(error, effect.variance + way.clock.due_variance) * (1.0 - disturbance);
        if is_worthwhile(self.floor, calm, FALSE_IN_LONGEST_RUN) {
            let clock = way.clock.corrected(error, effect.variance);
            self.add(self.stepped(way, step, clock, calm * self.credit.keep, Mood::Calm));
        }
        if !is_worthwhile(self.floor, disturbance, DISTURBED_SLIP) {
            return;
        }
        let clock = way.clock.shaken(self.channel.period);
        let noise = effect.variance + self.channel.disturbed_variance();
        let chance = density(error, noise + clock.due_variance) * disturbance;
        if is_worthwhile(self.floor, chance, DISTURBED_SLIP) {
            let clock = clock.corrected(error, noise);
            let mut next = self.stepped(way, step, clock, chance * self.credit.keep, Mood::Disturbed);
            next.link.act = Act::Disturbed;
            self.add(next);
        }
    }

    /// Whether a transition that is `due` then is too far from the next observation to be it. Most ways end so, and
    /// need not be built. The clock may yet move by `error`.
    #[inline]
    fn misses_next(&self, due: f32, error: f32) -> bool {
        self.next_interval.is_some_and(|interval| (interval - due).abs() > self.channel.reach() + error.abs() / 2.0)
    }

    /// `way` once its awaited transition is behind it, at a price of `chance`.
    #[inline]
    fn stepped(&self, way: &Way, step: Step, clock: Clock, chance: f32, mood: Mood) -> Way {
        let is_checked = self.grammar.is_checked(step.place);
        Way {
            place: step.place,
            run: step.run as u8,
            mood,
            clock: clock.after(step.run as f32, self.channel.wander),
            weight: way.weight * step.chance * chance,
            total: way.total * step.chance * chance,
            hash: if is_checked { mixed(way.hash.into(), step.place.position.into()) } else { way.hash },
            link: Link { act: Act::Calm, ..way.link.with_run(step.run) },
        }
    }

    #[inline]
    fn add(&mut self, way: Way) {
        if way.weight <= self.floor {
            return;
        }
        self.floor = self.floor.max(way.weight * self.beam);
        let key = way.key();
        let mut slot = mixed(0, key) as usize % TABLE_SLOTS;
        while let Some(index) = usize::from(self.table[slot]).checked_sub(1) {
            if self.ways[index].key() == key {
                return self.join(index, way);
            }
            slot = (slot + 1) % TABLE_SLOTS;
        }
        if self.ways.len() < TABLE_SLOTS / 2 {
            self.ways.push(way);
            self.table[slot] = self.ways.len() as u16;
        }
    }

    fn join(&mut self, index: usize, mut other: Way) {
        let way = &mut self.ways[index];
        if other.weight > way.weight {
            std::mem::swap(way, &mut other);
        }
        way.total += other.total;
        if other.hash == way.hash {
            way.weight += other.weight;
        } else if other.weight > way.weight * MIN_DETOUR_ODDS {
            self.losers.push(Loser { way: index, weight: other.weight, hash: other.hash, link: other.link });
        }
    }

    /// Prunes the ways, scales them so that the best weighs 1, and gives each its node.
    fn keep_likeliest(&mut self) {
        self.join_losers();
        let mut kept = Vec::from_iter((0..self.ways.len()).filter(|&index| self.ways[index].weight >= self.floor));
        kept.sort_unstable_by(|&a, &b| self.ways[b].weight.total_cmp(&self.ways[a].weight));
        kept.truncate(MAX_WAYS);
        let scale = kept.first().map_or(1.0, |&best| self.ways[best].weight);
        self.lattice.log_likelihoods.push(self.lattice.log_likelihood() + scale.ln());
        let mut ways = Vec::with_capacity(kept.len());
        for index in kept {
            let link = Link { parent: self.add_node(index), runs: 0, act: Act::Calm };
            let way = self.ways[index];
            ways.push(Way { weight: way.weight / scale, total: way.total / scale, link, ..way });
        }
        self.ways = ways;
        self.losers.clear();
    }

    /// Adds up the losers that are one reading, and leaves them in the order of their ways.
    fn join_losers(&mut self) {
        self.losers.sort_unstable_by(|a, b| (a.way, a.hash).cmp(&(b.way, b.hash)).then(b.weight.total_cmp(&a.weight)));
        self.losers.dedup_by(|later, first| {
            let is_same = (later.way, later.hash) == (first.way, first.hash);
            first.weight += if is_same { later.weight } else { 0.0 };
            is_same
        });
        self.losers.retain(|loser| {
            let way = &mut self.ways[loser.way];
            way.weight += if loser.hash == way.hash { loser.weight } else { 0.0 };
            loser.hash != way.hash
        });
    }

    fn add_node(&mut self, index: usize) -> u32 {
        let way = &self.ways[index];
        let Lattice { nodes, detours, .. } = &mut self.lattice;
        let start = detours.len() as u32;
        let first = self.losers.partition_point(|loser| loser.way < index);
        let losers = self.losers[first..].iter().take_while(|loser| loser.way == index);
        detours.extend(losers.map(|loser| Detour { link: loser.link, odds: loser.weight / way.weight }));
        nodes.push(Node { link: way.link, detours: start..detours.len() as u32 });
        nodes.len() as u32 - 1
    }

    /// Joins the ways that have passed the field's end.
    fn finish(mut self) -> Option<Lattice> {
        let total: f32 = self.ways.iter().map(|way| way.total).sum();
        let mut ended = std::mem::take(&mut self.ways);
        ended.retain(|way| self.grammar.is_past_end(way.place));
        let (first, others) = ended.split_first()?;
        let last_link = |way: &Way| Link { parent: way.link.parent, runs: 0, act: Act::Dropped };
        self.ways.push(Way { link: last_link(first), ..*first });
        for way in others {
            self.join(0, Way { link: last_link(way), ..*way });
        }
        self.join_losers();
        self.add_node(0);
        self.lattice.best_share = self.ways[0].weight / total;
        Some(self.lattice)
    }
}

impl Mood {
    /// Once a pair of false or lost transitions is whole.
    fn after_pair(self) -> Self {
        if self == Self::Disturbed { self } else { Self::Calm }
    }
}

/// Of the normal distribution.
#[inline]
fn density(error: f32, variance: f32) -> f32 {
    const NEGLIGIBLE_EXPONENT: f32 = 25.0;
    let exponent = error * error / (2.0 * variance);
    if exponent > NEGLIGIBLE_EXPONENT { 0.0 } else { (-exponent).exp() / (std::f32::consts::TAU * variance).sqrt() }
}

#[inline]
fn mixed(hash: u64, value: u64) -> u32 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    ((hash << 32 ^ hash ^ value).wrapping_mul(GOLDEN_RATIO) >> 32) as u32
}
