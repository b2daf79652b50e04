//! The file systems. A new one is one file and one row of [`DRIVERS`].

mod amiga;
pub(crate) mod apple;
pub(crate) mod atari_dos;
mod bitmap;
mod blocks;
mod chain;
mod commodore;
mod cpm;
mod dates;
mod dfs;
#[cfg(any(test, fuzzing))]
pub(crate) mod disc_specimens;
#[cfg(test)]
mod disc_tests;
mod fat12;
mod filling;
#[cfg(any(test, fuzzing))]
mod floppy_specimens;
#[cfg(test)]
mod floppy_testing;
#[cfg(test)]
mod floppy_tests;
pub(super) mod gamecube;
pub(crate) mod iso9660;
mod names;
pub(super) mod opera;
#[cfg(any(test, fuzzing))]
mod specimens;
#[cfg(test)]
mod tests;
mod trdos;
pub(crate) mod udf;
pub(super) mod xdvdfs;

use std::ops::Range;

#[cfg(test)]
pub(crate) use fat12::specimen::image as fat12_specimen;
#[cfg(any(test, fuzzing))]
pub(crate) use {floppy_specimens::floppy_specimens, specimens::specimens};

use super::Volume;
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

/// Of the volumes at one place, that of the highest [`precedence`] with the most files is shown first. Among equals
/// the later row wins, as UDF has better names and sizes than the ISO 9660 of a bridge disc.
pub(super) const DRIVERS: &[Driver] = &[
    Driver { id: iso9660::ID, title: "ISO 9660", read: iso9660::read },
    Driver { id: udf::ID, title: "UDF", read: udf::read },
    Driver { id: dfs::ID, title: "Acorn DFS", read: dfs::read },
    Driver { id: cpm::ID, title: "CP/M", read: cpm::read },
    Driver { id: amiga::ID, title: "AmigaDOS", read: amiga::read },
    Driver { id: atari_dos::ID, title: "Atari DOS 2", read: atari_dos::read },
    Driver { id: commodore::ID, title: "Commodore DOS", read: commodore::read },
    Driver { id: trdos::ID, title: "TR-DOS", read: trdos::read },
    Driver { id: iso9660::el_torito::ID, title: "El Torito", read: iso9660::el_torito::read },
    Driver { id: opera::ID, title: "Opera", read: opera::read },
    Driver { id: xdvdfs::ID, title: "XDVDFS", read: xdvdfs::read },
    Driver { id: gamecube::ID, title: "GameCube", read: gamecube::read },
    Driver { id: fat12::ID, title: "FAT12", read: fat12::read },
    Driver { id: apple::dos::ID, title: "Apple DOS", read: apple::dos::read },
    Driver { id: apple::pascal::ID, title: "Apple Pascal", read: apple::pascal::read },
    Driver { id: apple::prodos::ID, title: "ProDOS", read: apple::prodos::read },
    Driver { id: apple::mfs::ID, title: "MFS", read: apple::mfs::read },
    Driver { id: apple::hfs::ID, title: "HFS", read: apple::hfs::read },
];

/// On a hybrid the standard volume leads, so that a file has the path that most computers show.
/// On an Xbox disc, that one holds only a notice for DVD players.
pub(super) fn precedence(volume: &Volume) -> u8 {
    match volume.driver {
        iso9660::el_torito::ID => 0,
        xdvdfs::ID if volume.file_count() > 0 => 4,
        iso9660::ID | udf::ID if volume.file_count() > 0 => 3,
        _ if !volume.stands_apart && volume.file_count() > 0 => 2,
        _ => 1,
    }
}

/// The size of a disc's logical block.
const BLOCK_SIZE: usize = 2048;
pub(super) const BLOCK: u64 = BLOCK_SIZE as u64;
type Block = [u8; BLOCK_SIZE];
