use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
use crate::optical::{Check, Disc, Fragment, Lba, SectorType, Span, Stream, SubchannelForm, Track, TrackMode};
use crate::{Class, Error, Progress, Source};

fn spans(disc: &Disc, kind: Check) -> Vec<String> {
    let report = disc.verify(&Progress::new()).unwrap();
    report.findings().iter().filter(|finding| finding.kind == kind).map(|finding| finding.span.to_string()).collect()
}

/// An audio disc whose sector `at` carries the Q frame of sector `origin(at)`.
fn with_q_from(origin: impl Fn(i32) -> i32) -> Disc {
    let plain = one_track_disc(TrackMode::Audio, Fragment::gap(1100));
    let frames = (0..1000).flat_map(|at| plain.sector(Lba(origin(at))).unwrap().subchannel.interleaved());
    let stream = Stream::new(Source::from_bytes("a.sub", frames.collect()), 0, 96);
    one_track_disc(TrackMode::Audio, Fragment::gap(1000).with_subchannel(stream, SubchannelForm::Interleaved))
}

#[test]
fn neighbouring_failures_merge_across_chunks() {
    let mut sectors = noise_sectors(SectorType::Mode1, Span::new(Lba(0), 3000), 1);
    for at in (1020..1030).chain([2999]) {
        sectors[at][100] ^= 1;
    }
    sectors[1025][0] = 1;
    let disc = one_track_disc(TrackMode::Mode1, raw_fragment(&sectors));
    assert_eq!(spans(&disc, Check::Edc), ["1020–1029", "2999"]);
    assert_eq!(spans(&disc, Check::Sync), ["1025"]);
}

#[test]
fn the_scan_agrees_with_each_sector_read_alone() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut sectors = noise_sectors(SectorType::Mode2Form1, Span::new(Lba(0), 200), 2);
    for _ in 0..150 {
        sectors[random.usize(..200)][random.usize(..2352) >> random.u8(..8)] ^= random.u8(..);
    }
    for (size, skipped) in [(2352, 0), (2336, 16), (2048, 24)] {
        let stream = Stream::new(Source::from_bytes("a.bin", sectors.concat()), skipped, 2352);
        let disc = one_track_disc(TrackMode::Mode2, Fragment::binary(stream, size, 203));
        for run in disc.verify(&Progress::new()).unwrap().runs() {
            for sector in disc.sectors(run.span).map(Result::unwrap) {
                assert_eq!(sector.outcome().failed, run.outcome.failed, "{size} bytes, LBA {}", sector.lba());
                assert_eq!(sector.outcome().checked, run.outcome.checked, "{size} bytes, LBA {}", sector.lba());
            }
        }
        assert_eq!(spans(&disc, Check::Missing), ["200–202"]);
    }
}

#[test]
fn what_is_not_stored_is_reported_as_not_checked() {
    let stream = Stream::new(Source::from_bytes("a.iso", vec![1; 4096]), 0, 2048);
    let report = one_track_disc(TrackMode::Mode1, Fragment::binary(stream, 2048, 2)).verify(&Progress::new()).unwrap();
    assert!(
        [Check::Edc, Check::EccP, Check::EccQ, Check::QCrc].into_iter().all(|check| report.not_checked().has(check))
    );
    assert!(report.findings().is_empty());
}

#[test]
fn a_constant_q_offset_is_no_finding_and_a_short_shift_is() {
    assert!(spans(&with_q_from(|at| at + 1), Check::QAddress).is_empty());
    assert_eq!(spans(&with_q_from(|at| at + 2 - i32::from(!(500..508).contains(&at))), Check::QAddress), ["500–507"]);
}

#[test]
fn q_addresses_that_jump_in_mid_track_are_no_offset() {
    let from_700 = with_q_from(|at| if at < 700 { at + 1 } else { at - 160 });
    assert_eq!(spans(&from_700, Check::QAddress), ["700–999"]);
    assert_eq!(from_700.verify(&Progress::new()).unwrap().marked(Class::Damage).len(), 300);
    assert_eq!(spans(&with_q_from(|at| if at < 300 { at + 90 } else { at }), Check::QAddress), ["0–299"]);
    assert!(spans(&with_q_from(|at| if at < 700 { at } else { at + 2 }), Check::QAddress).is_empty());
    assert!(spans(&with_q_from(|at| at + 90), Check::QAddress).is_empty());
}

#[test]
fn q_addresses_may_jump_over_a_gap_that_the_image_leaves_out() {
    let mut disc = with_q_from(|at| if at < 700 { at } else { at + 90 });
    let tracks = &mut disc.sessions[0].tracks;
    let whole = tracks[0].fragments.pop().unwrap();
    tracks[0].fragments.push(whole.slice(0, 700));
    tracks.push(Track { fragments: vec![whole.slice(700, 300)], ..Track::new(TrackMode::Audio) });
    assert!(spans(&disc.laid_out().unwrap(), Check::QAddress).is_empty());
}

#[test]
fn a_cancelled_scan_stops() {
    let progress = Progress::new();
    progress.cancel();
    assert!(matches!(one_track_disc(TrackMode::Audio, Fragment::gap(10)).verify(&progress), Err(Error::Cancelled)));
}
