//! The facts about a disk, a track and a sector, for the details pane and the terminal.

mod measures;
mod recovery;

use serde_json::{Value, json};

use super::decode::Sector;
use super::edit::Standing;
use super::encodings::Checksum;
use super::formats::formats;
use super::{AppleMarks, Content, DataMark, Disk, Encoding, Report, Status};
use crate::Class;
use crate::present::details::{Section, Tone};
use crate::present::text::{capitalised, counted, grouped, hex, listed};

impl Disk {
    /// Such as `Floppy, Commodore GCR, 35 tracks`.
    pub(crate) fn headline(&self) -> String {
        let encoding = self.survey().encoding.map_or("unknown encoding", Encoding::title);
        let sides = if self.heads().len() == 2 { " on 2 sides" } else { "" };
        format!("Floppy, {encoding}, {}{sides}", counted(self.tracks().len(), "track"))
    }

    /// From a glance at a few tracks.
    pub(crate) fn describe(&self) -> Vec<Section> {
        let title = formats()
            .find(|format| format.container.id == self.format())
            .map_or(self.format(), |format| format.container.title);
        let mut stored: Vec<_> = self.tracks().iter().map(|track| track.content.name()).collect();
        stored.sort_unstable();
        stored.dedup();
        let mut disk = Section::new("Floppy")
            .row("Format", title)
            .row("Stored as", stored.join(", "))
            .row("Encoding", self.survey().encoding.map_or("none that is known", Encoding::title))
            .optional(
                "Stepping",
                (self.survey().stride > 1).then(|| format!("{} steps of the drive to a track", self.survey().stride)),
            );
        for head in self.heads() {
            let numbers: Vec<_> = self.on_side(head).map(|track| self.number(track)).collect();
            let range =
                format!("{}, from {} to {}", counted(numbers.len(), "track"), numbers[0], numbers[numbers.len() - 1]);
            disk = disk.row(format!("Side {head}"), range);
        }
        let flags: Vec<_> = self.parts().flags.iter().map(|(flag, &value)| flag.in_words(value)).collect();
        if !flags.is_empty() {
            disk = disk.row("Flags", flags.join(", "));
        }
        if let Some(loss) = &self.parts().loss {
            disk = disk.toned("Incomplete", loss, Tone::Failed(Class::Damage));
        }
        let metadata = self
            .parts()
            .metadata
            .iter()
            .fold(Section::new("Metadata"), |section, (label, text)| section.row(label, text));
        [disk, metadata]
            .into_iter()
            .filter(|section| !section.rows.is_empty())
            .chain(self.parts().annex.describe())
            .collect()
    }

    /// What `info --json` prints.
    pub(crate) fn to_json(&self) -> Value {
        let track = |(index, track): (usize, &super::Track)| {
            let step = f64::from(track.position.quarter) / 4.0;
            json!({ "track": self.number(index), "head": track.position.head, "step": step, "stored": track.content.name() })
        };
        let metadata: serde_json::Map<_, _> =
            self.parts().metadata.iter().map(|(label, text)| (label.clone(), json!(text))).collect();
        let flags: serde_json::Map<_, _> =
            self.parts().flags.iter().map(|(flag, value)| (flag.name().to_owned(), json!(value))).collect();
        json!({
            "medium": "floppy",
            "incomplete": self.parts().loss,
            "structures": [],
            "sessions": [],
            "encoding": self.survey().encoding,
            "steps_per_track": self.survey().stride,
            "metadata": metadata,
            "flags": flags,
            "tracks": self.tracks().iter().enumerate().map(track).collect::<Vec<_>>(),
        })
    }

    /// What `sector --json` prints.
    pub(crate) fn sector_json(&self, track: usize, index: usize) -> Value {
        let sector = &self.decoded(track).sectors[index];
        let Sector { encoding, stored, span, address_sum, data_sum, .. } = sector;
        let probable = sector.probable_readings().iter();
        let probable = probable.map(|reading| json!({ "likelihood": reading.share, "data": hex(&reading.data.bytes) }));
        let sum = |sum: &Option<Checksum>| {
            sum.map(|sum| json!({ "stored": sum.stored, "computed": sum.computed, "passed": sum.holds() }))
        };
        let mut json = json!({
            "track": self.number(track),
            "head": self.tracks()[track].position.head,
            "sector": stored.id.number,
            "encoding": encoding,
            "status": stored.status,
            "reconstructed": sector.is_reconstructed(),
            "probable_readings": Vec::from_iter(probable),
            "span": span,
            "header_checksum": sum(address_sum),
            "data_checksum": sum(data_sum),
            "start_ns": stored.start_ns,
            "read_ns": stored.read_ns,
            "weak_mask": hex(&stored.weak_mask),
            "tags": hex(&stored.tags),
            "data": hex(&stored.data),
        });
        if let Some(mark) = &sector.edited {
            json["edit"] = json!(sector.standing());
            json["original_data"] = json!(hex(&mark.edit.original));
        }
        json
    }

    /// Decodes the track.
    pub(crate) fn describe_track(&self, track: usize) -> Section {
        let decoded = self.decoded(track);
        let content = &self.tracks()[track].content;
        let good = decoded.sectors.iter().filter(|sector| sector.is_good()).count();
        let timing = if matches!(content, Content::Sectors(_)) { Tone::Faint } else { Tone::Plain };
        let speed = if decoded.passes[0].rotation.is_measured { "" } else { ", assumed" };
        let mut section = Section::new(capitalised(&self.track_name(track)))
            .row(
                "Stored as",
                if timing == Tone::Faint { "sectors; cells and flux are generated" } else { content.name() },
            )
            .row("Drive step", f64::from(self.tracks()[track].position.quarter) / 4.0)
            .row("Encoding", decoded.encoding.map_or("none that is known", Encoding::title))
            .toned("Cell time", format!("{:.3} µs", decoded.cell_ns / 1000.0), timing)
            .toned("Speed", format!("{:.1} rpm{speed}", decoded.rpm()), timing);
        if let Some(cells) = decoded.cells_per_turn() {
            section = section.toned("Cells", grouped(cells as u64), timing);
        }
        if let Content::Flux(captures) = content {
            let transitions: usize = captures.iter().map(|capture| capture.intervals.len()).sum();
            section = section
                .row("Revolutions", format!("{:.2}", decoded.revolutions.iter().map(|turn| turn.share()).sum::<f64>()))
                .row("Transitions", grouped(transitions as u64))
                .row("Fit to cells", format!("{:.0}%", decoded.fit.max(0.0) * 100.0));
        }
        if let Content::Sectors(stored) = content
            && !stored.read_track.is_empty()
        {
            section = section.row(
                "Read of the track",
                format!("{}, shown between the sectors", counted(stored.read_track.len(), "byte")),
            );
        }
        let order = listed(decoded.sectors.iter().map(|sector| sector.stored.id.number), 40);
        section
            .row("Sectors", format!("{good} good of {} found", decoded.sectors.len()))
            .optional("Order", Some(order).filter(|order| !order.is_empty()))
            .optional("Marks", decoded.dialects.iter().find_map(|dialect| dialect.marks))
    }

    /// With a report, a fault takes the class of its finding.
    pub(crate) fn describe_sector(&self, track: usize, index: usize, report: Option<&Report>) -> Section {
        let sector = &self.decoded(track).sectors[index];
        let Sector { encoding, stored, .. } = sector;
        let failed =
            Tone::Failed(report.and_then(|report| report.class_of_sector(track, index)).unwrap_or(Class::Damage));
        let sum = |section: Section, label: &str, sum: Option<Checksum>| match sum {
            _ if sector.standing() == Some(Standing::NotVerified) => section.toned(label, "not verified", Tone::Faint),
            None if sector.address_sum.is_none() => section.toned(label, "not stored, so not checked", Tone::Faint),
            None => section,
            Some(sum) if sum.holds() => section.toned(label, format!("{:02X}, passed", sum.stored), Tone::Passed),
            Some(sum) => section.toned(label, sum.failure(), failed),
        };
        let status = match stored.status {
            Status::Good if let Some(standing) = sector.standing() => (standing.name(), Tone::Failed(Class::Note)),
            Status::Good if sector.address_sum.is_none() => ("no fault recorded", Tone::Plain),
            Status::Good if sector.is_reconstructed() => ("good, reconstructed", Tone::Passed),
            Status::Good if sector.is_recovered() => ("good, though no single revolution was at first", Tone::Passed),
            Status::Good => ("good", Tone::Passed),
            Status::Unwritten => (stored.status.name(), Tone::Faint),
            other => (other.name(), failed),
        };
        let detail = encoding.detail_of(stored.id);
        let section = Section::new(format!("Sector {} of {}", stored.id.number, self.track_name(track)))
            .toned("Status", status.0, status.1)
            .optional("Edit", sector.edit_in_words())
            .optional("Reconstructed", sector.reconstruction_in_words().filter(|_| report.is_none()))
            .optional("Probable readings", sector.probable_readings_in_words())
            .row("Encoding", encoding.title())
            .row("Track in address", stored.id.cylinder)
            .optional("Side in address", encoding.records_head().then_some(stored.id.head))
            .optional(
                encoding.codec().detail,
                (!encoding.codec().detail.is_empty()).then(|| format!("{detail} (0x{detail:02X})")),
            )
            .row("Size", counted(stored.data.len(), "byte"))
            .row("From the index", format!("{:.1}°", sector.span.start * 360.0))
            .optional("Stored place", stored.start_ns.map(|ns| format!("{:.3} ms from the index", f64::from(ns) / 1e6)))
            .optional("Read time", stored.pace(*encoding, self.decoded(track).cell_ns).map(measures::Pace::in_words))
            .optional("Weak bits", stored.weak_bytes_in_words());
        let reads =
            listed(sector.outcomes.iter().map(|read| format!("{}: {}", read.revolution + 1, read.status.name())), 8);
        sum(sum(section, "Address checksum", sector.address_sum), "Data checksum", sector.data_sum)
            .optional("Data mark", (stored.mark == DataMark::Deleted).then_some("deleted"))
            .optional("Tags", (!stored.tags.is_empty()).then(|| hex(&stored.tags)))
            .optional("Marks", sector.marks.filter(|&marks| marks != AppleMarks::standard(*encoding)))
            .optional("Error table", stored.error_code.map(|code| format!("code {code}")))
            .optional("Revolutions", (self.decoded(track).revolutions.len() > 1 && !reads.is_empty()).then_some(reads))
    }
}

impl Checksum {
    /// Why it does not hold.
    pub(crate) fn failure(self) -> String {
        let codes = counted(self.invalid_codes, "invalid code");
        match (self.stored == self.computed, self.invalid_codes) {
            (true, _) => codes,
            (false, 0) => format!("stored {:02X}, computed {:02X}", self.stored, self.computed),
            (false, _) => format!("stored {:02X}, computed {:02X}, {codes}", self.stored, self.computed),
        }
    }
}
