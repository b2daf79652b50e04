//! One track that was written across two, which a drive with one head cannot copy in step.

use super::{Accounts, Signature, Trace, recorded_tracks};
use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::model::place::QUARTERS;

const WHAT: &str = "the same sectors and addresses";

/// Past `max_track`, a drive may have met its end stop and read one track twice.
pub(super) fn find_up_to(disk: &Disk, max_track: f64) -> Option<Signature> {
    let tracks: Vec<_> = recorded_tracks(disk).filter(|&track| disk.number(track).value() <= max_track).collect();
    let pairs: Vec<_> = tracks.array_windows().filter(|&&[outer, inner]| are_one(disk, outer, inner)).collect();
    // A drive that sticks leaves more pairs.
    let [&[outer, inner]] = pairs[..] else { return None };
    let is_heard_between = disk.tracks()[outer].reach.contains(&disk.tracks()[inner].position.quarter);
    let confidence = if is_heard_between { Confidence::Certain } else { Confidence::Likely };
    let own = Trace::on_track(disk, outer, WHAT).accounting_for(Accounts::Nothing);
    Signature::new(confidence, vec![own, Trace::on_track(disk, inner, WHAT)])
}

fn are_one(disk: &Disk, outer: usize, inner: usize) -> bool {
    let are_neighbours = disk.number(inner).quarters_from(disk.number(outer)) == QUARTERS;
    are_neighbours && disk.decoded(inner).repeats_sectors_of(disk.decoded(outer))
}
