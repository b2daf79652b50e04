//! What programs write in a cue sheet that the format does not allow, turned into what it does.

use super::syntax::{self, Entry, Index, ModeWord, Sheet};
use crate::Result;
use crate::optical::formats::locate::Reference;
use crate::source::{Opening, SheetText};

/// A sheet that is cut off leaves one track without its index 1, and no more.
const MIN_TRACKS_WITH_INDEX_0_ALONE: usize = 2;

/// The sheet, in which every track has an index. `is_there` tells whether a file that it names exists.
pub(super) fn parse(text: &SheetText, is_there: impl Fn(&Reference) -> bool, opening: &Opening) -> Result<Sheet> {
    let mut sheet = syntax::parse(text, opening)?;
    for file in (0..sheet.files.len()).rev() {
        if is_placeholder(&sheet, file) && !is_there(&sheet.files[file].reference) {
            drop_placeholder(&mut sheet, file, opening);
        }
    }
    start_unread_tracks(&mut sheet, opening);
    start_at_index_0(&mut sheet, text, opening);
    sheet.check_indices(text)?;
    Ok(sheet)
}

pub(super) fn warn_of_unripped(entry: &Entry, opening: &Opening) {
    opening.warn(format!("Track {} is left out: it is a data track, and only audio was ripped", entry.number));
}

/// Exact Audio Copy names a file such as `<Filename>.iso` for data tracks, and does not write it.
fn is_placeholder(sheet: &Sheet, file: usize) -> bool {
    let first = sheet.tracks.iter().find(|entry| entry.file == Some(file));
    let opens_with_unread_track = first.is_some_and(|entry| entry.mode_word == ModeWord::Unread);
    opens_with_unread_track && sheet.files[file].kind == "BINARY" && sheet.files.len() > 1
}

fn drop_placeholder(sheet: &mut Sheet, file: usize, opening: &Opening) {
    sheet.files.remove(file);
    let renumbered = |other: usize| if other > file { other - 1 } else { other };
    for mut entry in std::mem::take(&mut sheet.tracks) {
        if entry.file == Some(file) && entry.mode_word == ModeWord::Unread {
            warn_of_unripped(&entry, opening);
            continue;
        }
        for lost in entry.indices.extract_if(.., |index| index.file == file) {
            opening.warn(format!("The index in line {} is left out: it lies in data that was not ripped", lost.line));
        }
        entry.file = entry.file.filter(|own| *own != file).map(renumbered);
        for index in &mut entry.indices {
            index.file = renumbered(index.file);
        }
        sheet.tracks.push(entry);
    }
}

/// Exact Audio Copy may give a data track no index. It starts with its file, or else is in none.
fn start_unread_tracks(sheet: &mut Sheet, opening: &Opening) {
    let mut file_before = None;
    for mut entry in std::mem::take(&mut sheet.tracks) {
        if entry.mode_word == ModeWord::Unread && entry.indices.is_empty() {
            let Some(file) = entry.file.filter(|_| entry.file != file_before) else {
                warn_of_unripped(&entry, opening);
                continue;
            };
            entry.indices.push(Index { line: entry.line, number: 1, file, position: 0 });
        }
        file_before = entry.indices.last().map(|index| index.file);
        sheet.tracks.push(entry);
    }
}

/// Some of GOG's sheets have a file for each track, and call its start index 0.
fn start_at_index_0(sheet: &mut Sheet, text: &SheetText, opening: &Opening) {
    let tracks: Vec<_> = (0..sheet.tracks.len()).filter(|at| has_index_0_alone(sheet, &sheet.tracks[*at])).collect();
    if tracks.len() < MIN_TRACKS_WITH_INDEX_0_ALONE {
        return;
    }
    let name = text.file.name();
    opening.warn(format!("{name} has tracks with no INDEX 01; each is taken to start with its file"));
    for at in tracks {
        sheet.tracks[at].indices[0].number = 1;
    }
}

fn has_index_0_alone(sheet: &Sheet, entry: &Entry) -> bool {
    let [Index { number: 0, position: 0, file, .. }] = entry.indices[..] else { return false };
    sheet.tracks.iter().flat_map(|entry| &entry.indices).filter(|index| index.file == file).count() == 1
}
