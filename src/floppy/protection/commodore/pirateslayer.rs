//! PirateSlayer.

use super::after_syncs;
use crate::Confidence;
use crate::floppy::protection::{Scheme, Signature, Trace, custom_cells, tracks_where};
use crate::floppy::{Bits, Disk};

pub(super) const SCHEME: Scheme = Scheme { id: "pirateslayer", name: "PirateSlayer", find };

const PIRATESLAYER_MARK: u32 = 0xD7D7_EBCC;
const PIRATESLAYER_MARK_END: u64 = 0xAD;

fn find(disk: &Disk) -> Option<Signature> {
    let tracks = tracks_where(disk, |decoded| custom_cells(decoded).is_some_and(has_pirateslayer));
    Signature::new(Confidence::Certain, Trace::on_tracks(disk, &tracks, "its mark without any sync"))
}

fn has_pirateslayer(bits: &Bits) -> bool {
    let has_sync = after_syncs(bits).next().is_some();
    let mut marks = bits.find_all(PIRATESLAYER_MARK, 32, 0..bits.len());
    !has_sync && marks.any(|at| bits.peek(at + 32, 8) == PIRATESLAYER_MARK_END)
}
