//! Opera, the file system of the 3DO. Numbers are big-endian, and anything may be stored in several copies.

use std::ops::Range;

use super::names::{undeclared, unpadded};
use super::{BLOCK, BLOCK_SIZE, Block};
use crate::present::text::counted;
use crate::source::{Fields, Link};
use crate::volume::cross_links::Sharing;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Entry, EntryId, EntryKind};

pub(in crate::volume) const ID: &str = "opera";

const SIGNATURE: &[u8] = b"\x01ZZZZZ\x01";
const BLOCK_HEADER: usize = 20;
/// A record without its list of copies.
const RECORD_HEADER: usize = 68;
const MAX_COPIES: usize = 256;
const MAX_ROOT_COPIES: usize = 8;
const KIND_MASK: u32 = 0xFF;
const FILE: u32 = 0x02;
const SPECIAL_FILE: u32 = 0x06;
const FOLDER: u32 = 0x07;
const LAST_IN_BLOCK: u32 = 0x4000_0000;
const LAST_IN_FOLDER: u32 = 0x8000_0000;

struct Label {
    name: String,
    root: Record,
}

struct Record {
    name: String,
    flags: u32,
    size: u64,
    /// The position of each copy.
    copies: Vec<u64>,
}

/// The records in one block of a folder.
struct Listed {
    records: Vec<Record>,
    is_whole: bool,
}

pub(super) fn read(reader: &mut Reader, place: &Range<u64>) -> Vec<Tree> {
    Vec::from_iter(read_volume(reader, place.start))
}

fn read_volume(reader: &mut Reader, origin: u64) -> Option<Tree> {
    let block: Block = reader.block(origin / BLOCK)?;
    let label = Label::parse(&mut Fields::new(&block), origin)?;
    let (root, spares) = label.root.entry(reader);
    let mut tree = Tree::new("Opera".to_owned(), label.name, root);
    tree.sharing = Sharing::IsAllowed;
    tree.folder_parser = Some(Parser::new(move |fields| parse_block(fields, origin)).in_units_of(BLOCK));
    tree.claim_descriptor(
        "disc label",
        &[Extent::new(origin, BLOCK)],
        Some(Parser::new(move |fields| Label::parse(fields, origin))),
    );
    tree.claim("spare copy of a folder", &spares, tree.folder_parser.clone());
    while let Some(folder) = tree.next_folder(reader) {
        read_folder(reader, &mut tree, folder, origin);
    }
    Some(tree)
}

fn read_folder(reader: &mut Reader, tree: &mut Tree, folder: EntryId, origin: u64) {
    let mut is_whole = true;
    let mut has_ended = false;
    let is_sound = reader.each_sector(&tree.entry(folder).extents.clone(), |reader, block| {
        if has_ended {
            return;
        }
        let listed = parse_block(&mut Fields::new(block), origin);
        is_whole &= listed.is_whole;
        for record in listed.records {
            has_ended |= record.flags & LAST_IN_FOLDER != 0;
            let (entry, spares) = record.entry(reader);
            match entry.kind {
                EntryKind::Folder => tree.claim("spare copy of a folder", &spares, tree.folder_parser.clone()),
                _ => tree.claim("spare copy of a file", &spares, None),
            }
            tree.add(folder, entry);
        }
    });
    if !(is_whole && is_sound) {
        tree.warn_unreadable(folder);
    }
}

impl Label {
    fn parse(fields: &mut Fields, origin: u64) -> Option<Self> {
        if fields.bytes(0..SIGNATURE.len()) != SIGNATURE {
            return None;
        }
        fields.explain("Signature", 0..SIGNATURE.len(), || "Opera, version 1");
        fields.u8("Flags", 7);
        fields.decode("Comment", 8..40, text);
        let name = fields.decode("Volume", 40..72, text);
        fields.u32_be("Identifier", 72);
        let block_size = fields.u32_be("Block size", 76);
        fields.u32_be("Size in blocks", 80);
        fields.u32_be("Root's identifier", 84);
        let size = u64::from(fields.u32_be("Root's blocks", 88)) * BLOCK;
        fields.u32_be("Root's block size", 92);
        let copies = parse_copies(fields, 96, MAX_ROOT_COPIES, origin)?;
        let root = Record { name: String::new(), flags: FOLDER, size, copies };
        (u64::from(block_size) == BLOCK).then_some(Self { name, root })
    }
}

impl Record {
    fn parse(fields: &mut Fields, origin: u64) -> Option<Self> {
        let flags = u32::from_be_bytes(fields.array(0));
        fields.explain("Flags", 0..4, || format!("0x{flags:08X}"));
        fields.u32_be("Identifier", 4);
        fields.decode("Type", 8..12, text);
        fields.u32_be("Block size", 12);
        let bytes = fields.u32_be("Size", 16);
        let blocks = fields.u32_be("Blocks", 20);
        fields.u32_be("Burst", 24);
        fields.u32_be("Gap", 28);
        let name = fields.decode("Name", 32..64, text);
        let size = match flags & KIND_MASK {
            FOLDER => u64::from(blocks) * BLOCK,
            FILE | SPECIAL_FILE => bytes.into(),
            _ => return None,
        };
        Some(Self { name, flags, size, copies: parse_copies(fields, RECORD_HEADER - 4, MAX_COPIES, origin)? })
    }

    /// The entry in the first copy that starts soundly, and the other copies.
    fn entry(&self, reader: &mut Reader) -> (Entry, Vec<Extent>) {
        let kind = if self.flags & KIND_MASK == FOLDER { EntryKind::Folder } else { EntryKind::File };
        let mut spares: Vec<_> = self.copies.iter().map(|start| Extent::new(*start, self.size)).collect();
        let starts_soundly = |start: &u64| reader.read(*start, &mut [0]).is_usable();
        let chosen = if spares.len() > 1 { self.copies.iter().position(starts_soundly).unwrap_or(0) } else { 0 };
        let mut entry = Entry::new(self.name.clone(), kind, self.size);
        entry.extents.push(spares.remove(chosen));
        (entry, spares)
    }
}

/// The number of the last copy stands `at`, and the block of each after it.
fn parse_copies(fields: &mut Fields, at: usize, most: usize, origin: u64) -> Option<Vec<u64>> {
    let last = fields.u32_be("Last copy", at) as usize;
    if last >= most {
        return None;
    }
    let mut copies = Vec::new();
    for copy in 0..=last {
        let start = origin + u64::from(fields.u32_be("First block", at + 4 + 4 * copy)) * BLOCK;
        fields.link(Some(Link::Byte(start)));
        copies.push(start);
    }
    Some(copies)
}

fn parse_block(fields: &mut Fields, origin: u64) -> Listed {
    fields.u32_be("Next block of the folder", 0);
    fields.u32_be("Previous block of the folder", 4);
    fields.u32_be("Flags", 8);
    let end = (fields.u32_be("First free byte", 12) as usize).min(BLOCK_SIZE);
    let mut at = fields.u32_be("First record", 16) as usize;
    let mut listed = Listed { records: Vec::new(), is_whole: (BLOCK_HEADER..BLOCK_SIZE).contains(&at) };
    while listed.is_whole && at + RECORD_HEADER < end {
        let last_copy = u32::from_be_bytes(fields.array(at + RECORD_HEADER - 4)) as usize;
        let range = at..at + RECORD_HEADER + 4 * (last_copy.min(MAX_COPIES) + 1);
        let record = fields.record("Record", range.clone(), |record| Record::parse(record, origin), summary);
        let Some(record) = record.filter(|_| range.end <= fields.len()) else {
            listed.is_whole = false;
            break;
        };
        fields.link(record.copies.first().copied().map(Link::Byte));
        at = if record.flags & (LAST_IN_BLOCK | LAST_IN_FOLDER) == 0 { range.end } else { end };
        listed.records.push(record);
    }
    listed
}

fn summary(record: &Option<Record>) -> String {
    record
        .as_ref()
        .map_or("unreadable".to_owned(), |record| format!("\"{}\", {}", record.name, counted(record.size, "byte")))
}

fn text(bytes: &[u8]) -> String {
    unpadded(undeclared(super::names::before_nul(bytes)))
}
