//! HFS, as Inside Macintosh: Files describes it, on floppies and on discs.

mod btree;
mod folders;
mod plus;
mod records;

use std::collections::HashMap;
use std::ops::Range;

use btree::BTree;
use records::{BAD_BLOCKS_ID, Body, Fork, Header, Overflow, OverflowKey, ROOT_ID, Record, SIGNATURE};

use super::blocks::{self, BLOCK, Blocks, HEADER_BLOCK, SetBit};
use super::mac::{self, Allocation};
use super::partitions::PartitionMap;
use super::{new_file, new_tree};
use crate::Progress;
use crate::present::text::counted;
use crate::source::Fields;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Depth, Device, Entry, EntryKind, Machine, Volume};

pub(in crate::volume::drivers) const ID: &str = "hfs";

/// Where a volume of HFS or HFS Plus describes itself.
pub(crate) const HEADER_BYTES: Range<u64> = HEADER_BLOCK * BLOCK..(HEADER_BLOCK + 1) * BLOCK;

pub(in crate::volume::drivers) fn read(reader: &mut Reader, place: &Range<u64>) -> Vec<Tree> {
    blocks::volumes(reader, place, read_volume)
}

/// The bytes that a volume needs, by the header at [`HEADER_BYTES`]. `None` if that is neither HFS's nor HFS Plus's.
pub(crate) fn stated_len(header: &[u8]) -> Option<u64> {
    let classic = Header::parse(&mut Fields::new(header), Blocks::within(&(0..0)));
    let count = classic.map(|header| header.allocation.end()).or_else(|| plus::parse_header(&mut Fields::new(header)));
    Some(count? * BLOCK)
}

/// Where the last of the volumes at the start of a medium says that it ends. For one that is not HFS, or whose
/// header is lost, its partition says.
pub(crate) fn stated_end(device: &dyn Device) -> Option<u64> {
    let progress = Progress::new();
    let mut reader = Reader::new(device, Depth::Root, &progress);
    let place = device.volume_places().into_iter().next()?;
    let mut end = None;
    for room in PartitionMap::read(&mut reader, &place).rooms(&place) {
        let header = Blocks::within(&room).read_one(&mut reader, HEADER_BLOCK);
        end = end.max(Some(stated_len(&header.bytes).map_or(room.end, |len| room.start.saturating_add(len))));
    }
    end
}

fn read_volume(reader: &mut Reader, blocks: Blocks) -> Option<Tree> {
    let device = reader.device;
    let master = mac::read_master_block(reader, blocks);
    let Some(header) = Header::parse(&mut Fields::new(&master), blocks) else {
        return plus::read(device, blocks, &master);
    };
    let allocation = header.allocation;
    let mut tree = if let Some(wrapped) = header.wrapped.clone() {
        let mut extents = Vec::new();
        allocation.append(device, wrapped, &mut extents);
        plus::unread(header.name, &extents)
    } else {
        Hfs { allocation, overflow: HashMap::new(), reached: Vec::new() }.into_tree(reader, header)
    };
    let parser = Parser::new(move |fields| Header::parse(fields, blocks));
    blocks.claim_descriptor(
        device,
        &mut tree,
        "master directory block",
        HEADER_BLOCK..HEADER_BLOCK + 1,
        parser.clone(),
    );
    allocation.claim_ends(reader, &mut tree, SIGNATURE, parser);
    Some(tree)
}

struct Hfs {
    allocation: Allocation,
    overflow: HashMap<OverflowKey, Vec<Range<u64>>>,
    /// The runs of allocation blocks that have an owner.
    reached: Vec<Range<u64>>,
}

impl Hfs {
    fn into_tree(mut self, reader: &mut Reader, header: Header) -> Tree {
        let mut root = Entry::new(String::new(), EntryKind::Folder, 0);
        root.modified = header.modified;
        let mut tree = new_tree("HFS", header.name, Machine::Macintosh, root);
        self.read_extents_file(reader, &mut tree, header.extents_file);
        let records = self.read_catalog(reader, &mut tree, header.catalog);
        self.add_all(reader, &mut tree, records);
        self.claim_by_bitmap(reader, &mut tree, header.bitmap);
        tree
    }

    /// A record that is lost here shows as a broken file, if any file needs it.
    fn read_extents_file(&mut self, reader: &mut Reader, tree: &mut Tree, fork: Fork) {
        let allocation = self.allocation;
        let parse = move |fields: &mut Fields| Overflow::parse(fields, allocation);
        let file = BTree::new(allocation.blocks, &self.fork(reader, fork).extents);
        for Overflow { key, runs } in file.leaves(reader, parse, |_| false).records {
            if key.file == BAD_BLOCKS_ID {
                for run in &runs {
                    allocation.claim_leftover(reader.device, tree, "blocks that are marked bad", run.clone());
                }
                self.reached.extend(runs);
            } else {
                self.overflow.entry(key).or_insert(runs);
            }
        }
        let extents = file.extents.clone();
        let parser = Parser::new(move |fields| file.explain_node(fields, parse));
        tree.claim("extents file", &extents, Some(parser.in_units_of(BLOCK)));
    }

    fn read_catalog(&mut self, reader: &mut Reader, tree: &mut Tree, fork: Fork) -> Vec<Record> {
        let allocation = self.allocation;
        let parse = move |fields: &mut Fields| Record::parse(fields, allocation);
        let file = BTree::new(allocation.blocks, &self.fork(reader, fork).extents);
        let wants_root_alone = reader.depth == Depth::Root;
        let leaves = file.leaves(reader, parse, |record| wants_root_alone && record.parent > ROOT_ID);
        if !leaves.is_whole {
            tree.warn("the catalog is damaged, so files may be missing from any folder".to_owned());
        }
        let extents = file.extents.clone();
        let parser = Parser::new(move |fields| file.explain_node(fields, parse));
        tree.claim("catalog", &extents, Some(parser.in_units_of(BLOCK)));
        leaves.records
    }

    fn add_all(&mut self, reader: &mut Reader, tree: &mut Tree, records: Vec<Record>) {
        let mut waiting = folders::by_folder(records);
        let mut numbers = HashMap::from([(Volume::ROOT, ROOT_ID)]);
        while let Some(folder) = tree.next_folder(reader) {
            let held = numbers.get(&folder).and_then(|id| waiting.remove(id));
            for Record { name, body, .. } in held.unwrap_or_default() {
                match body {
                    Body::Folder { id, modified } => {
                        let mut entry = Entry::new(name, EntryKind::Folder, 0);
                        entry.modified = modified;
                        numbers.insert(tree.next_id(), id);
                        tree.add(folder, entry);
                    }
                    Body::File(file) => {
                        let mut entry = self.fork(reader, file.data);
                        entry.name = name;
                        entry.modified = file.modified;
                        file.finder.apply_to(&mut entry);
                        tree.add_with_fork(folder, entry, self.fork(reader, file.resource));
                    }
                    Body::FolderThread { .. } | Body::FileThread => {}
                }
            }
        }
        if reader.depth == Depth::Everything && !waiting.is_empty() {
            tree.warn(format!("the root does not lead to {}", counted(waiting.len(), "folder")));
        }
    }

    fn fork(&mut self, reader: &mut Reader, fork: Fork) -> Entry {
        let mut entry = new_file(fork.size);
        self.follow(reader, fork, &mut entry.extents);
        entry.is_broken = Extent::total(&entry.extents) < entry.size;
        Extent::limit(&mut entry.extents, entry.size);
        entry
    }

    /// Adds the fork's runs to `extents`, up to one that leaves the volume or one that is lost.
    fn follow(&mut self, reader: &mut Reader, fork: Fork, extents: &mut Vec<Extent>) {
        let mut key = OverflowKey { file: fork.file, kind: fork.kind, units_before: 0 };
        let mut runs = fork.runs;
        while !runs.is_empty() {
            for run in runs {
                if run.end > self.allocation.count || reader.step().is_none() {
                    return;
                }
                key.units_before += run.end - run.start;
                self.allocation.append(reader.device, run.clone(), extents);
                self.reached.push(run);
            }
            runs = self.overflow.remove(&key).unwrap_or_default();
        }
    }

    /// Allocation blocks that the bitmap gives out to no listed file are not free either.
    fn claim_by_bitmap(mut self, reader: &mut Reader, tree: &mut Tree, first: u64) {
        let Allocation { blocks, count, .. } = self.allocation;
        let place = first..first + count.div_ceil(8 * BLOCK);
        let parser = Parser::new(move |fields| blocks::explain_bitmap(fields, count, SetBit::InUse));
        blocks.claim(reader.device, tree, "bitmap", place.clone(), parser);
        if reader.depth == Depth::Root {
            return;
        }
        let bitmap = blocks.read(reader, place);
        self.reached.push(count..count);
        self.reached.sort_by_key(|run| run.start);
        let mut unowned_from = 0;
        for owned in &self.reached {
            for run in blocks::runs(unowned_from..owned.start, |unit| bitmap.bit(unit) == Some(true)) {
                self.allocation.claim_leftover(reader.device, tree, blocks::UNLISTED, run);
            }
            unowned_from = unowned_from.max(owned.end);
        }
    }
}
