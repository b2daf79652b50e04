//! A track of repeated nibbles, whose number a program counts. No two drives write the same number in a turn.

use super::recorded_tracks;
use crate::Confidence;
use crate::floppy::decode::{Decoded, Fill};
use crate::floppy::protection::{Scheme, Signature, Trace};
use crate::floppy::{Disk, Encoding};

pub(super) const SCHEME: Scheme = Scheme { id: "nibble-count", name: "Nibble count", find };

/// This share of the nibbles repeat the last but one, which covers runs of one nibble and of two by turns.
const MIN_REPEATED_PERCENT: usize = 90;
/// More tracks like it are what a formatter or an eraser left.
const MAX_TRACKS: usize = 3;

fn find(disk: &Disk) -> Option<Signature> {
    // Past the last track, a drive finds whatever the blank disk was tested with.
    let cylinders = f64::from(Encoding::Apple6And2.cylinder_counts()[0]);
    let inside = recorded_tracks(disk).filter(|&track| disk.number(track).value() < cylinders);
    let tracks: Vec<_> = inside.filter(|&track| is_count_track(disk.decoded(track))).collect();
    if tracks.len() > MAX_TRACKS {
        return None;
    }
    Signature::new(Confidence::Likely, Trace::on_tracks(disk, &tracks, "repeated nibbles without any sector"))
}

fn is_count_track(decoded: &Decoded) -> bool {
    let turn = decoded.first_turn();
    if decoded.encoding.is_some() || turn.fill(Encoding::Apple6And2) == Fill::Flawed {
        return false;
    }
    let codes: Vec<_> = turn.nibbles().map(|nibble| nibble.code).collect();
    let repeated = codes.array_windows().filter(|[earlier, _, code]| earlier == code).count();
    // A steady tone has nothing to count from.
    let has_marker = codes.iter().any(|code| Some(code) != codes.first());
    has_marker && repeated * 100 >= codes.len() * MIN_REPEATED_PERCENT
}
