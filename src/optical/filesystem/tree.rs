//! The entries of a volume while it is being read, and the limits that keep a hostile volume small.

use std::collections::{HashMap, HashSet};

use super::{BLOCK, Block, Blocks, Entry, EntryKind, Extent, Reach};
use crate::present::text::grouped;

/// Folders may nest this deep. ISO 9660 itself allows 8 levels.
pub(super) const MAX_DEPTH: usize = 64;
const MAX_ENTRIES: usize = 1_000_000;
/// Blocks read and extents recorded, over all volumes of a disc.
const MAX_STEPS: usize = 3_000_000;
/// A small disc gets fewer: a folder's block holds up to 60 entries, and each takes a few steps under each of its names.
const STEPS_PER_BLOCK: usize = 128;
const MAX_NAME_CHARS: usize = 255;
const MAX_WARNINGS: usize = 20;

/// Reads blocks until the disc's allowance of work is spent.
pub(super) struct Reader<'a> {
    blocks: &'a dyn Blocks,
    reach: Reach,
    steps_left: usize,
}

impl<'a> Reader<'a> {
    pub fn new(blocks: &'a dyn Blocks, reach: Reach) -> Self {
        Self { blocks, reach, steps_left: MAX_STEPS.min(blocks.count().saturating_mul(STEPS_PER_BLOCK)) }
    }

    /// Takes one step of the allowance; `None` once it is spent.
    pub fn step(&mut self) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        Some(())
    }

    fn is_spent(&self) -> bool {
        self.steps_left == 0
    }

    pub fn block(&mut self, number: u64) -> Option<Block> {
        self.step()?;
        self.blocks.block(i32::try_from(number).ok()?)
    }

    /// The first `most` bytes of the extents, ending early at a block that cannot be read.
    pub fn bytes(&mut self, extents: &[Extent], most: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        for extent in extents {
            let Some(start) = extent.start else { break };
            let (mut at, end) = (start, start + extent.len.min((most - bytes.len()) as u64));
            while at < end {
                let Some(block) = self.block(at / BLOCK) else { return bytes };
                let len = (BLOCK - at % BLOCK).min(end - at);
                bytes.extend_from_slice(&block[(at % BLOCK) as usize..][..len as usize]);
                at += len;
            }
        }
        bytes
    }
}

/// One volume. Entry 0 is its root, and a folder comes before what it holds.
pub(super) struct Tree {
    pub format: String,
    pub label: String,
    pub entries: Vec<Entry>,
    pub warnings: Vec<String>,
    /// Folders that are still to be read.
    pending: Vec<usize>,
    /// Where each folder starts, so that a loop ends.
    visited: HashSet<u64>,
    /// How often each name occurs in the folder being read.
    names: HashMap<String, usize>,
}

impl Tree {
    pub fn new(format: String, label: String, root: Entry) -> Self {
        let visited = root.start().into_iter().collect();
        Self { format, label, entries: vec![root], warnings: vec![], pending: vec![0], visited, names: HashMap::new() }
    }

    /// The next folder to read, into which [`add`](Self::add) is then called.
    pub fn next_folder(&mut self, reader: &Reader) -> Option<usize> {
        if reader.is_spent() || self.entries.len() >= MAX_ENTRIES {
            let listed = grouped(self.entries.len() as u64);
            self.warnings.insert(0, format!("the volume is too large to list; only {listed} entries are shown"));
            return None;
        }
        self.names = HashMap::new();
        self.pending.pop().filter(|&folder| folder == 0 || reader.reach == Reach::Everything)
    }

    pub fn add(&mut self, folder: usize, mut entry: Entry) {
        if self.entries.len() >= MAX_ENTRIES {
            return;
        }
        entry.name = self.unique(plain_name(&entry.name));
        entry.parent = folder;
        entry.depth = self.entries[folder].depth + 1;
        if entry.kind == EntryKind::Folder {
            if entry.depth >= MAX_DEPTH {
                self.warn(format!("folders nest more than {MAX_DEPTH} deep; the deeper ones are left out"));
            } else if entry.start().is_none_or(|start| self.visited.insert(start)) {
                self.pending.push(self.entries.len());
            } else {
                self.warn(format!("folder {} repeats another folder and is shown empty", entry.name));
            }
        }
        self.entries.push(entry);
    }

    pub fn warn_unreadable(&mut self, folder: usize) {
        self.warn(format!("folder {} cannot be read in full", super::path_in(&self.entries, folder)));
    }

    pub fn file_count(&self) -> usize {
        self.entries.iter().filter(|entry| entry.kind != EntryKind::Folder).count()
    }

    fn warn(&mut self, warning: String) {
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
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

/// A name that is one step of a path, whatever the volume says.
fn plain_name(name: &str) -> String {
    match name {
        "" | "." | ".." => format!("_{name}"),
        _ => name.chars().take(MAX_NAME_CHARS).map(|c| if matches!(c, '/' | '\0') { '_' } else { c }).collect(),
    }
}
