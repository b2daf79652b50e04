//! The PC and the Atari ST have the same tracks, and only the boot sector tells their disks apart.

use crate::floppy::{Disk, Encoding};

pub(super) const FIRST_SECTOR: u8 = 1;
const BYTES: usize = 512;
const PC_ENDING: [u8; 2] = [0x55, 0xAA];
const PC_JUMPS: [u8; 2] = [0xE9, 0xEB];
/// TOS runs a boot sector whose words add up to this.
const TOS_CHECKSUM: u16 = 0x1234;
/// In a boot sector that describes a FAT.
const SECTOR_SIZE_AT: usize = 11;

/// Whom a boot sector is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Boot {
    Pc,
    AtariSt,
    Either,
}

impl Boot {
    /// `None` if the first track has no sector from which either starts.
    pub fn of(disk: &Disk) -> Option<Self> {
        let first = disk.decoded(0);
        let sector = &first.sectors[first.sector_numbered(FIRST_SECTOR)?];
        if sector.encoding != Encoding::IbmMfm || sector.size() != BYTES {
            return None;
        }
        Some(if sector.is_good() { Self::of_bytes(&sector.stored.sized(BYTES)) } else { Self::Either })
    }

    fn of_bytes(bytes: &[u8]) -> Self {
        let words = bytes.as_chunks().0.iter().map(|&word| u16::from_be_bytes(word));
        let describes_fat = bytes[SECTOR_SIZE_AT..].starts_with(&(BYTES as u16).to_le_bytes());
        if words.fold(0, u16::wrapping_add) == TOS_CHECKSUM {
            Self::AtariSt
        } else if bytes.ends_with(&PC_ENDING) {
            Self::Pc
        } else if describes_fat && !PC_JUMPS.contains(&bytes[0]) {
            Self::AtariSt
        } else {
            Self::Either
        }
    }
}
