//! The one table of every container that is read, whatever its medium. Every list of extensions comes from it.

#[cfg(test)]
mod tests;

use std::path::Path;

use crate::base::paths::extension_of;
use crate::floppy::{self, DiskParts};
use crate::optical::{self, Disc};
use crate::source::{self, Claim, Container, Detected, Format, Opening, Source, TableRow, audio, unwrapped_name};
use crate::ssx::{self, Archived};
use crate::{Image, Result};

/// A row of the table.
#[derive(Clone, Copy)]
enum Reader {
    Archive(&'static Format<Archived>),
    Disc(&'static Format<Disc>),
    Floppy(&'static Format<DiskParts>),
}

impl TableRow for Reader {
    fn container(self) -> &'static Container {
        match self {
            Self::Archive(format) => &format.container,
            Self::Disc(format) => &format.container,
            Self::Floppy(format) => &format.container,
        }
    }
}

impl Reader {
    fn read(self, file: &Source, opening: &Opening) -> Result<Image> {
        match self {
            Self::Archive(format) => (format.read)(file, opening).map(Image::from),
            Self::Disc(format) => optical::formats::read(format, file, opening).map(Image::Disc),
            Self::Floppy(format) => floppy::formats::read(format, file, opening).map(Image::Floppy),
        }
    }
}

fn table() -> impl Iterator<Item = Reader> + Clone {
    let discs = optical::formats::formats().map(Reader::Disc);
    let floppies = floppy::formats::formats().map(Reader::Floppy);
    [Reader::Archive(&ssx::READER)].into_iter().chain(discs).chain(floppies)
}

fn containers() -> impl Iterator<Item = &'static Container> {
    table().map(Reader::container)
}

/// Opens a file in the format that has the best claim to it. Gives `None` for a file that no format claims.
pub(crate) fn open_file(opening: &Opening, path: &Path) -> Result<Option<Image>> {
    let file = opening.open(path)?;
    let detected = source::detect(table(), &file, opening);
    // A sheet knows more of its data files than they show themselves.
    let is_container = matches!(detected, Ok(Some(Detected { claim: Claim::Signature, .. })));
    if !is_container && let Some(disc) = optical::formats::open_sheet_of(path, opening)? {
        return Ok(Some(Image::Disc(disc)));
    }
    let Some(detected) = detected? else { return Ok(None) };
    detected.warn_of_doubt(&file, opening);
    detected.row.read(&file, opening).map(Some)
}

/// What a file's extension says of whether it is an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Naming {
    Image,
    /// Images have it, and so do other files.
    Vague,
    Other,
}

impl Naming {
    pub fn of(path: &Path) -> Self {
        let extension = extension_of(&unwrapped_name(path));
        if containers().any(|container| container.extensions.contains(&extension.as_str())) {
            Self::Image
        } else if containers().any(|container| container.has_extension(&extension)) {
            Self::Vague
        } else {
            Self::Other
        }
    }
}

/// Whether a file with a vague name is an image. One that cannot be read counts, so that opening it says why.
pub(super) fn looks_like_image(path: &Path, opening: &Opening) -> bool {
    let trial = opening.for_another_image();
    let extension = extension_of(&unwrapped_name(path));
    match trial.open(path).and_then(|file| source::detect(table(), &file, &trial)) {
        Ok(Some(detected)) => match detected.claim {
            Claim::Signature => true,
            // A song is no image, though it opens as one.
            Claim::Content => detected.is_named || !audio::EXTENSIONS.contains(&extension.as_str()),
            // Firmware in a `.bin` file often has a floppy's size.
            Claim::Size => detected.is_named,
            Claim::Name => false,
        },
        Ok(None) => false,
        Err(_) => true,
    }
}

/// Every extension that an image may have, wrapped or not, sorted.
pub(crate) fn extensions() -> Vec<&'static str> {
    let mut all: Vec<_> =
        containers().flat_map(Container::all_extensions).chain(source::wrapper_extensions()).collect();
    all.sort_unstable();
    all.dedup();
    all
}
