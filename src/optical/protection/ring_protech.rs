//! Ring PROTECH: a visible ring with no signal, inside the file `PROTECT.PRO`.

use super::{Protection, Scheme, no_trace, unreadable_in_file};
use crate::Confidence;
use crate::optical::evidence::{CONTENT, Evidence};
use crate::present::text::counted;

const FILE: &str = "PROTECT.PRO";

pub(super) fn detect(evidence: &Evidence) -> Option<Protection> {
    evidence.file(FILE)?;
    let ring = unreadable_in_file(evidence, FILE);
    let (confidence, summary, trace) = match ring.len() {
        0 => (Confidence::Possible, format!("the file {FILE}"), no_trace(evidence)),
        count => (
            Confidence::Likely,
            format!("{} in {FILE}", counted(count, "intentional error")),
            format!("that file holds {}", counted(count, "unreadable sector")),
        ),
    };
    let found = Protection::new(Scheme::RingProtech, confidence, summary);
    let found = found.because([format!("the disc has the file {FILE}"), trace]);
    Some(found.explaining(CONTENT, ring, "the disc has a ring with no signal here on purpose"))
}
