//! Weak and silent areas, and long runs of sync.

use super::{Case, count_tracks, locations};
use crate::Class;
use crate::floppy::Kind;
use crate::floppy::verify::evidence::Evidence;
use crate::floppy::verify::observation::{Location, Sign, Weakness};

/// In turns: a shorter weak area is as likely a flaw in the coating.
const MIN_DELIBERATE_AREA: f32 = 0.005;
/// One revolution cannot show weakness, and the splice that ends a track can be nearly this long.
const MIN_UNCONFIRMED_AREA: f32 = 0.02;
/// Protection marks a few tracks. More of them tell of the drive or the coating.
const MAX_MARKED_TRACKS: usize = 3;
/// Past the format's end a bad sector is no damage, but more than these on a track still tell of wear.
const MAX_KEY_FAULTS: usize = 2;

/// The weak cells of a sector that was meant to be bad are part of that.
pub(super) fn in_a_deliberate_fault(_: &Evidence, cases: &mut [Case]) {
    let faults = locations(cases, |case| case.class() == Class::Protection && matches!(case.sign(), Sign::Fault(_)));
    for case in cases.iter_mut().filter(|case| is_area(case)) {
        if faults.iter().any(|fault| overlap(fault, case.location())) {
            case.rule(case.revised(Class::Protection, "it lies in a sector that was meant to be bad").likely());
        }
    }
}

fn overlap(one: &Location, other: &Location) -> bool {
    one.track_index == other.track_index && one.span.zip(other.span).is_some_and(|(one, other)| one.overlaps(other))
}

/// A large weak or silent area on an undamaged track was put there, if few tracks have one and no scratch leads to it.
pub(super) fn lone_areas(_: &Evidence, cases: &mut [Case]) {
    if count_tracks(&locations(cases, is_large_area)) > MAX_MARKED_TRACKS {
        return;
    }
    let damaged = locations(cases, |case| case.class() == Class::Damage || case.sign().kind() == Kind::Reconstructed);
    let faults = locations(cases, |case| case.class() != Class::Protection && matches!(case.sign(), Sign::Fault(_)));
    for case in cases.iter_mut().filter(|case| is_large_area(case)) {
        let location = case.location();
        let is_on_its_track = |other: &&Location| other.track_index == location.track_index;
        let is_worn = damaged.iter().any(|other| is_on_its_track(other) || other.is_abreast_of(location))
            || faults.iter().copied().filter(is_on_its_track).count() > MAX_KEY_FAULTS;
        let is_unconfirmed = matches!(case.sign(), Sign::WeakArea { shown_by: Weakness::UnlawfulRuns, .. });
        if !is_worn && (!is_unconfirmed || spans(case, MIN_UNCONFIRMED_AREA)) {
            case.rule(
                case.revised(Class::Protection, "it spares every sector, and the other tracks have none").likely(),
            );
        }
    }
}

fn is_area(case: &Case) -> bool {
    matches!(case.sign().kind(), Kind::WeakBits | Kind::NoFlux) || matches!(case.sign(), Sign::LongSync { .. })
}

fn is_large_area(case: &Case) -> bool {
    is_area(case) && spans(case, MIN_DELIBERATE_AREA)
}

fn spans(case: &Case, turns: f32) -> bool {
    case.location().span.is_some_and(|span| span.length >= turns)
}
