//! W.R.M. Disc Protection, which signs a tenth sector of track 8.

use super::{holds, text_in};
use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::decode::Sector;
use crate::floppy::protection::{Scheme, Signature, sectors_where};

pub(super) const SCHEME: Scheme = Scheme { id: "wrm", name: "W.R.M.", find };

const START: &[u8] = b"W.R.M Disc";
const WORD: &[u8] = b"Protection";

fn find(disk: &Disk) -> Option<Signature> {
    let is_signed = |sector: &Sector| sector.stored.data.starts_with(START) && holds(sector, WORD);
    let places = sectors_where(disk, |decoded| decoded.sectors.iter().position(is_signed));
    Signature::new(Confidence::Likely, places.into_iter().map(|place| text_in(disk, place)).collect())
}
