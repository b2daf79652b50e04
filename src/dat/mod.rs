//! DAT files: lists of known good dumps by size and checksum.

mod checksums;
mod clrmamepro;
mod identity;
mod logiqx;
#[cfg(any(test, fuzzing))]
mod specimens;

use std::fmt;
use std::path::Path;

pub use checksums::Checksums;
pub(crate) use checksums::Summer;
pub(crate) use identity::Identity;
use serde::Serialize;
#[cfg(any(test, fuzzing))]
pub(crate) use specimens::specimens;

use crate::base::paths::extension_of;
use crate::present::text::{counted, printable};
use crate::source::Opening;
use crate::{Error, Place, Progress, Result, Source};

const MAX_BYTES: u64 = 512 << 20;
/// Files that describe a dump and are no part of its tracks.
const SHEET_EXTENSIONS: [&str; 10] = ["cue", "gdi", "ccd", "toc", "mds", "sub", "sbi", "lsd", "m3u", "dvd"];

/// The games of a Logiqx or clrmamepro DAT file.
#[derive(Clone, Debug)]
pub struct Dat {
    games: Vec<Game>,
}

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
}

impl Dat {
    /// Reads a DAT file in either form, or all of those in a folder or zip file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (opening, mut files) = Opening::start(path, &Progress::new())?;
        files.retain(|file| file == path || matches!(extension_of(file).as_str(), "dat" | "xml"));
        if files.is_empty() {
            return Err(Error::refused(path, "holds no .dat or .xml file"));
        }
        let mut games = Vec::new();
        for file in files {
            games.append(&mut Self::read(&opening.open(&file)?)?.games);
        }
        Ok(Self { games })
    }

    pub(crate) fn read(source: &Source) -> Result<Self> {
        let mut scratch = Vec::new();
        let bytes = source.read_all(MAX_BYTES, &mut scratch)?;
        let (text, ..) = encoding_rs::UTF_8.decode(bytes);
        let parsed = if text.trim_start().starts_with('<') { logiqx::parse(&text) } else { clrmamepro::parse(&text) };
        source.check_intact()?;
        let mut games = parsed.map_err(|Fault { at, cause }| {
            let line = text.bytes().take(at).filter(|&byte| byte == b'\n').count() + 1;
            source.malformed(Place::Line(line), printable(&cause))
        })?;
        if games.is_empty() {
            let cause = "lists no games; a DAT file is Logiqx XML or clrmamepro text";
            return Err(source.malformed(Place::File, cause));
        }
        for game in &mut games {
            game.roms.retain(|rom| !SHEET_EXTENSIONS.contains(&extension_of(Path::new(&rom.name)).as_str()));
        }
        Ok(Self { games })
    }

    /// Whether any file could be this long, so that summing up so many bytes is worth the time.
    pub(crate) fn lists_size(&self, size: u64) -> bool {
        self.games.iter().flat_map(|game| &game.roms).any(|rom| rom.size.is_none_or(|listed| listed == size))
    }

    /// Finds the game that consists of `parts`, or the one that comes closest.
    pub fn identify(&self, parts: &[Part]) -> DatMatch {
        let mut best = DatMatch { parts: parts.to_vec(), ..DatMatch::default() };
        for game in self.games.iter().filter(|game| game.shares_any(parts)) {
            let found = game.compared_with(parts);
            if found.rank() > best.rank() {
                best = found;
            }
        }
        best
    }
}

impl Game {
    fn shares_any(&self, parts: &[Part]) -> bool {
        self.roms.iter().any(|rom| parts.iter().any(|part| rom.matches(&part.checksums)))
    }

    fn compared_with(&self, parts: &[Part]) -> DatMatch {
        let (mut unused, mut parts) = (self.roms.iter().collect::<Vec<_>>(), parts.to_vec());
        for part in &mut parts {
            let found = unused.iter().position(|rom| rom.matches(&part.checksums));
            part.rom = found.map(|at| unused.remove(at).name.clone());
        }
        let name = Some(self.name.clone());
        let is_whole = unused.is_empty() && parts.iter().all(|part| part.rom.is_some());
        let (game, closest) = if is_whole { (name, None) } else { (None, name) };
        DatMatch { game, closest, expected: self.roms.len(), parts }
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
    /// Higher is better.
    pub(crate) fn rank(&self) -> (bool, usize) {
        (self.game.is_some(), self.parts.iter().filter(|part| part.rom.is_some()).count())
    }
}

impl fmt::Display for DatMatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.game, &self.closest) {
            (Some(game), _) => write!(f, "Matches \"{}\"", printable(game)),
            (None, Some(closest)) => {
                let (shared, expected) = (self.rank().1, counted(self.expected, "file"));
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
            let mut summer = Summer::default();
            summer.add(content.as_bytes());
            Part::new(*content, summer.finish())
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
    fn an_equal_crc_does_not_outvote_a_stronger_sum() {
        let dat = dat(&XML.replace("a9993e", "b9993e")).unwrap();
        assert_eq!(dat.identify(&parts(&["abc", "a"])).game, None);
    }

    #[test]
    fn spoilt_and_deeply_nested_dats_are_read_or_refused_in_printable_words() {
        let (mut random, parts) = (fastrand::Rng::with_seed(1), parts(&["abc", "a"]));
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
