//! Datel's unlicensed PlayStation 2 CDs: one long unreadable run in a filler file that opens the volume.

use super::{Protection, Scheme};
use crate::Confidence;
use crate::optical::evidence::{CONTENT, Evidence};
use crate::optical::{Lba, Span, TrackMode};
use crate::present::text::counted;

const FILES: [&str; 3] = ["DATA.DAT", "BIG.DAT", "DUMMY.ZIP"];
/// The file starts where this does, and the run lies inside.
const AREA: Span = Span { start: Lba(23), end: Lba(5000) };
/// Pressed discs have about 4,350 such sectors. A scratch spoils a few in each turn.
const MIN_RUN: u32 = 75;

/// The names are too common to be worth a word without the run.
pub(super) fn detect(evidence: &Evidence) -> Option<Protection> {
    let files = evidence.files.as_ref()?;
    let modes: Vec<_> = evidence.disc.tracks().map(|track| track.mode()).collect();
    if modes != [TrackMode::Mode2] {
        return None;
    }
    let extent = |name| files.entry(files.find(name)?).spans().next().filter(|span| span.start == AREA.start);
    let (name, extent) = FILES.into_iter().find_map(|name| Some((name, extent(name)?)))?;
    let unreadable = evidence.unreadable_in(extent.overlap(AREA)?);
    let run = *unreadable.spans().iter().find(|run| run.len() >= MIN_RUN)?;
    let summary = format!("{} in {name}", counted(run.len(), "intentional error"));
    let found = Protection::new(Scheme::Datel, Confidence::Likely, summary).because([
        format!("the root holds the file {name}, at LBA {}", AREA.start),
        format!("LBA {run} of that file is one unreadable run"),
    ]);
    Some(found.explaining(CONTENT, run.into(), "mastered unreadable on purpose, so every good dump fails here"))
}
