//! The lines of a cue sheet, and the remarks in which Redump and IsoBuster describe sessions.

use std::ops::Range;

use crate::optical::formats::layout;
use crate::optical::formats::locate::Reference;
use crate::optical::formats::probe::SectorStorage;
use crate::optical::model::cd_text::set_field;
use crate::optical::model::remarks;
use crate::optical::{Language, Session, SessionType, TextField, Track};
use crate::source::{Opening, SheetText};
use crate::{Error, Place, Result};

/// One for each of 99 tracks and its pregap, and some to spare.
const MAX_FILES: usize = 300;
/// Above the length of a Blu-ray disc, which some programs do give a cue sheet.
const MAX_MINUTES: u32 = 20_000;
/// Exact Audio Copy's word for a data track that it has not looked at.
pub(super) const UNREAD_MODE: &str = "MODEX/2XXX";
const FILE_TYPES: [&str; 8] = ["BINARY", "MOTOROLA", "WAVE", "AIFF", "MP3", "FLAC", "OGG", "APE"];

#[derive(Default)]
pub(super) struct Sheet {
    pub files: Vec<File>,
    pub tracks: Vec<Entry>,
    /// The first session's catalogue number and text, and the disc's remarks.
    pub heading: Session,
    pub text_file: Option<Reference>,
    garbled: Vec<Garbled>,
}

/// A line with the values of a FILE, TRACK or INDEX, and no such keyword. The lines after it may fail for its lack.
struct Garbled {
    line: usize,
    keyword: String,
}

/// Why a line cannot be taken.
enum Fault {
    /// In the line itself.
    Value(String),
    /// It does not go with the lines before it.
    Order(String),
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self::Value(cause)
    }
}

/// How much a TRACK line says of the mode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ModeWord {
    Stated,
    /// [`UNREAD_MODE`].
    Unread,
    /// redumper gives the mode of a track's first sector, even if that is an empty one.
    Mode0,
}

pub(super) struct File {
    pub reference: Reference,
    /// In upper case; empty if the sheet gives none.
    pub kind: String,
}

pub(super) struct Entry {
    pub line: usize,
    pub number: u8,
    /// The FILE that the line stands under.
    pub file: Option<usize>,
    pub mode_word: ModeWord,
    pub shape: SectorStorage,
    /// Flags, ISRC and text.
    pub track: Track,
    pub session_type: Option<SessionType>,
    pub indices: Vec<Index>,
    /// Sectors that no file holds.
    pub pregap: u32,
    pub postgap: u32,
    pub before: Remarks,
}

#[derive(Clone, Copy)]
pub(super) struct Index {
    pub line: usize,
    pub number: u8,
    pub file: usize,
    /// In sectors from the start of the file.
    pub position: u32,
}

/// What the remarks since the last track say.
#[derive(Clone, Copy, Default)]
pub(super) struct Remarks {
    pub opens_session: bool,
    pub opens_high_density_area: bool,
    /// A length to Redump, and a position to IsoBuster.
    pub lead_out: Option<u32>,
    pub lead_in: Option<u32>,
    pub pregap: Option<u32>,
}

struct Parser<'a> {
    text: &'a SheetText,
    opening: &'a Opening,
    line: usize,
    sheet: Sheet,
    remarks: Remarks,
    session: Option<u32>,
}

pub(super) fn parse(text: &SheetText, opening: &Opening) -> Result<Sheet> {
    let mut parser =
        Parser { text, opening, line: 0, sheet: Sheet::default(), remarks: Remarks::default(), session: None };
    let mut lines: Vec<_> = text.lines().collect();
    if strip_outer_quotes(&mut lines) {
        opening.warn(format!("{} stands in quotes as a whole, which are passed over", text.file.name()));
    }
    for (line, content) in lines {
        parser.line = line;
        match parser.command(content) {
            Ok(()) => {}
            Err(Fault::Value(cause)) => return Err(text.error(line, cause)),
            Err(Fault::Order(cause)) => {
                let last_index = parser.sheet.tracks.iter().rev().find_map(|entry| entry.indices.last());
                let since = last_index.map_or(0, |index| index.line);
                return Err(parser.sheet.blame(text, since..line, line, &cause));
            }
        }
    }
    Ok(parser.sheet)
}

/// As when a sheet is pasted from a web page or a script. Returns whether there were any.
fn strip_outer_quotes(lines: &mut [(usize, &str)]) -> bool {
    let [(_, first), .., (_, last)] = lines else { return false };
    let Some(opened) = first.strip_prefix('"') else { return false };
    let Some(closed) = last.strip_suffix('"') else { return false };
    *first = opened;
    *last = closed;
    true
}

impl Sheet {
    pub fn references(&self) -> Vec<Reference> {
        self.files.iter().map(|file| file.reference.clone()).collect()
    }

    /// Fails if a track has no index.
    pub fn check_indices(&self, text: &SheetText) -> Result<()> {
        self.check_each_has(text, |_| true)
    }

    /// Fails if a track has no index 1.
    pub fn check_starts(&self, text: &SheetText) -> Result<()> {
        self.check_each_has(text, |index| index.number == 1)
    }

    fn check_each_has(&self, text: &SheetText, is_wanted: impl Fn(&Index) -> bool) -> Result<()> {
        let Some(entry) = self.tracks.iter().find(|entry| !entry.indices.iter().any(&is_wanted)) else { return Ok(()) };
        Err(self.blame_track(text, entry.line, &format!("track {} has no INDEX 01", entry.number)))
    }

    /// The error for the track that starts in `line`, or for a garbled line of it if there is one.
    pub fn blame_track(&self, text: &SheetText, line: usize, cause: &str) -> Error {
        let next = self.tracks.iter().map(|entry| entry.line).find(|next| *next > line);
        self.blame(text, line..next.unwrap_or(usize::MAX), line, cause)
    }

    /// The error for `line`, or for a garbled line among `suspects` if there is one.
    fn blame(&self, text: &SheetText, suspects: Range<usize>, line: usize, cause: &str) -> Error {
        match self.garbled.iter().find(|garbled| suspects.contains(&garbled.line)) {
            Some(Garbled { line: garbled, keyword }) => {
                text.error(*garbled, format!("\"{keyword:.40}\" is not a command, and so in line {line} {cause}"))
            }
            None => text.error(line, cause),
        }
    }
}

impl Parser<'_> {
    fn command(&mut self, line: &str) -> Result<(), Fault> {
        let ((keyword, rest), opening) = (first_word(line), self.opening);
        match keyword.to_ascii_uppercase().as_str() {
            "REM" => self.remark(rest),
            "FILE" => self.file(rest)?,
            "TRACK" => self.track(rest)?,
            "INDEX" => self.index(rest)?,
            "PREGAP" => self.entry(keyword)?.pregap = frames(first_word(rest).0)?,
            "POSTGAP" => self.entry(keyword)?.postgap = frames(first_word(rest).0)?,
            "FLAGS" => self.entry(keyword)?.track.flags.extend(rest.split([' ', '\t', ',']).filter_map(layout::flag)),
            "ISRC" => layout::set_isrc(&mut self.entry(keyword)?.track, unquoted(rest), opening),
            "CATALOG" => layout::set_catalog(&mut self.sheet.heading, unquoted(rest), opening),
            "CDTEXTFILE" => self.sheet.text_file = Some(self.reference(unquoted(rest))),
            _ if line.starts_with([';', '#']) || line.starts_with("//") => {}
            _ => match TextField::from_keyword(keyword) {
                Some(field) => self.set_text(field, unquoted(rest)),
                None => self.pass_over(line),
            },
        }
        Ok(())
    }

    fn pass_over(&mut self, content: &str) {
        let name = self.text.file.name();
        let line = self.line;
        let mut words = content.split_whitespace();
        let keyword = words.next().unwrap_or_default();
        self.opening.warn(format!("{name}, line {line}: \"{keyword:.40}\" is not a command, and is passed over"));
        if words.next_back().is_some_and(ends_a_command) {
            self.sheet.garbled.push(Garbled { line, keyword: keyword.to_owned() });
        }
    }

    fn entry(&mut self, keyword: &str) -> Result<&mut Entry, Fault> {
        self.sheet.tracks.last_mut().ok_or_else(|| Fault::Order(format!("{keyword} stands before the first TRACK")))
    }

    fn reference(&self, name: &str) -> Reference {
        Reference { name: name.to_owned(), place: Place::Line(self.line) }
    }

    fn set_text(&mut self, field: TextField, text: &str) {
        let of_track = self.sheet.tracks.last_mut().map(|entry| &mut entry.track.languages);
        set_field(of_track.unwrap_or(&mut self.sheet.heading.languages), Language::ENGLISH, field, text);
    }

    /// A remark may say anything, so one that does not parse is no error.
    fn remark(&mut self, remark: &str) {
        let (keyword, rest) = first_word(remark);
        let value = first_word(rest).0;
        match keyword.to_ascii_uppercase().as_str() {
            "SESSION" => {
                let Ok(number) = value.parse() else { return };
                self.remarks.opens_session |= self.session.replace(number).unwrap_or(1) != number;
            }
            "HIGH-DENSITY" => (self.remarks.opens_session, self.remarks.opens_high_density_area) = (true, true),
            "LEAD-OUT" => self.remarks.lead_out = frames(value).ok(),
            "LEAD-IN" => self.remarks.lead_in = frames(value).ok(),
            "PREGAP" => self.remarks.pregap = frames(value).ok(),
            "COMPOSER" => self.set_text(TextField::Composer, unquoted(rest)),
            "ARRANGER" => self.set_text(TextField::Arranger, unquoted(rest)),
            _ if remarks::is_free_text(remark) => {
                let of_track = self.sheet.tracks.last_mut().map(|entry| &mut entry.track.annex);
                remarks::add(of_track.unwrap_or(&mut self.sheet.heading.annex), remark);
            }
            _ => {}
        }
    }

    fn file(&mut self, rest: &str) -> Result<(), String> {
        if self.sheet.files.len() == MAX_FILES {
            return Err(format!("there are more than the limit of {MAX_FILES} files"));
        }
        let (name, kind) = match rest.strip_prefix('"').and_then(|inside| inside.rsplit_once('"')) {
            Some((name, after)) => (name, first_word(after.trim()).0),
            None => {
                let (name, kind) =
                    rest.rsplit_once(char::is_whitespace).filter(|(_, last)| is_file_type(last)).unwrap_or((rest, ""));
                (unquoted(name.trim()), kind)
            }
        };
        if name.is_empty() {
            return Err("FILE needs a name".to_owned());
        }
        self.sheet.files.push(File { reference: self.reference(name), kind: kind.to_ascii_uppercase() });
        Ok(())
    }

    fn track(&mut self, rest: &str) -> Result<(), String> {
        let (number, rest) = first_word(rest);
        let number = small_number(number, "a track")?;
        let mode = first_word(rest).0.to_ascii_uppercase();
        let (mode_word, assumed) = match mode.strip_prefix("MODE0/") {
            Some(size) => (ModeWord::Mode0, format!("MODE1/{size}")),
            None if mode == UNREAD_MODE => (ModeWord::Unread, "MODE1".to_owned()),
            None => (ModeWord::Stated, mode.clone()),
        };
        if mode_word == ModeWord::Mode0 {
            self.opening.warn(format!("Track {number} is called Mode 0; its mode is taken from its sectors"));
        }
        let shape = SectorStorage::of_cue_mode(&assumed).ok_or_else(|| {
            format!("\"{mode:.40}\" is not a track mode, such as AUDIO, MODE1/2048, MODE1/2352 or MODE2/2352")
        })?;
        self.sheet.tracks.push(Entry {
            line: self.line,
            number,
            file: self.sheet.files.len().checked_sub(1),
            mode_word,
            shape,
            track: Track::new(shape.mode),
            session_type: mode.starts_with("CDI").then_some(SessionType::CdI),
            indices: Vec::new(),
            pregap: 0,
            postgap: 0,
            before: std::mem::take(&mut self.remarks),
        });
        Ok(())
    }

    fn index(&mut self, rest: &str) -> Result<(), Fault> {
        let (number, rest) = first_word(rest);
        let Some(file) = self.sheet.files.len().checked_sub(1) else {
            return Err(Fault::Order("INDEX stands before the first FILE".to_owned()));
        };
        let index = Index {
            line: self.line,
            number: small_number(number, "an index")?,
            file,
            position: frames(first_word(rest).0)?,
        };
        self.drop_overrunning_index(index);
        let before = self.sheet.tracks.iter().rev().take(2).find_map(|entry| entry.indices.last());
        if let Some(before) = before.filter(|before| before.file == file && before.position > index.position) {
            return Err(Fault::Order(format!("this index lies before the one in line {}", before.line)));
        }
        let indices = &mut self.entry("INDEX")?.indices;
        if let Some(before) = indices.last().filter(|before| before.number >= index.number) {
            return Err(Fault::Order(format!("INDEX {:02} cannot follow INDEX {:02}", index.number, before.number)));
        }
        indices.push(index);
        Ok(())
    }

    /// Rippers that misread the subchannel give a track a last index that lies in the next one's pregap.
    fn drop_overrunning_index(&mut self, next: Index) {
        let [.., before, current] = &mut self.sheet.tracks[..] else { return };
        let overruns = |last: &mut Index| last.number > 1 && last.file == next.file && last.position >= next.position;
        if let Some(Index { line, .. }) = before.indices.pop_if(|last| current.indices.is_empty() && overruns(last)) {
            self.opening.warn(format!("The index in line {line} is left out: it lies in the next track"));
        }
    }
}

fn is_file_type(word: &str) -> bool {
    FILE_TYPES.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// Whether a FILE, TRACK or INDEX line could end in this word.
fn ends_a_command(word: &str) -> bool {
    is_file_type(word) || SectorStorage::of_cue_mode(&word.to_ascii_uppercase()).is_some() || frames(word).is_ok()
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find(|c: char| c.is_whitespace() || c == '"').unwrap_or(text.len()));
    (word, rest.trim_start())
}

/// A cue sheet has no escapes, so quotes inside a text are its own.
fn unquoted(text: &str) -> &str {
    let between = |open, close| text.strip_prefix(open)?.strip_suffix(close);
    let unclosed = || text.strip_prefix('"').filter(|rest| !rest.contains('"'));
    between('"', '"').or_else(|| between('“', '”')).or_else(unclosed).unwrap_or(text)
}

fn small_number(word: &str, what: &str) -> Result<u8, String> {
    word.parse()
        .ok()
        .filter(|number| *number <= 99)
        .ok_or_else(|| format!("\"{word:.40}\" is not {what} number up to 99"))
}

/// Reads `MM:SS:FF`, whose minutes may run past what a CD has.
pub(in crate::optical::formats) fn frames(time: &str) -> Result<u32, String> {
    let fields: Option<Vec<u32>> = time.split(':').map(|field| field.parse().ok()).collect();
    match fields.as_deref() {
        Some(&[minute @ ..MAX_MINUTES, second @ ..60, frame @ ..75]) => Ok((minute * 60 + second) * 75 + frame),
        _ => Err(format!("\"{time:.40}\" is not a time on a disc: minutes, seconds below 60 and frames below 75")),
    }
}
