//! Rob Northen's Copylock, and PROTEC's long track.

use super::{Scheme, custom_cells};
use crate::Confidence;
use crate::floppy::Bits;
use crate::floppy::encodings::mfm_bytes;

pub(super) const COPYLOCK: Scheme = Scheme {
    id: "copylock",
    name: "Rob Northen Copylock",
    confidence: Confidence::Certain,
    signature: "its eleven syncs and its maker's name",
    sector: None,
    is_on: |decoded| custom_cells(decoded).is_some_and(has_copylock),
};

pub(super) const PROTEC: Scheme = Scheme {
    id: "protec",
    name: "PROTEC",
    confidence: Confidence::Certain,
    signature: "its sync and filler, and more cells than a drive can write,",
    sector: None,
    is_on: |decoded| {
        let is_filler = |bits, sync: usize| mfm_bytes(bits, sync + 16).take(1000).all(|byte| byte == 0x33);
        let is_long = decoded.cells_per_turn().is_some_and(|cells| (107_200..125_000).contains(&cells));
        is_long
            && custom_cells(decoded)
                .is_some_and(|bits| bits.find_all(0x4454, 16, 0..bits.len()).any(|sync| is_filler(bits, sync)))
    },
};

const COPYLOCK_SYNCS: [u32; 11] =
    [0x8A91, 0x8A44, 0x8A45, 0x8A51, 0x8912, 0x8911, 0x8914, 0x8915, 0x8944, 0x8945, 0x8951];
/// The sector that opens with the name.
const SIGNED: usize = 6;
const NAME: &[u8] = b"Rob Northen Comp";

fn has_copylock(bits: &Bits) -> bool {
    let has = |sync| bits.find(sync, 16, 0..bits.len()).is_some();
    // The sector's number may come between.
    let is_signed =
        |sync: usize| (1..=3).any(|words| mfm_bytes(bits, sync + 16 * words).take(NAME.len()).eq(NAME.iter().copied()));
    bits.find_all(COPYLOCK_SYNCS[SIGNED], 16, 0..bits.len()).any(is_signed) && COPYLOCK_SYNCS.into_iter().all(has)
}
