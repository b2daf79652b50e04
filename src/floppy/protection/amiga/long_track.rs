//! What the long tracks share: a sync, filler, and more cells than an Amiga writes in a turn.

use super::{WORD, places_of};
use crate::Confidence;
use crate::floppy::decode::Decoded;
use crate::floppy::protection::{Signature, Trace, custom_cells, tracks_where};
use crate::floppy::{Bits, Disk};

/// More are those of another density.
const MAX_CELLS: usize = 125_000;
/// A byte of zeros.
pub(super) const ZERO_WORD: u64 = 0xAAAA;

pub(super) struct LongTrack {
    pub sync: u32,
    /// What the program asks for.
    pub min_cells: usize,
    /// Whether the filler follows the sync that ends at this cell.
    pub has_filler: fn(&Bits, usize) -> bool,
}

impl LongTrack {
    pub fn find(&self, disk: &Disk) -> Option<Signature> {
        let tracks = tracks_where(disk, |decoded| self.is_on(decoded));
        let what = "its sync, its filler and more cells than a drive can write";
        Signature::new(Confidence::Certain, Trace::on_tracks(disk, &tracks, what))
    }

    fn is_on(&self, decoded: &Decoded) -> bool {
        let Some(bits) = custom_cells(decoded) else { return false };
        let is_long = decoded.cells_per_turn().is_some_and(|cells| (self.min_cells..MAX_CELLS).contains(&cells));
        is_long && places_of(self.sync, bits).any(|sync| (self.has_filler)(bits, sync + WORD))
    }
}

/// The word that comes so many `times` from `start` on. The first is passed over: its clock depends on the word before.
pub(super) fn repeated_word(bits: &Bits, start: usize, times: usize) -> Option<u64> {
    let word_at = |index: usize| bits.peek(start + index * WORD, WORD);
    let word = word_at(1);
    (word != 0 && (2..times).all(|index| word_at(index) == word)).then_some(word)
}
