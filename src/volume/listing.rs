//! One file system as it was read: its entries and structures, and where they lie.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use super::index::Index;
use super::structure::{Parser, Structure};
use super::tree::{Tree, file_count};
use super::{Entry, EntryId, EntryKind, Machine};

#[derive(Clone, Debug)]
pub(crate) struct Volume {
    /// The id of the driver that read it.
    pub driver: &'static str,
    /// The kind of volume, such as "ISO 9660, Joliet".
    pub format: String,
    pub label: String,
    pub machine: Option<Machine>,
    /// Where it begins on the medium.
    pub start: u64,
    /// Why the listing may be incomplete.
    pub warnings: Vec<String>,
    pub(super) stands_apart: bool,
    pub(super) folder_parser: Option<Parser>,
    entries: Vec<Entry>,
    structures: Vec<Structure>,
    entry_index: Index<EntryId>,
    structure_index: Index<usize>,
}

impl Volume {
    /// The root folder.
    pub const ROOT: EntryId = EntryId(0);
    /// A report names at most this many entries for one place.
    pub const MAX_NAMED: usize = 100;

    pub(super) fn new(driver: &'static str, place: u64, mut tree: Tree) -> Self {
        tree.mark_cross_links();
        let start = tree.start.unwrap_or(place);
        let Tree { format, label, machine, stands_apart, mut entries, structures, folder_parser, warnings, .. } = tree;
        let entry_index = link(&mut entries);
        let structure_index = Index::new(structures.iter().map(|structure| structure.bytes.clone()).zip(0..));
        Self {
            driver,
            format,
            label,
            machine,
            start,
            warnings,
            stands_apart,
            folder_parser,
            entries,
            structures,
            entry_index,
            structure_index,
        }
    }

    /// The number of entries, the root included. Their ids count from 0.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn entry(&self, id: EntryId) -> &Entry {
        &self.entries[id.0]
    }

    /// The path from the root, such as `/DATA/A.BIN`. A folder's ends with a slash.
    pub fn path(&self, id: EntryId) -> String {
        path_in(&self.entries, id)
    }

    /// `from` and everything under it, each folder before what it holds.
    pub fn walk(&self, from: EntryId) -> impl Iterator<Item = EntryId> {
        let mut pending = vec![from];
        std::iter::from_fn(move || {
            let id = pending.pop()?;
            pending.extend(self.entry(id).children.iter().rev());
            Some(id)
        })
    }

    /// The folder that holds `id`, the one that holds that, and so on up to the root.
    #[cfg(feature = "gui")]
    pub fn folders_above(&self, id: EntryId) -> impl Iterator<Item = EntryId> {
        std::iter::successors(self.entry(id).parent(), |folder| self.entry(*folder).parent())
    }

    /// The deepest folder that holds all of `ids`.
    #[cfg(feature = "gui")]
    pub fn common_folder(&self, ids: &[EntryId]) -> EntryId {
        let holds_all = |folder: &EntryId| ids.iter().all(|id| self.folders_above(*id).any(|above| above == *folder));
        ids.first().and_then(|first| self.folders_above(*first).find(holds_all)).unwrap_or(Self::ROOT)
    }

    /// The number of files at or under `from`, and the bytes in them.
    pub fn total(&self, from: EntryId) -> (usize, u64) {
        let files = self.walk(from).map(|id| self.entry(id)).filter(|entry| entry.kind == EntryKind::File);
        files.fold((0, 0), |(count, bytes), entry| (count + 1, bytes.saturating_add(entry.size)))
    }

    /// The entry at `path`. Letter case counts only where it tells two names apart.
    pub fn find(&self, path: &str) -> Option<EntryId> {
        self.follow(path).or_else(|| self.follow(&path.trim_end_matches(";1").replace('\\', "/")))
    }

    fn follow(&self, path: &str) -> Option<EntryId> {
        let mut names = path.split('/').filter(|name| !name.is_empty());
        names.try_fold(Self::ROOT, |folder, name| self.child_named(folder, name))
    }

    fn child_named(&self, folder: EntryId, name: &str) -> Option<EntryId> {
        let children = &self.entry(folder).children;
        let exact = children.iter().find(|id| self.entry(**id).name == name);
        exact.or_else(|| children.iter().find(|id| self.entry(**id).name.eq_ignore_ascii_case(name))).copied()
    }

    /// An entry of this name in any folder, in either letter case.
    pub fn named(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(name))
    }

    /// Up to `most` entries that have some of `bytes`, in the order of the medium.
    pub fn entries_in(&self, bytes: &Range<u64>, most: usize) -> Vec<EntryId> {
        let mut found = self.entry_index.overlapping(bytes, most);
        let mut seen = HashSet::new();
        found.retain(|id| seen.insert(*id));
        found
    }

    /// The paths of [`entries_in`](Self::entries_in).
    pub fn paths_in(&self, bytes: &Range<u64>, most: usize) -> Vec<String> {
        self.entries_in(bytes, most).into_iter().map(|id| self.path(id)).collect()
    }

    /// The entries of which `is_hit` holds for any range.
    pub fn entries_hit(&self, is_hit: impl Fn(&Range<u64>) -> bool) -> BTreeSet<EntryId> {
        self.ranges_from(0).filter(|(bytes, _)| is_hit(bytes)).map(|(_, id)| id).collect()
    }

    /// Every range that an entry takes up and that starts at or after `position`, by position.
    pub fn ranges_from(&self, position: u64) -> impl Iterator<Item = (Range<u64>, EntryId)> {
        self.entry_index.starting_at(position)
    }

    /// Up to `most` structures that have some of `bytes`, in the order of the medium.
    pub fn structures_in(&self, bytes: &Range<u64>, most: usize) -> impl Iterator<Item = &Structure> + use<'_> {
        self.structure_index.overlapping(bytes, most).into_iter().map(|at| &self.structures[at])
    }

    pub(super) fn descriptors(&self) -> impl Iterator<Item = &Structure> {
        self.structures.iter().filter(|structure| structure.is_descriptor)
    }

    pub(super) fn file_count(&self) -> usize {
        file_count(&self.entries)
    }

    /// This volume with the files that only `other` lists, in a folder of this name. `None` if there are none.
    pub(super) fn with_files_only_in(&self, other: &Self, folder_name: &str) -> Option<Self> {
        let is_wanted = other.lacking_from(self);
        is_wanted[Self::ROOT.0].then(|| self.with_entries_of(other, &is_wanted, folder_name))
    }

    /// This volume with all of `other`, in a folder that is named after that one's format.
    pub(super) fn with_all_of(&self, other: &Self) -> Self {
        self.with_entries_of(other, &vec![true; other.len()], &other.format)
    }

    fn with_entries_of(&self, other: &Self, is_wanted: &[bool], folder_name: &str) -> Self {
        let folder_name = self.unused_name(folder_name);
        let mut joined = self.clone();
        let mut new_ids = vec![Self::ROOT; other.len()];
        for (at, entry) in other.entries.iter().enumerate().filter(|(at, _)| is_wanted[*at]) {
            let parent = new_ids[entry.parent.0];
            new_ids[at] = EntryId(joined.len());
            joined.entries.push(Entry { parent, depth: entry.depth + 1, ..entry.clone() });
        }
        joined.warnings.extend(other.warnings.iter().map(|warning| format!("in {folder_name}, {warning}")));
        joined.entries[self.len()].name = folder_name;
        joined.entry_index = link(&mut joined.entries);
        joined
    }

    /// `name` in brackets, with a number if the root has that already.
    fn unused_name(&self, name: &str) -> String {
        let name = name.replace('/', " ");
        let mut unused = format!("[{name}]");
        for number in 2.. {
            if self.child_named(Self::ROOT, &unused).is_none() {
                break;
            }
            unused = format!("[{name} ({number})]");
        }
        unused
    }

    /// For each entry, whether it is or holds a file that `other` does not list.
    ///
    /// Hierarchies spell names differently, so a file is known by where it starts. An empty one has only its name.
    fn lacking_from(&self, other: &Self) -> Vec<bool> {
        let starts: HashSet<_> = other.entries.iter().filter_map(Entry::start).collect();
        let empty_names: Vec<_> = other.empty_files().map(|entry| entry.name.to_lowercase()).collect();
        let has_more_empty_files = self.empty_files().count() > empty_names.len();
        let empty_names: HashSet<_> = empty_names.into_iter().collect();
        let mut is_lacking = vec![false; self.len()];
        for (at, entry) in self.entries.iter().enumerate().rev() {
            is_lacking[at] |= match entry.kind {
                EntryKind::Folder | EntryKind::Link => false,
                _ if entry.size == 0 => has_more_empty_files && !empty_names.contains(&entry.name.to_lowercase()),
                _ => entry.start().is_some_and(|start| !starts.contains(&start)),
            };
            is_lacking[entry.parent.0] |= is_lacking[at];
        }
        is_lacking
    }

    /// With the links, which a hierarchy that cannot hold them lists as empty files.
    fn empty_files(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.kind != EntryKind::Folder && entry.size == 0)
    }
}

/// Tells each folder what it holds, and indexes where the entries lie.
fn link(entries: &mut Vec<Entry>) -> Index<EntryId> {
    entries.shrink_to_fit();
    for entry in entries.iter_mut() {
        entry.children.clear();
    }
    for at in 1..entries.len() {
        let parent = entries[at].parent;
        entries[parent.0].children.push(EntryId(at));
    }
    let numbered = entries.iter().zip((0..).map(EntryId));
    Index::new(numbered.flat_map(|(entry, id)| entry.owned_ranges().map(move |bytes| (bytes, id))))
}

pub(super) fn path_in(entries: &[Entry], id: EntryId) -> String {
    let entry = &entries[id.0];
    let folder = entry.parent().map(|parent| path_in(entries, parent)).unwrap_or_default();
    let ending = if entry.kind == EntryKind::Folder { "/" } else { "" };
    format!("{folder}{}{ending}", entry.name)
}
