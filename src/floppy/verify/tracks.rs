//! Marks of whole tracks: long and short ones, wrong speed zones, and half, fat and killer tracks.

use super::{Finding, Kind};
use crate::Class;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::encodings::{CellCursor, FieldKind};
use crate::floppy::model::geometry::{COMMODORE_CELL_NS, TURN_NS};
use crate::floppy::model::layout::Layout;
use crate::floppy::model::survey::median;
use crate::floppy::{Content, Disk, Encoding, Framing, Span};
use crate::present::text::grouped;

/// Drives that are this far off their speed are rare, and the shortest long tracks are 5.3% over.
const LENGTH_TOLERANCE: f64 = 0.045;
/// Further in, a drive may have met its end stop and read one track twice.
const LAST_FAT_TRACK: f64 = 37.0;

/// `has_data` says for each track whether it holds anything but noise or filler.
pub(super) fn findings(disk: &Disk, layout: &Layout, has_data: &[bool]) -> Vec<Finding> {
    let recorded = || (0..has_data.len()).filter(|&track| !matches!(disk.tracks()[track].content, Content::Sectors(_)));
    let (whole, between): (Vec<_>, Vec<_>) = recorded().partition(|&track| disk.number(track).whole().is_some());
    let mut findings: Vec<_> = whole.iter().filter_map(|&track| killer(disk, track)).collect();
    let [whole, between] =
        [whole, between].map(|tracks| tracks.into_iter().filter(|&track| has_data[track]).collect::<Vec<_>>());
    findings.extend(lengths(disk, layout, &whole));
    findings.extend(fat_tracks(disk, &whole));
    let end = i32::from(layout.cylinders) * 4;
    let is_in_reach =
        |&&track: &&usize| layout.rows.is_empty() || disk.survey().quarters(disk.tracks()[track].position) < end + 4;
    findings.extend(between.iter().filter(is_in_reach).filter_map(|&track| half_track(disk, track, &whole)));
    findings
}

/// Whether the machine can move its head by less than a track, so that a publisher could use that.
fn steps_finely(disk: &Disk) -> bool {
    disk.survey().encoding.is_none_or(|encoding| !encoding.records_head())
}

fn killer(disk: &Disk, track: usize) -> Option<Finding> {
    let (decoded, encoding) =
        (disk.decoded(track), disk.survey().encoding.filter(|encoding| !encoding.records_head())?);
    // A steady tone at a slower rate is all ones too, at its own cell time.
    let usual_ns = disk.survey().cell_ns_near(disk.tracks()[track].position)?;
    if !decoded.sectors.is_empty() || decoded.framing() == Framing::Nibbles || decoded.cell_ns > usual_ns * 1.35 {
        return None;
    }
    let stream = &decoded.passes[0].stream;
    let (mut head, end) = (CellCursor::new(&stream.bits, 0), stream.cell_at(decoded.turn_ns()));
    let kinds: Vec<_> =
        std::iter::from_fn(|| (head.at < end).then(|| (encoding.codec().read_gap)(&mut head))).collect();
    let is_sync = kinds.iter().filter(|&&kind| kind == FieldKind::Sync).count() * 100 > kinds.len() * 99;
    // On an Apple, sync is also what a formatter leaves on a track that it does not use.
    let class = if encoding == Encoding::CommodoreGcr { Class::Protection } else { Class::Note };
    let reason = "nothing but sync, in which a drive waits for data without end";
    is_sync.then(|| Finding::new(Kind::KillerTrack, class, reason).on_track(disk, track, Span::WHOLE))
}

fn lengths(disk: &Disk, layout: &Layout, tracks: &[usize]) -> Vec<Finding> {
    let measure = |&track: &usize| {
        let (decoded, cylinder) = (disk.decoded(track), disk.survey().cylinder(disk.tracks()[track].position)?);
        let (encoding, cells) = (decoded.encoding.or(layout.encoding)?, decoded.cells_per_turn()?);
        // Noise has no number of cells.
        (decoded.fit > 0.6).then(|| (track, encoding, cells, encoding.nearest_zone(cylinder, cells).cells))
    };
    let measured: Vec<_> = tracks.iter().filter_map(measure).collect();
    let usual = median(measured.iter().map(|&(.., cells, standard)| cells as f64 / standard as f64)).unwrap_or(1.0);
    let finding = |&(track, encoding, cells, standard): &(usize, Encoding, usize, usize)| {
        let ratio = cells as f64 / standard as f64;
        if (ratio - 1.0).abs() < LENGTH_TOLERANCE {
            return None;
        }
        let is_zone = |&cell_ns: &f64| (cells as f64 * cell_ns / TURN_NS / usual - 1.0).abs() < 0.02;
        let zone = COMMODORE_CELL_NS.iter().position(is_zone).filter(|_| encoding == Encoding::CommodoreGcr);
        let (class, others) = if (ratio / usual - 1.0).abs() < LENGTH_TOLERANCE * 0.75 {
            (Class::Note, "most tracks are alike, so the drive or the program that wrote them differs")
        } else {
            (Class::Protection, "the other tracks are not like it")
        };
        let (kind, what) = match zone.filter(|_| class == Class::Protection) {
            Some(zone) => (Kind::Density, format!("written in speed zone {zone}")),
            None if ratio > 1.0 => (
                Kind::LongTrack,
                format!("{:.0}% more cells than the standard {}", ratio * 100.0 - 100.0, grouped(standard as u64)),
            ),
            None => (
                Kind::ShortTrack,
                format!("{:.0}% fewer cells than the standard {}", 100.0 - ratio * 100.0, grouped(standard as u64)),
            ),
        };
        Some(Finding::new(kind, class, format!("{what}; {others}")).on_track(disk, track, Span::WHOLE))
    };
    measured.iter().filter_map(finding).collect()
}

fn twin<'a>(sector: &Sector, other: &'a Decoded) -> Option<&'a Sector> {
    other.sectors.iter().find(|twin| twin.stored.id == sector.stored.id && twin.has_address())
}

/// Whether most of a sample of one track's cells are found on another.
fn is_heard_on(decoded: &Decoded, other: &Decoded) -> bool {
    const SAMPLES: usize = 32;
    let [(ours, len), (theirs, their_len)] =
        [decoded, other].map(|track| (&track.passes[0].stream.bits, track.passes[0].stream.cell_at(track.turn_ns())));
    let is_found = |&at: &usize| {
        theirs
            .find_all(ours.peek(at, 24) as u32, 24, 0..their_len)
            .any(|start| theirs.peek(start, 56) == ours.peek(at, 56))
    };
    (0..SAMPLES).map(|sample| sample * len / SAMPLES).filter(is_found).count() * 3 > SAMPLES
}

fn fat_tracks(disk: &Disk, tracks: &[usize]) -> Vec<Finding> {
    let is_fat = |pair: &&[usize]| {
        let [first, second] = [pair[0], pair[1]].map(|track| &disk.tracks()[track]);
        let good = || disk.decoded(pair[1]).sectors.iter().filter(|sector| sector.is_good());
        // Blank tracks have the same data, but not the same addresses.
        let same = good().filter(|sector| {
            twin(sector, disk.decoded(pair[0])).is_some_and(|twin| twin.stored.data == sector.stored.data)
        });
        let are_neighbours =
            first.position.head == second.position.head && disk.number(pair[1]).0 - disk.number(pair[0]).0 == 4;
        are_neighbours && (first.reach.contains(&second.position.quarter) || same.count() * 10 > good().count() * 9)
    };
    let pairs: Vec<_> = tracks.windows(2).filter(is_fat).collect();
    let finding = |pair: &&[usize]| {
        let is_deliberate = pairs.len() == 1 && steps_finely(disk) && disk.number(pair[1]).value() <= LAST_FAT_TRACK;
        let (class, why) = if is_deliberate {
            (Class::Protection, "as if written by a wider head")
        } else {
            (Class::Note, "as when the drive does not step")
        };
        let reason = format!("the same as {}, addresses included, {why}", disk.track_name(pair[0]));
        Finding::new(Kind::FatTrack, class, reason).on_track(disk, pair[1], Span::WHOLE)
    };
    pairs.iter().map(finding).collect()
}

fn half_track(disk: &Disk, track: usize, whole: &[usize]) -> Option<Finding> {
    let (decoded, head) = (disk.decoded(track), disk.tracks()[track].position.head);
    let is_beside = |&&other: &&usize| {
        disk.tracks()[other].position.head == head && (disk.number(other).0 - disk.number(track).0).abs() < 4
    };
    let beside: Vec<_> = whole.iter().filter(is_beside).map(|&other| disk.decoded(other)).collect();
    // A sector that a neighbour has lost, and that can be read from here, is still the neighbour's.
    let is_own = |sector: &&Sector| {
        let mut formatted = beside
            .iter()
            .filter(|other| other.sectors.iter().any(|near| near.stored.id.cylinder == sector.stored.id.cylinder));
        sector.is_good()
            && formatted.all(|other| {
                twin(sector, other).is_some_and(|twin| twin.is_good() && twin.stored.data != sector.stored.data)
            })
    };
    let has_own = match decoded.encoding {
        Some(_) => decoded.sectors.iter().filter(is_own).count() >= 2,
        None => !beside.iter().any(|other| is_heard_on(decoded, other)),
    };
    let is_deliberate =
        steps_finely(disk) && decoded.encoding.is_none_or(|encoding| Some(encoding) == disk.survey().encoding);
    let (class, why) =
        if is_deliberate { (Class::Protection, "") } else { (Class::Note, ", such as an older format leaves") };
    let reason = format!("data between two tracks that neither of them has{why}");
    has_own.then(|| Finding::new(Kind::HalfTrack, class, reason).on_track(disk, track, Span::WHOLE))
}
