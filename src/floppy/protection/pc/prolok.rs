//! Vault's Prolok: small holes that a laser burnt into the last track. Its program writes over one and reads it back.

use std::ops::RangeInclusive;

use crate::Confidence;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::encodings::generate::BYTE_CELLS;
use crate::floppy::protection::{Accounts, Scheme, Signature, Trace, all_sectors_where};
use crate::floppy::{Disk, SectorRef, Status};

pub(super) const SCHEME: Scheme = Scheme { id: "prolok", name: "Vault Prolok", find };

const CYLINDER: u8 = 39;
const HOLE_CELLS: RangeInclusive<usize> = 8 * BYTE_CELLS..=64 * BYTE_CELLS;
const MAX_HOLES: usize = 3;
/// The sector that the program tries is left with two zeros, and then this byte up to the hole.
const FILLER: u8 = 0xCC;
const OPENING: [u8; 2] = [0, 0];
const MIN_FILLER_BYTES: usize = 32;

/// A flaw in the coating leaves the same hole, so none counts without what the program wrote around it.
fn find(disk: &Disk) -> Option<Signature> {
    let holes = all_sectors_where(disk, has_hole);
    let is_tried = |place: &SectorRef| disk.number(place.track).whole() == Some(CYLINDER) && has_filler(disk, *place);
    let tried = holes.iter().copied().find(is_tried)?;
    let keys: Vec<_> = holes.into_iter().filter(|hole| hole.track == tried.track).collect();
    if keys.len() > MAX_HOLES {
        return None;
    }
    let mut traces = Trace::on_sectors(disk, &keys, "a small hole in a sector");
    traces.push(Trace::on_sector(disk, tried, "its filler before the hole").accounting_for(Accounts::Nothing));
    Signature::new(Confidence::Likely, traces)
}

fn has_hole(decoded: &Decoded, sector: &Sector) -> bool {
    let Some(data) = sector.data_span.filter(|_| sector.status() == Status::BadData) else { return false };
    let flaws = decoded.stretch(data).flaws(sector.encoding);
    flaws.first().zip(flaws.last()).is_some_and(|(first, last)| HOLE_CELLS.contains(&(last - first)))
}

fn has_filler(disk: &Disk, place: SectorRef) -> bool {
    let rest = disk.sector(place).stored.data.strip_prefix(&OPENING);
    rest.is_some_and(|rest| rest.starts_with(&[FILLER; MIN_FILLER_BYTES]))
}
