//! What a few tracks say about the whole disk: its encoding, and how steps of the drive map to tracks.

use std::collections::BTreeMap;

use super::geometry::COMMODORE_TRACKS;
use super::place::QUARTERS;
use crate::floppy::decode::{Hints, Probe, probe, probe_worn};
use crate::floppy::{AppleMarks, Encoding, Position, Track, TrackNumber};

/// Places on the disk at which a pair of neighbouring tracks is looked at.
const PLACES: usize = 5;
const PAIR: usize = 2;
/// With fewer tracks that show addresses, the others are looked at too.
const MIN_SIGHTINGS: usize = 2;
/// Where no track shows this many addresses, those that were seen may be chance, and the second decoder looks too.
const MIN_ADDRESSES: usize = 2;
/// The last track that a 1541 reaches. A higher number on the back counts on from the front, as a 1571 does.
const MAX_1541_TRACK: u8 = 42;
/// Where the outermost track may lie, in quarter steps, the likeliest first.
const ORIGINS: [i32; 9] = [0, 4, -4, 8, -8, 2, -2, 1, -1];
const STRIDES: [i32; 3] = [1, 2, 4];
/// A track is also heard beside its place, so addresses count this much more for no shift than for one.
const UNSHIFTED_WEIGHT: usize = 3;
const MIN_SHIFTED_TRACKS: usize = 3;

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
    /// Those in `encoding`.
    sightings: Vec<Sighting>,
}

/// What the addresses on one track say.
#[derive(Clone, Debug)]
struct Sighting {
    position: Position,
    encoding: Encoding,
    cell_ns: f64,
    /// That of most addresses.
    cylinder: u8,
    addresses: usize,
}

impl Sighting {
    /// Leaves the track's encoding in `hints`, to be tried first on the next.
    fn of(track: &Track, hints: &mut Hints) -> Option<Self> {
        let found = probe(&track.content, *hints)?;
        hints.encoding = Some(found.encoding);
        Self::new(track, found)
    }

    /// With the second decoder, which takes far longer.
    fn of_worn(track: &Track, marks: Option<AppleMarks>) -> Option<Self> {
        Self::new(track, probe_worn(&track.content, Hints { marks, ..Hints::default() })?)
    }

    fn new(track: &Track, found: Probe) -> Option<Self> {
        Some(Self {
            position: track.position,
            encoding: found.encoding,
            cell_ns: found.cell_ns,
            cylinder: commonest(found.ids.iter().map(|id| id.cylinder))?,
            addresses: found.ids.len(),
        })
    }

    fn is_back_of_1571(&self) -> bool {
        self.encoding == Encoding::CommodoreGcr && self.position.head == 1 && self.cylinder > MAX_1541_TRACK
    }
}

fn sample(tracks: &[Track], marks: Option<AppleMarks>) -> Vec<Sighting> {
    let mut hints = Hints { marks, ..Hints::default() };
    let mut sightings = Vec::from_iter(spread(tracks).filter_map(|track| Sighting::of(track, &mut hints)));
    if sightings.len() < MIN_SIGHTINGS {
        sightings = tracks.iter().filter_map(|track| Sighting::of(track, &mut hints)).take(PAIR * PLACES).collect();
    }
    if sightings.iter().any(|sighting| sighting.addresses >= MIN_ADDRESSES) {
        return sightings;
    }
    let worn = Vec::from_iter(spread(tracks).filter_map(|track| Sighting::of_worn(track, marks)));
    if worn.is_empty() { sightings } else { worn }
}

/// Pairs of neighbours from all over the disk.
fn spread(tracks: &[Track]) -> impl Iterator<Item = &Track> {
    let parts = tracks.chunks(tracks.len().div_ceil(PLACES).max(PAIR));
    parts.flat_map(|part| part.iter().skip(part.len().saturating_sub(PAIR) / 2).take(PAIR))
}

impl Survey {
    pub fn of(tracks: &[Track], marks: Option<AppleMarks>) -> Self {
        let mut sightings = sample(tracks, marks);
        let encoding = commonest(sightings.iter().map(|sighting| sighting.encoding));
        sightings.retain(|sighting| Some(sighting.encoding) == encoding);
        let back = if sightings.iter().any(Sighting::is_back_of_1571) { COMMODORE_TRACKS } else { 0 };
        let mut best = Self { encoding, stride: 1, origin: 0, back, sightings };
        for origin in ORIGINS {
            for stride in STRIDES {
                let candidate = Self { stride, origin, ..best.clone() };
                if candidate.support() > best.support() {
                    best = candidate;
                }
            }
        }
        best
    }

    /// How much speaks for this stride and origin: the addresses that name the track on which they then lie.
    fn support(&self) -> usize {
        let agrees = |sighting: &&Sighting| self.number(sighting.position) == TrackNumber::new(sighting.cylinder);
        let agreeing: Vec<_> = self.sightings.iter().filter(agrees).collect();
        let addresses: usize = agreeing.iter().map(|sighting| sighting.addresses).sum();
        if self.origin == 0 {
            UNSHIFTED_WEIGHT * addresses
        } else if agreeing.len() >= MIN_SHIFTED_TRACKS {
            addresses
        } else {
            0
        }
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
        let quarter = i32::from(cylinder) * QUARTERS * self.stride + self.origin;
        Position { head, quarter: quarter.max(0) as u16 }
    }

    pub fn number(&self, position: Position) -> TrackNumber {
        TrackNumber(self.quarters(position) + self.number_of(0, position.head).0)
    }

    pub fn number_of(&self, cylinder: u8, head: u8) -> TrackNumber {
        self.number_in(self.encoding, cylinder, head)
    }

    /// What the machine that writes `encoding` calls a track. A side may have the formats of two machines.
    pub fn number_in(&self, encoding: Option<Encoding>, cylinder: u8, head: u8) -> TrackNumber {
        let first = encoding.map_or(0, Encoding::first_track) + self.back * head;
        TrackNumber((i32::from(cylinder) + i32::from(first)) * QUARTERS)
    }

    /// The cell time of the nearest track that was looked at.
    pub fn cell_ns_near(&self, position: Position) -> Option<f64> {
        let distance = |sighting: &&Sighting| sighting.position.quarter.abs_diff(position.quarter);
        Some(self.sightings.iter().min_by_key(distance)?.cell_ns)
    }
}

/// The item that occurs most often; of several, the least.
pub(crate) fn commonest<T: Ord>(items: impl IntoIterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    for item in items {
        *counts.entry(item).or_insert(0usize) += 1;
    }
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(item, _)| item)
}

/// Of two in the middle, the lower.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len().saturating_sub(1) / 2).copied()
}
