//! What a controller read between the sectors, where the container keeps that.

use crate::floppy::verify::observation::{Location, Observation, Sign};
use crate::floppy::{Content, Disk, Span};

/// Sync reads as one or the other, by which cells the controller takes for the clock.
const SYNC_BYTES: [u8; 2] = [0x00, 0xFF];
/// A formatter writes twelve.
const MIN_LONG_SYNC_BYTES: usize = 64;

/// The longest run of sync in the gaps of a track with sectors, if it is long.
pub(super) fn long_sync(disk: &Disk, track: usize) -> Option<Observation> {
    let Content::Sectors(stored) = &disk.tracks()[track].content else { return None };
    let sectors = &disk.decoded(track).sectors;
    let bytes = &stored.read_track;
    let angle_of = |at: usize| at as f64 / bytes.len() as f64;
    let is_in_gap = |at: usize| !sectors.iter().any(|sector| sector.span.contains(angle_of(at) as f32));
    let sync: Vec<_> = (0..bytes.len()).filter(|&at| SYNC_BYTES.contains(&bytes[at]) && is_in_gap(at)).collect();
    let run = sync.chunk_by(|at, next| at + 1 == *next).max_by_key(|run| run.len())?;
    if sectors.is_empty() || run.len() < MIN_LONG_SYNC_BYTES {
        return None;
    }
    let span = Span::between(angle_of(run[0]), angle_of(run[0] + run.len()));
    Some(Location::stretch(disk, track, span).shows(Sign::LongSync { bytes: run.len() }))
}
