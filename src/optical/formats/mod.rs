//! Readers of optical containers. A new format is one file and one row of [`FORMATS`].

mod bare;
mod ccd;
mod cdi;
mod chd;
mod cue;
mod data_file;
mod gd_rom;
mod gdi;
mod layout;
mod locate;
mod mds;
mod nrg;
mod probe;
mod scrambled;
mod sheets;
mod side_files;
#[cfg(any(test, fuzzing))]
pub(crate) mod specimens;
#[cfg(test)]
mod tests;
mod toc;
mod volume;

use std::path::Path;

pub(crate) use sheets::claim;

use super::Disc;
use crate::base::paths::name_of;
use crate::source::{Opening, Source};
use crate::{Error, Place, Result};

/// The extensions of files that are an image by themselves, and hardly ever anything else.
pub(crate) const IMAGE_EXTENSIONS: [&str; 9] = ["chd", "nrg", "cdi", "iso", "cso", "zso", "mdf", "scm", "scram"];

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
    let extension = file.extension();
    if file.is_empty() && (IMAGE_EXTENSIONS.contains(&&*extension) || locate::SHEET_EXTENSIONS.contains(&&*extension)) {
        return Err(file.malformed(Place::File, "is empty"));
    }
    // What is left of a cut-off container would pass for a bare track, and look sound.
    match FORMATS.iter().find(|format| format.name == extension) {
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
    for sheet in sheets::naming(path, opening) {
        let aside = opening.aside();
        match aside.open(&sheet).and_then(|file| read_described(&file, &aside)) {
            Ok(found) => {
                opening.warn(format!("{name} is a data file of {}, which is opened instead", name_of(&sheet)));
                opening.adopt(&aside);
                return Ok(found);
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => opening.warn(format!("{name} is read without the sheet beside it, which fails: {error}")),
        }
    }
    Ok(None)
}
