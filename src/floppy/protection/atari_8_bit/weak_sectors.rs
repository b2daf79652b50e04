//! Weak sectors: the data is steady up to an offset, and random from there to the end.

use super::has_twin;
use crate::Confidence;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::protection::{Scheme, Signature, Trace, all_sectors_where};
use crate::floppy::{Disk, Status};

pub(super) const SCHEME: Scheme = Scheme { id: "weak-sectors", name: "Weak sectors", find };

const MIN_WEAK_BYTES: usize = 16;

/// Dumpers record worn sectors as weak too. Wear also leaves other faults, and is not kept to one track.
fn find(disk: &Disk) -> Option<Signature> {
    let keys = all_sectors_where(disk, |_, sector| is_weak_to_the_end(sector));
    let are_on_one_track = keys.first()?.track == keys.last()?.track;
    if !are_on_one_track || !all_sectors_where(disk, is_other_fault).is_empty() {
        return None;
    }
    Signature::new(Confidence::Likely, Trace::on_sectors(disk, &keys, "random data from an offset to a sector's end"))
}

fn is_weak_to_the_end(sector: &Sector) -> bool {
    let Some(weak) = sector.stored.weak_bytes() else { return false };
    sector.status() == Status::BadData && weak.len() >= MIN_WEAK_BYTES && weak.end == sector.stored.data.len()
}

fn is_other_fault(decoded: &Decoded, sector: &Sector) -> bool {
    !sector.is_good() && !is_weak_to_the_end(sector) && !has_twin(decoded, sector)
}
