//! Floppies in an archive.

mod edits;
mod read;
mod sidecar;
#[cfg(test)]
mod tests;
mod write;

pub(super) use read::read;
pub(crate) use write::write;

use super::registry::Words;
use crate::base::notes::{PartKey, SECTOR};
use crate::floppy::{DataMark, Framing, Position, Status, StoredSector};

pub(super) const KIND: &str = "floppy";
/// Starts the name of a property that holds a flag.
const FLAG_PREFIX: &str = "flag:";

const STATUSES: Words<Status> = Words(&[
    (Status::Unwritten, "unwritten"),
    (Status::BadData, "bad-data"),
    (Status::BadHeader, "bad-header"),
    (Status::NoData, "no-data"),
    (Status::Missing, "missing"),
]);
const MARKS: Words<DataMark> = Words(&[(DataMark::Deleted, "deleted")]);
const FRAMINGS: Words<Framing> = Words(&[(Framing::Nibbles, "nibbles")]);

/// What the source held of a track.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stored {
    Flux,
    Cells,
    Sectors,
}

const STORED: Words<Stored> = Words(&[(Stored::Flux, "flux"), (Stored::Cells, "cells"), (Stored::Sectors, "sectors")]);

/// Where a disk's annex keeps that of a track; the first key leads to that of its side.
pub(crate) fn track_path(position: Position) -> [PartKey; 2] {
    [("side", position.head.into()), ("track", position.quarter.into())]
}

/// Where a track's annex keeps that of the sector with this number, after `twins` others with the same.
pub(crate) fn sector_key(number: u8, twins: usize) -> PartKey {
    (SECTOR, i64::from(number) + 256 * twins as i64)
}

pub(crate) fn sector_number((_, key): PartKey) -> u8 {
    key as u8
}

fn twins<'a>(number: u8, earlier: impl IntoIterator<Item = &'a StoredSector>) -> usize {
    earlier.into_iter().filter(|sector| sector.id.number == number).count()
}
