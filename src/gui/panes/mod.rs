//! The panes that are the same for every medium, and the table of a collection.

pub(super) mod collection;
pub(super) mod differences;
pub(super) mod evidence;
pub(super) mod fields;
pub(super) mod files;
pub(super) mod find;
pub(super) mod findings;
pub(super) mod hashes;
pub(super) mod log;
pub(super) mod notes;
#[cfg(test)]
mod notes_tests;
pub(super) mod provenance;

use std::ops::Range;

use super::app::commands::Command;
use super::widgets::rows::RowsResponse;
use crate::base::notes::PartKey;
use crate::image::compare::pair::PairCursor;
use crate::present::text::capitalised;
use crate::volume::{Contents, Owner};

/// What a shared pane asks of the workbench.
pub(super) enum Request {
    Select(Target),
    /// Select, and show the bytes.
    Open(Target),
    Command(Command),
}

/// Something that a shared pane lists, and that the medium can turn into a selection.
pub(super) enum Target {
    /// What is selected already.
    Selection,
    Finding(usize),
    Statement(usize),
    /// One of the links of a statement.
    Evidence {
        statement: usize,
        link: usize,
    },
    Difference(usize),
    Pair(PairCursor),
    /// A part that has notes, by its path.
    Part(Vec<PartKey>),
    /// The logical bytes that a file starts with.
    File(Range<u64>),
    /// The logical byte that an address in a structure stands for.
    Link(u64),
}

impl Request {
    pub fn command(command: impl Into<Command>) -> Self {
        Self::Command(command.into())
    }

    /// For the row of a list that was opened, or else chosen.
    fn of_rows(response: &RowsResponse, target: impl Fn(usize) -> Target) -> Option<Self> {
        let opened = response.opened.map(|row| Self::Open(target(row as usize)));
        opened.or(response.chosen.map(|row| Self::Select(target(row as usize))))
    }
}

/// For a column of files: those that have some of `bytes`, or else the structure that has.
fn owner_names(contents: &Contents, bytes: &Range<u64>) -> String {
    match contents.owners(bytes, 1).first() {
        Some(Owner::Entry(volume, _)) => volume.names_in(bytes),
        Some(Owner::Structure(structure)) => capitalised(structure.name),
        Some(Owner::Free) if contents.ownership().hit(std::slice::from_ref(bytes)).free_space => "Free space".into(),
        Some(Owner::Free) | None => String::new(),
    }
}
