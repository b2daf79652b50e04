//! The records of a FAT folder, with long names.

use crate::present::Charset;
use crate::present::text::counted;
use crate::source::Fields;
use crate::volume::drivers::names::{dotted, unpadded};
use crate::volume::{EntryKind, Timestamp};

use super::layout::Layout;

pub(super) const RECORD_LEN: usize = 32;
const END_OF_FOLDER: u8 = 0;
const DELETED: u8 = 0xE5;
/// Stands for a first character that would read as [`DELETED`].
const ESCAPED_E5: u8 = 0x05;
const LABEL: u8 = 0x08;
const FOLDER: u8 = 0x10;
const ATTRIBUTES: [(u8, &str); 6] =
    [(0x01, "read-only"), (0x02, "hidden"), (0x04, "system"), (LABEL, "label"), (FOLDER, "folder"), (0x20, "archive")];
/// The attributes of a record that holds a part of a long name.
const LONG_NAME: u8 = 0x0F;
const LAST_PART: u8 = 0x40;
/// Where Windows notes that a short name's stem or extension is in lower case.
const LOWER_STEM: u8 = 0x08;
const LOWER_EXTENSION: u8 = 0x10;

pub(super) enum Record {
    End,
    /// Deleted, or a folder's record of itself or its parent.
    Unused,
    /// One byte over and over, as formatting leaves a sector in which no folder was ever written.
    Filler,
    Label(String),
    NamePart(NamePart),
    Entry(Short),
}

/// The record of a file or folder under its short name.
pub(super) struct Short {
    pub name: String,
    /// By which the parts of a long name show that they are still this record's.
    name_checksum: u8,
    pub kind: EntryKind,
    pub modified: Option<Timestamp>,
    pub first_cluster: u16,
    pub size: u32,
}

pub(super) struct NamePart {
    /// From 1, with [`LAST_PART`] on the highest, which is stored first.
    sequence: u8,
    name_checksum: u8,
    units: Vec<u16>,
}

/// The records up to the one that ends the folder.
pub(super) fn parse_records(fields: &mut Fields, layout: &Layout) -> Vec<Record> {
    let mut records = Vec::new();
    for at in (0..fields.len()).step_by(RECORD_LEN) {
        if fields.byte(at) == END_OF_FOLDER {
            records.push(Record::End);
            break;
        }
        let first = fields.byte(at);
        if fields.array(at) == [first; RECORD_LEN] {
            records.push(if first == DELETED { Record::Unused } else { Record::Filler });
            continue;
        }
        let parse = |fields: &mut Fields| parse_record(fields, layout);
        let (record, _) = fields.record("Record", at..at + RECORD_LEN, parse, |(_, words)| words.clone());
        records.push(record);
    }
    records
}

/// The record, and a few words on it.
fn parse_record(fields: &mut Fields, layout: &Layout) -> (Record, String) {
    let is_deleted = fields.byte(0) == DELETED;
    let attributes = fields.flags("Attributes", 11, &ATTRIBUTES);
    let (record, words) = if attributes == LONG_NAME {
        let part = NamePart::parse(fields);
        let words = format!("part of a long name: {}", String::from_utf16_lossy(&part.units));
        (Record::NamePart(part), words)
    } else if attributes & LABEL != 0 {
        let label = fields.decode("Label", 0..11, |bytes| unpadded(layout.charset.decode(bytes)));
        (Record::Label(label.clone()), format!("label {label}"))
    } else {
        let short = Short::parse(fields, attributes, layout);
        let words = format!("{}, {} from cluster {}", short.name, counted(short.size, "byte"), short.first_cluster);
        let is_dot = matches!(short.name.as_str(), "." | "..");
        (if is_dot { Record::Unused } else { Record::Entry(short) }, words)
    };
    if is_deleted { (Record::Unused, format!("deleted: {words}")) } else { (record, words) }
}

impl Short {
    fn parse(fields: &mut Fields, attributes: u8, layout: &Layout) -> Self {
        let stored: [u8; 11] = fields.array(0);
        let case = fields.byte(12);
        let name = fields.decode("Name", 0..11, |_| short_name(stored, case, layout.charset));
        let modified = timestamp(u16::from_le_bytes(fields.array(24)), u16::from_le_bytes(fields.array(22)));
        fields.explain("Modified", 22..26, || Timestamp::in_words(modified));
        let first_cluster = fields.u16_le("First cluster", 26);
        fields.link(layout.link(first_cluster));
        Self {
            name,
            name_checksum: stored.iter().fold(0, |sum: u8, &byte| sum.rotate_right(1).wrapping_add(byte)),
            kind: if attributes & FOLDER == 0 { EntryKind::File } else { EntryKind::Folder },
            modified,
            first_cluster,
            size: fields.u32_le("Size", 28),
        }
    }
}

impl NamePart {
    fn parse(fields: &mut Fields) -> Self {
        let sequence = fields.u8("Sequence number", 0);
        let name_checksum = fields.u8("Checksum of the short name", 13);
        let places = [1..11, 14..26, 28..32].into_iter().flat_map(|range| range.step_by(2));
        let units =
            places.map(|at| u16::from_le_bytes(fields.array(at))).take_while(|unit| !matches!(unit, 0 | 0xFFFF));
        Self { sequence, name_checksum, units: units.collect() }
    }
}

/// The parts of a long name that have come so far, the last part first.
#[derive(Default)]
pub(super) struct LongName(Vec<NamePart>);

impl LongName {
    pub fn add(&mut self, part: NamePart) {
        if part.sequence & LAST_PART != 0 {
            self.0.clear();
        }
        self.0.push(part);
    }

    /// `None` if a part is lost, or if a system that knows no long names has since reused the record.
    pub fn belonging_to(self, short: &Short) -> Option<String> {
        let mut units = Vec::new();
        for (number, part) in (1..).zip(self.0.iter().rev()) {
            let last_mark = if number == self.0.len() { usize::from(LAST_PART) } else { 0 };
            if usize::from(part.sequence) != number | last_mark || part.name_checksum != short.name_checksum {
                return None;
            }
            units.extend(&part.units);
        }
        (!units.is_empty()).then(|| String::from_utf16_lossy(&units))
    }
}

fn short_name(mut stored: [u8; 11], case: u8, charset: Charset) -> String {
    stored[0] = match stored[0] {
        ESCAPED_E5 => DELETED,
        DELETED => b'?',
        other => other,
    };
    let cased = |text: String, lower: u8| if case & lower == 0 { text } else { text.to_lowercase() };
    let (stem, extension) = stored.split_at(8);
    dotted(cased(charset.decode(stem), LOWER_STEM), cased(charset.decode(extension), LOWER_EXTENSION))
}

fn timestamp(date: u16, time: u16) -> Option<Timestamp> {
    let bits = |word: u16, shift: u16, width: u16| (word >> shift & ((1 << width) - 1)) as u8;
    Timestamp {
        year: 1980 + (date >> 9),
        month: bits(date, 5, 4),
        day: bits(date, 0, 5),
        hour: bits(time, 11, 5),
        minute: bits(time, 5, 6),
        second: 2 * bits(time, 0, 5),
    }
    .checked()
}
