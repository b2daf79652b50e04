//! Tracks that a publisher laid out: the faults that go with them, and what cannot be checked on them.

use std::collections::BTreeSet;

use super::{Case, locations};
use crate::Class::{Damage, Protection};
use crate::floppy::Status;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::encodings::generate::BYTE_CELLS;
use crate::floppy::verify::evidence::Evidence;
use crate::floppy::verify::observation::{Field, OddAddress, Sign, Surface};
use crate::floppy::verify::ruling::Question;
use crate::floppy::verify::usage::Use;

/// A scheme with more traces keeps the disk's data on its tracks, and not only a key.
const MAX_KEY_TRACES: usize = 3;
/// Fewer checksums may be off alike by chance.
const MIN_ALIKE_SECTORS: usize = 4;
/// Of one track.
const MAX_FAULTS_BESIDE_TWINS: usize = 1;

/// Knowing whose format a track is in does not check its data.
pub(super) fn in_a_format_of_a_scheme(_: &Evidence, cases: &mut [Case]) {
    for case in cases.iter_mut().filter(|case| case.plain.is_unchecked) {
        if let Some(scheme) = case.scheme.filter(|scheme| scheme.traces.len() > MAX_KEY_TRACES) {
            case.rule(case.revised(Protection, &format!("it is the format of {}", scheme.name)).unchecked());
        }
    }
}

/// Wear cannot put the checksum of every address on a track off by the same bits, and spare all the data between.
pub(super) fn addresses_off_alike(evidence: &Evidence, cases: &mut [Case]) {
    for case in cases.iter_mut().filter(|case| matches!(case.sign(), Sign::Fault(_))) {
        if case.location().track_index.is_some_and(|track| has_addresses_off_alike(evidence.disk.decoded(track))) {
            let why = "every address of the track is off by the same bits, before sound data";
            case.rule(case.revised(Protection, why).likely());
        }
    }
}

fn has_addresses_off_alike(decoded: &Decoded) -> bool {
    let Some(difference) = decoded.sectors.first().and_then(address_difference) else { return false };
    decoded.sectors.len() >= MIN_ALIKE_SECTORS
        && decoded.sectors.iter().all(|sector| address_difference(sector) == Some(difference))
}

/// The bits by which the checksum of a flawless address is off, if its data is sound.
pub(super) fn address_difference(sector: &Sector) -> Option<u32> {
    let sum = sector.address_sum.filter(|sum| !sum.holds() && sum.flaws() == 0)?;
    sector.data_sum?.holds().then_some(sum.stored ^ sum.computed)
}

/// Wear cannot add addresses. Where they claim more than a track holds, some never had room for their data.
pub(super) fn crowded_out(evidence: &Evidence, cases: &mut [Case]) {
    for case in cases.iter_mut().filter(|case| matches!(case.sign(), Sign::Fault(_))) {
        let location = case.location();
        let (Some(track), Some(sector)) = (location.track_index, location.sector_index) else { continue };
        if is_crowded_out(evidence.disk.decoded(track), sector) {
            case.rule(case.revised(Protection, "the track's addresses leave no room for its data").likely());
        }
    }
}

/// Either the next address lies where its data would, or the track is so full that no sector is whole.
fn is_crowded_out(decoded: &Decoded, index: usize) -> bool {
    let sectors = &decoded.sectors;
    let sector = &sectors[index];
    let is_read_from_cells = sector.encoding.is_ibm() && sector.address_sum.is_some();
    let Some(cells) = decoded.cells_per_turn().filter(|_| is_read_from_cells) else { return false };
    let turns_of = |sector: &Sector| (sector.size() * BYTE_CELLS) as f32 / cells as f32;
    let claimed: f32 = sectors.iter().filter(|other| other.has_address()).map(turns_of).sum();
    let next = &sectors[(index + 1) % sectors.len()];
    let room = (next.span.start - sector.span.start).rem_euclid(1.0);
    let lacks_room = match sector.status() {
        Status::NoData => next.has_address() && room < turns_of(sector),
        Status::BadData => decoded.good_sectors().next().is_none(),
        _ => false,
    };
    claimed > 1.0 && lacks_room
}

/// A drive that writes on the wrong track writes no key. One that reads the wrong track finds its neighbour's data.
pub(super) fn misnamed_key_tracks(evidence: &Evidence, cases: &mut [Case]) {
    for case in cases.iter_mut().filter(|case| *case.sign() == Sign::EmptyTrack(Surface::Strays)) {
        let mut traces = evidence.schemes.iter().flat_map(|scheme| &scheme.traces);
        if traces.any(|trace| trace.sector.is_some() && Some(trace.track_index) == case.location().track_index) {
            let why = "its addresses name the next track, and it holds a scheme's key";
            case.rule(case.revised(Protection, why).in_doubt(Question::MisplacedTrack));
        }
    }
}

/// Wear does not pick the tracks with a scheme's twins and spare all others. Only cells could rule it out.
pub(super) fn beside_twins(evidence: &Evidence, cases: &mut [Case]) {
    let twins = locations(cases, |case| is_good_twin_of_a_scheme(evidence, case));
    let keyed: BTreeSet<_> = twins.iter().map(|twin| twin.track_index).collect();
    let losses = locations(cases, |case| case.class() == Damage);
    let count_on = |track: Option<usize>| losses.iter().filter(|loss| loss.track_index == track).count();
    if losses
        .iter()
        .any(|loss| !keyed.contains(&loss.track_index) || count_on(loss.track_index) > MAX_FAULTS_BESIDE_TWINS)
    {
        return;
    }
    for case in cases.iter_mut().filter(|case| case.class() == Damage) {
        let is_only_recorded = matches!(case.sign(), Sign::Fault(fault) if fault.field == Field::NotStored);
        if is_only_recorded && case.usage() != Use::File {
            let why = "its track has twin sectors, and no track without any has a fault";
            case.rule(case.revised(Protection, why).in_doubt(Question::RecordedFault));
        }
    }
}

fn is_good_twin_of_a_scheme(evidence: &Evidence, case: &Case) -> bool {
    let location = case.location();
    let (Some(track), Some(sector)) = (location.track_index, location.sector_index) else { return false };
    let is_twin = matches!(case.sign(), Sign::OddAddress(OddAddress::Repeated));
    is_twin && case.scheme.is_some() && evidence.disk.decoded(track).sectors[sector].is_good()
}
