//! Rob Northen's PDOS, a format with twelve encrypted sectors to a track.

use super::{WORD, places_of};
use crate::Confidence;
use crate::floppy::encodings::mfm_bytes;
use crate::floppy::protection::{Scheme, Signature, custom_cells, own_format, tracks_where};
use crate::floppy::{Bits, Disk};

pub(super) const SCHEME: Scheme = Scheme { id: "pdos", name: "Rob Northen PDOS", find };

const TRACK_SYNC: u32 = 0x1448;
const SECTOR_MARK: u64 = 0x4891;
const SECTORS: usize = 12;
/// After the mark, the header and the data comes a byte that gives the words of the gap.
const GAP_LENGTH_AT: usize = (1 + 4 + 512) * WORD;

fn find(disk: &Disk) -> Option<Signature> {
    let tracks = tracks_where(disk, |decoded| custom_cells(decoded).is_some_and(has_pdos));
    let traces = tracks.into_iter().map(|track| own_format(disk, track, "its sync and twelve sectors"));
    Signature::new(Confidence::Certain, traces.collect())
}

fn has_pdos(bits: &Bits) -> bool {
    places_of(TRACK_SYNC, bits).any(|sync| has_sectors_from(bits, sync + WORD))
}

fn has_sectors_from(bits: &Bits, mut start: usize) -> bool {
    for _ in 0..SECTORS {
        if bits.peek(start, WORD) != SECTOR_MARK {
            return false;
        }
        let gap_words = mfm_bytes(bits, start + GAP_LENGTH_AT).next().unwrap_or(0);
        start += GAP_LENGTH_AT + WORD + usize::from(gap_words) * WORD;
    }
    true
}
