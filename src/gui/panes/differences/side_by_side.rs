//! The bytes of one sector in both dumps, next to each other.

use std::fmt::Write;
use std::ops::Range;

use egui::text::LayoutJob;
use egui::{Align2, Color32, Id, Key, Label, Modifiers, Painter, Rect, Response, RichText, Role, Sense, StrokeKind};
use egui::{TextFormat, Ui, UiBuilder, WidgetInfo, pos2, vec2};

use crate::Class;
use crate::base::proof::Soundness;
use crate::gui::widgets::scroller::{Scroller, Visible};
use crate::gui::widgets::style::{Palette, mono_font, mono_width};
use crate::gui::widgets::{details, focus, marks, rows};
use crate::image::compare::pair::{DumpByte, DumpSector, SectorPair};
use crate::present::Charset;
use crate::present::details::{Section, Tone};
use crate::present::palette::Ink;
use crate::present::text::printable;

const ROW_HEIGHT: f32 = 18.0;
const HEADING_HEIGHT: f32 = 38.0;
/// The room before the offsets, and after the last letter for the scroll bar.
const INSET: f32 = 12.0;
/// These count letters of the fixed-width font.
const OFFSET_LETTERS: f32 = 5.0;
const BYTE_LETTERS: f32 = 3.0;
const GAP_LETTERS: f32 = 2.0;
/// The rows that stay above a cursor which the view jumps to.
const ROWS_ABOVE: u64 = 1;
/// The bytes that a row can have, the most first.
const ROW_WIDTHS: [usize; 4] = [32, 16, 8, 4];

/// What is shown.
pub struct Subject<'a> {
    pub pair: &'a SectorPair,
    pub cursor: usize,
    /// Those of the first dump and the second.
    pub names: [&'a str; 2],
    pub charset: Charset,
}

pub enum ByteRequest {
    Select(usize),
    Open(usize),
}

#[derive(Default)]
pub struct SideBySide {
    scroller: Scroller,
    /// The cursor's row as last drawn. The view jumps to any other.
    known_row: Option<u64>,
}

struct Columns {
    /// The bytes in a row.
    width: usize,
    left: f32,
    letter: f32,
}

impl Columns {
    fn fitting(ui: &Ui, room: Rect) -> Self {
        let letter = mono_width(ui);
        let of_width = |width| Self { width, left: room.left() + INSET, letter };
        let fits = |columns: &Self| columns.text_x(1, columns.width) + INSET <= room.right();
        ROW_WIDTHS.into_iter().map(of_width).find(fits).unwrap_or(of_width(ROW_WIDTHS[ROW_WIDTHS.len() - 1]))
    }

    /// `side` is 0 for the first dump and 1 for the second.
    fn hex_x(&self, side: usize, column: usize) -> f32 {
        let side_letters = (BYTE_LETTERS + 1.0) * self.width as f32 + GAP_LETTERS;
        self.left + (OFFSET_LETTERS + side as f32 * side_letters + BYTE_LETTERS * column as f32) * self.letter
    }

    fn text_x(&self, side: usize, column: usize) -> f32 {
        self.hex_x(side, self.width) + column as f32 * self.letter
    }

    /// Where some columns of a row lie, in hex and as text.
    fn areas(&self, side: usize, run: &Range<usize>, row: Rect) -> [Rect; 2] {
        let half = self.letter / 2.0;
        let hex = self.hex_x(side, run.start) - half..=self.hex_x(side, run.end) - half;
        let text = self.text_x(side, run.start)..=self.text_x(side, run.end);
        [hex, text].map(|across| Rect::from_x_y_ranges(across, row.y_range()))
    }

    fn column_at(&self, x: f32) -> Option<usize> {
        let is_under = |side, column| {
            self.areas(side, &(column..column + 1), Rect::EVERYTHING).iter().any(|area| area.x_range().contains(x))
        };
        (0..self.width).find(|column| is_under(0, *column) || is_under(1, *column))
    }
}

impl SideBySide {
    /// Makes the next frame bring the cursor to the top, so that the bytes after it show.
    pub fn reveal(&mut self) {
        self.known_row = None;
    }

    /// Fills the room that is left.
    pub fn show(&mut self, ui: &mut Ui, subject: &Subject) -> Option<ByteRequest> {
        let room = ui.allocate_space(ui.available_size()).1;
        let (heading, body) = room.split_top_bottom_at_y((room.top() + HEADING_HEIGHT).min(room.bottom()));
        let columns = Columns::fitting(ui, room);
        show_headings(ui, heading, &columns, subject);
        let response = ui.interact(body, Id::unique("side by side"), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Grid, true, "Both dumps' bytes"));
        let last = subject.pair.len().checked_sub(1)?;
        let page = ((body.height() / ROW_HEIGHT) as i64 - 1).max(1);
        let has_focus = focus::pane(ui, &response);
        let by_keys = has_focus.then(|| moved_by_keys(ui, subject.cursor.min(last), columns.width, page)).flatten();
        let cursor = by_keys.unwrap_or(subject.cursor).min(last);
        let row = (cursor / columns.width) as u64;
        if by_keys.is_some() {
            self.scroller.keep_in_view(row);
        } else if self.known_row.is_none() {
            self.scroller.jump_to(row.saturating_sub(ROWS_ABOVE), row);
        } else if self.known_row != Some(row) {
            self.scroller.jump_to(row, row);
        }
        self.known_row = Some(row);
        let rows = subject.pair.len().div_ceil(columns.width) as u64;
        let visible = self.scroller.show(ui, response.id, body, rows, ROW_HEIGHT);
        paint(ui, &visible, &columns, &Subject { cursor, ..*subject });
        focus::outline(ui, &response);
        if has_focus && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter)) {
            return Some(ByteRequest::Open(cursor));
        }
        by_keys.map(|_| ByteRequest::Select(cursor)).or(follow_pointer(&response, &visible, &columns, subject))
    }
}

fn moved_by_keys(ui: &Ui, cursor: usize, width: usize, page: i64) -> Option<usize> {
    let presses = |key| ui.input(|input| input.num_presses(key)) as i64;
    let rows = rows::key_steps(ui, page).unwrap_or(0);
    let bytes = rows * width as i64 + presses(Key::ArrowRight) - presses(Key::ArrowLeft);
    (bytes != 0).then(|| usize::try_from((cursor as i64 + bytes).max(0)).unwrap_or(usize::MAX))
}

fn follow_pointer(response: &Response, visible: &Visible, columns: &Columns, subject: &Subject) -> Option<ByteRequest> {
    let pointer = response.hover_pos()?;
    let byte = visible.row_at(pointer.y) as usize * columns.width + columns.column_at(pointer.x)?;
    if byte >= subject.pair.len() {
        return None;
    }
    details::tooltip(response, || vec![describe_byte(subject.pair, byte)]);
    let opened = response.double_clicked().then_some(ByteRequest::Open(byte));
    opened.or(response.clicked().then_some(ByteRequest::Select(byte)))
}

fn describe_byte(pair: &SectorPair, byte: usize) -> Section {
    let spelled = |dump: &DumpSector| match dump.bytes[byte] {
        DumpByte::Stored(value) => format!("{value:02X}  ·  {value:08b}"),
        DumpByte::Generated(value) => format!("{value:02X}, generated"),
        DumpByte::Absent => "none".to_owned(),
    };
    Section::new(format!("Byte 0x{byte:02X}")).row("First", spelled(&pair.first)).row("Second", spelled(&pair.second))
}

/// Each dump's name, above what its checks say.
fn show_headings(ui: &mut Ui, heading: Rect, columns: &Columns, subject: &Subject) {
    ui.painter().rect_filled(heading, 0, ui.tint(Ink::Text, 0.07));
    let sides = [("First", &subject.pair.first), ("Second", &subject.pair.second)];
    for (side, (title, dump)) in sides.into_iter().enumerate() {
        let right = if side == 0 { columns.text_x(side, columns.width) } else { heading.right() - INSET };
        let room = Rect::from_x_y_ranges(columns.hex_x(side, 0)..=right, heading.y_range().shrink(3.0));
        let (above, below) = room.split_top_bottom_at_fraction(0.5);
        write_line(ui, above, &format!("{title}: {}", subject.names[side]), Tone::Plain);
        let tone = tone_of(&dump.soundness);
        let badge = below.left_center() + vec2(4.5, 0.0);
        match tone {
            Tone::Passed => marks::paint_tick(ui, badge, 4.5),
            Tone::Failed(class) => marks::paint_class(ui, badge, 4.0, class),
            Tone::Plain | Tone::Faint => _ = ui.painter().circle_stroke(badge, 3.5, (1.2, ui.faint())),
        }
        write_line(ui, below.with_min_x(below.left() + 14.0), dump.soundness.reason(), tone);
    }
}

fn tone_of(soundness: &Soundness) -> Tone {
    match soundness {
        Soundness::Sound(_) => Tone::Passed,
        Soundness::Bad(_) => Tone::Failed(Class::Damage),
        Soundness::Protection => Tone::Failed(Class::Protection),
        Soundness::Unchecked(_) | Soundness::Absent => Tone::Faint,
    }
}

fn write_line(ui: &mut Ui, room: Rect, text: &str, tone: Tone) {
    let text = RichText::new(printable(text)).size(12.5).color(ui.tone(tone));
    ui.new_child(UiBuilder::new().max_rect(room)).add(Label::new(text).truncate().selectable(false));
}

fn paint(ui: &Ui, visible: &Visible, columns: &Columns, subject: &Subject) {
    let painter = ui.painter_at(visible.area);
    let pair = subject.pair;
    for (side, dump) in [&pair.first, &pair.second].into_iter().enumerate() {
        let values = Vec::from_iter(dump.bytes.iter().map(|byte| byte.value().unwrap_or(b' ')));
        let half =
            Half { ui, painter: &painter, columns, subject, side, dump, glyphs: subject.charset.glyphs(&values) };
        for row in visible.rows.clone() {
            let start = row as usize * columns.width;
            half.paint_row(visible.rect_of(row), start..(start + columns.width).min(pair.len()));
        }
    }
    for row in visible.rows.clone() {
        let place = pos2(columns.left, visible.rect_of(row).center().y);
        let offset = format!("{:04X}", row as usize * columns.width);
        painter.text(place, Align2::LEFT_CENTER, offset, mono_font(), ui.tint(Ink::Text, 0.55));
    }
    painter.vline(columns.hex_x(1, 0) - 1.2 * columns.letter, visible.area.y_range(), (1.0, ui.rule()));
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Look {
    Differing,
    Alike,
    Zero,
    Generated,
    Absent,
}

/// One dump's side of the view.
struct Half<'a> {
    ui: &'a Ui,
    painter: &'a Painter,
    columns: &'a Columns,
    subject: &'a Subject<'a>,
    side: usize,
    dump: &'a DumpSector,
    glyphs: Vec<char>,
}

impl Half<'_> {
    fn look_of(&self, byte: usize) -> Look {
        match self.dump.bytes[byte] {
            _ if self.subject.pair.differs_at(byte) => Look::Differing,
            DumpByte::Stored(0) => Look::Zero,
            DumpByte::Stored(_) => Look::Alike,
            DumpByte::Generated(_) => Look::Generated,
            DumpByte::Absent => Look::Absent,
        }
    }

    fn color_of(&self, look: Look) -> Color32 {
        match look {
            Look::Differing => self.ui.ink(Ink::Text),
            Look::Alike => self.ui.tint(Ink::Data, 0.85),
            Look::Generated => self.ui.tint(Ink::Data, 0.65),
            Look::Zero | Look::Absent => self.ui.tint(Ink::Data, 0.45),
        }
    }

    fn paint_row(&self, row: Rect, bytes: Range<usize>) {
        let looks = Vec::from_iter(bytes.clone().map(|byte| self.look_of(byte)));
        let mut hex = LayoutJob::default();
        let mut text = LayoutJob::default();
        let mut column = 0;
        for alike in looks.chunk_by(|one, next| one == next) {
            let run = column..column + alike.len();
            let in_sector = bytes.start + run.start..bytes.start + run.end;
            let format = TextFormat::simple(mono_font(), self.color_of(alike[0]));
            hex.append(&spelled(&self.dump.bytes[in_sector.clone()]), 0.0, format.clone());
            let narrow = self.glyphs[in_sector].iter().map(|glyph| if glyph.is_ascii() { *glyph } else { ' ' });
            text.append(&String::from_iter(narrow), 0.0, format);
            self.paint_ground(alike[0], &run, row);
            column = run.end;
        }
        self.write(self.columns.hex_x(self.side, 0), row, hex);
        self.write(self.columns.text_x(self.side, 0), row, text);
        // Letters outside ASCII may come from a font of another width.
        for (column, glyph) in self.glyphs[bytes.clone()].iter().enumerate().filter(|(_, glyph)| !glyph.is_ascii()) {
            let place = pos2(self.columns.text_x(self.side, column), row.center().y);
            self.painter.text(place, Align2::LEFT_CENTER, glyph, mono_font(), self.color_of(looks[column]));
        }
        if bytes.contains(&self.subject.cursor) {
            let column = self.subject.cursor - bytes.start;
            for area in self.columns.areas(self.side, &(column..column + 1), row) {
                self.painter.rect_stroke(area, 2, (1.5, self.ui.ink(Ink::Accent)), StrokeKind::Inside);
            }
        }
    }

    fn paint_ground(&self, look: Look, run: &Range<usize>, row: Rect) {
        let Self { ui, painter, .. } = self;
        for area in self.columns.areas(self.side, run, row) {
            if look == Look::Differing {
                painter.rect(
                    area,
                    2,
                    ui.tint(Ink::DIFFERENCE, 0.22),
                    (1.0, ui.ink(Ink::DIFFERENCE)),
                    StrokeKind::Inside,
                );
            } else if look == Look::Generated {
                marks::paint_hatching(ui, painter, area, ui.tint(Ink::Data, 0.24));
            }
        }
    }

    fn write(&self, left: f32, row: Rect, job: LayoutJob) {
        let galley = self.painter.layout_job(job);
        self.painter.galley(pos2(left, row.center().y - galley.size().y / 2.0), galley, Color32::WHITE);
    }
}

fn spelled(bytes: &[DumpByte]) -> String {
    let mut text = String::new();
    for byte in bytes {
        match byte.value() {
            Some(value) => _ = write!(text, "{value:02X} "),
            None => text.push_str("-- "),
        }
    }
    text
}
