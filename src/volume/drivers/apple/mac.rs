//! What MFS and HFS have in common.

use std::ops::Range;

use super::blocks::{BLOCK, Blocks, HEADER_BLOCK};
use super::{counted_name, name_in};
use crate::present::Charset;
use crate::source::{Fields, Link};
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Device, Entry, Timestamp};

/// The copy of the master directory block starts this many blocks before the end.
const COPY_FROM_END: u64 = 2;
const FIRST_YEAR: u16 = 1904;

/// The units in which a volume gives out its room. Here they count from 0.
#[derive(Clone, Copy)]
pub(super) struct Allocation {
    pub blocks: Blocks,
    first_block: u64,
    blocks_a_unit: u64,
    pub count: u64,
}

pub(super) struct FinderInfo {
    file_type: String,
    creator: String,
}

/// The master directory block, or its copy where it is damaged. The copy is old, but what it says of the layout holds.
pub(super) fn read_master_block(reader: &mut Reader, blocks: Blocks) -> Vec<u8> {
    let first = blocks.read_one(reader, HEADER_BLOCK);
    if first.is_whole() {
        first.bytes
    } else {
        blocks.read_one(reader, blocks.count.saturating_sub(COPY_FROM_END)).bytes
    }
}

impl Allocation {
    /// From a master directory block.
    pub fn parse(fields: &mut Fields, blocks: Blocks) -> Option<Self> {
        let count = u64::from(fields.u16_be("Allocation blocks", 18));
        let unit_size = u64::from(fields.u32_be("Bytes an allocation block", 20));
        fields.u32_be("Clump size", 24);
        let first_block = block_number(fields, "First allocation block", 28, blocks);
        fields.u32_be("Next file number", 30);
        fields.u16_be("Free allocation blocks", 34);
        let is_possible = count > 0 && unit_size > 0 && unit_size.is_multiple_of(BLOCK) && first_block > HEADER_BLOCK;
        is_possible.then_some(Self { blocks, first_block, blocks_a_unit: unit_size / BLOCK, count })
    }

    fn block_of(self, unit: u64) -> u64 {
        self.first_block + unit * self.blocks_a_unit
    }

    /// The block after the last unit.
    pub fn end(self) -> u64 {
        self.block_of(self.count)
    }

    pub fn append(self, device: &dyn Device, units: Range<u64>, extents: &mut Vec<Extent>) {
        self.blocks.append(device, self.block_of(units.start)..self.block_of(units.end), extents);
    }

    pub fn link(self, unit: u64) -> Option<Link> {
        self.blocks.link(self.block_of(unit))
    }

    pub fn claim_leftover(self, device: &dyn Device, tree: &mut Tree, name: &'static str, units: Range<u64>) {
        let mut extents = Vec::new();
        self.append(device, units, &mut extents);
        tree.claim_leftover(name, &extents);
    }

    /// Claims what lies before and after the volume's room for files. `parser` reads a master directory block.
    pub fn claim_ends(self, reader: &mut Reader, tree: &mut Tree, signature: [u8; 2], parser: Parser) {
        let device = reader.device;
        let blocks = self.blocks;
        blocks.check_length(device, tree, self.end());
        blocks.claim(device, tree, "boot blocks", 0..HEADER_BLOCK, Parser::new(explain_boot_blocks));
        let copy = blocks.count.saturating_sub(COPY_FROM_END);
        let found = blocks.read_one(reader, copy);
        let fills_its_room = (self.end()..self.block_of(self.count + 1)).contains(&copy);
        if found.bytes.starts_with(&signature) || (fills_its_room && !found.is_whole()) {
            blocks.claim(device, tree, "copy of the master directory block", copy..copy + 1, parser);
        }
    }
}

impl FinderInfo {
    pub fn parse(fields: &mut Fields, at: usize) -> Self {
        let file_type = fields.decode("Type", at..at + 4, code);
        let creator = fields.decode("Creator", at + 4..at + 8, code);
        fields.flags(
            "Finder flags",
            at + 8,
            &[(0x80, "alias"), (0x40, "invisible"), (0x20, "bundle"), (0x04, "own icon")],
        );
        Self { file_type, creator }
    }

    pub fn apply_to(self, entry: &mut Entry) {
        if !self.file_type.is_empty() || !self.creator.is_empty() {
            entry.set_type(self.file_type, Some(self.creator));
        }
    }
}

/// Empty for one that was never set.
fn code(bytes: &[u8]) -> String {
    if bytes.iter().all(|byte| *byte == 0) { String::new() } else { name_in(Charset::MacRoman, bytes) }
}

pub(super) fn block_number(fields: &mut Fields, name: &'static str, at: usize, blocks: Blocks) -> u64 {
    let block = fields.u16_be(name, at).into();
    fields.link(blocks.link(block));
    block
}

pub(super) fn parse_time(fields: &mut Fields, name: &'static str, at: usize) -> Option<Timestamp> {
    let seconds = u32::from_be_bytes(fields.array(at));
    let time = (seconds > 0).then(|| Timestamp::after_new_year(FIRST_YEAR, seconds.into()));
    fields.explain(name, at..at + 4, || Timestamp::in_words(time));
    time
}

fn explain_boot_blocks(fields: &mut Fields) {
    const NAMES_AT: usize = 10;
    const NAME_LEN: usize = 16;
    const NAMES: [&str; 7] =
        ["System file", "Finder", "Debugger", "Disassembler", "Startup screen", "Startup program", "Clipboard file"];
    if fields.array(0) != *b"LK" {
        return;
    }
    fields.decode("Signature", 0..2, code);
    fields.u16_be("Version", 6);
    for (title, at) in NAMES.into_iter().zip((NAMES_AT..).step_by(NAME_LEN)) {
        counted_name(fields, title, at..at + NAME_LEN);
    }
}
