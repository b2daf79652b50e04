//! A report in one sentence.

use std::collections::BTreeSet;

use super::{Kind, Recovered, Report};
use crate::Class;
use crate::present::text::{capitalised, counted, listed};

/// The kinds of protection that the verdict names before it counts the rest.
const MAX_NAMED_KINDS: usize = 4;

impl Report {
    /// The answer to "is it sound?" in one sentence.
    pub fn verdict(&self) -> String {
        let mut clauses = Vec::new();
        for scheme in self.protection() {
            clauses.push(format!("{}: {}", scheme.name, scheme.evidence));
        }
        let losses = self.losses().clauses();
        clauses.extend_from_slice(&losses);
        if !losses.is_empty()
            && let Some((clause, place)) = clauses.last_mut().zip(self.damaged_place.as_ref())
        {
            *clause += &format!(", {place}");
        }
        if let Some(clause) = self.clause_on_the_whole() {
            clauses.push(clause.to_owned());
        }
        let Recovered { reconstructed, probable } = self.recovered();
        if probable > 0 {
            clauses.push(format!("{} with a probable reading", counted(probable, "bad sector")));
        }
        if reconstructed > 0 {
            clauses.push(format!("{} reconstructed from worn flux", counted(reconstructed, "sector")));
        }
        let unread =
            self.layout().slots().filter(|(row, slot)| self.on_slot(row, slot).any(|found| found.is_unchecked));
        if let unread @ 1.. = unread.count() {
            clauses.push(format!("{} in an unknown encoding, not checked", counted(unread, "sector")));
        }
        let in_doubt = self.findings().iter().filter(|finding| finding.cannot_tell.is_some());
        let tracks: BTreeSet<_> = in_doubt.map(|finding| (finding.head, finding.track)).collect();
        if !tracks.is_empty() {
            clauses.push(format!("cannot tell damage from design on {}", counted(tracks.len(), "track")));
        }
        let deliberate = self.findings().iter().filter(|finding| finding.class == Class::Protection);
        let marks: BTreeSet<_> = deliberate.map(|finding| finding.kind).collect();
        if self.protection().is_empty() && !marks.is_empty() {
            let names = listed(marks.into_iter().map(Kind::name), MAX_NAMED_KINDS);
            clauses.push(format!("signs of protection: {names}"));
        }
        clauses.extend(self.clause_on_edits());
        capitalised(&clauses.join("; "))
    }

    /// `None` where the counts of what is damaged say it all.
    fn clause_on_the_whole(&self) -> Option<&'static str> {
        let is_file_damaged = self.findings().iter().any(|found| found.track.is_none() && found.class == Class::Damage);
        let has_sectors = !self.is_unchecked();
        if is_file_damaged {
            Some(if has_sectors { "the file is damaged or cut off" } else { "nothing readable" })
        } else if !has_sectors {
            Some("no sector in a known encoding, so nothing was checked")
        } else if self.has_damage() {
            None
        } else if self.not_checked().contains(&Kind::DataChecksum) {
            Some("no damage found, but the image stores no checksums for its data")
        } else if self.findings().iter().any(|found| found.is_unchecked || found.may_be_damage())
            || self.recovered().reconstructed > 0
        {
            Some("no damage found")
        } else {
            Some("no damage")
        }
    }
}
