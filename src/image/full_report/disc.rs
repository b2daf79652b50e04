//! A disc's layout and cue sheet.

use super::Block;
use crate::optical::{Disc, Language, Msf, Session, TextField, Track};
use crate::present::details::Section;
use crate::present::table::Table;
use crate::present::text::listed;
use crate::{Error, Image};

pub(super) fn layout(disc: &Disc) -> Vec<Block<'static>> {
    let mut sections = disc.describe();
    for session in disc.sessions() {
        // The rest is its CD-TEXT, which has a table, and its notes.
        sections.extend(disc.describe_session(session).into_iter().take(1));
        sections.extend(titled_by(&format!("session {}", session.number()), session.annex.describe()));
    }
    for track in disc.tracks() {
        sections.extend(titled_by(&format!("track {}", track.number()), track.annex.describe()));
    }
    let mut blocks = vec![Block::Facts(sections), Block::Table(tracks(disc))];
    blocks.extend(Some(cd_text(disc)).filter(|table| !table.rows.is_empty()).map(Block::Table));
    blocks
}

/// Nothing for a medium that no cue sheet describes.
pub(super) fn cue_sheet(image: &Image) -> Vec<Block<'static>> {
    let Image::Disc(disc) = image else { return Vec::new() };
    if !disc.medium().has_cd_sectors() {
        return Vec::new();
    }
    match disc.redump_cue_sheet(&image.stem()) {
        Ok(lines) => vec![Block::Sentence("For the tracks as Redump cuts them:".into()), Block::Listing(lines)],
        Err(Error::Refused { cause, .. }) => vec![Block::Sentence(format!("There can be none, as {cause}."))],
        Err(error) => vec![Block::Sentence(error.to_string())],
    }
}

fn titled_by(part: &str, notes: Vec<Section>) -> impl Iterator<Item = Section> {
    notes.into_iter().map(move |note| Section { title: format!("{} on {part}", note.title), ..note })
}

fn tracks(disc: &Disc) -> Table {
    let headings = ["Track", "Session", "Type", "Start", "Sectors", "Time", "Pregap", "More indices", "Flags", "ISRC"];
    let mut table = Table::new(headings);
    for session in disc.sessions() {
        for track in session.tracks() {
            table.push(None, track_cells(disc, session, track));
        }
    }
    table.without_empty_columns()
}

fn track_cells(disc: &Disc, session: &Session, track: &Track) -> Vec<String> {
    let on_a_cd = |cell: String| if disc.medium().has_cd_sectors() { cell } else { String::new() };
    let later_indices = track.indices().filter(|(number, _)| *number > 1).map(|(_, span)| span.start);
    vec![
        track.number().to_string(),
        session.number().to_string(),
        disc.mode_name(track).to_owned(),
        track.start().to_string(),
        track.body().len().to_string(),
        on_a_cd(Msf::from_frames(track.body().len()).to_string()),
        on_a_cd(track.pregap().to_string()),
        listed(later_indices, usize::MAX),
        track.flags().words().join(", ").to_uppercase(),
        track.isrc().unwrap_or_default().to_owned(),
    ]
}

fn cd_text(disc: &Disc) -> Table {
    let fields = TextField::ALL.map(|(field, ..)| field.name());
    let mut table = Table::new(["CD-TEXT of", "Language"].into_iter().chain(fields));
    for session in disc.sessions() {
        add_languages(&mut table, &format!("Session {}", session.number()), session.languages());
        for track in session.tracks() {
            add_languages(&mut table, &format!("Track {}", track.number()), track.languages());
        }
    }
    table.without_empty_columns()
}

fn add_languages(table: &mut Table, part: &str, languages: &[Language]) {
    for language in languages {
        // A sheet names no language, and so implies English whatever its script.
        let is_implied = languages.len() == 1 && language.code == Language::ENGLISH;
        let name = language.name().map_or_else(|| format!("{:02X}", language.code), str::to_owned);
        let name = if is_implied { String::new() } else { name };
        let texts = TextField::ALL.map(|(field, ..)| language.fields.get(&field).cloned().unwrap_or_default());
        table.push(None, [part.to_owned(), name].into_iter().chain(texts));
    }
}
