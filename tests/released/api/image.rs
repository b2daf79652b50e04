//! What serves every medium.

use std::path::Path;
use std::process::ExitCode;

use sectorscope::{
    Arrangement, Checksums, Class, Confidence, Dat, DatMatch, Destination, Error, Existing, Image, Note, Part, Place,
    Progress, Report, ReportForm, Saved, Source, WordMedium, WordReport, floppy, images_in, optical,
};

use super::{destination, names, open, open_disc};
use crate::inputs;

/// These hold, or the test program does not compile.
const _: fn() -> ExitCode = sectorscope::cli::run;
const _: () = {
    const fn can_be_shared<T: Clone + Send + Sync + 'static>() {}
    can_be_shared::<(Image, Report, Progress, Source, Destination)>();
    can_be_shared::<(optical::Disc, optical::Report, optical::FileSystem, floppy::Disk, floppy::Report)>();
};

#[test]
fn an_image_tells_where_it_came_from() {
    let folder = inputs::discs();
    let found = images_in(folder.folder()).unwrap();
    assert_eq!(names(&found), ["short.cue", "sound.cue", "sound.iso", "worn.cue"]);

    let image = open(&folder, "sound.cue");
    assert_eq!(image.path(), folder.folder().join("sound.cue"));
    assert_eq!(names(image.files()), ["sound.cue", "sound.bin"]);
    assert_eq!(image.format(), "cue");
    assert!(image.warnings().is_empty());
    assert!(!image.log().is_empty());
    assert_eq!(open(&folder, "short.cue").warnings().len(), 1);
}

#[test]
fn a_report_gives_a_verdict_and_is_saved_in_the_form_of_its_name() {
    let folder = inputs::discs();
    let progress = Progress::new();
    assert_eq!(progress.fraction(), None);
    let image = open(&folder, "worn.cue");
    let report = image.verify(&progress).unwrap();
    assert!(!progress.stage().is_empty());
    assert!(matches!(report, Report::Disc(_)));
    assert!(report.has_damage() && report.has_failures());
    assert_eq!(report.worst(), Some(Class::Damage));
    assert!(report.verdict().starts_with("3 damaged sectors"), "{}", report.verdict());
    assert_eq!(open(&folder, "sound.cue").verify(&progress).unwrap().worst(), None);

    let forms = ["a.txt", "a.json", "a.csv"].map(|name| ReportForm::of(Path::new(name)));
    assert_eq!(forms, [ReportForm::Text, ReportForm::Json, ReportForm::Csv]);
    report.save(&image, ReportForm::Json, &destination(&folder, "a.json")).unwrap();
    let saved: serde_json::Value = serde_json::from_slice(&folder.read("a.json")).unwrap();
    assert_eq!(saved["verdict"], report.verdict());
    assert_eq!(saved["findings"], serde_json::to_value(&report).unwrap()["findings"]);
}

#[test]
fn classes_and_confidences_are_named_and_ordered() {
    assert_eq!(Class::ALL.map(Class::name), ["damage", "protection", "note"]);
    assert!([Class::Note, Class::Protection, Class::Damage].is_sorted());
    let confidences = [Confidence::Possible, Confidence::Likely, Confidence::Certain];
    assert_eq!(confidences.map(Confidence::name), ["possible", "likely", "certain"]);
    assert!(confidences.is_sorted());
}

#[test]
fn an_archive_keeps_notes_and_an_iso_loses_the_audio() {
    let folder = inputs::discs();
    let progress = Progress::new();
    let mut note = Note::new("Found in an attic");
    note.author = "A. Curator".into();
    note.date = "2001-02-03".into();
    note.label = "Box 4".into();
    let image = open(&folder, "sound.cue").with_notes(&[note.clone()]);
    assert!(!image.losses(&destination(&folder, "a.iso"), &progress).unwrap().is_empty());

    let archive = destination(&folder, "a.ssx");
    assert!(image.losses(&archive, &progress).unwrap().is_empty());
    let Saved { files, damage, warnings, .. } = image.save(&archive, Arrangement::Together, &progress).unwrap();
    assert_eq!(files, [archive.path()]);
    assert!(damage.is_empty() && warnings.is_empty());
    assert_eq!(open(&folder, "a.ssx").notes(), [note]);

    let beside = open(&folder, "sound.iso").save(&destination(&folder, "b.ssx"), Arrangement::Sidecar, &progress);
    assert_eq!(beside.unwrap().files.len(), 2);
}

#[test]
fn each_kind_of_error_can_be_matched() {
    let folder = inputs::discs();
    folder.write("letter.txt", "Dear reader");
    folder.write("broken.cue", "FILE \"sound.bin\" BINARY\nTRACK 01 AUDIO\nINDEX 01 soon\n");
    let progress = Progress::new();
    let opening = |name| sectorscope::open(folder.folder().join(name), &progress).unwrap_err();
    assert!(matches!(opening("absent.cue"), Error::Read { path, cause: _ } if path.ends_with("absent.cue")));
    assert!(matches!(opening("letter.txt"), Error::Unrecognised(_)));
    assert!(matches!(opening("broken.cue"), Error::Malformed { path: _, place: Place::Line(3), cause: _ }));
    assert_eq!([Place::File, Place::Offset(16)].map(|place| place.to_string()), ["", "offset 0x10: "]);

    let image = open(&folder, "sound.iso");
    let saving = |name, existing| {
        let destination = Destination::new(folder.folder().join(name), existing);
        image.save(&destination, Arrangement::default(), &progress).unwrap_err()
    };
    assert!(matches!(saving("worn.cue", Existing::Keep), Error::OutputExists(_)));
    assert!(matches!(saving("sound.iso", Existing::Replace), Error::OutputIsInput(_)));
    assert!(matches!(saving("a.d64", Existing::Keep), Error::Refused { path: _, cause: _ }));
    assert!(matches!(saving("letter.txt/a.iso", Existing::Keep), Error::Write { path: _, cause: _ }));

    progress.cancel();
    let cancelled: sectorscope::Result<Report> = image.verify(&progress);
    assert!(matches!(cancelled, Err(Error::Cancelled)));
}

#[test]
fn a_dat_names_the_game_whose_tracks_all_match() {
    let folder = inputs::discs();
    inputs::add_dat(&folder);
    let progress = Progress::new();
    let dat = Dat::open(folder.folder().join("games.dat")).unwrap();
    let parts: Vec<Part> = open_disc(&folder, "sound.cue").checksums(&progress).unwrap();
    let data_track = &folder.read("sound.bin")[..inputs::DATA_SECTORS as usize * optical::RAW_SIZE];
    let Checksums { size, crc32, md5, sha1, .. } = parts[0].checksums;
    assert_eq!(parts[0].name, "Track 1");
    assert_eq!(size, data_track.len() as u64);
    assert_eq!(crc32, crc32fast::hash(data_track));
    assert_eq!(md5[..], <md5::Md5 as md5::Digest>::digest(data_track)[..]);
    assert_eq!(sha1[..], <sha1::Sha1 as sha1::Digest>::digest(data_track)[..]);

    let DatMatch { game, expected, parts, .. } = dat.identify(&parts);
    assert_eq!(game.as_deref(), Some("Small Disc"));
    assert_eq!(expected, 2);
    assert_eq!(parts[1].rom.as_deref(), Some("Small (Track 2).bin"));

    let worn = open_disc(&folder, "worn.cue").identify(&dat, &progress).unwrap();
    assert_eq!(worn.game, None);
    assert_eq!(worn.closest.as_deref(), Some("Small Disc"));
}

#[test]
fn an_archive_of_words_gives_them_back_and_notices_a_wrong_one() {
    let folder = inputs::archives();
    let Image::Words(medium) = open(&folder, "words.ssx") else { panic!("no words") };
    assert_eq!(medium.kind(), "disk-pack");
    assert_eq!(medium.word_bits(), 9);
    assert_eq!(medium.data(0, 7, 1), Some(&[0o777, 0o400, 1][..]));
    let report: WordReport = WordMedium::verify(&medium);
    assert!(!report.has_damage() && report.verdict().starts_with("Sound"));

    let Report::Words(worn) = open(&folder, "worn-words.ssx").verify(&Progress::new()).unwrap() else { panic!() };
    assert!(worn.has_damage());
    assert_eq!(worn.reasons().last(), Some("sector 0/7/1 has lost its data"));
}
