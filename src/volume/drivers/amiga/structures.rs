//! The blocks of AmigaDOS. Numbers are big-endian, and a block's words add up to zero.

use std::ops::Range;

use crate::present::Charset;
use crate::source::Fields;
use crate::volume::Timestamp;
use crate::volume::drivers::bitmap::free_in_words;
use crate::volume::drivers::blocks::Blocks;
use crate::volume::drivers::dates::since_1978;

pub(super) const BLOCK_SIZE: usize = 512;
pub(super) const BOOT_BLOCKS: Range<u32> = 0..2;
/// What follows the header of a data block of the old file system.
pub(super) const OLD_PAYLOAD: Range<usize> = 24..BLOCK_SIZE;
const WORD: usize = 4;

const HEADER: u32 = 2;
const OLD_DATA: u32 = 8;
const EXTENSION: u32 = 16;
const CACHE: u32 = 33;
/// A folder's hash table, or a file's data blocks from the last place to the first.
const TABLE: Range<usize> = 24..312;
const BITMAP_LIST: Range<usize> = 316..416;
const MAX_NAME_LEN: usize = 30;
const MAX_LONG_NAME_LEN: usize = 107;
const MAX_COMMENT_LEN: usize = 79;
const TICKS_A_SECOND: u32 = 50;

/// The last byte of `DOS` and a number.
#[derive(Clone, Copy)]
pub(super) struct DosType(u8);

impl DosType {
    const MAX: u8 = 7;

    pub fn parse(fields: &mut Fields, blocks: &Blocks) -> Option<Self> {
        let [b'D', b'O', b'S', number @ 0..=Self::MAX] = fields.array(0) else { return None };
        let dos_type = Self(number);
        fields.explain("File system", 0..4, || dos_type.name());
        parse_checksum(fields, 4);
        parse_link(fields, "Root block", 8, blocks);
        Some(dos_type)
    }

    pub fn plain(is_fast: bool) -> Self {
        Self(is_fast.into())
    }

    pub fn is_fast(self) -> bool {
        self.0 & 1 != 0
    }

    pub fn has_cache(self) -> bool {
        matches!(self.0, 4 | 5)
    }

    fn has_long_names(self) -> bool {
        matches!(self.0, 6 | 7)
    }

    pub fn name(self) -> String {
        let kind = if self.is_fast() { "FFS" } else { "OFS" };
        let mode = ["", ", international", ", directory cache", ", long names"][usize::from(self.0 / 2)];
        format!("Amiga {kind}{mode}")
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Root,
    Folder,
    File,
    /// A further name of a file.
    HardLink,
    FolderLink,
    SoftLink,
}

impl Kind {
    fn parse(fields: &mut Fields) -> Option<Self> {
        let (kind, words) = match i32::from_be_bytes(fields.array(508)) {
            1 => (Self::Root, "root"),
            2 => (Self::Folder, "folder"),
            3 => (Self::SoftLink, "soft link"),
            4 => (Self::FolderLink, "hard link to a folder"),
            -3 => (Self::File, "file"),
            -4 => (Self::HardLink, "hard link to a file"),
            _ => return None,
        };
        fields.explain("Kind", 508..512, || words);
        Some(kind)
    }
}

/// The block that describes the root, a folder, a file or a link.
pub(super) struct Header {
    pub kind: Kind,
    pub own_block: u32,
    pub has_good_sum: bool,
    /// The first header of each hash chain, or the data blocks in their order.
    pub table: Vec<u32>,
    pub size: u32,
    pub name: String,
    pub modified: Option<Timestamp>,
    /// What a hard link stands for.
    pub target: u32,
    pub next_in_chain: u32,
    pub parent: u32,
    /// More of a file's data blocks, or a folder's cache.
    pub extension: u32,
    pub bitmap: Vec<u32>,
}

impl Header {
    pub fn parse(fields: &mut Fields, blocks: &Blocks, dos_type: DosType) -> Option<Self> {
        if fields.u32_be("Block type", 0) != HEADER {
            return None;
        }
        let own_block = fields.u32_be("Own block", 4);
        parse_checksum(fields, 20);
        let kind = Kind::parse(fields)?;
        let table = match kind {
            Kind::Root | Kind::Folder => parse_links(fields, "Hash chain", TABLE, blocks),
            Kind::File => parse_data_blocks(fields, blocks),
            Kind::SoftLink => {
                fields.decode("Leads to", TABLE, |path| Charset::Latin1.decode(path).replace('\0', ""));
                Vec::new()
            }
            Kind::HardLink | Kind::FolderLink => Vec::new(),
        };
        let is_root = kind == Kind::Root;
        let is_link = matches!(kind, Kind::HardLink | Kind::FolderLink);
        let is_long = dos_type.has_long_names() && !is_root;
        let bitmap = if is_root { parse_links(fields, "Bitmap", BITMAP_LIST, blocks) } else { Vec::new() };
        if is_root {
            parse_time(fields, "Disk changed", 472);
            parse_time(fields, "Disk formatted", 484);
        } else {
            let protection = fields.byte(323);
            fields.explain("Protection", 320..324, || protection_in_words(protection));
        }
        if !is_root && !is_long {
            parse_text(fields, "Comment", 328, MAX_COMMENT_LEN);
        }
        Some(Self {
            kind,
            own_block,
            has_good_sum: has_good_sum(fields.bytes(0..BLOCK_SIZE)),
            table,
            bitmap,
            size: if kind == Kind::File { fields.u32_be("Size", 324) } else { 0 },
            modified: parse_time(fields, "Modified", if is_long { 452 } else { 420 }),
            name: if is_long {
                parse_text(fields, "Name", 328, MAX_LONG_NAME_LEN)
            } else {
                parse_text(fields, "Name", 432, MAX_NAME_LEN)
            },
            target: if is_link { parse_link(fields, "Stands for", 468, blocks) } else { 0 },
            next_in_chain: if is_root { 0 } else { parse_link(fields, "Next in the hash chain", 496, blocks) },
            parent: parse_link(fields, "Parent", 500, blocks),
            extension: parse_link(fields, if kind == Kind::File { "Extension" } else { "Cache" }, 504, blocks),
        })
    }
}

/// More of a file's data blocks.
pub(super) struct Extension {
    pub table: Vec<u32>,
    pub file: u32,
    pub next: u32,
}

impl Extension {
    pub fn parse(fields: &mut Fields, blocks: &Blocks) -> Option<Self> {
        if fields.u32_be("Block type", 0) != EXTENSION {
            return None;
        }
        fields.u32_be("Own block", 4);
        parse_checksum(fields, 20);
        Some(Self {
            table: parse_data_blocks(fields, blocks),
            file: parse_link(fields, "File header", 500, blocks),
            next: parse_link(fields, "Extension", 504, blocks),
        })
    }
}

/// Reads a block of a folder's cache, which only repeats the headers, and gives the next one.
pub(super) fn parse_cache(fields: &mut Fields, blocks: &Blocks) -> Option<u32> {
    if fields.u32_be("Block type", 0) != CACHE {
        return None;
    }
    fields.u32_be("Own block", 4);
    parse_link(fields, "Folder", 8, blocks);
    fields.u32_be("Records", 12);
    let next = parse_link(fields, "Next block", 16, blocks);
    parse_checksum(fields, 20);
    Some(next)
}

/// Whether it is a data block of the old file system, and of the file with this header.
pub(super) fn is_old_data(block: &[u8], header: u32) -> bool {
    block.starts_with(&[OLD_DATA.to_be_bytes(), header.to_be_bytes()].concat())
}

/// One block maps any floppy. It starts after the boot blocks.
pub(super) fn is_free(bitmap: &[u8], block: u32) -> bool {
    let Some(index) = block.checked_sub(BOOT_BLOCKS.end) else { return false };
    let word = Fields::new(bitmap).array(WORD + index as usize / 32 * WORD);
    u32::from_be_bytes(word) & 1 << (index % 32) != 0
}

pub(super) fn explain_bitmap(fields: &mut Fields, block_count: u32) {
    let bitmap = fields.bytes(0..BLOCK_SIZE);
    parse_checksum(fields, 0);
    for (first, at) in (BOOT_BLOCKS.end..block_count).step_by(32).zip((WORD..).step_by(WORD)) {
        let last = (first + 31).min(block_count - 1);
        let free = (first..=last).filter(|&block| is_free(bitmap, block));
        fields.explain("Blocks", at..at + WORD, || format!("{first} to {last}, {}", free_in_words(free)));
    }
}

pub(super) fn has_good_sum(block: &[u8]) -> bool {
    block.as_chunks().0.iter().fold(0, |sum: u32, &word| sum.wrapping_add(u32::from_be_bytes(word))) == 0
}

fn parse_checksum(fields: &mut Fields, at: usize) {
    let sum = u32::from_be_bytes(fields.array(at));
    fields.explain("Checksum", at..at + WORD, || format!("0x{sum:08X}"));
}

fn parse_link(fields: &mut Fields, name: &'static str, at: usize, blocks: &Blocks) -> u32 {
    let block = fields.u32_be(name, at);
    fields.link(blocks.link(block).filter(|_| block != 0));
    block
}

/// Those that are not zero.
fn parse_links(fields: &mut Fields, name: &'static str, bytes: Range<usize>, blocks: &Blocks) -> Vec<u32> {
    let mut links = Vec::new();
    for at in bytes.step_by(WORD) {
        if fields.array(at) != [0; WORD] {
            links.push(parse_link(fields, name, at, blocks));
        }
    }
    links
}

fn parse_data_blocks(fields: &mut Fields, blocks: &Blocks) -> Vec<u32> {
    let count = fields.u32_be("Data blocks listed", 8);
    TABLE.step_by(WORD).rev().take(count as usize).map(|at| parse_link(fields, "Data block", at, blocks)).collect()
}

/// Text that follows its length.
fn parse_text(fields: &mut Fields, name: &'static str, at: usize, most: usize) -> String {
    let end = at + 1 + usize::from(fields.byte(at)).min(most);
    fields.decode(name, at..end, |bytes| Charset::Latin1.decode(bytes.get(1..).unwrap_or_default()))
}

/// Days, minutes and ticks.
fn parse_time(fields: &mut Fields, name: &'static str, at: usize) -> Option<Timestamp> {
    let [days, minutes, ticks] = [0, 1, 2].map(|index| u32::from_be_bytes(fields.array(at + index * WORD)));
    let seconds = minutes.saturating_mul(60).saturating_add(ticks / TICKS_A_SECOND);
    let time = since_1978(days, seconds).filter(|_| days > 0 || seconds > 0);
    fields.explain(name, at..at + 3 * WORD, || Timestamp::in_words(time));
    time
}

/// As `List` shows it. The low four bits forbid.
fn protection_in_words(bits: u8) -> String {
    let allowed = bits ^ 0x0F;
    "hsparwed".chars().zip(0u8..).map(|(letter, bit)| if allowed & 0x80 >> bit == 0 { '-' } else { letter }).collect()
}
