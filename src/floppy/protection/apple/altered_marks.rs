//! Other prologues or epilogues than Apple's, which its copy programs do not find.

use super::recorded_tracks;
use crate::Confidence;
use crate::floppy::protection::{Accounts, Scheme, Signature, Trace};
use crate::floppy::{Disk, Kind};

pub(super) const SCHEME: Scheme = Scheme { id: "altered-marks", name: "Altered marks", find };

/// On fewer they are an odd mark, and no format.
const MIN_TRACKS: usize = 3;

fn find(disk: &Disk) -> Option<Signature> {
    let mut traces = Vec::new();
    for track in recorded_tracks(disk).filter(|&track| !disk.decoded(track).altered_marks().is_empty()) {
        let trace = Trace::on_track(disk, track, "other marks around sound checksums");
        traces.push(trace.accounting_for(Accounts::Kind(Kind::OddMarks)));
    }
    if traces.len() < MIN_TRACKS {
        return None;
    }
    Signature::new(Confidence::Certain, traces)
}
