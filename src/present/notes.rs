//! Notes as tables of details.

use super::details::Section;
use crate::base::notes::{Annex, Note};

impl Note {
    pub(crate) fn describe(self) -> Section {
        let mut section = Section::new("Note");
        for (name, value) in [("Label", self.label), ("Author", self.author), ("Date", self.date)] {
            if !value.is_empty() {
                section = section.row(name, value);
            }
        }
        for (number, line) in self.text.lines().enumerate() {
            section = section.row(if number == 0 { "Remarks" } else { "" }, line);
        }
        section
    }
}

impl Annex {
    /// The start of the first note, for a tooltip.
    pub fn gist(&self) -> Option<String> {
        const MAX_LETTERS: usize = 120;
        let note = self.notes().into_iter().next()?;
        let words = if note.text.is_empty() { &note.label } else { &note.text };
        Some(words.lines().next().unwrap_or_default().chars().take(MAX_LETTERS).collect())
    }

    pub fn describe(&self) -> Vec<Section> {
        self.notes().into_iter().map(Note::describe).collect()
    }
}
