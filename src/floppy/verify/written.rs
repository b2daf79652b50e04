//! A report as text, JSON and CSV.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{Finding, Report, runs};
use crate::Class;
use crate::findings::text::{Text, finding_line, in_files};
use crate::findings::{Tallies, distinct};
use crate::present::text::{counted, csv_cell, grouped, listed};
use crate::volume::Hit;

/// The checks that a line names among those that could not be made.
const MAX_UNCHECKED: usize = 4;

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("verdict", &self.verdict())?;
        map.serialize_entry("encodings", self.encodings())?;
        map.serialize_entry("sectors", &self.sectors())?;
        map.serialize_entry("recovered", &self.recovered())?;
        map.serialize_entry("tally", &Tallies::of(self))?;
        map.serialize_entry("findings", self.findings())?;
        map.serialize_entry("not_checked", self.not_checked())?;
        map.serialize_entry("protection", self.protection())?;
        map.end()
    }
}

pub(super) fn sectors_in_words(report: &Report) -> String {
    let counts = report.sectors();
    let mut good = counted(counts.good, "good sector");
    if counts.unverified > 0 {
        good += &format!(", {} edited and not verified", grouped(counts.unverified));
    }
    let words = format!("{good}, {} bad, {} missing", grouped(counts.bad), grouped(counts.missing));
    match shares_in_words(report, counts.bad + counts.missing) {
        Some(shares) => format!("{words} ({shares})"),
        None => words,
    }
}

/// What the verdict makes of so many `unsound` sectors. `None` if it calls them all damaged.
fn shares_in_words(report: &Report, unsound: u32) -> Option<String> {
    let losses = report.losses();
    if losses.damaged_sectors >= unsound {
        return None;
    }
    let shares = [
        (losses.damaged_sectors, "damaged"),
        (losses.absent_sectors, "on tracks not in the image"),
        (unsound.saturating_sub(losses.damaged_sectors + losses.absent_sectors), "not taken for damage"),
    ];
    let shares = shares.into_iter().filter(|(count, _)| *count > 0);
    Some(listed(shares.map(|(count, words)| format!("{} {words}", grouped(count))), usize::MAX))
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
    let by_class = Class::ALL.map(|class| report.positions(|finding| finding.class == class));
    let runs: Vec<_> = by_class.iter().flat_map(|positions| runs::among(report, positions)).collect();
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

fn run_line(report: &Report, run: &[usize]) -> String {
    let findings: Vec<_> = run.iter().map(|position| &report.findings()[*position]).collect();
    let place = format!("{:25}", runs::place(report, run));
    let mut line = finding_line(findings[0].class, &place, findings[0].kind.name(), &runs::reason(report, run));
    line += &in_files(&distinct(findings.iter().flat_map(|finding| &finding.files)));
    let hit = Hit {
        structures: distinct(findings.iter().flat_map(|finding| finding.hit.structures.iter().copied())),
        free_space: findings.iter().all(|finding| finding.hit.free_space),
    };
    if let Some(words) = hit.in_words() {
        line += &format!("; {words}");
    }
    line
}

impl Report {
    /// Those of the findings that are wanted.
    pub(super) fn positions(&self, is_wanted: impl Fn(&Finding) -> bool) -> Vec<usize> {
        (0..self.findings().len()).filter(|position| is_wanted(&self.findings()[*position])).collect()
    }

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
