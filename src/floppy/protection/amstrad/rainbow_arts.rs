//! The weak sector of Rainbow Arts, on a track that also holds the code that reads it.

use crate::Confidence;
use crate::floppy::decode::Decoded;
use crate::floppy::protection::{Accounts, Scheme, Signature, Trace, sectors_where};
use crate::floppy::{Disk, SectorRef, Status};

pub(super) const SCHEME: Scheme = Scheme { id: "rainbow-arts", name: "Rainbow Arts", find };

const KEY_NUMBER: u8 = 0xC6;
/// The code opens the sector that lies this many after the key.
const CODE_DISTANCE: usize = 2;
const CODE: &[u8] = &[0x2A, 0x6D, 0xA7, 0x01, 0x30, 0x01, 0xAF, 0xED, 0x42, 0x4D, 0x44, 0x21, 0x70, 0x01];

fn find(disk: &Disk) -> Option<Signature> {
    let key = *sectors_where(disk, key_on).first()?;
    let code = Trace::on_sector(disk, SectorRef { sector: key.sector + CODE_DISTANCE, ..key }, "its code");
    let traces = vec![Trace::on_sector(disk, key, "a bad sector C6"), code.accounting_for(Accounts::Nothing)];
    Signature::new(Confidence::Certain, traces)
}

fn key_on(decoded: &Decoded) -> Option<usize> {
    let key = decoded.sector_numbered(KEY_NUMBER).filter(|&key| decoded.sectors[key].status() == Status::BadData)?;
    decoded.sectors.get(key + CODE_DISTANCE)?.stored.data.starts_with(CODE).then_some(key)
}
