//! Addresses that the ST can read and cannot write: its controller takes F5 to F7 as orders while it formats.

use std::ops::RangeInclusive;

use crate::Confidence;
use crate::floppy::decode::Sector;
use crate::floppy::protection::{Scheme, Signature, Trace, all_sectors_where};
use crate::floppy::{Disk, Kind};

pub(super) const SCHEME: Scheme = Scheme { id: "reserved-numbers", name: "Reserved numbers", find };

const RESERVED: RangeInclusive<u8> = 0xF5..=0xF7;

fn find(disk: &Disk) -> Option<Signature> {
    let keys = all_sectors_where(disk, |_, sector| is_key(sector));
    let traces = Trace::on_sectors(disk, &keys, "an address that the ST cannot write");
    let marked = traces.into_iter().map(|trace| Trace { marked_as: Some(Kind::OddId), ..trace });
    Signature::new(Confidence::Likely, marked.collect())
}

/// Only a good one, since the number accounts for no fault.
fn is_key(sector: &Sector) -> bool {
    let id = sector.stored.id;
    sector.is_good() && sector.encoding.is_ibm() && (RESERVED.contains(&id.cylinder) || RESERVED.contains(&id.number))
}
