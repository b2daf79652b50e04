//! Dialogs that change an image. What they would make of it is worked out as the user types.

use std::task::Poll;

use egui::{Context, Label, RichText, ScrollArea, Ui};

use super::Change;
use crate::gui::widgets::dialog;
use crate::gui::widgets::style::Palette;
use crate::present::palette::Ink;
use crate::present::text::printable;
use crate::{Class, Image};

pub const WIDTH: f32 = 580.0;
/// What a dialog needs besides its fields: heading, buttons and the room around it.
const FRAME_HEIGHT: f32 = 220.0;

/// Why a form cannot be applied as it stands.
pub type Problem = Box<dyn std::error::Error>;

pub trait Form {
    /// The heading, and the name of the step in the history.
    fn title(&self) -> String;

    fn show(&mut self, ui: &mut Ui);

    /// The changed image; `None` if nothing was changed.
    fn outcome(&self, image: &Image) -> Result<Option<Image>, Problem>;

    fn change(&self) -> Change {
        Change::Content
    }
}

pub(crate) fn show(ctx: &Context, form: &mut dyn Form, image: &Image) -> Poll<Option<Image>> {
    dialog::show(ctx, &form.title(), |ui| {
        ui.set_width(WIDTH);
        let height = (ctx.content_rect().height() - FRAME_HEIGHT).max(120.0);
        ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height)
            .auto_shrink([false, true])
            .show(ui, |ui| form.show(ui));
        let outcome = form.outcome(image);
        // The line is always there, so that the dialog does not jump while a value is being typed.
        show_problem(ui, &outcome.as_ref().err().map(ToString::to_string).unwrap_or_default());
        dialog::buttons(ui, "Apply", outcome.is_err().then_some("")).map(|answer| answer.and(outcome.ok().flatten()))
    })
}

pub(crate) fn show_problem(ui: &mut Ui, problem: &str) {
    let mut letters = problem.chars();
    let sentence: String = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
    ui.add(Label::new(RichText::new(printable(&sentence)).color(ui.ink(Ink::Finding(Class::Damage)))).wrap());
}
