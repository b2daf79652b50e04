//! What is done alike with every medium.

pub(super) mod editor;
pub(super) mod repair;
pub(super) mod verification;
