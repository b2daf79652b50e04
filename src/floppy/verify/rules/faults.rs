//! Bad sectors that no address explains: whether a writer could have meant them.

use std::collections::BTreeMap;

use super::{Case, is_widely_worn, locations};
use crate::Class::{Damage, Note, Protection};
use crate::floppy::verify::evidence::Evidence;
use crate::floppy::verify::observation::{Fault, Field, Location, Sign};
use crate::floppy::verify::ruling::Question;
use crate::floppy::verify::usage::Use;

/// A track is in a data format of its own if at least this share of its sectors fail over lawful cells.
const MIN_OWN_PERCENT: usize = 25;
/// They must outnumber those with flawed cells this many times, since wear leaves both sorts.
const MIN_LAWFUL_RATIO: usize = 4;
/// The sectors of such tracks that make a format.
const MIN_OWN_SECTORS: usize = 6;
/// With so many tracks in it, the format is the disk's, and may have a sector here and there on the others.
const MIN_OWN_TRACKS: usize = 3;
/// Of one track.
const MAX_SCRATCHED_SECTORS: usize = 3;

fn fault_of<'a>(case: &Case<'a>) -> Option<&'a Fault> {
    match case.sign() {
        Sign::Fault(fault) => Some(fault),
        _ => None,
    }
}

/// No system reads past the format's end. Older formats leave sectors there, and publishers put keys there.
pub(super) fn outside_the_format(evidence: &Evidence, cases: &mut [Case]) {
    for case in cases {
        let (Some(fault), Some(track)) = (fault_of(case), case.location().track_index) else { continue };
        if evidence.layout.row_of(track).is_some() {
            continue;
        }
        let encoding = evidence.disk.decoded(track).encoding;
        let may_be_key = encoding == evidence.layout.encoding && encoding.is_some_and(|encoding| encoding.is_ibm());
        let why = "it lies outside the format";
        case.rule(match fault.field {
            Field::NotStored if may_be_key => case.revised(Protection, why).in_doubt(Question::RecordedFault),
            Field::WeakToTheEnd { .. } if may_be_key => continue,
            _ => case.revised(Note, why).likely(),
        });
    }
}

/// The unexplained bad sectors of one track.
#[derive(Default)]
struct Tally {
    lawful: usize,
    flawed: usize,
}

/// Wear that spoils many fields also breaks their cells. Another nibble table or checksum does not.
pub(super) fn own_data_format(evidence: &Evidence, cases: &mut [Case]) {
    let mut tallies = BTreeMap::<usize, Tally>::new();
    for case in cases.iter().filter(|case| case.is_open()) {
        let (Some(fault), Some(track)) = (fault_of(case), case.location().track_index) else { continue };
        let tally = tallies.entry(track).or_default();
        tally.lawful += usize::from(was_written_so(evidence, case));
        tally.flawed += usize::from(fault.field == Field::Flawed);
    }
    tallies.retain(|&track, tally| {
        let sectors = evidence.disk.decoded(track).sectors.len();
        tally.lawful * 100 >= sectors * MIN_OWN_PERCENT && tally.lawful >= MIN_LAWFUL_RATIO * tally.flawed.max(1)
    });
    if tallies.values().map(|tally| tally.lawful).sum::<usize>() < MIN_OWN_SECTORS {
        return;
    }
    for case in cases.iter_mut().filter(|case| was_written_so(evidence, case)) {
        let why = "many sectors fail so over lawful cells: an encoding of the disk's own, which cannot be checked";
        let ruling = case.revised(Protection, why).unchecked();
        if case.location().track_index.is_some_and(|track| tallies.contains_key(&track)) {
            case.rule(ruling.likely());
        } else if tallies.len() >= MIN_OWN_TRACKS {
            case.rule(ruling.in_doubt(Question::SteadyFault));
        }
    }
}

/// An Apple II decodes in software, so that its disks are known to have such formats. Others need a second revolution:
/// one of cells may have been made from a table of errors.
fn was_written_so(evidence: &Evidence, case: &Case) -> bool {
    let Some(fault) = fault_of(case) else { return false };
    let encoding = case.location().track_index.and_then(|track| evidence.disk.decoded(track).encoding);
    let is_lawful = matches!(fault.field, Field::Lawful | Field::OwnCodes | Field::Spaced);
    is_lawful && (fault.is_steady || encoding.is_some_and(|encoding| encoding.is_apple_ii()))
}

/// Intent keeps to boundaries and writes patterns. Wear does neither, and meets the neighbouring tracks at one angle.
pub(super) fn written_fields(_: &Evidence, cases: &mut [Case]) {
    let is_written = |field| matches!(field, Field::Spaced | Field::OwnCodes | Field::WeakToTheEnd { .. });
    let is_unexplained =
        |case: &Case| case.class() == Damage && !fault_of(case).is_some_and(|fault| is_written(fault.field));
    let others = locations(cases, |case| is_unexplained(case) && case.location().track_index.is_some());
    let is_worn = is_widely_worn(cases);
    for case in cases {
        let Some(fault) = fault_of(case) else { continue };
        let location = case.location();
        let why = match fault.field {
            Field::WeakToTheEnd { .. } if others.iter().any(|other| other.is_abreast_of(location)) => continue,
            Field::WeakToTheEnd { from_byte } => {
                format!("it is weak from byte {from_byte} exactly, up to its checksum")
            }
            // A drive that writes in the wrong place leaves lawful patterns too, and other losses with them.
            _ if is_worn || others.iter().any(|other| other.is_near(location)) => continue,
            Field::Spaced => "a pattern of nibbles with zeros between was written in its data".to_owned(),
            Field::OwnCodes => "the codes are in step up to an epilogue, so they were written".to_owned(),
            _ => continue,
        };
        let ruling = case.revised(Protection, &why);
        case.rule(match (case.usage(), fault.field) {
            (Use::File, Field::OwnCodes) => ruling.in_doubt(Question::OverwrittenField),
            (Use::File, _) => case.revised(Damage, &why).in_doubt(Question::OverwrittenField),
            _ => ruling.likely(),
        });
    }
}

/// Wear follows geometry: what might be deliberate alone is not so beside other losses.
pub(super) fn amid_wear(_: &Evidence, cases: &mut [Case]) {
    let worn = locations(cases, Case::shows_wear);
    let lost = locations(cases, |case| case.class() == Damage);
    let recorded =
        |case: &Case| matches!(case.plain.question, Some(Question::RecordedFault | Question::UnlistedSector));
    for case in cases.iter_mut().filter(|case| case.plain.class == Damage && case.plain.question.is_some()) {
        let location = case.location();
        let is_scratch = || recorded(case) && is_scratched(location, &lost);
        if worn.iter().any(|other| other.is_near(location)) || is_scratch() {
            case.rule(case.plain.clone().likely());
        }
    }
}

/// Whole tracks of errors meet at every angle, and are a publisher's as often as not.
fn is_scratched(location: &Location, lost: &[&Location]) -> bool {
    let on_its_track = lost.iter().filter(|other| other.track_index == location.track_index).count();
    on_its_track <= MAX_SCRATCHED_SECTORS && lost.iter().any(|other| other.is_abreast_of(location))
}
