//! A whole disk in another container, with what that container cannot hold said before it is written.

use std::path::{Path, PathBuf};

use crate::base::paths::extension_of;
use crate::floppy::formats::{self, Holds};
use crate::floppy::model::layout::{Layout, Row, Slot};
use crate::floppy::{Content, Disk, Kind, Report, SectorRef, Status};
use crate::present::text::{counted, listed};
use crate::{Destination, Error, Progress, Result, Saved};

/// An image that is ready to be written.
#[derive(Clone, Debug)]
pub(crate) struct Conversion {
    pub bytes: Vec<u8>,
    /// Where a plain image has each sector.
    pub offsets: std::collections::BTreeMap<SectorRef, usize>,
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
        let layout = self.layout(progress)?;
        let mut unsound = self.unsound(&layout, target.holds);
        unsound.extend(self.parts().loss.iter().map(|loss| format!("the source is incomplete: {loss}")));
        let report =
            (target.holds != Holds::Sectors || !unsound.is_empty()).then(|| self.verify(progress)).transpose()?;
        progress.begin("Converting", 0);
        let written = (target.write)(self, &layout).map_err(|cause| Error::refused(output, cause))?;
        let mut losses = self.losses(target.holds, report.as_ref());
        losses.extend(written.losses);
        let mut has_damage = report.is_some_and(|report| report.has_damage());
        if target.holds != Holds::Sectors {
            let after = formats::open_bytes(output, written.bytes.clone())?.layout(progress)?;
            let good = |layout: &Layout| layout.slots().filter(|(_, slot)| slot.status == Status::Good).count();
            if let lost @ 1.. = good(&layout).saturating_sub(good(&after)) {
                losses.push(format!("{} that can be read now", counted(lost, "sector")));
                unsound.push(format!("{} fewer can be read than in the source", counted(lost, "sector")));
                has_damage = true;
            }
        }
        if has_damage && unsound.is_empty() {
            unsound.push("the source holds nothing readable".to_owned());
        }
        Ok(Conversion { bytes: written.bytes, offsets: written.offsets, losses, unsound, has_damage })
    }

    fn unsound(&self, layout: &Layout, holds: Holds) -> Vec<String> {
        let treatment = |slot: &Slot| match self.sector_of(slot).is_some_and(|sector| !sector.stored.data.is_empty()) {
            true => "bad, and written as read",
            false if holds == Holds::Sectors => "missing, and filled with zeros",
            false => "missing",
        };
        let line = |row: &Row| {
            let mut unsound: Vec<_> = row
                .slots
                .iter()
                .filter(|slot| !slot.status.is_sound())
                .map(|slot| (treatment(slot), slot.number))
                .collect();
            unsound.sort_unstable();
            let clause = |alike: &[(&str, u8)]| match alike {
                [(treatment, number)] => format!("sector {number} is {treatment}"),
                _ if alike.len() == row.slots.len() => format!("all {} sectors are {}", alike.len(), alike[0].0),
                _ => format!("sectors {} are {}", listed(alike.iter().map(|sector| sector.1), usize::MAX), alike[0].0),
            };
            let clauses: Vec<_> = unsound.chunk_by(|a, b| a.0 == b.0).map(clause).collect();
            (!clauses.is_empty()).then(|| format!("{}: {}", self.place_name(row.number, row.head), clauses.join("; ")))
        };
        layout.rows.iter().filter_map(line).collect()
    }

    /// What no container of this kind holds.
    fn losses(&self, holds: Holds, report: Option<&Report>) -> Vec<String> {
        let has = |wanted: fn(&Content) -> bool| self.tracks().iter().any(|track| wanted(&track.content));
        let (has_flux, has_cells) =
            (has(|content| matches!(content, Content::Flux(_))), has(|content| matches!(content, Content::Cells(_))));
        let has_weak =
            report.is_some_and(|report| report.findings().iter().any(|finding| finding.kind == Kind::WeakBits));
        let losses = [
            (holds != Holds::Flux && has_flux, "flux timing, and all but the best copy of each sector"),
            (
                holds == Holds::Sectors && (has_flux || has_cells),
                "gaps, marks, checksums and whatever lies outside the sectors, such as protection",
            ),
            (has_weak && (holds != Holds::Flux || !has_flux), "weak bits, which will not vary as on the disk"),
            (!self.parts().annex.is_empty(), "notes, and anything else that was added to the archive"),
        ];
        losses.into_iter().filter(|loss| loss.0).map(|loss| loss.1.to_owned()).collect()
    }
}
