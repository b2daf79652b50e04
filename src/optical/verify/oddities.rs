//! Failed checks that mastering and recording leave on sound discs.

use crate::Class;
use crate::optical::codes::{self, HeaderRule};
use crate::optical::evidence::{CONTENT, Evidence, Ruling, header_address, is_blank};
use crate::optical::model::checks::{Outcome, edc_holds};
use crate::optical::model::parts::MODE_BYTE;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Checks, Disc, Lba, Sector, SectorType, Span, Track, TrackMode};
use crate::present::text::counted;

/// The run-out blocks with which a recorder ends a track.
const RUN_OUT: u32 = 2;
/// The longest gap that ECMA-130 asks for between tracks of different kinds.
const MAX_TRANSITION: u32 = 225;

pub(super) fn rulings(evidence: &Evidence) -> Vec<Ruling> {
    let mut rulings = vec![link_blocks(evidence), parity_over_header(evidence)];
    rulings.extend(unusable_subchannel(evidence));
    for session in evidence.disc.sessions() {
        for (position, track) in session.tracks().iter().enumerate() {
            let previous = position.checked_sub(1).map(|before| &session.tracks()[before]);
            rulings.push(pregap(evidence, track, previous));
            if track.mode() != TrackMode::Audio {
                rulings.extend(undeclared_pregap(evidence, track, session.tracks().get(position + 1)));
                rulings.extend(tail(evidence, track));
                rulings.extend(displaced(evidence, track));
                rulings.push(other_mode(evidence, track));
            }
        }
    }
    rulings
}

fn note(kinds: impl Into<Checks>, sectors: SpanSet, reason: &str) -> Ruling {
    Ruling::new(Class::Note, kinds, sectors, reason)
}

/// Where a recorder stops and starts, the top three bits of the mode byte count down from 7 to 1.
fn link_blocks(evidence: &Evidence) -> Ruling {
    let count_of = |sector: &Sector| Some(sector.raw[MODE_BYTE]).filter(|mode| mode & 0x1F < 3).map(|mode| mode >> 5);
    let count_at = |lba| evidence.disc.sector(lba).ok().and_then(|sector| count_of(&sector));
    // One flipped bit looks the same, unless a neighbour goes on counting or the EDC covers the byte.
    let is_link = |sector: &Sector| {
        count_of(sector).filter(|count| *count > 0).is_some_and(|count| {
            count_at(sector.lba - 1) == Some(count + 1)
                || (count > 1 && count_at(sector.lba + 1) == Some(count - 1))
                || edc_holds(&sector.raw, SectorType::Mode1) == Some(true)
        })
    };
    let candidates = evidence.failing(Check::Mode).without(evidence.failing(Check::Sync));
    let reason = "a run-out, link or run-in block, which a CD recorder writes where it stops and starts";
    note(CONTENT, evidence.probe(&candidates, is_link), reason)
}

fn parity_over_header(evidence: &Evidence) -> Ruling {
    let parity = Checks::of(&[Check::EccP, Check::EccQ]);
    let candidates = evidence
        .select(|outcome| outcome.sector_type == SectorType::Mode2Form1 && outcome.failed.common(CONTENT) == parity);
    let covers_header = |sector: &Sector| {
        let syndromes = codes::syndromes(&sector.raw, HeaderRule::Covered);
        syndromes.p_holds() && syndromes.q_holds()
    };
    let reason = "the parity was mastered over the real header instead of zeros, as in the last data sector of many \
                  PlayStation discs; taken that way it holds";
    note(parity, evidence.probe(&candidates, covers_header), reason)
}

fn unusable_subchannel(evidence: &Evidence) -> Option<Ruling> {
    let reason = "most Q frames fail their CRC: the subchannel is blank, or stored in another order than declared";
    (!evidence.failing(Check::QCrc).is_empty() && !evidence.has_usable_q() && evidence.disc.q_patches.is_empty())
        .then(|| note(Check::QCrc, evidence.disc.span().into(), reason))
}

/// Sectors of index 0 that are not of their track's kind. Wrong data in a sector that is remains damage.
fn pregap(evidence: &Evidence, track: &Track, previous: Option<&Track>) -> Ruling {
    let span = Span { end: track.start(), ..track.span() };
    let is_audio = track.mode() == TrackMode::Audio;
    let changes_kind = previous.map_or(!is_audio, |previous| previous.mode() != track.mode());
    let is_transition = |outcome: &Outcome| {
        let is_foreign = !outcome.failed.common(Checks::of(&[Check::Fill, Check::Sync, Check::Mode])).is_empty();
        is_blank(outcome) || (changes_kind && (is_foreign || previous.is_none()))
    };
    let reason = "a transition sector in the pregap, which holds no data and which drives and dumpers render variously";
    note(CONTENT, evidence.select_in(Span::new(span.start, span.len().min(MAX_TRANSITION)), is_transition), reason)
}

/// An image that does not declare an audio track's pregap leaves its silence at the end of the data track.
fn undeclared_pregap(evidence: &Evidence, track: &Track, next: Option<&Track>) -> Option<Ruling> {
    next.filter(|next| next.mode() == TrackMode::Audio && next.pregap() == 0)?;
    let span = last_run(evidence.failing(Check::Sync), track)?;
    let is_all_silence = evidence.select_in(span, is_blank).len() == span.len();
    (span.len() <= MAX_TRANSITION && is_all_silence && !evidence.lies_in_a_file(span))
        .then(|| note(CONTENT, span.into(), "silence from the next track's pregap, which the image does not declare"))
}

fn tail(evidence: &Evidence, track: &Track) -> Option<Ruling> {
    let end = Span { start: track.span().end - (RUN_OUT + 1), ..track.span() };
    let span = last_run(&evidence.unreadable_in(end), track)?;
    // One lost sector is put down to the recorder only where a volume shows that nothing was there.
    let fits = span.len() == RUN_OUT || (span.len() < RUN_OUT && evidence.files.is_some());
    let reason = "the unreadable end of a track, in no file, as a CD recorder leaves it";
    (fits && span.start > track.start() && !evidence.lies_in_a_file(span)).then(|| note(CONTENT, span.into(), reason))
}

/// The run of `sectors` that ends the track.
fn last_run(sectors: &SpanSet, track: &Track) -> Option<Span> {
    sectors.within(track.body()).last().filter(|span| span.end == track.span().end)
}

/// A track that was dumped alone, or after a gap that the sheet leaves out.
fn displaced(evidence: &Evidence, track: &Track) -> Option<Ruling> {
    let body = Some(track.body()).filter(|body| body.len() > 1)?;
    if evidence.failing(Check::Address).count_in(body) < body.len() {
        return None;
    }
    let shift = header_shift(evidence.disc, body.start)
        .filter(|shift| Some(*shift) == header_shift(evidence.disc, body.last()))?;
    let has_shift = |sector: &Sector| header_address(sector).is_some_and(|address| address - sector.lba == shift);
    let reason = format!(
        "the headers of the whole track lie {} {} than the image's layout places it",
        counted(shift.unsigned_abs(), "sector"),
        if shift > 0 { "later" } else { "earlier" }
    );
    // Reading every header again would cost more than the scan did, so the ends stand for the middle.
    let pregap = Span { end: body.start, ..track.span() };
    Some(note(Check::Address, evidence.probe(&pregap.into(), has_shift).union(&body.into()), &reason))
}

fn header_shift(disc: &Disc, lba: Lba) -> Option<i32> {
    Some(header_address(&disc.sector(lba).ok()?)? - lba)
}

fn other_mode(evidence: &Evidence, track: &Track) -> Ruling {
    let expected = track.mode().assumed_type(&(0..0)).mode_byte();
    let sectors = evidence.select_in(track.span(), |outcome| {
        outcome.failed.common(CONTENT) == Check::Mode.into() && outcome.sector_type.mode_byte() != expected
    });
    note(Check::Mode, sectors, "a sound sector of another mode than the image gives its track")
}
