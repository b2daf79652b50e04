//! Mending a floppy's damaged sectors from other dumps of it.

use std::fmt;

use super::decode::Sector;
use super::model::layout::{Layout, Row};
use super::writers::circle::replace;
use super::{Content, DifferenceKind, Disk, SectorTrack, Status, Track};
use crate::present::text::counted;
use crate::{Class, Error, Progress, Result};

/// A mended copy of a disk.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repair {
    /// The copy. Tracks that needed nothing are as they were, flux included.
    pub disk: Disk,
    /// The number of sectors taken from other dumps.
    pub taken: usize,
    /// The number of damaged sectors that no dump has good.
    pub left: usize,
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} taken from other dumps, {} left damaged", counted(self.taken, "sector"), self.left)
    }
}

impl Disk {
    /// Takes each damaged sector from the first of `others` that has it good. Protection is left as it is.
    pub fn repair(&self, others: &[Self], progress: &Progress) -> Result<Repair> {
        let (report, mut provenance) = (self.verify(progress)?, self.provenance().clone());
        let layout = report.layout();
        self.require_like(layout, layout)?;
        let mut donors = Vec::new();
        for other in others {
            let comparison = self.compare(other, progress)?;
            let differing = comparison.differences.iter().filter(|found| found.kind == DifferenceKind::Data);
            if differing.map(|found| u32::from(found.last - found.first) + 1).sum::<u32>() * 2 > comparison.compared {
                return Err(Error::refused(other.path(), "is a dump of another disk: most of its sectors differ"));
            }
            provenance.files.extend(other.provenance().files.iter().cloned());
            donors.push((other, other.layout(progress)?));
        }
        let (mut parts, mut taken, mut left) = (self.parts().clone(), 0, 0);
        for row in &layout.rows {
            let damaged = row
                .slots
                .iter()
                .filter(|slot| !slot.status.is_sound() && report.class_of_slot(row, slot) == Some(Class::Damage));
            let donated: Vec<_> = damaged
                .map(|slot| donors.iter().find_map(|(donor, layout)| donor.good_sector(layout, row, slot.number)))
                .collect();
            left += donated.iter().filter(|sector| sector.is_none()).count();
            let donated: Vec<_> = donated.into_iter().flatten().collect();
            taken += donated.len();
            match (self.mended(row, layout, &donated), row.track) {
                (Some(content), Some(track)) => parts.tracks[track].content = content,
                (Some(content), None) => {
                    parts.tracks.push(Track::new(self.survey().position(row.cylinder, row.head), content))
                }
                (None, _) => {}
            }
        }
        // What a cut-off file lacks has been made up for.
        parts.loss.take_if(|_| taken > 0 && left == 0);
        Ok(Repair { disk: Self::new(provenance, parts)?.with_apple_marks(self.apple_marks()), taken, left })
    }

    fn good_sector(&self, layout: &Layout, row: &Row, number: u8) -> Option<&Sector> {
        self.sector_of(layout.row(row.cylinder, row.head)?.slot(number).filter(|slot| slot.status == Status::Good)?)
    }

    fn mended(&self, row: &Row, layout: &Layout, donated: &[&Sector]) -> Option<Content> {
        let encoding = donated.first()?.encoding;
        let own = row.track.filter(|&track| row.echo_of.is_none() && self.decoded(track).encoding.is_some());
        let mut sectors = own.map(|track| self.best_sectors(track, layout)).unwrap_or_default();
        donated.iter().for_each(|sector| replace(&mut sectors, sector));
        let stored = || sectors.iter().map(|sector| sector.stored.clone()).collect();
        Some(match own.map(|track| (track, &self.tracks()[track].content)) {
            Some((_, Content::Sectors(track))) => SectorTrack { sectors: stored(), ..SectorTrack::clone(track) }.into(),
            Some((track, _)) => self.circle(track, &sectors).into(),
            None => {
                let model = layout
                    .rows
                    .iter()
                    .filter_map(|row| Some(self.decoded(row.track?)))
                    .find(|decoded| decoded.encoding.is_some());
                let zone = encoding
                    .nearest_zone(row.cylinder, model.and_then(|decoded| decoded.cells_per_turn()).unwrap_or(100_000));
                SectorTrack { encoding, cell_ns: zone.cell_ns, cells: zone.cells, sectors: stored() }.into()
            }
        })
    }
}
