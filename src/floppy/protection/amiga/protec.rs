//! PROTEC's long track.

use super::WORD;
use super::long_track::{LongTrack, repeated_word};
use crate::floppy::Bits;
use crate::floppy::protection::Scheme;

pub(super) const SCHEME: Scheme = Scheme { id: "protec", name: "PROTEC", find: |disk| TRACK.find(disk) };

const SYNC: u32 = 0x4454;
const TRACK: LongTrack = LongTrack { sync: SYNC, min_cells: 107_200, has_filler };
const MIN_FILLER_BYTES: usize = 1000;

/// Most have 33, and any byte will do that does not spell the sync again.
fn has_filler(bits: &Bits, start: usize) -> bool {
    let spells_sync = bits.find(SYNC, WORD, start..start + 2 * WORD).is_some();
    !spells_sync && repeated_word(bits, start, MIN_FILLER_BYTES).is_some()
}
