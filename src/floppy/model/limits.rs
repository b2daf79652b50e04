//! What no floppy could hold, which every container is checked against.

use crate::floppy::{Capture, Cells, Content, SectorTrack, Track};

/// Quarter steps: 256 cylinders.
pub(crate) const MAX_QUARTER: u16 = 1023;
/// Ten times what a revolution of an extra-high-density disk holds.
pub(crate) const MAX_TRACK_CELLS: usize = 4_000_000;
pub(crate) const MAX_TRACK_TRANSITIONS: usize = 16_000_000;
pub(crate) const MAX_TRACK_CAPTURES: usize = 64;
pub(crate) const MAX_TRACK_SECTORS: usize = 255;
pub(crate) const MAX_SECTOR_BYTES: usize = 32_768;
pub(crate) const MAX_TRACK_BYTES: usize = MAX_TRACK_CELLS / CELLS_PER_BYTE;
/// In FM and MFM, which take the most.
const CELLS_PER_BYTE: usize = 16;
/// A change of speed takes as much memory as this many cells.
const CELLS_PER_SPEED: usize = 128;
const TICK_NS: std::ops::RangeInclusive<f64> = 0.1..=1000.0;
/// Over 300 revolutions.
const MAX_TRACK_NS: f64 = 64e9;
/// Three times an extra-high-density disk. A few bytes of a container can stand for a whole track.
const MAX_DISK_CELLS: usize = 200_000_000;
/// An hour: a hundred revolutions of every track. Flux with few transitions is small in a file and large as cells.
const MAX_DISK_NS: f64 = 3600e9;
const CELL_NS: std::ops::RangeInclusive<f64> = 100.0..=100_000.0;

pub(super) fn is_oversized(tracks: &[Track]) -> bool {
    let mut cells = 0usize;
    let mut flux_ns = 0.0;
    for track in tracks {
        match &track.content {
            Content::Flux(captures) => flux_ns += duration_ns(captures),
            Content::Cells(stored) => {
                cells = cells.saturating_add(stored.bits.len() + CELLS_PER_SPEED * stored.speeds.len());
            }
            Content::Sectors(stored) => {
                cells = cells.saturating_add(stored.cells.max(CELLS_PER_BYTE * stored_bytes(stored)));
            }
        }
    }
    cells > MAX_DISK_CELLS || flux_ns > MAX_DISK_NS
}

fn duration_ns(captures: &[Capture]) -> f64 {
    captures.iter().map(Capture::duration_ns).sum()
}

fn stored_bytes(track: &SectorTrack) -> usize {
    track.sectors.iter().map(|sector| sector.data.len()).sum()
}

/// Why no floppy could have this track, as the end of a sentence about it. The decoder takes only tracks without
/// a flaw, and does not check their sizes and times again.
pub(crate) fn flaw(track: &Track) -> Option<&'static str> {
    let Track { position, reach, content } = track;
    if position.head > 1 || *reach.end() > MAX_QUARTER || !reach.contains(&position.quarter) {
        Some("lies outside two sides of 256 cylinders")
    } else if !is_within_limits(content) {
        Some("is far larger than any floppy track")
    } else if !has_possible_timing(content) {
        Some("has impossible timing")
    } else {
        None
    }
}

fn is_within_limits(content: &Content) -> bool {
    match content {
        Content::Flux(captures) => {
            let transitions: usize = captures.iter().map(|capture| capture.intervals.len()).sum();
            captures.len() <= MAX_TRACK_CAPTURES
                && transitions <= MAX_TRACK_TRANSITIONS
                && duration_ns(captures) <= MAX_TRACK_NS
        }
        Content::Cells(cells) => cells.bits.len() <= MAX_TRACK_CELLS,
        Content::Sectors(stored) => {
            stored.cells <= MAX_TRACK_CELLS
                && stored.sectors.len() <= MAX_TRACK_SECTORS
                && stored.sectors.iter().all(|sector| sector.data.len() <= MAX_SECTOR_BYTES)
                && stored_bytes(stored) <= MAX_TRACK_BYTES
        }
    }
}

fn has_possible_timing(content: &Content) -> bool {
    match content {
        Content::Flux(captures) => !captures.is_empty() && captures.iter().all(is_possible_capture),
        Content::Cells(cells) => are_possible_cells(cells),
        Content::Sectors(stored) => stored.cells > 0 && CELL_NS.contains(&stored.cell_ns),
    }
}

fn is_possible_capture(capture: &Capture) -> bool {
    TICK_NS.contains(&capture.tick_ns) && capture.indexes.is_sorted()
}

fn are_possible_cells(cells: &Cells) -> bool {
    let len = cells.bits.len();
    len > 0
        && CELL_NS.contains(&cells.cell_ns)
        && cells.speeds.is_sorted_by_key(|&(cell, _)| cell)
        && cells.speeds.iter().all(|(cell, ns)| *cell <= len && CELL_NS.contains(ns))
        && cells.weak.iter().all(|weak| weak.start <= weak.end && weak.end <= len)
}
