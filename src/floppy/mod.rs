//! Floppies: the model that every container fills, and what is done with it.
//!
//! A [`Disk`] holds tracks of flux, bit cells or sectors. Nothing names a format: each track's encoding, cell time and
//! speed come from its data, when it is first needed.
//!
//! ```
//! use sectorscope::Progress;
//!
//! let report = sectorscope::floppy::sample::disk().verify(&Progress::new())?;
//! assert_eq!((report.sectors().good, report.sectors().bad), (682, 1));
//! # Ok::<(), sectorscope::Error>(())
//! ```

mod bits;
mod circle;
mod compare;
mod convert;
pub(crate) mod decode;
mod describe;
mod disk;
pub(crate) mod encodings;
mod export;
pub(crate) mod formats;
mod generate;
pub(crate) mod geometry;
pub(crate) mod histogram;
pub(crate) mod layout;
pub(crate) mod picture;
mod place;
mod pll;
mod protection;
mod repair;
pub mod sample;
mod sector;
mod survey;
#[cfg(test)]
pub(crate) mod testing;
mod track;
mod verify;
pub(crate) mod view;

pub(crate) use bits::Bits;
pub use compare::{Comparison, Difference, DifferenceKind};
pub(crate) use convert::Conversion;
pub use disk::Disk;
pub(crate) use disk::{Parts, flaw};
pub use encodings::{AppleMarks, Encoding};
pub use export::TrackForm;
pub(crate) use place::Position;
pub use place::{Span, TrackNumber};
pub use repair::Repair;
pub use sector::Status;
pub(crate) use sector::{DataMark, SectorId, StoredSector};
pub(crate) use track::{Capture, Cells, Content, Framing, SectorTrack, Track};
pub use verify::{Counts, Finding, Kind, Protection, Report};
