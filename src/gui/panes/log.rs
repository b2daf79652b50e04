//! What the reader saw and decided.

use egui::Ui;

use crate::Class;
use crate::gui::widgets::layout;
use crate::gui::widgets::rows::{REST, Row, Rows};
use crate::present::text::printable;

#[derive(Default)]
pub struct LogPane {
    rows: Rows,
    current: Option<u64>,
}

impl LogPane {
    pub fn show(&mut self, ui: &mut Ui, lines: &[String], warnings: &[String]) {
        if lines.is_empty() {
            return layout::message(
                ui,
                "Nothing was read",
                "This image was built in memory, so it has no log.",
                |_| {},
            );
        }
        layout::footer(ui, "log", |ui| self.show_footer(ui, lines));
        ui.add_space(6.0);
        let fill = |row: &mut Row| fill_row(row, &lines[row.index as usize], warnings);
        let response = self.rows.show(ui, "Log lines", lines.len() as u64, self.current, fill);
        self.current = response.chosen.or(self.current);
    }

    fn show_footer(&self, ui: &mut Ui, lines: &[String]) {
        // The whole of the chosen line, which the list may cut off.
        if let Some(line) = self.current.and_then(|row| lines.get(row as usize)) {
            ui.label(printable(line));
        }
        if ui.button("Copy the log").clicked() {
            ui.copy_text(lines.iter().map(|line| printable(line) + "\n").collect());
        }
    }
}

fn fill_row(row: &mut Row, line: &str, warnings: &[String]) {
    if warnings.iter().any(|warning| line.ends_with(warning)) {
        row.marked(REST, Class::Note, line);
    } else {
        row.text(REST, line);
    }
}
