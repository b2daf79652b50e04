//! SmartE: sectors inside the file `00002.TMP` whose headers repeat an address.

use super::{Protection, Scheme, no_trace, unreadable_in_file};
use crate::Confidence;
use crate::optical::evidence::{CONTENT, Evidence, header_address};
use crate::optical::{Check, Span};
use crate::present::text::counted;

const FILE: &str = "00002.TMP";
const COMPANION: &str = "00001.TMP";

pub(super) fn detect(evidence: &Evidence) -> Option<Protection> {
    let span = evidence.file(FILE)?.spans().next()?;
    let has_companion = evidence.file(COMPANION).is_some();
    // A track that is displaced as a whole repeats nothing, so the sector that is named must be in its place.
    let misaddressed = evidence.select_in(span, |outcome| outcome.failed.has(Check::Address));
    let repeats = evidence.probe(&misaddressed.without(evidence.failing(Check::Sync)), |sector| {
        let original =
            header_address(sector).filter(|address| Span { start: span.start - 1, ..span }.contains(*address));
        original.is_some_and(|address| !evidence.failing(Check::Address).contains(address))
    });
    let (confidence, summary, trace) = match repeats.len() {
        // One changed bit in one header can name a neighbour by chance.
        0 | 1 if !has_companion => return None,
        0 | 1 => {
            let trace = match unreadable_in_file(evidence, FILE).len() {
                0 => no_trace(evidence),
                lost => format!("{FILE} holds {}, whose real headers are lost", counted(lost, "unreadable sector")),
            };
            (Confidence::Possible, format!("the files {COMPANION} and {FILE}"), trace)
        }
        count => (
            if has_companion { Confidence::Certain } else { Confidence::Likely },
            format!("{count} repeated addresses in {FILE}"),
            format!(
                "{count} sectors repeat another's address, from sector {} of that file on",
                repeats.iter().next()? - span.start
            ),
        ),
    };
    let files = if has_companion { format!("the files {COMPANION} and {FILE}") } else { format!("the file {FILE}") };
    let found = Protection::new(Scheme::SmartE, confidence, summary).because([format!("the disc has {files}"), trace]);
    Some(found.explaining(CONTENT, repeats, "the header repeats another sector's address on purpose"))
}
