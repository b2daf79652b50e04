//! The findings table: worst first, filtered by class and kind.

mod listing;

use egui::{Button, ComboBox, Ui};

use self::listing::Filter;
pub use self::listing::Listing;
use crate::Class;
use crate::gui::app::commands::{Command, Direction};
use crate::gui::widgets::rows::{self, REST, Rows};
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{layout, marks};
use crate::present::palette::Ink;
use crate::present::text::grouped;

const COLUMNS: [(&str, f32); 4] = [("Class", 104.0), ("Where", 190.0), ("Failed", 210.0), ("Why", REST)];

/// A report's findings, in the order of their places and known by their position in it.
pub trait Findings {
    fn count(&self) -> usize;
    fn class(&self, finding: usize) -> Class;
    /// The kind's name for people.
    fn kind(&self, finding: usize) -> &'static str;
    /// Whether two findings of one class lie at the same place, and so share a row.
    fn share_place(&self, one: usize, other: usize) -> bool;
    fn place(&self, finding: usize) -> String;
    fn reason(&self, finding: usize) -> String;

    /// The titles and widths of any columns before the reason.
    fn more_columns(&self) -> Vec<(&'static str, f32)> {
        Vec::new()
    }

    /// What stands in them; the last may be left out.
    fn more_cells(&self, _finding: usize) -> Vec<String> {
        Vec::new()
    }
}

#[derive(Default)]
pub struct FindingsTable {
    filter: Filter,
    listing: Listing,
    /// The most rows that any report has had, so that the pane keeps its size while a disc is verified again.
    most_rows: usize,
    current: Option<usize>,
    rows: Rows,
}

/// What the user did with the table.
pub enum TableEvent {
    Chosen(usize),
    /// Double-clicked or entered, which asks for its bytes.
    Opened(usize),
    Step(Direction),
}

impl FindingsTable {
    /// Call it when the report has changed.
    pub fn refresh(&mut self, findings: &impl Findings) {
        self.take(Listing::new(findings, self.filter), findings);
    }

    /// As [`refresh`](Self::refresh), with rows that were made beforehand. They serve if their filter is the table's.
    pub fn take(&mut self, listing: Listing, findings: &impl Findings) {
        self.listing = if listing.filter == self.filter { listing } else { Listing::new(findings, self.filter) };
        self.most_rows = self.most_rows.max(self.listing.totals.iter().sum::<u32>() as usize);
        self.current = None;
    }

    /// Call it when the report is gone. The filters stay.
    pub fn clear(&mut self) {
        (self.listing, self.current) = Default::default();
    }

    /// The rows to leave room for.
    pub fn most_rows(&self) -> usize {
        self.most_rows
    }

    pub fn is_empty(&self) -> bool {
        self.listing.len() == 0
    }

    /// Marks the row of the selection. Call it when the selection has moved.
    pub fn follow(&mut self, is_selected: impl Fn(usize) -> bool) {
        let holds = |row: &usize| is_selected(self.listing.first_in(*row));
        self.current = self.current.filter(holds).or_else(|| (0..self.listing.len()).find(holds));
    }

    /// Moves to the neighbouring row, or with no current row to the worst one that `lies_ahead`. Gives its finding.
    pub fn step(&mut self, direction: Direction, lies_ahead: impl Fn(usize) -> bool) -> Option<usize> {
        let (count, is_ahead) = (self.listing.len(), |row: &usize| lies_ahead(self.listing.first_in(*row)));
        let mut worst = self.listing.worst_rows()?;
        let row = match (self.current, direction) {
            (Some(row), _) => direction.step(row, count),
            (None, Direction::Next) => worst.find(is_ahead).unwrap_or(0),
            (None, Direction::Previous) => worst.clone().rfind(|row| !is_ahead(row)).unwrap_or(worst.end - 1),
        };
        self.current = Some(row);
        Some(self.listing.first_in(row))
    }

    /// `when_none` says what it means that the report has no findings.
    pub fn show(&mut self, ui: &mut Ui, findings: &impl Findings, when_none: &str) -> Option<TableEvent> {
        if self.listing.kinds.is_empty() {
            layout::padded(ui, |ui| ui.weak(when_none));
            return None;
        }
        let step = layout::padded(ui, |ui| ui.horizontal(|ui| self.show_filters(ui, findings)).inner);
        if self.is_empty() {
            layout::padded(ui, |ui| ui.weak("The filters hide every finding."));
            return None;
        }
        let more = findings.more_columns();
        rows::headings(ui, &[&COLUMNS[..3], &more, &COLUMNS[3..]].concat());
        let listing = &self.listing;
        let response =
            self.rows.show(ui, "Findings", listing.len() as u64, self.current.map(|row| row as u64), |row| {
                let first = listing.first_in(row.index as usize);
                let class = findings.class(first);
                row.marked(COLUMNS[0].1, class, class.title());
                row.text(COLUMNS[1].1, &findings.place(first));
                let mut kinds: Vec<_> =
                    listing.findings_in(row.index as usize).map(|finding| findings.kind(finding)).collect();
                kinds.dedup();
                row.text(COLUMNS[2].1, &kinds.join(", "));
                let cells = findings.more_cells(first).into_iter().chain(std::iter::repeat(String::new()));
                more.iter().zip(cells).for_each(|((_, width), cell)| row.text(*width, &cell));
                row.faint(REST, &findings.reason(first));
            });
        self.current = response.chosen.map(|row| row as usize).or(self.current);
        let opened = response.opened.map(|row| TableEvent::Opened(self.listing.first_in(row as usize)));
        opened
            .or(response.chosen.map(|row| TableEvent::Chosen(self.listing.first_in(row as usize))))
            .or(step.map(TableEvent::Step))
    }

    fn show_filters(&mut self, ui: &mut Ui, findings: &impl Findings) -> Option<Direction> {
        for (at, class) in Class::ALL.into_iter().enumerate() {
            let is_on = !self.filter.hidden[at] && self.listing.totals[at] > 0;
            let label = format!("{}{}  {}", marks::TICK_ROOM, class.title(), grouped(self.listing.totals[at]));
            let fill = if is_on { ui.tint(Ink::Finding(class), 0.17) } else { egui::Color32::TRANSPARENT };
            let chip =
                Button::new(egui::RichText::new(label).color(if is_on { ui.ink(Ink::Text) } else { ui.faint() }));
            let chip = ui.add_enabled(self.listing.totals[at] > 0, chip.fill(fill).corner_radius(11));
            let name = format!("Show {}", class.name());
            chip.widget_info(|| egui::WidgetInfo::selected(egui::Role::CheckBox, chip.enabled(), is_on, &name));
            let color = if is_on { ui.ink(Ink::Finding(class)) } else { ui.tint(Ink::Text, 0.35) };
            marks::paint(ui.painter(), chip.rect.left_center() + egui::vec2(13.0, 0.0), 4.0, class.shape(), color);
            self.filter.hidden[at] ^= chip.on_hover_text("Show or hide these rows").clicked();
        }
        let kinds =
            ComboBox::from_id_salt("kind").selected_text(self.filter.kind.unwrap_or("Every kind")).height(400.0);
        let choices = |ui: &mut Ui| {
            for kind in [None].into_iter().chain(self.listing.kinds.iter().copied().map(Some)) {
                let is_chosen =
                    ui.selectable_value(&mut self.filter.kind, kind, kind.unwrap_or("Every kind")).clicked();
                crate::gui::widgets::focus::close_menu_if(ui, is_chosen);
            }
        };
        kinds.show_ui(ui, choices).response.accessible_name("Kind of finding");
        if self.filter != self.listing.filter {
            self.refresh(findings);
        }
        let steps = |ui: &mut Ui| {
            let mut is_clicked = |direction, label| {
                ui.add(Button::new(label).shortcut_text(Command::Finding(direction).keys(ui))).clicked()
            };
            let buttons = [(Direction::Next, "Next"), (Direction::Previous, "Previous")];
            buttons.into_iter().filter(|(direction, label)| is_clicked(*direction, *label)).last()
        };
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), steps).inner.map(|(direction, _)| direction)
    }
}
