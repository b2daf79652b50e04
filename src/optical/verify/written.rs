//! A report as text, JSON and CSV.

use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::classify::MAX_TRIALS;
use super::{Fact, Finding, Repairability, Report};
use crate::Class;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Checks};
use crate::present::text::{counted, csv_cell, grouped, listed, printable};

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("verdict", &self.verdict())?;
        map.serialize_entry("protection", &self.protection)?;
        map.serialize_entry("cannot_tell", &self.cannot_tell)?;
        map.serialize_entry("facts", &self.facts)?;
        map.serialize_entry("redump_errors", &self.redump_errors)?;
        map.serialize_entry("not_checked", &self.not_checked)?;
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
            #[serde(skip_serializing_if = "Option::is_none")]
            repair: Option<Repairability>,
        }
        serializer.collect_seq(self.0.findings.iter().map(|finding| {
            let Finding { kind, class, span, ref reason, repair } = *finding;
            let files = self.0.files_of(finding);
            Written { kind, class, first: span.start.0, last: span.last().0, reason, files, repair }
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

impl Report {
    /// The verdict and its evidence, a line for each of the first `most` groups of findings, and what was checked.
    pub(crate) fn write_text(&self, f: &mut impl fmt::Write, most: usize) -> fmt::Result {
        writeln!(f, "{}", printable(&self.verdict()))?;
        for found in &self.protection {
            writeln!(f, "  {}, {}", found.name, found.confidence.name())?;
            found.evidence.iter().try_for_each(|line| writeln!(f, "    {}", printable(line)))?;
        }
        self.write_findings(f, most)?;
        self.facts.iter().try_for_each(|fact| writeln!(f, "  {:10}  {}", "fact", printable(&fact.text)))?;
        write!(f, "  Verified {}", counted(self.sectors(), "sector"))?;
        if let Some(errors) = self.redump_errors {
            write!(f, "; {} as Redump counts them", counted(errors, "error"))?;
        }
        if let Some(names) = self.not_checked_names() {
            write!(f, "; not stored, so not checked: {names}")?;
        }
        writeln!(f)?;
        if self.is_complete && self.count_that_is(Repairability::NotTried) > 0 {
            writeln!(f, "  Repair was tried on {} sectors; `repair` tries them all", grouped(MAX_TRIALS as u64))?;
        }
        if self.cannot_tell.is_empty() {
            return Ok(());
        }
        writeln!(
            f,
            "  Cannot tell: {}",
            self.cannot_tell.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
        )
    }

    /// Each class gets its share of the lines, so that hundreds of protected sectors do not hide a note.
    fn write_findings(&self, f: &mut impl fmt::Write, most: usize) -> fmt::Result {
        let mut left_out = 0;
        for class in Class::ALL {
            let mut groups = self.groups().filter(|group| group[0].class == class);
            for group in groups.by_ref().take(if class == Class::Damage { most } else { most.div_ceil(4) }) {
                let (first, kinds) = (&group[0], group.iter().map(|finding| finding.kind).collect::<Checks>());
                write!(
                    f,
                    "  {:10}  LBA {:13}  {}: {}",
                    class.name(),
                    first.span,
                    kinds.names(),
                    printable(&first.reason)
                )?;
                let files = self.files_of(first);
                if !files.is_empty() {
                    write!(f, "; in {}", printable(&listed(files, 3)))?;
                }
                first.repair.map_or(Ok(()), |repair| write!(f, "; {}", repair.name()))?;
                writeln!(f)?;
            }
            left_out += groups.count();
        }
        if left_out > 0 { writeln!(f, "  and {}; --all lists them", counted(left_out, "more finding")) } else { Ok(()) }
    }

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
