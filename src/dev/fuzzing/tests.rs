//! Damaged files open or are refused, and never panic. `MUTATIONS=100000` in the environment makes a long run.

use super::*;
use crate::source::Opening;
use crate::{Image, floppy, image};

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
/// A floppy of many tracks gets one round in this many.
const LONG_FLOPPY_STRIDE: usize = 7;

fn is_long_floppy(files: &Files) -> bool {
    let (opening, path) = Opening::in_memory(files.clone()).unwrap();
    matches!(image::open_file(&opening, &path), Ok(Some(Image::Floppy(disk))) if floppy::testing::is_long(&disk))
}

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
            for (byte, new) in bytes[at..].iter_mut().zip(EXTREMES[random.usize(..EXTREMES.len())]) {
                *byte = *new;
            }
        }
        _ => {
            if let Some(byte) = bytes.get_mut(at) {
                *byte = random.u8(..);
            }
        }
    }
}

/// Mutates whole files and not inputs, so that cuts and text are as they are in the world.
fn survives_mutation(family: Family, rounds: u64) {
    let rounds = std::env::var("MUTATIONS").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(rounds);
    let mut refused = 0;
    for whole in family.specimens() {
        let name = &whole[0].0;
        examine::files(whole.clone(), 0).unwrap();
        let stride = if is_long_floppy(whole) { LONG_FLOPPY_STRIDE } else { 1 };
        for seed in (0..rounds).rev().step_by(stride) {
            let mut files = whole.clone();
            let mut random = fastrand::Rng::with_seed(seed);
            for _ in 0..random.usize(1..4) {
                let victim = if random.bool() { 0 } else { random.usize(..files.len()) };
                mutate(&mut files[victim].1, &mut random);
            }
            let outcome = std::panic::catch_unwind(|| examine::files(files, seed as usize).is_err());
            refused += u32::from(outcome.unwrap_or_else(|_| panic!("{name} with seed {seed}")));
        }
    }
    assert!(refused > 0, "no mutation was noticed");
}

#[test]
fn no_mutation_of_a_sheet_container_or_wrapper_panics() {
    for family in [Family::Sheets, Family::Containers, Family::Wrappers] {
        survives_mutation(family, 120);
    }
}

#[test]
fn no_mutation_of_a_volume_floppy_or_archive_panics() {
    for family in [Family::FileSystems, Family::Flux, Family::BitCells, Family::Archive] {
        survives_mutation(family, 40);
    }
}

#[test]
fn a_seed_stands_for_its_specimen_and_an_edit_changes_one_place() {
    let specimens = Family::Containers.specimens();
    assert!(
        edits::seeds(specimens).iter().all(|seed| edits::apply(specimens, seed) == specimens[usize::from(seed[0])])
    );
    let specimens = [vec![("a".to_owned(), b"abcdef".to_vec()), ("b".to_owned(), b"gh".to_vec())]];
    let edited = edits::apply(&specimens, b"\0\0\x01\0\0\x02\0\0XYZ\xF5EDIT\x01\x09\0\0\0\0\0!");
    assert_eq!([&edited[0].1[..], &edited[1].1], [&b"aXYZdef"[..], b"gh!"]);
}
