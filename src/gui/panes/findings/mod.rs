//! The findings table: worst first, filtered by class and kind.

mod listing;

use egui::{Button, ComboBox, RichText, Ui};

use self::listing::Filter;

pub use self::listing::Listing;
use super::{Request, Target, owner_names};
use crate::Class;
use crate::findings::{FindingRow, Findings, distinct};
use crate::gui::app::commands::{Command, Direction, SharedCommand};
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{focus, layout, marks};
use crate::present::palette::Ink;
use crate::present::text::counted;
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
/// The stretches of a row whose files are looked up: more names than its cell has room for.
const MAX_STRETCHES: usize = 8;
const EVERY_KIND: &str = "Every kind";

#[derive(Default)]
pub struct FindingsTable {
    filter: Filter,
    listing: Listing,
    /// The most rows that any report has had, so that the pane keeps its size while an image is verified again.
    most_rows: usize,
    current: Option<usize>,
    rows: Rows,
}

impl FindingsTable {
    /// Call it when the report has changed.
    pub fn refresh(&mut self, findings: &dyn Findings) {
        self.take(Listing::new(findings, self.filter), findings);
    }

    /// As [`refresh`](Self::refresh), with rows that were made beforehand. They serve if their filter is the table's.
    pub fn take(&mut self, listing: Listing, findings: &dyn Findings) {
        self.listing = if listing.filter == self.filter { listing } else { Listing::new(findings, self.filter) };
        self.most_rows = self.most_rows.max(self.listing.totals.iter().sum::<u32>() as usize);
        self.current = None;
    }

    /// Call it when the report is gone. The filters stay.
    pub fn clear(&mut self) {
        self.listing = Listing::default();
        self.current = None;
    }

    /// The rows to leave room for.
    pub fn most_rows(&self) -> usize {
        self.most_rows
    }

    pub fn is_empty(&self) -> bool {
        self.listing.len() == 0
    }

    pub fn has_selection(&self) -> bool {
        self.current.is_some()
    }

    /// The findings of the selected row.
    pub fn selected(&self) -> Vec<usize> {
        self.current.into_iter().flat_map(|row| self.listing.findings_in(row)).collect()
    }

    /// Marks the row of the selection. Call it when the selection has moved.
    pub fn follow(&mut self, is_selected: impl Fn(usize) -> bool) {
        let holds = |row: &usize| self.listing.findings_in(*row).any(&is_selected);
        self.current = self.current.filter(holds).or_else(|| (0..self.listing.len()).find(holds));
    }

    /// Moves to the neighbouring row, or with no current row to the worst one that `lies_ahead`. Gives its finding.
    pub fn step(&mut self, direction: Direction, lies_ahead: impl Fn(usize) -> bool) -> Option<usize> {
        let count = self.listing.len();
        let is_ahead = |row: &usize| lies_ahead(self.listing.first_in(*row));
        let mut worst = self.listing.worst_rows()?;
        let row = match (self.current, direction) {
            (Some(row), _) => direction.step(row, count),
            (None, Direction::Next) => worst.find(is_ahead).unwrap_or(0),
            (None, Direction::Previous) => worst.clone().rfind(|row| !is_ahead(row)).unwrap_or(worst.end - 1),
        };
        self.current = Some(row);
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
        let contents = contents.filter(|contents| contents.main().is_some());
        let mut columns = vec![("Class", CLASS_WIDTH), ("Where", PLACE_WIDTH), ("Failed", KIND_WIDTH)];
        if contents.is_some() {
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
        let listing = &self.listing;
        let current = self.current.map(|row| row as u64);
        let fill = |row: &mut Row| fill_row(row, listing, findings, contents, why_width);
        let response = self.rows.show(ui, "Findings", listing.len() as u64, current, fill);
        self.current = response.chosen.map(|row| row as usize).or(self.current);
        Request::of_rows(&response, |row| Target::Finding(listing.first_in(row))).or(step.map(Request::Command))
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
            self.refresh(findings);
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

fn fill_row(row: &mut Row, listing: &Listing, findings: &dyn Findings, contents: Option<&Contents>, why_width: f32) {
    let members: Vec<_> = listing.findings_in(row.index as usize).collect();
    let first = members[0];
    let FindingRow { place, reason, bytes } = findings.row(&members);
    let class = findings.class(first);
    row.marked(CLASS_WIDTH, class, class.title());
    row.text(PLACE_WIDTH, &place);
    row.text(KIND_WIDTH, &distinct(members.iter().map(|finding| findings.kind(*finding))).join(", "));
    if let Some(contents) = contents {
        let names = bytes.iter().take(MAX_STRETCHES).map(|bytes| owner_names(contents, bytes));
        row.text(FILE_WIDTH, &distinct(names.filter(|names| !names.is_empty())).join(", "));
    }
    if findings.tells_repair() {
        row.text(REPAIR_WIDTH, findings.repair(first).unwrap_or_default());
    }
    row.faint(why_width, &reason);
    if let Some(confidence) = findings.confidence(first) {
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
    chip.on_hover_text("Show or hide these rows").clicked()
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
