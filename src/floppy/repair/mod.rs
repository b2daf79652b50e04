//! Mending a floppy's damaged sectors from other dumps of it.

mod donor;
mod pool;
mod remains;
mod soundness;
#[cfg(test)]
mod tests;

use std::fmt;

use donor::Donor;
use rayon::prelude::*;

use super::decode::{Decoded, Hints, Sector};
use super::model::layout::{Layout, Row, Slot};
use super::writers::circle::replace;
use super::{Content, Disk, Encoding, Finding, SectorTrack, Status, Track};
use crate::base::proof::Offer;
use crate::present::lineage::MAX_RECORDED_PLACES;
use crate::present::text::{counted, listed};
use crate::{Progress, Result, Unproven};

/// The cells of a double-density track, for a disk that has no track to go by.
const USUAL_CELLS: usize = 100_000;

/// A mended copy of a disk.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repair {
    /// The copy. Tracks that needed nothing are as they were, flux included.
    pub disk: Disk,
    /// The number of sectors taken from other dumps, which a checksum proves.
    pub taken: usize,
    /// How many of `taken` no dump reads alone, and were reconstructed from the revolutions of all.
    pub pooled: usize,
    /// The number of sectors taken with nothing to prove them. Only [`Unproven::Take`] gives any.
    pub unproven: usize,
    /// The number of sectors that are still damaged.
    pub left: usize,
    /// How many of `left` [`Unproven::Take`] would take.
    pub withheld: usize,
    /// Such as `track 3 sector 5`, for each unproven sector.
    pub(crate) unproven_places: Vec<String>,
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, ", self.taken_in_words())?;
        if self.unproven > 0 {
            write!(f, "{} more unproven, ", self.unproven)?;
        }
        write!(f, "{} left damaged", self.left)
    }
}

/// A damaged or missing sector.
struct Gap<'a> {
    row: &'a Row,
    slot: &'a Slot,
    /// What was read of it.
    ours: Option<&'a Sector>,
}

/// What changes in one track.
#[derive(Default)]
struct Patch<'a> {
    donated: Vec<&'a Sector>,
    /// Sectors that must fail their checksum in the copy.
    marked_bad: Vec<Sector>,
}

impl Disk {
    /// Takes each damaged sector from the one of `others` that a checksum proves. Protection is left as it is.
    pub fn repair(&self, others: &[Self], progress: &Progress) -> Result<Repair> {
        self.repair_with(others, Unproven::Leave, progress)
    }

    /// As [`repair`](Self::repair), with a choice about bytes that nothing proves.
    pub fn repair_with(&self, others: &[Self], unproven: Unproven, progress: &Progress) -> Result<Repair> {
        if self.is_first_look() {
            return self.in_full().repair_with(others, unproven, progress);
        }
        let report = self.verify(progress)?;
        let layout = report.layout();
        self.require_like(layout, layout)?;
        let mut gaps = Vec::new();
        for (row, slot) in layout.slots() {
            if !slot.status.is_sound() && report.on_slot(row, slot).any(Finding::may_be_damage) {
                gaps.push(Gap { row, slot, ours: self.sector_of(slot) });
            }
        }
        let donors = others.iter().map(|other| Donor::new(other, self, layout, &gaps, progress));
        let donors = donors.collect::<Result<Vec<_>>>()?;
        let mut repair = Repair::unchanged(self.clone());
        let mut parts = self.parts().clone();
        let alike = others.iter().zip(&donors).filter(|(_, donor)| donor.is_same_edition());
        let captures = Vec::from_iter(alike.map(|(other, _)| other));
        progress.begin("Pooling revolutions", layout.rows.len() as u64);
        let pool = |row: &Row| {
            let is_proven = |index: usize| {
                let mut offers = donors.iter().filter_map(|donor| donor.offer(index, &gaps[index]));
                offers.any(|offer| offer.proof.is_proven())
            };
            let is_needed = (0..gaps.len()).any(|index| std::ptr::eq(gaps[index].row, row) && !is_proven(index));
            progress.advance(1)?;
            Ok(if is_needed { pool::pooled_sectors(self, row, &captures) } else { Vec::new() })
        };
        let pooled = layout.rows.par_iter().map(pool).collect::<Result<Vec<_>>>()?;
        let mut replaced = Vec::new();
        for (row, pooled) in layout.rows.iter().zip(&pooled) {
            let mut patch = Patch::default();
            for (index, gap) in gaps.iter().enumerate().filter(|(_, gap)| std::ptr::eq(gap.row, row)) {
                let offers = donors.iter().filter_map(|donor| donor.offer(index, gap)).collect();
                let best = Offer::best(offers, |sector| &sector.stored.data);
                match pool::sector_for(gap, pooled) {
                    Some(sector) if best.as_ref().is_none_or(|offer| !offer.proof.is_proven()) => {
                        repair.taken += 1;
                        repair.pooled += 1;
                        patch.donated.push(sector);
                    }
                    _ => repair.settle(gap, best, unproven, &mut patch),
                }
            }
            let Some(content) = self.mended(row, layout, &patch) else { continue };
            let track = self.place_name(row.number, row.head);
            replaced.extend(patch.donated.iter().map(|sector| format!("{track} sector {}", sector.stored.id.number)));
            match row.track {
                Some(track) => parts.tracks[track].content = content,
                None => parts.tracks.push(Track::new(self.survey().position(row.cylinder, row.head), content)),
            }
        }
        // What a cut-off file lacks has been made up for.
        parts.loss.take_if(|_| !gaps.is_empty() && repair.left == 0);
        let mut provenance = self.provenance().clone();
        provenance.files.extend(others.iter().flat_map(|other| other.provenance().files.iter().cloned()));
        if !replaced.is_empty() {
            let mut clauses = vec![format!("Replaced: {}", listed(replaced, MAX_RECORDED_PLACES))];
            if repair.unproven > 0 {
                clauses.push(format!("Unproven: {}", listed(&repair.unproven_places, MAX_RECORDED_PLACES)));
            }
            let donors = Vec::from_iter(others.iter().map(Self::path));
            provenance.lineage = provenance.lineage.with_repair(format!("Repaired: {repair}"), clauses, &donors);
        }
        repair.disk = Self::new(provenance, parts)?.with_apple_marks(self.apple_marks());
        Ok(repair)
    }

    fn mended(&self, row: &Row, layout: &Layout, patch: &Patch) -> Option<Content> {
        let encoding = patch.donated.first()?.encoding;
        let own = row.track.filter(|&track| row.echo_of.is_none() && self.decoded(track).encoding.is_some());
        let mut sectors = match own {
            Some(track) => self.best_sectors(track, layout),
            // What the row had from the tracks beside it, which it will not look to once it has its own.
            None => row.slots.iter().filter_map(|slot| self.sector_of(slot)).cloned().collect(),
        };
        for sector in &patch.donated {
            replace(&mut sectors, sector);
        }
        let mut track = match own.map(|track| &self.tracks()[track].content) {
            Some(Content::Sectors(track)) => SectorTrack::clone(track),
            _ => match own.and_then(|track| self.mended_cells(track, &sectors, &patch.marked_bad)) {
                Some(cells) => return Some(cells),
                None => self.empty_track(row, layout, encoding),
            },
        };
        track.sectors.clear();
        for sector in sectors.iter().filter(|sector| sector.encoding == encoding) {
            let marked = patch.marked_bad.iter().find(|bad| bad.stored.id == sector.stored.id);
            track.sectors.push(marked.unwrap_or(sector).stored.clone());
        }
        Some(track.into())
    }

    /// The track's own cells with `sectors` in them, unless those of `marked_bad` cannot be made to fail there.
    fn mended_cells(&self, track: usize, sectors: &[Sector], marked_bad: &[Sector]) -> Option<Content> {
        // The circle finds room for each sector while it is good. A bad one then fits in the same cells.
        let mut cells = self.circle(track, sectors);
        let Some(encoding) = marked_bad.first().map(|sector| sector.encoding) else { return Some(cells.into()) };
        let dialects = [&self.decoded(track).dialects[..], &[encoding.into()]].concat();
        for sector in marked_bad {
            cells.rewrite(sector, &dialects);
        }
        let content = Content::from(cells);
        let hints = Hints { encoding: Some(encoding), marks: self.apple_marks(), ..Hints::default() };
        let read_back = Decoded::of(&content, hints);
        let reads_good = |sector: &Sector| read_back.good_sectors().any(|read| read.stored.id == sector.stored.id);
        let is_marked = |sector: &Sector| marked_bad.iter().any(|bad| bad.stored.id == sector.stored.id);
        let mut kept = sectors.iter().filter(|sector| sector.is_good() && !is_marked(sector));
        (kept.all(reads_good) && !marked_bad.iter().any(reads_good)).then_some(content)
    }

    /// A track that is as dense as the others.
    fn empty_track(&self, row: &Row, layout: &Layout, encoding: Encoding) -> SectorTrack {
        let mut others = layout.rows.iter().filter_map(|row| Some(self.decoded(row.track?)));
        let model = others.find(|decoded| decoded.encoding.is_some());
        let cells = model.and_then(|decoded| decoded.cells_per_turn()).unwrap_or(USUAL_CELLS);
        let zone = encoding.nearest_zone(encoding.zoned_as(row.cylinder, row.head), cells);
        SectorTrack::new(encoding, zone.cell_ns, zone.cells, Vec::new())
    }
}

impl Repair {
    pub(crate) fn taken_in_words(&self) -> String {
        let taken = format!("{} taken from other dumps", counted(self.taken, "sector"));
        match self.pooled {
            0 => taken,
            pooled => format!("{taken} ({pooled} reconstructed from the revolutions of all)"),
        }
    }

    fn unchanged(disk: Disk) -> Self {
        Self { disk, taken: 0, pooled: 0, unproven: 0, left: 0, withheld: 0, unproven_places: Vec::new() }
    }

    /// Counts what becomes of `gap`, and adds it to `patch`.
    fn settle<'a>(&mut self, gap: &Gap, best: Option<Offer<&'a Sector>>, unproven: Unproven, patch: &mut Patch<'a>) {
        match best {
            Some(Offer { sector, proof }) if proof.is_proven() => {
                self.taken += 1;
                patch.donated.push(sector);
            }
            Some(Offer { sector, .. }) if unproven == Unproven::Take => {
                self.unproven += 1;
                let track = self.disk.place_name(gap.row.number, gap.row.head);
                self.unproven_places.push(format!("{track} sector {}", gap.slot.number));
                patch.donated.push(sector);
                patch.marked_bad.push(marked_bad(sector));
            }
            _ => {
                self.left += 1;
                self.withheld += usize::from(best.is_some());
                if let Some(ours) = gap.ours.filter(|ours| passed_by_chance(ours)) {
                    patch.marked_bad.push(marked_bad(ours));
                }
            }
        }
    }
}

fn marked_bad(sector: &Sector) -> Sector {
    let mut sector = sector.clone();
    sector.stored.status = Status::BadData;
    sector.stored.error_code = None;
    sector
}

/// Whether one reading passed a short checksum and was not trusted. A track of that revolution alone would look sound.
fn passed_by_chance(sector: &Sector) -> bool {
    let mut readings = sector.readings.iter().flat_map(|readings| &readings.all);
    readings.any(|placed| placed.reading.status() == Status::Good)
}
