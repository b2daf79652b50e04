//! The two ways in which LibCrypt and SecuROM spoil the CRC of a Q frame.

use crate::optical::evidence::Evidence;
use crate::optical::{Lba, Sector};

/// What the CRC of the altered bytes is XORed with in one form.
const OWN_CRC_MASK: u16 = 0x0080;
/// What the CRC of the unaltered frame is XORed with in the other.
const ORIGINAL_CRC_MASK: u16 = 0x8001;

/// Whether a bad CRC has one of the deliberate forms. One flipped bit can imitate the first, so one frame proves nothing.
pub(super) fn is_deliberate(evidence: &Evidence, sector: &Sector) -> bool {
    let frame = sector.subchannel.q();
    let original = evidence.disc.expected_q(Lba(sector.lba.0.saturating_add(evidence.q_offset_at(sector.lba))));
    frame.stored_crc() == frame.computed_crc() ^ OWN_CRC_MASK
        || original.is_some_and(|original| frame.stored_crc() == original.stored_crc() ^ ORIGINAL_CRC_MASK)
        // A side file lists a frame because it is altered, and an SBI file keeps no CRC.
        || evidence.disc.q_patches.contains_key(&sector.lba)
}
