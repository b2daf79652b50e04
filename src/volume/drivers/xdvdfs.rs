//! XDVDFS, the file system of Xbox and Xbox 360 games. Numbers are little-endian.

use std::ops::Range;

use super::names::undeclared;
use super::{BLOCK, Block};
use crate::present::text::counted;
use crate::source::{Fields, Link};
use crate::volume::cross_links::Sharing;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Entry, EntryId, EntryKind, Timestamp};

pub(in crate::volume) const ID: &str = "xdvdfs";

const SIGNATURE: &[u8] = b"MICROSOFT*XBOX*MEDIA";
const SECOND_SIGNATURE_AT: usize = 0x7EC;
const DESCRIPTOR_BLOCK: u64 = 32;
/// Where the game's partition starts: in an image of it alone, and behind the video partition of XGD3, XGD2, XGD1
/// and an XGD2 that holds a film too.
const PARTITION_STARTS: [u64; 5] = [0, 0x0208_0000, 0x0FD9_0000, 0x1830_0000, 0x89D8_0000];
const NAME_AT: usize = 14;
const FOLDER: u8 = 0x10;
const ATTRIBUTE_NAMES: [(u8, &str); 6] =
    [(0x01, "read-only"), (0x02, "hidden"), (0x04, "system"), (FOLDER, "folder"), (0x20, "archive"), (0x80, "normal")];
/// Windows counts tenths of microseconds from 1601.
const TICKS_PER_SECOND: u64 = 10_000_000;
const EPOCH_YEAR: u16 = 1601;
/// The start of 1970. Some packers write a number that would mean a day in 1601.
const MIN_TICKS: u64 = 11_644_473_600 * TICKS_PER_SECOND;

struct Record {
    name: String,
    extent: Extent,
    attributes: u8,
}

/// The records in one block of a folder.
struct Listed {
    records: Vec<Record>,
    is_whole: bool,
}

pub(super) fn read(reader: &mut Reader, place: &Range<u64>) -> Vec<Tree> {
    Vec::from_iter(PARTITION_STARTS.iter().find_map(|start| read_volume(reader, place.start + start)))
}

fn read_volume(reader: &mut Reader, origin: u64) -> Option<Tree> {
    let position = origin + DESCRIPTOR_BLOCK * BLOCK;
    let block: Block = reader.block(position / BLOCK)?;
    let root = parse_descriptor(&mut Fields::new(&block), origin)?;
    let mut tree = Tree::new("XDVDFS".to_owned(), String::new(), root);
    tree.sharing = Sharing::IsAllowed;
    tree.folder_parser = Some(Parser::new(move |fields| parse_block(fields, origin)).in_units_of(BLOCK));
    let parser = Parser::new(move |fields| parse_descriptor(fields, origin));
    tree.claim_descriptor("XDVDFS volume descriptor", &[Extent::new(position, BLOCK)], Some(parser));
    while let Some(folder) = tree.next_folder(reader) {
        read_folder(reader, &mut tree, folder, origin);
    }
    Some(tree)
}

/// Gives the root.
fn parse_descriptor(fields: &mut Fields, origin: u64) -> Option<Entry> {
    if fields.bytes(0..SIGNATURE.len()) != SIGNATURE {
        return None;
    }
    fields.decode("Signature", 0..SIGNATURE.len(), undeclared);
    let extent = parse_extent(fields, 20, origin);
    let ticks = u64::from_le_bytes(fields.array(28));
    let created = Timestamp::after(EPOCH_YEAR, ticks / TICKS_PER_SECOND).filter(|_| ticks >= MIN_TICKS);
    fields.explain("Created", 28..36, || Timestamp::in_words(created));
    fields.decode("Signature", SECOND_SIGNATURE_AT..SECOND_SIGNATURE_AT + SIGNATURE.len(), undeclared);
    let mut root = Record { name: String::new(), extent, attributes: FOLDER }.into_entry();
    root.modified = created;
    Some(root)
}

fn parse_extent(fields: &mut Fields, at: usize, origin: u64) -> Extent {
    let start = origin + u64::from(fields.u32_le("First block", at)) * BLOCK;
    fields.link(Some(Link::Byte(start)));
    Extent::new(start, fields.u32_le("Size", at + 4).into())
}

fn read_folder(reader: &mut Reader, tree: &mut Tree, folder: EntryId, origin: u64) {
    let mut is_whole = true;
    let is_sound = reader.each_sector(&tree.entry(folder).extents.clone(), |_, block| {
        let listed = parse_block(&mut Fields::new(block), origin);
        is_whole &= listed.is_whole;
        for record in listed.records {
            tree.add(folder, record.into_entry());
        }
    });
    if !(is_whole && is_sound) {
        tree.warn_unreadable(folder);
    }
}

/// The records form a search tree, but lie one after another, so that none is lost with a block that leads to it.
fn parse_block(fields: &mut Fields, origin: u64) -> Listed {
    let mut records = Vec::new();
    let mut at = 0;
    while at + NAME_AT < fields.len() && !is_padding(fields.array(at)) {
        let name = at + NAME_AT..at + NAME_AT + usize::from(fields.byte(at + NAME_AT - 1));
        let is_name = |bytes: &[u8]| !bytes.is_empty() && !bytes.iter().any(u8::is_ascii_control);
        if name.end > fields.len() || !is_name(fields.bytes(name.clone())) {
            return Listed { records, is_whole: false };
        }
        let record = fields.record("Record", at..name.end, |record| Record::parse(record, origin), Record::summary);
        fields.link(record.extent.bytes().map(|bytes| Link::Byte(bytes.start)));
        records.push(record);
        at = name.end.next_multiple_of(4);
    }
    Listed { records, is_whole: true }
}

fn is_padding(header: [u8; NAME_AT]) -> bool {
    header.starts_with(&[0xFF; 4]) || header == [0; NAME_AT]
}

impl Record {
    fn parse(fields: &mut Fields, origin: u64) -> Self {
        fields.u16_le("Earlier names, in words", 0);
        fields.u16_le("Later names, in words", 2);
        let extent = parse_extent(fields, 4, origin);
        let attributes = fields.flags("Attributes", 12, &ATTRIBUTE_NAMES);
        fields.u8("Name length", NAME_AT - 1);
        Self { name: fields.decode("Name", NAME_AT..fields.len(), undeclared), extent, attributes }
    }

    fn summary(&self) -> String {
        format!("\"{}\", {}", self.name, counted(self.extent.len, "byte"))
    }

    fn into_entry(self) -> Entry {
        let kind = if self.attributes & FOLDER == 0 { EntryKind::File } else { EntryKind::Folder };
        let mut entry = Entry::new(self.name, kind, self.extent.len);
        // An empty folder's block is 0, which would make all of them one.
        if self.extent.len > 0 {
            entry.extents.push(self.extent);
        }
        entry
    }
}
