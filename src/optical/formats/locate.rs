//! Finding the files that a sheet names, after they were moved, renamed or re-encoded.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use encoding_rs::Encoding;

use super::{bare, sheets};
use crate::base::paths::name_of;
use crate::present::text;
use crate::source::{Listing, Opening, SheetText, audio, composed, folded, unwrapped_name};
use crate::{Error, Place, Result};

/// What sheets call their data files, besides the extensions of an ISO. None of these makes a file an image.
const DATA_FILE_EXTENSIONS: [&str; 8] = ["raw", "i00", "cdr", "dat", "xmf", "b5i", "b6i", "b00"];

/// A file as a sheet names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Reference {
    pub name: String,
    pub place: Place,
}

impl Reference {
    /// A name in a binary descriptor, or one that a format implies. A leading `*` stands for the stem of `sheet`.
    pub fn beside(sheet: &Path, name: &str) -> Self {
        let stem = sheet.file_stem().unwrap_or_default().to_string_lossy();
        Self {
            name: name.strip_prefix('*').map_or_else(|| name.to_owned(), |rest| format!("{stem}{rest}")),
            place: Place::File,
        }
    }

    /// The name without its folders, which are those of the machine that wrote the sheet.
    fn file_name(&self) -> &str {
        self.name.rsplit(['/', '\\']).next().unwrap_or_default()
    }
}

/// Looks for the files of one sheet.
pub(super) struct Locator<'a> {
    sheet: &'a Path,
    opening: &'a Opening,
    /// Spells the names that are not Unicode.
    text: Option<&'a SheetText>,
}

/// A file beside the sheet.
#[derive(Clone)]
struct Neighbour {
    path: PathBuf,
    /// Its [`spelling`](Locator::spelling).
    name: String,
}

/// The files of a folder whose names are not Unicode, as each code page spells them and sorted by that spelling.
#[derive(Default)]
struct LegacyNames(Mutex<HashMap<Option<&'static Encoding>, Arc<[Neighbour]>>>);

impl<'a> Locator<'a> {
    pub fn new(sheet: &'a Path, opening: &'a Opening) -> Self {
        Self { sheet, opening, text: None }
    }

    pub fn of_text(sheet: &'a SheetText, opening: &'a Opening) -> Self {
        Self { text: Some(sheet), ..Self::new(sheet.file.path(), opening) }
    }

    /// A file's name [`folded`], and without a wrapper's ending.
    fn spelling(&self, path: &Path) -> String {
        let path = unwrapped_name(path);
        let name = path.file_name().unwrap_or_default();
        folded(&self.text.map_or_else(|| name.to_string_lossy().into_owned(), |text| text.spelling(name)))
    }

    fn listing(&self) -> Arc<Listing> {
        self.opening.neighbours(self.sheet).unwrap_or_default()
    }

    fn neighbour(&self, path: &Path) -> Neighbour {
        Neighbour { path: path.to_owned(), name: self.spelling(path) }
    }

    /// The files beside the sheet whose [`spelling`](Self::spelling) starts with `prefix`.
    fn neighbours(&self, prefix: &str) -> Vec<Neighbour> {
        let listing = self.listing();
        let in_unicode = listing.starting_with(prefix).filter(|path| has_unicode_name(path));
        let mut found: Vec<_> = in_unicode.map(|path| self.neighbour(path)).collect();
        let legacy = self.legacy_names(&listing);
        let from_prefix = &legacy[legacy.partition_point(|file| file.name.as_str() < prefix)..];
        found.extend(from_prefix.iter().take_while(|file| file.name.starts_with(prefix)).cloned());
        found.sort_by(|first, second| first.path.cmp(&second.path));
        found
    }

    fn legacy_names(&self, listing: &Listing) -> Arc<[Neighbour]> {
        let index = listing.index(LegacyNames::default);
        let mut by_code_page = index.0.lock().unwrap_or_else(PoisonError::into_inner);
        let code_page = self.text.map(|text| text.encoding);
        by_code_page.entry(code_page).or_insert_with(|| self.spell_legacy_names(listing)).clone()
    }

    fn spell_legacy_names(&self, listing: &Listing) -> Arc<[Neighbour]> {
        let legacy = listing.paths().iter().filter(|path| !has_unicode_name(path));
        let mut spelled: Vec<_> = legacy.map(|path| self.neighbour(path)).collect();
        for other in listing.other_names() {
            spelled.push(Neighbour { path: other.path.clone(), name: self.spelling(&other.name) });
        }
        spelled.sort_by(|first, second| first.name.cmp(&second.name));
        spelled.into()
    }

    /// Those of the data files that can be found.
    pub fn present(&self, references: &[Reference]) -> Vec<PathBuf> {
        self.data_files(references)
            .unwrap_or_else(|_| references.iter().filter_map(|reference| self.named(reference)).collect())
    }

    /// The path of each data file. No file stands in for two names.
    pub fn data_files(&self, references: &[Reference]) -> Result<Vec<PathBuf>> {
        let mut found: Vec<_> = references.iter().map(|reference| self.named(reference)).collect();
        let is_alone = references.iter().all(|reference| reference.name == references[0].name);
        for (at, reference) in references.iter().enumerate() {
            if found[at].is_none() {
                let earlier = references[..at].iter().position(|earlier| earlier.name == reference.name);
                found[at] = match earlier {
                    Some(earlier) => found[earlier].clone(),
                    None if is_alone => Some(self.stand_in(reference, self.candidates_for_only_file(reference))?),
                    None => Some(self.stand_in(reference, self.candidates(reference, &found))?),
                };
            }
        }
        Ok(found.into_iter().flatten().collect())
    }

    /// The file of that very name: beside the sheet, or where the sheet says.
    pub fn named(&self, reference: &Reference) -> Option<PathBuf> {
        let folder = self.sheet.parent().unwrap_or(Path::new(""));
        let written = PathBuf::from(reference.name.replace('\\', "/"));
        let is_below = written.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        let below: PathBuf = written.components().filter(|part| *part != Component::CurDir).collect();
        let wanted = folded(reference.file_name());
        let found = (is_below.then(|| self.opening.find_below(folder, &below)).flatten())
            .or_else(|| self.opening.find(&folder.join(reference.file_name())))
            .or_else(|| self.neighbours(&wanted).into_iter().find(|file| file.name == wanted).map(|file| file.path));
        if let Some(path) = &found {
            let as_written = composed(&folder.join(&written).to_string_lossy());
            let is_as_written = |path: &Path| composed(&path.to_string_lossy()) == as_written;
            if !is_as_written(path) && !is_as_written(&unwrapped_name(path)) {
                self.warn(reference, path);
            }
            return found;
        }
        // A stranger's sheet must not pull a private file into an export, or make Windows call a server.
        let may_leave = is_data(&wanted) && !reference.name.replace('\\', "/").starts_with("//");
        let outside = may_leave.then(|| self.opening.find(&folder.join(&written))).flatten()?;
        self.opening.warn(format!("{}\"{}\" lies outside the sheet's folder", reference.place, reference.name));
        Some(outside)
    }

    /// Files that are not `taken` and could be `reference` re-encoded, or renamed together with the sheet.
    fn candidates(&self, reference: &Reference, taken: &[Option<PathBuf>]) -> Vec<PathBuf> {
        let wanted = folded(reference.file_name());
        let wanted_stem = stem(&wanted);
        let is_free = |path: &PathBuf| !taken.iter().flatten().any(|taken| taken == path);
        let mut found = self.data_where(&wanted, wanted_stem, |name| stem(name) == wanted_stem);
        found.retain(is_free);
        if found.is_empty() {
            let sheet_name = self.spelling(self.sheet);
            let sheet_stem = stem(&sheet_name);
            found = self.data_where(&wanted, sheet_stem, |name| is_renamed(stem(name), sheet_stem, wanted_stem));
            found.retain(is_free);
        }
        found
    }

    /// A sheet with one file also takes the file of its own name, or the only one of a folder without other sheets.
    fn candidates_for_only_file(&self, reference: &Reference) -> Vec<PathBuf> {
        let wanted = folded(reference.file_name());
        let mut found = self.candidates(reference, &[]);
        if found.is_empty() {
            let sheet_name = self.spelling(self.sheet);
            let sheet_stem = stem(&sheet_name);
            found = self.data_where(&wanted, sheet_stem, |name| stem(name) == sheet_stem || name == sheet_stem);
        }
        if found.is_empty() && !sheets::has_other_sheet(&self.listing(), self.sheet) {
            found = self.data_where(&wanted, "", |name| is_audio(name) == is_audio(&wanted));
        }
        found
    }

    /// The data files that start with `prefix` and `fit`, narrowed to those most like `wanted`: by extension, or else
    /// by kind.
    fn data_where(&self, wanted: &str, prefix: &str, fit: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        let likeness = |name: &str| (extension(name) == extension(wanted), is_audio(name) == is_audio(wanted));
        let mut fitting = self.neighbours(prefix);
        fitting.retain(|file| is_data(&file.name) && fit(&file.name));
        let best = fitting.iter().map(|file| likeness(&file.name)).max();
        fitting.retain(|file| Some(likeness(&file.name)) == best);
        // One file may fit under several spellings.
        fitting.dedup_by(|later, earlier| later.path == earlier.path);
        fitting.into_iter().map(|file| file.path).collect()
    }

    fn stand_in(&self, reference: &Reference, candidates: Vec<PathBuf>) -> Result<PathBuf> {
        if let [path] = &candidates[..] {
            self.warn(reference, path);
            return Ok(path.to_owned());
        }
        let mut cause = format!("the file \"{}\" is missing", reference.name);
        if !candidates.is_empty() {
            let names = text::listed(candidates.iter().map(|path| name_of(path)), 4);
            cause += &format!(", and any of these could be it: {names}; give the right one that name");
        }
        Err(Error::malformed(self.sheet, reference.place, text::printable(&cause)))
    }

    fn warn(&self, reference: &Reference, found: &Path) {
        let sheet = name_of(self.sheet);
        let found = name_of(found);
        self.opening.warn(format!("{sheet} names \"{}\", which is not there; \"{found}\" is used", reference.name));
    }
}

/// Whether a file has the sheet's stem and then the numbered ending of the wanted file, such as ` (track 2)`.
fn is_renamed(file_stem: &str, sheet_stem: &str, wanted_stem: &str) -> bool {
    let ending = file_stem.strip_prefix(sheet_stem).unwrap_or_default();
    ending.contains(|c: char| c.is_ascii_digit()) && wanted_stem.ends_with(ending)
}

fn has_unicode_name(path: &Path) -> bool {
    path.file_name().is_none_or(|name| name.to_str().is_some())
}

fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

fn extension(name: &str) -> &str {
    name.rsplit_once('.').map_or("", |(_, extension)| extension)
}

fn is_audio(name: &str) -> bool {
    audio::EXTENSIONS.contains(&extension(name))
}

pub(super) fn is_data(name: &str) -> bool {
    let extension = extension(name);
    is_audio(name) || bare::ISO.container.has_extension(extension) || DATA_FILE_EXTENSIONS.contains(&extension)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn locate(present: &[&str], wanted: &[&str]) -> Result<Vec<String>, String> {
        let folder = tempfile::tempdir().unwrap();
        for name in present.iter() {
            fs::write(folder.path().join(name), "").unwrap();
        }
        let references: Vec<_> =
            wanted.iter().map(|name| Reference { name: (*name).into(), place: Place::Line(3) }).collect();
        let sheet = folder.path().join("New.cue");
        let opening = Opening::on_disk();
        let found = Locator::new(&sheet, &opening).data_files(&references).map_err(|error| error.to_string())?;
        assert!(!opening.provenance("").warnings.is_empty(), "a guess went unmentioned");
        Ok(found.iter().map(|path| name_of(path).into_owned()).collect())
    }

    #[test]
    fn the_one_obvious_candidate_is_taken() {
        assert_eq!(locate(&["a.bin", "b.bin"], &["C:\\Dumps\\A.BIN"]).unwrap(), ["a.bin"]);
        assert_eq!(locate(&["a.flac", "a.log", "a.iso"], &["a.wav"]).unwrap(), ["a.flac"]);
        assert_eq!(locate(&["New.bin.ecm", "other.bin"], &["old.bin"]).unwrap(), ["New.bin.ecm"]);
        assert_eq!(locate(&["only.img", "cover.png"], &["old.bin"]).unwrap(), ["only.img"]);
        let renamed = ["New (Track 1).bin", "New (Track 11).bin"];
        assert_eq!(locate(&renamed, &["Old (Track 1).bin", "Old (Track 11).bin"]).unwrap(), renamed);
    }

    #[test]
    fn doubt_is_refused_with_the_line() {
        let error = locate(&["a.flac", "a.ogg"], &["a.wav"]).unwrap_err();
        assert!(error.contains("line 3") && error.contains("a.flac, a.ogg"), "{error}");
        assert!(locate(&["other.cue", "other.bin"], &["old.bin"]).unwrap_err().contains("\"old.bin\" is missing"));
        assert!(locate(&["New.bin"], &["New.bin", "New.wav"]).unwrap_err().contains("New.wav"));
    }

    #[test]
    fn only_image_data_is_read_from_outside_the_folder() {
        let elsewhere = tempfile::tempdir().unwrap();
        let [data, private] = ["a.bin", "notes.txt"].map(|name| elsewhere.path().join(name));
        [&data, &private].iter().for_each(|path| fs::write(path, "").unwrap());
        assert_eq!(locate(&[], &[data.to_str().unwrap()]).unwrap(), ["a.bin"]);
        assert!(locate(&[], &[private.to_str().unwrap()]).is_err());
    }
}
