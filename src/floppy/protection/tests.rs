//! The schemes of the Apple II, the CPC and the +3, each on its signature and on its nearest look-alike.

use crate::Class::Damage;
use crate::Confidence;
use crate::floppy::Encoding::{Apple6And2, IbmMfm};
use crate::floppy::testing::*;
use crate::floppy::verify::testing::*;
use crate::floppy::{Cells, DataMark, Disk, SectorId, SectorTrack, Status, StoredSector};

type Tracks = Vec<Vec<StoredSector>>;

/// The schemes of a disk that must have no damage.
fn named(disk: &Disk) -> Vec<&'static str> {
    let report = verify(disk);
    assert!(!report.has_damage(), "{:?}", report.findings());
    report.protection().iter().map(|found| found.scheme).collect()
}

fn named_on_cpc(edit: impl FnOnce(&mut Tracks)) -> Vec<&'static str> {
    named(&cpc_disk(edit))
}

fn sign(sector: &mut StoredSector, at: usize, text: &[u8]) {
    sector.data[at..at + text.len()].copy_from_slice(text);
}

#[test]
fn e7_needs_zeros_between_its_nibbles_and_has_a_place() {
    let standard = cells(Apple6And2, AT);
    let with_run = |zeros: [usize; 8]| {
        let run = nibbles(zeros.repeat(4).into_iter().map(|zeros| (0xE7, zeros)));
        verify(&with(Apple6And2, overwritten(&standard, apple_fields(&standard)[5] + 800, &run)))
    };
    let report = with_run([0, 0, 0, 1, 2, 0, 1, 2]);
    assert_eq!((schemes(&report), report.has_damage()), (vec!["e7"], false));
    assert_eq!(report.protection()[0].traces[0].sector, Some(5));
    assert!(report.findings().iter().all(|finding| finding.scheme == Some("e7")));
    assert!(schemes(&with_run([0; 8])).is_empty());
}

#[test]
fn a_nibble_count_needs_a_marker_and_lies_inside_the_format() {
    let track = |marker| Cells::new(nibbles([vec![(marker, 0)], vec![(0xF7, 0); 6390]].concat()), 3910.0);
    assert_eq!(named(&with(Apple6And2, track(0xD5))), ["nibble-count"]);
    assert!(schemes(&verify(&with(Apple6And2, track(0xF7)))).is_empty());
    assert!(named(&with_added(Apple6And2, 36 * 4, track(0xD5))).is_empty());
}

#[test]
fn a_wide_track_is_the_only_such_pair() {
    assert_eq!(named(&with(Apple6And2, cells(Apple6And2, AT - 1))), ["wide-track"]);
    let stuck = verify(&disk_of((0..35).map(|cylinder| cells(Apple6And2, cylinder.min(30)))));
    assert_eq!((schemes(&stuck), stuck.has_damage()), (vec![], true));
}

#[test]
fn altered_marks_are_a_scheme_on_several_tracks() {
    let altered_up_to = |last: u8| {
        let track = |cylinder| {
            let standard = cells(Apple6And2, cylinder);
            let fields = apple_fields(&standard).into_iter().filter(|_| cylinder <= last);
            fields.fold(standard, |cells, at| overwritten(&cells, at - 8, &nibbles([(0xB7, 0)])))
        };
        named(&disk_of((0..35).map(track)))
    };
    assert_eq!([34, 0].map(altered_up_to), [vec!["altered-marks"], vec![]]);
}

#[test]
fn a_text_names_its_scheme_only_in_the_loader() {
    let texts: [(&str, &[u8]); 7] = [
        ("alkatraz", b" THE ALKATRAZ PROTECTION SYSTEM "),
        ("herbulot", b"PROTECTION  V2.1Remi HERBULOT"),
        ("hexagon", b"HEXAGON DISK PROTECTION c 1989"),
        ("laser-load", b"Laser Load   By C.J.Pink"),
        ("paul-owens", b"PAUL OWENS\x80PROTECTION SYSTEM"),
        ("pms", b"P.M.S. LOADER [C]1986"),
        ("speedlock", b"SPEEDLOCK"),
    ];
    for (scheme, text) in texts {
        let on = |cylinder: usize| named_on_cpc(|tracks| sign(&mut tracks[cylinder][2], 40, text));
        assert_eq!([0, 20].map(on), [vec![scheme], vec![]]);
    }
    assert_eq!(named_on_cpc(|tracks| sign(&mut tracks[8][8], 0, b"W.R.M Disc Protection")), ["wrm"]);
}

#[test]
fn speedlock_accounts_for_its_sectors_and_not_for_wear_beside_them() {
    let report = verify(&cpc_disk(|tracks| {
        sign(&mut tracks[0][0], 129, b"SPEEDLOCK");
        tracks[0][7].status = Status::BadData;
        tracks[0][4].status = Status::BadData;
        tracks[5] = vec![bad(ibm_sector(5, 1, 6))];
    }));
    let [speedlock] = report.protection() else { panic!("{:?}", report.protection()) };
    assert_eq!(speedlock.confidence, Confidence::Certain);
    assert_eq!(
        speedlock.evidence,
        "its text on track 0, and its weak sector on track 0, and one sector of 8K on track 5"
    );
    assert_eq!(places(&report, Damage), [(0, Some(0x45))]);
}

#[test]
fn speedlock_without_its_text_needs_its_data_tracks() {
    let with_mark = |mark| {
        let disk = cpc_disk(|tracks| {
            tracks[0][1].status = Status::BadData;
            tracks[1] = ibm_sectors(1, 1..=5, 3).into_iter().map(|sector| StoredSector { mark, ..sector }).collect();
        });
        verify(&disk).protection().len()
    };
    assert_eq!([DataMark::Deleted, DataMark::Normal].map(with_mark), [1, 0]);
}

#[test]
fn the_schemes_of_kbi_need_their_order_and_their_letters() {
    let numbers = [0, 1, 4, 7, 10, 13, 16, 2, 5, 8, 11, 14, 17, 3, 6, 9, 12, 15, 18];
    assert_eq!(named_on_cpc(|tracks| tracks.push(ibm_sectors(40, numbers, 2))), ["kbi-19"]);
    assert!(named_on_cpc(|tracks| tracks.push(ibm_sectors(40, 0..19, 2))).is_empty());
    let tenth = |text: &[u8]| {
        named_on_cpc(|tracks| {
            tracks[39].push(bad(ibm_sector(39, 0x4A, 1)));
            sign(&mut tracks[39][9], 0, text);
        })
    };
    assert_eq!((tenth(b"KBI"), tenth(b"K12")), (vec!["kbi-10"], vec![]));
}

#[test]
fn discsys_needs_its_track_and_its_text() {
    let counting = |count: u8| {
        let id = SectorId { cylinder: count, head: count, number: count, detail: count.into() };
        bad(StoredSector::new(id, vec![0; 128]))
    };
    let with_text = |text: &[u8]| {
        named_on_cpc(|tracks| {
            tracks[18] = (0..16).map(counting).collect();
            sign(&mut tracks[2][4], 85, text);
        })
    };
    assert_eq!((with_text(b"discsys 2.5"), with_text(b"")), (vec!["discsys"], vec![]));
}

#[test]
fn alkatraz_without_its_text_needs_arbitrary_numbers() {
    let spread = |step: u8| named_on_cpc(|tracks| tracks[7] = ibm_sectors(7, (0..18).map(|at| at * step), 1));
    assert_eq!([13, 1].map(spread), [vec!["alkatraz"], vec![]]);
}

#[test]
fn operasoft_titus_and_rainbow_arts_need_their_whole_tracks() {
    let opera = |short: u8| {
        named_on_cpc(|tracks| tracks.push([ibm_sectors(40, 0..short, 1), vec![bad(ibm_sector(40, 8, 8))]].concat()))
    };
    assert_eq!([8, 5].map(opera), [vec!["operasoft"], vec![]]);
    let titus = |text: &[u8]| {
        named_on_cpc(|tracks| {
            tracks[39].insert(0, bad(ibm_sector(39, 12, 5)));
            sign(&mut tracks[39][0], 27, text);
        })
    };
    assert_eq!((titus(b"Titus"), titus(b"")), (vec!["titus"], vec![]));
    let rainbow = |code: &[u8]| {
        named_on_cpc(|tracks| {
            tracks.push(ibm_sectors(40, [0xC1, 0xC6, 0xC2, 0xC7], 2));
            tracks[40][1].status = Status::BadData;
            sign(&mut tracks[40][3], 0, code);
        })
    };
    assert_eq!(
        (rainbow(b"\x2A\x6D\xA7\x01\x30\x01\xAF\xED\x42\x4D\x44\x21\x70\x01"), rainbow(b"")),
        (vec!["rainbow-arts"], vec![])
    );
}

#[test]
fn a_key_of_the_pc_lies_on_a_few_tracks() {
    let keys_on = |cylinders: std::ops::Range<u8>| {
        let track = |cylinder| {
            let key = cylinders.contains(&cylinder).then(|| bad(ibm_sector(cylinder, 1, 1)));
            SectorTrack::ibm(IbmMfm, 2000.0, key.into_iter().chain(ibm_sectors(cylinder, 1..=8, 2)).collect())
        };
        named(&disk_of((0..40).map(track)))
    };
    assert_eq!([6..7, 0..40].map(keys_on), [vec!["formaster"], vec![]]);
}
