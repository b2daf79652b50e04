//! The records of a CP/M directory.

use std::collections::HashSet;

use super::formats::{Format, RECORD_LEN};
use crate::present::Charset;
use crate::present::text::counted;
use crate::source::Fields;
use crate::volume::Timestamp;
use crate::volume::drivers::blocks::Blocks;
use crate::volume::drivers::dates::since_1978;
use crate::volume::drivers::names::{dotted, is_printable};

/// What formatting fills a sector with, and what marks a record as deleted.
pub(super) const UNUSED: u8 = 0xE5;
const MAX_USER: u8 = 15;
const LABEL: u8 = 0x20;
const STAMPS: u8 = 0x21;
/// A record of stamps serves this many records before it.
pub(super) const STAMPED_RECORDS: usize = 3;
const STAMP_LEN: usize = 10;

const NAME_AT: usize = 1;
const STEM_LEN: usize = 8;
const NAME_LEN: usize = 11;
/// The top bit of each letter of a name is an attribute.
const ATTRIBUTE: u8 = 0x80;
const ATTRIBUTES: [(usize, &str); 3] = [(9, "read-only"), (10, "system"), (11, "archived")];
const BLOCKS_AT: usize = 16;
/// CP/M counts a file in units of 128 bytes, and those in extents of 128 units.
const UNIT_BYTES: u64 = 128;
const EXTENT_UNITS: u8 = 128;
const EXTENT_BYTES: u64 = UNIT_BYTES * EXTENT_UNITS as u64;
const EXTENTS_A_MODULE: u8 = 32;

pub(super) enum Record {
    Unused,
    Deleted(Part),
    Part(Part),
    Label(String),
    /// When each of the records before it was last changed.
    Stamps([Option<Timestamp>; STAMPED_RECORDS]),
    /// A password, or what is no record. CP/M keeps the blocks that it seems to name from being used.
    Other(Vec<u32>),
}

/// A stretch of a file.
pub(super) struct Part {
    pub user: u8,
    pub name: String,
    /// Its place among the parts of the file.
    pub index: u64,
    /// The size of the file, if this part is its last.
    pub end: u64,
    /// The file may go on in another part.
    pub is_full: bool,
    /// 0 stands for a hole.
    pub blocks: Vec<u32>,
    pub has_plain_name: bool,
    /// It has just the blocks that its length calls for, and at least one.
    pub is_consistent: bool,
    /// Its counts and blocks are within the limits of the format.
    is_possible: bool,
}

pub(super) fn parse_records(fields: &mut Fields, format: &Format, sectors: &Blocks) -> Vec<Record> {
    let mut records = Vec::new();
    for at in (0..fields.len()).step_by(RECORD_LEN) {
        if fields.array(at) == [UNUSED; RECORD_LEN] {
            records.push(Record::Unused);
        } else {
            let parse = |fields: &mut Fields| Record::parse(fields, format, sectors);
            records.push(fields.record("Record", at..at + RECORD_LEN, parse, Record::in_words));
        }
    }
    records
}

impl Record {
    fn parse(fields: &mut Fields, format: &Format, sectors: &Blocks) -> Self {
        let status = fields.byte(0);
        fields.explain("Status", 0..1, || status_in_words(status));
        match status {
            STAMPS => return Self::Stamps(std::array::from_fn(|index| parse_stamp(fields, 1 + index * STAMP_LEN))),
            LABEL if is_printable(letters(fields)) => return Self::Label(parse_name(fields)),
            _ => {}
        }
        let part = Part::parse(fields, format, sectors);
        let is_file = part.is_possible && (part.has_plain_name || part.is_consistent);
        match status {
            UNUSED if is_file => Self::Deleted(part),
            UNUSED => Self::Unused,
            0..=MAX_USER if is_file => Self::Part(part),
            _ => Self::Other(part.blocks),
        }
    }

    fn in_words(&self) -> String {
        match self {
            Self::Unused => "unused".to_owned(),
            Self::Deleted(part) => format!("deleted: {}", part.in_words()),
            Self::Part(part) => part.in_words(),
            Self::Label(label) => format!("label {label}"),
            Self::Stamps(_) => "time stamps".to_owned(),
            Self::Other(_) => "no file".to_owned(),
        }
    }
}

impl Part {
    fn parse(fields: &mut Fields, format: &Format, sectors: &Blocks) -> Self {
        let name = parse_name(fields);
        let extent_low = fields.u8("Extent", 12);
        let last_unit_bytes = u64::from(fields.u8("Bytes in the last unit", 13));
        let module = fields.u8("Extent, high part", 14);
        let units = fields.u8("Units of 128 bytes", 15);
        let blocks = parse_blocks(fields, format, sectors);

        let block_size = format.block_size as u64;
        let span = blocks.len() as u64 * block_size;
        let extent_start = (u64::from(module) * u64::from(EXTENTS_A_MODULE) + u64::from(extent_low)) * EXTENT_BYTES;
        let len = extent_start % span + u64::from(units) * UNIT_BYTES;
        let has_byte_count = units > 0 && (1..UNIT_BYTES).contains(&last_unit_bytes);
        let slack = if has_byte_count { UNIT_BYTES - last_unit_bytes } else { 0 };
        let capacity = u64::from(format.data_blocks().end) * block_size;
        let has_counts = extent_low < EXTENTS_A_MODULE && units <= EXTENT_UNITS && extent_start < capacity;
        let has_blocks = blocks.iter().all(|block| *block == 0 || format.data_blocks().contains(block));
        Self {
            user: fields.byte(0),
            index: extent_start / span,
            end: extent_start + u64::from(units) * UNIT_BYTES - slack,
            is_full: len == span,
            has_plain_name: has_plain_name(fields),
            is_consistent: has_just(&blocks, len.div_ceil(block_size) as usize),
            is_possible: has_counts && has_blocks && len <= span,
            name,
            blocks,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.end == 0 && self.blocks.iter().all(|&block| block == 0)
    }

    fn in_words(&self) -> String {
        let blocks = self.blocks.iter().filter(|&&block| block != 0).count();
        format!("{}, part {}, {}", self.name, self.index + 1, counted(blocks, "block"))
    }
}

/// Whether the list has `needed` different blocks, and then only zeros.
fn has_just(blocks: &[u32], needed: usize) -> bool {
    let Some((used, rest)) = blocks.split_at_checked(needed) else { return false };
    let different: HashSet<_> = used.iter().filter(|&&block| block != 0).collect();
    needed > 0 && different.len() == needed && rest.iter().all(|&block| block == 0)
}

fn letters(fields: &Fields) -> [u8; NAME_LEN] {
    fields.array(NAME_AT).map(|byte| byte & !ATTRIBUTE)
}

fn has_plain_name(fields: &Fields) -> bool {
    let letters = letters(fields);
    is_printable(letters) && letters[0] != b' ' && fields.array(NAME_AT) != [UNUSED; NAME_LEN]
}

fn parse_name(fields: &mut Fields) -> String {
    let letters = letters(fields);
    let (stem, extension) = letters.split_at(STEM_LEN);
    let name = dotted(Charset::Ascii.decode(stem), Charset::Ascii.decode(extension));
    let mut words = vec![name.as_str()];
    words.extend(ATTRIBUTES.iter().filter(|(at, _)| fields.byte(*at) & ATTRIBUTE != 0).map(|(_, word)| word));
    fields.explain("Name", NAME_AT..NAME_AT + NAME_LEN, || words.join(", "));
    name
}

fn parse_blocks(fields: &mut Fields, format: &Format, sectors: &Blocks) -> Vec<u32> {
    let width = format.block_number_len();
    let mut blocks = Vec::new();
    for at in (BLOCKS_AT..RECORD_LEN).step_by(width) {
        let block = if width == 1 { fields.byte(at).into() } else { u16::from_le_bytes(fields.array(at)).into() };
        if block != 0 {
            fields.explain("Block", at..at + width, || block);
            fields.link(sectors.link(format.block_sectors(block).start));
        }
        blocks.push(block);
    }
    blocks
}

/// The time of the last change, or else that of creation.
fn parse_stamp(fields: &mut Fields, at: usize) -> Option<Timestamp> {
    let created = parse_time(fields, "Created or read", at);
    parse_time(fields, "Modified", at + 4).or(created)
}

/// A day that counts from 1, and the hour and the minute in BCD.
fn parse_time(fields: &mut Fields, name: &'static str, at: usize) -> Option<Timestamp> {
    let decimal = |byte: u8| u32::from(byte >> 4) * 10 + u32::from(byte & 0x0F);
    let day = u16::from_le_bytes(fields.array(at));
    let minutes = decimal(fields.byte(at + 2)) * 60 + decimal(fields.byte(at + 3));
    let time = day.checked_sub(1).and_then(|days| since_1978(days.into(), minutes * 60));
    fields.explain(name, at..at + 4, || Timestamp::in_words(time));
    time
}

fn status_in_words(status: u8) -> String {
    match status {
        0..=MAX_USER => format!("user {status}"),
        LABEL => "label".to_owned(),
        STAMPS => "time stamps".to_owned(),
        UNUSED => "deleted".to_owned(),
        _ => format!("0x{status:02X}"),
    }
}
