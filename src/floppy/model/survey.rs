//! What a glance at a few tracks says about the whole disk: its encoding, and how steps of the drive map to tracks.

use std::collections::BTreeMap;

use super::geometry::COMMODORE_TRACKS;
use crate::floppy::decode::{Hints, probe};
use crate::floppy::{AppleMarks, Encoding, Position, Track, TrackNumber};

/// Places on the disk at which two neighbouring tracks are looked at.
const PLACES: usize = 5;

#[derive(Clone, Debug)]
pub(crate) struct Survey {
    /// That of most tracks.
    pub encoding: Option<Encoding>,
    /// Steps of the drive from one track to the next: 2 for a 40-track disk in an 80-track drive.
    pub stride: i32,
    /// The position of the outermost track, in quarter steps.
    origin: i32,
    /// What the back's track numbers add to the front's.
    back: u8,
    cell_times: Vec<(Position, f64)>,
}

/// What the addresses on one track say.
struct Sighting {
    position: Position,
    encoding: Encoding,
    cell_ns: f64,
    cylinder: u8,
    addresses: usize,
}

impl Survey {
    pub fn of(tracks: &[Track], marks: Option<AppleMarks>) -> Self {
        let mut hints = Hints { marks, ..Hints::default() };
        let mut look = |track: &Track| {
            let found = probe(&track.content, hints)?;
            hints.encoding = Some(found.encoding);
            let cylinder = commonest(found.ids.iter().map(|id| id.cylinder))?;
            let (encoding, cell_ns, addresses) = (found.encoding, found.cell_ns, found.ids.len());
            Some(Sighting { position: track.position, encoding, cell_ns, cylinder, addresses })
        };
        let pairs = tracks.chunks(tracks.len().div_ceil(PLACES).max(2));
        let mut seen: Vec<_> = pairs
            .flat_map(|part| part.iter().skip(part.len().saturating_sub(2) / 2).take(2))
            .filter_map(&mut look)
            .collect();
        if seen.len() < 2 {
            seen = tracks.iter().filter_map(look).take(2 * PLACES).collect();
        }
        let encoding = commonest(seen.iter().map(|seen| seen.encoding));
        seen.retain(|seen| Some(seen.encoding) == encoding);
        let counts_on = |seen: &Sighting| seen.position.head == 1 && seen.cylinder > COMMODORE_TRACKS + 7;
        let is_1571 = encoding == Some(Encoding::CommodoreGcr) && seen.iter().any(counts_on);
        let cell_times = seen.iter().map(|seen| (seen.position, seen.cell_ns)).collect();
        let mut survey =
            Self { encoding, stride: 1, origin: 0, back: if is_1571 { COMMODORE_TRACKS } else { 0 }, cell_times };
        let mut best = (0, 1, 0);
        for origin in [0, 4, -4, 8, -8, 2, -2, 1, -1] {
            for stride in [1, 2, 4] {
                (survey.stride, survey.origin) = (stride, origin);
                let agreeing =
                    || seen.iter().filter(|seen| survey.number(seen.position) == TrackNumber::new(seen.cylinder));
                let addresses: usize = agreeing().map(|seen| seen.addresses).sum();
                // A track is also heard beside its place, so a shift needs much more support than none.
                let weight = if origin == 0 {
                    3 * addresses
                } else if agreeing().count() > 2 {
                    addresses
                } else {
                    0
                };
                if weight > best.0 {
                    best = (weight, stride, origin);
                }
            }
        }
        Self { stride: best.1, origin: best.2, ..survey }
    }

    /// Quarter tracks from the outermost track.
    pub fn quarters(&self, position: Position) -> i32 {
        (i32::from(position.quarter) - self.origin).div_euclid(self.stride)
    }

    /// The cylinder counted from 0, unless `position` lies between two.
    pub fn cylinder(&self, position: Position) -> Option<u8> {
        let is_exact = (i32::from(position.quarter) - self.origin) % self.stride == 0;
        TrackNumber(self.quarters(position)).whole().filter(|_| is_exact)
    }

    /// Where the drive's head finds a cylinder.
    pub fn position(&self, cylinder: u8, head: u8) -> Position {
        Position { head, quarter: (i32::from(cylinder) * 4 * self.stride + self.origin).max(0) as u16 }
    }

    pub fn number(&self, position: Position) -> TrackNumber {
        TrackNumber(self.quarters(position) + self.number_of(0, position.head).0)
    }

    pub fn number_of(&self, cylinder: u8, head: u8) -> TrackNumber {
        let first = self.encoding.map_or(0, Encoding::first_track) + self.back * head;
        TrackNumber((i32::from(cylinder) + i32::from(first)) * 4)
    }

    /// The cell time of the nearest track that was looked at.
    pub fn cell_ns_near(&self, position: Position) -> Option<f64> {
        self.cell_times.iter().min_by_key(|(at, _)| at.quarter.abs_diff(position.quarter)).map(|&(_, cell_ns)| cell_ns)
    }
}

/// The item that occurs most often; of several, the least.
pub(crate) fn commonest<T: Ord>(items: impl IntoIterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    items.into_iter().for_each(|item| *counts.entry(item).or_insert(0usize) += 1);
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(item, _)| item)
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len().saturating_sub(1) / 2).copied()
}
