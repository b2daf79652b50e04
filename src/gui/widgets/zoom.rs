//! Zooming and panning a round medium, by wheel, drag and keys.

use egui::{Align2, CursorIcon, Event, Id, Key, Painter, Pos2, Rect, Response, Role, Sense, Ui, Vec2, WidgetInfo};
use egui::{pos2, vec2};

use super::focus;
use super::style::{Palette, small_font};
use crate::present::palette::Ink;
use crate::present::viewport::{Point, Viewport};

const KEY_ZOOM: f64 = 2.0;
/// The share of the view that an arrow pans by.
const KEY_PAN: f32 = 0.125;
/// The wheel zooms e-fold in so many points.
const WHEEL_POINTS: f32 = 120.0;
/// How far past the recorded area the middle of the view may lie, in halves of the view.
const SLACK: f64 = 0.7;
/// The share of a medium's radius that lies outside that area.
const RIM: f64 = 0.025;
/// Of the small outline that shows where the view is.
const LOCATOR_RADIUS: f32 = 22.0;

/// Where a medium is shown, and how near one may come.
#[derive(Clone, Copy)]
pub struct Stage {
    /// What the whole medium fills.
    pub square: Rect,
    /// What it may fill once it is enlarged.
    pub room: Rect,
    /// The most points on the screen for the medium's radius.
    pub max_scale: f64,
    /// The radius within which the medium holds nothing.
    pub hub: f64,
    /// The keys zoom toward this while it is in view, and the view follows when it moves.
    pub subject: Point,
}

pub struct Zoom {
    /// 1 shows the whole medium.
    factor: f64,
    /// What lies in the middle of the room.
    centre: Point,
    /// That of the last frame.
    stage: Option<Stage>,
}

impl Default for Zoom {
    fn default() -> Self {
        Self { factor: 1.0, centre: [0.0; 2], stage: None }
    }
}

/// Where the points of a medium lie on the screen.
#[derive(Clone, Copy)]
pub struct Lens {
    pub area: Rect,
    /// What lies in the middle of the area.
    pub centre: Point,
    /// Points on the screen for the medium's radius.
    pub scale: f64,
    pub factor: f64,
}

impl Zoom {
    pub fn is_whole(&self) -> bool {
        self.factor <= 1.0
    }

    pub fn fit(&mut self) {
        self.factor = 1.0;
    }

    /// Toward the subject if that is in view, or else around the middle.
    pub fn by(&mut self, factor: f64) {
        let Some(stage) = self.stage else { return };
        let fixed = if self.lens(&stage).shows(stage.subject) { stage.subject } else { self.centre };
        self.around(&stage, factor, fixed);
        if factor > 1.0 {
            // A subject near the edge would otherwise grow out of the view.
            self.centre = [0, 1].map(|axis| self.centre[axis].midpoint(fixed[axis]));
        }
    }

    /// Comes so near to the subject that `extent` of the medium's radius takes half of the room.
    pub fn frame_subject(&mut self, extent: f64) {
        let Some(stage) = self.stage else { return };
        self.factor = f64::from(stage.room.size().min_elem() / stage.square.width()) / extent;
        self.centre = stage.subject;
    }

    /// Follows the input of this frame. `name` is unique in the window, and names the medium for screen readers.
    pub fn show(&mut self, ui: &mut Ui, name: &str, stage: Stage) -> (Response, Lens) {
        let has_moved = self.stage.replace(stage).is_some_and(|last| last.subject != stage.subject);
        if has_moved && !self.lens(&stage).shows(stage.subject) {
            self.centre = stage.subject;
        }
        self.keep_within(&stage);
        let response = ui.interact(self.lens(&stage).area, Id::unique(("zoom", name)), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, name));
        if focus::pane(ui, &response) {
            self.follow_keys(ui, &stage);
        }
        self.follow_pointer(ui, &response, &stage);
        (response, self.lens(&stage))
    }

    #[cfg(test)]
    pub fn last_lens(&self) -> Lens {
        self.lens(&self.stage.expect("a medium that has been shown"))
    }

    fn lens(&self, stage: &Stage) -> Lens {
        let scale = f64::from(stage.square.width()) / 2.0 * self.factor;
        match self.is_whole() {
            true => Lens { area: stage.square, centre: [0.0; 2], scale, factor: 1.0 },
            false => Lens { area: stage.room, centre: self.centre, scale, factor: self.factor },
        }
    }

    fn follow_pointer(&mut self, ui: &Ui, response: &Response, stage: &Stage) {
        self.pan(stage, -response.drag_delta());
        if response.dragged() && !self.is_whole() {
            ui.set_cursor_icon(CursorIcon::Grabbing);
        }
        let Some(pointer) = response.hover_pos() else { return };
        let scroll = ui.input(|input| input.smooth_scroll_delta());
        let factor = (scroll.y / WHEEL_POINTS).exp() * ui.input(|input| input.zoom_delta());
        if factor != 1.0 {
            self.around(stage, factor.into(), self.lens(stage).point_at(pointer));
        }
        self.pan(stage, vec2(-scroll.x, 0.0));
    }

    fn follow_keys(&mut self, ui: &Ui, stage: &Stage) {
        let stride = stage.room.size().min_elem() * KEY_PAN;
        for event in ui.input(|input| input.events.clone()) {
            let Event::Key { key, modifiers, pressed: true, .. } = event else { continue };
            match key {
                _ if modifiers.command => {}
                Key::ArrowLeft => self.pan(stage, Vec2::LEFT * stride),
                Key::ArrowRight => self.pan(stage, Vec2::RIGHT * stride),
                Key::ArrowUp => self.pan(stage, Vec2::UP * stride),
                Key::ArrowDown => self.pan(stage, Vec2::DOWN * stride),
                Key::Plus | Key::Equals | Key::PageUp => self.by(KEY_ZOOM),
                Key::Minus | Key::PageDown => self.by(1.0 / KEY_ZOOM),
                Key::Home => self.fit(),
                _ => {}
            }
        }
    }

    /// Keeps `fixed` where it is on the screen.
    fn around(&mut self, stage: &Stage, factor: f64, fixed: Point) {
        self.keep_within(stage);
        let before = self.factor;
        self.factor = (before * factor).clamp(1.0, stage.max_factor());
        self.centre = [0, 1].map(|axis| fixed[axis] + (self.centre[axis] - fixed[axis]) * before / self.factor);
        self.keep_within(stage);
    }

    fn pan(&mut self, stage: &Stage, points: Vec2) {
        let scale = self.lens(stage).scale;
        self.centre = [0, 1].map(|axis| self.centre[axis] + f64::from(points[axis]) / scale);
        self.keep_within(stage);
    }

    /// The further out, the less room there is to pan, so that zooming out ends in the square without a jump.
    fn keep_within(&mut self, stage: &Stage) {
        self.factor = self.factor.clamp(1.0, stage.max_factor());
        let home = (stage.room.center() - stage.square.center()) / (stage.square.width() / 2.0);
        for axis in 0..2 {
            let home = f64::from(home[axis]);
            let reach = (1.0 - 1.0 / self.factor) * (1.0 + home.abs() / self.factor);
            let middle = home / self.factor;
            self.centre[axis] = self.centre[axis].clamp(middle - reach, middle + reach);
        }
        // Nor does the view get lost in a corner or in the hub.
        let slack = (f64::from(home.length()) + SLACK) / self.factor;
        let radius = self.centre[0].hypot(self.centre[1]);
        let allowed = radius.clamp(stage.hub - slack, 1.0 + slack - RIM * (1.0 - 1.0 / self.factor));
        if allowed != radius {
            self.centre =
                if radius > 0.0 { self.centre.map(|along| along * allowed / radius) } else { [0.0, -allowed] };
        }
    }
}

impl Stage {
    fn max_factor(&self) -> f64 {
        (self.max_scale / f64::from(self.square.width()) * 2.0).max(1.0)
    }
}

impl Lens {
    pub fn is_whole(&self) -> bool {
        self.factor <= 1.0
    }

    pub fn pos_of(&self, point: Point) -> Pos2 {
        self.area.center() + Vec2::from([0, 1].map(|axis| ((point[axis] - self.centre[axis]) * self.scale) as f32))
    }

    pub fn point_at(&self, pos: Pos2) -> Point {
        [0, 1].map(|axis| self.centre[axis] + f64::from(pos[axis] - self.area.center()[axis]) / self.scale)
    }

    pub fn shows(&self, point: Point) -> bool {
        self.area.contains(self.pos_of(point))
    }

    /// The pixels of the area.
    pub fn viewport(&self, pixels_per_point: f32) -> Viewport {
        Viewport {
            size: [0, 1].map(|axis| ((self.area.size()[axis] * pixels_per_point) as u32).max(1)),
            corner: self.point_at(self.area.min),
            step: 1.0 / self.scale / f64::from(pixels_per_point),
        }
    }

    /// Cuts off what would reach past an enlarged medium.
    pub fn painter(&self, ui: &Ui) -> Painter {
        if self.is_whole() { ui.painter().clone() } else { ui.painter_at(self.area) }
    }

    /// Says how near the view is and where on the medium, and outlines it if it has the focus. Call it last.
    pub fn paint_frame(&self, ui: &Ui, response: &Response, name: &str) {
        focus::outline(ui, response);
        if self.is_whole() {
            return;
        }
        let painter = self.painter(ui);
        let decimals = usize::from(self.factor < 10.0);
        let words = format!("{name}  ×{:.decimals$}", self.factor);
        let galley = painter.layout_no_wrap(words, small_font(), ui.ink(Ink::Text));
        let size = vec2(galley.size().x.max(2.0 * LOCATOR_RADIUS), 2.0 * LOCATOR_RADIUS + 3.0 + galley.size().y);
        let card = Align2::LEFT_BOTTOM.anchor_size(self.area.left_bottom() + vec2(10.0, -10.0), size);
        painter.rect_filled(card.expand(5.0), 5, ui.ink(Ink::Ground).gamma_multiply(0.9));
        let middle = pos2(card.center().x, card.top() + LOCATOR_RADIUS);
        for radius in [LOCATOR_RADIUS, LOCATOR_RADIUS / 3.0] {
            painter.circle_stroke(middle, radius, (1.0, ui.faint()));
        }
        let centre = middle + Vec2::from(self.centre.map(|along| along as f32)) * LOCATOR_RADIUS;
        let shown = (self.area.size() * LOCATOR_RADIUS / self.scale as f32).max(Vec2::splat(4.0));
        let frame = Rect::from_center_size(centre, shown).intersect(card.expand(2.0));
        painter.rect_stroke(frame, 0, (1.5, ui.ink(Ink::Accent)), egui::StrokeKind::Middle);
        painter.galley(card.center_bottom() - galley.size() * vec2(0.5, 1.0), galley, ui.ink(Ink::Text));
    }
}

/// Writes `galley` around `centre`, along `direction` and never upside down.
pub fn write_along(painter: &Painter, centre: Pos2, direction: Vec2, galley: std::sync::Arc<egui::Galley>) {
    let upright = if direction.x < 0.0 { -direction } else { direction };
    let turn = egui::emath::Rot2::from_angle(upright.angle());
    let corner = centre - turn * galley.size() / 2.0;
    painter.add(egui::epaint::TextShape::new(corner, galley, egui::Color32::WHITE).with_angle(upright.angle()));
}
