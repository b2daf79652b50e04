//! Schemes that are named on their full signature. Wear, or a single odd mark, names none.

mod amiga;
mod commodore;
mod pc;

use super::decode::Decoded;
use super::{Bits, Disk, Protection};
use crate::Confidence;
use crate::present::text::listed;

/// A track of which standard sectors fill this share has no room for a scheme's own cells.
const FILLED_SHARE: f32 = 0.5;
/// The tracks that a scheme's evidence names before it counts the rest.
const MAX_NAMED_TRACKS: usize = 2;

struct Scheme {
    /// In JSON.
    id: &'static str,
    name: &'static str,
    confidence: Confidence,
    signature: &'static str,
    /// The one sector that it makes bad, if it is that kind.
    sector: Option<u8>,
    is_on: fn(&Decoded) -> bool,
}

const SCHEMES: [Scheme; 7] = [
    amiga::COPYLOCK,
    amiga::PROTEC,
    commodore::RAPIDLOK,
    commodore::PIRATESLAYER,
    pc::FORMASTER,
    pc::SUPERLOK,
    pc::INTERLOCK,
];

pub(super) fn identify(disk: &Disk) -> Vec<Protection> {
    SCHEMES.iter().filter_map(|scheme| scheme.find_on(disk)).collect()
}

impl Scheme {
    fn find_on(&self, disk: &Disk) -> Option<Protection> {
        let tracks: Vec<_> = (0..disk.tracks().len()).filter(|&track| (self.is_on)(disk.decoded(track))).collect();
        if tracks.is_empty() {
            return None;
        }
        let names = listed(tracks.iter().map(|&track| disk.track_name(track)), MAX_NAMED_TRACKS);
        Some(Protection {
            scheme: self.id,
            name: self.name,
            confidence: self.confidence,
            evidence: format!("{} on {names}", self.signature),
            tracks,
            sector: self.sector,
        })
    }
}

/// The cells of a track that standard sectors do not fill, and so may hold a scheme's own.
fn custom_cells(decoded: &Decoded) -> Option<&Bits> {
    let filled: f32 = decoded.good_sectors().map(|sector| sector.span.length).sum();
    (filled < FILLED_SHARE).then_some(&decoded.passes[0].stream.bits)
}
