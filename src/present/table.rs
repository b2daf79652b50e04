//! Rows under headings, for a saved report.

use std::fmt;

use super::text::printable;
use crate::Class;

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub headings: Vec<&'static str>,
    pub rows: Vec<TableRow>,
}

#[derive(Clone, Debug)]
pub(crate) struct TableRow {
    /// One for each heading.
    pub cells: Vec<String>,
    /// That of the findings which the row stands for.
    pub class: Option<Class>,
}

impl Table {
    pub fn new(headings: impl IntoIterator<Item = &'static str>) -> Self {
        Self { headings: headings.into_iter().collect(), rows: Vec::new() }
    }

    pub fn push(&mut self, class: Option<Class>, cells: impl IntoIterator<Item = String>) {
        let cells = cells.into_iter().map(|cell| printable(&cell).into_owned()).collect();
        self.rows.push(TableRow { cells, class });
    }

    pub fn without_empty_columns(mut self) -> Self {
        for column in (0..self.headings.len()).rev() {
            if self.rows.iter().all(|row| row.cells[column].is_empty()) {
                self.headings.remove(column);
                for row in &mut self.rows {
                    row.cells.remove(column);
                }
            }
        }
        self
    }

    fn width_of(&self, column: usize) -> usize {
        /// One long cell must not push every row of its column off the screen.
        const MAX_WIDTH: usize = 48;
        let widths = self.rows.iter().map(|row| row.cells[column].chars().count());
        widths.fold(self.headings[column].len(), usize::max).min(MAX_WIDTH)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths: Vec<_> = (0..self.headings.len()).map(|column| self.width_of(column)).collect();
        writeln!(f, "{}", aligned(&self.headings, &widths))?;
        for row in &self.rows {
            writeln!(f, "{}", aligned(&row.cells, &widths))?;
        }
        Ok(())
    }
}

fn aligned(cells: &[impl fmt::Display], widths: &[usize]) -> String {
    let padded: Vec<_> = cells.iter().zip(widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
    padded.join("  ").trim_end().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_and_empty_ones_go() {
        let mut table = Table::new(["Track", "ISRC", "Title"]);
        table.push(None, ["1", "", "A\nB"].map(String::from));
        table.push(None, ["Lead-out", "", ""].map(String::from));
        assert_eq!(table.without_empty_columns().to_string(), "Track     Title\n1         A\\nB\nLead-out\n");
    }
}
