//! Where something lies on a floppy.

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};

/// The parts of a track in which a [`TrackNumber`] counts.
pub(crate) const QUARTERS: i32 = 4;

/// Where the drive's head stood, as the container counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Position {
    /// The side: 0 or 1.
    pub head: u8,
    /// Quarter steps from the outer edge.
    pub quarter: u16,
}

impl Position {
    /// A whole step.
    pub fn new(cylinder: u8, head: u8) -> Self {
        Self { head, quarter: u16::from(cylinder) * 4 }
    }

    /// A place in a list that holds both sides of one cylinder after another.
    pub fn of_slot(slot: u16) -> Self {
        Self { head: (slot & 1) as u8, quarter: (slot / 2).saturating_mul(4) }
    }

    pub fn is_whole_step(self) -> bool {
        i32::from(self.quarter) % QUARTERS == 0
    }
}

/// The place of a track in the disk's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CylinderHead {
    /// Counted from 0.
    pub cylinder: u8,
    pub head: u8,
}

/// One decoded sector of a disk. Both fields are indices, not the numbers that its address gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SectorRef {
    /// Among the disk's tracks.
    pub track: usize,
    /// Among that track's decoded sectors.
    pub sector: usize,
}

/// A track as its machine counts it, in quarters: Commodore starts at 1, and Apple has tracks such as 17.25.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TrackNumber(pub(crate) i32);

impl TrackNumber {
    /// The whole track `number`.
    pub fn new(number: u8) -> Self {
        Self(i32::from(number) * QUARTERS)
    }

    /// The number, unless the track lies between two others.
    pub fn whole(self) -> Option<u8> {
        u8::try_from(self.0 / QUARTERS).ok().filter(|_| self.0 % QUARTERS == 0)
    }

    /// The number with its fraction.
    pub fn value(self) -> f64 {
        f64::from(self.0) / f64::from(QUARTERS)
    }

    /// The distance to another track, in either direction.
    pub(crate) fn quarters_from(self, other: Self) -> i32 {
        (self.0 - other.0).abs()
    }
}

impl fmt::Display for TrackNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}

impl FromStr for TrackNumber {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let quarters = text.trim().parse::<f64>().map(|number| number * 4.0).ok();
        quarters
            .filter(|quarters| quarters.fract() == 0.0 && quarters.abs() < 4096.0)
            .map(|quarters| Self(quarters as i32))
            .ok_or_else(|| format!("`{text}` is not a track; write a number such as 17, 17.25 or 17.5"))
    }
}

impl Serialize for TrackNumber {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0 % QUARTERS == 0 {
            serializer.serialize_i32(self.0 / QUARTERS)
        } else {
            serializer.serialize_f64(self.value())
        }
    }
}

/// A stretch of a track, in turns from the index. It may run across the index.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Span {
    /// From 0 up to 1.
    pub start: f32,
    /// 1 is the whole track.
    pub length: f32,
}

impl Span {
    pub(crate) const WHOLE: Self = Self { start: 0.0, length: 1.0 };

    /// From one count of turns to a later one.
    pub(crate) fn between(from: f64, to: f64) -> Self {
        Self { start: from.rem_euclid(1.0) as f32 % 1.0, length: (to - from).clamp(0.0, 1.0) as f32 }
    }

    /// Above 1 where the span crosses the index.
    pub(crate) fn end(self) -> f32 {
        self.start + self.length
    }

    pub(crate) fn contains(self, angle: f32) -> bool {
        (angle - self.start).rem_euclid(1.0) <= self.length
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.contains(other.start) || other.contains(self.start)
    }
}

/// The shorter way round between two angles, in turns.
pub(crate) fn angle_between(a: f64, b: f64) -> f64 {
    ((a - b + 0.5).rem_euclid(1.0) - 0.5).abs()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn track_numbers_keep_their_quarters() {
        let numbers = ["17", "17.25"].map(|text| text.parse::<TrackNumber>().unwrap());
        assert_eq!(serde_json::to_string(&numbers).unwrap(), "[17,17.25]");
        assert!("17.3".parse::<TrackNumber>().is_err());
    }

    #[test]
    fn a_span_runs_across_the_index() {
        let span = Span::between(1.9, 2.1);
        assert!(span.contains(0.05) && span.contains(0.95) && !span.contains(0.5));
    }
}
