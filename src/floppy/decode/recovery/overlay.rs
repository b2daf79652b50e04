//! Believed cells laid over the flux of one revolution, with what they make of each of its transitions.

use std::ops::Range;

use super::align::{Reference, pair_up};
use super::believed::{BelievedCells, Recovery};
use crate::floppy::Bits;
use crate::floppy::decode::Stretch;

/// The transitions on each side of one that give it its ideal place.
const SMOOTHING: usize = 12;
/// In units: a transition that is further than this from a believed one is another.
const GATE: f64 = 0.9;
/// In cells: a transition this far from its place lies at the edge of its cell, or in the next.
const MIN_MOVE: f64 = 0.4;

/// A way in which a reading differs from the flux. Times are those of the flux.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Correction {
    /// A transition that it takes for a false one.
    Dropped(f64),
    /// One that it takes for lost.
    Added(f64),
    Moved {
        from: f64,
        to: f64,
    },
}

impl Correction {
    pub fn time(self) -> f64 {
        match self {
            Self::Dropped(time) | Self::Added(time) | Self::Moved { from: time, .. } => time,
        }
    }
}

/// One believed field in a revolution's own time.
pub(crate) struct Overlay {
    /// From its first transition to its last.
    pub bits: Bits,
    /// When each cell begins, and when the last one ends.
    pub edges: Vec<f64>,
    pub corrections: Vec<Correction>,
}

/// A revolution's flux, in nanoseconds from its index.
pub(crate) struct RevolutionFlux<'a> {
    pub transitions: &'a [f64],
    pub duration_ns: f64,
    /// That of the encoding's shortest run.
    pub shortest_ns: f64,
}

impl Recovery {
    /// The fields of the winning reading, each time that they pass the head in this revolution.
    pub fn overlays(&self, flux: &RevolutionFlux) -> Vec<Overlay> {
        let Some(data) = self.readings.first().map(|reading| &reading.cells) else { return Vec::new() };
        // An Amiga's data field has its address in it.
        let address = self.address.iter().filter(|address| address.turns().end < data.turns().start);
        let fields = Vec::from_iter(address.chain([data]));
        let start = fields[0].turns().start.floor();
        [-1.0, 0.0].into_iter().flat_map(|turn| flux.lay(&fields, turn - start)).collect()
    }
}

impl RevolutionFlux<'_> {
    /// `shift` is added to the angles of `fields`. They are aligned together, since an address alone is too short.
    fn lay(&self, fields: &[&BelievedCells], shift: f64) -> Vec<Overlay> {
        let units_per_turn = self.duration_ns / self.shortest_ns;
        let angles = fields.iter().flat_map(|field| &field.angles);
        let believed = Vec::from_iter(angles.map(|angle| (angle + shift) * units_per_turn));
        let max_lag = Stretch::MAX_DRIFT * units_per_turn;
        let [first, .., last] = believed[..] else { return Vec::new() };
        let span = first - max_lag..last + max_lag;
        let observed = self.transitions.iter().map(|ns| ns / self.shortest_ns);
        let observed = Vec::from_iter(observed.filter(|time| span.contains(time)));
        let is_captured = observed.first().is_some_and(|&time| time < first) && observed.last() > Some(&last);
        if last < 0.0 || !is_captured {
            return Vec::new();
        }
        let warped = Reference::new(&observed, span, max_lag).warp(&believed);
        let mut rest = &warped[..];
        let mut overlays = Vec::new();
        for field in fields {
            let (own, later) = rest.split_at(field.angles.len());
            overlays.extend(Overlay::new(&field.bits, own, &observed, self.shortest_ns));
            rest = later;
        }
        overlays
    }
}

impl Overlay {
    /// `believed` has the time of each transition in `bits`. It and `observed` are in units of `unit_ns`.
    fn new(bits: &Bits, believed: &[f64], observed: &[f64], unit_ns: f64) -> Option<Self> {
        let cells = Vec::from_iter(bits.ones());
        let covered = *cells.first()?..cells.last()? + 1;
        let period = (believed.last()? - believed[0]) / (covered.len() - 1) as f64;
        if !period.is_normal() || period < 0.0 {
            return None;
        }
        let places = ideal_places(&cells, believed, period);
        let mut edges = vec![places[0] - period / 2.0];
        for ([cell, next_cell], [place, next_place]) in cells.array_windows().zip(places.array_windows()) {
            let run = next_cell - cell;
            edges.extend((0..run).map(|step| place + (next_place - place) * (step as f64 + 0.5) / run as f64));
        }
        edges.push(places[places.len() - 1] + period / 2.0);
        let within = edges[0]..edges[edges.len() - 1];
        Some(Self {
            bits: bits.slice(covered),
            corrections: corrections(observed, believed, &places, within, period, unit_ns),
            edges: edges.iter().map(|edge| edge * unit_ns).collect(),
        })
    }

    pub fn ns(&self) -> Range<f64> {
        self.edges[0]..self.edges[self.edges.len() - 1]
    }
}

/// Where a steady clock puts each transition. They rise.
fn ideal_places(cells: &[usize], times: &[f64], period: f64) -> Vec<f64> {
    let lags = Vec::from_iter(times.iter().zip(cells).map(|(time, &cell)| time - cell as f64 * period));
    let mut places = Vec::<f64>::with_capacity(lags.len());
    for (at, &cell) in cells.iter().enumerate() {
        let near = &lags[at.saturating_sub(SMOOTHING)..lags.len().min(at + SMOOTHING + 1)];
        let place = cell as f64 * period + near.iter().sum::<f64>() / near.len() as f64;
        places.push(places.last().map_or(place, |last| place.max(last + period / 2.0)));
    }
    places
}

/// In order of time, and in nanoseconds.
fn corrections(
    observed: &[f64],
    believed: &[f64],
    places: &[f64],
    within: Range<f64>,
    period: f64,
    unit_ns: f64,
) -> Vec<Correction> {
    let pairs = pair_up(observed, believed, GATE);
    let mut corrections = Vec::new();
    for (at, &time) in observed.iter().enumerate() {
        match pairs.binary_search_by_key(&at, |pair| pair.ours).map(|found| places[pairs[found].theirs]) {
            Ok(place) if (time - place).abs() > MIN_MOVE * period => {
                corrections.push(Correction::Moved { from: time * unit_ns, to: place * unit_ns });
            }
            Err(_) if within.contains(&time) => corrections.push(Correction::Dropped(time * unit_ns)),
            _ => {}
        }
    }
    let is_lost = |at: &usize| pairs.binary_search_by_key(at, |pair| pair.theirs).is_err();
    corrections.extend((0..places.len()).filter(is_lost).map(|at| Correction::Added(places[at] * unit_ns)));
    corrections.sort_by(|a, b| a.time().total_cmp(&b.time()));
    corrections
}
