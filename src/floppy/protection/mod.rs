//! Schemes that are named on their full signature. Wear, or a single odd mark, names none.

mod amiga;
mod commodore;
mod pc;

use super::decode::Decoded;
use super::{Bits, Disk, Protection};
use crate::Confidence;
use crate::present::text::listed;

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
    let found = |scheme: &Scheme| {
        let tracks: Vec<_> = (0..disk.tracks().len()).filter(|&track| (scheme.is_on)(disk.decoded(track))).collect();
        let evidence =
            format!("{} on {}", scheme.signature, listed(tracks.iter().map(|&track| disk.track_name(track)), 2));
        let Scheme { id, name, confidence, sector, .. } = *scheme;
        (!tracks.is_empty()).then_some(Protection { scheme: id, name, confidence, evidence, tracks, sector })
    };
    SCHEMES.iter().filter_map(found).collect()
}

/// The cells of a track that standard sectors do not fill, and so may hold a scheme's own.
fn custom_cells(decoded: &Decoded) -> Option<&Bits> {
    let filled: f32 = decoded.sectors.iter().filter(|sector| sector.is_good()).map(|sector| sector.span.length).sum();
    (filled < 0.5).then_some(&decoded.passes[0].stream.bits)
}
