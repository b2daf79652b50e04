//! PROTEC's long track.

use std::ops::Range;

use super::{WORD, places_of};
use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::decode::Decoded;
use crate::floppy::encodings::mfm_bytes;
use crate::floppy::protection::{Scheme, Signature, Trace, custom_cells, tracks_where};

pub(super) const SCHEME: Scheme = Scheme { id: "protec", name: "PROTEC", find };

const PROTEC_SYNC: u32 = 0x4454;
const PROTEC_FILLER: u8 = 0x33;
const MIN_FILLER_BYTES: usize = 1000;
const PROTEC_TRACK_CELLS: Range<usize> = 107_200..125_000;

fn find(disk: &Disk) -> Option<Signature> {
    let tracks = tracks_where(disk, has_protec);
    Signature::new(
        Confidence::Certain,
        Trace::on_tracks(disk, &tracks, "its sync and filler, and more cells than a drive can write,"),
    )
}

fn has_protec(decoded: &Decoded) -> bool {
    let Some(bits) = custom_cells(decoded) else { return false };
    let is_long = decoded.cells_per_turn().is_some_and(|cells| PROTEC_TRACK_CELLS.contains(&cells));
    let is_filler_at = |cell| mfm_bytes(bits, cell).take(MIN_FILLER_BYTES).all(|byte| byte == PROTEC_FILLER);
    is_long && places_of(PROTEC_SYNC, bits).any(|sync| is_filler_at(sync + WORD))
}
