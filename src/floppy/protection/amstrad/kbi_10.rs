//! KBI's weak sector, which follows nine ordinary ones or two of 2K.

use crate::Confidence;
use crate::floppy::decode::Decoded;
use crate::floppy::protection::{Scheme, Signature, Trace, sectors_where};
use crate::floppy::{Disk, Status};

pub(super) const SCHEME: Scheme = Scheme { id: "kbi-10", name: "KBI-10", find };

const KEY_BYTES: usize = 256;

fn find(disk: &Disk) -> Option<Signature> {
    let keys = sectors_where(disk, key_on);
    let what = "a last, bad sector of 256 bytes that starts with K";
    Signature::new(Confidence::Certain, Trace::on_sectors(disk, &keys, what))
}

fn key_on(decoded: &Decoded) -> Option<usize> {
    let (last, others) = decoded.sectors.split_last()?;
    let [b'K', second, third, ..] = last.stored.data[..] else { return None };
    let is_key = last.size() == KEY_BYTES && last.status() == Status::BadData;
    let is_signed = second.is_ascii_alphabetic() && third.is_ascii_alphabetic();
    let follows_larger = !others.is_empty() && others.iter().all(|sector| sector.size() > KEY_BYTES);
    (is_key && is_signed && follows_larger).then_some(others.len())
}
