//! CUE/BIN: one data file, or one for each track under the names that Redump gives them.

use super::losses::{catalog, is_code, later_catalogs};
use super::placing::{Placed, Sessions, place};
use super::{Holds, Job, packs, patches};
use crate::optical::model::address::FIRST_PREGAP;
use crate::optical::{Disc, Language, Lba, Medium, Msf, Session, SessionType, TextField, TrackMode};
use crate::{Arrangement, Result};

const HOLDS: Holds = Holds::all().difference(Holds::SUBCHANNEL.union(Holds::RAW_TOC).union(Holds::ARCHIVAL));
const KEYWORDS: [(TextField, &str); 3] =
    [(TextField::Title, "TITLE"), (TextField::Performer, "PERFORMER"), (TextField::Songwriter, "SONGWRITER")];
const HIGH_DENSITY_START: Lba = Lba(45_000);

pub(super) fn losses(disc: &Disc) -> Result<Vec<String>, String> {
    let tracks = place(disc, Sessions::Kept)?;
    let holds = if has_two_areas(disc) { HOLDS } else { HOLDS - Holds::GD };
    // A side file is written again, so it is no loss.
    let rest = patches::has_side_file_alone(disc).then(|| Disc { q_patches: Default::default(), ..disc.clone() });
    let mut losses = holds.raw_losses(rest.as_ref().unwrap_or(disc), &tracks, |placed| placed.written);
    if !sheet_holds_text(disc) && !packs::encode(disc).is_exact {
        losses.push("Some of the CD-TEXT: quotes, line breaks, or what does not fit a lead-in".to_owned());
    }
    losses.extend(later_catalogs(disc));
    Ok(losses)
}

pub(super) fn write(job: &mut Job) -> Result<()> {
    let disc = job.disc;
    let tracks = place(disc, Sessions::Kept).map_err(|cause| job.refuse(cause))?;
    let mut lines: Vec<String> = catalog(disc).map(|digits| format!("CATALOG {digits}")).into_iter().collect();
    if !sheet_holds_text(disc) {
        let packs = packs::encode(disc);
        // A reader prefers the packs, so they must not say less than the sheet.
        if packs.is_exact {
            let (mut file, name) = job.create_beside(".cdt")?;
            file.put(packs.packs.as_flattened())?;
            job.files.add(file)?;
            lines.push(format!("CDTEXTFILE \"{name}\""));
        }
    }
    lines.extend(text_lines(tracks[0].session.languages(), ""));
    let is_split = job.arrangement == Arrangement::Split && tracks.len() > 1;
    let digits = if tracks.len() < 10 { 1 } else { 2 };
    let mut before = None;
    for group in tracks.chunks(if is_split { 1 } else { tracks.len() }) {
        let ending = if is_split { format!(" (Track {:0digits$}).bin", group[0].track.number) } else { ".bin".into() };
        let (mut file, name) = job.create_beside(&ending)?;
        let mut position = 0;
        for placed in group {
            lines.extend(session_lines(disc, before.replace(placed), placed));
            if position == 0 {
                lines.push(format!("FILE \"{name}\" BINARY"));
            }
            lines.extend(track_lines(placed, position));
            job.copy(placed.written, |sector| file.put(sector.main()))?;
            position += placed.written.len();
        }
        job.files.add(file)?;
    }
    if patches::has_side_file_alone(disc) {
        patches::write_side_file(job)?;
    }
    job.put_main_file((lines.join("\r\n") + "\r\n").as_bytes())
}

fn has_two_areas(disc: &Disc) -> bool {
    let is_high_density =
        |session: &Session| session.tracks.first().is_some_and(|track| track.start() == HIGH_DENSITY_START);
    disc.medium == Medium::Gd && matches!(disc.sessions(), [_, second] if is_high_density(second))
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
    lines.extend(track.isrc().filter(|code| is_code(code)).map(|code| format!("    ISRC {code}")));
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
    KEYWORDS.iter().filter_map(line).collect()
}

/// A cue sheet has no escapes.
fn quotable(text: &str) -> String {
    text.replace('"', "'").replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'), " ")
}

fn sheet_holds_text(disc: &Disc) -> bool {
    let fits = |(field, text): (&TextField, &String)| {
        KEYWORDS.iter().any(|(known, _)| known == field) && quotable(text) == *text
    };
    let mut languages = packs::entries(disc).flat_map(|(_, languages)| languages);
    !packs::has_homeless_text(disc)
        && languages.all(|language| language.code == Language::ENGLISH && language.fields.iter().all(fits))
}
