//! Comparing two dumps sector by sector, in whatever both of them store.

use std::fmt;

use rayon::prelude::*;

use super::model::address::FIRST_PREGAP;
use super::{Disc, Lba, Parts, RAW_SIZE, Sector, Span, Track, TrackMode};
use crate::present::text::{counted, grouped};
use crate::{Progress, Result};

/// Sectors compared by one task.
const CHUNK: u32 = 512;

/// How a sector differs between two dumps. A sector counts under the first that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DifferenceKind {
    /// The second dump lacks it.
    OnlyInFirst,
    /// The first dump lacks it.
    OnlyInSecond,
    /// User data or audio samples.
    Data,
    /// Sync, header, subheader, EDC or parity.
    Frame,
    /// The subchannel alone.
    Subchannel,
}

impl DifferenceKind {
    /// The words in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::OnlyInFirst => "only in the first",
            Self::OnlyInSecond => "only in the second",
            Self::Data => "data differs",
            Self::Frame => "header, EDC or parity differs",
            Self::Subchannel => "subchannel differs",
        }
    }
}

/// Consecutive sectors that differ in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The sectors.
    pub span: Span,
    /// How they differ.
    pub kind: DifferenceKind,
}

/// Where two dumps differ.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// The sectors that differ, by address.
    pub differences: Vec<Difference>,
    /// How the tables of contents differ.
    pub layout: Vec<String>,
    /// The number of sectors of which both dumps store something.
    pub compared: u32,
    /// The parts that only one dump stores of some sector, and that were not compared there.
    pub not_compared: Vec<&'static str>,
}

/// What one chunk adds to a comparison.
#[derive(Default)]
struct Tally {
    differences: Vec<Difference>,
    compared: u32,
    one_sided: Parts,
}

impl Disc {
    /// Compares this dump with `other`, address by address.
    pub fn compare(&self, other: &Self, progress: &Progress) -> Result<Comparison> {
        let ours = self.span();
        let theirs = other.span();
        let whole = Span { start: ours.start.min(theirs.start), end: ours.end.max(theirs.end) };
        progress.begin("Comparing", whole.len().into());
        let chunks: Vec<_> = whole.chunks(CHUNK).collect();
        let tally = |chunk: Span| progress.advance(chunk.len().into()).and_then(|()| compare_chunk(self, other, chunk));
        let mut comparison = Comparison { layout: layout_differences(self, other), ..Comparison::default() };
        let mut one_sided = Parts::empty();
        for tally in chunks.into_par_iter().map(tally).collect::<Result<Vec<_>>>()? {
            for difference in tally.differences {
                difference.append_to(&mut comparison.differences);
            }
            comparison.compared += tally.compared;
            one_sided |= tally.one_sided;
        }
        comparison.not_compared = one_sided.iter().map(Parts::name).collect();
        Ok(comparison)
    }

    /// Whether `lba` is one of the 150 sectors that open a session, which most drives cannot read.
    fn opens_session(&self, lba: Lba) -> bool {
        let first_track = self.session_at(lba).and_then(|session| session.tracks().first());
        first_track.is_some_and(|track| lba < track.start().min(track.span().start + FIRST_PREGAP))
    }
}

fn compare_chunk(first: &Disc, second: &Disc, chunk: Span) -> Result<Tally> {
    let [ours, theirs] = [first, second].map(|disc| disc.sectors(chunk).collect::<Result<Vec<_>>>());
    let ours = ours?;
    let theirs = theirs?;
    let mut ours = ours.iter().peekable();
    let mut theirs = theirs.iter().peekable();
    let mut tally = Tally::default();
    for lba in chunk.iter() {
        let one = ours.next_if(|sector| sector.lba == lba);
        let other = theirs.next_if(|sector| sector.lba == lba);
        let has_data = |sector: &Sector| sector.stored().contains(Parts::DATA);
        // A gap that one image leaves out is the same as the silence that the other stores.
        let is_lacking = |sector: &Sector, counterpart: Option<&Sector>| {
            let is_gap = counterpart.is_some_and(|counterpart| !counterpart.is_missing());
            let is_silent = || sector.data().iter().all(|&byte| byte == 0);
            has_data(sector) && !(first.opens_session(lba) || second.opens_session(lba) || is_gap && is_silent())
        };
        let kind = match (one, other) {
            (Some(one), Some(other)) if has_data(one) == has_data(other) => {
                tally.compared += u32::from(has_data(one));
                if one.sector_type == other.sector_type || one.stored_range != other.stored_range {
                    tally.one_sided |= one.stored() ^ other.stored();
                }
                one.difference_from(other)
            }
            (Some(one), _) if is_lacking(one, other) => Some(DifferenceKind::OnlyInFirst),
            (_, Some(other)) if is_lacking(other, one) => Some(DifferenceKind::OnlyInSecond),
            _ => None,
        };
        if let Some(kind) = kind {
            Difference { span: Span::new(lba, 1), kind }.append_to(&mut tally.differences);
        }
    }
    Ok(tally)
}

fn layout_differences(first: &Disc, second: &Disc) -> Vec<String> {
    let describe = |track: Option<&Track>| match track {
        Some(track) if track.mode() == TrackMode::Audio => format!("audio from {}", track.start()),
        Some(track) => format!("data from {}", track.start()),
        None => "absent".to_owned(),
    };
    let difference = |number| {
        let [ours, theirs] = [first, second].map(|disc| describe(disc.track(number)));
        (ours != theirs).then(|| format!("track {number} is {ours} in the first and {theirs} in the second"))
    };
    (1..=99).filter_map(difference).collect()
}

impl Difference {
    fn append_to(self, differences: &mut Vec<Self>) {
        match differences.last_mut() {
            Some(last) if last.kind == self.kind && last.span.end == self.span.start => last.span.end = self.span.end,
            _ => differences.push(self),
        }
    }
}

impl Sector {
    /// Each byte of the main channel that `other` stores differently: its place here, and its value there.
    pub fn differing_bytes(&self, other: &Self) -> Vec<(usize, u8)> {
        let fields =
            self.shared_fields(other).flat_map(|(_, start, ours, theirs)| (start..).zip(ours.iter().zip(theirs)));
        fields.filter(|(_, (ours, theirs))| ours != theirs).map(|(at, (_, theirs))| (at, *theirs)).collect()
    }

    /// The parts of the main channel that both store: each with its place here, our bytes and theirs.
    fn shared_fields<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Parts, usize, &'a [u8], &'a [u8])> {
        let are_raw = self.stored_range.len() == RAW_SIZE && other.stored_range.len() == RAW_SIZE;
        let shared = if are_raw { Parts::MAIN } else { self.stored() & other.stored() };
        let fields = self.sector_type.fields().iter().filter(move |(part, _)| shared.contains(*part));
        fields.filter_map(move |(part, range)| {
            // Damage can change a sector's type, so raw sectors are laid side by side as they are.
            let theirs = if are_raw { &other.raw[range.clone()] } else { other.part(*part)? };
            let len = range.len().min(theirs.len());
            Some((*part, range.start, &self.raw[range.start..][..len], &theirs[..len]))
        })
    }

    fn difference_from(&self, other: &Self) -> Option<DifferenceKind> {
        let differing = self.shared_fields(other).filter(|(_, _, ours, theirs)| ours != theirs);
        let differing: Parts = differing.map(|(part, ..)| part).collect();
        if !differing.is_empty() {
            return Some(if differing.contains(Parts::DATA) { DifferenceKind::Data } else { DifferenceKind::Frame });
        }
        let channels = self.stored_subchannel & other.stored_subchannel;
        let differs = self.subchannel != other.subchannel && self.select(channels) != other.select(channels);
        differs.then_some(DifferenceKind::Subchannel)
    }
}

impl Comparison {
    /// Whether nothing differs.
    pub fn is_same(&self) -> bool {
        self.differences.is_empty() && self.layout.is_empty()
    }

    /// The differences that touch `span`.
    pub fn differences_in(&self, span: Span) -> &[Difference] {
        let later = &self.differences[self.differences.partition_point(|found| found.span.end <= span.start)..];
        &later[..later.partition_point(|found| found.span.start < span.end)]
    }
}

impl fmt::Display for Comparison {
    /// The result in one sentence.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |chosen: fn(DifferenceKind) -> bool| -> u32 {
            self.differences.iter().filter(|found| chosen(found.kind)).map(|found| found.span.len()).sum()
        };
        let in_subchannel = count(|kind| kind == DifferenceKind::Subchannel);
        match count(|_| true) {
            0 => write!(f, "No difference in {}", counted(self.compared, "sector"))?,
            1 => write!(f, "1 sector differs")?,
            all => write!(f, "{} sectors differ", grouped(all))?,
        }
        if in_subchannel > 0 {
            write!(f, ", {} in the subchannel alone", grouped(in_subchannel))?;
        }
        if self.layout.is_empty() { Ok(()) } else { write!(f, "; the tracks are laid out differently") }
    }
}

#[cfg(test)]
mod tests {
    use super::DifferenceKind::*;
    use super::*;
    use crate::Source;
    use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
    use crate::optical::{Fragment, SectorType, Stream, SubchannelForm};

    fn compared(mode: TrackMode, first: Fragment, second: Fragment) -> Vec<(String, DifferenceKind)> {
        let comparison = one_track_disc(mode, first).compare(&one_track_disc(mode, second), &Progress::new()).unwrap();
        comparison.differences.iter().map(|found| (found.span.to_string(), found.kind)).collect()
    }

    fn stream(bytes: Vec<u8>, stride: u32) -> Stream {
        Stream::new(Source::from_bytes("a", bytes), 0, stride)
    }

    #[test]
    fn differences_are_joined_across_chunks_and_told_apart_by_part() {
        let good = noise_sectors(SectorType::Mode1, Span::new(Lba(0), 400), 1);
        let mut bad = good[..398].to_vec();
        for raw in bad[360..365].iter_mut() {
            raw[100] ^= 1;
        }
        bad[7][2300] ^= 1;
        let expected = [("7".into(), Frame), ("360–364".into(), Data), ("398–399".into(), OnlyInFirst)];
        assert_eq!(compared(TrackMode::Mode1, raw_fragment(&good), raw_fragment(&bad)), expected);
    }

    #[test]
    fn an_iso_is_compared_in_its_user_data_alone() {
        let mut raw = noise_sectors(SectorType::Mode1, Span::new(Lba(0), 9), 2);
        let iso = Fragment::binary(stream(raw.iter().flat_map(|raw| raw[16..2064].to_vec()).collect(), 2048), 2048, 9);
        raw[2][2300] ^= 1;
        raw[5][20] ^= 1;
        assert_eq!(compared(TrackMode::Mode1, iso.clone(), raw_fragment(&raw)), [("5".into(), Data)]);
        let [ours, theirs] =
            [iso, raw_fragment(&raw)].map(|f| one_track_disc(TrackMode::Mode1, f).sector(Lba(5)).unwrap());
        assert_eq!(ours.differing_bytes(&theirs), [(20, raw[5][20])]);
    }

    #[test]
    fn a_gap_equals_stored_silence_and_subchannel_counts_where_both_have_it() {
        let sound = raw_fragment(&[[0; RAW_SIZE], [1; RAW_SIZE]]);
        assert_eq!(compared(TrackMode::Audio, Fragment::gap(2), sound.clone()), [("1".into(), OnlyInSecond)]);
        let with = |byte| sound.clone().with_subchannel(stream(vec![byte; 192], 96), SubchannelForm::Planar);
        assert_eq!(compared(TrackMode::Audio, with(0), with(1)), [("0–1".into(), Subchannel)]);
        assert_eq!(compared(TrackMode::Audio, with(1), sound), []);
    }
}
