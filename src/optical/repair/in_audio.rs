//! Repairing the data that lies in audio tracks, from its own parity.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use rayon::prelude::*;

use super::{Repair, mended};
use crate::optical::edit::Recorder;
use crate::optical::model::span_set::SpanSet;
use crate::optical::verify::{Framing, Stretch};
use crate::optical::{Coding, Disc, EditError, Lba, RAW_SIZE, RawSector, Sector, Span, codes};
use crate::{Error, Progress, Result};

/// Sectors held in memory at a time.
const CHUNK: u32 = 1024;

/// The data sector at `lba` as it should be stored, if it is damaged and its EDC holds after the repair.
pub(crate) fn mended_in_audio(disc: &Disc, framing: Framing, lba: Lba) -> Result<Option<RawSector>> {
    let stored = framing.stored(disc, Span::new(lba, 1))?[0];
    let sector = Sector::complete(framing.address_at(lba), framing.mode, framing.decoded(stored, lba), 0..RAW_SIZE);
    let is_whole = disc.sectors(framing.reach(Span::new(lba, 1))).flatten().all(|audio| audio.missing.is_empty());
    let Some(Sector { mut raw, .. }) = mended(&sector).filter(|_| is_whole) else { return Ok(None) };
    if framing.coding == Coding::Scrambled {
        codes::scramble(&mut raw);
    }
    Ok(Some(raw))
}

impl Repair {
    /// Repairs what is left of the damage in `stretches`. It comes last, so that no donor's audio undoes it.
    pub(super) fn mend_in_audio(&mut self, stretches: &[Stretch], progress: &Progress) -> Result<()> {
        let left: SpanSet = self.left.iter().copied().collect();
        let mut patcher = Patcher { disc: &self.disc, open: BTreeMap::new(), recorder: Recorder::new("repaired data") };
        let mut repaired = Vec::new();
        for &Stretch { span, framing } in stretches {
            for chunk in left.within(span).flat_map(|span| span.chunks(CHUNK)) {
                progress.advance(0)?;
                let places: Vec<Lba> = chunk.iter().collect();
                let results = places.par_iter().map(|lba| mended_in_audio(&self.disc, framing, *lba));
                for (lba, result) in chunk.iter().zip(results.collect::<Result<Vec<_>>>()?) {
                    if let Some(raw) = result {
                        patcher.put(&raw, framing, lba)?;
                        repaired.push(lba);
                    }
                }
            }
        }
        if repaired.is_empty() {
            return Ok(());
        }
        self.disc = patcher.finish()?;
        let repaired: SpanSet = repaired.into_iter().collect();
        self.left = left.without(&repaired).spans().to_vec();
        self.withheld = self.withheld.iter().copied().collect::<SpanSet>().without(&repaired).spans().to_vec();
        self.by_parity = self.by_parity.iter().copied().collect::<SpanSet>().union(&repaired).spans().to_vec();
        Ok(())
    }
}

/// Writes data sectors, in order, into the one or two audio sectors that hold each.
struct Patcher<'a> {
    disc: &'a Disc,
    /// The changed audio sectors that the next data sector may reach into.
    open: BTreeMap<Lba, Sector>,
    recorder: Recorder,
}

impl Patcher<'_> {
    fn put(&mut self, raw: &RawSector, framing: Framing, lba: Lba) -> Result<()> {
        self.record_before(lba - 1)?;
        let mut rest = &raw[..];
        let mut start = framing.start_in_reach();
        for holder in framing.reach(Span::new(lba, 1)).iter() {
            let audio = match self.open.entry(holder) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(self.disc.sector(holder)?),
            };
            let (part, later) = rest.split_at(rest.len().min(RAW_SIZE - start));
            audio.raw[start..][..part.len()].copy_from_slice(part);
            rest = later;
            start = 0;
        }
        Ok(())
    }

    fn record_before(&mut self, end: Lba) -> Result<()> {
        while let Some(entry) = self.open.first_entry().filter(|entry| *entry.key() < end) {
            let audio = entry.remove();
            self.recorder.record_sector(&audio, audio.mode).map_err(|cause| refusal(self.disc, &cause))?;
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Disc> {
        self.record_before(self.disc.span().end)?;
        self.recorder.apply(self.disc.clone()).map_err(|cause| refusal(self.disc, &cause))
    }
}

fn refusal(disc: &Disc, cause: &EditError) -> Error {
    Error::refused(disc.path(), cause.to_string())
}
