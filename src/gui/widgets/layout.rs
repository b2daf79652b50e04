//! The tabs, headings and empty states inside the regions of a document.

use egui::{CentralPanel, Frame, Label, Margin, Panel, RichText, Role, Sense, Ui, WidgetInfo, vec2};

use crate::Class;
use crate::gui::app::commands::{Command, LayoutCommand};
use crate::gui::widgets::style::{Palette, body_font};
use crate::present::palette::Ink;
use crate::present::text::{counted, printable};

pub fn ground(ui: &Ui) -> Frame {
    Frame::new().fill(ui.ink(Ink::Ground))
}

/// Contents with the usual room around and between them.
pub fn padded<T>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> T) -> T {
    let spaced = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.y = 5.0;
        contents(ui)
    };
    Frame::new().inner_margin(Margin::symmetric(12, 6)).show(ui, spaced).inner
}

/// A padded strip along the bottom of what room is left.
pub fn footer<T>(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui) -> T) -> T {
    Panel::bottom(name).frame(ground(ui)).resizable(false).show(ui, |ui| padded(ui, contents)).inner
}

/// A small heading.
pub fn caption(ui: &mut Ui, text: &str) {
    ui.add(
        Label::new(RichText::new(text.to_uppercase()).size(10.5).extra_letter_spacing(0.8).weak()).selectable(false),
    );
}

/// The row that chooses among panes, each known by the command that shows it. A double click fills the window.
pub fn pane_tabs(ui: &mut Ui, panes: impl IntoIterator<Item = Command>, current: Command) -> Option<Command> {
    let mut chosen = None;
    let row = ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.add_space(2.0);
        for command in panes {
            let is_current = command == current;
            let text = ui.painter().layout_no_wrap(command.label().into(), body_font(), egui::Color32::PLACEHOLDER);
            let (rect, response) = ui.allocate_exact_size(vec2(text.size().x + 22.0, 32.0), Sense::click());
            response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_current, command.label()));
            if response.hovered() || response.has_focus() {
                ui.painter().rect_filled(rect.shrink(3.0), 4, ui.tint(Ink::Text, 0.09));
            }
            let color = if is_current { ui.ink(Ink::Text) } else { ui.faint() };
            ui.painter().galley(rect.center() - text.size() / 2.0, text, color);
            if is_current {
                ui.painter().hline(rect.x_range().shrink(8.0), rect.bottom() - 2.0, (2.0, ui.ink(Ink::Accent)));
            }
            let response = response.on_hover_text(format!("{}; a double click fills the window", command.keys(ui)));
            if response.double_clicked() && is_current {
                chosen = Some(LayoutCommand::Fill.into());
            } else if response.clicked() {
                chosen = Some(command);
            }
        }
    });
    ui.painter().hline(ui.max_rect().x_range(), row.response.rect.bottom() - 0.5, (1.0, ui.rule()));
    chosen
}

/// The reader's guesses, where there are any. True when the user asks for all of them.
pub fn warnings(ui: &mut Ui, warnings: &[String]) -> bool {
    let Some(first) = warnings.first() else { return false };
    let frame = Frame::new().fill(ui.tint(Ink::Finding(Class::Note), 0.14)).inner_margin(Margin::symmetric(12, 2));
    let link = if warnings.len() > 1 {
        format!("Show all {}", counted(warnings.len(), "warning"))
    } else {
        "Show the log".into()
    };
    let sides = egui::Sides::new().shrink_left().truncate();
    let say = |ui: &mut Ui| ui.label(format!("Warning: {}", printable(first)));
    frame.show(ui, |ui| sides.show(ui, say, |ui| ui.link(link).clicked()).1).inner
}

/// Fills the room with a statement, its explanation and what can be done next.
pub fn message(ui: &mut Ui, statement: &str, explanation: &str, next: impl FnOnce(&mut Ui)) {
    let contents = |ui: &mut Ui| {
        ui.add_space((ui.available_height() * 0.4 - 40.0).max(8.0));
        ui.set_max_width(ui.available_width().min(560.0) - 24.0);
        ui.spacing_mut().item_spacing.y = 8.0;
        ui.heading(printable(statement));
        if !explanation.is_empty() {
            ui.weak(printable(explanation));
        }
        next(ui);
    };
    CentralPanel::no_frame().frame(ground(ui)).show(ui, |ui| ui.vertical_centered(contents));
}
