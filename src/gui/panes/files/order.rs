//! The order of the Files pane's rows.

use std::cmp::Reverse;

use crate::volume::{EntryId, EntryKind, Volume};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Column {
    #[default]
    Name,
    Type,
    Size,
    Address,
    Modified,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Order {
    pub column: Column,
    pub is_descending: bool,
}

impl Order {
    /// After a click on the heading of `column`.
    pub fn by(self, column: Column) -> Self {
        Self { column, is_descending: column == self.column && !self.is_descending }
    }

    /// Folders come first either way, and equals stay in the order of their names.
    pub fn sort(self, ids: &mut [EntryId], volume: &Volume) {
        let entry = |id: &EntryId| volume.entry(*id);
        let name = |id: &EntryId| entry(id).name().to_lowercase();
        if self.column != Column::Name {
            ids.sort_by_cached_key(name);
        }
        match self.column {
            Column::Name => self.sort_by(ids, name),
            Column::Type => self.sort_by(ids, |id| entry(id).file_type().map(ToString::to_string)),
            Column::Size => self.sort_by(ids, |id| entry(id).size()),
            Column::Address => self.sort_by(ids, |id| entry(id).start()),
            Column::Modified => self.sort_by(ids, |id| entry(id).modified()),
        }
        ids.sort_by_key(|id| entry(id).kind() != EntryKind::Folder);
    }

    fn sort_by<K: Ord>(self, ids: &mut [EntryId], key: impl Fn(&EntryId) -> K) {
        if self.is_descending {
            ids.sort_by_cached_key(|id| Reverse(key(id)));
        } else {
            ids.sort_by_cached_key(key);
        }
    }
}
