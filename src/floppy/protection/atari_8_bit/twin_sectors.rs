//! Twin sectors: a number comes more than once on a track, and the drive returns whichever passes first.

use std::collections::BTreeSet;

use super::{has_twin, standard_count};
use crate::Confidence;
use crate::floppy::decode::Decoded;
use crate::floppy::protection::{Accounts, Scheme, Signature, Trace, all_sectors_where};
use crate::floppy::{Disk, Kind};

pub(super) const SCHEME: Scheme = Scheme { id: "twin-sectors", name: "Twin sectors", find };

/// Twins account for a track's absent sectors if they fill this share of their room. They are often spaced more widely.
const MIN_TAKEN_PERCENT: usize = 75;

fn find(disk: &Disk) -> Option<Signature> {
    let twins = all_sectors_where(disk, has_twin);
    let mut traces = Trace::on_sectors(disk, &twins, "several sectors with one address");
    let tracks: BTreeSet<_> = twins.iter().map(|twin| twin.track).collect();
    for track in tracks.into_iter().filter(|&track| displace_others(disk.decoded(track))) {
        let trace = Trace::on_track(disk, track, "twins in place of other sectors");
        traces.push(trace.accounting_for(Accounts::Kind(Kind::Missing)));
    }
    Signature::new(Confidence::Certain, traces)
}

fn displace_others(decoded: &Decoded) -> bool {
    let Some(count) = standard_count(decoded) else { return false };
    let numbers: BTreeSet<_> = decoded.sectors.iter().map(|sector| sector.stored.id.number).collect();
    let absent = (1..=count).filter(|number| !numbers.contains(number)).count();
    let surplus = decoded.sectors.len() - numbers.len();
    absent > 0 && surplus * 100 >= absent * MIN_TAKEN_PERCENT
}
