//! Optical discs: the model that every container fills, and what is done with it.
//!
//! A [`Disc`] holds [`Session`]s, which hold [`Track`]s, which are made of [`Fragment`]s. Only lengths are given;
//! numbers and addresses follow from them. Reading a [`Sector`] generates whatever the image does not store.

pub(crate) mod audio;
pub(crate) mod codes;
mod compare;
pub(crate) mod describe;
pub(crate) mod device;
pub(crate) mod edit;
mod evidence;
mod file_system;
pub(crate) mod formats;
mod hashes;
pub(crate) mod model;
pub(crate) mod picture;
mod protection;
mod q_offsets;
pub(crate) mod repair;
pub mod sample;
pub(crate) mod search;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod verify;
pub(crate) mod writers;

pub use compare::{Comparison, Difference, DifferenceKind};
pub use edit::EditError;
pub use file_system::{Extracted, FileSystem};
pub use model::address::{Lba, Msf, Span};
pub use model::cd_text::{Language, TextField};
pub use model::checks::{Check, Checks};
pub use model::disc::{Disc, LayoutError, Medium};
pub use model::dpm::{Dpm, DpmSample};
pub use model::fragment::{Coding, Fragment, FragmentKind, Stream};
pub use model::parts::{Parts, SectorType};
pub use model::sector::Sector;
pub(crate) use model::sector::generate;
pub use model::session::{Session, SessionType};
pub use model::structures::Structure;
pub use model::subchannel::{QContent, QFrame, Subchannel, SubchannelForm};
pub use model::track::{Track, TrackFlags, TrackMode};
pub use protection::{Protection, Scheme};
pub use repair::{Repair, WrongByte};
pub use verify::{Fact, Finding, Repairability, Report, Topic};

pub use crate::volume::{Entry, EntryId, EntryKind, Timestamp};
pub use writers::export::{ExportForm, Exported};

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
