//! A disc's report as rows of the findings table.

use crate::Class;
use crate::gui::panes::findings::Findings;
use crate::optical::{Report, Span};
use crate::present::text::grouped;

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
        place(self.findings()[finding].span)
    }

    fn more_columns(&self) -> Vec<(&'static str, f32)> {
        let columns = [
            self.files().map(|_| ("File", 150.0)),
            (self.has_damage() && self.is_complete()).then_some(("Repair", 110.0)),
        ];
        columns.into_iter().flatten().collect()
    }

    fn more_cells(&self, finding: usize) -> Vec<String> {
        let finding = &self.findings()[finding];
        let files = self.files().map(|files| files.names_in(finding.span));
        files.into_iter().chain(finding.repair.map(|repair| repair.name().to_owned())).collect()
    }

    fn reason(&self, finding: usize) -> String {
        self.findings()[finding].reason.to_string()
    }
}

pub fn place(span: Span) -> String {
    if span.len() > 1 { format!("LBA {span} ({})", grouped(span.len())) } else { format!("LBA {span}") }
}
