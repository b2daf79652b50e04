//! FTL's fuzzy bits: transitions on the edge of the controller's window, so that only the top bit of each byte varies.

use std::ops::Range;

use super::SECTOR_BYTES;
use crate::Confidence;
use crate::floppy::decode::Sector;
use crate::floppy::protection::{Scheme, Signature, Trace, all_sectors_where};
use crate::floppy::{Disk, Status};

pub(super) const SCHEME: Scheme = Scheme { id: "fuzzy-bits", name: "FTL fuzzy bits", find };

const FUZZY_BYTES: Range<usize> = 20..509;
/// The two ways in which each of them reads.
const READINGS: [u8; 2] = [0x68, 0xE8];
/// Of each. Wear may flip a bit or two.
const MIN_BYTES: usize = 8;

fn find(disk: &Disk) -> Option<Signature> {
    let keys = all_sectors_where(disk, |_, sector| is_key(sector));
    Signature::new(Confidence::Certain, Trace::on_sectors(disk, &keys, "a bad sector in which only top bits vary"))
}

fn is_key(sector: &Sector) -> bool {
    if sector.status() != Status::BadData || sector.size() != SECTOR_BYTES {
        return false;
    }
    let Some(bytes) = sector.stored.data.get(FUZZY_BYTES) else { return false };
    let counts = READINGS.map(|reading| bytes.iter().filter(|&&byte| byte == reading).count());
    counts.iter().sum::<usize>() == bytes.len() && counts.iter().all(|&count| count >= MIN_BYTES)
}
