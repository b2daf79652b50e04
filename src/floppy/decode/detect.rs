//! Finding a track's cell time, encoding and marks from its data.

use std::ops::Range;

use super::Hints;
use super::histogram::{CellGuess, Histogram};
use super::pll::{Flux, Stream, Tuning};
use crate::floppy::encodings::{Reading, discover_apple_marks};
use crate::floppy::{AppleMarks, Bits, Capture, Cells, Content, Encoding, SectorId, SectorTrack, Status};

/// Transitions that span three sectors or more.
const SAMPLE_TRANSITIONS: usize = 12_000;
/// Cells that span as many.
const SAMPLE_CELLS: usize = 48_000;
/// As many sectors of a track that is stored as sectors.
const SAMPLE_SECTORS: usize = 4;
/// Transitions that span a revolution.
const TURN_TRANSITIONS: usize = 100_000;
/// Cells that span a revolution of a high-density disk.
const TURN_CELLS: usize = 200_000;
/// Cells that span a revolution of an Apple II disk.
const APPLE_TURN_CELLS: usize = 58_000;
/// An Apple II sector with its gaps.
const APPLE_SECTOR_CELLS: usize = 3000;
const APPLE_SECTORS: usize = 16;
/// A track whose sectors fill less than one part in this many may have others in another encoding.
const SPARSE_PARTS: usize = 3;
/// From a sector's address to its data mark.
const MAX_DATA_MARK_CELLS: usize = 1700;
/// The largest IBM sector that fits on a double-density track.
const MAX_FITTING_BYTES: usize = 4096;

const ADDRESS_POINTS: usize = 1;
const DATA_POINTS: usize = 2;
/// A score that chance does not reach.
const CLEAR_SCORE: usize = 4;
/// A score that makes a wider sample needless.
const FAIR_SCORE: usize = 2;

/// Two cell times are alike if the logarithm of their ratio is less than this.
const ALIKE_CELL_TIMES: f64 = 0.13;
/// The neighbours' cell time is tried first unless it fits worse than the best by this much.
const HINT_FIT_MARGIN: f32 = 0.1;

/// An encoding, with the marks to look for if they are not its usual ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dialect {
    pub encoding: Encoding,
    pub marks: Option<AppleMarks>,
}

impl From<Encoding> for Dialect {
    fn from(encoding: Encoding) -> Self {
        Self { encoding, marks: None }
    }
}

/// The sectors that begin in `starts` and that the end of `bits` does not cut off, in order.
pub(crate) fn scan(dialects: &[Dialect], bits: &Bits, starts: Range<usize>) -> Vec<Reading> {
    let mut readings = scan_to_end(dialects, bits, starts);
    readings.retain(|reading| !is_cut_off(reading, bits));
    readings
}

fn is_cut_off(reading: &Reading, bits: &Bits) -> bool {
    let Some(data) = &reading.data else { return reading.address.end + MAX_DATA_MARK_CELLS > bits.len() };
    // A sector that claims more bytes than a track holds is never whole, and must still be seen.
    let is_oversized = reading.encoding.is_ibm() && data.bytes.len() > MAX_FITTING_BYTES;
    data.cells.end > bits.len() && !is_oversized
}

/// As [`scan`], with the last sector even if only its address is there.
pub(crate) fn scan_to_end(dialects: &[Dialect], bits: &Bits, starts: Range<usize>) -> Vec<Reading> {
    let mut readings = Vec::new();
    for dialect in dialects {
        readings.extend(dialect.encoding.scan(bits, starts.clone(), dialect.marks));
    }
    // Of two dialects that share an address mark, the one that reads more counts.
    readings.sort_by_key(|reading| (reading.address.start, reading.status().severity()));
    readings.dedup_by_key(|reading| reading.address.start);
    readings
}

fn points(reading: &Reading) -> usize {
    match reading.status() {
        Status::Good => ADDRESS_POINTS + DATA_POINTS,
        Status::BadHeader => 0,
        _ => ADDRESS_POINTS,
    }
}

fn has_good(readings: &[Reading]) -> bool {
    readings.iter().any(|reading| reading.status() == Status::Good)
}

impl Hints {
    /// With the usual marks, and with those that the user gave.
    pub(super) fn dialects_of(self, encoding: Encoding) -> Vec<Dialect> {
        let mut dialects = vec![encoding.into()];
        if encoding.is_apple_ii() && self.marks.is_some() {
            dialects.push(Dialect { encoding, marks: self.marks });
        }
        dialects
    }

    /// An RX02 disk may begin in FM.
    fn encodings_to_try(self) -> &'static [Encoding] {
        match self.encoding {
            Some(known) if !known.is_rare() && known != Encoding::IbmFm => &Encoding::COMMON,
            _ => Encoding::KNOWN,
        }
    }
}

/// What some dialects read in a sample of cells.
#[derive(Default)]
struct Trial {
    dialects: Vec<Dialect>,
    readings: Vec<Reading>,
    score: usize,
}

impl Trial {
    fn of(dialects: Vec<Dialect>, bits: &Bits) -> Self {
        let readings = scan(&dialects, bits, 0..bits.len());
        Self { score: readings.iter().map(points).sum(), dialects, readings }
    }

    /// Tries each encoding, the hinted one first, and then altered Apple marks.
    fn best_in(bits: &Bits, hints: Hints) -> Self {
        let mut best = Self::default();
        let others = hints.encodings_to_try().iter().copied().filter(|&encoding| Some(encoding) != hints.encoding);
        for encoding in hints.encoding.into_iter().chain(others) {
            let trial = Self::of(hints.dialects_of(encoding), bits);
            // Their marks are short or shared with a common encoding, so addresses alone prove nothing.
            if encoding.is_rare() && Some(encoding) != hints.encoding && !trial.is_mostly_good() {
                continue;
            }
            best = best.or_better(trial);
            if best.score >= CLEAR_SCORE && has_good(&best.readings) {
                return best;
            }
        }
        best.or_better(Self::of(apple_dialects(bits), bits))
    }

    fn is_mostly_good(&self) -> bool {
        2 * self.readings.iter().filter(|reading| reading.status() == Status::Good).count() > self.readings.len()
    }

    fn or_better(self, other: Self) -> Self {
        if other.score > self.score { other } else { self }
    }

    /// Where nothing was found, the rest of the track may still have sectors in the disk's encoding.
    fn dialects_or_hinted(self, hints: Hints) -> Vec<Dialect> {
        match hints.encoding {
            Some(encoding) if self.dialects.is_empty() => vec![encoding.into()],
            _ => self.dialects,
        }
    }
}

/// The Apple II dialects that the cells themselves show.
fn apple_dialects(bits: &Bits) -> Vec<Dialect> {
    let mut dialects = Vec::new();
    for (encoding, marks) in discover_apple_marks(bits, 0..bits.len().min(APPLE_TURN_CELLS)) {
        let is_altered = marks != AppleMarks::standard(encoding);
        dialects.push(Dialect { encoding, marks: is_altered.then_some(marks) });
    }
    dialects
}

/// What to scan stored cells for.
pub(super) fn dialects(bits: &Bits, hints: Hints) -> Vec<Dialect> {
    Trial::best_in(bits, hints).dialects_or_hinted(hints)
}

/// The dialects beyond the `known` ones that read a good sector, where `readings` leave room for one.
pub(super) fn other_dialects(known: &[Dialect], bits: &Bits, readings: &[Reading], hints: Hints) -> Vec<Dialect> {
    let mut others = Vec::new();
    for dialect in worth_trying(bits, readings, hints) {
        let is_new = !known.contains(&dialect) && !others.contains(&dialect);
        if is_new && has_good(&scan(&[dialect], bits, 0..TURN_CELLS)) {
            others.push(dialect);
        }
    }
    others
}

fn worth_trying(bits: &Bits, readings: &[Reading], hints: Hints) -> Vec<Dialect> {
    let mut dialects = Vec::new();
    let Some(first) = readings.first() else { return dialects };
    let filled: Vec<_> = readings.iter().filter(|reading| reading.data.is_some()).map(Reading::cells).collect();
    if first.encoding.is_apple_ii() {
        let has_room = filled.array_windows().any(|[one, next]| next.start > one.end + APPLE_SECTOR_CELLS);
        if has_room || filled.len() < APPLE_SECTORS {
            dialects.extend([Encoding::Apple6And2, Encoding::Apple5And3].map(Dialect::from));
            dialects.extend(apple_dialects(bits));
        }
    } else if hints.cylinder.is_some() {
        let filled_cells: usize = filled.iter().map(Range::len).sum();
        if filled_cells < bits.len().min(TURN_CELLS) / SPARSE_PARTS {
            dialects.extend(Encoding::COMMON.map(Dialect::from));
        }
    }
    dialects
}

/// How to read a track of flux.
pub(super) struct Clocking {
    pub cell_ns: f64,
    pub fit: f32,
    pub dialects: Vec<Dialect>,
}

pub(super) fn clocking(captures: &[Capture], hints: Hints) -> Clocking {
    let samples: &[usize] = match hints.cylinder {
        Some(_) => &[SAMPLE_TRANSITIONS, TURN_TRANSITIONS],
        None => &[SAMPLE_TRANSITIONS],
    };
    // Backward, so that the first of equals wins.
    let longest = captures.iter().rev().max_by_key(|capture| capture.intervals.len()).unwrap_or(&captures[0]);
    let ClockedTrial { guess, trial } = try_cell_times(longest, samples, hints);
    Clocking { cell_ns: guess.cell_ns, fit: guess.fit, dialects: trial.dialects_or_hinted(hints) }
}

/// A cell time, and what was read at it.
struct ClockedTrial {
    guess: CellGuess,
    trial: Trial,
}

/// Tries each likely cell time on the start of `capture`. `samples` says how many transitions to take, rising.
fn try_cell_times(capture: &Capture, samples: &[usize], hints: Hints) -> ClockedTrial {
    let guesses = cell_guesses(capture, hints);
    let mut best = ClockedTrial { guess: guesses[0], trial: Trial::default() };
    for &sample in samples {
        let flux = Flux::new(&capture.intervals[..sample.min(capture.intervals.len())], capture.tick_ns);
        for &guess in &guesses {
            let stream = Stream::recover(flux, guess.cell_ns, Tuning::USUAL, drop);
            let trial = Trial::best_in(&stream.bits, hints);
            if trial.score > best.trial.score {
                best = ClockedTrial { guess, trial };
            }
            if best.trial.score >= CLEAR_SCORE {
                return best;
            }
        }
        if best.trial.score >= FAIR_SCORE {
            break;
        }
    }
    best
}

/// In the order in which to try them. Never empty.
fn cell_guesses(capture: &Capture, hints: Hints) -> Vec<CellGuess> {
    let mut guesses = Histogram::sampled(&capture.intervals, capture.tick_ns).guesses();
    if let Some(cell_ns) = hints.clock_ns {
        let alike = guesses.iter().find(|guess| (guess.cell_ns / cell_ns).ln().abs() < ALIKE_CELL_TIMES);
        return vec![CellGuess { cell_ns, fit: alike.unwrap_or(&guesses[0]).fit }];
    }
    let Some(cell_ns) = hints.cell_ns else { return guesses };
    // A steady tone fits several cell times, and a mostly erased track none. The neighbours' is then the one.
    match guesses.iter().position(|guess| (guess.cell_ns / cell_ns).ln().abs() < ALIKE_CELL_TIMES) {
        Some(alike) if guesses[alike].fit > guesses[0].fit - HINT_FIT_MARGIN => guesses[..=alike].rotate_right(1),
        Some(_) => {}
        None => guesses.push(CellGuess { cell_ns, fit: 0.0 }),
    }
    guesses
}

/// What the first few sectors of a track show.
pub(crate) struct Probe {
    pub encoding: Encoding,
    pub cell_ns: f64,
    /// The sound addresses.
    pub ids: Vec<SectorId>,
}

/// Looks at a few sectors, which costs a small part of decoding the track.
pub(crate) fn probe(content: &Content, hints: Hints) -> Option<Probe> {
    match content {
        Content::Flux(captures) => Probe::of_flux(&captures[0], hints),
        Content::Cells(cells) => Probe::of_cells(cells, hints),
        Content::Sectors(track) => Probe::of_sectors(track),
    }
}

impl Probe {
    fn of_flux(capture: &Capture, hints: Hints) -> Option<Self> {
        let best = try_cell_times(capture, &[SAMPLE_TRANSITIONS], hints);
        Self::of_readings(&best.trial.readings, best.guess.cell_ns)
    }

    fn of_cells(cells: &Cells, hints: Hints) -> Option<Self> {
        let sample = cells.bits.slice(0..cells.bits.len().min(SAMPLE_CELLS));
        let trial = Trial::best_in(&sample, hints);
        if trial.score == 0 {
            // The cells may be samples of slower flux.
            return Self::of_flux(&cells.to_capture(), hints);
        }
        Self::of_readings(&trial.readings, cells.cell_ns)
    }

    fn of_sectors(track: &SectorTrack) -> Option<Self> {
        let ids: Vec<_> = track.sectors.iter().take(SAMPLE_SECTORS).map(|sector| sector.id).collect();
        (!ids.is_empty()).then_some(Self { encoding: track.encoding, cell_ns: track.cell_ns, ids })
    }

    pub(super) fn of_readings(readings: &[Reading], cell_ns: f64) -> Option<Self> {
        let sound: Vec<_> = readings.iter().filter(|reading| reading.address_sum.holds()).collect();
        let ids = sound.iter().map(|reading| reading.id).collect();
        Some(Self { encoding: sound.first()?.encoding, cell_ns, ids })
    }
}
