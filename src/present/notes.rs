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
    pub fn describe(&self) -> Vec<Section> {
        self.notes().into_iter().map(Note::describe).collect()
    }
}
