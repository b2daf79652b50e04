//! Failed checks that mastering and recording leave on sound discs.

use super::data_in_audio::Stretch;
use crate::Class;
use crate::optical::codes::{self, HeaderRule};
use crate::optical::evidence::{CONTENT, Evidence, Ruling, header_address, is_blank, is_garbled, lacks_main_channel};
use crate::optical::model::checks::{Outcome, edc_holds, header_rule};
use crate::optical::model::parts::MODE_BYTE;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Checks, Disc, Lba, RAW_SIZE, Sector, SectorType, Span, Track, TrackMode};
use crate::present::text::counted;

/// The run-out blocks with which a recorder ends a track.
const RUN_OUT: u32 = 2;
/// The longest gap that ECMA-130 asks for between tracks of different kinds.
pub(super) const MAX_TRANSITION: u32 = 225;

pub(super) fn rulings(evidence: &Evidence, stretches: &[Stretch]) -> Vec<Ruling> {
    let mut rulings = vec![link_blocks(evidence), parity_over_header(evidence)];
    rulings.extend(unusable_subchannel(evidence));
    for (at, stretch) in stretches.iter().enumerate() {
        rulings.push(other_mode(evidence, stretch.span, stretch.framing.mode));
        rulings.extend(spilled(evidence, *stretch));
        if stretches.get(at + 1).is_none_or(|next| next.span.start > stretch.span.end) {
            rulings.extend(cut_off(evidence, *stretch));
        }
    }
    let in_audio: SpanSet = stretches.iter().map(|stretch| stretch.span).collect();
    for session in evidence.disc.sessions() {
        for (position, track) in session.tracks().iter().enumerate() {
            let previous = position.checked_sub(1).map(|before| &session.tracks()[before]);
            let transitions = pregap(evidence, track, previous);
            rulings.push(Ruling { sectors: transitions.sectors.without(&in_audio), ..transitions });
            if track.mode() != TrackMode::Audio {
                rulings.extend(undeclared_pregap(evidence, track, session.tracks().get(position + 1)));
                rulings.extend(tail(evidence, track));
                rulings.extend(displaced(evidence, track));
                rulings.push(other_mode(evidence, track.span(), track.mode()));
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
        is_blank(outcome) || (changes_kind && (is_foreign || lacks_main_channel(outcome) || previous.is_none()))
    };
    let reason = "a transition sector in the pregap, which holds no data and which drives and dumpers render variously";
    note(CONTENT, evidence.select_in(Span::new(span.start, span.len().min(MAX_TRANSITION)), is_transition), reason)
}

/// Mastering often lets a data track run on for a moment into the audio beside it.
fn spilled(evidence: &Evidence, stretch: Stretch) -> Option<Ruling> {
    let reason = "a data sector at the edge of an audio track, in no file, where the kind of track changes";
    (stretch.is_transition(evidence.disc) && !evidence.lies_in_a_file(stretch.span))
        .then(|| note(CONTENT, stretch.span.into(), reason))
}

/// Audio can take over from data at any sample.
fn cut_off(evidence: &Evidence, stretch: Stretch) -> Option<Ruling> {
    let Stretch { span, framing } = stretch;
    let last = Span::new(span.last(), 1);
    evidence.disc.track_at(span.end).filter(|track| track.mode() == TrackMode::Audio)?;
    let stored = *framing.stored(evidence.disc, last).ok()?.first()?;
    let sector = Sector::complete(last.start, framing.mode, framing.decoded(stored, last.start), 0..RAW_SIZE);
    let ends_in_silence = stored.ends_with(&[0; 4]);
    let ends_in_music = header_rule(sector.sector_type).is_some() && is_garbled(&sector);
    let reason = "the last data sector in an audio track, which the audio cuts off";
    (ends_in_silence || ends_in_music).then(|| note(CONTENT.without(Check::C2.into()), last.into(), reason))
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

fn other_mode(evidence: &Evidence, span: Span, mode: TrackMode) -> Ruling {
    let expected = mode.assumed_type(&(0..0)).mode_byte();
    let sectors = evidence.select_in(span, |outcome| {
        outcome.failed.common(CONTENT) == Check::Mode.into() && outcome.sector_type.mode_byte() != expected
    });
    note(Check::Mode, sectors, "a sound sector of another mode than the image gives its track")
}
