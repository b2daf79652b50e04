//! A medium as blocks of 512 bytes, which is how all of Apple's file systems but DOS see it.

use std::ops::Range;

use super::partitions::PartitionMap;
use super::skew::{self, SECTOR, SECTORS_A_TRACK, Skew};
use crate::present::text::counted;
use crate::source::{Fields, Link};
use crate::volume::Device;
use crate::volume::drivers::bitmap::free_in_words;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::structure::Parser;
use crate::volume::tree::Tree;

pub(super) const BLOCK_SIZE: usize = 512;
pub(super) const BLOCK: u64 = BLOCK_SIZE as u64;
/// Where every one of these volumes describes itself, after its boot blocks.
pub(super) const HEADER_BLOCK: u64 = 2;
pub(super) const UNLISTED: &str = "blocks in use by no listed file";
const BLOCKS_A_TRACK: u64 = SECTORS_A_TRACK as u64 / 2;

/// The room that a volume has.
#[derive(Clone, Copy)]
pub(super) struct Blocks {
    placement: Placement,
    pub count: u64,
}

#[derive(Clone, Copy)]
enum Placement {
    /// One after another, from this position.
    From(u64),
    /// Each in two sectors of a 5.25-inch disk.
    Skewed(Skew),
}

/// Reads each volume of one kind at a place: on the whole of it, and in its partitions.
pub(super) fn volumes(
    reader: &mut Reader,
    place: &Range<u64>,
    read: fn(&mut Reader, Blocks) -> Option<Tree>,
) -> Vec<Tree> {
    let whole = Blocks::within(place);
    if skew::sectors_a_track(reader.device) == SECTORS_A_TRACK {
        // A plain image does not state its order of sectors, and may have been taken for the other one.
        let mut orders = [Skew::PRODOS, Skew::DOS].into_iter();
        let found = orders.find_map(|skew| read(reader, Blocks { placement: Placement::Skewed(skew), ..whole }));
        return Vec::from_iter(found);
    }
    let map = PartitionMap::read(reader, place);
    let mut trees = Vec::new();
    for (index, room) in map.rooms(place).iter().enumerate() {
        let Some(mut tree) = read(reader, Blocks::within(room)) else { continue };
        tree.start = Some(room.start);
        if index == 0 {
            map.claim(reader.device, &mut tree);
        }
        trees.push(tree);
    }
    trees
}

impl Blocks {
    pub fn within(bytes: &Range<u64>) -> Self {
        Self { placement: Placement::From(bytes.start), count: bytes.end.saturating_sub(bytes.start) / BLOCK }
    }

    pub fn append(self, device: &dyn Device, blocks: Range<u64>, extents: &mut Vec<Extent>) {
        match self.placement {
            Placement::From(_) if blocks.is_empty() => {}
            Placement::From(start) => {
                Extent::new(start + blocks.start * BLOCK, (blocks.end - blocks.start) * BLOCK).append_to(extents);
            }
            Placement::Skewed(skew) => {
                // One block past the disk shows that the rest is out of reach, however much a volume claims.
                for block in blocks.take(self.count as usize + 1) {
                    for half in 0..2 {
                        skew.extent(device, block / BLOCKS_A_TRACK, first_sector(block) + half).append_to(extents);
                    }
                }
            }
        }
    }

    pub fn extents(self, device: &dyn Device, blocks: Range<u64>) -> Vec<Extent> {
        let mut extents = Vec::new();
        self.append(device, blocks, &mut extents);
        extents
    }

    /// For a field that holds a block's number, where 0 means none.
    pub fn link(self, block: u64) -> Option<Link> {
        match self.placement {
            _ if block == 0 || block >= self.count => None,
            Placement::From(start) => Some(Link::Byte(start + block * BLOCK)),
            Placement::Skewed(skew) => skew.link(block / BLOCKS_A_TRACK, first_sector(block)),
        }
    }

    pub fn read(self, reader: &mut Reader, blocks: Range<u64>) -> Reading {
        self.read_extents(reader, &self.extents(reader.device, blocks))
    }

    pub fn read_one(self, reader: &mut Reader, block: u64) -> Reading {
        self.read(reader, block..block + 1)
    }

    /// `extents` hold whole blocks.
    pub fn read_extents(self, reader: &mut Reader, extents: &[Extent]) -> Reading {
        let sector_size = match self.placement {
            Placement::From(_) => BLOCK_SIZE,
            Placement::Skewed(_) => SECTOR as usize,
        };
        let mut reading = Reading { bytes: Vec::new(), lost: Vec::new() };
        for start in extents.iter().filter_map(|extent| extent.bytes()).flat_map(|bytes| bytes.step_by(sector_size)) {
            let sector = reading.bytes.len()..reading.bytes.len() + sector_size;
            reading.bytes.resize(sector.end, 0);
            if !reader.read(start, &mut reading.bytes[sector.clone()]).is_usable() {
                reading.bytes[sector.clone()].fill(0);
                reading.lost.push(sector);
            }
        }
        reading
    }

    pub fn claim(self, device: &dyn Device, tree: &mut Tree, name: &'static str, blocks: Range<u64>, parser: Parser) {
        tree.claim(name, &self.extents(device, blocks), Some(parser.across_extents()));
    }

    pub fn claim_descriptor(
        self,
        device: &dyn Device,
        tree: &mut Tree,
        name: &'static str,
        blocks: Range<u64>,
        parser: Parser,
    ) {
        tree.claim_descriptor(name, &self.extents(device, blocks), Some(parser.across_extents()));
    }

    /// Warns if a volume of so many blocks does not fit the medium.
    pub fn check_length(self, device: &dyn Device, tree: &mut Tree, needed: u64) {
        let available = match self.placement {
            Placement::From(start) => device.len().saturating_sub(start) / BLOCK,
            Placement::Skewed(_) => self.count,
        };
        if needed > available {
            let lacking = counted(needed - available, "block");
            tree.warn(format!("the volume runs {lacking} past the end of the image, which may be cut off"));
        }
    }
}

fn first_sector(block: u64) -> u8 {
    (block % BLOCKS_A_TRACK * 2) as u8
}

/// The bytes of some blocks, with zeros for each sector that is missing or damaged.
pub(super) struct Reading {
    pub bytes: Vec<u8>,
    lost: Vec<Range<usize>>,
}

impl Reading {
    pub fn has(&self, wanted: Range<usize>) -> bool {
        let is_lost = self.lost.iter().any(|lost| lost.start < wanted.end && wanted.start < lost.end);
        wanted.end <= self.bytes.len() && !is_lost
    }

    pub fn is_whole(&self) -> bool {
        self.lost.is_empty()
    }

    /// The bit of a bitmap that starts each byte with its highest.
    pub fn bit(&self, number: u64) -> Option<bool> {
        let at = (number / 8) as usize;
        self.has(at..at + 1).then(|| bit_of(self.bytes[at], number))
    }
}

/// What a bitmap says of a block by setting its bit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SetBit {
    Free,
    InUse,
}

pub(super) fn explain_bitmap(fields: &mut Fields, count: u64, set_bit: SetBit) {
    const BITS_A_FIELD: u64 = 64;
    for first in (0..count).step_by(BITS_A_FIELD as usize) {
        let end = count.min(first + BITS_A_FIELD);
        let is_free = |block: &u64| bit_of(fields.byte(*block as usize / 8), *block) == (set_bit == SetBit::Free);
        let free = free_in_words((first..end).filter(is_free).map(|block| block as u32));
        let place = first as usize / 8..end.div_ceil(8) as usize;
        fields.explain("Blocks", place, || format!("{first} to {}, {free}", end - 1));
    }
}

pub(super) fn bit_of(byte: u8, number: u64) -> bool {
    byte & 0x80 >> (number % 8) != 0
}

/// The runs of `numbers` for which `holds` is true.
pub(super) fn runs(numbers: Range<u64>, holds: impl Fn(u64) -> bool) -> Vec<Range<u64>> {
    let mut runs: Vec<Range<u64>> = Vec::new();
    for number in numbers.filter(|number| holds(*number)) {
        match runs.last_mut() {
            Some(last) if last.end == number => last.end += 1,
            _ => runs.push(number..number + 1),
        }
    }
    runs
}
