//! A disc's report as rows of the findings table.

use crate::Class;
use crate::gui::widgets::findings::Findings;
use crate::optical::Report;
use crate::text::grouped;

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

    fn share_place(&self, one: usize, other: usize) -> bool {
        self.findings()[one].span == self.findings()[other].span
    }

    fn place(&self, finding: usize) -> String {
        match self.findings()[finding].span {
            span if span.len() > 1 => format!("LBA {span} ({})", grouped(span.len())),
            span => format!("LBA {span}"),
        }
    }

    fn reason(&self, finding: usize) -> String {
        self.findings()[finding].reason.to_string()
    }
}
