//! Each rule on a disk that it is for, and on the wear that looks most like it.

use std::ops::Range;

use crate::Class::{Damage, Note, Protection};
use crate::Confidence;
use crate::floppy::Encoding::{Apple6And2, CommodoreGcr, IbmFm, IbmMfm};
use crate::floppy::testing::*;
use crate::floppy::verify::testing::*;
use crate::floppy::{Bits, Cells, Content, Disk, Kind, Report, SectorTrack, Status, StoredSector};
use crate::volume::drivers::fat12_specimen;

const SYNC: (u8, usize) = (0xFF, 2);

fn counts(report: &Report) -> [u32; 3] {
    let counts = report.sectors();
    [counts.good, counts.bad, counts.missing]
}

/// Cells with runs of zeros that no encoding allows.
fn worn_patch() -> Bits {
    nibbles([(0xC1, 3), (0x83, 1), (0xA0, 0), (0x91, 4)].repeat(15))
}

/// Three revolutions with noise in the same `turns` of each.
fn worn_at(cells: &Cells, turns: Range<f64>) -> Content {
    noisy(cells, [turns.clone(), turns.clone(), turns]).into()
}

fn silence() -> Cells {
    Cells::new(Bits::from_bytes(vec![0; 6400]), 3910.0)
}

fn without_tracks(name: &str, disk: &Disk, blank: Range<usize>) -> Disk {
    let mut parts = disk.parts().clone();
    parts.tracks.drain(blank);
    open(name, converted(&Disk::new(Default::default(), parts).unwrap(), name))
}

#[test]
fn a_track_that_a_woz_leaves_out_is_blank_unless_the_file_is_cut() {
    let whole = disk_of(side(Apple6And2));
    let report = verify(&without_tracks("a.woz", &whole, 33..35));
    assert_eq!((counts(&report), places(&report, Note)), ([528, 0, 0], vec![(33, None), (34, None)]));
    assert_eq!(report.verdict(), "No damage found; cannot tell damage from design on 2 tracks");
    let bytes = converted(&whole, "a.woz");
    assert!(!places(&verify(&open("a.woz", bytes[..bytes.len() - 8000].to_vec())), Damage).is_empty());
}

#[test]
fn a_blank_track_is_damage_only_under_a_file() {
    let blanked = |track: usize| {
        let mut parts = open("a.img", fat12_specimen()).parts().clone();
        parts.tracks[track].content = SectorTrack::ibm(IbmMfm, 2000.0, Vec::new()).into();
        let report = verify(&Disk::new(Default::default(), parts).unwrap());
        let [finding] = report.findings() else { panic!("{:?}", report.findings()) };
        (finding.class, finding.confidence, report.sectors().missing)
    };
    assert_eq!([1, 20].map(blanked), [(Damage, Confidence::Likely, 9), (Note, Confidence::Likely, 0)]);
}

#[test]
fn a_blank_track_in_a_worn_band_is_damage() {
    let with_neighbour = |noise: Range<f64>| {
        let mut tracks: Vec<Content> = side(IbmMfm).into_iter().map(Into::into).collect();
        tracks[6] = worn_at(&cells(IbmMfm, 6), 0.0..1.0);
        tracks[7] = worn_at(&cells(IbmMfm, 7), noise);
        places(&verify(&disk_of(tracks)), Damage).contains(&(6, None))
    };
    assert_eq!([0.2..0.8, 0.5..0.51].map(with_neighbour), [true, false]);
}

#[test]
fn a_key_on_a_silent_track_is_protection_and_silence_alone_is_not() {
    let key = nibbles([SYNC; 8].into_iter().chain((0xF2..=0xF7).chain(0xD9..=0xDF).map(|code| (code, 0))));
    assert_eq!(found(&with(Apple6And2, overwritten(&silence(), 900, &key))), [(Kind::Missing, Protection)]);
    assert_eq!(found(&with(Apple6And2, silence())), [(Kind::Missing, Note)]);
}

/// A turn of nibbles in no known format.
fn own_format() -> Cells {
    let mut random = fastrand::Rng::with_seed(1);
    Cells::new(nibbles((0..6390).map(|_| (random.u8(..) | 0xAA, 0))), 3910.0)
}

#[test]
fn a_clean_track_in_an_unknown_encoding_is_never_damage_and_never_checked() {
    let lone = verify(&with(Apple6And2, own_format()));
    assert_eq!((places(&lone, Protection), counts(&lone)), (vec![(AT, None)], [544, 0, 0]));
    assert!(lone.verdict().contains("16 sectors in an unknown encoding, not checked"), "{}", lone.verdict());
    let all = verify(&disk_of(vec![own_format(); 35]));
    assert!(all.is_unchecked() && !all.has_damage() && !lone.is_unchecked());
}

#[test]
fn clean_data_in_the_place_of_many_sectors_is_a_format_and_noise_is_not() {
    let standard = cells(Apple6And2, AT);
    let own = overwritten(&standard, apple_fields(&standard)[0] + 2780, &own_format().bits.slice(0..47_500));
    assert_eq!(found(&with(Apple6And2, own)), [(Kind::Missing, Protection)]);
    assert_eq!(verify(&with(Apple6And2, worn_at(&standard, 0.075..0.99))).sectors().missing, 14);
}

#[test]
fn filler_in_the_place_of_the_last_sector_is_a_note_and_of_another_damage() {
    let without = |index: usize| {
        let track = edited(Apple6And2, |track| track.sectors[index].status = Status::Missing);
        let report = verify(&with(Apple6And2, track));
        let [finding] = report.findings() else { panic!("{:?}", report.findings()) };
        (finding.class, finding.cannot_tell.map(|doubt| doubt.other_class))
    };
    assert_eq!([15, 7].map(without), [(Note, Some(Damage)), (Damage, Some(Note))]);
}

#[test]
fn a_scratch_through_the_last_address_of_every_track_is_no_format() {
    let scratched = |encoding, turns: Range<f64>| {
        verify(&disk_of(side(encoding).iter().take(8).map(|cells| worn_at(cells, turns.clone()))))
    };
    assert!(places(&scratched(Apple6And2, 0.915..0.95), Damage).starts_with(&[(0, Some(14)), (0, Some(15))]));
    let mut tracks: Vec<Content> = side(IbmMfm).into_iter().map(Into::into).collect();
    for cylinder in 3..8 {
        tracks[usize::from(cylinder)] = worn_at(&cells(IbmMfm, cylinder), 0.85..0.9);
    }
    assert_eq!(verify(&disk_of(tracks)).sectors().missing, 5);
}

#[test]
fn sectors_with_numbers_of_their_own_are_counted() {
    let renumbered = |step: u8, first: u8| {
        let track = edited(Apple6And2, |track| {
            for sector in &mut track.sectors {
                sector.id.number = first + step * sector.id.number;
            }
        });
        let report = verify(&with(Apple6And2, track));
        (counts(&report), report.has_damage())
    };
    assert_eq!([renumbered(2, 0), renumbered(1, 17)], [([560, 0, 0], false); 2]);
}

#[test]
fn addresses_that_all_name_one_track_are_no_missteps() {
    let track = |cylinder| {
        let mut track = standard_track(Apple6And2, cylinder, 0);
        for sector in &mut track.sectors {
            sector.id.cylinder = 0;
        }
        track.to_cells().0
    };
    assert_eq!(counts(&verify(&disk_of((0..35).map(track)))), [560, 0, 0]);
}

#[test]
fn a_half_track_accounts_for_the_sectors_that_it_wipes() {
    let own = edited(Apple6And2, |track| track.sectors.iter_mut().for_each(|sector| sector.id.cylinder = 40));
    let mut parts = with_added(Apple6And2, 26, own).parts().clone();
    parts.tracks[usize::from(AT)].content = worn_at(&cells(Apple6And2, AT), 0.51..0.99);
    let report = verify(&Disk::new(Default::default(), parts).unwrap());
    assert_eq!(report.sectors().missing, 0);
    assert!(places(&report, Protection).contains(&(AT, Some(12))));
}

/// A track in which every data field has a code that DOS never writes.
fn own_table(cylinder: u8) -> Cells {
    let standard = cells(Apple6And2, cylinder);
    let fields = apple_fields(&standard);
    fields.into_iter().fold(standard, |cells, at| overwritten(&cells, at + 80, &nibbles([(0x95, 0)])))
}

#[test]
fn many_faults_over_lawful_cells_are_a_format_in_which_wear_still_shows() {
    let mut tracks: Vec<_> = (0..35).map(own_table).collect();
    tracks[9] = overwritten(&tracks[9], apple_fields(&tracks[9])[4] + 900, &worn_patch());
    let report = verify(&disk_of(tracks));
    assert_eq!(places(&report, Damage), [(9, Some(4))]);
    assert!(report.verdict().contains("559 sectors in an unknown encoding"), "{}", report.verdict());
}

#[test]
fn a_field_with_sync_or_its_own_codes_was_written_and_a_slip_was_not() {
    let standard = cells(Apple6And2, AT);
    let with_field = |new: Vec<(u8, usize)>| {
        found(&with(Apple6And2, overwritten(&standard, apple_fields(&standard)[3] + 80, &nibbles(new))))
    };
    assert_eq!(with_field(vec![SYNC; 40]), [(Kind::DataChecksum, Protection)]);
    assert_eq!(with_field([(0xEF, 0), (0xAA, 0)].repeat(20)), [(Kind::DataChecksum, Protection)]);
    assert_eq!(with_field([vec![(0x96, 1)], vec![(0xD2, 0); 40]].concat()), [(Kind::DataChecksum, Damage)]);
}

/// A bad sector with a second copy that differs in `bytes`.
fn weak(sector: &StoredSector, bytes: Range<usize>) -> StoredSector {
    let mut other = sector.data.clone();
    for byte in &mut other[bytes] {
        *byte = !*byte;
    }
    StoredSector { other_reads: vec![other], ..bad(sector.clone()) }
}

#[test]
fn a_weak_area_is_deliberate_only_from_a_round_offset_to_the_checksum() {
    let is_damage = |bytes| verify(&cpc_disk(|tracks| tracks[9][3] = weak(&tracks[9][3], bytes))).has_damage();
    assert_eq!([0..512, 256..512, 200..512, 256..300].map(is_damage), [false, false, true, true]);
    let scratched = cpc_disk(|tracks| {
        tracks[9][3] = weak(&tracks[9][3], 256..512);
        tracks[10][3] = weak(&tracks[10][3], 250..512);
    });
    assert_eq!(places(&verify(&scratched), Damage), [(9, Some(0x44)), (10, Some(0x44))]);
}

#[test]
fn a_recorded_fault_is_in_doubt_until_a_neighbour_shares_its_angle() {
    let spoiled = |cylinders: Range<usize>| {
        let report = verify(&cpc_disk(|tracks| {
            for track in &mut tracks[cylinders] {
                track[3].status = Status::BadData;
            }
        }));
        assert!(report.has_damage());
        report.findings()[0].clone()
    };
    let alone = spoiled(9..10);
    assert_eq!(
        (alone.confidence, alone.cannot_tell.map(|doubt| doubt.other_class)),
        (Confidence::Possible, Some(Protection))
    );
    assert!(alone.reason.ends_with("cannot tell whether wear or protection, which flux or a second copy would decide"));
    let scratch = spoiled(9..12);
    assert_eq!((scratch.confidence, scratch.cannot_tell), (Confidence::Likely, None));
}

#[test]
fn what_wear_cannot_create_excuses_its_own_sector_and_no_other() {
    let additions =
        [vec![bad(ibm_sector(9, 0x79, 0))], vec![bad(ibm_sector(9, 0x41, 1))], vec![bad(ibm_sector(9, 0x4A, 4)); 2]];
    for added in additions {
        let extra = added.len() as u32;
        let report = verify(&cpc_disk(|tracks| {
            tracks[9][4].status = Status::BadData;
            tracks[9].extend(added);
        }));
        assert_eq!(places(&report, Damage), [(9, Some(0x45))]);
        assert!((2..=1 + extra).contains(&report.sectors().bad) && report.sectors().good == 359);
    }
}

#[test]
fn an_overfull_track_past_the_format_is_counted_and_marked() {
    let report = verify(&cpc_disk(|tracks| tracks.push(ibm_sectors(40, 1..=15, 2))));
    assert_eq!((counts(&report), places(&report, Protection)), ([375, 0, 0], vec![(40, None)]));
    let ordinary = verify(&cpc_disk(|tracks| tracks.push(ibm_sectors(40, 1..=5, 3))));
    assert_eq!((counts(&ordinary), places(&ordinary, Protection)), ([365, 0, 0], vec![]));
}

#[test]
fn a_bad_sector_past_the_format_is_in_doubt_and_no_damage() {
    let report = verify(&cpc_disk(|tracks| tracks.push(vec![bad(ibm_sector(40, 1, 3))])));
    assert!(!report.has_damage() && report.findings().iter().any(|finding| finding.may_be_damage()));
}

#[test]
fn a_gap_in_the_numbering_is_a_format_if_tracks_share_it() {
    let gapped = |cylinders: Range<u8>| {
        let disk = cpc_disk(|tracks| {
            for cylinder in cylinders {
                tracks[usize::from(cylinder)] = ibm_sectors(cylinder, [1, 2, 3, 4, 5, 6, 8], 2);
            }
        });
        verify(&disk).sectors().missing
    };
    assert_eq!([3..6, 3..4].map(gapped), [0, 1]);
}

#[test]
fn a_boot_sector_alone_on_its_track_is_in_doubt_and_a_lost_sector_is_damage() {
    assert_eq!(found(&cpc_disk(|tracks| tracks[0].truncate(1))), [(Kind::Missing, Note)]);
    assert_eq!(found(&cpc_disk(|tracks| tracks[9].truncate(8))), [(Kind::Missing, Damage)]);
}

#[test]
fn a_first_track_of_another_density_has_its_own_sectors() {
    let mut tracks: Vec<_> = (0..40).map(|at| SectorTrack::ibm(IbmMfm, 2000.0, ibm_sectors(at, 1..=18, 1))).collect();
    tracks[0] = standard_track(IbmFm, 0, 0);
    assert_eq!(counts(&verify(&disk_of(tracks))), [10 + 39 * 18, 0, 0]);
}

#[test]
fn each_of_two_formats_on_a_side_keeps_its_own_numbers() {
    let disk = disk_of((0..35).map(|cylinder| cells(if cylinder < 18 { IbmFm } else { CommodoreGcr }, cylinder)));
    let report = verify(&disk);
    assert_eq!((counts(&report), found(&disk)), ([180 + 307, 0, 0], vec![]));
    let last = standard_track(CommodoreGcr, 34, 0).sectors.pop().unwrap();
    assert_eq!(converted(&disk, "a.d64")[682 * 256..683 * 256], last.data);
}

#[test]
fn a_weak_area_that_a_scratch_leads_to_is_no_protection() {
    let mut tracks: Vec<Content> = side(IbmMfm).into_iter().map(Into::into).collect();
    tracks[6] = worn_at(&cells(IbmMfm, 6), 0.96..0.98);
    tracks[7] = worn_at(&cells(IbmMfm, 7), 0.0..1.0);
    tracks[8] = worn_at(&cells(IbmMfm, 8), 0.2..0.8);
    assert_eq!(places(&verify(&disk_of(tracks)), Protection), []);
}

#[test]
fn apple_marks_are_found_without_sync_before_them() {
    let standard = cells(Apple6And2, AT);
    let marks = nibbles([(0xB9, 2), (0xCD, 2), (0x9F, 2), (0xD5, 0), (0xAA, 0), (0xBC, 0)]);
    let altered = apple_fields(&standard).into_iter().fold(standard, |cells, at| overwritten(&cells, at - 54, &marks));
    assert_eq!(good_on(&with(Apple6And2, altered), AT.into()), 16);
}

#[test]
fn lawful_patterns_on_a_widely_worn_disk_are_no_protection() {
    let mut tracks = side(Apple6And2);
    for cylinder in [3, 9, 12, 15] {
        tracks[cylinder] = overwritten(&tracks[cylinder], apple_fields(&tracks[cylinder])[4] + 900, &worn_patch());
    }
    tracks[20] = overwritten(&tracks[20], apple_fields(&tracks[20])[3] + 80, &nibbles([SYNC; 40]));
    tracks[30] = overwritten(&tracks[30], 20_000, &own_format().bits.slice(0..16_000));
    assert_eq!(places(&verify(&disk_of(tracks)), Protection), []);
}

#[test]
fn a_silent_part_of_a_track_is_in_doubt_only_on_an_original() {
    let with_arc = |last: Cells| {
        let mut tracks = side(Apple6And2);
        tracks[6] = overwritten(&tracks[6], 25_700, &silence().bits.slice(0..25_000));
        tracks[34] = last;
        verify(&disk_of(tracks)).has_damage()
    };
    assert_eq!([own_format(), cells(Apple6And2, 34)].map(with_arc), [false, true]);
}

#[test]
fn a_file_on_an_unformatted_track_of_an_original_leaves_it_in_doubt() {
    let mut parts = open("a.img", fat12_specimen()).parts().clone();
    parts.tracks[1].content = SectorTrack::ibm(IbmMfm, 2000.0, Vec::new()).into();
    parts.tracks[30].content =
        SectorTrack::ibm(IbmMfm, 2000.0, ibm_sectors(30, [1, 1, 2, 3, 4, 5, 6, 7, 8, 9], 2)).into();
    let report = verify(&Disk::new(Default::default(), parts).unwrap());
    assert!(!report.has_damage() && report.findings()[0].may_be_damage(), "{:?}", report.findings());
}

#[test]
fn a_field_that_opens_with_few_codes_and_many_zeros_is_a_key() {
    let standard = cells(Apple6And2, AT);
    let key = nibbles([(0x95, 0), (0x9F, 2), (0x97, 0), (0x9D, 1), (0x9B, 2)].repeat(20));
    let at = |offset| found(&with(Apple6And2, overwritten(&standard, apple_fields(&standard)[3] + offset, &key)));
    assert_eq!([0, 800].map(at), [[(Kind::DataChecksum, Protection)], [(Kind::DataChecksum, Damage)]]);
}
