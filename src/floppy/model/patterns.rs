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
    /// For each head, the patterns of its IBM tracks with the number of tracks that have them.
    found: [BTreeMap<Pattern, usize>; 2],
}

impl Patterns {
    pub fn new(disk: &Disk, encoding: Encoding, whole: &WholeTracks) -> Self {
        let mut found = [BTreeMap::new(), BTreeMap::new()];
        for (place, &track) in whole {
            let decoded = disk.decoded(track);
            if decoded.encoding.is_some_and(Encoding::is_ibm) {
                *found[usize::from(place.head)].entry(own_pattern(decoded)).or_default() += 1;
            }
        }
        Self { encoding, rare_count: rare_count(disk, encoding, whole), found }
    }

    /// The pattern of a track of which nothing is known.
    pub fn usual(&self, place: CylinderHead) -> Pattern {
        if let Some(pattern) = self.tabled(self.encoding, place) {
            return pattern;
        }
        let found = &self.found[usize::from(place.head)];
        let commonest = found.iter().max_by_key(|&(pattern, &tracks)| (tracks, pattern.len()));
        commonest.map(|(pattern, _)| pattern.clone()).unwrap_or_default()
    }

    /// The pattern of a track, which may be one of its own.
    pub fn expected(&self, place: CylinderHead, decoded: Option<&Decoded>) -> Pattern {
        let Some(decoded) = decoded else { return self.usual(place) };
        let Some(encoding) = decoded.encoding else { return self.usual(place) };
        if let Some(pattern) = self.tabled(encoding, place) {
            return pattern;
        }
        let own = own_pattern(decoded);
        let usual = self.usual(place);
        let tracks_alike = self.found[usize::from(place.head)].get(&own).copied().unwrap_or(0);
        let is_zone = tracks_alike >= MIN_ZONE_TRACKS && usual.starts_with(&own);
        let is_part_of_usual = own.iter().all(|sector| usual.contains(sector));
        if is_part_of_usual && !is_zone { usual } else { own }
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

/// The sectors on an IBM track, with the numbers that a mostly unbroken run of them skips.
fn own_pattern(decoded: &Decoded) -> Pattern {
    let mut sizes = BTreeMap::new();
    for sector in &decoded.sectors {
        // A container of sectors states each address, even one that it records as bad.
        let is_named = sector.has_address() || sector.address_sum.is_none();
        if is_named && Some(sector.encoding) == decoded.encoding {
            let id = sector.stored.id;
            sizes.insert(id.number, (sector.encoding.codec().size)(id));
        }
    }
    let found: Pattern = sizes.into_iter().map(|(number, size)| ExpectedSector { number, size }).collect();
    unbroken_run(&found).unwrap_or(found)
}

/// The whole run of numbers, if `found` are most of it and all of one size.
fn unbroken_run(found: &[ExpectedSector]) -> Option<Pattern> {
    let ExpectedSector { number: first, size } = *found.first()?;
    let start = if first <= MAX_LATE_FIRST_NUMBER { first.min(1) } else { first };
    let numbers = start..=found.last()?.number;
    let is_run = found.len() * 2 > numbers.len() && found.iter().all(|sector| sector.size == size);
    is_run.then(|| numbers.map(|number| ExpectedSector { number, size }).collect())
}
