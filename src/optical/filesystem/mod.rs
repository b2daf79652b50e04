//! The files on a disc: ISO 9660 with its extensions, and UDF.

mod blocks;
mod extract;
mod fields;
mod index;
mod iso9660;
pub(crate) mod master;
mod rock_ridge;
#[cfg(any(test, fuzzing))]
mod specimens;
#[cfg(test)]
mod tests;
mod tree;
mod udf;

use std::collections::{BTreeSet, HashSet};
use std::fmt;
use std::ops::Range;

use blocks::{Blocks, DiscBlocks};
pub use extract::Extracted;
pub(crate) use extract::local_name;
use index::Index;
#[cfg(any(test, fuzzing))]
pub(crate) use specimens::specimens;
use tree::{Reader, Tree};

use super::model::span_set::SpanSet;
use super::{BLOCK_SIZE, Disc, Lba, Span, TrackMode};

const BLOCK: u64 = BLOCK_SIZE as u64;
pub(crate) type Block = [u8; BLOCK_SIZE];

/// The files and folders of a disc, and where they lie.
#[derive(Clone, Debug)]
pub struct FileSystem {
    format: String,
    label: String,
    entries: Vec<Entry>,
    warnings: Vec<String>,
    index: Index,
}

/// Stands for one entry of a [`FileSystem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryId(pub(crate) usize);

/// What an entry is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EntryKind {
    /// A file.
    File,
    /// A folder.
    Folder,
    /// A symbolic link, which is listed and never extracted.
    Link,
}

/// A file or a folder.
#[derive(Clone, Debug)]
pub struct Entry {
    name: String,
    kind: EntryKind,
    size: u64,
    modified: Option<Timestamp>,
    extents: Vec<Extent>,
    parent: usize,
    depth: usize,
    children: Vec<EntryId>,
}

/// Bytes of an entry that follow one another on the disc.
#[derive(Clone, Copy, Debug)]
struct Extent {
    /// Counted in user data from block 0. `None` for a hole, which reads as zeros.
    start: Option<u64>,
    len: u64,
}

/// A date and time as the volume gives it, in the time zone where it was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timestamp {
    year: u16,
    /// Month, day, hour, minute and second.
    rest: [u8; 5],
}

/// Whether a file system is read whole.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// The root's entries alone, which takes a few blocks on any disc.
    Root,
    Everything,
}

impl FileSystem {
    /// The root folder.
    pub const ROOT: EntryId = EntryId(0);
    /// A report names at most this many entries for one range of sectors.
    pub(crate) const MAX_NAMED: usize = 100;

    /// Reads the files of `disc`, if it has a volume of a known kind.
    ///
    /// The last volume is the root. Files that only an earlier one has lie in a folder named after its address.
    pub fn read(disc: &Disc) -> Option<Self> {
        Self::read_to(disc, Reach::Everything)
    }

    pub(crate) fn read_to(disc: &Disc, reach: Reach) -> Option<Self> {
        Self::from_blocks(&DiscBlocks::new(disc), &volume_places(disc), reach)
    }

    fn from_blocks(blocks: &dyn Blocks, places: &[Range<u64>], reach: Reach) -> Option<Self> {
        let (mut reader, mut newest) = (Reader::new(blocks, reach), None);
        for place in places.iter().rev() {
            // A bridge disc has both. UDF has the better names and sizes, unless it lacks files.
            let both = [iso9660::read(&mut reader, place.start), udf::read(&mut reader, place.clone())];
            match (both.into_iter().flatten().max_by_key(Tree::file_count), &mut newest) {
                (Some(earlier), Some(newest)) => keep_dropped_files(newest, &earlier, place.start),
                (found @ Some(_), None) => newest = found,
                (None, _) => {}
            }
        }
        let Tree { format, label, mut entries, warnings, .. } = newest?;
        for at in 1..entries.len() {
            let parent = entries[at].parent;
            entries[parent].children.push(EntryId(at));
        }
        Some(Self { format, label, index: Index::new(&entries), entries, warnings })
    }

    /// The kind of volume, such as "ISO 9660, Joliet".
    pub fn format(&self) -> &str {
        &self.format
    }

    /// The volume's name.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Why the listing may be incomplete.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The entry that `id` stands for.
    ///
    /// # Panics
    /// May panic if `id` came from another file system.
    pub fn entry(&self, id: EntryId) -> &Entry {
        &self.entries[id.0]
    }

    /// The path from the root, such as `/DATA/A.BIN`. A folder's ends with a slash.
    pub fn path(&self, id: EntryId) -> String {
        path_in(&self.entries, id.0)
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

    /// The number of files at or under `from`, and the bytes in them.
    pub(crate) fn total(&self, from: EntryId) -> (usize, u64) {
        let files = self.walk(from).map(|id| self.entry(id)).filter(|entry| entry.kind == EntryKind::File);
        files.fold((0, 0), |(count, bytes), entry| (count + 1, bytes.saturating_add(entry.size)))
    }

    /// The entry at `path`. Letter case counts only where it tells two names apart.
    pub fn find(&self, path: &str) -> Option<EntryId> {
        let follow = |path: &str| {
            path.split('/').filter(|name| !name.is_empty()).try_fold(Self::ROOT, |folder, name| {
                let children = || self.entry(folder).children.iter().copied();
                let exact = children().find(|id| self.entry(*id).name == name);
                exact.or_else(|| children().find(|id| self.entry(*id).name.eq_ignore_ascii_case(name)))
            })
        };
        follow(path).or_else(|| follow(&path.trim_end_matches(";1").replace('\\', "/")))
    }

    /// Up to `most` entries that have bytes in `span`, in the order of the disc.
    pub fn entries_in(&self, span: Span, most: usize) -> Vec<EntryId> {
        let mut found = self.index.overlapping(span, most);
        let mut seen = HashSet::new();
        found.retain(|at| seen.insert(*at));
        found.into_iter().map(EntryId).collect()
    }

    /// The entries that have bytes in any of `sectors`.
    pub(crate) fn entries_hit(&self, sectors: &SpanSet) -> BTreeSet<EntryId> {
        self.spans().filter(|(span, _)| sectors.count_in(*span) > 0).map(|(_, id)| id).collect()
    }

    /// The paths of [`entries_in`](Self::entries_in).
    pub fn paths_in(&self, span: Span, most: usize) -> Vec<String> {
        self.entries_in(span, most).into_iter().map(|id| self.path(id)).collect()
    }

    /// Every run of sectors that an entry takes up, by address.
    pub fn spans(&self) -> impl Iterator<Item = (Span, EntryId)> {
        self.index.starting_at(Lba(0))
    }

    /// An entry of this name in any folder, in either letter case.
    pub(crate) fn named(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(name))
    }

    /// Where the next file starts, from `lba` on.
    pub(crate) fn next_file_start(&self, lba: Lba) -> Option<Lba> {
        let mut later = self.index.starting_at(lba);
        later.find(|(_, id)| self.entry(*id).kind == EntryKind::File).map(|(span, _)| span.start)
    }
}

/// The primary volume descriptor of the first data track, in whose spare fields some schemes leave a mark.
pub(crate) fn primary_descriptor(disc: &Disc) -> Option<Block> {
    iso9660::primary_descriptor(
        &mut Reader::new(&DiscBlocks::new(disc), Reach::Root),
        volume_places(disc).first()?.start,
    )
}

/// A volume may begin with any data track, and run to the end of its session.
fn volume_places(disc: &Disc) -> Vec<Range<u64>> {
    let block = |lba: Lba| u64::try_from(lba.0).unwrap_or(0);
    let tracks = disc.sessions().iter().flat_map(|session| session.tracks().iter().map(move |track| (session, track)));
    let data_tracks = tracks.filter(|(_, track)| track.mode() != TrackMode::Audio);
    data_tracks.map(|(session, track)| block(track.start())..block(session.span().end)).collect()
}

/// Adds the files of an earlier volume that the newest no longer lists. They are still on the disc.
fn keep_dropped_files(newest: &mut Tree, earlier: &Tree, start: u64) {
    let listed: HashSet<_> = newest.entries.iter().filter_map(Entry::start).collect();
    let is_dropped = |entry: &Entry| entry.size > 0 && entry.start().is_some_and(|start| !listed.contains(&start));
    let mut wanted: Vec<_> = earlier.entries.iter().map(|e| e.kind == EntryKind::File && is_dropped(e)).collect();
    for at in (1..wanted.len()).rev() {
        wanted[earlier.entries[at].parent] |= wanted[at];
    }
    let mut new_places = vec![0; wanted.len()];
    for (at, entry) in earlier.entries.iter().enumerate().filter(|(at, _)| wanted[*at]) {
        let name = if at == 0 { format!("[Volume at {start}]") } else { entry.name.clone() };
        let parent = new_places[entry.parent];
        new_places[at] = newest.entries.len();
        newest.entries.push(Entry { name, parent, depth: entry.depth + 1, ..entry.clone() });
    }
}

fn path_in(entries: &[Entry], at: usize) -> String {
    let entry = &entries[at];
    let folder = if at == 0 { String::new() } else { path_in(entries, entry.parent) };
    format!("{folder}{}{}", entry.name, if entry.kind == EntryKind::Folder { "/" } else { "" })
}

impl Entry {
    fn new(name: String, kind: EntryKind, size: u64) -> Self {
        Self { name, kind, size, modified: None, extents: Vec::new(), parent: 0, depth: 0, children: Vec::new() }
    }

    /// The last step of the path; empty for the root.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is a file or a folder.
    pub fn kind(&self) -> EntryKind {
        self.kind
    }

    /// The size in bytes that the volume gives. It counts a Form 2 sector as 2048 bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// When it was last changed.
    pub fn modified(&self) -> Option<Timestamp> {
        self.modified
    }

    /// The folder that holds it.
    pub fn parent(&self) -> Option<EntryId> {
        (self.depth > 0).then_some(EntryId(self.parent))
    }

    /// What a folder holds, in the volume's order.
    pub fn children(&self) -> &[EntryId] {
        &self.children
    }

    /// The first sector.
    pub fn lba(&self) -> Option<Lba> {
        self.start().map(|start| lba_of(start / BLOCK))
    }

    /// The runs of sectors that hold its bytes, in their order.
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        self.extents.iter().filter_map(|extent| extent.span())
    }

    /// How far into the entry the bytes of `lba` lie.
    pub(crate) fn offset_at(&self, lba: Lba) -> Option<u64> {
        let holding = self.extents.iter().position(|extent| extent.span().is_some_and(|span| span.contains(lba)))?;
        let into = (u64::try_from(lba.0).ok()? * BLOCK).saturating_sub(self.extents[holding].start?);
        Some(self.extents[..holding].iter().map(|extent| extent.len).sum::<u64>() + into)
    }

    fn start(&self) -> Option<u64> {
        self.extents.iter().find_map(|extent| extent.start)
    }
}

impl Extent {
    fn new(start: u64, len: u64) -> Self {
        Self { start: Some(start), len }
    }

    fn span(self) -> Option<Span> {
        let start = self.start.filter(|_| self.len > 0)?;
        Some(Span { start: lba_of(start / BLOCK), end: lba_of((start + self.len).div_ceil(BLOCK)) })
    }
}

fn lba_of(block: u64) -> Lba {
    Lba(block.try_into().unwrap_or(i32::MAX))
}

impl Timestamp {
    fn new(year: u16, rest: [u8; 5]) -> Option<Self> {
        matches!(rest, [1..=12, 1..=31, 0..24, 0..60, 0..=60]).then_some(Self { year, rest })
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [month, day, hour, minute, second] = self.rest;
        write!(f, "{:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}", self.year)
    }
}
