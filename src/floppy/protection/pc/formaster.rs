//! Formaster's CopyLock.

use super::bad_first_sectors;
use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::protection::{Scheme, Signature, Trace};

pub(super) const SCHEME: Scheme = Scheme { id: "formaster", name: "Formaster CopyLock", find };

const KEY_BYTES: usize = 256;

fn find(disk: &Disk) -> Option<Signature> {
    let keys = bad_first_sectors(disk, |sector| sector.size() == KEY_BYTES);
    let what = "a bad first sector of 256 bytes among sectors of 512";
    Signature::new(Confidence::Likely, Trace::on_sectors(disk, &keys, what))
}
