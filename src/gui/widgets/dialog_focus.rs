//! The focus in a dialog. It starts in the first text field, or else on the choice that holds, or else on the default
//! button, and it never leaves the dialog.

use egui::text::{CCursor, CCursorRange};
use egui::{Id, Key, Modifiers, Popup, Response, TextEdit, Ui};

#[derive(Clone, Copy, Default)]
struct State {
    /// The last one in which the dialog was shown.
    pass: u64,
    /// The control that last had the focus.
    focused: Option<Id>,
    choice: Option<Id>,
    button: Option<Id>,
    /// Whether the focus was on the choice that held.
    is_on_choice: bool,
    /// Whether the user has ever moved the focus.
    has_moved: bool,
}

fn with_state<T>(ui: &Ui, act: impl FnOnce(&mut State) -> T) -> T {
    let id = Id::unique(("dialog focus", ui.layer_id()));
    ui.data_mut(|data| act(data.get_temp_mut_or_default(id)))
}

/// Call it before the contents.
pub fn begin(ui: &Ui) {
    let pass = ui.cumulative_pass_nr();
    let before = with_state(ui, |state| *state);
    let state = if before.pass + 1 < pass { State::default() } else { before };
    with_state(ui, |kept| *kept = State { pass, ..state });
    // Someone who types on, unaware that there is no field, must not answer the dialog.
    if is_topmost(ui) && !state.has_moved && state.focused == state.button {
        ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Space));
    }
}

pub fn mark_choice(ui: &Ui, choice: &Response) {
    with_state(ui, |state| state.choice = Some(choice.id));
}

pub fn mark_button(ui: &Ui, button: &Response) {
    with_state(ui, |state| state.button = Some(button.id));
}

/// Whether Enter has ended a line of text, or confirmed the choice that holds. Ask after the fields are shown.
pub fn is_entered(ui: &Ui) -> bool {
    let state = with_state(ui, |state| *state);
    let has_left_field = state.focused.is_some_and(|id| is_text(ui, id) && !ui.memory(|memory| memory.has_focus(id)));
    is_topmost(ui) && (has_left_field || state.is_on_choice) && ui.input(|input| input.key_pressed(Key::Enter))
}

/// Call it after the contents.
pub fn end(ui: &Ui) {
    if !is_topmost(ui) {
        return;
    }
    let controls = controls(ui);
    let mut state = with_state(ui, |state| *state);
    let if_control = |id: Option<Id>| id.filter(|id| controls.contains(id));
    if let Some(focused) = if_control(ui.memory(|memory| memory.focused())) {
        state.has_moved |= state.focused != Some(focused);
        state.focused = Some(focused);
    } else {
        let first_field = controls.iter().copied().find(|id| is_text(ui, *id));
        let wanted =
            if_control(state.focused).or(first_field).or(if_control(state.choice)).or(if_control(state.button));
        let Some(wanted) = wanted else { return };
        if state.focused.replace(wanted).is_none() {
            select_text(ui, wanted);
        }
        ui.memory_mut(|memory| memory.request_focus(wanted));
        ui.request_repaint();
    }
    state.is_on_choice = state.focused == state.choice;
    with_state(ui, |kept| *kept = state);
}

fn is_topmost(ui: &Ui) -> bool {
    ui.memory(|memory| memory.allows_interaction(ui.layer_id())) && !Popup::is_any_open(ui)
}

/// Those that can take the focus, in their order. While the dialog is being measured all are disabled, and the text
/// fields count even so, or what is typed into the next frame would be lost.
fn controls(ui: &Ui) -> Vec<Id> {
    let layer = ui.layer_id();
    let mut widgets: Vec<_> = ui.viewport(|viewport| viewport.this_pass.widgets.get_layer(layer).copied().collect());
    widgets.retain(|widget| widget.sense.is_focusable());
    widgets.retain(|widget| if ui.is_sizing_pass() { is_text(ui, widget.id) } else { widget.enabled });
    widgets.iter().map(|widget| widget.id).collect()
}

fn is_text(ui: &Ui, id: Id) -> bool {
    TextEdit::load_state(ui, id).is_some()
}

/// So that typing replaces what a field holds. egui cuts the range to the text.
fn select_text(ui: &Ui, id: Id) {
    if let Some(mut state) = TextEdit::load_state(ui, id) {
        state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(usize::MAX))));
        state.store(ui, id);
    }
}
