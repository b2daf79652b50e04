//! From every reading in every revolution to one best copy of each sector.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::Decoded;
use super::readings::{MAX_RETRY_BYTES, PlacedReading, Readings, SAME_PLACE, count_revolutions};
use super::sector::{Outcome, Sector};
use super::vote::{self, Candidate, Review};
use crate::floppy::encodings::{DataField, Reading};
use crate::floppy::model::geometry::APPLE_EARLY_SECTORS;
use crate::floppy::model::survey::commonest;
use crate::floppy::{AppleMarks, Encoding, Framing, Status, StoredSector};

const MAX_SECTORS: usize = 512;
/// In turns: two readings of one address that lie further apart in one revolution are of two sectors.
const TWIN_DISTANCE: f64 = 2.0 * SAME_PLACE;

/// The readings of one sector. Never empty, and the first gives the group its place.
type Group<'a> = Vec<&'a PlacedReading>;

/// The sectors, in their order from the index.
pub(super) fn merge(readings: &[PlacedReading], decoded: &Decoded) -> Vec<Sector> {
    let mut groups = one_for_each_place(by_address(readings, decoded.framing()));
    for placed in readings.iter().filter(|placed| !placed.has_address()) {
        // A retry makes up more bad addresses than it finds, so it may join a sector but not found one.
        if placed.is_first_attempt() || group_at(&groups, placed).is_some() {
            add_by_place(&mut groups, placed);
        }
    }
    let mut room = MAX_RETRY_BYTES;
    let mut sectors: Vec<_> = groups.iter().map(|group| best_of(group, decoded, &mut room)).collect();
    if !is_13_sector_track(&sectors) {
        mark_erased(&mut sectors);
    }
    sectors.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
    sectors
}

/// The readings with a sound address, grouped by it.
fn by_address(readings: &[PlacedReading], framing: Framing) -> Vec<Group<'_>> {
    let mut by_id = BTreeMap::<_, Group>::new();
    for placed in readings.iter().filter(|placed| placed.has_address()) {
        by_id.entry((placed.reading.encoding, placed.reading.id)).or_default().push(placed);
    }
    let mut groups = Vec::new();
    for group in by_id.into_values() {
        // A nibble image holds more than a revolution, so there an address that comes twice is no duplicate.
        if framing == Framing::Exact && comes_twice(&group) {
            let mut twins = Vec::new();
            for placed in group {
                add_by_place(&mut twins, placed);
            }
            groups.append(&mut twins);
        } else {
            groups.push(group);
        }
    }
    groups
}

fn comes_twice(group: &[&PlacedReading]) -> bool {
    let firsts: Vec<_> = first_attempts(group).collect();
    firsts.array_windows().any(|[a, b]| a.revolution == b.revolution && a.distance_to(b) > TWIN_DISTANCE)
}

fn first_attempts<'a>(group: &[&'a PlacedReading]) -> impl Iterator<Item = &'a PlacedReading> {
    group.iter().copied().filter(|placed| placed.is_first_attempt())
}

/// One place holds one sector. Where addresses compete, the rarer passed a short checksum by chance.
fn one_for_each_place(mut groups: Vec<Group>) -> Vec<Group> {
    groups.sort_by_key(|group| (Reverse(count_revolutions(group.iter().copied())), group[0].attempt));
    let mut kept = Vec::new();
    for group in groups.into_iter().take(MAX_SECTORS) {
        if group_at(&kept, group[0]).is_none() {
            kept.push(group);
        }
    }
    kept
}

fn group_at(groups: &[Group], placed: &PlacedReading) -> Option<usize> {
    groups.iter().position(|group| group[0].shares_place_with(placed))
}

fn add_by_place<'a>(groups: &mut Vec<Group<'a>>, placed: &'a PlacedReading) {
    match group_at(groups, placed) {
        Some(index) => groups[index].push(placed),
        None if groups.len() < MAX_SECTORS => groups.push(vec![placed]),
        None => {}
    }
}

fn is_13_sector_track(sectors: &[Sector]) -> bool {
    let numbers = || sectors.iter().filter(|sector| sector.has_address()).map(|sector| sector.stored.id.number);
    numbers().count() >= usize::from(APPLE_EARLY_SECTORS) && numbers().all(|number| number < APPLE_EARLY_SECTORS)
}

/// Only 13-sector formats leave data fields unwritten. Elsewhere, sync in their place has erased them.
fn mark_erased(sectors: &mut [Sector]) {
    for sector in sectors {
        if sector.encoding == Encoding::Apple6And2 && sector.status() == Status::Unwritten {
            sector.stored.status = Status::NoData;
            for outcome in &mut sector.outcomes {
                outcome.status = Status::NoData;
            }
        }
    }
}

/// The address comes from one reading and the data may come from another: each has a checksum of its own.
fn best_of(group: &[&PlacedReading], decoded: &Decoded, room: &mut usize) -> Sector {
    let addressed = best_address(group);
    let Reading { encoding, id, address_sum, .. } = addressed.reading;
    let candidates = data_fields(group, (encoding.codec().size)(id));
    let is_chance = |field: &Candidate| has_slipped(&field.placed.reading, field.data) && has_standard_epilogue(group);
    let review = if decoded.is_flux() && !encoding.is_rare() { Review::Follows } else { Review::None };
    let accepted = vote::accept(encoding, &candidates, review).filter(|field| !is_chance(field));
    let status = if !address_sum.holds() {
        Status::BadHeader
    } else if accepted.is_some() {
        Status::Good
    } else if !candidates.is_empty() {
        Status::BadData
    } else if group.iter().any(|placed| placed.is_blank) {
        Status::Unwritten
    } else {
        Status::NoData
    };
    let field = accepted.or_else(|| least_flawed(&candidates));
    let chosen = field.as_ref().map_or(addressed, |field| field.placed);
    let mut sector = Sector {
        encoding,
        stored: StoredSector { status, ..StoredSector::new(id, Vec::new()) },
        span: chosen.span(),
        data_span: None,
        address_sum: Some(address_sum),
        data_sum: None,
        edited: None,
        marks: usual_marks(group, encoding).or(chosen.reading.marks),
        outcomes: outcomes(group),
        readings: (status != Status::Good).then(|| Arc::new(Readings::keep(group, chosen, room))),
        recovery: None,
    };
    if let Some(Candidate { data, .. }) = field {
        sector.data_span = Some(chosen.data_span());
        sector.data_sum = Some(data.sum);
        sector.stored.data = data.bytes.clone();
        sector.stored.tags = data.tags.clone();
        sector.stored.mark = data.mark;
    }
    sector
}

fn best_address<'a>(group: &[&'a PlacedReading]) -> &'a PlacedReading {
    let best = group.iter().min_by_key(|placed| (!placed.has_address(), placed.reading.address_sum.flaws()));
    best.unwrap_or(&group[0])
}

/// The data fields of `size` bytes. A misread address may have asked for another size.
fn data_fields<'a>(group: &[&'a PlacedReading], size: usize) -> Vec<Candidate<'a>> {
    let fields = group.iter().filter_map(|&placed| Some(Candidate { placed, data: placed.reading.data.as_ref()? }));
    fields.filter(|field| field.data.bytes.len() == size).collect()
}

/// What to show of a bad sector. A field whose checksum held and was not trusted comes last, as it would look good.
fn least_flawed<'a>(candidates: &[Candidate<'a>]) -> Option<Candidate<'a>> {
    let rank = |field: &&Candidate| (field.data.sum.holds(), field.data.sum.flaws(), field.placed.attempt);
    candidates.iter().min_by_key(rank).copied()
}

/// The best first attempt of each revolution.
fn outcomes(group: &[&PlacedReading]) -> Box<[Outcome]> {
    let mut outcomes = Vec::with_capacity(first_attempts(group).count());
    for placed in first_attempts(group) {
        outcomes.push(Outcome { revolution: placed.revolution, status: placed.status() });
    }
    outcomes.sort_unstable_by_key(|outcome| (outcome.revolution, outcome.status.severity()));
    outcomes.dedup_by_key(|outcome| outcome.revolution);
    outcomes.into()
}

/// Noise changes a mark in some revolutions, and a publisher in all. It does not turn another mark into the standard one.
fn usual_marks(group: &[&PlacedReading], encoding: Encoding) -> Option<AppleMarks> {
    let standard = AppleMarks::standard(encoding);
    let found = || first_attempts(group).filter_map(|placed| placed.reading.marks);
    let (_, mut usual) = commonest(found().map(|marks| (marks != standard, marks)))?;
    if found().any(|marks| marks.address_end == standard.address_end) {
        usual.address_end = standard.address_end;
    }
    if has_standard_epilogue(group) {
        usual.data_end = standard.data_end;
    }
    Some(usual)
}

/// Whether any reading of an Apple II data field ends as the standard has it.
fn has_standard_epilogue(group: &[&PlacedReading]) -> bool {
    let mut with_data = group.iter().map(|placed| &placed.reading).filter(|reading| reading.data.is_some());
    with_data.any(|reading| {
        reading.marks.is_some_and(|marks| marks.data_end == AppleMarks::standard(reading.encoding).data_end)
    })
}

/// Whether `data` comes from a reading that lost a nibble, and took the first of its epilogue for its checksum.
fn has_slipped(reading: &Reading, data: &DataField) -> bool {
    let standard = AppleMarks::standard(reading.encoding);
    let ends_early = reading.marks.is_some_and(|marks| marks.data_end[0] == standard.data_end[1]);
    ends_early && reading.data.as_ref().is_some_and(|own| own.bytes == data.bytes)
}
