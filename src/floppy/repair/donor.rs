//! Another dump of a floppy: how far it can be trusted, and what it offers for each damaged sector.

use std::collections::BTreeMap;

use super::Gap;
use super::remains::{Testimony, is_blank, is_uniform, may_be_made_up, repeats_a_failure, testimony};
use crate::base::proof::{Offer, Proof};
use crate::floppy::decode::Sector;
use crate::floppy::model::layout::{Layout, Row, Slot};
use crate::floppy::model::place::CylinderHead;
use crate::floppy::{Content, Disk, SectorId, Status, TrackNumber};
use crate::{Error, Progress, Result};

/// A dump to take sectors from.
pub(super) struct Donor {
    /// Its good sector for each of our gaps.
    candidates: Vec<Option<Candidate>>,
    /// For each track, the good sectors that differ from our good ones.
    differing: BTreeMap<CylinderHead, usize>,
    /// Whether we contradict one of its sectors, as with a plain image of another bad read.
    is_contradicted: bool,
}

struct Candidate {
    sector: Sector,
    testimony: Testimony,
}

impl Donor {
    /// Holds `disk` against `ours`, and refuses a dump of another disk.
    pub fn new(disk: &Disk, ours: &Disk, our_layout: &Layout, gaps: &[Gap], progress: &Progress) -> Result<Self> {
        let layout = disk.layout(progress)?;
        disk.require_like(&layout, our_layout)?;
        let slot_there = |row: &Row, slot: &Slot| layout.row(row.cylinder, row.head)?.slot(slot.number);
        let mut agreeing = 0;
        let mut differing = BTreeMap::new();
        for (row, slot) in our_layout.slots() {
            let copy = slot_there(row, slot).and_then(|there| good_sector(disk, there));
            let Some((own, copy)) = good_sector(ours, slot).zip(copy) else { continue };
            if own.stored.data != copy.stored.data {
                *differing.entry(place_of(row)).or_default() += 1;
            } else if !is_uniform(&own.stored.data) {
                // Unused sectors agree on any two disks.
                agreeing += 1;
            }
        }
        if differing.values().sum::<usize>() > agreeing {
            return Err(Error::refused(disk.path(), "is a dump of another disk: most of its sectors differ"));
        }
        let mut candidates = Vec::new();
        for gap in gaps {
            progress.advance(0)?;
            candidates.push(slot_there(gap.row, gap.slot).and_then(|there| Candidate::new(disk, there, gap, ours)));
        }
        let is_contradicted = candidates.iter().flatten().any(|found| found.testimony == Testimony::Contradicts);
        Ok(Self { candidates, differing, is_contradicted })
    }

    /// Its sector for the gap with this index, unless it has no good one or we contradict it.
    pub fn offer(&self, index: usize, gap: &Gap) -> Option<Offer<&Sector>> {
        let Candidate { sector, testimony } = self.candidates[index].as_ref()?;
        let data = &sector.stored.data;
        let has_checksum = sector.data_sum.is_some();
        let is_same_edition = self.is_same_edition();
        let is_blank = is_blank(data);
        let is_our_failure = gap.ours.is_some_and(|ours| repeats_a_failure(ours, data));
        let proof = match testimony {
            Testimony::Contradicts => return None,
            Testimony::Confirms => Proof::OurChecksum,
            Testimony::Fits if has_checksum => Proof::OurChecksum,
            Testimony::Fits if is_same_edition && !self.is_contradicted && !is_uniform(data) => Proof::OurChecksum,
            Testimony::Allows if has_checksum && is_same_edition => Proof::DonorChecksum,
            _ if self.has_other_track(gap.row) => return None,
            _ if !has_checksum && (is_blank || is_our_failure) => return None,
            _ if is_blank => Proof::Blank,
            _ => Proof::None,
        };
        Some(Offer { sector, proof })
    }

    /// Whether every sector that is good in both dumps is the same.
    pub fn is_same_edition(&self) -> bool {
        self.differing.is_empty()
    }

    /// Whether most of what we can read of this track is different there, as in another sector order.
    fn has_other_track(&self, row: &Row) -> bool {
        let good = row.slots.iter().filter(|slot| slot.status == Status::Good).count();
        self.differing.get(&place_of(row)).is_some_and(|&differing| 2 * differing > good)
    }
}

impl Candidate {
    /// What `disk` has in `slot`, if that is good and belongs in `gap`.
    fn new(disk: &Disk, slot: &Slot, gap: &Gap, ours: &Disk) -> Option<Self> {
        let copy = good_sector(disk, slot).filter(|copy| belongs_in(gap, copy, ours))?;
        let sector = gap.ours.map_or_else(|| copy.clone(), |own| in_frame_of(own, copy));
        let mut testimony = gap.ours.map_or(Testimony::Allows, |own| testimony(own, &sector));
        if matches!(testimony, Testimony::Fits | Testimony::Allows)
            && !is_captured(disk, slot.source?.track)
            && may_be_made_up(gap.ours, &sector)
        {
            testimony = Testimony::Doubts;
        }
        Some(Self { sector, testimony })
    }
}

/// `copy` with our address, and with what else it does not store: a plain image has no marks or tags.
fn in_frame_of(ours: &Sector, copy: &Sector) -> Sector {
    let mut sector = copy.clone();
    if ours.has_address() {
        sector.stored.id = ours.stored.id;
    }
    if copy.data_sum.is_none() && ours.stored.has_data_field() {
        sector.stored.mark = ours.stored.mark;
        if sector.stored.tags.is_empty() {
            sector.stored.tags = ours.stored.tags.clone();
        }
    }
    sector
}

/// Whether a drive read the track: no converter writes revolutions that differ.
pub(super) fn is_captured(disk: &Disk, track: usize) -> bool {
    matches!(disk.tracks()[track].content, Content::Flux(_))
        && disk.whole_turns(track).len() > 1
        && !disk.decoded(track).has_copied_revolutions()
}

fn place_of(row: &Row) -> CylinderHead {
    CylinderHead { cylinder: row.cylinder, head: row.head }
}

fn good_sector<'a>(disk: &'a Disk, slot: &Slot) -> Option<&'a Sector> {
    disk.sector_of(slot).filter(|_| slot.status == Status::Good)
}

/// Whether `copy` has the size of the gap, and an address, if it was read with one, that names our track.
fn belongs_in(gap: &Gap, copy: &Sector, ours: &Disk) -> bool {
    if copy.stored.data.len() != gap.slot.size || gap.ours.is_some_and(|own| own.encoding != copy.encoding) {
        return false;
    }
    if copy.address_sum.is_none() {
        return true;
    }
    let SectorId { cylinder, head, .. } = copy.stored.id;
    let addressed = gap.row.slots.iter().filter_map(|slot| ours.sector_of(slot)).filter(|own| own.has_address());
    let ids: Vec<_> = addressed.map(|own| own.stored.id).collect();
    if ids.is_empty() {
        return TrackNumber::new(cylinder) == gap.row.number;
    }
    ids.iter().any(|id| id.cylinder == cylinder && id.head == head)
}
