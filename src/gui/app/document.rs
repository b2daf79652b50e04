//! What the window needs from whatever a tab shows.

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use egui::{Context, Ui};

use super::action::Actions;
use super::commands::Command;
use crate::gui::workbench::Bookmark;
use crate::gui::workbench::editor::Divergence;
use crate::volume::System;
use crate::{Class, Image};

/// Whether a command can be used now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Offer {
    /// It has no meaning for this kind of document.
    Hidden,
    /// It has no meaning for this image, for this reason. It is left out of the menus too.
    Unsuited(&'static str),
    /// Not now, for this reason.
    Disabled(String),
    Enabled,
    /// A switch or a choice, and whether it is on.
    Checked(bool),
}

impl Offer {
    pub fn unless(obstacle: Option<impl Into<String>>) -> Self {
        obstacle.map_or(Self::Enabled, |reason| Self::Disabled(reason.into()))
    }

    /// For a command that needs the final report.
    pub fn once_verified(is_verified: bool) -> Self {
        Self::unless((!is_verified).then_some("This needs the verifier to finish first"))
    }

    /// Whether it has an entry in the menus.
    pub fn is_listed(&self) -> bool {
        !matches!(self, Self::Hidden | Self::Unsuited(_))
    }

    pub fn obstacle(&self) -> Option<&str> {
        match self {
            Self::Unsuited(reason) => Some(reason),
            Self::Disabled(reason) => Some(reason),
            Self::Hidden | Self::Enabled | Self::Checked(_) => None,
        }
    }

    pub fn is_usable(&self) -> bool {
        matches!(self, Self::Enabled | Self::Checked(_))
    }
}

/// An open disc, floppy or folder, with the state of its views.
pub(crate) trait Document: Any {
    /// Collects what its jobs have finished. Called every frame, also while another tab is in front.
    fn poll(&mut self, ctx: &Context, actions: &mut Actions);

    /// Fills the window below the tabs.
    fn show(&mut self, ui: &mut Ui, actions: &mut Actions);

    fn offer(&self, command: Command) -> Offer;

    /// Carries out a command that it offers.
    fn run(&mut self, command: Command, ctx: &Context, actions: &mut Actions);

    /// As it is after all edits; `None` for a folder.
    fn image(&self) -> Option<Arc<Image>> {
        None
    }

    /// Called before it is shown, with the images of the other tabs.
    fn set_neighbours(&mut self, _images: &[Arc<Image>]) {}

    /// True if it has a use of its own for a file that is dropped on it, which is then not opened.
    fn take_dropped(&mut self, _ctx: &Context, _path: &Path) -> bool {
        false
    }

    /// What can be typed into the go-to box; `None` if it has no use here.
    fn go_to_hint(&self) -> Option<&'static str> {
        None
    }

    /// Moves the selection, or says why not.
    fn go_to(&mut self, _place: &str) -> Result<(), String> {
        Err("There are no places to go to here".into())
    }

    /// Where it is, to come back to after a restart.
    fn bookmark(&self) -> Bookmark {
        Bookmark::default()
    }

    /// Goes back to as much of the bookmark as the image still has.
    fn return_to(&mut self, _bookmark: &Bookmark) {}

    /// A line for the status bar.
    fn status(&self) -> String;

    /// What its medium says of itself, once that is read.
    fn system(&self) -> Option<&System> {
        None
    }

    /// The worst finding so far, which marks its tab.
    fn worst(&self) -> Option<Class>;

    /// How it differs from its file, which marks its tab.
    fn divergence(&self) -> Option<Divergence> {
        None
    }

    /// Whether closing it would drop edits. If so, it offers Save as.
    fn has_unsaved_work(&self) -> bool {
        false
    }
}
