//! Data sectors in tracks that are called audio, as CD-i Ready has them in the pregap of track 1.
//!
//! Whoever reads them as audio gets them scrambled, and some samples away from their place. The disc keeps them as
//! audio, so that its bytes and checksums stay what they are, and only the verifier takes them for data.

mod finding;
mod hints;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub(super) use hints::add_hints;

use super::Run;
use super::scan::{Scanned, append};
use crate::optical::evidence::lacks_main_channel;
use crate::optical::model::checks::Outcome;
use crate::optical::model::scrambling::unscramble_data;
use crate::optical::{Check, Coding, Disc, Lba, RAW_SIZE, RawSector, Span, TrackMode};
use crate::{Progress, Result};

/// The sectors that a core takes at a time.
const CHUNK: u32 = 512;
const SAMPLE_SIZE: i32 = 4;
/// In sectors, of drive and disc together.
const MAX_OFFSET: u32 = 75;

/// How data sectors lie among samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Framing {
    /// The bytes from the start of an audio sector to the start of the data sector that lies mostly in it.
    pub shift: i32,
    pub coding: Coding,
    /// How far the addresses in the headers are ahead of the image's.
    pub lead: i32,
    pub mode: TrackMode,
}

/// Neighbouring sectors of one audio track that hold data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stretch {
    pub span: Span,
    pub framing: Framing,
}

impl Framing {
    /// The address that the header of the data sector at `lba` should give.
    pub fn address_at(self, lba: Lba) -> Lba {
        Lba(lba.0.saturating_add(self.lead))
    }

    /// The audio sectors that hold the bytes of the data sectors at `span`.
    pub fn reach(self, span: Span) -> Span {
        Span { start: span.start - u32::from(self.shift < 0), end: span.end + u32::from(self.shift > 0) }
    }

    /// Where the data starts in the first of those.
    pub fn start_in_reach(self) -> usize {
        self.shift.rem_euclid(RAW_SIZE as i32) as usize
    }

    /// The data sectors at `span`, as they are stored.
    pub fn stored(self, disc: &Disc, span: Span) -> Result<Vec<RawSector>> {
        let bytes = samples(disc, self.reach(span))?;
        Ok(bytes[self.start_in_reach()..].as_chunks().0.to_vec())
    }

    /// Undoes the coding of the data sector at `lba`.
    pub fn decoded(self, mut raw: RawSector, lba: Lba) -> RawSector {
        if self.coding == Coding::Scrambled {
            unscramble_data(&mut raw, Some(self.address_at(lba)));
        }
        raw
    }

    /// Whether the headers are further out than any offset of a drive's puts them, as in a track dumped alone.
    pub fn is_displaced(self) -> bool {
        self.lead.unsigned_abs() > MAX_OFFSET
    }

    /// The distance from where the headers put the sectors, or in a displaced track from the nearest sector.
    pub fn offset_in_samples(self) -> i32 {
        let lead = if self.is_displaced() { 0 } else { self.lead };
        (self.shift - lead * RAW_SIZE as i32) / SAMPLE_SIZE
    }
}

/// The main channel of `span` in one piece, with zeros where the disc has no sectors.
fn samples(disc: &Disc, span: Span) -> Result<Vec<u8>> {
    let mut bytes = vec![0; span.len() as usize * RAW_SIZE];
    for sector in disc.sectors(span) {
        let sector = sector?;
        bytes[(sector.lba - span.start) as usize * RAW_SIZE..][..RAW_SIZE].copy_from_slice(&sector.raw);
    }
    Ok(bytes)
}

/// Finds the data that the scan saw hints of, and adds the outcome of its checks to the runs.
pub(super) fn check(disc: &Disc, scanned: &mut Scanned, progress: &Progress) -> Result<Vec<Stretch>> {
    let mut stretches = finding::stretches(disc, &scanned.hints.iter().copied().collect(), progress)?;
    // The checksums of a few transition sectors must not pass for those of a data track that stores none.
    if !scanned.runs.iter().any(|run| run.outcome.checked.has(Check::Sync)) {
        stretches.retain(|stretch| !stretch.is_transition(disc));
    }
    if stretches.is_empty() {
        return Ok(stretches);
    }
    let chunks: Vec<Stretch> = stretches.iter().flat_map(|stretch| stretch.chunks()).collect();
    let checked = chunks.par_iter().map(|chunk| chunk.runs(disc, progress)).collect::<Result<Vec<_>>>()?;
    scanned.runs = overlaid(&scanned.runs, &checked.concat());
    Ok(stretches)
}

impl Stretch {
    /// Whether it is only the edge of a data track beside it.
    pub fn is_transition(self, disc: &Disc) -> bool {
        let is_data = |lba| disc.track_at(lba).is_some_and(|track| track.mode() != TrackMode::Audio);
        // A sector that lies across the boundary belongs to neither side.
        let borders_on_data = is_data(self.span.start - 2) || is_data(self.span.end + 1);
        borders_on_data && self.span.len() <= super::oddities::MAX_TRANSITION
    }

    fn chunks(self) -> impl Iterator<Item = Self> {
        self.span.chunks(CHUNK).map(move |span| Self { span, ..self })
    }

    fn runs(self, disc: &Disc, progress: &Progress) -> Result<Vec<Run>> {
        progress.advance(0)?;
        let framing = self.framing;
        let mut runs = Vec::new();
        for (lba, stored) in self.span.iter().zip(framing.stored(disc, self.span)?) {
            let raw = framing.decoded(stored, lba);
            let outcome = Outcome::of_main(&raw, &(0..RAW_SIZE), framing.address_at(lba), framing.mode);
            append(&mut runs, Run { span: Span::new(lba, 1), outcome });
        }
        Ok(runs)
    }
}

/// `runs` with the outcomes of `data` added. Both are in order.
fn overlaid(runs: &[Run], data: &[Run]) -> Vec<Run> {
    let mut merged = Vec::new();
    for run in runs {
        let mut rest = run.span;
        for inner in &data[data.partition_point(|inner| inner.span.end <= run.span.start)..] {
            let Some(span) = inner.span.overlap(rest) else { break };
            append(&mut merged, Run { span: Span { end: span.start, ..rest }, ..*run });
            append(&mut merged, Run { span, outcome: combined(run.outcome, inner.outcome) });
            rest.start = span.end;
        }
        append(&mut merged, Run { span: rest, ..*run });
    }
    merged
}

fn combined(audio: Outcome, data: Outcome) -> Outcome {
    // The filler that stands for a missing sector is not on the disc.
    if lacks_main_channel(&audio) {
        return audio;
    }
    let checked = audio.checked.union(data.checked);
    Outcome { sector_type: data.sector_type, checked, failed: audio.failed.union(data.failed), ..audio }
}
