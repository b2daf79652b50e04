//! From observations to findings: telling protection from damage, by what else is on the track and on the disk.
//!
//! Rules make rulings, and the first ruling on an observation stands. What no rule explains gets its plain ruling.

use std::collections::BTreeSet;

use super::evidence::Evidence;
use super::observation::{Location, Observation, Sign};
use super::plain::{self, Ruling};
use super::{Finding, Kind, Protection};
use crate::Class;

/// In turns: a shorter weak area is as likely a flaw in the coating.
const MIN_DELIBERATE_AREA: f32 = 0.005;
/// Protection marks a few tracks. More of them tell of the drive or the coating.
const MAX_MARKED_TRACKS: usize = 3;

/// A rule sees all the evidence and the rulings before its own.
type Rule = fn(&Evidence, &mut [Case]);

const RULES: [Rule; 5] = [plainly_deliberate, part_of_a_scheme, explained_by_a_mark, steady_faults, lone_areas];

pub(super) fn findings(evidence: &Evidence) -> Vec<Finding> {
    let mut cases: Vec<_> = evidence.observations.iter().map(|observation| Case::open(evidence, observation)).collect();
    for rule in RULES {
        rule(evidence, &mut cases);
    }
    cases.into_iter().map(Case::close).collect()
}

/// An observation, and what has been ruled on it.
struct Case<'a> {
    observation: &'a Observation,
    plain: Ruling,
    ruling: Option<Ruling>,
}

impl<'a> Case<'a> {
    fn open(evidence: &Evidence, observation: &'a Observation) -> Self {
        Self { observation, plain: plain::ruling(evidence, observation), ruling: None }
    }

    fn location(&self) -> &'a Location {
        &self.observation.location
    }

    /// The class that it would get if no further rule spoke.
    fn class(&self) -> Class {
        self.ruling.as_ref().unwrap_or(&self.plain).class
    }

    /// Rules, unless a ruling stands. The reason is the plain one with `addition`, which brings its own punctuation.
    fn rule(&mut self, class: Class, addition: &str) {
        if self.ruling.is_none() {
            self.ruling = Some(Ruling { class, reason: format!("{}{addition}", self.plain.reason) });
        }
    }

    fn rule_deliberate(&mut self, why: &str) {
        self.rule(Class::Protection, &format!("; {why}"));
    }

    fn close(self) -> Finding {
        Finding::new(self.observation, self.ruling.unwrap_or(self.plain))
    }
}

/// What only a publisher would write needs no other explanation.
fn plainly_deliberate(_: &Evidence, cases: &mut [Case]) {
    for case in cases.iter_mut().filter(|case| case.plain.class == Class::Protection) {
        case.rule(Class::Protection, "");
    }
}

/// A scheme accounts for all on its tracks, or for its one sector.
fn part_of_a_scheme(evidence: &Evidence, cases: &mut [Case]) {
    for case in cases {
        if let Some(scheme) = evidence.schemes.iter().find(|scheme| covers(scheme, case.location())) {
            case.rule_deliberate(&format!("part of {}", scheme.name));
        }
    }
}

fn covers(scheme: &Protection, location: &Location) -> bool {
    let is_its_track = location.track_index.is_some_and(|track| scheme.tracks.contains(&track));
    is_its_track && scheme.sector.is_none_or(|sector| location.sector == Some(sector))
}

/// A loss that a deliberate mark in the same place accounts for is part of that mark.
fn explained_by_a_mark(_: &Evidence, cases: &mut [Case]) {
    let deliberate = cases.iter().filter(|case| case.class() == Class::Protection).map(|case| case.observation);
    let marks: Vec<_> = deliberate.filter(|mark| causes_loss(mark)).collect();
    for case in cases.iter_mut().filter(|case| case.class() == Class::Damage) {
        if let Some(mark) = marks.iter().find(|mark| mark.location.has_subject_of(case.location())) {
            case.rule_deliberate(&format!("its {} accounts for that", mark.sign.kind().name()));
        }
    }
}

fn causes_loss(mark: &Observation) -> bool {
    match mark.sign {
        Sign::OnlySync(_) | Sign::SameAsNeighbour { .. } => true,
        Sign::OddAddress(_) => mark.location.sector_index.is_some(),
        _ => false,
    }
}

/// A checksum that fails the same way each time was written so: on purpose, unless the disk shows wear elsewhere.
fn steady_faults(_: &Evidence, cases: &mut [Case]) {
    let is_worn = cases.iter().any(shows_wear);
    for case in cases.iter_mut().filter(|case| is_steady_checksum_fault(case.observation)) {
        if is_worn {
            let addition = ", and the same each time, so it was written that way; the disk has other damage";
            case.rule(Class::Damage, addition);
        } else {
            case.rule_deliberate("it is the same each time on a disk without wear, so it was written that way");
        }
    }
}

/// What the image lacks says nothing about the disk.
fn shows_wear(case: &Case) -> bool {
    let is_on_the_disk = case.location().track_index.is_some();
    case.class() == Class::Damage && is_on_the_disk && !is_steady_checksum_fault(case.observation)
}

fn is_steady_checksum_fault(observation: &Observation) -> bool {
    matches!(observation.sign, Sign::Fault(fault) if fault.is_steady && fault.kind.is_checksum())
}

/// A large weak or silent area on an undamaged track was put there, if few tracks have one.
fn lone_areas(_: &Evidence, cases: &mut [Case]) {
    if tracks_with(cases, is_large_area).len() > MAX_MARKED_TRACKS {
        return;
    }
    let damaged = tracks_with(cases, |case| case.class() == Class::Damage);
    for case in cases.iter_mut().filter(|case| is_large_area(case)) {
        if case.location().track_index.is_some_and(|track| !damaged.contains(&track)) {
            case.rule_deliberate("it spares every sector, and the other tracks have none");
        }
    }
}

fn is_large_area(case: &Case) -> bool {
    let is_area = matches!(case.observation.sign.kind(), Kind::WeakBits | Kind::NoFlux);
    is_area && case.location().span.is_some_and(|span| span.length >= MIN_DELIBERATE_AREA)
}

fn tracks_with(cases: &[Case], wanted: impl Fn(&Case) -> bool) -> BTreeSet<usize> {
    cases.iter().filter(|case| wanted(case)).filter_map(|case| case.location().track_index).collect()
}
