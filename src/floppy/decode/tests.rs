use fastrand::Rng;

use super::readings::Readings;
use crate::floppy::encodings::Symbol;
use crate::floppy::testing::*;
use crate::floppy::{Bits, Capture, Cells, Disk, DiskParts, Encoding, Position, Status, Track, TrackNumber};

fn good_from(capture: Capture) -> usize {
    good_on(&disk_of([capture]), 0)
}

#[test]
fn random_sectors_come_back_through_each_encoding_at_any_speed_and_angle() {
    let mut random = Rng::with_seed(1);
    for encoding in Encoding::COMMON.into_iter().cycle().take(70) {
        let mut track = standard_track(encoding, random.u8(..35), 0);
        for sector in track.sectors.iter_mut() {
            random.fill(&mut sector.data);
        }
        let mut cells = track.to_cells().0;
        cells.bits = cells.bits.rotated(random.usize(..cells.bits.len()));
        let speed = 0.85 + 0.4 * random.f64();
        let drive = Drive { speed, wow: 0.02, jitter_ns: 0.06 * cells.cell_ns / speed };
        let disk = disk_of([capture(&cells, drive, 3, &mut random)]);
        let decoded = disk.decoded(0);
        assert_eq!((decoded.encoding, decoded.sectors.len()), (Some(encoding), track.sectors.len()));
        assert!((decoded.cell_ns * speed / cells.cell_ns - 1.0).abs() < 0.02, "{encoding:?}: {}", decoded.cell_ns);
        for sector in &track.sectors {
            let found = &decoded.sectors[decoded.sector_numbered(sector.id.number).unwrap()];
            assert!(found.is_good() && found.stored.data == sector.data, "{encoding:?} {:?}", sector.id);
        }
    }
}

#[test]
fn a_sector_across_the_index_is_read_from_one_revolution() {
    for (encoding, shift) in
        Encoding::COMMON.into_iter().flat_map(|encoding| [3, 45, 1003, 2501].map(|shift| (encoding, shift)))
    {
        let mut cells = cells(encoding, 0);
        cells.bits = cells.bits.rotated(shift);
        let all = standard_track(encoding, 0, 0).sectors.len();
        assert_eq!((good_from(cells.to_capture()), good_on(&disk_of([cells]), 0)), (all, all), "{encoding:?} {shift}");
    }
}

#[test]
fn each_fault_survives_the_way_to_cells_and_back() {
    for encoding in Encoding::COMMON {
        let mut track = standard_track(encoding, 0, 0);
        (track.sectors[2].status, track.sectors[4].status) = (Status::BadData, Status::BadHeader);
        let disk = disk_of([track.to_cells().0]);
        assert!(
            disk.decoded(0)
                .sectors
                .iter()
                .map(|found| found.status())
                .eq(track.sectors.iter().map(|sector| sector.status)),
            "{encoding:?}"
        );
    }
}

#[test]
fn each_revolution_fills_the_gaps_of_the_other() {
    let cells = cells(Encoding::MacGcr, 0);
    let mut random = Rng::with_seed(2);
    let revolutions = [0.2..0.4, 0.6..0.8].map(|noise| STEADY.read(&cells, noise, &mut random));
    assert!(good_from(Capture::of_revolutions(25.0, &revolutions[..1])) < 11);
    assert_eq!(good_from(Capture::of_revolutions(25.0, &revolutions)), 12);
}

#[test]
fn sectors_come_back_under_heavy_jitter_and_hardly_a_wrong_one() {
    for (encoding, most_wrong) in [(Encoding::IbmMfm, 0), (Encoding::CommodoreGcr, 1), (Encoding::Apple6And2, 1)] {
        let mut random = Rng::with_seed(3);
        let mut recovered = 0;
        let mut wrong = 0;
        for cylinder in 0..8 {
            let cells = cells(encoding, cylinder);
            let disk = disk_of([capture(&cells, Drive { jitter_ns: 0.145 * cells.cell_ns, ..STEADY }, 3, &mut random)]);
            for sector in disk.decoded(0).sectors.iter().filter(|sector| sector.is_good()) {
                recovered += usize::from(sector.is_recovered());
                wrong += usize::from(sector.stored.data != content(sector.stored.id, sector.stored.data.len()));
            }
        }
        assert!(recovered >= 50 && wrong <= most_wrong, "{encoding:?}: {recovered} recovered, {wrong} wrong");
    }
}

#[test]
fn revolutions_outvote_two_errors_that_cancel_in_a_short_checksum() {
    let track = standard_track(Encoding::CommodoreGcr, 0, 0);
    let misread = |bytes: &[usize]| {
        let mut wrong = track.clone();
        for &byte in bytes.iter() {
            wrong.sectors[5].data[byte] ^= 0x15;
        }
        // With one wrong byte, this puts the true checksum back.
        wrong.sectors[5].status = if bytes.len() == 1 { Status::BadData } else { Status::Good };
        STEADY.read(&wrong.to_cells().0, 0.0..0.0, &mut Rng::with_seed(6))
    };
    assert_eq!(good_from(Capture::of_revolutions(25.0, &[misread(&[10, 90]), misread(&[40]), misread(&[200])])), 21);
}

#[test]
fn blank_5_and_3_data_is_not_taken_for_addresses() {
    let mut track = standard_track(Encoding::Apple5And3, 2, 0);
    for (sector, first) in track.sectors.iter_mut().zip(0..) {
        sector.data = (0..=255).map(|at: u8| if at % 61 == first { 8 * first } else { 0 }).collect();
    }
    let disk = disk_of([track.to_cells().0]);
    assert_eq!(
        (disk.decoded(0).sectors.len(), &disk.decoded(0).dialects[..]),
        (13, &[Encoding::Apple5And3.into()][..])
    );
}

#[test]
fn the_speed_comes_from_the_sectors_when_index_pulses_are_absent_or_false() {
    let read = capture(&cells(Encoding::Apple6And2, 0), Drive { speed: 1.2, ..STEADY }, 3, &mut Rng::with_seed(4));
    for indexes in [vec![], vec![0, 8_000_000, 16_000_000], (0..40).map(|hole| hole * 400_000).collect()] {
        let disk = disk_of([Capture { indexes, ..read.clone() }]);
        assert_eq!((disk.decoded(0).rpm().round(), disk.decoded(0).sectors.len()), (360.0, 16));
    }
}

#[test]
fn double_stepping_and_a_mix_of_encodings_are_found() {
    let encoding = |cylinder| if cylinder == 0 { Encoding::IbmFm } else { Encoding::IbmMfm };
    let tracks = (0..40)
        .map(|cylinder| Track::new(Position::new(2 * cylinder, 0), cells(encoding(cylinder), cylinder).to_capture()));
    let disk = Disk::new(Default::default(), DiskParts { tracks: tracks.collect(), ..DiskParts::default() }).unwrap();
    let report = verify(&disk);
    assert_eq!((disk.number(39), report.encodings()), (TrackNumber::new(39), &[Encoding::IbmMfm, Encoding::IbmFm][..]));
    assert_eq!((report.sectors().good, report.findings()), (10 + 39 * 9, &[][..]));
}

#[test]
fn a_data_mark_with_two_of_its_three_syncs_is_read() {
    let Cells { bits, cell_ns, .. } = cells(Encoding::IbmMfm, 0);
    let mut bytes = bits.bytes().to_vec();
    for mark in bits.find_all(0x4489_5545, 32, 0..bits.len()) {
        bytes[(mark - 32) / 8 + 1] = 0xA9;
    }
    assert_ne!(bytes, bits.bytes());
    assert_eq!(good_on(&disk_of([Cells::new(Bits::from_bytes(bytes), cell_ns)]), 0), 9);
}

#[test]
fn the_view_leads_from_a_byte_to_its_flux_and_back() {
    for encoding in Encoding::COMMON {
        let mut cells = cells(encoding, 0);
        cells.bits = cells.bits.rotated(2500);
        for disk in [disk_of([capture(&cells, STEADY, 3, &mut Rng::with_seed(5))]), disk_of([cells.clone()])] {
            let view = disk.view(0, 1, None);
            assert!(
                view.edges.is_sorted() && view.symbols.windows(2).all(|pair| pair[0].cells.end <= pair[1].cells.start)
            );
            for index in 0..disk.decoded(0).sectors.len() {
                let sector = view.find_sector(index).unwrap();
                let symbol = *view.symbols_of_byte(sector, 100).first().unwrap_or_else(|| {
                    panic!(
                        "{encoding:?} {index} {} {:?}",
                        view.is_flux_generated,
                        view.sectors
                            .iter()
                            .map(|found| (found.sector, found.reading.status(), found.reading.cells()))
                            .collect::<Vec<_>>()
                    )
                });
                let Symbol { cells, code, .. } = view.symbols[symbol].clone();
                assert_eq!(
                    view.transitions_during(view.time_of(cells)).len(),
                    code.count_ones() as usize,
                    "{encoding:?}"
                );
                assert!(
                    view.bytes_of_symbol(symbol).is_some_and(|(found, bytes)| found == sector && bytes.contains(&100))
                );
            }
        }
    }
}

#[test]
fn an_unknown_encoding_shows_cells_at_the_time_that_is_set() {
    let disk = disk_of([Capture::of_revolutions(25.0, &[[160, 320].repeat(16_000)])]);
    let view = disk.view(0, 0, Some(2000.0));
    let start = view.bits.ones().nth(10).unwrap();
    assert!(view.encoding.is_none() && matches!(view.bits.peek(start, 12), 0b1010_0010_1000 | 0b1000_1010_0010));
}

#[test]
fn a_track_without_sectors_is_framed_as_the_disk_and_in_step_across_the_index() {
    let mut bits = Bits::default();
    for _ in 0..10 {
        bits.push_bytes(&[0xFF, 0xFF, 0xFF, 0x6B]);
        bits.push_bytes(&[0xA9; 700]);
    }
    let unknown = Cells::new(bits.rotated(1003), 3500.0);
    let view = disk_of([cells(Encoding::CommodoreGcr, 0), unknown]).view(1, 0, None);
    assert!(view.encoding.is_none() && view.framer == crate::floppy::encodings::Framer::Commodore);
    let count = |code: u16| view.symbols.iter().filter(|symbol| symbol.code == code).count();
    assert_eq!([0xFF, 0x6B, 0xA9].map(count), [30, 10, 7000]);
}

const BAD_SECTOR: usize = 4;
const WRONG_BYTE: usize = 7;

/// An IBM track with one bad sector, in which each revolution reads one byte as the next of `values`.
fn read_as(values: [u8; 3]) -> Disk {
    let mut track = standard_track(Encoding::IbmMfm, 0, 0);
    track.sectors[BAD_SECTOR].status = Status::BadData;
    let mut random = Rng::with_seed(7);
    let mut revolutions = Vec::new();
    for value in values {
        track.sectors[BAD_SECTOR].data[WRONG_BYTE] = value;
        revolutions.push(STEADY.read(&track.to_cells().0, 0.0..0.0, &mut random));
    }
    disk_of([Capture::of_revolutions(25.0, &revolutions)])
}

#[test]
fn a_bad_sector_keeps_each_reading_and_a_good_one_none() {
    let disk = read_as([1, 2, 4]);
    let decoded = disk.decoded(0);
    assert_eq!(decoded.good_sectors().filter(|sector| sector.readings.is_none()).count(), 8);
    let sector = &decoded.sectors[BAD_SECTOR];
    let readings = sector.readings.as_ref().unwrap();
    let mut found = Vec::new();
    for placed in &readings.all {
        let data = placed.reading.data.as_ref().unwrap();
        assert!(placed.has_address() && !data.sum.holds());
        assert!((placed.span().start - sector.span.start).abs() < 0.002);
        found.push((placed.attempt, placed.revolution, data.bytes[WRONG_BYTE]));
    }
    let expected: Vec<_> = (0..=6).flat_map(|attempt| [(attempt, 0, 1), (attempt, 1, 2), (attempt, 2, 4)]).collect();
    assert_eq!(found, expected);
    assert_eq!(readings.chosen().reading.data.as_ref().unwrap().bytes, sector.stored.data);
}

#[test]
fn a_sector_is_steady_only_if_every_revolution_agrees() {
    for (values, is_steady) in [([1, 1, 1], true), ([1, 1, 2], false)] {
        let disk = read_as(values);
        let decoded = disk.decoded(0);
        assert_eq!(decoded.is_steady(&decoded.sectors[BAD_SECTOR]), is_steady, "{values:?}");
    }
}

#[test]
fn without_room_retries_are_dropped_and_first_attempts_are_not() {
    let disk = read_as([1, 1, 1]);
    let readings = disk.decoded(0).sectors[BAD_SECTOR].readings.as_ref().unwrap();
    let group: Vec<_> = readings.all.iter().collect();
    let mut room = 2 * 512 + 100;
    let kept = Readings::keep(&group, readings.chosen(), &mut room);
    assert_eq!((kept.first_attempts().count(), kept.all.len(), room), (3, 5, 100));
    assert!(kept.agree());
}
