//! Directory records and path tables (ECMA-119 clause 9).

use super::Standard;
use super::conventions::Conventions;
use crate::present::text::counted;
use crate::source::Fields;
use crate::volume::Timestamp;
use crate::volume::drivers::names::utf16_be;

pub(super) const FOLDER: u8 = 0x02;
pub(super) const ASSOCIATED: u8 = 0x04;
pub(super) const CONTINUES: u8 = 0x80;
const FLAG_NAMES: [(u8, &str); 6] = [
    (0x01, "hidden"),
    (FOLDER, "folder"),
    (ASSOCIATED, "associated file"),
    (0x08, "record format"),
    (0x10, "permissions"),
    (CONTINUES, "continues"),
];

const LOCATION_AT: usize = 2;
const SIZE_AT: usize = 10;
const NAME_LEN_AT: usize = 32;
const NAME_AT: usize = 33;
/// A record with a name of one byte.
pub(super) const MIN_RECORD: usize = NAME_AT + 1;
const XA_ATTRIBUTES_LEN: usize = 14;
const PATH_NAME_AT: usize = 8;

/// How a hierarchy writes its records.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    pub standard: Standard,
    pub is_joliet: bool,
    pub conventions: Conventions,
}

#[derive(Clone, Copy)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

pub(super) struct Record {
    pub name: String,
    /// The name's bytes, where they are in a code page that the volume does not declare.
    pub legacy_name: Option<Vec<u8>>,
    pub is_self_or_parent: bool,
    pub location: u32,
    /// The blocks at `location` that come before the content.
    pub attribute_blocks: u8,
    pub size: u32,
    pub recorded: Option<Timestamp>,
    pub flags: u8,
    pub unit_blocks: u8,
    pub gap_blocks: u8,
    pub system_use: Vec<u8>,
}

/// The records in one block of a folder.
pub(super) struct Listed {
    pub records: Vec<Record>,
    /// Whether they end as they should, and not in noise.
    pub is_whole: bool,
}

impl Spelling {
    pub fn text(self, bytes: &[u8]) -> String {
        if self.is_joliet { utf16_be(bytes) } else { self.conventions.text(bytes) }
    }

    /// The name without its version number, and without the dot of an empty extension.
    fn name(self, identifier: &[u8]) -> String {
        let mut name = match identifier {
            [0] => return ".".to_owned(),
            [1] => return "..".to_owned(),
            _ => self.text(identifier),
        };
        if let Some((stem, version)) = name.rsplit_once(';')
            && version.bytes().all(|byte| byte.is_ascii_digit())
        {
            name.truncate(stem.len());
        }
        if name.ends_with('.') {
            name.pop();
        }
        name
    }
}

impl Record {
    pub fn parse(fields: &mut Fields, spelling: Spelling) -> Self {
        fields.u8("Record length", 0);
        let attribute_blocks = fields.u8("Attribute blocks", 1);
        let location = both_u32(fields, "First block", LOCATION_AT);
        fields.link(spelling.conventions.link(location));
        let size = both_u32(fields, "Size", SIZE_AT);
        // High Sierra's date has no time zone, so its flags come a byte earlier.
        let flags_at = if spelling.standard == Standard::Iso9660 { 25 } else { 24 };
        let [year, month, day, hour, minute, second] = fields.array(18);
        let recorded = Timestamp { year: 1900 + u16::from(year), month, day, hour, minute, second }.checked();
        fields.explain("Recorded", 18..flags_at, || Timestamp::in_words(recorded));
        let flags = fields.flags("Flags", flags_at, &FLAG_NAMES);
        let unit_blocks = fields.u8("Interleave unit", 26);
        let gap_blocks = fields.u8("Interleave gap", 27);
        both_u16(fields, "Volume in the set", 28);
        let identifier = NAME_AT..NAME_AT + usize::from(fields.u8("Name length", NAME_LEN_AT));
        let is_self_or_parent = matches!(fields.bytes(identifier.clone()), [0 | 1]);
        let is_legacy = |name: &&[u8]| !spelling.is_joliet && str::from_utf8(name).is_err();
        let legacy_name = Some(fields.bytes(identifier.clone())).filter(is_legacy).map(<[u8]>::to_vec);
        let name = fields.decode("Name", identifier, |identifier| spelling.name(identifier));
        let system_use = system_use(fields.bytes(0..fields.len())).to_vec();
        fields
            .explain("System use", fields.len() - system_use.len()..fields.len(), || counted(system_use.len(), "byte"));
        Self {
            name,
            legacy_name,
            is_self_or_parent,
            location,
            attribute_blocks,
            size,
            recorded,
            flags,
            unit_blocks,
            gap_blocks,
            system_use,
        }
    }

    pub fn place(&self) -> String {
        format!("{} at block {}", counted(self.size, "byte"), self.location)
    }

    fn summary(&self) -> String {
        format!("\"{}\", {}", self.name, self.place())
    }
}

pub(super) fn parse_block(fields: &mut Fields, spelling: Spelling) -> Listed {
    let mut records = Vec::new();
    let mut at = 0;
    while let len @ 1.. = usize::from(fields.byte(at)) {
        let range = at..at + len;
        if range.end > fields.len() || !is_sound(fields.bytes(range.clone())) {
            return Listed { records, is_whole: false };
        }
        let record = fields.record("Record", range, |record| Record::parse(record, spelling), Record::summary);
        fields.link(spelling.conventions.link(record.location));
        records.push(record);
        at += len;
    }
    Listed { records, is_whole: true }
}

/// Tells a record from noise: its name fits, and the two byte orders of its place or of its size agree.
fn is_sound(record: &[u8]) -> bool {
    if record.len() < MIN_RECORD {
        return false;
    }
    let name_fits = (1..=record.len() - NAME_AT).contains(&usize::from(record[NAME_LEN_AT]));
    let agrees = |at: usize| record[at..at + 4].iter().eq(record[at + 4..at + 8].iter().rev());
    // Some mastering tools leave the big-endian halves empty.
    let has_one_order = record[LOCATION_AT + 4..SIZE_AT] == [0; 4];
    name_fits && (agrees(LOCATION_AT) || agrees(SIZE_AT) || has_one_order)
}

/// The bytes after the name, less the XA attributes that may come first.
pub(super) fn system_use(record: &[u8]) -> &[u8] {
    let Some(&name_len) = record.get(NAME_LEN_AT) else { return &[] };
    let padded_name_len = usize::from(name_len | 1);
    let area = record.get(NAME_AT + padded_name_len..record[0].into()).unwrap_or_default();
    let has_xa = area.len() >= XA_ATTRIBUTES_LEN && &area[6..8] == b"XA";
    if has_xa { &area[XA_ATTRIBUTES_LEN..] } else { area }
}

/// The reader finds folders through their parents, so a path table is parsed only to be shown.
pub(super) fn parse_path_table(fields: &mut Fields, spelling: Spelling, order: ByteOrder) {
    let name_len_at = if spelling.standard == Standard::Iso9660 { 0 } else { 5 };
    let mut at = 0;
    while let name_len @ 1.. = usize::from(fields.byte(at + name_len_at)) {
        let end = at + PATH_NAME_AT + name_len.next_multiple_of(2);
        fields.record("Folder", at..end, |record| parse_path_record(record, spelling, order), String::clone);
        at = end;
    }
}

/// Gives the record in a few words.
fn parse_path_record(fields: &mut Fields, spelling: Spelling, order: ByteOrder) -> String {
    let (name_len_at, location_at) = match spelling.standard {
        Standard::Iso9660 => (0, 2),
        Standard::HighSierra => (5, 0),
    };
    let name_len = usize::from(fields.u8("Name length", name_len_at));
    let location = match order {
        ByteOrder::Little => fields.u32_le("First block", location_at),
        ByteOrder::Big => fields.u32_be("First block", location_at),
    };
    fields.link(spelling.conventions.link(location));
    match order {
        ByteOrder::Little => fields.u16_le("Parent's number", 6),
        ByteOrder::Big => fields.u16_be("Parent's number", 6),
    };
    let name = fields.decode("Name", PATH_NAME_AT..PATH_NAME_AT + name_len, |identifier| spelling.name(identifier));
    format!("\"{name}\" at block {location}")
}

/// A number that is written in both byte orders, of which the little-endian one counts.
pub(super) fn both_u32(fields: &mut Fields, name: &'static str, at: usize) -> u32 {
    let value = u32::from_le_bytes(fields.array(at));
    fields.explain(name, at..at + 8, || value);
    value
}

pub(super) fn both_u16(fields: &mut Fields, name: &'static str, at: usize) -> u16 {
    let value = u16::from_le_bytes(fields.array(at));
    fields.explain(name, at..at + 4, || value);
    value
}
