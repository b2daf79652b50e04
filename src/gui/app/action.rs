//! What views ask of the window as a whole.

use super::commands::Command;
use super::notices::Notice;
use super::saving::Save;
use super::tabs::Origin;
use crate::source::FolderCache;

pub(crate) enum Action {
    Command(Command),
    Open(Origin),
    /// An image of a collection, with what that has unpacked.
    OpenIn(Origin, FolderCache),
    /// Bring the tab at this position to the front.
    Activate(usize),
    Close(usize),
    /// Ask where to, then write in the background.
    Save(Save),
    Notify(Notice),
}

/// The actions of one frame, applied in order after it is drawn.
#[derive(Default)]
pub(crate) struct Actions(Vec<Action>);

impl Actions {
    pub fn push(&mut self, action: impl Into<Action>) {
        self.0.push(action.into());
    }

    pub fn take(&mut self) -> Vec<Action> {
        std::mem::take(&mut self.0)
    }
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}

impl From<Save> for Action {
    fn from(save: Save) -> Self {
        Self::Save(save)
    }
}

impl From<Notice> for Action {
    fn from(notice: Notice) -> Self {
        Self::Notify(notice)
    }
}
