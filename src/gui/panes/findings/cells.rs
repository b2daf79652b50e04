//! What a row of the table says, on the screen and in the clipboard.

use super::Listing;
use crate::Class;
use crate::findings::{FindingRow, Findings, distinct};
use crate::gui::panes::owner_names;
use crate::present::text::printable;
use crate::volume::Contents;

/// The stretches of a row whose files are looked up: more names than its cell has room for.
const MAX_STRETCHES: usize = 8;

/// A cell is `None` where the table has no such column.
pub(super) struct Cells {
    pub class: Class,
    pub place: String,
    pub kinds: String,
    pub files: Option<String>,
    pub repair: Option<&'static str>,
    pub reason: String,
    pub confidence: Option<&'static str>,
}

impl Cells {
    pub fn of(row: usize, listing: &Listing, findings: &dyn Findings, contents: Option<&Contents>) -> Self {
        let members: Vec<_> = listing.findings_in(row).collect();
        let first = members[0];
        let FindingRow { place, reason, bytes } = findings.row(&members);
        let files_in = |contents| {
            let names = bytes.iter().take(MAX_STRETCHES).map(|bytes| owner_names(contents, bytes));
            distinct(names.filter(|names| !names.is_empty())).join(", ")
        };
        Self {
            class: findings.class(first),
            place,
            kinds: distinct(members.iter().map(|finding| findings.kind(*finding))).join(", "),
            files: with_files(contents).map(files_in),
            repair: findings.tells_repair().then(|| findings.repair(first).unwrap_or_default()),
            reason,
            confidence: findings.confidence(first),
        }
    }

    /// A line with tabs between the cells, which a spreadsheet takes as columns.
    pub fn line(&self) -> String {
        let mut cells = vec![self.class.title(), &self.place, &self.kinds];
        cells.extend(self.files.as_deref());
        cells.extend(self.repair);
        cells.push(&self.reason);
        cells.extend(self.confidence);
        cells.into_iter().map(printable).collect::<Vec<_>>().join("\t") + "\n"
    }
}

pub(super) fn with_files(contents: Option<&Contents>) -> Option<&Contents> {
    contents.filter(|contents| contents.main().is_some())
}
