//! Readers of optical containers. A new format is one file and one row of [`FORMATS`].

mod bare;
mod ccd;
mod cdi;
mod chd;
mod cue;
mod data_file;
mod gdi;
mod layout;
mod locate;
mod mds;
mod nrg;
mod probe;
mod scrambled;
mod side_files;
mod toc;
mod volume;

use std::path::{Path, PathBuf};

use super::Disc;
use crate::source::{Opening, SheetText, Source, extension_of, name_of, unwrapped_name};
use crate::{Error, Place, Result, text};

/// How many sheets of other names are asked whether a data file is theirs.
const SHEET_SEARCH_LIMIT: usize = 2000;

struct Format {
    /// Also the usual extension.
    name: &'static str,
    /// What a file of that extension lacks if it is not in this format.
    mark: &'static str,
    /// Looks at the content alone, and gives `None` for another format's.
    read: fn(&Source, &Opening) -> Result<Option<Disc>>,
}

/// The formats that describe themselves.
const FORMATS: [Format; 8] = [
    Format { name: "chd", mark: "the signature MComprHD", read: chd::read },
    Format { name: "mds", mark: "the signature MEDIA DESCRIPTOR", read: mds::read },
    Format { name: "nrg", mark: "Nero's footer", read: nrg::read },
    Format { name: "cdi", mark: "DiscJuggler's footer", read: cdi::read },
    Format { name: "ccd", mark: "a [CloneCD] section", read: ccd::read },
    Format { name: "cue", mark: "TRACK lines", read: cue::read },
    Format { name: "toc", mark: "cdrdao's TRACK statements", read: toc::read },
    Format { name: "gdi", mark: "a count of tracks with their lines after it", read: gdi::read },
];

/// Opens `path`, or gives `None` if it is not an optical image.
pub(crate) fn open(opening: &Opening, path: &Path) -> Result<Option<Disc>> {
    let file = opening.open(path)?;
    let mut found = read_described(&file, opening)?;
    if found.is_none() {
        found = read_through_sheet(path, opening)?;
    }
    for read in [scrambled::read, bare::read] {
        if found.is_none() {
            found = read(&file, opening)?.map(|(name, disc)| (name, disc, file.clone()));
        }
    }
    let Some((name, mut disc, main_file)) = found else { return Ok(None) };
    side_files::attach(&mut disc, main_file.path(), opening)?;
    layout::log(&disc, opening);
    disc.provenance = opening.provenance(name);
    Ok(Some(disc))
}

/// The format's name, the disc, and the file that side files are named after.
type Found = (&'static str, Disc, Source);

fn read_described(file: &Source, opening: &Opening) -> Result<Option<Found>> {
    for format in &FORMATS {
        if let Some(disc) = (format.read)(file, opening)? {
            return Ok(Some((format.name, disc, file.clone())));
        }
    }
    // What is left of a cut-off container would pass for a bare track, and look sound.
    match FORMATS.iter().find(|format| format.name == file.extension()) {
        Some(Format { name, mark, .. }) if !(*name == "cdi" && probe::is_cd_i(file)) => {
            let cause = format!("lacks {mark}, which every .{name} file has; it is cut off, damaged or misnamed");
            Err(file.malformed(Place::File, cause))
        }
        _ => Ok(None),
    }
}

/// Opens the sheet beside `path` that has it for a data file.
fn read_through_sheet(path: &Path, opening: &Opening) -> Result<Option<Found>> {
    let name = name_of(path);
    for sheet in sheets_that_may_name(path, opening) {
        let aside = opening.aside();
        match aside.open(&sheet).and_then(|file| read_described(&file, &aside)) {
            Ok(Some(found)) if aside.has_opened(path) => {
                opening.warn(format!("{name} is a data file of {}, which is opened instead", name_of(&sheet)));
                opening.adopt(&aside);
                return Ok(Some(found));
            }
            Ok(_) => {}
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => opening.warn(format!("{name} is read without the sheet beside it, which fails: {error}")),
        }
    }
    Ok(None)
}

/// The sheets of `path`'s own stem, the richest format first, and then those in whose text that stem stands.
fn sheets_that_may_name(path: &Path, opening: &Opening) -> Vec<PathBuf> {
    let inner = unwrapped_name(path);
    if !locate::is_data(&name_of(&inner).to_lowercase()) {
        return Vec::new();
    }
    let own = locate::SHEET_EXTENSIONS.iter().filter_map(|extension| opening.find(&inner.with_extension(extension)));
    let mut sheets: Vec<_> = own.collect();
    let stem = inner.file_stem().unwrap_or_default().to_string_lossy().to_ascii_uppercase();
    // The sheet's code page is not known yet, so only the stem's longest run of ASCII can be looked for.
    let wanted = stem.split(|c: char| !c.is_ascii()).max_by_key(|run| run.len()).unwrap_or_default();
    let neighbours = opening.neighbours(path).unwrap_or_default();
    let others = neighbours.iter().filter(|other| locate::is_sheet(other) && !sheets.contains(other));
    let mentions = |sheet: &&PathBuf| {
        let preview = opening.aside().open(sheet).and_then(|file| SheetText::preview(&file));
        let wanted = if stem.ends_with(wanted) { format!("{wanted}.") } else { wanted.to_owned() };
        extension_of(sheet) != "ccd" && preview.is_ok_and(|text| text.contains(&wanted))
    };
    let others: Vec<_> = others.take(SHEET_SEARCH_LIMIT).filter(mentions).cloned().collect();
    opening.log(format!("Looked for a sheet, and found {}", text::counted(sheets.len() + others.len(), "candidate")));
    sheets.extend(others);
    sheets
}
