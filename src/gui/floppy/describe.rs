//! What the details pane and the tooltips say of each part of a floppy.

use super::scene::{Part, Scene, Selection};
use super::tree::yield_of;
use crate::Class;
use crate::floppy::decode::Decoded;
use crate::floppy::{Finding, Kind, SectorRef};
use crate::present::details::{Section, Tone};
use crate::present::text::{capitalised, counted, grouped};

/// The findings that one section lists.
const MAX_FINDINGS: usize = 6;

pub fn with_findings<'a>(mut section: Section, mut findings: impl Iterator<Item = &'a Finding>) -> Section {
    for found in findings.by_ref().take(MAX_FINDINGS) {
        let words = format!("{}: {}", kind_and_confidence(found), found.reason);
        section = section.toned(found.class.title(), words, Tone::Failed(found.class));
    }
    let more = findings.count();
    section.optional("And", (more > 0).then(|| counted(more, "more finding")))
}

fn kind_and_confidence(finding: &Finding) -> String {
    format!("{} ({})", finding.kind.name(), finding.confidence_in_words())
}

/// Whether a sector's own rows say all that its reason does.
fn is_plain_checksum(finding: &Finding) -> bool {
    finding.class == Class::Damage && finding.kind.is_checksum() && finding.cannot_tell.is_none()
}

impl Scene {
    /// From the smallest selected part to its track.
    pub fn details(&self) -> Vec<Section> {
        let Selection { track, part } = self.selection;
        let disk = &self.disk;
        let timeline = self.selected_timeline();
        let decoded = match (part, self.decoded()) {
            (Part::Disk, _) => {
                let system = self.system().map(|system| system.describe());
                return [Vec::from_iter(system), disk.describe(), Vec::from_iter(self.describe_sectors())].concat();
            }
            (Part::Side, _) => return vec![self.describe_side(self.head_of(track))],
            (_, None) => return vec![self.summary(self.selection)],
            (_, Some(decoded)) => decoded,
        };
        let mut sections = Vec::from_iter(match part {
            Part::Revolutions => Some(describe_revolutions(decoded)),
            Part::Revolution(revolution) => Some(describe_revolution(decoded, revolution)),
            Part::Bytes(bytes) => timeline.map(|timeline| self.describe_byte(timeline, bytes.cursor)),
            Part::Moment(ns) => timeline.map(|timeline| timeline.describe_moment(ns)),
            Part::Stretch(_) => Some(self.summary(self.selection)),
            _ => None,
        });
        if let Some(sector) = self.selection.sector_ref() {
            sections.extend(self.describe_selected_sector(sector));
        }
        let of_track = disk.describe_track(track);
        sections.push(if part == Part::Track { with_findings(of_track, self.findings_on(track)) } else { of_track });
        sections
    }

    /// Its findings and who owns it, above its own rows, and then the structures in it.
    fn describe_selected_sector(&self, sector: SectorRef) -> Vec<Section> {
        let own = self.disk.describe_sector(sector.track, sector.sector, self.report.as_deref());
        let findings = self.findings_on(sector.track).filter(|found| self.selection.is_on(found));
        // The sector's own rows tell of an edit.
        let findings = findings.filter(|found| found.kind != Kind::Edited);
        let (plain, others): (Vec<&Finding>, Vec<&Finding>) = findings.partition(|found| is_plain_checksum(found));
        let mut section = Section::new(own.title);
        for found in plain {
            section = section.toned(found.class.title(), kind_and_confidence(found), Tone::Failed(found.class));
        }
        let mut section = self.with_owners(sector, with_findings(section, others.into_iter()));
        section.rows.extend(own.rows);
        let cursor = if let Part::Bytes(bytes) = self.selection.part { Some(bytes.cursor.byte) } else { None };
        let mut sections = vec![section];
        if let Some(fields) = self.fields(sector) {
            sections.extend(fields.describe(cursor));
        }
        sections
    }

    fn with_owners(&self, sector: SectorRef, section: Section) -> Section {
        match (&self.contents, self.bytes_of(sector)) {
            (Some(decoded), Some(bytes)) => decoded.contents().describe_place(&bytes, section),
            _ => section,
        }
    }

    /// A few lines on a track, a sector or a finding's place.
    pub fn summary(&self, place: Selection) -> Section {
        let name = self.disk.track_name(place.track);
        let Some(decoded) = self.disk.decoded_if_ready(place.track) else {
            return Section::new(capitalised(&name)).toned("Sectors", "not decoded yet", Tone::Faint);
        };
        let mut section = match (place.sector().map(|sector| &decoded.sectors[sector].stored), place.part) {
            (Some(stored), _) => Section::new(format!("Sector {} of {name}", stored.id.number))
                .row("Status", stored.status.name())
                .optional(
                    "Other dump",
                    place.sector().and_then(|it| self.difference(place.track, it)).map(|it| it.kind.name()),
                ),
            (None, Part::Stretch(span)) if span.length < 1.0 => Section::new(format!("Part of {name}"))
                .row("From the index", format!("{:.1}° to {:.1}°", span.start * 360.0, span.end().fract() * 360.0))
                .row("Length", format!("{:.2} ms", f64::from(span.length) * decoded.turn_ns() / 1e6)),
            _ => {
                let good = decoded.sectors.iter().filter(|sector| sector.is_good()).count();
                Section::new(capitalised(&name))
                    .row("Sectors", format!("{good} good of {} found", decoded.sectors.len()))
            }
        };
        if let Some(sector) = place.sector_ref() {
            section = self.with_owners(sector, section);
        }
        for part in self.noted_at(place) {
            section = section.row("Written", &part.gist);
        }
        let applies = |finding: &&Finding| place.part == Part::Track || place.is_on(finding);
        with_findings(section, self.findings_on(place.track).filter(applies))
    }

    fn describe_sectors(&self) -> Option<Section> {
        let report = self.report.as_deref().filter(|report| !report.layout().rows.is_empty())?;
        let counts = report.sectors();
        let section = Section::new("Sectors")
            .row("Good", grouped(counts.good))
            .optional("Not verified", (counts.unverified > 0).then(|| grouped(counts.unverified)))
            .row("Bad", grouped(counts.bad))
            .row("Missing", grouped(counts.missing))
            .optional("Your marks", self.disk.apple_marks());
        Some(report.protection().iter().fold(section, |section, found| {
            let said = format!("{}; {}", found.evidence, found.confidence.name());
            section.toned(found.name, said, Tone::Failed(Class::Protection))
        }))
    }

    fn describe_side(&self, head: u8) -> Section {
        let tracks = self.disk.on_side(head);
        let sectors =
            || tracks.clone().filter_map(|track| self.disk.decoded_if_ready(track)).flat_map(|it| &it.sectors);
        let first = self.disk.number(tracks.start);
        let last = self.disk.number(tracks.end - 1);
        let good = sectors().filter(|sector| sector.is_good()).count();
        Section::new(format!("Side {head}"))
            .row("Tracks", format!("{}, from {first} to {last}", tracks.len()))
            .row("Sectors", format!("{} good of {} found", grouped(good as u64), grouped(sectors().count() as u64)))
    }
}

fn describe_revolutions(decoded: &Decoded) -> Section {
    decoded.revolutions.iter().enumerate().take(32).fold(Section::new("Revolutions"), |section, (revolution, turn)| {
        let words = format!("{:.2} ms   {}", turn.duration_ns() / 1e6, yield_of(decoded, revolution));
        section.row((revolution + 1).to_string(), words)
    })
}

fn describe_revolution(decoded: &Decoded, revolution: usize) -> Section {
    let turn = &decoded.revolutions[revolution];
    Section::new(format!("Revolution {}", revolution + 1))
        .row("Duration", format!("{:.3} ms", turn.duration_ns() / 1e6))
        .row("Speed", format!("{:.2} rpm", 60e9 / turn.duration_ns()))
        .optional("Read", Some(yield_of(decoded, revolution)).filter(|words| !words.is_empty()))
        .optional(
            "Capture",
            (decoded.passes.len() > 1).then(|| format!("{} of {}", turn.pass + 1, decoded.passes.len())),
        )
}
