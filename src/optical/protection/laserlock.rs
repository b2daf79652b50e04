//! LaserLock: a band with no signal, inside the file `LASERLOK.IN`.

use super::{Protection, Scheme, no_trace, unreadable_in_file};
use crate::Confidence;
use crate::optical::evidence::{CONTENT, Evidence};
use crate::present::text::counted;

const FILE: &str = "LASERLOK.IN";
/// The folder that holds the file, which shows even where only the root was read.
const FOLDER: &str = "LASERLOK";
const MARKS: [&str; 2] = ["MLSLaserlock", "LaserlockECL"];
/// Where the reserved bytes of a primary volume descriptor begin.
const RESERVED_AT: usize = 1395;

pub(super) fn detect(evidence: &Evidence) -> Option<Protection> {
    let descriptor = evidence.files.as_ref().and_then(|_| evidence.disc.primary_descriptor())?.bytes;
    let mark =
        MARKS.into_iter().find(|mark| memchr::memmem::find(&descriptor[RESERVED_AT..], mark.as_bytes()).is_some());
    let entry = [FILE, FOLDER].into_iter().find(|name| evidence.file(name).is_some());
    let band = unreadable_in_file(evidence, FILE);
    let (confidence, summary, trace) = if band.is_empty() {
        let summary =
            entry.map(|name| format!("{name} is on the disc")).or(mark.map(|mark| format!("the mark {mark}")))?;
        (Confidence::Possible, summary, no_trace(evidence))
    } else {
        let confidence = if mark.is_some() { Confidence::Certain } else { Confidence::Likely };
        let summary = format!("{} in {FILE}", counted(band.len(), "intentional error"));
        (confidence, summary, format!("that file holds {}", counted(band.len(), "unreadable sector")))
    };
    let found = Protection::new(Scheme::LaserLock, confidence, summary)
        .because(mark.map(|mark| format!("the volume descriptor has the mark {mark}")))
        .because(entry.map(|name| format!("the disc has {name}")))
        .because([trace]);
    Some(found.explaining(CONTENT, band, "the disc has no signal here on purpose"))
}
