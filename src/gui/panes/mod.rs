//! The panes that are the same for every medium, and the table of a collection.

pub(super) mod collection;
pub(super) mod find;
pub(super) mod findings;
pub(super) mod log;
