//! Samples that wait for a device which asks for them, at its own rate and with its own channels.

use std::collections::VecDeque;

use crate::optical::audio::Sample;
use crate::optical::audio::envelope::SAMPLE_RATE;

const FULL_SCALE: f32 = 32_768.0;

pub struct Queue {
    waiting: VecDeque<Sample>,
    /// The device is between the middle two.
    around: [Sample; 4],
    /// How far between, from 0 to 1.
    phase: f64,
    /// The disc's samples for each of the device's.
    step: f64,
    channels: usize,
}

impl Queue {
    pub fn new(rate: u32, channels: usize) -> Self {
        let step = f64::from(SAMPLE_RATE) / f64::from(rate.max(1));
        Self { waiting: VecDeque::new(), around: Default::default(), phase: 0.0, step, channels: channels.max(1) }
    }

    pub fn push(&mut self, samples: &[Sample]) {
        self.waiting.extend(samples);
    }

    pub fn waiting(&self) -> usize {
        self.waiting.len()
    }

    /// Fills an interleaved buffer, with silence once nothing waits.
    pub fn fill(&mut self, buffer: &mut [f32]) {
        buffer.fill(0.0);
        for frame in buffer.chunks_mut(self.channels) {
            let left = interpolated(self.around.map(|sample| sample.left), self.phase as f32);
            let right = interpolated(self.around.map(|sample| sample.right), self.phase as f32);
            match frame {
                [first, second, ..] => [*first, *second] = [left, right],
                only => only.fill(left.midpoint(right)),
            }
            self.phase += self.step;
            while self.phase >= 1.0 {
                self.phase -= 1.0;
                self.around.rotate_left(1);
                self.around[3] = self.waiting.pop_front().unwrap_or_default();
            }
        }
    }
}

/// A Catmull-Rom spline through four values, `phase` of the way from the second to the third.
fn interpolated(values: [i16; 4], phase: f32) -> f32 {
    let [before, from, to, after] = values.map(|value| f32::from(value) / FULL_SCALE);
    let cubic = 3.0 * (from - to) + after - before;
    let square = 2.0 * before - 5.0 * from + 4.0 * to - after;
    from + 0.5 * phase * (to - before + phase * (square + phase * cubic))
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;

    /// The samples that the spline needs before it reaches the first.
    const DELAY: usize = 3;

    fn heard(samples: &[Sample], rate: u32, channels: usize, frames: usize) -> Vec<f32> {
        let mut queue = Queue::new(rate, channels);
        queue.push(samples);
        let mut buffer = vec![1.0; frames * channels];
        queue.fill(&mut buffer);
        assert_eq!(queue.waiting(), 0);
        buffer
    }

    #[test]
    fn at_the_rate_of_a_cd_the_samples_pass_unchanged_into_the_first_two_channels() {
        let samples = [Sample { left: 16_384, right: -8192 }, Sample { left: i16::MIN, right: 0 }];
        let surround = heard(&samples, SAMPLE_RATE, 3, DELAY + 3);
        assert_eq!(surround[3 * DELAY..], [0.5, -0.25, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        assert_eq!(heard(&samples, SAMPLE_RATE, 1, DELAY + 2)[DELAY..], [0.125, -0.5]);
    }

    #[test]
    fn a_tone_keeps_its_pitch_at_another_rate() {
        let tone = |sample: f32| 0.5 * (TAU * 1000.0 * sample / SAMPLE_RATE as f32).sin();
        let values = (0..441).map(|at| (tone(at as f32) * FULL_SCALE) as i16);
        let samples: Vec<_> = values.map(|value| Sample { left: value, right: value }).collect();
        for (at, value) in heard(&samples, 48_000, 1, 490).iter().enumerate().take(470).skip(10) {
            let expected = tone(at as f32 * 44.1 / 48.0 - DELAY as f32);
            assert!((value - expected).abs() < 0.001, "{value} at {at}, not {expected}");
        }
    }
}
