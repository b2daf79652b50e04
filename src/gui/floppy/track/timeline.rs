//! One revolution of a track with all that the lanes need, worked out once in a job.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use rayon::prelude::*;

use super::cloud::{self, Cloud};
use super::warp::Warp;
use crate::floppy::Disk;
use crate::floppy::decode::Decoded;
use crate::floppy::decode::view::{CellSource, Mark, TrackView, Trial};
use crate::floppy::encodings::Framer;
use crate::gui::app::commands::Direction;
use crate::gui::floppy::scene::{Part, Scene, byte_at};
use crate::gui::widgets::hex::ByteRange;

/// The revolutions that are overlaid, the one in view among them.
const MAX_REVOLUTIONS: usize = 8;

/// What a [`Timeline`] is made from.
#[derive(Clone, Copy, PartialEq)]
pub struct Wanted {
    track: usize,
    revolution: Option<usize>,
    cell_ns: Option<f64>,
    framer: Option<Framer>,
    cell_source: CellSource,
}

impl Wanted {
    /// Another track or revolution in the same framing, at its own cell time.
    pub fn elsewhere(self, track: usize, revolution: Option<usize>) -> Self {
        Self { track, revolution, cell_ns: None, ..self }
    }

    pub fn by(scene: &Scene) -> Self {
        Self {
            track: scene.selection.track,
            revolution: scene.revolution,
            cell_ns: scene.cell_ns,
            framer: scene.framer,
            cell_source: scene.cell_source,
        }
    }
}

pub struct Timeline {
    pub track: usize,
    pub decoded: Arc<Decoded>,
    pub view: TrackView,
    /// The cells that an interval may span.
    pub runs: RangeInclusive<usize>,
    /// The longest interval that is drawn to scale.
    pub tallest_ns: f64,
    pub own: Cloud,
    /// The other revolutions, lined up with this one.
    pub others: Cloud,
    warps: Vec<(usize, Warp)>,
    /// In order of time.
    pub bytes: Vec<LaneByte>,
    /// The symbols that the encoding does not allow, rising.
    pub invalid: Vec<usize>,
    /// The times of what was made by hand, rising.
    pub edited: Vec<Range<f64>>,
    /// For each byte of each of the track's sectors.
    pub doubts: Vec<Vec<Option<Doubt>>>,
    pub marks: Vec<Mark>,
    /// Those among `marks` that would decode more of the track.
    pub trial: Option<Trial>,
}

/// A byte as this revolution reads it, at its main symbol.
pub struct LaneByte {
    pub ns: Range<f64>,
    /// The index among the track's sectors.
    pub sector: Option<usize>,
    pub byte: usize,
    pub value: u8,
}

/// Why a byte of a sector's best copy stands out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// One of its symbols is invalid in this revolution.
    InvalidCode,
    /// This revolution reads another value; or any does, if the sector is not good; or the container says that it is weak.
    Varies,
}

impl Timeline {
    pub fn new(disk: &Disk, Wanted { track, revolution, cell_ns, framer, cell_source }: Wanted) -> Self {
        let decoded = disk.decoded(track).clone();
        let count = decoded.revolutions.len();
        let shown = revolution.unwrap_or_else(|| decoded.best_revolution()).min(count - 1);
        let first = shown.saturating_sub(MAX_REVOLUTIONS / 2).min(count.saturating_sub(MAX_REVOLUTIONS));
        let nearby = (first..count.min(first + MAX_REVOLUTIONS)).into_par_iter();
        let view_of = |revolution| disk.framed_view(track, revolution, cell_ns, framer, cell_source);
        let mut views: Vec<_> = nearby.map(view_of).collect();
        let view = views.remove(shown - first);
        let runs = view.encoding.map_or(1..=4, |encoding| encoding.codec().runs.clone());
        let tallest_ns = (*runs.end() as f64 + 1.6) * view.cell_ns;
        let warps: Vec<_> = views.iter().map(|other| (other.revolution, Warp::between(other, &view))).collect();
        let others =
            views.iter().zip(&warps).flat_map(|(it, (_, warp))| cloud::points(&it.transitions, |ns| warp.apply(ns)));
        let marks = view.marks();
        let mut timeline = Self {
            trial: disk.try_marks(track, &view, &marks),
            marks,
            own: Cloud::new(cloud::points(&view.transitions, |ns| ns).collect(), tallest_ns),
            others: Cloud::new(others.collect(), tallest_ns),
            bytes: lane_bytes(&view),
            invalid: (0..view.symbols.len()).filter(|symbol| !view.symbols[*symbol].valid).collect(),
            edited: super::edits::stretches_in(disk, track, view.revolution),
            doubts: Vec::new(),
            track,
            decoded,
            view,
            runs,
            tallest_ns,
            warps,
        };
        timeline.doubts =
            (0..timeline.decoded.sectors.len()).map(|sector| timeline.doubts_of(sector, &views)).collect();
        timeline
    }

    fn doubts_of(&self, index: usize, others: &[TrackView]) -> Vec<Option<Doubt>> {
        let sector = &self.decoded.sectors[index];
        let views =
            [&self.view].into_iter().chain(others.iter().filter(|_| !sector.is_good() && sector.edited.is_none()));
        let reads: Vec<_> = views.filter_map(|view| read_of(view, index)).collect();
        let doubt = |(byte, value): (usize, &u8)| {
            let is_invalid = self.symbols_of(index, byte).into_iter().any(|symbol| !self.view.symbols[symbol].valid);
            let differs = reads.iter().any(|read| read.get(byte).is_some_and(|other| other != value));
            let varies = differs || sector.stored.is_weak_at(byte);
            is_invalid.then_some(Doubt::InvalidCode).or(varies.then_some(Doubt::Varies))
        };
        sector.stored.data.iter().enumerate().map(doubt).collect()
    }

    /// The first byte of a sector that has an invalid code, or else that varies.
    pub fn first_doubt(&self, sector: usize) -> Option<usize> {
        let first = |wanted| self.doubts[sector].iter().position(|doubt| *doubt == Some(wanted));
        first(Doubt::InvalidCode).or_else(|| first(Doubt::Varies))
    }

    /// The time here of what lies at `ns` in `other`.
    pub fn time_from(&self, other: &Self, ns: f64) -> f64 {
        match self
            .warps
            .iter()
            .find(|(revolution, _)| other.track == self.track && *revolution == other.view.revolution)
        {
            Some((_, warp)) => warp.apply(ns),
            None => ns * self.view.duration_ns / other.view.duration_ns.max(1.0),
        }
    }

    /// A byte of one of the track's sectors, as this revolution reads it.
    pub fn value_of(&self, sector: usize, byte: usize) -> Option<u8> {
        read_of(&self.view, sector)?.get(byte).copied()
    }

    /// The symbols of a byte of one of the track's sectors, its main one first.
    pub fn symbols_of(&self, sector: usize, byte: usize) -> Vec<usize> {
        self.view.find_sector(sector).map(|found| self.view.symbols_of_byte(found, byte)).unwrap_or_default()
    }

    pub fn time_of_symbol(&self, symbol: usize) -> Range<f64> {
        self.view.time_of(self.view.symbols[symbol].cells.clone())
    }

    pub fn symbol_at(&self, ns: f64) -> Option<usize> {
        self.view.symbols_in(self.view.cells_during(ns..ns)).next()
    }

    pub fn bytes_during(&self, ns: &Range<f64>) -> &[LaneByte] {
        let rest = &self.bytes[self.bytes.partition_point(|byte| byte.ns.end <= ns.start)..];
        &rest[..rest.partition_point(|byte| byte.ns.start <= ns.end)]
    }

    /// The byte that the signal at `ns` is part of, or else that moment.
    pub fn part_at(&self, ns: f64) -> Part {
        let own = self.bytes_during(&(ns..ns)).first().and_then(|found| Some((found.sector?, found.byte)));
        let shared = || {
            let (sector, bytes) = self.view.bytes_of_symbol(self.symbol_at(ns)?)?;
            Some((self.view.sectors[sector].sector?, bytes[0]))
        };
        let is_shown = |(sector, byte): &(usize, usize)| *byte < self.doubts[*sector].len();
        let found = own.or_else(shared).filter(is_shown);
        found.map_or(Part::Moment(ns), |(sector, byte)| Part::Bytes(ByteRange::at(byte_at(sector, byte))))
    }

    /// The times of a part, rising and apart. There are none for the track as a whole.
    pub fn times_of(&self, part: Part) -> Vec<Range<f64>> {
        let Part::Bytes(range) = part else { return self.time_of_cursor(part).into_iter().collect() };
        let first = range.first();
        let last = range.last();
        let sectors = first.block as usize..=last.block as usize;
        let places = sectors.flat_map(|sector| (0..self.doubts[sector].len()).map(move |byte| (sector, byte)));
        let places = places.filter(|(sector, byte)| (first..=last).contains(&byte_at(*sector, *byte)));
        let mut symbols: Vec<_> = places.flat_map(|(sector, byte)| self.symbols_of(sector, byte)).collect();
        symbols.sort_unstable();
        let time = |run: &[usize]| self.time_of_symbol(run[0]).start..self.time_of_symbol(run[run.len() - 1]).end;
        symbols.chunk_by(|a, b| *b <= a + 1).map(time).collect()
    }

    /// The time of a part; of bytes, that of the main symbol under the cursor.
    pub fn time_of_cursor(&self, part: Part) -> Option<Range<f64>> {
        let view = &self.view;
        match part {
            Part::Bytes(ByteRange { cursor, .. }) => {
                match self.symbols_of(cursor.block as usize, cursor.byte).first() {
                    Some(symbol) => Some(self.time_of_symbol(*symbol)),
                    None => self.time_of_cursor(Part::Sector(cursor.block as usize)),
                }
            }
            Part::Sector(sector) => Some(match view.find_sector(sector) {
                Some(found) => view.time_of(view.sectors[found].reading.cells()),
                None => view.time_of_span(self.decoded.sectors[sector].span),
            }),
            Part::Stretch(span) if span.length < 1.0 => Some(view.time_of_span(span)),
            Part::Moment(ns) => Some(
                self.symbol_at(ns)
                    .map_or_else(|| view.time_of(view.cells_during(ns..ns)), |it| self.time_of_symbol(it)),
            ),
            _ => None,
        }
    }

    /// The neighbouring invalid code, going round. From a sector or a stretch, the next is the first inside it.
    pub fn invalid_code_from(&self, part: Part, direction: Direction) -> Option<Part> {
        let from = self.time_of_cursor(part).unwrap_or(f64::MIN..f64::MIN);
        let is_on_code = matches!(part, Part::Bytes(_) | Part::Moment(_));
        let limit = if is_on_code && direction == Direction::Next { from.end } else { from.start };
        let next = self.invalid.partition_point(|symbol| self.time_of_symbol(*symbol).start < limit);
        let at = if direction == Direction::Next {
            next % self.invalid.len().max(1)
        } else {
            direction.step(next, self.invalid.len())
        };
        self.invalid.get(at).map(|symbol| self.part_of_symbol(*symbol))
    }

    /// The byte whose main symbol this is, or else the symbol itself, so that stepping on from it keeps the order.
    pub fn part_of_symbol(&self, symbol: usize) -> Part {
        let ns = self.time_of_symbol(symbol);
        let middle = ns.start.midpoint(ns.end);
        let part = self.part_at(ns.start.midpoint(ns.end) - 1.0);
        if self.time_of_cursor(part) == Some(ns) { part } else { Part::Moment(middle) }
    }
}

fn read_of(view: &TrackView, sector: usize) -> Option<&[u8]> {
    Some(&view.sectors[view.find_sector(sector)?].reading.data.as_ref()?.bytes)
}

/// Bytes that have one main symbol share its time.
fn lane_bytes(view: &TrackView) -> Vec<LaneByte> {
    let mut lane = Vec::new();
    for (index, found) in view.sectors.iter().enumerate() {
        let values = found.reading.data.iter().flat_map(|data| data.bytes.iter().copied().enumerate());
        let placed =
            values.filter_map(|(byte, value)| Some((*view.symbols_of_byte(index, byte).first()?, byte, value)));
        let mut placed: Vec<_> = placed.collect();
        placed.sort_unstable();
        for sharing in placed.chunk_by(|a, b| a.0 == b.0) {
            let ns = view.time_of(view.symbols[sharing[0].0].cells.clone());
            let edge = |at: usize| ns.start + (ns.end - ns.start) * at as f64 / sharing.len() as f64;
            for (at, &(_, byte, value)) in sharing.iter().enumerate() {
                lane.push(LaneByte { ns: edge(at)..edge(at + 1), sector: found.sector, byte, value });
            }
        }
    }
    lane
}
