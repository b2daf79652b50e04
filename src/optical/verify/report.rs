//! What the verifier found, and quick answers about any part of the disc.

use std::sync::Arc;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::Run;
use crate::Class;
use crate::optical::span_set::SpanSet;
use crate::optical::{Check, Checks, Disc, Lba, Span};
use crate::text::{counted, grouped};

/// Neighbouring sectors that fail the same check for the same reason.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The check.
    pub kind: Check,
    /// What the failure means.
    pub class: Class,
    /// The sectors.
    pub span: Span,
    /// The failure and its class, in words.
    pub reason: Arc<str>,
}

impl Serialize for Finding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("kind", &self.kind)?;
        map.serialize_entry("class", &self.class)?;
        map.serialize_entry("first", &self.span.start)?;
        map.serialize_entry("last", &self.span.last())?;
        map.serialize_entry("reason", &self.reason)?;
        map.end()
    }
}

/// The outcome of verifying a disc.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) runs: Vec<Run>,
    /// By first sector, then last, then class and kind, so that those on the same sectors lie together.
    pub(super) findings: Vec<Finding>,
    pub(super) not_checked: Checks,
    /// The sectors under findings, by class.
    pub(super) marked: [SpanSet; 3],
    /// The sectors under findings, by kind and class.
    pub(super) by_kind: Vec<(Check, Class, SpanSet)>,
    pub(super) is_complete: bool,
}

impl Report {
    pub(super) fn new(disc: &Disc, runs: Vec<Run>, mut findings: Vec<Finding>) -> Self {
        findings.sort_by_key(|finding| (finding.span, finding.class, finding.kind));
        let checked = runs.iter().fold(Checks::NONE, |checked, run| checked.union(run.outcome.checked));
        let spans = |wanted: &dyn Fn(&Finding) -> bool| -> SpanSet {
            findings.iter().filter(|finding| wanted(finding)).map(|finding| finding.span).collect()
        };
        let mut present: Vec<_> = findings.iter().map(|finding| (finding.kind, finding.class)).collect();
        present.sort_unstable();
        present.dedup();
        let by_kind = present
            .into_iter()
            .map(|(kind, class)| (kind, class, spans(&|finding| (finding.kind, finding.class) == (kind, class))));
        Self {
            not_checked: Checks::ALL.without(checked).without(inapplicable(disc)),
            marked: [Class::Note, Class::Protection, Class::Damage]
                .map(|class| spans(&|finding| finding.class == class)),
            by_kind: by_kind.collect(),
            is_complete: false,
            runs,
            findings,
        }
    }

    /// The findings, by address.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The checks that nothing stored allows.
    pub fn not_checked(&self) -> Checks {
        self.not_checked
    }

    /// Whether any finding is damage.
    pub fn has_damage(&self) -> bool {
        !self.marked(Class::Damage).is_empty()
    }

    /// The number of sectors in `span` that lie under findings of `class`.
    pub fn count(&self, class: Class, span: Span) -> u32 {
        self.marked(class).count_in(span)
    }

    /// The worst class of any finding in `span`.
    pub fn worst_in(&self, span: Span) -> Option<Class> {
        Class::ALL.into_iter().find(|class| self.count(*class, span) > 0)
    }

    /// The answer to "is it sound?" in one sentence.
    pub fn verdict(&self) -> String {
        let [damaged, protected, noted] = Class::ALL.map(|class| self.marked(class).len());
        let mut clauses = vec![match damaged {
            0 if !self.is_complete => "No damage so far".to_owned(),
            0 if self.not_checked.has(Check::Edc) => {
                "No damage found, but the image stores no checksums for its data".to_owned()
            }
            0 => "No damage".to_owned(),
            _ => counted(damaged, "damaged sector"),
        }];
        if protected > 0 {
            clauses.push(format!("{} altered on purpose", grouped(protected)));
        }
        if noted > 0 {
            clauses.push(format!("{} with ordinary oddities", counted(noted, "sector")));
        }
        clauses.join("; ")
    }

    /// The findings on the same sectors and of the same class, together.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &[Finding]> {
        self.findings.chunk_by(|one, next| (one.span, one.class) == (next.span, next.class))
    }

    pub(crate) fn marked(&self, class: Class) -> &SpanSet {
        &self.marked[class as usize]
    }

    /// The class of each check that fails at `lba`.
    pub(crate) fn classes_at(&self, lba: Lba) -> impl Iterator<Item = (Check, Class)> {
        self.by_kind.iter().filter(move |(.., set)| set.contains(lba)).map(|(kind, class, _)| (*kind, *class))
    }

    /// The finding of `kind` that holds `lba`.
    pub(crate) fn finding_at(&self, lba: Lba, kind: Check) -> Option<&Finding> {
        self.classes_at(lba).find(|(found, _)| *found == kind)?;
        let after = self.findings.partition_point(|finding| finding.span.start <= lba);
        self.findings[..after].iter().rev().find(|finding| finding.kind == kind && finding.span.contains(lba))
    }

    pub(crate) fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// Whether the scan has ended and the findings have their final classes.
    pub(crate) fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The number of stored sectors that were looked at.
    pub(crate) fn sectors(&self) -> u32 {
        self.runs.iter().filter(|run| !run.outcome.checked.is_empty()).map(|run| run.span.len()).sum()
    }
}

/// The checks that this kind of disc has no part for, which are neither passed nor lacking.
fn inapplicable(disc: &Disc) -> Checks {
    use Check::*;
    if !disc.medium.has_cd_sectors() {
        return Checks::of(&[Fill, Sync, Address, Mode, Subheader, C2, QCrc, QAddress]);
    }
    let has_subheaders = disc.tracks().any(|track| track.mode == crate::optical::TrackMode::Mode2);
    if has_subheaders { Checks::NONE } else { Subheader.into() }
}
