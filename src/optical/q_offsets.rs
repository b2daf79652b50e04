//! Q addresses that are out of place for a long time: an offset of the drive or the layout, or else a jump.

use super::evidence::Run;
use super::{Check, Disc, Span};

/// An offset is steady if it holds for this many position frames.
const STEADY_FRAMES: u32 = 75;
/// Drives and mastering move the subchannel by a frame or two, and never by more than this.
const MAX_SLIP: u32 = 10;

/// Sectors whose Q frames are out of place by the same distance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QOffset {
    pub span: Span,
    /// How far ahead of their sectors the frames are.
    pub frames: i32,
}

/// The steady offsets other than 0, in order.
#[derive(Debug, Default)]
pub(crate) struct QOffsets {
    /// Those that a drive, the mastering or the image's layout accounts for.
    pub ordinary: Vec<QOffset>,
    /// Those that set in or end with a jump in mid-track.
    pub jumped: Vec<QOffset>,
}

impl QOffsets {
    /// Also makes the Q address fail where it leaves an ordinary offset, and only there.
    pub fn forgiven_in(runs: &mut [Run], disc: &Disc) -> Self {
        let mut positions: Vec<&mut Run> =
            runs.iter_mut().filter(|run| run.outcome.checked.has(Check::QAddress)).collect();
        let steady = steady_offsets(&positions);
        let mut offsets = Self::default();
        let mut at = 0;
        for group in steady.chunk_by(|one, next| one.frames.abs_diff(next.frames) <= MAX_SLIP) {
            let is_slight = group.iter().any(|offset| offset.frames.unsigned_abs() <= MAX_SLIP);
            let is_displaced =
                changes_between_tracks(disc, &steady, at) && changes_between_tracks(disc, &steady, at + group.len());
            let list = if is_slight || is_displaced { &mut offsets.ordinary } else { &mut offsets.jumped };
            list.extend(group);
            at += group.len();
        }
        for run in &mut positions {
            let begun = offsets.ordinary.partition_point(|offset| offset.span.start <= run.span.start);
            let Some(usual) = offsets.ordinary[..begun].last() else { continue };
            if run.outcome.q_offset != usual.frames {
                run.outcome.record(Check::QAddress, false);
            } else if usual.frames != 0 {
                run.outcome.failed = run.outcome.failed.without(Check::QAddress.into());
            }
        }
        offsets.ordinary.retain(|offset| offset.frames != 0);
        offsets
    }
}

fn steady_offsets(positions: &[&mut Run]) -> Vec<QOffset> {
    let total: u32 = positions.iter().map(|run| run.span.len()).sum();
    let mut steady: Vec<QOffset> = Vec::new();
    for stretch in positions.chunk_by(|one, next| one.outcome.q_offset == next.outcome.q_offset) {
        let frames = stretch[0].outcome.q_offset;
        let span = Span { start: stretch[0].span.start, end: stretch[stretch.len() - 1].span.end };
        let is_long = stretch.iter().map(|run| run.span.len()).sum::<u32>() >= STEADY_FRAMES.min(total);
        match steady.last_mut() {
            Some(usual) if usual.frames == frames => usual.span.end = span.end,
            _ if is_long => steady.push(QOffset { span, frames }),
            _ => {}
        }
    }
    steady
}

/// Whether the offset at `at` takes over where a track begins, as after a gap that the image leaves out. The ends of
/// the disc count as such places.
fn changes_between_tracks(disc: &Disc, steady: &[QOffset], at: usize) -> bool {
    let Some((earlier, later)) = steady[..at].last().zip(steady.get(at)) else { return true };
    let change = Span { start: earlier.span.end - MAX_SLIP, end: later.span.start + MAX_SLIP };
    disc.tracks().skip(1).any(|track| Span::inclusive(track.span().start, track.start()).overlap(change).is_some())
}
