//! DiscSYS. Other schemes have its track too, so that alone names none.

use super::{any_text, signed};
use crate::Confidence;
use crate::floppy::decode::Decoded;
use crate::floppy::protection::{Scheme, Signature, Trace, tracks_where};
use crate::floppy::{Disk, SectorId};

pub(super) const SCHEME: Scheme = Scheme { id: "discsys", name: "DiscSYS", find };

const TEXTS: &[&[u8]] = &[b"discsys", b"DISCSYS", b"DiscSYS"];
const SECTORS: usize = 16;

fn find(disk: &Disk) -> Option<Signature> {
    let tracks = tracks_where(disk, counts_up);
    if tracks.is_empty() {
        return None;
    }
    let keys = Trace::on_tracks(disk, &tracks, "16 sectors whose address bytes all count up");
    signed(any_text(disk, TEXTS)?, keys, Confidence::Possible)
}

fn counts_up(decoded: &Decoded) -> bool {
    let has = |count: u8| {
        let id = SectorId { cylinder: count, head: count, number: count, detail: count.into() };
        decoded.sectors.iter().any(|sector| sector.stored.id == id)
    };
    decoded.sectors.len() == SECTORS && (0..SECTORS as u8).all(has)
}
