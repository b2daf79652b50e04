//! The common view of a report, from which the findings table, the Evidence pane and the text report are all made.

mod condition;
mod statement;
mod tally;
pub(crate) mod text;

use std::ops::Range;

pub(crate) use condition::{Condition, NamedScheme};
pub(crate) use statement::{MAX_LISTED, MAX_REASONS, Statement, files_hit, with_lines};
pub(crate) use tally::{Tallies, Tally};

use crate::Class;
use crate::volume::Contents;
use text::Text;

/// Counts the marked sectors among some logical bytes.
pub(crate) type SectorCounter<'a> = Box<dyn Fn(&Range<u64>) -> u32 + 'a>;

/// What a row of the table says of its findings.
pub(crate) struct FindingRow {
    pub place: String,
    pub reason: String,
    /// The logical bytes that they concern.
    pub bytes: Vec<Range<u64>>,
}

/// A report on any medium. Its findings are in the order of their places, and known by their position in it.
pub(crate) trait Findings {
    /// What a statement points at.
    type Places: Default + PartialEq + Send + Sync
    where
        Self: Sized;

    /// The answer to "is it sound?" in one sentence.
    fn verdict(&self) -> String;

    /// What stands in the verdict's place while the verifier is at work.
    fn verdict_so_far(&self) -> String {
        self.verdict()
    }

    /// Whether damage would have shown.
    fn is_checkable(&self) -> bool;

    /// The protection schemes that it names.
    fn schemes(&self) -> Vec<NamedScheme> {
        Vec::new()
    }

    /// The verdict in a word.
    fn condition(&self) -> Condition {
        match Condition::of_worst(self.worst()) {
            Some(condition) => condition,
            None if self.schemes().iter().any(NamedScheme::is_established) => Condition::Protected,
            None if self.is_checkable() => Condition::Sound,
            None => Condition::NotCheckable,
        }
    }

    /// What was checked and what could not be, in a few phrases.
    fn coverage(&self) -> Vec<String>;

    /// Each thing that the report says, with its evidence. `contents` name the files that damage lies in.
    fn statements(&self, contents: Option<&Contents>) -> Vec<Statement<Self::Places>>
    where
        Self: Sized;

    /// The report for a terminal or a text file, with about `most` lines of findings.
    fn text(&self, most: usize) -> Text;

    /// The number of findings.
    fn len(&self) -> usize;

    fn class(&self, finding: usize) -> Class;

    /// The kind's name for people.
    fn kind(&self, finding: usize) -> &'static str;

    /// How much of the medium lies under findings of `class`.
    fn tally(&self, class: Class) -> Tally;

    /// Whether two findings of one class lie at the same place or are a run of one fault, and so share a row of a table.
    fn share_place(&self, one: usize, other: usize) -> bool;

    fn place(&self, finding: usize) -> String;

    fn reason(&self, finding: usize) -> String;

    /// The logical bytes that it concerns, if there are any.
    fn bytes(&self, finding: usize) -> Option<Range<u64>>;

    /// Of the findings that share a row, which are at least one.
    fn row(&self, findings: &[usize]) -> FindingRow {
        let first = findings[0];
        FindingRow { place: self.place(first), reason: self.reason(first), bytes: Vec::from_iter(self.bytes(first)) }
    }

    /// How sure its class is, in words. A medium gives it for all findings or for none.
    fn confidence(&self, _finding: usize) -> Option<&'static str> {
        None
    }

    /// A counter of the sectors that lie under findings of `class`.
    fn sector_counter(&self, class: Class) -> SectorCounter<'_>;

    /// Whether any finding has a [`repair`](Self::repair).
    fn tells_repair(&self) -> bool {
        false
    }

    /// Whether damage can be repaired from the medium alone, in words.
    fn repair(&self, _finding: usize) -> Option<&'static str> {
        None
    }

    /// The worst class of any finding.
    fn worst(&self) -> Option<Class> {
        (0..self.len()).map(|finding| self.class(finding)).max()
    }
}

/// Each item once, in the order in which they first come.
pub(crate) fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
