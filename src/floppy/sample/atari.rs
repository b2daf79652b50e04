//! Specimens of the containers of Atari's 8-bit disks.

use super::specimens::content;
use crate::floppy::SectorId;

/// The sectors of one side, by their numbers.
pub(crate) fn side(cylinders: u8, sectors: u8, size: usize) -> Vec<u8> {
    let track = |cylinder| (1..=sectors).map(move |number| SectorId { cylinder, head: 0, number, detail: 0 });
    (0..cylinders).flat_map(track).flat_map(|id| content(id, size)).collect()
}

pub(crate) fn atr(sector_size: u16, sectors: &[u8]) -> Vec<u8> {
    let [low, middle, high, _] = (sectors.len() as u32 / 16).to_le_bytes();
    [&[0x96, 0x02, low, middle][..], &sector_size.to_le_bytes(), &[high], &[0; 9], sectors].concat()
}

/// Single density, with the start of Atari DOS's table of free sectors.
pub(crate) fn xfd() -> Vec<u8> {
    let mut sectors = side(40, 18, 128);
    sectors[359 * 128..][..3].copy_from_slice(&[2, 0xC3, 2]);
    sectors
}
