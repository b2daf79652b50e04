//! The Apple partition map, with blocks of 512 or 2048 bytes, and the older map of the Macintosh Plus.

use std::ops::Range;

use super::blocks::{BLOCK, BLOCK_SIZE, Blocks};
use super::name_in;
use crate::present::Charset;
use crate::source::{Fields, Link};
use crate::volume::Device;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;

/// A bootable disc may have a map for each, with the entries of one between those of the other.
const BLOCK_SIZES: [u64; 2] = [512, 2048];
const MAX_PARTITIONS: u64 = 64;
const VOLUME_TYPES: [&str; 4] = ["Apple_HFS", "Apple_HFSX", "Apple_MFS", "Apple_PRODOS"];
const DRIVER_TYPES: [&str; 2] = ["Apple_Driver", "Apple_Patches"];
const OLD_ENTRY_LEN: usize = 12;
const OLD_VOLUME_TYPE: &str = "TFS1";

#[derive(Default)]
pub(super) struct PartitionMap {
    /// The position that its addresses count from.
    origin: u64,
    blocks: Vec<MapBlock>,
    partitions: Vec<Partition>,
}

struct MapBlock {
    position: u64,
    scale: Scale,
}

/// How a map's block numbers become positions.
#[derive(Clone, Copy)]
struct Scale {
    origin: u64,
    block_size: u64,
}

/// What one block of a map says.
struct Listed {
    /// The number of blocks in the map.
    map_len: u64,
    partitions: Vec<Partition>,
}

struct Partition {
    bytes: Range<u64>,
    kind: String,
}

impl PartitionMap {
    /// It is empty where there is none. A damaged entry loses only its own partition.
    pub fn read(reader: &mut Reader, place: &Range<u64>) -> Self {
        let mut map = Self { origin: place.start, ..Self::default() };
        for block_size in BLOCK_SIZES {
            map.read_entries(reader, Scale { origin: place.start, block_size });
        }
        map
    }

    fn read_entries(&mut self, reader: &mut Reader, scale: Scale) {
        for number in 1..=MAX_PARTITIONS {
            let position = scale.position(number);
            let block = Blocks::within(&(position..position + BLOCK)).read_one(reader, 0);
            // The fourth entry of a map with small blocks lies where the first of one with large blocks would.
            if !block.is_whole() || self.blocks.iter().any(|known| known.position == position) {
                continue;
            }
            let Some(listed) = parse_block(&mut Fields::new(&block.bytes), scale) else { return };
            self.blocks.push(MapBlock { position, scale });
            self.partitions.extend(listed.partitions);
            if number == listed.map_len {
                return;
            }
        }
    }

    /// Where a volume may lie: in each partition that is meant for one, and last on the whole of `place`.
    pub fn rooms(&self, place: &Range<u64>) -> Vec<Range<u64>> {
        let listed = self.partitions.iter().filter(|partition| partition.holds_volume());
        let mut rooms: Vec<Range<u64>> = Vec::new();
        for room in listed.map(|partition| &partition.bytes).chain([place]) {
            if rooms.iter().all(|known| known.start != room.start) {
                rooms.push(room.clone());
            }
        }
        rooms
    }

    /// Also warns of a volume that the image does not reach, which cannot speak for itself.
    pub fn claim(&self, device: &dyn Device, tree: &mut Tree) {
        if self.blocks.is_empty() {
            return;
        }
        tree.claim("driver descriptor", &[Extent::new(self.origin, BLOCK)], Some(Parser::new(explain_descriptor)));
        for &MapBlock { position, scale } in &self.blocks {
            let parser = Parser::new(move |fields| parse_block(fields, scale));
            tree.claim("partition map", &[Extent::new(position, BLOCK)], Some(parser));
        }
        for partition @ Partition { bytes, kind } in &self.partitions {
            if partition.holds_volume() && bytes.start >= device.len() {
                tree.warn("a partition lies past the end of the image, which may be cut off".to_owned());
            }
            if DRIVER_TYPES.iter().any(|start| kind.starts_with(start)) {
                tree.claim_leftover("driver partition", &[Extent::new(bytes.start, bytes.end - bytes.start)]);
            }
        }
    }
}

impl Scale {
    fn position(self, block: u64) -> u64 {
        self.origin + block * self.block_size
    }

    /// Reads a first block, and the count that follows it.
    fn parse_span(self, fields: &mut Fields, at: usize) -> Range<u64> {
        let first = u64::from(fields.u32_be("First block", at));
        fields.link(Some(Link::Byte(self.position(first))));
        let count = u64::from(fields.u32_be("Blocks", at + 4));
        self.position(first)..self.position(first + count)
    }
}

impl Partition {
    fn holds_volume(&self) -> bool {
        self.kind == OLD_VOLUME_TYPE || VOLUME_TYPES.iter().any(|kind| kind.eq_ignore_ascii_case(&self.kind))
    }
}

/// `None` if it is no block of a map.
fn parse_block(fields: &mut Fields, scale: Scale) -> Option<Listed> {
    fields.decode("Signature", 0..2, text);
    match &fields.array(0) {
        b"PM" => Some(parse_entry(fields, scale)),
        b"TS" => Some(Listed { map_len: 1, partitions: parse_old_entries(fields, scale) }),
        _ => None,
    }
}

fn parse_entry(fields: &mut Fields, scale: Scale) -> Listed {
    let map_len = fields.u32_be("Entries in the map", 4).into();
    let bytes = scale.parse_span(fields, 8);
    fields.decode("Name", 16..48, text);
    let kind = fields.decode("Type", 48..80, text);
    Listed { map_len, partitions: vec![Partition { bytes, kind }] }
}

fn parse_old_entries(fields: &mut Fields, scale: Scale) -> Vec<Partition> {
    let mut partitions = Vec::new();
    for at in (2..BLOCK_SIZE - OLD_ENTRY_LEN).step_by(OLD_ENTRY_LEN) {
        if fields.array(at) == [0; OLD_ENTRY_LEN] {
            break;
        }
        let bytes = scale.parse_span(fields, at);
        partitions.push(Partition { bytes, kind: fields.decode("Type", at + 8..at + OLD_ENTRY_LEN, text) });
    }
    partitions
}

fn explain_descriptor(fields: &mut Fields) {
    if fields.array(0) == *b"ER" {
        fields.decode("Signature", 0..2, text);
        fields.u16_be("Bytes a block", 2);
        fields.u32_be("Blocks", 4);
        fields.u16_be("Drivers", 16);
    }
}

/// Up to the first zero.
fn text(bytes: &[u8]) -> String {
    name_in(Charset::MacRoman, bytes.split(|byte| *byte == 0).next().unwrap_or_default())
}
