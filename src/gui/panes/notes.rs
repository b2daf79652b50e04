//! The Notes pane: every note on the medium and its parts.

use egui::Ui;

use super::{Request, Target};
use crate::base::notes::PartKey;
use crate::gui::app::commands::EditorCommand;
use crate::gui::widgets::layout;
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::gui::workbench::editor::NotePlace;
use crate::present::text::counted;
use crate::{Image, Note};

const PLACE_WIDTH: f32 = 170.0;
const AUTHOR_WIDTH: f32 = 150.0;
/// More than the widest row shows.
const MAX_LISTED_LETTERS: usize = 400;

#[derive(Default)]
pub struct NotesPane {
    notes: Vec<ListedNote>,
    rows: Rows,
    current: Option<usize>,
}

struct ListedNote {
    place: NotePlace,
    /// The author and the date.
    signature: String,
    /// The label and the remarks, on one line.
    text: String,
}

impl ListedNote {
    fn new(place: NotePlace, note: &Note) -> Self {
        let words = filled(&note.label, &note.text, ": ");
        let text = words.lines().collect::<Vec<_>>().join(" · ").chars().take(MAX_LISTED_LETTERS).collect();
        Self { place, signature: filled(&note.author, &note.date, ", "), text }
    }
}

/// Those of the two that are not empty.
fn filled(first: &str, second: &str, separator: &str) -> String {
    [first, second].into_iter().filter(|field| !field.is_empty()).collect::<Vec<_>>().join(separator)
}

impl NotesPane {
    /// Lists the notes that `image` has at `places`.
    pub fn list(&mut self, image: &Image, places: Vec<NotePlace>) {
        self.notes.clear();
        self.current = None;
        for place in places {
            self.notes.extend(image.notes_at(&place.path).iter().map(|note| ListedNote::new(place.clone(), note)));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.notes.is_empty()
    }

    /// Marks a note on the selected part.
    pub fn follow(&mut self, selected: &[PartKey]) {
        let is_on_it = |row: &usize| self.notes[*row].place.path == selected;
        self.current = self.current.filter(is_on_it).or_else(|| (0..self.notes.len()).find(is_on_it));
    }

    pub fn show(&mut self, ui: &mut Ui) -> Option<Request> {
        let mut is_asked = false;
        if self.notes.is_empty() {
            let explanation = "A note can be on the whole medium or on any part of it. An archive (.ssx) keeps them.";
            layout::message(ui, "No notes", explanation, |ui| is_asked = ui.button("Write a note…").clicked());
            return is_asked.then_some(Request::command(EditorCommand::Notes));
        }
        let count = |ui: &mut Ui| ui.weak(counted(self.notes.len(), "note"));
        let button = |ui: &mut Ui| ui.button("Write on the selection…").clicked();
        (_, is_asked) = layout::footer(ui, "notes", |ui| egui::Sides::new().show(ui, count, button));
        rows::headings(ui, &[("Where", PLACE_WIDTH), ("By", AUTHOR_WIDTH), ("Note", REST)]);
        let fill = |row: &mut Row| fill_row(row, &self.notes[row.index as usize]);
        let current = self.current.map(|row| row as u64);
        let response = self.rows.show(ui, "All notes", self.notes.len() as u64, current, fill);
        self.current = response.chosen.map(|row| row as usize).or(self.current);
        let in_list = Request::of_rows(&response, |row| Target::Part(self.notes[row].place.path.clone()));
        in_list.or(is_asked.then_some(Request::command(EditorCommand::Notes)))
    }
}

fn fill_row(row: &mut Row, note: &ListedNote) {
    row.text(PLACE_WIDTH, &note.place.name);
    row.faint(AUTHOR_WIDTH, &note.signature);
    row.text(REST, &note.text);
}
