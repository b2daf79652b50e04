//! Writing a floppy: whole in another container, or one track.

pub(crate) mod circle;
pub(crate) mod convert;
pub(crate) mod export;
mod losses;
#[cfg(feature = "gui")]
mod suited;
