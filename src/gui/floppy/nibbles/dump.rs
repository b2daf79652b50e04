//! The symbols of a revolution in rows. Each mark begins a row, so that fields of one kind line up.

use std::fmt::Write;
use std::ops::Range;
use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{
    Align2, Color32, Event, FontId, Id, Key, Painter, Pos2, Rect, Response, RichText, Role, Sense, StrokeKind,
    TextFormat, Ui, WidgetInfo, pos2,
};

use super::{part_of, selected, spelled, symbols_during};
use crate::Class;
use crate::floppy::decode::view::{Field, TrackView};
use crate::floppy::encodings::{FieldKind, Framer};
use crate::gui::floppy::Request;
use crate::gui::floppy::scene::{Part, Scene, Selection};
use crate::gui::floppy::track::{Aim, Timeline};
use crate::gui::widgets::radix::Radix;
use crate::gui::widgets::scroller::{Scroller, Visible};
use crate::gui::widgets::style::{Palette, mono_font, mono_width, small_font};
use crate::gui::widgets::{details, focus, marks};
use crate::present::palette::Ink;

const ROW_HEIGHT: f32 = 18.0;
const INSET: f32 = 12.0;
/// A symbol's box begins this far before its first digit.
const LEAD: f32 = 1.5;
/// The letters before the first symbol: its number and a gap.
const NUMBER_LETTERS: usize = 7;
/// For the name of the field that a row begins, and the scroll bar.
const MARGIN: f32 = 76.0;
/// A row has a multiple of so many symbols.
const GROUP: usize = 4;
const MAX_COLUMNS: usize = 64;
/// More skipped cells than one digit counts.
const MANY_SKIPPED: usize = 10;

#[derive(Default)]
pub struct Dump {
    scroller: Scroller,
    rows: Option<RowBreaks>,
    /// The selection as last drawn. The dump jumps to any other.
    known: Option<Marked>,
}

/// The first symbol of each row, with what they were worked out for.
struct RowBreaks {
    timeline: Arc<Timeline>,
    shows_values: bool,
    /// Of the widest symbol.
    digits: usize,
    columns: usize,
    starts: Vec<usize>,
}

/// A selection in symbols.
struct Marked {
    selection: Selection,
    runs: Vec<Range<usize>>,
    ends: Option<Ends>,
}

/// Keys and drags move the cursor.
#[derive(Clone, Copy, PartialEq)]
struct Ends {
    anchor: usize,
    cursor: usize,
}

impl Ends {
    fn moved(from: Option<Self>, cursor: usize, is_extending: bool) -> Self {
        Self { anchor: from.filter(|_| is_extending).map_or(cursor, |ends| ends.anchor), cursor }
    }

    fn symbols(self) -> Range<usize> {
        self.anchor.min(self.cursor)..self.anchor.max(self.cursor) + 1
    }
}

impl Marked {
    fn of(scene: &Scene) -> Self {
        let at_cursor = |timeline: &Timeline| {
            let symbols = symbols_during(&timeline.view, timeline.time_of_cursor(scene.selection.part)?);
            (!symbols.is_empty()).then(|| Ends { anchor: symbols.end - 1, cursor: symbols.start })
        };
        Self { selection: scene.selection, runs: selected(scene), ends: scene.selected_timeline().and_then(at_cursor) }
    }
}

impl RowBreaks {
    fn new(timeline: Arc<Timeline>, shows_values: bool) -> Self {
        let widths = timeline.view.symbols.iter().filter(|symbol| !shows_values || symbol.value.is_none());
        let digits = widths.map(|symbol| usize::from(symbol.width.div_ceil(4))).fold(2, usize::max);
        Self { timeline, shows_values, digits, columns: 0, starts: Vec::new() }
    }

    /// Breaks the rows anew if `letters` have room for another number of symbols. True if so.
    fn fit(&mut self, letters: usize) -> bool {
        let fitting = letters.saturating_sub(NUMBER_LETTERS) / self.pitch();
        let columns = (fitting - fitting % GROUP).clamp(GROUP, MAX_COLUMNS);
        if std::mem::replace(&mut self.columns, columns) == columns {
            return false;
        }
        let view = &self.timeline.view;
        let marks = view.fields.iter().filter(|field| field.kind.opens_field()).map(|field| field.symbols.start);
        let edges: Vec<_> = [0].into_iter().chain(marks).chain([view.symbols.len()]).collect();
        self.starts = edges.array_windows().flat_map(|[start, end]| (*start..*end).step_by(columns)).collect();
        true
    }

    /// The letters from one symbol to the next.
    fn pitch(&self) -> usize {
        self.digits + 1
    }

    fn row_of(&self, symbol: usize) -> usize {
        self.starts.partition_point(|start| *start <= symbol).saturating_sub(1)
    }

    fn symbols_in(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts.get(row + 1).copied().unwrap_or(self.timeline.view.symbols.len())
    }

    fn symbol_near(&self, row: usize, column: usize) -> usize {
        let symbols = self.symbols_in(row.min(self.starts.len() - 1));
        (symbols.start + column).min(symbols.end - 1)
    }

    /// Where `key` takes the cursor, if it is one that moves it.
    fn after_key(&self, key: Key, cursor: usize, page: usize) -> Option<usize> {
        let row = self.row_of(cursor);
        let column = cursor - self.starts[row];
        let last = self.timeline.view.symbols.len() - 1;
        match key {
            Key::ArrowLeft => Some(cursor.saturating_sub(1)),
            Key::ArrowRight => Some(last.min(cursor + 1)),
            Key::ArrowUp => Some(self.symbol_near(row.saturating_sub(1), column)),
            Key::ArrowDown => Some(self.symbol_near(row + 1, column)),
            Key::PageUp => Some(self.symbol_near(row.saturating_sub(page), column)),
            Key::PageDown => Some(self.symbol_near(row + page, column)),
            Key::Home => Some(0),
            Key::End => Some(last),
            _ => None,
        }
    }
}

impl Dump {
    /// The timeline has at least one symbol.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        timeline: &Arc<Timeline>,
        shows_values: bool,
    ) -> Option<Request> {
        let rect = ui.allocate_space(ui.available_size()).1;
        let id = Id::unique("nibble dump");
        let response = ui.interact(rect, id, Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Grid, true, "Dump of the track"));
        let letter = mono_width(ui);

        self.rows.take_if(|rows| !Arc::ptr_eq(&rows.timeline, timeline) || rows.shows_values != shows_values);
        let rows = self.rows.get_or_insert_with(|| RowBreaks::new(timeline.clone(), shows_values));
        let has_new_rows = rows.fit(((rect.width() - INSET - MARGIN) / letter) as usize);
        self.known.take_if(|known| has_new_rows || known.selection != scene.selection);
        if self.known.is_none() {
            let marked = Marked::of(scene);
            let row = marked.ends.map_or(0, |ends| rows.row_of(ends.cursor) as u64);
            self.scroller.jump_to(row, row);
            self.known = Some(marked);
        }
        let marked = self.known.as_mut()?;

        let has_focus = focus::pane(ui, &response);
        let page = ((rect.height() / ROW_HEIGHT) as usize).max(2) - 1;
        let top = rows.symbol_near(self.scroller.top() as usize, 0);
        let by_keys = has_focus.then(|| follow_keys(ui, rows, marked.ends, top, page)).flatten();
        if let Some(ends) = by_keys {
            self.scroller.keep_in_view(rows.row_of(ends.cursor) as u64);
        }
        let visible = self.scroller.show(ui, id, rect, rows.starts.len() as u64, ROW_HEIGHT);
        let sheet = Sheet { ui, painter: ui.painter_at(visible.area), rows, visible, letter };
        let by_pointer = sheet.follow_pointer(&response, marked.ends);
        if let Some(ends) = by_pointer.filter(|_| response.dragged()) {
            self.scroller.keep_in_view(rows.row_of(ends.cursor) as u64);
        }
        sheet.paint(marked);
        sheet.show_tooltip(&response);
        focus::outline(ui, &response);

        let selection_of = |ends: Ends| Selection::new(timeline.track, part_of(timeline, ends.symbols()));
        if response.double_clicked() || has_focus && ui.input(|input| input.key_pressed(Key::Enter)) {
            return (scene.selection.part != Part::Disk).then_some(Request::Open(scene.selection));
        }
        let ends = by_keys.or(by_pointer).filter(|ends| Some(*ends) != marked.ends)?;
        *marked = Marked { selection: selection_of(ends), runs: vec![ends.symbols()], ends: Some(ends) };
        Some(Request::Select(marked.selection, if ends.anchor == ends.cursor { Aim::Cursor } else { Aim::Selection }))
    }
}

/// Without a cursor, the first key puts one on the symbol `top`.
fn follow_keys(ui: &Ui, rows: &RowBreaks, before: Option<Ends>, top: usize, page: usize) -> Option<Ends> {
    let mut moved = None;
    for event in ui.input(|input| input.events.clone()) {
        let Event::Key { key, modifiers, pressed: true, .. } = event else { continue };
        let from = moved.or(before);
        let Some(cursor) = rows.after_key(key, from.map_or(top, |ends| ends.cursor), page) else { continue };
        moved = Some(Ends::moved(from, if from.is_some() { cursor } else { top }, modifiers.shift));
    }
    moved
}

/// The rows in view.
struct Sheet<'a> {
    ui: &'a Ui,
    painter: Painter,
    rows: &'a RowBreaks,
    visible: Visible,
    /// The width of one in the fixed-width font.
    letter: f32,
}

/// How a run of symbols is drawn.
#[derive(Clone, Copy, PartialEq)]
struct Look {
    text: Color32,
    fill: Option<Color32>,
}

impl Sheet<'_> {
    fn view(&self) -> &TrackView {
        &self.rows.timeline.view
    }

    fn x_of(&self, column: usize) -> f32 {
        self.visible.area.left() + INSET + (NUMBER_LETTERS + column * self.rows.pitch()) as f32 * self.letter
    }

    /// Of some `symbols` of a row, with the room after the last for its skipped cells.
    fn rect_of(&self, row: usize, symbols: Range<usize>) -> Rect {
        let [left, right] = [symbols.start, symbols.end].map(|symbol| self.x_of(symbol - self.rows.starts[row]) - LEAD);
        Rect::from_x_y_ranges(left..=right, self.visible.rect_of(row as u64).y_range())
    }

    fn symbol_near(&self, pointer: Pos2) -> usize {
        let column = (pointer.x + LEAD - self.x_of(0)) / (self.rows.pitch() as f32 * self.letter);
        let y = self.visible.area.y_range().expand(ROW_HEIGHT).clamp(pointer.y);
        self.rows.symbol_near(self.visible.row_at(y) as usize, column as usize)
    }

    fn follow_pointer(&self, response: &Response, before: Option<Ends>) -> Option<Ends> {
        let is_down = self.ui.input(|input| input.pointer.primary_down() || input.pointer.primary_clicked());
        let pointer = response.interact_pointer_pos().filter(|_| is_down)?;
        let starts_anew = self.ui.input(|input| input.pointer.primary_pressed() && !input.modifiers.shift);
        Some(Ends::moved(before, self.symbol_near(pointer), !starts_anew))
    }

    fn show_tooltip(&self, response: &Response) {
        let Some(pointer) = response.hover_pos() else { return };
        let symbol = self.symbol_near(pointer);
        if self.rect_of(self.rows.row_of(symbol), symbol..symbol + 1).contains(pointer) {
            let ns = self.rows.timeline.time_of_symbol(symbol);
            details::tooltip(response, || vec![self.rows.timeline.describe_moment(ns.start.midpoint(ns.end))]);
        }
    }

    fn paint(&self, marked: &Marked) {
        let color = self.ui.ink(Ink::Accent);
        let digit = |count: usize| if count < MANY_SKIPPED { count.to_string() } else { "+".to_owned() };
        let counts: [_; MANY_SKIPPED + 1] =
            std::array::from_fn(|count| self.painter.layout_no_wrap(digit(count), FontId::monospace(8.5), color));
        for row in self.visible.rows.clone().map(|row| row as usize) {
            self.paint_row(row, marked);
            for symbol in self.rows.symbols_in(row) {
                let skipped = self.view().skipped_after(symbol);
                if skipped > 0 {
                    let corner = self.rect_of(row, symbol..symbol + 1).right_top();
                    let at = pos2(corner.x + LEAD - self.letter, corner.y);
                    self.painter.galley(at, counts[skipped.min(MANY_SKIPPED)].clone(), color);
                }
            }
        }
    }

    fn paint_row(&self, row: usize, marked: &Marked) {
        let ui = self.ui;
        let view = self.view();
        let symbols = self.rows.symbols_in(row);
        let shared = |other: &Range<usize>| other.start.max(symbols.start)..other.end.min(symbols.end);
        let cells = view.symbols[symbols.start].cells.start..view.symbols[symbols.end - 1].cells.end;
        let fields = &view.fields[view.fields_in(cells)];
        let mut job = LayoutJob::default();
        let number = format!("{:>width$}  ", Radix::of(ui).spell(symbols.start), width = NUMBER_LETTERS - 2);
        job.append(&number, 0.0, TextFormat::simple(mono_font(), ui.tint(Ink::Text, 0.55)));
        for field in fields {
            let looks: Vec<_> = shared(&field.symbols).map(|symbol| (symbol, self.look_of(field, symbol))).collect();
            for run in looks.chunk_by(|(_, one), (_, next)| one == next) {
                let (first, look) = run[0];
                if let Some(fill) = look.fill {
                    self.painter.rect_filled(self.rect_of(row, first..first + run.len()), 0, fill);
                }
                job.append(&self.text_of(first..first + run.len()), 0.0, TextFormat::simple(mono_font(), look.text));
            }
        }
        for run in marked.runs.iter().map(shared).filter(|run| !run.is_empty()) {
            self.painter.rect_filled(self.rect_of(row, run), 0, ui.ink(Ink::Accent).gamma_multiply(0.3));
        }
        let rect = self.visible.rect_of(row as u64);
        let text = self.painter.layout_job(job);
        self.painter.galley(pos2(rect.left() + INSET, rect.center().y - text.size().y / 2.0), text, Color32::WHITE);
        if let Some(cursor) = marked.ends.map(|ends| ends.cursor).filter(|cursor| symbols.contains(cursor)) {
            let outline = (1.5, ui.ink(Ink::Accent));
            self.painter.rect_stroke(self.rect_of(row, cursor..cursor + 1), 2, outline, StrokeKind::Inside);
        }
        if let Some(label) = fields.first().and_then(|field| self.label_of(field)) {
            let at = pos2(self.x_of(self.rows.columns) + 4.0, rect.center().y);
            self.painter.text(at, Align2::LEFT_CENTER, label, small_font(), ui.faint());
        }
    }

    fn text_of(&self, symbols: Range<usize>) -> String {
        let mut text = String::new();
        for symbol in &self.view().symbols[symbols] {
            let _ = write!(text, "{:>digits$} ", spelled(symbol, self.rows.shows_values), digits = self.rows.digits);
        }
        text
    }

    fn look_of(&self, field: &Field, symbol: usize) -> Look {
        let ui = self.ui;
        let ink = field.kind.ink();
        if !self.view().symbols[symbol].valid {
            return match self.rows.timeline.class_of_invalid(symbol) {
                Class::Note => Look { text: ui.ink(Ink::Finding(Class::Note)), fill: None },
                class => Look { text: ui.ink(Ink::Ground), fill: Some(ui.ink(Ink::Finding(class))) },
            };
        }
        match field.kind {
            FieldKind::Data | FieldKind::Undecoded => Look { text: ui.ink(ink), fill: None },
            FieldKind::Gap => Look { text: ui.tint(Ink::Text, 0.5), fill: None },
            _ => Look { text: ui.ink(ink), fill: Some(ui.tint(ink, 0.18)) },
        }
    }

    fn label_of(&self, field: &Field) -> Option<String> {
        let number = Radix::of(self.ui).spell(self.view().sectors[field.sector?].reading.id.number);
        match field.kind {
            FieldKind::AddressMark => Some(format!("sector {number}")),
            FieldKind::DataMark => Some("its data".to_owned()),
            _ => None,
        }
    }
}

pub fn show_legend(ui: &mut Ui, view: &TrackView) {
    marks::legend(ui, |ui| {
        marks::key_of_ink(ui, Ink::Sync, "Sync");
        marks::key_of_ink(ui, Ink::Subheader, "Mark");
        if !view.sectors.is_empty() {
            marks::key_of_ink(ui, Ink::Header, "Address");
            marks::key_of_ink(ui, Ink::Checksum, "Checksum");
        }
        marks::key_of_ink(ui, Ink::Finding(Class::Note), "Invalid");
        if view.are_cells_generated {
            marks::key_of_generated(ui, "All generated: the image stores only sectors");
        } else {
            let skipped = if view.framer == Framer::Apple { "zeros" } else { "skipped cells" };
            ui.label(RichText::new(format!("A raised digit counts the {skipped} that follow")).small().weak());
        }
    });
}
