//! The schemes of Atari's 8-bit computers, whose drives hide all but a sector's bytes, status and timing.

#[cfg(test)]
mod tests;
mod twin_sectors;
mod weak_sectors;

use super::{Machine, tracks_where};
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::{Disk, Encoding};

pub(super) const MACHINE: Machine = Machine { may_own, schemes: &[twin_sectors::SCHEME, weak_sectors::SCHEME] };

const SECTOR_BYTES: usize = 128;
/// A formatter that runs on past a turn may leave two.
const MIN_EQUAL_COPIES: usize = 3;

/// Most tracks are in single or enhanced density, in which originals were sold.
fn may_own(disk: &Disk) -> bool {
    let formatted = tracks_where(disk, |decoded| decoded.encoding.is_some());
    tracks_where(disk, is_standard).len() * 2 > formatted.len()
}

fn is_standard(decoded: &Decoded) -> bool {
    let Some(count) = standard_count(decoded) else { return false };
    let belongs = |sector: &Sector| sector.size() == SECTOR_BYTES && (1..=count).contains(&sector.stored.id.number);
    decoded.sectors.len() == usize::from(count) && decoded.sectors.iter().all(belongs)
}

/// The sectors that a drive formats in the track's density.
fn standard_count(decoded: &Decoded) -> Option<u8> {
    match decoded.encoding? {
        Encoding::IbmFm => Some(18),
        Encoding::IbmMfm => Some(26),
        _ => None,
    }
}

/// The sectors that have the address of `sector`, itself included.
fn namesakes<'a>(decoded: &'a Decoded, sector: &'a Sector) -> impl Iterator<Item = &'a Sector> {
    decoded.sectors.iter().filter(move |other| other.has_address() && other.stored.id == sector.stored.id)
}

/// Whether another sector has its address, and reads otherwise. Equal copies count if there are many: programs time those.
fn has_twin(decoded: &Decoded, sector: &Sector) -> bool {
    let differs = |other: &Sector| other.stored.data != sector.stored.data || other.status() != sector.status();
    let are_many = namesakes(decoded, sector).count() >= MIN_EQUAL_COPIES;
    sector.has_address() && (are_many || namesakes(decoded, sector).any(differs))
}
