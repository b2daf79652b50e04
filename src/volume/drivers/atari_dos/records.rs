//! The directory and the table of contents of Atari DOS 2.

use std::ops::Range;

use crate::present::Charset;
use crate::present::text::counted;
use crate::source::Fields;
use crate::volume::drivers::bitmap::free_in_words;
use crate::volume::drivers::blocks::Blocks;
use crate::volume::drivers::chain::{Next, Step};
use crate::volume::drivers::names::{dotted, is_printable};

const RECORD_LEN: usize = 16;
/// In double density too, where they fill half of a sector.
pub(super) const RECORDS_A_SECTOR: usize = 8;
const END_OF_DIRECTORY: u8 = 0;
const OPEN: u8 = 0x01;
const MADE_BY_DOS_2: u8 = 0x02;
/// MyDOS drops the file's number from a link, to make room for a longer sector number.
const LONG_LINKS: u8 = 0x04;
const FOLDER: u8 = 0x10;
const IN_USE: u8 = 0x40;
const DELETED: u8 = 0x80;
const FLAGS: [(u8, &str); 7] = [
    (OPEN, "open, or past sector 719"),
    (MADE_BY_DOS_2, "DOS 2"),
    (LONG_LINKS, "long links"),
    (FOLDER, "folder"),
    (0x20, "locked"),
    (IN_USE, "in use"),
    (DELETED, "deleted"),
];
/// The bytes at the end of a file's sector: the file's number, the next sector and the count of bytes.
pub(super) const LINK_LEN: usize = 3;

/// Where a table has its bits, and the sector that the first one stands for.
pub(super) struct Map {
    bytes: Range<usize>,
    pub first_sector: u32,
}

/// The map in the table of contents.
pub(super) const FIRST_MAP: Map = Map { bytes: 10..100, first_sector: 0 };
/// The part of DOS 2.5's second table that does not repeat the first.
pub(super) const SECOND_MAP: Map = Map { bytes: 84..122, first_sector: 720 };

impl Map {
    /// Each sector, with whether it is free.
    fn bits(&self, table: &[u8], at: usize) -> impl Iterator<Item = (u32, bool)> + use<> {
        let byte = table.get(at).copied().unwrap_or(0);
        let first = self.first_sector + (at - self.bytes.start) as u32 * 8;
        (0..8).map(move |bit| (first + bit, byte & 0x80 >> bit != 0))
    }

    pub fn in_use(&self, table: &[u8]) -> Vec<u32> {
        let bits = self.bytes.clone().flat_map(|at| self.bits(table, at));
        bits.filter(|(_, is_free)| !is_free).map(|(sector, _)| sector).collect()
    }

    fn explain(&self, fields: &mut Fields) {
        let table = fields.bytes(0..fields.len());
        let bits = self.bytes.clone().flat_map(|at| self.bits(table, at));
        let free = bits.filter(|(_, is_free)| *is_free).map(|(sector, _)| sector);
        fields.explain("Sectors", self.bytes.clone(), || free_in_words(free));
    }
}

pub(super) struct TableOfContents {
    pub version: u8,
    pub usable_sectors: u32,
    pub free_sectors: u32,
}

impl TableOfContents {
    pub fn parse(fields: &mut Fields) -> Self {
        let version = fields.u8("DOS version", 0);
        let usable_sectors = fields.u16_le("Usable sectors", 1).into();
        let free_sectors = fields.u16_le("Free sectors", 3).into();
        FIRST_MAP.explain(fields);
        Self { version, usable_sectors, free_sectors }
    }
}

pub(super) fn explain_second_table(fields: &mut Fields) {
    fields.explain("Copy of the first map", 0..SECOND_MAP.bytes.start, || "sectors 48 to 719");
    SECOND_MAP.explain(fields);
    fields.u16_le("Free sectors past 719", SECOND_MAP.bytes.end);
}

pub(super) fn explain_boot_sector(fields: &mut Fields, sectors: &Blocks) {
    fields.u8("Flags", 0);
    fields.u8("Boot sectors", 1);
    for (name, at) in [("Load address", 2), ("Start address", 4)] {
        let address = u16::from_le_bytes(fields.array(at));
        fields.explain(name, at..at + 2, || format!("0x{address:04X}"));
    }
    let system = fields.u16_le("First sector of DOS.SYS", 15);
    fields.link(sectors.link(system.into()));
}

pub(super) struct Record {
    pub name: String,
    pub has_plain_name: bool,
    pub sector_count: usize,
    pub first_sector: u32,
    flags: u8,
}

/// The records of one sector, before the one that ends the directory.
pub(super) fn parse_records(fields: &mut Fields, sectors: &Blocks) -> Vec<Record> {
    let mut records = Vec::new();
    for at in (0..RECORDS_A_SECTOR).map(|index| index * RECORD_LEN) {
        if fields.byte(at) == END_OF_DIRECTORY {
            break;
        }
        let parse = |fields: &mut Fields| Record::parse(fields, sectors);
        records.push(fields.record("Record", at..at + RECORD_LEN, parse, Record::in_words));
    }
    records
}

impl Record {
    fn parse(fields: &mut Fields, sectors: &Blocks) -> Self {
        let flags = fields.flags("Flags", 0, &FLAGS);
        let sector_count = fields.u16_le("Sectors", 1).into();
        let first_sector = fields.u16_le("First sector", 3).into();
        fields.link(sectors.link(first_sector));
        let stem = fields.decode("Name", 5..13, text);
        let extension = fields.decode("Extension", 13..16, text);
        let name = dotted(stem, extension);
        let has_plain_name = !name.is_empty() && is_printable(name.bytes());
        Self { name, has_plain_name, sector_count, first_sector, flags }
    }

    /// DOS 2.5 hides a file that reaches past sector 719 from DOS 2.0, as one that is open and not in use.
    pub fn is_live(&self) -> bool {
        let is_hidden = self.flags & (OPEN | MADE_BY_DOS_2) == OPEN | MADE_BY_DOS_2;
        self.flags & DELETED == 0 && (self.flags & (IN_USE | FOLDER) != 0 || is_hidden)
    }

    pub fn is_folder(&self) -> bool {
        self.flags & FOLDER != 0
    }

    pub fn needs_mydos(&self) -> bool {
        self.flags & (FOLDER | LONG_LINKS) != 0
    }

    /// Reads the link of one of the file's sectors. `number` is the record's place in its directory.
    pub fn step(&self, number: usize, sector: &[u8]) -> Option<Step> {
        const NUMBER_SHIFT: u8 = 2;
        let (payload, &[mut high, low, count]) = sector.split_last_chunk::<LINK_LEN>()?;
        if self.flags & LONG_LINKS == 0 {
            if usize::from(high >> NUMBER_SHIFT) != number {
                return None;
            }
            high &= (1 << NUMBER_SHIFT) - 1;
        }
        let next = match u16::from_be_bytes([high, low]) {
            0 => Next::End,
            next => Next::Block(next.into()),
        };
        // In single density the top bit of the count may mark a short sector.
        Some(Step { len: usize::from(count) % (payload.len() + LINK_LEN), next })
    }

    fn in_words(&self) -> String {
        let state = if self.is_live() { "" } else { "deleted: " };
        format!("{state}{}, {} from {}", self.name, counted(self.sector_count, "sector"), self.first_sector)
    }
}

/// Some programs fill a name with zeros, which ATASCII would show as hearts.
fn text(bytes: &[u8]) -> String {
    let len = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    Charset::Atascii.decode(&bytes[..len])
}
