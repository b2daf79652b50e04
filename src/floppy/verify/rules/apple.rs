//! The Apple II reads and writes its disks in software, so its originals have faults that no controller could write.

use super::keys::address_difference;
use super::{Case, is_protected, is_widely_worn, locations};
use crate::Class::{Damage, Note, Protection};
use crate::floppy::Status;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::verify::evidence::Evidence;
use crate::floppy::verify::observation::{Field, Sign, Surface};
use crate::floppy::verify::ruling::Question;
use crate::floppy::verify::usage::Use;

/// A track written in arcs has no signal for this share of a turn, which is more than two sectors.
const MIN_SILENT_SHARE: f64 = 0.15;

/// A bad sector of an Apple II that no file uses.
struct Unused<'a> {
    sector: &'a Sector,
    field: Field,
}

impl<'a> Unused<'a> {
    fn of(evidence: &Evidence<'a>, case: &Case) -> Option<Self> {
        let Sign::Fault(fault) = case.sign() else { return None };
        let location = case.location();
        let sector = &evidence.disk.decoded(location.track_index?).sectors[location.sector_index?];
        (sector.encoding.is_apple_ii() && case.usage() != Use::File).then_some(Self { sector, field: fault.field })
    }

    /// Wear would have to pick the last of 343 nibbles, and leave it lawful.
    fn is_blank_but_for_its_checksum(&self) -> bool {
        let is_blank = !self.sector.stored.data.is_empty() && self.sector.stored.data.iter().all(|&byte| byte == 0);
        let is_flawless = self.field == Field::Lawful && self.sector.data_sum.is_some_and(|sum| sum.flaws() == 0);
        self.sector.status() == Status::BadData && is_blank && is_flawless
    }
}

pub(super) fn unused_sectors(evidence: &Evidence, cases: &mut [Case]) {
    if is_widely_worn(cases) {
        return;
    }
    let is_original = is_protected(evidence, cases);
    for case in cases {
        let Some(unused) = Unused::of(evidence, case) else { continue };
        if unused.is_blank_but_for_its_checksum() {
            case.rule(case.revised(Protection, "it is blank, and nothing but its checksum is off").likely());
        } else if is_original && address_difference(unused.sector).is_some() {
            let why = "its address is flawless and its data sound";
            case.rule(case.revised(Protection, why).in_doubt(Question::SteadyFault));
        }
    }
}

/// Data that spirals inward by parts of a step leaves each track with arcs of sectors, of silence, and of what the head
/// hears from both sides at once. The sectors that fail in those are still damage, since wear looks the same.
pub(super) fn spirals(evidence: &Evidence, cases: &mut [Case]) {
    if !is_protected(evidence, cases) {
        return;
    }
    let why = "its track is written in arcs, with silence between them";
    for case in cases.iter_mut().filter(|case| case.class() == Damage) {
        let is_in_arcs = case.location().track_index.is_some_and(|track| has_arcs(evidence.disk.decoded(track)));
        if !is_in_arcs {
            continue;
        }
        match case.sign() {
            Sign::LostSector(_) | Sign::EmptyTrack(Surface::Strays) => {
                let class = if case.usage() == Use::File { Damage } else { Note };
                case.rule(case.revised(class, why).in_doubt(Question::BlankTrack));
            }
            Sign::Fault(_) => case.rule(case.revised(Damage, why).in_doubt(Question::OverwrittenField)),
            _ => {}
        }
    }
}

fn has_arcs(decoded: &Decoded) -> bool {
    let has_sectors = decoded.good_sectors().any(|sector| sector.encoding.is_apple_ii());
    has_sectors && decoded.first_turn().silent_share() >= MIN_SILENT_SHARE
}

/// Publishers wrote weak bits into one sector, and in a single revolution those look like any dropout.
pub(super) fn lone_weak_sector(evidence: &Evidence, cases: &mut [Case]) {
    if locations(cases, |case| case.class() == Damage).len() != 1 {
        return;
    }
    for case in cases.iter_mut().filter(|case| case.class() == Damage) {
        let is_read_once = |unused: Unused| unused.field == Field::Flawed && unused.sector.outcomes.len() <= 1;
        if Unused::of(evidence, case).is_some_and(is_read_once) {
            case.rule(case.plain.clone().in_doubt(Question::FaultReadOnce));
        }
    }
}
