//! Cue sheets: indices are positions in files, and a track runs from its first index to the next track's.

mod dialects;
pub(super) mod embedded;
mod sessions;
mod syntax;

use std::collections::HashSet;
use std::path::PathBuf;

pub(super) use syntax::frames;
use syntax::{Entry, Index, ModeWord, Sheet};

use super::data_file::DataFile;
use super::layout::{self, Layout};
use super::locate::Locator;
use super::probe::{self, SectorStorage};
use super::{side_files, volume};
use crate::optical::{Coding, Disc, Fragment, Medium, Track, TrackMode};
use crate::source::audio::Audio;
use crate::source::{Claim, Container, Format, Marking, Opening, Probe, SheetText, Source};
use crate::{Error, Place, Result};

pub(super) const EXTENSION: &str = "cue";

pub(super) static FORMAT: Format<Disc> = Format {
    container: Container {
        id: "cue",
        title: "CUE sheet",
        extensions: &[EXTENSION],
        vague_extensions: &["ins", "inst"],
        marking: Marking::Required { mark: "TRACK lines" },
        probe: claim,
    },
    read,
};

fn claim(probe: &Probe) -> Option<Claim> {
    // A text on a floppy can have a line that starts with TRACK and a number.
    let is_likely = FORMAT.container.has_extension(&probe.extension) || probe.text().contains("INDEX");
    // An audio file may have a sheet among its tags.
    Claim::Content.when(is_likely && !Audio::recognises(probe) && probe.text().lines().any(is_track_line))
}

fn is_track_line(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.next() == Some("TRACK") && words.next().is_some_and(|number| number.starts_with(|c: char| c.is_ascii_digit()))
}

fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    let text = SheetText::read(file, opening)?;
    let locator = Locator::of_text(&text, opening);
    let sheet = dialects::parse(&text, |reference| locator.named(reference).is_some(), opening)?;
    let paths = locator.data_files(&sheet.references())?;
    disc_of(sheet, DataFile::open_all(&paths, opening)?, &text, opening)
}

/// `files` has one for each of the sheet's.
fn disc_of(mut sheet: Sheet, files: Vec<DataFile>, text: &SheetText, opening: &Opening) -> Result<Disc> {
    let file = &text.file;
    let files = files.into_iter().enumerate();
    let reels: Vec<_> = files.map(|(at, file)| Reel::new(file, at, &mut sheet, opening)).collect();
    drop_unripped_tracks(&mut sheet, &reels, opening);
    sheet.check_starts(text)?;
    let mut disc = match lay_out(&sheet, Reels { reels, current: 0, opening }, file) {
        Err(Error::Malformed { place: Place::Line(line), cause, .. }) => {
            return Err(sheet.blame_track(text, line, &cause));
        }
        laid_out => volume::refined(laid_out?, opening),
    };
    disc.annex = sheet.heading.annex;
    let first = &mut disc.sessions[0];
    (first.catalog, first.languages) = (sheet.heading.catalog, sheet.heading.languages);
    if let Some(reference) = &sheet.text_file {
        let locator = Locator::of_text(text, opening);
        match locator.named(reference).or_else(|| opening.find(&file.path().with_extension("cdt"))) {
            Some(path) => side_files::attach_text(&mut disc, &opening.open(&path)?, opening)?,
            None => opening.warn(format!("The CD-TEXT file \"{}\" is missing", reference.name)),
        }
    }
    Ok(disc)
}

pub(super) fn data_files(file: &Source, opening: &Opening) -> Result<Vec<PathBuf>> {
    let text = SheetText::read(file, opening)?;
    let locator = Locator::of_text(&text, opening);
    let sheet = dialects::parse(&text, |reference| locator.named(reference).is_some(), opening)?;
    Ok(locator.present(&sheet.references()))
}

/// An audio ripper lists a disc's data track too, though its files hold only the audio.
fn drop_unripped_tracks(sheet: &mut Sheet, reels: &[Reel], opening: &Opening) {
    let audio =
        sheet.tracks.iter().filter(|entry| entry.shape == SectorStorage::AUDIO).flat_map(|entry| &entry.indices);
    let ripped: HashSet<_> = audio.map(|index| index.file).filter(|at| reels[*at].file.is_audio).collect();
    sheet.tracks.retain(|entry| {
        let lacks_data = |index: &Index| {
            let offset = u64::from(index.position) * u64::from(entry.shape.stride);
            ripped.contains(&index.file)
                && probe::headers(&reels[index.file].file.fragment(entry.shape, offset, 16)).is_none()
        };
        let is_unripped = entry.shape.mode != TrackMode::Audio && entry.indices.last().is_some_and(lacks_data);
        if is_unripped {
            dialects::warn_of_unripped(entry, opening);
        }
        !is_unripped
    });
}

/// A data file, and how far it has been dealt out to tracks.
struct Reel {
    file: DataFile,
    is_big_endian: bool,
    /// As the sheet counts, in sectors.
    position: u32,
    offset: u64,
}

impl Reel {
    /// Takes the sheet's file number `at`, and corrects a sector size that its content contradicts.
    fn new(mut file: DataFile, at: usize, sheet: &mut Sheet, opening: &Opening) -> Self {
        let kind = sheet.files[at].kind.as_str();
        let name = file.source.name().into_owned();
        let is_big_endian = kind == "MOTOROLA" && !file.is_audio;
        if !kind.is_empty() && file.is_audio == matches!(kind, "BINARY" | "MOTOROLA") {
            let content = if file.is_audio { "the audio file" } else { "the raw sectors" };
            opening.warn(format!("{name} is called {kind:.20}, and read as {content} that it holds"));
        }
        let mut users: Vec<_> =
            sheet.tracks.iter_mut().filter(|entry| entry.indices.iter().any(|index| index.file == at)).collect();
        if file.is_audio || (is_big_endian && users.iter().all(|entry| entry.shape == SectorStorage::AUDIO)) {
            file.pad(0, opening);
        } else if let [entry] = &mut users[..]
            && entry.shape.mode != TrackMode::Audio
            && let Some(found) = probe::shape(&file.source).filter(|found| found.stride != entry.shape.stride)
        {
            let told = entry.shape.stride;
            let stride = found.stride;
            opening
                .warn(format!("{name} is said to have {told} bytes a sector, and read with the {stride} that it has"));
            entry.shape = found;
        }
        Self { file, is_big_endian, position: 0, offset: 0 }
    }

    fn peek(&self, shape: SectorStorage, skipped: u32, length: u32) -> Fragment {
        let fragment = self.file.fragment(shape, self.offset + u64::from(skipped) * u64::from(shape.stride), length);
        if self.is_big_endian && shape.mode == TrackMode::Audio {
            fragment.with_coding(Coding::Swapped)
        } else {
            fragment
        }
    }

    fn take(&mut self, shape: SectorStorage, length: u32) -> Fragment {
        let fragment = self.peek(shape, 0, length);
        self.position = self.position.saturating_add(length);
        self.offset += u64::from(length) * u64::from(shape.stride);
        fragment
    }
}

struct Reels<'a> {
    reels: Vec<Reel>,
    current: usize,
    opening: &'a Opening,
}

impl Reels<'_> {
    /// Gives `track` everything up to a position in a file.
    fn deal(&mut self, track: &mut Track, shape: SectorStorage, file: usize, position: u32) {
        while self.current < file {
            let reel = &mut self.reels[self.current];
            let length = reel.file.records_from(reel.offset, shape.stride, self.opening);
            track.fragments.push(reel.take(shape, length));
            self.current += 1;
        }
        if let Some(reel) = self.reels.get_mut(file) {
            track.fragments.push(reel.take(shape, position.saturating_sub(reel.position)));
        }
        // Indices do not divide what is stored.
        track.fragments.retain(|fragment| fragment.length > 0);
        track.fragments.dedup_by(|later, earlier| {
            let follows = earlier.main().zip(later.main()).is_some_and(|(first, second)| {
                first.source.is(&second.source) && first.offset_of(earlier.length) == second.offset
            });
            if follows {
                earlier.length = earlier.length.saturating_add(later.length);
            }
            follows
        });
    }

    /// An index past the end of its file would start nothing, so it is given one sector, which is missing.
    fn check_reaches(&mut self, track: &mut Track, shape: SectorStorage, index: Index, next: (usize, u32)) {
        let reel = &self.reels[index.file];
        if reel.offset >= reel.file.len {
            self.opening.warn(format!(
                "{} ends before the index in line {}; it is cut off",
                reel.file.source.name(),
                index.line
            ));
            if next.0 > index.file {
                self.deal(track, shape, index.file, index.position + 1);
            }
        }
    }
}

fn lay_out(sheet: &Sheet, mut reels: Reels, file: &Source) -> Result<Disc> {
    let opening = reels.opening;
    let medium = match &sheet.tracks[..] {
        [only] if only.shape == SectorStorage::BLOCKS => {
            volume::medium_for((reels.reels[0].file.len / u64::from(only.shape.stride)).try_into().unwrap_or(u32::MAX))
        }
        tracks if tracks.iter().any(|entry| entry.before.opens_high_density_area) => Medium::Gd,
        _ => Medium::Cd,
    };
    let mut layout = Layout::new(medium, file, opening);
    let mut lead = None;
    for (at, entry) in sheet.tracks.iter().enumerate() {
        layout.place = Place::Line(entry.line);
        if entry.before.opens_session {
            layout.begin_session();
        }
        let mut track = indexed_track(entry, &mut reels);
        let next = sheet.tracks.get(at + 1);
        let last = entry.indices[entry.indices.len() - 1];
        let mut end = next.map_or((sheet.files.len(), 0), |next| match next.indices[0] {
            Index { file, position, .. } if file == last.file => (file, position),
            Index { file, .. } => (file, 0),
        });
        let inner = next.filter(|next| next.before.opens_session && end.0 == last.file);
        let inner =
            inner.and_then(|next| sessions::lead_in_file(&reels.reels[last.file], entry, next, &layout, opening));
        end.1 -= inner.map_or(0, |inner| inner.counted);
        reels.check_reaches(&mut track, entry.shape, last, end);
        reels.deal(&mut track, entry.shape, end.0, end.1);
        track.fragments.push(Fragment::gap(entry.postgap));
        if let Some(inner) = inner {
            inner.skip(&mut reels.reels[last.file], entry.shape);
        }
        if entry.mode_word != ModeWord::Stated
            && let Some(headers) = probe::track_headers(&track)
        {
            track.mode = headers.mode;
        }
        let start = sessions::start(&track, entry.before, std::mem::replace(&mut lead, inner), &layout);
        layout.session().declared_type = layout.session().declared_type.or(entry.session_type);
        layout.put_near(entry.number, track, start)?;
    }
    layout.finish()
}

/// The track up to its last index.
fn indexed_track(entry: &Entry, reels: &mut Reels) -> Track {
    let mut track =
        Track { mode: entry.shape.mode, fragments: vec![Fragment::gap(entry.pregap)], ..entry.track.clone() };
    let first = entry.indices[0];
    if first.number == 1 && first.position > 0 && reels.reels[first.file].position == 0 {
        let line = first.line;
        reels
            .opening
            .warn(format!("What the file holds before the INDEX 01 in line {line} is read as that track's pregap"));
    }
    for index in &entry.indices {
        reels.deal(&mut track, entry.shape, index.file, index.position);
        let length = layout::length(&track);
        match index.number {
            0 => {}
            1 => track.pregap = length,
            _ if length - track.pregap > track.indices.last().copied().unwrap_or(0) => {
                track.indices.push(length - track.pregap)
            }
            _ => reels
                .opening
                .warn(format!("The index in line {} is left out: it lies where the one before it does", index.line)),
        }
    }
    track
}
