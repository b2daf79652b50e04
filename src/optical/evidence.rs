//! What a scan found, in the form that the rules which explain it ask for.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::Class;
use crate::optical::model::checks::{Outcome, header_rule};
use crate::optical::model::scrambling::address_in;
use crate::optical::model::span_set::SpanSet;
use crate::optical::q_offsets::QOffsets;
use crate::optical::{Check, Checks, Disc, Entry, FileSystem, Lba, Parts, Sector, SectorType, Span, codes};

/// The sectors that one rule may read again in vain. This keeps a ruined disc about as quick as a sound one.
const MAX_MISSES: u32 = 4096;
const PROBE_CHUNK: u32 = 32;

/// The checks on what a sector's main channel holds.
pub(crate) const CONTENT: Checks = {
    use Check::*;
    Checks::of(&[Fill, Sync, Address, Mode, Subheader, Edc, EccP, EccQ, C2])
};

/// Neighbouring sectors that fared alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub span: Span,
    pub outcome: Outcome,
}

/// Gives failures of some kinds in some sectors their class and reason.
#[derive(Clone, Debug)]
pub(crate) struct Ruling {
    pub sectors: SpanSet,
    pub kinds: Checks,
    pub class: Class,
    pub reason: Arc<str>,
}

impl Ruling {
    pub fn new(class: Class, kinds: impl Into<Checks>, sectors: SpanSet, reason: impl Into<Arc<str>>) -> Self {
        Self { sectors, kinds: kinds.into(), class, reason: reason.into() }
    }
}

/// A disc with the outcome of its scan.
pub(crate) struct Evidence<'a> {
    pub disc: &'a Disc,
    pub runs: Vec<Run>,
    /// The root alone where nothing fails.
    pub files: Option<FileSystem>,
    pub q_offsets: QOffsets,
    /// The missing sectors that the dumper could not read, as against those that a file has lost.
    pub unread: SpanSet,
    failing: BTreeMap<Check, SpanSet>,
}

impl<'a> Evidence<'a> {
    pub fn new(disc: &'a Disc, mut runs: Vec<Run>) -> Self {
        // A side file lists only the frames that are out of the ordinary, so nothing in it is steady.
        let q_offsets = if stores_q(disc) { QOffsets::forgiven_in(&mut runs, disc) } else { QOffsets::default() };
        let mut failing = BTreeMap::new();
        for check in Checks::ALL.iter() {
            failing.insert(check, select(&runs, |outcome| outcome.failed.has(check)));
        }
        let unread = select(&runs, lacks_main_channel).common(&sectors_with_states(disc));
        Self { disc, runs, files: None, q_offsets, unread, failing }
    }

    /// Frees the rest, which on a ruined disc is as large as the findings.
    pub fn into_runs(self) -> Vec<Run> {
        self.runs
    }

    pub fn failing(&self, check: Check) -> &SpanSet {
        &self.failing[&check]
    }

    /// The sectors whose outcome is `wanted`.
    pub fn select(&self, wanted: impl Fn(&Outcome) -> bool) -> SpanSet {
        select(&self.runs, wanted)
    }

    /// The sectors of `span` whose outcome is `wanted`.
    pub fn select_in(&self, span: Span, wanted: impl Fn(&Outcome) -> bool) -> SpanSet {
        let later = &self.runs[self.runs.partition_point(|run| run.span.end <= span.start)..];
        let inside = later.iter().map_while(|run| Some((run.span.overlap(span)?, run.outcome)));
        inside.filter(|(_, outcome)| wanted(outcome)).map(|(span, _)| span).collect()
    }

    pub fn has_checked(&self, check: Check) -> bool {
        self.runs.iter().any(|run| run.outcome.checked.has(check))
    }

    /// Whether the image has a Q subchannel in which most frames are sound.
    pub fn has_usable_q(&self) -> bool {
        let stored = self.runs.iter().filter(|run| run.outcome.checked.has(Check::QCrc));
        stores_q(self.disc) && self.failing(Check::QCrc).len() * 2 < stored.map(|run| run.span.len()).sum()
    }

    /// How far ahead of their sectors the Q frames around `lba` are.
    pub fn q_offset_at(&self, lba: Lba) -> i32 {
        let offsets = &self.q_offsets.ordinary;
        let next = offsets.get(offsets.partition_point(|offset| offset.span.end <= lba));
        next.filter(|offset| offset.span.contains(lba)).map_or(0, |offset| offset.frames)
    }

    /// An entry of this name in any folder that was read.
    pub fn file(&self, name: &str) -> Option<&Entry> {
        self.files.as_ref()?.volume().named(name)
    }

    pub fn lies_in_a_file(&self, span: Span) -> bool {
        self.files.as_ref().is_some_and(|files| !files.entries_in(span, 1).is_empty())
    }

    /// Reads `candidates` again and keeps those that are `wanted`.
    ///
    /// It works from the end, where most oddities lie. A run is left after a chunk with no hit, but for its start.
    pub fn probe(&self, candidates: &SpanSet, wanted: impl Fn(&Sector) -> bool) -> SpanSet {
        let mut found = Vec::new();
        let mut misses = 0;
        for span in candidates.spans().iter().rev() {
            let mut end = span.end;
            while end > span.start && misses < MAX_MISSES {
                let chunk = Span { start: span.start.max(end - PROBE_CHUNK), end };
                let before = found.len();
                found.extend(self.disc.sectors(chunk).flatten().filter(&wanted).map(|sector| sector.lba()));
                misses += chunk.len() - (found.len() - before) as u32;
                end = if found.len() > before { chunk.start } else { chunk.start.min(span.start + PROBE_CHUNK) };
            }
        }
        found.into_iter().collect()
    }

    /// The sectors of `span` that a drive could not read: left out, filled, blank, flagged and wrong, or wrong in far
    /// more than a few bytes.
    pub fn unreadable_in(&self, span: Span) -> SpanSet {
        let replaced = self.select_in(span, is_given_up).union(&self.unread.within(span).collect());
        let wrong = self.select_in(span, |outcome| outcome.failed.has(Check::Edc)).without(&replaced);
        replaced.union(&self.probe(&wrong, is_garbled))
    }
}

fn is_given_up(outcome: &Outcome) -> bool {
    let failed = outcome.failed;
    failed.has(Check::Fill) || is_blank(outcome) || (failed.has(Check::C2) && failed.has(Check::Edc))
}

/// The sectors that a dump holds beside a record of how their reading went.
fn sectors_with_states(disc: &Disc) -> SpanSet {
    let mut spans = Vec::new();
    for piece in disc.pieces(disc.span()) {
        if let Some(main) = piece.fragment.main.as_ref().filter(|main| main.has_states) {
            let held = main.stream.source.len().saturating_sub(main.stream.offset) / u64::from(main.stream.stride);
            spans.push(Span::new(piece.span.start, held.min(piece.span.len().into()) as u32));
        }
    }
    spans.into_iter().collect()
}

/// Whether more than half of the P parity fails, or the sector's type has none.
pub(crate) fn is_garbled(sector: &Sector) -> bool {
    let syndromes = header_rule(sector.sector_type).map(|header| codes::syndromes(&sector.raw, header));
    syndromes.is_none_or(|found| found.p_failures() > found.p[0].len() / 2)
}

/// Zeros where even a Mode 0 sector would have sync and header.
pub(crate) fn is_blank(outcome: &Outcome) -> bool {
    outcome.sector_type == SectorType::Mode0 && outcome.failed.has(Check::Sync) && outcome.failed.has(Check::Address)
}

/// Whether more than the subchannel is missing. Every raw sector that is there is checked for fill.
pub(crate) fn lacks_main_channel(outcome: &Outcome) -> bool {
    outcome.failed.has(Check::Missing) && !outcome.checked.has(Check::Fill)
}

/// The address that the sector's header gives.
pub(crate) fn header_address(sector: &Sector) -> Option<Lba> {
    address_in(&sector.raw)
}

/// Whether the image has a Q subchannel of its own, beyond the frames of a side file.
fn stores_q(disc: &Disc) -> bool {
    let mut forms = disc.pieces(disc.span()).filter_map(|piece| piece.fragment.subchannel());
    forms.any(|(_, form)| form.parts().contains(Parts::SUB_Q))
}

fn select(runs: &[Run], wanted: impl Fn(&Outcome) -> bool) -> SpanSet {
    let mut spans = Vec::new();
    for run in runs.iter().filter(|run| wanted(&run.outcome)) {
        run.span.append_to(&mut spans);
    }
    spans.into_iter().collect()
}
