//! The passes that predict each sample from earlier ones, by a weight that adapts as they go.

use super::logarithms::{power, words};

const MAX_PASSES: usize = 16;
const HISTORY_LEN: usize = 8;
const TERM_BITS: u32 = 5;
const TERM_BIAS: i8 = 5;
/// A weight of one.
const UNITY: i32 = 1024;
const LEFT: usize = 0;
const RIGHT: usize = 1;

/// In the order of encoding.
pub(super) struct Passes {
    passes: Vec<Pass>,
    channels: usize,
}

struct Pass {
    term: Term,
    /// How far a weight moves with each sample.
    step: i32,
    weights: [i32; 2],
    history: [[i32; HISTORY_LEN]; 2],
}

/// What a sample is predicted from.
#[derive(Clone, Copy)]
enum Term {
    /// The sample so many before it.
    Delay(usize),
    /// The line through the two before it.
    Slope,
    HalfSlope,
    /// The other channel. This channel goes first and takes the other's last sample; the other takes this one's new one.
    Leading(usize),
    /// The other channel's last sample.
    Crossed,
}

impl Term {
    fn of(code: i8, channels: usize) -> Option<Self> {
        Some(match code {
            1..=8 => Self::Delay(code as usize),
            17 => Self::Slope,
            18 => Self::HalfSlope,
            -1 if channels == 2 => Self::Leading(LEFT),
            -2 if channels == 2 => Self::Leading(RIGHT),
            -3 if channels == 2 => Self::Crossed,
            _ => return None,
        })
    }
}

impl Passes {
    /// Weights and history may end early, and the rest are 0.
    pub fn new(channels: usize, terms: &[u8], weights: &[u8], history: &[u8]) -> Option<Self> {
        if terms.len() > MAX_PASSES {
            return None;
        }
        let mut weights = weights.iter().map(|stored| weight(stored.cast_signed()));
        let mut history = words(history).map(power);
        let mut passes = Vec::new();
        for byte in terms {
            let term = Term::of((byte % (1 << TERM_BITS)).cast_signed() - TERM_BIAS, channels)?;
            let mut pass =
                Pass { term, step: (byte >> TERM_BITS).into(), weights: [0; 2], history: Default::default() };
            pass.weights[..channels].fill_with(|| weights.next().unwrap_or(0));
            pass.read_history(channels, || history.next().unwrap_or(0));
            passes.push(pass);
        }
        Some(Self { passes, channels })
    }

    /// Turns residuals into samples.
    pub fn undo(self, frames: &mut [[i32; 2]]) {
        for mut pass in self.passes.into_iter().rev() {
            match pass.term {
                Term::Delay(delay) => pass.undo_delay(delay, self.channels, frames),
                Term::Slope => {
                    pass.undo_slope(|last, before| last.wrapping_mul(2).wrapping_sub(before), self.channels, frames)
                }
                Term::HalfSlope => {
                    pass.undo_slope(
                        |last, before| last.wrapping_mul(3).wrapping_sub(before) >> 1,
                        self.channels,
                        frames,
                    );
                }
                Term::Leading(first) => pass.undo_leading(first, frames),
                Term::Crossed => pass.undo_crossed(frames),
            }
        }
    }
}

/// 127 stands for [`UNITY`].
fn weight(stored: i8) -> i32 {
    let weight = i32::from(stored) * 8;
    if weight > 0 { weight + (weight + 64) / 128 } else { weight }
}

impl Pass {
    fn read_history(&mut self, channels: usize, mut next: impl FnMut() -> i32) {
        let histories = &mut self.history[..channels];
        let interleaved_len = match self.term {
            Term::Delay(delay) => delay,
            Term::Leading(_) | Term::Crossed => 1,
            Term::Slope | Term::HalfSlope => {
                for history in histories {
                    history[..2].fill_with(&mut next);
                }
                return;
            }
        };
        for position in 0..interleaved_len {
            for history in histories.iter_mut() {
                history[position] = next();
            }
        }
    }

    /// The sample, after which the weight moves towards what would have predicted it better.
    fn restore(&mut self, channel: usize, basis: i32, residual: i32) -> i32 {
        let weight = &mut self.weights[channel];
        let prediction = (i64::from(*weight) * i64::from(basis) + i64::from(UNITY / 2)) >> UNITY.ilog2();
        *weight += basis.signum() * residual.signum() * self.step;
        residual.wrapping_add(prediction as i32)
    }

    /// Between channels, a weight stays within [`UNITY`].
    fn restore_across(&mut self, channel: usize, basis: i32, residual: i32) -> i32 {
        let sample = self.restore(channel, basis, residual);
        self.weights[channel] = self.weights[channel].clamp(-UNITY, UNITY);
        sample
    }

    fn undo_delay(&mut self, delay: usize, channels: usize, frames: &mut [[i32; 2]]) {
        for (position, frame) in frames.iter_mut().enumerate() {
            for (channel, sample) in frame[..channels].iter_mut().enumerate() {
                *sample = self.restore(channel, self.history[channel][position % HISTORY_LEN], *sample);
                self.history[channel][(position + delay) % HISTORY_LEN] = *sample;
            }
        }
    }

    fn undo_slope(&mut self, extend: impl Fn(i32, i32) -> i32, channels: usize, frames: &mut [[i32; 2]]) {
        for frame in frames {
            for (channel, sample) in frame[..channels].iter_mut().enumerate() {
                let [last, before, ..] = self.history[channel];
                *sample = self.restore(channel, extend(last, before), *sample);
                self.history[channel][0] = *sample;
                self.history[channel][1] = last;
            }
        }
    }

    fn undo_leading(&mut self, first: usize, frames: &mut [[i32; 2]]) {
        let second = 1 - first;
        let mut basis = self.history[first][0];
        for frame in frames {
            frame[first] = self.restore_across(first, basis, frame[first]);
            frame[second] = self.restore_across(second, frame[first], frame[second]);
            basis = frame[second];
        }
    }

    fn undo_crossed(&mut self, frames: &mut [[i32; 2]]) {
        let mut bases = self.history.map(|history| history[0]);
        for frame in frames {
            frame[LEFT] = self.restore_across(LEFT, bases[LEFT], frame[LEFT]);
            frame[RIGHT] = self.restore_across(RIGHT, bases[RIGHT], frame[RIGHT]);
            bases = [frame[RIGHT], frame[LEFT]];
        }
    }
}
