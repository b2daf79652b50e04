//! From the keys of a frame to commands, or to the reason why a shortcut does not apply.

use egui::{Context, Event, Key, KeyboardShortcut};

use super::table::{CTRL, CTRL_SHIFT};
use super::{Command, entries};
use crate::gui::app::action::Actions;
use crate::gui::app::document::Offer;
use crate::gui::app::notices::Notice;
use crate::gui::panes::findings::FindingsTable;

/// Takes the keys of this frame that are shortcuts. `why_hidden` speaks for a command that is [`Offer::Hidden`].
pub(crate) fn take_shortcuts(
    ctx: &Context,
    offer: impl Fn(Command) -> Offer,
    why_hidden: impl Fn(Command) -> &'static str,
    actions: &mut Actions,
) {
    if ctx.memory(|memory| memory.top_modal_layer().is_some()) {
        return;
    }
    let mut has_shortcut = false;
    let mut others = Vec::new();
    for event in ctx.input_mut(|input| std::mem::take(&mut input.events)) {
        let commands = commands_of(ctx, &event);
        // The letter of a shortcut with Alt also arrives as text.
        let is_echo = has_shortcut && matches!(event, Event::Text(_));
        if let Some(command) = commands.iter().find(|command| offer(**command).is_usable()) {
            actions.push(*command);
        } else if let Some(refusal) = refusal(&commands, &offer, &why_hidden) {
            actions.push(Notice::hint(refusal));
        } else if !is_echo {
            others.push(event);
        }
        has_shortcut |= !commands.is_empty();
    }
    ctx.input_mut(|input| input.events = others);
    if has_shortcut {
        // Or the arrow of a shortcut would also move the focus.
        ctx.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
    }
}

/// Of commands that share a shortcut, the one for the medium in front is meant. `None` if there are no commands.
fn refusal(
    commands: &[Command],
    offer: impl Fn(Command) -> Offer,
    why_hidden: impl Fn(Command) -> &'static str,
) -> Option<String> {
    let meant = *commands.iter().find(|command| offer(**command) != Offer::Hidden).or(commands.first())?;
    let offer = offer(meant);
    let reason = offer.obstacle().unwrap_or_else(|| why_hidden(meant));
    Some(format!("“{}” does not apply. {reason}", meant.label().trim_end_matches('…')))
}

/// Those whose shortcut the event is.
fn commands_of(ctx: &Context, event: &Event) -> Vec<Command> {
    let (key, modifiers) = match *event {
        Event::Key { key, modifiers, pressed: true, .. } => (key, modifiers),
        Event::Copy => (Key::C, if ctx.input(|input| input.modifiers.shift) { CTRL_SHIFT } else { CTRL }),
        _ => return Vec::new(),
    };
    let belongs_to_findings = matches!(key, Key::A | Key::C) && modifiers.command && FindingsTable::has_focus(ctx);
    if belongs_to_findings || belongs_to_text(ctx, key) {
        return Vec::new();
    }
    let fits = |keys: KeyboardShortcut| keys.logical_key == key && modifiers.matches_exact(keys.modifiers);
    entries().filter(|entry| fits(entry.shortcut)).map(|entry| entry.command).collect()
}

fn belongs_to_text(ctx: &Context, key: Key) -> bool {
    let is_typing = ctx.text_edit_focused();
    match key {
        Key::C => is_typing || ctx.plugin::<egui::text_selection::LabelSelectionState>().lock().has_selection(),
        Key::A | Key::Z | Key::Y | Key::W | Key::ArrowLeft | Key::ArrowRight => is_typing,
        _ => false,
    }
}
