//! Keyboard focus: which panes can have it, and how it moves between them.

use egui::{Context, EventFilter, Id, Response, StrokeKind, Ui};

use crate::gui::app::commands::Direction;
use crate::gui::widgets::style::Palette;
use crate::present::palette::Ink;

/// The panes drawn in this frame, with the left edge and top of each.
#[derive(Clone, Default)]
struct Panes(Vec<(Id, egui::Pos2)>);

fn with_panes<T>(ctx: &Context, act: impl FnOnce(&mut Vec<(Id, egui::Pos2)>) -> T) -> T {
    ctx.data_mut(|data| act(&mut data.get_temp_mut_or_default::<Panes>(Id::unique("panes")).0))
}

pub fn begin_frame(ctx: &Context) {
    with_panes(ctx, Vec::clear);
}

/// Makes `response` a pane that takes the focus when pressed and then keeps the arrow keys. True while it has it.
pub fn pane(ui: &Ui, response: &Response) -> bool {
    with_panes(ui, |panes| panes.push((response.id, response.rect.min)));
    if response.contains_pointer() && ui.input(|input| input.pointer.any_pressed() || input.pointer.any_click()) {
        response.request_focus();
    }
    let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    ui.memory(|memory| memory.has_focus(response.id))
}

/// Outlines the pane that has the focus. Call it after drawing the pane.
pub fn outline(ui: &Ui, response: &Response) {
    if ui.memory(|memory| memory.has_focus(response.id)) {
        ui.painter().rect_stroke(response.rect, 0, (1.0, ui.tint(Ink::Accent, 0.55)), StrokeKind::Inside);
    }
}

/// Moves the focus to the neighbouring pane, in reading order.
pub fn move_to_pane(ctx: &Context, direction: Direction) {
    let mut panes = with_panes(ctx, |panes| panes.clone());
    let low = ctx.content_rect().center().y;
    panes.sort_by_key(|(_, corner)| (corner.y > low, corner.x as i32, corner.y as i32));
    let focused = ctx.memory(|memory| memory.focused());
    let current = panes.iter().position(|(id, _)| Some(*id) == focused);
    if let Some((id, _)) = panes.get(current.map_or(0, |position| direction.step(position, panes.len()))) {
        ctx.memory_mut(|memory| memory.request_focus(*id));
    }
}

/// A click closes a menu by itself, but Enter on an entry does not.
pub fn close_menu_if(ui: &Ui, is_chosen: bool) -> bool {
    if is_chosen {
        egui::Popup::close_all(ui);
    }
    is_chosen
}
