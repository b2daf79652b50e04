//! What is worth telling about a disc and fails no check. No brand is put to any of it.

use super::data_in_audio::Stretch;
use super::density;
use crate::optical::evidence::Evidence;
use crate::optical::model::parts::SYNC;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Coding, QContent, SectorType, Session, SessionType, Span, Track, TrackFlags, TrackMode};
use crate::present::text::{counted, listed};

/// A rip that slips all the time has thousands.
const MAX_STRETCHES: usize = 99;

/// Something noticed about the disc as a whole.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fact {
    /// What it is about.
    pub topic: Topic,
    /// The fact in words.
    pub text: String,
    pub(crate) sectors: SpanSet,
}

/// What a [`Fact`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Topic {
    /// The data position measurement.
    Density,
    /// The table of contents, where it contradicts itself or the sectors.
    Toc,
    /// The subchannel.
    Subchannel,
    /// A choice made in mastering.
    Mastering,
    /// The volume, where it cannot be read in full.
    Files,
}

impl Fact {
    fn new(topic: Topic, sectors: impl Into<SpanSet>, text: String) -> Self {
        Self { topic, text, sectors: sectors.into() }
    }

    /// The sectors that it concerns.
    pub fn spans(&self) -> &[Span] {
        self.sectors.spans()
    }
}

pub(super) fn gather(evidence: &Evidence, stretches: &[Stretch]) -> Vec<Fact> {
    let mut facts: Vec<_> = plateaus(evidence).into_iter().collect();
    facts
        .extend(evidence.disc.false_entries.iter().map(|told| Fact::new(Topic::Toc, SpanSet::default(), told.clone())));
    if evidence.disc.medium().has_cd_sectors() {
        for session in evidence.disc.sessions() {
            facts.extend(session_type(session));
            for track in session.tracks().iter().filter(|track| !track.body().is_empty()) {
                let contradictions = contradictions(evidence, track).into_iter();
                let fact = |text| Fact::new(Topic::Toc, track.body(), format!("track {} {text}", track.number()));
                facts.extend(contradictions.map(fact));
            }
        }
    }
    facts.extend(stretches.iter().filter_map(|stretch| data_in_audio(evidence, stretch)).take(MAX_STRETCHES));
    facts.extend([q_offsets(evidence), code_frames(evidence), form_2_without_edc(evidence)].into_iter().flatten());
    let warnings = evidence.files.iter().flat_map(|files| files.warnings());
    facts.extend(warnings.map(|warning| Fact::new(Topic::Files, SpanSet::default(), warning.clone())));
    facts
}

fn plateaus(evidence: &Evidence) -> Option<Fact> {
    let found = density::plateaus(evidence.disc.dpm()?);
    let highest = found.iter().map(|(_, rise)| *rise).reduce(f64::max)?;
    let text = format!(
        "the density has {}, raised by up to {:.1}%, at LBA {}; several schemes press discs so, and the curve does not \
         tell which",
        counted(found.len(), "plateau"),
        highest * 100.0,
        listed(found.iter().map(|(span, _)| span), 3)
    );
    Some(Fact::new(Topic::Density, found.iter().map(|(span, _)| *span).collect::<SpanSet>(), text))
}

fn session_type(session: &Session) -> Option<Fact> {
    let is_xa = matches!(session.declared_type?, SessionType::CdRomXa | SessionType::CdI);
    let number = session.number();
    let name = session.session_type().name();
    (is_xa && session.tracks().iter().all(|track| track.mode() == TrackMode::Audio)).then(|| {
        Fact::new(Topic::Toc, session.span(), format!("session {number} is declared {name} and holds only audio"))
    })
}

/// Where the track's sectors or its subchannel say otherwise than the table of contents.
fn contradictions(evidence: &Evidence, track: &Track) -> Vec<String> {
    let body = track.body();
    let is_flagged_data = track.flags().contains(TrackFlags::DATA);
    let kind = |is_data: bool| if is_data { "data" } else { "audio" };
    let middle = Span::new(body.start + body.len() / 2, 3).overlap(body).unwrap_or(body);
    let sectors: Vec<_> = evidence.disc.sectors(middle).flatten().collect();
    let holds_data = match track.mode() {
        TrackMode::Audio => sectors.iter().all(|sector| sector.raw.starts_with(&SYNC)) && !sectors.is_empty(),
        _ => evidence.failing(Check::Sync).count_in(body) < body.len(),
    };
    let mut found = Vec::new();
    if holds_data != is_flagged_data {
        let content = if holds_data { "holds data sectors" } else { "holds no data sectors" };
        found.push(format!("is listed as {} and {content}", kind(is_flagged_data)));
    }
    let frames = sectors.iter().map(|sector| sector.subchannel.q()).filter(|frame| frame.crc_holds());
    let position = frames.rev().find_map(|frame| match frame.content() {
        QContent::Position { track, .. } => Some((track, TrackFlags::from_control(frame.control()))),
        _ => None,
    });
    if let Some((number, flags)) = position {
        if flags.contains(TrackFlags::DATA) != is_flagged_data {
            found.push(format!(
                "is listed as {}, and its subchannel says {}",
                kind(is_flagged_data),
                kind(!is_flagged_data)
            ));
        }
        if number != track.number() {
            let place = if number > 99 { "the lead-out".to_owned() } else { format!("track {number}") };
            found.push(format!("lies where the subchannel has {place}"));
        }
    }
    found
}

fn data_in_audio(evidence: &Evidence, &Stretch { span, framing }: &Stretch) -> Option<Fact> {
    let track = evidence.disc.track_at(span.start)?;
    let offset = framing.offset_in_samples();
    // A data track under the wrong name is among the contradictions.
    let is_in_place = framing.shift == 0 && framing.lead == 0;
    if span.overlap(track.body()) == Some(track.body()) && framing.coding == Coding::Plain && is_in_place {
        return None;
    }
    let mode = framing.mode.name();
    let mut text = format!("track {} is listed as audio and holds {mode} sectors at LBA {span}", track.number());
    if framing.coding == Coding::Scrambled {
        text += ", scrambled";
    }
    if offset != 0 {
        text += &format!(", at an offset of {offset:+} samples");
    }
    if framing.is_displaced() {
        text += &format!(", with headers from LBA {}", framing.address_at(span.start));
    }
    Some(Fact::new(Topic::Toc, span, text))
}

fn q_offsets(evidence: &Evidence) -> Option<Fact> {
    let offsets = Some(&evidence.q_offsets.ordinary).filter(|offsets| !offsets.is_empty())?;
    let stretches = offsets.iter().map(|offset| format!("by {:+} at LBA {}", offset.frames, offset.span));
    let text =
        format!("the Q addresses are steadily offset, {}, as drives and mastering leave them", listed(stretches, 3));
    Some(Fact::new(Topic::Subchannel, offsets.iter().map(|offset| offset.span).collect::<SpanSet>(), text))
}

fn code_frames(evidence: &Evidence) -> Option<Fact> {
    let sectors = evidence.select(|outcome| {
        outcome.checked.without(outcome.failed).has(Check::QCrc) && !outcome.checked.has(Check::QAddress)
    });
    let text =
        format!("a catalogue number or ISRC stands in for the position in {}", counted(sectors.len(), "Q frame"));
    (!sectors.is_empty()).then(|| Fact::new(Topic::Subchannel, sectors, text))
}

fn form_2_without_edc(evidence: &Evidence) -> Option<Fact> {
    let sectors = evidence.select(|outcome| {
        outcome.sector_type == SectorType::Mode2Form2
            && outcome.checked.has(Check::Fill)
            && !outcome.checked.has(Check::Edc)
    });
    let text = format!(
        "{} mastered without an EDC, which is valid and cannot be checked",
        counted(sectors.len(), "Form 2 sector")
    );
    (!sectors.is_empty()).then(|| Fact::new(Topic::Mastering, sectors, text))
}
