mod containers;
mod dialects;
mod dumps;
mod names;
mod packed;
mod rips;
mod sheets;

use std::fs::{self, File};
use std::io::{Seek, SeekFrom, Write};
use std::path::Path;

use super::specimens::{Files, files};
use crate::optical::{Check, Disc, Lba, Span, TextField, Track};
use crate::source::Opening;
use crate::{Error, Image, Progress, Result};

fn try_open(files: Files) -> Result<Disc> {
    let (opening, main) = Opening::in_memory(files)?;
    match crate::image::open_file(&opening, &main)? {
        Some(Image::Disc(disc)) => Ok(disc),
        _ => Err(Error::Unrecognised(main)),
    }
}

fn open(files: Files) -> Disc {
    try_open(files).unwrap()
}

fn refusal(files: Files) -> String {
    try_open(files).unwrap_err().to_string()
}

/// Each track's session, start, pregap and length.
fn layout(disc: &Disc) -> Vec<(u8, i32, u32, u32)> {
    let session = |track: &Track| disc.session_at(track.start()).unwrap().number();
    disc.tracks().map(|track| (session(track), track.start().0, track.pregap(), track.body().len())).collect()
}

fn bytes(disc: &Disc, span: Span) -> Vec<u8> {
    disc.sectors(span).flat_map(|sector| sector.unwrap().main().to_vec()).collect()
}

fn failing(disc: &Disc, wanted: impl Fn(crate::optical::Checks) -> bool) -> Vec<i32> {
    disc.sectors(disc.span())
        .map(Result::unwrap)
        .filter(|sector| wanted(sector.failures()))
        .map(|sector| sector.lba().0)
        .collect()
}

fn is_sound(disc: &Disc) -> bool {
    failing(disc, |checks| !checks.is_empty()).is_empty()
}

fn missing(disc: &Disc) -> Vec<i32> {
    failing(disc, |checks| checks.has(Check::Missing))
}

fn warnings(disc: &Disc) -> String {
    disc.provenance.warnings.join("\n")
}

fn title(track: &Track, language: usize) -> &str {
    &track.languages()[language].fields[&TextField::Title]
}

fn silence(sectors: usize) -> Vec<u8> {
    vec![0; sectors * 2352]
}

fn from_0(len: u32) -> Span {
    Span::new(Lba(0), len)
}

/// `|` stands for a line end.
fn sheet<const N: usize>(name: &str, text: &str, data: [(&str, Vec<u8>); N]) -> Files {
    [files([(name, text.replace('|', "\r\n").into())]), files(data)].concat()
}

/// Opens redumper's files, with each of `pieces` in its file at its offset, and holes between them.
fn open_sparse(whole: Files, pieces: &[(&str, u64, Vec<u8>)]) -> (Disc, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in whole {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    for (name, offset, content) in pieces {
        let mut file = File::options().write(true).open(folder.path().join(name)).unwrap();
        file.seek(SeekFrom::Start(*offset)).and_then(|_| file.write_all(content)).unwrap();
    }
    let Ok(Image::Disc(disc)) = crate::open(folder.path().join("a.scram"), &Progress::new()) else { panic!("no disc") };
    (disc, folder)
}

fn with(mut files: Files, name: &str, change: impl FnOnce(&mut Vec<u8>)) -> Files {
    change(&mut files.iter_mut().find(|(found, _)| Path::new(found) == Path::new(name)).unwrap().1);
    files
}

#[test]
fn a_consoles_image_is_known_by_its_header_and_held_to_no_scheme_of_the_pc() {
    let specimen = |index: usize| open(files([("a.iso", crate::volume::systems::specimens::all().swap_remove(index))]));
    let [playstation, psp, pc_engine, xbox, gamecube] = [0, 2, 6, 9, 10].map(specimen);
    assert_eq!(warnings(&pc_engine), "");
    let is_open = |disc: Disc| {
        let report = serde_json::to_value(disc.verify(&crate::Progress::new()).unwrap()).unwrap();
        report["cannot_tell"] != serde_json::json!([])
    };
    assert_eq!([playstation, psp, xbox, gamecube].map(is_open), [true, false, false, false]);
}
