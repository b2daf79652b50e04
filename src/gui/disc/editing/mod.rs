//! The forms and the byte editing of an optical disc.

mod addition;
mod bytes;
mod cd_text;
mod commands;
mod medium;
mod session;
#[cfg(test)]
mod tests;
mod track;

pub use addition::{Addition, NewPart};
pub use bytes::Originals;
pub use medium::MediumForm;
pub use session::SessionForm;
pub use track::TrackForm;

use egui::Ui;

use crate::Image;
use crate::gui::workbench::editor::form::{Form, Problem};
use crate::optical::{Disc, TrackMode};

const MODES: [TrackMode; 4] = [TrackMode::Audio, TrackMode::Mode1, TrackMode::Mode2, TrackMode::Mode2Formless];

/// The properties of a part of a disc, as the user has typed them so far.
pub trait Draft: Clone + PartialEq {
    fn title(&self) -> String;

    fn show(&mut self, ui: &mut Ui);

    /// What is as in `first` is left alone, so that an oddity of the image does not stand in the way of another edit.
    fn apply(&self, first: &Self, disc: &Disc) -> Result<Disc, Problem>;
}

/// A draft beside its first state.
pub struct Properties<D> {
    first: D,
    draft: D,
}

impl<D: Draft> Properties<D> {
    pub fn new(draft: D) -> Self {
        Self { first: draft.clone(), draft }
    }
}

impl<D: Draft> Form for Properties<D> {
    fn title(&self) -> String {
        self.draft.title()
    }

    fn show(&mut self, ui: &mut Ui) {
        self.draft.show(ui);
    }

    fn outcome(&self, image: &Image) -> Result<Option<Image>, Problem> {
        if self.draft == self.first {
            return Ok(None);
        }
        Ok(Some(Image::Disc(self.draft.apply(&self.first, image.disc_for("this edit")?)?)))
    }
}
