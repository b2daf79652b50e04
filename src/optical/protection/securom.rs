//! SecuROM, in the generations that alter Q frames and the mode byte of one sector.

use super::altered_q::is_deliberate;
use super::libcrypt::{SLOTS, TWIN};
use super::{Protection, Scheme};
use crate::Confidence;
use crate::optical::evidence::{CONTENT, Evidence};
use crate::optical::model::parts::MODE_BYTE;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Checks, Lba, Sector, Span, TrackMode};
use crate::present::text::counted;

/// Where groups of nine frames lie.
const GROUP_AREA: Span = Span { start: Lba(-1), end: Lba(50_000) };
/// Where the last generation puts single frames, apart from one at LBA −1.
const SINGLE_AREA: Span = Span { start: Lba(5000), end: Lba(25_000) };
/// The frames with a valid CRC and the wrong address that come before a group's altered frame.
const SHIFTED: u32 = 8;
/// Read noise or the start of the image may hide the others.
const MIN_SHIFTED: u32 = 6;
const MIN_GROUPS: u32 = 3;
const MIN_SINGLES: u32 = 5;
/// The sector with the changed mode byte, counted back from the end of the data track.
const MARK_FROM_END: u32 = 4;
const FILES: [&str; 3] = ["CMS16.DLL", "CMS32_95.DLL", "CMS32_NT.DLL"];

/// Altered Q frames.
struct Pattern {
    frames: SpanSet,
    description: String,
    /// Whether they are as many as a known generation has.
    is_whole: bool,
}

pub(super) fn detect(evidence: &Evidence) -> Option<Protection> {
    let mark = changed_mode(evidence);
    let pattern = groups(evidence).or_else(|| singles(evidence).filter(|found| found.is_whole || mark.is_some()));
    let file = FILES.into_iter().find(|name| evidence.file(name).is_some());
    let (confidence, summary) = match (&pattern, mark) {
        (Some(pattern), _) => {
            let confidence = if pattern.is_whole && mark.is_some() { Confidence::Certain } else { Confidence::Likely };
            (confidence, counted(pattern.frames.len(), "altered Q frame"))
        }
        (None, Some(lba)) => (Confidence::Likely, format!("a changed mode byte at LBA {lba}")),
        (None, None) => (Confidence::Possible, format!("the file {}", file?)),
    };
    let (frames, description) = pattern.map(|found| (found.frames, found.description)).unzip();
    let found = Protection::new(Scheme::SecuRom, confidence, summary)
        .because(description)
        .because(mark.map(|lba| format!("LBA {lba}, the fourth from the end of the data track, has another mode byte")))
        .because(file.map(|name| format!("the disc has the file {name}")));
    let found = found.explaining(Checks::SUBCHANNEL, frames.unwrap_or_default(), "this Q frame is altered on purpose");
    Some(found.explaining(CONTENT, mark.into_iter().collect(), "the mode byte of this sector is changed on purpose"))
}

fn changed_mode(evidence: &Evidence) -> Option<Lba> {
    let track = evidence.disc.tracks().find(|track| track.mode() != TrackMode::Audio)?;
    let lba = Some(track.span().end - MARK_FROM_END).filter(|lba| *lba > track.start())?;
    let has_other_mode =
        evidence.select_in(Span::inclusive(lba - 1, lba + 1), |outcome| outcome.failed.has(Check::Mode));
    // A sector that is wrecked has a wrong mode byte too, but hardly a sound sync and address with it.
    let is_wrecked = [Check::Sync, Check::Address].iter().any(|check| evidence.failing(*check).contains(lba));
    let is_alone = has_other_mode == Span::new(lba, 1).into() && !is_wrecked;
    (is_alone && matches!(evidence.disc.sector(lba).ok()?.raw[MODE_BYTE], 1 | 2)).then_some(lba)
}

fn groups(evidence: &Evidence) -> Option<Pattern> {
    let listed: SpanSet = evidence.disc.q_patches.keys().copied().collect();
    let shifted = evidence.failing(Check::QAddress).union(&listed);
    let before = |lba: Lba| Span::new(lba - SHIFTED, SHIFTED);
    let ends_group = |lba: &Lba| shifted.count_in(before(*lba)) >= MIN_SHIFTED && !shifted.contains(*lba + 1);
    let bad = evidence.failing(Check::QCrc).within(GROUP_AREA).flat_map(Span::iter);
    let ninths = evidence.probe(&bad.filter(ends_group).collect(), |sector| is_deliberate(evidence, sector));
    let count = Some(ninths.len()).filter(|count| *count >= MIN_GROUPS)?;
    let opens_disc = ninths.count_in(Span::new(Lba(0), SHIFTED)) > 0;
    let generation = match (count, opens_disc) {
        (24, false) => Some(1),
        (10, false) => Some(2),
        (11, true) => Some(3),
        _ => None,
    };
    let frames = ninths.iter().flat_map(|lba| shifted.within(before(lba))).collect::<SpanSet>().union(&ninths);
    let description = format!(
        "{count} groups of eight Q frames with the wrong address and a ninth with a deliberate CRC{}",
        generation.map_or_else(String::new, |number| format!(", which dumpers call scheme {number}"))
    );
    Some(Pattern { frames, description, is_whole: generation.is_some() })
}

fn singles(evidence: &Evidence) -> Option<Pattern> {
    let is_libcrypt =
        |lba: Lba| SLOTS[0].iter().any(|slot| [*slot, slot + TWIN].contains(&(lba.0 + evidence.q_offset_at(lba))));
    let area = [Span::new(Lba(-1), 1), SINGLE_AREA];
    let bad = area.into_iter().flat_map(|span| evidence.failing(Check::QCrc).within(span));
    let alone = bad.filter(|span| span.len() <= 2).flat_map(Span::iter).filter(|lba| !is_libcrypt(*lba));
    let frames = evidence
        .probe(&alone.collect(), |sector| is_deliberate(evidence, sector) && !is_one_flipped_bit(evidence, sector));
    let is_whole = frames.count_in(SINGLE_AREA) == 10;
    let ending = if is_whole { ", which dumpers call scheme 4" } else { "" };
    let description = format!("{} single Q frames with a deliberate CRC{ending}", frames.len());
    (frames.len() >= MIN_SINGLES).then_some(Pattern { frames, description, is_whole })
}

/// Single frames never have the form of CRC that noise can imitate.
fn is_one_flipped_bit(evidence: &Evidence, sector: &Sector) -> bool {
    let frame = sector.subchannel.q();
    (frame.stored_crc() ^ frame.computed_crc()).count_ones() == 1 && !evidence.disc.q_patches.contains_key(&sector.lba)
}
