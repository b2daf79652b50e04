//! Data files as runs of records, one for each sector.

use crate::Result;
use crate::optical::model::reading::position_frame;
use crate::optical::{BLOCK_SIZE, Disc, Parts, RAW_SIZE, SUBCHANNEL_SIZE, Sector, Span, Subchannel, Track, TrackMode};

/// What a record holds of its sector.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Block,
    Raw,
    /// P to W one after another.
    Subchannel,
    /// With audio samples big-endian, as TOC and CHD have them.
    BigEndian(Tail),
}

/// What follows the main channel in a record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tail {
    Nothing,
    Zeros,
    /// Interleaved.
    Subchannel,
}

/// Consecutive records.
#[derive(Clone, Copy)]
pub(super) enum Stretch {
    /// Sectors of the disc, which the container files under a track of `mode`.
    Sectors { span: Span, mode: TrackMode },
    /// Addresses before a track at which the disc has no sectors. They are written as more of its pregap.
    Lead { span: Span, track: u8 },
    /// So many records of zeros, which stand for no sector.
    Padding(u32),
}

#[derive(Clone, Copy)]
pub(super) enum Record<'a> {
    Sector { sector: &'a Sector, mode: TrackMode },
    Padding,
}

impl Form {
    pub fn size(self) -> usize {
        match self {
            Self::Block => BLOCK_SIZE,
            Self::Raw | Self::BigEndian(Tail::Nothing) => RAW_SIZE,
            Self::Subchannel => SUBCHANNEL_SIZE,
            Self::BigEndian(Tail::Zeros | Tail::Subchannel) => RAW_SIZE + SUBCHANNEL_SIZE,
        }
    }

    /// Appends [`size`](Self::size) bytes.
    pub fn append(self, record: Record, bytes: &mut Vec<u8>) {
        let start = bytes.len();
        if let Record::Sector { sector, mode } = record {
            match self {
                Self::Block => bytes.extend_from_slice(sector.logical_block()),
                Self::Raw | Self::BigEndian(_) => bytes.extend_from_slice(sector.main()),
                Self::Subchannel => bytes.extend_from_slice(&subchannel(sector).0),
            }
            if matches!(self, Self::BigEndian(_)) && mode == TrackMode::Audio {
                for sample in bytes[start..].as_chunks_mut::<2>().0 {
                    sample.swap(0, 1);
                }
            }
            if self == Self::BigEndian(Tail::Subchannel) {
                bytes.extend_from_slice(&subchannel(sector).interleaved());
            }
        }
        bytes.resize(start + self.size(), 0);
    }
}

/// Blank where it is lost, since a generated one would look sound.
fn subchannel(sector: &Sector) -> Subchannel {
    let is_lost = sector.missing.intersects(Parts::SUBCHANNEL) && sector.stored_subchannel.is_empty();
    if is_lost { Subchannel([0; SUBCHANNEL_SIZE]) } else { sector.subchannel }
}

impl Stretch {
    /// The records for a span of `track`, which may start before the track does.
    pub fn of_track(track: &Track, span: Span) -> [Self; 2] {
        let first = span.start.max(track.span.start);
        [
            Self::Lead { span: Span { end: first, ..span }, track: track.number },
            Self::Sectors { span: Span { start: first, ..span }, mode: track.mode },
        ]
    }

    pub fn len(self) -> u32 {
        match self {
            Self::Sectors { span, .. } | Self::Lead { span, .. } => span.len(),
            Self::Padding(len) => len,
        }
    }

    /// `len` of these records, after the first `skipped`.
    pub fn slice(self, skipped: u32, len: u32) -> Self {
        match self {
            Self::Sectors { span, mode } => Self::Sectors { span: Span::new(span.start + skipped, len), mode },
            Self::Lead { span, track } => Self::Lead { span: Span::new(span.start + skipped, len), track },
            Self::Padding(_) => Self::Padding(len),
        }
    }

    pub fn visit(self, disc: &Disc, mut each: impl FnMut(Record) -> Result<()>) -> Result<()> {
        match self {
            Self::Sectors { span, mode } => {
                for sector in disc.sectors(span) {
                    each(Record::Sector { sector: &sector?, mode })?;
                }
            }
            Self::Lead { span, track } => {
                let track = disc.track(track).expect("a stretch is made from a track of its disc");
                for lba in span.iter() {
                    let mut sector = Sector::complete(lba, track.mode, [0; RAW_SIZE], 0..0);
                    sector.subchannel.set_q(position_frame(track, lba));
                    each(Record::Sector { sector: &sector, mode: track.mode })?;
                }
            }
            Self::Padding(len) => {
                for _ in 0..len {
                    each(Record::Padding)?;
                }
            }
        }
        Ok(())
    }
}

pub(super) fn count(stretches: &[Stretch]) -> u64 {
    stretches.iter().map(|stretch| u64::from(stretch.len())).sum()
}
