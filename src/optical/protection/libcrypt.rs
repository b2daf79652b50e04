//! LibCrypt: a 16-bit key, spelled by which of sixteen places have an altered Q frame.

use super::altered_q::is_deliberate;
use super::{Protection, Scheme};
use crate::Confidence;
use crate::optical::evidence::Evidence;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Lba, Span};
use crate::present::text::counted;

/// The place of each bit from the highest down, in minute 3 and again in minute 9.
pub(super) const SLOTS: [[i32; 16]; 2] = [
    [13955, 14081, 14335, 14429, 14499, 14749, 14906, 14980, 15092, 15162, 15228, 15478, 15769, 15881, 15951, 16017],
    [41895, 42016, 42282, 42430, 42521, 42663, 42862, 43027, 43139, 43204, 43258, 43484, 43813, 43904, 44009, 44162],
];
/// Each place has a twin this many sectors later.
pub(super) const TWIN: i32 = 5;
const KEY_BITS: u32 = 8;
/// The one known key with six bits, which has no copies either.
const NET_YAROZE: u16 = 0xFC00;
/// Fewer altered places than this could be chance.
const MIN_BITS: u32 = 4;

/// One of the four copies of the key.
struct KeyCopy {
    places: [Lba; 16],
    /// The bits whose frame fails its CRC.
    bad: u16,
    /// Those of them that fail it in a deliberate way.
    deliberate: u16,
}

pub(super) fn detect(evidence: &Evidence) -> Option<Protection> {
    let copies =
        [(0, 0), (0, TWIN), (1, 0), (1, TWIN)].map(|(minute, shift)| read_copy(evidence, SLOTS[minute], shift));
    let deliberate = copies.iter().fold(0, |bits, copy| bits | copy.deliberate);
    // Read noise hits one copy of a bit, hardly two.
    let (_, confirmed) = copies.iter().fold((0, 0), |(once, twice), copy| (once | copy.bad, twice | once & copy.bad));
    let (key, confidence) = match deliberate & confirmed {
        key if key.count_ones() == KEY_BITS => (key, Confidence::Certain),
        _ if deliberate == NET_YAROZE => (deliberate, Confidence::Likely),
        _ if confirmed.count_ones() == KEY_BITS && has_little_noise(evidence) => (confirmed, Confidence::Likely),
        _ if deliberate.count_ones() == KEY_BITS => (deliberate, Confidence::Likely),
        _ if deliberate.count_ones() >= MIN_BITS => {
            let summary = format!("{} of its 16 places altered, which spell no whole key", deliberate.count_ones());
            let evidence = "a key has 8 places with a deliberately wrong CRC".to_owned();
            return Some(Protection::new(Scheme::LibCrypt, Confidence::Possible, summary).because([evidence]));
        }
        _ => return None,
    };
    let in_use: Vec<_> = copies.iter().filter(|copy| (copy.bad & key).count_ones() >= MIN_BITS).collect();
    let frames: SpanSet = in_use.iter().flat_map(|copy| copy.places_of(copy.bad & key)).collect();
    let exact: u32 = in_use.iter().map(|copy| (copy.deliberate & key).count_ones()).sum();
    let summary = format!("key {key:04X} in {}", counted(frames.len(), "altered Q frame"));
    let found = Protection { key: Some(key), ..Protection::new(Scheme::LibCrypt, confidence, summary) };
    let reasons = [
        format!("{} of its 16 places carry an altered Q frame, in {} of the 4 copies", key.count_ones(), in_use.len()),
        format!("{exact} of these {} frames have a deliberate CRC or come from a side file", frames.len()),
    ];
    Some(found.because(reasons).explaining(Check::QCrc, frames, "this Q frame is altered to spell a bit of the key"))
}

fn read_copy(evidence: &Evidence, slots: [i32; 16], shift: i32) -> KeyCopy {
    let places = slots.map(|slot| Lba(slot + shift)).map(|lba| Lba(lba.0.saturating_sub(evidence.q_offset_at(lba))));
    let bits = |set: &SpanSet| places.iter().fold(0, |bits, lba| bits << 1 | u16::from(set.contains(*lba)));
    let bad = evidence.failing(Check::QCrc).common(&places.into_iter().collect());
    let deliberate = evidence.probe(&bad, |sector| is_deliberate(evidence, sector));
    KeyCopy { places, bad: bits(&bad), deliberate: bits(&deliberate) }
}

/// Where one frame in twenty is bad, any pattern turns up.
fn has_little_noise(evidence: &Evidence) -> bool {
    SLOTS.iter().all(|slots| {
        let around = Span::inclusive(Lba(slots[0]), Lba(slots[15]));
        evidence.failing(Check::QCrc).count_in(around) * 20 < around.len()
    })
}

impl KeyCopy {
    fn places_of(&self, bits: u16) -> impl Iterator<Item = Lba> {
        (0..16).filter(move |at| bits << at & 0x8000 != 0).map(|at| self.places[at])
    }
}
