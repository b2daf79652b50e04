//! The notes on the medium, and on each part around the selection.

use egui::{TextEdit, Ui};

use super::fields::{self, MEDIUM, REST};
use super::form::Problem;
use super::{Change, Form};
use crate::base::notes::PartKey;
use crate::{Image, Note};

/// A part of an image that can have notes.
#[derive(Clone)]
pub struct NotePlace {
    pub name: String,
    /// As [`Image::notes_at`] takes it.
    pub path: Vec<PartKey>,
}

impl NotePlace {
    pub fn new(name: impl Into<String>, path: &[PartKey]) -> Self {
        Self { name: name.into(), path: path.to_vec() }
    }
}

pub(crate) struct Notes {
    places: Vec<(NotePlace, Vec<Note>)>,
    current: usize,
}

impl Notes {
    pub fn new(image: &Image, places: Vec<NotePlace>) -> Self {
        let with_notes = |place: NotePlace| {
            let notes = image.notes_at(&place.path);
            (place, notes)
        };
        Self { current: places.len().saturating_sub(1), places: places.into_iter().map(with_notes).collect() }
    }
}

impl Form for Notes {
    fn title(&self) -> String {
        "Notes".into()
    }

    fn show(&mut self, ui: &mut Ui) {
        fields::row(ui, "On", |ui, _| {
            for (position, (place, notes)) in self.places.iter().enumerate() {
                let name = match written(notes).len() {
                    0 => place.name.clone(),
                    count => format!("{} ({count})", place.name),
                };
                ui.radio_value(&mut self.current, position, name);
            }
        });
        let Some((_, notes)) = self.places.get_mut(self.current) else { return };
        if notes.is_empty() {
            notes.push(Note::default());
        }
        let mut position = 0;
        notes.retain_mut(|note| {
            position += 1;
            ui.push_id((self.current, position), |ui| show_note(ui, note)).inner
        });
        ui.separator();
        ui.horizontal(|ui| {
            if ui.button("Add another note").clicked() {
                notes.push(Note::default());
            }
            ui.weak("Only an archive (.ssx) keeps notes.");
        });
    }

    fn outcome(&self, image: &Image) -> Result<Option<Image>, Problem> {
        let drafts = self.places.iter().map(|(place, notes)| (&place.path, written(notes)));
        let changed = drafts.filter(|(path, notes)| *notes != written(&image.notes_at(path)));
        Ok(changed.fold(None, |so_far: Option<Image>, (path, notes)| {
            Some(so_far.as_ref().unwrap_or(image).with_notes_at(path, &notes))
        }))
    }

    fn change(&self) -> Change {
        Change::Notes
    }
}

fn written(notes: &[Note]) -> Vec<Note> {
    notes.iter().filter(|note| **note != Note::default()).cloned().collect()
}

/// False when it is to be removed.
fn show_note(ui: &mut Ui, note: &mut Note) -> bool {
    ui.separator();
    fields::text(ui, "Label", &mut note.label, REST, "");
    fields::lines(ui, "Remarks", TextEdit::multiline(&mut note.text));
    fields::row(ui, "Author", |ui, author| {
        fields::input(ui, author, &mut note.author, MEDIUM);
        let date = ui.weak("Date").id;
        ui.add(TextEdit::singleline(&mut note.date).hint_text("YYYY-MM-DD").desired_width(96.0).margin(fields::MARGIN))
            .labelled_by(date);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| !ui.button("Remove note").clicked()).inner
    })
}
