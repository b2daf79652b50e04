//! Keyboard focus: which panes can have it, and how it moves between them.

use egui::{Context, EventFilter, FocusDirection, Id, Key, Popup, Rect, Response, StrokeKind, Ui};

use super::regions::Layout;
use crate::gui::app::commands::Direction;
use crate::gui::widgets::style::Palette;
use crate::present::palette::Ink;

const ARROWS: [Key; 4] = [Key::ArrowUp, Key::ArrowDown, Key::ArrowLeft, Key::ArrowRight];

#[derive(Clone, Copy)]
struct Pane {
    id: Id,
    rect: Rect,
}

#[derive(Clone, Default)]
struct State {
    /// Those drawn in this frame.
    panes: Vec<Pane>,
    /// The pane that the focus goes back to from a dialog, a menu or a field.
    home: Option<Id>,
    is_jumping: bool,
}

/// Where a jump leaves the focus.
pub struct Landing {
    /// The largest pane of the view stands in where this one is not shown.
    pub pane: Id,
    /// False while the view still shows the place before the jump.
    pub is_final: bool,
}

fn with_state<T>(ctx: &Context, act: impl FnOnce(&mut State) -> T) -> T {
    ctx.data_mut(|data| act(data.get_temp_mut_or_default(Id::unique("focus"))))
}

pub fn begin_frame(ctx: &Context) {
    with_state(ctx, |state| state.panes.clear());
}

/// Where nothing has the focus, it goes back to the pane that had it last.
pub fn end_frame(ctx: &Context) {
    let focused = ctx.memory(|memory| memory.focused());
    let wanted = focused.or(with_state(ctx, |state| state.home));
    let Some(pane) = with_state(ctx, |state| state.panes.iter().copied().find(|pane| Some(pane.id) == wanted)) else {
        return;
    };
    with_state(ctx, |state| state.home = Some(pane.id));
    if focused.is_none() && !is_covered(ctx) {
        give_to(ctx, pane.id);
    }
}

/// Call it after a jump: the bytes take the focus once they are shown.
pub fn follow_jump(ctx: &Context) {
    with_state(ctx, |state| state.is_jumping = true);
    ctx.request_repaint();
}

/// As [`follow_jump`], and brings the view back if another region fills the window.
pub fn show_jump(ctx: &Context) {
    Layout::change(ctx, Layout::reveal_view);
    follow_jump(ctx);
}

/// Ends a jump, if there is one. Call it once the panes are drawn, with the room of the `view` if that is in sight.
pub fn land(ctx: &Context, view: Option<Rect>, landing: Landing) {
    if !with_state(ctx, |state| state.is_jumping) {
        return;
    }
    let view = view.filter(|_| !ctx.input(|input| input.pointer.any_pressed()));
    let mut panes = with_state(ctx, |state| state.panes.clone());
    panes.retain(|pane| view.is_some_and(|view| view.contains(pane.rect.center())));
    with_state(ctx, |state| state.is_jumping = view.is_some() && !landing.is_final);
    let largest = panes.iter().max_by(|one, other| one.rect.area().total_cmp(&other.rect.area()));
    let Some(pane) = panes.iter().find(|pane| pane.id == landing.pane).or(largest) else { return };
    with_state(ctx, |state| state.home = Some(pane.id));
    // The search field keeps the focus, so that Enter goes on to the next hit.
    if !ctx.text_edit_focused() && !is_covered(ctx) {
        give_to(ctx, pane.id);
    }
}

fn is_covered(ctx: &Context) -> bool {
    ctx.memory(|memory| memory.top_modal_layer().is_some()) || Popup::is_any_open(ctx)
}

fn give_to(ctx: &Context, id: Id) {
    if !ctx.memory(|memory| memory.has_focus(id)) {
        ctx.memory_mut(|memory| memory.request_focus(id));
        ctx.request_repaint();
    }
}

/// Makes `response` a pane that takes the focus when pressed and then keeps the arrow keys. True while it has it.
pub fn pane(ui: &Ui, response: &Response) -> bool {
    with_state(ui, |state| state.panes.push(Pane { id: response.id, rect: response.rect }));
    if response.contains_pointer() && ui.input(|input| input.pointer.any_pressed() || input.pointer.any_click()) {
        response.request_focus();
        with_state(ui, |state| state.home = Some(response.id));
    }
    let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    let has_focus = ui.memory(|memory| memory.has_focus(response.id));
    // The filter holds only from the second frame with the focus on.
    if has_focus && ui.input(|input| ARROWS.into_iter().any(|key| input.key_pressed(key))) {
        ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
    }
    has_focus
}

/// Outlines the pane that has the focus. Call it after drawing the pane.
pub fn outline(ui: &Ui, response: &Response) {
    if ui.memory(|memory| memory.has_focus(response.id)) {
        ui.painter().rect_stroke(response.rect, 0, (1.0, ui.tint(Ink::Accent, 0.55)), StrokeKind::Inside);
    }
}

/// Moves the focus to the neighbouring pane, in reading order.
pub fn move_to_pane(ctx: &Context, direction: Direction) {
    let mut panes = with_state(ctx, |state| state.panes.clone());
    let low = ctx.content_rect().center().y;
    panes.sort_by_key(|Pane { rect, .. }| (rect.top() > low, rect.left() as i32, rect.top() as i32));
    let focused = ctx.memory(|memory| memory.focused());
    let current = panes.iter().position(|pane| Some(pane.id) == focused);
    if let Some(pane) = panes.get(current.map_or(0, |position| direction.step(position, panes.len()))) {
        give_to(ctx, pane.id);
    }
}

/// A click closes a menu by itself, but Enter on an entry does not.
pub fn close_menu_if(ui: &Ui, is_chosen: bool) -> bool {
    if is_chosen {
        Popup::close_all(ui);
    }
    is_chosen
}
