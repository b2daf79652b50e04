//! Dialogs, which all look and close alike. An answer of `None` is Cancel.

use std::task::Poll;

use egui::{Align, Button, Context, Frame, Id, Key, Layout, Modal, Response, Ui, vec2};

use super::dialog_focus;
use crate::gui::widgets::style::{Palette, ROW_HEIGHT};
use crate::present::palette::Ink;

pub fn show<T>(ctx: &Context, title: &str, contents: impl FnOnce(&mut Ui) -> Poll<Option<T>>) -> Poll<Option<T>> {
    let frame = Frame::window(&ctx.global_style());
    let modal = Modal::new(Id::unique(("dialog", title))).frame(frame).show(ctx, |ui| {
        ui.set_width(420.0);
        ui.heading(title);
        ui.add_space(6.0);
        dialog_focus::begin(ui);
        let answer = contents(ui);
        dialog_focus::end(ui);
        answer
    });
    let answer = if modal.inner.is_pending() && modal.should_close() { Poll::Ready(None) } else { modal.inner };
    if answer.is_ready() {
        ctx.request_repaint();
    }
    answer
}

/// Cancel, and a button that goes ahead unless there is an `obstacle`, which is shown beside it. Enter in a field goes
/// ahead too.
pub fn buttons(ui: &mut Ui, verb: &str, obstacle: Option<&str>) -> Poll<Option<()>> {
    let is_entered = obstacle.is_none() && dialog_focus::is_entered(ui);
    button_row(ui, |ui| {
        let goes_ahead = default_button(ui, verb, obstacle).clicked() || is_entered;
        let is_cancelled = ui.button("Cancel").clicked();
        if let Some(obstacle) = obstacle {
            ui.add(egui::Label::new(egui::RichText::new(obstacle).weak()).truncate());
        }
        if goes_ahead || is_cancelled { Poll::Ready(goes_ahead.then_some(())) } else { Poll::Pending }
    })
}

/// The button that has the focus in a dialog with nothing to fill in.
pub fn default_button(ui: &mut Ui, verb: &str, obstacle: Option<&str>) -> Response {
    let button = ui.add_enabled(obstacle.is_none(), Button::new(verb).fill(ui.tint(Ink::Accent, 0.35)));
    dialog_focus::mark_button(ui, &button);
    button
}

pub fn close_button<T>(ui: &mut Ui) -> Poll<Option<T>> {
    button_row(ui, |ui| if default_button(ui, "Close", None).clicked() { Poll::Ready(None) } else { Poll::Pending })
}

/// One of the choices of a dialog without text fields. The focus starts on the one that holds.
pub fn choice<T: Copy + PartialEq>(ui: &mut Ui, chosen: &mut T, value: T, name: &str) -> Response {
    let response = ui.radio_value(chosen, value, name);
    if *chosen == value {
        dialog_focus::mark_choice(ui, &response);
    }
    response
}

/// A dialog's last row, filled from right to left.
pub fn button_row<T>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> T) -> T {
    ui.add_space(10.0);
    let size = vec2(ui.available_width(), ROW_HEIGHT + 4.0);
    let row = |ui: &mut Ui| {
        ui.spacing_mut().button_padding = vec2(14.0, 5.0);
        contents(ui)
    };
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), row).inner
}

/// Lets the keys move the scroll area around `ui`.
pub fn scroll_by_keys(ui: &Ui) {
    let steps = [(Key::ArrowDown, -2.0), (Key::ArrowUp, 2.0), (Key::PageDown, -12.0), (Key::PageUp, 12.0)];
    let rows: f32 = ui.input(|input| steps.iter().map(|(key, rows)| input.num_presses(*key) as f32 * rows).sum());
    if rows != 0.0 {
        ui.scroll_with_delta(vec2(0.0, rows * ROW_HEIGHT));
    }
}
