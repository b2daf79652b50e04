use std::path::Path;
use std::process::Command;

use fastrand::Rng;

use super::open_bytes;
use crate::dev::peers;
use crate::floppy::Encoding::{AmigaMfm, Apple6And2, CommodoreGcr, IbmMfm, MacGcr};
use crate::floppy::sample::specimens::standard_specimens;
use crate::floppy::sample::{atari, machine_specimens, packed_specimens, specimens};
use crate::floppy::testing::*;
use crate::floppy::{
    Capture, Cells, Content, DifferenceKind, Disk, DiskParts, Encoding, Kind, Position, Status, Track,
};
use crate::{Class, Progress};

fn specimen(name: &str) -> Vec<u8> {
    specimens().into_iter().find(|found| found.0 == name).unwrap().1
}

#[test]
fn every_format_is_told_apart_and_gives_its_first_track() {
    let mut seen = Vec::new();
    for (name, bytes) in [machine_specimens::all(), packed_specimens::all()].concat() {
        seen.push(open(name, bytes).format());
    }
    for (name, bytes) in standard_specimens() {
        let disk = open(name, bytes);
        let expected = match disk.format() {
            "atr" | "xfd" | "atx" => super::sector_lists::numbered_sectors(0, 0, 128, &atari::side(1, 18, 128)),
            _ => standard_track(disk.survey().encoding.unwrap(), 0, 0).sectors,
        };
        let sectors = &disk.decoded(disk.find_track(disk.number(0), Some((name == "a.d81").into())).unwrap()).sectors;
        let has = |wanted: &crate::floppy::StoredSector| {
            sectors.iter().any(|sector| {
                sector.is_good() && (sector.stored.id.number, &sector.stored.data) == (wanted.id.number, &wanted.data)
            })
        };
        assert!(expected.iter().all(has) && disk.warnings().is_empty() && disk.parts().loss.is_none(), "{name}");
        seen.push(disk.format());
    }
    assert!(super::formats().all(|format| seen.contains(&format.container.id)), "{seen:?}");
}

#[test]
fn other_files_are_not_ours_and_a_broken_one_of_ours_says_why() {
    let error = |name: &str, bytes: &[u8]| open_bytes(Path::new(name), bytes.to_vec()).unwrap_err().to_string();
    assert!(error("a.txt", &[b'x'; 174_848]).contains("not a disc or floppy image"));
    assert!(error("a.bin", b"WOZ2\xFF\n\r\n\0\0\0\0").contains("no INFO chunk"));
}

#[test]
fn plain_images_have_their_known_orders() {
    // DOS's sector 1 and ProDOS's second half block lie in sectors 13 and 2 of the track.
    let second = |name| specimen(name)[256..512].to_vec();
    let sectors = standard_track(Apple6And2, 0, 0).sectors;
    assert_eq!([second("a.do"), second("a.po")], [13, 2].map(|number| sectors[number].data.clone()));
    assert_eq!(
        ["a.d64", "a.d13", "a.d81", "a.adf"].map(|name| specimen(name).len()),
        [174_848, 116_480, 819_200, 901_120]
    );
}

#[test]
fn a_d64_error_table_becomes_faults_on_the_track_and_comes_back() {
    let mut errors = [1; 683];
    errors[30..35].copy_from_slice(&[2, 4, 5, 9, 11]);
    let disk = open("a.d64", [specimen("a.d64"), errors.to_vec()].concat());
    assert_eq!(verify(&disk).sectors().good, 678);
    assert_eq!(converted(&open("a.g64", converted(&disk, "a.g64")), "a.d64")[174_848..], errors);
}

#[test]
fn hfe_3_codes_set_the_rate_skip_cells_and_mark_weak_ones() {
    let disk = open("3.hfe", specimen("3.hfe"));
    let Content::Cells(cells) = &disk.tracks()[0].content else { panic!() };
    assert_eq!(
        (cells.cell_ns.round(), cells.bits.peek(100_000, 3), cells.weak.first()),
        (2000.0, 4, Some(&(100_003..100_011)))
    );
}

#[test]
fn an_edsk_keeps_status_and_the_copies_of_a_weak_sector() {
    let mut bytes = specimen("extended.dsk");
    bytes[0x34] += 2;
    bytes[0x118 + 8 * 8 + 4..][..4].copy_from_slice(&[0x20, 0x20, 0, 4]);
    bytes.extend([0; 512]);
    let report = verify(&open("a.dsk", bytes));
    let kinds: Vec<_> = report.on_track(0).map(|finding| (finding.kind, finding.sector)).collect();
    assert_eq!(kinds, [(Kind::WeakBits, None), (Kind::DataChecksum, Some(9))]);
}

#[test]
fn a_changed_diskcopy_image_is_damaged() {
    let mut bytes = specimen("a.dc42");
    assert!(!verify(&open("a.dc42", bytes.clone())).has_damage());
    bytes[9000] ^= 1;
    assert!(verify(&open("a.dc42", bytes)).has_damage());
}

#[test]
fn a_kryoflux_set_opens_from_any_stream_and_a_cut_one_is_damage() {
    let folder = tempfile::tempdir().unwrap();
    let stream = specimen("track00.0.raw");
    for (name, len) in [("t00.0.raw", stream.len()), ("t00.1.raw", stream.len() - 9), ("other00.0.raw", 0)] {
        std::fs::write(folder.path().join(name), &stream[..len]).unwrap();
    }
    let crate::Image::Floppy(disk) = crate::open(folder.path().join("t00.0.raw"), &Progress::new()).unwrap() else {
        panic!()
    };
    assert!(disk.tracks().len() == 2 && disk.parts().loss.as_ref().is_some_and(|loss| loss.starts_with("t00.1.raw")));
}

#[test]
fn a_few_bytes_cannot_stand_for_a_huge_disk() {
    let refusal = |name: &str, bytes| open_bytes(Path::new(name), bytes).unwrap_err().to_string();
    // Thirty sectors of 8 KiB, each of one repeated byte.
    let track = |cylinder| [&[3, cylinder, 0, 30, 6][..], &[1; 30], &[2; 60]].concat();
    let imd = [b"IMD \x1A".to_vec(), (0..60).flat_map(track).collect()].concat();
    assert!(refusal("a.imd", imd).contains("far more than any floppy"));
    let silence = Capture { tick_ns: 1000.0, intervals: vec![60_000_000], indexes: vec![0], turn: None };
    let tracks = (0..61).map(|cylinder| Track::new(Position::new(cylinder, 0), silence.clone())).collect();
    assert!(Disk::new(Default::default(), DiskParts { tracks, ..DiskParts::default() }).is_err());
    let stream = [specimen("track00.0.raw"), vec![0; 16 << 20]].concat();
    assert!(refusal("a.raw", stream).contains("for a stream"));
}

#[test]
fn a_cut_file_is_refused_or_known_to_be_cut() {
    for (name, bytes) in specimens() {
        for len in [0, 9, 100, bytes.len() / 3 + 7, bytes.len() - 600] {
            let opened = open_bytes(Path::new(name), bytes[..len].to_vec());
            // What is cut from a G64 that late is unused room.
            let is_padding = name.starts_with("a.g") && len > bytes.len() / 2 && opened.is_ok();
            assert!(is_padding || opened.map_or(true, |disk| disk.parts().loss.is_some()), "{name} at {len}");
        }
    }
}

#[test]
fn a_sector_image_has_the_same_layout_without_its_cells() {
    let layout_of = |disk: &Disk| format!("{:?}", disk.layout(&Progress::new()).unwrap());
    let mut compared = Vec::new();
    for (name, bytes) in specimens() {
        let disk = open(name, bytes);
        if let Some(without_cells) = disk.without_cells() {
            assert_eq!(layout_of(&without_cells), layout_of(&disk), "{name}");
            compared.push(disk.format());
        }
    }
    assert!(compared.contains(&"imd") && compared.contains(&"d64") && !compared.contains(&"woz"), "{compared:?}");
}

#[test]
fn mutated_files_give_an_answer() {
    let mut random = Rng::with_seed(std::env::var("SEED").map_or(1, |seed| seed.parse().unwrap()));
    for (name, bytes) in specimens() {
        let rounds = if is_long(&open(name, bytes.clone())) { 4 } else { 40 };
        for _ in 0..rounds {
            let mut bytes = bytes.clone();
            for _ in 0..random.usize(1..6) {
                let reach = [24, 128, 800, 1600, bytes.len()][random.usize(..5)].min(bytes.len());
                bytes[random.usize(..reach)] = [0, 1, 0x7F, 0x80, 0xFF, random.u8(..)][random.usize(..6)];
            }
            match open_bytes(Path::new(name), bytes) {
                Ok(disk) => {
                    assert!(!verify(&disk).verdict().is_empty() && disk.view(0, 0, None).edges.is_sorted(), "{name}");
                    let target = ["b.scp", "b.woz", "b.g64", "b.hfe", "b.img"][random.usize(..5)];
                    assert!(
                        disk.convert(Path::new(target), &Progress::new())
                            .map_or(true, |done| done.bytes.len() < 1 << 27)
                    );
                }
                Err(error) => assert!(error.to_string().starts_with(name), "{error}"),
            }
        }
    }
}

#[test]
fn tracks_that_all_point_at_the_same_flux_are_refused() {
    let mut bytes = specimen("a.scp");
    let first = bytes[16..20].repeat(168);
    bytes[16..16 + 4 * 168].copy_from_slice(&first);
    assert!(open_bytes(Path::new("a.scp"), bytes).unwrap_err().to_string().contains("far more bytes"));
}

#[test]
fn every_source_keeps_its_sectors_and_faults_through_every_writer() {
    let mut random = Rng::with_seed(7);
    for (encoding, form) in Encoding::COMMON.into_iter().flat_map(|encoding| (0..4).map(move |form| (encoding, form))) {
        let track = |cylinder: u8| -> Content {
            let mut track = standard_track(encoding, cylinder, 0);
            track.sectors[usize::from(cylinder)].status = Status::BadData;
            let mut cells = track.to_cells().0;
            cells.bits = cells.bits.rotated(random.usize(..cells.bits.len()));
            let mut read = capture(&cells, Drive { speed: 1.2, ..STEADY }, 3, &mut random);
            if form == 3 {
                // A revolution and a bit, with one index pulse.
                (read.indexes, read.intervals) =
                    (vec![1_000_000], read.intervals[..read.intervals.len() * 2 / 5].to_vec());
            }
            [track.into(), cells.into(), read.clone().into(), read.into()].into_iter().nth(form).unwrap()
        };
        let disk = disk_of((0..3).map(track));
        let own = match encoding {
            CommodoreGcr => Some("b.g64"),
            AmigaMfm | IbmMfm | Encoding::IbmFm => None,
            _ => Some("b.woz"),
        };
        for name in ["b.scp", "b.hfe"].into_iter().chain(own) {
            let back = open(name, converted(&disk, name));
            let all = standard_track(encoding, 0, 0).sectors.len();
            assert_eq!([0, 1, 2].map(|track| good_on(&back, track)), [all - 1; 3], "{encoding:?} {form} {name}");
            assert_eq!(verify(&back).sectors().bad, 3, "{encoding:?} {form} {name}");
        }
    }
}

#[test]
fn a_bit_cell_image_gets_each_sector_from_the_revolution_that_has_it() {
    let cells = cells(CommodoreGcr, 0);
    let mut random = Rng::with_seed(8);
    let revolutions = [0.2..0.3, 0.6..0.7].map(|noise| STEADY.read(&cells, noise, &mut random));
    let disk = disk_of([crate::floppy::Capture::of_revolutions(25.0, &revolutions)]);
    assert_eq!(good_on(&open("b.g64", converted(&disk, "b.g64")), 0), 21);
}

#[test]
fn half_tracks_and_speed_maps_survive_a_g64() {
    let zoned = Cells { speeds: vec![(8000, 3500.0)], ..cells(CommodoreGcr, 1) };
    let tracks = vec![
        Track::new(Position::new(0, 0), cells(CommodoreGcr, 0)),
        Track::new(Position { head: 0, quarter: 6 }, zoned),
    ];
    let disk = Disk::new(Default::default(), DiskParts { tracks, ..DiskParts::default() }).unwrap();
    assert!(open("b.g64", converted(&disk, "b.g64")).tracks() == disk.tracks());
}

#[test]
fn no_block_of_a_g64_begins_across_the_end_of_its_track() {
    // The first header begins at cell 40.
    for shift in 40..=50 {
        let mut cells = cells(CommodoreGcr, 0);
        cells.bits = cells.bits.rotated(shift);
        let disk = open("b.g64", converted(&disk_of([cells]), "b.g64"));
        let Content::Cells(written) = &disk.tracks()[0].content else { panic!() };
        assert_eq!((written.bits.find(0x7FE, 11, 0..40), good_on(&disk, 0)), (Some(62 - shift), 21));
    }
}

#[test]
fn what_a_target_cannot_hold_is_said_and_filled_sectors_are_named() {
    let convert = |disk: &Disk, name: &str| disk.convert(Path::new(name), &Progress::new());
    let losses = convert(&crate::floppy::sample::disk(), "b.g64").unwrap().losses.join("; ");
    assert!(losses.contains("flux timing") && losses.contains("weak bits"), "{losses}");
    let mut tracks: Vec<_> = (0..35).map(|cylinder| standard_track(Apple6And2, cylinder, 0)).collect();
    tracks[4].sectors.remove(7);
    let disk = disk_of(tracks);
    assert_eq!(convert(&disk, "b.do").unwrap().unsound, ["track 4: sector 7 is missing, and filled with zeros"]);
    assert!(convert(&disk, "b.d64").unwrap_err().to_string().contains("this disk is Apple 6-and-2"));
}

#[test]
fn two_bad_dumps_compare_and_merge() {
    let dump = |lost: usize, status| {
        let mut tracks: Vec<_> = (0..35).map(|cylinder| standard_track(CommodoreGcr, cylinder, 0)).collect();
        for sector in &mut tracks[lost].sectors[2..4] {
            sector.status = status;
            sector.data[100] ^= 1;
        }
        tracks.into_iter().map(|track| track.to_cells().0).collect::<Vec<_>>()
    };
    let first = disk_of(dump(3, Status::Missing).into_iter().take(34));
    let progress = Progress::new();
    let second = disk_of(dump(9, Status::BadData).iter().map(Cells::to_capture));
    let differences = first.compare(&second, &progress).unwrap().differences;
    let places: Vec<_> =
        differences.iter().map(|found| (found.track.value(), found.first, found.last, found.kind)).collect();
    assert_eq!(
        places,
        [
            (4.0, 2, 3, DifferenceKind::OnlyInSecond),
            (10.0, 2, 3, DifferenceKind::BadInSecond),
            (35.0, 0, 16, DifferenceKind::OnlyInSecond)
        ]
    );
    for (ours, theirs, taken) in [(&first, &second, 19), (&second, &first, 2)] {
        let repair = ours.repair(std::slice::from_ref(theirs), &progress).unwrap();
        assert_eq!(
            (repair.taken, repair.left, converted(&repair.disk, "b.d64") == specimen("a.d64")),
            (taken, 0, true)
        );
        assert!(verify(&repair.disk).findings().iter().all(|finding| finding.class == Class::Note));
    }
    assert!(
        first.repair(&[open("a.d64", vec![0; 174_848])], &progress).unwrap_err().to_string().contains("another disk")
    );
}

#[test]
fn floptool_reads_our_woz_and_g64_to_the_same_sectors() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        (Apple6And2, "woz", "a2_16sect_dos", "do"),
        (CommodoreGcr, "g64", "d64", "d64"),
        (MacGcr, "woz", "apple_gcr", "img"),
    ];
    for (encoding, ours, theirs, plain) in cases {
        let mut random = Rng::with_seed(9);
        let disk = disk_of(side(encoding).iter().map(|cells| capture(cells, STEADY, 1, &mut random)));
        let [input, output] = [ours, plain].map(|extension| folder.path().join(format!("a.{extension}")));
        std::fs::write(&input, converted(&disk, &format!("a.{ours}"))).unwrap();
        let Some(run) =
            peers::run(Command::new("floptool").args(["flopconvert", ours, theirs]).args([&input, &output]))
        else {
            return;
        };
        let expected = converted(&disk, &format!("a.{plain}"));
        assert!(std::fs::read(&output).is_ok_and(|read| read.starts_with(&expected)), "{encoding:?}: {run:?}");
    }
}
