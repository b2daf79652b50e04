//! Optical discs: the model that every container fills, and what is done with it.
//!
//! A [`Disc`] holds [`Session`]s, which hold [`Track`]s, which are made of [`Fragment`]s. Only lengths are given;
//! numbers and addresses follow from them. Reading a [`Sector`] generates whatever the image does not store.

mod address;
mod checks;
pub(crate) mod codes;
mod compare;
pub(crate) mod describe;
mod disc;
mod dpm;
pub(crate) mod edit;
mod export;
pub(crate) mod filesystem;
pub(crate) mod formats;
mod fragment;
mod hashes;
pub(crate) mod map;
mod parts;
mod protection;
mod reading;
pub(crate) mod repair;
pub mod sample;
pub(crate) mod search;
mod sector;
mod session;
pub(crate) mod span_set;
mod structures;
mod subchannel;
pub(crate) mod survey;
#[cfg(test)]
pub(crate) mod testing;
mod text;
mod track;
pub(crate) mod verify;
pub(crate) mod writers;

pub use address::{Lba, Msf, Span};
pub use checks::{Check, Checks};
pub use compare::{Comparison, Difference, DifferenceKind};
pub use disc::{Disc, LayoutError, Medium};
pub use dpm::{Dpm, DpmSample};
pub use edit::EditError;
pub use export::{ExportForm, Exported};
pub use filesystem::{Entry, EntryId, EntryKind, Extracted, FileSystem, Timestamp};
pub use fragment::{Coding, Fragment, FragmentKind, Stream};
pub use parts::{Parts, SectorType};
pub use protection::{Protection, Scheme};
pub use repair::{Repair, WrongByte};
pub use sector::Sector;
pub(crate) use sector::generate;
pub use session::{Session, SessionType};
pub use structures::Structure;
pub use subchannel::{QContent, QFrame, Subchannel, SubchannelForm};
pub use text::{Language, TextField};
pub use track::{Track, TrackFlags, TrackMode};
pub use verify::{Fact, Finding, Repairability, Report, Topic};

/// The bytes in a CD sector's main channel.
pub const RAW_SIZE: usize = 2352;
/// The user data in a Mode 1, Form 1, DVD or Blu-ray sector.
pub const BLOCK_SIZE: usize = 2048;
/// The bytes in a CD sector's subchannel.
pub const SUBCHANNEL_SIZE: usize = 96;
/// The bytes that hold a sector's C2 flags, one bit for each byte of the main channel.
pub const C2_SIZE: usize = RAW_SIZE / 8;

/// A CD sector's main channel.
pub type RawSector = [u8; RAW_SIZE];
