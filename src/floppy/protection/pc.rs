//! PC schemes that show in a track's list of sectors. Their code is not looked for, so none is certain.

use super::Scheme;
use crate::Confidence;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::{Encoding, SectorId, Status};

pub(super) const FORMASTER: Scheme = Scheme {
    id: "formaster",
    name: "Formaster CopyLock",
    confidence: Confidence::Likely,
    signature: "a bad first sector of 256 bytes among sectors of 512",
    sector: Some(1),
    is_on: |decoded| has_bad_first_sector(decoded, |id| id.detail == 1),
};

pub(super) const SUPERLOK: Scheme = Scheme {
    id: "superlok",
    name: "Softguard Superlok",
    confidence: Confidence::Likely,
    signature: "a bad first sector of 8K among sectors of 512 bytes",
    sector: Some(1),
    is_on: |decoded| has_bad_first_sector(decoded, |id| id.detail == 6 && id.cylinder > 1),
};

pub(super) const INTERLOCK: Scheme = Scheme {
    id: "interlock",
    name: "Electronic Arts Interlock",
    confidence: Confidence::Likely,
    signature: "96 sectors",
    sector: None,
    is_on: |decoded| {
        decoded.encoding == Some(Encoding::IbmMfm)
            && decoded.sectors.iter().filter(|sector| sector.has_address()).count() == 96
    },
};

/// Among ordinary sectors: in a format of that size throughout, a bad one is wear.
fn has_bad_first_sector(decoded: &Decoded, is_its: fn(SectorId) -> bool) -> bool {
    let is_bad = |sector: &Sector| {
        sector.stored.id.number == 1 && is_its(sector.stored.id) && sector.status() == Status::BadData
    };
    let ordinary = decoded.sectors.iter().filter(|sector| sector.is_good() && sector.stored.id.detail == 2);
    decoded.encoding == Some(Encoding::IbmMfm) && decoded.sectors.iter().any(is_bad) && ordinary.count() >= 4
}
