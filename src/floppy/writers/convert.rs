//! A whole disk in another container, with what that container cannot hold said before it is written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::losses::Losses;
use crate::base::paths::extension_of;
use crate::floppy::formats::{self, Holds, Target, Written};
use crate::floppy::model::layout::{Layout, Row, Slot};
use crate::floppy::model::place::CylinderHead;
use crate::floppy::{Content, Disk, Framing, Kind, Report, SectorRef, StoredSector};
use crate::present::text::{counted, listed};
use crate::{Destination, Error, Progress, Result, Saved};

/// An image that is ready to be written.
#[derive(Clone, Debug)]
pub(crate) struct Conversion {
    pub bytes: Vec<u8>,
    /// Where a plain image has each sector.
    pub offsets: BTreeMap<SectorRef, usize>,
    /// What the disk has and the new image cannot hold.
    pub losses: Vec<String>,
    /// Names the sectors that are bad or missing in it, a line for each track.
    pub unsound: Vec<String>,
    pub has_damage: bool,
}

impl Conversion {
    /// None of `inputs` is replaced.
    pub fn write(self, destination: &Destination, inputs: &[PathBuf]) -> Result<Saved> {
        destination.write(inputs, |file| file.put(&self.bytes))?;
        let mut saved = Saved::new(vec![destination.path().to_owned()]);
        if self.has_damage {
            saved.damage = self.unsound;
        } else {
            saved.warnings = self.unsound;
        }
        Ok(saved)
    }
}

impl Disk {
    /// Makes an image in the format of `output`'s extension. Nothing is written yet.
    pub(crate) fn convert(&self, output: &Path, progress: &Progress) -> Result<Conversion> {
        let extension = extension_of(output);
        let target = formats::targets().find(|target| target.extension == extension);
        let target = target.ok_or_else(|| Error::refused(output, "a floppy cannot be written under this extension"))?;
        // Only ATR and plain images hold an Atari's sectors as its computer gets them.
        let keeps_inversion = target.holds == Holds::Sectors || target.extension == formats::atr::TARGET.extension;
        if !keeps_inversion && let Some(recorded) = self.as_recorded() {
            return recorded.convert(output, progress);
        }
        let layout = self.layout(progress)?;
        progress.begin("Converting", 0);
        let written = match target.holds.is_signal().then(|| self.with_edits_in_every_revolution()).flatten() {
            Some(spread) => (target.write)(&spread, &spread.layout(progress)?),
            None => (target.write)(self, &layout),
        };
        let written = written.map_err(|cause| Error::refused(output, cause))?;
        let mut unsound = self.unsound(&layout, target.holds, &written);
        if let Some(loss) = &self.parts().loss {
            unsound.push(format!("the source is incomplete: {loss}"));
        }
        let needs_report = target.holds.is_signal() || !unsound.is_empty();
        let report = needs_report.then(|| self.verify(progress)).transpose()?;
        let compared = Losses::of(self, &layout, output, target.holds, &written, progress)?;
        let mut losses = Vec::from_iter(self.loss_of_edits());
        losses.extend(self.losses_beside_sectors(target, report.as_ref()));
        losses.extend(written.losses);
        losses.extend(compared.in_words(self));
        if compared.spoiled > 0 {
            unsound.push(format!("{} fewer can be read than in the source", counted(compared.spoiled, "sector")));
        }
        let has_damage = compared.spoiled > 0 || report.is_some_and(|report| report.has_damage());
        if has_damage && unsound.is_empty() {
            unsound.push("the source holds nothing readable".to_owned());
        }
        Ok(Conversion { bytes: written.bytes, offsets: written.offsets, losses, unsound, has_damage })
    }

    /// What no copy holds, not even an archive.
    pub(crate) fn passed_over(&self) -> Vec<String> {
        self.parts().passed_over.iter().cloned().collect()
    }

    fn unsound(&self, layout: &Layout, holds: Holds, written: &Written) -> Vec<String> {
        let mut lines = Vec::new();
        for row in &layout.rows {
            let mut by_treatment = BTreeMap::<_, Vec<u8>>::new();
            for slot in row.slots.iter().filter(|slot| !slot.status.is_sound()) {
                by_treatment.entry(self.treatment(row, slot, holds, written)).or_default().push(slot.number);
            }
            let mut clauses = Vec::new();
            for (treatment, numbers) in by_treatment {
                clauses.push(match numbers[..] {
                    [number] => format!("sector {number} is {treatment}"),
                    _ if numbers.len() == row.slots.len() => format!("all {} sectors are {treatment}", numbers.len()),
                    _ => format!("sectors {} are {treatment}", listed(&numbers, usize::MAX)),
                });
            }
            if !clauses.is_empty() {
                lines.push(format!("{}: {}", self.place_name(row.number, row.head), clauses.join("; ")));
            }
        }
        lines
    }

    /// What becomes of a sector that is not sound.
    fn treatment(&self, row: &Row, slot: &Slot, holds: Holds, written: &Written) -> &'static str {
        let read = self.sector_of(slot).filter(|sector| !sector.stored.data.is_empty());
        let is_written = match holds {
            Holds::Sectors | Holds::SectorsAndGeometry => has_place(written, row, slot),
            Holds::SectorLists => read.is_some(),
            Holds::Flux | Holds::Cells => read.is_some_and(|sector| {
                sector.stored.has_data_field() || sector.encoding.writes_unreadable(&sector.stored)
            }),
        };
        match read {
            Some(_) if is_written => "bad, and written as read",
            Some(_) => "bad, and left out",
            None if is_written => "missing, and filled with zeros",
            None => "missing",
        }
    }

    /// What no comparison of sectors can see.
    fn losses_beside_sectors(&self, target: &Target, report: Option<&Report>) -> Vec<String> {
        let holds = target.holds;
        let has = |wanted: fn(&Content) -> bool| self.tracks().iter().any(|track| wanted(&track.content));
        let has_flux = has(|content| matches!(content, Content::Flux(_)));
        let has_signal = has(|content| !matches!(content, Content::Sectors(_)));
        let has_speeds = has(|content| matches!(content, Content::Cells(cells) if !cells.speeds.is_empty()));
        let has_nibbles = has(|content| matches!(content, Content::Cells(cells) if cells.framing == Framing::Nibbles));
        let findings = report.map_or(&[][..], |report| report.findings());
        let has_weak = findings.iter().any(|finding| finding.kind == Kind::WeakBits);
        // Cells without such a mark have weak bits as a run of zeros, which any copy of the cells keeps.
        let has_weak_marks = has(|content| matches!(content, Content::Cells(cells) if !cells.weak.is_empty()));
        let loses_weak = match holds {
            Holds::Flux => has_weak_marks,
            Holds::Cells => has_weak_marks || has_flux,
            Holds::SectorLists | Holds::SectorsAndGeometry | Holds::Sectors => has_signal,
        };
        let has_places = has(|content| has_sector(content, |sector| sector.start_ns.is_some()));
        let has_times = has(|content| has_sector(content, |sector| !sector.read_ns.is_empty()));
        let has_track_reads =
            has(|content| matches!(content, Content::Sectors(stored) if !stored.read_track.is_empty()));
        let losses = [
            (has_places && !holds.is_signal(), "the places of the sectors on their tracks"),
            (has_times && !target.holds_speeds, "the time that each sector takes to read"),
            (has_track_reads && !holds.is_signal(), "what a controller read between the sectors"),
            (has_track_reads && holds.is_signal(), "any marks between the sectors, which become plain bytes"),
            (holds != Holds::Flux && has_flux, "flux timing, and all but the best copy of each sector"),
            (
                !holds.is_signal() && has_signal,
                "gaps, marks, checksums and whatever lies outside the sectors, such as protection",
            ),
            (holds.is_signal() && has_nibbles, "the nibbles between the sectors of tracks with standard marks"),
            (has_speeds && !target.holds_speeds, "changes of speed within a track"),
            (has_weak && loses_weak, "weak bits, which will not vary as on the disk"),
            (!self.parts().annex.is_empty(), "notes, and anything else that was added to the archive"),
        ];
        let applying = losses.into_iter().filter(|(applies, _)| *applies);
        applying.map(|(_, loss)| loss.to_owned()).chain(self.passed_over()).collect()
    }
}

fn has_sector(content: &Content, wanted: fn(&StoredSector) -> bool) -> bool {
    matches!(content, Content::Sectors(stored) if stored.sectors.iter().any(wanted))
}

/// Whether a plain image has a place for this slot.
fn has_place(written: &Written, row: &Row, slot: &Slot) -> bool {
    let place = CylinderHead { cylinder: row.cylinder, head: row.head };
    let Some(track) = written.plain_tracks.iter().find(|track| track.place == place) else { return false };
    track.sectors.iter().filter_map(|sector| sector.slot).any(|placed| placed.number == slot.number)
}
