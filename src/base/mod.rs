//! What every layer needs: errors, progress, classes, notes and the writer of files.

pub(crate) mod class;
pub(crate) mod error;
pub(crate) mod lineage;
pub(crate) mod lock;
pub(crate) mod notes;
pub(crate) mod output;
pub(crate) mod password;
pub(crate) mod paths;
pub(crate) mod progress;
pub(crate) mod proof;
pub(crate) mod saving;
pub(crate) mod search_term;
