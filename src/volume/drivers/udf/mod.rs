//! UDF (ECMA-167) from 1.02 to 2.60, with physical, sparable, virtual and metadata partitions.

mod descriptors;
mod partitions;

use std::collections::BTreeMap;
use std::ops::Range;

use descriptors::{Anchor, Area, FileIdentifier, LogicalVolume, Partition, Tag};
use partitions::Partitions;

use super::{BLOCK, Block};
use crate::source::Fields;
use crate::volume::cross_links::Sharing;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Entry, EntryId, EntryKind};

pub(crate) const ID: &str = "udf";

/// Where the volume recognition sequence is looked for.
const RECOGNITION_BLOCKS: Range<u64> = 16..48;
const ANCHOR_BLOCK: u64 = 256;
const MAX_DESCRIPTORS: u64 = 256;
/// The size of a folder, a sparing table or a virtual allocation table.
const MAX_TABLE_BYTES: usize = 64 << 20;

/// The structures that were passed while reading, to be claimed once there is a tree.
#[derive(Default)]
struct Visited {
    /// By block. Hard links pass a file entry several times.
    descriptors: BTreeMap<u64, Tag>,
    tables: Vec<(&'static str, Extent)>,
}

impl Visited {
    fn descriptor(&mut self, tag: Tag, block: u64) {
        self.descriptors.insert(block, tag);
    }

    fn table(&mut self, name: &'static str, extent: Extent) {
        self.tables.push((name, extent));
    }

    fn claim_in(self, tree: &mut Tree) {
        let parser = Parser::new(descriptors::parse_any);
        for (block, tag) in self.descriptors {
            let extents = [Extent::new(block * BLOCK, BLOCK)];
            let parser = Some(parser.clone());
            match tag {
                Tag::PrimaryVolume | Tag::LogicalVolume => tree.claim_descriptor(tag.name(), &extents, parser),
                _ => tree.claim(tag.name(), &extents, parser),
            }
        }
        for (name, extent) in self.tables {
            tree.claim(name, &[extent], None);
        }
    }
}

pub(super) fn read(reader: &mut Reader, place: &Range<u64>) -> Vec<Tree> {
    read_volume(reader, &(place.start / BLOCK..place.end / BLOCK)).into_iter().collect()
}

/// Reads the volume that was recorded on `blocks`.
fn read_volume(reader: &mut Reader, blocks: &Range<u64>) -> Option<Tree> {
    let mut visited = Visited::default();
    if !is_announced(reader, blocks.start, &mut visited) {
        return None;
    }
    let anchor = find_anchor(reader, blocks, &mut visited)?;
    let sequences: Vec<_> = anchor.sequences.iter().map(|&area| read_sequence(reader, area, &mut visited)).collect();
    let mut tree = sequences.iter().find_map(|sequence| read_files(reader, sequence, blocks))?;
    visited.claim_in(&mut tree);
    Some(tree)
}

fn is_announced(reader: &mut Reader, start: u64, visited: &mut Visited) -> bool {
    let mut is_announced = false;
    for number in RECOGNITION_BLOCKS.map(|at| start + at) {
        let Some(block): Option<Block> = reader.block(number) else { continue };
        let identifier = &block[1..6];
        let names_udf = identifier.starts_with(b"NSR0");
        let is_last = identifier == b"TEA01";
        if names_udf || is_last || identifier == b"BEA01" {
            visited.table("UDF recognition sequence", Extent::new(number * BLOCK, BLOCK));
        }
        is_announced |= names_udf;
        if is_announced && is_last {
            break;
        }
    }
    is_announced
}

/// The first of the anchors that can be read.
fn find_anchor(reader: &mut Reader, blocks: &Range<u64>, visited: &mut Visited) -> Option<Anchor> {
    let last = blocks.end.checked_sub(1)?;
    let places =
        [blocks.start + ANCHOR_BLOCK, last, last.saturating_sub(ANCHOR_BLOCK), blocks.start + 2 * ANCHOR_BLOCK];
    let mut first = None;
    for number in places {
        let Some(block): Option<Block> = reader.block(number) else { continue };
        if Tag::of(&block) == Some(Tag::Anchor) {
            visited.descriptor(Tag::Anchor, number);
            first.get_or_insert_with(|| Anchor::parse(&mut Fields::new(&block)));
        }
    }
    first
}

/// What a volume descriptor sequence says.
#[derive(Default)]
struct Sequence {
    volumes: Vec<LogicalVolume>,
    partitions: Vec<Partition>,
}

fn read_sequence(reader: &mut Reader, area: Area, visited: &mut Visited) -> Sequence {
    let mut sequence = Sequence::default();
    for number in area.block..area.block + (area.len / BLOCK).min(MAX_DESCRIPTORS) {
        let Some(block): Option<Block> = reader.block(number) else { continue };
        let Some(tag) = Tag::of(&block) else { continue };
        visited.descriptor(tag, number);
        match tag {
            Tag::LogicalVolume => sequence.volumes.push(LogicalVolume::parse(&mut Fields::new(&block))),
            Tag::Partition => sequence.partitions.push(Partition::parse(&mut Fields::new(&block))),
            Tag::Terminator => break,
            _ => {}
        }
    }
    sequence
}

fn read_files(reader: &mut Reader, sequence: &Sequence, blocks: &Range<u64>) -> Option<Tree> {
    let volume = sequence.volumes.iter().max_by_key(|volume| volume.sequence_number)?;
    if u64::from(volume.block_size) != BLOCK {
        return None;
    }
    let mut partitions = Partitions::new(reader, volume.maps.as_ref()?, &sequence.partitions, blocks)?;
    let (_, file_set) = partitions.descriptor(reader, volume.file_set)?;
    let root = descriptors::root_of_file_set(&mut Fields::new(&file_set))?;
    let root = partitions.entry(reader, root).filter(|root| root.kind == EntryKind::Folder)?;
    let mut tree = Tree::new(format!("UDF {}", volume.revision), volume.label.clone(), root);
    tree.sharing = Sharing::IsAllowed;
    tree.folder_parser = Some(Parser::new(descriptors::parse_folder));
    while let Some(folder) = tree.next_folder(reader) {
        read_folder(reader, &mut partitions, &mut tree, folder);
    }
    tree.claim("UDF integrity sequence", &[Extent::new(volume.integrity.block * BLOCK, volume.integrity.len)], None);
    partitions.visited.claim_in(&mut tree);
    Some(tree)
}

fn read_folder(reader: &mut Reader, partitions: &mut Partitions, tree: &mut Tree, folder: EntryId) {
    let bytes = reader.bytes(&tree.entry(folder).extents, MAX_TABLE_BYTES);
    let mut is_whole = bytes.len() as u64 == tree.entry(folder).size;
    let mut fields = Fields::new(&bytes);
    let mut at = 0;
    while let Some((identifier, next)) = FileIdentifier::parse_at(&mut fields, at) {
        at = next;
        if !identifier.is_child {
            continue;
        }
        match partitions.entry(reader, identifier.entry) {
            Some(entry) => tree.add(folder, Entry { name: identifier.name, ..entry }),
            None => is_whole = false,
        }
    }
    let ends_in_noise = fields.bytes(at..bytes.len()).iter().any(|&byte| byte != 0);
    if !is_whole || ends_in_noise {
        tree.warn_unreadable(folder);
    }
}
