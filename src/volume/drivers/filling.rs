//! Ways to fill a tree that the floppies' drivers share.

use std::collections::{HashMap, HashSet};

use crate::volume::entry::Extent;
use crate::volume::index::Index;
use crate::volume::reader::Reader;
use crate::volume::tree::Tree;
use crate::volume::{Entry, EntryId, EntryKind, Volume};

/// The files of a directory that has no folders, such as those of one user or one side.
pub(super) struct Group {
    /// The name of the folder that is to show them. `None` for the root.
    pub folder: Option<String>,
    pub files: Vec<Entry>,
}

/// A folder whose records lie in no place of its own.
pub(super) fn bare_folder(name: String) -> Entry {
    Entry::new(name, EntryKind::Folder, 0)
}

/// Lists all files of a volume that has no folders of its own.
pub(super) fn add_groups(reader: &Reader, tree: &mut Tree, groups: Vec<Group>) {
    let mut waiting: HashMap<EntryId, Vec<Entry>> = HashMap::new();
    if tree.next_folder(reader).is_none() {
        return;
    }
    for Group { folder, files } in groups {
        match folder {
            Some(name) => {
                waiting.insert(EntryId(tree.entries.len()), files);
                tree.add(Volume::ROOT, bare_folder(name));
            }
            None => add_all(tree, Volume::ROOT, files),
        }
    }
    while let Some(folder) = tree.next_folder(reader) {
        add_all(tree, folder, waiting.remove(&folder).unwrap_or_default());
    }
    mark_aliases(tree);
}

/// For a file system without links. Disks list one program under several names all the same, and a file that has just
/// the bytes of another is taken for such a name.
pub(super) fn mark_aliases(tree: &mut Tree) {
    let mut seen = HashSet::new();
    for entry in tree.entries.iter_mut().filter(|entry| entry.start().is_some()) {
        entry.is_alias = !seen.insert(entry.ranges().collect::<Vec<_>>());
    }
}

fn add_all(tree: &mut Tree, folder: EntryId, files: Vec<Entry>) {
    for file in files {
        tree.add(folder, file);
    }
}

/// Claims those units of allocation of which nothing in the tree has a part. The volume has given them out, so they
/// are not free either.
pub(super) fn claim_unlisted(tree: &mut Tree, name: &'static str, in_use: impl IntoIterator<Item = Vec<Extent>>) {
    let structures = tree.structures.iter().map(|structure| structure.bytes.clone());
    let owned =
        Index::new(tree.entries.iter().flat_map(Entry::owned_ranges).chain(structures).map(|bytes| (bytes, ())));
    for unit in in_use {
        if unit.iter().filter_map(|extent| extent.bytes()).all(|bytes| owned.overlapping(&bytes, 1).is_empty()) {
            tree.claim_leftover(name, &unit);
        }
    }
}
