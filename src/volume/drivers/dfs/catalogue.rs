//! A catalogue of Acorn's DFS: a sector of names, and a sector of the details that go with them.

use crate::present::Charset;
use crate::present::text::counted;
use crate::source::Fields;
use crate::volume::drivers::blocks::Blocks;
use crate::volume::drivers::names::{is_printable, unpadded};

pub(super) const SECTOR_SIZE: usize = 256;
/// Of the heading too, which comes first in both sectors.
const RECORD_LEN: usize = 8;
const NAME_LEN: usize = 7;
const FIRST_DATA_SECTOR: u32 = 2;
/// The top bit of a directory's letter.
const LOCKED: u8 = 0x80;
/// Bits of the options that no DFS sets.
const UNUSED_OPTIONS: u8 = 0xC8;
const BOOT_ACTIONS: [&str; 4] = ["nothing", "*LOAD !BOOT", "*RUN !BOOT", "*EXEC !BOOT"];

pub(super) struct Names {
    pub title_start: String,
    pub names: Vec<Name>,
}

pub(super) struct Name {
    /// Such as `$.ELITE`.
    pub text: String,
    pub is_plain: bool,
}

pub(super) struct Details {
    pub title_end: String,
    pub sector_count: u32,
    pub has_valid_heading: bool,
    pub places: Vec<Place>,
}

pub(super) struct Place {
    pub first_sector: u32,
    pub size: u32,
    pub load: u32,
    pub run: u32,
}

impl Names {
    /// The other sector tells how many there are.
    pub fn parse(fields: &mut Fields, count: usize) -> Self {
        let title_start = fields.decode("Title", 0..RECORD_LEN, text);
        let mut names = Vec::new();
        for at in (1..=count).map(|index| index * RECORD_LEN) {
            names.push(fields.record("File", at..at + RECORD_LEN, Name::parse, |name| name.text.clone()));
        }
        Self { title_start, names }
    }
}

impl Name {
    fn parse(fields: &mut Fields) -> Self {
        let name = unpadded(fields.decode("Name", 0..NAME_LEN, text));
        let directory = text(fields.bytes(NAME_LEN..RECORD_LEN));
        let lock = if fields.byte(NAME_LEN) & LOCKED == 0 { "" } else { ", locked" };
        fields.explain("Directory", NAME_LEN..RECORD_LEN, || format!("{directory}{lock}"));
        let text = format!("{directory}.{name}");
        Self { is_plain: !name.is_empty() && is_printable(text.bytes()), text }
    }
}

impl Details {
    pub fn parse(fields: &mut Fields, sectors: &Blocks) -> Self {
        let title_end = fields.decode("Title, continued", 0..4, text);
        let [cycle, last_record, options, count_low] = fields.array(4);
        let last_record = usize::from(last_record);
        let sector_count = u32::from(options & 0x07) << 8 | u32::from(count_low);
        fields.explain("Times written", 4..5, || format!("{cycle:X}"));
        fields.explain("Files", 5..6, || last_record / RECORD_LEN);
        fields.explain("At boot", 6..7, || BOOT_ACTIONS[usize::from(options >> 4 & 0x03)]);
        fields.explain("Sectors", 7..8, || sector_count);
        let mut places = Vec::new();
        for at in (RECORD_LEN..=last_record).step_by(RECORD_LEN) {
            places.push(fields.record("File", at..at + RECORD_LEN, |own| Place::parse(own, sectors), Place::in_words));
        }
        let has_valid_heading = last_record.is_multiple_of(RECORD_LEN) && options & UNUSED_OPTIONS == 0;
        Self { title_end, sector_count, has_valid_heading, places }
    }
}

impl Place {
    fn parse(fields: &mut Fields, sectors: &Blocks) -> Self {
        let high_bits = fields.byte(6);
        let high = |shift: u8| u32::from(high_bits >> shift & 0x03);
        let word = |at| u32::from(u16::from_le_bytes(fields.array(at)));
        let load = high(2) << 16 | word(0);
        let run = high(6) << 16 | word(2);
        let size = high(4) << 16 | word(4);
        let first_sector = high(0) << 8 | u32::from(fields.byte(7));
        fields.explain("Load address", 0..2, || format!("0x{load:05X}"));
        fields.explain("Run address", 2..4, || format!("0x{run:05X}"));
        fields.explain("Size", 4..6, || size);
        fields.flags("High bits of the other fields", 6, &[]);
        fields.explain("First sector", 7..8, || first_sector);
        fields.link(sectors.link(first_sector));
        Self { first_sector, size, load, run }
    }

    pub fn end_sector(&self) -> u32 {
        self.first_sector + self.size.div_ceil(SECTOR_SIZE as u32)
    }

    pub fn lies_within(&self, sector_count: u32) -> bool {
        self.first_sector >= FIRST_DATA_SECTOR && self.end_sector() <= sector_count
    }

    fn in_words(&self) -> String {
        format!("{} from sector {}", counted(self.size, "byte"), self.first_sector)
    }
}

fn text(bytes: &[u8]) -> String {
    Charset::HighBitAscii.decode(bytes)
}
