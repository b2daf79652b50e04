//! Ordinary oddities, each beside the damage that looks most like it.

use super::classify::MAX_TRIALS;
use crate::optical::codes::{self, HeaderRule};
use crate::optical::model::parts::BODY;
use crate::optical::sample::{self, volume_sectors};
use crate::optical::testing::{noise_sector, noise_sectors, one_track_disc, raw_fragment};
use crate::optical::{Disc, Lba, RawSector, Report, SectorType, Span, Topic, Track, TrackFlags, TrackMode};
use crate::{Class, Progress};

fn verified(disc: &Disc) -> Report {
    disc.verify(&Progress::new()).unwrap()
}

fn changed(sector_type: SectorType, change: impl FnOnce(&mut [RawSector])) -> Disc {
    let mut sectors = noise_sectors(sector_type, Span::new(Lba(0), 40), 1);
    change(&mut sectors);
    let mode = if sector_type == SectorType::Mode1 { TrackMode::Mode1 } else { TrackMode::Mode2 };
    one_track_disc(mode, raw_fragment(&sectors))
}

/// The sectors under notes and under damage.
fn classes(disc: &Disc) -> [String; 2] {
    let report = verified(disc);
    [Class::Note, Class::Damage].map(|class| crate::present::text::listed(report.marked(class).spans(), 9))
}

fn followed_by(mut disc: Disc, mode: TrackMode, pregap: u32, sectors: &[RawSector]) -> Disc {
    disc.sessions[0].tracks.push(Track { pregap, fragments: vec![raw_fragment(sectors)], ..Track::new(mode) });
    disc.laid_out().unwrap()
}

#[test]
fn mode_0_is_a_note_and_a_blank_sector_or_one_with_content_is_damage() {
    let disc = changed(SectorType::Mode1, |sectors| {
        sectors[5][15..].fill(0);
        sectors[7].fill(0);
        sectors[9][15] = 0;
    });
    assert_eq!(classes(&disc), ["5", "7, 9"]);
    assert!(!verified(&changed(SectorType::Mode1, |sectors| sectors[5][15..].fill(0))).has_failures());
}

#[test]
fn link_blocks_count_down_and_one_flipped_bit_does_not() {
    let disc = changed(SectorType::Mode2Form1, |sectors| {
        (1..=7).rev().zip(10..).for_each(|(count, at)| sectors[at][15] |= count << 5);
        sectors[12][500..].fill(3);
        sectors[30][15] |= 0x20;
    });
    assert_eq!(classes(&disc), ["10–16", "30"]);
}

#[test]
fn the_last_two_sectors_may_be_unreadable_unless_a_file_lies_there() {
    let fill_from =
        |from: usize| move |sectors: &mut [RawSector]| sectors[from..].iter_mut().for_each(|raw| raw[BODY].fill(0x55));
    assert_eq!(classes(&changed(SectorType::Mode1, fill_from(38))), ["38–39", ""]);
    assert_eq!(classes(&changed(SectorType::Mode1, fill_from(37))), ["", "37–39"]);
    assert_eq!(
        classes(&changed(SectorType::Mode1, |sectors| (38..40).for_each(|at| sectors[at][99] ^= 1))),
        ["", "38–39"]
    );
    let mut sectors = volume_sectors(SectorType::Mode1, 40, &[("LAST", 38, b"a")]);
    fill_from(38)(&mut sectors);
    assert_eq!(classes(&one_track_disc(TrackMode::Mode1, raw_fragment(&sectors))), ["", "38–39"]);
}

#[test]
fn audio_in_a_data_pregap_is_a_transition_and_wrong_data_there_is_damage() {
    let audio =
        one_track_disc(TrackMode::Audio, raw_fragment(&noise_sectors(SectorType::Audio, Span::new(Lba(0), 40), 2)));
    let mut sectors = noise_sectors(SectorType::Mode1, Span::new(Lba(40), 40), 3);
    sectors[..5].fill([9; 2352]);
    sectors[7][99] ^= 1;
    sectors[20] = [9; 2352];
    assert_eq!(classes(&followed_by(audio, TrackMode::Mode1, 10, &sectors)), ["40–44", "47, 60"]);
}

#[test]
fn silence_ends_a_data_track_only_where_the_next_pregap_is_not_declared() {
    let data = changed(SectorType::Mode1, |sectors| sectors[30..].fill([0; 2352]));
    assert_eq!(classes(&followed_by(data.clone(), TrackMode::Audio, 0, &[[1; 2352]; 9])), ["30–39", ""]);
    assert_eq!(classes(&followed_by(data, TrackMode::Audio, 5, &[[1; 2352]; 9])), ["", "30–39"]);
}

#[test]
fn parity_over_the_real_header_is_a_note_that_redump_counts() {
    let disc = changed(SectorType::Mode2Form1, |sectors| {
        codes::write_parity_p(&mut sectors[39], HeaderRule::Covered);
        codes::write_parity_q(&mut sectors[39], HeaderRule::Covered);
        sectors[20][2100] ^= 1;
        sectors[22][17] ^= 1;
        sectors[24][3] ^= 1;
    });
    assert_eq!(classes(&disc), ["39", "20, 22, 24"]);
    // Differing subheaders count once more, and a sector without sync not at all.
    assert_eq!(verified(&disc).redump_errors(), Some(4));
}

#[test]
fn without_an_edc_differing_subheaders_are_a_note_unless_neither_can_be_right() {
    let disc = changed(SectorType::Mode2Form1, |sectors| {
        sectors[5][BODY].fill(0);
        sectors[5][18] = 0x20;
        sectors[9][BODY].fill(0);
        sectors[9][18..30].fill(0x77);
    });
    assert_eq!(classes(&disc), ["5", "9"]);
}

#[test]
fn a_displaced_track_is_a_note_and_a_displaced_sector_is_damage() {
    let far = noise_sectors(SectorType::Mode1, Span::new(Lba(45_000), 40), 4);
    assert_eq!(classes(&one_track_disc(TrackMode::Mode1, raw_fragment(&far))), ["0–39", ""]);
    assert_eq!(classes(&changed(SectorType::Mode1, |sectors| sectors[9] = far[9])), ["", "9"]);
    let other_mode = noise_sector(SectorType::Mode2Form1, Lba(9), &mut fastrand::Rng::with_seed(5));
    assert_eq!(classes(&changed(SectorType::Mode1, |sectors| sectors[9] = other_mode)), ["9", ""]);
}

#[test]
fn a_table_of_contents_that_the_sectors_contradict_is_a_fact() {
    let texts = |disc: &Disc| verified(disc).facts().iter().map(|fact| fact.text.clone()).collect::<Vec<_>>();
    let mut disc = changed(SectorType::Mode1, |_| ());
    assert!(texts(&disc).is_empty());
    disc.sessions[0].tracks[0].flags = TrackFlags::empty();
    assert_eq!(texts(&disc), ["track 1 is listed as audio and holds data sectors"]);
    disc.sessions[0].tracks[0].mode = TrackMode::Audio;
    assert_eq!(texts(&disc), ["track 1 is listed as audio and holds data sectors"]);
    let renumbered = sample::disc().with_first_track(2).unwrap();
    assert!(texts(&renumbered).contains(&"track 3 lies where the subchannel has track 2".to_owned()));
}

#[test]
fn repair_is_tried_on_a_bounded_number_of_sectors_and_the_verdict_says_so() {
    let mut sectors = noise_sectors(SectorType::Mode1, Span::new(Lba(0), MAX_TRIALS as u32 + 200), 6);
    for raw in sectors.iter_mut() {
        raw[99] ^= 1;
    }
    let report = verified(&one_track_disc(TrackMode::Mode1, raw_fragment(&sectors)));
    assert_eq!(report.verdict(), "1,200 damaged sectors, 1,000 repairable and 200 not tried");
}

#[test]
fn the_sample_is_explained_in_every_form() {
    let report = verified(&sample::disc());
    assert_eq!(
        report.verdict(),
        "SafeDisc Lite: 62 intentional errors after 00000001.LT1; 4 damaged sectors, in GAME.DAT and TITLE.BMP, 3 repairable"
    );
    let density = report.facts().iter().find(|fact| fact.topic == Topic::Density).unwrap();
    assert_eq!(density.spans(), [Span::new(Lba(1300), 250), Span::new(Lba(1800), 300)]);
    let json = serde_json::to_value(&report).unwrap();
    let scratch = json["findings"].as_array().unwrap().iter().find(|finding| finding["first"] == 1500).unwrap();
    assert_eq!((&scratch["files"][0], &scratch["repair"]), (&"/GAME.DAT".into(), &"repairable".into()));
    let row = "1500,1502,edc,damage,the data does not match its EDC,/GAME.DAT,repairable";
    assert!(report.csv_rows().any(|found| found.join(",") == row));
}
