//! Which files belong to which sheet, told without opening the data files.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{SHEETS, locate, scrambled};
use crate::Result;
use crate::base::paths::{extension_of, name_of};
use crate::source::{Listing, Opening, detect, unwrapped_name};

/// How many sheets of other names are asked whether a data file is theirs.
const MAX_SEARCHED_SHEETS: usize = 500;

/// Those of a sheet's data files that are there. `None` is for a file that only shares a sheet's extension.
fn data_files(sheet: &Path, opening: &Opening) -> Result<Option<Vec<PathBuf>>> {
    let trial = opening.for_trial();
    let file = trial.open_unrecorded(sheet)?;
    match detect(SHEETS.iter(), &file, &trial)? {
        Some(found) if !found.claim.is_guess() => (found.row.data_files)(&file, &trial).map(Some),
        _ => Ok(None),
    }
}

/// The files that are named as sheets, the richest format first.
fn by_richness(files: &[PathBuf]) -> Vec<&PathBuf> {
    let mut sheets: Vec<_> = files.iter().filter(|path| richness(path).is_some()).collect();
    sheets.sort_by_cached_key(|path| Reverse(richness(path)));
    sheets
}

fn richness(path: &Path) -> Option<u8> {
    let extension = extension_of(&unwrapped_name(path));
    SHEETS.iter().find(|sheet| sheet.format.container.has_extension(&extension)).map(|sheet| sheet.richness)
}

fn lower_stem(path: &Path) -> String {
    name_of(&unwrapped_name(path).with_extension("")).to_lowercase()
}

/// The sheets of one folder by their stems in lower case, the richest first.
struct SheetsByStem(HashMap<String, Vec<PathBuf>>);

impl SheetsByStem {
    fn of(listing: &Listing) -> Arc<Self> {
        listing.index(|| Self::among(listing.paths()))
    }

    fn among(files: &[PathBuf]) -> Self {
        let mut by_stem = HashMap::<_, Vec<_>>::new();
        for sheet in by_richness(files) {
            by_stem.entry(lower_stem(sheet)).or_default().push(sheet.clone());
        }
        Self(by_stem)
    }

    /// Those named like `path`, or like the start of its name as the sheet of a track's file is. Its own come first.
    fn named_like(&self, path: &Path) -> Vec<PathBuf> {
        let stem = lower_stem(path);
        let starts = (1..=stem.len()).rev().filter_map(|len| stem.get(..len));
        starts.filter_map(|start| self.0.get(start)).flatten().cloned().collect()
    }
}

/// The sheets of one folder by the data files that they name.
struct SheetsByDataFile(HashMap<PathBuf, Vec<PathBuf>>);

impl SheetsByDataFile {
    fn among(files: &[PathBuf], opening: &Opening) -> Self {
        let mut by_file = HashMap::<_, Vec<_>>::new();
        for sheet in by_richness(files).into_iter().take(MAX_SEARCHED_SHEETS) {
            let files: HashSet<_> = data_files(sheet, opening).ok().flatten().into_iter().flatten().collect();
            for file in files {
                by_file.entry(file).or_default().push(sheet.clone());
            }
        }
        Self(by_file)
    }
}

/// Whether the folder has a sheet with another stem than `sheet`.
pub(super) fn has_other_sheet(listing: &Listing, sheet: &Path) -> bool {
    let own = lower_stem(sheet);
    SheetsByStem::of(listing).0.keys().any(|stem| *stem != own)
}

/// The sheets that name `path`, and those of its own stem that cannot be read. Sheets of unlike names are read only
/// when the others have been gone through.
pub(super) fn naming(path: &Path, opening: &Opening) -> impl Iterator<Item = PathBuf> {
    let is_data = locate::is_data(&name_of(&unwrapped_name(path)).to_lowercase());
    let listing = is_data.then(|| opening.neighbours(path).ok()).flatten().unwrap_or_default();
    let alike = SheetsByStem::of(&listing).named_like(path);
    let first = alike.clone().into_iter().filter(move |sheet| may_name(sheet, path, opening));
    let others = std::iter::once_with(move || all_naming(path, &listing, opening)).flatten();
    first.chain(others.filter(move |sheet| !alike.contains(sheet)))
}

fn may_name(sheet: &Path, path: &Path, opening: &Opening) -> bool {
    match data_files(sheet, opening) {
        Ok(files) => files.is_some_and(|files| files.iter().any(|file| file == path)),
        Err(_) => lower_stem(sheet) == lower_stem(path),
    }
}

fn all_naming(path: &Path, listing: &Listing, opening: &Opening) -> Vec<PathBuf> {
    let index = listing.index(|| SheetsByDataFile::among(listing.paths(), opening));
    index.0.get(path).cloned().unwrap_or_default()
}

/// The images that some files' sheets describe.
#[derive(Default)]
pub(crate) struct SheetSets {
    /// One for each image.
    pub sheets: Vec<PathBuf>,
    /// Every file that those images account for.
    pub members: HashSet<PathBuf>,
}

impl SheetSets {
    /// Fails only when it is cancelled.
    pub fn among(files: &[PathBuf], opening: &Opening) -> Result<Self> {
        let mut sets = Self::default();
        for sheet in by_richness(files) {
            opening.progress().advance(0)?;
            // A sheet that cannot be read stays an image, so that its error is told.
            let Some(parts) = data_files(sheet, opening).unwrap_or(Some(Vec::new())) else { continue };
            let dumps = raw_dumps_beside(sheet, opening);
            let is_new =
                if parts.is_empty() { dumps.is_empty() } else { parts.iter().all(|part| !sets.members.contains(part)) };
            if is_new {
                sets.sheets.push(sheet.clone());
                sets.members.extend(dumps);
            }
            sets.members.insert(sheet.clone());
            sets.members.extend(parts);
        }
        Ok(sets)
    }
}

/// The scrambled dumps that a sheet and its data files were made from.
fn raw_dumps_beside(sheet: &Path, opening: &Opening) -> Vec<PathBuf> {
    let extensions = [&scrambled::SCRAM, &scrambled::SCM].into_iter().flat_map(|format| format.container.extensions);
    extensions.map(|extension| sheet.with_extension(extension)).filter(|dump| opening.has(dump)).collect()
}
