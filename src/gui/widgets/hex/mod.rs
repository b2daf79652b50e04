//! Bytes in hex and text, block after block, coloured by field.

mod column;
mod paint;
mod shape;

use std::rc::Rc;

use egui::{Event, Id, Key, Response, Role, Sense, Ui, WidgetInfo};

use super::focus;
use super::scroller::{Scroller, Visible};
use crate::Class;
use crate::gui::app::notices::Notice;
use crate::present::Charset;
use crate::present::palette::Ink;
use crate::present::text::{counted, hex};
pub use column::Column;
use paint::Columns;
pub use shape::{Blocks, ByteAt, Extent};

/// The bytes in the narrower form of a row.
pub const NARROW_ROW: usize = 16;
/// Of the boxes and names of a structure's fields.
pub const FIELD_INK: Ink = Ink::ParityQ;
const ROW_HEIGHT: f32 = 18.0;
/// More than this belongs in an export.
const MAX_COPIED: usize = 1 << 20;

/// A sector, or the like.
#[derive(Default)]
pub struct Block {
    pub title: String,
    pub detail: String,
    /// What it fails, in words.
    pub finding: Option<(Class, String)>,
    pub cells: Vec<Cell>,
    pub labels: Vec<Label>,
    /// Of the text column.
    pub charset: Charset,
}

/// Words for the margin, beside the row of a byte.
pub struct Label {
    pub byte: usize,
    pub text: String,
    pub ink: Ink,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    pub value: u8,
    pub ink: Ink,
    pub is_generated: bool,
    /// The class of a finding that points at this byte.
    pub finding: Option<Class>,
    /// A box around a byte that stands out for another reason.
    pub outline: Option<Ink>,
    /// A number that the bytes of one field of a structure share.
    pub field: Option<u16>,
}

impl Cell {
    pub fn new(value: u8, ink: Ink) -> Self {
        Self { value, ink, is_generated: false, finding: None, outline: None, field: None }
    }

    /// In hex, decimal and binary.
    pub fn spelled(self) -> String {
        format!("{0:02X}  ·  {0}  ·  {0:08b}", self.value)
    }
}

/// The bytes from one end to the other, both included. Keys and drags move the cursor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ByteRange {
    pub anchor: ByteAt,
    pub cursor: ByteAt,
}

impl ByteRange {
    pub fn at(place: ByteAt) -> Self {
        Self { anchor: place, cursor: place }
    }

    pub fn first(self) -> ByteAt {
        self.anchor.min(self.cursor)
    }

    pub fn last(self) -> ByteAt {
        self.anchor.max(self.cursor)
    }

    /// The bytes, unless they are more than [`MAX_COPIED`].
    pub fn bytes(self, mut block: impl FnMut(u64) -> Rc<Block>) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        for index in self.first().block..=self.last().block {
            let block = block(index);
            let is_inside = |(byte, _): &(usize, &Cell)| self.contains(ByteAt { block: index, byte: *byte });
            bytes.extend(block.cells.iter().enumerate().filter(is_inside).map(|(_, cell)| cell.value));
            if bytes.len() > MAX_COPIED {
                return None;
            }
        }
        Some(bytes)
    }

    fn contains(self, place: ByteAt) -> bool {
        (self.first()..=self.last()).contains(&place)
    }
}

/// How bytes go to the clipboard.
#[derive(Clone, Copy)]
pub enum Spelling {
    Hex,
    Text(Charset),
}

impl Spelling {
    /// Copies what [`ByteRange::bytes`] gave, and says how that went.
    pub fn copy(self, ctx: &egui::Context, bytes: Option<Vec<u8>>) -> Notice {
        let Some(bytes) = bytes else { return Notice::warning("That is more than a megabyte; export it instead") };
        ctx.copy_text(match self {
            Self::Hex => hex(&bytes),
            Self::Text(charset) => charset.plain_text(&bytes),
        });
        Notice::done(format!("Copied {}", counted(bytes.len(), "byte")))
    }
}

#[derive(Default)]
pub struct HexView {
    scroller: Scroller,
    /// The bytes in a row, as last drawn.
    width: usize,
    /// The selection as last drawn or made here. The view jumps to any other.
    known: Option<ByteRange>,
}

pub struct HexResponse {
    /// A selection that the user made.
    pub selected: Option<ByteRange>,
    pub hovered: Option<ByteAt>,
    /// For a tooltip, a context menu and the focus.
    pub response: Response,
}

impl HexView {
    /// The id that has the focus while the keys move through the bytes.
    pub fn id() -> Id {
        Id::unique("hex view")
    }

    /// Makes the next frame bring the selection into view.
    pub fn reveal(&mut self) {
        self.known = None;
    }

    /// Takes a selection that has moved on by a little, and scrolls no further than it must.
    pub fn follow(&mut self, selection: ByteRange, blocks: &Blocks) {
        if self.known.is_some() {
            self.known = Some(selection);
            self.scroller.keep_in_view(blocks.row_of(selection.cursor, self.width));
        }
    }

    /// The first byte in view.
    #[cfg(test)]
    pub fn top(&self, blocks: &Blocks) -> ByteAt {
        blocks.byte_near(self.scroller.top(), 0, self.width)
    }

    /// Fills the room that is left. `block` is asked only for what is in view, on every frame.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        blocks: &Blocks,
        selection: ByteRange,
        mut block: impl FnMut(u64) -> Rc<Block>,
    ) -> HexResponse {
        let rect = ui.allocate_space(ui.available_size()).1;
        let response = ui.interact(rect, Self::id(), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Grid, true, "Bytes"));
        let columns = Columns::fitting(ui, rect);
        if std::mem::replace(&mut self.width, columns.width) != columns.width {
            self.known = None;
        }
        if self.known != Some(selection) {
            let first = selection.first();
            self.scroller.jump_to(blocks.heading_row(first.block, self.width), blocks.row_of(first, self.width));
        }
        let page = ((rect.height() / ROW_HEIGHT) as i64 - 2).max(1);
        let mut selected = focus::pane(ui, &response).then(|| self.follow_keys(ui, blocks, selection, page)).flatten();
        let visible = self.scroller.show(ui, Self::id(), rect, blocks.rows(self.width), ROW_HEIGHT);
        let place = |pointer: egui::Pos2| {
            let row = visible.row_at(pointer.y);
            let column = columns.byte_at(pointer.x);
            (blocks.byte_near(row, column.unwrap_or_else(|near| near), self.width), row, column.ok())
        };
        if let Some(pointer) = response
            .interact_pointer_pos()
            .filter(|_| ui.input(|input| input.pointer.primary_down() || input.pointer.primary_clicked()))
        {
            let cursor =
                place(pointer.clamp(
                    visible.area.min - egui::vec2(0.0, ROW_HEIGHT),
                    visible.area.max + egui::vec2(0.0, ROW_HEIGHT),
                ))
                .0;
            let starts_anew = ui.input(|input| input.pointer.primary_pressed() && !input.modifiers.shift);
            selected = Some(if starts_anew { ByteRange::at(cursor) } else { ByteRange { cursor, ..selection } });
            if starts_anew {
                columns.column_at(pointer.x).install(ui);
            }
            if !visible.area.y_range().contains(pointer.y) {
                self.scroller.keep_in_view(blocks.row_of(cursor, self.width));
                ui.request_repaint();
            }
        }
        let hovered = response.hover_pos().filter(|pointer| pointer.y > rect.top() + ROW_HEIGHT).map(place);
        let hovered = hovered.filter(|(near, row, column)| blocks.byte_at(*row, *column, self.width) == Some(*near));
        let hovered = hovered.map(|(near, ..)| near);
        let shown = selected.unwrap_or(selection);
        self.known = Some(shown);
        self.paint(ui, blocks, &visible, &columns, shown, &mut block);
        focus::outline(ui, &response);
        HexResponse { selected: selected.filter(|selected| *selected != selection), hovered, response }
    }

    fn follow_keys(&mut self, ui: &Ui, blocks: &Blocks, mut selection: ByteRange, page: i64) -> Option<ByteRange> {
        let mut has_moved = false;
        for event in ui.input(|input| input.events.clone()) {
            let Event::Key { key, modifiers, pressed: true, .. } = event else { continue };
            let cursor = selection.cursor;
            selection.cursor = match key {
                Key::ArrowLeft => blocks.before(cursor),
                Key::ArrowRight => blocks.after(cursor),
                Key::ArrowUp => blocks.moved_by_rows(cursor, -1, self.width),
                Key::ArrowDown => blocks.moved_by_rows(cursor, 1, self.width),
                Key::PageUp => blocks.moved_by_rows(cursor, -page, self.width),
                Key::PageDown => blocks.moved_by_rows(cursor, page, self.width),
                Key::Home => ByteAt { block: if modifiers.command { 0 } else { cursor.block }, byte: 0 },
                Key::End => blocks.last_byte(if modifiers.command { u64::MAX } else { cursor.block }),
                _ => continue,
            };
            if !modifiers.shift {
                selection.anchor = selection.cursor;
            }
            has_moved = true;
        }
        // The row above is kept in view too, as the heading covers the topmost one.
        let row = blocks.row_of(selection.cursor, self.width);
        has_moved.then(|| {
            self.scroller.keep_in_view(if row <= self.scroller.top() + 1 { row.saturating_sub(1) } else { row });
            selection
        })
    }

    fn paint(
        &self,
        ui: &Ui,
        blocks: &Blocks,
        visible: &Visible,
        columns: &Columns,
        selection: ByteRange,
        block: &mut impl FnMut(u64) -> Rc<Block>,
    ) {
        let Some(last_row) = visible.rows.end.checked_sub(1) else { return };
        let painter = ui.painter_at(visible.area);
        let column = Column::of(ui);
        for index in blocks.block_at(visible.rows.start, self.width)..=blocks.block_at(last_row, self.width) {
            let contents = block(index);
            let glyphs = contents.charset.glyphs(&Vec::from_iter(contents.cells.iter().map(|cell| cell.value)));
            let extent = blocks.extent(index);
            let heading = blocks.heading_row(index, self.width);
            let next = blocks.heading_row(index + 1, self.width);
            for row in (heading + 1).max(visible.rows.start)..next.min(visible.rows.end) {
                let bytes = extent.bytes_in_row((row - heading - 1) as usize, self.width);
                let line = paint::Line {
                    block: &contents,
                    glyphs: &glyphs,
                    index,
                    has_text: bytes.start < extent.body,
                    bytes,
                    selection,
                    column,
                };
                line.paint(ui, &painter, visible.rect_of(row), columns);
            }
            // A heading stays at the top edge until the next one pushes it out.
            let own_place = visible.rect_of(heading.max(visible.rows.start));
            let top = own_place.top().max(visible.area.top()).min(visible.rect_of(next - 1).top());
            paint::heading(ui, &painter, own_place.translate(egui::vec2(0.0, top - own_place.top())), &contents);
        }
    }
}
