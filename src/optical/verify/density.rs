//! Stretches of a data position measurement in which sectors take up more of a turn than their neighbours.

use crate::optical::{Dpm, Span};

/// The smallest step that counts. Those of known schemes are above 1%.
const MIN_STEP: f64 = 0.006;
/// How many times the measurement's usual jitter a step must be.
const ABOVE_NOISE: f64 = 6.0;

/// Each stretch between a step up and a step down, with the share by which it is raised.
pub(super) fn plateaus(dpm: &Dpm) -> Vec<(Span, f64)> {
    // On an even spiral the area grows evenly, so this is a straight line.
    let (spans, areas): (Vec<Span>, Vec<f64>) =
        dpm.densities().filter(|(_, density)| *density > 0.0).map(|(span, density)| (span, density.powi(-2))).unzip();
    let slope = median(areas.array_windows().map(|[one, next]| next - one).collect());
    // One stray measurement is no plateau.
    let smooth: Vec<f64> = areas.array_windows().map(|[a, b, c]| a.min(*b).max(a.max(*b).min(*c))).collect();
    // A step may fall inside a measurement, so each is taken across three. Step `n` lies around measurement `n + 2`.
    let steps: Vec<f64> = smooth.array_windows().map(|[a, b, c]| (a - c + 2.0 * slope) / (2.0 * b)).collect();
    let jitter = median(areas.array_windows().map(|[a, b]| ((b - a - slope) / (2.0 * a)).abs()).collect());
    let least = MIN_STEP.max(ABOVE_NOISE * jitter);
    let mut found = Vec::new();
    let mut open = None;
    for (at, &step) in steps.iter().enumerate() {
        match open {
            Some((start, rise)) if step > least && start == at + 2 => open = Some((start, step.max(rise))),
            _ if step > least => open = Some((at + 3, step)),
            Some((start, rise)) if step < -least => {
                found.push((Span { start: spans[start].start, end: spans[at + 2].end }, rise));
                open = None;
            }
            _ => {}
        }
    }
    found
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::Lba;

    /// A 74-minute spiral, measured with a jitter of one unit, whose sectors are `stretch` times as long.
    fn measured(resolution: u32, stretch: impl Fn(u32) -> f64) -> Vec<String> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut turns = 0.0;
        let angles = (0..333_000).filter_map(|lba| {
            turns += stretch(lba) * 17.33 / (std::f64::consts::TAU * (625.0 + 0.008_83 * f64::from(lba)).sqrt());
            ((lba + 1) % resolution == 0).then(|| (turns * 256.0 + random.f64()) as u32)
        });
        let dpm = Dpm { start: Lba(0), resolution, angles: angles.collect() };
        plateaus(&dpm).iter().map(|(span, rise)| format!("{span} {:.0}%", rise * 100.0)).collect()
    }

    #[test]
    fn raised_stretches_are_found_at_either_resolution() {
        for resolution in [50, 500] {
            let raised =
                |lba| if (7000..9000).contains(&lba) || (200_000..206_000).contains(&lba) { 1.02 } else { 1.0 };
            assert_eq!(measured(resolution, raised), ["7000–8999 2%", "200000–205999 2%"]);
        }
    }

    #[test]
    fn an_even_spiral_a_spike_and_a_lasting_change_are_no_plateaus() {
        assert!(measured(50, |_| 1.0).is_empty() && measured(500, |_| 1.0).is_empty());
        assert!(measured(50, |lba| if (7000..7050).contains(&lba) { 1.05 } else { 1.0 }).is_empty());
        assert!(measured(50, |lba| if lba > 7000 { 1.02 } else { 1.0 }).is_empty());
    }
}
