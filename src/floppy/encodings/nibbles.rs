//! Apple's disk bytes: the drive skips zeros, then takes eight cells. Shared by the Apple II and the Macintosh.

use std::ops::Range;

use super::{CellCursor, FieldKind, inverse};
use crate::floppy::Bits;

/// The nibble for each six-bit value.
pub(super) const SIX_BIT: [u8; 64] = [
    0x96, 0x97, 0x9A, 0x9B, 0x9D, 0x9E, 0x9F, 0xA6, 0xA7, 0xAB, 0xAC, 0xAD, 0xAE, 0xAF, 0xB2, 0xB3, 0xB4, 0xB5, 0xB6,
    0xB7, 0xB9, 0xBA, 0xBB, 0xBC, 0xBD, 0xBE, 0xBF, 0xCB, 0xCD, 0xCE, 0xCF, 0xD3, 0xD6, 0xD7, 0xD9, 0xDA, 0xDB, 0xDC,
    0xDD, 0xDE, 0xDF, 0xE5, 0xE6, 0xE7, 0xE9, 0xEA, 0xEB, 0xEC, 0xED, 0xEE, 0xEF, 0xF2, 0xF3, 0xF4, 0xF5, 0xF6, 0xF7,
    0xF9, 0xFA, 0xFB, 0xFC, 0xFD, 0xFE, 0xFF,
];
pub(super) static SIX_BIT_VALUES: Values = inverse(&SIX_BIT);

/// The value of each nibble.
pub(super) type Values = [Option<u8>; 256];

/// How far after an address field its data mark may begin: well short of the next sector's.
pub(super) const DATA_MARK_REACH: usize = 900;

/// Moves to the next transition, and returns the nibble that begins there.
#[inline]
fn latch(cursor: &mut CellCursor) -> u8 {
    let window = cursor.bits.window(cursor.at);
    let zeros = window.leading_zeros().min(48);
    cursor.at += zeros as usize;
    (window << zeros >> 56) as u8
}

#[inline(always)]
pub(super) fn value(cursor: &mut CellCursor, values: &Values) -> u8 {
    let nibble = latch(cursor);
    cursor.pass_code(nibble.into(), 8, values[usize::from(nibble)])
}

pub(super) fn plain<const N: usize>(cursor: &mut CellCursor) -> [u8; N] {
    std::array::from_fn(|_| {
        let nibble = latch(cursor);
        cursor.pass_plain(nibble.into(), 8);
        nibble
    })
}

/// A disk byte as it lies on the track.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Nibble {
    /// Its first cell.
    pub at: usize,
    pub code: u8,
    /// The empty cells after it, which the drive skips. Sync has one or two, and data none.
    pub zeros: usize,
}

/// Those that begin in `cells`.
pub(crate) fn nibbles_in(bits: &Bits, cells: Range<usize>) -> impl Iterator<Item = Nibble> {
    let mut cursor = CellCursor::new(bits, cells.start);
    let mut code = latch(&mut cursor);
    std::iter::from_fn(move || {
        let at = cursor.at;
        cursor.at += 8;
        let own = std::mem::replace(&mut code, latch(&mut cursor));
        (at < cells.end).then_some(Nibble { at, code: own, zeros: cursor.at - at - 8 })
    })
}

pub(super) fn mark<const N: usize>(cursor: &mut CellCursor, kind: FieldKind) -> [u8; N] {
    cursor.field(kind, plain)
}

/// The first place in `starts` where these three nibbles follow one another.
pub(super) fn find(bits: &Bits, mut starts: Range<usize>, prologue: [u8; 3]) -> Option<usize> {
    loop {
        let start = bits.find(prologue[0].into(), 8, starts.clone())?;
        let mut cursor = CellCursor::new(bits, start + 8);
        if plain(&mut cursor) == [prologue[1]] && plain(&mut cursor) == [prologue[2]] {
            return Some(start);
        }
        starts.start = start + 1;
    }
}

/// Moves to the data mark that belongs to the address field just read.
pub(super) fn seek_data(cursor: &mut CellCursor, address: [u8; 3], data: [u8; 3]) -> Option<usize> {
    let start = find(cursor.bits, cursor.at..cursor.at + DATA_MARK_REACH, data)?;
    find(cursor.bits, cursor.at..start, address).is_none().then(|| {
        cursor.at = start;
        start
    })
}

pub(super) fn read_gap(cursor: &mut CellCursor) -> FieldKind {
    if plain(cursor) == [0xFF] { FieldKind::Sync } else { FieldKind::Gap }
}

/// Whether sync lies where the data field of the address that ends at `at` would be.
pub(crate) fn is_blank_after(bits: &Bits, at: usize) -> bool {
    let mut cursor = CellCursor::new(bits, at);
    (0..300).filter(|_| read_gap(&mut cursor) == FieldKind::Sync).count() > 240
}

/// A self-sync byte: FF and two zeros.
pub(super) fn write_gap(bits: &mut Bits) {
    bits.push(0x3FC, 10);
}

pub(super) fn write_sync(bits: &mut Bits, count: usize) {
    for _ in 0..count {
        write_gap(bits);
    }
}
