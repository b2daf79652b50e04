//! Where the systems of the Apple II put their sectors on a track of a 5.25-inch disk.

use crate::source::Link;
use crate::volume::entry::Extent;
use crate::volume::{Chs, Device};

pub(super) const SECTOR_SIZE: usize = 256;
pub(super) const SECTOR: u64 = SECTOR_SIZE as u64;
pub(super) const SECTORS_A_TRACK: u8 = 16;
/// Before DOS 3.3.
pub(super) const EARLY_SECTORS_A_TRACK: u8 = 13;
/// Track 0 may mix both formats, so that it boots on any drive.
const TYPICAL_TRACK: u8 = 17;

/// How far the numbers in the address fields of two successive sectors are apart.
#[derive(Clone, Copy)]
pub(super) struct Skew(u8);

impl Skew {
    /// DOS 3.2 orders the address fields themselves.
    pub const NONE: Self = Self(1);
    pub const DOS: Self = Self(13);
    /// Also Pascal's.
    pub const PRODOS: Self = Self(2);

    fn address(self, track: u8, sector: u8) -> Chs {
        const LAST: u8 = SECTORS_A_TRACK - 1;
        let number = if sector < LAST { sector * self.0 % LAST } else { sector };
        Chs { cylinder: track, head: 0, number }
    }

    /// A sector that the disk does not have is put past its end, where nothing can be read.
    pub fn extent(self, device: &dyn Device, track: u64, sector: u8) -> Extent {
        let found = u8::try_from(track).ok().and_then(|track| sector_start(device, self.address(track, sector)));
        let count = track * u64::from(SECTORS_A_TRACK) + u64::from(sector);
        Extent::new(found.unwrap_or(device.len() + (count + 1) * SECTOR), SECTOR)
    }

    pub fn link(self, track: u64, sector: u8) -> Option<Link> {
        let Chs { cylinder, head, number } = self.address(track.try_into().ok()?, sector);
        Some(Link::Sector { cylinder, head, number })
    }
}

/// How many sectors of 256 bytes a track has, counting from sector 0. It is 0 on a disc and on a 3.5-inch disk.
pub(super) fn sectors_a_track(device: &dyn Device) -> u8 {
    let is_absent = |number: &u8| sector_start(device, Skew::NONE.address(TYPICAL_TRACK, *number)).is_none();
    (0..u8::MAX).find(is_absent).unwrap_or(0)
}

fn sector_start(device: &dyn Device, address: Chs) -> Option<u64> {
    device.bytes_of(address).filter(|bytes| bytes.end - bytes.start == SECTOR).map(|bytes| bytes.start)
}
