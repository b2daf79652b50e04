//! The common view of a report, from which the findings table, the Evidence pane and the text report are all made.

mod statement;
pub(crate) mod text;

use std::ops::Range;

pub(crate) use statement::{MAX_LISTED, MAX_REASONS, Statement, files_hit, with_lines};

use crate::Class;
use crate::volume::Contents;
use text::Text;

/// Counts the marked sectors among some logical bytes.
pub(crate) type SectorCounter<'a> = Box<dyn Fn(&Range<u64>) -> u32 + 'a>;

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

    /// Whether two findings of one class lie at the same place, and so share a row of a table.
    fn share_place(&self, one: usize, other: usize) -> bool;

    fn place(&self, finding: usize) -> String;

    fn reason(&self, finding: usize) -> String;

    /// The logical bytes that it concerns, if there are any.
    fn bytes(&self, finding: usize) -> Option<Range<u64>>;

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
