//! The answer to "is it sound?" in one sentence.

use super::{Repairability, Report};
use crate::optical::device::bytes_of;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, SectorType};
use crate::present::text::{counted, grouped};
use crate::{Class, Confidence};

impl Report {
    /// The answer to "is it sound?" in one sentence.
    pub fn verdict(&self) -> String {
        self.verdict.clone()
    }

    pub(super) fn with_verdict(self) -> Self {
        let schemes = self.protection.iter().map(|found| match found.confidence {
            Confidence::Certain => format!("{}: {}", found.name, found.summary),
            unsure => format!("{} ({}): {}", found.name, unsure.name(), found.summary),
        });
        let (mut clauses, noted): (Vec<_>, _) = (schemes.collect(), self.marked(Class::Note));
        if self.has_damage() {
            clauses.push(self.damage_in_words());
        } else if clauses.is_empty() {
            clauses.push(format!("No damage{}", self.reservation()));
            clauses.extend((!noted.is_empty()).then(|| oddities_in_words(noted)));
        } else {
            clauses.push(format!("no damage{}", self.reservation()));
        }
        Self { verdict: clauses.join("; "), ..self }
    }

    fn reservation(&self) -> &'static str {
        match (self.is_complete, self.not_checked.has(Check::Edc)) {
            (false, _) => " so far",
            (true, true) if self.runs.iter().all(|run| run.outcome.sector_type == SectorType::Audio) => {
                " found, but audio has no checksums"
            }
            (true, true) => " found, but the image stores no checksums for its data",
            (true, false) => "",
        }
    }

    fn damage_in_words(&self) -> String {
        let damaged = self.marked(Class::Damage);
        if !self.is_complete {
            return format!("{} so far", counted(damaged.len(), "failing sector"));
        }
        let missing = self.by_kind.iter().find(|(kind, class, _)| *kind == Check::Missing && *class == Class::Damage);
        let missing = missing.map_or(0, |(.., set)| set.len());
        let amount = match (damaged.len() - missing, missing) {
            (wrong, 0) => counted(wrong, "damaged sector"),
            (0, _) => counted(missing, "missing sector"),
            (wrong, _) => format!("{} and {} missing", counted(wrong, "damaged sector"), grouped(missing)),
        };
        let [repairable, untried] = [Repairability::Repairable, Repairability::NotTried].map(|r| self.count_that_is(r));
        let outlook = match (repairable, untried) {
            _ if missing == damaged.len() => None,
            _ if repairable == damaged.len() => Some("repairable".to_owned()),
            (0, 0) => Some("not repairable".to_owned()),
            (_, 0) => Some(format!("{} repairable", grouped(repairable))),
            (0, _) => Some(format!("repair not tried on {}", grouped(untried))),
            _ => Some(format!("{} repairable and {} not tried", grouped(repairable), grouped(untried))),
        };
        let bytes: Vec<_> = damaged.spans().iter().copied().map(bytes_of).collect();
        let place = self.ownership.as_ref().and_then(|ownership| ownership.hit_in_words(&bytes));
        [Some(amount), place, outlook].into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// The number of damaged sectors with this outlook.
    pub(super) fn count_that_is(&self, repair: Repairability) -> u32 {
        let mut end = None;
        let spans = self.findings.iter().filter(|finding| finding.repair == Some(repair)).map(|finding| finding.span);
        // Findings of several kinds overlap, and are sorted by their start.
        spans.fold(0, |sum, mut span| {
            span.start = end.map_or(span.start, |end| span.start.max(end));
            end = end.max(Some(span.end));
            sum + span.len()
        })
    }
}

pub(super) fn oddities_in_words(sectors: &SpanSet) -> String {
    let what = if sectors.len() == 1 { "an ordinary oddity" } else { "ordinary oddities" };
    format!("{} with {what}", counted(sectors.len(), "sector"))
}
