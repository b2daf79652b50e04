//! Damaged files open or are refused, and never panic.

use super::*;
use crate::Progress;
use crate::optical::formats::specimens::specimens;

/// `MUTATIONS=100000` in the environment makes a long run of it.
const ROUNDS: u64 = 120;
const EXTREMES: [&[u8]; 9] = [
    &[0; 8],
    &[255; 8],
    &[255; 4],
    &[0x7F, 255, 255, 255],
    &[255, 255, 255, 0x7F],
    &[0, 0, 0, 0x80],
    b"99",
    b"0",
    b"-1",
];
const NUMBERS: [&str; 7] = ["0", "99", "255", "19999", "2147483647", "-2147483648", "18446744073709551615"];

fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    // Descriptions lie at the start or the end.
    let near = random.usize(..bytes.len().clamp(1, 700));
    let at = if random.bool() { near } else { bytes.len().saturating_sub(near + 1) };
    let end = |len: usize| bytes.len().min(at + len);
    match random.u8(..8) {
        0 => bytes.truncate(at),
        1 => drop(bytes.drain(at..end(random.usize(..40)))),
        2 | 3 if bytes.is_ascii() => {
            let start = bytes[at..].iter().position(u8::is_ascii_digit).map_or(at, |skipped| at + skipped);
            let len = bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            bytes.splice(start..start + len, NUMBERS[random.usize(..NUMBERS.len())].bytes());
        }
        2..=4 => {
            bytes[at..].iter_mut().zip(EXTREMES[random.usize(..EXTREMES.len())]).for_each(|(byte, new)| *byte = *new)
        }
        _ => bytes.get_mut(at).into_iter().for_each(|byte| *byte = random.u8(..)),
    }
}

#[test]
fn no_mutation_of_any_container_or_wrapper_panics() {
    let rounds = std::env::var("MUTATIONS").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(ROUNDS);
    for whole in specimens() {
        let name = &whole[0].0;
        assert!(try_open(whole.clone()).is_ok(), "{name}");
        let mut refused = 0;
        for seed in 0..rounds {
            let (mut files, mut random) = (whole.clone(), fastrand::Rng::with_seed(seed));
            for _ in 0..random.usize(1..4) {
                let victim = if random.bool() { 0 } else { random.usize(..files.len()) };
                mutate(&mut files[victim].1, &mut random);
            }
            let examine = || {
                let disc = try_open(files)?;
                disc.tracks().try_for_each(|track| disc.sector(track.span().last()).map(drop))?;
                if disc.tracks().map(|track| track.span().len()).sum::<u32>() < 5000 {
                    disc.verify(&Progress::new())?;
                }
                Ok::<_, Error>(())
            };
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(examine));
            refused += u32::from(outcome.unwrap_or_else(|_| panic!("{name} with seed {seed}")).is_err());
        }
        assert!(refused > 0, "no mutation of {name} was noticed");
    }
}
