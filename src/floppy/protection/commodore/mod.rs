//! The schemes of the Commodore 1541.

mod fat_track;
mod pirateslayer;
mod rapidlok;
#[cfg(test)]
mod tests;
mod v_max;

use super::{Machine, has_track_in};
use crate::floppy::{Bits, Disk, Encoding};

pub(super) const MACHINE: Machine =
    Machine { may_own, schemes: &[fat_track::SCHEME, pirateslayer::SCHEME, rapidlok::SCHEME, v_max::SCHEME] };

/// The ones in a row that a 1541 takes for sync.
const SYNC_CELLS: usize = 10;
/// Those ones, and the zero that ends them.
const SYNC_END: u32 = 0x7FE;

fn may_own(disk: &Disk) -> bool {
    disk.survey().encoding.is_none() || has_track_in(disk, |encoding| encoding == Encoding::CommodoreGcr)
}

/// The first cell after each sync.
fn after_syncs(bits: &Bits) -> impl Iterator<Item = usize> {
    bits.find_all(SYNC_END, SYNC_CELLS + 1, 0..bits.len()).map(|sync| sync + SYNC_CELLS)
}
