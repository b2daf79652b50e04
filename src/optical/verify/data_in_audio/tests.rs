use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
use crate::optical::{
    Check, Coding, Disc, Lba, RAW_SIZE, RawSector, Report, SectorType, Span, Track, TrackMode, codes,
};
use crate::present::text::listed;
use crate::{Class, Progress};

fn data(span: Span, coding: Coding, change: impl FnOnce(&mut [RawSector])) -> Vec<u8> {
    let mut sectors = noise_sectors(SectorType::Mode2Form1, span, 1);
    change(&mut sectors);
    if coding == Coding::Scrambled {
        for raw in &mut sectors {
            codes::scramble(raw);
        }
    }
    sectors.concat()
}

fn music(sectors: u32) -> Vec<u8> {
    noise_sectors(SectorType::Audio, Span::new(Lba(0), sectors), 2).concat()
}

fn audio_disc(bytes: &[u8]) -> Disc {
    one_track_disc(TrackMode::Audio, raw_fragment(bytes.as_chunks().0))
}

fn verified(disc: &Disc) -> Report {
    disc.verify(&Progress::new()).unwrap()
}

fn marked(report: &Report, class: Class) -> String {
    listed(report.marked(class).spans(), 9)
}

#[test]
fn data_is_checked_in_any_coding_and_at_any_offset() {
    for coding in [Coding::Plain, Coding::Scrambled] {
        for samples in [0_isize, 222, -1, -12] {
            let stored = data(Span::new(Lba(-1), 121), coding, |sectors| sectors[32][500] ^= 1);
            let start = RAW_SIZE.saturating_add_signed(-4 * samples);
            let bytes = [&stored[start..], &music(40)].concat();
            let disc = audio_disc(&bytes);
            let report = verified(&disc);
            assert_eq!(marked(&report, Class::Damage), "31", "{coding:?} at {samples}");
            assert_eq!(marked(&report, Class::Note), "");
            assert_eq!(report.redump_errors(), None);
            assert_eq!(disc.sector(Lba(0)).unwrap().main(), &bytes[..RAW_SIZE]);
        }
    }
}

#[test]
fn repair_restores_the_very_samples_and_leaves_what_parity_cannot() {
    for coding in [Coding::Plain, Coding::Scrambled] {
        for lead_in in [0, 888, 2000] {
            let disc = |change: fn(&mut [RawSector])| {
                let wrecked = |sectors: &mut [RawSector]| {
                    sectors[40][100..2000].fill(7);
                    change(sectors);
                };
                audio_disc(&[vec![0; lead_in], data(Span::new(Lba(0), 70), coding, wrecked), music(2)].concat())
            };
            let worn = disc(|sectors| {
                sectors[20][2300] ^= 1;
                sectors[21][30] ^= 1;
            });
            assert_eq!(verified(&worn).verdict(), "3 damaged sectors, 2 repairable");
            let repair = worn.repair(&[], &Progress::new()).unwrap();
            let first = Lba(20) + u32::from(lead_in > RAW_SIZE / 2);
            assert_eq!((repair.by_parity, repair.left), (vec![Span::new(first, 2)], vec![Span::new(first + 20, 1)]));
            let all = Span::new(Lba(0), 72);
            assert!(super::samples(&repair.disc, all).unwrap() == super::samples(&disc(|_| ()), all).unwrap());
        }
    }
}

#[test]
fn the_report_tells_where_the_data_lies_and_how() {
    let bytes = [vec![0; 888], data(Span::new(Lba(0), 80), Coding::Scrambled, |_| ()), music(200)].concat();
    let swapped: Vec<u8> = bytes.chunks(2).flat_map(|pair| [pair[1], pair[0]]).collect();
    let fragment = raw_fragment(swapped.as_chunks().0).with_coding(Coding::Swapped);
    let report = verified(&one_track_disc(TrackMode::Audio, fragment));
    assert_eq!(report.verdict(), "No damage");
    assert_eq!(
        report.facts()[0].text,
        "track 1 is listed as audio and holds Mode 2 sectors at LBA 0–79, scrambled, at an offset of +222 samples"
    );
}

#[test]
fn lost_sectors_amid_the_data_and_a_bad_sync_at_its_edge_are_damage() {
    let mut bytes = data(Span::new(Lba(0), 300), Coding::Scrambled, |sectors| sectors[0][3] = 0);
    bytes[20 * RAW_SIZE..][..RAW_SIZE].copy_from_slice(&music(1));
    bytes[50 * RAW_SIZE..][..200 * RAW_SIZE].fill(0);
    assert_eq!(marked(&verified(&audio_disc(&bytes)), Class::Damage), "0, 20, 50–249");
}

#[test]
fn samples_that_the_drive_dropped_cost_the_sector_that_they_were_in() {
    let mut bytes = [data(Span::new(Lba(0), 150), Coding::Scrambled, |_| ()), music(2)].concat();
    bytes.drain(70 * RAW_SIZE + 400..70 * RAW_SIZE + 424);
    assert_eq!(marked(&verified(&audio_disc(&bytes)), Class::Damage), "70");
}

#[test]
fn music_is_not_accused_between_data_nor_where_it_cuts_the_data_off() {
    let first = data(Span::new(Lba(0), 40), Coding::Scrambled, |_| ());
    let second = data(Span::new(Lba(140), 40), Coding::Scrambled, |_| ());
    let bytes = [&first[..39 * RAW_SIZE + 1000], &music(101)[1000..], &second].concat();
    let report = verified(&audio_disc(&bytes));
    assert_eq!([Class::Note, Class::Damage].map(|class| marked(&report, class)), ["39", ""]);
}

#[test]
fn music_that_spells_syncs_and_one_header_over_and_over_is_audio() {
    let mut sector = noise_sectors(SectorType::Mode1, Span::new(Lba(0), 1), 3)[0];
    sector[99] ^= 1;
    let mut random = fastrand::Rng::with_seed(4);
    let quiet = (0..100 * RAW_SIZE / 2).flat_map(|_| random.i16(-1..=0).to_le_bytes());
    let report = verified(&audio_disc(&sector.repeat(100).into_iter().chain(quiet).collect::<Vec<_>>()));
    assert!(report.findings().is_empty() && report.not_checked().has(Check::Edc));
}

#[test]
fn a_fault_in_the_data_that_runs_on_into_an_audio_pregap_is_a_note() {
    let mut disc = one_track_disc(
        TrackMode::Mode2,
        raw_fragment(data(Span::new(Lba(0), 20), Coding::Plain, |_| ()).as_chunks().0),
    );
    let bytes = [data(Span::new(Lba(20), 10), Coding::Scrambled, |sectors| sectors[4][99] ^= 1), music(50)].concat();
    let fragments = vec![raw_fragment(bytes.as_chunks().0)];
    disc.sessions[0].tracks.push(Track { pregap: 30, fragments, ..Track::new(TrackMode::Audio) });
    let report = verified(&disc.laid_out().unwrap());
    assert_eq!([Class::Note, Class::Damage].map(|class| marked(&report, class)), ["24", ""]);
    assert_eq!(report.redump_errors(), Some(0));
}
