//! What the verifier says: its evidence, and a row for each finding.

use super::Block;
use crate::findings::{FindingRow, Findings, distinct};
use crate::present::details::Section;
use crate::present::table::Table;
use crate::present::text::grouped;
use crate::volume::Contents;
use crate::{Class, Report};

/// A browser still lays out so many of each class at once.
pub(super) const MAX_ROWS: usize = 2000;

/// The statements of a report, without their places.
pub(super) struct Evidence {
    of_protection: Vec<Section>,
    others: Vec<Section>,
}

impl Evidence {
    pub fn of(report: &Report, contents: Option<&Contents>) -> Self {
        match report {
            Report::Disc(report) => Self::stated_by(report, contents),
            Report::Floppy(report) => Self::stated_by(report, contents),
            Report::Words(report) => Self::stated_by(report, contents),
        }
    }

    fn stated_by(findings: &impl Findings, contents: Option<&Contents>) -> Self {
        let mut evidence = Self { of_protection: Vec::new(), others: Vec::new() };
        for statement in findings.statements(contents) {
            match statement.class {
                Some(Class::Protection) => evidence.of_protection.push(statement.section),
                _ => evidence.others.push(statement.section),
            }
        }
        evidence
    }

    pub fn protection(&self) -> Vec<Block<'static>> {
        if self.of_protection.is_empty() {
            let none = "None was recognised in what the image stores. The findings say what it cannot tell.";
            return vec![Block::Sentence(none.into())];
        }
        vec![Block::Facts(self.of_protection.clone())]
    }

    /// The other statements, then the findings from the worst on.
    pub fn findings(&self, findings: &dyn Findings, contents: Option<&Contents>) -> Vec<Block<'static>> {
        let mut table = Table::new(["Class", "Where", "Failed", "Repair", "Confidence", "Why"]);
        let mut left_out = Vec::new();
        for class in Class::ALL {
            let of_class: Vec<_> = (0..findings.len()).filter(|finding| findings.class(*finding) == class).collect();
            let mut rows = of_class.chunk_by(|one, next| findings.share_place(*one, *next));
            for members in rows.by_ref().take(MAX_ROWS) {
                table.push(Some(class), cells(findings, members, contents));
            }
            left_out.extend(left_out_sentence(class, rows.count()));
        }
        let mut blocks = vec![Block::Facts(self.others.clone())];
        blocks.append(&mut left_out);
        if table.rows.is_empty() {
            blocks.push(Block::Sentence("No check failed.".into()));
        } else {
            blocks.push(Block::Table(table.without_empty_columns()));
        }
        blocks
    }
}

/// `members` share a row, and are at least one.
fn cells(findings: &dyn Findings, members: &[usize], contents: Option<&Contents>) -> Vec<String> {
    let first = members[0];
    let FindingRow { place, mut reason, bytes } = findings.row(members);
    if let Some(hit) = contents.filter(|_| !bytes.is_empty()).and_then(|contents| contents.hit_in_words(&bytes)) {
        reason += &format!("; {hit}");
    }
    vec![
        findings.class(first).title().to_owned(),
        place,
        distinct(members.iter().map(|finding| findings.kind(*finding))).join(", "),
        findings.repair(first).unwrap_or_default().to_owned(),
        findings.confidence(first).unwrap_or_default().to_owned(),
        reason,
    ]
}

fn left_out_sentence(class: Class, rows: usize) -> Option<Block<'static>> {
    let shown = grouped(MAX_ROWS as u64);
    let all = grouped((MAX_ROWS + rows) as u64);
    let sentence = format!("{}: the first {shown} of {all} rows are listed. CSV and JSON have all.", class.title());
    (rows > 0).then_some(Block::Sentence(sentence))
}
