//! The commands that hide a region or fill the window with one, and their buttons in the menu bar.

use egui::{Context, Rect, Role, Sense, StrokeKind, Ui, WidgetInfo, vec2};

use super::commands::{Command, LayoutCommand};
use super::document::Offer;
use crate::gui::widgets::regions::{Layout, Region};
use crate::gui::widgets::style::Palette;
use crate::present::palette::Ink;

/// From right to left.
const BUTTONS: [LayoutCommand; 4] = [
    LayoutCommand::Fill,
    LayoutCommand::Toggle(Region::Details),
    LayoutCommand::Toggle(Region::Findings),
    LayoutCommand::Toggle(Region::Structure),
];
/// How much of a button's little window a region takes.
const REGION_SHARE: f32 = 0.38;

pub fn offer(command: LayoutCommand, layout: &Layout) -> Offer {
    match command {
        LayoutCommand::Toggle(region) => Offer::Checked(layout.shows(region)),
        LayoutCommand::Fill => Offer::Checked(layout.is_filled()),
        LayoutCommand::Reset => Offer::Enabled,
    }
}

pub fn run(command: LayoutCommand, ctx: &Context) {
    match command {
        LayoutCommand::Toggle(region) => Layout::change(ctx, |layout| layout.toggle(region)),
        LayoutCommand::Fill => Layout::change(ctx, Layout::toggle_filling),
        LayoutCommand::Reset => Layout::reset(ctx),
    }
}

/// Gives the command of the one that is clicked.
pub fn show_buttons(ui: &mut Ui, layout: &Layout) -> Option<LayoutCommand> {
    let mut clicked = None;
    for command in BUTTONS {
        if show_button(ui, command, layout) {
            clicked = Some(command);
        }
    }
    ui.add_space(8.0);
    clicked
}

fn show_button(ui: &mut Ui, command: LayoutCommand, layout: &Layout) -> bool {
    let is_on = offer(command, layout) == Offer::Checked(true);
    let name = name_of(command, layout);
    let (rect, response) = ui.allocate_exact_size(vec2(24.0, 22.0), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, name));
    if response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, 4, ui.tint(Ink::Text, 0.17));
    }
    let window = Rect::from_center_size(rect.center().round(), vec2(16.0, 12.0));
    let ink = if command == LayoutCommand::Fill { ui.ink(Ink::Accent) } else { ui.faint() };
    ui.painter().rect_filled(part_of(window, command), 1, if is_on { ink } else { ui.tint(Ink::Text, 0.2) });
    ui.painter().rect_stroke(window, 2, (1.0, ui.faint()), StrokeKind::Inside);
    response.on_hover_text(format!("{name} ({})", Command::from(command).keys(ui))).clicked()
}

fn name_of(command: LayoutCommand, layout: &Layout) -> &'static str {
    match (command, layout.in_use()) {
        (LayoutCommand::Fill, _) if layout.is_filled() => "Bring the other panes back",
        (LayoutCommand::Fill, Region::View) => "Fill the window with the pane in the middle",
        (LayoutCommand::Fill, Region::Findings) => "Fill the window with the findings",
        (LayoutCommand::Fill, Region::Structure) => "Fill the window with the tree",
        (LayoutCommand::Fill, Region::Details) => "Fill the window with the details",
        (LayoutCommand::Toggle(_) | LayoutCommand::Reset, _) => Command::from(command).label(),
    }
}

fn part_of(window: Rect, command: LayoutCommand) -> Rect {
    match command {
        LayoutCommand::Toggle(Region::Structure) => window.split_left_right_at_fraction(REGION_SHARE).0,
        LayoutCommand::Toggle(Region::Details) => window.split_left_right_at_fraction(1.0 - REGION_SHARE).1,
        LayoutCommand::Toggle(Region::Findings) => window.split_top_bottom_at_fraction(1.0 - REGION_SHARE).1,
        LayoutCommand::Toggle(Region::View) | LayoutCommand::Fill | LayoutCommand::Reset => window.shrink(3.0),
    }
}
