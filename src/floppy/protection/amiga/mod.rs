//! The schemes of the Amiga.

mod copylock;
mod protec;

use super::Machine;
use crate::floppy::{Bits, Disk, Encoding};

pub(super) const MACHINE: Machine = Machine { may_own, schemes: &[copylock::SCHEME, protec::SCHEME] };

/// The cells of a sync, and of a byte.
const WORD: usize = 16;

/// The Atari ST has some of them too, and a disk may have no standard track at all.
fn may_own(disk: &Disk) -> bool {
    matches!(disk.survey().encoding, None | Some(Encoding::AmigaMfm | Encoding::IbmMfm))
}

fn places_of(sync: u32, bits: &Bits) -> impl Iterator<Item = usize> {
    bits.find_all(sync, WORD, 0..bits.len())
}
