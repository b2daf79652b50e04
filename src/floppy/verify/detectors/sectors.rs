//! The sectors held against the format: what is bad, what is missing, and what is merely blank.

use rayon::prelude::*;

use super::{field, surface};
use crate::floppy::model::layout::{Row, Slot};
use crate::floppy::verify::Kind;
use crate::floppy::verify::evidence::Evidence;
use crate::floppy::verify::observation::{
    Absence, Fault, Field, Location, Observation, Sign, Surface, Symptom, TrackContent,
};
use crate::floppy::{Content, Disk, Flag, SectorRef, Span, Status};

/// A passing reading with this much of the likelihood shows that wear spoiled the sector.
const MIN_TELLING_SHARE: f32 = 0.02;

pub(super) fn observe(evidence: &Evidence) -> Vec<Observation> {
    let disk = evidence.disk;
    let mut observations = Vec::new();
    if let Some(cause) = &disk.parts().loss {
        observations.push(Location::file().lacks(Absence::PartOfFile(cause.clone())));
    }
    if !evidence.has_format() && !evidence.has_data.contains(&true) {
        observations.push(Location::file().lacks(Absence::AllData));
    }
    observations.par_extend(evidence.layout.rows.par_iter().flat_map_iter(|row| of_row(evidence, row)));
    observations.extend(evidence.layout.extras.iter().filter_map(|&place| fault(disk, place)));
    observations.extend(evidence.whole_tracks().flat_map(|track| reconstructed(disk, track)));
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
    observations.extend(surface::lost_sectors(evidence, row));
    let unwritten = row.slots.iter().filter(|slot| slot.status == Status::Unwritten).count();
    if unwritten > 0 {
        observations.push(Location::row(row).lacks(Absence::Unwritten { sectors: unwritten }));
    }
    observations
}

fn of_empty_row(evidence: &Evidence, row: &Row) -> Observation {
    let location = Location::row(row);
    let Some(track) = row.track else {
        let is_blank = evidence.disk.parts().flag(Flag::OmitsBlankTracks) != 0;
        return if is_blank {
            location.shows(Sign::EmptyTrack(Surface::DeclaredBlank))
        } else {
            location.lacks(Absence::Track)
        };
    };
    let location = Location { span: Some(Span::WHOLE), ..location };
    match row.echo_of {
        Some(echo_of) => location.lacks(Absence::OwnSectors { echo_of }),
        None => location.shows(Sign::EmptyTrack(surface::of_empty_track(evidence, row, track))),
    }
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
        (None, Some(_)) => None,
        (None, None) if disk.parts().flag(Flag::OmitsBlankTracks) != 0 => {
            Some(location.shows(Sign::EmptyTrack(Surface::DeclaredBlank)))
        }
        (None, None) => Some(location.lacks(Absence::SectorWithTrack)),
    }
}

fn reconstructed(disk: &Disk, track: usize) -> impl Iterator<Item = Observation> {
    disk.decoded(track).sectors.iter().enumerate().filter_map(move |(sector, found)| {
        let sign = Sign::Reconstructed(found.reconstruction_in_words()?);
        Some(Location::sector(disk, SectorRef { track, sector }).shows(sign))
    })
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
    let probable = sector.probable_readings();
    // A short defect can read as lawful cells, and the same each time. Its timing gives it away.
    let has_defect = probable.first().is_some_and(|reading| reading.share >= MIN_TELLING_SHARE);
    let fault = Fault {
        kind,
        shown_by,
        revolutions: sector.outcomes.len(),
        is_steady: !has_defect && disk.decoded(place.track).is_steady(sector),
        field: if has_defect { Field::Flawed } else { field::of(disk, place) },
        probable_readings: probable.len(),
    };
    Some(Location::sector(disk, place).shows(Sign::Fault(fault)))
}
