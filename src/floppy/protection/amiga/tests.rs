use fastrand::Rng;

use super::WORD;
use crate::Confidence::{self, Certain, Likely};
use crate::floppy::Encoding::{AmigaMfm, IbmMfm};
use crate::floppy::testing::*;
use crate::floppy::verify::testing::*;
use crate::floppy::{Bits, Cells, Content, Kind};

fn named(content: impl Into<Content>) -> Vec<(&'static str, Confidence)> {
    let report = verify(&with(AmigaMfm, content));
    assert!(report.protection().is_empty() || !report.has_damage(), "{:?}", report.findings());
    report.protection().iter().map(|found| (found.scheme, found.confidence)).collect()
}

fn random_bytes(count: usize, random: &mut Rng) -> Vec<u8> {
    (0..count).map(|_| random.u8(..)).collect()
}

/// `sync` gives that of each sector, and the fast and the slow one are off by the share `deviation`.
fn copylock(sync: fn(&mut Bits, u8), deviation: f64) -> Cells {
    let mut bits = Bits::default();
    let mut random = Rng::with_seed(2);
    for number in 0..11 {
        let mut data = random_bytes(512, &mut random);
        if number == 6 {
            data[..16].copy_from_slice(b"Rob Northen Comp");
        }
        sync(&mut bits, number);
        mfm(&mut bits, &[&[number][..], &data, &[0; 54]].concat());
    }
    let sector_cells = bits.len() / 11;
    let mut cells = Cells::new(bits, 2000.0);
    for (sector, share) in [(4, 1.0 - deviation), (5, 1.0), (6, 1.0 + deviation), (7, 1.0)] {
        cells.change_speed(sector * sector_cells, 2000.0 * share);
    }
    cells
}

fn later_sync(bits: &mut Bits, number: u8) {
    let syncs = [0x8A91, 0x8A44, 0x8A45, 0x8A51, 0x8912, 0x8911, 0x8914, 0x8915, 0x8944, 0x8945, 0x8951];
    bits.push(syncs[usize::from(number)], WORD);
}

/// B0 and the number, with one clock cell too many.
fn older_sync(bits: &mut Bits, number: u8) {
    let mut word = Bits::default();
    mfm(&mut word, &[0, 0xB0 + number]);
    bits.push(word.peek(WORD, WORD) | 0x2000, WORD);
}

#[test]
fn copylock_is_certain_only_with_its_timing() {
    assert_eq!(named(noisy(&copylock(later_sync, 0.05), Default::default())), [("copylock", Certain)]);
    assert_eq!(named(copylock(older_sync, 0.05)), [("copylock", Certain)]);
    assert_eq!(named(copylock(later_sync, 0.0)), [("copylock", Likely)]);
}

#[test]
fn no_scheme_of_the_amiga_is_named_on_a_pc_disk() {
    assert!(schemes(&verify(&with(IbmMfm, copylock(later_sync, 0.05)))).is_empty());
}

fn pdos(sectors: usize) -> Cells {
    let mut bits = Bits::from_bytes(vec![0x14, 0x48]);
    let mut random = Rng::with_seed(3);
    for _ in 0..sectors {
        bits.push(0x4891, WORD);
        mfm(&mut bits, &[&random_bytes(516, &mut random)[..], &[28], &[0; 28]].concat());
    }
    mfm(&mut bits, &vec![0; 40 + (12 - sectors) * 546]);
    Cells::filling_turn(bits)
}

#[test]
fn pdos_needs_twelve_sectors() {
    assert_eq!([12, 11].map(|sectors| named(pdos(sectors))), [vec![("pdos", Certain)], vec![]]);
}

#[test]
fn the_tracks_of_pdos_are_not_checked() {
    let report = verify(&disk_of([vec![cells(AmigaMfm, 0)], vec![pdos(12); 8], side(AmigaMfm).split_off(9)].concat()));
    assert_eq!(schemes(&report), ["pdos"]);
    assert!(!report.has_damage() && report.verdict().contains("checked"), "{}", report.verdict());
}

#[test]
fn a_long_track_needs_its_sync_its_filler_and_its_length() {
    let track = |sync: &[u8], text: &[u8], filler: u8, bytes: usize| {
        let mut bits = Bits::from_bytes(sync.to_vec());
        mfm(&mut bits, &[text, &vec![filler; bytes]].concat());
        named(Cells::filling_turn(bits))
    };
    assert_eq!(track(&[0x44, 0x54], b"", 0x44, 6800), [("protec", Certain)]);
    assert_eq!(track(&[0x41, 0x24, 0x41, 0x24], b"", 0, 6600), [("protoscan", Certain)]);
    assert_eq!(track(&[0xA1, 0x44], b"ROD0", 0, 6800), [("long-track-a144", Certain)]);
    assert!(track(&[0x41, 0x24, 0x41, 0x24], b"", 0, 6250).is_empty());
    assert!(track(&[0xA1, 0x44], b"", 0x4E, 6800).is_empty());
    assert!(track(&[], b"", 0, 6800).is_empty());
}

#[test]
fn speedlock_needs_a_fast_stretch_just_after_a_slow_one() {
    let track = |first_ns: f64, second_ns: f64| {
        let mut bits = Bits::default();
        mfm(&mut bits, &[0; 6250]);
        let mut cells = Cells::new(bits, 2000.0);
        for (cell, cell_ns) in [(77_500, first_ns), (78_140, second_ns), (78_780, 2000.0)] {
            cells.change_speed(cell, cell_ns);
        }
        cells
    };
    let report = verify(&with(AmigaMfm, track(2200.0, 1800.0)));
    assert_eq!((schemes(&report), report.has_damage()), (vec!["speedlock-amiga"], false));
    assert!(report.protection()[0].traces[0].span.contains(0.78));
    assert!(report.findings().iter().any(|finding| finding.kind == Kind::Density));
    assert_eq!(named(noisy(&track(2200.0, 1800.0), Default::default())), [("speedlock-amiga", Likely)]);
    assert!(named(noisy(&track(2000.0, 2000.0), Default::default())).is_empty());
    assert!(named(track(1800.0, 2200.0)).is_empty());
    assert!(named(track(2080.0, 1920.0)).is_empty());
}
