//! ProDOS, which is also the Apple III's SOS, with the forks and lower-case names of GS/OS.

mod records;

use std::collections::HashSet;
use std::ops::Range;

use records::{DirectoryBlock, File, Fork, Forks, Header, LINKS, Record, Storage};

use super::blocks::{self, BLOCK, Blocks, HEADER_BLOCK};
use super::{new_file, new_tree};
use crate::source::Fields;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Entry, EntryId, EntryKind, Machine, Volume};

pub(in crate::volume::drivers) const ID: &str = "prodos";

const MAX_BLOCKS: u64 = 65_535;
/// After the four blocks that a volume's directory usually has.
const USUAL_BITMAP: u64 = 6;
/// The bytes that one index block leads to.
const INDEX_REACH: u64 = 256 * BLOCK;

pub(in crate::volume::drivers) fn read(reader: &mut Reader, place: &Range<u64>) -> Vec<Tree> {
    blocks::volumes(reader, place, read_volume)
}

fn read_volume(reader: &mut Reader, blocks: Blocks) -> Option<Tree> {
    let header = read_header(reader, blocks)?;
    let device = reader.device;
    let mut volume = Prodos { blocks, total: header.total, reached: HashSet::new(), directories: HashSet::new() };
    let mut root = volume.directory(reader, HEADER_BLOCK);
    root.modified = header.created;
    let mut tree = new_tree("ProDOS", header.name, Machine::AppleII, root);
    blocks.check_length(device, &mut tree, header.total);
    if tree.entry(Volume::ROOT).is_broken {
        tree.warn_unreadable(Volume::ROOT);
    }
    let parser = Parser::new(move |fields| DirectoryBlock::parse(fields, blocks));
    tree.folder_parser = Some(parser.in_units_of(BLOCK).across_extents());
    tree.claim("boot blocks", &blocks.extents(device, 0..HEADER_BLOCK), None);
    volume.reached.extend(0..HEADER_BLOCK);
    while let Some(folder) = tree.next_folder(reader) {
        volume.read_folder(reader, &mut tree, folder);
    }
    volume.claim_by_bitmap(reader, &mut tree, header.bitmap);
    Some(tree)
}

fn read_header(reader: &mut Reader, blocks: Blocks) -> Option<Header> {
    let reading = blocks.read_one(reader, HEADER_BLOCK);
    if !reading.has(DirectoryBlock::place_of(0)) {
        return implied_header(reader, blocks);
    }
    let first = DirectoryBlock::parse(&mut Fields::new(&reading.bytes), blocks);
    let Some(Record::Header(header)) = first.records.into_iter().next() else { return None };
    let is_volume = header.storage == Storage::VolumeHeader && first.previous == 0;
    (is_volume && header.total > HEADER_BLOCK).then_some(header)
}

/// Where the header is lost, the links of the next two blocks still show the usual directory.
fn implied_header(reader: &mut Reader, blocks: Blocks) -> Option<Header> {
    for block in [HEADER_BLOCK + 1, HEADER_BLOCK + 2] {
        let found = DirectoryBlock::parse(&mut Fields::new(&blocks.read_one(reader, block).bytes), blocks);
        if found.previous != block - 1 || found.next != block + 1 {
            return None;
        }
    }
    let total = blocks.count.min(MAX_BLOCKS);
    Some(Header { storage: Storage::VolumeHeader, name: String::new(), created: None, bitmap: USUAL_BITMAP, total })
}

struct Prodos {
    blocks: Blocks,
    total: u64,
    /// The blocks that have an owner.
    reached: HashSet<u64>,
    /// Those of them that are in a directory, so that a loop ends.
    directories: HashSet<u64>,
}

impl Prodos {
    fn holds(&self, block: u64) -> bool {
        (HEADER_BLOCK..self.total).contains(&block)
    }

    /// Adds a block to `extents`. `None` if the volume has no such block.
    fn take(&mut self, reader: &mut Reader, block: u64, extents: &mut Vec<Extent>) -> Option<()> {
        if !self.holds(block) {
            return None;
        }
        reader.step()?;
        self.reached.insert(block);
        self.blocks.append(reader.device, block..block + 1, extents);
        Some(())
    }

    fn directory(&mut self, reader: &mut Reader, key: u64) -> Entry {
        let mut folder = Entry::new(String::new(), EntryKind::Folder, 0);
        folder.is_broken = self.follow_directory(reader, key, &mut folder.extents).is_none();
        folder.size = Extent::total(&folder.extents);
        folder
    }

    /// `None` if the chain does not reach its end.
    fn follow_directory(&mut self, reader: &mut Reader, key: u64, extents: &mut Vec<Extent>) -> Option<()> {
        let mut block = key;
        loop {
            let reading = self.blocks.read_one(reader, block);
            let found = DirectoryBlock::parse(&mut Fields::new(&reading.bytes), self.blocks);
            let lacks_header = block == key && reading.has(LINKS) && !matches!(found.records[0], Record::Header(_));
            if lacks_header || !self.directories.insert(block) {
                return None;
            }
            self.take(reader, block, extents)?;
            block = if reading.has(LINKS) { found.next } else { self.successor(reader, key, block).unwrap_or(0) };
            if block == 0 {
                return Some(());
            }
        }
    }

    /// The block after one whose link is lost: it links back, and its files name the same directory.
    fn successor(&self, reader: &mut Reader, key: u64, lost: u64) -> Option<u64> {
        for block in (lost + 1..self.total).chain(HEADER_BLOCK..lost) {
            let bytes = self.blocks.read_one(reader, block).bytes;
            if !bytes.starts_with(&(lost as u16).to_le_bytes()) {
                continue;
            }
            let found = DirectoryBlock::parse(&mut Fields::new(&bytes), self.blocks);
            let is_own = |record: &Record| matches!(record, Record::File(file) if file.directory == key);
            let is_usual = key == HEADER_BLOCK && block == lost + 1;
            if is_usual || found.records.iter().any(is_own) {
                return Some(block);
            }
        }
        None
    }

    /// A sector that cannot be trusted loses the records that touch it, and no others.
    fn read_folder(&mut self, reader: &mut Reader, tree: &mut Tree, folder: EntryId) {
        let extents = tree.entry(folder).extents.clone();
        for start in (0..Extent::total(&extents)).step_by(BLOCK as usize) {
            let reading = self.blocks.read_extents(reader, &Extent::slice(&extents, &(start..start + BLOCK)));
            let found = DirectoryBlock::parse(&mut Fields::new(&reading.bytes), self.blocks);
            for (index, record) in found.records.into_iter().enumerate() {
                match record {
                    _ if !reading.has(DirectoryBlock::place_of(index)) => tree.warn_unreadable(folder),
                    Record::Invalid => tree.warn_unreadable(folder),
                    Record::Unused | Record::Header(_) => {}
                    Record::File(file) => self.add(reader, tree, folder, file),
                }
            }
        }
    }

    fn add(&mut self, reader: &mut Reader, tree: &mut Tree, folder: EntryId, file: File) {
        let mut resource = new_file(0);
        let mut entry = match file.fork.storage {
            Storage::Folder => self.directory(reader, file.fork.key),
            Storage::Extended => self.extended(reader, tree, file.fork.key, &mut resource),
            _ => self.fork(reader, tree, file.fork),
        };
        entry.name = file.name;
        entry.modified = file.modified;
        if entry.kind == EntryKind::File {
            entry.set_type(records::type_name(file.file_type), Some(format!("${:04X}", file.aux_type)));
        }
        tree.add_with_fork(folder, entry, resource);
    }

    /// The data fork of a file that has two.
    fn extended(&mut self, reader: &mut Reader, tree: &mut Tree, key: u64, resource: &mut Entry) -> Entry {
        let blocks = self.blocks;
        let mut data = new_file(0);
        let mut key_block = Vec::new();
        if self.take(reader, key, &mut key_block).is_none() {
            data.is_broken = true;
            return data;
        }
        let parser = Parser::new(move |fields| Forks::parse(fields, blocks));
        blocks.claim(reader.device, tree, "extended key block", key..key + 1, parser);
        let reading = blocks.read_one(reader, key);
        let forks = Forks::parse(&mut Fields::new(&reading.bytes), blocks);
        data = self.fork(reader, tree, forks.data);
        *resource = self.fork(reader, tree, forks.resource);
        data.overhead.extend(key_block);
        // A fork of unknown size is not listed, so its loss must show on the file.
        data.is_broken |= !reading.is_whole();
        data
    }

    fn fork(&mut self, reader: &mut Reader, tree: &mut Tree, fork: Fork) -> Entry {
        let mut entry =
            new_file(if fork.storage == Storage::PascalArea { fork.blocks_used * BLOCK } else { fork.size });
        entry.is_broken = self.follow_fork(reader, tree, fork, &mut entry).is_none();
        let found = Extent::total(&entry.extents);
        if !entry.is_broken && found < entry.size {
            Extent::hole(entry.size - found).append_to(&mut entry.extents);
        }
        Extent::limit(&mut entry.extents, entry.size);
        entry
    }

    /// `None` if the fork breaks off.
    fn follow_fork(&mut self, reader: &mut Reader, tree: &mut Tree, fork: Fork, entry: &mut Entry) -> Option<()> {
        match fork.storage {
            Storage::Seedling if fork.size == 0 && fork.key == 0 => {}
            Storage::Seedling if fork.size == 0 => self.take(reader, fork.key, &mut entry.overhead)?,
            Storage::Seedling => self.take(reader, fork.key, &mut entry.extents)?,
            Storage::Sapling => self.follow_index(reader, tree, fork.key, entry)?,
            Storage::Tree => {
                let needed = fork.size.div_ceil(INDEX_REACH) as usize;
                for index in self.read_index(reader, tree, fork.key, entry)?.into_iter().take(needed) {
                    match index {
                        0 => Extent::hole(INDEX_REACH).append_to(&mut entry.extents),
                        _ => self.follow_index(reader, tree, index, entry)?,
                    }
                }
            }
            Storage::PascalArea => {
                for block in fork.key..fork.key + fork.blocks_used {
                    self.take(reader, block, &mut entry.extents)?;
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn follow_index(&mut self, reader: &mut Reader, tree: &mut Tree, index: u64, entry: &mut Entry) -> Option<()> {
        let needed = entry.size.saturating_sub(Extent::total(&entry.extents)).div_ceil(BLOCK) as usize;
        for block in self.read_index(reader, tree, index, entry)?.into_iter().take(needed) {
            match block {
                0 => Extent::hole(BLOCK).append_to(&mut entry.extents),
                _ => self.take(reader, block, &mut entry.extents)?,
            }
        }
        Some(())
    }

    fn read_index(&mut self, reader: &mut Reader, tree: &mut Tree, index: u64, entry: &mut Entry) -> Option<Vec<u64>> {
        let blocks = self.blocks;
        self.take(reader, index, &mut entry.overhead)?;
        let parser = Parser::new(move |fields| records::parse_index(fields, blocks));
        blocks.claim(reader.device, tree, "index block", index..index + 1, parser);
        let reading = blocks.read_one(reader, index);
        reading.is_whole().then(|| records::parse_index(&mut Fields::new(&reading.bytes), blocks))
    }

    /// Blocks that the bitmap gives out to no listed file are not free either.
    fn claim_by_bitmap(&mut self, reader: &mut Reader, tree: &mut Tree, first: u64) {
        if !self.holds(first) {
            return;
        }
        let total = self.total;
        let place = first..first + total.div_ceil(8 * BLOCK);
        let parser = Parser::new(move |fields| blocks::explain_bitmap(fields, total, blocks::SetBit::Free));
        self.blocks.claim(reader.device, tree, "bitmap", place.clone(), parser);
        self.reached.extend(place.clone());
        let bitmap = self.blocks.read(reader, place);
        let is_unlisted = |block| bitmap.bit(block) == Some(false) && !self.reached.contains(&block);
        for run in blocks::runs(0..total.min(self.blocks.count), is_unlisted) {
            tree.claim_leftover(blocks::UNLISTED, &self.blocks.extents(reader.device, run));
        }
    }
}
