//! MFS, the flat file system of the first Macintosh. Its folders are only the Finder's, and are not shown.

use std::collections::HashSet;
use std::ops::Range;

use super::blocks::{self, BLOCK, BLOCK_SIZE, Blocks, HEADER_BLOCK, Reading};
use super::mac::{self, Allocation, FinderInfo};
use super::{counted_name, new_file, new_tree};
use crate::present::text::counted;
use crate::source::Fields;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Entry, EntryKind, Machine, Timestamp, Volume};

pub(in crate::volume::drivers) const ID: &str = "mfs";

const SIGNATURE: [u8; 2] = [0xD2, 0xD7];
/// Where the block map follows the volume's description.
const MAP_AT: usize = 64;
const FREE: u16 = 0;
const END: u16 = 1;
/// The number of the first allocation block.
const FIRST_UNIT: u16 = 2;
/// Marks an allocation block that holds a part of the directory.
const IN_DIRECTORY: u16 = 0xFFF;
const IN_USE: u8 = 0x80;
const NAME_AT: usize = 50;

struct Header {
    name: String,
    created: Option<Timestamp>,
    directory: Range<u64>,
    allocation: Allocation,
}

struct File {
    name: String,
    finder: FinderInfo,
    data: Fork,
    resource: Fork,
    modified: Option<Timestamp>,
}

#[derive(Clone, Copy)]
struct Fork {
    first: u16,
    size: u64,
}

struct Mfs {
    allocation: Allocation,
    /// The master directory block, with the block map.
    master: Reading,
    /// The allocation blocks of the files that have been listed.
    reached: HashSet<u16>,
}

pub(in crate::volume::drivers) fn read(reader: &mut Reader, place: &Range<u64>) -> Vec<Tree> {
    blocks::volumes(reader, place, read_volume)
}

fn read_volume(reader: &mut Reader, blocks: Blocks) -> Option<Tree> {
    let device = reader.device;
    let header = Header::parse(&mut Fields::new(&mac::read_master_block(reader, blocks)), blocks)?;
    let allocation = header.allocation;
    let mut root = Entry::new(String::new(), EntryKind::Folder, 0);
    root.extents = blocks.extents(device, header.directory.clone());
    root.size = Extent::total(&root.extents);
    root.modified = header.created;
    let mut tree = new_tree("MFS", header.name, Machine::Macintosh, root);
    tree.folder_parser = Some(Parser::new(move |fields| parse_directory_block(fields, allocation)).in_units_of(BLOCK));
    allocation.claim_ends(reader, &mut tree, SIGNATURE, Parser::new(move |fields| Header::parse(fields, blocks)));
    let map_end = entry_at(allocation.count + 1) as u64;
    let master = HEADER_BLOCK..HEADER_BLOCK + map_end.div_ceil(BLOCK);
    let parser = Parser::new(move |fields| explain_master_block(fields, allocation));
    blocks.claim_descriptor(device, &mut tree, "master directory block", master.clone(), parser);
    let mut volume = Mfs { allocation, master: blocks.read(reader, master), reached: HashSet::new() };
    while tree.next_folder(reader).is_some() {
        for block in header.directory.clone() {
            volume.read_directory_block(reader, &mut tree, block);
        }
    }
    for run in blocks::runs(0..allocation.count, |unit| volume.is_unlisted(unit as u16 + FIRST_UNIT)) {
        allocation.claim_leftover(device, &mut tree, blocks::UNLISTED, run);
    }
    Some(tree)
}

impl Header {
    fn parse(fields: &mut Fields, blocks: Blocks) -> Option<Self> {
        if fields.array(0) != SIGNATURE {
            return None;
        }
        fields.explain("Signature", 0..2, || "MFS");
        let created = mac::parse_time(fields, "Created", 2);
        mac::parse_time(fields, "Backed up", 6);
        fields.u16_be("Files", 12);
        let first = mac::block_number(fields, "First block of the directory", 14, blocks);
        let directory = first..first + u64::from(fields.u16_be("Blocks in the directory", 16));
        let allocation = Allocation::parse(fields, blocks)?;
        let name = counted_name(fields, "Name", 36..MAP_AT)?;
        let has_directory = first > HEADER_BLOCK && !directory.is_empty() && directory.end <= allocation.end();
        let is_possible = has_directory && allocation.count <= u64::from(IN_DIRECTORY - FIRST_UNIT);
        is_possible.then_some(Self { name, created, directory, allocation })
    }
}

impl Mfs {
    /// `None` where the map is damaged, and for an allocation block that the volume lacks.
    fn next(&self, number: u16) -> Option<u16> {
        let unit = unit_of(number, self.allocation)?;
        let at = entry_at(unit);
        self.master.has(at..at + 2).then(|| entry_in(&Fields::new(&self.master.bytes), unit))
    }

    fn is_unlisted(&self, number: u16) -> bool {
        self.next(number).is_some_and(|next| next != FREE) && !self.reached.contains(&number)
    }

    fn read_directory_block(&mut self, reader: &mut Reader, tree: &mut Tree, block: u64) {
        let reading = self.allocation.blocks.read_one(reader, block);
        if !reading.is_whole() {
            return tree.warn_unreadable(Volume::ROOT);
        }
        for file in parse_directory_block(&mut Fields::new(&reading.bytes), self.allocation) {
            let Some(file) = file else { return tree.warn_unreadable(Volume::ROOT) };
            let mut entry = self.fork(reader, file.data);
            entry.name = file.name;
            entry.modified = file.modified;
            file.finder.apply_to(&mut entry);
            tree.add_with_fork(Volume::ROOT, entry, self.fork(reader, file.resource));
        }
    }

    fn fork(&mut self, reader: &mut Reader, fork: Fork) -> Entry {
        let mut entry = new_file(fork.size);
        let mut seen = HashSet::new();
        let mut next = Some(fork.first);
        // The chain may be longer than the fork needs, since room is given out in clumps.
        while let Some(number) = next
            && let Some(unit) = unit_of(number, self.allocation)
            && seen.insert(number)
            && reader.step().is_some()
        {
            self.allocation.append(reader.device, unit..unit + 1, &mut entry.extents);
            next = self.next(number);
        }
        self.reached.extend(seen);
        entry.is_broken = Extent::total(&entry.extents) < fork.size;
        Extent::limit(&mut entry.extents, fork.size);
        entry
    }
}

fn unit_of(number: u16, allocation: Allocation) -> Option<u64> {
    number.checked_sub(FIRST_UNIT).map(u64::from).filter(|unit| *unit < allocation.count)
}

/// Where the twelve bits of a unit's entry start.
fn entry_at(unit: u64) -> usize {
    MAP_AT + unit as usize * 3 / 2
}

fn entry_in(master: &Fields, unit: u64) -> u16 {
    let word = u16::from_be_bytes(master.array(entry_at(unit)));
    if unit.is_multiple_of(2) { word >> 4 } else { word & 0xFFF }
}

fn explain_master_block(fields: &mut Fields, allocation: Allocation) {
    Header::parse(fields, allocation.blocks);
    for unit in 0..allocation.count {
        let next = entry_in(fields, unit);
        let meaning = match next {
            FREE => continue,
            END => "ends its chain".to_owned(),
            IN_DIRECTORY => "is in the directory".to_owned(),
            _ => format!("goes on in {next}"),
        };
        let at = entry_at(unit);
        fields.explain("Allocation block", at..at + 2, || format!("{} {meaning}", unit + u64::from(FIRST_UNIT)));
        fields.link(unit_of(next, allocation).and_then(|next| allocation.link(next)));
    }
}

/// A record that is not valid is `None`, and the last.
fn parse_directory_block(fields: &mut Fields, allocation: Allocation) -> Vec<Option<File>> {
    let mut files = Vec::new();
    let mut at = 0;
    while at + NAME_AT < BLOCK_SIZE && fields.byte(at) & IN_USE != 0 {
        let end = at + NAME_AT + 1 + usize::from(fields.byte(at + NAME_AT));
        let in_words = |file: &Option<File>| file.as_ref().map_or("not valid", |file| &file.name).to_owned();
        files.push(fields.record("Record", at..end, |fields| File::parse(fields, allocation), in_words));
        at = end.next_multiple_of(2);
    }
    files
}

impl File {
    fn parse(fields: &mut Fields, allocation: Allocation) -> Option<Self> {
        fields.flags("Flags", 0, &[(IN_USE, "in use"), (0x01, "locked")]);
        let finder = FinderInfo::parse(fields, 2);
        fields.u32_be("File number", 18);
        let parse = |fields: &mut Fields| Fork::parse(fields, allocation);
        let in_words = |fork: &Fork| counted(fork.size, "byte");
        let data = fields.record("Data fork", 22..32, parse, in_words);
        let resource = fields.record("Resource fork", 32..42, parse, in_words);
        mac::parse_time(fields, "Created", 42);
        let modified = mac::parse_time(fields, "Modified", 46);
        let name = counted_name(fields, "Name", NAME_AT..BLOCK_SIZE).filter(|name| !name.is_empty())?;
        Some(Self { name, finder, data, resource, modified })
    }
}

impl Fork {
    fn parse(fields: &mut Fields, allocation: Allocation) -> Self {
        let first = fields.u16_be("First allocation block", 0);
        fields.link(unit_of(first, allocation).and_then(|unit| allocation.link(unit)));
        let size = fields.u32_be("Size", 2).into();
        fields.u32_be("Bytes given out", 6);
        Self { first, size }
    }
}
