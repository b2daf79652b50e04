//! The rows that forms are made of: a label, then its input.

use std::str::FromStr;

use egui::{Align, Frame, Id, Layout, Response, TextEdit, Ui, Vec2, vec2};

use super::form::Problem;
use crate::gui::widgets::layout;
use crate::gui::widgets::style::ROW_HEIGHT;

const LABEL_WIDTH: f32 = 104.0;
pub const MARGIN: Vec2 = vec2(5.0, 3.0);
pub const SHORT: f32 = 64.0;
pub const MEDIUM: f32 = 160.0;
pub const REST: f32 = f32::INFINITY;

/// A row whose inputs start where those of all other rows do. `inputs` gets the id of the label.
pub fn row<T>(ui: &mut Ui, label: &str, inputs: impl FnOnce(&mut Ui, Id) -> T) -> T {
    ui.horizontal_top(|ui| {
        let id = self::label(ui, label);
        ui.spacing_mut().item_spacing.x = 12.0;
        ui.horizontal(|ui| inputs(ui, id)).inner
    })
    .inner
}

pub fn label(ui: &mut Ui, text: &str) -> Id {
    let shown = ui.allocate_ui_with_layout(vec2(LABEL_WIDTH, ROW_HEIGHT), Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_size(vec2(LABEL_WIDTH, ROW_HEIGHT));
        ui.weak(text).id
    });
    shown.inner
}

pub fn input(ui: &mut Ui, label: Id, text: &mut String, width: f32) -> Response {
    ui.add(TextEdit::singleline(text).desired_width(width).margin(MARGIN)).labelled_by(label)
}

/// A line of text, with a remark after it.
pub fn text(ui: &mut Ui, label: &str, text: &mut String, width: f32, remark: &str) {
    row(ui, label, |ui, id| {
        input(ui, id, text, width);
        if !remark.is_empty() {
            ui.label(egui::RichText::new(remark).small().weak());
        }
    });
}

/// A box of a few lines, which scrolls when it holds more.
pub fn lines(ui: &mut Ui, label: &str, edit: TextEdit) {
    const ROWS: usize = 4;
    row(ui, label, |ui, id| {
        let height = ROWS as f32 * ui.text_style_height(&egui::TextStyle::Body);
        let look = ui.visuals().widgets.inactive;
        let area = egui::ScrollArea::vertical().id_salt(label).max_height(height).min_scrolled_height(height);
        let edit = edit.desired_rows(ROWS).desired_width(REST).frame(Frame::NONE).margin(0);
        // The frame goes around the scroll area, or long text would carry its edge out of sight.
        let frame =
            Frame::new().fill(ui.visuals().extreme_bg_color).stroke(look.bg_stroke).corner_radius(look.corner_radius);
        let shown = frame.inner_margin(MARGIN).show(ui, |ui| area.show(ui, |ui| ui.add(edit).labelled_by(id)).inner);
        if shown.inner.has_focus() {
            ui.painter().rect_stroke(
                shown.response.rect,
                look.corner_radius,
                ui.visuals().selection.stroke,
                egui::StrokeKind::Inside,
            );
        }
    });
}

pub fn choice<T: Copy + PartialEq>(
    ui: &mut Ui,
    label: &str,
    chosen: &mut T,
    options: impl IntoIterator<Item = (T, &'static str)>,
) {
    row(ui, label, |ui, _| {
        for (value, name) in options {
            ui.radio_value(chosen, value, name);
        }
    });
}

/// Starts a group of rows.
pub fn heading(ui: &mut Ui, title: &str) {
    ui.add_space(8.0);
    layout::caption(ui, title);
}

pub fn number<T: FromStr>(label: &str, text: &str) -> Result<T, Problem> {
    let cause = || match text.trim() {
        "" => format!("{label} needs a number"),
        text => format!("{label} cannot be {text}"),
    };
    Ok(text.trim().parse().map_err(|_| cause())?)
}

/// Numbers with spaces or commas between.
pub fn numbers<T: FromStr>(label: &str, text: &str) -> Result<Vec<T>, Problem> {
    text.split([' ', ',', '\n']).filter(|word| !word.is_empty()).map(|word| number(label, word)).collect()
}

pub fn spelled<T: ToString>(numbers: &[T]) -> String {
    numbers.iter().map(T::to_string).collect::<Vec<_>>().join(" ")
}

/// `None` for a field that is left empty.
pub fn filled(text: &str) -> Option<&str> {
    Some(text.trim()).filter(|text| !text.is_empty())
}

/// Pairs of hex digits, with any white space.
pub fn hex_bytes(text: &str) -> Option<Vec<u8>> {
    let digits: Option<Vec<_>> = text.chars().filter(|c| !c.is_whitespace()).map(|c| c.to_digit(16)).collect();
    let (pairs, rest) = digits.as_ref()?.as_chunks();
    rest.is_empty().then(|| pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect())
}
