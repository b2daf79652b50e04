//! A floppy's sectors in the order in which a file system counts them.

use std::ops::Range;
use std::sync::Arc;

use crate::source::Link;
use crate::volume::entry::Extent;
use crate::volume::reader::Reader;
use crate::volume::{Chs, Device, Entry, EntryKind, Health};

/// Where each block lies. Clones share the table, so that a parser can keep one for its links.
#[derive(Clone)]
pub(super) struct Blocks {
    /// `None` for a block that the disk does not have.
    starts: Arc<[Option<u64>]>,
    size: usize,
    medium_len: u64,
}

/// A block as the image holds it.
pub(super) struct StoredBlock {
    pub data: Vec<u8>,
    pub is_usable: bool,
}

/// Tracks that are all alike, and that are counted through both sides of one cylinder after another.
pub(super) struct Grid {
    pub cylinders: u8,
    pub heads: Range<u8>,
    pub numbers: Range<u8>,
}

impl Grid {
    pub fn addresses(self) -> Vec<Chs> {
        let mut addresses = Vec::new();
        for cylinder in 0..self.cylinders {
            for head in self.heads.clone() {
                addresses.extend(self.numbers.clone().map(|number| Chs { cylinder, head, number }));
            }
        }
        addresses
    }
}

impl Blocks {
    /// A block for each address. A sector of another size counts as one that the disk does not have.
    pub fn new(device: &dyn Device, size: usize, addresses: impl IntoIterator<Item = Chs>) -> Self {
        let starts = addresses.into_iter().map(|address| start_of(device, address, size)).collect();
        Self { starts, size, medium_len: device.len() }
    }

    /// The same sectors, as two blocks each.
    pub fn halved(&self) -> Self {
        let size = self.size / 2;
        let starts = self.starts.iter().flat_map(|&start| [start, start.map(|start| start + size as u64)]).collect();
        Self { starts, size, medium_len: self.medium_len }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn count(&self) -> u32 {
        self.starts.len() as u32
    }

    pub fn has(&self, block: u32) -> bool {
        self.start(block).is_some()
    }

    pub fn link(&self, block: u32) -> Option<Link> {
        self.start(block).map(Link::Byte)
    }

    /// Some bytes of a block. A block that the disk does not have is put past its end, where nothing can be read.
    pub fn part(&self, block: u32, bytes: Range<usize>) -> Extent {
        let start = self.start(block).unwrap_or(self.medium_len + 1 + u64::from(block) * self.size as u64);
        Extent::new(start + bytes.start as u64, bytes.len() as u64)
    }

    /// Whole blocks, of which neighbours share an extent.
    pub fn extents(&self, blocks: impl IntoIterator<Item = u32>) -> Vec<Extent> {
        let mut extents = Vec::new();
        for block in blocks {
            self.part(block, 0..self.size).append_to(&mut extents);
        }
        extents
    }

    /// A file that fills `extents` from their start. It is broken if the disk lacks any of it, and has a hole there.
    pub fn file(&self, name: String, size: u64, extents: Vec<Extent>) -> Entry {
        let mut file = Entry::new(name, EntryKind::File, size);
        file.extents = extents;
        Extent::limit(&mut file.extents, size);
        for extent in &mut file.extents {
            if extent.bytes().is_some_and(|bytes| bytes.start > self.medium_len) {
                *extent = Extent::hole(extent.len);
                file.is_broken = true;
            }
        }
        file
    }

    /// `None` if the block is missing or damaged.
    pub fn read(&self, reader: &mut Reader, block: u32) -> Option<Vec<u8>> {
        self.read_stored(reader, block).filter(|stored| stored.is_usable).map(|stored| stored.data)
    }

    /// `None` only if the block is missing.
    pub fn read_stored(&self, reader: &mut Reader, block: u32) -> Option<StoredBlock> {
        let start = self.start(block)?;
        let mut data = vec![0; self.size];
        let health = reader.read(start, &mut data);
        (health != Health::Missing).then_some(StoredBlock { data, is_usable: health.is_usable() })
    }

    fn start(&self, block: u32) -> Option<u64> {
        *self.starts.get(block as usize)?
    }
}

pub(super) fn has_sector(device: &dyn Device, address: Chs, size: usize) -> bool {
    start_of(device, address, size).is_some()
}

/// How many sectors of this size the track has, numbered on from `first`.
pub(super) fn sectors_from(device: &dyn Device, first: Chs, size: usize) -> u8 {
    (first.number..u8::MAX).take_while(|&number| has_sector(device, Chs { number, ..first }, size)).count() as u8
}

fn start_of(device: &dyn Device, address: Chs, size: usize) -> Option<u64> {
    device.bytes_of(address).filter(|bytes| bytes.end - bytes.start == size as u64).map(|bytes| bytes.start)
}
