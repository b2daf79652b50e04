//! A floppy's report as rows of the findings table.

use crate::Class;
use crate::floppy::Report;
use crate::gui::widgets::findings::Findings;
use crate::text::capitalised;

impl Findings for Report {
    fn count(&self) -> usize {
        self.findings().len()
    }

    fn class(&self, finding: usize) -> Class {
        self.findings()[finding].class
    }

    fn kind(&self, finding: usize) -> &'static str {
        self.findings()[finding].kind.name()
    }

    /// Each has a reason of its own, which a shared row would hide.
    fn share_place(&self, _: usize, _: usize) -> bool {
        false
    }

    fn place(&self, finding: usize) -> String {
        capitalised(&self.place_of(&self.findings()[finding]))
    }

    fn reason(&self, finding: usize) -> String {
        self.findings()[finding].reason.clone()
    }
}
