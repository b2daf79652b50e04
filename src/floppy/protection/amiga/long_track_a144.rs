//! The long track that Infogrames, Lankhor and Silmarils shared.

use super::WORD;
use super::long_track::{LongTrack, ZERO_WORD, repeated_word};
use crate::floppy::Bits;
use crate::floppy::protection::Scheme;

pub(super) const SCHEME: Scheme =
    Scheme { id: "long-track-a144", name: "Long track with sync A144", find: |disk| TRACK.find(disk) };

const TRACK: LongTrack = LongTrack { sync: 0xA144, min_cells: 104_128, has_filler };
/// Some publishers put a word before the zeros.
const MAX_TEXT_BYTES: usize = 6;
const MIN_FILLER_BYTES: usize = 1000;

fn has_filler(bits: &Bits, start: usize) -> bool {
    repeated_word(bits, start + MAX_TEXT_BYTES * WORD, MIN_FILLER_BYTES) == Some(ZERO_WORD)
}
