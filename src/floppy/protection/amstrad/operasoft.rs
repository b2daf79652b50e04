//! Opera Soft's track, whose last sector reads on over all the others.

use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::decode::Decoded;
use crate::floppy::protection::{Scheme, Signature, Trace, sectors_where};

pub(super) const SCHEME: Scheme = Scheme { id: "operasoft", name: "OperaSoft", find };

const SHORT_BYTES: usize = 256;
/// The short sectors have the numbers below it.
const KEY_NUMBER: u8 = 8;
/// 32K.
const KEY_SIZE_CODE: u16 = 8;

fn find(disk: &Disk) -> Option<Signature> {
    let keys = sectors_where(disk, key_on);
    Signature::new(Confidence::Certain, Trace::on_sectors(disk, &keys, "a sector of 32K after eight of 256 bytes"))
}

fn key_on(decoded: &Decoded) -> Option<usize> {
    let key =
        decoded.sector_numbered(KEY_NUMBER).filter(|&key| decoded.sectors[key].stored.id.detail == KEY_SIZE_CODE)?;
    let is_short = |number| decoded.sector_numbered(number).is_some_and(|at| decoded.sectors[at].size() == SHORT_BYTES);
    (0..KEY_NUMBER).all(is_short).then_some(key)
}
