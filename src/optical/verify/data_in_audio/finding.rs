//! Where in the audio the data lies. Only headers that count up, one sector apart, show it, so music never does.

use memchr::memmem;
use rayon::prelude::*;

use super::{CHUNK, Framing, Stretch, samples};
use crate::optical::model::checks::subheaders_agree;
use crate::optical::model::parts::{MODE_BYTE, SYNC};
use crate::optical::model::scrambling::address_in;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Coding, Disc, Lba, RAW_SIZE, RawSector, Span, TrackMode, codes};
use crate::{Progress, Result};

/// Up to a second without headers, between data and data, is damaged data whatever it holds.
const MAX_GAP: u32 = 75;
/// How far a stretch grows at either end. Two that have music between them then never meet.
const MAX_EDGE: u32 = MAX_GAP / 2;
/// The scrambler sets this bit of every mode byte.
const SCRAMBLED_MODE_BIT: u8 = 0x40;

/// Headers in one framing.
#[derive(Clone, Copy)]
struct Sighting {
    stretch: Stretch,
    headers: u32,
}

/// The stretches in and around `hints`, in order.
pub(super) fn stretches(disc: &Disc, hints: &SpanSet, progress: &Progress) -> Result<Vec<Stretch>> {
    let pieces = disc.pieces(disc.span());
    let pieces = pieces.filter(|piece| piece.track.mode() == TrackMode::Audio && piece.fragment.main().is_some());
    let audio: SpanSet = pieces.map(|piece| piece.span).collect();
    let mut found = Vec::new();
    for track in disc.tracks() {
        for room in audio.within(track.span()) {
            let chunks: Vec<Span> = hints.within(room).flat_map(|span| span.chunks(CHUNK)).collect();
            let seen = chunks.par_iter().map(|chunk| sightings(disc, *chunk, progress)).collect::<Result<Vec<_>>>()?;
            let mut sightings = Vec::new();
            for sighting in seen.into_iter().flatten() {
                add(&mut sightings, sighting);
            }
            sightings.retain(|sighting| sighting.headers > 1);
            for group in grouped(disc, sightings)? {
                found.extend(Room { disc, audio: &audio, span: room }.filled_by(&group)?);
            }
        }
    }
    Ok(found)
}

/// The headers of the data sectors that lie mostly in `span`.
fn sightings(disc: &Disc, span: Span, progress: &Progress) -> Result<Vec<Sighting>> {
    progress.advance(0)?;
    let bytes = samples(disc, Span { start: span.start - 1, end: span.end + 1 })?;
    let finder = memmem::Finder::new(&SYNC);
    let mut found: Vec<Sighting> = Vec::new();
    for (at, lba) in span.iter().enumerate() {
        let own_start = (at + 1) * RAW_SIZE;
        let framing_at = |start: usize| framing(bytes[start..].first_chunk()?, lba, start as i32 - own_start as i32);
        // User data can hold syncs too, so the place that follows from the last header goes first.
        let expected = found.last().map(|last| own_start.saturating_add_signed(last.stretch.framing.shift as isize));
        let from = own_start - RAW_SIZE / 2;
        let syncs = finder.find_iter(&bytes[from..][..RAW_SIZE + SYNC.len() - 1]).map(|start| from + start);
        if let Some(framing) = expected.into_iter().chain(syncs).find_map(framing_at) {
            add(&mut found, Sighting { stretch: Stretch { span: Span::new(lba, 1), framing }, headers: 1 });
        }
    }
    Ok(found)
}

/// What a sector with a sync and a header says of its framing.
fn framing(stored: &RawSector, lba: Lba, shift: i32) -> Option<Framing> {
    if !stored.starts_with(&SYNC) {
        return None;
    }
    let mut raw = *stored;
    let coding = if raw[MODE_BYTE] & SCRAMBLED_MODE_BIT == 0 { Coding::Plain } else { Coding::Scrambled };
    if coding == Coding::Scrambled {
        codes::scramble(&mut raw);
    }
    let mode = match raw[MODE_BYTE] {
        1 => TrackMode::Mode1,
        2 if subheaders_agree(&raw) => TrackMode::Mode2,
        2 => TrackMode::Mode2Formless,
        _ => return None,
    };
    Some(Framing { shift, coding, lead: address_in(&raw)? - lba, mode })
}

fn add(sightings: &mut Vec<Sighting>, next: Sighting) {
    match sightings.last_mut() {
        Some(last) if last.stretch.framing == next.stretch.framing && between(last, &next).len() <= MAX_GAP => {
            last.stretch.span.end = next.stretch.span.end;
            last.headers += next.headers;
        }
        _ => sightings.push(next),
    }
}

fn between(earlier: &Sighting, later: &Sighting) -> Span {
    Span { start: earlier.stretch.span.end, end: later.stretch.span.start }
}

/// Puts together the sightings that have no music between them.
fn grouped(disc: &Disc, sightings: Vec<Sighting>) -> Result<Vec<Vec<Sighting>>> {
    let mut groups: Vec<Vec<Sighting>> = Vec::new();
    for sighting in sightings {
        let gap = groups.last().and_then(|group| group.last()).map(|last| between(last, &sighting));
        let joins = gap.map_or(Ok(false), |gap| is_lost_data(disc, gap))?;
        match groups.last_mut() {
            Some(group) if joins => group.push(sighting),
            _ => groups.push(vec![sighting]),
        }
    }
    Ok(groups)
}

/// Whether a gap between data is short, or holds next to nothing but zeros or fill.
fn is_lost_data(disc: &Disc, gap: Span) -> Result<bool> {
    let mut sounding = 0;
    for sector in disc.sectors(gap) {
        let raw = sector?.raw;
        sounding += u32::from(raw.iter().any(|byte| *byte != raw[0]));
        if sounding > MAX_GAP {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The stored sectors of one audio track.
struct Room<'a> {
    disc: &'a Disc,
    /// The stored sectors of all audio tracks.
    audio: &'a SpanSet,
    span: Span,
}

impl Room<'_> {
    /// The stretches of a group, without gaps. Addresses and mode are expected to be as in most of it.
    fn filled_by(&self, group: &[Sighting]) -> Result<Vec<Stretch>> {
        let Some(largest) = group.iter().max_by_key(|sighting| sighting.headers) else { return Ok(Vec::new()) };
        let usual = largest.stretch.framing;
        let mut stretches: Vec<Stretch> = Vec::new();
        for Sighting { stretch, .. } in group {
            let framing = Framing { lead: usual.lead, mode: usual.mode, ..stretch.framing };
            if let Some(last) = stretches.last_mut() {
                if last.framing == framing {
                    last.span.end = stretch.span.end;
                    continue;
                }
                last.span.end = stretch.span.start;
            }
            stretches.push(Stretch { span: stretch.span, framing });
        }
        if let Some(Stretch { span, framing }) = stretches.first_mut() {
            span.start = span.start + u32::from(!self.holds(*framing, span.start));
            span.start = span.start - self.count_data(*framing, (1..=MAX_EDGE).map(|back| span.start - back))?;
        }
        if let Some(Stretch { span, framing }) = stretches.last_mut() {
            span.end = span.end - u32::from(!self.holds(*framing, span.last()));
            span.end = span.end + self.count_data(*framing, Span::new(span.end, MAX_EDGE).iter())?;
        }
        stretches.retain(|stretch| !stretch.span.is_empty());
        Ok(stretches)
    }

    /// Whether the whole data sector at `lba` is stored as audio.
    fn holds(&self, framing: Framing, lba: Lba) -> bool {
        let reach = framing.reach(Span::new(lba, 1));
        self.span.contains(lba) && self.audio.count_in(reach) == reach.len()
    }

    /// How many of `places` in a row have the sync or the address of a data sector, if not both.
    fn count_data(&self, framing: Framing, places: impl Iterator<Item = Lba>) -> Result<u32> {
        let mut count = 0;
        for lba in places.take_while(|lba| self.holds(framing, *lba)) {
            let raw = framing.decoded(framing.stored(self.disc, Span::new(lba, 1))?[0], lba);
            let is_silent = raw == [0; RAW_SIZE];
            if is_silent || !(raw.starts_with(&SYNC) || address_in(&raw) == Some(framing.address_at(lba))) {
                break;
            }
            count += 1;
        }
        Ok(count)
    }
}
