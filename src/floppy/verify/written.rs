//! A report as text, JSON and CSV.

use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{Finding, Report};
use crate::present::text::{counted, csv_cell, grouped, listed, printable};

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
fn share_a_line(one: &Finding, next: &Finding) -> bool {
    let is_next = match (one.sector, next.sector, one.track.zip(next.track)) {
        (None, None, Some((one, next))) => one != next && next.value() - one.value() <= 1.0,
        (Some(sector), Some(_), _) => one.track == next.track && sector.checked_add(1) == next.sector,
        _ => false,
    };
    is_next && (one.head, one.kind, one.class, &one.reason) == (next.head, next.kind, next.class, &next.reason)
}

impl Report {
    /// Such as `track 17 side 1 sector 3`.
    pub(crate) fn place_of(&self, finding: &Finding) -> String {
        let Some(track) = finding.track else { return "file".to_owned() };
        let side = if self.has_back { format!(" side {}", finding.head) } else { String::new() };
        format!("track {track}{side}{}", finding.sector.map(|sector| format!(" sector {sector}")).unwrap_or_default())
    }

    /// Of one finding, or of several on neighbouring tracks or sectors: `tracks 3 to 9`.
    pub(crate) fn place_of_run(&self, run: &[Finding]) -> String {
        match run {
            [first @ Finding { sector: Some(from), .. }, .., Finding { sector: Some(to), .. }] => {
                self.place_of(first).replacen(&format!("sector {from}"), &format!("sectors {from} to {to}"), 1)
            }
            [first @ Finding { track: Some(from), .. }, .., Finding { track: Some(to), .. }] => {
                self.place_of(first).replacen(&format!("track {from}"), &format!("tracks {from} to {to}"), 1)
            }
            _ => run.first().map(|only| self.place_of(only)).unwrap_or_default(),
        }
    }

    /// The verdict, a line for each of the first `most` findings, and what was checked.
    pub(crate) fn write_text(&self, f: &mut impl fmt::Write, most: usize) -> fmt::Result {
        writeln!(f, "{}", printable(&self.verdict()))?;
        let mut groups: Vec<_> = self.findings().chunk_by(share_a_line).collect();
        groups.sort_by_key(|group| std::cmp::Reverse(group[0].class));
        for group in groups.iter().take(most) {
            let (first, place) = (&group[0], self.place_of_run(group));
            writeln!(
                f,
                "  {:10}  {place:25}  {}: {}",
                first.class.name(),
                first.kind.name(),
                printable(&first.reason)
            )?;
        }
        if groups.len() > most {
            writeln!(f, "  and {}; --all lists them", counted(groups.len() - most, "more finding"))?;
        }
        let counts = self.sectors();
        write!(
            f,
            "  {}, {} bad, {} missing",
            counted(counts.good, "good sector"),
            grouped(counts.bad),
            grouped(counts.missing)
        )?;
        if !self.encodings().is_empty() {
            write!(f, ", in {}", listed(self.encodings().iter().map(|encoding| encoding.title()), usize::MAX))?;
        }
        if !self.not_checked().is_empty() {
            write!(
                f,
                "; not stored, so not checked: {}",
                listed(self.not_checked().iter().map(|kind| kind.name()), 4)
            )?;
        }
        writeln!(f)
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
