//! The sectors held against the format: what is bad, what is missing, and what is merely blank.

use crate::floppy::decode::Decoded;
use crate::floppy::model::layout::{Row, Slot};
use crate::floppy::verify::Kind;
use crate::floppy::verify::evidence::Evidence;
use crate::floppy::verify::observation::{Absence, Fault, Location, Observation, Sign, Symptom, TrackContent};
use crate::floppy::{Content, Disk, SectorRef, Span, Status};

/// A lost sector may have lain in a stretch that is this many times too short for the longest one.
const MAX_SECTOR_OVER_ROOM: f32 = 1.2;

pub(super) fn observe(evidence: &Evidence) -> Vec<Observation> {
    let disk = evidence.disk;
    let mut observations = Vec::new();
    if let Some(cause) = &disk.parts().loss {
        observations.push(Location::file().lacks(Absence::PartOfFile(cause.clone())));
    }
    if !evidence.has_format() && !evidence.has_data.contains(&true) {
        observations.push(Location::file().lacks(Absence::AllData));
    }
    for row in &evidence.layout.rows {
        observations.extend(of_row(evidence, row));
    }
    for track in evidence.whole_tracks().filter(|&track| evidence.layout.row_of(track).is_none()) {
        observations.push(Location::track(disk, track).shows(Sign::ExtraTrack(content_of(evidence, track))));
    }
    observations
}

impl Location {
    fn lacks(self, absence: Absence) -> Observation {
        self.shows(Sign::Absence(absence))
    }
}

fn content_of(evidence: &Evidence, track: usize) -> TrackContent {
    let decoded = evidence.disk.decoded(track);
    match decoded.encoding {
        Some(encoding) => TrackContent::Sectors { count: decoded.sectors.len(), encoding },
        None if evidence.has_data[track] => TrackContent::UnknownData,
        None => TrackContent::Unformatted,
    }
}

fn of_row(evidence: &Evidence, row: &Row) -> Vec<Observation> {
    if row.slots.iter().all(|slot| slot.source.is_none()) {
        return vec![of_empty_row(evidence, row)];
    }
    let mut observations: Vec<_> = row.slots.iter().filter_map(|slot| of_slot(evidence.disk, row, slot)).collect();
    let unwritten = row.slots.iter().filter(|slot| slot.status == Status::Unwritten).count();
    if unwritten > 0 {
        observations.push(Location::row(row).lacks(Absence::Unwritten { sectors: unwritten }));
    }
    observations
}

fn of_empty_row(evidence: &Evidence, row: &Row) -> Observation {
    let Some(track) = row.track else { return Location::row(row).lacks(Absence::Track) };
    let absence = match row.echo_of {
        Some(echo_of) => Absence::OwnSectors { echo_of },
        None if content_of(evidence, track) == TrackContent::UnknownData => Absence::KnownEncoding,
        None => Absence::AllSectors,
    };
    Location { span: Some(Span::WHOLE), ..Location::row(row) }.lacks(absence)
}

fn of_slot(disk: &Disk, row: &Row, slot: &Slot) -> Option<Observation> {
    let mut location = Location { sector: Some(slot.number), ..Location::row(row) };
    match (slot.source, row.track) {
        (Some(source), Some(track)) if source.track == track => fault(disk, source),
        (Some(source), _) => {
            let own = row.track.and_then(|track| numbered(disk, track, slot.number));
            location.sector_index = own.map(|own| own.sector);
            location.span = Some(disk.sector(own.unwrap_or(source)).span);
            Some(location.lacks(Absence::OwnCopy { lender: source.track }))
        }
        (None, Some(track)) => {
            location.span = widest_room(disk.decoded(track));
            Some(location.lacks(Absence::Address))
        }
        (None, None) => Some(location.lacks(Absence::SectorWithTrack)),
    }
}

fn numbered(disk: &Disk, track: usize, number: u8) -> Option<SectorRef> {
    Some(SectorRef { track, sector: disk.decoded(track).sector_numbered(number)? })
}

/// What is wrong with a sector, if anything.
pub(in crate::floppy::verify) fn fault(disk: &Disk, place: SectorRef) -> Option<Observation> {
    let sector = disk.sector(place);
    let (kind, checksum) = match sector.status() {
        Status::Good | Status::Unwritten => return None,
        Status::BadHeader => (Kind::HeaderChecksum, sector.address_sum),
        Status::BadData => (Kind::DataChecksum, sector.data_sum),
        Status::NoData | Status::Missing => (Kind::Missing, None),
    };
    let is_only_recorded = matches!(disk.tracks()[place.track].content, Content::Sectors(_));
    let shown_by = match (sector.stored.error_code, checksum) {
        (Some(code), _) => Symptom::ErrorCode(code),
        _ if is_only_recorded => Symptom::Recorded(sector.status()),
        (_, Some(checksum)) if checksum.holds() => Symptom::UnconfirmedChecksum,
        (_, Some(checksum)) => Symptom::FailedChecksum(checksum),
        (_, None) => Symptom::NoDataField,
    };
    let is_steady = disk.decoded(place.track).is_steady(sector);
    let fault = Fault { kind, shown_by, revolutions: sector.outcomes.len(), is_steady };
    Some(Location::sector(disk, place).shows(Sign::Fault(fault)))
}

/// The longest stretch without a sector, if one would fit in it.
fn widest_room(decoded: &Decoded) -> Option<Span> {
    let spans: Vec<_> = decoded.sectors.iter().map(|sector| sector.span).collect();
    let (first, later) = spans.split_first()?;
    let next_starts = later.iter().map(|span| span.start).chain([first.start + 1.0]);
    let rooms = spans.iter().zip(next_starts).map(|(span, next)| Span::between(span.end().into(), next.into()));
    let widest = rooms.max_by(|a, b| a.length.total_cmp(&b.length))?;
    spans.iter().all(|span| span.length < widest.length * MAX_SECTOR_OVER_ROOM).then_some(widest)
}
