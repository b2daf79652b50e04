//! Further attempts at the parts of a track that gave no good sector.

use std::ops::Range;

use super::merge::{Seen, merge};
use super::{Decoded, scan};
use crate::floppy::Capture;
use crate::floppy::decode::pll::{Stream, Tuning};

/// Stiff loops ride out jitter, and loose ones follow a jerk.
const TUNINGS: [Tuning; 6] = [
    Tuning::new(0.15, 0.003, 0.5),
    Tuning::new(0.7, 0.03, 0.5),
    Tuning::new(0.06, 0.001, 0.5),
    Tuning::new(0.3, 0.005, 0.75),
    Tuning::new(1.0, 0.005, 0.5),
    Tuning::new(0.5, 0.07, 0.5),
];
/// Turns before and after a stretch, in which the loop locks.
const MARGIN: f64 = 0.008;
const MAX_REVOLUTIONS: usize = 16;

pub(super) fn retry(decoded: &mut Decoded, captures: &[Capture], seen: &mut Vec<Seen>, cylinder: u8) {
    for (attempt, &tuning) in TUNINGS.iter().enumerate() {
        let stretches = unsettled(decoded, cylinder);
        if stretches.is_empty() {
            return;
        }
        for (index, (pass, capture)) in decoded.passes.iter().zip(captures).enumerate().take(MAX_REVOLUTIONS) {
            let (intervals, first) = (capture.wrapped(), pass.rotation.turns_at(0.0).floor() - 1.0);
            for turn in (0..MAX_REVOLUTIONS / captures.len().min(4)).map(|turn| first + turn as f64) {
                for stretch in &stretches {
                    let [from, to] =
                        [stretch.start - MARGIN, stretch.end + MARGIN].map(|at| pass.rotation.time_at(turn + at));
                    if to < 0.0 || from > pass.duration_ns {
                        continue;
                    }
                    let (range, start_ns) = pass.stream.intervals_during(from..to);
                    let part = intervals.get(range.start..range.end.min(intervals.len())).unwrap_or_default();
                    let stream = Stream::recover(part, (start_ns, capture.tick_ns), decoded.cell_ns, tuning, drop);
                    let readings = scan(&decoded.dialects, &stream.bits, 0..stream.cell_at(pass.duration_ns));
                    seen.extend(
                        readings.into_iter().map(|reading| Seen::new(decoded, index, &stream, reading, attempt + 1)),
                    );
                }
            }
        }
        decoded.set_sectors(merge(seen, decoded.framing()));
    }
}

/// The stretches between sound sectors that hold a bad one or have room for a missing one, in turns.
fn unsettled(decoded: &Decoded, cylinder: u8) -> Vec<Range<f64>> {
    let Some(encoding) = decoded.encoding else { return Vec::new() };
    let (sound, unsound): (Vec<_>, Vec<_>) = decoded.sectors.iter().partition(|sector| sector.status().is_sound());
    if unsound.is_empty() && encoding.zone(cylinder).is_some_and(|zone| sound.len() == usize::from(zone.sectors)) {
        return Vec::new();
    }
    let Some(first) = sound.first() else { return std::iter::once(0.0..1.2).collect() };
    let room = sound.iter().map(|sector| sector.span.length).fold(0.0, f32::max);
    let nexts = sound[1..].iter().map(|sector| sector.span.start).chain([first.span.start + 1.0]);
    let holds_bad = |gap: &Range<f32>| {
        unsound.iter().any(|sector| gap.contains(&sector.span.start) || gap.contains(&(sector.span.start + 1.0)))
    };
    let gaps = sound.iter().zip(nexts).map(|(sector, next)| sector.span.end()..next);
    gaps.filter(|gap| gap.end - gap.start > room || holds_bad(gap))
        .map(|gap| gap.start.into()..gap.end.into())
        .collect()
}
