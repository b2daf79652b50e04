//! A medium as logical bytes with a health, and the file systems that stand on those.
//!
//! Each medium is a [`Device`]. The [`drivers`] read [`Volume`]s from it, and [`Contents`] holds all of them and knows
//! the [`Owner`] of every byte. Places are ranges of logical bytes; a medium maps them to its sectors and back.

mod contents;
mod cross_links;
mod describe;
mod descriptors;
mod device;
pub(crate) mod drivers;
mod entry;
mod extract;
mod folders;
mod index;
mod listing;
mod machine;
mod ownership;
mod reader;
mod stream;
mod structure;
pub(crate) mod systems;
#[cfg(test)]
pub(crate) mod testing;
mod tree;
mod zisofs;

pub(crate) use contents::{Contents, ContentsCache};
pub(crate) use device::{Chs, Device, Health, Piece, ReadMode, SectorPlace};
pub use entry::{Entry, EntryId, EntryKind, Timestamp};
pub(crate) use extract::Extraction;
pub(crate) use listing::Volume;
pub(crate) use machine::Machine;
pub(crate) use ownership::{Hit, Owner, Ownership};
pub(crate) use reader::Depth;
#[cfg(feature = "gui")]
pub(crate) use stream::{Streamed, Taker};
pub(crate) use structure::DecodedStructure;
pub(crate) use systems::{Album, System};
