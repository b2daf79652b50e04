//! From observations to findings: telling protection from damage, by what else is on the track and on the disk.
//!
//! Rules make rulings, and the first ruling on an observation stands. What no rule explains gets its plain ruling.

mod absences;
mod apple;
mod areas;
mod faults;
#[cfg(test)]
mod key_tests;
mod keys;
mod marks;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use super::evidence::Evidence;
use super::observation::{Location, Observation, Sign};
use super::plain;
use super::ruling::Ruling;
use super::usage::{Usage, Use};
use super::{Finding, Protection};
use crate::Class;
use crate::floppy::Trace;
use crate::floppy::protection::Accounts;

/// A disk with bad sectors on so many tracks is widely worn.
const MIN_WORN_TRACKS: usize = 4;

/// A rule sees all the evidence and the rulings before its own.
type Rule = fn(&Evidence, &mut [Case]);

const RULES: &[Rule] = &[
    marks::plainly_deliberate,
    keys::in_a_format_of_a_scheme,
    marks::part_of_a_scheme,
    marks::explained_by_a_mark,
    faults::outside_the_format,
    keys::addresses_off_alike,
    keys::crowded_out,
    keys::misnamed_key_tracks,
    faults::own_data_format,
    faults::written_fields,
    apple::unused_sectors,
    absences::beside_a_half_track,
    absences::own_sectors,
    absences::lone_unknown_tracks,
    absences::unwritten_arcs,
    apple::spirals,
    absences::unlisted_sectors,
    absences::blank_tracks,
    keys::beside_twins,
    areas::in_a_deliberate_fault,
    areas::lone_areas,
    apple::lone_weak_sector,
    faults::amid_wear,
];

pub(super) fn findings(evidence: &Evidence, usage: &Usage) -> Vec<Finding> {
    let open = |observation| Case::open(evidence, usage, observation);
    let mut cases: Vec<_> = evidence.observations.iter().map(open).collect();
    // That a sector had to be worked out is a fact about our reading, which no rule explains.
    for case in cases.iter_mut().filter(|case| matches!(case.sign(), Sign::Reconstructed(_))) {
        case.rule(case.plain.clone());
    }
    for rule in RULES {
        rule(evidence, &mut cases);
    }
    cases.into_iter().map(Case::close).collect()
}

/// An observation, and what has been ruled on it.
struct Case<'a> {
    observation: &'a Observation,
    usage: &'a Usage<'a>,
    /// The first that accounts for it.
    scheme: Option<&'a Protection>,
    plain: Ruling,
    ruling: Option<Ruling>,
}

impl<'a> Case<'a> {
    fn open(evidence: &'a Evidence, usage: &'a Usage, observation: &'a Observation) -> Self {
        let accounts_for_it = |scheme: &&Protection| scheme.traces.iter().any(|trace| accounts_for(trace, observation));
        let scheme = evidence.schemes.iter().find(accounts_for_it);
        Self { observation, usage, scheme, plain: plain::ruling(evidence, observation), ruling: None }
    }

    fn location(&self) -> &'a Location {
        &self.observation.location
    }

    fn sign(&self) -> &'a Sign {
        &self.observation.sign
    }

    fn usage(&self) -> Use {
        self.usage.at(self.location())
    }

    /// What it would get if no further rule spoke.
    fn standing(&self) -> &Ruling {
        self.ruling.as_ref().unwrap_or(&self.plain)
    }

    fn class(&self) -> Class {
        self.standing().class
    }

    /// Whether it is damage on the disk itself, beyond doubt. What the image lacks says nothing about the disk.
    fn shows_wear(&self) -> bool {
        self.class() == Class::Damage && self.standing().question.is_none() && self.location().track_index.is_some()
    }

    fn is_open(&self) -> bool {
        self.ruling.is_none()
    }

    /// The plain ruling with another class, and `why` after its reason.
    fn revised(&self, class: Class, why: &str) -> Ruling {
        self.plain.revised(class, why)
    }

    /// Rules, unless a ruling stands.
    fn rule(&mut self, ruling: Ruling) {
        self.ruling.get_or_insert(ruling);
    }

    fn close(self) -> Finding {
        let finding = Finding::new(self.observation, self.ruling.unwrap_or(self.plain));
        Finding { scheme: self.scheme.map(|scheme| scheme.scheme), ..finding }
    }
}

fn accounts_for(trace: &Trace, observation: &Observation) -> bool {
    let Observation { location, sign } = observation;
    if location.track_index != Some(trace.track_index) {
        return false;
    }
    if let Sign::Trace { what, .. } = sign {
        return *what == trace.what;
    }
    match trace.accounts {
        Accounts::Nothing => false,
        Accounts::Sector => location.sector_index == trace.sector_index,
        Accounts::Kind(kind) => sign.kind() == kind,
        Accounts::Track => true,
    }
}

/// The places of the cases that are `wanted`.
fn locations<'a>(cases: &[Case<'a>], wanted: impl Fn(&Case<'a>) -> bool) -> Vec<&'a Location> {
    cases.iter().filter(|case| wanted(case)).map(Case::location).collect()
}

/// Whether anything on the disk has been found deliberate.
fn is_protected(evidence: &Evidence, cases: &[Case]) -> bool {
    !evidence.schemes.is_empty() || cases.iter().any(|case| case.class() == Class::Protection)
}

/// Whether so many tracks have bad sectors that nothing has explained, that one more oddity says little.
fn is_widely_worn(cases: &[Case]) -> bool {
    let faults = locations(cases, |case| case.class() == Class::Damage && matches!(case.sign(), Sign::Fault(_)));
    count_tracks(&faults) >= MIN_WORN_TRACKS
}

fn count_tracks(places: &[&Location]) -> usize {
    places.iter().map(|place| place.track_index).collect::<BTreeSet<_>>().len()
}
