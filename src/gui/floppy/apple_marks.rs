//! The dialog in which the marks around Apple II fields are edited.

use std::task::Poll;

use egui::{Context, Grid, TextEdit};

use super::scene::Scene;
use crate::floppy::{AppleMarks, Encoding};
use crate::gui::widgets::dialog;
use crate::present::text::{capitalised, hex};

pub struct MarksDialog {
    standard: AppleMarks,
    texts: [String; 4],
}

impl MarksDialog {
    /// Starts from the marks that were given before, or else from those found on the selected track.
    pub fn new(scene: &Scene) -> Self {
        let standard = AppleMarks::standard(scene.disk.survey().encoding.unwrap_or(Encoding::Apple6And2));
        let found = scene.decoded().and_then(|decoded| decoded.dialects.iter().find_map(|dialect| dialect.marks));
        Self { standard, texts: texts_of(scene.disk.apple_marks().or(found).unwrap_or(standard)) }
    }

    /// Answers with the marks to look for beside the standard ones, if any.
    pub fn show(&mut self, ctx: &Context) -> Poll<Option<Option<AppleMarks>>> {
        dialog::show(ctx, "Apple II marks", |ui| {
            ui.weak("Sectors are sought under these nibbles, as well as under the standard ones and any that the tracks give away.");
            ui.add_space(6.0);
            Grid::new("marks").show(ui, |ui| {
                for ((name, standard), text) in self.standard.named().into_iter().zip(&mut self.texts) {
                    let label = ui.label(capitalised(name)).id;
                    let field = TextEdit::singleline(text).font(egui::TextStyle::Monospace);
                    ui.add_sized([110.0, 22.0], field).labelled_by(label);
                    ui.weak(format!("usually {}", hex(standard)));
                    ui.end_row();
                }
            });
            if ui.button("Use the standard marks").clicked() {
                self.texts = texts_of(self.standard);
            }
            let marks = self.marks();
            let answer = dialog::buttons(ui, "Decode again", marks.as_ref().err().map(String::as_str));
            answer.map(|answer| answer.and(marks.ok()).map(|marks| Some(marks).filter(|marks| *marks != self.standard)))
        })
    }

    fn marks(&self) -> Result<AppleMarks, String> {
        for ((name, standard), text) in self.standard.named().into_iter().zip(&self.texts) {
            let digits: String = text.split_whitespace().collect();
            if digits.len() != 2 * standard.len() || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
                return Err(format!("{}: {} hex nibbles", capitalised(name), standard.len()));
            }
        }
        self.texts.join(",").parse().map_err(|cause: String| capitalised(&cause))
    }
}

fn texts_of(marks: AppleMarks) -> [String; 4] {
    marks.named().map(|(_, nibbles)| hex(nibbles))
}
