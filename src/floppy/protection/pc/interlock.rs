//! Electronic Arts' Interlock.

use crate::Confidence;
use crate::floppy::decode::Decoded;
use crate::floppy::protection::{Scheme, Signature, Trace, tracks_where};
use crate::floppy::{Disk, Encoding};

pub(super) const SCHEME: Scheme = Scheme { id: "interlock", name: "Electronic Arts Interlock", find };

const SECTORS: usize = 96;

fn find(disk: &Disk) -> Option<Signature> {
    let tracks = tracks_where(disk, has_interlock);
    Signature::new(Confidence::Likely, Trace::on_tracks(disk, &tracks, "96 sectors"))
}

/// A quarter of them have a bad address.
fn has_interlock(decoded: &Decoded) -> bool {
    let addressed = decoded.sectors.iter().filter(|sector| sector.has_address());
    decoded.encoding == Some(Encoding::IbmMfm) && decoded.sectors.len() == SECTORS && addressed.count() * 2 > SECTORS
}
