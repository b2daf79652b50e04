//! Rémi Herbulot's system for ERE Informatique, with a track that has each of its sectors twice.

use super::{loader_text, signed};
use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::decode::Decoded;
use crate::floppy::protection::{Scheme, Signature, Trace, tracks_where};

pub(super) const SCHEME: Scheme = Scheme { id: "herbulot", name: "Herbulot", find };

const TEXTS: &[&[u8]] = &[b"PROTECTION      Remi HERBULOT", b"PROTECTION  V2.1Remi HERBULOT"];

fn find(disk: &Disk) -> Option<Signature> {
    let text = loader_text(disk, TEXTS)?;
    let tracks = tracks_where(disk, is_doubled);
    signed(text, Trace::on_tracks(disk, &tracks, "each sector twice"), Confidence::Likely)
}

fn is_doubled(decoded: &Decoded) -> bool {
    let ids: Vec<_> = decoded.sectors.iter().map(|sector| sector.stored.id).collect();
    let (first, second) = ids.split_at(ids.len() / 2);
    !first.is_empty() && first == second
}
