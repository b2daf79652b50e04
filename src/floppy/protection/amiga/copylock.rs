//! Rob Northen's Copylock.

use super::{WORD, places_of};
use crate::Confidence;
use crate::floppy::encodings::mfm_bytes;
use crate::floppy::protection::{Scheme, Signature, Trace, custom_cells, tracks_where};
use crate::floppy::{Bits, Disk};

pub(super) const SCHEME: Scheme = Scheme { id: "copylock", name: "Rob Northen Copylock", find };

/// One for each sector.
const COPYLOCK_SYNCS: [u32; 11] =
    [0x8A91, 0x8A44, 0x8A45, 0x8A51, 0x8912, 0x8911, 0x8914, 0x8915, 0x8944, 0x8945, 0x8951];
/// The sector that opens with the name.
const SIGNED_SECTOR: usize = 6;
const NAME: &[u8] = b"Rob Northen Comp";
/// From the sync to the name. The sector's number may come between.
const MAX_WORDS_TO_NAME: usize = 3;

fn find(disk: &Disk) -> Option<Signature> {
    let tracks = tracks_where(disk, |decoded| custom_cells(decoded).is_some_and(has_copylock));
    Signature::new(Confidence::Certain, Trace::on_tracks(disk, &tracks, "its eleven syncs and its maker's name"))
}

fn has_copylock(bits: &Bits) -> bool {
    let is_signed = places_of(COPYLOCK_SYNCS[SIGNED_SECTOR], bits).any(|sync| has_name_after(bits, sync));
    is_signed && COPYLOCK_SYNCS.into_iter().all(|sync| places_of(sync, bits).next().is_some())
}

fn has_name_after(bits: &Bits, sync: usize) -> bool {
    let is_name_at = |cell| mfm_bytes(bits, cell).take(NAME.len()).eq(NAME.iter().copied());
    (1..=MAX_WORDS_TO_NAME).any(|words| is_name_at(sync + WORD * words))
}
