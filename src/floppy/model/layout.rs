//! The disk's format as a grid: which sectors it should have, and the best copy of each.

use std::collections::{BTreeMap, BTreeSet};

use super::patterns::{ExpectedSector, Pattern, Patterns};
use super::place::{CylinderHead, QUARTERS};
use super::survey::commonest;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::{Disk, Encoding, SectorId, SectorRef, Status, TrackNumber};
use crate::{Progress, Result};

/// Cylinder counts that IBM formats have beside the usual ones.
const RARER_CYLINDERS: [usize; 3] = [35, 70, 77];
/// How many cylinders a drive reaches past a format's last.
const MAX_OVERRUN: usize = 4;
/// A drive that is off by a step finds a track's addresses on the cylinders to both sides of it.
const MAX_MISSTEP_SPREAD: u8 = 2;
/// A side belongs to the format if it has this share of the formatted tracks of the fuller side.
const MIN_SIDE_PERCENT: usize = 25;
/// A side has a second format if that has this share of its formatted tracks. Fewer are what an older one left.
const MIN_FORMAT_PERCENT: usize = 25;
/// A track echoes another if this share of its good sectors are the other's.
const MIN_ECHO_PERCENT: usize = 90;

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// That of most tracks.
    pub encoding: Option<Encoding>,
    /// Those of the disk's formats: two where a side was written for two machines.
    pub formats: Vec<Encoding>,
    pub cylinders: u8,
    pub heads: Vec<u8>,
    /// Every track of the format, by cylinder and then by head.
    pub rows: Vec<Row>,
    /// The sectors that fill no slot: twins, those with numbers of their own, and those past the format's end. Copies
    /// of one sector are listed once.
    pub extras: Vec<SectorRef>,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub cylinder: u8,
    pub head: u8,
    pub number: TrackNumber,
    /// The index of the track, if the image has it.
    pub track: Option<usize>,
    /// That of the track's own sectors.
    pub encoding: Option<Encoding>,
    /// The number that their addresses should give.
    pub addressed_as: TrackNumber,
    /// The indices of the sectors that a drive which was off by a step read or wrote here. No system takes them for ours.
    pub strays: Vec<usize>,
    /// The track whose sectors this one holds in place of its own.
    pub echo_of: Option<usize>,
    /// By sector number.
    pub slots: Vec<Slot>,
    /// What the format has on such a track. An IBM track's `slots` may be others.
    pub usual: Pattern,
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

impl Layout {
    pub fn row(&self, cylinder: u8, head: u8) -> Option<&Row> {
        self.rows.iter().find(|row| row.cylinder == cylinder && row.head == head)
    }

    /// The row of the track at this index, unless that lies between or past the format's tracks.
    pub fn row_of(&self, track: usize) -> Option<&Row> {
        self.rows.iter().find(|row| row.track == Some(track))
    }

    /// The row of a track as the machine calls it, which the image may lack.
    pub fn row_numbered(&self, number: TrackNumber, head: u8) -> Option<&Row> {
        self.rows.iter().find(|row| row.number == number && row.head == head)
    }

    pub fn slots(&self) -> impl Iterator<Item = (&Row, &Slot)> {
        self.rows.iter().flat_map(|row| row.slots.iter().map(move |slot| (row, slot)))
    }
}

impl Row {
    /// Whether an address names a neighbouring track.
    pub fn is_next_to(&self, id: SectorId) -> bool {
        TrackNumber::new(id.cylinder).quarters_from(self.addressed_as) == QUARTERS
    }

    pub fn slot(&self, number: u8) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.number == number)
    }

    fn is_sound(&self) -> bool {
        self.slots.iter().all(|slot| slot.status.is_sound())
    }

    /// Whether the track belongs to the other machine of a side with two formats.
    pub fn is_foreign_to(&self, encoding: Encoding) -> bool {
        self.encoding.is_some_and(|own| !own.is_of_one_machine_with(encoding))
    }
}

impl Encoding {
    fn is_of_one_machine_with(self, other: Self) -> bool {
        self == other || (self.is_ibm() && other.is_ibm()) || (self.is_apple_ii() && other.is_apple_ii())
    }
}

impl Disk {
    /// Decodes the whole tracks, and those between them that may make up for a bad sector.
    pub(crate) fn layout(&self, progress: &Progress) -> Result<Layout> {
        let whole = whole_tracks(self);
        self.decode(&whole.values().copied().collect::<Vec<_>>(), progress)?;
        let Some(encoding) = commonest(whole.values().filter_map(|&track| self.decoded(track).encoding)) else {
            return Ok(Layout::default());
        };
        let patterns = Patterns::new(self, encoding, &whole);
        let formats = formats(self, encoding, &whole);
        let false_numbers = false_numbers(self, &whole);
        let builder = Builder { disk: self, encoding, formats, false_numbers, whole, patterns };
        let heads = builder.heads();
        let cylinders = builder.cylinders();
        let mut rows = Vec::new();
        for cylinder in 0..cylinders {
            for &head in &heads {
                rows.push(builder.row(CylinderHead { cylinder, head }));
            }
        }
        let lenders: Vec<_> = rows.iter().filter(|row| !row.is_sound()).flat_map(|row| builder.beside(row)).collect();
        self.decode(&lenders, progress)?;
        for row in rows.iter_mut().filter(|row| !row.is_sound()) {
            builder.borrow_from_beside(row);
        }
        let extras = builder.extras(&rows);
        Ok(Layout { encoding: Some(encoding), formats: builder.formats, cylinders, heads, rows, extras })
    }

    /// The copy of a sector that a slot names.
    pub(crate) fn sector_of(&self, slot: &Slot) -> Option<&Sector> {
        slot.source.map(|source| self.sector(source))
    }
}

/// The index of each track that lies on a cylinder, and not between two.
pub(super) type WholeTracks = BTreeMap<CylinderHead, usize>;

fn whole_tracks(disk: &Disk) -> WholeTracks {
    let mut whole = WholeTracks::new();
    for (index, track) in disk.tracks().iter().enumerate() {
        if let Some(cylinder) = disk.survey().cylinder(track.position) {
            whole.insert(CylinderHead { cylinder, head: track.position.head }, index);
        }
    }
    whole
}

/// `main`, and the encoding of any other machine that has a good part of the tracks.
fn formats(disk: &Disk, main: Encoding, whole: &WholeTracks) -> Vec<Encoding> {
    let of_tracks: Vec<_> = whole.values().filter_map(|&track| disk.decoded(track).encoding).collect();
    let mut formats = vec![main];
    for encoding in Encoding::KNOWN.iter().copied().filter(|other| !other.is_of_one_machine_with(main)) {
        let tracks = of_tracks.iter().filter(|&&found| found == encoding).count();
        if tracks * 100 >= of_tracks.len() * MIN_FORMAT_PERCENT {
            formats.push(encoding);
        }
    }
    formats
}

/// The numbers that addresses give on tracks too far apart for a drive that is off by a step.
fn false_numbers(disk: &Disk, whole: &WholeTracks) -> BTreeSet<u8> {
    let mut first_places = BTreeMap::new();
    let mut numbers = BTreeSet::new();
    for (place, &track) in whole {
        let Some(sector) = disk.decoded(track).good_sectors().next() else { continue };
        let named = sector.stored.id.cylinder;
        let first = *first_places.entry((place.head, sector.encoding, named)).or_insert(place.cylinder);
        if place.cylinder - first > MAX_MISSTEP_SPREAD {
            numbers.insert(named);
        }
    }
    numbers
}

/// What a layout is made from.
struct Builder<'a> {
    disk: &'a Disk,
    /// That of most tracks.
    encoding: Encoding,
    formats: Vec<Encoding>,
    false_numbers: BTreeSet<u8>,
    whole: WholeTracks,
    patterns: Patterns,
}

impl Builder<'_> {
    fn is_formatted(&self, track: usize) -> bool {
        self.disk.decoded(track).encoding.is_some()
    }

    fn heads(&self) -> Vec<u8> {
        let mut formatted = [0usize; 2];
        for (place, &track) in &self.whole {
            formatted[usize::from(place.head)] += usize::from(self.is_formatted(track));
        }
        let fuller = formatted[0].max(formatted[1]);
        (0..2).filter(|&head| formatted[usize::from(head)] * 100 >= fuller * MIN_SIDE_PERCENT).collect()
    }

    /// Up to the last track that is formatted like the rest, and at least as many as the machine's formats have.
    fn cylinders(&self) -> u8 {
        let last_used = self.whole.iter().rfind(|&(&place, &track)| self.is_like_the_rest(place, track));
        // A worn capture of a track or two has none that is like the rest.
        let last_used = last_used.or_else(|| self.whole.iter().rfind(|&(_, &track)| self.is_formatted(track)));
        let used = last_used.map_or(1, |(place, _)| usize::from(place.cylinder) + 1);
        let mut usual_counts = self.encoding.cylinder_counts().iter().map(|&count| usize::from(count));
        let usual = usual_counts.find(|count| used <= count + MAX_OVERRUN).unwrap_or(used);
        let cylinders = if self.ends_early(used, usual) { used } else { usual.max(used) };
        u8::try_from(cylinders).unwrap_or(u8::MAX)
    }

    /// Whether a track has the encoding of a format, its own number in an address, and most of the usual sectors.
    fn is_like_the_rest(&self, place: CylinderHead, track: usize) -> bool {
        let decoded = self.disk.decoded(track);
        if !decoded.encoding.is_some_and(|encoding| self.formats.contains(&encoding)) {
            return false;
        }
        // An error table says that the format has the track, even if nothing on it could be read.
        if decoded.sectors.iter().any(|sector| sector.stored.error_code.is_some()) {
            return true;
        }
        let row = self.row(place);
        // So does a container that lists all of the usual sectors as missing.
        if decoded.sectors.iter().filter(|sector| sector.status() == Status::Missing).count() == row.usual.len() {
            return true;
        }
        let is_named =
            decoded.sectors.iter().any(|sector| TrackNumber::new(sector.stored.id.cylinder) == row.addressed_as);
        let usual = &row.usual;
        let found = row.slots.iter().filter(|slot| slot.status != Status::Missing);
        let found_usual = found.filter(|slot| usual.contains(&ExpectedSector { number: slot.number, size: slot.size }));
        is_named && found_usual.count() * 2 > usual.len()
    }

    /// Whether the format has only the `used` cylinders, and not the `usual` ones.
    fn ends_early(&self, used: usize, usual: usize) -> bool {
        if !self.encoding.is_ibm() {
            return false;
        }
        if RARER_CYLINDERS.contains(&used) {
            return true;
        }
        // An IBM format may end anywhere, if blank tracks after it show that the image does not.
        let later = || self.whole.iter().filter(|(place, _)| usize::from(place.cylinder) >= used);
        let blank_tracks_follow = later().next().is_some() && later().all(|(_, &track)| !self.is_formatted(track));
        blank_tracks_follow && used + MAX_OVERRUN < usual
    }

    fn row(&self, place: CylinderHead) -> Row {
        let CylinderHead { cylinder, head } = place;
        let number = self.disk.survey().number_of(cylinder, head);
        let track = self.whole.get(&place).copied();
        let echo_of = track.and_then(|track| self.echoed_track(track));
        let own = track.filter(|_| echo_of.is_none());
        let decoded = own.map(|track| self.disk.decoded(track).as_ref());
        let encoding = decoded.and_then(|decoded| decoded.encoding);
        let format = encoding.filter(|encoding| self.formats.contains(encoding)).unwrap_or(self.encoding);
        let mut row = Row {
            cylinder,
            head,
            number,
            track,
            encoding,
            addressed_as: self.disk.survey().number_in(encoding.or(self.disk.survey().encoding), cylinder, head),
            strays: Vec::new(),
            echo_of,
            slots: Vec::new(),
            usual: self.patterns.usual(format, place),
        };
        row.strays = decoded.map(|decoded| self.strays(&row, decoded)).unwrap_or_default();
        let pattern = decoded.and_then(|decoded| self.patterns.expected(place, decoded));
        for expected in pattern.unwrap_or_else(|| row.usual.clone()) {
            let source = own.and_then(|track| self.best_copy(&row, track, expected));
            let status = source.map_or(Status::Missing, |source| self.disk.sector(source).status());
            row.slots.push(Slot { number: expected.number, size: expected.size, status, source });
        }
        row
    }

    fn strays(&self, row: &Row, decoded: &Decoded) -> Vec<usize> {
        let is_off = |id: SectorId| row.is_next_to(id) && !self.false_numbers.contains(&id.cylinder);
        let are_all_off = decoded.sectors.iter().all(|sector| is_off(sector.stored.id));
        let mut strays = Vec::new();
        for (index, sector) in decoded.sectors.iter().enumerate() {
            // On an IBM track, a few odd addresses among true ones are more likely protection.
            if sector.has_address() && is_off(sector.stored.id) && (are_all_off || !sector.encoding.is_ibm()) {
                strays.push(index);
            }
        }
        strays
    }

    /// Of twins: the one in the track's own encoding, of the expected size, and then the least damaged.
    fn best_copy(&self, row: &Row, track: usize, expected: ExpectedSector) -> Option<SectorRef> {
        let all = self.disk.decoded(track).sectors.iter().enumerate();
        let copies =
            all.filter(|(index, found)| found.stored.id.number == expected.number && !row.strays.contains(index));
        let is_foreign = |found: &Sector| Some(found.encoding) != row.encoding;
        let rank = |found: &Sector| (is_foreign(found), found.size() != expected.size, found.status().severity());
        let (sector, _) = copies.min_by_key(|(_, found)| rank(found))?;
        Some(SectorRef { track, sector })
    }

    fn extras(&self, rows: &[Row]) -> Vec<SectorRef> {
        let mut extras = Vec::new();
        for (&place, &track) in &self.whole {
            match rows.iter().find(|row| row.track == Some(track)) {
                Some(row) => extras.extend(self.extras_on(row, track)),
                None => extras.extend(self.extras_on(&Row { slots: Vec::new(), ..self.row(place) }, track)),
            }
        }
        extras
    }

    fn extras_on(&self, row: &Row, track: usize) -> Vec<SectorRef> {
        let mut extras = Vec::new();
        if row.echo_of.is_some() {
            return extras;
        }
        let decoded = self.disk.decoded(track);
        let mut counted: Vec<_> = row.slots.iter().filter_map(|slot| slot.source).collect();
        for (index, sector) in decoded.sectors.iter().enumerate() {
            let place = SectorRef { track, sector: index };
            if counted.contains(&place) || row.strays.contains(&index) || !decoded.has_proven_address(sector) {
                continue;
            }
            if !counted.iter().any(|&other| self.is_copy(place, other)) {
                counted.push(place);
                extras.push(place);
            }
        }
        extras
    }

    /// Whether both have one address and the same bytes, or `other` was taken from beside the track in place of `one`.
    fn is_copy(&self, one: SectorRef, other: SectorRef) -> bool {
        let ours = &self.disk.sector(one).stored;
        let theirs = &self.disk.sector(other).stored;
        ours.id == theirs.id && (ours.data == theirs.data || one.track != other.track)
    }

    /// The track that this one's addresses name, if it has the same sectors: a fat track, or a drive that did not step.
    fn echoed_track(&self, track: usize) -> Option<usize> {
        let disk = self.disk;
        let decoded = disk.decoded(track);
        let named = TrackNumber::new(commonest(decoded.good_sectors().map(|sector| sector.stored.id.cylinder))?);
        if named == disk.number(track) {
            return None;
        }
        let head = disk.tracks()[track].position.head;
        let (_, &other) =
            self.whole.iter().find(|&(place, &other)| place.head == head && disk.number(other) == named)?;
        let echoed = decoded.good_sectors().filter(|sector| may_also_be_on(sector, disk.decoded(other))).count();
        (echoed * 100 >= decoded.good_sectors().count() * MIN_ECHO_PERCENT).then_some(other)
    }

    /// The tracks less than a whole one away from a row, and its neighbours too if the image lacks its own.
    fn beside(&self, row: &Row) -> Vec<usize> {
        let reach = if row.track.is_some() { QUARTERS - 1 } else { QUARTERS };
        let others = self.disk.on_side(row.head).filter(|&track| row.track != Some(track));
        others.filter(|&track| self.disk.number(track).quarters_from(row.number) <= reach).collect()
    }

    /// Fills the row's unsound slots with good sectors from beside it that have its address.
    fn borrow_from_beside(&self, row: &mut Row) {
        let disk = self.disk;
        let encoding = row.track.and_then(|track| disk.decoded(track).encoding).or(disk.survey().encoding);
        for track in self.beside(row) {
            for (index, sector) in disk.decoded(track).sectors.iter().enumerate() {
                let id = sector.stored.id;
                let is_ours = Some(sector.encoding) == encoding && TrackNumber::new(id.cylinder) == row.addressed_as;
                if !is_ours || !sector.is_good() {
                    continue;
                }
                let size = sector.stored.data.len();
                if let Some(slot) = row.slots.iter_mut().find(|slot| slot.number == id.number && slot.size == size)
                    && !slot.status.is_sound()
                {
                    slot.status = Status::Good;
                    slot.source = Some(SectorRef { track, sector: index });
                }
            }
        }
    }
}

/// Whether `other` has a sector with this one's address, and no proof that its data differs.
fn may_also_be_on(sector: &Sector, other: &Decoded) -> bool {
    let mut twins = other.sectors.iter().filter(|twin| twin.stored.id == sector.stored.id);
    twins.any(|twin| !twin.is_good() || twin.stored.data == sector.stored.data)
}
