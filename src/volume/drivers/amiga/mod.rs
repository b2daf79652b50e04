//! AmigaDOS: the old file system (OFS) and the fast one (FFS), in double and high density.

#[cfg(any(test, fuzzing))]
pub(super) mod specimen;
mod structures;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use self::structures::{
    BLOCK_SIZE, BOOT_BLOCKS, DosType, Extension, Header, Kind, OLD_PAYLOAD, explain_bitmap, has_good_sum, is_free,
    is_old_data, parse_cache,
};
use super::blocks::{Blocks, Grid, sectors_from};
use super::filling::{bare_folder, claim_unlisted};
use crate::source::Fields;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Chs, Entry, EntryId, EntryKind, Machine, Volume};

pub(super) const ID: &str = "amiga";

const TRACK_SECTORS: [u8; 2] = [11, 22];
/// The root lies in the middle of the volume. The usual size comes first.
const CYLINDER_COUNTS: [u8; 6] = [80, 81, 82, 83, 84, 40];
const MAX_CYLINDERS: u8 = 84;

pub(super) fn read(reader: &mut Reader, _: &Range<u64>) -> Vec<Tree> {
    Vec::from_iter(Walk::begin(reader).and_then(|walk| walk.tree(reader)))
}

struct Walk {
    blocks: Blocks,
    dos_type: DosType,
    root_block: u32,
    /// `None` if it is damaged.
    root: Option<Header>,
    bitmap_block: u32,
    bitmap: Option<Vec<u8>>,
    /// The header of each folder that has been listed.
    folders: HashMap<EntryId, u32>,
    /// The headers that have been sought, so that a loop ends.
    reached: HashSet<u32>,
    /// All headers in use, by their parent. They are gathered when a hash chain first breaks.
    by_parent: Option<BTreeMap<u32, Vec<u32>>>,
}

impl Walk {
    fn begin(reader: &mut Reader) -> Option<Self> {
        let track_sectors = sectors_from(reader.device, Chs { cylinder: 0, head: 0, number: 0 }, BLOCK_SIZE);
        if !TRACK_SECTORS.contains(&track_sectors) {
            return None;
        }
        let grid = Grid { cylinders: MAX_CYLINDERS, heads: 0..2, numbers: 0..track_sectors };
        let blocks = Blocks::new(reader.device, BLOCK_SIZE, grid.addresses());
        let boot = blocks.read(reader, BOOT_BLOCKS.start);
        let declared = boot.and_then(|boot| DosType::parse(&mut Fields::new(&boot), &blocks));
        let middles = CYLINDER_COUNTS.map(|cylinders| u32::from(cylinders) * u32::from(track_sectors));
        let mut walk = Self {
            blocks,
            dos_type: declared.unwrap_or(DosType::plain(false)),
            root_block: middles[0],
            root: None,
            bitmap_block: 0,
            bitmap: None,
            folders: HashMap::new(),
            reached: HashSet::new(),
            by_parent: None,
        };
        let is_root = |header: &Header| header.kind == Kind::Root && (header.has_good_sum || declared.is_some());
        match middles.into_iter().find_map(|block| Some((block, walk.header(reader, block).filter(is_root)?))) {
            Some((block, root)) => {
                walk.root_block = block;
                walk.root = Some(root);
            }
            // A game with a loader of its own has the boot block and no root.
            None if declared.is_none() || walk.blocks.read(reader, walk.root_block).is_some() => return None,
            None => {}
        }
        // Formatting puts the bitmap right after the root.
        walk.bitmap_block =
            walk.root.as_ref().and_then(|root| root.bitmap.first().copied()).unwrap_or(walk.root_block + 1);
        walk.bitmap = walk.blocks.read(reader, walk.bitmap_block).filter(|bitmap| has_good_sum(bitmap));
        if declared.is_none() {
            walk.dos_type = DosType::plain(walk.has_fast_files(reader));
        }
        Some(walk)
    }

    fn header(&self, reader: &mut Reader, block: u32) -> Option<Header> {
        Header::parse(&mut Fields::new(&self.blocks.read(reader, block)?), &self.blocks, self.dos_type)
    }

    /// The header of an entry. It knows its own place, which a stray block that looks like one does not.
    fn entry_header(&self, reader: &mut Reader, block: u32) -> Option<Header> {
        self.header(reader, block).filter(|header| header.kind != Kind::Root && header.own_block == block)
    }

    fn volume_blocks(&self) -> Range<u32> {
        BOOT_BLOCKS.end..2 * self.root_block
    }

    fn has_fast_files(&self, reader: &mut Reader) -> bool {
        for block in self.volume_blocks() {
            if let Some(header) = self.entry_header(reader, block).filter(|header| header.kind == Kind::File)
                && let Some(data) = header.table.first().and_then(|&first| self.blocks.read(reader, first))
            {
                return !is_old_data(&data, block);
            }
        }
        false
    }

    fn tree(mut self, reader: &mut Reader) -> Option<Tree> {
        let mut root = bare_folder(String::new());
        root.extents = self.blocks.extents([self.root_block]);
        root.modified = self.root.as_ref().and_then(|root| root.modified);
        let label = self.root.as_ref().map(|root| root.name.clone()).unwrap_or_default();
        let mut tree = Tree::new(self.dos_type.name(), label, root);
        tree.machine = Some(Machine::Amiga);
        tree.folder_parser = Some(self.header_parser());
        self.folders.insert(Volume::ROOT, self.root_block);
        while let Some(folder) = tree.next_folder(reader) {
            self.read_folder(reader, &mut tree, folder);
        }
        self.claim_structures(&mut tree);
        (self.root.is_some() || tree.entries.len() > 1).then_some(tree)
    }

    fn header_parser(&self) -> Parser {
        let blocks = self.blocks.clone();
        let dos_type = self.dos_type;
        Parser::new(move |fields| Header::parse(fields, &blocks, dos_type))
    }

    fn claim_structures(&self, tree: &mut Tree) {
        let blocks = self.blocks.clone();
        let parser = Parser::new(move |fields| DosType::parse(fields, &blocks));
        tree.claim_descriptor("boot block", &self.blocks.extents(BOOT_BLOCKS), Some(parser));
        let block_count = self.volume_blocks().end;
        let parser = Parser::new(move |fields| explain_bitmap(fields, block_count));
        tree.claim("bitmap", &self.blocks.extents([self.bitmap_block]), Some(parser));
        if let Some(bitmap) = &self.bitmap {
            let in_use = self.volume_blocks().filter(|&block| !is_free(bitmap, block));
            claim_unlisted(tree, "blocks in use by no listed file", in_use.map(|block| self.blocks.extents([block])));
        }
    }

    fn read_folder(&mut self, reader: &mut Reader, tree: &mut Tree, folder: EntryId) {
        let own_block = self.folders[&folder];
        let own = self.header(reader, own_block);
        let mut is_whole = own.is_some();
        if let Some(own) = own {
            self.claim_cache(reader, tree, own.extension);
            for first in own.table {
                is_whole &= self.read_hash_chain(reader, tree, folder, first);
            }
        }
        if !is_whole {
            tree.warn_unreadable(folder);
            for block in self.children_of(reader, own_block) {
                self.reach(reader, tree, folder, block);
            }
        }
    }

    /// `false` if it breaks off or loops.
    fn read_hash_chain(&mut self, reader: &mut Reader, tree: &mut Tree, folder: EntryId, mut block: u32) -> bool {
        while block != 0 {
            let Some(next) = self.reach(reader, tree, folder, block) else { return false };
            block = next;
        }
        true
    }

    /// Lists the entry with this header, unless it has been, and gives the next one in its hash chain.
    fn reach(&mut self, reader: &mut Reader, tree: &mut Tree, folder: EntryId, block: u32) -> Option<u32> {
        if !self.blocks.has(block) || !self.reached.insert(block) {
            return None;
        }
        let Some(header) = self.entry_header(reader, block) else {
            if self.blocks.read(reader, block).is_none() {
                tree.claim("header of a lost file or folder", &self.blocks.extents([block]), None);
            }
            return None;
        };
        if !header.has_good_sum {
            tree.warn(format!("the header of {} fails its checksum", header.name));
        }
        let mut entry = match header.kind {
            Kind::Root | Kind::Folder => self.folder(tree, &header),
            Kind::File => self.file(reader, &header),
            Kind::HardLink => self.linked_file(reader, &header),
            Kind::FolderLink | Kind::SoftLink => Entry::new(header.name.clone(), EntryKind::Link, 0),
        };
        if header.kind != Kind::Folder {
            self.claim_lists(tree, &mut entry, block);
        }
        entry.modified = header.modified;
        tree.add(folder, entry);
        Some(header.next_in_chain)
    }

    /// A header names its folder, so the entries past a break can be found without their chain.
    fn children_of(&mut self, reader: &mut Reader, parent: u32) -> Vec<u32> {
        if self.by_parent.is_none() {
            let mut by_parent: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
            // The header of a deleted file stays as it was, and only the bitmap tells.
            let in_use = |block: &u32| self.bitmap.as_ref().is_some_and(|bitmap| !is_free(bitmap, *block));
            for block in self.volume_blocks().filter(in_use) {
                if let Some(header) = self.entry_header(reader, block).filter(|header| header.has_good_sum) {
                    by_parent.entry(header.parent).or_default().push(block);
                }
            }
            self.by_parent = Some(by_parent);
        }
        self.by_parent.as_mut().and_then(|by_parent| by_parent.remove(&parent)).unwrap_or_default()
    }

    fn folder(&mut self, tree: &Tree, header: &Header) -> Entry {
        self.folders.insert(EntryId(tree.entries.len()), header.own_block);
        let mut folder = bare_folder(header.name.clone());
        folder.extents = self.blocks.extents([header.own_block]);
        folder
    }

    fn linked_file(&self, reader: &mut Reader, link: &Header) -> Entry {
        let target = self.entry_header(reader, link.target).filter(|target| target.kind == Kind::File);
        let mut file = match &target {
            Some(target) => self.file(reader, target),
            None => self.blocks.file(String::new(), 0, Vec::new()),
        };
        file.is_alias = true;
        file.overhead.clear();
        file.name.clone_from(&link.name);
        file.is_broken |= target.is_none();
        file
    }

    /// The header and the extension blocks are the file's, and have fields too.
    fn claim_lists(&self, tree: &mut Tree, file: &mut Entry, header: u32) {
        let blocks = self.blocks.clone();
        let parser = Parser::new(move |fields| Extension::parse(fields, &blocks)).in_units_of(BLOCK_SIZE as u64);
        tree.claim("list of a file's blocks", &file.overhead, Some(parser));
        let header = self.blocks.extents([header]);
        tree.claim("file header", &header, Some(self.header_parser()));
        file.overhead.extend(header);
    }

    /// With its extension blocks as its overhead.
    fn file(&self, reader: &mut Reader, header: &Header) -> Entry {
        let payload = if self.dos_type.is_fast() { 0..BLOCK_SIZE } else { OLD_PAYLOAD };
        let needed = (header.size as usize).div_ceil(payload.len());
        let mut data = header.table.clone();
        let mut seen = HashSet::new();
        let mut extensions = Vec::new();
        let mut next = header.extension;
        while data.len() < needed && self.volume_blocks().contains(&next) && seen.insert(next) {
            extensions.push(next);
            let Some(extension) = self.extension(reader, next, header) else { break };
            data.extend(extension.table);
            next = extension.next;
        }
        let mut extents = Vec::new();
        for block in data.into_iter().take(needed) {
            if !self.volume_blocks().contains(&block) || !seen.insert(block) || reader.step().is_none() {
                break;
            }
            extents.push(self.blocks.part(block, payload.clone()));
        }
        let found = extents.len();
        let size = u64::from(header.size).min((found * payload.len()) as u64);
        let mut file = self.blocks.file(header.name.clone(), size, extents);
        file.overhead = self.blocks.extents(extensions);
        file.is_broken |= found < needed;
        file
    }

    fn extension(&self, reader: &mut Reader, block: u32, file: &Header) -> Option<Extension> {
        let extension = Extension::parse(&mut Fields::new(&self.blocks.read(reader, block)?), &self.blocks)?;
        (extension.file == file.own_block).then_some(extension)
    }

    fn claim_cache(&mut self, reader: &mut Reader, tree: &mut Tree, mut block: u32) {
        while self.dos_type.has_cache() && self.volume_blocks().contains(&block) && self.reached.insert(block) {
            let blocks = self.blocks.clone();
            let parser = Parser::new(move |fields| parse_cache(fields, &blocks));
            tree.claim("directory cache", &self.blocks.extents([block]), Some(parser));
            let data = self.blocks.read(reader, block).unwrap_or_default();
            block = parse_cache(&mut Fields::new(&data), &self.blocks).unwrap_or(0);
        }
    }
}
