//! The window.
//!
//! Each frame collects what jobs have finished, draws, and then applies the actions that the views returned. Views
//! borrow state and never wait: whatever takes time is a [`jobs::Job`].

mod action;
mod app;
mod collection;
mod commands;
mod disc;
mod document;
mod editing;
mod floppy;
mod go_to;
mod headless;
mod help;
mod inquiry;
mod jobs;
mod launch;
mod menus;
mod notices;
mod picker;
#[cfg(test)]
mod pictures;
mod repair;
mod saving;
mod settings;
mod style;
mod tabs;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod verification;
mod welcome;
mod widgets;
mod words;

pub use headless::Headless;
pub(crate) use launch::run;
pub(crate) use tabs::Origin;
