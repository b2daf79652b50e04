//! The schemes of the Amiga.

mod copylock;
mod long_track;
mod long_track_a144;
mod pdos;
mod protec;
mod protoscan;
mod speedlock;
#[cfg(test)]
mod tests;

use super::{Machine, has_track_in};
use crate::floppy::{Bits, Disk, Encoding};

pub(super) const MACHINE: Machine = Machine {
    may_own,
    schemes: &[
        copylock::SCHEME,
        long_track_a144::SCHEME,
        pdos::SCHEME,
        protec::SCHEME,
        protoscan::SCHEME,
        speedlock::SCHEME,
    ],
};

/// The cells of a sync, and of a byte.
const WORD: usize = 16;

/// A disk may have no standard track at all.
pub(super) fn may_own(disk: &Disk) -> bool {
    disk.survey().encoding.is_none() || has_track_in(disk, |encoding| encoding == Encoding::AmigaMfm)
}

fn places_of(sync: u32, bits: &Bits) -> impl Iterator<Item = usize> {
    bits.find_all(sync, WORD, 0..bits.len())
}
