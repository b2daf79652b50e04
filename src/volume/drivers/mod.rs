//! The file systems. A new one is one file and one row of [`DRIVERS`].

pub(crate) mod apple;
mod fat12;
#[cfg(test)]
mod fat12_tests;
pub(crate) mod iso9660;
mod names;
#[cfg(any(test, fuzzing))]
mod specimens;
#[cfg(test)]
mod tests;
pub(crate) mod udf;

use std::ops::Range;

#[cfg(any(test, fuzzing))]
pub(crate) use specimens::{fat12 as fat12_specimen, specimens};

use super::reader::Reader;
use super::tree::Tree;

pub(super) struct Driver {
    /// Promised, as `type` in JSON.
    pub id: &'static str,
    /// The name for people.
    pub title: &'static str,
    /// Reads the volume that begins at a place: a tree for each hierarchy of names, the best first, or none.
    pub read: fn(&mut Reader, &Range<u64>) -> Vec<Tree>,
}

/// Of the volumes at one place, that with the most files is shown first. Among equals the later row wins, as UDF has
/// better names and sizes than the ISO 9660 of a bridge disc.
pub(super) const DRIVERS: &[Driver] = &[
    Driver { id: iso9660::ID, title: "ISO 9660", read: iso9660::read },
    Driver { id: udf::ID, title: "UDF", read: udf::read },
    Driver { id: fat12::ID, title: "FAT12", read: fat12::read },
    Driver { id: apple::dos::ID, title: "Apple DOS", read: apple::dos::read },
    Driver { id: apple::pascal::ID, title: "Apple Pascal", read: apple::pascal::read },
    Driver { id: apple::prodos::ID, title: "ProDOS", read: apple::prodos::read },
    Driver { id: apple::mfs::ID, title: "MFS", read: apple::mfs::read },
    Driver { id: apple::hfs::ID, title: "HFS", read: apple::hfs::read },
];

/// The size of a disc's logical block.
const BLOCK_SIZE: usize = 2048;
const BLOCK: u64 = BLOCK_SIZE as u64;
type Block = [u8; BLOCK_SIZE];
