//! The bit cells of a track whose container says where its sectors lie, and how fast they pass.

use std::ops::Range;

use super::generate::{BYTE_CELLS, data_cells, weak_cells};
use super::mfm::Clock;
use crate::floppy::{Bits, Cells, Encoding, SectorTrack, Status, StoredSector};

/// The zeros that are left before a mark where the sector before leaves no room for all.
const MIN_SYNC_CELLS: usize = 2 * BYTE_CELLS;
/// From an IBM address mark to the end of its checksum, in MFM, which takes the most.
const ADDRESS_CELLS: usize = 10 * BYTE_CELLS;
/// No controller follows cells that are this many times longer or shorter than the track's.
const MAX_SPEED_RATIO: f64 = 2.0;
/// How many bytes from a sector's place its address is sought in what the controller read of the track.
const MAX_SLIP: usize = 48;
/// What a controller delivers of an MFM address mark, after a first byte that it garbles.
const READ_ADDRESS_MARK: [u8; 3] = [0xA1, 0xA1, 0xFE];

/// Cells that are longer or shorter than the track's.
struct Stretch {
    cells: Range<usize>,
    cell_ns: f64,
}

/// A track from its index on, which may run past the next.
struct Writer<'a> {
    track: &'a SectorTrack,
    bits: Bits,
    /// The cells up to here must stay. A sector that fails its checksum anyway may be overwritten after its address.
    kept: usize,
    /// How many bytes later than on the track the last sector lies in what the controller read.
    slip: isize,
    places: Vec<Range<usize>>,
    weak: Vec<Range<usize>>,
    stretches: Vec<Stretch>,
}

impl SectorTrack {
    /// As [`to_cells`](Self::to_cells). A sector's cells begin at its address mark, and may run past the index.
    pub(super) fn to_placed_cells(&self) -> (Cells, Vec<Range<usize>>) {
        let mut writer = Writer {
            track: self,
            bits: Bits::default(),
            kept: 0,
            slip: 0,
            places: Vec::new(),
            weak: Vec::new(),
            stretches: Vec::new(),
        };
        for sector in &self.sectors {
            writer.write(sector);
        }
        writer.close()
    }
}

impl Encoding {
    /// The zeros with which an IBM sector is written before its address mark.
    fn sync_cells(self) -> usize {
        match self {
            Self::IbmMfm => 12 * BYTE_CELLS,
            Self::IbmFm => 6 * BYTE_CELLS,
            _ => 0,
        }
    }
}

impl Writer<'_> {
    /// The cell that passes the head at `ns`, which lies after all that is written.
    fn cell_at(&self, ns: f64) -> usize {
        let usual_ns = self.track.cell_ns;
        let delays = self.stretches.iter().map(|stretch| stretch.cells.len() as f64 * (stretch.cell_ns - usual_ns));
        ((ns - delays.sum::<f64>()) / usual_ns).round() as usize
    }

    fn turn_ns(&self) -> f64 {
        self.track.cells as f64 * self.track.cell_ns
    }

    fn write(&mut self, sector: &StoredSector) {
        let encoding = self.track.encoding;
        let sync = encoding.sync_cells();
        let stated = sector.start_ns.map(|ns| self.cell_at(f64::from(ns).min(self.turn_ns())));
        let mark = stated.unwrap_or(self.bits.len() + sync).max(self.kept + sync.min(MIN_SYNC_CELLS));
        let start = mark.saturating_sub(sync).max(self.kept);
        self.slip = self.slip_at(mark, sector).unwrap_or(self.slip);
        self.end_at(start);
        let cells = encoding.cells_of(sector);
        let end = mark + cells.len() - sync;
        if sector.status == Status::Missing {
            self.end_at(end);
        } else {
            let first = sync - (mark - start);
            // MFM has no transitions in neighbouring cells.
            let is_crowded = encoding == Encoding::IbmMfm && self.bits.last();
            self.bits.push((cells.get(first) && !is_crowded).into(), 1);
            self.bits.append(&cells, first + 1..cells.len());
        }
        self.places.push(mark..end);
        self.kept = if sector.status == Status::Good { end } else { end.min(mark + ADDRESS_CELLS) };
        if let Some(data) = data_cells(encoding, sector, mark..end) {
            self.weak.extend(weak_cells(sector, &data));
            self.add_timing(sector, &data);
        }
    }

    fn add_timing(&mut self, sector: &StoredSector, data: &Range<usize>) {
        let usual_ns = self.track.cell_ns;
        let edge = |part: usize| data.start + data.len() * part / sector.read_ns.len();
        for (part, &ns) in sector.read_ns.iter().enumerate() {
            let cells = edge(part)..edge(part + 1);
            if !cells.is_empty() {
                let cell_ns = f64::from(ns) / cells.len() as f64;
                let cell_ns = cell_ns.clamp(usual_ns / MAX_SPEED_RATIO, usual_ns * MAX_SPEED_RATIO);
                self.stretches.push(Stretch { cells, cell_ns });
            }
        }
    }

    /// A controller drops cells whenever it takes some for a mark, so what it reads slips against the track.
    fn slip_at(&self, mark: usize, sector: &StoredSector) -> Option<isize> {
        let expected = mark / BYTE_CELLS + 1;
        let bytes = &self.track.read_track;
        let has_mark = |&at: &usize| bytes.get(at..).is_some_and(|rest| rest.starts_with(&READ_ADDRESS_MARK));
        let found = (expected.saturating_sub(MAX_SLIP)..expected + MAX_SLIP).filter(has_mark);
        let nearest = found.min_by_key(|at| at.abs_diff(expected)).filter(|_| sector.status != Status::Missing)?;
        Some(nearest as isize - expected as isize)
    }

    /// Fills the track with gap up to cell `end`, or cuts it there.
    fn end_at(&mut self, end: usize) {
        let clock = if self.track.encoding == Encoding::IbmFm { Clock::Fm } else { Clock::Mfm };
        // The gap's bytes line up with what follows them.
        let odd_cells = end.saturating_sub(self.bits.len()) % BYTE_CELLS;
        if odd_cells > 0 {
            let odd_end = self.bits.len() + odd_cells;
            self.fill_byte(clock);
            self.bits.truncate(odd_end);
        }
        while self.bits.len() < end {
            self.fill_byte(clock);
        }
        self.bits.truncate(end);
        for cells in self.weak.iter_mut().chain(self.stretches.iter_mut().map(|stretch| &mut stretch.cells)) {
            *cells = cells.start.min(end)..cells.end.min(end);
        }
    }

    fn fill_byte(&mut self, clock: Clock) {
        let at = (self.bits.len() / BYTE_CELLS).checked_add_signed(self.slip);
        match at.and_then(|at| self.track.read_track.get(at)) {
            Some(&byte) => clock.write(&mut self.bits, &[byte]),
            None => (self.track.encoding.codec().write_gap)(&mut self.bits),
        }
    }

    /// Joins the end to the start. What runs past the index takes the place of the gap before the first sector.
    fn close(mut self) -> (Cells, Vec<Range<usize>>) {
        let room = self.places.first().map_or(0, |first| first.start.saturating_sub(MIN_SYNC_CELLS));
        let last_mark = self.places.last().map_or(0, |last| last.start);
        let len = self.cell_at(self.turn_ns()).max(self.kept.saturating_sub(room)).max(last_mark + 1);
        let end = self.bits.len().clamp(len, len + room);
        self.end_at(end);
        let mut bits = self.bits.slice(len..end);
        bits.append(&self.bits, end - len..len);

        let mut stretches = Vec::new();
        for Stretch { cells, cell_ns } in &self.stretches {
            stretches.extend(folded(cells, len).map(|cells| Stretch { cells, cell_ns: *cell_ns }));
        }
        stretches.sort_by_key(|stretch| stretch.cells.start);
        let mut speeds = Vec::new();
        for Stretch { cells, cell_ns } in stretches {
            speeds.pop_if(|(cell, _)| *cell == cells.start);
            speeds.push((cells.start, cell_ns));
            speeds.push((cells.end, self.track.cell_ns));
        }
        let weak = self.weak.iter().flat_map(|cells| folded(cells, len)).collect();
        (Cells { speeds, weak, ..Cells::new(bits, self.track.cell_ns) }, self.places)
    }
}

/// The parts of `cells` before and after the index of a track of `len` cells.
fn folded(cells: &Range<usize>, len: usize) -> impl Iterator<Item = Range<usize>> + use<> {
    let before = cells.start.min(len)..cells.end.min(len);
    let after = cells.start.saturating_sub(len)..cells.end.saturating_sub(len);
    [before, after].into_iter().filter(|part| !part.is_empty())
}
