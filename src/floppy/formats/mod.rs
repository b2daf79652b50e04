//! The containers. One file for each, reader and writer together, and one row of [`FORMATS`].

mod a2r;
mod adfs;
mod atari_disk;
pub(super) mod atr;
mod atx;
#[cfg(test)]
mod cell_tests;
mod chunks;
#[cfg(test)]
mod convention_tests;
pub(super) mod copyqm;
mod d88;
mod dart;
pub(super) mod diskcopy;
mod dmk;
mod dmk_writer;
pub(super) mod dms;
mod edsk;
mod error_table;
mod extended_adf;
mod f86;
mod fdi_pc98;
mod fdi_spectrum;
pub(super) mod fluxengine;
mod g64;
mod hfe;
mod hxc_mfm;
mod imd;
mod ipf;
mod jvc;
mod kryoflux;
#[cfg(test)]
mod machine_tests;
mod mfi;
mod msa;
mod nib;
pub(super) mod p64;
#[cfg(test)]
mod packed_tests;
pub(super) mod packing;
pub(super) mod pce;
mod plain;
mod plain_content;
mod plain_extent;
mod plain_geometry;
mod plain_writer;
mod pri;
pub(super) mod psi;
pub(super) mod savedskf;
mod scl;
pub(crate) mod scp;
mod sector_lists;
#[cfg(test)]
mod sector_tests;
pub(super) mod shrinkit;
mod ssd;
mod stx;
pub(super) mod td0;
#[cfg(test)]
mod tests;
mod track_bytes;
mod transcopy;
mod trd;
mod two_img;
mod udi;
mod v9t9;
mod vdk;
mod woz;
mod xfd;

use std::io::Read;
use std::path::Path;

pub(super) use error_table::code_of_absent;
pub(crate) use kryoflux::stream_set;
pub(super) use plain_writer::PlainTrack;

use super::model::layout::Layout;
use super::{Disk, DiskParts, Position};
use crate::present::Charset;
use crate::source::{Cursor, Format, Opening, detect};
use crate::{Error, Place, Result, Source};

/// Ten times a capture of both sides in quarter steps.
pub(crate) const MAX_FILE_BYTES: u64 = 1 << 30;
/// For a track whose cells a file describes and need not store: a quarter more than extra-high density has.
const MAX_DESCRIBED_CELLS: usize = 500_000;

/// The loss of a container that has one checksum for the whole disk.
const CHECKSUM_FAILS: &str = "the checksum over all sectors fails, so at least one of them has changed";

/// Of equal claims the earlier row wins, so among plain images of one size the commoner comes first.
static FORMATS: &[&Format<DiskParts>] = &[
    &scp::FORMAT,
    &a2r::FORMAT,
    &fluxengine::FORMAT,
    &kryoflux::FORMAT,
    &mfi::FORMAT,
    &p64::FORMAT,
    &woz::WOZ,
    &woz::MOOF,
    &g64::FORMAT,
    &hfe::FORMAT,
    &ipf::FORMAT,
    &f86::FORMAT,
    &hxc_mfm::FORMAT,
    &pri::FORMAT,
    &transcopy::FORMAT,
    &extended_adf::FORMAT,
    &udi::FORMAT,
    &dmk::FORMAT,
    &imd::FORMAT,
    &edsk::FORMAT,
    &atr::FORMAT,
    &xfd::FORMAT,
    &atx::FORMAT,
    &msa::FORMAT,
    &stx::FORMAT,
    &psi::FORMAT,
    &d88::FORMAT,
    &fdi_spectrum::FORMAT,
    &fdi_pc98::FORMAT,
    &two_img::FORMAT,
    &diskcopy::FORMAT,
    &td0::FORMAT,
    &copyqm::FORMAT,
    &dms::FORMAT,
    &shrinkit::FORMAT,
    &dart::FORMAT,
    &savedskf::FORMAT,
    &scl::FORMAT,
    &vdk::FORMAT,
    &nib::FORMAT,
    &v9t9::FORMAT,
    &jvc::FORMAT,
    &plain::DO,
    &plain::IMG,
    &plain::PO,
    &plain::ST,
    &plain::ADF,
    &plain::D64,
    &plain::D71,
    &plain::D81,
    &plain::D13,
    &ssd::SSD,
    &ssd::DSD,
    &trd::FORMAT,
    &adfs::FORMAT,
];

/// A container that is written.
pub(crate) struct Target {
    pub extension: &'static str,
    pub title: &'static str,
    pub holds: Holds,
    /// Whether the cell time can change within a track.
    pub holds_speeds: bool,
    /// Fails with the reason why this disk does not fit.
    pub(super) write: fn(&Disk, &Layout) -> Result<Written, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holds {
    Flux,
    Cells,
    /// Each sector with its address and status.
    SectorLists,
    /// The sectors of a plain image, under a header that states the geometry.
    SectorsAndGeometry,
    /// A plain image.
    Sectors,
}

impl Holds {
    pub fn is_signal(self) -> bool {
        matches!(self, Self::Flux | Self::Cells)
    }

    /// Whether each sector of the format has a place, which must be filled.
    pub fn has_fixed_places(self) -> bool {
        matches!(self, Self::Sectors | Self::SectorsAndGeometry)
    }
}

/// A file's bytes.
#[derive(Default)]
pub(super) struct Written {
    pub bytes: Vec<u8>,
    /// Where a plain image has each sector.
    pub offsets: std::collections::BTreeMap<super::SectorRef, usize>,
    /// The tracks of a plain image, in the file's order.
    pub plain_tracks: Vec<PlainTrack>,
    /// What the writer left out and no comparison of sectors can see.
    pub losses: Vec<String>,
    /// Whether the writer undid the drive's [inversion](super::Flag::InvertedData) of the data.
    pub is_inverted: bool,
}

pub(crate) fn targets() -> impl Iterator<Item = &'static Target> {
    [&scp::TARGET, &woz::TARGET, &g64::G64, &g64::G71, &hfe::TARGET, &dmk_writer::TARGET]
        .into_iter()
        .chain([&msa::TARGET, &atr::TARGET])
        .chain(&d88::TARGETS)
        .chain(&plain_writer::TARGETS)
}

pub(crate) fn formats() -> impl Iterator<Item = &'static Format<DiskParts>> + Clone {
    FORMATS.iter().copied()
}

/// What a reader is given.
struct Input<'a> {
    opening: &'a Opening,
    source: &'a Source,
    bytes: &'a [u8],
}

impl<'a> Input<'a> {
    /// Gives the whole file to `read`.
    fn parse(source: &Source, opening: &Opening, read: impl FnOnce(&Input) -> Result<DiskParts>) -> Result<DiskParts> {
        let mut scratch = Vec::new();
        let parts = read(&Input { opening, source, bytes: source.read_all(MAX_FILE_BYTES, &mut scratch)? });
        source.check_intact()?;
        parts
    }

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
    /// Adds a PC's text, in which zeros end the lines.
    fn note_dos_text(&mut self, label: &str, text: &[u8]) {
        let lines: Vec<_> = text.split(|&byte| byte == 0).map(<[u8]>::trim_ascii_end).collect();
        self.note(label, Charset::Cp437.decode(&lines.join(&b'\n')).as_bytes());
    }

    /// Keeps the tracks read so far, and records why the rest cannot be.
    fn or_lost<T>(&mut self, outcome: Result<T>) -> Option<T> {
        let lose = |error| match error {
            Error::Malformed { place, cause, .. } => format!("{place}{cause}"),
            other => other.to_string(),
        };
        outcome.map_err(|error| self.loss = self.loss.take().or_else(|| Some(lose(error)))).ok()
    }

    /// Records that the checksum of `what`, which starts at `place`, fails. It is read all the same.
    fn check_sum(&mut self, holds: bool, place: &Cursor, what: &str) {
        if !holds {
            self.or_lost::<()>(Err(place.error(format!("the checksum of {what} fails, so it has changed"))));
        }
    }
}

/// The position that a track's header states.
fn position(header: &Cursor, cylinder: u32, head: u32) -> Result<Position> {
    match (u8::try_from(cylinder), head) {
        (Ok(cylinder), 0 | 1) => Ok(Position::new(cylinder, head as u8)),
        _ => Err(header.error(format!("has a track at cylinder {cylinder}, head {head}"))),
    }
}

/// Unpacks a track from zlib's form, in which it must have just `len` bytes.
fn inflate(packed: &Cursor, len: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    // Asking for one more makes the decoder go on to its checksum.
    let outcome = flate2::bufread::ZlibDecoder::new(packed.rest()).take(len as u64 + 1).read_to_end(&mut bytes);
    match outcome {
        Ok(unpacked) if unpacked == len => Ok(bytes),
        _ => Err(packed.error("a packed track is damaged: its codes, its length or its checksum are wrong")),
    }
}

/// Reads a file that `format` has claimed.
pub(crate) fn read(format: &Format<DiskParts>, file: &Source, opening: &Opening) -> Result<Disk> {
    opening.log(format!("Read as {}", format.container.title));
    file.check_sums(opening.progress())?;
    let parts = (format.read)(file, opening)?;
    let mut provenance = opening.provenance(format.container.id);
    if provenance.path.as_os_str().is_empty() {
        provenance.path = file.path().to_owned();
    }
    Disk::new(provenance, parts)
}

/// Reads back a floppy that was written to memory. Its name is known to be right, so going by it is no guess.
pub(crate) fn open_bytes(name: &Path, bytes: Vec<u8>) -> Result<Disk> {
    let opening = Opening::on_disk();
    let file = Source::from_bytes(name, bytes);
    let found = detect(formats(), &file, &opening)?.ok_or_else(|| Error::Unrecognised(name.to_owned()))?;
    read(found.row, &file, &opening)
}

/// Says which of `tracks` a target has no place for.
fn left_out(disk: &Disk, tracks: &[usize]) -> Option<String> {
    let names = crate::present::text::listed(tracks.iter().map(|&track| disk.track_name(track)), 4);
    (!tracks.is_empty()).then(|| format!("tracks that it has no place for: {names}"))
}
