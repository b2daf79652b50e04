//! The Sectors pane: a track's sectors as a table, in their order from the index.

mod columns;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use egui::{Button, Color32, Rect, Ui};

use super::Request;
use super::scene::{Part, Scene, Selection};
use super::track::{Aim, Timeline, show_revolutions, show_track_name, timeline_or_wait};
use crate::Class;
use crate::floppy::{Content, Span};
use crate::gui::app::commands::AppCommand;
use crate::gui::widgets::layout;
use crate::gui::widgets::radix::Radix;
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::gui::widgets::style::{Palette, body_font, mono_font, small_font};
use crate::present::palette::Ink;
use crate::present::text::listed;
use columns::{Column, Table};

const COLUMN_GAP: f32 = 10.0;
/// A row writes nothing in a narrower cell.
const MIN_COLUMN: f32 = 25.0;
/// The insets of a row, and its scroll bar.
const ROW_MARGINS: f32 = 36.0;
const MIN_BAR: f32 = 44.0;
const MAX_BAR: f32 = 320.0;

#[derive(Default)]
pub struct SectorTable {
    rows: Rows,
    made: Option<Made>,
}

/// A table, with what it was made for.
struct Made {
    timeline: Arc<Timeline>,
    revision: u64,
    radix: Radix,
    table: Table,
    /// Of its columns.
    widths: Vec<f32>,
}

impl Made {
    fn new(ui: &Ui, scene: &Scene, timeline: &Arc<Timeline>) -> Self {
        let radix = Radix::of(ui);
        let table = Table::new(scene, timeline, radix);
        let widths = table.columns.iter().map(|column| width_of(ui, column)).collect();
        Self { timeline: timeline.clone(), revision: scene.revision, radix, table, widths }
    }

    fn is_for(&self, ui: &Ui, scene: &Scene, timeline: &Arc<Timeline>) -> bool {
        Arc::ptr_eq(&self.timeline, timeline) && self.revision == scene.revision && self.radix == Radix::of(ui)
    }

    /// The width that is left for drawing where each sector lies, or 0.
    fn bar_width(&self, room: f32) -> f32 {
        let left = room - ROW_MARGINS - self.widths.iter().sum::<f32>();
        let has_places = self.table.placements.iter().any(|placement| placement.span.is_some());
        if has_places && left >= MIN_BAR { left.min(MAX_BAR) } else { 0.0 }
    }

    fn fill(&self, row: &mut Row, bar: f32) {
        let index = row.index as usize;
        let room = row.take(bar);
        if let Some(span) = self.table.placements[index].span.filter(|_| bar > 0.0) {
            paint_bar(row, room.with_max_x(room.right() - COLUMN_GAP), span);
        }
        for (column, width) in self.table.columns.iter().zip(&self.widths) {
            let cell = &column.cells[index];
            row.cell(*width, &cell.text, column.font(), row.ui.tone(cell.tone));
        }
    }
}

impl Column {
    fn font(&self) -> egui::FontId {
        if self.is_prose { body_font() } else { mono_font() }
    }
}

impl SectorTable {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        let timeline = timeline_or_wait(ui, scene)?;
        let in_toolbar = layout::padded(ui, |ui| ui.horizontal(|ui| show_toolbar(ui, scene, timeline)).inner);
        let count = timeline.decoded.sectors.len();
        if count == 0 {
            layout::message(ui, "No sectors", "The Nibbles pane shows what this track holds.", |_| {});
            return in_toolbar;
        }
        self.made.take_if(|made| !made.is_for(ui, scene, timeline));
        let made = self.made.get_or_insert_with(|| Made::new(ui, scene, timeline));
        let selected = scene.selection.sector().filter(|_| scene.selection.track == timeline.track);
        layout::footer(ui, "sector notes", |ui| show_notes(ui, scene, made, selected));

        let bar = made.bar_width(ui.available_width());
        let titles = made.table.columns.iter().map(|column| column.title.as_str()).zip(made.widths.iter().copied());
        let mut headings = vec![(if bar > 0.0 { "Place" } else { "" }, bar)];
        headings.extend(titles.chain([("", REST)]));
        rows::headings(ui, &headings);
        let current = selected.map(|sector| sector as u64);
        let response = self.rows.show(ui, "Sectors of the track", count as u64, current, |row| made.fill(row, bar));
        let selection = |row: u64| Selection::new(timeline.track, Part::Sector(row as usize));
        let chosen = response.chosen.map(|row| Request::Select(selection(row), Aim::Selection));
        response.opened.map(selection).map(Request::Open).or(chosen).or(in_toolbar)
    }
}

fn show_toolbar(ui: &mut Ui, scene: &Scene, timeline: &Timeline) -> Option<Request> {
    show_track_name(ui, scene, timeline);
    let mut request = show_revolutions(ui, timeline);
    ui.weak("Numbers");
    for (radix, name) in [(Radix::Decimal, "Decimal"), (Radix::Hex, "Hex")] {
        let is_current = radix == Radix::of(ui);
        if ui.add(Button::selectable(is_current, name)).clicked() && !is_current {
            request = Some(Request::Command(AppCommand::HexNumbers.into()));
        }
    }
    request
}

/// All that lies inside the `selected` sector, which its cell may have no room for, and what the columns rest on.
fn show_notes(ui: &mut Ui, scene: &Scene, made: &Made, selected: Option<usize>) {
    let timeline = &made.timeline;
    if let Some(overlap) = selected.and_then(|sector| made.table.overlap_in_words(timeline, sector, made.radix)) {
        ui.label(overlap);
    }
    let note = if let Content::Sectors(_) = scene.disk.tracks()[timeline.track].content {
        let unread = &scene.disk.parts().passed_over;
        let also = format!(" Not read from this file: {}.", listed(unread, 4));
        format!(
            "The image gives this track as sectors, without gaps or checksums, so none are shown. An overlap is known \
             only where a sector's data holds an address field.{}",
            if unread.is_empty() { "" } else { &also }
        )
    } else {
        let has_bytes = timeline.decoded.sectors[0].encoding.codec().gap_cells.is_some();
        format!(
            "Gap 2 leads from the address checksum to the data mark, and gap 3 on to the next address mark. Both count \
             {} with sync; below 0 is an overlap. Checksums are in hex.",
            if has_bytes { "bytes" } else { "nibbles" }
        )
    };
    ui.label(egui::RichText::new(note).small().weak());
}

fn width_of(ui: &Ui, column: &Column) -> f32 {
    let width = |text: &str, font| ui.painter().layout_no_wrap(text.to_owned(), font, Color32::WHITE).size().x;
    let cells = column.cells.iter().map(|cell| width(&cell.text, column.font()));
    let widest = cells.fold(width(&column.title, small_font()), f32::max);
    MIN_COLUMN.max(widest.ceil() + COLUMN_GAP)
}

/// The turn from left to right, with the part that a sector covers. What runs past the index comes in at the left.
fn paint_bar(row: &Row, room: Rect, span: Span) {
    let ui = row.ui;
    let room = room.shrink2(egui::vec2(0.0, 6.0));
    row.painter().rect_filled(room, 0, ui.ink(Ink::Absent));
    let x = |turns: f32| room.left() + turns.clamp(0.0, 1.0) * room.width();
    let part = |from: f32, to: f32| Rect::from_x_y_ranges(x(from)..=x(to).max(x(from) + 1.0), room.y_range());
    if span.end() > 1.0 {
        row.painter().rect_filled(part(0.0, span.end() - 1.0), 0, ui.tint(Ink::Header, 0.5));
    }
    row.painter().rect_filled(part(span.start, span.end()), 0, ui.ink(Ink::Header));
}

/// The class in which a sector's faults are shown.
fn class_of(scene: &Scene, track: usize, sector: usize) -> Class {
    scene.report.as_ref().and_then(|report| report.class_of_sector(track, sector)).unwrap_or(Class::Note)
}
