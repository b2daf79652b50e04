//! A CD's audio: its samples, the sums that rippers give, and the ids that music databases know a disc by.

#[cfg(feature = "gui")]
pub(crate) mod envelope;
mod ids;
mod sums;

pub(crate) use sums::TrackSums;

use super::model::reading::{Batch, Buffers, Piece, unpack};
use super::{Coding, Disc, Lba, RAW_SIZE, RawSector, Span, Track, TrackMode};
use crate::{Progress, Result};

pub(crate) const SAMPLE_SIZE: usize = 4;
pub(crate) const SAMPLES_PER_SECTOR: usize = RAW_SIZE / SAMPLE_SIZE;
/// Sectors read at a time.
const BATCH: u32 = 512;
/// The bytes that one vector instruction compares.
const VECTOR_SIZE: usize = 16;
const SILENT_SECTOR: RawSector = [0; RAW_SIZE];

/// One moment of both channels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sample {
    pub left: i16,
    pub right: i16,
}

/// The least and the greatest value of each channel in a stretch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Levels {
    pub low: Sample,
    pub high: Sample,
}

/// What an image has of an audio sector.
#[derive(Clone, Copy)]
pub(crate) enum AudioSector<'a> {
    Stored(&'a RawSector),
    /// The layout says that it is silent, and stores nothing.
    Gap,
    /// The layout promises it, and the file lacks it.
    Missing,
}

impl<'a> AudioSector<'a> {
    /// Silence, where nothing is stored.
    pub fn bytes(self) -> &'a RawSector {
        match self {
            Self::Stored(bytes) => bytes,
            Self::Gap | Self::Missing => &SILENT_SECTOR,
        }
    }
}

impl Levels {
    /// Those of no samples, which change nothing in a union.
    pub const NONE: Self =
        Self { low: Sample { left: i16::MAX, right: i16::MAX }, high: Sample { left: i16::MIN, right: i16::MIN } };

    /// `bytes` fill whole vectors, as a sector and a third of one do.
    fn of_bytes(bytes: &[u8]) -> Self {
        const LANES: usize = VECTOR_SIZE / 2;
        debug_assert!(bytes.len().is_multiple_of(VECTOR_SIZE));
        let mut lows = [i16::MAX; LANES];
        let mut highs = [i16::MIN; LANES];
        for vector in bytes.as_chunks::<VECTOR_SIZE>().0 {
            for lane in 0..LANES {
                let value = i16::from_le_bytes([vector[2 * lane], vector[2 * lane + 1]]);
                lows[lane] = lows[lane].min(value);
                highs[lane] = highs[lane].max(value);
            }
        }
        let sample = |lanes: &[i16; LANES], at: usize| Sample { left: lanes[at], right: lanes[at + 1] };
        let pairs = (0..LANES).step_by(2).map(|at| Self { low: sample(&lows, at), high: sample(&highs, at) });
        pairs.fold(Self::NONE, Self::union)
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            low: Sample { left: self.low.left.min(other.low.left), right: self.low.right.min(other.low.right) },
            high: Sample { left: self.high.left.max(other.high.left), right: self.high.right.max(other.high.right) },
        }
    }

    /// The greatest distance from zero, of at least one sample.
    pub fn peak(self) -> u16 {
        [self.low.left, self.low.right, self.high.left, self.high.right]
            .map(i16::unsigned_abs)
            .into_iter()
            .fold(0, u16::max)
    }
}

impl Disc {
    pub(crate) fn audio_tracks(&self) -> impl DoubleEndedIterator<Item = &Track> {
        let is_audio = |track: &&Track| track.mode == TrackMode::Audio && !track.span.is_empty();
        self.tracks().filter(is_audio).filter(|_| self.medium.has_cd_sectors())
    }

    /// Calls `each` for the sectors of `span`, which lie in audio tracks. It spares the copies and the subchannel that
    /// [`sectors`](Self::sectors) makes.
    pub(crate) fn read_audio(
        &self,
        span: Span,
        progress: &Progress,
        mut each: impl FnMut(Lba, AudioSector),
    ) -> Result<()> {
        let mut buffers = Buffers::default();
        for piece in self.pieces(span).flat_map(|piece| piece.chunks(BATCH)) {
            piece.read_around_damage(&mut buffers, &mut |piece, batch| hand_over(piece, batch, &mut each))?;
            piece.release();
            progress.advance(piece.span.len().into())?;
        }
        Ok(())
    }
}

fn hand_over(piece: Piece, batch: &Batch, each: &mut impl FnMut(Lba, AudioSector)) {
    let coding = piece.fragment.coding();
    let mut unpacked = SILENT_SECTOR;
    for (at, lba) in piece.span.iter().enumerate() {
        let sector = match batch.main.map(|records| records.get(at).and_then(<[u8]>::first_chunk::<RAW_SIZE>)) {
            None => AudioSector::Gap,
            Some(None) => AudioSector::Missing,
            Some(Some(record)) if coding == Coding::Plain => AudioSector::Stored(record),
            Some(Some(record)) => {
                unpack(record, &(0..RAW_SIZE), coding, Some(lba), &mut unpacked);
                AudioSector::Stored(&unpacked)
            }
        };
        each(lba, sector);
    }
}
