//! The findings table: worst first, filtered by class and kind.

use std::ops::Range;

use egui::{Button, ComboBox, Ui};

use super::rows::{self, REST, Rows};
use super::{layout, marks};
use crate::Class;
use crate::gui::commands::{Command, Direction};
use crate::gui::style::Palette;
use crate::palette::Ink;
use crate::text::grouped;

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
    /// By class, worst first.
    hidden: [bool; 3],
    kind: Option<&'static str>,
    kinds: Vec<&'static str>,
    /// The rows of each class that the kind filter leaves.
    totals: [u32; 3],
    /// The findings that pass the filters.
    shown: Vec<u32>,
    /// The part of `shown` in each row.
    groups: Vec<Range<u32>>,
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
        let mut by_class: [(Vec<u32>, Vec<u32>); 3] = Default::default();
        self.kinds.clear();
        for finding in 0..findings.count() {
            let kind = findings.kind(finding);
            if !self.kinds.iter().any(|known| std::ptr::eq(*known, kind) || *known == kind) {
                self.kinds.push(kind);
            }
            if self.kind.is_none_or(|wanted| wanted == kind) {
                let (shown, starts) = &mut by_class[Class::Damage as usize - findings.class(finding) as usize];
                if !shown.last().is_some_and(|last| findings.share_place(*last as usize, finding)) {
                    starts.push(shown.len() as u32);
                }
                shown.push(finding as u32);
            }
        }
        self.kinds.sort_unstable();
        self.totals = by_class.each_ref().map(|(_, starts)| starts.len() as u32);
        self.most_rows = self.most_rows.max(self.totals.iter().sum::<u32>() as usize);
        (self.shown, self.groups, self.current) = Default::default();
        for ((shown, starts), _) in by_class.into_iter().zip(self.hidden).filter(|(_, is_hidden)| !is_hidden) {
            let (before, ends) = (self.shown.len() as u32, starts.iter().skip(1).copied().chain([shown.len() as u32]));
            self.groups.extend(starts.iter().zip(ends).map(|(start, end)| before + start..before + end));
            self.shown.extend(shown);
        }
    }

    /// Call it when the report is gone. The filters stay.
    pub fn clear(&mut self) {
        (self.kinds, self.totals, self.shown, self.groups, self.current) = Default::default();
    }

    /// The rows to leave room for.
    pub fn most_rows(&self) -> usize {
        self.most_rows
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// Marks the row of the selection. Call it when the selection has moved.
    pub fn follow(&mut self, is_selected: impl Fn(usize) -> bool) {
        let holds = |row: &usize| is_selected(self.first_of(*row));
        self.current = self.current.filter(holds).or_else(|| (0..self.groups.len()).find(holds));
    }

    /// Moves to the neighbouring row, or with no current row to the worst one that `lies_ahead`. Gives its finding.
    pub fn step(&mut self, direction: Direction, lies_ahead: impl Fn(usize) -> bool) -> Option<usize> {
        let (count, is_ahead) = (self.groups.len(), |row: &usize| lies_ahead(self.first_of(*row)));
        let worst = self.totals.iter().zip(self.hidden).find(|(total, is_hidden)| **total > 0 && !is_hidden)?;
        let mut worst = 0..*worst.0 as usize;
        let row = match (self.current, direction) {
            (Some(row), _) => direction.step(row, count),
            (None, Direction::Next) => worst.find(is_ahead).unwrap_or(0),
            (None, Direction::Previous) => worst.clone().rfind(|row| !is_ahead(row)).unwrap_or(worst.end - 1),
        };
        self.current = Some(row);
        Some(self.first_of(row))
    }

    /// `when_none` says what it means that the report has no findings.
    pub fn show(&mut self, ui: &mut Ui, findings: &impl Findings, when_none: &str) -> Option<TableEvent> {
        if self.kinds.is_empty() {
            layout::padded(ui, |ui| ui.weak(when_none));
            return None;
        }
        let step = layout::padded(ui, |ui| ui.horizontal(|ui| self.show_filters(ui, findings)).inner);
        if self.groups.is_empty() {
            layout::padded(ui, |ui| ui.weak("The filters hide every finding."));
            return None;
        }
        let more = findings.more_columns();
        rows::headings(ui, &[&COLUMNS[..3], &more, &COLUMNS[3..]].concat());
        let (shown, groups) = (&self.shown, &self.groups);
        let response = self.rows.show(ui, "Findings", groups.len() as u64, self.current.map(|row| row as u64), |row| {
            let group = &groups[row.index as usize];
            let group = &shown[group.start as usize..group.end as usize];
            let (first, kinds) = (group[0] as usize, group.iter().map(|finding| findings.kind(*finding as usize)));
            let class = findings.class(first);
            row.marked(COLUMNS[0].1, class, class.title());
            row.text(COLUMNS[1].1, &findings.place(first));
            let mut kinds: Vec<_> = kinds.collect();
            kinds.dedup();
            row.text(COLUMNS[2].1, &kinds.join(", "));
            let cells = findings.more_cells(first).into_iter().chain(std::iter::repeat(String::new()));
            more.iter().zip(cells).for_each(|((_, width), cell)| row.text(*width, &cell));
            row.faint(REST, &findings.reason(first));
        });
        self.current = response.chosen.map(|row| row as usize).or(self.current);
        let opened = response.opened.map(|row| TableEvent::Opened(self.first_of(row as usize)));
        opened
            .or(response.chosen.map(|row| TableEvent::Chosen(self.first_of(row as usize))))
            .or(step.map(TableEvent::Step))
    }

    fn first_of(&self, row: usize) -> usize {
        self.shown[self.groups[row].start as usize] as usize
    }

    fn show_filters(&mut self, ui: &mut Ui, findings: &impl Findings) -> Option<Direction> {
        let before = (self.hidden, self.kind);
        for (at, class) in Class::ALL.into_iter().enumerate() {
            let is_on = !self.hidden[at] && self.totals[at] > 0;
            let label = format!("{}{}  {}", marks::TICK_ROOM, class.title(), grouped(self.totals[at]));
            let fill = if is_on { ui.tint(Ink::Finding(class), 0.17) } else { egui::Color32::TRANSPARENT };
            let chip =
                Button::new(egui::RichText::new(label).color(if is_on { ui.ink(Ink::Text) } else { ui.faint() }));
            let chip = ui.add_enabled(self.totals[at] > 0, chip.fill(fill).corner_radius(11));
            let name = format!("Show {}", class.name());
            chip.widget_info(|| egui::WidgetInfo::selected(egui::Role::CheckBox, chip.enabled(), is_on, &name));
            let color = if is_on { ui.ink(Ink::Finding(class)) } else { ui.tint(Ink::Text, 0.35) };
            marks::paint(ui.painter(), chip.rect.left_center() + egui::vec2(13.0, 0.0), 4.0, class.shape(), color);
            self.hidden[at] ^= chip.on_hover_text("Show or hide these rows").clicked();
        }
        let kinds = ComboBox::from_id_salt("kind").selected_text(self.kind.unwrap_or("Every kind")).height(400.0);
        let choices = |ui: &mut Ui| {
            for kind in [None].into_iter().chain(self.kinds.iter().copied().map(Some)) {
                let is_chosen = ui.selectable_value(&mut self.kind, kind, kind.unwrap_or("Every kind")).clicked();
                super::focus::close_menu_if(ui, is_chosen);
            }
        };
        kinds.show_ui(ui, choices).response.accessible_name("Kind of finding");
        if before != (self.hidden, self.kind) {
            self.refresh(findings);
        }
        let steps = |ui: &mut Ui| {
            let mut is_clicked = |direction, label| {
                ui.add(Button::new(label).shortcut_text(Command::Failure(direction).keys(ui))).clicked()
            };
            let buttons = [(Direction::Next, "Next"), (Direction::Previous, "Previous")];
            buttons.into_iter().filter(|(direction, label)| is_clicked(*direction, *label)).last()
        };
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), steps).inner.map(|(direction, _)| direction)
    }
}
