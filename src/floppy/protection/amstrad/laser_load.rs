//! C. J. Pink's Laser Load, which has only good sectors.

use super::loader_text;
use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::protection::{Scheme, Signature};

pub(super) const SCHEME: Scheme = Scheme { id: "laser-load", name: "Laser Load", find };

const TEXTS: &[&[u8]] = &[b"Laser Load   By C.J.Pink"];

fn find(disk: &Disk) -> Option<Signature> {
    Signature::new(Confidence::Likely, vec![loader_text(disk, TEXTS)?])
}
