//! The P.M.S. loader, which leaves track 1 unformatted.

use super::{blank_second_track, loader_text, signed};
use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::protection::{Scheme, Signature};

pub(super) const SCHEME: Scheme = Scheme { id: "pms", name: "P.M.S.", find };

const TEXTS: &[&[u8]] = &[b"[C] P.M.S. 198", b"P.M.S. LOADER", b"P.M.S.LOADER"];

fn find(disk: &Disk) -> Option<Signature> {
    signed(loader_text(disk, TEXTS)?, blank_second_track(disk), Confidence::Likely)
}
