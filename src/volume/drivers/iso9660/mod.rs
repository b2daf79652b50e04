//! ISO 9660 (ECMA-119) with Joliet, Rock Ridge and multi-extent files, and its forerunner High Sierra.

mod descriptor;
mod directory;
pub(crate) mod master;
mod rock_ridge;

use std::ops::Range;

use descriptor::{Descriptor, Kind, PathTable};
use directory::{ASSOCIATED, CONTINUES, FOLDER, Record, Spelling};
use rock_ridge::SystemUse;

use super::{BLOCK, BLOCK_SIZE, Block};
use crate::Progress;
use crate::source::Fields;
use crate::volume::cross_links::Sharing;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::{FORK_SUFFIX, Tree, file_count};
use crate::volume::{Depth, Device, Entry, EntryId, EntryKind};

pub(super) const ID: &str = "iso9660";

/// The blocks before the first descriptor.
const SYSTEM_AREA: u64 = 16;
const MAX_DESCRIPTORS: u64 = 32;
const MAX_FOLDER_BYTES: usize = 64 << 20;
const MAX_RECORD_BYTES: usize = 255;

/// The two standards keep the same fields in different places.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standard {
    Iso9660,
    HighSierra,
}

/// One directory hierarchy of a volume.
#[derive(Clone, Copy)]
struct Hierarchy {
    spelling: Spelling,
    has_rock_ridge: bool,
    block_size: u64,
    /// The byte position that the volume's addresses count from.
    origin: u64,
}

/// A volume descriptor, as it lies on the disc and as it reads.
struct Found {
    position: u64,
    block: Block,
    descriptor: Descriptor,
}

/// The primary volume descriptor of a medium's first volume.
pub(crate) struct PrimaryDescriptor {
    /// In whose spare fields some protection schemes leave a mark.
    pub bytes: Block,
    /// The size of the volume, in its own blocks.
    pub volume_size: u32,
}

impl PrimaryDescriptor {
    pub fn read(device: &dyn Device) -> Option<Self> {
        let progress = Progress::new();
        let mut reader = Reader::new(device, Depth::Root, &progress);
        let found = descriptors(&mut reader, device.volume_places().first()?.start / BLOCK);
        let primary = found.into_iter().find(|found| found.descriptor.kind == Kind::Primary)?;
        let is_iso_9660 = primary.descriptor.spelling.standard == Standard::Iso9660;
        is_iso_9660.then_some(Self { bytes: primary.block, volume_size: primary.descriptor.volume_size })
    }
}

pub(super) fn read(reader: &mut Reader, place: &Range<u64>) -> Vec<Tree> {
    let start = place.start / BLOCK;
    let descriptors = descriptors(reader, start);
    let Some(primary) = descriptors.iter().find(|found| found.descriptor.kind == Kind::Primary) else {
        return Vec::new();
    };
    let mut trees = Vec::new();
    let mut has_rock_ridge = false;
    if let Some((hierarchy, tree)) = read_hierarchy(reader, start, primary) {
        has_rock_ridge = hierarchy.has_rock_ridge;
        trees.push(tree);
    }
    if let Some(joliet) = descriptors.iter().find(|found| found.descriptor.spelling.is_joliet)
        && let Some((_, tree)) = read_hierarchy(reader, start, joliet)
    {
        // Some discs have an empty or broken Joliet hierarchy beside a sound primary one.
        let has_best_names = !has_rock_ridge && file_count(&tree.entries) > 0;
        trees.insert(if has_best_names { 0 } else { trees.len() }, tree);
    }
    for tree in &mut trees {
        tree.label.clone_from(&primary.descriptor.label);
        if primary.descriptor.is_xa {
            tree.format.push_str(", XA");
        }
    }
    if let Some(tree) = trees.first_mut() {
        tree.claim("system area", &[Extent::new(place.start, SYSTEM_AREA * BLOCK)], None);
        for found in &descriptors {
            let parser = Parser::new(Descriptor::parse);
            tree.claim(found.descriptor.name(), &[Extent::new(found.position, BLOCK)], Some(parser));
            if let Some(catalog) = found.descriptor.boot_catalog {
                tree.claim("boot catalog", &[Extent::new(u64::from(catalog) * BLOCK, BLOCK)], None);
            }
        }
    }
    trees
}

/// The descriptors of the volume that begins at block `start`, with the one that ends them.
fn descriptors(reader: &mut Reader, start: u64) -> Vec<Found> {
    let mut found = Vec::new();
    for number in (start + SYSTEM_AREA..).take(MAX_DESCRIPTORS as usize) {
        let Some(block) = reader.block(number) else { break };
        let Some(descriptor) = Descriptor::parse(&mut Fields::new(&block)) else { break };
        let is_last = descriptor.kind == Kind::Terminator;
        found.push(Found { position: number * BLOCK, block, descriptor });
        if is_last {
            break;
        }
    }
    found
}

fn read_hierarchy(reader: &mut Reader, start: u64, found: &Found) -> Option<(Hierarchy, Tree)> {
    let Descriptor { spelling, block_size, .. } = found.descriptor;
    let root_record = found.descriptor.root.as_ref()?;
    let mut hierarchy = Hierarchy { spelling, has_rock_ridge: false, block_size, origin: 0 };
    // Addresses count from the start of the disc, unless the volume was made without knowing its place.
    let root_block = u64::from(root_record.location) * block_size / BLOCK;
    if root_block < start && !repeats_first_volume(reader, found, start + root_block) {
        hierarchy.origin = start * BLOCK;
    }
    let mut root = Entry::new(String::new(), EntryKind::Folder, root_record.size.into());
    root.extents = hierarchy.extents(reader, root_record)?;
    root.modified = root_record.recorded;
    if !spelling.is_joliet {
        let own_record = reader.bytes(&root.extents, MAX_RECORD_BYTES);
        hierarchy.has_rock_ridge = SystemUse::is_announced(directory::system_use(&own_record));
    }
    let mut tree = Tree::new(hierarchy.format(), String::new(), root);
    tree.sharing = Sharing::IsAllowed;
    tree.folder_parser = Some(Parser::new(move |fields| directory::parse_block(fields, spelling)).in_units_of(BLOCK));
    for &table in &found.descriptor.path_tables {
        hierarchy.claim_path_table(&mut tree, table);
    }
    while let Some(folder) = tree.next_folder(reader) {
        hierarchy.read_folder(reader, &mut tree, folder);
    }
    Some((hierarchy, tree))
}

/// The second session of a Dreamcast CD-R may hold nothing but a copy of the first one's descriptors.
fn repeats_first_volume(reader: &mut Reader, found: &Found, own_root: u64) -> bool {
    let has_own_root = reader.block::<BLOCK_SIZE>(own_root).is_some_and(|root| root[0] != 0);
    !has_own_root && descriptors(reader, 0).iter().any(|first| first.block == found.block)
}

impl Hierarchy {
    fn format(&self) -> String {
        let standard = match self.spelling.standard {
            Standard::Iso9660 => "ISO 9660",
            Standard::HighSierra => "High Sierra",
        };
        match (self.spelling.is_joliet, self.has_rock_ridge) {
            (true, _) => format!("{standard}, Joliet"),
            (false, true) => format!("{standard}, Rock Ridge"),
            (false, false) => standard.to_owned(),
        }
    }

    fn position(&self, block: u64) -> u64 {
        self.origin + block * self.block_size
    }

    fn claim_path_table(&self, tree: &mut Tree, table: PathTable) {
        let spelling = self.spelling;
        let extent = Extent::new(self.position(table.location.into()), table.size.into());
        let parser = Parser::new(move |fields| directory::parse_path_table(fields, spelling, table.order));
        tree.claim("path table", &[extent], Some(parser));
    }

    fn read_folder(&self, reader: &mut Reader, tree: &mut Tree, folder: EntryId) {
        let bytes = reader.bytes(&tree.entry(folder).extents, MAX_FOLDER_BYTES);
        let has_records = bytes.first().is_some_and(|&len| len > 0);
        let mut is_whole = has_records && bytes.len() as u64 == tree.entry(folder).size;
        // The first parts of a multi-extent file.
        let mut unfinished: Option<Entry> = None;
        for block in bytes.chunks(BLOCK_SIZE) {
            let listed = directory::parse_block(&mut Fields::new(block), self.spelling);
            is_whole &= listed.is_whole;
            for record in listed.records.into_iter().filter(|record| !record.is_self_or_parent) {
                let continues = record.flags & CONTINUES != 0;
                let Some(mut entry) = self.entry(reader, tree, record) else { continue };
                match unfinished.take() {
                    Some(earlier) if earlier.name == entry.name => entry = joined(earlier, entry),
                    Some(earlier) => tree.add(folder, earlier),
                    None => {}
                }
                if continues {
                    unfinished = Some(entry);
                } else {
                    tree.add(folder, entry);
                }
            }
        }
        if let Some(entry) = unfinished {
            tree.add(folder, entry);
        }
        if !is_whole {
            tree.warn_unreadable(folder);
        }
    }

    /// `None` for a record that is not to be shown.
    fn entry(&self, reader: &mut Reader, tree: &mut Tree, record: Record) -> Option<Entry> {
        let extents = self.extents(reader, &record)?;
        let kind = if record.flags & FOLDER == 0 { EntryKind::File } else { EntryKind::Folder };
        let mut entry = Entry::new(record.name, kind, record.size.into());
        entry.extents = extents;
        entry.modified = record.recorded;
        if record.attribute_blocks > 0 {
            let len = u64::from(record.attribute_blocks) * self.block_size;
            tree.claim("extended attribute record", &[Extent::new(self.position(record.location.into()), len)], None);
        }
        if self.has_rock_ridge {
            let system_use = SystemUse::read(reader, &record.system_use, |block| self.position(block));
            tree.claim("Rock Ridge continuation area", &system_use.continuations, None);
            if system_use.is_relocated {
                return None;
            }
            self.apply_rock_ridge(reader, &system_use, &mut entry);
        }
        if record.flags & ASSOCIATED != 0 {
            entry.name.push_str(FORK_SUFFIX);
            entry.is_resource_fork = true;
        }
        Some(entry)
    }

    fn apply_rock_ridge(&self, reader: &mut Reader, system_use: &SystemUse, entry: &mut Entry) {
        if let Some(name) = system_use.name() {
            entry.name = name;
        }
        if let Some(block) = system_use.child_link {
            let start = self.position(block);
            let own_record = reader.bytes(&[Extent::new(start, directory::MIN_RECORD as u64)], directory::MIN_RECORD);
            entry.kind = EntryKind::Folder;
            entry.size = Record::parse(&mut Fields::new(&own_record), self.spelling).size.into();
            entry.extents = vec![Extent::new(start, entry.size)];
        } else if system_use.is_link {
            entry.kind = EntryKind::Link;
        }
    }

    /// An interleaved file has an extent for each of its units.
    fn extents(&self, reader: &mut Reader, record: &Record) -> Option<Vec<Extent>> {
        let mut start = self.position(u64::from(record.location) + u64::from(record.attribute_blocks));
        let mut left = u64::from(record.size);
        let gap = u64::from(record.gap_blocks) * self.block_size;
        let is_interleaved = record.unit_blocks > 0 && gap > 0;
        let unit = if is_interleaved { u64::from(record.unit_blocks) * self.block_size } else { left };
        let mut extents = Vec::with_capacity(1);
        loop {
            reader.step()?;
            extents.push(Extent::new(start, left.min(unit)));
            start += unit + gap;
            left = left.saturating_sub(unit);
            if left == 0 {
                return Some(extents);
            }
        }
    }
}

fn joined(mut earlier: Entry, mut later: Entry) -> Entry {
    earlier.size += later.size;
    earlier.extents.append(&mut later.extents);
    earlier
}
