//! A floppy's tracks, and the sectors of its findings.

use std::collections::BTreeSet;

use super::{BulkExport, Files, MAX_LISTED, Planned, Scope};
use crate::base::output::OutputFile;
use crate::floppy::writers::export::TrackReading;
use crate::floppy::{Disk, Finding, SectorRef, TrackForm};
use crate::present::text::{capitalised, listed};
use crate::{Destination, Progress, Report, Result};

pub(super) enum Content {
    Track(usize, TrackForm),
    Sector(SectorRef),
}

pub(super) fn plan(disk: &Disk, scope: Scope, form: TrackForm) -> BulkExport {
    let mut planner = Planner { disk, files: Vec::new(), left_out: Vec::new() };
    match scope {
        Scope::Tracks | Scope::TracksWithPregaps => planner.add_tracks(0..disk.tracks().len(), form),
        Scope::Findings(Report::Floppy(report), findings) => {
            planner.add_findings(findings.iter().map(|finding| &report.findings()[*finding]), form);
        }
        Scope::Findings(..) => {}
    }
    planner.left_out.dedup();
    BulkExport { files: Files::Floppy(disk.clone(), planner.files), left_out: planner.left_out }
}

struct Planner<'a> {
    disk: &'a Disk,
    files: Vec<Planned<Content>>,
    left_out: Vec<String>,
}

impl Planner<'_> {
    fn add_tracks(&mut self, tracks: impl IntoIterator<Item = usize>, form: TrackForm) {
        for track in tracks {
            if form == TrackForm::Sectors && self.disk.decoded(track).encoding.is_none() {
                self.left_out.push(self.disk.track_name(track));
            } else {
                let name = format!("{} {}.{}", track_name(self.disk, track), form.title(), form.extension());
                self.files.push(Planned { name, content: Content::Track(track, form) });
            }
        }
    }

    /// Only data can be cut into sectors. In the other forms, a finding stands for its track.
    fn add_findings<'a>(&mut self, findings: impl Iterator<Item = &'a Finding>, form: TrackForm) {
        let mut tracks = BTreeSet::new();
        let mut sectors = BTreeSet::new();
        for finding in findings {
            let found = sectors_under(self.disk, finding);
            match finding.track_index {
                Some(track) if form != TrackForm::Sectors => _ = tracks.insert(track),
                _ if form == TrackForm::Sectors && !found.is_empty() => sectors.extend(found),
                _ => self.left_out.push(place_of(self.disk, finding)),
            }
        }
        self.add_tracks(tracks, form);
        for sector in sectors {
            self.files.push(Planned { name: sector_name(self.disk, sector), content: Content::Sector(sector) });
        }
    }
}

/// Those that have data: the finding's own, or all of its track if it is about none.
fn sectors_under(disk: &Disk, finding: &Finding) -> Vec<SectorRef> {
    let Some(track) = finding.track_index else { return Vec::new() };
    let is_meant = |place: &SectorRef| match finding.sector_index {
        Some(index) => index == place.sector,
        None => finding.sector.is_none_or(|number| number == disk.sector(*place).stored.id.number),
    };
    let all = (0..disk.decoded(track).sectors.len()).map(|sector| SectorRef { track, sector });
    all.filter(is_meant).filter(|place| !disk.sector(*place).stored.data.is_empty()).collect()
}

fn place_of(disk: &Disk, finding: &Finding) -> String {
    let Some(number) = finding.track else { return "a finding about the file".to_owned() };
    let track = disk.place_name(number, finding.head);
    finding.sector.map_or_else(|| track.clone(), |sector| format!("{track} sector {sector}"))
}

/// With two digits, so that the names sort as the tracks lie.
fn track_name(disk: &Disk, track: usize) -> String {
    let number = disk.number(track);
    let zero = if (0.0..10.0).contains(&number.value()) { "0" } else { "" };
    capitalised(&disk.place_name(format_args!("{zero}{number}"), disk.tracks()[track].position.head))
}

/// Sectors of one number are told apart by their order on the track.
fn sector_name(disk: &Disk, place: SectorRef) -> String {
    let number = disk.sector(place).stored.id.number;
    let earlier = &disk.decoded(place.track).sectors[..place.sector];
    let twins = earlier.iter().filter(|sector| sector.stored.id.number == number).count();
    let copy = if twins > 0 { format!(" ({})", twins + 1) } else { String::new() };
    format!("{} sector {number:02}{copy}.bin", track_name(disk, place.track))
}

pub(super) fn write(
    disk: &Disk,
    files: &[Planned<Content>],
    destination: &Destination,
    progress: &Progress,
) -> Result<Option<String>> {
    progress.begin("Exporting", files.len() as u64);
    destination.write_folder(&disk.provenance().files, |outputs| {
        let mut unsound = Vec::new();
        for Planned { name, content } in files {
            let mut file = outputs.create(&destination.path().join(name))?;
            unsound.append(&mut put(disk, content, &mut file)?);
            outputs.add(file)?;
            progress.advance(1)?;
        }
        Ok((!unsound.is_empty()).then(|| format!("not all sectors are sound: {}", listed(unsound, MAX_LISTED))))
    })
}

/// Names the sectors that are not sound.
fn put(disk: &Disk, content: &Content, file: &mut OutputFile) -> Result<Vec<String>> {
    let (track, mut sectors) = match *content {
        Content::Track(track, form) => (track, disk.put_track(track, TrackReading::default(), form, file)?),
        Content::Sector(place) => {
            let sector = disk.sector(place);
            file.put(&sector.stored.data)?;
            (place.track, vec![(sector.stored.id.number, sector.status())])
        }
    };
    sectors.retain(|(_, status)| !status.is_sound());
    let track = disk.track_name(track);
    Ok(sectors.iter().map(|(number, status)| format!("{track} sector {number} ({})", status.name())).collect())
}
