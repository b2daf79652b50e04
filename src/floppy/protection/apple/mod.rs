//! The schemes of the Apple II.

mod altered_marks;
mod e7;
mod nibble_count;
mod wide_track;

use super::{Machine, has_track_in, recorded_tracks};
use crate::floppy::{Disk, Encoding};

pub(super) const MACHINE: Machine =
    Machine { may_own, schemes: &[altered_marks::SCHEME, e7::SCHEME, nibble_count::SCHEME, wide_track::SCHEME] };

fn may_own(disk: &Disk) -> bool {
    has_track_in(disk, Encoding::is_apple_ii)
}
