//! What a waveform is drawn from: the levels of a whole track, and the samples of a short stretch.
//!
//! A sample's position counts from the first sample of LBA 0.

use std::ops::Range;

use rayon::prelude::*;

use super::{AudioSector, Levels, SAMPLE_SIZE, SAMPLES_PER_SECTOR, Sample};
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Disc, Lba, Span};
use crate::{Progress, Result};

pub(crate) const SAMPLE_RATE: u32 = 44_100;
/// The samples that an envelope has one value for: a third of a sector.
pub(crate) const BLOCK_SAMPLES: usize = SAMPLES_PER_SECTOR / 3;
/// The blocks that it has a further value for, so that a long stretch costs little.
const GROUP_BLOCKS: usize = 32;
/// The sectors that one core takes at a time. A compressed file must seek once for each.
const SHARE: u32 = 2048;

pub(crate) fn first_sample(lba: Lba) -> i64 {
    i64::from(lba.0) * SAMPLES_PER_SECTOR as i64
}

pub(crate) fn samples_of(span: Span) -> Range<i64> {
    first_sample(span.start)..first_sample(span.end)
}

pub(crate) fn sector_of(sample: i64) -> Lba {
    Lba(sample.div_euclid(SAMPLES_PER_SECTOR as i64) as i32)
}

/// The sectors that hold any of `samples`.
pub(crate) fn sectors_of(samples: &Range<i64>) -> Span {
    Span::inclusive(sector_of(samples.start), sector_of(samples.end - 1))
}

impl Sample {
    pub fn all_in(bytes: &[u8]) -> impl Iterator<Item = Self> {
        bytes.as_chunks::<SAMPLE_SIZE>().0.iter().map(|bytes| Self {
            left: i16::from_le_bytes([bytes[0], bytes[1]]),
            right: i16::from_le_bytes([bytes[2], bytes[3]]),
        })
    }
}

pub(crate) struct Envelope {
    start: i64,
    blocks: Vec<Levels>,
    groups: Vec<Levels>,
    /// The stored sectors in which every sample is zero.
    pub silent: SpanSet,
    /// The sectors that the layout stores nothing for.
    pub generated: SpanSet,
    pub missing: SpanSet,
}

/// One core's part of an envelope.
#[derive(Default)]
struct Share {
    blocks: Vec<Levels>,
    silent: Vec<Span>,
    generated: Vec<Span>,
    missing: Vec<Span>,
}

impl Share {
    fn read(disc: &Disc, span: Span, progress: &Progress) -> Result<Self> {
        let mut share = Self::default();
        disc.read_audio(span, progress, |lba, sector| share.add(lba, sector))?;
        Ok(share)
    }

    fn add(&mut self, lba: Lba, sector: AudioSector) {
        let known = self.blocks.len();
        self.blocks.extend(sector.bytes().chunks(BLOCK_SAMPLES * SAMPLE_SIZE).map(Levels::of_bytes));
        let spans = match sector {
            AudioSector::Gap => &mut self.generated,
            AudioSector::Missing => &mut self.missing,
            AudioSector::Stored(_) if union_of(&self.blocks[known..]).peak() == 0 => &mut self.silent,
            AudioSector::Stored(_) => return,
        };
        Span::new(lba, 1).append_to(spans);
    }
}

impl Envelope {
    /// `span` lies in one audio track.
    pub fn read(disc: &Disc, span: Span, progress: &Progress) -> Result<Self> {
        progress.begin("Reading the audio", span.len().into());
        let spans: Vec<_> = span.chunks(SHARE).collect();
        let shares = spans.par_iter().map(|span| Share::read(disc, *span, progress)).collect::<Result<Vec<_>>>()?;
        let blocks: Vec<_> = shares.iter().flat_map(|share| &share.blocks).copied().collect();
        let set = |spans: fn(&Share) -> &Vec<Span>| -> SpanSet { shares.iter().flat_map(spans).copied().collect() };
        Ok(Self {
            start: first_sample(span.start),
            groups: blocks.chunks(GROUP_BLOCKS).map(union_of).collect(),
            blocks,
            silent: set(|share| &share.silent),
            generated: set(|share| &share.generated),
            missing: set(|share| &share.missing),
        })
    }

    /// Those of the blocks that hold any of `samples`; `None` outside the envelope.
    pub fn levels(&self, samples: &Range<i64>) -> Option<Levels> {
        let offset = |sample: i64| (sample - self.start).max(0) as usize;
        let first = offset(samples.start) / BLOCK_SAMPLES;
        let end = offset(samples.end).div_ceil(BLOCK_SAMPLES).min(self.blocks.len());
        let groups = first.div_ceil(GROUP_BLOCKS)..end / GROUP_BLOCKS;
        if groups.is_empty() {
            return (first < end).then(|| union_of(&self.blocks[first..end]));
        }
        let before = union_of(&self.blocks[first..groups.start * GROUP_BLOCKS]);
        let after = union_of(&self.blocks[groups.end * GROUP_BLOCKS..end]);
        Some(union_of(&self.groups[groups]).union(before).union(after))
    }
}

fn union_of(levels: &[Levels]) -> Levels {
    levels.iter().copied().fold(Levels::NONE, Levels::union)
}

/// Every sample of some sectors.
pub(crate) struct Excerpt {
    start: i64,
    samples: Vec<Sample>,
    /// The runs of samples of which the drive flagged a byte, in order.
    pub flagged: Vec<Range<i64>>,
}

impl Excerpt {
    /// `span` lies in one audio track.
    pub fn read(disc: &Disc, span: Span) -> Result<Self> {
        let mut excerpt = Self { start: first_sample(span.start), samples: Vec::new(), flagged: Vec::new() };
        for sector in disc.sectors(span) {
            let sector = sector?;
            let bytes = if sector.is_missing() { AudioSector::Missing.bytes() } else { sector.main() };
            excerpt.samples.extend(Sample::all_in(bytes));
            // A byte of flags covers two samples.
            let flags = sector.c2().into_iter().flatten().flat_map(|flags| [flags >> 4, flags & 0x0F]);
            for (sample, _) in (first_sample(sector.lba())..).zip(flags).filter(|(_, flags)| *flags != 0) {
                match excerpt.flagged.last_mut() {
                    Some(run) if run.end == sample => run.end += 1,
                    _ => excerpt.flagged.push(sample..sample + 1),
                }
            }
        }
        Ok(excerpt)
    }

    /// `None` unless it has them all.
    pub fn get(&self, samples: &Range<i64>) -> Option<&[Sample]> {
        let offset = |sample: i64| usize::try_from(sample - self.start).ok();
        self.samples.get(offset(samples.start)?..offset(samples.end)?)
    }

    pub fn levels(&self, samples: &Range<i64>) -> Option<Levels> {
        self.get(samples)?.iter().map(|sample| Levels { low: *sample, high: *sample }).reduce(Levels::union)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;
    use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
    use crate::optical::{C2_SIZE, RAW_SIZE, SectorType, Stream, TrackMode};

    #[test]
    fn any_stretch_of_blocks_has_the_levels_of_its_samples() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut sectors = vec![[0; RAW_SIZE]; 200];
        for sector in &mut sectors {
            sector[random.usize(..RAW_SIZE)] = random.u8(..);
        }
        let disc = one_track_disc(TrackMode::Audio, raw_fragment(&sectors));
        let envelope = Envelope::read(&disc, disc.span(), &Progress::new()).unwrap();
        let excerpt = Excerpt::read(&disc, disc.span()).unwrap();
        for _ in 0..100 {
            let first = random.i64(-450..600);
            let samples = first * BLOCK_SAMPLES as i64..random.i64(first + 1..=600) * BLOCK_SAMPLES as i64;
            assert_eq!(envelope.levels(&samples).unwrap(), excerpt.levels(&samples).unwrap(), "{samples:?}");
        }
        assert_eq!(envelope.levels(&samples_of(Span::new(Lba(200), 90))), None);
    }

    #[test]
    fn silent_generated_and_missing_sectors_are_told_apart() {
        let mut sectors = noise_sectors(SectorType::Audio, Span::new(Lba(0), 6), 1);
        sectors[2..5].fill([0; RAW_SIZE]);
        sectors[4][RAW_SIZE - 2] = 1;
        let disc = one_track_disc(TrackMode::Audio, raw_fragment(&sectors).slice(0, 8));
        let envelope = Envelope::read(&disc, disc.span(), &Progress::new()).unwrap();
        assert_eq!(envelope.generated.spans(), [Span::new(Lba(-150), 150)]);
        assert_eq!(envelope.silent.spans(), [Span::new(Lba(2), 2)]);
        assert_eq!(envelope.missing.spans(), [Span::new(Lba(6), 2)]);
    }

    #[test]
    fn c2_flags_mark_the_samples_of_their_bytes() {
        let mut flags = vec![0; 2 * C2_SIZE];
        flags[1] = 0b0000_1000;
        flags[C2_SIZE - 1] = 0b0000_0001;
        flags[C2_SIZE] = 0b1000_0000;
        let c2 = Stream::new(Source::from_bytes("a.c2", flags), 0, C2_SIZE as u32);
        let disc = one_track_disc(TrackMode::Audio, raw_fragment(&[[0; RAW_SIZE]; 2]).with_c2(c2));
        assert_eq!(Excerpt::read(&disc, Span::new(Lba(0), 2)).unwrap().flagged, [3..4, 587..589]);
    }
}
