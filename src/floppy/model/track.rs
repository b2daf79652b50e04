//! What a container can hold for one track: flux, bit cells or sectors.

use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::geometry::{IBM_TRACKS, TURN_NS, Zone};
use super::survey::commonest;
use crate::floppy::{Bits, Encoding, Position, StoredSector};

/// One track of a [`Disk`](crate::floppy::Disk).
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Track {
    pub position: Position,
    /// The quarter steps at which the container says that this track is heard, its own included.
    pub reach: RangeInclusive<u16>,
    pub content: Content,
}

impl Track {
    pub fn new(position: Position, content: impl Into<Content>) -> Self {
        Self { position, reach: position.quarter..=position.quarter, content: content.into() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    /// One or more separate reads of the track.
    Flux(Arc<[Capture]>),
    Cells(Arc<Cells>),
    /// Cells and flux are generated from these on demand.
    Sectors(Arc<SectorTrack>),
}

impl Content {
    /// A track of which the container says only that nothing is written on it.
    pub fn unformatted() -> Self {
        SectorTrack::ibm(Encoding::IbmMfm, 2000.0, Vec::new()).into()
    }

    /// What is stored, in words.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Flux(_) => "flux",
            Self::Cells(cells) if cells.framing == Framing::Nibbles => "nibbles",
            Self::Cells(_) => "bit cells",
            Self::Sectors(_) => "sectors",
        }
    }
}

impl From<Vec<Capture>> for Content {
    fn from(captures: Vec<Capture>) -> Self {
        Self::Flux(captures.into())
    }
}

impl From<Capture> for Content {
    fn from(capture: Capture) -> Self {
        vec![capture].into()
    }
}

impl From<Cells> for Content {
    fn from(cells: Cells) -> Self {
        Self::Cells(cells.into())
    }
}

impl From<SectorTrack> for Content {
    fn from(sectors: SectorTrack) -> Self {
        Self::Sectors(sectors.into())
    }
}

/// One unbroken read of a track, over any number of revolutions.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Capture {
    pub tick_ns: f64,
    /// Ticks from each transition to the next; the first counts from the start of the capture.
    pub intervals: Vec<u32>,
    /// Ticks from the start of the capture to each index pulse, rising.
    pub indexes: Vec<u64>,
    /// The ticks of one revolution, where the container says so apart from index pulses.
    pub turn: Option<u64>,
}

impl Capture {
    /// Whole revolutions, each from index to index.
    pub fn of_revolutions(tick_ns: f64, revolutions: &[Vec<u32>]) -> Self {
        let mut indexes = vec![0];
        for revolution in revolutions {
            indexes.push(indexes[indexes.len() - 1] + ticks(revolution));
        }
        Self { tick_ns, intervals: revolutions.concat(), indexes, turn: None }
    }

    pub fn duration_ns(&self) -> f64 {
        ticks(&self.intervals) as f64 * self.tick_ns
    }

    /// For one or two whole revolutions, whose end joins their start: the interval across the join. Longer captures
    /// hold every sector often enough without it.
    pub fn join(&self) -> Option<u32> {
        let ([0, end] | [0, _, end]) = self.indexes[..] else { return None };
        let first = u64::from(*self.intervals.first()?);
        let total = ticks(&self.intervals);
        // The first test keeps an index far past the flux out of the sums.
        let is_whole = total > end / 2 && total <= end + end / 500;
        is_whole.then(|| (first + end).saturating_sub(total).try_into().ok()).flatten()
    }

    /// Whether the second revolution is the first to within a tick, as a converter writes it and no drive reads it.
    pub fn repeats_itself(&self) -> bool {
        let [first, second, ..] = self.indexes[..] else { return false };
        let [start, end] =
            [first, second].map(|index| self.times_ns().take_while(|&ns| ns <= index as f64 * self.tick_ns).count());
        // The intervals at the index may be cut in two, and fall on either side of it.
        let Some(inner) = self.intervals.get(start + 2..end.saturating_sub(2)) else { return false };
        let mut copies = (end + 1..=end + 3).filter_map(|at| self.intervals.get(at..at + inner.len()));
        copies.any(|copy| inner.iter().zip(copy).all(|(a, b)| a.abs_diff(*b) <= 1))
    }

    /// The time of each transition.
    pub fn times_ns(&self) -> impl Iterator<Item = f64> + '_ {
        self.intervals.iter().scan(0, |time, &interval| {
            *time += u64::from(interval);
            Some(*time as f64 * self.tick_ns)
        })
    }
}

pub(crate) fn ticks(intervals: &[u32]) -> u64 {
    intervals.iter().map(|&interval| u64::from(interval)).sum()
}

/// How faithfully bit cells follow the disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Framing {
    /// Every cell of one revolution.
    Exact,
    /// Bytes as an Apple drive delivers them: no zeros between them, and not exactly one revolution.
    Nibbles,
}

/// One revolution as bit cells.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cells {
    pub bits: Bits,
    /// The length of a cell, up to the first of `speeds`.
    pub cell_ns: f64,
    /// Each cell at which the length changes, rising, with the new length.
    pub speeds: Vec<(usize, f64)>,
    /// Cells that the container says read differently each time.
    pub weak: Vec<Range<usize>>,
    pub framing: Framing,
}

/// The tick of flux made from cells, which is that of SCP.
pub(crate) const GENERATED_TICK_NS: f64 = 25.0;
/// From extra-high density to single density, each with room for a long or a short track.
const REAL_CELL_NS: RangeInclusive<f64> = 400.0..=5000.0;
/// Weak cells with fewer than this between them spoil the same bytes, and are one area.
const MIN_WEAK_DISTANCE: usize = 16;

impl Cells {
    pub fn new(bits: Bits, cell_ns: f64) -> Self {
        Self { bits, cell_ns, speeds: Vec::new(), weak: Vec::new(), framing: Framing::Exact }
    }

    /// With the cell time at which `bits` take one revolution at 300 rpm, if any disk has that.
    pub fn filling_turn(bits: Bits) -> Self {
        let cell_ns = (TURN_NS / bits.len() as f64).clamp(*REAL_CELL_NS.start(), *REAL_CELL_NS.end());
        Self::new(bits, cell_ns)
    }

    /// Gives the cells from `cell` on this length. No earlier change may lie after it.
    pub fn change_speed(&mut self, cell: usize, cell_ns: f64) {
        self.speeds.pop_if(|(last, _)| *last == cell);
        if cell == 0 {
            self.cell_ns = cell_ns;
        } else if cell_ns != self.speeds.last().map_or(self.cell_ns, |&(_, last_ns)| last_ns) {
            self.speeds.push((cell, cell_ns));
        }
    }

    /// No earlier weak cells may lie after `cells`.
    pub fn mark_weak(&mut self, cells: Range<usize>) {
        match self.weak.last_mut() {
            Some(last) if cells.start < last.end + MIN_WEAK_DISTANCE => last.end = last.end.max(cells.end),
            _ => self.weak.push(cells),
        }
    }

    /// The same circle, begun at cell `start`.
    pub fn rotated(&self, start: usize) -> Self {
        let mut turned = Self { framing: self.framing, ..Self::new(self.bits.rotated(start), self.cell_ns) };
        let mut done = 0;
        for part in [start..self.bits.len(), 0..start] {
            let moved = |cells: &Range<usize>| {
                let shared = cells.start.max(part.start)..cells.end.min(part.end);
                (!shared.is_empty()).then(|| done + shared.start - part.start..done + shared.end - part.start)
            };
            for (cells, cell_ns) in self.stretches() {
                if let Some(cells) = moved(&cells) {
                    turned.change_speed(cells.start, cell_ns);
                }
            }
            for cells in self.weak.iter().filter_map(moved) {
                turned.mark_weak(cells);
            }
            done += part.len();
        }
        turned
    }

    /// Each run of cells of one length.
    pub fn stretches(&self) -> impl Iterator<Item = (Range<usize>, f64)> + '_ {
        let starts = std::iter::once((0, self.cell_ns)).chain(self.speeds.iter().copied());
        let ends = self.speeds.iter().map(|&(cell, _)| cell).chain([self.bits.len()]);
        starts.zip(ends).map(|((start, ns), end)| (start..end, ns)).filter(|(cells, _)| !cells.is_empty())
    }

    /// Whether some cells are just twice as long as others, as FM's are beside MFM's.
    pub fn has_two_densities(&self) -> bool {
        let is_other_density = |&(_, ns): &(usize, f64)| ns == 2.0 * self.cell_ns || 2.0 * ns == self.cell_ns;
        self.speeds.iter().any(is_other_density)
    }

    pub fn turn_ns(&self) -> f64 {
        self.stretches().map(|(cells, ns)| cells.len() as f64 * ns).sum()
    }

    /// Ideal flux, with each transition at the end of its cell.
    pub fn to_capture(&self) -> Capture {
        let mut ones = self.bits.ones().peekable();
        let mut intervals = Vec::new();
        let mut start_ns = 0.0;
        let mut last = 0;
        for (cells, ns) in self.stretches() {
            while let Some(cell) = ones.next_if(|&cell| cell < cells.end) {
                let time = ((start_ns + (cell + 1 - cells.start) as f64 * ns) / GENERATED_TICK_NS + 0.5) as u64;
                intervals.push(time.saturating_sub(last).clamp(1, u32::MAX.into()) as u32);
                last = time;
            }
            start_ns += cells.len() as f64 * ns;
        }
        let turn = (start_ns / GENERATED_TICK_NS + 0.5) as u64;
        Capture { tick_ns: GENERATED_TICK_NS, intervals, indexes: vec![0, turn], turn: None }
    }
}

/// A track of which only the sectors are known.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SectorTrack {
    pub encoding: Encoding,
    pub cell_ns: f64,
    /// The cells of one revolution. A track whose sectors need more gets longer.
    pub cells: usize,
    /// In their order on the track.
    pub sectors: Vec<StoredSector>,
    /// What a controller's command to read the whole track gave, from the index on. Empty if not stored.
    pub read_track: Vec<u8>,
}

impl SectorTrack {
    pub fn new(encoding: Encoding, cell_ns: f64, cells: usize, sectors: Vec<StoredSector>) -> Self {
        Self { encoding, cell_ns, cells, sectors, read_track: Vec::new() }
    }

    /// The shortest standard track at this cell time that has room for `sectors`.
    pub fn ibm(encoding: Encoding, cell_ns: f64, sectors: Vec<StoredSector>) -> Self {
        // With its address field and the least gaps, a sector takes about 70 bytes more than its data.
        let needed = sectors.iter().map(|sector| (sector.data.len() + 70) * 16).sum();
        // Double density is 300 rpm; only 8-inch FM has the same cell at 360.
        let is_ours =
            |track: &&Zone| track.cell_ns == cell_ns && (track.cells >= 100_000 || encoding == Encoding::IbmFm);
        let lengths = || IBM_TRACKS.iter().filter(is_ours).map(|track| track.cells);
        let cells = lengths().find(|&cells| cells >= needed).or(lengths().next_back()).unwrap_or(needed.max(1));
        Self::new(encoding, cell_ns, cells, sectors)
    }
}

/// Lengthens stored tracks to the revolution that most have. One that lost sectors would fit in a faster drive's.
pub(crate) fn turn_alike(tracks: &mut [Track]) {
    let mut turns_ns = Vec::new();
    for track in tracks.iter() {
        if let Content::Sectors(stored) = &track.content
            && !stored.sectors.is_empty()
        {
            // Reversed, so that the longer wins a tie.
            turns_ns.push(Reverse((stored.cells as f64 * stored.cell_ns) as u64));
        }
    }
    let Some(Reverse(turn_ns)) = commonest(turns_ns) else { return };
    for track in tracks {
        if let Content::Sectors(stored) = &mut track.content {
            let stored = Arc::make_mut(stored);
            stored.cells = stored.cells.max((turn_ns as f64 / stored.cell_ns) as usize);
        }
    }
}

#[test]
fn an_index_far_past_the_flux_makes_no_circle() {
    let join = |end| Capture { tick_ns: 25.0, intervals: vec![100, 200], indexes: vec![0, end], turn: None }.join();
    assert_eq!([0, 320, u64::MAX].map(join), [None, Some(120), None]);
}
