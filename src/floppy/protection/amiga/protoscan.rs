//! Protoscan's long track.

use super::WORD;
use super::long_track::{LongTrack, ZERO_WORD, repeated_word};
use crate::floppy::Bits;
use crate::floppy::protection::Scheme;

pub(super) const SCHEME: Scheme = Scheme { id: "protoscan", name: "Protoscan", find: |disk| TRACK.find(disk) };

const TRACK: LongTrack = LongTrack { sync: 0x4124, min_cells: 102_400, has_filler };
const SECOND_SYNCS: [u64; 2] = [0x4124, 0x4324];
/// The rest of the track may be unformatted.
const MIN_FILLER_BYTES: usize = 8;

fn has_filler(bits: &Bits, start: usize) -> bool {
    SECOND_SYNCS.contains(&bits.peek(start, WORD))
        && repeated_word(bits, start + WORD, MIN_FILLER_BYTES) == Some(ZERO_WORD)
}
