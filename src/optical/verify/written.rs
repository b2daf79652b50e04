//! A report as text, JSON and CSV.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::classify::MAX_TRIALS;
use super::{Fact, Finding, Repairability, Report};
use crate::Class;
use crate::findings::Tallies;
use crate::findings::text::{Text, finding_line, in_files, labelled};
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Checks};
use crate::present::text::{counted, csv_cell, grouped};
use crate::volume::Hit;

/// Protection and notes each get a line for this many lines of damage.
const DAMAGE_SHARE: usize = 4;

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("verdict", &self.verdict())?;
        map.serialize_entry("protection", &self.protection)?;
        map.serialize_entry("cannot_tell", &self.cannot_tell)?;
        map.serialize_entry("facts", &self.facts)?;
        map.serialize_entry("redump_errors", &self.redump_errors)?;
        map.serialize_entry("not_checked", &self.not_checked)?;
        map.serialize_entry("tally", &Tallies::of(self))?;
        map.serialize_entry("findings", &Findings(self))?;
        map.end()
    }
}

/// The findings with their files, which are looked up as they are written.
struct Findings<'a>(&'a Report);

impl Serialize for Findings<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(serde::Serialize)]
        struct Written<'a> {
            kind: Check,
            class: Class,
            first: i32,
            last: i32,
            reason: &'a str,
            files: Vec<String>,
            #[serde(flatten)]
            hit: Hit,
            #[serde(skip_serializing_if = "Option::is_none")]
            repair: Option<Repairability>,
        }
        serializer.collect_seq(self.0.findings.iter().map(|finding| {
            let Finding { kind, class, span, ref reason, repair } = *finding;
            let files = self.0.files_of(finding);
            Written {
                kind,
                class,
                first: span.start.0,
                last: span.last().0,
                reason,
                files,
                hit: self.0.hit_of(finding),
                repair,
            }
        }))
    }
}

impl Serialize for Fact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("topic", &self.topic)?;
        map.serialize_entry("text", &self.text)?;
        map.serialize_entry("sectors", &self.sectors)?;
        map.end()
    }
}

/// Pairs of first and last address.
impl Serialize for SpanSet {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.spans().iter().map(|span| [span.start, span.last()]))
    }
}

impl Checks {
    /// The names for people, with commas between.
    pub(crate) fn names(self) -> String {
        self.iter().map(Check::name).collect::<Vec<_>>().join(", ")
    }
}

/// The verdict and its evidence, a line for each of the first `most` groups of findings, and what was checked.
pub(super) fn text(report: &Report, most: usize) -> Text {
    let mut text = Text { verdict: report.verdict(), closing: closing_lines(report), ..Text::default() };
    for found in &report.protection {
        text.evidence.push(format!("{}, {}", found.name, found.confidence.name()));
        text.evidence.extend(found.evidence.iter().map(|line| format!("  {line}")));
    }
    // Each class gets its share of the lines, so that hundreds of protected sectors do not hide a note.
    for class in Class::ALL {
        let share = if class == Class::Damage { most } else { most.div_ceil(DAMAGE_SHARE) };
        let mut groups = report.groups().filter(|group| group[0].class == class);
        text.findings.extend(groups.by_ref().take(share).map(|group| group_line(report, group)));
        text.left_out += groups.count();
    }
    text
}

fn group_line(report: &Report, group: &[Finding]) -> String {
    let first = &group[0];
    let kinds: Checks = group.iter().map(|finding| finding.kind).collect();
    let mut line = finding_line(first.class, &format!("LBA {:13}", first.span), &kinds.names(), &first.reason);
    line += &in_files(&report.files_of(first));
    if let Some(words) = report.hit_of(first).in_words() {
        line += &format!("; {words}");
    }
    if let Some(repair) = first.repair {
        line += &format!("; {}", repair.name());
    }
    line
}

fn closing_lines(report: &Report) -> Vec<String> {
    let mut lines: Vec<_> = report.facts.iter().map(|fact| labelled("fact", &fact.text)).collect();
    let mut coverage = format!("Verified {}", counted(report.sectors(), "sector"));
    if let Some(errors) = report.redump_errors {
        coverage += &format!("; {} as Redump counts them", counted(errors, "error"));
    }
    if let Some(names) = report.not_checked_names() {
        coverage += &format!("; not stored, so not checked: {names}");
    }
    lines.push(coverage);
    if report.is_complete && report.count_that_is(Repairability::NotTried) > 0 {
        lines.push(format!("Repair was tried on {} sectors; `repair` tries them all", grouped(MAX_TRIALS as u64)));
    }
    if !report.cannot_tell.is_empty() {
        let limits: Vec<_> = report.cannot_tell.iter().map(ToString::to_string).collect();
        lines.push(format!("Cannot tell: {}", limits.join("; ")));
    }
    lines
}

impl Report {
    /// A heading row, then a row for each finding.
    pub(crate) fn csv_rows(&self) -> impl Iterator<Item = Vec<String>> {
        let heading = ["first", "last", "kind", "class", "reason", "files", "repair"].map(String::from).to_vec();
        std::iter::once(heading).chain(self.findings.iter().map(|finding| {
            vec![
                finding.span.start.to_string(),
                finding.span.last().to_string(),
                finding.kind.id().into(),
                finding.class.name().into(),
                csv_cell(&finding.reason),
                csv_cell(&self.files_of(finding).join("; ")),
                finding.repair.map_or("", Repairability::name).into(),
            ]
        }))
    }
}
