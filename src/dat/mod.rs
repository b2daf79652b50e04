//! DAT files: lists of known good dumps by size and checksum.

mod checksums;
mod clrmamepro;
mod coverage;
mod hashed;
mod identity;
mod index;
mod logiqx;
#[cfg(any(test, fuzzing))]
mod specimens;
#[cfg(test)]
mod tests;
mod writer;

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use checksums::Checksums;
pub(crate) use checksums::{Hasher, MIN_SHARED_BYTES};
use coverage::Holding;
pub(crate) use coverage::{Agreement, Answer, Coverage, MissingGame, stem_of};
pub(crate) use hashed::Hashed;
pub(crate) use identity::{Identity, hash_file};
use index::Index;
use serde::Serialize;
#[cfg(any(test, fuzzing))]
pub(crate) use specimens::specimens;
pub(crate) use writer::write_dat;

use crate::base::paths::extension_of;
use crate::present::text::{counted, printable};
use crate::source::Opening;
use crate::{Error, Place, Progress, Result, Source};

const MAX_BYTES: u64 = 512 << 20;
/// Of the DAT files in a folder or zip file.
const EXTENSIONS: [&str; 2] = ["dat", "xml"];
/// Files that DATs list beside a dump, and that are no part of its tracks. Every sheet format is among them.
pub(crate) const COMPANION_EXTENSIONS: [&str; 15] =
    ["cue", "ins", "inst", "gdi", "ccd", "toc", "mds", "xmd", "b5t", "b6t", "sub", "sbi", "lsd", "m3u", "dvd"];

/// The games of a Logiqx or clrmamepro DAT file.
#[derive(Clone, Debug)]
pub struct Dat {
    games: Vec<Game>,
    index: Index,
    /// The files on disk that it was read from.
    files: Arc<[PathBuf]>,
    /// In the order of their games.
    lists: Vec<List>,
    by_name: OnceLock<HashMap<String, GameId>>,
}

/// One of the DAT files that were read together.
#[derive(Clone, Debug)]
struct List {
    name: String,
    /// The number of games in it and in those before it.
    end: usize,
}

/// A game's position in its [`Dat`]. Names do not serve, since two games can have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct GameId(usize);

#[derive(Clone, Debug, Default)]
pub(crate) struct Game {
    pub name: String,
    pub roms: Vec<Rom>,
}

/// One file of a game, with whichever sums the DAT gives.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rom {
    name: String,
    size: Option<u64>,
    crc32: Option<[u8; 4]>,
    md5: Option<[u8; 16]>,
    sha1: Option<[u8; 20]>,
    pub is_bad_dump: bool,
}

/// What is wrong at a byte of the text.
struct Fault {
    at: usize,
    cause: String,
}

/// Reports how far a parser has come.
struct Meter<'a> {
    progress: &'a Progress,
    reported: usize,
}

impl Meter<'_> {
    /// Fails once the job is cancelled.
    fn reach(&mut self, at: usize) -> Result<(), Fault> {
        let step = at - std::mem::replace(&mut self.reported, at);
        self.progress.advance(step as u64).map_err(|cause| Fault { at, cause: cause.to_string() })
    }
}

/// A part of a dump that a DAT may list as one file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Part {
    /// Which part, such as "Track 2".
    pub name: String,
    /// Its size and sums.
    #[serde(flatten)]
    pub checksums: Checksums,
    /// The file in the DAT that has the same content, after [`Dat::identify`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rom: Option<String>,
}

/// What a DAT says of a dump.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct DatMatch {
    /// The game whose files are exactly the parts of the dump.
    pub game: Option<String>,
    /// Failing that, the game that shares the most parts with it.
    pub closest: Option<String>,
    /// How many files the game or the closest game has, sheets apart.
    pub expected: usize,
    /// The parts that were looked up.
    pub parts: Vec<Part>,
    /// Which game [`game`](Self::game) is.
    #[serde(skip)]
    pub(crate) game_id: Option<GameId>,
    /// Which game [`closest`](Self::closest) is.
    #[serde(skip)]
    closest_id: Option<GameId>,
    /// Every game that has all the parts.
    #[serde(skip)]
    holdings: Vec<Holding>,
    /// What the DAT was read from, which a saved report must not replace.
    #[serde(skip)]
    pub(crate) dat_files: Arc<[PathBuf]>,
}

impl Dat {
    /// Reads a DAT file in either form, or all of those in a folder or zip file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::load(path.as_ref(), &Progress::new())
    }

    /// [`open`](Self::open), with progress and cancel.
    pub(crate) fn load(path: &Path, progress: &Progress) -> Result<Self> {
        Self::load_all(&[path.to_owned()], progress)
    }

    /// [`load`](Self::load), with the games of all `paths` in their order. A file that is named twice counts once.
    pub(crate) fn load_all(paths: &[PathBuf], progress: &Progress) -> Result<Self> {
        let mut games = Vec::new();
        let mut lists = Vec::new();
        let mut on_disk = Vec::new();
        let mut seen = HashSet::new();
        for path in paths {
            let (opening, mut files) = Opening::start(path, progress)?;
            files.retain(|file| file == path || Self::is_named_so(file));
            if files.is_empty() {
                return Err(Error::refused(path, "holds no .dat or .xml file"));
            }
            for file in files.into_iter().filter(|file| seen.insert(file.clone())) {
                games.append(&mut read_games(&opening.open_unrecorded(&file)?, progress)?);
                lists.push(List { name: stem_of(&file), end: games.len() });
                on_disk.push(opening.file_on_disk(&file));
            }
        }
        // The DATs of one zip file follow each other.
        on_disk.dedup();
        Ok(Self { files: on_disk.into(), lists, ..Self::of(games) })
    }

    /// Whether a file has the extension of a DAT.
    pub(crate) fn is_named_so(path: &Path) -> bool {
        EXTENSIONS.contains(&extension_of(path).as_str())
    }

    /// The files on disk that it was read from.
    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The name of each DAT file that was read.
    pub(crate) fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.lists.iter().map(|list| list.name.as_str())
    }

    pub(crate) fn game(&self, id: GameId) -> &Game {
        &self.games[id.0]
    }

    /// The name of the DAT file that has a game.
    pub(crate) fn name_of_list(&self, game: GameId) -> &str {
        let list = self.lists.partition_point(|list| list.end <= game.0);
        self.lists.get(list).map_or("", |list| &list.name)
    }

    #[cfg(any(test, fuzzing))]
    pub(crate) fn read(source: &Source) -> Result<Self> {
        read_games(source, &Progress::new()).map(Self::of)
    }

    fn of(games: Vec<Game>) -> Self {
        Self { index: Index::of(&games), games, files: Arc::default(), lists: Vec::new(), by_name: OnceLock::new() }
    }

    /// Whether any file could be this long, so that hashing so many bytes is worth the time.
    pub(crate) fn lists_size(&self, size: u64) -> bool {
        self.index.lists_size(size)
    }

    /// Finds the game that consists of `parts`, or the one that comes closest.
    pub fn identify(&self, parts: &[Part]) -> DatMatch {
        let mut best = DatMatch { parts: parts.to_vec(), ..DatMatch::default() };
        for id in self.index.candidates(parts) {
            best = best.or_better(self.compare(id, parts));
        }
        DatMatch { dat_files: self.files.clone(), ..best }
    }

    fn compare(&self, id: GameId, parts: &[Part]) -> DatMatch {
        let game = self.game(id);
        let mut used = Vec::new();
        let mut found = DatMatch { expected: game.roms.len(), parts: parts.to_vec(), ..DatMatch::default() };
        for part in &mut found.parts {
            let position =
                (0..game.roms.len()).find(|at| game.roms[*at].matches(&part.checksums) && !used.contains(at));
            part.rom = position.map(|at| game.roms[at].name.clone());
            used.extend(position);
        }
        let has_all_parts = used.len() == parts.len();
        if has_all_parts && used.len() == game.roms.len() {
            found.game = Some(game.name.clone());
            found.game_id = Some(id);
        } else {
            found.closest = Some(game.name.clone());
            found.closest_id = Some(id);
        }
        if has_all_parts {
            found.holdings.push(Holding { game: id, roms: used });
        }
        found
    }
}

fn read_games(source: &Source, progress: &Progress) -> Result<Vec<Game>> {
    let mut scratch = Vec::new();
    let bytes = source.read_all(MAX_BYTES, &mut scratch)?;
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    progress.begin(format!("Reading {}", source.name()), text.len() as u64);
    let parse = if text.trim_start().starts_with('<') { logiqx::parse } else { clrmamepro::parse };
    let parsed = parse(&text, &mut Meter { progress, reported: 0 });
    // Cancelling stops a parser with a fault, which is none of the file's.
    progress.advance(0)?;
    source.check_intact()?;
    let mut games = parsed.map_err(|fault| fault.in_file(source, &text))?;
    if games.is_empty() {
        return Err(source.malformed(Place::File, "lists no games; a DAT file is Logiqx XML or clrmamepro text"));
    }
    for game in &mut games {
        game.roms.retain(|rom| !is_companion(Path::new(&rom.name)));
    }
    Ok(games)
}

pub(crate) fn is_companion(path: &Path) -> bool {
    COMPANION_EXTENSIONS.contains(&extension_of(path).as_str())
}

impl Fault {
    fn in_file(&self, source: &Source, text: &str) -> Error {
        let line = text.bytes().take(self.at).filter(|&byte| byte == b'\n').count() + 1;
        source.malformed(Place::Line(line), printable(&self.cause))
    }
}

impl Game {
    /// `None` unless the DAT gives that of every file.
    pub fn size(&self) -> Option<u64> {
        self.roms.iter().try_fold(0_u64, |sum, rom| sum.checked_add(rom.size?))
    }
}

impl Rom {
    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let bad = || format!("the {key} \"{}\" is not valid", value.chars().take(64).collect::<String>());
        match key {
            _ if matches!(value, "" | "-") => {}
            "name" => value.clone_into(&mut self.name),
            "size" => {
                let size = value.strip_prefix("0x").map_or_else(|| value.parse(), |hex| u64::from_str_radix(hex, 16));
                self.size = Some(size.map_err(|_| bad())?);
            }
            "crc" | "crc32" => self.crc32 = Some(from_hex(value).ok_or_else(bad)?),
            "status" | "flags" => self.is_bad_dump = value == "baddump",
            "md5" => self.md5 = Some(from_hex(value).ok_or_else(bad)?),
            "sha1" => self.sha1 = Some(from_hex(value).ok_or_else(bad)?),
            _ => {}
        }
        Ok(())
    }

    fn has_sum(&self) -> bool {
        self.crc32.is_some() || self.md5.is_some() || self.sha1.is_some()
    }

    /// Every sum that is given must agree, and one must be given.
    fn matches(&self, sums: &Checksums) -> bool {
        self.has_sum()
            && self.size.is_none_or(|size| size == sums.size)
            && self.crc32.is_none_or(|crc32| crc32 == sums.crc32.to_be_bytes())
            && self.md5.is_none_or(|md5| md5 == sums.md5)
            && self.sha1.is_none_or(|sha1| sha1 == sums.sha1)
    }
}

/// Leading zeros may be left out.
fn from_hex<const N: usize>(text: &str) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    for (at, digit) in text.trim_start_matches("0x").chars().rev().enumerate() {
        bytes[N.checked_sub(at / 2 + 1)?] |= (digit.to_digit(16)? as u8) << (at % 2 * 4);
    }
    Some(bytes)
}

impl Part {
    pub(crate) fn new(name: impl Into<String>, checksums: Checksums) -> Self {
        Self { name: name.into(), checksums, rom: None }
    }
}

impl DatMatch {
    pub(crate) fn is_match(&self) -> bool {
        self.game_id.is_some()
    }

    /// `other` if that is a match and this is none, or if it shares more parts with its game. The holdings of both count.
    pub(crate) fn or_better(mut self, mut other: Self) -> Self {
        let mut holdings = std::mem::take(&mut self.holdings);
        holdings.append(&mut other.holdings);
        let merit = |found: &Self| (found.is_match(), found.shared_parts());
        Self { holdings, ..if merit(&other) > merit(&self) { other } else { self } }
    }

    fn shared_parts(&self) -> usize {
        self.parts.iter().filter(|part| part.rom.is_some()).count()
    }
}

impl fmt::Display for DatMatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.game, &self.closest) {
            (Some(game), _) => write!(f, "Matches \"{}\"", printable(game)),
            (None, Some(closest)) => {
                let shared = self.shared_parts();
                let expected = counted(self.expected, "file");
                write!(f, "No match; closest is \"{}\", with {shared} of its {expected}", printable(closest))?;
                let others: Vec<_> = self.parts.iter().filter(|part| part.rom.is_none()).map(|p| &p.name).collect();
                if others.is_empty() {
                    Ok(())
                } else {
                    write!(f, "; not in it: {}", crate::present::text::listed(others, 5))
                }
            }
            (None, None) => f.write_str("No match in the DAT"),
        }
    }
}
