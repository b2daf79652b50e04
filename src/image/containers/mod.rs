//! The one table of every container that is read, whatever its medium. Every list of extensions comes from it.

#[cfg(test)]
mod tests;
mod unread;

use std::path::Path;

use unread::UnreadKind;

use crate::base::paths::extension_of;
use crate::floppy::{self, DiskParts};
use crate::optical::{self, Disc};
use crate::source::{self, Claim, Container, Detected, Format, Opening, Source, TableRow, audio, unwrapped_name};
use crate::ssx::{self, Archived};
use crate::{Image, Result};

/// Files that lie beside images and are none, so that a scan need not unpack them to see.
const COMPANION_EXTENSIONS: &[&str] = &[
    "txt", "nfo", "diz", "log", "md", "htm", "html", "xml", "json", "pdf", "jpg", "jpeg", "png", "gif", "bmp", "tif",
    "tiff", "sfv", "md5", "sha1", "m3u", "sub", "subcode", "c2", "sbi", "lsd", "cdt", "state", "skeleton",
];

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
    let outcome = detect_and_read(opening, path);
    opening.check_intact()?;
    outcome
}

fn detect_and_read(opening: &Opening, path: &Path) -> Result<Option<Image>> {
    let file = opening.open(path)?;
    let detected = source::detect(table(), &file, opening);
    // A sheet knows more of its data files than they show themselves.
    let is_container = matches!(detected, Ok(Some(Detected { claim: Claim::Signature, .. })));
    if !is_container && let Some(disc) = optical::formats::open_sheet_of(path, opening)? {
        return Ok(Some(Image::Disc(disc)));
    }
    if !is_container && let Some(kind) = UnreadKind::marked_in(&file)? {
        return Err(kind.refusal(&file));
    }
    let Some(detected) = detected? else {
        return UnreadKind::with_extension(&file.extension()).map_or(Ok(None), |kind| Err(kind.refusal(&file)));
    };
    detected.warn_of_doubt(&file, opening);
    detected.row.read(&file, opening).map(Some)
}

/// What a file's extension says of whether it is an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Naming {
    Image,
    /// Images have it, and so do other files.
    Vague,
    /// That of a file that comes with images, such as a text or a scan.
    Companion,
    Unknown,
}

impl Naming {
    pub fn of(path: &Path) -> Self {
        let extension = extension_of(&unwrapped_name(path));
        let is_telling = containers().any(|container| container.extensions.contains(&extension.as_str()));
        if is_telling || UnreadKind::with_extension(&extension).is_some() {
            Self::Image
        } else if containers().any(|container| container.has_extension(&extension)) {
            Self::Vague
        } else if COMPANION_EXTENSIONS.iter().chain(audio::EXTENSIONS).any(|known| *known == extension) {
            Self::Companion
        } else {
            Self::Unknown
        }
    }
}

/// Whether a file whose name leaves it open is an image, or of a kind that holds some. One with a vague name that
/// cannot be read counts, so that opening it says why.
pub(super) fn looks_like_image(path: &Path, opening: &Opening) -> bool {
    let trial = opening.for_another_image();
    let is_vague = Naming::of(path) == Naming::Vague;
    let is_named_as_wrapped = *unwrapped_name(path) != *path;
    // Many documents and programs are zip files under another name.
    let file = if is_vague || is_named_as_wrapped { trial.open(path) } else { trial.open_as_it_is(path) };
    file.and_then(|file| holds_image(&file, &trial)).unwrap_or(is_vague || is_named_as_wrapped)
}

fn holds_image(file: &Source, opening: &Opening) -> Result<bool> {
    if UnreadKind::marked_in(file)?.is_some() {
        return Ok(true);
    }
    let Some(detected) = source::detect(table(), file, opening)? else { return Ok(false) };
    let container = detected.row.container();
    // A song is no image, though it opens as one. A sheet under another name is a backup or a log.
    let is_song = container.all_extensions().next().is_none() || audio::EXTENSIONS.contains(&file.extension().as_str());
    let is_sheet = optical::formats::sheet_formats().any(|format| format.container.id == container.id);
    Ok(match detected.claim {
        Claim::Signature => true,
        Claim::Content => detected.is_named || !(is_song || is_sheet),
        // Firmware in a `.bin` file often has a floppy's size.
        Claim::Size => detected.is_named,
        Claim::Name => false,
    })
}

/// Every extension that an image may have, wrapped or not, sorted.
pub(crate) fn extensions() -> Vec<&'static str> {
    let mut all: Vec<_> =
        containers().flat_map(Container::all_extensions).chain(source::wrapper_extensions()).collect();
    all.sort_unstable();
    all.dedup();
    all
}
