//! Apple's framing, and how sync and prologues are told among nibbles of no known format.

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};

use super::Framed;
use crate::floppy::Bits;
use crate::floppy::encodings::{CellCursor, FieldKind, Nibble, nibbles_in};

const PROLOGUE_NIBBLES: usize = 3;
const NIBBLE_CELLS: usize = 8;
const SYNC: u8 = 0xFF;
/// More zeros than these are a splice or a blank stretch.
const SYNC_ZEROS: RangeInclusive<usize> = 1..=2;
/// So many nibbles in a row with zeros after them are sync, whatever their codes.
const MIN_MIXED_SYNC: usize = 6;
/// Where the image keeps no zeros, so many FF in a row are sync.
const MIN_BARE_SYNC: usize = 5;
/// No data field has this nibble, so it opens a prologue even without sync, if that comes often enough.
const RESERVED: u8 = 0xD5;
const MIN_UNSYNCED_PROLOGUES: usize = 3;

pub(super) fn frame(bits: &Bits, cells: Range<usize>) -> Vec<Framed> {
    let nibbles = whole_nibbles(bits, cells);
    let mut kinds = sync_among(&nibbles);
    for start in prologue_starts(&nibbles, &kinds) {
        if let Some(prologue) = kinds.get_mut(start..start + PROLOGUE_NIBBLES) {
            prologue.fill(FieldKind::Mark);
        }
    }
    let mut cursor = CellCursor::tracing(bits, 0);
    for nibble in &nibbles {
        cursor.at = nibble.at;
        cursor.pass_plain(nibble.code.into(), NIBBLE_CELLS as u8);
    }
    let symbols = cursor.trace.unwrap_or_default().symbols;
    symbols.into_iter().zip(kinds).map(|(symbol, kind)| Framed { symbol, kind }).collect()
}

/// From the first cell on: in 4-and-4 data, a latch that is out of step stays so until the next sync.
pub(super) fn symbol_start(bits: &Bits, cell: usize) -> usize {
    let before = whole_nibbles(bits, 0..cell + NIBBLE_CELLS - 1);
    before.last().filter(|last| last.at + NIBBLE_CELLS > cell).map_or(cell, |last| last.at)
}

/// Without what the decoders' latch makes of a long blank stretch, which is no nibble.
fn whole_nibbles(bits: &Bits, cells: Range<usize>) -> Vec<Nibble> {
    let mut nibbles = Vec::new();
    let mut from = cells.start;
    while let Some(start) = bits.find(1, 1, from..cells.end) {
        for nibble in nibbles_in(bits, start..cells.end).take_while(|nibble| bits.get(nibble.at)) {
            from = nibble.at + NIBBLE_CELLS;
            nibbles.extend((from <= cells.end).then_some(nibble));
        }
    }
    nibbles
}

fn is_spaced(nibble: &Nibble) -> bool {
    SYNC_ZEROS.contains(&nibble.zeros)
}

/// A kind for each nibble, which is sync or else undecoded.
fn sync_among(nibbles: &[Nibble]) -> Vec<FieldKind> {
    let has_zeros = nibbles.iter().any(is_spaced);
    let may_be_sync = |nibble: &Nibble| nibble.code == SYNC || is_spaced(nibble);
    let mut kinds = Vec::with_capacity(nibbles.len());
    for run in nibbles.chunk_by(|one, next| may_be_sync(one) && may_be_sync(next)) {
        let is_sync = if has_zeros { is_spaced_sync(run) } else { run.len() >= MIN_BARE_SYNC };
        kinds.extend(run.iter().map(|_| if is_sync { FieldKind::Sync } else { FieldKind::Undecoded }));
    }
    kinds
}

/// Noise has zeros after many nibbles, but seldom after two equal ones.
fn is_spaced_sync(run: &[Nibble]) -> bool {
    let repeats = |[one, next]: &[Nibble; 2]| is_spaced(one) && is_spaced(next) && one.code == next.code;
    run.array_windows().any(repeats) || run.iter().filter(|nibble| is_spaced(nibble)).count() >= MIN_MIXED_SYNC
}

/// Rising, and with a nibble or more between one prologue and the next.
fn prologue_starts(nibbles: &[Nibble], kinds: &[FieldKind]) -> Vec<usize> {
    let reserved = repeated_reserved(nibbles);
    let follows_sync = |at: &usize| kinds[at - 1] == FieldKind::Sync && kinds[*at] != FieldKind::Sync;
    let is_apart = |at: &usize| {
        let next = reserved.partition_point(|start| start + PROLOGUE_NIBBLES < *at);
        reserved.get(next).is_none_or(|start| *start > at + PROLOGUE_NIBBLES)
    };
    let mut starts: Vec<_> = (1..nibbles.len()).filter(follows_sync).filter(is_apart).collect();
    starts.extend(&reserved);
    starts.sort_unstable();
    starts.dedup_by(|next, one| *next <= *one + PROLOGUE_NIBBLES);
    starts
}

/// Where the prologues that open with the reserved nibble begin, rising.
fn repeated_reserved(nibbles: &[Nibble]) -> Vec<usize> {
    let mut places = HashMap::<_, Vec<_>>::new();
    for (at, prologue) in nibbles.array_windows::<PROLOGUE_NIBBLES>().enumerate() {
        if prologue[0].code == RESERVED {
            places.entry(prologue.map(|nibble| nibble.code)).or_default().push(at);
        }
    }
    let repeated = places.into_values().filter(|starts| starts.len() >= MIN_UNSYNCED_PROLOGUES);
    let mut starts: Vec<_> = repeated.flatten().collect();
    starts.sort_unstable();
    starts
}
