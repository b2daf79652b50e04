use fastrand::Rng;

use crate::Class::{Damage, Protection};
use crate::floppy::Encoding::{CommodoreGcr, IbmMfm};
use crate::floppy::testing::*;
use crate::floppy::verify::testing::*;
use crate::floppy::{Cells, Status};

/// Sectors in a code of their own, each after the `header` for its number.
fn own_sectors(count: u8, header: fn(u8) -> Vec<u8>) -> Cells {
    let codes = [0x92, 0x96, 0x9B, 0xA6, 0xAB, 0xB3, 0xB6, 0xCB, 0xD3, 0xD6, 0xDB, 0xE6];
    let mut random = Rng::with_seed(4);
    let mut bytes = Vec::new();
    for number in 0..count {
        bytes.extend([0x7F, 0xFF]);
        bytes.extend(header(number));
        bytes.extend((0..320).map(|_| codes[random.usize(..codes.len())]));
    }
    bytes.resize(7692, 0x55);
    raw(&bytes, 3250.0)
}

fn early_header(number: u8) -> Vec<u8> {
    [vec![0x64], [0xA5, 0xA5 ^ number].repeat(6), vec![0x46]].concat()
}

fn later_header(_: u8) -> Vec<u8> {
    [vec![0x49; 7], vec![0xEE]].concat()
}

#[test]
fn v_max_needs_a_track_of_its_headers() {
    for header in [early_header as fn(u8) -> Vec<u8>, later_header] {
        let report = verify(&with(CommodoreGcr, own_sectors(22, header)));
        assert_eq!((schemes(&report), report.has_damage()), (vec!["v-max"], false));
        assert!(schemes(&verify(&with(CommodoreGcr, own_sectors(2, header)))).is_empty());
        assert!(schemes(&verify(&with(IbmMfm, own_sectors(22, header)))).is_empty());
    }
    assert!(schemes(&verify(&with(CommodoreGcr, own_sectors(22, |_| vec![0x49; 8])))).is_empty());
}

#[test]
fn v_max_accounts_for_its_loader_and_not_for_wear_on_its_tracks() {
    let data = own_sectors(22, later_header);
    let mut tracks = side(CommodoreGcr);
    tracks[3] = data.clone();
    tracks[19] = own_sectors(20, |_| vec![0x5A; 8]);
    let report = verify(&disk_of(tracks));
    let traced: Vec<_> = report.protection()[0].traces.iter().map(|trace| trace.track.whole()).collect();
    assert_eq!(traced, [Some(4), Some(20)]);
    let worn = verify(&with(CommodoreGcr, noisy(&data, [0.1..0.4, 0.1..0.4, 0.1..0.4])));
    assert_eq!(schemes(&worn), ["v-max"]);
    assert!(worn.findings().iter().all(|finding| finding.scheme.is_none()));
}

#[test]
fn a_fat_track_is_the_only_such_pair() {
    let stuck_at = |last: u8| verify(&disk_of((0..35).map(|cylinder| cells(CommodoreGcr, cylinder.min(last)))));
    let fat = stuck_at(33);
    assert_eq!((schemes(&fat), fat.has_damage()), (vec!["fat-track"], false));
    let stuck = stuck_at(31);
    assert_eq!((schemes(&stuck), stuck.has_damage()), (vec![], true));
}

#[test]
fn addresses_are_off_by_design_only_if_the_whole_track_has_them() {
    let spoiled = |count: usize| {
        let track = edited(CommodoreGcr, |track| {
            for sector in &mut track.sectors[..count] {
                sector.status = Status::BadHeader;
            }
        });
        let report = verify(&with(CommodoreGcr, track));
        [Protection, Damage].map(|class| places(&report, class).len())
    };
    assert_eq!([21, 3].map(spoiled), [[21, 0], [0, 3]]);
}
