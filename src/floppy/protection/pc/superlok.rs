//! Softguard's Superlok.

use super::bad_first_sectors;
use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::protection::{Scheme, Signature, Trace};

pub(super) const SCHEME: Scheme = Scheme { id: "superlok", name: "Softguard Superlok", find };

const KEY_BYTES: usize = 8192;
const MIN_CYLINDER: u8 = 2;

fn find(disk: &Disk) -> Option<Signature> {
    let keys =
        bad_first_sectors(disk, |sector| sector.size() == KEY_BYTES && sector.stored.id.cylinder >= MIN_CYLINDER);
    let what = "a bad first sector of 8K among sectors of 512 bytes";
    Signature::new(Confidence::Likely, Trace::on_sectors(disk, &keys, what))
}
