//! Commodore DOS, as the 1541, 1571 and 1581 write it, with the files of GEOS.

mod directory;
mod drive;
mod header;
#[cfg(any(test, fuzzing))]
pub(super) mod specimen;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use self::directory::{DirectoryBlock, Extra, FileType, Record, parse_vlir_index};
use self::drive::{Address, BLOCK_SIZE, Drive, Model};
use self::header::{Header, Map};
use super::chain::{Chain, ChainStart, Next, Step};
use super::filling::{bare_folder, claim_unlisted, mark_aliases};
use crate::present::Charset;
use crate::source::Fields;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Entry, EntryId, Machine, Volume};

pub(super) const ID: &str = "commodore";

/// The shifted space, which fills a name.
const PADDING: u8 = 0xA0;
/// What follows the link.
const PAYLOAD: Range<usize> = 2..BLOCK_SIZE;

pub(super) fn read(reader: &mut Reader, _: &Range<u64>) -> Vec<Tree> {
    let Some(drive) = Drive::all_for(reader.device).into_iter().find(|drive| is_formatted(reader, drive)) else {
        return Vec::new();
    };
    let track = drive.model.directory_track();
    let label = read_header(reader, &drive, track).map(|header| header.name).unwrap_or_default();
    let mut tree = Tree::new(format!("Commodore DOS, {}", drive.model.name()), label, bare_folder(String::new()));
    tree.machine = Some(Machine::Commodore);
    let folders = HashMap::from([(Volume::ROOT, Folder::Directory { track })]);
    let mut walk = Walk { drive, folders, directory_blocks: HashSet::new(), in_use: HashSet::new() };
    while let Some(folder) = tree.next_folder(reader) {
        match walk.folders[&folder] {
            Folder::Directory { track } => walk.read_directory(reader, &mut tree, folder, track),
            Folder::Vlir { index } => walk.read_vlir(reader, &mut tree, folder, index),
        }
    }
    mark_aliases(&mut tree);
    let mut in_use: Vec<_> = walk.in_use.iter().filter_map(|&address| walk.drive.block(address)).collect();
    in_use.sort_unstable();
    let units = in_use.into_iter().map(|block| walk.drive.blocks.extents([block]));
    claim_unlisted(&mut tree, "blocks in use by no listed file", units);
    vec![tree]
}

fn is_formatted(reader: &mut Reader, drive: &Drive) -> bool {
    let track = drive.model.directory_track();
    let first = Address { track, sector: drive.model.first_directory_sector() };
    read_header(reader, drive, track).is_some_and(|header| header.is_marked)
        || read_directory_block(reader, drive, first).is_some_and(|block| block.speaks_for_itself(track))
}

fn read_block(reader: &mut Reader, drive: &Drive, address: Address) -> Option<Vec<u8>> {
    drive.blocks.read(reader, drive.block(address)?)
}

fn read_header(reader: &mut Reader, drive: &Drive, track: u8) -> Option<Header> {
    let data = read_block(reader, drive, Address { track, sector: 0 })?;
    Some(Header::parse(&mut Fields::new(&data), drive, track))
}

fn read_directory_block(reader: &mut Reader, drive: &Drive, address: Address) -> Option<DirectoryBlock> {
    read_block(reader, drive, address).map(|data| DirectoryBlock::parse(&mut Fields::new(&data), drive))
}

/// Up to the padding. What follows that shows in a listing, and is no part of the name.
fn text(bytes: &[u8]) -> String {
    Charset::Petscii.decode(bytes.split(|&byte| byte == PADDING).next().unwrap_or_default())
}

#[derive(Clone, Copy)]
enum Folder {
    /// The root, or a partition of the 1581 that was formatted as a subdirectory.
    Directory {
        track: u8,
    },
    Vlir {
        index: Address,
    },
}

struct Walk {
    drive: Drive,
    folders: HashMap<EntryId, Folder>,
    /// The headers and the blocks of directories that have been reached.
    directory_blocks: HashSet<Address>,
    /// By the root's BAM.
    in_use: HashSet<Address>,
}

impl Walk {
    fn read_directory(&mut self, reader: &mut Reader, tree: &mut Tree, folder: EntryId, track: u8) {
        let in_use = self.read_maps(reader, tree, track);
        let mut records = Vec::new();
        let mut next = Address { track, sector: self.drive.model.first_directory_sector() };
        while !next.is_none() {
            let is_new = self.claim_directory_block(tree, next);
            let Some(block) = read_directory_block(reader, &self.drive, next).filter(|_| is_new) else {
                tree.warn_unreadable(folder);
                records.extend(self.stranded_records(reader, tree, track, in_use.as_ref()));
                break;
            };
            records.extend(block.records);
            next = block.next;
        }
        if folder == Volume::ROOT {
            self.in_use = in_use.unwrap_or_default();
        }
        for record in records {
            self.add(reader, tree, folder, &record);
        }
    }

    /// Claims the header and the BAM. `None` if the part that maps `track` itself cannot be read.
    fn read_maps(&mut self, reader: &mut Reader, tree: &mut Tree, track: u8) -> Option<HashSet<Address>> {
        let model = self.drive.model;
        let header = Address { track, sector: 0 };
        let drive = self.drive.clone();
        let parser = Parser::new(move |fields| Header::parse(fields, &drive, track));
        tree.claim_descriptor(
            if model == Model::C1581 { "header" } else { "BAM" },
            &self.extents_of(header),
            Some(parser),
        );
        self.directory_blocks.insert(header);
        let mut in_use = HashSet::new();
        for map in Map::all_of(model) {
            let address = map.address(track);
            in_use.extend(read_block(reader, &self.drive, address).iter().flat_map(|data| map.in_use(data, model)));
            if address != header {
                let parser = Parser::new(move |fields| map.explain(fields, model));
                tree.claim("BAM", &self.extents_of(address), Some(parser));
            }
        }
        in_use.contains(&header).then_some(in_use)
    }

    /// `false` if it has been reached before.
    fn claim_directory_block(&mut self, tree: &mut Tree, address: Address) -> bool {
        let is_new = self.directory_blocks.insert(address);
        if is_new {
            let drive = self.drive.clone();
            let parser = Parser::new(move |fields| DirectoryBlock::parse(fields, &drive));
            tree.claim("directory", &self.extents_of(address), Some(parser));
        }
        is_new
    }

    /// The records in those blocks of a directory's track that its broken chain does not reach.
    fn stranded_records(
        &mut self,
        reader: &mut Reader,
        tree: &mut Tree,
        track: u8,
        in_use: Option<&HashSet<Address>>,
    ) -> Vec<Record> {
        let mut records = Vec::new();
        for sector in self.drive.model.first_directory_sector()..self.drive.model.sectors_on(track) {
            let address = Address { track, sector };
            if in_use.is_none_or(|in_use| in_use.contains(&address))
                && let Some(block) = read_directory_block(reader, &self.drive, address)
                && block.speaks_for_itself(track)
                && self.claim_directory_block(tree, address)
            {
                records.extend(block.records);
            }
        }
        records
    }

    fn add(&mut self, reader: &mut Reader, tree: &mut Tree, folder: EntryId, record: &Record) {
        let mut entry = if let Some(inner) = self.folder_in(reader, record) {
            self.folders.insert(EntryId(tree.entries.len()), inner);
            bare_folder(record.name.clone())
        } else if self.is_partition(record) {
            self.partition(record)
        } else {
            self.content(reader, record).into_file(record.file_name())
        };
        match record.extra {
            Extra::None => {}
            Extra::SideSectors(first) => entry.overhead.extend(self.chain(reader, first, 0).extents),
            Extra::Geos { info, .. } => entry.overhead.extend(self.extents_of(info)),
        }
        entry.set_type(record.file_type.letters().to_uppercase(), None);
        tree.add(folder, entry);
    }

    fn is_partition(&self, record: &Record) -> bool {
        record.file_type == FileType::Partition && self.drive.model == Model::C1581
    }

    fn folder_in(&self, reader: &mut Reader, record: &Record) -> Option<Folder> {
        if let Extra::Geos { is_vlir: true, .. } = record.extra {
            return Some(Folder::Vlir { index: record.first });
        }
        let Address { track, sector } = record.first;
        let may_be_one = self.is_partition(record) && sector == 0 && !self.directory_blocks.contains(&record.first);
        (may_be_one && read_header(reader, &self.drive, track)?.is_marked).then_some(Folder::Directory { track })
    }

    fn partition(&self, record: &Record) -> Entry {
        let blocks = &self.drive.blocks;
        let first = self.drive.block(record.first).unwrap_or(blocks.count());
        let own = first..blocks.count().min(first + record.block_count as u32);
        let is_broken = own.len() < record.block_count;
        let mut file = blocks.file(record.file_name(), (own.len() * BLOCK_SIZE) as u64, blocks.extents(own));
        file.is_broken |= is_broken;
        file
    }

    /// Many records only draw a line or a picture in the listing. They lead nowhere, or to the directory itself.
    fn content(&self, reader: &mut Reader, record: &Record) -> Chain {
        let is_line = record.file_type == FileType::Deleted && record.block_count == 0;
        if is_line || record.first.is_none() || self.directory_blocks.contains(&record.first) {
            return Chain::default();
        }
        let chain = self.chain(reader, record.first, record.block_count);
        let may_be_line = record.file_type == FileType::Deleted || record.block_count == 0;
        if chain.is_broken && may_be_line { Chain::default() } else { chain }
    }

    fn read_vlir(&self, reader: &mut Reader, tree: &mut Tree, folder: EntryId, index: Address) {
        let drive = self.drive.clone();
        let parser = Parser::new(move |fields| parse_vlir_index(fields, &drive));
        tree.claim("index of a GEOS file", &self.extents_of(index), Some(parser));
        let Some(data) = read_block(reader, &self.drive, index) else { return tree.warn_unreadable(folder) };
        for (number, first) in parse_vlir_index(&mut Fields::new(&data), &self.drive) {
            tree.add(folder, self.chain(reader, first, 0).into_file(format!("record {number}")));
        }
    }

    fn chain(&self, reader: &mut Reader, first: Address, block_count: usize) -> Chain {
        let Some(first) = self.drive.block(first) else { return Chain { is_broken: true, ..Chain::default() } };
        let start = ChainStart { first, block_count, payload: PAYLOAD };
        Chain::follow(&self.drive.blocks, reader, &start, |data| Some(self.step(Address::from(*data.first_chunk()?))))
    }

    /// The link of a last block gives the place of its last byte.
    fn step(&self, link: Address) -> Step {
        if link.is_none() {
            return Step { len: (usize::from(link.sector) + 1).saturating_sub(PAYLOAD.start), next: Next::End };
        }
        Step { len: PAYLOAD.len(), next: self.drive.block(link).map_or(Next::OffTheDisk, Next::Block) }
    }

    fn extents_of(&self, address: Address) -> Vec<Extent> {
        self.drive.blocks.extents(self.drive.block(address))
    }
}
