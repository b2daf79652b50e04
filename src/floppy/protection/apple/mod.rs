//! The schemes of the Apple II.

mod altered_marks;
mod e7;
mod nibble_count;
mod wide_track;

use super::{Machine, has_track_in};
use crate::floppy::{Content, Disk, Encoding};

pub(super) const MACHINE: Machine =
    Machine { may_own, schemes: &[altered_marks::SCHEME, e7::SCHEME, nibble_count::SCHEME, wide_track::SCHEME] };

fn may_own(disk: &Disk) -> bool {
    has_track_in(disk, Encoding::is_apple_ii)
}

/// The indices of the tracks that lie on a cylinder and whose cells the image stores.
fn recorded_tracks(disk: &Disk) -> impl Iterator<Item = usize> {
    let is_recorded = |track: usize| !matches!(disk.tracks()[track].content, Content::Sectors(_));
    (0..disk.tracks().len()).filter(move |&track| disk.is_whole(track) && is_recorded(track))
}
