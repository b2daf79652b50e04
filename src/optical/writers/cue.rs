//! CUE/BIN: one data file, or one for each track under the names that Redump gives them.

use std::path::PathBuf;

use super::codes::{catalog, isrc};
use super::placing::{Placed, Sessions, has_two_areas, place};
use super::plan::{Output, Plan, Request};
use super::records::{Form, Stretch};
use super::{packs, patches};
use crate::base::notes::Annex;
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::model::remarks;
use crate::optical::{Disc, Language, Msf, Session, SessionType, TextField, TrackMode};
use crate::{Arrangement, Progress, Result};

const KEYWORDS: [(TextField, &str); 3] =
    [(TextField::Title, "TITLE"), (TextField::Performer, "PERFORMER"), (TextField::Songwriter, "SONGWRITER")];
/// Rippers read these, and burners do not.
const REMARK_KEYWORDS: [(TextField, &str); 2] =
    [(TextField::Composer, "REM COMPOSER"), (TextField::Arranger, "REM ARRANGER")];

/// A sheet, and the files that go with it.
struct Sheet {
    lines: Vec<String>,
    outputs: Vec<Output>,
}

impl Disc {
    /// The lines of a sheet for the tracks as they are hashed, in files whose names start with `stem`.
    pub(crate) fn redump_cue_sheet(&self, stem: &str) -> Result<Vec<String>> {
        let path = PathBuf::from(format!("{stem}.cue"));
        let request = Request { disc: self, path: &path, arrangement: Arrangement::Split, progress: &Progress::new() };
        let mut tracks = place(&request, Sessions::Kept)?;
        // Redump's files hold each pregap, even one that the source does not store.
        for placed in &mut tracks {
            placed.written = placed.whole();
            placed.silence.end = placed.silence.start;
        }
        Ok(sheet(&request, &tracks).lines)
    }
}

pub(super) fn plan(request: &Request) -> Result<Plan> {
    let Sheet { lines, mut outputs } = sheet(request, &place(request, Sessions::Kept)?);
    outputs.push(request.main_file(lines.join("\r\n") + "\r\n"));
    Ok(Plan::of(outputs))
}

fn sheet(request: &Request, tracks: &[Placed]) -> Sheet {
    let disc = request.disc;
    let mut outputs = Vec::new();
    let mut lines = remark_lines(&disc.annex, "");
    if let Some(digits) = catalog(disc) {
        lines.push(format!("CATALOG {digits}"));
    }
    if !sheet_holds_text(disc) {
        let packs = packs::encode(disc);
        // A reader prefers the packs, so they must not say less than the sheet.
        if packs.is_exact {
            let file = request.beside(".cdt");
            lines.push(format!("CDTEXTFILE \"{}\"", file.name));
            outputs.push(Output::Bytes { path: file.path, bytes: packs.packs.concat() });
        }
    }
    lines.extend(text_lines(tracks[0].session.languages(), ""));
    let is_split = request.arrangement == Arrangement::Split && tracks.len() > 1;
    let mut before = None;
    for group in tracks.chunks(if is_split { 1 } else { tracks.len() }) {
        let ending = if is_split { disc.redump_ending(group[0].track) } else { ".bin".into() };
        let file = request.beside(&ending);
        let mut stretches = Vec::new();
        let mut position = 0;
        for placed in group {
            lines.extend(session_lines(disc, before.replace(placed), placed));
            if position == 0 {
                lines.push(format!("FILE \"{}\" BINARY", file.name));
            }
            lines.extend(track_lines(placed, position));
            stretches.extend(Stretch::of_track(placed.track, placed.written));
            position += placed.written.len();
        }
        outputs.push(Output::one_file(file.path, Form::Raw, stretches));
    }
    if !disc.q_patches.is_empty() {
        outputs.push(patches::side_file(request));
    }
    Sheet { lines, outputs }
}

fn session_lines(disc: &Disc, before: Option<&Placed>, placed: &Placed) -> Vec<String> {
    if !placed.opens_session || disc.sessions.len() == 1 {
        return Vec::new();
    }
    if has_two_areas(disc) {
        return vec![format!("REM {}-DENSITY AREA", if before.is_none() { "SINGLE" } else { "HIGH" })];
    }
    let session = format!("REM SESSION {:02}", placed.session.number - disc.first_session + 1);
    let Some(before) = before else { return vec![session] };
    let between = (placed.silence.start - before.written.end).unsigned_abs();
    let pregap = between.min(FIRST_PREGAP);
    let lead_in = (between - pregap).min(Session::LEAD_IN);
    let remark = |name: &str, sectors| format!("REM {name} {}", Msf::from_frames(sectors));
    vec![remark("LEAD-OUT", between - pregap - lead_in), session, remark("LEAD-IN", lead_in), remark("PREGAP", pregap)]
}

/// `position` counts the file's sectors before the track's.
fn track_lines(placed: &Placed, position: u32) -> Vec<String> {
    let track = placed.track;
    let mode = match track.mode {
        TrackMode::Audio => "AUDIO",
        TrackMode::Mode1 => "MODE1/2352",
        _ if placed.session.session_type() == SessionType::CdI => "CDI/2352",
        TrackMode::Mode2 | TrackMode::Mode2Formless => "MODE2/2352",
    };
    let mut lines = vec![format!("  TRACK {:02} {mode}", track.number)];
    lines.extend(text_lines(track.languages(), "    "));
    lines.extend(remark_lines(&track.annex, "    "));
    lines.extend(isrc(track).map(|code| format!("    ISRC {code}")));
    let flags = track.flags.words().join(" ").to_uppercase();
    lines.extend((!flags.is_empty()).then(|| format!("    FLAGS {flags}")));
    lines
        .extend((!placed.silence.is_empty()).then(|| format!("    PREGAP {}", Msf::from_frames(placed.silence.len()))));
    for (index, span) in track.indices().filter_map(|(index, span)| Some((index, span.overlap(placed.written)?))) {
        let time = Msf::from_frames(position + (span.start - placed.written.start).unsigned_abs());
        lines.push(format!("    INDEX {index:02} {time}"));
    }
    lines
}

fn text_lines(languages: &[Language], indent: &str) -> Vec<String> {
    let line = |(field, keyword): &(TextField, &str)| {
        Some(format!("{indent}{keyword} \"{}\"", quotable(languages.first()?.fields.get(field)?)))
    };
    KEYWORDS.iter().chain(&REMARK_KEYWORDS).filter_map(line).collect()
}

/// A note can be edited to say anything, and must not come to describe the disc.
fn remark_lines(annex: &Annex, indent: &str) -> Vec<String> {
    let lines = remarks::of(annex).map(on_one_line).filter(|line| remarks::is_free_text(line));
    lines.map(|line| format!("{indent}REM {line}")).collect()
}

/// A cue sheet has no escapes.
fn quotable(text: &str) -> String {
    on_one_line(text).replace('"', "'")
}

fn on_one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'), " ")
}

fn sheet_holds_text(disc: &Disc) -> bool {
    let fits = |(field, text): (&TextField, &String)| {
        KEYWORDS.iter().any(|(known, _)| known == field) && quotable(text) == *text
    };
    let mut languages = packs::entries(disc).flat_map(|(_, languages)| languages);
    languages.all(|language| language.code == Language::ENGLISH && language.fields.iter().all(fits))
}
