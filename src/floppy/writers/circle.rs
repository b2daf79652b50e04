//! Exactly one revolution of a track, closed into a circle with every good sector in it, for writers.

use std::ops::Range;

use rayon::prelude::*;

use crate::floppy::decode::pll::{Flux, Stream, Tuning};
use crate::floppy::decode::{Decoded, Dialect, Revolution, Sector, Signal, scan, scan_to_end};
use crate::floppy::encodings::Reading;
use crate::floppy::model::geometry::TURN_NS;
use crate::floppy::model::layout::Layout;
use crate::floppy::model::track::{GENERATED_TICK_NS, ticks};
use crate::floppy::{Bits, Capture, Cells, Content, Disk, Encoding, Framing, SectorTrack, Status};

/// Flux that fits whole cells worse than this, and gives no sector, is noise.
pub(crate) const NOISE_FIT: f32 = 0.35;

/// One revolution in ticks of 25 ns.
#[derive(Clone)]
pub(crate) struct FluxTurn {
    pub duration: u32,
    pub intervals: Vec<u32>,
}

/// One turn of a pass's cells, from a sector's address to the same address again.
struct Loop {
    pass: usize,
    cells: Range<usize>,
    index: usize,
}

impl Disk {
    /// Every track but those of mere noise.
    pub(crate) fn circles(&self, layout: &Layout) -> Vec<(usize, Cells)> {
        let has_signal =
            |&track: &usize| self.decoded(track).encoding.is_some() || self.decoded(track).fit >= NOISE_FIT;
        let circle = |track| (track, self.circle(track, &self.best_sectors(track, layout)));
        (0..self.tracks().len())
            .into_par_iter()
            .filter(has_signal)
            .map(circle)
            .filter(|(_, cells)| !cells.bits.is_empty())
            .collect()
    }

    /// A track's sectors, with those that the layout takes from beside it.
    pub(crate) fn best_sectors(&self, track: usize, layout: &Layout) -> Vec<Sector> {
        let mut sectors = self.decoded(track).sectors.clone();
        let borrowed = layout
            .row_of(track)
            .into_iter()
            .flat_map(|row| &row.slots)
            .filter(|slot| slot.source.is_some_and(|source| source.track != track));
        for sector in borrowed.filter_map(|slot| self.sector_of(slot)) {
            replace(&mut sectors, sector);
        }
        sectors
    }

    /// The track's own cells, in which each good one of `sectors` reads.
    pub(crate) fn circle(&self, track: usize, sectors: &[Sector]) -> Cells {
        let decoded = self.decoded(track);
        let cylinder = (self.survey().quarters(self.tracks()[track].position) / 4).clamp(0, 255) as u8;
        let encoding = decoded.encoding.or(sectors.first().map(|sector| sector.encoding));
        let head = self.tracks()[track].position.head;
        let zone = |cells| {
            encoding
                .or(self.survey().encoding)
                .map(|encoding| encoding.nearest_zone(encoding.zoned_as(cylinder, head), cells))
        };
        let mut cells = match &decoded.signal {
            Signal::Cells(cells) => Cells::clone(cells),
            Signal::Flux(_) => {
                let Loop { pass, cells, index } = decoded.best_loop();
                let bits = decoded.passes[pass].stream.bits.slice(cells.clone()).rotated(index - cells.start);
                // The drive that made the capture may have turned at any speed.
                let cell_ns = match zone(bits.len()) {
                    Some(_) if self.survey().encoding == Some(Encoding::CommodoreGcr) => {
                        (TURN_NS / bits.len().max(1) as f64).clamp(2000.0, 8000.0)
                    }
                    Some(zone) => zone.cell_ns,
                    None => decoded.cell_ns,
                };
                Cells::new(bits, cell_ns)
            }
        };
        let (Some(encoding), Some(zone)) = (encoding, zone(cells.bits.len())) else { return cells };
        let dialects = [&decoded.dialects[..], &[encoding.into()]].concat();
        let lacking = |cells: &Cells| {
            let readings = cells.readings(&dialects);
            sectors
                .iter()
                .filter(|sector| sector.is_good() && !readings.iter().any(|reading| gives(reading, sector)))
                .collect::<Vec<_>>()
        };
        for sector in lacking(&cells) {
            cells.rewrite(sector, &dialects);
        }
        // Nibbles lack the zeros by which a drive finds its step.
        let needs_sync =
            cells.framing == Framing::Nibbles && decoded.dialects.iter().all(|dialect| dialect.marks.is_none());
        if !needs_sync && lacking(&cells).is_empty() {
            return cells;
        }
        let sectors =
            sectors.iter().filter(|sector| sector.encoding == encoding).map(|sector| sector.stored.clone()).collect();
        SectorTrack::new(encoding, zone.cell_ns, zone.cells, sectors).to_cells().0
    }

    /// The longest run of revolutions that a track's flux holds from index to index.
    pub(crate) fn whole_turns(&self, track: usize) -> Vec<&Revolution> {
        let whole: Vec<_> = self.decoded(track).revolutions.iter().filter(|turn| turn.is_whole()).collect();
        whole.chunk_by(|a, b| a.pass == b.pass).rev().max_by_key(|run| run.len()).unwrap_or_default().to_vec()
    }

    /// `count` revolutions of flux: as captured where there are that many, or else one over and over.
    pub(crate) fn flux_turns(&self, track: usize, count: usize, layout: &Layout) -> Vec<FluxTurn> {
        let decoded = self.decoded(track);
        let capture = match &self.tracks()[track].content {
            Content::Flux(captures) => {
                let whole = self.whole_turns(track);
                // One revolution cut at the index would have a seam in the sector that lies there.
                if whole.len() >= count && (count > 1 || whole.len() == 1 && decoded.passes[whole[0].pass].is_circle) {
                    let best =
                        whole.iter().position(|turn| turn.ns == decoded.revolutions[decoded.best_revolution()].ns);
                    let turns = &whole[best.unwrap_or(0).min(whole.len() - count)..][..count];
                    return split(&captures[turns[0].pass], turns.iter().map(|turn| turn.ns.clone()));
                }
                decoded.flux_loop(captures)
            }
            Content::Cells(cells) if cells.framing == Framing::Exact => cells.to_capture(),
            _ => self.circle(track, &self.best_sectors(track, layout)).to_capture(),
        };
        let mut turn = split(&capture, std::iter::once(0.0..capture.indexes[1] as f64 * capture.tick_ns)).remove(0);
        // The time after the last transition belongs to the interval across the index.
        let rest = u64::from(turn.duration).saturating_sub(ticks(&turn.intervals)) as u32;
        let mut turns = vec![turn.clone()];
        if let Some(first) = turn.intervals.first_mut() {
            *first = first.saturating_add(rest);
        }
        turns.resize(count, turn);
        turns
    }
}

/// Puts `sector` in the place of the one with its number, or else in its own place.
pub(crate) fn replace(sectors: &mut Vec<Sector>, sector: &Sector) {
    match sectors.iter().position(|old| !old.is_good() && old.stored.id.number == sector.stored.id.number) {
        Some(old) => sectors[old] = Sector { span: sectors[old].span, ..sector.clone() },
        None => sectors.insert(sectors.partition_point(|other| other.span.start < sector.span.start), sector.clone()),
    }
}

fn gives(reading: &Reading, sector: &Sector) -> bool {
    let id = reading.id;
    let stored = &sector.stored;
    let is_it = (id.cylinder, id.head, id.number) == (stored.id.cylinder, stored.id.head, stored.id.number);
    is_it
        && reading.status() == Status::Good
        && reading.data.as_ref().is_some_and(|data| data.bytes.starts_with(&stored.data))
}

/// Consecutive `turns` of a capture.
fn split(capture: &Capture, turns: impl Iterator<Item = Range<f64>>) -> Vec<FluxTurn> {
    let tick = |ns: f64| (ns.max(0.0) / GENERATED_TICK_NS).round() as u64;
    let mut times = capture.times_ns().map(tick).peekable();
    let mut last = None;
    let total = tick(capture.duration_ns());
    let turn = |ns: Range<f64>| {
        let start = tick(ns.start);
        let end = tick(ns.end);
        let last = last.get_or_insert(start);
        let mut intervals = Vec::new();
        // A capture that stops at the index may have a transition or two after it.
        let limit = if total < end + (end - start) / 500 { u64::MAX } else { end };
        while let Some(time) = times.next_if(|&time| time <= limit) {
            if time > *last {
                intervals.push((time - std::mem::replace(last, time)).try_into().unwrap_or(u32::MAX));
            }
        }
        FluxTurn { duration: (end - start).try_into().unwrap_or(u32::MAX), intervals }
    };
    turns.map(turn).collect()
}

impl Decoded {
    /// The turn with the most good sectors. Joined at an address mark, it has no seam.
    fn best_loop(&self) -> Loop {
        let mut best: Option<(usize, Loop)> = None;
        for (index, pass) in self.passes.iter().enumerate() {
            let readings = scan_to_end(&self.dialects, &pass.stream.bits, 0..pass.stream.bits.len());
            let turns = |reading: &Reading| pass.rotation.turns_at(pass.stream.time_of(reading.address.start));
            for (at, first) in readings.iter().enumerate().filter(|(_, first)| first.address_sum.holds()) {
                let is_again =
                    |again: &Reading| again.id == first.id && (turns(again) - turns(first) - 1.0).abs() < 0.01;
                let Some(between) = readings[at..].iter().position(is_again) else { continue };
                let good = readings[at..at + between].iter().filter(|reading| reading.status() == Status::Good).count();
                if best.as_ref().is_none_or(|(most, _)| good > *most) {
                    let cells = first.address.start..readings[at + between].address.start;
                    let at_index =
                        pass.stream.cell_at(pass.rotation.time_at(turns(first).ceil())).clamp(cells.start, cells.end);
                    best = Some((good, Loop { pass: index, cells, index: at_index }));
                }
            }
        }
        best.map(|(_, found)| found).unwrap_or_else(|| {
            let Revolution { pass, captured, .. } = &self.revolutions[self.best_revolution()];
            let [start, end] = [captured.start, captured.end].map(|ns| self.passes[*pass].stream.cell_at(ns));
            Loop { pass: *pass, cells: start..end.max(start), index: start }
        })
    }

    /// The flux of [`best_loop`](Self::best_loop), from index to index.
    fn flux_loop(&self, captures: &[Capture]) -> Capture {
        let Loop { pass, cells, index } = self.best_loop();
        let intervals = captures[pass].wrapped();
        let tick_ns = captures[pass].tick_ns;
        let mut places = Vec::new();
        Stream::recover(Flux::new(&intervals, tick_ns), self.cell_ns, Tuning::USUAL, |cell| {
            places.push(cell.or(places.last().copied()).unwrap_or(0));
        });
        let [start, index, end] =
            [cells.start, index, cells.end].map(|cell| places.partition_point(|&place| place < cell));
        Capture::of_revolutions(tick_ns, &[[&intervals[index..end], &intervals[start..index]].concat()])
    }
}

impl Cells {
    /// Each sector once, though it may end past the last cell.
    pub(crate) fn readings(&self, dialects: &[Dialect]) -> Vec<Reading> {
        let len = self.bits.len();
        let mut readings = scan(dialects, &Stream::of_cells(self, 3).bits, len..2 * len);
        for reading in &mut readings {
            let data = reading.data.as_mut().map(|data| &mut data.cells);
            for cells in data.into_iter().chain([&mut reading.address]) {
                *cells = cells.start - len..cells.end - len;
            }
        }
        readings
    }

    /// Writes a sector anew over what is left of it, or else where its span says.
    pub(crate) fn rewrite(&mut self, sector: &Sector, dialects: &[Dialect]) {
        let len = self.bits.len();
        let fresh = sector.encoding.cells_of(&sector.stored);
        let written = sector.encoding.scan(&fresh, 0..fresh.len(), None).first().map(Reading::cells);
        // An image may store fewer bytes of a sector than its address claims.
        let Some(written) = written.filter(|written| written.end <= fresh.len()) else { return };
        let is_remnant = |old: &Reading| old.id.number == sector.stored.id.number && old.data.is_some();
        let remnant = self.readings(dialects).into_iter().filter(is_remnant).max_by_key(|old| old.status().severity());
        let start = (f64::from(sector.span.start) * len as f64) as usize;
        // With its sync, which may be what was lost, and with its end mark.
        let lead = written.start.min(40);
        let tail = fresh.len() - written.end;
        let old = remnant.map_or(start..start + written.len(), |old| old.cells());
        if old.len() + lead + tail < len {
            let first = (old.start + len - lead) % len;
            let mut bits = fresh.slice(written.start - lead..fresh.len());
            bits.append(&self.bits.rotated(first), old.len() + lead + tail..len);
            self.bits = bits.rotated((len - first).min(bits.len()));
            let end = self.bits.len();
            self.speeds.retain(|&(cell, _)| cell <= end);
            self.weak.retain(|weak| weak.end <= end && (weak.end <= old.start || weak.start >= old.end));
        }
    }

    /// A cell before which more can be put in without harm: the end, unless a sector lies across it.
    pub(crate) fn widest_gap(&self, dialects: &[Dialect]) -> usize {
        let len = self.bits.len();
        let readings = self.readings(dialects);
        let (Some(first), Some(last)) = (readings.first(), readings.last()) else { return len };
        if last.cells().end <= len && first.address.start >= 12 {
            return len;
        }
        let nexts = readings[1..].iter().map(|next| next.address.start).chain([first.address.start + len]);
        let gaps = readings.iter().zip(nexts).map(|(reading, next)| reading.cells().end..next);
        gaps.max_by_key(Range::len).map_or(len, |gap| gap.start.midpoint(gap.end) % len)
    }

    /// Containers without a mark for weak cells leave out their transitions, which makes a drive read noise.
    pub(crate) fn with_weak_as_zeros(&self) -> Bits {
        let mut bytes = self.bits.bytes().to_vec();
        for cell in self.weak.iter().cloned().flatten() {
            bytes[cell / 8] &= !(0x80 >> (cell % 8));
        }
        Bits::new(bytes, self.bits.len())
    }
}

impl Bits {
    /// Grown to `len` by repeating the filler before `gap`.
    pub(crate) fn lengthened(&self, gap: usize, len: usize) -> Self {
        const FILLER: usize = 32;
        let mut bits = self.slice(0..gap);
        let end = gap + len.saturating_sub(self.len());
        while bits.len() < end {
            bits.push(self.peek(gap.saturating_sub(FILLER), FILLER), FILLER);
        }
        bits.truncate(end);
        bits.append(self, gap..self.len());
        bits
    }
}
