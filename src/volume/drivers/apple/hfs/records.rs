//! The master directory block of HFS, and the records of its catalog and its extents file.

use std::fmt;
use std::ops::Range;

use super::btree::after_key;
use crate::present::text::counted;
use crate::source::Fields;
use crate::volume::Timestamp;
use crate::volume::drivers::apple::blocks::Blocks;
use crate::volume::drivers::apple::counted_name;
use crate::volume::drivers::apple::mac::{self, Allocation, FinderInfo};

pub(super) const SIGNATURE: [u8; 2] = *b"BD";
/// The catalog's number for a file or folder.
pub(super) type Id = u32;
pub(super) const ROOT_ID: Id = 2;
const EXTENTS_FILE_ID: Id = 3;
const CATALOG_ID: Id = 4;
/// Owns the allocation blocks that formatting found to be bad.
pub(super) const BAD_BLOCKS_ID: Id = 5;
const RUNS_A_RECORD: usize = 3;
const RUN_LEN: usize = 4;

pub(super) struct Header {
    pub name: String,
    pub modified: Option<Timestamp>,
    pub bitmap: u64,
    pub allocation: Allocation,
    /// The allocation blocks of the HFS Plus volume that this one is only a wrapper for.
    pub wrapped: Option<Range<u64>>,
    pub extents_file: Fork,
    pub catalog: Fork,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ForkKind {
    Data,
    Resource,
}

pub(super) struct Fork {
    pub file: Id,
    pub kind: ForkKind,
    pub size: u64,
    /// Its first runs of allocation blocks. The extents file has any others.
    pub runs: Vec<Range<u64>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct OverflowKey {
    pub file: Id,
    pub kind: ForkKind,
    /// How many allocation blocks of the fork come before the record's.
    pub units_before: u64,
}

/// A record of the extents file.
pub(super) struct Overflow {
    pub key: OverflowKey,
    pub runs: Vec<Range<u64>>,
}

/// A record of the catalog.
pub(super) struct Record {
    /// The folder that holds it. A thread has the number of its own file or folder here.
    pub parent: Id,
    pub name: String,
    pub body: Body,
}

pub(super) enum Body {
    Folder {
        id: Id,
        modified: Option<Timestamp>,
    },
    File(Box<File>),
    /// Leads from a folder's number to its record.
    FolderThread {
        parent: Id,
        name: String,
    },
    FileThread,
}

pub(super) struct File {
    pub id: Id,
    pub finder: FinderInfo,
    pub modified: Option<Timestamp>,
    pub data: Fork,
    pub resource: Fork,
}

impl Header {
    pub fn parse(fields: &mut Fields, blocks: Blocks) -> Option<Self> {
        if fields.array(0) != SIGNATURE {
            return None;
        }
        fields.explain("Signature", 0..2, || "HFS");
        mac::parse_time(fields, "Created", 2);
        let modified = mac::parse_time(fields, "Modified", 6);
        fields.flags("Attributes", 10, &[(0x80, "locked"), (0x02, "has bad blocks"), (0x01, "unmounted")]);
        fields.u16_be("Files in the root", 12);
        let bitmap = mac::block_number(fields, "Bitmap", 14, blocks);
        let allocation = Allocation::parse(fields, blocks)?;
        let name = counted_name(fields, "Name", 36..64)?;
        mac::parse_time(fields, "Backed up", 64);
        fields.u32_be("Times written", 70);
        fields.u16_be("Folders in the root", 82);
        fields.u32_be("Files", 84);
        fields.u32_be("Folders", 88);
        fields.u32_be("Number of the System Folder", 92);
        let is_wrapper = fields.array(124) == *b"H+";
        let wrapped = is_wrapper.then(|| parse_run(fields, "HFS Plus volume", 126, allocation));
        let extents_file = Fork {
            file: EXTENTS_FILE_ID,
            kind: ForkKind::Data,
            size: fields.u32_be("Size of the extents file", 130).into(),
            runs: parse_runs(fields, "Extents file", 134, allocation),
        };
        let catalog = Fork {
            file: CATALOG_ID,
            kind: ForkKind::Data,
            size: fields.u32_be("Size of the catalog", 146).into(),
            runs: parse_runs(fields, "Catalog", 150, allocation),
        };
        let has_catalog = catalog.size > 0 && catalog.runs.first().is_some_and(|run| run.end <= allocation.count);
        has_catalog.then_some(Self { name, modified, bitmap, allocation, wrapped, extents_file, catalog })
    }
}

impl Overflow {
    pub fn parse(fields: &mut Fields, allocation: Allocation) -> Option<Self> {
        const KEY_LEN: u8 = 7;
        if fields.u8("Length of the key", 0) != KEY_LEN {
            return None;
        }
        let kind = if fields.byte(1) == 0 { ForkKind::Data } else { ForkKind::Resource };
        fields.explain("Fork", 1..2, || kind);
        let file = fields.u32_be("File number", 2);
        let units_before = fields.u16_be("Allocation blocks before", 6).into();
        let runs = parse_runs(fields, "Extent", after_key(KEY_LEN), allocation);
        Some(Self { key: OverflowKey { file, kind, units_before }, runs })
    }
}

impl Record {
    pub fn parse(fields: &mut Fields, allocation: Allocation) -> Option<Self> {
        const FOLDER: u8 = 1;
        const FILE: u8 = 2;
        const FOLDER_THREAD: u8 = 3;
        const FILE_THREAD: u8 = 4;
        let at = after_key(fields.u8("Length of the key", 0));
        let parent = fields.u32_be("In folder", 2);
        let name = counted_name(fields, "Name", 6..at)?;
        let body = match fields.u8("Kind of record", at) {
            FOLDER => Body::parse_folder(fields, at),
            FILE => Body::File(Box::new(File::parse(fields, at, allocation)?)),
            FOLDER_THREAD => {
                let parent = fields.u32_be("Parent", at + 10);
                Body::FolderThread { parent, name: counted_name(fields, "Name", at + 14..at + 46)? }
            }
            FILE_THREAD => Body::FileThread,
            _ => return None,
        };
        Some(Self { parent, name, body })
    }
}

impl Body {
    fn parse_folder(fields: &mut Fields, at: usize) -> Self {
        fields.u16_be("Entries", at + 4);
        let id = fields.u32_be("Folder number", at + 6);
        mac::parse_time(fields, "Created", at + 10);
        Self::Folder { id, modified: mac::parse_time(fields, "Modified", at + 14) }
    }
}

impl File {
    fn parse(fields: &mut Fields, at: usize, allocation: Allocation) -> Option<Self> {
        const END_OF_EXTENTS: usize = 98;
        if fields.len() < at + END_OF_EXTENTS {
            return None;
        }
        fields.flags("Flags", at + 2, &[(0x01, "locked"), (0x02, "has a thread")]);
        let finder = FinderInfo::parse(fields, at + 4);
        let id = fields.u32_be("File number", at + 20);
        let data_size = fields.u32_be("Size of the data fork", at + 26).into();
        let resource_size = fields.u32_be("Size of the resource fork", at + 36).into();
        mac::parse_time(fields, "Created", at + 44);
        let modified = mac::parse_time(fields, "Modified", at + 48);
        let runs = parse_runs(fields, "Data fork", at + 74, allocation);
        let data = Fork { file: id, kind: ForkKind::Data, size: data_size, runs };
        let runs = parse_runs(fields, "Resource fork", at + 86, allocation);
        let resource = Fork { file: id, kind: ForkKind::Resource, size: resource_size, runs };
        Some(Self { id, finder, modified, data, resource })
    }
}

/// The runs of an extent record, up to the first that is empty.
fn parse_runs(fields: &mut Fields, name: &'static str, first_at: usize, allocation: Allocation) -> Vec<Range<u64>> {
    let mut runs = Vec::new();
    for at in (first_at..).step_by(RUN_LEN).take(RUNS_A_RECORD) {
        if fields.array(at + 2) == [0; 2] {
            break;
        }
        runs.push(parse_run(fields, name, at, allocation));
    }
    runs
}

fn parse_run(fields: &mut Fields, name: &'static str, at: usize, allocation: Allocation) -> Range<u64> {
    let first = u64::from(u16::from_be_bytes(fields.array(at)));
    let count = u64::from(u16::from_be_bytes(fields.array(at + 2)));
    fields.explain(name, at..at + RUN_LEN, || format!("{} from {first}", counted(count, "allocation block")));
    fields.link(allocation.link(first));
    first..first + count
}

impl fmt::Display for ForkKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Data => "data fork",
            Self::Resource => "resource fork",
        })
    }
}

impl fmt::Display for Overflow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "more of the {} of file {}", self.key.kind, self.key.file)
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.body {
            Body::Folder { .. } => write!(f, "folder {}", self.name),
            Body::File(_) => write!(f, "file {}", self.name),
            Body::FolderThread { name, .. } => write!(f, "thread of folder {name}"),
            Body::FileThread => write!(f, "thread of file {}", self.parent),
        }
    }
}
