//! A report as text, JSON and CSV.

use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::Report;
use crate::optical::{Check, Checks};
use crate::text::{counted, csv_cell, printable};

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("verdict", &self.verdict())?;
        map.serialize_entry("findings", &self.findings)?;
        map.serialize_entry("not_checked", &self.not_checked)?;
        map.end()
    }
}

impl Checks {
    /// The names for people, with commas between.
    pub(crate) fn names(self) -> String {
        self.iter().map(Check::name).collect::<Vec<_>>().join(", ")
    }
}

impl Report {
    /// The verdict, a line for each of the first `most` groups of findings, and what was checked.
    pub(crate) fn write_text(&self, f: &mut impl fmt::Write, most: usize) -> fmt::Result {
        writeln!(f, "{}", printable(&self.verdict()))?;
        let mut groups: Vec<_> = self.groups().collect();
        groups.sort_by_key(|group| std::cmp::Reverse(group[0].class));
        for group in groups.iter().take(most) {
            let (first, kinds) = (&group[0], group.iter().map(|finding| finding.kind).collect::<Checks>());
            writeln!(
                f,
                "  {:10}  LBA {:13}  {}: {}",
                first.class.name(),
                first.span,
                kinds.names(),
                printable(&first.reason)
            )?;
        }
        if groups.len() > most {
            writeln!(f, "  and {}; --all lists them", counted(groups.len() - most, "more finding"))?;
        }
        write!(f, "  Verified {}", counted(self.sectors(), "sector"))?;
        if !self.not_checked.is_empty() {
            write!(f, "; not stored, so not checked: {}", self.not_checked.names())?;
        }
        writeln!(f)
    }

    /// A heading row, then a row for each finding.
    pub(crate) fn csv_rows(&self) -> impl Iterator<Item = Vec<String>> {
        let heading = ["first", "last", "kind", "class", "reason"].map(String::from).to_vec();
        std::iter::once(heading).chain(self.findings.iter().map(|finding| {
            let (span, kind, class) = (finding.span, finding.kind.id(), finding.class.name());
            vec![span.start.to_string(), span.last().to_string(), kind.into(), class.into(), csv_cell(&finding.reason)]
        }))
    }
}
