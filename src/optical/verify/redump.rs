//! The error count of Redump's database, which takes each sector at its header's word and knows no protection.

use crate::optical::evidence::Evidence;
use crate::optical::model::checks::{edc_holds, header_rule, subheaders_agree};
use crate::optical::model::parts::MODE_BYTE;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Checks, RawSector, SectorType, Span, TrackMode, codes};

/// Sectors of doubtful type that are read again. Any more count by the type that the scan gave them.
const MAX_READS: usize = 4096;

/// `None` where there are no raw data sectors to count.
pub(super) fn error_total(evidence: &Evidence) -> Option<u32> {
    use Check::*;
    let disc = evidence.disc;
    let is_data = |span: &Span| disc.track_at(span.start).is_some_and(|track| track.mode() != TrackMode::Audio);
    let dumped: SpanSet = disc.redump_spans().map(|(_, span)| span).filter(is_data).collect();
    if evidence.select(|outcome| outcome.checked.has(Sync)).common(&dumped).is_empty() {
        return None;
    }
    let counted = dumped.without(evidence.failing(Sync));
    let doubtful = evidence.failing(Mode).union(evidence.failing(Subheader)).common(&counted);
    let doubtful: SpanSet = doubtful.iter().take(MAX_READS).collect();
    let read = doubtful.spans().iter().flat_map(|span| evidence.disc.sectors(*span)).flatten();
    let wrong = evidence.select(|outcome| !outcome.failed.common(Checks::of(&[Edc, EccP, EccQ])).is_empty());
    let others = counted.without(&doubtful);
    let known = wrong.common(&others).len() + evidence.failing(Subheader).common(&others).len();
    Some(known + read.map(|sector| errors_in(&sector.raw)).sum::<u32>())
}

/// A failed EDC and failed parity are one error together, and differing subheaders one more.
fn errors_in(raw: &RawSector) -> u32 {
    let sector_type = match raw[MODE_BYTE] {
        1 => SectorType::Mode1,
        2 => SectorType::form(raw[18]),
        _ => return 0,
    };
    let syndromes = header_rule(sector_type).map(|header| codes::syndromes(raw, header));
    let is_sound = edc_holds(raw, sector_type) != Some(false) && syndromes.is_none_or(|s| s.p_holds() && s.q_holds());
    u32::from(!is_sound) + u32::from(sector_type != SectorType::Mode1 && !subheaders_agree(raw))
}
