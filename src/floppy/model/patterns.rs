//! The sectors that tracks should have: from the machine's table, or for IBM formats from what the other tracks have.

use std::collections::BTreeMap;

use super::geometry::{AMIGA_HIGH, APPLE_EARLY_SECTORS};
use super::layout::WholeTracks;
use super::place::CylinderHead;
use super::survey::commonest;
use crate::floppy::decode::Decoded;
use crate::floppy::{Disk, Encoding, SectorId};

/// Tracks that must share a shorter list of sectors for that to be their format, not their loss.
const MIN_ZONE_TRACKS: usize = 4;
/// Tracks that must skip the same numbers for that to be their format.
const MIN_GAPPED_TRACKS: usize = 2;
/// Amiga tracks whose sector numbers reach this are of high density. A long track has only one or two extra.
const MIN_AMIGA_HIGH_NUMBER: u8 = 14;
/// A run of IBM sector numbers that begins this low has lost its first ones, and began at 1.
const MAX_LATE_FIRST_NUMBER: u8 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ExpectedSector {
    pub number: u8,
    pub size: usize,
}

/// The sectors of a track, by number.
pub(crate) type Pattern = Vec<ExpectedSector>;

pub(super) struct Patterns {
    /// That of most tracks.
    encoding: Encoding,
    /// The sectors of most tracks, where that is one of the machine's rarer counts.
    rare_count: Option<u8>,
    /// The patterns of the IBM tracks, with the number of tracks that have each.
    found: BTreeMap<Side, BTreeMap<Pattern, usize>>,
}

/// The tracks of one head in one encoding. A track of another density has other sectors.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    head: u8,
    encoding: Encoding,
}

impl Patterns {
    pub fn new(disk: &Disk, encoding: Encoding, whole: &WholeTracks) -> Self {
        let mut found = BTreeMap::<Side, BTreeMap<Pattern, usize>>::new();
        for (place, &track) in whole {
            let decoded = disk.decoded(track);
            if let Some(encoding) = decoded.encoding.filter(|encoding| encoding.is_ibm()) {
                let side = found.entry(Side { head: place.head, encoding }).or_default();
                *side.entry(found_pattern(decoded)).or_default() += 1;
            }
        }
        Self { encoding, rare_count: rare_count(disk, encoding, whole), found }
    }

    /// The pattern of a track of which only the encoding is known.
    pub fn usual(&self, encoding: Encoding, place: CylinderHead) -> Pattern {
        if let Some(pattern) = self.tabled(encoding, place) {
            return pattern;
        }
        let side = Side { head: place.head, encoding };
        let mut filled = BTreeMap::<Pattern, usize>::new();
        for (pattern, tracks) in self.found.get(&side).into_iter().flatten() {
            *filled.entry(self.with_lost_numbers(side, pattern)).or_default() += tracks;
        }
        let commonest = filled.into_iter().max_by_key(|(pattern, tracks)| (*tracks, pattern.len()));
        commonest.map(|(pattern, _)| pattern).unwrap_or_default()
    }

    /// The pattern of a track with sectors, which may be one of its own.
    pub fn expected(&self, place: CylinderHead, decoded: &Decoded) -> Option<Pattern> {
        let encoding = decoded.encoding?;
        if let Some(pattern) = self.tabled(encoding, place) {
            return Some(pattern);
        }
        let side = Side { head: place.head, encoding };
        let found = found_pattern(decoded);
        let usual = self.usual(encoding, place);
        let is_worn = decoded.has_worn_room();
        let run = unbroken_run(&found).filter(|_| is_worn);
        let own = run.unwrap_or_else(|| self.with_lost_numbers(side, &found));
        let is_zone = !is_worn && self.tracks_with(side, &own) >= MIN_ZONE_TRACKS && usual.starts_with(&own);
        let is_part_of_usual = own.iter().all(|sector| usual.contains(sector));
        if is_part_of_usual && !is_zone {
            return Some(usual);
        }
        // A track that is as full as the others has sectors of its own in the place of the numbers that it skips.
        let is_full = !is_worn && bytes_in(&found) >= bytes_in(&usual) && self.tracks_with(side, &own) == 0;
        Some(if is_full { found } else { own })
    }

    fn tracks_with(&self, side: Side, pattern: &Pattern) -> usize {
        self.found.get(&side).and_then(|found| found.get(pattern)).copied().unwrap_or(0)
    }

    /// Fills the gaps in a run of numbers, unless several tracks have those gaps and none lacks them.
    fn with_lost_numbers(&self, side: Side, found: &Pattern) -> Pattern {
        let is_shared = self.tracks_with(side, found) >= MIN_GAPPED_TRACKS;
        let run = unbroken_run(found).filter(|run| !is_shared || self.tracks_with(side, run) > 0);
        run.unwrap_or_else(|| found.clone())
    }

    /// From the machine's table. IBM formats have none.
    fn tabled(&self, encoding: Encoding, place: CylinderHead) -> Option<Pattern> {
        let zone = encoding.zone(encoding.zoned_as(place.cylinder, place.head))?;
        let count = self.rare_count.filter(|_| encoding == self.encoding).unwrap_or(zone.sectors);
        let size = (encoding.codec().size)(SectorId::default());
        let numbers = (encoding.first_sector()..).take(count.into());
        Some(numbers.map(|number| ExpectedSector { number, size }).collect())
    }
}

fn rare_count(disk: &Disk, encoding: Encoding, whole: &WholeTracks) -> Option<u8> {
    let highest = commonest(whole.values().filter_map(|&track| highest_number(disk.decoded(track))))?;
    let ends_like_early_apple = highest == APPLE_EARLY_SECTORS - 1 && whole.len() >= MIN_ZONE_TRACKS;
    match encoding {
        Encoding::AmigaMfm if highest >= MIN_AMIGA_HIGH_NUMBER => Some(AMIGA_HIGH.sectors),
        Encoding::Apple6And2 if ends_like_early_apple => Some(APPLE_EARLY_SECTORS),
        _ => None,
    }
}

fn highest_number(decoded: &Decoded) -> Option<u8> {
    decoded.sectors.iter().filter(|sector| sector.has_address()).map(|sector| sector.stored.id.number).max()
}

/// The sectors on an IBM track. Of twins the larger counts.
fn found_pattern(decoded: &Decoded) -> Pattern {
    let mut best = BTreeMap::new();
    for sector in &decoded.sectors {
        // A container of sectors states each address, even one that it records as bad.
        let is_named = sector.has_address() || sector.address_sum.is_none();
        if is_named && Some(sector.encoding) == decoded.encoding {
            let size = best.entry(sector.stored.id.number).or_insert(0);
            *size = sector.size().max(*size);
        }
    }
    best.into_iter().map(|(number, size)| ExpectedSector { number, size }).collect()
}

fn bytes_in(pattern: &[ExpectedSector]) -> usize {
    pattern.iter().map(|sector| sector.size).sum()
}

/// The whole run of numbers, if `found` are most of it and all of one size.
fn unbroken_run(found: &[ExpectedSector]) -> Option<Pattern> {
    let ExpectedSector { number: first, size } = *found.first()?;
    let start = if first <= MAX_LATE_FIRST_NUMBER { first.min(1) } else { first };
    let numbers = start..=found.last()?.number;
    let is_run = found.len() * 2 > numbers.len() && found.iter().all(|sector| sector.size == size);
    is_run.then(|| numbers.map(|number| ExpectedSector { number, size }).collect())
}
