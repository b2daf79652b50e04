//! Scrolling through billions of rows exactly. egui's own areas count in `f32` points, and skip rows past a million.

use std::ops::Range;

use egui::emath::GuiRounding;
use egui::{Id, Rect, Sense, Ui, pos2, vec2};

use crate::gui::widgets::style::Palette;
use crate::present::palette::Ink;

const BAR_WIDTH: f32 = 11.0;
const MIN_THUMB: f32 = 28.0;

#[derive(Default)]
pub struct Scroller {
    /// The rows above the top edge.
    top: f64,
    wanted: Option<Wanted>,
    /// How far down the thumb it was grabbed.
    grip: f32,
}

#[derive(Clone, Copy)]
enum Wanted {
    /// With as little movement as possible.
    InView(u64),
    /// The first row at the top if the second is then in view, and else the second in the middle.
    Shown(u64, u64),
}

/// The rows in view.
pub struct Visible {
    pub rows: Range<u64>,
    /// Without the scroll bar.
    pub area: Rect,
    top: f64,
    row_height: f32,
    pixels_per_point: f32,
}

impl Visible {
    pub fn rect_of(&self, row: u64) -> Rect {
        let down = ((row as f64 - self.top) as f32 * self.row_height).round_to_pixels(self.pixels_per_point);
        Rect::from_min_size(self.area.min + vec2(0.0, down), vec2(self.area.width(), self.row_height))
    }

    pub fn row_at(&self, y: f32) -> u64 {
        (self.top + f64::from((y - self.area.top()) / self.row_height)) as u64
    }
}

impl Scroller {
    pub fn top(&self) -> u64 {
        self.top as u64
    }

    /// Scrolls as little as it takes to show `row`.
    pub fn keep_in_view(&mut self, row: u64) {
        self.wanted = Some(Wanted::InView(row));
    }

    /// Unless `row` is in view, jumps to it, with `context` at the top if both fit.
    pub fn jump_to(&mut self, context: u64, row: u64) {
        self.wanted = Some(Wanted::Shown(context, row));
    }

    pub fn show(&mut self, ui: &Ui, id: Id, rect: Rect, rows: u64, row_height: f32) -> Visible {
        let fitting = f64::from(rect.height().max(0.0) / row_height);
        let last_top = (rows as f64 - fitting).max(0.0);
        match self.wanted.take() {
            Some(Wanted::InView(row)) => self.top = self.top.max(row as f64 + 1.0 - fitting).min(row as f64),
            Some(Wanted::Shown(context, row))
                if row.saturating_sub(context) as f64 + 2.0 < fitting && context < row =>
            {
                self.top = context as f64;
            }
            Some(Wanted::Shown(_, row)) if !(self.top..self.top + fitting - 1.0).contains(&(row as f64)) => {
                self.top = (row as f64 - fitting / 2.0).round();
            }
            _ => {}
        }
        if ui.rect_contains_pointer(rect) {
            self.top -= f64::from(ui.input(|input| input.smooth_scroll_delta().y) / row_height);
        }
        self.top = self.top.clamp(0.0, last_top);
        let (area, bar) = rect.split_left_right_at_x(rect.right() - if last_top > 0.0 { BAR_WIDTH } else { 0.0 });
        if last_top > 0.0 {
            self.show_bar(ui, id, bar, (fitting / rows as f64) as f32, last_top);
        }
        let rows = self.top as u64..((self.top + fitting).ceil() as u64).min(rows);
        Visible { rows, area, top: self.top, row_height, pixels_per_point: ui.pixels_per_point() }
    }

    fn show_bar(&mut self, ui: &Ui, id: Id, bar: Rect, share: f32, last_top: f64) {
        let response = ui.interact(bar, id.with("scroll bar"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::ScrollBar, true, "Scroll bar"));
        let length = (bar.height() * share).max(MIN_THUMB).min(bar.height());
        let travel = (bar.height() - length).max(1.0);
        let thumb_top = |top: f64| bar.top() + (top / last_top) as f32 * travel;
        if let Some(pointer) = response.interact_pointer_pos() {
            let (is_pressed, has_moved) =
                ui.input(|input| (input.pointer.any_pressed(), input.pointer.delta().y != 0.0));
            let is_on_thumb = (0.0..=length).contains(&(pointer.y - thumb_top(self.top)));
            if is_pressed {
                self.grip = if is_on_thumb { pointer.y - thumb_top(self.top) } else { length / 2.0 };
            }
            if (is_pressed && !is_on_thumb) || (!is_pressed && has_moved) {
                self.top =
                    (f64::from(((pointer.y - self.grip - bar.top()) / travel).clamp(0.0, 1.0)) * last_top).round();
                self.top = self.top.min(last_top);
            }
        }
        let thumb = Rect::from_min_size(pos2(bar.left(), thumb_top(self.top)), vec2(bar.width(), length));
        let strength = if response.hovered() || response.dragged() { 0.5 } else { 0.26 };
        ui.painter().rect_filled(thumb.shrink(2.5), 3, ui.tint(Ink::Text, strength));
    }
}
