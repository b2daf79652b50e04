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

pub(crate) mod align;
mod compare;
pub(crate) mod decode;
mod describe;
pub(crate) mod device;
pub(crate) mod edit;
pub(crate) mod encodings;
mod fingerprint;
pub(crate) mod formats;
pub(crate) mod hits;
pub(crate) mod model;
pub(crate) mod picture;
mod protection;
mod repair;
pub mod sample;
pub(crate) mod search;
#[cfg(test)]
pub(crate) mod testing;
mod verify;
pub(crate) mod writers;

pub use compare::{Comparison, Difference, DifferenceKind};
pub use encodings::{AppleMarks, Encoding};
pub(crate) use model::bits::Bits;
pub use model::disk::Disk;
pub(crate) use model::disk::DiskParts;
pub(crate) use model::flags::Flag;
pub(crate) use model::limits::flaw;
pub(crate) use model::place::{Position, SectorRef};
pub use model::place::{Span, TrackNumber};
pub use model::sector::Status;
pub(crate) use model::sector::{DataMark, SectorId, StoredSector};
pub(crate) use model::track::{Capture, Cells, Content, Framing, SectorTrack, Track};
pub use protection::{Protection, Trace};
pub use repair::Repair;
pub use search::SectorData;
pub use verify::{Counts, Doubt, Finding, Kind, Recovered, Report};
pub(crate) use verify::{MarkedTrack, Place};
pub(crate) use writers::convert::Conversion;
pub use writers::export::TrackForm;
