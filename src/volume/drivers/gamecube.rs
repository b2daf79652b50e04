//! The GameCube's file system: a header, the boot programs, and one table of all files. Numbers are big-endian.

use std::collections::HashMap;
use std::ops::Range;

use super::names::{before_nul, undeclared};
use crate::present::Charset;
use crate::present::text::counted;
use crate::source::{Fields, Link};
use crate::volume::cross_links::Sharing;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Entry, EntryId, EntryKind, Volume};

pub(in crate::volume) const ID: &str = "gamecube";

pub(in crate::volume) const SIGNATURE: [u8; 4] = [0xC2, 0x33, 0x9F, 0x3D];
pub(in crate::volume) const SIGNATURE_AT: usize = 0x1C;
const HEADER_BYTES: u64 = 0x440;
const LOADER_AT: u64 = 0x2440;
const LOADER_HEADER_BYTES: usize = 0x20;
/// A program's header gives the offset of each section, and further on its size.
const PROGRAM_HEADER_BYTES: usize = 0x100;
const PROGRAM_SECTIONS: usize = 18;
const SECTION_SIZES_AT: usize = 0x90;
const RECORD: usize = 12;
/// The console loads the table into its 24 MB of memory.
const MAX_TABLE_BYTES: u64 = 24 << 20;
const MAX_NAME_BYTES: usize = 1024;

struct Header {
    title: String,
    is_japanese: bool,
    program: u64,
    table: Extent,
}

/// An entry of the table.
struct Record {
    is_folder: bool,
    name_offset: usize,
    /// Of a file.
    position: u64,
    /// A file's size, or the number of the first record that a folder does not hold.
    extent: u32,
}

/// The records, and behind them the names.
struct Table {
    bytes: Vec<u8>,
    count: usize,
    is_japanese: bool,
}

pub(super) fn read(reader: &mut Reader, place: &Range<u64>) -> Vec<Tree> {
    Vec::from_iter(if place.start == 0 { read_volume(reader) } else { None })
}

fn read_volume(reader: &mut Reader) -> Option<Tree> {
    let header_extent = [Extent::new(0, HEADER_BYTES)];
    let header = Header::parse(&mut Fields::new(&reader.bytes(&header_extent, HEADER_BYTES as usize)))?;
    let mut tree =
        Tree::new("GameCube".to_owned(), header.title.clone(), Entry::new(String::new(), EntryKind::Folder, 0));
    tree.sharing = Sharing::IsAllowed;
    tree.claim_descriptor("disc header", &header_extent, Some(Parser::new(Header::parse)));
    tree.claim("disc information", &[Extent::new(HEADER_BYTES, LOADER_AT - HEADER_BYTES)], None);
    let table = Table::read(reader, &header, &mut tree);
    let mut spans = HashMap::from([(Volume::ROOT, 1..table.count)]);
    while let Some(folder) = tree.next_folder(reader) {
        match spans.remove(&folder) {
            Some(span) => table.read_folder(reader, &mut tree, folder, span, &mut spans),
            None => add_boot_programs(reader, &mut tree, folder, &header),
        }
        if folder == Volume::ROOT {
            tree.add(folder, Entry::new("[System]".to_owned(), EntryKind::Folder, 0));
        }
    }
    Some(tree)
}

impl Header {
    fn parse(fields: &mut Fields) -> Option<Self> {
        if fields.array(SIGNATURE_AT) != SIGNATURE {
            return None;
        }
        let is_japanese = fields.decode("Game code", 0..4, undeclared).ends_with('J');
        fields.decode("Maker", 4..6, undeclared);
        fields.u8("Disc number", 6);
        fields.u8("Version", 7);
        fields.u8("Streams audio", 8);
        fields.explain("Signature", SIGNATURE_AT..SIGNATURE_AT + 4, || "GameCube");
        let title = fields.decode("Title", 0x20..0x400, |bytes| text(bytes, is_japanese));
        let program = parse_position(fields, "Main program", 0x420);
        let table_start = parse_position(fields, "File table", 0x424);
        let table = Extent::new(table_start, fields.u32_be("File table's size", 0x428).into());
        fields.u32_be("Largest table of the set", 0x42C);
        Some(Self { title, is_japanese, program, table })
    }
}

fn parse_position(fields: &mut Fields, name: &'static str, at: usize) -> u64 {
    let position = fields.u32_be(name, at).into();
    fields.link((position > 0).then_some(Link::Byte(position)));
    position
}

impl Record {
    fn parse(fields: &mut Fields) -> Self {
        let is_folder = fields.flags("Flags", 0, &[(1, "folder")]) != 0;
        let name_offset = (u32::from_be_bytes(fields.array(0)) & 0x00FF_FFFF) as usize;
        fields.explain("Name's offset", 1..4, || name_offset);
        if is_folder {
            fields.u32_be("Parent's record", 4);
            return Self { is_folder, name_offset, position: 0, extent: fields.u32_be("Next record outside", 8) };
        }
        let position = parse_position(fields, "Position", 4);
        Self { is_folder, name_offset, position, extent: fields.u32_be("Size", 8) }
    }

    fn summary(&self) -> String {
        if self.is_folder { "folder".to_owned() } else { format!("file of {}", counted(self.extent, "byte")) }
    }
}

impl Table {
    fn read(reader: &mut Reader, header: &Header, tree: &mut Tree) -> Self {
        let mut bytes = Vec::new();
        let extent = Extent { len: header.table.len.min(MAX_TABLE_BYTES), ..header.table };
        let is_sound = reader.each_sector(&[extent], |_, sector| bytes.extend_from_slice(sector));
        let declared = Record::parse(&mut Fields::new(&bytes)).extent as usize;
        let count = declared.min(bytes.len() / RECORD);
        if !is_sound || count < declared {
            tree.warn("the file table cannot be read in full".to_owned());
        }
        let records = Extent { len: (count * RECORD) as u64, ..extent };
        let names = Extent { start: extent.start.map(|start| start + records.len), len: extent.len - records.len };
        let parser = Parser::new(|fields| fields.record("Record", 0..RECORD, Record::parse, Record::summary));
        tree.claim("file table", &[records], Some(parser.in_units_of(RECORD as u64)));
        tree.claim("table of names", &[names], None);
        Self { bytes, count, is_japanese: header.is_japanese }
    }

    /// Adds the entries of a folder whose records are `span`, and notes the `spans` of the folders among them.
    fn read_folder(
        &self,
        reader: &mut Reader,
        tree: &mut Tree,
        folder: EntryId,
        mut span: Range<usize>,
        spans: &mut HashMap<EntryId, Range<usize>>,
    ) {
        while let Some(number) = span.next().filter(|_| reader.step().is_some()) {
            let record = Record::parse(&mut Fields::new(&self.bytes[number * RECORD..][..RECORD]));
            let inner = span.start..record.extent as usize;
            let is_nested = !record.is_folder || (inner.start..=span.end).contains(&inner.end);
            let Some(name) = self.name(&record).filter(|_| is_nested) else {
                tree.warn_unreadable(folder);
                continue;
            };
            if record.is_folder {
                span.start = inner.end;
                spans.insert(EntryId(tree.entries.len()), inner);
                tree.add(folder, Entry::new(name, EntryKind::Folder, 0));
            } else {
                tree.add(folder, file(name, record.position, record.extent.into()));
            }
        }
    }

    fn name(&self, record: &Record) -> Option<String> {
        let rest = self.bytes.get(self.count * RECORD + record.name_offset..)?;
        Some(text(&rest[..rest.len().min(MAX_NAME_BYTES)], self.is_japanese)).filter(|name| !name.is_empty())
    }
}

fn add_boot_programs(reader: &mut Reader, tree: &mut Tree, folder: EntryId, header: &Header) {
    let loader = reader.bytes(&[Extent::new(LOADER_AT, LOADER_HEADER_BYTES as u64)], LOADER_HEADER_BYTES);
    let loader = &mut Fields::new(&loader);
    let loader_size = u64::from(loader.u32_be("Size", 0x14)) + u64::from(loader.u32_be("Trailer", 0x18));
    let program = reader.bytes(&[Extent::new(header.program, PROGRAM_HEADER_BYTES as u64)], PROGRAM_HEADER_BYTES);
    let program = &mut Fields::new(&program);
    let mut program_size = 0;
    for at in (0..4 * PROGRAM_SECTIONS).step_by(4) {
        let end = u64::from(program.u32_be("Offset", at)) + u64::from(program.u32_be("Size", SECTION_SIZES_AT + at));
        program_size = program_size.max(end);
    }
    if loader_size > 0 {
        tree.add(folder, file("apploader.img".to_owned(), LOADER_AT, LOADER_HEADER_BYTES as u64 + loader_size));
    }
    if header.program > 0 && program_size > 0 {
        tree.add(folder, file("main.dol".to_owned(), header.program, program_size));
    }
}

fn file(name: String, position: u64, size: u64) -> Entry {
    let mut entry = Entry::new(name, EntryKind::File, size);
    entry.extents.push(Extent::new(position, size));
    entry
}

fn text(bytes: &[u8], is_japanese: bool) -> String {
    let bytes = before_nul(bytes);
    if is_japanese { Charset::ShiftJis.decode(bytes) } else { undeclared(bytes) }
}
