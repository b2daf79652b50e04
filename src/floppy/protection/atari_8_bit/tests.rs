use crate::Class::Damage;
use crate::floppy::Encoding::IbmFm;
use crate::floppy::testing::*;
use crate::floppy::verify::testing::*;
use crate::floppy::{Report, SectorTrack, Status, StoredSector};

type Tracks = Vec<Vec<StoredSector>>;

/// Of a disk in single density, after `edit` has had the list of each cylinder.
fn report_on(edit: impl FnOnce(&mut Tracks)) -> Report {
    let mut tracks: Tracks = (0..40).map(|cylinder| ibm_sectors(cylinder, 1..=18, 0)).collect();
    edit(&mut tracks);
    verify(&disk_of(tracks.into_iter().map(|sectors| SectorTrack::ibm(IbmFm, 4000.0, sectors))))
}

/// The last sector takes the address of the first.
fn add_twin(sectors: &mut [StoredSector]) {
    sectors[sectors.len() - 1].id = sectors[0].id;
}

fn weaken(sector: &mut StoredSector, bytes: std::ops::Range<usize>) {
    let mut other = sector.data.clone();
    for byte in &mut other[bytes] {
        *byte = !*byte;
    }
    sector.other_reads.push(other);
    sector.status = Status::BadData;
}

#[test]
fn twins_differ_and_lie_on_a_disk_of_the_atari() {
    let report = report_on(|tracks| add_twin(&mut tracks[5]));
    assert_eq!((schemes(&report), report.has_damage()), (vec!["twin-sectors"], false));
    assert!(schemes(&report_on(|tracks| tracks[5][17] = tracks[5][0].clone())).is_empty());
    assert!(schemes(&verify(&cpc_disk(|tracks| add_twin(&mut tracks[5])))).is_empty());
}

#[test]
fn many_equal_copies_are_twins() {
    let report = report_on(|tracks| tracks[5] = ibm_sectors(5, [4, 7].repeat(9), 0));
    assert_eq!((schemes(&report), report.has_damage()), (vec!["twin-sectors"], false));
}

#[test]
fn a_twin_does_not_account_for_more_room_than_it_takes() {
    let report = report_on(|tracks| {
        add_twin(&mut tracks[5]);
        tracks[5].drain(3..6);
    });
    assert_eq!((schemes(&report), report.has_damage()), (vec!["twin-sectors"], true));
}

#[test]
fn a_fault_beside_twins_is_in_doubt_unless_other_tracks_have_faults_too() {
    let with_faults_on = |cylinders: &[usize]| {
        report_on(|tracks| {
            add_twin(&mut tracks[5]);
            for &cylinder in cylinders {
                tracks[cylinder][7].status = Status::BadData;
            }
        })
    };
    let keyed = with_faults_on(&[5]);
    assert!(!keyed.has_damage() && keyed.verdict().contains("cannot tell"), "{}", keyed.verdict());
    assert_eq!(places(&with_faults_on(&[5, 20]), Damage), [(5, Some(8)), (20, Some(8))]);
}

#[test]
fn a_weak_sector_is_random_to_its_end_on_a_disk_without_wear() {
    let report = report_on(|tracks| weaken(&mut tracks[0][3], 59..128));
    assert_eq!((schemes(&report), report.has_damage()), (vec!["weak-sectors"], false));
    let dropout = report_on(|tracks| weaken(&mut tracks[0][3], 59..90));
    let scratch = report_on(|tracks| {
        weaken(&mut tracks[8][3], 59..128);
        weaken(&mut tracks[9][3], 61..128);
    });
    for worn in [dropout, scratch] {
        assert_eq!((schemes(&worn), worn.has_damage()), (vec![], true));
    }
}
