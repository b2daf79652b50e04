//! How two dumps of a disc differ.

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::pair::{PairPlace, SectorPair};
use super::{DifferenceRow, Differences, disc_pair};
use crate::base::proof::Soundness;
use crate::findings::text::{in_files, left_out_line};
use crate::optical::device::bytes_of;
use crate::optical::{Comparison, Difference, Disc, Parts, RAW_SIZE, SUBCHANNEL_SIZE, Sector, Span};
use crate::present::text::counted;
use crate::volume::Volume;
use crate::{Progress, Result};

/// The bytes of one channel, P to W.
const CHANNEL_SIZE: usize = SUBCHANNEL_SIZE / 8;

pub(crate) struct DiscDifferences {
    first: Disc,
    second: Disc,
    pub comparison: Comparison,
}

impl DiscDifferences {
    pub(super) fn new(first: &Disc, second: &Disc, progress: &Progress) -> Result<Self> {
        Ok(Self { comparison: first.compare(second, progress)?, first: first.clone(), second: second.clone() })
    }

    /// Each byte of `ours` that the second dump stores differently, with its value there.
    pub fn differing_bytes(&self, ours: &Sector) -> Vec<(usize, u8)> {
        if self.comparison.differences_in(Span::new(ours.lba(), 1)).is_empty() {
            return Vec::new();
        }
        let Ok(theirs) = self.second.sector(ours.lba()) else { return Vec::new() };
        let mut bytes = ours.differing_bytes(&theirs);
        let shared = ours.stored() & theirs.stored();
        for (at, (one, other)) in ours.subchannel.0.into_iter().zip(theirs.subchannel.0).enumerate() {
            let channel = match at / CHANNEL_SIZE {
                0 => Parts::SUB_P,
                1 => Parts::SUB_Q,
                _ => Parts::SUB_RW,
            };
            if one != other && shared.contains(channel) {
                bytes.push((RAW_SIZE + at, other));
            }
        }
        bytes
    }

    /// The files of either dump, which are read only where there are differences to place in them.
    fn volume(&self, progress: &Progress) -> Result<Option<Arc<Volume>>> {
        if self.comparison.differences.is_empty() {
            return Ok(None);
        }
        match self.first.contents(progress)?.main() {
            Some(volume) => Ok(Some(volume.clone())),
            None => Ok(self.second.contents(progress)?.main().cloned()),
        }
    }

    fn not_compared(&self) -> Option<String> {
        let parts = &self.comparison.not_compared;
        (!parts.is_empty()).then(|| format!("Stored by only one, so not compared: {}", parts.join(", ")))
    }
}

fn paths_in(volume: Option<&Volume>, span: Span) -> Vec<String> {
    volume.map(|volume| volume.paths_in(&bytes_of(span), Volume::MAX_NAMED)).unwrap_or_default()
}

impl Differences for DiscDifferences {
    fn verdict(&self) -> String {
        self.comparison.to_string()
    }

    fn is_same(&self) -> bool {
        self.comparison.is_same()
    }

    fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        match &self.comparison.layout[..] {
            [] => {}
            [only] => remarks.push(format!("Layout: {only}.")),
            [first, others @ ..] => {
                remarks.push(format!("Layout: {first}, and {}.", counted(others.len(), "more track")));
            }
        }
        if let Some(remark) = self.not_compared() {
            remarks.push(remark + ".");
        }
        remarks
    }

    fn len(&self) -> usize {
        self.comparison.differences.len()
    }

    fn row(&self, row: usize) -> DifferenceRow {
        let found = self.comparison.differences[row];
        let bytes = Some(bytes_of(found.span)).filter(|bytes| !bytes.is_empty());
        DifferenceRow { place: found.span.place_name(), kind: found.kind.name(), extent: None, bytes }
    }

    fn places(&self, row: usize) -> RangeInclusive<PairPlace> {
        let span = self.comparison.differences[row].span;
        PairPlace::Disc(span.start)..=PairPlace::Disc(span.last())
    }

    fn pair(&self, place: PairPlace) -> Option<SectorPair> {
        let PairPlace::Disc(lba) = place else { return None };
        let read = |disc: &Disc| disc.track_at(lba).map(|_| disc.sector(lba)).transpose();
        let ours = read(&self.first);
        let theirs = read(&self.second);
        let [first, second] = [&ours, &theirs].map(|read| read.as_ref().ok()?.as_ref());
        let mut pair = disc_pair::pair(self.first.place_name(lba), first, second);
        for (read, dump) in [(&ours, &mut pair.first), (&theirs, &mut pair.second)] {
            if read.is_err() {
                dump.soundness = Soundness::Unchecked("its file cannot be read");
            }
        }
        Some(pair)
    }

    fn tells_extent(&self) -> bool {
        false
    }

    fn lines(&self, most: usize, progress: &Progress) -> Result<Vec<String>> {
        let volume = self.volume(progress)?;
        let mut lines = self.comparison.layout.clone();
        for found in self.comparison.differences.iter().take(most) {
            let files = in_files(&paths_in(volume.as_deref(), found.span));
            lines.push(format!("LBA {:13}  {}{files}", found.span, found.kind.name()));
        }
        if self.len() > most {
            lines.push(left_out_line(self.len() - most, "range"));
        }
        lines.extend(self.not_compared());
        Ok(lines)
    }
}

/// The promised fields that follow the verdict.
#[derive(Serialize)]
pub(super) struct DiscsJson<'a> {
    compared: Value,
    not_compared: Value,
    layout: &'a [String],
    differences: DifferencesJson<'a>,
}

/// Each difference is made as it is written, since every other sector may be one.
struct DifferencesJson<'a> {
    comparison: &'a Comparison,
    volume: Option<Arc<Volume>>,
}

impl DiscDifferences {
    pub(super) fn json(&self, progress: &Progress) -> Result<DiscsJson<'_>> {
        let comparison = &self.comparison;
        Ok(DiscsJson {
            compared: json!(comparison.compared),
            not_compared: json!(comparison.not_compared),
            layout: &comparison.layout,
            differences: DifferencesJson { comparison, volume: self.volume(progress)? },
        })
    }
}

impl DifferencesJson<'_> {
    fn row(&self, found: &Difference) -> Value {
        let files = paths_in(self.volume.as_deref(), found.span);
        json!({ "first": found.span.start, "last": found.span.last(), "kind": found.kind, "files": files })
    }
}

impl Serialize for DifferencesJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.comparison.differences.iter().map(|found| self.row(found)))
    }
}
