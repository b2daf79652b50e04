//! A volume while it is being read, and the limits that keep a hostile one small.

use std::collections::{HashMap, HashSet};

use super::cross_links::Sharing;
use super::entry::Extent;
use super::listing::path_in;
use super::reader::Reader;
use super::structure::{Parser, Structure};
use super::systems::is_telling_folder;
use super::{Depth, Entry, EntryId, EntryKind, Machine, Volume};
use crate::present::text::grouped;

/// Folders may nest this deep. ISO 9660 itself allows 8 levels.
pub(super) const MAX_DEPTH: u16 = 64;
const MAX_ENTRIES: usize = 1_000_000;
const MAX_NAME_CHARS: usize = 255;
const MAX_WARNINGS: usize = 20;
/// Follows a file's name in that of its resource fork.
pub(super) const FORK_SUFFIX: &str = ".rsrc";

/// What a driver fills. Entry 0 is the root, and a folder comes before what it holds.
pub(super) struct Tree {
    pub format: String,
    pub label: String,
    /// Set where the volume itself tells.
    pub machine: Option<Machine>,
    /// Where it begins, if that is past the place that its driver was given.
    pub start: Option<u64>,
    /// Whether it has files of its own beside any other volume at its place, and not just other names for that one's.
    pub stands_apart: bool,
    pub sharing: Sharing,
    pub entries: Vec<Entry>,
    pub structures: Vec<Structure>,
    /// Decodes the records of any folder.
    pub folder_parser: Option<Parser>,
    pub warnings: Vec<String>,
    /// Folders that are still to be read.
    pending: Vec<EntryId>,
    /// Where each folder starts, so that a loop ends.
    visited: HashSet<u64>,
    /// How often each name occurs in the folder being read.
    names: HashMap<String, usize>,
    /// The resource forks in that folder. They are named last, so that no file loses its name to one.
    unnamed_forks: Vec<EntryId>,
}

impl Tree {
    pub fn new(format: String, label: String, root: Entry) -> Self {
        Self {
            format,
            label,
            machine: None,
            start: None,
            stands_apart: false,
            sharing: Sharing::IsDamage,
            visited: root.start().into_iter().collect(),
            entries: vec![root],
            structures: Vec::new(),
            folder_parser: None,
            warnings: Vec::new(),
            pending: vec![Volume::ROOT],
            names: HashMap::new(),
            unnamed_forks: Vec::new(),
        }
    }

    pub fn entry(&self, id: EntryId) -> &Entry {
        &self.entries[id.0]
    }

    /// What the entry that is added next will be known by.
    pub fn next_id(&self) -> EntryId {
        EntryId(self.entries.len())
    }

    /// The next folder to read, into which [`add`](Self::add) is then called.
    pub fn next_folder(&mut self, reader: &Reader) -> Option<EntryId> {
        for fork in std::mem::take(&mut self.unnamed_forks) {
            self.entries[fork.0].name = self.unique(self.entry(fork).name.clone());
        }
        if reader.is_spent() || self.entries.len() >= MAX_ENTRIES {
            let listed = grouped(self.entries.len() as u64);
            self.warnings.insert(0, format!("the volume is too large to list; only {listed} entries are shown"));
            return None;
        }
        self.names = HashMap::new();
        if reader.depth == Depth::Root {
            let is_wanted =
                |folder: &Entry| folder.depth == 0 || (folder.depth == 1 && is_telling_folder(&folder.name));
            self.pending.retain(|folder| is_wanted(&self.entries[folder.0]));
        }
        self.pending.pop()
    }

    pub fn add(&mut self, folder: EntryId, mut entry: Entry) {
        entry.name = self.unique(plain_name(&entry.name));
        self.push(folder, entry);
    }

    /// Adds a file, and after it its resource fork unless that is empty. The fork takes the file's name, type and date.
    pub fn add_with_fork(&mut self, folder: EntryId, mut file: Entry, mut fork: Entry) {
        file.name = self.unique(plain_name(&file.name));
        fork.name = format!("{}{FORK_SUFFIX}", file.name);
        fork.is_resource_fork = true;
        fork.file_type.clone_from(&file.file_type);
        fork.modified = file.modified;
        if fork.size == 0 {
            file.overhead.append(&mut fork.overhead);
        }
        self.push(folder, file);
        if fork.size > 0 && self.entries.len() < MAX_ENTRIES {
            self.unnamed_forks.push(self.next_id());
            self.push(folder, fork);
        }
    }

    fn push(&mut self, folder: EntryId, mut entry: Entry) {
        if self.entries.len() >= MAX_ENTRIES {
            return;
        }
        entry.parent = folder;
        entry.depth = self.entry(folder).depth + 1;
        entry.extents.shrink_to_fit();
        if entry.kind == EntryKind::Folder {
            self.queue(&entry);
        }
        if entry.is_broken {
            let path = path_in(&self.entries, folder);
            self.warn(format!("the record of where {path}{} lies is broken or damaged", entry.name));
        }
        self.entries.push(entry);
    }

    /// Records that a structure lies in `extents`.
    pub fn claim(&mut self, name: &'static str, extents: &[Extent], mut parser: Option<Parser>) {
        parser = parser.map(|parser| parser.over(extents));
        for bytes in extents.iter().filter_map(|extent| extent.bytes()) {
            self.structures.push(Structure::new(name, bytes, parser.clone()));
            parser.take_if(|parser| !parser.reads_every_extent());
        }
    }

    /// As [`claim`](Self::claim), for a structure in which the volume says what it is. A saved report shows it.
    pub fn claim_descriptor(&mut self, name: &'static str, extents: &[Extent], parser: Option<Parser>) {
        let first = self.structures.len();
        self.claim(name, extents, parser);
        if let Some(structure) = self.structures.get_mut(first) {
            structure.is_descriptor = true;
        }
    }

    /// Records that `extents` are not free, although nothing of this volume lies in them. Another volume's files may.
    pub fn claim_leftover(&mut self, name: &'static str, extents: &[Extent]) {
        for bytes in extents.iter().filter_map(|extent| extent.bytes()) {
            self.structures.push(Structure { is_leftover: true, ..Structure::new(name, bytes, None) });
        }
    }

    pub fn warn_unreadable(&mut self, folder: EntryId) {
        self.warn(format!("folder {} cannot be read in full", path_in(&self.entries, folder)));
    }

    pub fn warn(&mut self, warning: String) {
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// `folder` is about to become the last entry.
    fn queue(&mut self, folder: &Entry) {
        if folder.depth >= MAX_DEPTH {
            self.warn(format!("folders nest more than {MAX_DEPTH} deep; the deeper ones are left out"));
        } else if folder.start().is_none_or(|start| self.visited.insert(start)) {
            self.pending.push(self.next_id());
        } else {
            self.warn(format!("folder {} repeats another folder and is shown empty", folder.name));
        }
    }

    fn unique(&mut self, mut name: String) -> String {
        loop {
            let count = self.names.entry(name.clone()).or_default();
            *count += 1;
            if *count == 1 {
                return name;
            }
            name = format!("{name} ({count})");
        }
    }
}

/// The entries that are no folder.
pub(super) fn file_count(entries: &[Entry]) -> usize {
    entries.iter().filter(|entry| entry.kind != EntryKind::Folder).count()
}

/// A name that is one step of a path, whatever the volume says.
fn plain_name(name: &str) -> String {
    match name {
        "" | "." | ".." => format!("_{name}"),
        _ => name.chars().take(MAX_NAME_CHARS).map(|c| if matches!(c, '/' | '\0') { '_' } else { c }).collect(),
    }
}
