//! Readers of optical containers. A new format is one file and one row of [`SHEETS`] or [`IMAGES`].

mod apple_disk;
mod bare;
mod blindwrite;
mod ccd;
mod cdi;
mod chd;
mod cue;
mod data_file;
mod drive_toc;
mod gd_rom;
mod gdi;
mod layout;
mod locate;
mod mds;
mod mdx;
mod nintendo;
mod nrg;
mod probe;
mod readcd;
mod scrambled;
mod sheets;
mod side_files;
#[cfg(any(test, fuzzing))]
pub(crate) mod specimens;
mod states;
mod subcode;
#[cfg(test)]
mod tests;
mod toc;
mod volume;

use std::path::{Path, PathBuf};

pub(crate) use chd::read_unpacked as read_unpacked_chd;
pub(crate) use sheets::SheetSets;

use super::Disc;
use crate::base::paths::name_of;
use crate::source::{Container, Format, Opening, Source, TableRow, detect};
use crate::{Error, Result};

/// A format that lays out the sectors of other files.
struct SheetFormat {
    format: &'static Format<Disc>,
    /// Those of a sheet's data files that are there, found without opening them.
    data_files: fn(&Source, &Opening) -> Result<Vec<PathBuf>>,
    /// Where sheets share their data, the one that can say most about a disc counts.
    richness: u8,
}

static SHEETS: &[SheetFormat] = &[
    SheetFormat { format: &ccd::FORMAT, data_files: ccd::data_files, richness: 5 },
    SheetFormat { format: &mds::FORMAT, data_files: mds::data_files, richness: 4 },
    SheetFormat { format: &blindwrite::FORMAT, data_files: blindwrite::data_files, richness: 4 },
    SheetFormat { format: &cue::FORMAT, data_files: cue::data_files, richness: 3 },
    SheetFormat { format: &gdi::FORMAT, data_files: gdi::data_files, richness: 2 },
    SheetFormat { format: &toc::FORMAT, data_files: toc::data_files, richness: 1 },
    SheetFormat { format: &readcd::FORMAT, data_files: readcd::data_files, richness: 1 },
];

/// The formats that hold their sectors themselves.
static IMAGES: &[&Format<Disc>] = &[
    &chd::FORMAT,
    &mdx::FORMAT,
    &nrg::FORMAT,
    &cdi::FORMAT,
    &nintendo::RVZ,
    &nintendo::WIA,
    &nintendo::GCZ,
    &nintendo::WBFS,
    &nintendo::CISO,
    &scrambled::SCRAM,
    &scrambled::SCM,
    &bare::ISO,
    &bare::RAW,
    &apple_disk::FORMAT,
    &cue::embedded::FLAC,
    &cue::embedded::WAVPACK,
    &cue::embedded::MONKEY,
    &bare::AUDIO,
];

impl TableRow for &'static SheetFormat {
    fn container(self) -> &'static Container {
        &self.format.container
    }
}

pub(crate) fn formats() -> impl Iterator<Item = &'static Format<Disc>> + Clone {
    sheet_formats().chain(IMAGES.iter().copied())
}

pub(crate) fn sheet_formats() -> impl Iterator<Item = &'static Format<Disc>> + Clone {
    SHEETS.iter().map(|sheet| sheet.format)
}

/// Reads a file that `format` has claimed.
pub(crate) fn read(format: &Format<Disc>, file: &Source, opening: &Opening) -> Result<Disc> {
    let disc = (format.read)(file, opening)?;
    Reading { container: format.container.id, disc, main_file: file.clone() }.finish(opening)
}

/// Opens the sheet beside `path` that has it for a data file, if there is one that can be read.
pub(crate) fn open_sheet_of(path: &Path, opening: &Opening) -> Result<Option<Disc>> {
    let name = name_of(path);
    for sheet in sheets::naming(path, opening) {
        let trial = opening.for_trial();
        match read_sheet(&sheet, &trial) {
            Ok(reading) => {
                opening.warn(format!("{name} is a data file of {}, which is opened instead", name_of(&sheet)));
                opening.adopt(&trial);
                return reading.finish(opening).map(Some);
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(refusal) if refusal.asks_for_password() => return Err(refusal),
            Err(error) => opening.warn(format!("{name} is read without the sheet beside it, which fails: {error}")),
        }
    }
    Ok(None)
}

fn read_sheet(path: &Path, opening: &Opening) -> Result<Reading> {
    let file = opening.open(path)?;
    let format = detect(sheet_formats(), &file, opening)?.ok_or_else(|| Error::Unrecognised(path.to_owned()))?.row;
    Ok(Reading { container: format.container.id, disc: (format.read)(&file, opening)?, main_file: file })
}

/// A disc as its container gives it, without its side files.
struct Reading {
    container: &'static str,
    disc: Disc,
    /// The file that side files are named after.
    main_file: Source,
}

impl Reading {
    fn finish(mut self, opening: &Opening) -> Result<Disc> {
        side_files::attach(&mut self.disc, self.main_file.path(), opening)?;
        layout::log(&self.disc, opening);
        self.disc.provenance = opening.provenance(self.container);
        Ok(self.disc)
    }
}
