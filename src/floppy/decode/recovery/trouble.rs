//! Which sectors and stretches of a track are worth the second decoder's time.

use std::ops::Range;

use super::rule::is_short;
use crate::floppy::decode::retry::unsettled;
use crate::floppy::decode::{Decoded, Fill, PlacedReading, Sector};
use crate::floppy::model::survey::commonest;
use crate::floppy::{Span, Status};

/// Where noise fails one sector in this many, it may have passed another by chance.
const WORN_PARTS: usize = 4;
/// With more invalid codes in every revolution, a field is in another code or beyond recovery.
const MAX_INVALID_CODES: u32 = 40;
/// Wear does not spoil this many checksums of a track in the same way.
const MIN_ALIKE_CHECKSUMS: usize = 5;
/// Flux that fits whole cells better than this has given the first decoder all that it holds, short defects apart.
pub(super) const CLEAN_FIT: f32 = 0.7;

/// What the first decoder left open on a track.
pub(super) struct Trouble<'a> {
    decoded: &'a Decoded,
    is_worn: bool,
    /// What the checksums differ by, on a track that was written with another.
    own_checksum: Option<u32>,
    /// Whether the track has clean addresses, and data in no format that is known.
    has_own_data_fields: bool,
}

impl<'a> Trouble<'a> {
    pub fn of(decoded: &'a Decoded) -> Self {
        let sectors = &decoded.sectors;
        let failed = sectors.iter().filter(|sector| !sector.status().is_sound()).count();
        let differences = || sectors.iter().filter_map(checksum_difference);
        let is_shared = |common: &u32| differences().filter(|other| other == common).count() >= MIN_ALIKE_CHECKSUMS;
        Self {
            decoded,
            is_worn: failed * WORN_PARTS >= sectors.len(),
            own_checksum: commonest(differences()).filter(is_shared),
            has_own_data_fields: decoded.fit > CLEAN_FIT && sectors.iter().all(|sector| sector.data_sum.is_none()),
        }
    }

    /// Whether the second decoder may tell more about `sector`.
    pub fn concerns(&self, sector: &Sector) -> bool {
        match sector.status() {
            _ if sector.encoding.is_rare() || sector.is_reconstructed() || sector.edited.is_some() => false,
            Status::Good => {
                is_short(sector.encoding.codec().checksum_bits) && (self.is_worn || sector.rests_on_one_revolution())
            }
            Status::Unwritten => false,
            _ => !self.was_written_so(sector),
        }
    }

    fn was_written_so(&self, sector: &Sector) -> bool {
        let is_foreign = |placed: &PlacedReading| {
            placed.reading.data.as_ref().is_some_and(|data| data.sum.invalid_codes > MAX_INVALID_CODES)
        };
        let is_always_foreign =
            sector.readings.as_ref().is_some_and(|readings| readings.first_attempts().all(is_foreign));
        let has_own_code = is_always_foreign && self.decoded.fit > CLEAN_FIT;
        has_own_code || self.own_checksum.is_some_and(|own| checksum_difference(sector) == Some(own))
    }

    /// In turns from the index.
    pub fn stretches(&self, cylinder: u8) -> Vec<Range<f64>> {
        if self.has_own_data_fields && !self.decoded.sectors.is_empty() {
            return Vec::new();
        }
        let mut stretches = unsettled(self.decoded, cylinder, |sector| !self.concerns(sector));
        stretches.retain(|turns| self.may_hold_a_sector(Span::between(turns.start, turns.end)));
        stretches
    }

    fn may_hold_a_sector(&self, span: Span) -> bool {
        let Decoded { sectors, encoding, .. } = self.decoded;
        sectors.iter().any(|sector| span.contains(sector.span.start) && self.concerns(sector))
            || encoding.is_none_or(|encoding| self.decoded.fill_of(&[span], encoding) != Fill::Filler)
    }
}

/// For a data field of lawful codes that fails.
fn checksum_difference(sector: &Sector) -> Option<u32> {
    let sum = sector.data_sum.filter(|sum| sum.flaws() == 0 && !sum.holds())?;
    Some(sum.stored ^ sum.computed)
}
