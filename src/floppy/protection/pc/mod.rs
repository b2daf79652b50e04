//! The schemes of the PC. Their code is not looked for, so none is certain.

mod formaster;
mod interlock;
mod prolok;
mod superlok;
#[cfg(test)]
mod tests;

use super::boot::{Boot, FIRST_SECTOR};
use super::{Machine, sectors_where};
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::{Disk, SectorRef, Status};

pub(super) const MACHINE: Machine =
    Machine { may_own, schemes: &[formaster::SCHEME, interlock::SCHEME, prolok::SCHEME, superlok::SCHEME] };

const ORDINARY_BYTES: usize = 512;
const MIN_ORDINARY_SECTORS: usize = 4;
/// A key lies on one track, and a disk for testing may have a few. On more it is part of some format.
const MAX_KEY_TRACKS: usize = 4;

fn may_own(disk: &Disk) -> bool {
    matches!(Boot::of(disk), Some(Boot::Pc | Boot::Either))
}

/// The bad first sectors that fit a scheme, unless there are too many for a key.
fn bad_first_sectors(disk: &Disk, fits_scheme: fn(&Sector) -> bool) -> Vec<SectorRef> {
    let found = sectors_where(disk, |decoded| bad_first_sector(decoded, fits_scheme));
    if found.len() <= MAX_KEY_TRACKS { found } else { Vec::new() }
}

/// It must lie among ordinary sectors: in a format of its size throughout, a bad one is wear.
fn bad_first_sector(decoded: &Decoded, fits_scheme: fn(&Sector) -> bool) -> Option<usize> {
    let is_bad_first = |sector: &Sector| is_written_bad(sector) && sector.stored.id.number == FIRST_SECTOR;
    let index = decoded.sectors.iter().position(|sector| is_bad_first(sector) && fits_scheme(sector))?;
    let ordinary = decoded.good_sectors().filter(|sector| sector.size() == ORDINARY_BYTES);
    (ordinary.count() >= MIN_ORDINARY_SECTORS).then_some(index)
}

/// A key may fail in its address too. Wear that changes an address also breaks its cells.
fn is_written_bad(sector: &Sector) -> bool {
    match sector.status() {
        Status::BadData => true,
        Status::BadHeader => sector.address_sum.is_none_or(|sum| sum.flaws() == 0),
        _ => false,
    }
}
