mod containers;
mod sheets;

use std::path::Path;

use super::specimens::Files;
use crate::optical::{Check, Disc, Lba, Span, TextField, Track};
use crate::source::Opening;
use crate::{Error, Result};

fn try_open(files: Files) -> Result<Disc> {
    let (opening, main) = Opening::in_memory(files)?;
    super::open(&opening, &main)?.ok_or(Error::Unrecognised(main))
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

fn from_0(len: u32) -> Span {
    Span::new(Lba(0), len)
}

fn with(mut files: Files, name: &str, change: impl FnOnce(&mut Vec<u8>)) -> Files {
    change(&mut files.iter_mut().find(|(found, _)| Path::new(found) == Path::new(name)).unwrap().1);
    files
}
