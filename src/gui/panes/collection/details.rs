//! Below the table: what its cells have no room for, of the selected image.

use egui::{Label, RichText, Sides, Ui};

use crate::gui::widgets::{layout, marks};
use crate::image::table::{Row, Table};
use crate::present::text::{capitalised, listed, printable};

/// That of three lines, so that the table keeps its size whatever is selected.
const HEIGHT: f32 = 66.0;
const MAX_NAMED_DUPLICATES: usize = 4;

/// True when the image is to be opened.
pub(super) fn show(ui: &mut Ui, table: &Table, selected: Option<usize>) -> bool {
    layout::footer(ui, "collection details", |ui| {
        ui.set_min_height(HEIGHT);
        let Some(position) = selected else {
            ui.weak("Select an image to read its verdict. A double click or Enter opens it.");
            return false;
        };
        let row = &table.rows[position];
        let sides = Sides::new().shrink_left().truncate();
        let is_opened = sides.show(ui, |ui| show_verdict(ui, row), |ui| ui.button("Open").clicked()).1;
        for line in [about_the_medium(row), about_its_kin(table, position)] {
            ui.add(Label::new(RichText::new(printable(&line)).weak()).truncate());
        }
        is_opened
    })
}

fn show_verdict(ui: &mut Ui, row: &Row) {
    let Some(condition) = row.entry.condition() else {
        ui.weak("Not verified yet");
        return;
    };
    marks::badge(ui, condition);
    ui.label(RichText::new(printable(&capitalised(row.entry.sentence()))).size(14.5));
}

fn about_the_medium(row: &Row) -> String {
    let mut phrases = vec![row.entry.name.clone()];
    if let Some(facts) = row.entry.facts() {
        phrases.push(facts.headline.clone());
        phrases.extend(facts.warnings.first().map(|warning| format!("Warning: {warning}")));
    }
    phrases.join("  ·  ")
}

/// The game that it is like, and the images that hold the same.
fn about_its_kin(table: &Table, position: usize) -> String {
    let row = &table.rows[position];
    let mut phrases = Vec::from_iter(row.answer.as_ref().map(|answer| answer.in_words()));
    if row.duplicate_group.is_some() {
        let names = table.duplicates_of(position).map(|entry| &entry.name);
        phrases.push(format!("Holds the same as {}", listed(names, MAX_NAMED_DUPLICATES)));
    }
    phrases.join("  ·  ")
}
