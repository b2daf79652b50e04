use crate::Class::Damage;
use crate::floppy::Encoding::IbmMfm;
use crate::floppy::testing::*;
use crate::floppy::verify::testing::*;
use crate::floppy::{Bits, Report, SectorTrack, Status, StoredSector};

/// Of a disk of 40 cylinders, after `edit` has had the list of each.
fn report_on(edit: impl FnOnce(&mut Vec<Vec<StoredSector>>)) -> Report {
    let mut tracks: Vec<_> = (0..40).map(|cylinder| ibm_sectors(cylinder, 1..=9, 2)).collect();
    edit(&mut tracks);
    verify(&disk_of(tracks.into_iter().map(|sectors| SectorTrack::ibm(IbmMfm, 2000.0, sectors))))
}

#[test]
fn prolok_needs_its_filler_around_a_small_hole_in_the_last_track() {
    let holed = |cylinder: u8, filler: u8, hole_bytes: usize| {
        let mut track = standard_track(IbmMfm, cylinder, 0);
        track.sectors[4].data = [vec![0; 2], vec![filler; 510]].concat();
        let (holed, places) = track.to_cells();
        let mut tracks: Vec<_> = (0..40).map(|cylinder| cells(IbmMfm, cylinder)).collect();
        let hole = Bits::from_bytes(vec![0; 2 * hole_bytes]);
        tracks[usize::from(cylinder)] = overwritten(&holed, places[4].end - 200 * 16, &hole);
        verify(&disk_of(tracks))
    };
    let report = holed(39, 0xCC, 30);
    assert_eq!((schemes(&report), report.has_damage()), (vec!["prolok"], false));
    for worn in [holed(39, 0xF6, 30), holed(20, 0xCC, 30), holed(39, 0xCC, 150)] {
        assert_eq!((schemes(&worn), worn.has_damage()), (vec![], true));
    }
}

#[test]
fn formaster_may_spoil_its_address_too() {
    let with_first = |size_code: u16| {
        report_on(|tracks| tracks[6][0] = StoredSector { status: Status::BadHeader, ..ibm_sector(6, 1, size_code) })
    };
    assert_eq!(schemes(&with_first(1)), ["formaster"]);
    assert!(schemes(&with_first(2)).is_empty());
}

#[test]
fn no_scheme_of_the_pc_is_named_on_a_disk_that_an_atari_st_runs() {
    let with_boot = |opening: [u8; 2]| {
        report_on(|tracks| {
            tracks[0][0].data = [&opening[..], &[0; 510]].concat();
            tracks[6][0] = bad(ibm_sector(6, 1, 1));
        })
    };
    assert_eq!(schemes(&with_boot([0xEB, 0x34])), ["formaster"]);
    assert!(schemes(&with_boot([0x12, 0x34])).is_empty());
}

#[test]
fn interlock_counts_the_addresses_that_it_spoils() {
    let with_spoiled = |first: u8| {
        let sector = |number: u8| {
            let status = if number >= first && number.is_multiple_of(2) { Status::BadHeader } else { Status::NoData };
            StoredSector { status, data: Vec::new(), ..ibm_sector(15, number, 2) }
        };
        report_on(|tracks| tracks[15] = (1..=96).map(sector).collect())
    };
    assert_eq!(schemes(&with_spoiled(50)), ["interlock"]);
    assert!(schemes(&with_spoiled(40)).is_empty());
}

#[test]
fn an_address_without_data_is_deliberate_only_where_that_has_no_room() {
    let is_damaged_with = |bare: u8| {
        let mut sectors = ibm_sectors(AT, 1..=8, 2);
        for sector in ibm_sectors(AT, 9..9 + bare, 2) {
            sectors.push(StoredSector { status: Status::NoData, ..sector });
        }
        let (crowded, _) = SectorTrack::new(IbmMfm, 2000.0, 100_000, sectors).to_cells();
        let report = verify(&with(IbmMfm, crowded));
        places(&report, Damage).contains(&(AT, Some(9)))
    };
    assert_eq!([16, 1].map(is_damaged_with), [false, true]);
}
