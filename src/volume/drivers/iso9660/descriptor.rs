//! Volume descriptors (ECMA-119 clause 8).

use std::ops::Range;

use super::Standard;
use super::conventions::Conventions;
use super::directory::{ByteOrder, MIN_RECORD, Record, Spelling, both_u16, both_u32};
use crate::source::Fields;
use crate::volume::Timestamp;
use crate::volume::drivers::BLOCK;
use crate::volume::drivers::names::{undeclared, unpadded};

/// High Sierra puts the descriptor's own block number first.
const HIGH_SIERRA_SHIFT: usize = 8;
const JOLIET_ESCAPES: [&[u8]; 3] = [b"%/@", b"%/C", b"%/E"];
const XA_SIGNATURE: Range<usize> = 1024..1032;
const DATE_LEN: usize = 17;

/// The fields of text after the root's record, which only ISO 9660 is known to have at these places.
const NAMES: [(&str, Range<usize>); 7] = [
    ("Volume set", 190..318),
    ("Publisher", 318..446),
    ("Data preparer", 446..574),
    ("Application", 574..702),
    ("Copyright file", 702..739),
    ("Abstract file", 739..776),
    ("Bibliographic file", 776..813),
];
const DATES: [(&str, usize); 4] = [("Created", 813), ("Modified", 830), ("Expires", 847), ("Effective", 864)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    BootRecord,
    Primary,
    Supplementary,
    Terminator,
    Other,
}

#[derive(Clone, Copy)]
pub(super) struct PathTable {
    pub location: u32,
    pub size: u32,
    pub order: ByteOrder,
}

/// What the reader needs of a descriptor. A kind that lacks a field has it empty.
pub(super) struct Descriptor {
    pub kind: Kind,
    pub spelling: Spelling,
    pub label: String,
    pub volume_size: u32,
    pub block_size: u64,
    pub path_tables: Vec<PathTable>,
    pub root: Option<Record>,
    pub is_xa: bool,
    pub boot_catalog: Option<u32>,
}

impl Descriptor {
    /// `None` for a block that is no descriptor.
    pub fn parse(fields: &mut Fields, conventions: Conventions) -> Option<Self> {
        let (standard, shift) = match (fields.bytes(1..6), fields.bytes(9..14)) {
            (b"CD001", _) => (Standard::Iso9660, 0),
            (_, b"CDROM") => (Standard::HighSierra, HIGH_SIERRA_SHIFT),
            _ => return None,
        };
        let kind = match fields.u8("Type", shift) {
            0 => Kind::BootRecord,
            1 => Kind::Primary,
            2 => Kind::Supplementary,
            255 => Kind::Terminator,
            _ => Kind::Other,
        };
        fields.decode("Standard", shift + 1..shift + 6, undeclared);
        fields.u8("Version", shift + 6);
        let is_joliet = kind == Kind::Supplementary && JOLIET_ESCAPES.contains(&fields.bytes(88..91));
        let mut descriptor = Self {
            kind,
            spelling: Spelling { standard, is_joliet, conventions },
            label: String::new(),
            volume_size: 0,
            block_size: BLOCK,
            path_tables: Vec::new(),
            root: None,
            is_xa: false,
            boot_catalog: None,
        };
        match kind {
            Kind::Primary | Kind::Supplementary => descriptor.parse_volume(fields, shift),
            Kind::BootRecord => descriptor.parse_boot_record(fields),
            Kind::Terminator | Kind::Other => {}
        }
        Some(descriptor)
    }

    pub fn name(&self) -> &'static str {
        match self.kind {
            Kind::BootRecord => "boot record",
            Kind::Primary => "primary volume descriptor",
            Kind::Supplementary if self.spelling.is_joliet => "Joliet volume descriptor",
            Kind::Supplementary => "supplementary volume descriptor",
            Kind::Terminator => "volume descriptor set terminator",
            Kind::Other => "volume descriptor",
        }
    }

    fn parse_volume(&mut self, fields: &mut Fields, shift: usize) {
        let spelling = self.spelling;
        let text = |bytes: &[u8]| unpadded(spelling.text(bytes));
        fields.decode("System", shift + 8..shift + 40, text);
        self.label = fields.decode("Volume", shift + 40..shift + 72, text);
        self.volume_size = both_u32(fields, "Size in blocks", shift + 80);
        if spelling.is_joliet {
            fields.decode("Escape sequence", 88..91, undeclared);
        }
        both_u16(fields, "Volumes in the set", shift + 120);
        both_u16(fields, "Number in the set", shift + 124);
        if let small @ (512 | 1024) = both_u16(fields, "Block size", shift + 128) {
            self.block_size = small.into();
        }
        self.parse_path_tables(fields, shift);
        let root_at = if spelling.standard == Standard::Iso9660 { 156 } else { 180 };
        let root = root_at..root_at + MIN_RECORD;
        let root = fields.record("Root folder", root, |root| Record::parse(root, spelling), Record::place);
        fields.link(spelling.conventions.link(root.location));
        // The descriptor of an Xbox disc is there only for burning programs, and has no root.
        self.root = Some(root).filter(|root| root.location > 0 || root.size > 0);
        if spelling.standard == Standard::Iso9660 {
            parse_credits(fields, spelling);
        }
        self.is_xa = fields.bytes(XA_SIGNATURE) == b"CD-XA001";
        if self.is_xa {
            fields.decode("XA signature", XA_SIGNATURE, undeclared);
        }
    }

    /// The tables in one byte order come first, then as many in the other.
    fn parse_path_tables(&mut self, fields: &mut Fields, shift: usize) {
        let size = both_u32(fields, "Path table size", shift + 132);
        let copies = if self.spelling.standard == Standard::Iso9660 { 2 } else { 4 };
        for slot in 0..2 * copies {
            let at = shift + 140 + 4 * slot;
            if fields.array(at) == [0; 4] {
                continue;
            }
            let order = if slot < copies { ByteOrder::Little } else { ByteOrder::Big };
            let location = match order {
                ByteOrder::Little => fields.u32_le("Type L path table", at),
                ByteOrder::Big => fields.u32_be("Type M path table", at),
            };
            fields.link(self.spelling.conventions.link(location));
            self.path_tables.push(PathTable { location, size, order });
        }
    }

    fn parse_boot_record(&mut self, fields: &mut Fields) {
        let system = fields.decode("Boot system", 7..39, |bytes| unpadded(undeclared(bytes)));
        if system == "EL TORITO SPECIFICATION" {
            let catalog = fields.u32_le("Boot catalog", 71);
            fields.link(self.spelling.conventions.link(catalog));
            self.boot_catalog = Some(catalog);
        }
    }
}

fn parse_credits(fields: &mut Fields, spelling: Spelling) {
    for (name, range) in NAMES {
        let bytes = fields.bytes(range.clone());
        fields.explain(name, range, || unpadded(spelling.text(bytes)));
    }
    for (name, at) in DATES {
        let digits = fields.bytes(at..at + DATE_LEN);
        fields.explain(name, at..at + DATE_LEN, || Timestamp::in_words(spelled_date(digits)));
    }
    fields.u8("File structure version", 881);
}

/// A date as decimal digits, from the year down to hundredths of a second.
fn spelled_date(digits: &[u8]) -> Option<Timestamp> {
    let number = |at: usize| str::from_utf8(digits.get(at..at + 2)?).ok()?.parse::<u8>().ok();
    let year = u16::from(number(0)?) * 100 + u16::from(number(2)?);
    Timestamp { year, month: number(4)?, day: number(6)?, hour: number(8)?, minute: number(10)?, second: number(12)? }
        .checked()
}
