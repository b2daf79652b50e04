//! Places on a disc.

use std::fmt;
use std::ops::{Add, Sub};

use serde::Serialize;

/// A logical block address. 0 is the first sector of the first track; its pregap lies below.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Lba(pub i32);

/// A time in minutes, seconds and frames of 1/75 second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Msf {
    /// Minutes, which pass 99 on a GD-ROM.
    pub minute: u8,
    /// Seconds, below 60.
    pub second: u8,
    /// Frames, below 75.
    pub frame: u8,
}

/// Consecutive sectors, from `start` up to but not including `end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first sector.
    pub start: Lba,
    /// The sector after the last.
    pub end: Lba,
}

/// The pregap of a session's first track, and so the time at LBA 0.
pub(crate) const FIRST_PREGAP: u32 = 150;
/// Times in the lead-in count up to this many frames, 100 minutes, and wrap to zero.
const LEAD_IN_WRAP: i32 = 450_000;

impl Lba {
    /// The absolute time that headers and Q frames give for this address.
    pub fn msf(self) -> Msf {
        let frames = self.0.saturating_add_unsigned(FIRST_PREGAP);
        Msf::from_frames(if frames < 0 { frames.rem_euclid(LEAD_IN_WRAP) } else { frames }.unsigned_abs())
    }
}

impl Add<u32> for Lba {
    type Output = Self;

    fn add(self, sectors: u32) -> Self {
        Self(self.0.saturating_add_unsigned(sectors))
    }
}

impl Sub<u32> for Lba {
    type Output = Self;

    fn sub(self, sectors: u32) -> Self {
        Self(self.0.saturating_sub_unsigned(sectors))
    }
}

impl Sub for Lba {
    type Output = i32;

    fn sub(self, other: Self) -> i32 {
        self.0.saturating_sub(other.0)
    }
}

impl fmt::Display for Lba {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl Msf {
    /// A duration. Minutes stop at 255.
    pub fn from_frames(frames: u32) -> Self {
        Self { minute: (frames / 4500).min(255) as u8, second: (frames / 75 % 60) as u8, frame: (frames % 75) as u8 }
    }

    /// The duration in frames, which are sectors.
    pub fn frames(self) -> u32 {
        (u32::from(self.minute) * 60 + u32::from(self.second)) * 75 + u32::from(self.frame)
    }

    /// The address at this absolute time.
    pub fn lba(self) -> Lba {
        Lba(self.frames() as i32) - FIRST_PREGAP
    }

    /// Reads `MM:SS:FF`.
    pub fn parse(text: &str) -> Option<Self> {
        let mut fields = text.split(':').map(|field| field.parse().ok());
        let msf = Self::checked(fields.next()??, fields.next()??, fields.next()??)?;
        fields.next().is_none().then_some(msf)
    }

    pub(crate) fn from_bcd([minute, second, frame]: [u8; 3]) -> Option<Self> {
        Self::checked(from_bcd(minute)?, from_bcd(second)?, from_bcd(frame)?)
    }

    pub(crate) fn to_bcd(self) -> [u8; 3] {
        [to_bcd(self.minute), to_bcd(self.second), to_bcd(self.frame)]
    }

    fn checked(minute: u8, second: u8, frame: u8) -> Option<Self> {
        (second < 60 && frame < 75).then_some(Self { minute, second, frame })
    }
}

impl fmt::Display for Msf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}:{:02}:{:02}", self.minute, self.second, self.frame)
    }
}

/// Tens run on to 15, as a GD-ROM writes minutes past 99.
pub(crate) fn to_bcd(value: u8) -> u8 {
    ((value / 10) << 4) | (value % 10)
}

pub(crate) fn from_bcd(byte: u8) -> Option<u8> {
    (byte & 15 < 10).then_some((byte >> 4) * 10 + (byte & 15))
}

impl Span {
    /// `len` sectors from `start`.
    pub fn new(start: Lba, len: u32) -> Self {
        Self { start, end: start + len }
    }

    /// From `first` to `last`, both included.
    pub fn inclusive(first: Lba, last: Lba) -> Self {
        Self { start: first, end: last + 1 }
    }

    /// The last sector.
    pub fn last(self) -> Lba {
        self.end - 1
    }

    /// The number of sectors.
    pub fn len(self) -> u32 {
        (self.end - self.start).max(0).unsigned_abs()
    }

    /// Whether there are no sectors.
    pub fn is_empty(self) -> bool {
        self.end <= self.start
    }

    /// Whether `lba` lies inside.
    pub fn contains(self, lba: Lba) -> bool {
        self.start <= lba && lba < self.end
    }

    /// The sectors in both, if there are any.
    pub fn overlap(self, other: Self) -> Option<Self> {
        Some(Self { start: self.start.max(other.start), end: self.end.min(other.end) }).filter(|both| !both.is_empty())
    }

    /// Every address, in order.
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Lba> + Clone {
        (self.start.0..self.end.0).map(Lba)
    }

    /// Adds these sectors to `spans`, as part of the last one where they follow it.
    pub(crate) fn append_to(self, spans: &mut Vec<Self>) {
        match spans.last_mut() {
            Some(last) if last.end == self.start => last.end = self.end,
            _ => spans.push(self),
        }
    }

    /// Pieces of at most `len` sectors.
    pub(crate) fn chunks(self, len: u32) -> impl Iterator<Item = Self> {
        self.iter().step_by(len as usize).map(move |start| Self { start, end: self.end.min(start + len) })
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.len() {
            0 => f.pad("none"),
            1 => f.pad(&self.start.to_string()),
            _ if self.start.0 < 0 => f.pad(&format!("{} to {}", self.start, self.last())),
            _ => f.pad(&format!("{}–{}", self.start, self.last())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_and_times_agree_with_mmc() {
        for (lba, time) in [(0, "00:02:00"), (-150, "00:00:00"), (-151, "99:59:74"), (13_955, "03:08:05")] {
            assert_eq!(Lba(lba).msf().to_string(), time);
        }
        assert_eq!(Msf::parse("09:20:45").map(Msf::lba), Some(Lba(41_895)));
        assert_eq!([Msf::parse("00:60:00"), Msf::parse("00:00:75"), Msf::parse("1:2:3:4")], [None; 3]);
    }

    #[test]
    fn gd_rom_minutes_pass_99() {
        assert_eq!(Lba(549_149).msf().to_bcd(), [0xC2, 0x03, 0x74]);
        assert_eq!(Msf::from_bcd([0xC2, 0x03, 0x74]).map(Msf::lba), Some(Lba(549_149)));
        assert_eq!(Msf::from_bcd([0x0A, 0, 0]), None);
    }

    #[test]
    fn chunks_cover_a_span_once() {
        let chunks: Vec<_> = Span::new(Lba(-2), 7).chunks(3).map(|chunk| chunk.to_string()).collect();
        assert_eq!(chunks, ["-2 to 0", "1–3", "4"]);
    }
}
