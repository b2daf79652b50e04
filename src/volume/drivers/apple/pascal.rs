//! Apple Pascal, which is the UCSD p-System's file system: one directory of files that each lie in one piece.

use std::ops::Range;

use super::blocks::{self, BLOCK, Blocks, HEADER_BLOCK, Reading};
use super::{counted_name, full_year, new_file, new_tree};
use crate::source::Fields;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Chs, Device, Entry, EntryKind, Machine, Timestamp, Volume};

pub(in crate::volume::drivers) const ID: &str = "pascal";

const DIRECTORY: Range<u64> = HEADER_BLOCK..6;
/// Where the files begin on a volume that keeps a second copy of its directory.
const AFTER_COPY: u64 = 10;
const RECORD_LEN: usize = 26;
const MAX_FILES: usize = 77;
/// So many valid records are a directory, even if its header is lost.
const MIN_TELLING_FILES: usize = 2;
const KINDS: [&str; 9] = ["UNTYPED", "BAD", "CODE", "TEXT", "INFO", "DATA", "GRAF", "FOTO", "SECUREDIR"];

struct Header {
    name: String,
    /// The first block that a file may have.
    end: u64,
    total: u64,
    files: usize,
}

struct File {
    name: String,
    blocks: Range<u64>,
    kind: &'static str,
    size: u64,
    modified: Option<Timestamp>,
}

pub(in crate::volume::drivers) fn read(reader: &mut Reader, place: &Range<u64>) -> Vec<Tree> {
    blocks::volumes(reader, place, read_volume)
}

fn read_volume(reader: &mut Reader, blocks: Blocks) -> Option<Tree> {
    let device = reader.device;
    let directory = blocks.read(reader, DIRECTORY);
    let header = if directory.has(place_of(0)) {
        Header::parse(&mut Fields::new(&directory.bytes), blocks)?
    } else {
        implied_header(&directory, blocks)?
    };
    let mut root = Entry::new(String::new(), EntryKind::Folder, directory.bytes.len() as u64);
    root.extents = blocks.extents(device, DIRECTORY);
    let mut tree = new_tree("Apple Pascal", header.name.clone(), Machine::AppleII, root);
    // Other machines ran the p-System on IBM tracks, whose sectors count from 1.
    if device.bytes_of(Chs { cylinder: 0, head: 0, number: 0 }).is_none() {
        tree.format = "UCSD Pascal".to_owned();
        tree.machine = None;
    }
    blocks.check_length(device, &mut tree, header.total);
    let parser = Parser::new(move |fields| explain_directory(fields, blocks));
    tree.folder_parser = Some(parser.clone().across_extents());
    tree.claim("boot blocks", &blocks.extents(device, 0..HEADER_BLOCK), None);
    blocks.claim(device, &mut tree, "second directory", DIRECTORY.end..header.end, parser);
    while tree.next_folder(reader).is_some() {
        for number in 1..=header.files {
            match file_in(&directory, number, blocks) {
                Some(file) => tree.add(Volume::ROOT, file.into_entry(device, blocks, &header)),
                None => tree.warn_unreadable(Volume::ROOT),
            }
        }
    }
    Some(tree)
}

/// The files end at the first record that is sound and holds none.
fn implied_header(directory: &Reading, blocks: Blocks) -> Option<Header> {
    let is_file = |number: &usize| file_in(directory, *number, blocks).is_some();
    let files = (1..=MAX_FILES).take_while(|number| !directory.has(place_of(*number)) || is_file(number)).count();
    let header = Header { name: String::new(), end: DIRECTORY.end, total: blocks.count, files };
    ((1..=files).filter(is_file).count() >= MIN_TELLING_FILES).then_some(header)
}

fn place_of(number: usize) -> Range<usize> {
    number * RECORD_LEN..(number + 1) * RECORD_LEN
}

fn file_in(directory: &Reading, number: usize, blocks: Blocks) -> Option<File> {
    let bytes = directory.bytes.get(place_of(number)).filter(|_| directory.has(place_of(number)))?;
    File::parse(&mut Fields::new(bytes), blocks)
}

fn explain_directory(fields: &mut Fields, blocks: Blocks) {
    let header = fields.record("Header", place_of(0), |fields| Header::parse(fields, blocks), header_in_words);
    for number in 1..=header.map_or(0, |header| header.files) {
        fields.record("Record", place_of(number), |fields| File::parse(fields, blocks), file_in_words);
    }
}

fn header_in_words(header: &Option<Header>) -> String {
    header.as_ref().map_or_else(|| "not valid".to_owned(), |header| format!("volume {}", header.name))
}

fn file_in_words(file: &Option<File>) -> String {
    file.as_ref()
        .map_or_else(|| "not valid".to_owned(), |file| format!("{} from block {}", file.name, file.blocks.start))
}

impl Header {
    fn parse(fields: &mut Fields, blocks: Blocks) -> Option<Self> {
        let Range { start, end } = parse_blocks(fields, blocks);
        let kind = parse_kind(fields)?;
        let name = counted_name(fields, "Name", 6..14)?;
        let total = fields.u16_le("Blocks", 14).into();
        let files = fields.u16_le("Files", 16).into();
        parse_date(fields, "Date last set", 20);
        let has_place = start == 0 && [DIRECTORY.end, AFTER_COPY].contains(&end) && total >= end;
        let is_volume = has_place && kind == KINDS[0] && !name.is_empty() && files <= MAX_FILES;
        is_volume.then_some(Self { name, end, total, files })
    }
}

impl File {
    fn parse(fields: &mut Fields, blocks: Blocks) -> Option<Self> {
        let place = parse_blocks(fields, blocks);
        let kind = parse_kind(fields)?;
        let name = counted_name(fields, "Name", 6..22)?;
        let in_last_block = u64::from(fields.u16_le("Bytes in the last block", 22));
        let modified = parse_date(fields, "Modified", 24);
        let count = place.end.checked_sub(place.start)?;
        let size = (count * BLOCK).saturating_sub(BLOCK.checked_sub(in_last_block)?);
        (!name.is_empty()).then_some(Self { name, blocks: place, kind, size, modified })
    }

    fn into_entry(self, device: &dyn Device, blocks: Blocks, header: &Header) -> Entry {
        let mut entry = new_file(self.size);
        entry.name = self.name;
        entry.modified = self.modified;
        entry.set_type(self.kind, None);
        entry.is_broken = self.blocks.start < header.end || self.blocks.end > header.total;
        entry.extents = blocks.extents(device, self.blocks.start..self.blocks.end.min(header.total));
        Extent::limit(&mut entry.extents, self.size);
        entry
    }
}

fn parse_blocks(fields: &mut Fields, blocks: Blocks) -> Range<u64> {
    let start = fields.u16_le("First block", 0).into();
    fields.link(blocks.link(start));
    let end = fields.u16_le("Block after the last", 2).into();
    fields.link(blocks.link(end));
    start..end
}

/// The other bits of the word are the Filer's own, and often noise.
fn parse_kind(fields: &mut Fields) -> Option<&'static str> {
    let kind = *KINDS.get(usize::from(fields.byte(4) & 0x0F))?;
    fields.explain("Type", 4..6, || kind);
    Some(kind)
}

fn parse_date(fields: &mut Fields, name: &'static str, at: usize) -> Option<Timestamp> {
    let word = u16::from_le_bytes(fields.array(at));
    let month = (word & 0x0F) as u8;
    let day = (word >> 4 & 0x1F) as u8;
    let date = Timestamp { year: full_year(word >> 9), month, day, hour: 0, minute: 0, second: 0 }.checked();
    fields.explain(name, at..at + 2, || Timestamp::in_words(date));
    date
}
