//! Floppies.

use sectorscope::floppy::{
    AppleMarks, Comparison, Counts, Difference, DifferenceKind, Disk, Encoding, Finding, Kind, Protection, Repair,
    Span, Status, TrackForm, TrackNumber, sample,
};
use sectorscope::{Class, Confidence, Image, Progress};

use super::{destination, open};
use crate::inputs::{self, D64_SECTORS};
use crate::transcript::Transcript;

/// A scheme's fields keep their types, or the test program does not compile.
const _: fn(Protection) -> (&'static str, &'static str, Confidence, String) =
    |found| (found.scheme, found.name, found.confidence, found.evidence);

fn open_disk(folder: &Transcript, name: &str) -> Disk {
    let Image::Floppy(disk) = open(folder, name) else { panic!("{name} is no floppy") };
    disk
}

#[test]
fn a_sector_is_read_into_memory_with_its_status() {
    let folder = Transcript::new();
    inputs::add_floppies(&folder);
    let disk = open_disk(&folder, "worn.g64");
    let sector = disk.read_sector(TrackNumber::new(2), 0, 3).unwrap();
    assert_eq!(sector.status, Status::Good);
    // Track 1 has 21 sectors.
    assert_eq!(sector.data, folder.read("sound.d64")[(21 + 3) * 256..][..256]);
    assert_eq!(disk.read_sector(TrackNumber::new(1), 0, 0).unwrap().status, Status::BadData);
    assert!(disk.read_sector(TrackNumber::new(1), 0, 21).is_err());
}

#[test]
fn the_sample_has_one_bad_sector() {
    let report = sample::disk().verify(&Progress::new()).unwrap();
    let Counts { good, bad, missing, .. } = report.sectors();
    assert_eq!([good, bad, missing], [682, 1, 0]);
    assert_eq!(report.encodings(), [Encoding::CommodoreGcr]);
    assert_eq!(report.not_checked(), [Kind::HalfTrack]);
    assert!(report.has_damage() && report.has_failures() && report.protection().is_empty());
    assert!(report.verdict().starts_with("1 damaged sector"));

    let damage = report.findings().iter().find(|finding| finding.class == Class::Damage).unwrap();
    let Finding { kind, track, head, sector, span, reason, .. } = damage.clone();
    assert_eq!((kind, track, head, sector), (Kind::DataChecksum, Some(TrackNumber::new(10)), 0, Some(6)));
    assert!(reason.contains("3 revolutions"), "{reason}");
    let Span { start, length } = span.unwrap();
    assert!((start..start + length).contains(&0.303), "the scratch lies outside {span:?}");
}

#[test]
fn two_dumps_are_compared_and_one_repairs_the_other() {
    let folder = inputs::floppies();
    let progress = Progress::new();
    let sound = open_disk(&folder, "sound.g64");
    let worn = open_disk(&folder, "worn.g64");
    assert_eq!(worn.path(), folder.folder().join("worn.g64"));
    assert_eq!(worn.format(), "g64");
    assert!(worn.warnings().is_empty());

    let Comparison { differences, compared, .. } = sound.compare(&worn, &progress).unwrap();
    assert_eq!(compared as usize, D64_SECTORS);
    let [Difference { track, head, first, last, kind, .. }] = differences[..] else { panic!("{differences:?}") };
    assert_eq!((track, head, first, last, kind), (TrackNumber::new(1), 0, 0, 0, DifferenceKind::BadInSecond));
    assert_ne!(kind.name(), DifferenceKind::BadInFirst.name());

    let Repair { disk, taken, left, .. } = worn.repair(&[sound], &progress).unwrap();
    assert_eq!([taken, left], [1, 0]);
    assert!(!disk.verify(&progress).unwrap().has_damage());
}

#[test]
fn an_exported_track_names_its_bad_sectors() {
    let folder = inputs::floppies();
    let track = (TrackNumber::new(1), None);
    let worn = open_disk(&folder, "worn.g64");
    let unsound = worn.export_track(track, None, TrackForm::Sectors, &destination(&folder, "a.bin")).unwrap();
    assert_eq!(unsound, [(0, Status::BadData)]);
    assert!(!Status::BadData.is_sound() && Status::Good.is_sound());
    assert_eq!(Status::Good.name(), "good");
    assert!(folder.read("a.bin")[256..] == folder.read("sound.d64")[256..21 * 256]);
    assert_eq!(TrackForm::ALL.map(TrackForm::extension)[..4], ["csv", "txt", "txt", "bin"]);
    assert_eq!(TrackForm::Flux.title(), "flux timings");
}

#[test]
fn kinds_encodings_and_tracks_keep_their_names() {
    let kinds = "header_checksum data_checksum missing weak_bits no_flux long_track short_track half_track fat_track \
                 killer_track density odd_marks odd_id";
    assert_eq!(Kind::ALL.map(Kind::id).join(" "), kinds);
    assert!(Kind::ALL.is_sorted());
    assert_eq!(Kind::OddId.name().to_lowercase(), "odd id");
    // An array's length is a part of its type.
    let encodings: [Encoding; 7] = Encoding::ALL;
    assert!(Encoding::KNOWN.starts_with(&encodings));
    for &encoding in Encoding::KNOWN {
        assert_eq!(Encoding::named(encoding.name()), Some(encoding));
    }
    assert_eq!(Encoding::IbmMfm.title(), "IBM MFM");

    let half: TrackNumber = "17.5".parse().unwrap();
    assert_eq!((half.value(), half.whole(), half.to_string()), (17.5, None, "17.5".to_owned()));
    assert_eq!(TrackNumber::new(17).whole(), Some(17));
}

#[test]
fn apple_marks_can_be_given() {
    let standard = AppleMarks::standard(Encoding::Apple6And2);
    let AppleMarks { address, address_end, data, data_end } = standard;
    assert_eq!([address, data], [[0xD5, 0xAA, 0x96], [0xD5, 0xAA, 0xAD]]);
    assert_eq!([address_end, data_end], [[0xDE, 0xAA]; 2]);
    let disk = open_disk(&inputs::archives(), "floppy.ssx");
    assert_eq!(disk.apple_marks(), None);
    assert_eq!(disk.with_apple_marks(Some(standard)).apple_marks(), Some(standard));
}
