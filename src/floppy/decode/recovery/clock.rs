//! The clock that each reading keeps for itself: a Kalman filter over when the next transition is due, and the speed.
//!
//! Times are in nominal cells.

/// How far a field's speed may be from its neighbours', as a share. Another drive may have written it.
const FIRST_SPEED_ERROR: f32 = 0.015;
/// How far the first transition of a search may be from its place.
const FIRST_PHASE_ERROR: f32 = 0.25;
/// What a disturbance may add to the errors of phase and speed at each transition. A write splice changes both.
const SHAKEN_PHASE_ERROR: f32 = 0.08;
const SHAKEN_SPEED_ERROR: f32 = 0.003;
/// In a disturbance the speed goes this share of the way back to the track's, or noise would carry it off.
const SHAKEN_PULL: f32 = 0.02;

/// What each cell adds to the variance of the phase and of the speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Wander {
    pub phase: f32,
    pub speed: f32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    /// When the awaited transition is due, counted from the last one that was observed.
    pub due: f32,
    pub period: f32,
    pub due_variance: f32,
    covariance: f32,
    period_variance: f32,
}

impl Clock {
    /// With a transition due now.
    pub fn new(period: f32) -> Self {
        Self {
            due: 0.0,
            period,
            due_variance: FIRST_PHASE_ERROR.powi(2),
            covariance: 0.0,
            period_variance: FIRST_SPEED_ERROR.powi(2),
        }
    }

    /// Awaiting the transition that comes `run` cells later.
    #[inline]
    pub fn after(self, run: f32, wander: Wander) -> Self {
        let covariance = self.covariance + run * self.period_variance;
        Self {
            due: self.due + run * self.period,
            period: self.period,
            due_variance: self.due_variance + run * (self.covariance + covariance + wander.phase),
            covariance,
            period_variance: self.period_variance + run * wander.speed,
        }
    }

    /// After a transition that came `error` late, and whose own place has `noise` for its variance.
    #[inline]
    pub fn corrected(self, error: f32, noise: f32) -> Self {
        let weight = 1.0 / (self.due_variance + noise);
        let due_gain = self.due_variance * weight;
        let period_gain = self.covariance * weight;
        Self {
            due: self.due + due_gain * error,
            period: self.period + period_gain * error,
            due_variance: self.due_variance * (1.0 - due_gain),
            covariance: self.covariance * (1.0 - due_gain),
            period_variance: self.period_variance - period_gain * self.covariance,
        }
    }

    /// Less sure of itself, as in a disturbance.
    #[inline]
    pub fn shaken(self, usual_period: f32) -> Self {
        Self {
            period: self.period + SHAKEN_PULL * (usual_period - self.period),
            due_variance: self.due_variance + SHAKEN_PHASE_ERROR.powi(2),
            period_variance: self.period_variance + SHAKEN_SPEED_ERROR.powi(2),
            ..self
        }
    }
}
