//! PC schemes that show in a track's list of sectors. Their code is not looked for, so none is certain.

use super::Scheme;
use crate::Confidence;
use crate::floppy::decode::Decoded;
use crate::floppy::{Encoding, SectorId, Status};

pub(super) const FORMASTER: Scheme = Scheme {
    id: "formaster",
    name: "Formaster CopyLock",
    confidence: Confidence::Likely,
    signature: "a bad first sector of 256 bytes among sectors of 512",
    sector: Some(FIRST_SECTOR),
    is_on: |decoded| has_bad_first_sector(decoded, |id| id.detail == SIZE_CODE_256),
};

pub(super) const SUPERLOK: Scheme = Scheme {
    id: "superlok",
    name: "Softguard Superlok",
    confidence: Confidence::Likely,
    signature: "a bad first sector of 8K among sectors of 512 bytes",
    sector: Some(FIRST_SECTOR),
    is_on: |decoded| {
        has_bad_first_sector(decoded, |id| id.detail == SIZE_CODE_8K && id.cylinder >= MIN_SUPERLOK_CYLINDER)
    },
};

pub(super) const INTERLOCK: Scheme = Scheme {
    id: "interlock",
    name: "Electronic Arts Interlock",
    confidence: Confidence::Likely,
    signature: "96 sectors",
    sector: None,
    is_on: has_interlock,
};

const FIRST_SECTOR: u8 = 1;
const SIZE_CODE_256: u16 = 1;
const SIZE_CODE_512: u16 = 2;
const SIZE_CODE_8K: u16 = 6;
const MIN_SUPERLOK_CYLINDER: u8 = 2;
const MIN_ORDINARY_SECTORS: usize = 4;
const INTERLOCK_SECTORS: usize = 96;

/// It must lie among ordinary sectors: in a format of its size throughout, a bad one is wear.
fn has_bad_first_sector(decoded: &Decoded, fits_scheme: fn(SectorId) -> bool) -> bool {
    if decoded.encoding != Some(Encoding::IbmMfm) {
        return false;
    }
    let mut bad = decoded.sectors.iter().filter(|sector| sector.status() == Status::BadData);
    let has_it = bad.any(|sector| sector.stored.id.number == FIRST_SECTOR && fits_scheme(sector.stored.id));
    let ordinary = decoded.good_sectors().filter(|sector| sector.stored.id.detail == SIZE_CODE_512);
    has_it && ordinary.count() >= MIN_ORDINARY_SECTORS
}

fn has_interlock(decoded: &Decoded) -> bool {
    let addressed = decoded.sectors.iter().filter(|sector| sector.has_address());
    decoded.encoding == Some(Encoding::IbmMfm) && addressed.count() == INTERLOCK_SECTORS
}
