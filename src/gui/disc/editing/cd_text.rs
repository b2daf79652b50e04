//! CD-TEXT in the form of a session or a track.

use egui::Ui;

use crate::gui::workbench::editor::fields::{self, MEDIUM, SHORT};
use crate::gui::workbench::editor::form::Problem;
use crate::optical::{Language, TextField};

#[derive(Clone)]
pub(super) struct CdText {
    /// Each with its code as it is typed.
    languages: Vec<(String, Language)>,
    current: usize,
}

impl PartialEq for CdText {
    fn eq(&self, other: &Self) -> bool {
        self.languages == other.languages
    }
}

impl CdText {
    pub fn of(languages: &[Language]) -> Self {
        Self {
            languages: languages.iter().map(|language| (language.code.to_string(), language.clone())).collect(),
            current: 0,
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        fields::heading(ui, "CD-TEXT");
        ui.horizontal_wrapped(|ui| {
            for position in (0..self.languages.len()).filter(|_| self.languages.len() > 1) {
                ui.radio_value(&mut self.current, position, name_of(&self.languages[position].0).unwrap_or("Unnamed"));
            }
            if ui.button("Add a language").clicked() {
                let code = if self.languages.is_empty() { Language::ENGLISH.to_string() } else { String::new() };
                self.current = self.languages.len();
                self.languages.push((code, Language::new(Language::ENGLISH)));
            }
            if !self.languages.is_empty() && ui.button("Remove this language").clicked() {
                self.languages.remove(self.current);
                self.current = self.current.saturating_sub(1);
            }
        });
        let Some((code, language)) = self.languages.get_mut(self.current) else { return };
        let hint = name_of(code).unwrap_or("8 German, 9 English, 10 Spanish, 15 French, 21 Italian, 105 Japanese");
        fields::text(ui, "Language code", code, SHORT, hint);
        for pair in TextField::ALL.chunks(2) {
            ui.horizontal(|ui| {
                for (field, ..) in pair {
                    show_field(ui, *field, language);
                }
            });
        }
    }

    pub fn languages(&self) -> Result<Vec<Language>, Problem> {
        let coded = |(code, language): &(String, Language)| {
            Ok(Language { code: fields::number("Language code", code)?, ..language.clone() })
        };
        self.languages.iter().map(coded).collect()
    }
}

fn name_of(code: &str) -> Option<&'static str> {
    Language::new(code.trim().parse().ok()?).name()
}

fn show_field(ui: &mut Ui, field: TextField, language: &mut Language) {
    let name = if field == TextField::ClosedInfo { "Closed info" } else { field.name() };
    let label = fields::label(ui, name);
    let mut text = language.fields.get(&field).cloned().unwrap_or_default();
    if fields::input(ui, label, &mut text, MEDIUM).changed() {
        language.fields.remove(&field);
        if !text.is_empty() {
            language.fields.insert(field, text);
        }
    }
}
