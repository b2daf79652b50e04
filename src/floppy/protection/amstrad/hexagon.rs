//! Hexagon, which keeps a game in sectors of 8K.

use super::{large_sectors, loader_text, signed};
use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::protection::{Scheme, Signature};

pub(super) const SCHEME: Scheme = Scheme { id: "hexagon", name: "Hexagon", find };

const TEXTS: &[&[u8]] = &[b"HEXAGON DISK PROTECTION", b"HEXAGON Disk Protection"];

fn find(disk: &Disk) -> Option<Signature> {
    signed(loader_text(disk, TEXTS)?, large_sectors(disk), Confidence::Possible)
}
