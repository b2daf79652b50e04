//! TR-DOS, of the Beta Disk interface for the ZX Spectrum and its clones.

#[cfg(any(test, fuzzing))]
pub(super) mod specimen;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::blocks::{Blocks, Grid, sectors_from};
use super::filling::{Group, add_groups, bare_folder};
use super::names::{dotted, is_printable, unpadded};
use crate::present::Charset;
use crate::present::text::counted;
use crate::source::Fields;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Chs, Device, Entry, Machine, Volume};

pub(super) const ID: &str = "trdos";

const SECTOR_SIZE: usize = 256;
const TRACK_SECTORS: u8 = 16;
/// A track's number is one byte, and counts both sides.
const MAX_CYLINDERS: u8 = 128;
const CATALOGUE: Range<u32> = 0..8;
const INFORMATION: u32 = 8;
const FIRST_DATA_SECTOR: u32 = TRACK_SECTORS as u32;
const SIGNATURE: u8 = 0x10;
const RECORD_LEN: usize = 16;
const END_OF_CATALOGUE: u8 = 0;
const DELETED: u8 = 1;
const BASIC: u8 = b'B';
const CODE: u8 = b'C';

struct DiskType {
    code: u8,
    heads: u8,
    words: &'static str,
}

const DISK_TYPES: [DiskType; 4] = [
    DiskType { code: 0x16, heads: 2, words: "80 tracks on 2 sides" },
    DiskType { code: 0x17, heads: 2, words: "40 tracks on 2 sides" },
    DiskType { code: 0x18, heads: 1, words: "80 tracks on 1 side" },
    DiskType { code: 0x19, heads: 1, words: "40 tracks on 1 side" },
];

pub(super) fn read(reader: &mut Reader, _: &Range<u64>) -> Vec<Tree> {
    Vec::from_iter(read_tree(reader))
}

fn read_tree(reader: &mut Reader) -> Option<Tree> {
    let device = reader.device;
    // Disks with longer sectors elsewhere keep at least the catalogue as TR-DOS needs it.
    if u32::from(sectors_from(device, Chs { cylinder: 0, head: 0, number: 1 }, SECTOR_SIZE)) <= INFORMATION {
        return None;
    }
    let front = sectors_of(device, 1);
    let information = front.read(reader, INFORMATION).map(|data| Information::parse(&mut Fields::new(&data), &front));
    let is_declared = information.as_ref().is_some_and(|found| found.has_signature && found.heads.is_some());
    let may_be_signed = information.as_ref().is_none_or(|found| found.has_signature);
    if !(is_declared || (may_be_signed && starts_like_a_catalogue(reader, &front))) {
        return None;
    }
    let Information { heads, label, .. } = information.unwrap_or_default();
    let has_back = device.bytes_of(Chs { cylinder: 0, head: 1, number: 1 }).is_some();
    let sectors = sectors_of(device, heads.unwrap_or(1 + u8::from(has_back)));
    let mut tree = Tree::new("TR-DOS".to_owned(), label, bare_folder(String::new()));
    tree.machine = Some(Machine::Spectrum);
    claim_structures(&mut tree, &sectors);
    let files = read_files(reader, &mut tree, &sectors);
    add_groups(reader, &mut tree, vec![Group { folder: None, files }]);
    Some(tree)
}

fn sectors_of(device: &dyn Device, heads: u8) -> Blocks {
    let grid = Grid { cylinders: MAX_CYLINDERS, heads: 0..heads, numbers: 1..TRACK_SECTORS + 1 };
    Blocks::new(device, SECTOR_SIZE, grid.addresses())
}

/// The first file follows the catalogue's track.
fn starts_like_a_catalogue(reader: &mut Reader, sectors: &Blocks) -> bool {
    let Some(data) = sectors.read(reader, CATALOGUE.start) else { return false };
    let first = Record::parse(&mut Fields::new(&data), sectors);
    first.sectors.as_ref().is_some_and(|own| own.start == FIRST_DATA_SECTOR) && is_printable(first.name.bytes())
}

fn claim_structures(tree: &mut Tree, sectors: &Blocks) {
    let table = sectors.clone();
    let parser = Parser::new(move |fields| parse_records(fields, &table)).in_units_of(RECORD_LEN as u64);
    tree.claim("catalogue", &sectors.extents(CATALOGUE), Some(parser));
    let table = sectors.clone();
    let parser = Parser::new(move |fields| Information::parse(fields, &table));
    tree.claim_descriptor("disk information", &sectors.extents([INFORMATION]), Some(parser));
}

fn read_files(reader: &mut Reader, tree: &mut Tree, sectors: &Blocks) -> Vec<Entry> {
    let mut files = Vec::new();
    for sector in CATALOGUE {
        let Some(data) = sectors.read(reader, sector) else {
            tree.warn_unreadable(Volume::ROOT);
            continue;
        };
        let records = parse_records(&mut Fields::new(&data), sectors);
        let is_last = records.len() < SECTOR_SIZE / RECORD_LEN;
        files.extend(records.into_iter().filter(|record| !record.is_deleted).map(|record| record.into_file(sectors)));
        if is_last {
            break;
        }
    }
    files
}

/// The end of the ninth sector.
#[derive(Default)]
struct Information {
    heads: Option<u8>,
    has_signature: bool,
    label: String,
}

impl Information {
    fn parse(fields: &mut Fields, sectors: &Blocks) -> Self {
        let first_free = parse_address(fields, "First free sector", 0xE1, sectors);
        let disk_type = DISK_TYPES.iter().find(|known| known.code == fields.byte(0xE3));
        fields.explain("Disk type", 0xE3..0xE4, || disk_type.map_or("unknown", |known| known.words));
        fields.u8("Files", 0xE4);
        fields.u16_le("Free sectors", 0xE5);
        let has_signature = fields.u8("Signature", 0xE7) == SIGNATURE && first_free.is_some();
        fields.u8("Deleted files", 0xF4);
        let label = fields.decode("Label", 0xF5..0xFD, |bytes| unpadded(Charset::Ascii.decode(bytes)));
        Self { heads: disk_type.map(|known| known.heads), has_signature, label }
    }
}

struct Record {
    /// With the letter of the type, since files that differ only in that are common.
    name: String,
    is_deleted: bool,
    /// `None` if no track has such a sector.
    sectors: Option<Range<u32>>,
    size: u64,
    letter: String,
    load_address: Option<u16>,
}

/// The records before the one that ends the catalogue.
fn parse_records(fields: &mut Fields, sectors: &Blocks) -> Vec<Record> {
    let mut records = Vec::new();
    for at in (0..fields.len()).step_by(RECORD_LEN) {
        if fields.byte(at) == END_OF_CATALOGUE {
            break;
        }
        let parse = |fields: &mut Fields| Record::parse(fields, sectors);
        records.push(fields.record("Record", at..at + RECORD_LEN, parse, Record::in_words));
    }
    records
}

impl Record {
    const NAME_LEN: usize = 8;

    fn parse(fields: &mut Fields, sectors: &Blocks) -> Self {
        let stem = fields.decode("Name", 0..Self::NAME_LEN, |bytes| Charset::Ascii.decode(bytes));
        let letter = fields.decode("Type", 8..9, |bytes| Charset::Ascii.decode(bytes));
        let file_type = fields.byte(8);
        let meaning = match file_type {
            BASIC => "Length with the variables",
            CODE => "Load address",
            _ => "Parameter",
        };
        let parameter = fields.u16_le(meaning, 9);
        let length = u64::from(fields.u16_le("Length", 11));
        let count = u32::from(fields.u8("Sectors", 13));
        let first = parse_address(fields, "First sector", 14, sectors);
        // A program's line to start at follows its length, and loaders keep more sectors than their length says.
        let is_exact = file_type != BASIC && length.div_ceil(SECTOR_SIZE as u64) == u64::from(count);
        Self {
            name: dotted(stem, letter.clone()),
            letter,
            load_address: (file_type == CODE).then_some(parameter),
            is_deleted: fields.byte(0) == DELETED,
            sectors: first.map(|first| first..first + count),
            size: if is_exact { length } else { u64::from(count) * SECTOR_SIZE as u64 },
        }
    }

    fn into_file(self, sectors: &Blocks) -> Entry {
        let is_broken = self.size > 0 && self.sectors.is_none();
        let mut file = sectors.file(self.name, self.size, sectors.extents(self.sectors.unwrap_or_default()));
        file.is_broken |= is_broken;
        file.set_type(self.letter, self.load_address.map(|address| address.to_string()));
        file
    }

    fn in_words(&self) -> String {
        let state = if self.is_deleted { "deleted: " } else { "" };
        format!("{state}{}, {}", self.name, counted(self.size, "byte"))
    }
}

/// A sector from 0, and then its track.
fn parse_address(fields: &mut Fields, name: &'static str, at: usize, sectors: &Blocks) -> Option<u32> {
    let [sector, track] = fields.array(at);
    let number = (sector < TRACK_SECTORS).then(|| u32::from(track) * u32::from(TRACK_SECTORS) + u32::from(sector));
    fields.explain(name, at..at + 2, || format!("track {track}, sector {sector}"));
    fields.link(number.and_then(|number| sectors.link(number)));
    number
}
