//! The scrambler of ECMA-130 annex B.

use crate::optical::model::parts::HEADER;
use crate::optical::{RAW_SIZE, RawSector};

/// The output of the register x¹⁵ + x + 1, preset to 1, after the sync.
static MASK: RawSector = {
    let mut mask = [0; RAW_SIZE];
    let mut register = 1_u16;
    let mut bit = 8 * HEADER.start;
    while bit < 8 * RAW_SIZE {
        mask[bit / 8] |= (register as u8 & 1) << (bit % 8);
        register = (register >> 1) | (((register ^ (register >> 1)) & 1) << 14);
        bit += 1;
    }
    mask
};

/// Scrambles a sector, or unscrambles a scrambled one.
pub(crate) fn scramble(sector: &mut RawSector) {
    for (byte, mask) in sector.iter_mut().zip(&MASK) {
        *byte ^= mask;
    }
}
