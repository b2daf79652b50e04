//! Words of sixteen cells, in which clock and data cells take turns. Shared by all that are FM or MFM.

use std::ops::Range;

use super::{CellCursor, FieldKind};
use crate::floppy::Bits;

/// A1 with one clock cell left out, which no data can produce.
pub(super) const SYNC: u16 = 0x4489;
/// Likewise C2, which comes before the mark of the index.
pub(super) const INDEX_SYNC: u16 = 0x5224;
/// The clock cells of an FM mark: C7.
pub(super) const FM_MARK_CLOCK: u16 = 0xA02A;
/// FC with the clock cells D7.
pub(super) const FM_INDEX_MARK: u16 = 0xF77A;

/// The rule for clock cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clock {
    /// Always set.
    Fm,
    /// Set between two zeros.
    Mfm,
}

impl Clock {
    /// The word with these data cells, after a word that ended in `before`.
    #[inline]
    fn word(self, data_cells: u16, before: u16) -> u16 {
        match self {
            Self::Fm => data_cells | 0xAAAA,
            Self::Mfm => data_cells | !(data_cells << 1 | data_cells >> 1 | before << 15) & 0xAAAA,
        }
    }

    #[inline]
    pub fn read(self, cursor: &mut CellCursor) -> u8 {
        let cells = if cursor.at == 0 { cursor.bits.peek(0, 16) } else { cursor.bits.peek(cursor.at - 1, 17) };
        let word = cells as u16;
        cursor.pass_word(word, data_of(word), word ^ self.word(word & 0x5555, (cells >> 16) as u16))
    }

    pub fn read_gap(self, cursor: &mut CellCursor) -> FieldKind {
        if self.read(cursor) == 0 { FieldKind::Sync } else { FieldKind::Gap }
    }

    pub fn write(self, bits: &mut Bits, bytes: &[u8]) {
        let Some((&first, rest)) = bytes.split_first() else { return };
        bits.push(self.word(spread(first), bits.last().into()).into(), 16);
        // A word depends on the byte before and not on its word, so many are made at once.
        let word_of = |(&before, &byte): (&u8, &u8)| self.word(spread(byte), u16::from(before & 1)).to_be_bytes();
        let words: Vec<_> = bytes.iter().zip(rest).map(word_of).collect();
        bits.push_bytes(words.as_flattened());
    }

    /// Writes a byte without the clock cells that it lacks as a mark, if it can be one.
    pub fn write_mark(self, bits: &mut Bits, byte: u8) {
        let word = match (self, byte) {
            (Self::Mfm, 0xA1) => SYNC,
            (Self::Mfm, 0xC2) => INDEX_SYNC,
            (Self::Fm, 0xFC) => FM_INDEX_MARK,
            (Self::Fm, 0xF8..=0xFE) => FM_MARK_CLOCK | spread(byte),
            _ => return self.write(bits, &[byte]),
        };
        bits.push(word.into(), 16);
    }
}

/// The bytes from cell `at` on, without end.
pub(crate) fn bytes(bits: &Bits, at: usize) -> impl Iterator<Item = u8> {
    (at..).step_by(16).map(|at| data_of(bits.peek(at, 16) as u16))
}

/// The next `sync` byte that follows a run of zero bytes.
pub(super) fn find_after_zeros(bits: &Bits, starts: Range<usize>, clock: Clock, sync: u8) -> Option<usize> {
    const WORD: usize = 16;
    const MIN_ZEROS: usize = 8;
    let zero = clock.word(0, 0);
    let pattern = u32::from(zero) << WORD | u32::from(clock.word(spread(sync), 0));
    let leads = starts.start.max(MIN_ZEROS * WORD) - WORD..starts.end.saturating_sub(WORD);
    let follows_zeros =
        |lead: &usize| (1..MIN_ZEROS).all(|back| bits.peek(lead - back * WORD, WORD) == u64::from(zero));
    bits.find_all(pattern, 2 * WORD, leads).find(follows_zeros).map(|lead| lead + WORD)
}

/// Reads a word whose clock cells break the rule on purpose.
pub(super) fn read_mark(cursor: &mut CellCursor) -> u8 {
    let word = cursor.bits.peek(cursor.at, 16) as u16;
    cursor.pass_word(word, data_of(word), 0)
}

#[inline]
pub(super) fn data_of(word: u16) -> u8 {
    let pairs = word & 0x5555;
    let fours = (pairs | pairs >> 1) & 0x3333;
    let eights = (fours | fours >> 2) & 0x0F0F;
    (eights | eights >> 4) as u8
}

/// A byte's bits in the places of data cells.
#[inline]
pub(super) fn spread(byte: u8) -> u16 {
    let eights = (u16::from(byte) | u16::from(byte) << 4) & 0x0F0F;
    let fours = (eights | eights << 2) & 0x3333;
    (fours | fours << 1) & 0x5555
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_match_the_well_known_ones() {
        let mut bits = Bits::default();
        Clock::Mfm.write(&mut bits, &[0x4E, 0x00, 0xA1]);
        assert_eq!((bits.peek(0, 48), data_of(SYNC)), (0x9254_AAAA_44A9, 0xA1));
    }
}
