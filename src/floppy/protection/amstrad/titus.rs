//! The sector of Titus that reads on over its whole track.

use super::holds;
use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::decode::Sector;
use crate::floppy::protection::{Scheme, Signature, Trace, sectors_where};

pub(super) const SCHEME: Scheme = Scheme { id: "titus", name: "Titus", find };

const KEY_NUMBER: u8 = 12;
const KEY_BYTES: usize = 4096;
const TEXT: &[u8] = b"Titus";

fn find(disk: &Disk) -> Option<Signature> {
    let is_key =
        |sector: &Sector| sector.stored.id.number == KEY_NUMBER && sector.size() == KEY_BYTES && holds(sector, TEXT);
    let keys = sectors_where(disk, |decoded| decoded.sectors.iter().position(is_key));
    Signature::new(Confidence::Certain, Trace::on_sectors(disk, &keys, "its name in a sector 12 of 4K"))
}
