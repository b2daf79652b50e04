//! The findings table: worst first, filtered by class and kind.

mod cells;
mod filter;
mod listing;
mod selection;
#[cfg(test)]
mod tests;

use egui::{Button, ComboBox, Context, Event, InputState, Key, Modifiers, Popup, RichText, SetOpenCommand, Ui};

use self::cells::Cells;
use self::selection::Selection;

pub use self::filter::Filter;
pub use self::listing::Listing;
use super::{Request, Target};
use crate::Class;
use crate::findings::Findings;
use crate::gui::app::commands::{Command, Direction, FindingsCommand, SharedCommand};
use crate::gui::app::notices::Notice;
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{focus, layout, marks};
use crate::present::palette::Ink;
use crate::present::text::{counted, grouped};
use crate::volume::Contents;

const CLASS_WIDTH: f32 = 104.0;
const PLACE_WIDTH: f32 = 210.0;
const KIND_WIDTH: f32 = 210.0;
const FILE_WIDTH: f32 = 150.0;
const REPAIR_WIDTH: f32 = 110.0;
const MIN_WHY_WIDTH: f32 = 120.0;
const CONFIDENCE_WIDTH: f32 = 76.0;
/// The insets of a row and the scroll bar.
const ROW_MARGINS: f32 = 36.0;
/// More than this belongs in a report.
const MAX_COPIED_ROWS: usize = 10_000;
const LIST_NAME: &str = "Findings";
const EVERY_KIND: &str = "Every kind";

#[derive(Default)]
pub struct FindingsTable {
    filter: Filter,
    listing: Listing,
    /// The most rows that any report has had, so that the pane keeps its size while an image is verified again.
    most_rows: usize,
    selection: Selection,
    rows: Rows,
    /// Whether a row got a right click in this frame.
    opens_menu: bool,
}

impl FindingsTable {
    /// While it has the focus, the keys that copy and select all are its own.
    pub fn has_focus(ctx: &Context) -> bool {
        ctx.memory(|memory| memory.has_focus(Rows::id(LIST_NAME)))
    }

    pub fn filter(&self) -> Filter {
        self.filter
    }

    pub fn set_filter(&mut self, filter: Filter, findings: &dyn Findings) {
        self.filter = filter;
        self.take(Listing::new(findings, filter), findings);
    }

    /// Call it when the report has changed. Rows that were made beforehand serve if their filter is the table's.
    pub fn take(&mut self, listing: Listing, findings: &dyn Findings) {
        self.listing = if listing.filter == self.filter { listing } else { Listing::new(findings, self.filter) };
        self.most_rows = self.most_rows.max(self.listing.totals.iter().sum::<u32>() as usize);
        self.selection = Selection::default();
    }

    /// Call it when the report is gone. The filters stay.
    pub fn clear(&mut self) {
        self.listing = Listing::default();
        self.selection = Selection::default();
    }

    /// The rows to leave room for.
    pub fn most_rows(&self) -> usize {
        self.most_rows
    }

    pub fn is_empty(&self) -> bool {
        self.listing.len() == 0
    }

    pub fn has_selection(&self) -> bool {
        !self.selection.rows.is_empty()
    }

    /// The findings of the selected rows, in the report's order.
    pub fn selected(&self) -> Vec<usize> {
        let mut findings: Vec<_> = self.selection.rows.iter().flat_map(|row| self.listing.findings_in(*row)).collect();
        findings.sort_unstable();
        findings
    }

    /// For a command on one finding: that under the cursor if it is selected, or else the first that is.
    pub fn leading_finding(&self) -> Option<usize> {
        let row = self.selection.cursor.filter(|row| self.selection.rows.contains(row));
        row.map(|row| self.listing.first_in(row)).or_else(|| self.selected().first().copied())
    }

    pub fn select_all(&mut self) {
        self.selection.rows = (0..self.listing.len()).collect();
    }

    /// Copies a line for each selected row, and says how that went.
    pub fn copy(&self, ctx: &Context, findings: &dyn Findings, contents: Option<&Contents>) -> Notice {
        let rows = &self.selection.rows;
        if rows.len() > MAX_COPIED_ROWS {
            let most = grouped(MAX_COPIED_ROWS as u64);
            return Notice::warning(format!("That is more than {most} rows; export the report instead"));
        }
        ctx.copy_text(rows.iter().map(|row| Cells::of(*row, &self.listing, findings, contents).line()).collect());
        Notice::done(format!("Copied {} of findings", counted(rows.len(), "row")))
    }

    /// Marks the row of the medium's selection. Call it when the selection has moved.
    pub fn follow(&mut self, is_selected: impl Fn(usize) -> bool) {
        let holds = |row: &usize| self.listing.findings_in(*row).any(&is_selected);
        let row = self.selection.cursor.filter(holds).or_else(|| (0..self.listing.len()).find(holds));
        if row != self.selection.cursor {
            self.selection = Selection::of(row);
        }
    }

    /// Moves to the neighbouring row, or with no current row to the worst one that `lies_ahead`. Gives its finding.
    pub fn step(&mut self, direction: Direction, lies_ahead: impl Fn(usize) -> bool) -> Option<usize> {
        let count = self.listing.len();
        let is_ahead = |row: &usize| lies_ahead(self.listing.first_in(*row));
        let mut worst = self.listing.worst_rows()?;
        let row = match (self.selection.cursor, direction) {
            (Some(row), _) => direction.step(row, count),
            (None, Direction::Next) => worst.find(is_ahead).unwrap_or(0),
            (None, Direction::Previous) => worst.clone().rfind(|row| !is_ahead(row)).unwrap_or(worst.end - 1),
        };
        self.selection = Selection::of(Some(row));
        Some(self.listing.first_in(row))
    }

    /// `contents` name the files of the findings. `when_none` says what it means that the report has none.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        findings: &dyn Findings,
        contents: Option<&Contents>,
        when_none: &str,
    ) -> Option<Request> {
        if self.listing.kinds.is_empty() {
            layout::padded(ui, |ui| ui.weak(when_none));
            return None;
        }
        let step = layout::padded(ui, |ui| ui.horizontal(|ui| self.show_filters(ui, findings)).inner);
        if self.is_empty() {
            layout::padded(ui, |ui| ui.weak("The filters hide every finding."));
            return None;
        }
        let mut columns = vec![("Class", CLASS_WIDTH), ("Where", PLACE_WIDTH), ("Failed", KIND_WIDTH)];
        if cells::with_files(contents).is_some() {
            columns.push(("File", FILE_WIDTH));
        }
        if findings.tells_repair() {
            columns.push(("Repair", REPAIR_WIDTH));
        }
        let mut why_width = REST;
        if findings.confidence(self.listing.first_in(0)).is_some() {
            let taken: f32 = columns.iter().map(|(_, width)| width).sum();
            why_width = (ui.available_width() - taken - CONFIDENCE_WIDTH - ROW_MARGINS).max(MIN_WHY_WIDTH);
            columns.extend([("Why", why_width), ("Confidence", REST)]);
        } else {
            columns.push(("Why", why_width));
        }
        rows::headings(ui, &columns);
        let cells_of = |row, listing: &Listing| Cells::of(row, listing, findings, contents);
        self.show_rows(ui, cells_of, why_width).or(step.map(Request::Command))
    }

    /// The menu of the rows, for the caller to fill. Call it after [`show`](Self::show).
    pub fn context_menu(&mut self, ctx: &Context) -> Option<Popup<'static>> {
        let opening = std::mem::take(&mut self.opens_menu).then_some(SetOpenCommand::Bool(true));
        if opening.is_none() && !Popup::is_any_open(ctx) {
            return None;
        }
        let list = ctx.read_response(Rows::id(LIST_NAME))?;
        Some(Popup::context_menu(&list).open_memory(opening))
    }

    fn show_rows(
        &mut self,
        ui: &mut Ui,
        cells_of: impl Fn(usize, &Listing) -> Cells,
        why_width: f32,
    ) -> Option<Request> {
        let cursor = self.selection.cursor;
        let outlined = cursor.filter(|_| self.selection.differs_from_cursor());
        let mut right_clicked = None;
        let response = self.rows.show(ui, LIST_NAME, self.listing.len() as u64, cursor.map(|row| row as u64), |row| {
            let index = row.index as usize;
            row.set_selected(self.selection.rows.contains(&index));
            if outlined == Some(index) {
                row.outline();
            }
            if row.response.secondary_clicked() {
                right_clicked = Some(index);
            }
            fill_row(row, &cells_of(index, &self.listing), why_width);
        });
        if let Some(row) = right_clicked {
            return Some(self.open_menu_on(row));
        }
        if let Some(row) = response.chosen {
            self.choose(ui, row as usize);
        }
        let by_keys = response.has_focus.then(|| self.follow_keys(ui)).flatten();
        Request::of_rows(&response, |row| Target::Finding(self.listing.first_in(row))).or(by_keys.map(Request::command))
    }

    /// The menu acts on the selected rows if `row` is among them, and else on that alone.
    fn open_menu_on(&mut self, row: usize) -> Request {
        if !self.selection.rows.contains(&row) {
            self.selection = Selection::of(Some(row));
        }
        self.selection.cursor = Some(row);
        self.opens_menu = true;
        Request::Select(Target::Finding(self.listing.first_in(row)))
    }

    /// For a row that was clicked, or that the keys have reached.
    fn choose(&mut self, ui: &Ui, row: usize) {
        let modifiers = ui.input(held_modifiers);
        if modifiers.shift {
            self.selection.extend_to(row);
        } else if !modifiers.command {
            self.selection = Selection::of(Some(row));
        } else if ui.input(|input| input.pointer.any_click()) {
            self.selection.toggle(row);
        } else {
            self.selection.cursor = Some(row);
        }
    }

    fn follow_keys(&mut self, ui: &Ui) -> Option<FindingsCommand> {
        if let Some(row) = self.selection.cursor.filter(|_| ui.input(|input| input.key_pressed(Key::Space))) {
            self.selection.toggle(row);
            ui.request_repaint();
        }
        ui.input(|input| input.events.iter().find_map(command_of))
    }

    fn show_filters(&mut self, ui: &mut Ui, findings: &dyn Findings) -> Option<Command> {
        for (at, class) in Class::ALL.into_iter().enumerate() {
            let rows = self.listing.totals[at];
            // Sectors are counted by class, and not by kind.
            let count =
                if self.filter.kind.is_some() { counted(rows, "row") } else { self.listing.tallies[at].in_words() };
            if show_chip(ui, class, rows, &count, self.filter.hidden[at]) {
                self.filter.hidden[at] = !self.filter.hidden[at];
            }
        }
        let kinds = ComboBox::from_id_salt("kind").selected_text(self.filter.kind.unwrap_or(EVERY_KIND)).height(400.0);
        kinds.show_ui(ui, |ui| self.show_kinds(ui)).response.accessible_name("Kind of finding");
        if self.filter != self.listing.filter {
            self.set_filter(self.filter, findings);
        }
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), show_steps).inner
    }

    fn show_kinds(&mut self, ui: &mut Ui) {
        for kind in [None].into_iter().chain(self.listing.kinds.iter().copied().map(Some)) {
            let is_chosen = ui.selectable_value(&mut self.filter.kind, kind, kind.unwrap_or(EVERY_KIND)).clicked();
            focus::close_menu_if(ui, is_chosen);
        }
    }
}

/// In a slow frame a modifier may be up again by the time that its key or click is seen.
fn held_modifiers(input: &InputState) -> Modifiers {
    let of_event = |event: &Event| match event {
        Event::Key { modifiers, pressed: true, .. } | Event::PointerButton { modifiers, .. } => Some(*modifiers),
        _ => None,
    };
    input.events.iter().filter_map(of_event).fold(input.modifiers, Modifiers::plus)
}

fn command_of(event: &Event) -> Option<FindingsCommand> {
    match event {
        Event::Copy => Some(FindingsCommand::Copy),
        Event::Key { key: Key::C, modifiers, pressed: true, .. } if modifiers.command => Some(FindingsCommand::Copy),
        Event::Key { key: Key::A, modifiers, pressed: true, .. } if modifiers.command => {
            Some(FindingsCommand::SelectAll)
        }
        _ => None,
    }
}

fn fill_row(row: &mut Row, cells: &Cells, why_width: f32) {
    row.marked(CLASS_WIDTH, cells.class, cells.class.title());
    row.text(PLACE_WIDTH, &cells.place);
    row.text(KIND_WIDTH, &cells.kinds);
    if let Some(files) = &cells.files {
        row.text(FILE_WIDTH, files);
    }
    if let Some(repair) = cells.repair {
        row.text(REPAIR_WIDTH, repair);
    }
    row.faint(why_width, &cells.reason);
    if let Some(confidence) = cells.confidence {
        row.text(REST, confidence);
    }
}

/// The switch for the `rows` of a class, which says their `count`. True when it is clicked.
fn show_chip(ui: &mut Ui, class: Class, rows: u32, count: &str, is_hidden: bool) -> bool {
    let is_on = !is_hidden && rows > 0;
    let label = format!("{}{}  {count}", marks::TICK_ROOM, class.title());
    let fill = if is_on { ui.tint(Ink::Finding(class), 0.17) } else { egui::Color32::TRANSPARENT };
    let chip = Button::new(RichText::new(label).color(if is_on { ui.ink(Ink::Text) } else { ui.faint() }));
    let chip = ui.add_enabled(rows > 0, chip.fill(fill).corner_radius(11));
    let name = format!("Show {}: {count}", class.name());
    chip.widget_info(|| egui::WidgetInfo::selected(egui::Role::CheckBox, chip.enabled(), is_on, &name));
    let color = if is_on { ui.ink(Ink::Finding(class)) } else { ui.tint(Ink::Text, 0.35) };
    marks::paint(ui.painter(), chip.rect.left_center() + egui::vec2(13.0, 0.0), 4.0, class.shape(), color);
    chip.on_hover_text("Show or hide these, here and in the pictures").clicked()
}

fn show_steps(ui: &mut Ui) -> Option<Command> {
    let mut clicked = None;
    for (direction, label) in [(Direction::Next, "Next"), (Direction::Previous, "Previous")] {
        let command = Command::from(SharedCommand::Finding(direction));
        if ui.add(Button::new(label).shortcut_text(command.keys(ui))).clicked() {
            clicked = Some(command);
        }
    }
    clicked
}
