//! Paul Owens' system for Ocean, which leaves track 1 unformatted.

use super::{blank_second_track, loader_text, signed};
use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::protection::{Scheme, Signature};

pub(super) const SCHEME: Scheme = Scheme { id: "paul-owens", name: "Paul Owens", find };

const TEXTS: &[&[u8]] = &[b"PAUL OWENS\x80PROTECTION SYS", b"PAUL OWENS PROTECTION SYS"];

fn find(disk: &Disk) -> Option<Signature> {
    signed(loader_text(disk, TEXTS)?, blank_second_track(disk), Confidence::Likely)
}
