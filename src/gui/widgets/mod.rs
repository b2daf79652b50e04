//! The parts that discs and floppies are both shown with.

pub(super) mod details;
pub(super) mod dialog;
mod dialog_focus;
pub(super) mod file_job;
pub(super) mod focus;
mod fonts;
pub(super) mod hex;
pub(super) mod layout;
pub(super) mod logo;
pub(super) mod marks;
pub(super) mod picker;
pub(super) mod picture;
pub(super) mod progress;
pub(super) mod radix;
pub(super) mod regions;
pub(super) mod rows;
pub(super) mod scroller;
pub(super) mod style;
pub(super) mod tree;
pub(super) mod zoom;
