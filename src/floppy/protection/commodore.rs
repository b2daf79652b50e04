//! RapidLok and PirateSlayer, on the Commodore 1541.

use std::ops::RangeInclusive;

use super::{Scheme, custom_cells};
use crate::Confidence;
use crate::floppy::Bits;

pub(super) const RAPIDLOK: Scheme = Scheme {
    id: "rapidlok",
    name: "RapidLok",
    confidence: Confidence::Certain,
    signature: "its track header, sector headers and data blocks",
    sector: None,
    is_on: |decoded| custom_cells(decoded).is_some_and(has_rapidlok),
};

pub(super) const PIRATESLAYER: Scheme = Scheme {
    id: "pirateslayer",
    name: "PirateSlayer",
    confidence: Confidence::Certain,
    signature: "its mark without any sync",
    sector: None,
    is_on: |decoded| custom_cells(decoded).is_some_and(has_pirateslayer),
};

/// The ones in a row that a 1541 takes for sync.
const SYNC_CELLS: usize = 10;
/// Those ones, and the zero that ends them.
const SYNC_END: u32 = 0x7FE;

/// RapidLok's track header is a long sync, this byte, and a run of key bytes.
const TRACK_HEADER: u64 = 0x55;
const HEADER_SYNC_BYTES: RangeInclusive<usize> = 14..=24;
const KEY_BYTES: [u64; 2] = [0x7B, 0x4B];
const KEY_LENGTH: RangeInclusive<usize> = 60..=300;
const SECTOR_HEADER: u64 = 0x75;
const DATA_BLOCK: u64 = 0x6B;
const MIN_BLOCKS: usize = 4;

const PIRATESLAYER_MARK: u32 = 0xD7D7_EBCC;
const PIRATESLAYER_MARK_END: u64 = 0xAD;

/// The first cell after each sync.
fn after_syncs(bits: &Bits) -> impl Iterator<Item = usize> {
    bits.find_all(SYNC_END, SYNC_CELLS + 1, 0..bits.len()).map(|sync| sync + SYNC_CELLS)
}

fn has_rapidlok(bits: &Bits) -> bool {
    let has_blocks = |first: u64| after_syncs(bits).filter(|&at| bits.peek(at, 8) == first).count() >= MIN_BLOCKS;
    after_syncs(bits).any(|at| is_track_header(bits, at)) && has_blocks(SECTOR_HEADER) && has_blocks(DATA_BLOCK)
}

/// Each run is counted only until it is too long.
fn is_track_header(bits: &Bits, at: usize) -> bool {
    if bits.peek(at, 8) != TRACK_HEADER {
        return false;
    }
    let sync = (0..at).rev().take_while(|&cell| bits.get(cell));
    let sync_bytes = sync.take(8 * (HEADER_SYNC_BYTES.end() + 1)).count() / 8;
    let key = (1..).map(|byte| bits.peek(at + 8 * byte, 8)).take_while(|byte| KEY_BYTES.contains(byte));
    let key_length = key.take(KEY_LENGTH.end() + 1).count();
    HEADER_SYNC_BYTES.contains(&sync_bytes) && KEY_LENGTH.contains(&key_length)
}

fn has_pirateslayer(bits: &Bits) -> bool {
    let has_sync = after_syncs(bits).next().is_some();
    let mut marks = bits.find_all(PIRATESLAYER_MARK, 32, 0..bits.len());
    !has_sync && marks.any(|at| bits.peek(at + 32, 8) == PIRATESLAYER_MARK_END)
}
