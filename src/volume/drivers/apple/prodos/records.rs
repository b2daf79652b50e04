//! The blocks in which ProDOS describes its files.

use std::ops::Range;

use crate::present::Charset;
use crate::present::text::counted;
use crate::source::Fields;
use crate::volume::Timestamp;
use crate::volume::drivers::apple::blocks::{BLOCK_SIZE, Blocks};
use crate::volume::drivers::apple::{full_year, mac, name_in};

/// The two links that start each block of a directory.
pub(super) const LINKS: Range<usize> = 0..4;
const RECORD_LEN: usize = 39;
const RECORDS_A_BLOCK: usize = 13;
const POINTERS_A_BLOCK: usize = BLOCK_SIZE / 2;
/// Set where GS/OS has used the other bits of a word to mark a name's lower-case letters.
const HAS_CASE_FLAGS: u16 = 0x8000;
/// AppleWorks keeps those marks in the auxiliary type of its documents.
const APPLEWORKS_TYPES: Range<u8> = 0x19..0x1C;
const ACCESS: [(u8, &str); 6] =
    [(0x01, "read"), (0x02, "write"), (0x04, "invisible"), (0x20, "changed"), (0x40, "rename"), (0x80, "destroy")];
#[rustfmt::skip]
const TYPE_NAMES: [(u8, &str); 36] = [
    (0x00, "NON"), (0x01, "BAD"), (0x02, "PCD"), (0x03, "PTX"), (0x04, "TXT"), (0x05, "PDA"), (0x06, "BIN"),
    (0x07, "FNT"), (0x08, "FOT"), (0x0C, "SOS"), (0x0F, "DIR"), (0x19, "ADB"), (0x1A, "AWP"), (0x1B, "ASP"),
    (0xB0, "SRC"), (0xB1, "OBJ"), (0xB2, "LIB"), (0xB3, "S16"), (0xB5, "EXE"), (0xB6, "PIF"), (0xB7, "TIF"),
    (0xB8, "NDA"), (0xB9, "CDA"), (0xBA, "TOL"), (0xBB, "DVR"), (0xBD, "FST"), (0xC0, "PNT"), (0xC1, "PIC"),
    (0xEF, "PAS"), (0xF0, "CMD"), (0xFA, "INT"), (0xFB, "IVR"), (0xFC, "BAS"), (0xFD, "VAR"), (0xFE, "REL"),
    (0xFF, "SYS"),
];

/// What a record's key block holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Deleted,
    /// The data.
    Seedling,
    /// An index of the data blocks.
    Sapling,
    /// An index of indices.
    Tree,
    /// The first of a run of blocks.
    PascalArea,
    /// A record for each of two forks.
    Extended,
    Folder,
    FolderHeader,
    VolumeHeader,
    Unknown,
}

pub(super) enum Record {
    Unused,
    Header(Header),
    File(File),
    Invalid,
}

/// The first record of a directory. Only that of the volume has a bitmap and a size.
pub(super) struct Header {
    pub storage: Storage,
    pub name: String,
    pub created: Option<Timestamp>,
    pub bitmap: u64,
    pub total: u64,
}

/// The record of a file or folder.
pub(super) struct File {
    pub name: String,
    pub fork: Fork,
    pub file_type: u8,
    pub aux_type: u16,
    pub modified: Option<Timestamp>,
    /// The key block of the directory that holds the record.
    pub directory: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub storage: Storage,
    pub key: u64,
    pub blocks_used: u64,
    pub size: u64,
}

pub(super) struct Forks {
    pub data: Fork,
    pub resource: Fork,
}

pub(super) struct DirectoryBlock {
    pub previous: u64,
    pub next: u64,
    pub records: Vec<Record>,
}

impl Storage {
    const CODES: [(u8, Self, &str); 9] = [
        (0x0, Self::Deleted, "deleted"),
        (0x1, Self::Seedling, "seedling"),
        (0x2, Self::Sapling, "sapling"),
        (0x3, Self::Tree, "tree"),
        (0x4, Self::PascalArea, "Pascal area"),
        (0x5, Self::Extended, "two forks"),
        (0xD, Self::Folder, "folder"),
        (0xE, Self::FolderHeader, "header of a folder"),
        (0xF, Self::VolumeHeader, "header of the volume"),
    ];

    fn parse(fields: &mut Fields, code: u8) -> Self {
        let known = Self::CODES.into_iter().find(|(known, ..)| *known == code);
        let (_, storage, words) = known.unwrap_or((code, Self::Unknown, "unknown"));
        fields.explain("Storage type", 0..1, || format!("{code}: {words}"));
        storage
    }
}

impl DirectoryBlock {
    pub fn parse(fields: &mut Fields, blocks: Blocks) -> Self {
        let previous = pointer(fields, "Previous block", 0, blocks);
        let next = pointer(fields, "Next block", 2, blocks);
        let mut records = Vec::new();
        for place in (0..RECORDS_A_BLOCK).map(Self::place_of) {
            records.push(if fields.array(place.start) == [0; RECORD_LEN] {
                Record::Unused
            } else {
                fields.record("Record", place, |fields| Record::parse(fields, blocks), Record::in_words)
            });
        }
        Self { previous, next, records }
    }

    pub fn place_of(record: usize) -> Range<usize> {
        let start = LINKS.end + record * RECORD_LEN;
        start..start + RECORD_LEN
    }
}

impl Record {
    fn parse(fields: &mut Fields, blocks: Blocks) -> Self {
        let storage = Storage::parse(fields, fields.byte(0) >> 4);
        let name = fields.bytes(1..1 + usize::from(fields.byte(0) & 0x0F));
        match storage {
            Storage::Deleted => Self::Unused,
            Storage::Unknown => Self::Invalid,
            _ if name.is_empty() => Self::Invalid,
            Storage::FolderHeader | Storage::VolumeHeader => {
                Header::parse(fields, storage, name, blocks).map_or(Self::Invalid, Self::Header)
            }
            _ => Self::File(File::parse(fields, storage, name, blocks)),
        }
    }

    fn in_words(&self) -> String {
        match self {
            Self::Unused => "deleted".to_owned(),
            Self::Invalid => "not valid".to_owned(),
            Self::Header(header) => format!("header of {}", header.name),
            Self::File(File { name, fork, .. }) => {
                format!("{name}, {} from block {}", counted(fork.size, "byte"), fork.key)
            }
        }
    }
}

impl Header {
    fn parse(fields: &mut Fields, storage: Storage, name: &[u8], blocks: Blocks) -> Option<Self> {
        let is_volume = storage == Storage::VolumeHeader;
        let lower_case = if is_volume { case_flags(fields, 22) } else { None };
        let name = parse_name(fields, name, lower_case);
        let created = parse_time(fields, "Created", 24);
        fields.flags("Access", 30, &ACCESS);
        let record_len = usize::from(fields.u8("Bytes a record", 31));
        let records_a_block = usize::from(fields.u8("Records a block", 32));
        fields.u16_le("Files", 33);
        let mut header = Self { storage, name, created, bitmap: 0, total: 0 };
        if is_volume {
            header.bitmap = pointer(fields, "Bitmap", 35, blocks);
            header.total = fields.u16_le("Blocks", 37).into();
        } else {
            pointer(fields, "Block of the parent's record", 35, blocks);
            fields.u8("Number of the parent's record", 37);
        }
        // Some formatters leave the header out of the count.
        let has_usual_count = (RECORDS_A_BLOCK - 1..=RECORDS_A_BLOCK).contains(&records_a_block);
        (record_len == RECORD_LEN && has_usual_count).then_some(header)
    }
}

impl File {
    fn parse(fields: &mut Fields, storage: Storage, name: &[u8], blocks: Blocks) -> Self {
        let file_type = fields.byte(16);
        let aux_type = u16::from_le_bytes(fields.array(31));
        let by_appleworks = APPLEWORKS_TYPES.contains(&file_type).then_some(aux_type.swap_bytes());
        let lower_case = case_flags(fields, 28).or(by_appleworks);
        let name = parse_name(fields, name, lower_case);
        fields.explain("File type", 16..17, || type_name(file_type));
        let fork = Fork::parse(fields, storage, 17, blocks);
        parse_time(fields, "Created", 24);
        fields.flags("Access", 30, &ACCESS);
        fields.explain("Auxiliary type", 31..33, || format!("${aux_type:04X}"));
        let modified = parse_time(fields, "Modified", 33);
        let directory = pointer(fields, "Key block of the directory", 37, blocks);
        Self { name, fork, file_type, aux_type, modified, directory }
    }
}

impl Fork {
    fn parse(fields: &mut Fields, storage: Storage, at: usize, blocks: Blocks) -> Self {
        let key = pointer(fields, "Key block", at, blocks);
        let blocks_used = fields.u16_le("Blocks used", at + 2).into();
        let [low, middle, high] = fields.array(at + 4);
        let size = u32::from_le_bytes([low, middle, high, 0]).into();
        fields.explain("Size", at + 4..at + 7, || size);
        Self { storage, key, blocks_used, size }
    }

    fn parse_extended(fields: &mut Fields, blocks: Blocks) -> Self {
        let storage = Storage::parse(fields, fields.byte(0));
        Self::parse(fields, storage, 1, blocks)
    }
}

impl Forks {
    /// From the key block of a file with two forks.
    pub fn parse(fields: &mut Fields, blocks: Blocks) -> Self {
        const FINDER_INFO_MARK: [u8; 2] = [18, 1];
        let parse = |fields: &mut Fields| Fork::parse_extended(fields, blocks);
        let in_words = |fork: &Fork| counted(fork.size, "byte");
        let data = fields.record("Data fork", 0..8, parse, in_words);
        if fields.array(8) == FINDER_INFO_MARK {
            mac::FinderInfo::parse(fields, 10);
        }
        Self { data, resource: fields.record("Resource fork", 256..264, parse, in_words) }
    }
}

/// The numbers in an index block, whose first half has their low bytes. 0 stands for a hole.
pub(super) fn parse_index(fields: &mut Fields, blocks: Blocks) -> Vec<u64> {
    let mut pointers = Vec::with_capacity(POINTERS_A_BLOCK);
    for low in 0..POINTERS_A_BLOCK {
        let high = low + POINTERS_A_BLOCK;
        let block = u64::from(u16::from_le_bytes([fields.byte(low), fields.byte(high)]));
        pointers.push(block);
        if block == 0 {
            continue;
        }
        for (name, at) in [("Low byte", low), ("High byte", high)] {
            fields.explain(name, at..at + 1, || format!("part {low} is block {block}"));
            fields.link(blocks.link(block));
        }
    }
    pointers
}

pub(super) fn type_name(file_type: u8) -> String {
    match TYPE_NAMES.iter().find(|(known, _)| *known == file_type) {
        Some((_, name)) => (*name).to_owned(),
        None => format!("${file_type:02X}"),
    }
}

fn pointer(fields: &mut Fields, name: &'static str, at: usize, blocks: Blocks) -> u64 {
    let block = fields.u16_le(name, at).into();
    fields.link(blocks.link(block));
    block
}

/// A bit for each lower-case letter, from the highest.
fn case_flags(fields: &mut Fields, at: usize) -> Option<u16> {
    let word = u16::from_le_bytes(fields.array(at));
    let flags = (word & HAS_CASE_FLAGS != 0).then_some(word << 1)?;
    fields.explain("Lower-case flags", at..at + 2, || format!("${word:04X}"));
    Some(flags)
}

fn parse_name(fields: &mut Fields, stored: &[u8], lower_case: Option<u16>) -> String {
    let mut letters = stored.to_vec();
    for (index, letter) in letters.iter_mut().enumerate() {
        if lower_case.is_some_and(|flags| flags & 0x8000 >> index != 0) {
            letter.make_ascii_lowercase();
        }
    }
    fields.decode("Name", 1..16, |_| name_in(Charset::HighBitAscii, &letters))
}

fn parse_time(fields: &mut Fields, name: &'static str, at: usize) -> Option<Timestamp> {
    let date = u16::from_le_bytes(fields.array(at));
    let time = Timestamp {
        year: full_year(date >> 9),
        month: (date >> 5 & 0x0F) as u8,
        day: (date & 0x1F) as u8,
        hour: fields.byte(at + 3) & 0x1F,
        minute: fields.byte(at + 2) & 0x3F,
        second: 0,
    }
    .checked();
    fields.explain(name, at..at + 4, || Timestamp::in_words(time));
    time
}
