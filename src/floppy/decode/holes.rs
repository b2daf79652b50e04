//! Hard-sectored disks, which have a hole before each sector and the index hole midway between two of those.

use crate::floppy::encodings::Reading;
use crate::floppy::model::place::CylinderHead;
use crate::floppy::model::survey::median;

/// Twice the time between the holes of ten sectors at 300 rpm.
const MAX_PITCH_NS: f64 = 40e6;
/// A gap beside the index hole is shorter than this share of the others.
const MAX_SHORT_GAP: f64 = 0.75;

/// The holes of sector 0 among `pulses`. `None` unless those are a hard-sectored disk's and show its index hole.
pub(super) fn starts_of_turns(pulses: &[f64]) -> Option<Vec<f64>> {
    let pitch = median(pulses.array_windows().map(|[pulse, next]| next - pulse)).filter(|ns| *ns < MAX_PITCH_NS)?;
    let is_short = |from: f64, to: f64| to - from < MAX_SHORT_GAP * pitch;
    let mut starts = Vec::new();
    for [before, pulse, next] in pulses.array_windows() {
        if is_short(*before, *pulse) && !is_short(*pulse, *next) {
            starts.push(*pulse);
        }
    }
    if let [.., before, index, last] = pulses
        && is_short(*before, *index)
        && is_short(*index, *last)
    {
        starts.push(*last);
    }
    (!starts.is_empty()).then_some(starts)
}

/// Gives a hard sector what its address lacks. `turns` is where it lies from the index, if that is known.
pub(super) fn complete_address(reading: &mut Reading, place: CylinderHead, turns: Option<f64>) {
    if reading.encoding.is_hard_sectored() {
        reading.id.head = place.head;
    }
    let Some(zone) = reading.encoding.zone(0).filter(|_| reading.encoding.has_no_addresses()) else { return };
    reading.id.cylinder = place.cylinder;
    match turns {
        Some(turns) => reading.id.number = (turns.rem_euclid(1.0) * f64::from(zone.sectors)) as u8,
        None => reading.address_sum.invalid_codes += 1,
    }
}
