//! A CD's sectors with their user data alone, counted from its first byte as the file systems' standards count.

use std::ops::Range;

use super::scene::Scene;
use crate::gui::widgets::hex::Block;
use crate::optical::{BLOCK_SIZE, Disc, Lba, Parts, RAW_SIZE, TrackMode};

/// The user data of a sector of Mode 2 that has no form.
const MAX_MODE_2_BYTES: usize = 2336;

/// The room for each sector, which fits the longest user data that the disc can have.
pub fn room(disc: &Disc) -> usize {
    let most = |mode| match mode {
        TrackMode::Mode1 => BLOCK_SIZE,
        TrackMode::Audio => RAW_SIZE,
        _ => MAX_MODE_2_BYTES,
    };
    disc.tracks().map(|track| most(track.mode())).max().unwrap_or(BLOCK_SIZE)
}

/// Where a sector has its user data.
pub fn bytes_in(scene: &Scene, lba: Lba) -> Range<usize> {
    let reading = scene.sector(lba);
    let known = reading.iter().find_map(|facts| facts.sector.sector_type().range(Parts::DATA));
    known.unwrap_or(0..RAW_SIZE)
}

/// Drops all of a block but the bytes in `data`.
pub fn keep(block: &mut Block, data: &Range<usize>) {
    block.cells.truncate(data.end);
    block.cells.drain(..data.start.min(block.cells.len()));
    block.labels.retain(|label| data.contains(&label.byte));
    for label in &mut block.labels {
        label.byte -= data.start;
    }
}
