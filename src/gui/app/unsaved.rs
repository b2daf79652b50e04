//! The question before edits are dropped.

use std::task::Poll;

use egui::Context;

use crate::gui::widgets::dialog;

/// What the user asked to close.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Closing {
    /// The one in front.
    Tab,
    Window,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Save,
    Discard,
}

/// `name` is that of the image with unsaved edits.
pub fn ask(ctx: &Context, name: &str) -> Poll<Option<Answer>> {
    dialog::show(ctx, "Save the changes?", |ui| {
        ui.label(format!(
            "No file holds {name} as it is in this tab. Saving writes a new image, and leaves the original as it is."
        ));
        dialog::button_row(ui, |ui| {
            let save = dialog::default_button(ui, "Save as…", None);
            let buttons = [
                (save, Some(Answer::Save)),
                (ui.button("Cancel"), None),
                (ui.button("Discard changes"), Some(Answer::Discard)),
            ];
            buttons
                .into_iter()
                .find(|(button, _)| button.clicked())
                .map_or(Poll::Pending, |(_, answer)| Poll::Ready(answer))
        })
    })
}
