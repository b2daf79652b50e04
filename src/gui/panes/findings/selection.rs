//! The selected rows of the table.

use std::collections::BTreeSet;

#[derive(Default)]
pub(super) struct Selection {
    pub rows: BTreeSet<usize>,
    /// The row that the keys move from, and that the medium's selection lies on. It need not be selected.
    pub cursor: Option<usize>,
    /// Where a range starts.
    anchor: Option<usize>,
}

impl Selection {
    /// That row alone, or none.
    pub fn of(row: Option<usize>) -> Self {
        Self { rows: row.into_iter().collect(), cursor: row, anchor: row }
    }

    pub fn extend_to(&mut self, row: usize) {
        let anchor = *self.anchor.get_or_insert(row);
        self.rows = (anchor.min(row)..=anchor.max(row)).collect();
        self.cursor = Some(row);
    }

    pub fn toggle(&mut self, row: usize) {
        if !self.rows.remove(&row) {
            self.rows.insert(row);
        }
        self.cursor = Some(row);
        self.anchor = Some(row);
    }

    /// Whether anything but the cursor's row alone is selected.
    pub fn differs_from_cursor(&self) -> bool {
        !self.rows.iter().eq(&self.cursor)
    }
}
