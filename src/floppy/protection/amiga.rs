//! Rob Northen's Copylock, and PROTEC's long track.

use std::ops::Range;

use super::{Scheme, custom_cells};
use crate::Confidence;
use crate::floppy::Bits;
use crate::floppy::decode::Decoded;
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
    is_on: has_protec,
};

/// The cells of a sync, and of a byte.
const WORD: usize = 16;

/// One for each sector.
const COPYLOCK_SYNCS: [u32; 11] =
    [0x8A91, 0x8A44, 0x8A45, 0x8A51, 0x8912, 0x8911, 0x8914, 0x8915, 0x8944, 0x8945, 0x8951];
/// The sector that opens with the name.
const SIGNED_SECTOR: usize = 6;
const NAME: &[u8] = b"Rob Northen Comp";
/// From the sync to the name. The sector's number may come between.
const MAX_WORDS_TO_NAME: usize = 3;

const PROTEC_SYNC: u32 = 0x4454;
const PROTEC_FILLER: u8 = 0x33;
const MIN_FILLER_BYTES: usize = 1000;
const PROTEC_TRACK_CELLS: Range<usize> = 107_200..125_000;

fn places_of(sync: u32, bits: &Bits) -> impl Iterator<Item = usize> {
    bits.find_all(sync, WORD, 0..bits.len())
}

fn has_copylock(bits: &Bits) -> bool {
    let is_signed = places_of(COPYLOCK_SYNCS[SIGNED_SECTOR], bits).any(|sync| has_name_after(bits, sync));
    is_signed && COPYLOCK_SYNCS.into_iter().all(|sync| places_of(sync, bits).next().is_some())
}

fn has_name_after(bits: &Bits, sync: usize) -> bool {
    let is_name_at = |cell| mfm_bytes(bits, cell).take(NAME.len()).eq(NAME.iter().copied());
    (1..=MAX_WORDS_TO_NAME).any(|words| is_name_at(sync + WORD * words))
}

fn has_protec(decoded: &Decoded) -> bool {
    let Some(bits) = custom_cells(decoded) else { return false };
    let is_long = decoded.cells_per_turn().is_some_and(|cells| PROTEC_TRACK_CELLS.contains(&cells));
    let is_filler_at = |cell| mfm_bytes(bits, cell).take(MIN_FILLER_BYTES).all(|byte| byte == PROTEC_FILLER);
    is_long && places_of(PROTEC_SYNC, bits).any(|sync| is_filler_at(sync + WORD))
}
