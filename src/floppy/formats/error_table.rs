//! The table after the sectors of a D64, D71 or D81: what the drive answers for each block.

use super::plain_writer::PlainTrack;
use crate::floppy::decode::{Sector, Signal};
use crate::floppy::model::error_code::{self, NO_HEADER, NO_SYNC, SOUND, WRONG_DISK_ID};
use crate::floppy::model::layout::Layout;
use crate::floppy::writers::circle::NOISE_FIT;
use crate::floppy::{Capture, Disk, Encoding, Status, StoredSector};

/// The bytes for which the table has a code. A sector of the 1581 holds two such blocks.
pub(super) const BLOCK: usize = 256;
const DIRECTORY_CYLINDER: u8 = 17;
/// A sync is ten ones, and so nine intervals of one cell.
const MIN_SYNC_INTERVALS: usize = 9;
/// In cells: a longer interval has a zero in it.
const MAX_ONE_CELL: f64 = 1.5;

/// Whether the codes of one sector's blocks say different things. Both 0 and 1 stand for no fault.
pub(super) fn disagree(codes: &[u8]) -> bool {
    codes.array_windows().any(|&[first, second]| first.max(SOUND) != second.max(SOUND))
}

/// Gives a sector the highest of its blocks' codes.
pub(super) fn apply(sector: &mut StoredSector, codes: &[u8]) {
    let Some(&code) = codes.iter().max() else { return };
    sector.status = error_code::status_of(code);
    if sector.status != Status::Good {
        sector.error_code = Some(code);
    }
    if code == WRONG_DISK_ID && sector.data.len() == BLOCK {
        sector.id.detail ^= 0xFFFF;
    }
}

/// The table for `tracks`, which is empty if no sector has a fault.
pub(super) fn of(disk: &Disk, layout: &Layout, tracks: &[PlainTrack]) -> Vec<u8> {
    let disk_id = disk_id(disk, layout);
    let mut table = Vec::new();
    for track in tracks {
        let own = layout.row(track.place.cylinder, track.place.head).and_then(|row| row.track);
        let absent = code_of_absent(disk, own);
        for place in &track.sectors {
            let sector = place.slot.and_then(|slot| disk.sector_of(&slot));
            let code = sector.map_or(absent, |sector| code_of(sector, disk_id));
            table.extend(std::iter::repeat_n(code, place.bytes.len() / BLOCK));
        }
    }
    if table.iter().all(|&code| code == SOUND) { Vec::new() } else { table }
}

/// A 1541 takes it from the header of the directory's first sector.
fn disk_id(disk: &Disk, layout: &Layout) -> Option<u16> {
    let slot = layout.row(DIRECTORY_CYLINDER, *layout.heads.first()?)?.slot(0)?;
    let sector = disk.sector_of(slot)?;
    (sector.encoding == Encoding::CommodoreGcr && sector.has_address()).then_some(sector.stored.id.detail)
}

fn code_of(sector: &Sector, disk_id: Option<u16>) -> u8 {
    match sector.stored.error_code {
        Some(code) => code,
        None if sector.is_good() && disk_id.is_some_and(|id| id != sector.stored.id.detail) => WRONG_DISK_ID,
        None => error_code::of_status(sector.status()),
    }
}

/// The code of a sector that is not found on the track at this index, or whose track the image lacks.
pub(crate) fn code_of_absent(disk: &Disk, track: Option<usize>) -> u8 {
    if track.is_some_and(|track| has_sync(disk, track)) { NO_HEADER } else { NO_SYNC }
}

fn has_sync(disk: &Disk, track: usize) -> bool {
    let decoded = disk.decoded(track);
    if !decoded.sectors.is_empty() {
        return true;
    }
    if decoded.fit < NOISE_FIT || disk.survey().encoding != Some(Encoding::CommodoreGcr) {
        return false;
    }
    // Without a sector the cell time that decoding chose is a guess, so the drive's own for this track counts.
    let cylinder = disk.survey().cylinder(disk.tracks()[track].position).unwrap_or(0);
    let cell_ns = Encoding::CommodoreGcr.nearest_zone(cylinder, 1).cell_ns;
    match &decoded.signal {
        Signal::Flux(captures) => captures.iter().any(|capture| ends_a_sync(capture, cell_ns)),
        Signal::Cells(cells) => ends_a_sync(&cells.to_capture(), cell_ns),
    }
}

/// A drive waits for the end of a sync, so a track that is all sync has none.
fn ends_a_sync(capture: &Capture, cell_ns: f64) -> bool {
    let has_zero = |&ticks: &u32| f64::from(ticks) * capture.tick_ns > MAX_ONE_CELL * cell_ns;
    let mut ended_runs = capture.intervals.split(has_zero).rev().skip(1);
    ended_runs.any(|ones| ones.len() >= MIN_SYNC_INTERVALS)
}
