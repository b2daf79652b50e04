//! What the reader saw and decided.

use egui::Ui;

use crate::Class;
use crate::gui::widgets::layout;
use crate::gui::widgets::rows::{REST, Rows};
use crate::present::text::printable;

#[derive(Default)]
pub struct LogPane {
    rows: Rows,
    current: Option<u64>,
}

impl LogPane {
    pub fn show(&mut self, ui: &mut Ui, lines: &[String]) {
        if lines.is_empty() {
            return layout::message(
                ui,
                "Nothing was read",
                "This image was built in memory, so it has no log.",
                |_| {},
            );
        }
        layout::footer(ui, "log", |ui| {
            // The whole of the chosen line, which the list may cut off.
            self.current.and_then(|row| lines.get(row as usize)).map(|line| ui.label(printable(line)));
            if ui.button("Copy the log").clicked() {
                ui.copy_text(lines.iter().map(|line| printable(line) + "\n").collect());
            }
        });
        ui.add_space(6.0);
        let response =
            self.rows.show(ui, "Log lines", lines.len() as u64, self.current, |row| match &lines[row.index as usize] {
                line if line.starts_with("Warning") => row.marked(REST, Class::Note, line),
                line => row.text(REST, line),
            });
        self.current = response.chosen.or(self.current);
    }
}
