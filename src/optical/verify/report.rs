//! What the verifier found, and quick answers about any part of the disc.

use std::sync::Arc;

use super::{Fact, Run, Stretch};
use crate::Class;
use crate::optical::device::bytes_of;
use crate::optical::model::span_set::SpanSet;
use crate::optical::protection::CannotTell;
use crate::optical::{Check, Checks, Disc, FileSystem, Lba, Protection, Span};
use crate::volume::{Hit, Ownership};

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
    /// For damage, whether it can be repaired.
    pub repair: Option<Repairability>,
}

/// Whether damaged sectors can be repaired from what they hold themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Repairability {
    /// The sector's own parity and constants restore it, and its EDC then holds.
    Repairable,
    /// Only another dump can supply it.
    BeyondRepair,
    /// Verifying tries only so many sectors; [`Disc::repair`] tries them all.
    NotTried,
}

impl Repairability {
    /// The words in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Repairable => "repairable",
            Self::BeyondRepair => "not repairable",
            Self::NotTried => "repair not tried",
        }
    }
}

/// The outcome of verifying a disc.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) runs: Vec<Run>,
    /// By first sector, then last, then class and kind, so that those on the same sectors lie together.
    pub(super) findings: Vec<Finding>,
    pub(super) not_checked: Checks,
    pub(super) has_cd_sectors: bool,
    pub(super) marked: Marked,
    /// The sectors under findings, by kind and class.
    pub(super) by_kind: Vec<(Check, Class, SpanSet)>,
    pub(super) protection: Vec<Protection>,
    pub(super) cannot_tell: Vec<CannotTell>,
    pub(super) facts: Vec<Fact>,
    pub(super) data_in_audio: Vec<Stretch>,
    pub(super) redump_errors: Option<u32>,
    /// Read only where there are findings.
    pub(super) files: Option<FileSystem>,
    pub(super) ownership: Option<Arc<Ownership>>,
    pub(super) verdict: String,
    pub(super) is_complete: bool,
}

/// The sectors under the findings of each class.
#[derive(Clone, Debug)]
pub(super) struct Marked {
    note: SpanSet,
    protection: SpanSet,
    damage: SpanSet,
}

impl Report {
    pub(super) fn new(disc: &Disc, runs: Vec<Run>, mut findings: Vec<Finding>) -> Self {
        // The findings come kind by kind, which makes these sets cheap before they are sorted.
        let mut by_kind = Vec::new();
        for same in findings.chunk_by(|one, next| one.kind == next.kind) {
            for class in Class::ALL {
                let set: SpanSet = same.iter().filter(|found| found.class == class).map(|found| found.span).collect();
                if !set.is_empty() {
                    by_kind.push((same[0].kind, class, set));
                }
            }
        }
        let marked = Marked {
            note: sectors_of_class(&by_kind, Class::Note),
            protection: sectors_of_class(&by_kind, Class::Protection),
            damage: sectors_of_class(&by_kind, Class::Damage),
        };
        findings.sort_unstable_by_key(|finding| (finding.span, finding.class, finding.kind));
        let checked = runs.iter().fold(Checks::NONE, |checked, run| checked.union(run.outcome.checked));
        Self {
            not_checked: Checks::ALL.without(checked).without(inapplicable(disc)),
            has_cd_sectors: disc.medium.has_cd_sectors(),
            marked,
            by_kind,
            protection: Vec::new(),
            cannot_tell: Vec::new(),
            facts: Vec::new(),
            data_in_audio: Vec::new(),
            redump_errors: None,
            files: None,
            ownership: None,
            verdict: String::new(),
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

    /// Those checks in words, if there are any. Only a CD's ECC consists of P and Q parity.
    pub(crate) fn not_checked_names(&self) -> Option<String> {
        let names = || if self.has_cd_sectors { self.not_checked.names() } else { "EDC, ECC".into() };
        (!self.not_checked.is_empty()).then(names)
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

    /// Whether any check fails, for whatever reason.
    pub fn has_failures(&self) -> bool {
        self.runs.iter().any(|run| !run.outcome.failed.is_empty())
    }

    /// The protection schemes that left a trace, the surest first.
    pub fn protection(&self) -> &[Protection] {
        &self.protection
    }

    /// What was noticed about the disc as a whole, and fails no check.
    pub fn facts(&self) -> &[Fact] {
        &self.facts
    }

    /// The error count as Redump's database gives it, where the image stores what that takes.
    pub fn redump_errors(&self) -> Option<u32> {
        self.redump_errors
    }

    /// The structures or the free space that a finding lies in.
    pub(super) fn hit_of(&self, finding: &Finding) -> Hit {
        self.ownership.as_ref().map(|ownership| ownership.hit(&[bytes_of(finding.span)])).unwrap_or_default()
    }

    /// The paths of the first hundred files and folders that a finding lies in.
    pub fn files_of(&self, finding: &Finding) -> Vec<String> {
        self.files.as_ref().map(|files| files.paths_in(finding.span, FileSystem::MAX_NAMED)).unwrap_or_default()
    }

    /// The findings on the same sectors and of the same class, together.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &[Finding]> {
        self.findings.chunk_by(|one, next| (one.span, one.class) == (next.span, next.class))
    }

    pub(crate) fn marked(&self, class: Class) -> &SpanSet {
        match class {
            Class::Note => &self.marked.note,
            Class::Protection => &self.marked.protection,
            Class::Damage => &self.marked.damage,
        }
    }

    /// The sectors under those findings of `class` whose kind is wanted.
    #[cfg(feature = "gui")]
    pub(crate) fn marked_by(&self, class: Class, is_wanted: impl Fn(Check) -> bool) -> SpanSet {
        let sets = self.by_kind.iter().filter(|(kind, found, _)| *found == class && is_wanted(*kind));
        sets.fold(SpanSet::default(), |all, (.., set)| all.union(set))
    }

    /// The class of each check that fails at `lba`.
    pub(crate) fn classes_at(&self, lba: Lba) -> impl Iterator<Item = (Check, Class)> {
        self.by_kind.iter().filter(move |(.., set)| set.contains(lba)).map(|(kind, class, _)| (*kind, *class))
    }

    /// The sectors that fail any of `checks`: a set for each check and class.
    #[cfg(feature = "gui")]
    pub(crate) fn sectors_failing(&self, checks: Checks) -> impl Iterator<Item = (Class, &SpanSet)> {
        self.by_kind.iter().filter(move |(kind, ..)| checks.has(*kind)).map(|(_, class, set)| (*class, set))
    }

    /// The finding of `kind` that holds `lba`.
    pub(crate) fn finding_at(&self, lba: Lba, kind: Check) -> Option<&Finding> {
        self.classes_at(lba).find(|(found, _)| *found == kind)?;
        let after = self.findings.partition_point(|finding| finding.span.start <= lba);
        self.findings[..after].iter().rev().find(|finding| finding.kind == kind && finding.span.contains(lba))
    }

    /// Where audio tracks hold data, in order.
    pub(crate) fn data_in_audio(&self) -> &[Stretch] {
        &self.data_in_audio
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

fn sectors_of_class(by_kind: &[(Check, Class, SpanSet)], wanted: Class) -> SpanSet {
    let sets = by_kind.iter().filter(|(_, class, _)| *class == wanted);
    sets.fold(SpanSet::default(), |all, (.., set)| all.union(set))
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
