//! The small shapes that carry meaning, and the legends that explain them.

use egui::{Color32, ColorImage, Id, Painter, Pos2, Rect, Response, Role, Sense, TextureHandle, TextureOptions};
use egui::{Ui, WidgetInfo, vec2};

use crate::Class;
use crate::findings::Condition;
use crate::gui::widgets::style::{Palette, color, small_font};
use crate::present::legend::{Key, Shape};
use crate::present::palette::Ink;

/// Leaves room for a tick before a menu entry's label.
pub const TICK_ROOM: &str = "    ";
pub const FLAG_WIDTH: f32 = 8.0;
const HATCH_PERIOD: usize = 6;

pub fn paint(painter: &Painter, centre: Pos2, radius: f32, shape: Shape, color: Color32) {
    let corner = |across: f32, down: f32| centre + vec2(across, down) * radius * 1.2;
    painter.add(match shape {
        Shape::Disc => egui::Shape::circle_filled(centre, radius, color),
        Shape::Square => egui::Shape::rect_filled(Rect::from_center_size(centre, vec2(1.5, 1.5) * radius), 1, color),
        Shape::Diamond => {
            let corners = vec![corner(0.0, -1.0), corner(1.0, 0.0), corner(0.0, 1.0), corner(-1.0, 0.0)];
            egui::Shape::convex_polygon(corners, color, egui::Stroke::NONE)
        }
    });
}

pub fn paint_class(ui: &Ui, centre: Pos2, radius: f32, class: Class) {
    paint(ui.painter(), centre, radius, class.shape(), ui.ink(Ink::Finding(class)));
}

pub fn paint_tick(ui: &Ui, centre: Pos2, radius: f32) {
    let points = [(-1.0, 0.0), (-0.3, 0.7), (1.0, -0.7)].map(|(across, down)| centre + vec2(across, down) * radius);
    ui.painter().line(points.into(), (radius / 3.0, ui.ink(Ink::Checksum)));
}

/// The mark of a written note, which stands on `foot`.
pub fn paint_flag(ui: &Ui, painter: &Painter, foot: Pos2, height: f32) {
    let top = foot - vec2(0.0, height);
    let cloth = vec![top, top + vec2(FLAG_WIDTH, FLAG_WIDTH / 2.0), top + vec2(0.0, FLAG_WIDTH)];
    for (ink, width) in [(Ink::Ground, 3.0), (Ink::Text, 1.0)] {
        painter.line_segment([top, foot], (width + 0.3, ui.ink(ink)));
        painter.add(egui::Shape::convex_polygon(cloth.clone(), ui.ink(ink), (width - 1.0, ui.ink(ink))));
    }
}

/// A flag whose cloth covers `place`, where there is no line to stand on.
pub fn paint_flag_over(ui: &Ui, painter: &Painter, place: Pos2) {
    const HEIGHT: f32 = 13.0;
    paint_flag(ui, painter, place + vec2(-FLAG_WIDTH / 3.0, HEIGHT - FLAG_WIDTH / 2.0), HEIGHT);
}

/// A tick, a question mark, a diamond, a disc or a cross.
pub fn paint_condition(ui: &Ui, centre: Pos2, radius: f32, condition: Condition) {
    const HOOK: [[f32; 2]; 8] = [
        [-0.65, -0.5],
        [-0.45, -0.95],
        [0.0, -1.1],
        [0.45, -0.95],
        [0.65, -0.55],
        [0.45, -0.2],
        [0.0, 0.1],
        [0.0, 0.5],
    ];
    let color = ui.ink(condition.ink());
    let at = |[across, down]: [f32; 2]| centre + vec2(across, down) * radius;
    let line = |points: &[[f32; 2]]| ui.painter().line(points.iter().copied().map(at).collect(), (radius / 3.0, color));
    match condition {
        Condition::Sound => paint_tick(ui, centre, radius),
        Condition::NotCheckable => {
            line(&HOOK);
            ui.painter().circle_filled(at([0.0, 1.05]), radius / 4.0, color);
        }
        Condition::Protected => paint_class(ui, centre, radius, Class::Protection),
        Condition::Damaged => paint_class(ui, centre, radius, Class::Damage),
        Condition::Unreadable => {
            line(&[[-0.85, -0.85], [0.85, 0.85]]);
            line(&[[-0.85, 0.85], [0.85, -0.85]]);
        }
    }
}

/// The mark before a verdict.
pub fn badge(ui: &mut Ui, condition: Condition) {
    let (rect, response) = ui.allocate_exact_size(vec2(14.0, 18.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("Verdict: {}", condition.name())));
    paint_condition(ui, rect.center(), 6.0, condition);
    response.on_hover_text(condition.meaning());
}

/// The slanted lines behind whatever was generated.
pub fn paint_hatching(ui: &Ui, painter: &Painter, rect: Rect, color: Color32) {
    let id = Id::unique("hatching");
    let texture = ui.data(|data| data.get_temp::<TextureHandle>(id)).unwrap_or_else(|| {
        let is_line = |at: usize| (at / HATCH_PERIOD + at).is_multiple_of(HATCH_PERIOD);
        let pixels = (0..HATCH_PERIOD.pow(2)).map(|at| if is_line(at) { Color32::WHITE } else { Color32::TRANSPARENT });
        let tile = ColorImage::new([HATCH_PERIOD; 2], pixels.collect());
        let texture = ui.load_texture("hatching", tile, TextureOptions::LINEAR_REPEAT);
        ui.data_mut(|data| data.insert_temp(id, texture.clone()));
        texture
    });
    painter.image(texture.id(), rect, rect / HATCH_PERIOD as f32, color);
}

pub fn close_button(ui: &mut Ui, name: &str) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(18.0, 18.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    if response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, 4, ui.tint(Ink::Text, 0.25));
    }
    for slope in [-3.5, 3.5] {
        let reach = vec2(3.5, slope);
        ui.painter().line_segment([rect.center() - reach, rect.center() + reach], (1.2, ui.faint()));
    }
    response
}

pub fn key_of_class(ui: &mut Ui, class: Class, label: &str) {
    key_with(ui, label, |ui, swatch| paint_class(ui, swatch.center(), 4.5, class));
}

pub fn key_of_condition(ui: &mut Ui, condition: Condition) {
    key_with(ui, condition.meaning(), |ui, swatch| paint_condition(ui, swatch.center(), 4.5, condition));
}

pub fn key_of_ink(ui: &mut Ui, ink: Ink, label: &str) {
    key(ui, &Key::of_ink(ink, label, ui.palette()));
}

pub fn key_of_generated(ui: &mut Ui, label: &str) {
    key_with(ui, label, |ui, swatch| paint_hatching(ui, ui.painter(), swatch, ui.faint()));
}

pub fn key_of_flag(ui: &mut Ui, label: &str) {
    key_with(ui, label, |ui, swatch| paint_flag(ui, ui.painter(), swatch.left_bottom() + vec2(1.0, 1.0), 12.0));
}

pub fn key_of_field(ui: &mut Ui, label: &str) {
    key_with(ui, label, |ui, swatch| _ = ui.painter().rect_filled(swatch, 3, ui.tint(super::hex::FIELD_INK, 0.35)));
}

pub fn key_of_outline(ui: &mut Ui, ink: Ink, label: &str) {
    key_with(ui, label, |ui, swatch| {
        _ = ui.painter().rect_stroke(swatch, 2, (1.5, ui.ink(ink)), egui::StrokeKind::Inside)
    });
}

pub fn key(ui: &mut Ui, key: &Key) {
    key_with(ui, &key.label, |ui, swatch| match key.shape {
        Some(shape) => paint(ui.painter(), swatch.center(), 4.5, shape, color(key.color)),
        None => _ = ui.painter().rect(swatch, 2, color(key.color), (1.0, ui.rule()), egui::StrokeKind::Outside),
    });
}

/// One entry of a legend, which wraps as a whole. It is small in a row, and of the usual size in a column.
fn key_with(ui: &mut Ui, label: &str, paint_swatch: impl FnOnce(&Ui, Rect)) {
    let (font, ink) = match ui.layout().is_horizontal() {
        true => (small_font(), ui.faint()),
        false => (crate::gui::widgets::style::body_font(), ui.ink(Ink::Text)),
    };
    let text = ui.painter().layout_no_wrap(label.into(), font, ink);
    let (rect, response) = ui.allocate_exact_size(text.size() + vec2(17.0, 2.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, label));
    paint_swatch(ui, Rect::from_center_size(rect.left_center() + vec2(5.0, 0.0), vec2(10.0, 10.0)));
    ui.painter().galley(rect.min + vec2(15.0, 1.0), text, ink);
}

/// Keys in a row that wraps.
pub fn legend(ui: &mut Ui, keys: impl FnOnce(&mut Ui)) {
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.horizontal_wrapped(keys);
    });
}
