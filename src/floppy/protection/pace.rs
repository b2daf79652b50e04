//! How fast a stretch of cells passes the head, which some schemes vary and a copy does not.

use crate::floppy::decode::Stretch;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pace {
    Slow,
    Usual,
    Fast,
}

impl Pace {
    /// Cells are usual unless their length is off by more than the share `min_deviation`.
    pub fn of(stretch: &Stretch, usual_ns: f64, min_deviation: f64) -> Self {
        Self::of_ratio(cell_ns(stretch) / usual_ns, min_deviation)
    }

    /// Likewise, from their length over the usual one.
    pub fn of_ratio(ratio: f64, min_deviation: f64) -> Self {
        let deviation = ratio - 1.0;
        if deviation > min_deviation {
            Self::Slow
        } else if deviation < -min_deviation {
            Self::Fast
        } else {
            Self::Usual
        }
    }
}

/// The mean length of its cells.
pub(super) fn cell_ns(stretch: &Stretch) -> f64 {
    let stream = &stretch.pass.stream;
    (stream.time_of(stretch.cells.end) - stream.time_of(stretch.cells.start)) / stretch.cells.len().max(1) as f64
}
