//! Changing an image in the window: its history, the dialogs that change it, and saving it under a new name.

mod copies;
#[cfg(test)]
mod copies_tests;
pub(crate) mod fields;
pub(crate) mod form;
mod history;
mod notes;
mod save_as;
pub(crate) mod typing;

use std::task::Poll;

use egui::{Context, Ui};

use crate::Image;
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{Command, EditorCommand};
use crate::gui::app::document::Offer;
use crate::gui::app::notices::Notice;
use copies::Copies;
pub(crate) use copies::Divergence;
pub(crate) use form::{Form, Problem};
pub(crate) use history::Change;
use history::History;
pub(crate) use notes::NotePlace;
use save_as::SaveAs;

/// What every kind of image has of editing: undo, notes and Save as.
pub(crate) struct Editor {
    history: History,
    copies: Copies,
    form: Option<Box<dyn Form>>,
    save_as: Option<SaveAs>,
}

impl Editor {
    pub fn new(ctx: &Context, image: Image) -> Self {
        Self { copies: Copies::watching(ctx, image.files()), history: History::new(image), form: None, save_as: None }
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.divergence().is_some_and(|divergence| divergence.is_unsaved())
    }

    pub fn divergence(&self) -> Option<Divergence> {
        self.copies.divergence(self.serial())
    }

    pub fn image(&self) -> &Image {
        self.history.image()
    }

    /// Tells the current step of the history from every other.
    pub fn serial(&self) -> u64 {
        self.history.serial()
    }

    /// Makes `image` the current one. `name` is what Undo calls the step.
    pub fn record(&mut self, name: impl Into<String>, image: Image) {
        self.history.push(name.into(), image, Change::Content);
    }

    /// Takes back the latest step, and leaves nothing to redo.
    pub fn retract(&mut self) {
        self.history.retract();
    }

    /// The current image, once after each change, with how far it differs from the one given before.
    pub fn take_change(&mut self) -> Option<(Image, Change)> {
        self.history.take_change()
    }

    /// Reads the image another way from now on, with nothing to undo or to save.
    pub fn reinterpret(&mut self, change: impl Fn(&Image) -> Image) {
        self.history.reinterpret(change);
    }

    pub fn ask(&mut self, form: impl Form + 'static) {
        self.form = Some(Box::new(form));
    }

    pub fn offer(&self, command: EditorCommand) -> Offer {
        match command {
            EditorCommand::SaveAs | EditorCommand::Notes => Offer::Enabled,
            EditorCommand::Undo => Offer::unless((!self.history.can_undo()).then_some("There is nothing to undo")),
            EditorCommand::Redo => Offer::unless((!self.history.can_redo()).then_some("There is nothing to redo")),
        }
    }

    /// `places` are the parts around the selection that can have notes, from the medium inward.
    pub fn run(&mut self, command: EditorCommand, places: Vec<NotePlace>, actions: &mut Actions) {
        match command {
            EditorCommand::SaveAs => self.save_as = Some(SaveAs::new(self.history.image())),
            EditorCommand::Notes => self.ask(notes::Notes::new(self.history.image(), places)),
            EditorCommand::Undo => actions.push(Notice::done(format!("Undone: {}", self.history.undo()))),
            EditorCommand::Redo => actions.push(Notice::done(format!("Redone: {}", self.history.redo()))),
        }
    }

    pub fn show_dialogs(&mut self, ctx: &Context, actions: &mut Actions) {
        if let Some(mut asked) = self.form.take() {
            match form::show(ctx, &mut *asked, self.history.image()) {
                Poll::Pending => self.form = Some(asked),
                Poll::Ready(Some(image)) => self.history.push(asked.title(), image, asked.change()),
                Poll::Ready(None) => {}
            }
        }
        if let Some(Poll::Ready(save)) =
            self.save_as.as_mut().map(|dialog| dialog.show(ctx, &self.history, &self.copies))
        {
            self.save_as = None;
            if let Some(save) = save {
                actions.push(save);
            }
        }
    }
}

/// Says why an edit was not made.
pub(crate) fn refusal(problem: impl std::fmt::Display) -> Notice {
    Notice::warning(format!("Nothing was changed: {problem}"))
}

/// A row of buttons for commands, below the details of what they change.
pub(crate) fn show_buttons(ui: &mut Ui, commands: &[Command]) -> Option<Command> {
    let mut clicked = None;
    ui.horizontal_wrapped(|ui| {
        for command in commands {
            if ui.button(command.label()).on_hover_text(command.keys(ui)).clicked() {
                clicked = Some(*command);
            }
        }
    });
    clicked
}
