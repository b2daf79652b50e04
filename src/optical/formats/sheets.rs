//! Which files belong to which sheet, told without opening the data files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::locate::{self, SHEET_EXTENSIONS};
use super::{ccd, cue, gdi, mds, toc};
use crate::Result;
use crate::base::paths::{extension_of, name_of};
use crate::source::{Opening, SheetText, unwrapped_name};

/// How many sheets of other names are asked whether a data file is theirs.
const MAX_SEARCHED_SHEETS: usize = 500;
const RAW_DUMP_EXTENSIONS: [&str; 2] = ["scram", "scm"];

/// Those of a sheet's data files that are there. `None` is for a `.toc` file of some other program's.
fn data_files(sheet: &Path, opening: &Opening) -> Result<Option<Vec<PathBuf>>> {
    let (file, opening) = (opening.glance(sheet)?, &opening.aside());
    match file.extension().as_str() {
        "ccd" => Ok(ccd::data_files(&file, opening)),
        "mds" => mds::data_files(&file, opening),
        "gdi" => gdi::data_files(&file, opening),
        "toc" if !toc::is_toc(&SheetText::preview(&file)?) => return Ok(None),
        "toc" => toc::data_files(&file, opening),
        _ => cue::data_files(&file, opening),
    }
    .map(Some)
}

/// The sheets among `files`, the richest format first.
fn by_richness(files: &[PathBuf]) -> Vec<&PathBuf> {
    let rank = |path: &Path| SHEET_EXTENSIONS.iter().position(|known| *known == extension_of(&unwrapped_name(path)));
    let mut sheets: Vec<_> = files.iter().filter(|path| rank(path).is_some()).collect();
    sheets.sort_by_cached_key(|path| rank(path));
    sheets
}

/// The sheets that name `path`, and those of its own stem that cannot be read.
pub(super) fn naming(path: &Path, opening: &Opening) -> impl Iterator<Item = PathBuf> {
    let is_data = locate::is_data(&name_of(&unwrapped_name(path)).to_lowercase());
    let neighbours = is_data.then(|| opening.neighbours(path).ok()).flatten().unwrap_or_default();
    let stem = |path: &Path| name_of(&unwrapped_name(path).with_extension("")).to_lowercase();
    // A track's file starts with the name of its sheet.
    let own = stem(path);
    let mut sheets: Vec<_> = by_richness(&neighbours).into_iter().map(|sheet| (stem(sheet), sheet.clone())).collect();
    sheets.sort_by_key(|(stem, _)| (*stem != own, !own.starts_with(stem)));
    let names_it = move |(stem, sheet): &(String, PathBuf)| {
        data_files(sheet, opening)
            .map_or(*stem == own, |files| files.is_some_and(|files| files.iter().any(|file| file == path)))
    };
    sheets.into_iter().take(MAX_SEARCHED_SHEETS).filter(names_it).map(|(_, sheet)| sheet)
}

/// One sheet for each image that the sheets among `files` describe, and every file that those images account for.
pub(crate) fn claim(files: &[PathBuf], opening: &Opening) -> (Vec<PathBuf>, HashSet<PathBuf>) {
    let (mut images, mut claimed) = (Vec::new(), HashSet::new());
    for sheet in by_richness(files) {
        claimed.insert(sheet.clone());
        // A sheet that cannot be read stays an image, so that its error is told.
        let Some(parts) = data_files(sheet, opening).unwrap_or(Some(Vec::new())) else { continue };
        let beside = |extension| Some(sheet.with_extension(extension)).filter(|dump| opening.has(dump));
        let dumps: Vec<_> = RAW_DUMP_EXTENSIONS.into_iter().filter_map(beside).collect();
        let is_new = if parts.is_empty() { dumps.is_empty() } else { parts.iter().all(|part| !claimed.contains(part)) };
        if is_new {
            images.push(sheet.clone());
            claimed.extend(dumps);
        }
        claimed.extend(parts);
    }
    (images, claimed)
}
