//! The window.
//!
//! Each frame collects what jobs have finished, draws, and then applies the actions that the views returned. Views
//! borrow state and never wait: whatever takes time is a [`jobs::Job`].

mod app;
mod disc;
mod floppy;
mod jobs;
mod panes;
mod sound;
#[cfg(test)]
mod testing;
mod widgets;
mod words;
mod workbench;

pub use app::headless::Headless;
pub(crate) use app::launch::run;
pub(crate) use app::tabs::Origin;
