//! RapidLok.

use std::ops::RangeInclusive;

use super::after_syncs;
use crate::Confidence;
use crate::floppy::protection::{Scheme, Signature, custom_cells, own_format, tracks_where};
use crate::floppy::{Bits, Disk};

pub(super) const SCHEME: Scheme = Scheme { id: "rapidlok", name: "RapidLok", find };

/// RapidLok's track header is a long sync, this byte, and a run of key bytes.
const TRACK_HEADER: u64 = 0x55;
const HEADER_SYNC_BYTES: RangeInclusive<usize> = 14..=24;
const KEY_BYTES: [u64; 2] = [0x7B, 0x4B];
const KEY_LENGTH: RangeInclusive<usize> = 60..=300;
const SECTOR_HEADER: u64 = 0x75;
const DATA_BLOCK: u64 = 0x6B;
const MIN_BLOCKS: usize = 4;

fn find(disk: &Disk) -> Option<Signature> {
    let tracks = tracks_where(disk, |decoded| custom_cells(decoded).is_some_and(has_rapidlok));
    let what = "its track header, sector headers and data blocks";
    Signature::new(Confidence::Certain, tracks.into_iter().map(|track| own_format(disk, track, what)).collect())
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
