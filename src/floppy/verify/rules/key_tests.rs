//! The rules for the tracks of keys, and for worn tracks that look like them.

use crate::Class::{Damage, Note, Protection};
use crate::floppy::Encoding::{Apple6And2, IbmMfm};
use crate::floppy::testing::*;
use crate::floppy::verify::testing::*;
use crate::floppy::{Bits, Cells, Content, Disk, DiskParts, Position, SectorTrack, Status, Track};

#[test]
fn long_sync_in_a_gap_is_a_key_only_on_a_few_tracks() {
    const BYTE_NS: u32 = 32_000;
    let classes = |marked: usize, sync_bytes: usize| {
        let mut tracks: Vec<_> = (0..40).map(|cylinder| standard_track(IbmMfm, cylinder, 0)).collect();
        for track in &mut tracks[..marked] {
            for (index, sector) in (0..).zip(&mut track.sectors) {
                sector.start_ns = Some((300 + 640 * index) * BYTE_NS);
            }
            track.read_track = vec![0x4E; 6250];
            track.read_track[10..][..sync_bytes].fill(0xFF);
        }
        Vec::from_iter(found(&disk_of(tracks)).into_iter().map(|(_, class)| class))
    };
    assert_eq!([classes(1, 80), classes(40, 80), classes(1, 12)], [vec![Protection], vec![Note], vec![]]);
}

#[test]
fn the_neighbours_addresses_are_no_damage_on_the_track_of_a_key() {
    let misnamed = |has_key: bool| {
        let mut sectors = ibm_sectors(AT + 1, 1..=9, 2);
        for sector in &mut sectors {
            sector.data.reverse();
        }
        if has_key {
            sectors[0] = bad(ibm_sector(AT + 1, 1, 1));
        }
        verify(&with(IbmMfm, SectorTrack::ibm(IbmMfm, 2000.0, sectors))).has_damage()
    };
    assert_eq!([true, false].map(misnamed), [false, true]);
}

/// With a weak area in its last gap, and addresses that name another track.
fn worn_track(bad_sectors: usize) -> Content {
    let mut track = standard_track(IbmMfm, 90, 0);
    for sector in &mut track.sectors[..bad_sectors] {
        sector.status = Status::BadData;
    }
    noisy(&track.to_cells().0, [0.96..0.99, 0.96..0.99, 0.96..0.99]).into()
}

#[test]
fn a_weak_area_among_bad_sectors_past_the_format_is_no_protection() {
    let is_marked =
        |bad_sectors| !places(&verify(&with_added(IbmMfm, 4 * 42, worn_track(bad_sectors))), Protection).is_empty();
    assert_eq!([0, 3].map(is_marked), [true, false]);
}

#[test]
fn the_sectors_of_a_lone_worn_track_are_counted() {
    let tracks = vec![Track::new(Position::new(76, 0), worn_track(3))];
    let report = verify(&Disk::new(Default::default(), DiskParts { tracks, ..DiskParts::default() }).unwrap());
    assert!(places(&report, Damage).iter().any(|(track, sector)| *track == 76 && sector.is_some()));
    assert!(!report.is_unchecked() && places(&report, Protection).is_empty(), "{}", report.verdict());
}

#[test]
fn a_blank_apple_sector_with_a_wrong_checksum_is_a_key_and_one_with_data_is_not() {
    let is_damage = |first_byte: u8| {
        let track = edited(Apple6And2, |track| {
            track.sectors[3].data.fill(0);
            track.sectors[3].data[0] = first_byte;
            track.sectors[3].status = Status::BadData;
        });
        verify(&with(Apple6And2, track)).has_damage()
    };
    assert_eq!([0, 1].map(is_damage), [false, true]);
}

/// A disk with `track`, and on an original a last track whose sectors have numbers of their own.
fn apple_disk(track: Cells, is_original: bool) -> Disk {
    let mut tracks = side(Apple6And2);
    tracks[usize::from(AT)] = track;
    if is_original {
        let mut last = standard_track(Apple6And2, 34, 0);
        for sector in &mut last.sectors {
            sector.id.number += 17;
        }
        tracks[34] = last.to_cells().0;
    }
    disk_of(tracks)
}

#[test]
fn a_flawless_address_with_a_wrong_checksum_is_in_doubt_only_on_an_original() {
    let track = edited(Apple6And2, |track| track.sectors[0].status = Status::BadHeader);
    assert_eq!(
        [true, false].map(|is_original| verify(&apple_disk(track.clone(), is_original)).has_damage()),
        [false, true]
    );
}

#[test]
fn noise_beside_silence_is_a_spiral_only_on_an_original() {
    let with_arcs = |silent_cells: usize, is_original| {
        let mut arcs = Bits::from_bytes(vec![0; silent_cells / 8]);
        let noise = nibbles([(0xC1, 3), (0x83, 1), (0xA0, 0), (0x91, 4)].repeat(600));
        arcs.append(&noise, 0..24_800 - silent_cells);
        let standard = cells(Apple6And2, AT);
        let track = overwritten(&standard, apple_fields(&standard)[7] + 2780, &arcs);
        verify(&apple_disk(track, is_original)).has_damage()
    };
    assert_eq!([with_arcs(10_000, true), with_arcs(10_000, false), with_arcs(2000, true)], [false, true, true]);
}

#[test]
fn one_weak_apple_sector_that_was_read_once_is_in_doubt_and_two_are_wear() {
    let is_in_doubt = |spoiled: usize| {
        let standard = cells(Apple6And2, AT);
        let patch = nibbles([(0xC1, 3), (0x83, 1)].repeat(20));
        let fields = apple_fields(&standard).into_iter().take(spoiled);
        let report =
            verify(&with(Apple6And2, fields.fold(standard, |cells, at| overwritten(&cells, at + 900, &patch))));
        assert!(report.has_damage());
        report.findings().iter().any(|finding| finding.cannot_tell.is_some())
    };
    assert_eq!([1, 2].map(is_in_doubt), [true, false]);
}
