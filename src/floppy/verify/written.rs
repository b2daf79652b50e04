//! A report as text, JSON and CSV.

use std::cmp::Reverse;
use std::fmt::Display;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{Finding, Report};
use crate::findings::text::{Text, finding_line, in_files};
use crate::present::text::{counted, csv_cell, grouped, listed};

/// The checks that a line names among those that could not be made.
const MAX_UNCHECKED: usize = 4;

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("verdict", &self.verdict())?;
        map.serialize_entry("encodings", self.encodings())?;
        map.serialize_entry("sectors", &self.sectors())?;
        map.serialize_entry("findings", self.findings())?;
        map.serialize_entry("not_checked", self.not_checked())?;
        map.serialize_entry("protection", self.protection())?;
        map.end()
    }
}

/// Neighbouring tracks, or sectors, with the same thing to say.
pub(super) fn share_a_line(one: &Finding, next: &Finding) -> bool {
    let is_next = match (one.sector, next.sector, one.track.zip(next.track)) {
        (None, None, Some((one, next))) => one != next && next.value() - one.value() <= 1.0,
        (Some(sector), Some(_), _) => one.track == next.track && sector.checked_add(1) == next.sector,
        _ => false,
    };
    is_next && (one.head, one.kind, one.class, &one.reason) == (next.head, next.kind, next.class, &next.reason)
}

/// Of one finding, or of several on neighbouring tracks or sectors: `track 17 side 1 sector 3`, or `tracks 3 to 9`.
pub(super) fn place_of_run(report: &Report, run: &[Finding]) -> String {
    let (Some(first), Some(last)) = (run.first(), run.last()) else { return String::new() };
    let Some(track) = first.track else { return "file".to_owned() };
    let mut place = numbered("track", track, last.track.unwrap_or(track));
    if report.has_back {
        place += &format!(" side {}", first.head);
    }
    if let Some(sector) = first.sector {
        place += &format!(" {}", numbered("sector", sector, last.sector.unwrap_or(sector)));
    }
    place
}

fn numbered<T: Display + PartialEq>(noun: &str, first: T, last: T) -> String {
    if first == last { format!("{noun} {first}") } else { format!("{noun}s {first} to {last}") }
}

pub(super) fn sectors_in_words(report: &Report) -> String {
    let counts = report.sectors();
    format!("{}, {} bad, {} missing", counted(counts.good, "good sector"), grouped(counts.bad), grouped(counts.missing))
}

pub(super) fn encoding_names(report: &Report) -> Option<String> {
    let encodings = report.encodings();
    (!encodings.is_empty()).then(|| listed(encodings.iter().map(|encoding| encoding.title()), usize::MAX))
}

pub(super) fn not_checked_names(report: &Report) -> Option<String> {
    let kinds = report.not_checked();
    (!kinds.is_empty()).then(|| listed(kinds.iter().map(|kind| kind.name()), MAX_UNCHECKED))
}

/// The verdict, a line for each of the `most` worst runs of findings, and what was checked.
pub(super) fn text(report: &Report, most: usize) -> Text {
    let mut runs: Vec<_> = report.findings().chunk_by(share_a_line).collect();
    runs.sort_by_key(|run| Reverse(run[0].class));
    let mut coverage = sectors_in_words(report);
    if let Some(names) = encoding_names(report) {
        coverage += &format!(", in {names}");
    }
    if let Some(names) = not_checked_names(report) {
        coverage += &format!("; not stored, so not checked: {names}");
    }
    Text {
        verdict: report.verdict(),
        evidence: Vec::new(),
        findings: runs.iter().take(most).map(|run| run_line(report, run)).collect(),
        left_out: runs.len().saturating_sub(most),
        closing: vec![coverage],
    }
}

fn run_line(report: &Report, run: &[Finding]) -> String {
    let first = &run[0];
    let mut line =
        finding_line(first.class, &format!("{:25}", place_of_run(report, run)), first.kind.name(), &first.reason);
    let mut files = Vec::new();
    for path in run.iter().flat_map(|finding| &finding.files) {
        if !files.contains(&path) {
            files.push(path);
        }
    }
    line += &in_files(&files);
    line
}

impl Report {
    /// A heading row, then a row for each finding.
    pub(crate) fn csv_rows(&self) -> impl Iterator<Item = Vec<String>> {
        let heading = ["track", "head", "sector", "kind", "class", "reason"].map(String::from).to_vec();
        std::iter::once(heading).chain(self.findings().iter().map(|finding| {
            let track = finding.track.map(|track| track.to_string()).unwrap_or_default();
            let sector = finding.sector.map(|sector| sector.to_string()).unwrap_or_default();
            vec![
                track,
                finding.head.to_string(),
                sector,
                finding.kind.id(),
                finding.class.name().into(),
                csv_cell(&finding.reason),
            ]
        }))
    }
}
