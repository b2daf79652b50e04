//! Drawing one row of the hex view.

use std::fmt::Write;
use std::ops::Range;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, Painter, Rect, StrokeKind, TextFormat, Ui, pos2, vec2};

use super::{Block, ByteAt, ByteRange, Cell, Column, FIELD_INK, NARROW_ROW};
use crate::gui::widgets::marks;
use crate::gui::widgets::style::{Palette, mono_font, mono_width, small_font};
use crate::present::palette::Ink;
use crate::present::text::printable;

const INSET: f32 = 12.0;
/// The letters before the first byte: the offset and a gap.
const OFFSET_LETTERS: usize = 6;
const MARGIN_FOR_LABELS: f32 = 110.0;
const LABEL_GAP: f32 = 7.0;
/// Less room than this holds no word.
const MIN_LABEL_WIDTH: f32 = 24.0;

/// Where the columns lie. Everything is counted in letters of the fixed-width font.
pub struct Columns {
    /// The bytes in a row.
    pub width: usize,
    left: f32,
    letter: f32,
}

impl Columns {
    pub fn fitting(ui: &Ui, rect: Rect) -> Self {
        let letter = mono_width(ui);
        let wide = Self { width: 32, left: rect.left() + INSET, letter };
        if wide.text_x(32) + MARGIN_FOR_LABELS < rect.right() { wide } else { Self { width: NARROW_ROW, ..wide } }
    }

    /// With a wider gap after every eight bytes.
    fn hex_x(&self, column: usize) -> f32 {
        self.left + (OFFSET_LETTERS + 3 * column + column / 8) as f32 * self.letter
    }

    fn text_x(&self, column: usize) -> f32 {
        self.hex_x(self.width) + column as f32 * self.letter
    }

    pub fn column_at(&self, x: f32) -> Column {
        if x >= self.text_x(0) - self.letter { Column::Text } else { Column::Hex }
    }

    /// The column under `x`, or as an error the nearest one.
    pub fn byte_at(&self, x: f32) -> Result<usize, usize> {
        let column = match self.column_at(x) {
            Column::Text => ((x - self.text_x(0)) / self.letter) as usize,
            Column::Hex => (1..self.width).take_while(|column| self.hex_x(*column) - self.letter / 2.0 <= x).count(),
        };
        let is_on_bytes = (self.hex_x(0) - self.letter..self.text_x(self.width)).contains(&x);
        if is_on_bytes { Ok(column) } else { Err(column.min(self.width - 1)) }
    }
}

pub struct Line<'a> {
    pub block: &'a Block,
    /// One for each cell of the block.
    pub glyphs: &'a [char],
    pub index: u64,
    pub bytes: Range<usize>,
    pub has_text: bool,
    pub selection: ByteRange,
    /// The one in which the cursor is bold.
    pub column: Column,
}

impl Line<'_> {
    pub fn paint(&self, ui: &Ui, painter: &Painter, rect: Rect, columns: &Columns) {
        let cells = self.block.cells.get(self.bytes.start..self.bytes.end.min(self.block.cells.len()));
        let Some(cells) = cells.filter(|cells| !cells.is_empty()) else { return };
        let areas = |run: Range<usize>| {
            let half = columns.letter / 2.0;
            let hex = columns.hex_x(run.start) - half..=columns.hex_x(run.end - 1) + 5.0 * half;
            let text = self.has_text.then(|| columns.text_x(run.start)..=columns.text_x(run.end));
            [Some(hex), text].into_iter().flatten().map(|across| Rect::from_x_y_ranges(across, rect.y_range()))
        };
        let place = |column: usize| ByteAt { block: self.index, byte: self.bytes.start + column };
        let mut selected = (0..cells.len()).filter(|column| self.selection.contains(place(*column)));
        let selected = selected.next().map(|first| first..selected.next_back().unwrap_or(first) + 1);
        let is_selected = |column| selected.as_ref().is_some_and(|selected| selected.contains(&column));
        for (run, cell) in runs(cells, |cell| (cell.ink, cell.is_generated)) {
            if cell.is_generated {
                for area in areas(run) {
                    marks::paint_hatching(ui, painter, area, ui.tint(cell.ink, 0.24));
                }
            } else if cell.ink != Ink::Data {
                for area in areas(run) {
                    painter.rect_filled(area, 0, ui.tint(cell.ink, 0.13));
                }
            }
        }
        for (run, _) in runs(cells, |cell| cell.field).filter(|(_, cell)| cell.field.is_some()) {
            for area in areas(run) {
                painter.rect_filled(area.shrink2(vec2(1.0, 1.0)), 3, ui.tint(FIELD_INK, 0.2));
            }
        }
        let selection_fill = ui.ink(Ink::Accent).gamma_multiply(0.3);
        for area in selected.clone().into_iter().flat_map(areas) {
            painter.rect_filled(area, 0, selection_fill);
        }
        // A finding keeps its colour under the selection, which then shows as a bar below it.
        for (run, class) in runs(cells, |cell| cell.finding).filter_map(|(run, cell)| Some((run, cell.finding?))) {
            for area in areas(run.clone()) {
                painter.rect_filled(area, 0, ui.ink(Ink::Finding(class)));
            }
            for area in run.filter(|column| is_selected(*column)).flat_map(|column| areas(column..column + 1)) {
                painter.rect_filled(area.with_min_y(area.bottom() - 2.5), 0, ui.ink(Ink::Accent));
            }
        }
        let text = painter.layout_job(self.text(ui, cells, columns.width));
        painter.galley(pos2(columns.left, rect.center().y - text.size().y / 2.0), text, Color32::WHITE);
        if self.has_text {
            self.paint_wide_glyphs(ui, painter, rect, columns, cells);
        }
        let boxes = runs(cells, |cell| cell.outline).filter_map(|(run, cell)| Some((run, cell.outline?)));
        for (run, ink) in boxes {
            for area in areas(run) {
                painter.rect_stroke(area, 2, (1.5, ui.ink(ink)), StrokeKind::Inside);
            }
        }
        if let Some(cursor) = (0..cells.len()).find(|column| place(*column) == self.selection.cursor) {
            for (area, column) in areas(cursor..cursor + 1).zip([Column::Hex, Column::Text]) {
                let is_bold = column == self.column || !self.has_text;
                let stroke = if is_bold { (1.5, ui.ink(Ink::Accent)) } else { (1.0, ui.tint(Ink::Accent, 0.5)) };
                painter.rect_stroke(area, 2, stroke, StrokeKind::Inside);
            }
        }
        let left = if self.has_text { columns.text_x(columns.width + 2) } else { columns.hex_x(cells.len()) + 6.0 };
        self.paint_labels(ui, painter, rect.with_min_x(left));
    }

    /// Letters outside ASCII may come from a font of another width, so each is put in its column by itself.
    fn paint_wide_glyphs(&self, ui: &Ui, painter: &Painter, rect: Rect, columns: &Columns, cells: &[Cell]) {
        for (column, (cell, glyph)) in cells.iter().zip(&self.glyphs[self.bytes.start..]).enumerate() {
            if !glyph.is_ascii() {
                let at = pos2(columns.text_x(column), rect.center().y);
                painter.text(at, Align2::LEFT_CENTER, glyph, mono_font(), format_of(ui, cell).color);
            }
        }
    }

    fn paint_labels(&self, ui: &Ui, painter: &Painter, mut room: Rect) {
        for label in self.block.labels.iter().filter(|label| self.bytes.contains(&label.byte)) {
            if room.width() < MIN_LABEL_WIDTH {
                return;
            }
            let color = ui.tint(label.ink, 0.9);
            let line = LayoutJob::simple_singleline(printable(&label.text).into_owned(), small_font(), color);
            let text = painter.layout_job(LayoutJob { wrap: TextWrapping::truncate_at_width(room.width()), ..line });
            let size = text.size();
            painter.galley(pos2(room.left(), room.center().y - size.y / 2.0), text, color);
            room.min.x += size.x + LABEL_GAP;
        }
    }

    fn text(&self, ui: &Ui, cells: &[Cell], width: usize) -> LayoutJob {
        let look = |cell: &Cell| (cell.ink, cell.is_generated, cell.finding, cell.value == 0);
        let mut job = LayoutJob::default();
        let mut piece = String::new();
        job.append(
            &format!("{:04X}  ", self.bytes.start),
            0.0,
            TextFormat::simple(mono_font(), ui.tint(Ink::Text, 0.55)),
        );
        for (run, cell) in runs(cells, look) {
            piece.clear();
            for column in run {
                let _ = write!(piece, "{:02X}{}", cells[column].value, if column % 8 == 7 { "  " } else { " " });
            }
            job.append(&piece, 0.0, format_of(ui, cell));
        }
        if self.has_text {
            let unused = 3 * (width - cells.len()) + width / 8 - cells.len() / 8;
            job.append(&" ".repeat(unused), 0.0, TextFormat::simple(mono_font(), Color32::TRANSPARENT));
            for (run, cell) in runs(cells, look) {
                let glyphs = self.glyphs[self.bytes.start..][run].iter();
                let text: String = glyphs.map(|glyph| if glyph.is_ascii() { *glyph } else { ' ' }).collect();
                job.append(&text, 0.0, format_of(ui, cell));
            }
        }
        job
    }
}

fn format_of(ui: &Ui, cell: &Cell) -> TextFormat {
    let format = |color| TextFormat::simple(mono_font(), color);
    match cell.finding {
        Some(_) => format(ui.ink(Ink::Ground)),
        None if cell.is_generated => TextFormat { italics: true, ..format(ui.tint(cell.ink, 0.72)) },
        // Zeros step back, so that the shape of the data shows.
        None if cell.value == 0 && cell.ink == Ink::Data => format(ui.tint(cell.ink, 0.45)),
        None => format(ui.ink(cell.ink)),
    }
}

/// The columns of each stretch of cells that agree in `key`, with its first cell.
fn runs<K: PartialEq>(cells: &[Cell], key: impl Fn(&Cell) -> K) -> impl Iterator<Item = (Range<usize>, &Cell)> {
    cells.chunk_by(move |one, next| key(one) == key(next)).scan(0, |start, run| {
        *start += run.len();
        Some((*start - run.len()..*start, &run[0]))
    })
}

pub fn heading(ui: &Ui, painter: &Painter, rect: Rect, block: &Block) {
    painter.rect_filled(rect, 0, ui.tint(Ink::Text, 0.1));
    let write = |left: f32, text: &str, color| {
        let font = egui::FontId::proportional(12.5);
        painter.text(pos2(left, rect.center().y), Align2::LEFT_CENTER, printable(text), font, color).right() + 12.0
    };
    let left = write(rect.left() + INSET, &block.title, ui.ink(Ink::Text));
    let left = write(left, &block.detail, ui.faint());
    if let Some((class, words)) = &block.finding {
        let color = ui.ink(Ink::Finding(*class));
        marks::paint(painter, pos2(left, rect.center().y) + vec2(4.0, 0.0), 3.5, class.shape(), color);
        write(left + 13.0, words, color);
    }
}
