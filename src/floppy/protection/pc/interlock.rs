//! Electronic Arts' Interlock.

use crate::Confidence;
use crate::floppy::decode::Decoded;
use crate::floppy::protection::{Scheme, Signature, Trace, tracks_where};
use crate::floppy::{Disk, Encoding};

pub(super) const SCHEME: Scheme = Scheme { id: "interlock", name: "Electronic Arts Interlock", find };

const SECTORS: usize = 96;
/// The even ones from here on may have a bad address.
const FIRST_SPOILED: u8 = 50;
const SPARED_SECTORS: usize = 72;

fn find(disk: &Disk) -> Option<Signature> {
    let tracks = tracks_where(disk, has_interlock);
    Signature::new(Confidence::Likely, Trace::on_tracks(disk, &tracks, "96 sectors"))
}

fn has_interlock(decoded: &Decoded) -> bool {
    let addressed = || decoded.sectors.iter().filter(|sector| sector.has_address());
    let is_spared = |number: u8| number < FIRST_SPOILED || !number.is_multiple_of(2);
    let has_the_spared =
        addressed().count() == SPARED_SECTORS && addressed().all(|sector| is_spared(sector.stored.id.number));
    decoded.encoding == Some(Encoding::IbmMfm) && (addressed().count() == SECTORS || has_the_spared)
}
