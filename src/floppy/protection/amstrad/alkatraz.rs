//! Appleby Associates' Alkatraz.

use super::{loader_text, signed};
use crate::Confidence;
use crate::floppy::Disk;
use crate::floppy::decode::Decoded;
use crate::floppy::protection::{Scheme, Signature, Trace, tracks_where};

pub(super) const SCHEME: Scheme = Scheme { id: "alkatraz", name: "Alkatraz", find };

const TEXTS: &[&[u8]] = &[b"THE ALKATRAZ PROTECTION SYSTEM"];
const KEY_SECTORS: usize = 18;
const KEY_BYTES: usize = 256;
/// The numbers of an ordinary format of 18 sectors lie closer together than this.
const MIN_NUMBER_SPREAD: u8 = 64;

fn find(disk: &Disk) -> Option<Signature> {
    let tracks = tracks_where(disk, is_key_track);
    let keys = Trace::on_tracks(disk, &tracks, "18 sectors of 256 bytes with arbitrary numbers");
    match loader_text(disk, TEXTS) {
        Some(text) => signed(text, keys, Confidence::Likely),
        None => Signature::new(Confidence::Likely, keys),
    }
}

fn is_key_track(decoded: &Decoded) -> bool {
    let sectors = &decoded.sectors;
    let numbers = || sectors.iter().map(|sector| sector.stored.id.number);
    let spread = numbers().max().unwrap_or(0) - numbers().min().unwrap_or(0);
    let are_short = sectors.iter().all(|sector| sector.size() == KEY_BYTES);
    sectors.len() == KEY_SECTORS && are_short && spread >= MIN_NUMBER_SPREAD
}
