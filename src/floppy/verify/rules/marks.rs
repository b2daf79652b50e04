//! What wear cannot create, and the losses that follow from it.

use super::{Case, locations};
use crate::floppy::verify::evidence::Evidence;
use crate::floppy::verify::observation::Sign;
use crate::{Class, Confidence};

/// What only a publisher would write needs no other explanation.
pub(super) fn plainly_deliberate(_: &Evidence, cases: &mut [Case]) {
    for case in cases.iter_mut().filter(|case| case.plain.class == Class::Protection) {
        case.rule(case.plain.clone());
    }
}

pub(super) fn part_of_a_scheme(_: &Evidence, cases: &mut [Case]) {
    for case in cases {
        if let Some(scheme) = case.scheme {
            let confidence =
                if scheme.confidence == Confidence::Certain { scheme.confidence } else { Confidence::Likely };
            case.rule(case.revised(Class::Protection, &format!("part of {}", scheme.name)).with_confidence(confidence));
        }
    }
}

/// A loss that a deliberate mark in the same place accounts for is part of that mark.
pub(super) fn explained_by_a_mark(_: &Evidence, cases: &mut [Case]) {
    let odd_sectors = locations(cases, |case| matches!(case.sign(), Sign::OddAddress(_)));
    let mut marks = Vec::new();
    for case in cases.iter().filter(|case| case.class() == Class::Protection) {
        let is_alone = || odd_sectors.iter().filter(|odd| odd.track_index == case.location().track_index).count() == 1;
        let causes_loss = match case.sign() {
            Sign::OnlySync(_) | Sign::SameAsNeighbour { .. } => true,
            // Where many sectors have false addresses, those hold data and wear like any other.
            Sign::OddAddress(oddity) => case.location().sector.is_some() && (oddity.spoils_its_sector() || is_alone()),
            _ => false,
        };
        if causes_loss {
            marks.push((case.observation, case.standing().confidence));
        }
    }
    for case in
        cases.iter_mut().filter(|case| matches!(case.sign(), Sign::Fault(_) | Sign::EmptyTrack(_) | Sign::Absence(_)))
    {
        if let Some((mark, confidence)) = marks.iter().find(|(mark, _)| mark.location.has_subject_of(case.location())) {
            let why = format!("its {} accounts for that", mark.sign.kind().name());
            case.rule(case.revised(Class::Protection, &why).with_confidence(*confidence));
        }
    }
}
