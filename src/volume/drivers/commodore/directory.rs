//! The blocks of a Commodore directory.

use super::drive::{Address, BLOCK_SIZE, Drive};
use super::{PADDING, text};
use crate::present::text::counted;
use crate::source::Fields;

const RECORD_LEN: usize = 32;
const SCRATCHED: u8 = 0;
const TYPE_MASK: u8 = 0x0F;
const LOCKED: u8 = 0x40;
const CLOSED: u8 = 0x80;
const VLIR: u8 = 1;
/// The highest type of file that GEOS knows.
const MAX_GEOS_TYPE: u8 = 15;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FileType {
    Deleted,
    Sequential,
    Program,
    User,
    Relative,
    /// The 1581's: a run of blocks with no links.
    Partition,
    Unknown,
}

impl FileType {
    fn of(code: u8) -> Self {
        match code & TYPE_MASK {
            0 => Self::Deleted,
            1 => Self::Sequential,
            2 => Self::Program,
            3 => Self::User,
            4 => Self::Relative,
            5 => Self::Partition,
            _ => Self::Unknown,
        }
    }

    pub fn letters(self) -> &'static str {
        match self {
            Self::Deleted => "del",
            Self::Sequential => "seq",
            Self::Program => "prg",
            Self::User => "usr",
            Self::Relative => "rel",
            Self::Partition => "cbm",
            Self::Unknown => "unk",
        }
    }
}

pub(super) struct DirectoryBlock {
    pub next: Address,
    /// Those that are not scratched.
    pub records: Vec<Record>,
}

pub(super) struct Record {
    pub name: String,
    pub file_type: FileType,
    pub first: Address,
    pub block_count: usize,
    pub extra: Extra,
    /// Closed, of a usual type, on the disk, and with a name that is padded.
    pub is_ordinary: bool,
}

/// Blocks that a file has beside its content.
#[derive(Clone, Copy)]
pub(super) enum Extra {
    None,
    SideSectors(Address),
    /// Of a GEOS file, whose first block may be an index of chains, which GEOS calls VLIR records.
    Geos {
        info: Address,
        is_vlir: bool,
    },
}

impl DirectoryBlock {
    pub fn parse(fields: &mut Fields, drive: &Drive) -> Self {
        let next = drive.parse_address(fields, "Next block", 0);
        let mut records = Vec::new();
        // The first two bytes of each record are the block's link, or unused.
        for at in (0..BLOCK_SIZE).step_by(RECORD_LEN) {
            if fields.array(at + 2) == [0; RECORD_LEN - 2] {
                continue;
            }
            let is_live = fields.byte(at + 2) != SCRATCHED;
            let parse = |fields: &mut Fields| Record::parse(fields, drive);
            let record = fields.record("Record", at + 2..at + RECORD_LEN, parse, |record| record.in_words(is_live));
            records.extend(is_live.then_some(record));
        }
        Self { next, records }
    }

    /// Whether it could be told for a block of the directory on `track` with no link that leads to it.
    pub fn speaks_for_itself(&self, track: u8) -> bool {
        let ordinary = self.records.iter().filter(|record| record.is_ordinary).count();
        (self.next.is_none() || self.next.track == track) && ordinary * 2 > self.records.len()
    }
}

impl Record {
    fn parse(fields: &mut Fields, drive: &Drive) -> Self {
        let code = fields.byte(0);
        let file_type = FileType::of(code);
        fields.explain("Type", 0..1, || type_in_words(code));
        let first = drive.parse_address(fields, "First block", 1);
        let name = fields.decode("Name", 3..19, text);
        let extra = Extra::parse(fields, drive, file_type);
        let block_count = fields.u16_le("Blocks", 28).into();
        let has_type = code & CLOSED != 0 && file_type != FileType::Unknown;
        let is_ordinary = has_type && drive.block(first).is_some() && fields.byte(18) == PADDING;
        Self { name, file_type, first, block_count, extra, is_ordinary }
    }

    /// With the type, as emulators expect it.
    pub fn file_name(&self) -> String {
        format!("{}.{}", self.name, self.file_type.letters())
    }

    fn in_words(&self, is_live: bool) -> String {
        let state = if is_live { "" } else { "scratched: " };
        format!("{state}{}, {}", self.file_name(), counted(self.block_count, "block"))
    }
}

impl Extra {
    fn parse(fields: &mut Fields, drive: &Drive, file_type: FileType) -> Self {
        if file_type == FileType::Relative {
            let first = drive.parse_address(fields, "First side sector", 19);
            fields.u8("Record length", 21);
            return Self::SideSectors(first);
        }
        let [structure, geos_type] = fields.array(21);
        let has_info = drive.block(Address::from(fields.array(19))).is_some();
        if !has_info || structure > VLIR || !(1..=MAX_GEOS_TYPE).contains(&geos_type) {
            return Self::None;
        }
        let info = drive.parse_address(fields, "GEOS info block", 19);
        fields.flags("GEOS structure", 21, &[(VLIR, "VLIR")]);
        fields.u8("GEOS type", 22);
        Self::Geos { info, is_vlir: structure == VLIR }
    }
}

fn type_in_words(code: u8) -> String {
    if code == SCRATCHED {
        return "scratched".to_owned();
    }
    let lock = if code & LOCKED == 0 { "" } else { ", locked" };
    let state = if code & CLOSED == 0 { ", never closed" } else { "" };
    format!("{}{lock}{state}", FileType::of(code).letters().to_uppercase())
}

/// The first block of each chain of a VLIR file, by its number.
pub(super) fn parse_vlir_index(fields: &mut Fields, drive: &Drive) -> Vec<(usize, Address)> {
    let mut chains = Vec::new();
    for (number, at) in (2..BLOCK_SIZE).step_by(2).enumerate() {
        match fields.array(at) {
            [0, 0] => break,
            [0, _] => {}
            _ => chains.push((number, drive.parse_address(fields, "Record", at))),
        }
    }
    chains
}
