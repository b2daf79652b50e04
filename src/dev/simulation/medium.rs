//! One track's transitions with the wear that lies in the medium, and what a drive reads from it.

use std::f64::consts::TAU;
use std::ops::Range;

use fastrand::Rng;

use super::wear::Amounts;
use crate::floppy::encodings::{CellCursor, FieldKind};
use crate::floppy::model::track::GENERATED_TICK_NS;
use crate::floppy::writers::circle::FluxTurn;
use crate::floppy::{AppleMarks, Bits, Encoding, SectorTrack};

/// Symbols at each end of a data field that have no defect, so that its mark stays whole.
const MARGIN_SYMBOLS: usize = 3;
/// Where the middle of a false pair lies, and how wide it is, as shares of the run that it splits.
const PAIR_MIDDLE: Range<f64> = 0.42..0.58;
const PAIR_WIDTH: Range<f64> = 0.19..0.29;
/// The shortest interval of noise, as a share of the shortest run.
const MIN_NOISE_SHARE: f64 = 0.6;
/// By what share the speed wavers, twice in a revolution.
const WOW: f64 = 0.005;
const WOW_PERIODS: f64 = 2.0;
const REVOLUTION_SPEED: Range<f64> = 0.997..1.003;

/// Places are in cells from the start of the written track.
pub(super) struct Medium {
    amounts: Amounts,
    cell_ns: f64,
    length: f64,
    /// Where the index pulse comes.
    index: f64,
    sectors: usize,
    noise_intervals: Range<f64>,
    /// In no order.
    transitions: Vec<f64>,
    dropouts: Vec<Range<f64>>,
}

/// The cells of the symbols that hold a sector's data.
struct DataSymbols(Vec<Range<usize>>);

impl Medium {
    pub fn new(track: &SectorTrack, amounts: Amounts, random: &mut Rng) -> Self {
        let mut bits = track.to_cells().0.bits;
        let fields = DataSymbols::all(track.encoding, &bits);
        if amounts.is_altered {
            for field in &fields {
                bits = field.altered(&bits, random);
            }
        }
        let runs = &track.encoding.codec().runs;
        let shortest = *runs.start() as f64;
        let ones: Vec<usize> = bits.ones().collect();
        let mut medium = Self {
            amounts,
            cell_ns: track.cell_ns,
            length: bits.len() as f64,
            index: index_place(track.encoding, &ones, random),
            sectors: fields.len(),
            noise_intervals: MIN_NOISE_SHARE * shortest..*runs.end() as f64,
            transitions: shifted(&ones, amounts.peak_shift * shortest),
            dropouts: Vec::new(),
        };
        for transition in &mut medium.transitions {
            *transition += amounts.grain * normal(random);
        }
        // From the last field back, so that `ones` still numbers the transitions of the fields to come.
        for field in fields.iter().rev() {
            medium.add_pair_defects(&ones, field.cells(), random);
        }
        for field in &fields {
            medium.add_stretches(field.cells(), random);
        }
        medium
    }

    fn add_pair_defects(&mut self, ones: &[usize], cells: Range<usize>, random: &mut Rng) {
        let inside = ones.partition_point(|&one| one < cells.start)..ones.partition_point(|&one| one < cells.end);
        let run_after = |at: usize| ones[at + 1] - ones[at];
        // 5-and-3 data never has the longest run of its encoding.
        let longest_run = inside.clone().map(run_after).max().unwrap_or(0);
        let longest = inside.clone().filter(|&at| run_after(at) == longest_run);
        for at in random.choose_multiple(longest, self.amounts.split_runs) {
            let run = longest_run as f64;
            let middle = self.transitions[at] + run * uniform(PAIR_MIDDLE, random);
            let width = run * uniform(PAIR_WIDTH, random);
            self.transitions.extend([middle - width / 2.0, middle + width / 2.0]);
        }
        for _ in 0..self.amounts.lost_pairs {
            let at = random.usize(inside.clone());
            self.transitions.drain(at..at + 2);
        }
    }

    fn add_stretches(&mut self, cells: Range<usize>, random: &mut Rng) {
        if self.amounts.erased > 0.0 {
            let stretch = stretch_within(&cells, self.amounts.erased, random);
            fill_with_noise(&mut self.transitions, &stretch, &self.noise_intervals, random);
        }
        if self.amounts.dropout > 0.0 {
            self.dropouts.push(stretch_within(&cells, self.amounts.dropout, random));
        }
    }

    /// One unbroken capture, cut at the index pulses.
    pub fn read(&self, random: &mut Rng) -> Vec<FluxTurn> {
        let mut turns = Vec::new();
        let mut index_tick = 0;
        let mut last_tick = 0;
        let wow_phase = random.f64();
        for _ in 0..self.amounts.revolutions {
            let duration = self.length * self.cell_ns / GENERATED_TICK_NS / uniform(REVOLUTION_SPEED, random);
            let mut intervals = Vec::new();
            for angle in self.angles(random) {
                let tick = index_tick + (duration * with_wow(angle, wow_phase)) as u32;
                let interval = tick.saturating_sub(last_tick).max(1);
                last_tick += interval;
                intervals.push(interval);
            }
            index_tick += duration as u32;
            turns.push(FluxTurn { duration: duration as u32, intervals });
        }
        turns
    }

    /// The transitions that one revolution gives, in turns from the index, rising.
    fn angles(&self, random: &mut Rng) -> Vec<f64> {
        let mut places = self.transitions.clone();
        for place in &mut places {
            *place += self.amounts.jitter * normal(random);
        }
        for dropout in &self.dropouts {
            fill_with_noise(&mut places, dropout, &self.noise_intervals, random);
        }
        for _ in 0..self.amounts.spikes * self.sectors {
            places.push(self.length * random.f64());
        }
        let angle = |place: &f64| ((place - self.index) / self.length).rem_euclid(1.0);
        let mut angles: Vec<_> = places.iter().map(angle).collect();
        angles.sort_by(f64::total_cmp);
        angles
    }
}

impl DataSymbols {
    fn all(encoding: Encoding, bits: &Bits) -> Vec<Self> {
        let readings = encoding.scan(bits, 0..bits.len(), None);
        readings.iter().map(|reading| Self::of_sector(encoding, bits, reading.address.start)).collect()
    }

    fn of_sector(encoding: Encoding, bits: &Bits, start: usize) -> Self {
        let mut cursor = CellCursor::tracing(bits, start);
        (encoding.codec().read)(&mut cursor, AppleMarks::standard(encoding));
        let trace = cursor.trace.unwrap_or_default();
        let data = trace.fields.iter().filter(|(kind, _)| *kind == FieldKind::Data);
        let symbols: Vec<_> = data.flat_map(|(_, symbols)| &trace.symbols[symbols.clone()]).collect();
        let inner = &symbols[MARGIN_SYMBOLS..symbols.len() - MARGIN_SYMBOLS];
        Self(inner.iter().map(|symbol| symbol.cells.clone()).collect())
    }

    fn cells(&self) -> Range<usize> {
        self.0[0].start..self.0[self.0.len() - 1].end
    }

    /// `bits` with one of the symbols replaced by a different one.
    fn altered(&self, bits: &Bits, random: &mut Rng) -> Bits {
        let code = |cells: &Range<usize>| bits.peek(cells.start, cells.len());
        // With the same cells at both ends, MFM's clock rule still holds.
        let ends = |cells: &Range<usize>| [cells.start, cells.start + 1, cells.end - 1].map(|cell| bits.get(cell));
        loop {
            let old = &self.0[random.usize(..self.0.len())];
            let new = &self.0[random.usize(..self.0.len())];
            if code(old) != code(new) && ends(old) == ends(new) {
                let mut altered = bits.slice(0..old.start);
                altered.append(bits, new.clone());
                altered.append(bits, old.end..bits.len());
                return altered;
            }
        }
    }
}

/// In the middle of a long run: beside a transition, jitter would move that across it, to be read twice or never.
fn index_place(encoding: Encoding, ones: &[usize], random: &mut Rng) -> f64 {
    // Only IBM's controllers start a track at the index.
    let first = if encoding.is_ibm() { 0 } else { random.usize(..ones.len()) };
    let mut runs = ones.windows(2).cycle().skip(first).take(ones.len());
    runs.find(|run| run[1] - run[0] > 1).map_or(0.0, |run| (run[0] + run[1]) as f64 / 2.0)
}

/// Each neighbour pushes a transition away, by `force` over the cells between them.
fn shifted(ones: &[usize], force: f64) -> Vec<f64> {
    let mut places: Vec<_> = ones.iter().map(|&one| one as f64).collect();
    for (place, three) in places[1..].iter_mut().zip(ones.windows(3)) {
        *place += force / (three[1] - three[0]) as f64;
        *place -= force / (three[2] - three[1]) as f64;
    }
    places
}

/// The share of a revolution's time that has passed at `angle`.
fn with_wow(angle: f64, phase: f64) -> f64 {
    let lead = |angle: f64| WOW / (WOW_PERIODS * TAU) * ((WOW_PERIODS * angle + phase) * TAU).sin();
    angle + lead(angle) - lead(0.0)
}

fn stretch_within(cells: &Range<usize>, length: f64, random: &mut Rng) -> Range<f64> {
    let start = uniform(cells.start as f64..cells.end as f64 - length, random);
    start..start + length
}

fn fill_with_noise(places: &mut Vec<f64>, stretch: &Range<f64>, intervals: &Range<f64>, random: &mut Rng) {
    places.retain(|place| !stretch.contains(place));
    let mut place = stretch.start + uniform(intervals.clone(), random);
    while place < stretch.end {
        places.push(place);
        place += uniform(intervals.clone(), random);
    }
}

fn uniform(range: Range<f64>, random: &mut Rng) -> f64 {
    range.start + (range.end - range.start) * random.f64()
}

/// By Box and Muller's method, since it is the tails that spoil sectors.
fn normal(random: &mut Rng) -> f64 {
    let radius = (-2.0 * (1.0 - random.f64()).ln()).sqrt();
    radius * (TAU * random.f64()).cos()
}
