use super::*;
use crate::floppy::Content;
use crate::floppy::testing::{open, verify};

fn verified(capture: Vec<u8>) -> Disk {
    let disk = open("worn.scp", capture);
    verify(&disk);
    disk
}

/// In each revolution of one track.
fn mean_transitions(encoding: Encoding, wear: Wear) -> usize {
    let turns = WornDisk::new(encoding, wear, 1, 1).media[0].read(&mut Rng::with_seed(1));
    turns.iter().map(|turn| turn.intervals.len()).sum::<usize>() / turns.len()
}

#[test]
fn an_unworn_track_reads_in_full_at_the_first_attempt() {
    for encoding in ENCODINGS {
        let worn = WornDisk::new(encoding, Wear::Unworn, 1, 1);
        let disk = verified(worn.capture(0));
        assert_eq!(worn.score(&disk), Score { right: worn.sectors().len(), wrong: 0 }, "{encoding:?}");
        assert_eq!(worn.failed_at_first(&disk), 0, "{encoding:?}");
    }
}

#[test]
fn an_altered_symbol_is_lawful_and_fails_only_the_checksum() {
    for encoding in ENCODINGS {
        let worn = WornDisk::new(encoding, Wear::Altered, 1, 2);
        let disk = verified(worn.capture(0));
        let sectors = &disk.decoded(0).sectors;
        assert_eq!(sectors.len(), worn.sectors().len(), "{encoding:?}");
        for sector in sectors.iter() {
            assert_eq!(sector.status(), Status::BadData, "{encoding:?}");
            assert_eq!(sector.data_sum.unwrap().flaws(), 0, "{encoding:?}");
        }
    }
}

#[test]
fn the_sectors_of_another_disk_count_as_wrong() {
    let [worn, other] = [1, 2].map(|seed| WornDisk::new(Encoding::IbmFm, Wear::Unworn, 1, seed));
    assert_eq!(worn.score(&verified(other.capture(0))), Score { right: 0, wrong: 10 });
}

#[test]
fn a_seed_and_a_number_fix_a_capture() {
    let capture = |number| WornDisk::new(Encoding::Apple6And2, Wear::Dropout, 1, 3).capture(number);
    assert!(capture(0) == capture(0));
    assert!(capture(0) != capture(1));
}

#[test]
fn each_sector_gains_or_loses_the_transitions_of_its_wear() {
    for (encoding, sectors) in [(Encoding::CommodoreGcr, 21), (Encoding::Apple5And3, 13), (Encoding::IbmFm, 10)] {
        let unworn = mean_transitions(encoding, Wear::Unworn);
        assert_eq!(mean_transitions(encoding, Wear::SplitRun), unworn + sectors * 2, "{encoding:?}");
        assert_eq!(mean_transitions(encoding, Wear::LostPair), unworn - sectors * 2, "{encoding:?}");
        assert_eq!(mean_transitions(encoding, Wear::Spikes), unworn + sectors * 20, "{encoding:?}");
    }
}

#[test]
fn noise_has_both_sides_and_no_good_sector() {
    let disk = open("noise.scp", noise(1, 1));
    assert_eq!(disk.heads(), [0, 1]);
    assert!(disk.tracks().iter().all(|track| matches!(track.content, Content::Flux(_))));
    assert_eq!(verify(&disk).sectors().good, 0);
}
