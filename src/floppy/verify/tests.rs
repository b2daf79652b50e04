//! Each detector on what it is for, and on its nearest look-alike.

use fastrand::Rng;

use super::Kind;
use super::evidence::Evidence;
use super::observation::{Sign, Symptom, TrackLength};
use super::testing::*;
use crate::Class::{Damage, Note, Protection};
use crate::floppy::Encoding::{AmigaMfm, Apple5And3, Apple6And2, CommodoreGcr, IbmMfm};
use crate::floppy::testing::*;
use crate::floppy::{Bits, Capture, Cells, Content, Disk, Encoding, SectorTrack, Status, sample};

#[test]
fn standard_disks_have_no_findings() {
    for encoding in Encoding::COMMON {
        assert_eq!(found(&with(encoding, noisy(&cells(encoding, AT), Default::default()))), [], "{encoding:?}");
    }
}

#[test]
fn the_sample_has_one_bad_sector_and_a_weak_area_and_names_no_scheme() {
    let report = verify(&sample::disk());
    let places: Vec<_> = report
        .findings()
        .iter()
        .enumerate()
        .filter(|(_, found)| found.class != Note)
        .map(|(at, found)| (super::runs::place(&report, &[at]), found.kind, found.class))
        .collect();
    assert_eq!(
        places,
        [("track 10 sector 6".into(), Kind::DataChecksum, Damage), ("track 25".into(), Kind::WeakBits, Protection)]
    );
    assert_eq!((report.sectors().good, schemes(&report)), (682, vec![]));
}

#[test]
fn blank_tracks_are_damage_only_inside_the_format() {
    let noise = || noisy(&cells(Apple6And2, 0), [0.0..1.0, 0.0..1.0, 0.0..1.0]);
    assert_eq!(found(&with_added(Apple6And2, 35 * 4, noise())), [(Kind::Missing, Note)]);
    assert_eq!(found(&with(Apple6And2, noise())), [(Kind::Missing, Damage)]);
    assert_eq!(verify(&disk_of(side(Apple6And2).into_iter().take(30))).verdict(), "5 tracks not in the image");
}

#[test]
fn neighbouring_sectors_with_one_fault_share_a_line_of_text() {
    let mut track = standard_track(CommodoreGcr, AT, 0);
    let chosen = track.sectors.iter_mut().filter(|sector| [2, 3, 4, 9].contains(&sector.id.number));
    for sector in chosen {
        sector.status = Status::BadData;
    }
    let text = super::written::text(&verify(&with(CommodoreGcr, track)), 20).to_string();
    assert!(text.contains("track 7 sectors 2 to 4 ") && text.contains("track 7 sector 9 "), "{text}");
}

#[test]
fn an_unwritten_sector_is_a_note_only_on_a_13_sector_disk() {
    let unwritten =
        |encoding| found(&with(encoding, edited(encoding, |track| track.sectors[3].status = Status::NoData)));
    assert_eq!(
        (unwritten(Apple5And3), unwritten(Apple6And2)),
        (vec![(Kind::Missing, Note)], vec![(Kind::Missing, Damage)])
    );
}

#[test]
fn weak_bits_vary_in_every_revolution_and_dust_does_not() {
    let cells = cells(IbmMfm, AT);
    let report = verify(&with(IbmMfm, noisy(&cells, [0.96..0.98, 0.96..0.98, 0.96..0.98])));
    let [weak] = report.findings() else { panic!("{:?}", report.findings()) };
    assert_eq!((weak.kind, weak.class, schemes(&report)), (Kind::WeakBits, Protection, vec![]));
    assert!(weak.span.is_some_and(|span| (span.start - 0.96).abs() < 0.003 && (span.length - 0.02).abs() < 0.003));
    assert_eq!(found(&with(IbmMfm, noisy(&cells, [0.96..0.98, 0.5..0.51, 0.0..0.0]))), []);
    let worn = found(&with(IbmMfm, noisy(&cells, [0.5..0.51, 0.5..0.51, 0.5..0.51])));
    assert_eq!(worn, [(Kind::DataChecksum, Damage), (Kind::WeakBits, Note)]);
}

#[test]
fn one_revolution_shows_weak_bits_as_unlawful_runs_but_not_a_splice() {
    let with_gap = |bytes: &[u8]| {
        found(&with(CommodoreGcr, overwritten(&cells(CommodoreGcr, AT), 61_380, &Bits::from_bytes(bytes.to_vec()))))
    };
    assert_eq!((with_gap(&[0x88; 12]), with_gap(&[0x88])), (vec![(Kind::WeakBits, Note)], vec![]));
}

#[test]
fn a_silence_is_marked_if_every_revolution_has_it() {
    let sound = cells(IbmMfm, AT);
    let mut random = Rng::with_seed(2);
    let silent = overwritten(&sound, 96_000, &Bits::from_bytes(vec![0; 100]));
    let mut read = |second| {
        found(&with(
            IbmMfm,
            Capture::of_revolutions(
                25.0,
                &[&silent, second, second].map(|cells| STEADY.read(cells, 0.0..0.0, &mut random)),
            ),
        ))
    };
    assert_eq!((read(&silent), read(&sound)), (vec![(Kind::NoFlux, Protection)], vec![]));
}

#[test]
fn a_track_is_long_or_short_by_its_cells_and_not_by_the_drive() {
    let of_length = |cells| found(&with(IbmMfm, edited(IbmMfm, |track| track.cells = cells)));
    assert_eq!(
        [106_000, 94_000, 102_000].map(of_length),
        [vec![(Kind::LongTrack, Protection)], vec![(Kind::ShortTrack, Protection)], vec![]]
    );
    assert_eq!(
        found(&with(IbmMfm, capture(&cells(IbmMfm, AT), Drive { speed: 0.93, ..STEADY }, 2, &mut Rng::with_seed(3)))),
        []
    );
    let all_long =
        (0..40).map(|cylinder| SectorTrack { cells: 106_000, ..standard_track(IbmMfm, cylinder, 0) }.to_cells().0);
    assert_eq!(found(&disk_of(all_long)), [(Kind::LongTrack, Note)]);
}

#[test]
fn density_is_a_wrong_zone_or_a_step_within_a_track_and_not_wow() {
    let mut tracks = side(CommodoreGcr);
    tracks[32] = SectorTrack { cell_ns: 3250.0, cells: 61_536, ..standard_track(CommodoreGcr, 32, 0) }.to_cells().0;
    assert_eq!(found(&disk_of(tracks)), [(Kind::Density, Protection)]);
    let stepped = Cells { speeds: vec![(40_000, 2100.0), (49_000, 2000.0)], ..cells(AmigaMfm, AT) };
    assert_eq!(found(&with(AmigaMfm, noisy(&stepped, Default::default()))), [(Kind::Density, Note)]);
    assert_eq!(
        found(&with(
            AmigaMfm,
            capture(&cells(AmigaMfm, AT), Drive { wow: 0.025, ..STEADY }, 3, &mut Rng::with_seed(4))
        )),
        []
    );
}

#[test]
fn a_half_track_has_data_of_its_own_and_not_a_neighbours() {
    let own = edited(Apple6And2, |track| track.sectors.iter_mut().for_each(|sector| sector.data.reverse()));
    assert_eq!(found(&with_added(Apple6And2, 26, own)), [(Kind::HalfTrack, Protection)]);
    assert_eq!(found(&with_added(Apple6And2, 26, cells(Apple6And2, AT))), []);
}

#[test]
fn a_sector_lost_on_its_track_is_taken_from_the_half_track_beside_it() {
    let mut parts = with_added(Apple6And2, 26, cells(Apple6And2, AT)).parts().clone();
    parts.tracks[usize::from(AT)].content =
        edited(Apple6And2, |track| track.sectors[2].status = Status::BadData).into();
    let report = verify(&Disk::new(Default::default(), parts).unwrap());
    assert_eq!((report.sectors().good, report.has_damage()), (560, false));
}

#[test]
fn a_fat_track_repeats_addresses_too_and_a_drive_that_sticks_is_damage() {
    assert_eq!(
        found(&with(CommodoreGcr, cells(CommodoreGcr, AT - 1))),
        [(Kind::Missing, Protection), (Kind::FatTrack, Protection)]
    );
    assert_eq!(found(&with(IbmMfm, cells(IbmMfm, AT - 1))), [(Kind::Missing, Damage), (Kind::FatTrack, Note)]);
    let same_data = edited(CommodoreGcr, |track| {
        track
            .sectors
            .iter_mut()
            .zip(standard_track(CommodoreGcr, AT - 1, 0).sectors)
            .for_each(|(sector, other)| sector.data = other.data);
    });
    assert_eq!(found(&with(CommodoreGcr, same_data)), []);
}

#[test]
fn a_killer_track_is_all_sync_and_an_erased_one_is_not() {
    for content in [|cells: Cells| Content::from(cells), |cells: Cells| cells.to_capture().into()] {
        let filled = |byte| found(&with(CommodoreGcr, content(raw(&[byte; 7692], 3250.0))));
        assert_eq!(filled(0xFF), [(Kind::Missing, Protection), (Kind::KillerTrack, Protection)]);
        assert_eq!(filled(0x55), [(Kind::Missing, Damage)]);
    }
}

#[test]
fn sectors_addressed_as_the_next_track_do_not_stand_in_for_this_ones() {
    let stray = edited(Apple6And2, |track| track.sectors[..4].iter_mut().for_each(|sector| sector.id.cylinder -= 1));
    let disk = with(Apple6And2, stray);
    assert_eq!(
        (verify(&disk).sectors().missing, found(&disk)),
        (4, vec![(Kind::Missing, Damage), (Kind::OddId, Note)])
    );
}

#[test]
fn thirteen_unwritten_sectors_under_another_prologue_are_a_format() {
    for encoding in [Apple5And3, Apple6And2] {
        let track = |cylinder| {
            let mut track = standard_track(encoding, cylinder, 0);
            track.sectors.truncate(13);
            for sector in track.sectors.iter_mut().filter(|_| cylinder > 1) {
                sector.status = Status::NoData;
            }
            let cells = track.to_cells().0;
            let places: Vec<_> = cells.bits.find_all(0xD5AAB5, 24, 0..usize::MAX).collect();
            places
                .into_iter()
                .fold(cells, |cells, at| overwritten(&cells, at, &Bits::from_bytes(vec![0xD4, 0xAA, 0xB7])))
        };
        let report = verify(&disk_of((0..35).map(track)));
        assert_eq!(
            (report.sectors().good, report.sectors().missing, report.has_damage()),
            (26, 0, false),
            "{encoding:?}"
        );
    }
}

#[test]
fn odd_addresses_are_marked() {
    let odd = |encoding, edit: fn(&mut SectorTrack)| found(&with(encoding, edited(encoding, edit)));
    let twice = odd(IbmMfm, |track| track.sectors.push(track.sectors[0].clone()));
    let elsewhere = odd(IbmMfm, |track| track.sectors[3].id.cylinder = 99);
    let beyond = odd(AmigaMfm, |track| {
        track.sectors.push(track.sectors[0].clone());
        (track.sectors[11].id.number, track.sectors[11].status) = (11, Status::Good);
    });
    let other_disk = odd(CommodoreGcr, |track| track.sectors[3].id.detail = 7);
    assert_eq!([twice, elsewhere, other_disk], [[(Kind::OddId, Protection)]; 3]);
    assert!(beyond.contains(&(Kind::OddId, Protection)));
    assert_eq!(
        odd(IbmMfm, |track| track.sectors[3].id.detail = 4),
        [(Kind::DataChecksum, Protection), (Kind::OddId, Protection)]
    );
}

#[test]
fn one_bad_checksum_is_damage_however_steady() {
    let bad = edited(IbmMfm, |track| track.sectors[1].status = Status::BadData);
    assert_eq!(found(&with(IbmMfm, noisy(&bad, Default::default()))), [(Kind::DataChecksum, Damage)]);
    assert_eq!(found(&with(IbmMfm, bad.clone())), [(Kind::DataChecksum, Damage)]);
    let copied = Capture::of_revolutions(25.0, &vec![STEADY.read(&bad, 0.0..0.0, &mut Rng::with_seed(1)); 3]);
    assert_eq!(found(&with(IbmMfm, copied)), [(Kind::DataChecksum, Damage)]);
    assert!(
        !found(&with(IbmMfm, noisy(&bad, [0.5..0.51, 0.5..0.51, 0.5..0.51])))
            .contains(&(Kind::DataChecksum, Protection))
    );
}

/// An Apple track in which the first `most` of each old mark are replaced.
fn remarked(encoding: Encoding, changes: &[(u32, u32)], most: usize) -> Cells {
    let standard = cells(encoding, AT);
    let places = changes
        .iter()
        .flat_map(|&(old, new)| standard.bits.find_all(old, 24, 0..usize::MAX).take(most).map(move |at| (at, new)));
    places.fold(standard.clone(), |cells, (at, new)| {
        overwritten(&cells, at, &Bits::from_bytes(new.to_be_bytes()[1..].to_vec()))
    })
}

#[test]
fn altered_apple_marks_are_found_from_the_track_and_a_worn_epilogue_is_not_one() {
    let all = [(0xD5AA96, 0xD4AA96), (0xD5AAB5, 0xD7AAB5), (0xD5AAAD, 0xDDAAAF), (0xDEAAEB, 0xFFFFEB)];
    for (encoding, changes) in
        [(Apple6And2, &all[..]), (Apple6And2, &all[2..3]), (Apple6And2, &all[3..]), (Apple5And3, &all[..3])]
    {
        let altered = remarked(encoding, changes, 99);
        for disk in [with(encoding, noisy(&altered, Default::default())), with(encoding, altered)] {
            assert_eq!(found(&disk), [(Kind::OddMarks, Protection)], "{encoding:?} {changes:X?}");
            assert_eq!(good_on(&disk, AT.into()), standard_track(encoding, AT, 0).sectors.len());
        }
    }
    assert_eq!(found(&with(Apple6And2, remarked(Apple6And2, &all[3..], 3))), []);
}

#[test]
fn marks_that_the_user_gives_read_what_is_too_rare_to_be_found() {
    let disk = with(Apple6And2, remarked(Apple6And2, &[(0xD5AAAD, 0xD5AAAF)], 1));
    assert_eq!(good_on(&disk, AT.into()), 15);
    assert_eq!(good_on(&disk.with_apple_marks("D5AA96 DEAA D5AAAF DEAA".parse().ok()), AT.into()), 16);
}

fn named(encoding: Encoding, content: impl Into<Content>) -> (Vec<&'static str>, bool) {
    let report = verify(&with(encoding, content));
    (report.protection().iter().map(|found| found.scheme).collect(), report.has_damage())
}

#[test]
fn copylock_needs_its_syncs_and_its_name() {
    let track = |name: &[u8]| {
        let mut bits = Bits::default();
        let mut random = Rng::with_seed(5);
        for (number, sync) in [0x8A91, 0x8A44, 0x8A45, 0x8A51, 0x8912, 0x8911, 0x8914, 0x8915, 0x8944, 0x8945, 0x8951]
            .into_iter()
            .enumerate()
        {
            let data: Vec<_> = name
                .iter()
                .copied()
                .filter(|_| number == 6)
                .chain(std::iter::repeat_with(|| random.u8(..)))
                .take(512)
                .collect();
            bits.push(sync, 16);
            mfm(&mut bits, &[&[number as u8][..], &data, &[0; 54]].concat());
        }
        noisy(&Cells::new(bits, 2000.0), Default::default())
    };
    assert_eq!(named(AmigaMfm, track(b"Rob Northen Comp")), (vec!["copylock"], false));
    assert_eq!(named(AmigaMfm, track(b"")), (vec![], false));
}

#[test]
fn protec_needs_its_length() {
    let track = |bytes: usize| {
        let mut bits = Bits::from_bytes(vec![0x44, 0x54]);
        mfm(&mut bits, &vec![0x33; bytes]);
        Cells::new(bits, 1850.0)
    };
    assert_eq!((named(AmigaMfm, track(6800)), named(AmigaMfm, track(6250))), ((vec!["protec"], false), (vec![], true)));
}

#[test]
fn rapidlok_needs_its_track_header_and_its_sectors() {
    let header = [&[0xFF; 20][..], &[0x55], &[0x7B; 150]].concat();
    let sector = [&[0xFF; 5][..], &[0x75], &[0x56; 8], &[0xFF; 5], &[0x6B], &[0xA6; 600]].concat();
    assert_eq!(
        named(CommodoreGcr, raw(&[header.clone(), sector.repeat(12)].concat(), 3250.0)),
        (vec!["rapidlok"], false)
    );
    assert!(
        [[header, vec![0x55; 7400]].concat(), sector.repeat(12)].iter().all(|part| named(
            CommodoreGcr,
            raw(part, 3250.0)
        )
        .0
        .is_empty())
    );
}

#[test]
fn pirateslayer_has_no_sync() {
    let track = |lead: u8| raw(&[&[lead; 4][..], &[0xD7; 7000], &[0xEB, 0xCC, 0xAD], &[0x55; 680]].concat(), 3250.0);
    assert_eq!(
        (named(CommodoreGcr, track(0x55)).0, named(CommodoreGcr, track(0xFF)).0),
        (vec!["pirateslayer"], vec![])
    );
}

#[test]
fn pc_schemes_need_their_odd_sector_and_not_just_a_bad_one() {
    let first = |detail| {
        named(
            IbmMfm,
            edited(IbmMfm, |track| (track.sectors[0].id.detail, track.sectors[0].status) = (detail, Status::BadData)),
        )
    };
    assert_eq!([1, 6, 2].map(first), [(vec!["formaster"], false), (vec!["superlok"], false), (vec![], true)]);
    let crowded = |count: u8| {
        named(
            IbmMfm,
            edited(IbmMfm, |track| {
                let model = crate::floppy::StoredSector { status: Status::NoData, ..track.sectors[0].clone() };
                track.sectors = (1..=count)
                    .map(|number| crate::floppy::StoredSector {
                        id: crate::floppy::SectorId { number, ..model.id },
                        ..model.clone()
                    })
                    .collect();
            }),
        )
    };
    assert_eq!((crowded(96), crowded(40).0), ((vec!["interlock"], false), vec![]));
}

fn signs(disk: &Disk) -> Vec<Sign> {
    let layout = disk.layout(&crate::Progress::new()).unwrap();
    Evidence::gather(disk, layout).observations.into_iter().map(|observation| observation.sign).collect()
}

#[test]
fn detectors_keep_their_measurements() {
    let long = with(IbmMfm, edited(IbmMfm, |track| track.cells = 106_000));
    let [Sign::OddLength(TrackLength { standard_cells: 100_000, ratio, is_like_most: false })] = signs(&long)[..]
    else {
        panic!("{:?}", signs(&long))
    };
    assert!((ratio - 1.06).abs() < 0.001, "{ratio}");

    let bad = edited(IbmMfm, |track| track.sectors[1].status = Status::BadData);
    let bad = with(IbmMfm, noisy(&bad, Default::default()));
    let [Sign::Fault(fault)] = signs(&bad)[..] else { panic!("{:?}", signs(&bad)) };
    assert!(fault.is_steady && fault.revolutions == 3, "{fault:?}");
    assert!(matches!(fault.shown_by, Symptom::FailedChecksum(sum) if sum.stored ^ sum.computed == 0x15), "{fault:?}");
}

#[test]
fn the_first_ruling_stands() {
    // A scheme, an oversized address and steady readings would each explain this sector.
    let mut track = standard_track(IbmMfm, AT, 0);
    track.sectors[0].id.detail = 6;
    let report = verify(&with(IbmMfm, noisy(&track.to_cells().0, Default::default())));
    let reason = |kind| report.findings().iter().find(|finding| finding.kind == kind).unwrap().reason.as_str();
    assert!(reason(Kind::DataChecksum).ends_with("revolutions; part of Softguard Superlok"), "{:?}", report.findings());
    assert_eq!(reason(Kind::OddId), "its size code 6 claims more than the track has room for");
}

#[test]
fn a_kind_has_the_same_id_in_csv_and_json() {
    for &kind in Kind::KNOWN {
        assert_eq!(serde_json::json!(kind), kind.id());
    }
}
