//! The sectors' framing: addresses that cannot be right, and marks other than the format's.

use std::collections::BTreeMap;

use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::encodings::generate::BYTE_CELLS;
use crate::floppy::model::geometry::IBM_TRACKS;
use crate::floppy::model::layout::Row;
use crate::floppy::model::patterns::ExpectedSector;
use crate::floppy::model::survey::commonest;
use crate::floppy::verify::evidence::Evidence;
use crate::floppy::verify::observation::{Location, Observation, OddAddress, Sign};
use crate::floppy::{Content, DataMark, Disk, Encoding, SectorRef, Span, TrackNumber};

/// A sector lies inside another if it begins within this share of the other's length.
const INSIDE_SHARE: f32 = 0.9;
/// What a double-density track holds, where the image does not show it.
const USUAL_TRACK_BYTES: usize = 6250;
/// The bytes of a sector's address, marks and checksums with the least gaps that a controller needs.
const MFM_OVERHEAD: usize = 44;
const FM_OVERHEAD: usize = 24;
/// A slow drive fits this much on a track.
const MAX_FILL_PERCENT: usize = 103;
/// The good sectors from which a bad one can stand out.
const MIN_PEERS: usize = 3;

/// What most addresses of one format on one side say.
struct UsualAddress {
    head: Option<u8>,
    detail: Option<u16>,
    /// Formats that number their tracks in their own way are ordinary.
    names_its_track: bool,
}

/// For each number and size of an IBM sector, how many more tracks have it good than bad.
type Balance = BTreeMap<ExpectedSector, isize>;

/// A track with sectors of its own, and what they are held against.
struct Subject<'a> {
    disk: &'a Disk,
    track: usize,
    decoded: &'a Decoded,
    /// `None` past the format's end, where only what no formatter writes is odd.
    format: Option<(&'a Row, &'a UsualAddress)>,
    balance: &'a Balance,
    /// Whether the container's data rate can be trusted.
    knows_capacity: bool,
}

pub(super) fn observe(evidence: &Evidence) -> Vec<Observation> {
    let disk = evidence.disk;
    let balance = balance(evidence);
    let overfull = evidence.whole_tracks().filter(|&track| is_overfull_and_good(disk, track));
    let knows_capacity = overfull.count() * 2 <= evidence.layout.rows.len();
    let mut usual = BTreeMap::new();
    let mut observations = Vec::new();
    for track in evidence.whole_tracks() {
        let decoded = disk.decoded(track);
        let Some(encoding) = decoded.encoding else { continue };
        if let Some(sign) = odd_marks(decoded) {
            observations.push(Location::track(disk, track).shows(sign));
        }
        let format = match evidence.layout.row_of(track) {
            Some(row) if row.echo_of.is_some() => continue,
            Some(row) => {
                Some((row, &*usual.entry((row.head, encoding)).or_insert_with(|| UsualAddress::of(evidence, row))))
            }
            None if encoding.is_ibm() && evidence.layout.formats.contains(&encoding) => None,
            None => continue,
        };
        observations
            .extend(Subject { disk, track, decoded, format, balance: &balance, knows_capacity }.odd_addresses());
    }
    observations
}

fn expected_as(sector: &Sector) -> ExpectedSector {
    ExpectedSector { number: sector.stored.id.number, size: sector.size() }
}

/// Empty for a disk without a bad sector.
fn balance(evidence: &Evidence) -> Balance {
    let sectors = || evidence.whole_tracks().flat_map(|track| &evidence.disk.decoded(track).sectors);
    let mut balance = Balance::new();
    if sectors().all(Sector::is_good) {
        return balance;
    }
    for sector in sectors().filter(|sector| sector.encoding.is_ibm()) {
        *balance.entry(expected_as(sector)).or_default() += if sector.is_good() { 1 } else { -1 };
    }
    balance
}

fn capacity(disk: &Disk, track: usize) -> usize {
    let cells = match &disk.tracks()[track].content {
        // A container may state a shorter turn than any drive makes.
        Content::Sectors(stored) => Some(stored.cells.max(IBM_TRACKS[0].cells)),
        _ => disk.decoded(track).cells_per_turn(),
    };
    cells.map_or(USUAL_TRACK_BYTES, |cells| cells / BYTE_CELLS) * MAX_FILL_PERCENT / 100
}

/// The bytes that an IBM track's sectors claim, if it cannot hold them one after another.
fn excess(disk: &Disk, track: usize) -> Option<usize> {
    let decoded = disk.decoded(track);
    let encoding = decoded.encoding.filter(|encoding| encoding.is_ibm())?;
    let is_measured = matches!(disk.tracks()[track].content, Content::Sectors(_)) || decoded.cells_per_turn().is_some();
    let overhead = if encoding == Encoding::IbmFm { FM_OVERHEAD } else { MFM_OVERHEAD };
    let with_data = || decoded.sectors.iter().filter(|sector| sector.has_address() && sector.stored.has_data_field());
    let bytes: usize = with_data().map(Sector::size).sum();
    (is_measured && bytes + overhead * with_data().count() > capacity(disk, track)).then_some(bytes)
}

fn is_overfull_and_good(disk: &Disk, track: usize) -> bool {
    excess(disk, track).is_some() && disk.decoded(track).sectors.iter().all(Sector::is_good)
}

impl UsualAddress {
    fn of(evidence: &Evidence, model: &Row) -> Self {
        let mut ids = Vec::new();
        let mut are_true = Vec::new();
        for row in evidence.layout.rows.iter().filter(|row| row.head == model.head && row.encoding == model.encoding) {
            for sector in row.track.iter().flat_map(|&track| evidence.disk.decoded(track).good_sectors()) {
                ids.push(sector.stored.id);
                are_true.push(TrackNumber::new(sector.stored.id.cylinder) == row.addressed_as);
            }
        }
        Self {
            head: commonest(ids.iter().map(|id| id.head)),
            detail: commonest(ids.iter().map(|id| id.detail)),
            names_its_track: commonest(are_true) == Some(true),
        }
    }
}

impl Subject<'_> {
    /// One for each odd sector, or one for the track if all its sectors are odd in the same harmless way.
    fn odd_addresses(&self) -> Vec<Observation> {
        let Self { disk, track, .. } = *self;
        let on_track = |oddity| Location::track(disk, track).shows(Sign::OddAddress(oddity));
        let excess = excess(disk, track).filter(|_| self.knows_capacity);
        let oddities: Vec<_> = (0..self.decoded.sectors.len()).map(|index| self.oddity(index, excess)).collect();
        let are_all_good = self.decoded.sectors.iter().all(Sector::is_good);
        let mut observations = Vec::new();
        if let Some(bytes) = excess.filter(|_| !oddities.iter().flatten().any(|oddity| oddity.spoils_its_sector())) {
            observations.push(on_track(OddAddress::Overfull { bytes }));
        }
        if self.format.is_some_and(|(row, _)| skips_numbers(row)) {
            observations.push(on_track(OddAddress::SkippedNumbers));
        }
        if let [Some(first), _, ..] = oddities[..]
            && (are_all_good || !first.spoils_its_sector())
            && oddities.iter().all(|&other| other == Some(first))
        {
            observations.push(on_track(first));
            return observations;
        }
        for (sector, oddity) in oddities.into_iter().enumerate() {
            if let Some(oddity) = oddity {
                observations.push(Location::sector(disk, SectorRef { track, sector }).shows(Sign::OddAddress(oddity)));
            }
        }
        observations
    }

    fn oddity(&self, index: usize, excess: Option<usize>) -> Option<OddAddress> {
        let sector = &self.decoded.sectors[index];
        if !self.decoded.has_proven_address(sector) {
            return None;
        }
        if self.is_repeated(index) {
            return Some(OddAddress::Repeated);
        }
        let may_be_spoiled = sector.encoding.is_ibm() && !sector.is_good();
        if may_be_spoiled && let Some(oddity) = self.cause_of_fault(index, excess) {
            return Some(oddity);
        }
        let (row, usual) = self.format?;
        against_the_format(sector, row, usual)
    }

    /// Of twins, the one that the format takes is not the odd one, unless both are bad alike.
    fn is_repeated(&self, index: usize) -> bool {
        let sectors = &self.decoded.sectors;
        let sector = &sectors[index];
        let id = sector.stored.id;
        let has_its_address = |other: &Sector| match sector.encoding.is_ibm() {
            true => other.stored.id.number == id.number && other.stored.id.cylinder == id.cylinder,
            false => other.stored.id == id,
        };
        let is_twin =
            |other: &Sector| other.has_address() && other.encoding == sector.encoding && has_its_address(other);
        let twins: Vec<_> = (0..sectors.len()).filter(|&at| at != index && is_twin(&sectors[at])).collect();
        let taken = self.format.and_then(|(row, _)| row.slot(id.number)?.source);
        let is_taken = taken.map_or(twins.iter().all(|&at| at > index), |taken| taken.sector == index);
        let is_bad_alike =
            |&at: &usize| !sectors[at].is_good() && !sector.is_good() && sectors[at].size() == sector.size();
        !twins.is_empty() && (!is_taken || twins.iter().any(is_bad_alike))
    }

    /// What about a bad IBM sector's address wear cannot create.
    fn cause_of_fault(&self, index: usize, excess: Option<usize>) -> Option<OddAddress> {
        let sector = &self.decoded.sectors[index];
        if sector.size() > capacity(self.disk, self.track) {
            return Some(OddAddress::Oversized { size_code: sector.stored.id.detail });
        }
        if let Some(inner) = self.sector_inside(index) {
            return Some(OddAddress::Overlapped { by: inner.stored.id.number });
        }
        // Without cells, which sectors overlap is not known. One like those of every other track need not.
        let is_ordinary = self.balance.get(&expected_as(sector)).is_some_and(|&balance| balance > 0);
        let may_overlap =
            sector.address_sum.is_none() && (!is_ordinary || self.decoded.good_sectors().count() < MIN_PEERS);
        if let Some(bytes) = excess.filter(|_| may_overlap) {
            return Some(OddAddress::Overfull { bytes });
        }
        (!is_ordinary && self.stands_out(sector)).then_some(OddAddress::Outsider)
    }

    /// The next sector, if it begins inside the one at `index`.
    fn sector_inside(&self, index: usize) -> Option<&Sector> {
        let sectors = &self.decoded.sectors;
        let outer = sectors[index].span;
        let inside = Span { length: outer.length * INSIDE_SHARE, ..outer };
        let next = &sectors[(index + 1) % sectors.len()];
        (sectors.len() > 1 && next.has_address() && inside.contains(next.span.start)).then_some(next)
    }

    /// Whether the track's good sectors are of one size and one run of numbers, to which this one does not belong.
    fn stands_out(&self, sector: &Sector) -> bool {
        let peers: Vec<_> = self.decoded.good_sectors().map(expected_as).collect();
        if peers.len() < MIN_PEERS || peers.iter().any(|peer| peer.size != peers[0].size) {
            return false;
        }
        let own = expected_as(sector);
        let count = self.decoded.sectors.len();
        let is_within_reach = |one: u8, other: u8| usize::from(one.abs_diff(other)) <= count;
        let are_a_run = peers.iter().all(|peer| is_within_reach(peer.number, peers[0].number));
        own.size != peers[0].size || (are_a_run && !peers.iter().any(|peer| is_within_reach(peer.number, own.number)))
    }
}

/// Whether the format has most of a run of numbers on a track, and not all.
fn skips_numbers(row: &Row) -> bool {
    let [first, .., last] = &row.slots[..] else { return false };
    let run = usize::from(last.number - first.number) + 1;
    (row.slots.len() + 1..2 * row.slots.len()).contains(&run) && row.slots.iter().all(|slot| slot.size == first.size)
}

fn against_the_format(sector: &Sector, row: &Row, usual: &UsualAddress) -> Option<OddAddress> {
    let id = sector.stored.id;
    let encoding = sector.encoding;
    if !encoding.is_ibm() && row.slot(id.number).is_none() {
        return Some(OddAddress::ExtraNumber);
    }
    if TrackNumber::new(id.cylinder) != row.addressed_as {
        let is_neighbour = row.is_next_to(id);
        return Some(OddAddress::OtherTrack {
            named: id.cylinder,
            is_neighbour,
            others_are_true: usual.names_its_track,
        });
    }
    if encoding.records_head() && Some(id.head) != usual.head {
        return Some(OddAddress::OtherSide { named: id.head });
    }
    if encoding == Encoding::CommodoreGcr && Some(id.detail) != usual.detail {
        return Some(OddAddress::OtherDiskId(id.detail));
    }
    None
}

fn odd_marks(decoded: &Decoded) -> Option<Sign> {
    let changes = decoded.altered_marks();
    if !changes.is_empty() {
        return Some(Sign::AlteredMarks(changes));
    }
    let sound = decoded.sectors.iter().filter(|sector| sector.status().is_sound());
    let deleted = sound.filter(|sector| sector.stored.mark == DataMark::Deleted).count();
    (deleted > 0).then_some(Sign::DeletedData { sectors: deleted })
}
