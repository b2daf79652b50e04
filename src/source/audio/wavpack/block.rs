//! One block: its header, the parts that set up the decoder, and the way from residuals to samples.

use super::MAGIC;
use super::decorrelation::Passes;
use super::residuals::Residuals;
use crate::source::audio::{FRAME, RATE};

pub(super) const HEADER_LEN: usize = 32;
/// The signature and the size are not counted in the size.
const UNCOUNTED_LEN: usize = 8;
const MAX_BLOCK_BYTES: usize = 2 << 20;
/// Twice what the encoder allows.
const MAX_SAMPLES: usize = 1 << 18;
const OLDEST_VERSION: u16 = 0x402;
const NEWEST_VERSION: u16 = 0x410;
const SHIFT_AT_BIT: u32 = 13;
const RATE_AT_BIT: u32 = 23;
const RATES: [u32; 15] =
    [6000, 8000, 9600, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, RATE, 48_000, 64_000, 88_200, 96_000, 192_000];

const PART_KIND: u8 = 0x3F;
const PART_IS_ODD: u8 = 0x40;
const PART_IS_LARGE: u8 = 0x80;
const TERMS: u8 = 2;
const WEIGHTS: u8 = 3;
const HISTORY: u8 = 4;
const MEDIANS: u8 = 5;
const HYBRID_PROFILE: u8 = 6;
const LOW_BITS: u8 = 9;
const BITSTREAM: u8 = 10;

bitflags::bitflags! {
    #[derive(Clone, Copy)]
    pub(super) struct Flags: u32 {
        const BYTES_LESS_ONE = 3;
        const MONO = 1 << 2;
        const HYBRID = 1 << 3;
        const JOINT_STEREO = 1 << 4;
        /// The allowed error follows the signal's level.
        const HYBRID_BITRATE = 1 << 9;
        const HYBRID_BALANCE = 1 << 10;
        /// Clear in a block that further channels follow.
        const FINAL = 1 << 12;
        /// Two channels that are the same, stored as one.
        const FALSE_STEREO = 1 << 30;
    }
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    /// Of the whole block.
    pub len: usize,
    pub total_samples: Option<u64>,
    pub first_sample: u64,
    pub sample_count: usize,
    pub flags: Flags,
    version: u16,
    crc: u32,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("the file is cut off")]
    CutOff,
    #[error("a block is damaged")]
    Damaged,
    #[error("a block fails its CRC")]
    Crc,
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let words = bytes.strip_prefix(MAGIC)?.as_chunks().0.first_chunk()?.map(u32::from_le_bytes);
        // The version shares its word with high bytes for counts that no CD reaches.
        let [size, version, total_samples, first_sample, sample_count, flags, crc] = words;
        let header = Self {
            len: size as usize + UNCOUNTED_LEN,
            total_samples: (total_samples != u32::MAX).then_some(total_samples.into()),
            first_sample: first_sample.into(),
            sample_count: sample_count as usize,
            flags: Flags::from_bits_retain(flags),
            version: version as u16,
            crc,
        };
        let is_possible = (HEADER_LEN..=MAX_BLOCK_BYTES).contains(&header.len)
            && (OLDEST_VERSION..=NEWEST_VERSION).contains(&header.version)
            && header.sample_count <= MAX_SAMPLES;
        is_possible.then_some(header)
    }

    /// 0 for one that is not among the standard ones.
    pub fn rate(&self) -> u32 {
        RATES.get((self.flags.bits() >> RATE_AT_BIT & 15) as usize).copied().unwrap_or(0)
    }

    /// 3 stands for any number above 2.
    pub fn channels(&self) -> u32 {
        if !self.flags.contains(Flags::FINAL) {
            3
        } else if self.flags.contains(Flags::MONO) {
            1
        } else {
            2
        }
    }

    pub fn bits(&self) -> u32 {
        ((self.flags & Flags::BYTES_LESS_ONE).bits() + 1) * u8::BITS
    }

    fn stored_channels(&self) -> usize {
        if self.flags.intersects(Flags::MONO | Flags::FALSE_STEREO) { 1 } else { 2 }
    }
}

/// The parts of a block by their kinds; empty if it has none of a kind.
struct Parts<'a>([&'a [u8]; PART_KIND as usize + 1]);

impl<'a> Parts<'a> {
    fn of(mut body: &'a [u8]) -> Option<Self> {
        let mut parts = Self([&[]; _]);
        while let [id, rest @ ..] = body {
            let (size, rest) = rest.split_at_checked(if id & PART_IS_LARGE == 0 { 1 } else { 3 })?;
            let words = size.iter().rev().fold(0, |words, byte| words << 8 | usize::from(*byte));
            let (padded, rest) = rest.split_at_checked(2 * words)?;
            let padding = usize::from(id & PART_IS_ODD != 0);
            parts.0[usize::from(id & PART_KIND)] = &padded[..padded.len().checked_sub(padding)?];
            body = rest;
        }
        Some(parts)
    }

    fn get(&self, kind: u8) -> &'a [u8] {
        self.0[usize::from(kind)]
    }
}

pub(super) fn decode(header: &Header, block: &[u8]) -> Result<Vec<[u8; FRAME]>, Fault> {
    let parts = Parts::of(block.get(HEADER_LEN..header.len).ok_or(Fault::CutOff)?).ok_or(Fault::Damaged)?;
    let channels = header.stored_channels();
    let mut frames = stored_samples(header, &parts).ok_or(Fault::Damaged)?;
    let mut crc = u32::MAX;
    for frame in &mut frames {
        if channels == 1 {
            frame[1] = frame[0];
        } else if header.flags.contains(Flags::JOINT_STEREO) {
            frame[1] = frame[1].wrapping_sub(frame[0] >> 1);
            frame[0] = frame[0].wrapping_add(frame[1]);
        }
        for sample in &frame[..channels] {
            crc = crc.wrapping_mul(3).wrapping_add_signed(*sample);
        }
    }
    if crc != header.crc {
        return Err(Fault::Crc);
    }
    let low_bits = LowBits::of(header, parts.get(LOW_BITS));
    Ok(frames.into_iter().map(|frame| low_bits.frame(frame)).collect())
}

/// Before the channels are told apart. With one channel, the second of each pair means nothing.
fn stored_samples(header: &Header, parts: &Parts) -> Option<Vec<[i32; 2]>> {
    let channels = header.stored_channels();
    let mut history = parts.get(HISTORY);
    if header.version == OLDEST_VERSION && header.flags.contains(Flags::HYBRID) {
        // It starts with the encoder's error for each channel.
        history = history.get(channels * size_of::<i16>()..)?;
    }
    let passes = Passes::new(channels, parts.get(TERMS), parts.get(WEIGHTS), history)?;
    let mut residuals = Residuals::new(channels, parts.get(MEDIANS), parts.get(BITSTREAM));
    if header.flags.contains(Flags::HYBRID) {
        residuals.allow_error(header.flags, parts.get(HYBRID_PROFILE));
    }
    let mut frames = vec![[0; 2]; header.sample_count];
    for frame in &mut frames {
        for (channel, sample) in frame[..channels].iter_mut().enumerate() {
            *sample = residuals.next(channel)?;
        }
    }
    passes.undo(&mut frames);
    Some(frames)
}

/// The low bits that all samples of a block agree on, and that are not stored.
struct LowBits {
    zeros: u32,
    ones: u32,
    /// Of the lowest stored bit.
    copies: u32,
    /// Further zeros, below all those.
    shift: u32,
}

impl LowBits {
    fn of(header: &Header, part: &[u8]) -> Self {
        let [_sent_apart, zeros, ones, copies] = part.first_chunk().copied().unwrap_or_default().map(u32::from);
        Self { zeros, ones, copies, shift: header.flags.bits() >> SHIFT_AT_BIT & 31 }
    }

    fn frame(&self, stored: [i32; 2]) -> [u8; FRAME] {
        let [left, right] = stored.map(|sample| self.restore(sample).to_le_bytes());
        [left[0], left[1], right[0], right[1]]
    }

    fn restore(&self, sample: i32) -> i16 {
        let filler = i32::from(self.ones > 0 || (self.copies > 0 && sample & 1 == 1));
        let widened =
            sample.wrapping_add(filler).wrapping_shl(self.zeros + self.ones + self.copies).wrapping_sub(filler);
        // Only a lossy sample can overshoot.
        let clipped = widened.clamp(i32::from(i16::MIN) >> self.shift, i32::from(i16::MAX) >> self.shift);
        (clipped << self.shift) as i16
    }
}
