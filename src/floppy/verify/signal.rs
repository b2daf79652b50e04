//! Marks in the signal itself: weak bits, stretches without flux, and changes of density within a track.

use std::ops::Range;

use super::{Finding, Kind};
use crate::Class;
use crate::floppy::decode::{Decoded, Pass, Signal};
use crate::floppy::model::survey::median;
use crate::floppy::{Bits, Content, Disk, Framing, Span};
use crate::present::text::counted;

/// No drive keeps its gain steady through a longer silence.
const NO_FLUX_NS: f64 = 150_000.0;
/// Cells that are compared at a time from one revolution to the next.
const WINDOW: usize = 48;
/// How far from where it should be, in turns, the same window is sought in the next revolution.
const DRIFT: f64 = 0.004;
/// Fewer varying cells than this between sectors are a write splice.
const SPLICE_CELLS: f64 = 200.0;
/// In one revolution: the time in unlawful runs that makes a weak area, and that a write splice does not reach.
const UNLAWFUL_NS: f64 = 125_000.0;
const DENSITY_BINS: usize = 64;
/// More than a drive's speed wavers, and than two drives that wrote one track differ.
const DENSITY_STEP: f64 = 0.038;

/// A stretch of a pass, in turns from its first index pulse.
type Turns = Range<f64>;

pub(super) fn findings(disk: &Disk, track: usize) -> Vec<Finding> {
    let decoded = disk.decoded(track);
    let note = |kind, span, reason: String| Finding::new(kind, Class::Note, reason).on_track(disk, track, span);
    let Some(pass) = decoded.passes.iter().max_by(|a, b| a.duration_ns.total_cmp(&b.duration_ns)) else {
        return Vec::new();
    };
    let cells =
        |span: Span| counted((f64::from(span.length) * decoded.turn_ns() / decoded.cell_ns).round() as u64, "cell");
    let (mut findings, content) = (Vec::new(), &disk.tracks()[track].content);
    if let Signal::Cells(stored) = &decoded.signal {
        let marked = stored.weak.iter().map(|weak| span_of(&turns(pass, weak.clone())));
        findings
            .extend(marked.map(|span| note(Kind::WeakBits, span, format!("the image marks {} as weak", cells(span)))));
    }
    if matches!(content, Content::Sectors(_)) || decoded.framing() == Framing::Nibbles {
        return findings;
    }
    let captured = pass.rotation.turns_at(0.0)..pass.rotation.turns_at(pass.duration_ns);
    let longest = decoded.encoding.map_or(4, |encoding| *encoding.codec().runs.end());
    let unlawful = zero_runs(&pass.stream.bits, longest, pass.stream.cell_at(pass.duration_ns));
    let mut add = |kind, spans: Vec<Span>, reason: &dyn Fn(Span) -> String| {
        for span in spans {
            if !findings.iter().any(|earlier: &Finding| earlier.span.is_some_and(|earlier| earlier.overlaps(span))) {
                findings.push(note(kind, span, reason(span)));
            }
        }
    };
    let silent = unlawful
        .iter()
        .filter(|run| run.len() as f64 * decoded.cell_ns >= NO_FLUX_NS)
        .map(|run| turns(pass, run.clone()));
    add(Kind::NoFlux, recurring(&silent.collect::<Vec<_>>(), &captured), &|span| {
        format!(
            "no transition for {:.0} µs, which a drive reads as noise",
            f64::from(span.length) * decoded.turn_ns() / 1000.0
        )
    });
    if captured.end - captured.start > 1.9 {
        add(Kind::WeakBits, weak_spans(decoded, pass, &captured), &|span| {
            format!("{} read differently in each revolution", cells(span))
        });
    } else {
        let spans = recurring(
            &clusters(&unlawful, decoded.cell_ns).map(|cells| turns(pass, cells)).collect::<Vec<_>>(),
            &captured,
        );
        add(Kind::WeakBits, spans, &|span| {
            format!("{} with more zeros in a row than a drive reads the same way twice", cells(span))
        });
    }
    for (side, word) in [(1.0, "longer"), (-1.0, "shorter")] {
        let mut spans = recurring(&off_density(pass, &captured, side), &captured);
        spans.retain(|&span| !decoded.sectors.iter().any(|sector| !sector.is_good() && sector.span.overlaps(span)));
        add(Kind::Density, spans, &|span| {
            format!("for {:.0}° its cells are {word} than on the rest of the track", span.length * 360.0)
        });
    }
    findings
}

fn turns(pass: &Pass, cells: Range<usize>) -> Turns {
    let [start, end] = [cells.start, cells.end].map(|cell| pass.rotation.turns_at(pass.stream.time_of(cell)));
    start..end
}

fn span_of(turns: &Turns) -> Span {
    Span::between(turns.start, turns.end)
}

/// Those of `stretches`, which rise, that come again in every revolution of `captured`.
fn recurring(stretches: &[Turns], captured: &Turns) -> Vec<Span> {
    const MOST: usize = 64;
    let is_found = |turns: Turns| {
        let next = stretches.get(stretches.partition_point(|other| other.end + DRIFT < turns.start));
        next.is_some_and(|other| other.start - DRIFT <= turns.end)
    };
    let recurs = |first: &&Turns| {
        let later = (1..).map(|turn| first.start + f64::from(turn)..first.end + f64::from(turn));
        later.take_while(|turns| turns.end < captured.end).all(is_found)
    };
    stretches
        .iter()
        .take_while(|first| first.start < captured.start + 1.0)
        .filter(recurs)
        .take(MOST)
        .map(span_of)
        .collect()
}

/// The runs of at least `least` zeros that begin before `end`.
fn zero_runs(bits: &Bits, least: usize, end: usize) -> Vec<Range<usize>> {
    let (mut runs, mut at) = (Vec::new(), 0);
    while let Some(start) = bits.find(0, least, at..end) {
        at = bits.find(1, 1, start..end).unwrap_or(end).max(start + 1);
        runs.push(start..at);
    }
    runs
}

fn clusters(runs: &[Range<usize>], cell_ns: f64) -> impl Iterator<Item = Range<usize>> {
    let is_large =
        move |near: &&[Range<usize>]| near.iter().map(Range::len).sum::<usize>() as f64 * cell_ns >= UNLAWFUL_NS;
    runs.chunk_by(|a, b| b.start < a.end + 2 * WINDOW)
        .filter(is_large)
        .map(|near| near[0].start..near[near.len() - 1].end)
}

/// Where no revolution agrees with the next, apart from write splices and from dust on a sector that is good.
fn weak_spans(decoded: &Decoded, pass: &Pass, captured: &Turns) -> Vec<Span> {
    let mut spans = recurring(&varying(pass), &(captured.start..captured.end - 1.0));
    spans.retain(|&span| {
        let mut under = decoded.sectors.iter().filter(|sector| sector.span.overlaps(span));
        let middle = span.start + span.length / 2.0;
        let is_long = f64::from(span.length) * decoded.turn_ns() / decoded.cell_ns >= SPLICE_CELLS;
        match under.find(|sector| sector.span.contains(middle)) {
            Some(sector) => !sector.status().is_sound(),
            None => is_long,
        }
    });
    spans
}

/// The stretches whose cells are not found again one revolution later.
fn varying(pass: &Pass) -> Vec<Turns> {
    let (stream, rotation) = (&pass.stream, &pass.rotation);
    let a_turn_on =
        |cell: usize, turns: f64| stream.cell_at(rotation.time_at(rotation.turns_at(stream.time_of(cell)) + turns));
    let (mut stretches, mut lag) = (Vec::<Range<usize>>::new(), a_turn_on(0, 1.0));
    let end = a_turn_on(stream.cell_at(pass.duration_ns), -1.0 - DRIFT);
    // The loop needs the first cells to lock.
    for at in (4 * WINDOW..end).step_by(WINDOW) {
        let window = stream.bits.peek(at, WINDOW);
        if stream.bits.peek(at + lag, WINDOW) == window {
            continue;
        }
        let near = a_turn_on(at, 1.0 - DRIFT).max(at + 1)..a_turn_on(at, 1.0 + DRIFT);
        let mut candidates = stream.bits.find_all((window >> (WINDOW - 16)) as u32, 16, near);
        match (candidates.find(|&found| stream.bits.peek(found, WINDOW) == window), stretches.last_mut()) {
            (Some(found), _) => lag = found - at,
            (None, Some(last)) if at <= last.end + 2 * WINDOW => last.end = at + WINDOW,
            (None, _) => stretches.push(at..at + WINDOW),
        }
    }
    stretches.into_iter().map(|cells| turns(pass, cells)).collect()
}

/// The stretches whose cells are longer than most, for a `side` of 1, or shorter, for -1.
fn off_density(pass: &Pass, captured: &Turns, side: f64) -> Vec<Turns> {
    let turn = |bin: usize| captured.start + bin as f64 / DENSITY_BINS as f64;
    let cell_ns = |bin: usize| {
        let [from, to] = [bin, bin + 1].map(|bin| pass.rotation.time_at(turn(bin)));
        (bin, (to - from) / pass.stream.cell_at(to).saturating_sub(pass.stream.cell_at(from)).max(1) as f64)
    };
    let mut bins: Vec<_> = (0..((captured.end - captured.start) * DENSITY_BINS as f64) as usize).map(cell_ns).collect();
    let usual = median(bins.iter().map(|bin| bin.1)).unwrap_or(1.0);
    bins.retain(|(_, ns)| (ns / usual - 1.0) * side > DENSITY_STEP);
    bins.chunk_by(|a, b| a.0 + 1 == b.0)
        .filter(|run| run.len() >= 3)
        .map(|run| turn(run[0].0)..turn(run[run.len() - 1].0 + 1))
        .collect()
}
