//! Which files belong to which sheet, told without opening the data files.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{SHEETS, cue, locate, readcd, scrambled};
use crate::Result;
use crate::base::paths::{extension_of, name_of};
use crate::source::{Listing, Opening, detect, folded, unwrapped_name};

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
    let gog_images: HashSet<_> =
        files.iter().filter(|path| extension(path) == "gog").map(|path| Stem::of(path)).collect();
    let richness_of = |path: &Path| richness(&sheet_extension(path, &gog_images));
    let mut sheets: Vec<_> = files.iter().filter(|path| richness_of(path).is_some()).collect();
    sheets.sort_by_cached_key(|path| Reverse(richness_of(path)));
    sheets
}

/// GOG calls some cue sheets `.dat`. So are too many other files to look into each.
fn sheet_extension(path: &Path, gog_images: &HashSet<Stem>) -> String {
    let extension = extension(path);
    if extension == "dat" && gog_images.contains(&Stem::of(path)) { cue::EXTENSION.to_owned() } else { extension }
}

fn richness(extension: &str) -> Option<u8> {
    SHEETS.iter().find(|sheet| sheet.format.container.has_extension(extension)).map(|sheet| sheet.richness)
}

fn extension(path: &Path) -> String {
    extension_of(&unwrapped_name(path))
}

fn lower_stem(path: &Path) -> String {
    folded(&name_of(&unwrapped_name(path).with_extension("")))
}

/// What the files of one set have in common.
#[derive(PartialEq, Eq, Hash)]
struct Stem<'a> {
    folder: Option<&'a Path>,
    name: String,
}

impl<'a> Stem<'a> {
    fn of(path: &'a Path) -> Self {
        Self { folder: path.parent(), name: lower_stem(path) }
    }

    /// That of the sheet, if `path` is named as redumper names the sound in a lead-in or lead-out, which no sheet lists.
    fn of_lead(path: &'a Path) -> Option<Self> {
        let stem = lower_stem(path);
        let (name, track) = stem.strip_suffix(')')?.rsplit_once(" (track ")?;
        let without_session = track.split('.').next()?;
        let is_lead = extension(path) == "bin" && ["0", "00", "a", "aa"].contains(&without_session);
        is_lead.then(|| Self { folder: path.parent(), name: name.to_owned() })
    }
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
    let is_data =
        locate::is_data(&name_of(&unwrapped_name(path)).to_lowercase()) || readcd::is_named_by_toc(path, opening);
    let listing = is_data.then(|| opening.neighbours(path).ok()).flatten().unwrap_or_default();
    let listed = is_data.then(|| opening.find(path)).flatten().unwrap_or_else(|| path.to_owned());
    let alike = SheetsByStem::of(&listing).named_like(path);
    let data_file = listed.clone();
    let first = alike.clone().into_iter().filter(move |sheet| may_name(sheet, &data_file, opening));
    let others = std::iter::once_with(move || all_naming(&listed, &listing, opening)).flatten();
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
        let stems: HashSet<_> = sets.sheets.iter().map(|sheet| Stem::of(sheet)).collect();
        let leads = files.iter().filter(|path| Stem::of_lead(path).is_some_and(|stem| stems.contains(&stem)));
        sets.members.extend(leads.cloned());
        Ok(sets)
    }
}

/// The scrambled dumps that a sheet and its data files were made from.
fn raw_dumps_beside(sheet: &Path, opening: &Opening) -> Vec<PathBuf> {
    let extensions = [&scrambled::SCRAM, &scrambled::SCM].into_iter().flat_map(|format| format.container.extensions);
    extensions.map(|extension| sheet.with_extension(extension)).filter(|dump| opening.has(dump)).collect()
}
