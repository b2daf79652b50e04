use std::fs;
use std::path::Path;

use super::*;
use crate::findings::Findings;
use crate::image::sample::Sample;
use crate::optical::{Lba, RAW_SIZE, TextField, sample};
use crate::{Class, Existing};

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn write(export: &BulkExport, folder: &Path, existing: Existing) -> Result<Option<String>> {
    export.write(&Destination::new(folder, existing), &Progress::new())
}

fn damage_of(findings: &dyn Findings) -> Vec<usize> {
    (0..findings.len()).filter(|finding| findings.class(*finding) == Class::Damage).collect()
}

#[test]
fn tracks_are_named_by_number_and_cd_text() {
    let folder = tempfile::tempdir().unwrap();
    let export = BulkExport::plan(&Sample::Disc.image(), Scope::Tracks, BulkForm::ByTrackMode).unwrap();
    let damage = write(&export, folder.path(), Existing::Keep).unwrap();
    let names = ["Track 01 - Game Data.iso", "Track 02 - Up and Down.wav", "Track 03 - Three Chords.wav"];
    assert_eq!(names_in(folder.path()), names);
    assert_eq!(fs::read(folder.path().join(names[0])).unwrap().len(), 2400 * 2048);
    assert!(fs::read(folder.path().join(names[1])).unwrap().starts_with(b"RIFF"));
    assert_eq!(damage.unwrap(), "they hold 4 damaged sectors: LBA 1500–1502, 2050");
}

#[test]
fn raw_tracks_with_pregaps_have_the_sums_of_redumps_cut() {
    let folder = tempfile::tempdir().unwrap();
    let export = BulkExport::plan(&Sample::Disc.image(), Scope::TracksWithPregaps, BulkForm::Disc(ExportForm::Raw));
    write(&export.unwrap(), folder.path(), Existing::Keep).unwrap();
    let sum_of = |name: &String| crc32fast::hash(&fs::read(folder.path().join(name)).unwrap());
    let parts = sample::disc().checksums(&Progress::new()).unwrap();
    assert!(names_in(folder.path()).iter().map(sum_of).eq(parts.iter().map(|part| part.checksums.crc32)));
}

#[test]
fn hostile_cd_text_gives_one_short_name_that_windows_takes() {
    let mut disc = sample::disc();
    let tracks = &mut disc.sessions[0].tracks;
    tracks[1].languages[0].fields.insert(TextField::Title, "../..\\C:<a>|\"b\"?*\n.".into());
    tracks[2].languages[0].fields.insert(TextField::Performer, "é".repeat(500));
    let export = BulkExport::plan(&Image::Disc(disc), Scope::Tracks, BulkForm::Disc(ExportForm::Wav)).unwrap();
    let long = format!("Track 03 - {}.wav", "é".repeat(60));
    assert_eq!(export.names(), ["Track 02 - .._.._C__a___b____..wav", &long]);
    assert_eq!(export.omission().unwrap(), "there is nothing in this form for Track 01 - Game Data");
}

#[test]
fn an_input_stops_the_whole_export() {
    let folder = tempfile::tempdir().unwrap();
    let track = vec![1; 10 * RAW_SIZE];
    fs::write(folder.path().join("Track 02.bin"), &track).unwrap();
    let sheet = "FILE \"Track 02.bin\" BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nINDEX 01 00:00:05\n";
    fs::write(folder.path().join("a.cue"), sheet).unwrap();
    let image = crate::open(folder.path().join("a.cue"), &Progress::new()).unwrap();
    let export = BulkExport::plan(&image, Scope::Tracks, BulkForm::Disc(ExportForm::Raw)).unwrap();
    assert!(matches!(write(&export, folder.path(), Existing::Replace), Err(Error::OutputIsInput(_))));
    assert_eq!(names_in(folder.path()), ["Track 02.bin", "a.cue"]);
    assert!(fs::read(folder.path().join("Track 02.bin")).unwrap() == track);
}

#[test]
fn a_cancelled_export_leaves_no_folder() {
    let folder = tempfile::tempdir().unwrap();
    let export = BulkExport::plan(&Sample::Disc.image(), Scope::Tracks, BulkForm::ByTrackMode).unwrap();
    let progress = Progress::new();
    progress.cancel();
    let outcome = export.write(&Destination::new(folder.path().join("new"), Existing::Keep), &progress);
    assert!(matches!(outcome, Err(Error::Cancelled)) && names_in(folder.path()).is_empty());
}

#[test]
fn findings_on_a_disc_give_a_file_for_each_run_of_sectors() {
    let folder = tempfile::tempdir().unwrap();
    let image = Sample::Disc.image();
    let report = image.verify(&Progress::new()).unwrap();
    let scope = Scope::Findings(&report, &damage_of(report.findings()));
    write(&BulkExport::plan(&image, scope, BulkForm::Disc(ExportForm::Raw)).unwrap(), folder.path(), Existing::Keep)
        .unwrap();
    assert_eq!(names_in(folder.path()), ["LBA 1500 to 1502.bin", "LBA 2050.bin"]);
    assert!(fs::read(folder.path().join("LBA 2050.bin")).unwrap() == sample::disc().sector(Lba(2050)).unwrap().main());
}

#[test]
fn a_floppy_gives_its_tracks_and_names_those_without_sectors() {
    let folder = tempfile::tempdir().unwrap();
    let export = BulkExport::plan(&Sample::Apple.image(), Scope::Tracks, BulkForm::Floppy(TrackForm::Sectors)).unwrap();
    let damage = write(&export, folder.path(), Existing::Keep).unwrap();
    let names = names_in(folder.path());
    assert_eq!((names.len(), names[0].as_str()), (35, "Track 00 sector data.bin"));
    assert_eq!(fs::read(folder.path().join(&names[17])).unwrap().len(), 16 * 256);
    assert_eq!(export.omission().unwrap(), "there is nothing in this form for track 35");
    assert!(damage.unwrap().contains("bad data checksum"));
}

#[test]
fn findings_on_a_floppy_give_their_sectors_or_their_tracks() {
    let image = Sample::Floppy.image();
    let report = image.verify(&Progress::new()).unwrap();
    let damage = damage_of(report.findings());
    let plan = |form| BulkExport::plan(&image, Scope::Findings(&report, &damage[..1]), BulkForm::Floppy(form)).unwrap();
    assert_eq!(plan(TrackForm::Sectors).names(), ["Track 10 sector 06.bin"]);
    assert_eq!(plan(TrackForm::Flux).names(), ["Track 10 flux timings.csv"]);
}
