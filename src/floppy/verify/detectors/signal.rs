//! The signal itself: whether it is data, its weak bits, stretches without flux, and changes of density.

use std::ops::Range;

use crate::floppy::decode::histogram::{MAX_RUN, RUN_FAMILIES};
use crate::floppy::decode::{Decoded, Pass, Signal, Stretch, varying_cells};
use crate::floppy::model::survey::median;
use crate::floppy::verify::observation::{CellLength, Location, Observation, Sign, Weakness};
use crate::floppy::writers::circle::NOISE_FIT;
use crate::floppy::{Bits, Content, Disk, Framing, Span};

/// The intervals of data fit whole cells well clear of noise.
const MIN_DATA_FIT: f32 = NOISE_FIT + 0.15;
/// More than this share of its runs keep the rule of one family of encodings.
const LAWFUL_PERCENT: usize = 98;
/// It has this many different words, and filler has fewer.
const MIN_DATA_WORDS: usize = 25;

/// No drive keeps its gain steady through a longer silence.
const MIN_SILENCE_NS: f64 = 150_000.0;
/// Fewer varying cells than this between sectors are a write splice.
const MIN_WEAK_CELLS: f64 = 200.0;
/// In one revolution: the time in unlawful runs that makes a weak area, and that a write splice does not reach.
const MIN_UNLAWFUL_NS: f64 = 125_000.0;
/// The parts of a turn in which the cell time is measured.
const DENSITY_BINS: usize = 64;
const MIN_DENSITY_BINS: usize = 3;
/// More than a drive's speed wavers, and than two drives that wrote one track differ.
const DENSITY_STEP: f64 = 0.038;
/// Of one sort on one track.
const MAX_STRETCHES: usize = 64;

/// A stretch of a pass, in turns from its first index pulse.
type Turns = Range<f64>;

/// Whether a track has sectors, or cells that keep the rules of some encoding and are more than filler.
pub(in crate::floppy::verify) fn holds_data(decoded: &Decoded) -> bool {
    if decoded.encoding.is_some() {
        return true;
    }
    let turn = decoded.first_turn();
    decoded.fit >= MIN_DATA_FIT && has_lawful_runs(&turn) && turn.count_words() >= MIN_DATA_WORDS
}

fn has_lawful_runs(turn: &Stretch) -> bool {
    const TOO_LONG: usize = MAX_RUN + 1;
    let mut by_run = [0usize; TOO_LONG + 1];
    let mut last = 0;
    for cell in turn.bits().ones().take_while(|&cell| cell < turn.cells.end) {
        by_run[(cell - last).min(TOO_LONG)] += 1;
        last = cell;
    }
    let all: usize = by_run.iter().sum();
    RUN_FAMILIES.into_iter().any(|runs| by_run[runs].iter().sum::<usize>() * 100 > all * LAWFUL_PERCENT)
}

pub(super) fn observe(disk: &Disk, track: usize) -> Vec<Observation> {
    let decoded = disk.decoded(track);
    let pass = decoded.longest_pass();
    let recording = Recording { decoded, pass, captured: pass.captured_turns() };
    let mut areas = recording.marked_weak();
    let is_generated = matches!(disk.tracks()[track].content, Content::Sectors(_));
    if !is_generated && decoded.framing() == Framing::Exact {
        // A silence also reads as weak and as slow, so each place is reported once, by the first that finds it.
        for area in recording.measured_areas() {
            if !areas.iter().any(|earlier| earlier.span.overlaps(area.span)) {
                areas.push(area);
            }
        }
    }
    areas.into_iter().map(|area| Location::stretch(disk, track, area.span).shows(area.sign)).collect()
}

/// A sign on a part of the track.
struct Area {
    span: Span,
    sign: Sign,
}

/// A track's longest pass.
struct Recording<'a> {
    decoded: &'a Decoded,
    pass: &'a Pass,
    captured: Turns,
}

impl Recording<'_> {
    fn marked_weak(&self) -> Vec<Area> {
        let Signal::Cells(stored) = &self.decoded.signal else { return Vec::new() };
        let spans = stored.weak.iter().map(|cells| span_of(&self.turns(cells)));
        spans.map(|span| self.weak_area(span, Weakness::Container)).collect()
    }

    fn measured_areas(&self) -> Vec<Area> {
        let longest_run = self.decoded.encoding.map_or(MAX_RUN, |encoding| *encoding.codec().runs.end());
        let unlawful = zero_runs(&self.pass.stream.bits, longest_run, self.pass.cells());
        let mut areas = Vec::new();
        for span in self.silences(&unlawful) {
            areas.push(Area { span, sign: Sign::Silence { ns: self.ns_in(span) } });
        }
        if self.pass.has_revolutions_to_compare() {
            for span in self.varying_spans() {
                areas.push(self.weak_area(span, Weakness::Revolutions));
            }
        } else {
            for span in self.unlawful_spans(&unlawful) {
                areas.push(self.weak_area(span, Weakness::UnlawfulRuns));
            }
        }
        for cells in [CellLength::Longer, CellLength::Shorter] {
            for span in self.density_steps(cells) {
                areas.push(Area { span, sign: Sign::DensityStep { cells, turns: span.length } });
            }
        }
        areas
    }

    fn weak_area(&self, span: Span, shown_by: Weakness) -> Area {
        Area { span, sign: Sign::WeakArea { shown_by, cells: self.cells_in(span).round() as u64 } }
    }

    fn captured_turns(&self) -> f64 {
        self.captured.end - self.captured.start
    }

    fn turns(&self, cells: &Range<usize>) -> Turns {
        self.pass.turns_of(cells.start)..self.pass.turns_of(cells.end)
    }

    fn ns_in(&self, span: Span) -> f64 {
        f64::from(span.length) * self.decoded.turn_ns()
    }

    fn cells_in(&self, span: Span) -> f64 {
        self.ns_in(span) / self.decoded.cell_ns
    }

    fn silences(&self, unlawful: &[Range<usize>]) -> Vec<Span> {
        let long = unlawful.iter().filter(|run| run.len() as f64 * self.decoded.cell_ns >= MIN_SILENCE_NS);
        let stretches: Vec<_> = long.map(|run| self.turns(run)).collect();
        recurring(&stretches, &self.captured)
    }

    /// Where `unlawful` runs of zeros crowd together.
    fn unlawful_spans(&self, unlawful: &[Range<usize>]) -> Vec<Span> {
        let mut stretches = Vec::new();
        for cluster in unlawful.chunk_by(|run, next| next.start < run.end + Stretch::JOIN_CELLS) {
            let zeros: usize = cluster.iter().map(Range::len).sum();
            if zeros as f64 * self.decoded.cell_ns >= MIN_UNLAWFUL_NS {
                let cells = cluster[0].start..cluster[cluster.len() - 1].end;
                stretches.push(self.turns(&cells));
            }
        }
        recurring(&stretches, &self.captured)
    }

    /// Where no revolution agrees with the next.
    fn varying_spans(&self) -> Vec<Span> {
        let stretches: Vec<_> =
            varying_cells(self.pass, 0..self.pass.cells()).iter().map(|cells| self.turns(cells)).collect();
        // The last turn has no next.
        let compared = self.captured.start..self.captured.end - 1.0;
        let mut spans = recurring(&stretches, &compared);
        spans.retain(|&span| !self.is_harmless(span));
        spans
    }

    /// Whether varying cells are dust on a sector that is sound, or a write splice between sectors.
    fn is_harmless(&self, span: Span) -> bool {
        let middle = span.start + span.length / 2.0;
        let mut touched = self.decoded.sectors.iter().filter(|sector| sector.span.overlaps(span));
        match touched.find(|sector| sector.span.contains(middle)) {
            Some(sector) => sector.status().is_sound(),
            None => self.cells_in(span) < MIN_WEAK_CELLS,
        }
    }

    /// Where the cells are longer or shorter than most. In a bad sector the loop may have lost its lock instead.
    fn density_steps(&self, length: CellLength) -> Vec<Span> {
        let bins = (self.captured_turns() * DENSITY_BINS as f64) as usize;
        let cell_times: Vec<_> = (0..bins).map(|bin| self.cell_ns_in(bin)).collect();
        let usual_ns = median(cell_times.iter().copied()).unwrap_or(1.0);
        let direction = match length {
            CellLength::Longer => 1.0,
            CellLength::Shorter => -1.0,
        };
        let off: Vec<_> =
            (0..bins).filter(|&bin| (cell_times[bin] / usual_ns - 1.0) * direction > DENSITY_STEP).collect();
        let runs = off.chunk_by(|bin, next| bin + 1 == *next).filter(|run| run.len() >= MIN_DENSITY_BINS);
        let stretches: Vec<_> = runs.map(|run| self.start_of(run[0])..self.start_of(run[0] + run.len())).collect();
        let mut spans = recurring(&stretches, &self.captured);
        let worn = || self.decoded.sectors.iter().filter(|sector| !sector.is_good() || sector.is_reconstructed());
        spans.retain(|&span| !worn().any(|sector| sector.span.overlaps(span)));
        spans
    }

    /// In turns.
    fn start_of(&self, bin: usize) -> f64 {
        self.captured.start + bin as f64 / DENSITY_BINS as f64
    }

    fn cell_ns_in(&self, bin: usize) -> f64 {
        let from = self.pass.rotation.time_at(self.start_of(bin));
        let to = self.pass.rotation.time_at(self.start_of(bin + 1));
        let cells = self.pass.stream.cell_at(to).saturating_sub(self.pass.stream.cell_at(from));
        (to - from) / cells.max(1) as f64
    }
}

fn span_of(turns: &Turns) -> Span {
    Span::between(turns.start, turns.end)
}

/// Those of `stretches`, which rise, that come again in every revolution of `captured`.
fn recurring(stretches: &[Turns], captured: &Turns) -> Vec<Span> {
    let in_first_turn = stretches.iter().take_while(|stretch| stretch.start < captured.start + 1.0);
    in_first_turn.filter(|first| recurs(first, stretches, captured)).take(MAX_STRETCHES).map(span_of).collect()
}

fn recurs(first: &Turns, stretches: &[Turns], captured: &Turns) -> bool {
    let later = (1..).map(|turn| first.start + f64::from(turn)..first.end + f64::from(turn));
    later.take_while(|expected| expected.end < captured.end).all(|expected| meets_any(&expected, stretches))
}

fn meets_any(expected: &Turns, stretches: &[Turns]) -> bool {
    let next = stretches.partition_point(|stretch| stretch.end + Stretch::MAX_DRIFT < expected.start);
    stretches.get(next).is_some_and(|stretch| stretch.start - Stretch::MAX_DRIFT <= expected.end)
}

/// The runs of at least `least` zeros that begin before `end`.
fn zero_runs(bits: &Bits, least: usize, end: usize) -> Vec<Range<usize>> {
    let mut runs = Vec::new();
    let mut at = 0;
    while let Some(start) = bits.find(0, least, at..end) {
        at = bits.find(1, 1, start..end).unwrap_or(end).max(start + 1);
        runs.push(start..at);
    }
    runs
}
