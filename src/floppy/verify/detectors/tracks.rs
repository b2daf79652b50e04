//! Whole tracks: long and short ones, wrong speed zones, and half, fat and killer tracks.

use crate::floppy::decode::{Decoded, Sector, Stretch};
use crate::floppy::encodings::{CellCursor, FieldKind};
use crate::floppy::model::geometry::{COMMODORE_CELL_NS, TURN_NS};
use crate::floppy::model::place::QUARTERS;
use crate::floppy::model::survey::median;
use crate::floppy::verify::evidence::Evidence;
use crate::floppy::verify::observation::{Location, Observation, Sign, TrackLength};
use crate::floppy::{Bits, Content, Disk, Encoding, Framing};

/// More than this share of a killer track is sync.
const KILLER_SYNC_PERCENT: usize = 99;
/// A steady tone at a slower rate is all ones too, at its own cell time. A killer track's is within this of the disk's.
const MAX_KILLER_CELL_RATIO: f64 = 1.35;

/// Noise has no number of cells, so only a track whose intervals fit whole cells better than this is measured.
const COUNTABLE_FIT: f32 = 0.6;
/// Drives that are this far off their speed are rare, and the shortest long tracks are 5.3% over.
const LENGTH_TOLERANCE: f64 = 0.045;
/// A track this near to the median of the disk is like most.
const ALIKE_TOLERANCE: f64 = LENGTH_TOLERANCE * 0.75;
/// A track this near to the length of a speed zone was written in it.
const ZONE_TOLERANCE: f64 = 0.02;

/// The sectors of its own that make a half track.
const MIN_OWN_SECTORS: usize = 2;
/// Cells in an unknown encoding are sought on a neighbour in this many samples, of which over a third must be found.
const SAMPLES: usize = 32;
const MIN_FOUND_SAMPLES: usize = SAMPLES / 3 + 1;
const SAMPLE_CELLS: usize = 56;
/// The start of a sample, by which it is sought.
const KEY_CELLS: usize = 24;

pub(super) fn observe(evidence: &Evidence) -> Vec<Observation> {
    let disk = evidence.disk;
    let recorded =
        (0..disk.tracks().len()).filter(|&track| !matches!(disk.tracks()[track].content, Content::Sectors(_)));
    let (mut whole, mut between): (Vec<_>, Vec<_>) = recorded.partition(|&track| disk.is_whole(track));
    let mut observations: Vec<_> = whole.iter().filter_map(|&track| killer_track(disk, track)).collect();
    whole.retain(|&track| evidence.has_data[track]);
    between.retain(|&track| evidence.has_data[track] && is_near_the_format(evidence, track));
    observations.extend(odd_lengths(evidence, &whole));
    observations.extend(fat_tracks(disk, &whole));
    observations.extend(between.into_iter().filter_map(|track| half_track(disk, track, &whole)));
    observations
}

/// Whether a track lies less than a cylinder past the format's end.
fn is_near_the_format(evidence: &Evidence, track: usize) -> bool {
    let quarters = evidence.disk.survey().quarters(evidence.disk.tracks()[track].position);
    !evidence.has_format() || quarters < (i32::from(evidence.layout.cylinders) + 1) * QUARTERS
}

fn killer_track(disk: &Disk, track: usize) -> Option<Observation> {
    let decoded = disk.decoded(track);
    let encoding = disk.survey().encoding.filter(|encoding| !encoding.records_head())?;
    let usual_cell_ns = disk.survey().cell_ns_near(disk.tracks()[track].position)?;
    let is_slow_tone = decoded.cell_ns > usual_cell_ns * MAX_KILLER_CELL_RATIO;
    if !decoded.sectors.is_empty() || decoded.framing() == Framing::Nibbles || is_slow_tone {
        return None;
    }
    is_all_sync(decoded, encoding).then(|| Location::track(disk, track).shows(Sign::OnlySync(encoding)))
}

fn is_all_sync(decoded: &Decoded, encoding: Encoding) -> bool {
    let turn = decoded.first_turn();
    let mut cursor = CellCursor::new(turn.bits(), 0);
    let mut symbols = 0;
    let mut syncs = 0;
    while cursor.at < turn.cells.end {
        symbols += 1;
        if (encoding.codec().read_gap)(&mut cursor) == FieldKind::Sync {
            syncs += 1;
        }
    }
    syncs * 100 > symbols * KILLER_SYNC_PERCENT
}

/// The cells in one revolution of a track, and those that its format has.
struct CellCount {
    track: usize,
    encoding: Encoding,
    cells: usize,
    standard_cells: usize,
}

impl CellCount {
    fn of(evidence: &Evidence, track: usize) -> Option<Self> {
        let disk = evidence.disk;
        let decoded = disk.decoded(track);
        let cylinder = disk.survey().cylinder(disk.tracks()[track].position)?;
        let encoding = decoded.encoding.or(evidence.layout.encoding)?;
        let cells = decoded.cells_per_turn().filter(|_| decoded.fit > COUNTABLE_FIT)?;
        let cylinder = encoding.zoned_as(cylinder, disk.tracks()[track].position.head);
        Some(Self { track, encoding, cells, standard_cells: encoding.nearest_zone(cylinder, cells).cells })
    }

    fn ratio(&self) -> f64 {
        self.cells as f64 / self.standard_cells as f64
    }

    /// `usual_ratio` is that of most tracks, and so tells the speed of the drive that wrote them.
    fn oddity(&self, usual_ratio: f64) -> Option<Sign> {
        let ratio = self.ratio();
        if (ratio - 1.0).abs() < LENGTH_TOLERANCE {
            return None;
        }
        let is_like_most = (ratio / usual_ratio - 1.0).abs() < ALIKE_TOLERANCE;
        Some(match self.speed_zone(usual_ratio) {
            Some(zone) if !is_like_most => Sign::OtherSpeedZone(zone),
            _ => Sign::OddLength(TrackLength { standard_cells: self.standard_cells, ratio, is_like_most }),
        })
    }

    /// The 1541's speed zone in which these cells take one turn.
    fn speed_zone(&self, usual_ratio: f64) -> Option<usize> {
        if self.encoding != Encoding::CommodoreGcr {
            return None;
        }
        let turns_at = |cell_ns: f64| self.cells as f64 * cell_ns / TURN_NS / usual_ratio;
        COMMODORE_CELL_NS.into_iter().position(|cell_ns| (turns_at(cell_ns) - 1.0).abs() < ZONE_TOLERANCE)
    }
}

fn odd_lengths(evidence: &Evidence, tracks: &[usize]) -> Vec<Observation> {
    let counts: Vec<_> = tracks.iter().filter_map(|&track| CellCount::of(evidence, track)).collect();
    let mut observations = Vec::new();
    for count in &counts {
        // The two formats of one side were written by two drives.
        let is_own = |other: &&CellCount| evidence.layout.formats.len() < 2 || other.encoding == count.encoding;
        let usual_ratio = median(counts.iter().filter(is_own).map(CellCount::ratio)).unwrap_or(1.0);
        if let Some(sign) = count.oddity(usual_ratio) {
            observations.push(Location::track(evidence.disk, count.track).shows(sign));
        }
    }
    observations
}

fn fat_tracks(disk: &Disk, tracks: &[usize]) -> Vec<Observation> {
    let pairs: Vec<_> = tracks.array_windows().filter(|&&[outer, inner]| are_one_track(disk, outer, inner)).collect();
    let mut observations = Vec::new();
    for &&[outer, inner] in &pairs {
        let sign = Sign::SameAsNeighbour { neighbour: outer, pairs: pairs.len() };
        observations.push(Location::track(disk, inner).shows(sign));
    }
    observations
}

/// Whether two tracks are neighbours, and the container or their sectors show them to be the same.
fn are_one_track(disk: &Disk, outer: usize, inner: usize) -> bool {
    let outer_track = &disk.tracks()[outer];
    let inner_position = disk.tracks()[inner].position;
    let distance = disk.number(inner).quarters_from(disk.number(outer));
    if outer_track.position.head != inner_position.head || distance != QUARTERS {
        return false;
    }
    outer_track.reach.contains(&inner_position.quarter) || disk.decoded(inner).repeats_sectors_of(disk.decoded(outer))
}

fn half_track(disk: &Disk, track: usize, whole: &[usize]) -> Option<Observation> {
    let decoded = disk.decoded(track);
    let side = disk.on_side(disk.tracks()[track].position.head);
    let is_beside =
        |other: usize| side.contains(&other) && disk.number(other).quarters_from(disk.number(track)) < QUARTERS;
    let neighbours: Vec<_> =
        whole.iter().filter(|&&other| is_beside(other)).map(|&other| disk.decoded(other)).collect();
    let has_own_data = if decoded.encoding.is_some() {
        let is_own = |sector: &&Sector| !neighbours.iter().any(|neighbour| may_belong_to(sector, neighbour));
        decoded.good_sectors().filter(is_own).count() >= MIN_OWN_SECTORS
    } else {
        !neighbours.iter().any(|neighbour| is_heard_on(decoded, neighbour))
    };
    has_own_data.then(|| Location::track(disk, track).shows(Sign::DataBetweenTracks(decoded.encoding)))
}

/// A sector that a neighbour has lost, and that can be read from beside it, is still the neighbour's.
fn may_belong_to(sector: &Sector, neighbour: &Decoded) -> bool {
    let cylinder = sector.stored.id.cylinder;
    let has_its_track_number = neighbour.sectors.iter().any(|other| other.stored.id.cylinder == cylinder);
    let differs =
        neighbour.twin_of(sector).is_some_and(|twin| twin.is_good() && twin.stored.data != sector.stored.data);
    has_its_track_number && !differs
}

/// Whether enough samples of one track's cells are found on another.
fn is_heard_on(decoded: &Decoded, other: &Decoded) -> bool {
    let ours = decoded.first_turn();
    let theirs = other.first_turn();
    let starts = (0..SAMPLES).map(|sample| sample * ours.cells.end / SAMPLES);
    starts.filter(|&at| has_sample(&theirs, ours.bits(), at)).count() >= MIN_FOUND_SAMPLES
}

/// Whether the sample of `other` that begins at `at` is found anywhere in `turn`.
fn has_sample(turn: &Stretch, other: &Bits, at: usize) -> bool {
    let sample = other.peek(at, SAMPLE_CELLS);
    let mut starts = turn.bits().find_all(other.peek(at, KEY_CELLS) as u32, KEY_CELLS, turn.cells.clone());
    starts.any(|start| turn.bits().peek(start, SAMPLE_CELLS) == sample)
}
