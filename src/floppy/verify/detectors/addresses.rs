//! The sectors' framing: addresses that cannot be right, and marks other than the format's.

use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::encodings::AppleMark;
use crate::floppy::model::layout::Row;
use crate::floppy::model::survey::commonest;
use crate::floppy::verify::evidence::Evidence;
use crate::floppy::verify::observation::{Location, MarkChange, Observation, OddAddress, Sign};
use crate::floppy::{AppleMarks, DataMark, Disk, Encoding, SectorId, SectorRef, Span, TrackNumber};

/// 8K and more: no double-density track has room for it.
const MIN_OVERSIZED_CODE: u16 = 6;
/// A sector lies inside another if it begins within this share of the other's length.
const INSIDE_SHARE: f32 = 0.9;
/// The sectors that must share a changed mark.
const MIN_SHARING_SECTORS: usize = 2;
/// On a worn track noise can change a mark the same way in a few sectors, so there more than this share must.
const WORN_SHARING_PERCENT: usize = 25;

/// A track of the format that has sectors of its own.
struct OwnTrack<'a> {
    row: &'a Row,
    track: usize,
}

/// What most addresses on one side say.
struct UsualAddress {
    head: Option<u8>,
    detail: Option<u16>,
    /// Formats that number their tracks in their own way are ordinary.
    names_its_track: bool,
}

pub(super) fn observe(evidence: &Evidence) -> Vec<Observation> {
    let disk = evidence.disk;
    let mut observations = Vec::new();
    for &head in &evidence.layout.heads {
        let rows = evidence.layout.rows.iter().filter(|row| row.head == head && row.echo_of.is_none());
        let side: Vec<_> = rows.filter_map(|row| Some(OwnTrack { row, track: row.track? })).collect();
        let usual = UsualAddress::on(disk, &side);
        for own in &side {
            observations.extend(odd_addresses(disk, own, &usual));
        }
    }
    for track in evidence.whole_tracks() {
        if let Some(sign) = odd_marks(disk.decoded(track)) {
            observations.push(Location::track(disk, track).shows(sign));
        }
    }
    observations
}

impl UsualAddress {
    fn on(disk: &Disk, side: &[OwnTrack]) -> Self {
        let mut ids: Vec<SectorId> = Vec::new();
        let mut are_true = Vec::new();
        for own in side {
            for sector in disk.decoded(own.track).good_sectors() {
                ids.push(sector.stored.id);
                are_true.push(TrackNumber::new(sector.stored.id.cylinder) == own.row.number);
            }
        }
        Self {
            head: commonest(ids.iter().map(|id| id.head)),
            detail: commonest(ids.iter().map(|id| id.detail)),
            names_its_track: commonest(are_true) == Some(true),
        }
    }
}

/// One for each odd sector, or one for the track if all its sectors are odd in the same way.
fn odd_addresses(disk: &Disk, own: &OwnTrack, usual: &UsualAddress) -> Vec<Observation> {
    let track = own.track;
    let decoded = disk.decoded(track);
    let oddities: Vec<_> = (0..decoded.sectors.len()).map(|index| oddity(decoded, index, own.row, usual)).collect();
    if let [Some(first), _, ..] = oddities[..]
        && oddities.iter().all(|&other| other == Some(first))
    {
        return vec![Location::track(disk, track).shows(Sign::OddAddress(first))];
    }
    let mut observations = Vec::new();
    for (sector, oddity) in oddities.into_iter().enumerate() {
        if let Some(oddity) = oddity {
            observations.push(Location::sector(disk, SectorRef { track, sector }).shows(Sign::OddAddress(oddity)));
        }
    }
    observations
}

fn oddity(decoded: &Decoded, index: usize, row: &Row, usual: &UsualAddress) -> Option<OddAddress> {
    let sector = &decoded.sectors[index];
    if !has_proven_address(decoded, sector) {
        return None;
    }
    let id = sector.stored.id;
    let encoding = sector.encoding;
    let is_twin = |other: &Sector| other.has_address() && other.encoding == encoding && other.stored.id == id;
    if decoded.sectors[..index].iter().any(is_twin) {
        return Some(OddAddress::Repeated);
    }
    if encoding.is_ibm() && !sector.is_good() {
        if id.detail >= MIN_OVERSIZED_CODE {
            return Some(OddAddress::Oversized { size_code: id.detail });
        }
        if let Some(inner) = sector_inside(&decoded.sectors, index) {
            return Some(OddAddress::Overlapped { by: inner.stored.id.number });
        }
    }
    if !encoding.is_ibm() && row.slot(id.number).is_none() {
        return Some(OddAddress::ExtraNumber);
    }
    if TrackNumber::new(id.cylinder) != row.number {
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

/// A CRC proves an address. A short checksum needs good data after it, or the same reading each time.
fn has_proven_address(decoded: &Decoded, sector: &Sector) -> bool {
    sector.has_address() && (sector.encoding.is_ibm() || sector.is_good() || decoded.is_steady(sector))
}

/// The next sector, if it begins inside the one at `index`.
fn sector_inside(sectors: &[Sector], index: usize) -> Option<&Sector> {
    let outer = sectors[index].span;
    let inside = Span { length: outer.length * INSIDE_SHARE, ..outer };
    let next = &sectors[(index + 1) % sectors.len()];
    (sectors.len() > 1 && next.has_address() && inside.contains(next.span.start)).then_some(next)
}

fn odd_marks(decoded: &Decoded) -> Option<Sign> {
    let sound: Vec<_> = decoded.sectors.iter().filter(|sector| sector.status().is_sound()).collect();
    let changes: Vec<_> = AppleMark::ALL.into_iter().filter_map(|mark| shared_change(decoded, &sound, mark)).collect();
    if !changes.is_empty() {
        return Some(Sign::AlteredMarks(changes));
    }
    let deleted = sound.iter().filter(|sector| sector.stored.mark == DataMark::Deleted).count();
    (deleted > 0).then_some(Sign::DeletedData { sectors: deleted })
}

/// The way in which enough of a track's `sound` sectors change `mark`.
fn shared_change(decoded: &Decoded, sound: &[&Sector], mark: AppleMark) -> Option<MarkChange> {
    let changes: Vec<_> = sound.iter().map(|sector| change_of(sector, mark)).collect();
    let change = if mark.is_prologue() {
        commonest(changes.iter().flatten())?
    } else {
        // Wear and write splices spoil an epilogue here and there, so the unchanged ones have a say too.
        commonest(&changes)?.as_ref()?
    };
    let sharing = changes.iter().flatten().filter(|&other| other == change).count();
    let all = decoded.sectors.len();
    let is_beyond_wear = sound.len() == all || sharing * 100 > all * WORN_SHARING_PERCENT;
    (sharing >= MIN_SHARING_SECTORS && is_beyond_wear).then(|| change.clone())
}

fn change_of(sector: &Sector, mark: AppleMark) -> Option<MarkChange> {
    let found = sector.marks.as_ref()?.nibbles_of(mark);
    let standard_marks = AppleMarks::standard(sector.encoding);
    let standard = standard_marks.nibbles_of(mark);
    (found != standard).then(|| MarkChange { mark, found: found.to_vec(), standard: standard.to_vec() })
}
