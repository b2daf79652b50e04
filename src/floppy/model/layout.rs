//! The disk's format as a grid: which sectors it should have, and the best copy of each.

use std::collections::BTreeMap;

use super::geometry::AMIGA_HIGH;
use super::survey::commonest;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::{Disk, Encoding, SectorId, SectorRef, Status, TrackNumber};
use crate::{Progress, Result};

/// Cylinder counts that IBM formats have beside the usual ones.
const RARER_CYLINDERS: [usize; 3] = [35, 70, 77];
/// How many cylinders a drive reaches past a format's last.
const OVERRUN: usize = 4;
/// Tracks that must share a shorter list of sectors for that to be their format, not their loss.
const ZONE_TRACKS: usize = 4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// That of most tracks.
    pub encoding: Option<Encoding>,
    pub cylinders: u8,
    pub heads: Vec<u8>,
    /// Every track of the format, by cylinder and then by head.
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub cylinder: u8,
    pub head: u8,
    pub number: TrackNumber,
    /// The index of the track, if the image has it.
    pub track: Option<usize>,
    /// The track whose sectors this one holds in place of its own.
    pub echo_of: Option<usize>,
    /// By sector number.
    pub slots: Vec<Slot>,
}

/// A sector that the format has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub number: u8,
    pub size: usize,
    pub status: Status,
    /// The best copy.
    pub source: Option<SectorRef>,
}

/// The number and size of each sector of a track, rising.
type Pattern = Vec<(u8, usize)>;

impl Layout {
    pub fn row(&self, cylinder: u8, head: u8) -> Option<&Row> {
        self.rows.iter().find(|row| (row.cylinder, row.head) == (cylinder, head))
    }

    /// The row of the track at this index, unless that lies between or past the format's tracks.
    pub fn row_of(&self, track: usize) -> Option<&Row> {
        self.rows.iter().find(|row| row.track == Some(track))
    }

    pub fn slots(&self) -> impl Iterator<Item = (&Row, &Slot)> {
        self.rows.iter().flat_map(|row| row.slots.iter().map(move |slot| (row, slot)))
    }
}

impl Row {
    /// Whether an address names a neighbouring track.
    pub fn is_next_to(&self, id: SectorId) -> bool {
        TrackNumber::new(id.cylinder).0.abs_diff(self.number.0) == 4
    }

    pub fn slot(&self, number: u8) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.number == number)
    }
}

impl Disk {
    /// Decodes the whole tracks, and those between them that may make up for a bad sector.
    pub(crate) fn layout(&self, progress: &Progress) -> Result<Layout> {
        let place = |(index, track): (usize, &crate::floppy::Track)| {
            Some(((self.survey().cylinder(track.position)?, track.position.head), index))
        };
        let whole: BTreeMap<(u8, u8), usize> = self.tracks().iter().enumerate().filter_map(place).collect();
        self.decode(&whole.values().copied().collect::<Vec<_>>(), progress)?;
        let Some(encoding) = commonest(whole.values().filter_map(|&track| self.decoded(track).encoding)) else {
            return Ok(Layout::default());
        };
        let formatted = |head: u8| {
            whole.iter().filter(move |&(place, &track)| place.1 == head && self.decoded(track).encoding.is_some())
        };
        let most = formatted(0).count().max(formatted(1).count());
        let heads: Vec<u8> = (0..2).filter(|&head| formatted(head).count() * 4 >= most).collect();
        let patterns = Patterns::new(self, encoding, &whole);
        let cylinders = self.cylinders(encoding, &whole, &patterns);
        let places = (0..cylinders).flat_map(|cylinder| heads.iter().map(move |&head| (cylinder, head)));
        let mut rows: Vec<_> = places.map(|place| self.row(place, &whole, &patterns)).collect();
        let lacking = rows.iter().filter(|row| row.slots.iter().any(|slot| !slot.status.is_sound()));
        self.decode(&lacking.flat_map(|row| self.beside(row)).collect::<Vec<_>>(), progress)?;
        rows.iter_mut().for_each(|row| self.borrow_from_beside(row));
        Ok(Layout { encoding: Some(encoding), cylinders, heads, rows })
    }

    /// The copy of a sector that a slot names.
    pub(crate) fn sector_of(&self, slot: &Slot) -> Option<&Sector> {
        slot.source.map(|source| self.sector(source))
    }

    /// Up to the last track that is formatted like the rest, and at least as many as the machine's formats have.
    fn cylinders(&self, encoding: Encoding, whole: &BTreeMap<(u8, u8), usize>, patterns: &Patterns) -> u8 {
        let belongs = |&(&place, &track): &(&(u8, u8), &usize)| {
            let (decoded, usual) = (self.decoded(track), patterns.usual(place));
            let row = self.row(place, whole, patterns);
            let is_usual = |slot: &&Slot| slot.status != Status::Missing && usual.contains(&(slot.number, slot.size));
            let is_stored_blank = decoded.sectors.iter().any(|sector| sector.stored.error_code.is_some());
            let is_named =
                decoded.sectors.iter().any(|sector| TrackNumber::new(sector.stored.id.cylinder) == row.number);
            decoded.encoding == Some(encoding)
                && (is_stored_blank || is_named && row.slots.iter().filter(is_usual).count() * 2 > usual.len())
        };
        let used = whole.iter().rfind(belongs).map_or(1, |(place, _)| usize::from(place.0) + 1);
        let held = whole.keys().next_back().map_or(0, |place| usize::from(place.0) + 1);
        let usual =
            encoding.cylinder_counts().iter().map(|&count| usize::from(count)).find(|count| used <= count + OVERRUN);
        let usual = usual.unwrap_or(used).max(used);
        // An IBM format may end anywhere, if blank tracks after it show that the image does not.
        let ends_early = encoding.is_ibm()
            && (RARER_CYLINDERS.contains(&used)
                || held > used && used + OVERRUN < usual && {
                    whole.range((used as u8, 0)..).all(|(_, &track)| self.decoded(track).encoding.is_none())
                });
        (if ends_early { used } else { usual }).min(255) as u8
    }

    fn row(&self, (cylinder, head): (u8, u8), whole: &BTreeMap<(u8, u8), usize>, patterns: &Patterns) -> Row {
        let (number, track) = (self.survey().number_of(cylinder, head), whole.get(&(cylinder, head)).copied());
        let echo_of = track.and_then(|track| self.echoed_track(track, whole));
        let own = track.filter(|_| echo_of.is_none()).map(|track| (track, &**self.decoded(track)));
        let mut row = Row { cylinder, head, number, track, echo_of, slots: Vec::new() };
        // A drive that was off by a step read or wrote a neighbour's sectors here, and no system takes them for ours.
        // On an IBM track, a few odd addresses among true ones are more likely protection.
        let is_stray = |decoded: &Decoded, sector: &Sector| {
            let is_off = |sector: &Sector| row.is_next_to(sector.stored.id);
            sector.has_address() && is_off(sector) && (!sector.encoding.is_ibm() || decoded.sectors.iter().all(is_off))
        };
        let slot = |(number, size)| {
            let found = own.and_then(|(track, decoded)| {
                Some((
                    track,
                    decoded.best_sector(|sector| sector.stored.id.number == number && !is_stray(decoded, sector))?,
                ))
            });
            let status = found.map_or(Status::Missing, |(track, sector)| self.decoded(track).sectors[sector].status());
            Slot { number, size, status, source: found.map(|(track, sector)| SectorRef { track, sector }) }
        };
        row.slots =
            patterns.expected((cylinder, head), own.map(|(_, decoded)| decoded)).into_iter().map(slot).collect();
        row
    }

    /// The track that this one's addresses name, if it has the same sectors: a fat track, or a drive that did not step.
    fn echoed_track(&self, track: usize, whole: &BTreeMap<(u8, u8), usize>) -> Option<usize> {
        let good = || self.decoded(track).sectors.iter().filter(|sector| sector.is_good());
        let named = TrackNumber::new(commonest(good().map(|sector| sector.stored.id.cylinder))?);
        if named == self.number(track) {
            return None;
        }
        let head = self.tracks()[track].position.head;
        let (_, &other) = whole.iter().find(|&(place, &other)| place.1 == head && self.number(other) == named)?;
        let is_there = |sector: &Sector| {
            let mut twins = self.decoded(other).sectors.iter().filter(|twin| twin.stored.id == sector.stored.id);
            twins.any(|twin| !twin.is_good() || twin.stored.data == sector.stored.data)
        };
        (good().filter(|sector| is_there(sector)).count() * 10 >= good().count() * 9).then_some(other)
    }

    /// The tracks less than a whole one away from a row, and its neighbours too if the image lacks its own.
    fn beside(&self, row: &Row) -> Vec<usize> {
        let is_beside = |&track: &usize| {
            let is_near = (self.number(track).0 - row.number.0).abs() < 4 + i32::from(row.track.is_none());
            is_near && self.tracks()[track].position.head == row.head && row.track != Some(track)
        };
        (0..self.tracks().len()).filter(is_beside).collect()
    }

    fn borrow_from_beside(&self, row: &mut Row) {
        if row.slots.iter().all(|slot| slot.status.is_sound()) {
            return;
        }
        let encoding = row.track.and_then(|track| self.decoded(track).encoding).or(self.survey().encoding);
        for track in self.beside(row) {
            for (index, sector) in self.decoded(track).sectors.iter().enumerate() {
                let id = sector.stored.id;
                let is_ours = sector.is_good()
                    && Some(sector.encoding) == encoding
                    && TrackNumber::new(id.cylinder) == row.number;
                let wants = |slot: &&mut Slot| (slot.number, slot.size) == (id.number, sector.stored.data.len());
                if let Some(slot) = row.slots.iter_mut().find(wants).filter(|slot| is_ours && !slot.status.is_sound()) {
                    (slot.status, slot.source) = (Status::Good, Some(SectorRef { track, sector: index }));
                }
            }
        }
    }
}

/// The sectors that tracks should have: from a table, or for IBM formats from what the other tracks have.
struct Patterns {
    encoding: Encoding,
    /// The sectors of most tracks, where that is one of the machine's rarer counts.
    rare_count: Option<u8>,
    /// For each head, the lists of IBM sectors with the number of tracks that have them.
    found: [BTreeMap<Pattern, usize>; 2],
}

impl Patterns {
    fn new(disk: &Disk, encoding: Encoding, whole: &BTreeMap<(u8, u8), usize>) -> Self {
        let mut found = [BTreeMap::new(), BTreeMap::new()];
        for (place, &track) in
            whole.iter().filter(|&(_, &track)| disk.decoded(track).encoding.is_some_and(Encoding::is_ibm))
        {
            *found[usize::from(place.1)].entry(own_pattern(disk.decoded(track))).or_default() += 1;
        }
        let count = |&track: &usize| {
            disk.decoded(track)
                .sectors
                .iter()
                .filter(|sector| sector.has_address())
                .map(|sector| sector.stored.id.number)
                .max()
        };
        let rare_count = match (encoding, commonest(whole.values().filter_map(count))) {
            (Encoding::AmigaMfm, Some(14..)) => Some(AMIGA_HIGH.sectors),
            (Encoding::Apple6And2, Some(12)) if whole.len() >= ZONE_TRACKS => Some(13),
            _ => None,
        };
        Self { encoding, rare_count, found }
    }

    fn zoned(&self, encoding: Encoding, cylinder: u8) -> Option<Pattern> {
        let sectors = self.rare_count.filter(|_| encoding == self.encoding).unwrap_or(encoding.zone(cylinder)?.sectors);
        Some((0..sectors).map(|number| (number, (encoding.codec().size)(Default::default()))).collect())
    }

    fn usual(&self, (cylinder, head): (u8, u8)) -> Pattern {
        self.zoned(self.encoding, cylinder).unwrap_or_else(|| {
            let found = self.found[usize::from(head)].iter();
            found
                .max_by_key(|(pattern, count)| (**count, pattern.len()))
                .map(|(pattern, _)| pattern.clone())
                .unwrap_or_default()
        })
    }

    fn expected(&self, place: (u8, u8), decoded: Option<&Decoded>) -> Pattern {
        let Some((decoded, encoding)) = decoded.and_then(|decoded| Some((decoded, decoded.encoding?))) else {
            return self.usual(place);
        };
        self.zoned(encoding, place.0).unwrap_or_else(|| {
            let (own, usual) = (own_pattern(decoded), self.usual(place));
            let is_zone = self.found[usize::from(place.1)].get(&own).is_some_and(|&tracks| tracks >= ZONE_TRACKS)
                && usual.starts_with(&own);
            if !is_zone && own.iter().all(|sector| usual.contains(sector)) { usual } else { own }
        })
    }
}

/// The sectors on an IBM track, with the numbers that a mostly unbroken run of them skips.
fn own_pattern(decoded: &Decoded) -> Pattern {
    let is_named = |sector: &&Sector| sector.has_address() || sector.address_sum.is_none();
    let named = decoded.sectors.iter().filter(is_named).filter(|sector| Some(sector.encoding) == decoded.encoding);
    let mut sizes: BTreeMap<_, _> =
        named.map(|sector| (sector.stored.id.number, (sector.encoding.codec().size)(sector.stored.id))).collect();
    if let (Some((&first, &size)), Some((&last, _))) = (sizes.first_key_value(), sizes.last_key_value()) {
        let numbers = if first <= 3 { first.min(1) } else { first }..=last;
        if sizes.len() * 2 > numbers.len() && sizes.values().all(|&other| other == size) {
            sizes.extend(numbers.map(|number| (number, size)));
        }
    }
    sizes.into_iter().collect()
}
