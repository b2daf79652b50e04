//! Edits for containers that keep no record of them, where the other revolutions would bring the defect back.

use super::splice::{self, Patch, Splice};
use super::{SectorMark, TrackEdits};
use crate::floppy::decode::view::{TrackView, ViewSector};
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::encodings::Reading;
use crate::floppy::{Content, Disk};

/// Of an Apple II sector, whose epilogue follows its last checksum.
const EPILOGUE_CELLS: usize = 16;

impl Disk {
    /// The disk with the cells of each edited sector in every revolution. `None` if no flux was edited.
    pub(crate) fn with_edits_in_every_revolution(&self) -> Option<Self> {
        let mut spread: Option<Self> = None;
        for (track, stored) in self.tracks().iter().enumerate() {
            let (Some(edits), Content::Flux(_)) = (self.edits_of(track), &stored.content) else { continue };
            let mut edits = TrackEdits::clone(edits);
            let content = splice::apply(&stored.content, self.decoded(track), self.copies(track), &mut edits);
            spread = Some(spread.as_ref().unwrap_or(self).with_track(track, content, edits));
        }
        spread
    }

    fn copies(&self, track: usize) -> Vec<Splice> {
        let decoded = self.decoded(track);
        let mut splices: Vec<Splice> = Vec::new();
        for (index, sector) in decoded.sectors.iter().enumerate() {
            let Some(mark) = &sector.edited else { continue };
            let source = self.view(track, mark.revolution, None);
            let Some(edited) = edited_reading(decoded, &source, mark) else { continue };
            let bits = source.bits.slice(cells_of(&edited.reading));
            for revolution in 0..decoded.revolutions.len() {
                let view = self.view(track, revolution, None);
                let others = view.sectors.iter().filter(|found| found.sector == Some(index));
                for other in others.filter(|other| !gives(&other.reading, sector)) {
                    let start = other.reading.address.start;
                    let patch = Patch { cells: start..start + bits.len(), bits: bits.clone() };
                    let splice = Splice::of_patch(decoded, &view, &patch);
                    // A sector across the index is in two views.
                    if patch.cells.end <= view.bits.len() && !splices.iter().any(|known| overlap(known, &splice)) {
                        splices.push(splice);
                    }
                }
            }
        }
        splices
    }
}

/// The reading in `view` that an edited sector is taken from.
pub(super) fn edited_reading<'a>(decoded: &Decoded, view: &'a TrackView, mark: &SectorMark) -> Option<&'a ViewSector> {
    let start_of = |found: &ViewSector| decoded.moment(view.revolution, view.edges[found.reading.address.start]);
    view.sectors.iter().rfind(|found| decoded.is_same_passage(start_of(found), mark.edit.start))
}

/// All the cells that bear on what a reading gives.
pub(super) fn cells_of(reading: &Reading) -> std::ops::Range<usize> {
    let cells = reading.cells();
    cells.start..cells.end + if reading.encoding.is_apple_ii() { EPILOGUE_CELLS } else { 0 }
}

pub(super) fn gives(reading: &Reading, sector: &Sector) -> bool {
    let data = reading.data.as_ref().map_or(&[][..], |data| &data.bytes);
    reading.id == sector.stored.id && reading.status() == sector.status() && data == sector.stored.data
}

fn overlap(one: &Splice, other: &Splice) -> bool {
    one.start.capture == other.start.capture && one.start.ns < other.end().ns && other.start.ns < one.end().ns
}
