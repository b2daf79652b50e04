//! FAT12 (ECMA-107) as DOS, Windows, the Atari ST and MSX write it on floppies, with long names.

use std::collections::HashSet;
use std::ops::Range;

use super::names::unpadded;
use crate::present::text::{counted, hex};
use crate::source::Fields;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;
use crate::volume::{Chs, Device, Entry, EntryId, EntryKind, Timestamp};

pub(super) const ID: &str = "fat12";

const FIRST_CLUSTER: u16 = 2;
/// A volume with more is FAT16.
const MAX_CLUSTERS: u64 = 4084;
/// Enough for a table of that many, in the smallest sectors.
const MAX_FAT_SECTORS: u64 = 64;
const FREE: u16 = 0;
const BAD: u16 = 0xFF7;
/// This value and those above it end a chain.
const END: u16 = 0xFF8;

const RECORD_LEN: usize = 32;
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
const EXTENDED_BOOT_SIGNATURE: u8 = 0x29;
/// The upper half of code page 437. The Atari ST has the same letters.
const CODE_PAGE: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                         └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}";

/// The layout of a volume, in sectors unless the name says otherwise.
#[derive(Clone, Copy)]
struct Parameters {
    sector_bytes: u64,
    cluster: u64,
    reserved: u64,
    fat_copies: u64,
    root_records: u64,
    total: u64,
    fat: u64,
    track: u64,
    heads: u64,
}

/// What the first byte of the FAT means on a disk whose boot sector has no parameters, as under DOS 1 and MSX-DOS.
const BY_MEDIA_BYTE: [(u8, Parameters); 10] = [
    (0xFE, Parameters::standard([40, 1, 8], 1, 64, 1)),
    (0xFF, Parameters::standard([40, 2, 8], 2, 112, 1)),
    (0xFC, Parameters::standard([40, 1, 9], 1, 64, 2)),
    (0xFD, Parameters::standard([40, 2, 9], 2, 112, 2)),
    (0xFA, Parameters::standard([80, 1, 8], 2, 112, 1)),
    (0xFB, Parameters::standard([80, 2, 8], 2, 112, 2)),
    (0xF8, Parameters::standard([80, 1, 9], 2, 112, 2)),
    (0xF9, Parameters::standard([80, 2, 9], 2, 112, 3)),
    (0xF9, Parameters::standard([80, 2, 15], 1, 224, 7)),
    (0xF0, Parameters::standard([80, 2, 18], 1, 224, 9)),
];

impl Parameters {
    const fn standard([cylinders, heads, track]: [u64; 3], cluster: u64, root_records: u64, fat: u64) -> Self {
        let total = cylinders * heads * track;
        Self { sector_bytes: 512, cluster, reserved: 1, fat_copies: 2, root_records, total, fat, track, heads }
    }

    /// From a boot sector. `None` if it has none that could be true.
    fn parse(fields: &mut Fields) -> Option<Self> {
        fields.decode("Made by", 3..11, text);
        let sector_bytes = fields.u16_le("Bytes a sector", 11).into();
        let cluster = fields.u8("Sectors a cluster", 13).into();
        let reserved = fields.u16_le("Reserved sectors", 14).into();
        let fat_copies = fields.u8("Copies of the FAT", 16).into();
        let root_records = fields.u16_le("Records in the root", 17).into();
        let total = fields.u16_le("Sectors", 19).into();
        fields.decode("Media byte", 21..22, in_hex);
        let fat = fields.u16_le("Sectors a FAT", 22).into();
        let track = fields.u16_le("Sectors a track", 24).into();
        let heads = fields.u16_le("Sides", 26).into();
        if fields.byte(38) == EXTENDED_BOOT_SIGNATURE {
            let serial = u32::from_le_bytes(fields.array(39));
            fields.explain("Serial number", 39..43, || format!("{:04X}-{:04X}", serial >> 16, serial & 0xFFFF));
            fields.decode("Label", 43..54, text);
            fields.decode("File system", 54..62, text);
        }
        let parameters = Self { sector_bytes, cluster, reserved, fat_copies, root_records, total, fat, track, heads };
        parameters.is_possible().then_some(parameters)
    }

    fn is_possible(&self) -> bool {
        let has_units = matches!(self.sector_bytes, 128 | 256 | 512 | 1024) && self.cluster.is_power_of_two();
        let has_geometry = (1..=255).contains(&self.track) && matches!(self.heads, 1 | 2);
        let has_tables = matches!(self.fat_copies, 1 | 2) && (1..=MAX_FAT_SECTORS).contains(&self.fat);
        let has_parts = self.reserved > 0 && self.root_records > 0;
        has_units && has_geometry && has_tables && has_parts && (1..=MAX_CLUSTERS).contains(&self.clusters())
    }

    fn fat_sectors(&self, copy: u64) -> Range<u64> {
        self.reserved + copy * self.fat..self.reserved + (copy + 1) * self.fat
    }

    fn root_sectors(&self) -> Range<u64> {
        let first = self.fat_sectors(self.fat_copies).start;
        first..first + (self.root_records * RECORD_LEN as u64).div_ceil(self.sector_bytes)
    }

    fn cluster_sectors(&self, cluster: u16) -> Range<u64> {
        let first = self.root_sectors().end + u64::from(cluster - FIRST_CLUSTER) * self.cluster;
        first..first + self.cluster
    }

    fn clusters(&self) -> u64 {
        self.total.saturating_sub(self.root_sectors().end) / self.cluster
    }

    fn cluster_numbers(&self) -> Range<u16> {
        FIRST_CLUSTER..FIRST_CLUSTER + self.clusters() as u16
    }

    /// The disk may have more sectors on a track, or more sides, than its volume uses.
    fn locate(&self, device: &dyn Device, sector: u64) -> Option<u64> {
        let track = sector / self.track;
        let cylinder = (track / self.heads).try_into().ok()?;
        let address = Chs { cylinder, head: (track % self.heads) as u8, number: (sector % self.track + 1) as u8 };
        device.bytes_of(address).filter(|bytes| bytes.end - bytes.start == self.sector_bytes).map(|bytes| bytes.start)
    }

    /// A sector that the disk does not have is put past its end, where nothing can be read.
    fn extents(&self, device: &dyn Device, sectors: impl Iterator<Item = u64>) -> Vec<Extent> {
        let mut extents: Vec<Extent> = Vec::new();
        for sector in sectors {
            let start = self.locate(device, sector).unwrap_or(device.len() + 1 + sector * self.sector_bytes);
            match extents.last_mut() {
                Some(last) if last.bytes().is_some_and(|bytes| bytes.end == start) => last.len += self.sector_bytes,
                _ => extents.push(Extent::new(start, self.sector_bytes)),
            }
        }
        extents
    }

    /// `None` if the sector is missing or damaged.
    fn read_sector(&self, reader: &mut Reader, sector: u64) -> Option<Vec<u8>> {
        let mut bytes = vec![0; self.sector_bytes as usize];
        let start = self.locate(reader.device, sector)?;
        reader.read(start, &mut bytes).is_usable().then_some(bytes)
    }
}

pub(super) fn read(reader: &mut Reader, _: &Range<u64>) -> Vec<Tree> {
    let declared = declared_parameters(reader);
    let Some(parameters) = declared.or_else(|| implied_parameters(reader)) else { return Vec::new() };
    let device = reader.device;
    let mut root = Entry::new(String::new(), EntryKind::Folder, parameters.root_records * RECORD_LEN as u64);
    root.extents = parameters.extents(device, parameters.root_sectors());
    let mut tree = Tree::new("FAT12".to_owned(), String::new(), root);
    tree.folder_parser = Some(Parser::new(parse_records).in_units_of(RECORD_LEN as u64));
    let boot_parser = declared.map(|_| Parser::new(Parameters::parse));
    tree.claim("boot sector", &parameters.extents(device, 0..1), boot_parser);
    tree.claim("reserved area", &parameters.extents(device, 1..parameters.reserved), None);
    for (copy, name) in (0..parameters.fat_copies).zip(["FAT", "second FAT"]) {
        let parser = Parser::new(move |fields| explain_table(fields, parameters.cluster_numbers()));
        tree.claim(name, &parameters.extents(device, parameters.fat_sectors(copy)), Some(parser));
    }
    let mut fat = Fat { table: read_table(reader, &parameters), parameters, reached: HashSet::new() };
    while let Some(folder) = tree.next_folder(reader) {
        fat.read_folder(reader, &mut tree, folder);
    }
    // A disk with a loader of its own may keep a boot sector's parameters and use the rest as it likes.
    let has_only_noise = tree.entries.len() == 1 && !tree.warnings.is_empty();
    if has_only_noise && fat.next(1).is_some_and(|signature| signature < END) {
        return Vec::new();
    }
    fat.claim_unlisted_clusters(device, &mut tree);
    vec![tree]
}

fn declared_parameters(reader: &mut Reader) -> Option<Parameters> {
    let place = reader.device.bytes_of(Chs { cylinder: 0, head: 0, number: 1 })?;
    let mut boot = vec![0; (place.end - place.start) as usize];
    if !reader.read(place.start, &mut boot).is_usable() {
        return None;
    }
    Parameters::parse(&mut Fields::new(&boot)).filter(|parameters| parameters.sector_bytes == boot.len() as u64)
}

/// The standard format whose media byte starts both copies of the FAT.
fn implied_parameters(reader: &mut Reader) -> Option<Parameters> {
    for (media, parameters) in BY_MEDIA_BYTE {
        let starts = [0, 1].map(|copy| parameters.read_sector(reader, parameters.fat_sectors(copy).start));
        if starts.iter().all(|start| start.as_ref().is_some_and(|fat| fat.starts_with(&[media, 0xFF, 0xFF]))) {
            return Some(parameters);
        }
    }
    None
}

/// Each sector comes from the first copy in which it is sound. A byte that is in no sound sector is `None`.
fn read_table(reader: &mut Reader, parameters: &Parameters) -> Vec<Option<u8>> {
    let mut table = Vec::new();
    for at in 0..parameters.fat {
        let mut copies = (0..parameters.fat_copies).map(|copy| parameters.fat_sectors(copy).start + at);
        match copies.find_map(|sector| parameters.read_sector(reader, sector)) {
            Some(bytes) => table.extend(bytes.into_iter().map(Some)),
            None => table.resize(table.len() + parameters.sector_bytes as usize, None),
        }
    }
    table
}

/// Where the twelve bits of a cluster's entry start.
fn entry_at(cluster: u16) -> usize {
    usize::from(cluster) * 3 / 2
}

fn entry_in(bytes: [u8; 2], cluster: u16) -> u16 {
    let word = u16::from_le_bytes(bytes);
    if cluster.is_multiple_of(2) { word & 0xFFF } else { word >> 4 }
}

fn explain_table(fields: &mut Fields, clusters: Range<u16>) {
    fields.decode("Media byte", 0..1, in_hex);
    for cluster in clusters {
        let at = entry_at(cluster);
        let meaning = match entry_in(fields.array(at), cluster) {
            FREE => continue,
            BAD => "is marked bad".to_owned(),
            END.. => "ends its chain".to_owned(),
            next => format!("goes on in {next}"),
        };
        fields.explain("Cluster", at..at + 2, || format!("{cluster} {meaning}"));
    }
}

struct Fat {
    parameters: Parameters,
    table: Vec<Option<u8>>,
    /// The clusters of the entries that have been listed.
    reached: HashSet<u16>,
}

/// The clusters of a file or folder, as far as they can be followed.
struct Chain {
    clusters: Vec<u16>,
    /// The last of them is marked as the end.
    has_end: bool,
}

impl Fat {
    /// `None` where the table is damaged or too short.
    fn next(&self, cluster: u16) -> Option<u16> {
        let [low, high] = *self.table.get(entry_at(cluster)..)?.first_chunk()?;
        Some(entry_in([low?, high?], cluster))
    }

    fn follow(&self, reader: &mut Reader, first: u16, most: u64) -> Chain {
        let mut clusters = Vec::new();
        let mut seen = HashSet::new();
        let mut next = Some(first);
        while let Some(cluster) = next.filter(|cluster| self.parameters.cluster_numbers().contains(cluster)) {
            if clusters.len() as u64 == most || !seen.insert(cluster) || reader.step().is_none() {
                break;
            }
            clusters.push(cluster);
            next = self.next(cluster);
        }
        Chain { has_end: !clusters.is_empty() && next.is_some_and(|next| next >= END), clusters }
    }

    /// A sector that cannot be trusted loses its own records, and no others.
    fn read_folder(&mut self, reader: &mut Reader, tree: &mut Tree, folder: EntryId) {
        let mut sector = vec![0; self.parameters.sector_bytes as usize];
        let step = sector.len();
        let starts: Vec<_> = tree.entry(folder).ranges().flat_map(|bytes| bytes.step_by(step)).collect();
        let mut long_name = LongName::default();
        for start in starts {
            if !reader.read(start, &mut sector).is_usable() {
                tree.warn_unreadable(folder);
                continue;
            }
            for record in parse_records(&mut Fields::new(&sector)) {
                match record {
                    Record::End => return,
                    Record::Unused => long_name = LongName::default(),
                    Record::Filler => tree.warn_unreadable(folder),
                    Record::NamePart(part) => long_name.add(part),
                    Record::Label(label) if tree.label.is_empty() => tree.label = label,
                    Record::Label(_) => {}
                    Record::Entry(short) => {
                        let name = std::mem::take(&mut long_name).belonging_to(&short);
                        self.add(reader, tree, folder, short, name);
                    }
                }
            }
        }
    }

    fn add(&mut self, reader: &mut Reader, tree: &mut Tree, folder: EntryId, short: Short, long: Option<String>) {
        let parameters = self.parameters;
        let cluster_bytes = parameters.cluster * parameters.sector_bytes;
        let needed = u64::from(short.size).div_ceil(cluster_bytes);
        let is_empty = short.kind == EntryKind::File && short.size == 0;
        let starts_inside = is_empty || parameters.cluster_numbers().contains(&short.first_cluster);
        if !starts_inside || needed > parameters.clusters() {
            return tree.warn_unreadable(folder);
        }
        let is_folder = short.kind == EntryKind::Folder;
        let chain = self.follow(reader, short.first_cluster, if is_folder { MAX_CLUSTERS } else { needed });
        let found = chain.clusters.len() as u64;
        let size = if is_folder { found * cluster_bytes } else { short.size.into() };
        let mut entry = Entry::new(long.unwrap_or(short.name), short.kind, size);
        let sectors = chain.clusters.iter().flat_map(|&cluster| parameters.cluster_sectors(cluster));
        entry.extents = parameters.extents(reader.device, sectors);
        Extent::limit(&mut entry.extents, size);
        entry.modified = short.modified;
        entry.is_broken = if is_folder { !chain.has_end } else { found < needed };
        self.reached.extend(chain.clusters);
        tree.add(folder, entry);
    }

    /// Clusters that the FAT gives out to no listed file are not free either.
    fn claim_unlisted_clusters(&self, device: &dyn Device, tree: &mut Tree) {
        for cluster in self.parameters.cluster_numbers().filter(|cluster| !self.reached.contains(cluster)) {
            let name = match self.next(cluster) {
                None | Some(FREE) => continue,
                Some(BAD) => "clusters that are marked bad",
                Some(_) => "clusters in use by no listed file",
            };
            tree.claim(name, &self.parameters.extents(device, self.parameters.cluster_sectors(cluster)), None);
        }
    }
}

enum Record {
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
struct Short {
    name: String,
    /// By which the parts of a long name show that they are still this record's.
    name_checksum: u8,
    kind: EntryKind,
    modified: Option<Timestamp>,
    first_cluster: u16,
    size: u32,
}

struct NamePart {
    /// From 1, with [`LAST_PART`] on the highest, which is stored first.
    sequence: u8,
    name_checksum: u8,
    units: Vec<u16>,
}

/// The records up to the one that ends the folder.
fn parse_records(fields: &mut Fields) -> Vec<Record> {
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
        let (record, _) = fields.record("Record", at..at + RECORD_LEN, parse_record, |(_, words)| words.clone());
        records.push(record);
    }
    records
}

/// The record, and a few words on it.
fn parse_record(fields: &mut Fields) -> (Record, String) {
    let is_deleted = fields.byte(0) == DELETED;
    let attributes = fields.flags("Attributes", 11, &ATTRIBUTES);
    let (record, words) = if attributes == LONG_NAME {
        let part = NamePart::parse(fields);
        let words = format!("part of a long name: {}", String::from_utf16_lossy(&part.units));
        (Record::NamePart(part), words)
    } else if attributes & LABEL != 0 {
        let label = fields.decode("Label", 0..11, text);
        (Record::Label(label.clone()), format!("label {label}"))
    } else {
        let short = Short::parse(fields, attributes);
        let words = format!("{}, {} from cluster {}", short.name, counted(short.size, "byte"), short.first_cluster);
        let is_dot = matches!(short.name.as_str(), "." | "..");
        (if is_dot { Record::Unused } else { Record::Entry(short) }, words)
    };
    if is_deleted { (Record::Unused, format!("deleted: {words}")) } else { (record, words) }
}

impl Short {
    fn parse(fields: &mut Fields, attributes: u8) -> Self {
        let stored: [u8; 11] = fields.array(0);
        let case = fields.byte(12);
        let name = fields.decode("Name", 0..11, |_| short_name(stored, case));
        let modified = timestamp(u16::from_le_bytes(fields.array(24)), u16::from_le_bytes(fields.array(22)));
        fields.explain("Modified", 22..26, || Timestamp::in_words(modified));
        Self {
            name,
            name_checksum: stored.iter().fold(0, |sum: u8, &byte| sum.rotate_right(1).wrapping_add(byte)),
            kind: if attributes & FOLDER == 0 { EntryKind::File } else { EntryKind::Folder },
            modified,
            first_cluster: fields.u16_le("First cluster", 26),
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
struct LongName(Vec<NamePart>);

impl LongName {
    fn add(&mut self, part: NamePart) {
        if part.sequence & LAST_PART != 0 {
            self.0.clear();
        }
        self.0.push(part);
    }

    /// `None` if a part is lost, or if a system that knows no long names has since reused the record.
    fn belonging_to(self, short: &Short) -> Option<String> {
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

fn short_name(mut stored: [u8; 11], case: u8) -> String {
    stored[0] = match stored[0] {
        ESCAPED_E5 => DELETED,
        DELETED => b'?',
        other => other,
    };
    let cased = |bytes: &[u8], lower: u8| if case & lower == 0 { text(bytes) } else { text(bytes).to_lowercase() };
    let stem = cased(&stored[..8], LOWER_STEM);
    let extension = cased(&stored[8..], LOWER_EXTENSION);
    if extension.is_empty() { stem } else { format!("{stem}.{extension}") }
}

fn text(bytes: &[u8]) -> String {
    let upper_half = |byte: u8| CODE_PAGE.chars().nth(usize::from(byte.checked_sub(0x80)?));
    unpadded(bytes.iter().map(|&byte| upper_half(byte).unwrap_or(byte.into())).collect())
}

fn in_hex(bytes: &[u8]) -> String {
    format!("0x{}", hex(bytes).to_uppercase())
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
