//! CP/M 2.2 and 3, with AMSDOS and +3DOS, which use its directory.
//!
//! Nothing on such a disk says that it is one. A format is taken only where the records of its directory agree with it.

mod formats;
mod records;
#[cfg(any(test, fuzzing))]
pub(super) mod specimen;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use self::formats::{Format, RECORD_LEN, Sign};
use self::records::{Part, Record, STAMPED_RECORDS, UNUSED, parse_records};
use super::blocks::Blocks;
use super::filling::{Group, add_groups, bare_folder, claim_unlisted};
use crate::source::Fields;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Entry, Machine, Timestamp, Volume};

pub(super) const ID: &str = "cpm";

/// Where only the shape of a track speaks for a format. Systems hide their own tracks behind a record or two.
const MAX_ODD_RECORDS: usize = 4;
const PLUS_3_HEADER: &[u8] = b"PLUS3DOS\x1A";

pub(super) fn read(reader: &mut Reader, _: &Range<u64>) -> Vec<Tree> {
    let mut trees = Vec::new();
    for formats in [Format::of_front(reader), Format::of_back(reader.device)] {
        if let Some(directory) = formats.into_iter().find_map(|format| Directory::read(reader, format)) {
            trees.push(directory.tree(reader));
        }
    }
    trees
}

struct Directory {
    format: Format,
    sectors: Blocks,
    /// Those of the sectors that can be trusted.
    records: Vec<Record>,
    has_lost_sectors: bool,
}

/// How many records of each sort a supposed directory has.
#[derive(Default)]
struct Evidence {
    /// Parts with a plain name and just the blocks that they need. Noise makes one in some ten million records.
    sound: usize,
    /// The same with another name, as where the names draw a picture.
    disguised: usize,
    deleted: usize,
    odd: usize,
}

/// The parts of one file.
struct File<'a> {
    parts: BTreeMap<u64, &'a Part>,
    first: &'a Part,
    modified: Option<Timestamp>,
}

impl Evidence {
    fn count(&mut self, record: &Record) {
        match record {
            Record::Part(part) if part.is_consistent && part.has_plain_name => self.sound += 1,
            Record::Part(part) if part.is_consistent => self.disguised += 1,
            Record::Part(part) if part.is_empty() => {}
            Record::Part(_) | Record::Other(_) => self.odd += 1,
            Record::Deleted(part) => self.deleted += usize::from(part.is_consistent),
            Record::Unused | Record::Label(_) | Record::Stamps(_) => {}
        }
    }
}

impl Directory {
    /// `None` unless the disk has a directory of this format.
    fn read(reader: &mut Reader, format: Format) -> Option<Self> {
        let sectors = format.sectors(reader.device);
        let mut records = Vec::new();
        let mut evidence = Evidence::default();
        let mut has_lost_sectors = false;
        for sector in format.directory_sectors() {
            let stored = sectors.read_stored(reader, sector);
            let is_usable = stored.as_ref().is_some_and(|stored| stored.is_usable);
            let data = stored.map(|stored| stored.data).unwrap_or_default();
            let found = parse_records(&mut Fields::new(&data), &format, &sectors);
            // What is left of a damaged sector can speak for a format, though not against it.
            for record in found.iter().filter(|record| is_usable || is_consistent(record)) {
                evidence.count(record);
            }
            if is_usable {
                records.extend(found);
            } else {
                has_lost_sectors = true;
            }
        }
        unmask_decoys(&mut records);
        let directory = Self { format, sectors, records, has_lost_sectors };
        directory.is_believable(reader, &evidence).then_some(directory)
    }

    fn is_believable(&self, reader: &mut Reader, evidence: &Evidence) -> bool {
        let Evidence { sound, disguised, deleted, odd } = *evidence;
        if self.format.sign == Sign::Shape {
            return sound > 0 && disguised + odd <= sound.min(MAX_ODD_RECORDS);
        }
        if sound > 0 || (disguised > 0 && self.records.iter().all(|record| self.is_harmless(record))) {
            return true;
        }
        // A disk with a loader of its own often leaves the directory as it was formatted, and uses the rest as it likes.
        let is_empty = odd == 0 && self.records.len() * 2 > self.format.directory_records;
        is_empty && (deleted > 0 || self.has_lost_sectors || self.is_unwritten(reader))
    }

    /// Whether a record names no block that the disk lacks.
    fn is_harmless(&self, record: &Record) -> bool {
        let Record::Other(blocks) = record else { return true };
        blocks.iter().all(|&block| block < self.format.data_blocks().end)
    }

    fn is_unwritten(&self, reader: &mut Reader) -> bool {
        let mut starts = self.format.data_blocks().map(|block| self.format.block_sectors(block).start);
        let is_written = |data: Vec<u8>| data.iter().any(|&byte| byte != UNUSED);
        !starts.any(|sector| self.sectors.read(reader, sector).is_some_and(is_written))
    }

    fn tree(&self, reader: &mut Reader) -> Tree {
        let mut tree = Tree::new(self.format.name.to_owned(), self.label(), bare_folder(String::new()));
        tree.stands_apart = self.format.is_on_the_back();
        self.claim_structures(&mut tree);
        if self.has_lost_sectors {
            tree.warn_unreadable(Volume::ROOT);
        }
        let mut by_user: BTreeMap<u8, Vec<Entry>> = BTreeMap::new();
        for file in self.files() {
            by_user.entry(file.first.user).or_default().push(self.entry_of(&file));
        }
        let group = |(user, files)| Group { folder: (user > 0).then(|| format!("User {user}")), files };
        add_groups(reader, &mut tree, by_user.into_iter().map(group).collect());
        let in_use = self.blocks_in_use().into_iter().map(|block| self.extents_of(block));
        claim_unlisted(&mut tree, "blocks in use by no listed file", in_use);
        tree.machine = self.format.machine.or_else(|| has_plus_3_file(reader, &tree).then_some(Machine::Spectrum));
        tree
    }

    fn claim_structures(&self, tree: &mut Tree) {
        let format = self.format;
        let mut reserved = format.reserved_sectors();
        if let Some(boot) = reserved.next() {
            let parser = (format.sign == Sign::Specification).then(|| Parser::new(Format::parse_specification));
            tree.claim_descriptor("boot sector", &self.sectors.extents([boot]), parser);
        }
        tree.claim("system tracks", &self.sectors.extents(reserved), None);
        let sectors = self.sectors.clone();
        let parser = Parser::new(move |fields| parse_records(fields, &format, &sectors)).in_units_of(RECORD_LEN as u64);
        tree.claim("directory", &self.sectors.extents(format.directory_sectors()), Some(parser));
    }

    fn label(&self) -> String {
        for record in &self.records {
            if let Record::Label(label) = record {
                return label.clone();
            }
        }
        String::new()
    }

    /// A part that its file already has begins another file of the same name.
    fn files(&self) -> Vec<File<'_>> {
        let mut files: Vec<File> = Vec::new();
        for (at, record) in self.records.iter().enumerate() {
            let Record::Part(part) = record else { continue };
            let modified = self.stamp_of(at).filter(|_| part.index == 0);
            match files.iter_mut().find(|file| file.lacks(part)) {
                Some(file) => {
                    file.parts.insert(part.index, part);
                    file.modified = file.modified.or(modified);
                }
                None => files.push(File { parts: BTreeMap::from([(part.index, part)]), first: part, modified }),
            }
        }
        files
    }

    fn stamp_of(&self, record: usize) -> Option<Timestamp> {
        let place = record % (STAMPED_RECORDS + 1);
        match self.records.get(record - place + STAMPED_RECORDS)? {
            Record::Stamps(stamps) => *stamps.get(place)?,
            _ => None,
        }
    }

    /// A part that is absent is a hole, unless the directory has lost sectors.
    fn entry_of(&self, file: &File) -> Entry {
        let last = file.parts.values().next_back().unwrap_or(&file.first);
        let mut extents = Vec::new();
        for index in 0..=last.index {
            for place in 0..last.blocks.len() {
                match file.parts.get(&index).map_or(0, |part| part.blocks[place]) {
                    0 => extents.push(Extent::hole(self.format.block_size as u64)),
                    block => extents.extend(self.extents_of(block)),
                }
            }
        }
        let mut entry = self.sectors.file(last.name.clone(), last.end, extents);
        let lacks_parts = file.parts.len() as u64 <= last.index;
        entry.is_broken |= self.has_lost_sectors && (lacks_parts || last.is_full);
        entry.modified = file.modified;
        entry
    }

    fn extents_of(&self, block: u32) -> Vec<Extent> {
        self.sectors.extents(self.format.block_sectors(block))
    }

    fn blocks_in_use(&self) -> BTreeSet<u32> {
        let mut in_use = BTreeSet::new();
        for record in &self.records {
            if let Record::Part(Part { blocks, .. }) | Record::Other(blocks) = record {
                in_use.extend(blocks.iter().filter(|block| self.format.data_blocks().contains(block)));
            }
        }
        in_use
    }
}

impl File<'_> {
    fn lacks(&self, part: &Part) -> bool {
        self.first.user == part.user && self.first.name == part.name && !self.parts.contains_key(&part.index)
    }
}

/// A record whose name draws a picture may name blocks just to make the disk look full. It is a file only if no other
/// record has them.
fn unmask_decoys(records: &mut [Record]) {
    let mut claims: BTreeMap<u32, usize> = BTreeMap::new();
    for record in &*records {
        let Record::Part(part) = record else { continue };
        for &block in part.blocks.iter().filter(|&&block| block != 0) {
            *claims.entry(block).or_default() += 1;
        }
    }
    let is_shared = |block: &u32| claims.get(block).is_some_and(|&count| count > 1);
    for record in records {
        if let Record::Part(part) = record
            && !part.has_plain_name
            && part.blocks.iter().any(is_shared)
        {
            *record = Record::Other(std::mem::take(&mut part.blocks));
        }
    }
}

fn is_consistent(record: &Record) -> bool {
    matches!(record, Record::Part(part) if part.is_consistent)
}

fn has_plus_3_file(reader: &mut Reader, tree: &Tree) -> bool {
    tree.entries.iter().any(|entry| reader.bytes(&entry.extents, PLUS_3_HEADER.len()) == PLUS_3_HEADER)
}
