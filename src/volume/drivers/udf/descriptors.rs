//! The descriptors of a UDF volume (ECMA-167 parts 3 and 4), as far as they lead to its files.

use std::ops::Range;

use crate::present::text::counted;
use crate::source::Fields;
use crate::volume::drivers::names::{undeclared, unpadded, utf16_be};
use crate::volume::{EntryKind, Timestamp};

const TAG_LEN: usize = 16;
const TAG_CHECKSUM_AT: usize = 4;
const MAX_PARTITIONS: u32 = 16;
const MIN_MAP_LEN: usize = 6;
const IDENTIFIER_HEADER_LEN: usize = 38;
const DELETED: u8 = 0x04;
const PARENT: u8 = 0x08;
const CHARACTERISTICS: [(u8, &str); 4] = [(0x01, "hidden"), (0x02, "folder"), (DELETED, "deleted"), (PARENT, "parent")];

/// The kind of a descriptor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tag {
    PrimaryVolume,
    Anchor,
    Partition,
    LogicalVolume,
    Terminator,
    FileSet,
    FileIdentifier,
    AllocationExtent,
    FileEntry,
    ExtendedFileEntry,
    Other,
}

impl Tag {
    /// The kind of descriptor that `bytes` begin with, if the tag's checksum holds.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let tag: &[u8; TAG_LEN] = bytes.first_chunk()?;
        let sum = tag.iter().fold(0_u8, |sum, &byte| sum.wrapping_add(byte)).wrapping_sub(tag[TAG_CHECKSUM_AT]);
        let kind = match u16::from_le_bytes([tag[0], tag[1]]) {
            0 => return None,
            1 => Self::PrimaryVolume,
            2 => Self::Anchor,
            5 => Self::Partition,
            6 => Self::LogicalVolume,
            8 => Self::Terminator,
            256 => Self::FileSet,
            257 => Self::FileIdentifier,
            258 => Self::AllocationExtent,
            261 => Self::FileEntry,
            266 => Self::ExtendedFileEntry,
            _ => Self::Other,
        };
        (sum == tag[TAG_CHECKSUM_AT]).then_some(kind)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::PrimaryVolume => "UDF primary volume descriptor",
            Self::Anchor => "UDF anchor",
            Self::Partition => "UDF partition descriptor",
            Self::LogicalVolume => "UDF logical volume descriptor",
            Self::Terminator => "UDF terminating descriptor",
            Self::FileSet => "UDF file set descriptor",
            Self::FileIdentifier => "UDF file identifier",
            Self::AllocationExtent => "UDF allocation extent",
            Self::FileEntry | Self::ExtendedFileEntry => "UDF file entry",
            Self::Other => "UDF descriptor",
        }
    }
}

/// Parses whichever descriptor the block holds, for its fields to be shown.
pub(super) fn parse_any(fields: &mut Fields) {
    let Some(tag) = Tag::of(fields.bytes(0..TAG_LEN)) else { return };
    fields.record("Tag", 0..TAG_LEN, parse_tag, |_| tag.name().to_owned());
    match tag {
        Tag::PrimaryVolume => drop(padded_text(fields, "Volume", 24..56)),
        Tag::Anchor => drop(Anchor::parse(fields)),
        Tag::Partition => drop(Partition::parse(fields)),
        Tag::LogicalVolume => drop(LogicalVolume::parse(fields)),
        Tag::FileSet => drop(root_of_file_set(fields)),
        Tag::FileEntry | Tag::ExtendedFileEntry => drop(FileEntry::parse(fields)),
        Tag::Terminator | Tag::FileIdentifier | Tag::AllocationExtent | Tag::Other => {}
    }
}

fn parse_tag(fields: &mut Fields) {
    fields.u16_le("Identifier", 0);
    fields.u16_le("Version", 2);
    fields.u8("Checksum", TAG_CHECKSUM_AT);
    fields.u16_le("Serial number", 6);
    fields.u16_le("CRC", 8);
    fields.u16_le("CRC length", 10);
    fields.u32_le("Own block", 12);
}

/// A block within one of the volume's partitions.
#[derive(Clone, Copy)]
pub(super) struct Address {
    pub partition: usize,
    pub block: u64,
}

impl Address {
    /// From the long allocation descriptor at `at`.
    pub fn long(fields: &mut Fields, name: &'static str, at: usize) -> Self {
        let block = u32::from_le_bytes(fields.array(at + 4)).into();
        let partition = u16::from_le_bytes(fields.array(at + 8)).into();
        fields.explain(name, at..at + 16, || format!("block {block} of partition {partition}"));
        Self { partition, block }
    }
}

/// Bytes from the start of a block of the disc on.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub block: u64,
    pub len: u64,
}

impl Area {
    fn parse(fields: &mut Fields, name: &'static str, at: usize) -> Self {
        let len = u32::from_le_bytes(fields.array(at)).into();
        let block = u32::from_le_bytes(fields.array(at + 4)).into();
        fields.explain(name, at..at + 8, || format!("{} at block {block}", counted(len, "byte")));
        Self { block, len }
    }
}

pub(super) struct Anchor {
    /// The main sequence of descriptors, then its reserve copy.
    pub sequences: Vec<Area>,
}

impl Anchor {
    pub fn parse(fields: &mut Fields) -> Self {
        Self { sequences: vec![Area::parse(fields, "Main sequence", 16), Area::parse(fields, "Reserve sequence", 24)] }
    }
}

pub(super) struct Partition {
    /// Of two descriptors of one partition, that with the higher number holds.
    pub sequence_number: u32,
    pub number: u16,
    pub first_block: u64,
    pub blocks: u64,
    /// The tables and bitmaps of its free space, counted from its own first block.
    pub space_maps: Vec<Area>,
}

impl Partition {
    pub fn parse(fields: &mut Fields) -> Self {
        let sequence_number = fields.u32_le("Sequence number", 16);
        let number = fields.u16_le("Partition number", 22);
        let space_maps = vec![Area::parse(fields, "Space table", 56), Area::parse(fields, "Space bitmap", 64)];
        let first_block = fields.u32_le("First block", 188).into();
        let blocks = fields.u32_le("Size in blocks", 192).into();
        Self { sequence_number, number, first_block, blocks, space_maps }
    }
}

pub(super) struct LogicalVolume {
    pub sequence_number: u32,
    pub label: String,
    pub block_size: u32,
    pub revision: String,
    pub file_set: Address,
    pub integrity: Area,
    /// `None` if they are cut short.
    pub maps: Option<Vec<PartitionMap>>,
}

impl LogicalVolume {
    pub fn parse(fields: &mut Fields) -> Self {
        let sequence_number = fields.u32_le("Sequence number", 16);
        let label = padded_text(fields, "Volume", 84..212);
        let block_size = fields.u32_le("Block size", 212);
        let [minor, major] = fields.array(240);
        let revision = fields.decode("UDF revision", 240..242, |_| format!("{major:X}.{minor:02X}"));
        let file_set = Address::long(fields, "File set", 248);
        let count = fields.u32_le("Partition maps", 268).min(MAX_PARTITIONS);
        fields.decode("Made by", 273..296, |bytes| unpadded(undeclared(bytes)));
        let integrity = Area::parse(fields, "Integrity sequence", 432);
        let maps = parse_maps(fields, 440, count);
        Self { sequence_number, label, block_size, revision, file_set, integrity, maps }
    }
}

fn parse_maps(fields: &mut Fields, mut at: usize, count: u32) -> Option<Vec<PartitionMap>> {
    let mut maps = Vec::new();
    for _ in 0..count {
        let range = at..at + usize::from(fields.byte(at + 1));
        if range.len() < MIN_MAP_LEN || range.end > fields.len() {
            return None;
        }
        at = range.end;
        maps.push(
            fields.record("Partition map", range, PartitionMap::parse, |map| format!("partition {}", map.number)),
        );
    }
    Some(maps)
}

pub(super) struct PartitionMap {
    /// That of the [`Partition`] under it.
    pub number: u16,
    pub kind: MapKind,
}

#[derive(Clone, Copy)]
pub(super) enum MapKind {
    Physical,
    /// A rewritable disc moves worn packets elsewhere, and lists them in a sparing table.
    Sparable {
        packet_blocks: u64,
        table: Area,
    },
    /// The partition is the content of a file, which has a mirror.
    Metadata {
        file: u64,
        mirror: u64,
    },
    /// A write-once disc ends with a file that lists where each block now is.
    Virtual,
}

impl PartitionMap {
    fn parse(fields: &mut Fields) -> Self {
        let map_type = fields.u8("Type", 0);
        let number = fields.u16_le("Partition number", if map_type == 1 { 4 } else { 38 });
        if map_type != 2 {
            return Self { number, kind: MapKind::Physical };
        }
        let identifier = fields.decode("Identifier", 5..28, |bytes| unpadded(undeclared(bytes)));
        let kind = if identifier.starts_with("*UDF Sparable Partition") {
            let packet_blocks = fields.u16_le("Packet length", 40).into();
            let len = fields.u32_le("Sparing table size", 44).into();
            let block = fields.u32_le("Sparing table", 48).into();
            MapKind::Sparable { packet_blocks, table: Area { block, len } }
        } else if identifier.starts_with("*UDF Metadata Partition") {
            let file = fields.u32_le("Metadata file", 40).into();
            MapKind::Metadata { file, mirror: fields.u32_le("Mirror file", 44).into() }
        } else if identifier.starts_with("*UDF Virtual Partition") {
            MapKind::Virtual
        } else {
            MapKind::Physical
        };
        Self { number, kind }
    }
}

pub(super) fn root_of_file_set(fields: &mut Fields) -> Option<Address> {
    if Tag::of(fields.bytes(0..TAG_LEN)) != Some(Tag::FileSet) {
        return None;
    }
    padded_text(fields, "File set", 304..336);
    Some(Address::long(fields, "Root folder", 400))
}

/// How a file entry says where the content lies.
#[derive(Clone, Copy)]
pub(super) enum Allocation {
    Short,
    Long,
    Extended,
    /// The content stands in place of the descriptors.
    Embedded,
}

pub(super) struct FileEntry {
    pub file_type: u8,
    pub size: u64,
    pub modified: Option<Timestamp>,
    pub allocation: Allocation,
    /// Where in the block the allocation descriptors lie.
    pub list: Range<usize>,
}

impl FileEntry {
    pub fn parse(fields: &mut Fields) -> Option<Self> {
        let (modified_at, lengths_at) = match Tag::of(fields.bytes(0..TAG_LEN))? {
            Tag::FileEntry => (84, 168),
            Tag::ExtendedFileEntry => (92, 208),
            _ => return None,
        };
        let file_type = fields.u8("File type", 27);
        let allocation = match fields.u16_le("Flags", 34) & 7 {
            0 => Allocation::Short,
            1 => Allocation::Long,
            2 => Allocation::Extended,
            _ => Allocation::Embedded,
        };
        let size = fields.u64_le("Size", 56);
        let year = u16::from_le_bytes(fields.array(modified_at + 2));
        let [month, day, hour, minute, second] = fields.array(modified_at + 4);
        let modified = Timestamp { year, month, day, hour, minute, second }.checked();
        fields.explain("Modified", modified_at..modified_at + 12, || Timestamp::in_words(modified));
        let attributes_len = fields.u32_le("Length of the attributes", lengths_at) as usize;
        let list_len = fields.u32_le("Length of the allocation", lengths_at + 4) as usize;
        let start = (lengths_at + 8).checked_add(attributes_len)?;
        let list = start..start.checked_add(list_len).filter(|&end| end <= fields.len())?;
        fields.explain("Allocation", list.clone(), || counted(list_len, "byte"));
        Some(Self { file_type, size, modified, allocation, list })
    }

    pub fn kind(&self) -> EntryKind {
        match self.file_type {
            4 => EntryKind::Folder,
            12 => EntryKind::Link,
            _ => EntryKind::File,
        }
    }
}

/// One record of a folder.
pub(super) struct FileIdentifier {
    pub name: String,
    pub entry: Address,
    /// Neither deleted nor the folder's parent.
    pub is_child: bool,
}

impl FileIdentifier {
    fn parse(fields: &mut Fields, name: Range<usize>) -> Self {
        let characteristics = fields.flags("Characteristics", 18, &CHARACTERISTICS);
        let entry = Address::long(fields, "File entry", 20);
        Self { name: fields.decode("Name", name, text), entry, is_child: characteristics & (DELETED | PARENT) == 0 }
    }

    /// The identifier at `at` in a folder, and where the next one would start.
    pub fn parse_at(folder: &mut Fields, at: usize) -> Option<(Self, usize)> {
        let header = folder.bytes(at..at + IDENTIFIER_HEADER_LEN);
        if header.len() < IDENTIFIER_HEADER_LEN || Tag::of(header) != Some(Tag::FileIdentifier) {
            return None;
        }
        let mut header = Fields::new(header);
        let name_at = IDENTIFIER_HEADER_LEN + usize::from(header.u16_le("Length of the implementation's part", 36));
        let name = name_at..name_at + usize::from(header.u8("Name length", 19));
        if at + name.end > folder.len() {
            return None;
        }
        let end = at + name.end.next_multiple_of(4);
        let parse = |record: &mut Fields| Self::parse(record, name);
        Some((folder.record("Identifier", at..end, parse, Self::summary), end))
    }

    fn summary(&self) -> String {
        let name = if self.name.is_empty() { ".." } else { &self.name };
        format!("{name}, entry at block {}", self.entry.block)
    }
}

/// Parses the identifiers of a folder, for their fields to be shown.
pub(super) fn parse_folder(fields: &mut Fields) {
    let mut at = 0;
    while let Some((_, next)) = FileIdentifier::parse_at(fields, at) {
        at = next;
    }
}

/// Text in a field whose last byte gives its length.
fn padded_text(fields: &mut Fields, name: &'static str, range: Range<usize>) -> String {
    let len = usize::from(fields.byte(range.end - 1)).min(range.len() - 1);
    fields.decode(name, range, |bytes| text(bytes.get(..len).unwrap_or_default()))
}

/// OSTA compressed Unicode: the first byte says how wide the characters are.
fn text(bytes: &[u8]) -> String {
    match bytes {
        [16 | 255, wide @ ..] => utf16_be(wide),
        [_, narrow @ ..] => narrow.iter().copied().map(char::from).collect(),
        [] => String::new(),
    }
}
