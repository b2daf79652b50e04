use super::libcrypt::{SLOTS, TWIN};
use super::*;
use crate::Confidence::{Certain, Likely, Possible};
use crate::optical::model::parts::BODY;
use crate::optical::model::sector::{encode, generate};
use crate::optical::sample::volume_sectors;
use crate::optical::testing::{one_track_disc, raw_fragment};
use crate::optical::{Disc, Fragment, Lba, Parts, QFrame, RawSector, Report, SectorType, Stream, SubchannelForm};
use crate::{Progress, Source};

fn verified(disc: &Disc) -> Report {
    disc.verify(&Progress::new()).unwrap()
}

fn named(report: &Report) -> Vec<(&'static str, Confidence)> {
    report.protection().iter().map(|found| (found.name, found.confidence)).collect()
}

/// The sectors under protection and under damage.
fn counts(report: &Report) -> [u32; 2] {
    [Class::Protection, Class::Damage].map(|class| report.marked(class).len())
}

/// A volume of `length` sectors whose files, each a name, an address and a number of sectors, hold zeros.
fn volume(length: u32, files: &[(&str, u32, usize)], change: impl FnOnce(&mut [RawSector])) -> Report {
    let zeros = vec![0; 200 * 2048];
    let files: Vec<_> = files.iter().map(|&(name, at, len)| (name, at, &zeros[..len * 2048])).collect();
    let mut sectors = volume_sectors(SectorType::Mode1, length, &files);
    change(&mut sectors);
    verified(&one_track_disc(TrackMode::Mode1, raw_fragment(&sectors)))
}

fn fill(sectors: &mut [RawSector], places: impl IntoIterator<Item = usize>) {
    for at in places {
        sectors[at][BODY].fill(0x55);
    }
}

fn write_in_descriptor(sectors: &mut [RawSector], at: usize, text: &str) {
    sectors[16][16 + at..][..text.len()].copy_from_slice(text.as_bytes());
    generate(&mut sectors[16], SectorType::Mode1, Lba(16), Parts::MAIN);
}

const Q_LENGTH: u32 = 45_000;

/// A disc that stores only Q, with a steady offset, and with its last four sectors raw.
fn with_q(offset: u32, last_mode: u8, change: impl FnOnce(&mut [QFrame])) -> Report {
    let plain = one_track_disc(TrackMode::Mode2, Fragment::gap(Q_LENGTH + 9));
    let mut frames: Vec<_> =
        Span::new(Lba(0) + offset, Q_LENGTH).iter().flat_map(|lba| plain.expected_q(lba)).collect();
    change(&mut frames);
    let bytes = frames.iter().flat_map(|frame| frame.0.into_iter().chain([0; 4])).collect();
    let fragment = Fragment::gap(Q_LENGTH)
        .with_subchannel(Stream::new(Source::from_bytes("q", bytes), 0, 16), SubchannelForm::QOnly);
    let mut last: Vec<_> =
        Span::new(Lba(0) + Q_LENGTH, 4).iter().map(|lba| encode(SectorType::Mode2Form1, lba, &[1])).collect();
    last[0][15] = last_mode;
    let mut disc = one_track_disc(TrackMode::Mode2, fragment);
    disc.sessions[0].tracks[0].fragments.push(raw_fragment(&last));
    verified(&disc.laid_out().unwrap())
}

/// The CRC of the frame as it should be, XOR 0x8001.
fn alter(frame: &mut QFrame) {
    [(4, 0x10), (8, 0x40), (10, 0x80), (11, 0x01)].into_iter().for_each(|(at, bits)| frame.0[at] ^= bits);
}

fn libcrypt_places(key: u16) -> impl Iterator<Item = usize> {
    let bits = (0..16).filter(move |bit| key << bit & 0x8000 != 0);
    bits.flat_map(|bit| SLOTS.into_iter().flat_map(move |slots| [slots[bit], slots[bit] + TWIN]))
        .map(|lba| lba as usize)
}

#[test]
fn libcrypt_gives_its_key_amid_noise_and_under_a_q_offset() {
    for offset in [0, 1] {
        let report = with_q(offset, 2, |frames| {
            for at in libcrypt_places(0x3A6C) {
                alter(&mut frames[at - offset as usize]);
            }
            [14_081, 14_086, 20_000].into_iter().for_each(|at| frames[at - offset as usize].0[5] ^= 2);
        });
        assert_eq!((named(&report), counts(&report)), (vec![("LibCrypt", Certain)], [32, 0]));
        assert_eq!(report.verdict(), "LibCrypt: key 3A6C in 32 altered Q frames; no damage");
    }
}

#[test]
fn the_frames_of_pressed_discs_are_known_as_deliberate() {
    let pressed = [
        (13_955, [0x41, 1, 1, 0x07, 0x06, 0x05, 0, 0x23, 0x08, 0x05, 0xFF, 0xB8]),
        (14_335, [0x41, 1, 1, 0x03, 0x13, 0x10, 0, 0x03, 0x53, 0x10, 0x50, 0xEC]),
        (40_179, [0x41, 1, 1, 0x00, 0x55, 0x54, 0, 0x18, 0x57, 0x54, 0x86, 0xEA]),
    ];
    let disc = one_track_disc(TrackMode::Mode2, Fragment::gap(Q_LENGTH));
    for (lba, mut bytes) in pressed {
        for expected in [true, false] {
            let mut sector = disc.sector(Lba(lba)).unwrap();
            sector.subchannel.set_q(QFrame(bytes));
            assert_eq!(altered_q::is_deliberate(&Evidence::new(&disc, Vec::new()), &sector), expected);
            bytes[10] ^= 4;
        }
    }
}

#[test]
fn heavy_noise_spells_no_libcrypt_key_and_no_securom() {
    for seed in 0..20 {
        let mut random = fastrand::Rng::with_seed(seed);
        let report = with_q(0, 2, |frames| {
            (0..seed * 1500)
                .for_each(|_| frames[random.usize(..Q_LENGTH as usize)].0[random.usize(..12)] ^= 1 << random.u8(..8));
        });
        assert_eq!((named(&report), counts(&report)), (vec![], [0, 0]), "seed {seed}");
    }
}

fn shift_eight(frames: &mut [QFrame], groups: usize) -> Vec<usize> {
    let starts: Vec<_> = (0..groups).map(|group| 5000 + 700 * group).collect();
    for &at in starts.iter() {
        frames.copy_within(at + 1..at + 9, at);
    }
    starts.iter().map(|at| at + 8).collect()
}

#[test]
fn securom_is_known_by_its_groups_of_nine_its_single_frames_or_its_mode_byte() {
    let groups = |frames: &mut [QFrame]| shift_eight(frames, 10).into_iter().for_each(|at| alter(&mut frames[at]));
    let singles = |frames: &mut [QFrame]| (0..10).for_each(|at| alter(&mut frames[6000 + 911 * at]));
    let cases = [
        (with_q(0, 1, groups), Certain, 91),
        (with_q(2, 2, groups), Likely, 90),
        (with_q(0, 1, singles), Certain, 11),
        (with_q(0, 1, |_| ()), Likely, 1),
    ];
    for (report, confidence, sectors) in cases {
        assert_eq!((named(&report), counts(&report)), (vec![("SecuROM", confidence)], [sectors, 0]));
    }
}

#[test]
fn slipped_q_frames_and_a_damaged_mode_byte_are_not_securom() {
    let report = with_q(0, 0x12, |frames| shift_eight(frames, 10).into_iter().for_each(|at| frames[at].0[4] ^= 1));
    assert_eq!((named(&report), counts(&report)), (vec![], [0, 1]));
}

#[test]
fn safedisc_is_scattered_errors_after_its_marker() {
    let report = volume(2100, &[("00000001.TMP", 24, 1), ("GAME.DAT", 2000, 50)], |sectors| {
        fill(sectors, (200..1970).step_by(3));
        sectors[2010][900] ^= 1;
    });
    assert_eq!(
        report.verdict(),
        "SafeDisc: 590 intentional errors after 00000001.TMP; 1 damaged sector, in GAME.DAT, repairable"
    );
    assert_eq!(report.redump_errors(), Some(591));
}

#[test]
fn safedisc_is_found_in_a_dump_that_kept_the_garbled_bytes_and_a_flipped_bit_stays_damage() {
    let report = volume(400, &[("00000001.LT1", 24, 1)], |sectors| {
        for at in (100..286).step_by(3) {
            sectors[at][500..812].fill(7);
        }
        sectors[50][900] ^= 1;
    });
    assert_eq!((named(&report), counts(&report)), (vec![("SafeDisc Lite", Certain)], [62, 1]));
}

#[test]
fn fill_without_the_marker_and_a_scratch_after_it_are_damage() {
    let unmarked = volume(400, &[("README.TXT", 24, 1)], |sectors| fill(sectors, (100..286).step_by(3)));
    assert_eq!((named(&unmarked), counts(&unmarked)), (vec![], [0, 62]));
    let scratched = volume(400, &[("00000001.TMP", 24, 1)], |sectors| fill(sectors, 100..200));
    assert_eq!((named(&scratched), counts(&scratched)), (vec![("SafeDisc", Possible)], [0, 100]));
}

#[test]
fn a_band_is_protection_inside_the_file_that_is_made_for_it_and_damage_outside() {
    for (path, name) in [("LASERLOK/LASERLOK.IN", "LaserLock"), ("PROTECT.PRO", "Ring PROTECH")] {
        let inside = volume(400, &[(path, 100, 100)], |sectors| fill(sectors, (120..170).chain([300])));
        assert_eq!((named(&inside), counts(&inside)), (vec![(name, Likely)], [50, 1]));
        let outside = volume(400, &[(path, 100, 100)], |sectors| fill(sectors, 220..270));
        assert_eq!((named(&outside), counts(&outside)), (vec![(name, Possible)], [0, 50]));
    }
    assert_eq!(named(&volume(400, &[("MOVIE.AVI", 100, 100)], |sectors| fill(sectors, 120..170))), []);
    let marked = volume(400, &[("LASERLOK.IN", 100, 100)], |sectors| {
        fill(sectors, 120..170);
        write_in_descriptor(sectors, 1400, "MLSLaserlock");
    });
    assert_eq!(named(&marked), [("LaserLock", Certain)]);
}

#[test]
fn protectcd_is_one_false_sync_pattern_and_no_other() {
    let with_sync = |pair: [u8; 2], copyright| {
        let report = volume(400, &[], |sectors| {
            for sector in &mut sectors[300..380] {
                sector[..12].copy_from_slice(&pair.repeat(6));
            }
            write_in_descriptor(sectors, 702, copyright);
        });
        (named(&report), counts(&report))
    };
    assert_eq!(with_sync([0, 255], "COPYING.TXT"), (vec![("ProtectCD", Likely)], [80, 0]));
    assert_eq!(with_sync([0, 255], "0000-1A2B-3C4D-5E6F"), (vec![("ProtectCD", Certain)], [80, 0]));
    assert_eq!(with_sync([255, 0], "0000-00-00"), (vec![], [0, 80]));
}

#[test]
fn smarte_is_repeated_addresses_in_its_file_and_nowhere_else() {
    let repeating = |from: usize, second| {
        let files = [("00001.TMP", 30, 1), (second, 100, 100)];
        let report = volume(400, &files, |sectors| (from..from + 10).for_each(|at| sectors[at] = sectors[from - 1]));
        (named(&report), counts(&report))
    };
    assert_eq!(repeating(150, "00002.TMP"), (vec![("SmartE", Certain)], [10, 0]));
    assert_eq!(repeating(250, "00002.TMP"), (vec![("SmartE", Possible)], [0, 10]));
    assert_eq!(repeating(150, "OTHER.TMP"), (vec![], [0, 10]));
}

#[test]
fn datel_is_one_long_run_in_its_file_at_lba_23_of_a_mode_2_disc() {
    let disc = |name, at, lost: &[std::ops::Range<usize>]| {
        let mut sectors = volume_sectors(SectorType::Mode2Form1, 400, &[(name, at, &vec![0; 350 * 2048])]);
        fill(&mut sectors, lost.iter().cloned().flatten());
        let report = verified(&one_track_disc(TrackMode::Mode2, raw_fragment(&sectors)));
        (named(&report), counts(&report))
    };
    assert_eq!(disc("BIG.DAT", 23, &[25..200, 300..302]), (vec![("Datel", Likely)], [175, 2]));
    assert_eq!(disc("BIG.DAT", 24, &[25..200, 300..302]), (vec![], [0, 177]));
    assert_eq!(disc("MOVIE.DAT", 23, &[25..200, 300..302]), (vec![], [0, 177]));
    assert_eq!(disc("DATA.DAT", 23, &[25..30, 300..302]), (vec![], [0, 7]));
    assert_eq!(named(&volume(400, &[("DATA.DAT", 23, 200)], |sectors| fill(sectors, 25..200))), []);
}

#[test]
fn what_the_image_cannot_show_is_left_open() {
    let open = |report: Report| {
        let json = serde_json::to_value(report).unwrap();
        json["cannot_tell"]
            .as_array()
            .unwrap()
            .iter()
            .map(|open| open["schemes"][0].to_string())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let iso = Fragment::binary(Stream::new(Source::from_bytes("a.iso", vec![0; 4096]), 0, 2048), 2048, 2);
    let density = "\"density schemes\"";
    assert_eq!(open(verified(&one_track_disc(TrackMode::Mode1, iso))), format!("\"LibCrypt\" \"SafeDisc\" {density}"));
    assert_eq!(open(volume(40, &[], |_| ())), format!("\"LibCrypt\" {density}"));
    assert_eq!(open(verified(&crate::optical::sample::disc())), "");
}

#[test]
fn each_scheme_keeps_its_released_name_in_json() {
    let ids = Scheme::ALL.map(|scheme| serde_json::json!(Protection::new(scheme, Certain, ""))["scheme"].take());
    assert_eq!(ids, ["libcrypt", "securom", "safedisc", "laserlock", "ring protech", "protectcd", "smarte", "datel"]);
}
