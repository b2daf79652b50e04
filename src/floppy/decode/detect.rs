//! Finding a track's cell time, encoding and marks from its data.

use std::ops::Range;

use super::Hints;
use crate::floppy::decode::histogram::{CellGuess, Histogram};
use crate::floppy::decode::pll::{Stream, Tuning};
use crate::floppy::encodings::{Reading, discover_apple_marks};
use crate::floppy::{AppleMarks, Bits, Capture, Content, Encoding, SectorId, Status};

/// Transitions that span three sectors or more.
const SAMPLE: usize = 12_000;
/// Transitions that span a revolution.
const WIDE_SAMPLE: usize = 100_000;
/// A score that chance does not reach: see [`score`].
const CLEAR: usize = 4;
/// Cells that span a revolution of an Apple II disk.
const APPLE_CELLS: usize = 58_000;
/// From a sector's address to its data mark, at most.
const DATA_REACH: usize = 1700;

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
    let is_whole = |reading: &Reading| match &reading.data {
        // A sector that claims more bytes than a track holds is never whole, and must still be seen.
        Some(data) => data.cells.end <= bits.len() || reading.encoding.is_ibm() && data.bytes.len() > 4096,
        None => reading.address.end + DATA_REACH <= bits.len(),
    };
    scan_to_end(dialects, bits, starts).into_iter().filter(is_whole).collect()
}

/// As [`scan`], with the last sector even if only its address is there.
pub(crate) fn scan_to_end(dialects: &[Dialect], bits: &Bits, starts: Range<usize>) -> Vec<Reading> {
    let each = dialects.iter().flat_map(|dialect| dialect.encoding.scan(bits, starts.clone(), dialect.marks));
    let mut readings: Vec<_> = each.collect();
    // Of two dialects that share an address mark, the one that reads more counts.
    readings.sort_by_key(|reading| (reading.address.start, reading.status()));
    readings.dedup_by_key(|reading| reading.address.start);
    readings
}

/// One for each sound address, and two more for each sound data field.
fn score(readings: &[Reading]) -> usize {
    let points = |reading: &Reading| match reading.status() {
        Status::Good => 3,
        Status::BadHeader => 0,
        _ => 1,
    };
    readings.iter().map(points).sum()
}

#[derive(Default)]
struct Found {
    dialects: Vec<Dialect>,
    readings: Vec<Reading>,
    score: usize,
}

fn best_in(bits: &Bits, hints: Hints) -> Found {
    let attempt = |dialects: Vec<Dialect>| {
        let readings = scan(&dialects, bits, 0..bits.len());
        Found { score: score(&readings), dialects, readings }
    };
    let mut best = Found::default();
    let others = Encoding::ALL.into_iter().filter(|&encoding| Some(encoding) != hints.encoding);
    for encoding in hints.encoding.into_iter().chain(others) {
        let mut dialects = vec![encoding.into()];
        dialects.extend(
            hints.marks.filter(|_| encoding.is_apple_ii()).map(|marks| Dialect { encoding, marks: Some(marks) }),
        );
        let found = attempt(dialects);
        if found.score > best.score {
            best = found;
        }
        if best.score >= CLEAR && best.readings.iter().any(|reading| reading.status() == Status::Good) {
            return best;
        }
    }
    let altered = attempt(altered_apple(bits));
    if altered.score > best.score { altered } else { best }
}

fn altered_apple(bits: &Bits) -> Vec<Dialect> {
    let found = discover_apple_marks(bits, 0..bits.len().min(APPLE_CELLS)).into_iter();
    let dialect = |(encoding, marks)| Dialect {
        encoding,
        marks: Some(marks).filter(|&marks| marks != AppleMarks::standard(encoding)),
    };
    found.map(dialect).collect()
}

/// What to scan stored cells for.
pub(super) fn dialects(bits: &Bits, hints: Hints) -> Vec<Dialect> {
    or_hinted(best_in(bits, hints).dialects, hints)
}

fn or_hinted(dialects: Vec<Dialect>, hints: Hints) -> Vec<Dialect> {
    if dialects.is_empty() { hints.encoding.map(Dialect::from).into_iter().collect() } else { dialects }
}

/// Where `readings` leave room for more sectors, adds the dialects of any that are there. Returns whether it did.
pub(super) fn add_others(dialects: &mut Vec<Dialect>, bits: &Bits, readings: &[Reading], hints: Hints) -> bool {
    let Some(first) = readings.first() else { return false };
    let (mut candidates, known) = (Vec::<Dialect>::new(), dialects.len());
    let read: Vec<_> = readings.iter().filter(|reading| reading.data.is_some()).map(Reading::cells).collect();
    if first.encoding.is_apple_ii() {
        let has_room = read.windows(2).any(|pair| pair[1].start > pair[0].end + 3000);
        if has_room || read.len() < 16 {
            candidates.extend([Encoding::Apple6And2, Encoding::Apple5And3].map(Dialect::from));
            candidates.extend(altered_apple(bits));
        }
    } else if hints.cylinder.is_some() && read.iter().map(Range::len).sum::<usize>() < bits.len().min(200_000) / 3 {
        candidates.extend(Encoding::ALL.map(Dialect::from));
    }
    for dialect in candidates {
        let is_good = |reading: &Reading| reading.status() == Status::Good;
        if !dialects.contains(&dialect) && scan(&[dialect], bits, 0..2 * WIDE_SAMPLE).iter().any(is_good) {
            dialects.push(dialect);
        }
    }
    dialects.len() > known
}

/// How to read a track of flux.
pub(super) struct Clocking {
    pub cell_ns: f64,
    pub fit: f32,
    pub dialects: Vec<Dialect>,
}

pub(super) fn clocking(captures: &[Capture], hints: Hints) -> Clocking {
    let samples: &[usize] = if hints.cylinder.is_some() { &[SAMPLE, WIDE_SAMPLE] } else { &[SAMPLE] };
    let longest = captures.iter().rev().max_by_key(|capture| capture.intervals.len()).unwrap_or(&captures[0]);
    let (guess, found) = try_cell_times(longest, samples, hints);
    Clocking { cell_ns: guess.cell_ns, fit: guess.fit, dialects: or_hinted(found.dialects, hints) }
}

fn try_cell_times(capture: &Capture, samples: &[usize], hints: Hints) -> (CellGuess, Found) {
    let mut guesses = Histogram::sampled(&capture.intervals, capture.tick_ns).guesses();
    if let Some(cell_ns) = hints.cell_ns {
        // A steady tone fits several cell times, and a mostly erased track none. The neighbours' is then the one.
        match guesses.iter().position(|guess| (guess.cell_ns / cell_ns).ln().abs() < 0.13) {
            Some(near) if guesses[near].fit > guesses[0].fit - 0.1 => guesses[..=near].rotate_right(1),
            Some(_) => {}
            None => guesses.push(CellGuess { cell_ns, fit: 0.0 }),
        }
    }
    let mut best = (guesses[0], Found::default());
    for &sample in samples {
        let intervals = &capture.intervals[..sample.min(capture.intervals.len())];
        for &guess in &guesses {
            let stream = Stream::recover(intervals, (0.0, capture.tick_ns), guess.cell_ns, Tuning::USUAL, drop);
            let found = best_in(&stream.bits, hints);
            if found.score > best.1.score {
                best = (guess, found);
            }
            if best.1.score >= CLEAR {
                return best;
            }
        }
        if best.1.score >= 2 {
            break;
        }
    }
    best
}

/// What a glance at a track shows.
pub(crate) struct Probe {
    pub encoding: Encoding,
    pub cell_ns: f64,
    /// The sound addresses.
    pub ids: Vec<SectorId>,
}

/// Looks at a few sectors, which costs a small part of decoding the track.
pub(crate) fn probe(content: &Content, hints: Hints) -> Option<Probe> {
    let of_flux = |capture: &Capture| {
        let (guess, found) = try_cell_times(capture, &[SAMPLE], hints);
        (guess.cell_ns, found)
    };
    let (cell_ns, found) = match content {
        Content::Sectors(track) => {
            let ids: Vec<_> = track.sectors.iter().take(4).map(|sector| sector.id).collect();
            return (!ids.is_empty()).then_some(Probe { encoding: track.encoding, cell_ns: track.cell_ns, ids });
        }
        Content::Flux(captures) => of_flux(&captures[0]),
        Content::Cells(cells) => match best_in(&cells.bits.slice(0..cells.bits.len().min(4 * SAMPLE)), hints) {
            Found { score: 0, .. } => of_flux(&cells.to_capture()),
            found => (cells.cell_ns, found),
        },
    };
    let sound: Vec<_> = found.readings.iter().filter(|reading| reading.address_sum.holds()).collect();
    Some(Probe { encoding: sound.first()?.encoding, cell_ns, ids: sound.iter().map(|reading| reading.id).collect() })
}
