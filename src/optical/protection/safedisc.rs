//! SafeDisc and SafeDisc Lite: scattered unreadable sectors between a marker file and the next file.

use super::{Protection, Scheme, no_trace};
use crate::Confidence;
use crate::optical::evidence::{CONTENT, Evidence};
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Span};
use crate::present::text::{counted, grouped};

/// Each variant's name, its marker file in the root, and how far after that its bad sectors reach.
const VARIANTS: [(&str, &str, u32); 2] =
    [("SafeDisc", "00000001.TMP", 10_000), ("SafeDisc Lite", "00000001.LT1", 1500)];
/// A longer run of bad sectors is a scratch.
const LONGEST_RUN: u32 = 16;
/// Separate runs from which the scheme is likely, and from which it is certain. Lite has about 60 bad sectors.
const LIKELY_RUNS: usize = 10;
const CERTAIN_RUNS: usize = 30;

pub(super) fn detect(evidence: &Evidence) -> Option<Protection> {
    let found = VARIANTS.into_iter().filter_map(|(name, marker, reach)| detect_variant(evidence, name, marker, reach));
    found.min_by_key(|found| std::cmp::Reverse(found.confidence))
}

fn detect_variant(evidence: &Evidence, name: &'static str, marker: &str, reach: u32) -> Option<Protection> {
    let files = evidence.files.as_ref()?;
    let file = files.entry(files.find(marker)?);
    let own = file.spans().next().or(file.lba().map(|lba| Span::new(lba, 0)))?;
    // On some discs the marker file itself spans the bad sectors.
    let area =
        Span { end: files.next_file_start(own.end).map_or(own.end + reach, |next| next.min(own.end + reach)), ..own };
    // The drive flags every such sector, however few of its bytes come out wrong.
    let unreadable = evidence.unreadable_in(area).union(&evidence.failing(Check::C2).within(area).collect());
    let scattered: SpanSet = unreadable.spans().iter().copied().filter(|span| span.len() <= LONGEST_RUN).collect();
    let place = if scattered.count_in(own) * 2 > scattered.len() { "in" } else { "after" };
    let (confidence, summary) = match scattered.spans().len() {
        ..LIKELY_RUNS => (Confidence::Possible, format!("the file {marker}")),
        runs => (
            if runs < CERTAIN_RUNS { Confidence::Likely } else { Confidence::Certain },
            format!("{} {place} {marker}", counted(scattered.len(), "intentional error")),
        ),
    };
    let trace = match scattered.spans().len() {
        _ if unreadable.is_empty() => no_trace(evidence),
        ..LIKELY_RUNS => format!("the bad sectors in LBA {area} are too few or too close together to be its own"),
        _ => format!(
            "{} unreadable sectors lie scattered over LBA {area}, before the next file",
            grouped(scattered.len())
        ),
    };
    let found = Protection { name, ..Protection::new(Scheme::SafeDisc, confidence, summary) };
    let found = found.because([format!("the root holds the marker file {marker}"), trace]);
    Some(found.explaining(CONTENT, scattered, "mastered unreadable on purpose, so every good dump fails here"))
}
