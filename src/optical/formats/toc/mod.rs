//! cdrdao's TOC file: each track lists the pieces of files and of silence that it is made of.

mod cd_text;
mod pieces;
mod tokens;

use std::path::PathBuf;

use cd_text::LanguageMap;
use pieces::{Content, Piece};
use tokens::Tokens;

use super::cue::frames;
use super::data_file::DataFile;
use super::layout::{self, Layout};
use super::locate::{Locator, Reference};
use super::probe::SectorStorage;
use super::volume;
use crate::optical::{Disc, Medium, SUBCHANNEL_SIZE, Session, SessionType, Track, TrackFlags, TrackMode};
use crate::source::{Claim, Container, Format, Marking, Opening, Probe, SheetText, Source};
use crate::{Place, Result};

const MAX_PIECES: usize = 2000;
const SAMPLE_SIZE: u64 = 4;
/// In the order in which MAME, which took over the names, numbers them.
pub(super) const MODES: [(&str, SectorStorage); 8] = [
    ("MODE1", SectorStorage::BLOCKS),
    ("MODE1_RAW", SectorStorage::plain(TrackMode::Mode1, 2352)),
    ("MODE2", SectorStorage::plain(TrackMode::Mode2, 2336)),
    ("MODE2_FORM1", SectorStorage::plain(TrackMode::Mode2, 2048)),
    ("MODE2_FORM2", SectorStorage::plain(TrackMode::Mode2, 2324)),
    ("MODE2_FORM_MIX", SectorStorage::plain(TrackMode::Mode2, 2336)),
    ("MODE2_RAW", SectorStorage::plain(TrackMode::Mode2, 2352)),
    ("AUDIO", SectorStorage::AUDIO),
];
const SESSION_TYPES: [(&str, SessionType); 4] = [
    ("CD_DA", SessionType::CdDa),
    ("CD_ROM", SessionType::CdRom),
    ("CD_ROM_XA", SessionType::CdRomXa),
    ("CD_I", SessionType::CdI),
];
const FLAGS: [(&str, TrackFlags); 3] = [
    ("COPY", TrackFlags::COPY_PERMITTED),
    ("PRE_EMPHASIS", TrackFlags::PRE_EMPHASIS),
    ("FOUR_CHANNEL_AUDIO", TrackFlags::FOUR_CHANNEL),
];

struct Sheet {
    session: Session,
    first_track: u8,
    entries: Vec<Entry>,
}

struct Entry {
    line: usize,
    shape: SectorStorage,
    /// Flags, ISRC, text and indices.
    track: Track,
    pieces: Vec<Piece>,
    start: Start,
}

/// Where index 1 lies.
#[derive(Clone, Copy)]
enum Start {
    AfterSectors(u32),
    AfterPieces(usize),
}

pub(super) static FORMAT: Format<Disc> = Format {
    container: Container {
        id: "toc",
        title: "cdrdao TOC",
        extensions: &[],
        vague_extensions: &["toc"],
        marking: Marking::Required { mark: "cdrdao's TRACK statements" },
        probe: claim,
    },
    read,
};

fn claim(probe: &Probe) -> Option<Claim> {
    let is_named = FORMAT.container.has_extension(&probe.extension);
    Claim::Content.when(is_toc(probe.text())).or(Claim::Name.when(is_named))
}

fn read(file: &Source, opening: &Opening) -> Result<Disc> {
    if !is_toc(&SheetText::preview(file)?) {
        return Err(FORMAT.container.lacks_mark(file));
    }
    let text = SheetText::read(file, opening)?;
    let sheet = parse(&text, opening)?;
    let references = sheet.references();
    let paths = Locator::of_text(&text, opening).data_files(&references)?;
    let mut files = pieces::Files::default();
    for (reference, data) in references.into_iter().zip(DataFile::open_all(&paths, opening)?) {
        files.insert(reference.name, data);
    }
    let mut layout = Layout::new(Medium::Cd, file, opening);
    *layout.session() = sheet.session;
    for (number, entry) in (sheet.first_track..=u8::MAX).zip(sheet.entries) {
        layout.place = Place::Line(entry.line);
        let (fragments, ends) = files.fragments(&entry.pieces, entry.shape, opening)?;
        let pregap = match entry.start {
            Start::AfterSectors(sectors) => sectors,
            Start::AfterPieces(count) => count.checked_sub(1).map_or(0, |last| ends[last]),
        };
        layout.append(number, Track { pregap, fragments, ..entry.track })?;
    }
    Ok(volume::with_medium(layout.finish()?, opening))
}

fn is_toc(preview: &str) -> bool {
    preview.lines().any(|line| {
        let words: Vec<_> = line.split("//").next().unwrap_or_default().split_whitespace().collect();
        words.windows(2).any(|pair| pair[0] == "TRACK" && (pair[1] == "AUDIO" || pair[1].starts_with("MODE")))
    })
}

pub(super) fn data_files(file: &Source, opening: &Opening) -> Result<Vec<PathBuf>> {
    let text = SheetText::read(file, opening)?;
    Ok(Locator::of_text(&text, opening).present(&parse(&text, opening)?.references()))
}

impl Sheet {
    fn references(&self) -> Vec<Reference> {
        let pieces = self.entries.iter().flat_map(|entry| &entry.pieces);
        pieces.filter_map(|piece| piece.content.as_ref().map(|content| content.file.clone())).collect()
    }
}

fn keyword<T: Copy>(tokens: &mut Tokens, table: &[(&str, T)]) -> Option<T> {
    tokens.word(|word| table.iter().find(|(known, _)| known.eq_ignore_ascii_case(word)).map(|(_, value)| *value))
}

fn parse(text: &SheetText, opening: &Opening) -> Result<Sheet> {
    let mut tokens = Tokens::new(text)?;
    let mut languages = LanguageMap::default();
    let mut sheet = Sheet { session: Session::default(), first_track: 1, entries: Vec::new() };
    while !tokens.is_done() {
        if let Some(session_type) = keyword(&mut tokens, &SESSION_TYPES) {
            sheet.session.declared_type = Some(session_type);
        } else if tokens.accept("CATALOG") {
            layout::set_catalog(&mut sheet.session, tokens.string("the number in quotes")?, opening);
        } else if tokens.accept("FIRST_TRACK_NO") {
            sheet.first_track = tokens.number("a track number")?;
        } else if tokens.accept("CD_TEXT") {
            sheet.session.languages = languages.read_block(&mut tokens)?;
        } else {
            tokens.expect("TRACK")?;
            sheet.entries.push(track(&mut tokens, &mut languages, opening)?);
            if sheet.entries.len() + sheet.entries.iter().map(|entry| entry.pieces.len()).sum::<usize>() > MAX_PIECES {
                return Err(text
                    .error(tokens.line, format!("there are more than the limit of {MAX_PIECES} statements of data")));
            }
        }
    }
    Ok(sheet)
}

/// A mode, and the subchannel that may follow it.
fn shape(tokens: &mut Tokens) -> Option<SectorStorage> {
    let shape = keyword(tokens, &MODES);
    let subchannel = if tokens.accept("RW") || tokens.accept("RW_RAW") { SUBCHANNEL_SIZE as u32 } else { 0 };
    shape.map(|shape| SectorStorage { stride: shape.stride + subchannel, ..shape })
}

fn track(tokens: &mut Tokens, languages: &mut LanguageMap, opening: &Opening) -> Result<Entry> {
    let line = tokens.line;
    let shape = shape(tokens).ok_or_else(|| tokens.expected("a track mode, such as AUDIO or MODE1_RAW,"))?;
    let mut entry =
        Entry { line, shape, track: Track::new(shape.mode), pieces: Vec::new(), start: Start::AfterSectors(0) };
    let required_time = |tokens: &mut Tokens| time(tokens)?.ok_or_else(|| tokens.expected("a time"));
    loop {
        if let Some(flag) = keyword(tokens, &FLAGS) {
            entry.track.flags.insert(flag);
        } else if tokens.accept("NO") {
            entry.track.flags.remove(keyword(tokens, &FLAGS).ok_or_else(|| tokens.expected("COPY or PRE_EMPHASIS"))?);
        } else if tokens.accept("TWO_CHANNEL_AUDIO") {
            entry.track.flags.remove(TrackFlags::FOUR_CHANNEL);
        } else if tokens.accept("ISRC") {
            layout::set_isrc(&mut entry.track, tokens.string("the code in quotes")?, opening);
        } else if tokens.accept("CD_TEXT") {
            entry.track.languages = languages.read_block(tokens)?;
        } else if tokens.accept("PREGAP") {
            let len = u64::from(required_time(tokens)?) * u64::from(shape.stride);
            entry.pieces.push(Piece { content: None, len: Some(len) });
            entry.start = Start::AfterPieces(entry.pieces.len());
        } else if tokens.accept("START") {
            entry.start = time(tokens)?.map_or(Start::AfterPieces(entry.pieces.len()), Start::AfterSectors);
        } else if tokens.accept("END") {
            time(tokens)?;
        } else if tokens.accept("INDEX") {
            entry.track.indices.push(required_time(tokens)?);
        } else if let Some(piece) = piece(tokens, shape)? {
            entry.pieces.push(piece);
        } else if entry.pieces.is_empty() {
            return Err(tokens.expected("FILE, DATAFILE, SILENCE or ZERO"));
        } else {
            return Ok(entry);
        }
    }
}

fn piece(tokens: &mut Tokens, track: SectorStorage) -> Result<Option<Piece>> {
    let zeros = |tokens: &mut Tokens, unit| {
        let len = bytes(tokens, track, unit)?.ok_or_else(|| tokens.expected("a length"))?;
        Ok(Some(Piece { content: None, len: Some(len) }))
    };
    if tokens.accept("SILENCE") {
        return zeros(tokens, SAMPLE_SIZE);
    } else if tokens.accept("ZERO") {
        shape(tokens);
        return zeros(tokens, 1);
    } else if tokens.accept("FIFO") {
        return Err(tokens.sheet.error(tokens.line, "FIFO takes the track from a running program, and is not read"));
    }
    let counts_samples = tokens.accept("FILE") || tokens.accept("AUDIOFILE");
    if !counts_samples && !tokens.accept("DATAFILE") {
        return Ok(None);
    }
    let name = tokens::file_name(tokens.string("a file's name in quotes")?, tokens.sheet.encoding);
    let file = Reference { name, place: Place::Line(tokens.line) };
    let is_swapped = tokens.accept("SWAP");
    let base = tokens.accept("#").then(|| tokens.number("an offset")).transpose()?;
    let start = counts_samples.then(|| bytes(tokens, track, SAMPLE_SIZE).map(Option::unwrap_or_default)).transpose()?;
    let len = bytes(tokens, track, if counts_samples { SAMPLE_SIZE } else { 1 })?.filter(|len| *len > 0);
    Ok(Some(Piece { content: Some(Content { file, base, start, is_swapped }), len }))
}

fn time(tokens: &mut Tokens) -> Result<Option<u32>> {
    let word = tokens.word(|word| word.contains(':').then_some(word));
    word.map(|word| frames(word).map_err(|cause| tokens.sheet.error(tokens.line, cause))).transpose()
}

/// A time in sectors, or a plain number of `unit` bytes.
fn bytes(tokens: &mut Tokens, shape: SectorStorage, unit: u64) -> Result<Option<u64>> {
    let sectors = time(tokens)?.map(|sectors| u64::from(sectors) * u64::from(shape.stride));
    Ok(sectors.or_else(|| tokens.word(|word| word.parse::<u64>().ok()).map(|count| count.saturating_mul(unit))))
}
