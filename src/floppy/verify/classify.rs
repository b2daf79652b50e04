//! Telling protection from damage, from what else is on the track and on the disk.

use std::collections::BTreeSet;

use super::{Finding, Kind, Protection};
use crate::Class;
use crate::floppy::Disk;

/// In turns: a shorter weak area is as likely a flaw in the coating.
const DELIBERATE_AREA: f32 = 0.005;
/// Protection marks a few tracks. More of them tell of the drive or the coating.
const MAX_MARKED_TRACKS: usize = 3;

pub(super) fn classify(disk: &Disk, findings: &mut [Finding], schemes: &[Protection]) {
    for scheme in schemes {
        let is_part = |finding: &&mut Finding| {
            let is_its_sector = scheme.sector.is_none_or(|sector| finding.sector == Some(sector));
            is_its_sector && finding.track_index.is_some_and(|track| scheme.tracks.contains(&track))
        };
        findings.iter_mut().filter(is_part).for_each(|finding| promote(finding, &format!("part of {}", scheme.name)));
    }
    explain_by_marks(findings);
    let is_steady = |finding: &Finding| {
        let sector =
            finding.track_index.zip(finding.sector_index).map(|(track, index)| &disk.decoded(track).sectors[index]);
        finding.kind < Kind::Missing && sector.is_some_and(|sector| sector.is_steady)
    };
    let is_worn = findings
        .iter()
        .any(|finding| finding.class == Class::Damage && finding.track_index.is_some() && !is_steady(finding));
    for finding in findings.iter_mut().filter(|finding| finding.class == Class::Damage && is_steady(finding)) {
        if is_worn {
            finding.reason += ", and the same each time, so it was written that way; the disk has other damage";
        } else {
            promote(finding, "it is the same each time on a disk without wear, so it was written that way");
        }
    }
    let is_area = |finding: &Finding| {
        matches!(finding.kind, Kind::WeakBits | Kind::NoFlux)
            && finding.span.is_some_and(|span| span.length >= DELIBERATE_AREA)
    };
    let tracks = |wanted: &dyn Fn(&Finding) -> bool| {
        findings.iter().filter(|finding| wanted(finding)).map(|finding| finding.track_index).collect::<BTreeSet<_>>()
    };
    let (marked, damaged) = (tracks(&is_area), tracks(&|finding| finding.class == Class::Damage));
    for finding in findings.iter_mut().filter(|finding| is_area(finding) && !damaged.contains(&finding.track_index)) {
        if marked.len() <= MAX_MARKED_TRACKS {
            promote(finding, "it spares every sector, and the other tracks have none");
        }
    }
}

/// A fault that a deliberate mark in the same place accounts for is part of that mark.
fn explain_by_marks(findings: &mut [Finding]) {
    let explains = |finding: &&Finding| match finding.kind {
        Kind::KillerTrack | Kind::FatTrack => true,
        Kind::OddId => finding.sector_index.is_some(),
        _ => false,
    };
    let marks = findings.iter().filter(|finding| finding.class == Class::Protection).filter(explains);
    let marks: Vec<_> = marks.map(|mark| (mark.track_index, mark.sector_index, mark.sector, mark.kind)).collect();
    for finding in findings.iter_mut().filter(|finding| finding.class == Class::Damage) {
        let place = (finding.track_index, finding.sector_index, finding.sector);
        if let Some((.., kind)) = marks.iter().find(|mark| (mark.0, mark.1, mark.2) == place) {
            promote(finding, &format!("its {} accounts for that", kind.name()));
        }
    }
}

fn promote(finding: &mut Finding, why: &str) {
    if finding.class != Class::Protection {
        (finding.class, finding.reason) = (Class::Protection, format!("{}; {why}", finding.reason));
    }
}
