//! The containers. One file for each, reader and writer together, and one row in a table here.

mod a2r;
mod chunks;
pub(super) mod diskcopy;
mod edsk;
pub(super) mod fluxengine;
mod g64;
mod hfe;
mod imd;
mod kryoflux;
mod nib;
mod plain;
mod plain_geometry;
mod scp;
#[cfg(test)]
mod tests;
mod two_img;
mod woz;

use std::path::Path;

pub(crate) use kryoflux::stream_set;

use super::model::layout::Layout;
use super::{Disk, DiskParts};
use crate::source::{Cursor, Opening};
use crate::{Error, Place, Result, Source};

/// Ten times a capture of both sides in quarter steps.
pub(crate) const MAX_FILE_BYTES: u64 = 1 << 30;
/// Enough of a file's start to tell its format.
const HEAD_BYTES: usize = 128;

/// A container that is read.
pub(crate) struct Format {
    /// In JSON.
    pub name: &'static str,
    pub title: &'static str,
    pub extensions: &'static [&'static str],
    /// Whether a file that starts with these bytes is of this format, sound or not.
    claims: fn(&Source, &[u8]) -> bool,
    read: fn(&Input) -> Result<DiskParts>,
}

/// Those with a signature.
static BY_CONTENT: [&Format; 12] = [
    &scp::FORMAT,
    &a2r::FORMAT,
    &fluxengine::FORMAT,
    &woz::WOZ,
    &woz::MOOF,
    &g64::FORMAT,
    &hfe::FORMAT,
    &imd::FORMAT,
    &edsk::FORMAT,
    &two_img::FORMAT,
    &diskcopy::FORMAT,
    &kryoflux::FORMAT,
];

/// Those known only by size and name.
static BY_SIZE: [&Format; 10] = [
    &nib::FORMAT,
    &plain::D64,
    &plain::D71,
    &plain::D81,
    &plain::D13,
    &plain::ADF,
    &plain::ST,
    &plain::PO,
    &plain::DO,
    &plain::IMG,
];

/// A container that is written.
pub(crate) struct Target {
    pub extension: &'static str,
    pub title: &'static str,
    pub holds: Holds,
    /// Fails with the reason why this disk does not fit.
    pub(super) write: fn(&Disk, &Layout) -> Result<Written, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holds {
    Flux,
    Cells,
    Sectors,
}

/// A file's bytes, and what of the disk is not in them.
#[derive(Default)]
pub(super) struct Written {
    pub bytes: Vec<u8>,
    /// Where a plain image has each sector.
    pub offsets: std::collections::BTreeMap<super::SectorRef, usize>,
    pub losses: Vec<String>,
}

pub(crate) fn targets() -> impl Iterator<Item = &'static Target> {
    [&scp::TARGET, &woz::TARGET, &g64::G64, &g64::G71, &hfe::TARGET].into_iter().chain(&plain::TARGETS)
}

pub(crate) fn formats() -> impl Iterator<Item = &'static Format> {
    BY_CONTENT.into_iter().chain(BY_SIZE)
}

/// What a reader is given.
struct Input<'a> {
    opening: &'a Opening,
    source: &'a Source,
    bytes: &'a [u8],
}

impl<'a> Input<'a> {
    fn cursor(&self) -> Cursor<'a> {
        Cursor::new(self.source.path(), self.bytes, 0)
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        self.source.malformed(Place::File, cause)
    }

    /// Fails if the tracks' data add up to more than the file, as when all of them point at the same bytes.
    fn check_total(&self, bytes: impl Iterator<Item = usize>) -> Result<()> {
        match bytes.fold(0, usize::saturating_add) <= self.bytes.len().saturating_mul(4) {
            true => Ok(()),
            false => Err(self.error("its tracks claim far more bytes than the file has")),
        }
    }
}

impl DiskParts {
    /// Keeps the tracks read so far, and records why the rest cannot be.
    fn or_lost<T>(&mut self, outcome: Result<T>) -> Option<T> {
        let lose = |error| match error {
            Error::Malformed { place, cause, .. } => format!("{place}{cause}"),
            other => other.to_string(),
        };
        outcome.map_err(|error| self.loss = self.loss.take().or_else(|| Some(lose(error)))).ok()
    }
}

/// Opens `source` if it has the signature of a floppy format, or an extension that only floppies have.
pub(crate) fn open_by_content(opening: &Opening, source: &Source) -> Result<Option<Disk>> {
    match open_as(&BY_CONTENT, opening, source)? {
        None if source.extension() != "img" => open_by_size(opening, source),
        found => Ok(found),
    }
}

/// Opens `source` if it has the size and the name of a plain sector image.
pub(crate) fn open_by_size(opening: &Opening, source: &Source) -> Result<Option<Disk>> {
    open_as(&BY_SIZE, opening, source)
}

fn open_as(formats: &[&Format], opening: &Opening, source: &Source) -> Result<Option<Disk>> {
    let head = source.read_vec(0, HEAD_BYTES)?;
    let Some(format) = formats.iter().find(|format| (format.claims)(source, &head)) else { return Ok(None) };
    opening.log(format!("Read as {}", format.title));
    let mut scratch = Vec::new();
    let parts = (format.read)(&Input { opening, source, bytes: source.read_all(MAX_FILE_BYTES, &mut scratch)? });
    source.check_intact()?;
    let mut provenance = opening.provenance(format.name);
    if provenance.path.as_os_str().is_empty() {
        provenance.path = source.path().to_owned();
    }
    Disk::new(provenance, parts?).map(Some)
}

/// Opens a file that is in memory.
pub(crate) fn open_bytes(name: &Path, bytes: Vec<u8>) -> Result<Disk> {
    let (opening, source) = (Opening::detached(), Source::from_bytes(name, bytes));
    let disk = open_by_content(&opening, &source).transpose().or_else(|| open_by_size(&opening, &source).transpose());
    disk.unwrap_or_else(|| Err(Error::Unrecognised(name.to_owned())))
}

/// Says which of `tracks` a target has no place for.
fn left_out(disk: &Disk, tracks: &[usize]) -> Option<String> {
    let names = crate::present::text::listed(tracks.iter().map(|&track| disk.track_name(track)), 4);
    (!tracks.is_empty()).then(|| format!("tracks that it has no place for: {names}"))
}
