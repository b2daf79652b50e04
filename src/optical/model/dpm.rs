//! Data position measurement: how far the disc had turned at each sector.

use serde::Serialize;

use crate::optical::{Lba, Span};

const STEPS_PER_TURN: f64 = 256.0;

/// Angles measured at even distances along the track.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dpm {
    /// The address where the angle is zero.
    pub start: Lba,
    /// The sectors from one measurement to the next.
    pub resolution: u32,
    /// The angle after each step, in 1/256 turn.
    pub angles: Vec<u32>,
}

/// The measurement at one sector.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DpmSample {
    /// Turns from the start.
    pub angle: f64,
    /// Degrees that one sector takes up.
    pub density: f64,
}

impl Dpm {
    /// Interpolates between measurements. The last density also holds for the part of a step that may follow it.
    pub fn at(&self, lba: Lba) -> Option<DpmSample> {
        let distance = u32::try_from(lba - self.start).ok()?;
        let step = distance.checked_div(self.resolution)? as usize;
        let step = step.min(self.angles.len().checked_sub(1).filter(|last| step <= last + 1)?);
        let (from, to) = self.turns(step);
        let per_sector = (to - from) / f64::from(self.resolution);
        let inside = f64::from(distance) - step as f64 * f64::from(self.resolution);
        Some(DpmSample { angle: from + inside * per_sector, density: per_sector * 360.0 })
    }

    /// Each measured step with its density.
    pub fn densities(&self) -> impl Iterator<Item = (Span, f64)> {
        (0..self.angles.len()).map(|step| {
            let (from, to) = self.turns(step);
            let start = self.start + (step as u32).saturating_mul(self.resolution);
            (Span::new(start, self.resolution), (to - from) * 360.0 / f64::from(self.resolution.max(1)))
        })
    }

    fn turns(&self, step: usize) -> (f64, f64) {
        let before = step.checked_sub(1).map_or(0, |earlier| self.angles[earlier]);
        (f64::from(before) / STEPS_PER_TURN, f64::from(self.angles[step]) / STEPS_PER_TURN)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn angles_are_interpolated_and_run_one_step_past_the_end() {
        let dpm = Dpm { start: Lba(0), resolution: 64, angles: vec![2048, 6144] };
        assert_eq!(dpm.at(Lba(16)), Some(DpmSample { angle: 2.0, density: 45.0 }));
        assert_eq!(dpm.at(Lba(132)), Some(DpmSample { angle: 25.0, density: 90.0 }));
        assert_eq!([dpm.at(Lba(-1)), dpm.at(Lba(192))], [None; 2]);
    }
}
