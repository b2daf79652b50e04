//! DAT files: lists of known good dumps by size and checksum.

mod checksums;
mod clrmamepro;
mod identity;
mod index;
mod logiqx;
#[cfg(any(test, fuzzing))]
mod specimens;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use checksums::Checksums;
pub(crate) use checksums::Hasher;
pub(crate) use identity::{Identity, hash_file};
use index::Index;
use serde::Serialize;
#[cfg(any(test, fuzzing))]
pub(crate) use specimens::specimens;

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
}

/// A game's position in its [`Dat`]. Names do not serve, since two games can have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct GameId(usize);

#[derive(Clone, Debug, Default)]
struct Game {
    name: String,
    roms: Vec<Rom>,
}

/// One file of a game, with whichever sums the DAT gives.
#[derive(Clone, Debug, Default)]
struct Rom {
    name: String,
    size: Option<u64>,
    crc32: Option<[u8; 4]>,
    md5: Option<[u8; 16]>,
    sha1: Option<[u8; 20]>,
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
        let (opening, mut files) = Opening::start(path, progress)?;
        files.retain(|file| file == path || EXTENSIONS.contains(&extension_of(file).as_str()));
        if files.is_empty() {
            return Err(Error::refused(path, "holds no .dat or .xml file"));
        }
        let mut games = Vec::new();
        for file in &files {
            games.append(&mut read_games(&opening.open_unrecorded(file)?, progress)?);
        }
        let files = files.iter().map(|file| opening.file_on_disk(file)).collect();
        Ok(Self { files, ..Self::of(games) })
    }

    #[cfg(any(test, fuzzing))]
    pub(crate) fn read(source: &Source) -> Result<Self> {
        read_games(source, &Progress::new()).map(Self::of)
    }

    fn of(games: Vec<Game>) -> Self {
        Self { index: Index::of(&games), games, files: Arc::default() }
    }

    /// Whether any file could be this long, so that hashing so many bytes is worth the time.
    pub(crate) fn lists_size(&self, size: u64) -> bool {
        self.index.lists_size(size)
    }

    /// Finds the game that consists of `parts`, or the one that comes closest.
    pub fn identify(&self, parts: &[Part]) -> DatMatch {
        let mut best = DatMatch { parts: parts.to_vec(), ..DatMatch::default() };
        for id in self.index.candidates(parts) {
            let found = self.compare(id, parts);
            if found.is_better_than(&best) {
                best = found;
            }
        }
        DatMatch { dat_files: self.files.clone(), ..best }
    }

    fn compare(&self, id: GameId, parts: &[Part]) -> DatMatch {
        let game = &self.games[id.0];
        let mut unused: Vec<_> = game.roms.iter().collect();
        let mut found = DatMatch { expected: game.roms.len(), parts: parts.to_vec(), ..DatMatch::default() };
        for part in &mut found.parts {
            let position = unused.iter().position(|rom| rom.matches(&part.checksums));
            part.rom = position.map(|at| unused.remove(at).name.clone());
        }
        if unused.is_empty() && found.shared_parts() == parts.len() {
            found.game = Some(game.name.clone());
            found.game_id = Some(id);
        } else {
            found.closest = Some(game.name.clone());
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
        game.roms.retain(|rom| !COMPANION_EXTENSIONS.contains(&extension_of(Path::new(&rom.name)).as_str()));
    }
    Ok(games)
}

impl Fault {
    fn in_file(&self, source: &Source, text: &str) -> Error {
        let line = text.bytes().take(self.at).filter(|&byte| byte == b'\n').count() + 1;
        source.malformed(Place::Line(line), printable(&self.cause))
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
            "md5" => self.md5 = Some(from_hex(value).ok_or_else(bad)?),
            "sha1" => self.sha1 = Some(from_hex(value).ok_or_else(bad)?),
            _ => {}
        }
        Ok(())
    }

    /// Every sum that is given must agree, and one must be given.
    fn matches(&self, sums: &Checksums) -> bool {
        (self.crc32.is_some() || self.md5.is_some() || self.sha1.is_some())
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

    pub(crate) fn is_better_than(&self, other: &Self) -> bool {
        (self.is_match(), self.shared_parts()) > (other.is_match(), other.shared_parts())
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

#[cfg(test)]
mod tests {
    use super::specimens::{TEXT, XML};
    use super::*;

    fn dat(text: &str) -> Result<Dat> {
        Dat::read(&Source::from_bytes("test.dat", text.into()))
    }

    fn parts(contents: &[&str]) -> Vec<Part> {
        let part = |content: &&str| {
            let mut hasher = Hasher::default();
            hasher.add(content.as_bytes());
            Part::new(*content, hasher.finish())
        };
        contents.iter().map(part).collect()
    }

    #[test]
    fn a_game_matches_only_when_every_track_does() {
        for dat in [XML, TEXT].map(|text| dat(text).unwrap()) {
            assert_eq!(dat.identify(&parts(&["abc", "a"])).to_string(), "Matches \"Salt & Pepper\"");
            assert_eq!(
                dat.identify(&parts(&["abc", "b"])).to_string(),
                "No match; closest is \"Salt & Pepper\", with 1 of its 2 files; not in it: b"
            );
            for other in [&["abc"][..], &["abc", "a", "a"], &["abd"]] {
                assert_eq!(dat.identify(&parts(other)).game, None);
            }
        }
    }

    #[test]
    fn a_look_up_visits_only_the_games_that_share_a_file_and_knows_which_one_matches() {
        let game = |number: u32| {
            let content = number.to_string();
            let crc = crc32fast::hash(content.as_bytes());
            format!("game ( name Same rom ( name a.bin size {} crc {crc:x} ) )\n", content.len())
        };
        let dat = dat(&(0..1000).map(game).collect::<String>()).unwrap();
        assert_eq!(dat.index.candidates(&parts(&["700", "7", "x"])), [GameId(7), GameId(700)]);
        assert_eq!(dat.identify(&parts(&["700"])).game_id, Some(GameId(700)));
        assert_eq!(dat.identify(&parts(&["700", "7"])).game_id, None);
        assert!(dat.lists_size(3) && !dat.lists_size(4));
    }

    #[test]
    fn a_file_is_found_by_any_one_sum_with_no_size() {
        for sum in
            ["crc 352441c2", "md5 900150983cd24fb0d6963f7d28e17f72", "sha1 a9993e364706816aba3e25717850c26c9cd0d89d"]
        {
            let dat = dat(&format!("game ( name Game rom ( name a.bin {sum} ) )")).unwrap();
            assert!(dat.identify(&parts(&["abc"])).is_match() && dat.lists_size(5), "{sum}");
        }
    }

    #[test]
    fn reading_shows_progress_and_can_be_cancelled() {
        for text in [XML, TEXT] {
            let source = Source::from_bytes("test.dat", text.into());
            let progress = Progress::new();
            read_games(&source, &progress).unwrap();
            assert_eq!(progress.fraction(), Some(1.0));
            progress.cancel();
            assert!(matches!(read_games(&source, &progress), Err(Error::Cancelled)));
            assert_eq!(progress.fraction(), Some(0.0));
        }
    }

    #[test]
    fn an_equal_crc_does_not_outvote_a_stronger_sum() {
        let dat = dat(&XML.replace("a9993e", "b9993e")).unwrap();
        assert_eq!(dat.identify(&parts(&["abc", "a"])).game, None);
    }

    #[test]
    fn spoilt_and_deeply_nested_dats_are_read_or_refused_in_printable_words() {
        let mut random = fastrand::Rng::with_seed(1);
        let parts = parts(&["abc", "a"]);
        for text in [XML, TEXT].into_iter().cycle().take(4000) {
            let mut bytes = text.as_bytes().to_vec();
            for _ in 0..random.usize(1..4) {
                bytes[random.usize(..text.len())] = *random.choice(b"()<>/\"& \n\x1B\xFF0x").unwrap();
            }
            let said = Dat::read(&Source::from_bytes("test.dat", bytes))
                .map_or_else(|error| error.to_string(), |dat| dat.identify(&parts).to_string());
            assert!(!said.contains(char::is_control), "{said}");
        }
        assert!(dat(&"<a>".repeat(100_000)).is_err() && dat(&"a ( ".repeat(100_000)).is_err());
    }

    #[test]
    fn a_broken_dat_is_refused_with_its_line() {
        let message = |text: &str| dat(text).unwrap_err().to_string();
        assert_eq!(message(&TEXT.replace("e8b7", "xx")), "test.dat: line 4: the crc \"xxbe43\" is not valid");
        assert!(message(&XML[..XML.len() - 11]).contains("line 5: ends inside"));
        assert!(message(&TEXT[..TEXT.len() - 2]).contains("cut off"));
        assert!(message("hello").contains("lists no games"));
    }
}
