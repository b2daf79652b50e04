//! Sectors and tracks that are not there: whether they ever were.

use std::collections::BTreeMap;

use super::{Case, count_tracks, is_protected, is_widely_worn, locations};
use crate::Class::{Damage, Note, Protection};
use crate::floppy::decode::Fill;
use crate::floppy::model::place::QUARTERS;
use crate::floppy::verify::evidence::Evidence;
use crate::floppy::verify::observation::{Location, LostSector, Room, Sign, Surface};
use crate::floppy::verify::ruling::{Question, Ruling};
use crate::floppy::verify::usage::Use;

/// Wear that takes this share of a track's addresses leaves flaws between them, and spoils the fields of others.
const MIN_OWN_PERCENT: usize = 25;
/// The share on a disk with no other sign of a format of its own.
const MIN_LONE_PERCENT: usize = 75;
const MAX_WORN_BESIDE_OWN: usize = 1;
/// Tracks that must lack one sector, with no data in its place, for that to be their format.
const MIN_ALIKE_TRACKS: usize = 3;
/// More tracks in an unknown encoding are the disk's format, and no key.
const MAX_KEY_TRACKS: usize = 3;
/// A track that has lost so many sectors to wear lies in a worn band.
const MIN_BAND_SECTORS: usize = 4;

fn lost_sector(case: &Case) -> Option<LostSector> {
    match case.sign() {
        Sign::LostSector(lost) => Some(*lost),
        _ => None,
    }
}

impl LostSector {
    fn are_at_least(self, percent: usize) -> bool {
        self.lost * 100 >= self.expected * percent
    }
}

fn surface(case: &Case) -> Option<Surface> {
    match case.sign() {
        Sign::EmptyTrack(surface) => Some(*surface),
        _ => None,
    }
}

/// The head is wider than half a step, so data that was written between two tracks wipes their sectors at that angle.
pub(super) fn beside_a_half_track(_: &Evidence, cases: &mut [Case]) {
    let halves =
        locations(cases, |case| matches!(case.sign(), Sign::DataBetweenTracks(_)) && case.class() == Protection);
    for case in cases.iter_mut().filter(|case| lost_sector(case).is_some() || surface(case).is_some()) {
        let location = case.location();
        let distance = |half: &Location| Some(half.track?.quarters_from(location.track?));
        let is_beside =
            |half: &&Location| half.head == location.head && distance(half).is_some_and(|far| far < QUARTERS);
        if halves.iter().any(is_beside) {
            case.rule(case.revised(Protection, "the half track beside it takes its room").likely());
        }
    }
}

/// Lawful cells were written: a sector that is not among them has another form, or was left out.
pub(super) fn own_sectors(evidence: &Evidence, cases: &mut [Case]) {
    // A drive that writes in the wrong place leaves clean data too, over a part of a track or two.
    let with_data = locations(cases, |case| lost_sector(case).is_some_and(|lost| lost.room == Room::Holds(Fill::Data)));
    let is_habit =
        is_protected(evidence, cases) || (count_tracks(&with_data) >= MIN_ALIKE_TRACKS && !is_widely_worn(cases));
    let worn = locations(cases, |case| case.shows_wear() && matches!(case.sign(), Sign::Fault(_)));
    let left_out =
        locations(cases, |case| lost_sector(case).is_some_and(|lost| lost.room == Room::Holds(Fill::Filler)));
    let mut tracks_without = BTreeMap::<_, usize>::new();
    for location in left_out {
        *tracks_without.entry(location.sector).or_default() += 1;
    }
    for case in cases {
        let Some(lost) = lost_sector(case) else { continue };
        let location = case.location();
        let is_worn =
            || worn.iter().filter(|other| other.track_index == location.track_index).count() > MAX_WORN_BESIDE_OWN;
        let are_many = lost.are_at_least(if is_habit { MIN_OWN_PERCENT } else { MIN_LONE_PERCENT });
        let is_shared = tracks_without.get(&location.sector).is_some_and(|&tracks| tracks >= MIN_ALIKE_TRACKS);
        match lost.room {
            Room::Holds(Fill::Data) if are_many && !is_worn() => {
                let why = "clean data in an unknown form lies in its place, which cannot be checked";
                case.rule(case.revised(Protection, why).likely().unchecked());
            }
            Room::Holds(Fill::Filler) if (lost.is_at_the_end || is_shared) && case.usage() != Use::File => {
                let ruling = case.revised(Note, "only filler lies in its place");
                case.rule(if is_shared {
                    ruling.likely()
                } else {
                    unless_free(case, ruling, Question::UnwrittenSector)
                });
            }
            _ => {}
        }
    }
}

/// An original may have only a part of a track written, as when its data spirals inward by half steps.
pub(super) fn unwritten_arcs(evidence: &Evidence, cases: &mut [Case]) {
    if !is_protected(evidence, cases) {
        return;
    }
    for case in cases {
        let is_arc =
            lost_sector(case).is_some_and(|lost| lost.room == Room::Silent && lost.are_at_least(MIN_OWN_PERCENT));
        if is_arc && case.usage() != Use::File {
            case.rule(case.revised(Note, "that part of the track has no signal").in_doubt(Question::BlankTrack));
        }
    }
}

/// The file system settles the `question` if it does not use the place.
fn unless_free(case: &Case, ruling: Ruling, question: Question) -> Ruling {
    if case.usage() == Use::Free { ruling.revised(Note, "no file uses it").likely() } else { ruling.in_doubt(question) }
}

/// Whether the track or a neighbour has lost many sectors to wear, or all.
fn is_in_worn_band(location: &Location, worn: &[&Location]) -> bool {
    let near: Vec<_> = worn.iter().filter(|other| other.is_near(location)).collect();
    near.len() >= MIN_BAND_SECTORS || near.iter().any(|other| other.sector.is_none())
}

/// Wear writes no clean signal, and no system puts one of another sort among its own tracks.
pub(super) fn lone_unknown_tracks(evidence: &Evidence, cases: &mut [Case]) {
    let is_unknown = |case: &Case| surface(case) == Some(Surface::UnknownData);
    let unknown = locations(cases, is_unknown).len();
    let known = evidence.layout.rows.iter().filter(|row| row.encoding.is_some()).count();
    let worn = locations(cases, Case::shows_wear);
    let is_worn = is_widely_worn(cases);
    for case in cases.iter_mut().filter(|case| is_unknown(case)) {
        if is_in_worn_band(case.location(), &worn) {
            case.rule(case.revised(Damage, "the tracks beside it are worn").likely());
        } else if unknown <= MAX_KEY_TRACKS && known > unknown && !is_worn {
            case.rule(case.revised(Protection, "the other tracks are in the format").likely().unchecked());
        }
    }
}

/// A container of sectors has no cells to ask. On an original, a sector that no file uses may never have been there.
pub(super) fn unlisted_sectors(evidence: &Evidence, cases: &mut [Case]) {
    let is_protected = is_protected(evidence, cases);
    let faults = locations(cases, |case| case.class() == Damage && matches!(case.sign(), Sign::Fault(_)));
    for case in cases {
        let Some(lost) = lost_sector(case).filter(|lost| lost.room == Room::NotStored) else { continue };
        if case.usage() == Use::File || faults.iter().any(|fault| fault.is_near(case.location())) {
            continue;
        }
        let is_boot_sector_alone = lost.is_at_the_end && lost.lost + 1 == lost.expected;
        if is_boot_sector_alone || (is_protected && case.usage() == Use::Free) {
            case.rule(case.revised(Note, "nothing near it is worn").in_doubt(Question::UnlistedSector));
        }
    }
}

/// Blank is not missing, unless something says that the track was once written.
pub(super) fn blank_tracks(evidence: &Evidence, cases: &mut [Case]) {
    let is_plain = !is_protected(evidence, cases);
    let worn = locations(cases, Case::shows_wear);
    for case in cases.iter_mut().filter(|case| case.plain.question == Some(Question::BlankTrack) && case.is_open()) {
        let was_captured = matches!(surface(case), Some(Surface::Noise | Surface::Filler));
        let usage = case.usage();
        let ruling = if usage == Use::File && !is_plain && !was_captured {
            case.revised(Note, "a file lies on it, but an original's directory may be false")
                .in_doubt(Question::BlankTrack)
        } else if usage == Use::File {
            case.revised(Damage, "a file lies on it").likely()
        } else if is_in_worn_band(case.location(), &worn) {
            case.revised(Damage, "the tracks beside it are worn").likely()
        } else if is_plain && was_captured && usage != Use::Free && is_only_gap(evidence, case.location()) {
            case.revised(Damage, "the machine formats every track, and has formatted the others")
                .in_doubt(Question::BlankTrack)
        } else {
            unless_free(case, case.plain.clone(), Question::BlankTrack)
        };
        case.rule(ruling);
    }
}

/// Whether all other tracks of a format from the machine's table have sectors.
fn is_only_gap(evidence: &Evidence, location: &Location) -> bool {
    let is_tabled = evidence.layout.encoding.is_some_and(|encoding| encoding.zone(0).is_some());
    let mut others = evidence.layout.rows.iter().filter(|row| row.track != location.track_index);
    is_tabled && others.all(|row| row.encoding.is_some())
}
