//! A list of any length that draws only what is in view, and is worked by mouse or keys.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Color32, FontId, Id, Key, Modifiers, Painter, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::scroller::Scroller;
use super::{focus, marks};
use crate::Class;
use crate::gui::widgets::style::{Palette, ROW_HEIGHT, body_font, mono_font, small_font};
use crate::present::palette::Ink;
use crate::present::text::printable;

const INSET: f32 = 12.0;
const HEADING_HEIGHT: f32 = 20.0;
const GAP: f32 = 8.0;
/// The width of a last cell, which takes what is left.
pub const REST: f32 = f32::INFINITY;

#[derive(Default)]
pub struct Rows {
    scroller: Scroller,
    /// The current row of the last frame, to tell when it has moved.
    current: Option<u64>,
}

#[derive(Default)]
pub struct RowsResponse {
    /// Clicked, or moved to by keys.
    pub chosen: Option<u64>,
    /// Double-clicked, or entered.
    pub opened: Option<u64>,
    pub has_focus: bool,
}

/// One row, filled with cells from the left.
pub struct Row<'a> {
    pub index: u64,
    pub ui: &'a Ui,
    pub response: &'a Response,
    painter: &'a Painter,
    /// What is not filled yet.
    room: Rect,
    /// What a screen reader says, and a tooltip where something is cut off.
    spoken: Vec<String>,
    is_cut: bool,
    is_selected: bool,
}

impl Rows {
    /// That of the list with this name, which takes the focus.
    pub fn id(name: &str) -> Id {
        Id::unique(("rows", name))
    }

    /// Fills the room that is left. `name` is unique in the window, and names the list for screen readers.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        name: &str,
        count: u64,
        current: Option<u64>,
        mut fill: impl FnMut(&mut Row),
    ) -> RowsResponse {
        let rect = ui.allocate_space(ui.available_size()).1;
        let id = Self::id(name);
        let list = ui.interact(rect, id, Sense::FOCUSABLE);
        list.widget_info(|| WidgetInfo::labeled(Role::List, true, name));
        let mut outcome = RowsResponse { has_focus: focus::pane(ui, &list), ..RowsResponse::default() };
        if outcome.has_focus && count > 0 {
            let page = ((rect.height() / ROW_HEIGHT) as i64 - 1).max(1);
            let from = current.or(self.current);
            outcome.chosen = key_steps(ui, page).map(|steps| match from {
                Some(from) => from.saturating_add_signed(steps).min(count - 1),
                None => self.scroller.top().saturating_add_signed(steps - steps.signum()).min(count - 1),
            });
            outcome.opened = current.filter(|_| ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter)));
        }
        match (outcome.chosen, current) {
            (Some(row), _) => self.scroller.keep_in_view(row),
            (None, Some(row)) if current != self.current => self.scroller.jump_to(row, row),
            _ => {}
        }
        self.current = outcome.chosen.or(current);
        let visible = self.scroller.show(ui, id, rect, count, ROW_HEIGHT);
        let painter = ui.painter_at(visible.area);
        ui.allow_widget_id_changes_in(rect);
        for index in visible.rows.clone() {
            let rect = visible.rect_of(index);
            let is_current = Some(index) == self.current;
            let response = ui.interact(rect.intersect(visible.area), id.with(index), Sense::CLICK);
            if is_current || response.contains_pointer() {
                let fill = if is_current { ui.tint(Ink::Accent, 0.22) } else { ui.tint(Ink::Text, 0.08) };
                painter.rect_filled(rect.shrink2(vec2(4.0, 0.0)), 4, fill);
            }
            let room = rect.shrink2(vec2(INSET, 0.0));
            let mut row = Row {
                index,
                ui,
                response: &response,
                painter: &painter,
                room,
                spoken: Vec::new(),
                is_cut: false,
                is_selected: is_current,
            };
            fill(&mut row);
            let Row { spoken, is_cut, is_selected, .. } = row;
            response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_selected, spoken.join(", ")));
            outcome.chosen = outcome.chosen.or(response.clicked().then_some(index));
            outcome.opened = outcome.opened.or(response.double_clicked().then_some(index));
            if is_cut && !egui::Popup::is_any_open(ui) {
                response.on_hover_ui_at_pointer(|ui| _ = ui.label(spoken.join("  ·  ")));
            }
        }
        focus::outline(ui, &list);
        outcome
    }

    /// Keeps the view where it is, although rows that came or went have moved the current one to `current`.
    pub fn stay(&mut self, current: Option<u64>) {
        self.current = current;
    }
}

/// How many rows the keys of this frame move.
pub fn key_steps(ui: &Ui, page: i64) -> Option<i64> {
    const FAR: i64 = 1 << 40;
    let keys = [(Key::ArrowDown, 1), (Key::ArrowUp, -1), (Key::PageDown, page), (Key::PageUp, -page)];
    let moves = keys.into_iter().chain([(Key::End, FAR), (Key::Home, -FAR)]);
    let steps: i64 = ui.input(|input| moves.map(|(key, steps)| input.num_presses(key) as i64 * steps).sum());
    (steps != 0).then_some(steps)
}

/// The titles above a list's cells, each with its width.
pub fn headings(ui: &mut Ui, columns: &[(&str, f32)]) {
    let rect = ui.allocate_space(vec2(ui.available_width(), HEADING_HEIGHT)).1;
    let mut left = rect.left() + INSET;
    for (title, width) in columns {
        ui.painter().text(pos2(left, rect.center().y), egui::Align2::LEFT_CENTER, title, small_font(), ui.faint());
        left += width;
    }
    ui.painter().hline(rect.x_range(), rect.bottom() - 0.5, (1.0, ui.rule()));
    ui.add_space(2.0);
}

/// As [`headings`], with an arrow at the one that the rows are sorted by. Gives the one that is clicked.
pub fn sorting_headings(ui: &mut Ui, columns: &[(&str, f32)], sorted: usize, is_descending: bool) -> Option<usize> {
    let top_left = ui.cursor().min;
    let right = top_left.x + ui.available_width();
    let mut left = top_left.x + INSET;
    let mut clicked = None;
    for (index, (title, width)) in columns.iter().enumerate() {
        let rect = Rect::from_x_y_ranges(
            left - 4.0..=(left + width - 4.0).min(right),
            top_left.y..=top_left.y + HEADING_HEIGHT,
        );
        let response = ui.interact(rect, ui.scope_id().with(("heading", title)), Sense::click());
        response.widget_info(|| WidgetInfo::selected(Role::Button, true, index == sorted, format!("Sort by {title}")));
        if response.hovered() || response.has_focus() {
            ui.painter().rect_filled(rect, 3, ui.tint(Ink::Text, 0.09));
        }
        if index == sorted {
            let text = ui.painter().layout_no_wrap((*title).into(), small_font(), Color32::WHITE);
            paint_arrow(ui, pos2(left + text.size().x + 9.0, rect.center().y), is_descending);
        }
        if response.clicked() {
            clicked = Some(index);
        }
        left += width;
    }
    headings(ui, columns);
    clicked
}

fn paint_arrow(ui: &Ui, centre: egui::Pos2, points_down: bool) {
    let tip = if points_down { 2.5 } else { -2.5 };
    let corners = [vec2(-3.5, -tip), vec2(3.5, -tip), vec2(0.0, tip)].map(|corner| centre + corner);
    ui.painter().add(egui::Shape::convex_polygon(corners.into(), ui.faint(), egui::Stroke::NONE));
}

impl Row<'_> {
    /// Shows it as one of several selected rows. Call it before anything is written.
    pub fn highlight(&self) {
        self.painter.rect_filled(self.band(), 4, self.ui.tint(Ink::Accent, 0.22));
    }

    /// For a list whose current row need not be selected. Call it before anything is written.
    pub fn set_selected(&mut self, is_selected: bool) {
        if is_selected {
            self.highlight();
        } else if self.is_selected {
            self.painter.rect_filled(self.band(), 4, self.ui.visuals().panel_fill);
        }
        self.is_selected = is_selected;
    }

    /// Tells the current row from other selected ones. Call it before anything is written.
    pub fn outline(&self) {
        self.painter.rect_stroke(self.band(), 4, (1.0, self.ui.ink(Ink::Accent)), egui::StrokeKind::Inside);
    }

    fn band(&self) -> Rect {
        self.room.expand2(vec2(INSET - 4.0, 0.0))
    }

    /// Takes `width` from the left of the room.
    pub fn take(&mut self, width: f32) -> Rect {
        let cell;
        (cell, self.room) = self.room.split_left_right_at_x((self.room.left() + width).min(self.room.right()));
        cell
    }

    pub fn painter(&self) -> &Painter {
        self.painter
    }

    pub fn text(&mut self, width: f32, text: &str) {
        self.cell(width, text, body_font(), self.ui.ink(Ink::Text));
    }

    pub fn faint(&mut self, width: f32, text: &str) {
        self.cell(width, text, body_font(), self.ui.faint());
    }

    pub fn mono(&mut self, width: f32, text: &str, color: Color32) {
        self.cell(width, text, mono_font(), color);
    }

    /// A class's shape, then `text` in its colour.
    pub fn marked(&mut self, width: f32, class: Class, text: &str) {
        let badge = self.take(15.0);
        let color = self.ui.ink(Ink::Finding(class));
        marks::paint(self.painter, badge.left_center() + vec2(4.0, 0.0), 4.0, class.shape(), color);
        self.cell(width - badge.width(), text, body_font(), color);
    }

    /// A cell as wide as its text.
    pub fn fitted(&mut self, text: &str, font: FontId, color: Color32) {
        let used = self.write(self.room, text, font, color);
        self.take(used + GAP);
    }

    pub fn cell(&mut self, width: f32, text: &str, font: FontId, color: Color32) {
        let cell = self.take(width);
        let gap = if self.room.width() > 0.0 { GAP } else { 0.0 };
        self.write(cell.with_max_x(cell.right() - gap), text, font, color);
    }

    /// A class's shape and a count, at the right end of the room.
    pub fn count_at_end(&mut self, class: Class, count: &str) {
        let color = self.ui.ink(Ink::Finding(class));
        let text = self.painter.text(self.room.right_center(), egui::Align2::RIGHT_CENTER, count, small_font(), color);
        marks::paint(self.painter, text.left_center() - vec2(6.0, 0.0), 3.0, class.shape(), color);
        self.room.max.x = text.left() - 15.0;
    }

    /// Adds to what a screen reader says.
    pub fn say(&mut self, text: String) {
        self.spoken.push(text);
    }

    fn write(&mut self, cell: Rect, text: &str, font: FontId, color: Color32) -> f32 {
        if text.is_empty() {
            return 0.0;
        }
        let text = printable(text).into_owned();
        self.spoken.push(text.clone());
        if cell.width() < 2.0 * GAP {
            self.is_cut = true;
            return 0.0;
        }
        let wrap = TextWrapping::truncate_at_width(cell.width());
        let galley = self.painter.layout_job(LayoutJob { wrap, ..LayoutJob::simple_singleline(text, font, color) });
        let size = galley.size();
        self.is_cut |= galley.elided;
        self.painter.galley(pos2(cell.left(), cell.center().y - size.y / 2.0), galley, color);
        size.x
    }
}
