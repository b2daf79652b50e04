//! How each of Commodore's drives lays out a disk.

use std::fmt;
use std::ops::Range;

use crate::source::Fields;
use crate::volume::drivers::blocks::{Blocks, has_sector};
use crate::volume::{Chs, Device};

pub(super) const BLOCK_SIZE: usize = 256;
/// On one side, as the DOS formats it.
const TRACKS_1541: u8 = 35;
const MAX_TRACKS_1541: u8 = 42;
const MAX_TRACKS_1581: u8 = 83;
pub(super) const SECTORS_1581: u8 = 40;
/// The first track of each of the 1541's zones, and its sectors.
const ZONES: [(u8, u8); 4] = [(1, 21), (18, 19), (25, 18), (31, 17)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Model {
    C1541,
    C1571,
    C1581,
}

/// Tracks count from 1, and sectors from 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Address {
    pub track: u8,
    pub sector: u8,
}

#[derive(Clone)]
pub(super) struct Drive {
    pub model: Model,
    pub blocks: Blocks,
}

impl Model {
    pub fn name(self) -> &'static str {
        match self {
            Self::C1541 => "1541",
            Self::C1571 => "1571",
            Self::C1581 => "1581",
        }
    }

    pub fn directory_track(self) -> u8 {
        if self == Self::C1581 { 40 } else { 18 }
    }

    /// The drive starts there whatever the header says.
    pub fn first_directory_sector(self) -> u8 {
        if self == Self::C1581 { 3 } else { 1 }
    }

    /// 0 for a track that there is not.
    pub fn sectors_on(self, track: u8) -> u8 {
        let in_zone = |track| ZONES.iter().rfind(|(first, _)| *first <= track).map_or(0, |(_, sectors)| *sectors);
        match self {
            _ if !self.tracks().contains(&track) => 0,
            Self::C1581 => SECTORS_1581,
            Self::C1571 if track > TRACKS_1541 => in_zone(track - TRACKS_1541),
            Self::C1541 | Self::C1571 => in_zone(track),
        }
    }

    fn tracks(self) -> Range<u8> {
        match self {
            Self::C1541 => 1..MAX_TRACKS_1541 + 1,
            Self::C1571 => 1..2 * TRACKS_1541 + 1,
            Self::C1581 => 1..MAX_TRACKS_1581 + 1,
        }
    }
}

impl Drive {
    /// The drives that could have formatted the disk.
    pub fn all_for(device: &dyn Device) -> Vec<Self> {
        let has = |cylinder, head, number, size| has_sector(device, Chs { cylinder, head, number }, size);
        let cylinder = Model::C1541.directory_track() - 1;
        if has(cylinder, 0, 0, BLOCK_SIZE) && has(cylinder, 0, 18, BLOCK_SIZE) {
            let is_two_sided = has(cylinder, 1, 0, BLOCK_SIZE);
            return vec![Self::with_gcr(device, if is_two_sided { Model::C1571 } else { Model::C1541 })];
        }
        if has(Model::C1581.directory_track() - 1, 1, 10, 2 * BLOCK_SIZE) {
            // Its side 0 is the second head of a PC's drive, and not every tool keeps them that way round.
            return [[1, 0], [0, 1]].map(|heads| Self::with_mfm(device, heads)).to_vec();
        }
        Vec::new()
    }

    fn with_gcr(device: &dyn Device, model: Model) -> Self {
        let mut addresses = Vec::new();
        for track in model.tracks() {
            let head = u8::from(model == Model::C1571 && track > TRACKS_1541);
            let cylinder = track - 1 - head * TRACKS_1541;
            addresses.extend((0..model.sectors_on(track)).map(|number| Chs { cylinder, head, number }));
        }
        Self { model, blocks: Blocks::new(device, BLOCK_SIZE, addresses) }
    }

    /// A track is both sides of a cylinder, with two blocks in each sector.
    fn with_mfm(device: &dyn Device, heads: [u8; 2]) -> Self {
        let mut addresses = Vec::new();
        for cylinder in 0..MAX_TRACKS_1581 {
            for head in heads {
                addresses.extend((1..=SECTORS_1581 / 4).map(|number| Chs { cylinder, head, number }));
            }
        }
        Self { model: Model::C1581, blocks: Blocks::new(device, 2 * BLOCK_SIZE, addresses).halved() }
    }

    /// `None` if the disk has no such block.
    pub fn block(&self, address: Address) -> Option<u32> {
        let before: u32 = (1..address.track).map(|track| u32::from(self.model.sectors_on(track))).sum();
        let block = before + u32::from(address.sector);
        (address.sector < self.model.sectors_on(address.track) && self.blocks.has(block)).then_some(block)
    }

    /// Reads a track and a sector.
    pub fn parse_address(&self, fields: &mut Fields, name: &'static str, at: usize) -> Address {
        let address = Address::from(fields.array(at));
        fields.explain(name, at..at + 2, || address);
        fields.link(self.block(address).and_then(|block| self.blocks.link(block)));
        address
    }
}

impl Address {
    /// Track 0 ends a chain, or stands for no block.
    pub fn is_none(self) -> bool {
        self.track == 0
    }
}

impl From<[u8; 2]> for Address {
    fn from([track, sector]: [u8; 2]) -> Self {
        Self { track, sector }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_none() { f.write_str("none") } else { write!(f, "track {}, sector {}", self.track, self.sector) }
    }
}
