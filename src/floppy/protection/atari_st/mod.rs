//! The schemes of the Atari ST.

mod fuzzy_bits;
mod macrodos;
mod reserved_numbers;
#[cfg(test)]
mod tests;

use super::boot::Boot;
use super::{Machine, amiga};
use crate::floppy::Disk;

pub(super) const MACHINE: Machine = Machine { may_own, schemes: &[macrodos::SCHEME, reserved_numbers::SCHEME] };
/// FTL put the same track on its disks for the Amiga.
pub(super) const OR_AMIGA: Machine =
    Machine { may_own: |disk| may_own(disk) || amiga::may_own(disk), schemes: &[fuzzy_bits::SCHEME] };

const SECTOR_BYTES: usize = 512;

fn may_own(disk: &Disk) -> bool {
    matches!(Boot::of(disk), Some(Boot::AtariSt | Boot::Either))
}
