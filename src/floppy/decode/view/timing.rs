//! The time of each transition and each cell around one revolution.

use std::ops::Range;

use crate::floppy::decode::pll::{Flux, Stream, Tuning};
use crate::floppy::decode::recovery::{Correction, Overlay, RevolutionFlux};
use crate::floppy::decode::{Decoded, Revolution};
use crate::floppy::{Bits, Capture, Cells};

/// Turns that are read before and after the revolution, so that a sector across the index is whole.
const MARGIN: f64 = 0.4;
/// The revolution, the one before and the one after.
const STORED_TURNS: usize = 3;
/// A cell that begins this much before a time, by rounding, begins at it.
const ROUNDING_NS: f64 = 1.0;

/// Transitions and cells, in nanoseconds from the revolution's index.
pub(super) struct Timed {
    pub transitions: Vec<f64>,
    pub bits: Bits,
    /// When each cell begins, and when the last one ends.
    pub edges: Vec<f64>,
}

impl Timed {
    pub fn of_cells(cells: &Cells) -> Self {
        let stream = Stream::of_cells(cells, STORED_TURNS);
        let turn_ns = cells.turn_ns();
        let edges: Vec<_> = (0..=stream.bits.len()).map(|cell| stream.time_of(cell) - turn_ns).collect();
        let transitions = stream.bits.ones().map(|cell| edges[cell].midpoint(edges[cell + 1])).collect();
        Self { transitions, bits: stream.bits, edges }
    }

    pub fn of_flux(capture: &Capture, turn: &Revolution, cell_ns: f64) -> Self {
        let tick_ns = capture.tick_ns;
        let transitions = transitions_around(capture, turn);
        let start_ns = transitions.first().map_or(0.0, |first| first - cell_ns);
        let befores = std::iter::once(&start_ns).chain(&transitions);
        let intervals_ns = transitions.iter().zip(befores).map(|(ns, before)| ns - before);
        let intervals: Vec<_> = intervals_ns.map(|ns| (ns / tick_ns).round() as u32).collect();

        let flux = Flux { intervals: &intervals, start_ns, tick_ns };
        let mut cells = Vec::with_capacity(intervals.len());
        let bits = Stream::recover(flux, cell_ns, Tuning::USUAL, |cell| cells.push(cell)).bits;

        // Cells share the time between two transitions evenly.
        let mut edges = Vec::with_capacity(bits.len() + 1);
        let mut last_ns = start_ns;
        for (cell, &ns) in cells.into_iter().zip(&transitions) {
            let Some(cell) = cell else { continue };
            let run = cell + 1 - edges.len();
            for step in 0..run.min(bits.len().saturating_sub(edges.len())) {
                edges.push(last_ns + (ns - last_ns) * (step as f64 + 0.5) / run as f64);
            }
            last_ns = ns;
        }
        edges.resize(bits.len() + 1, last_ns + cell_ns / 2.0);
        Self { transitions, bits, edges }
    }

    /// Puts the cells that were believed of each reconstructed sector in the place of those that were read. Returns how
    /// they differ from the flux, in order of time.
    pub fn believe(&mut self, decoded: &Decoded, duration_ns: f64) -> Vec<Correction> {
        let mut overlays = Vec::new();
        for sector in decoded.sectors.iter().filter(|sector| sector.is_reconstructed()) {
            let shortest_ns = *sector.encoding.codec().runs.start() as f64 * decoded.cell_ns;
            let flux = RevolutionFlux { transitions: &self.transitions, duration_ns, shortest_ns };
            overlays.extend(sector.recovery.iter().flat_map(|recovery| recovery.overlays(&flux)));
        }
        overlays.sort_by(|a, b| a.ns().start.total_cmp(&b.ns().start));
        // A sector may hide inside another.
        overlays.dedup_by(|later, earlier| later.ns().start < earlier.ns().end);
        self.splice(&overlays);
        overlays.into_iter().flat_map(|overlay| overlay.corrections).collect()
    }

    /// `overlays` rise, and lie apart.
    fn splice(&mut self, overlays: &[Overlay]) {
        let mut bits = Bits::default();
        let mut edges = Vec::with_capacity(self.edges.len());
        let mut next = 0;
        for overlay in overlays {
            let start = self.nearest_edge(overlay.ns().start).max(next);
            bits.append(&self.bits, next..start);
            edges.extend(&self.edges[next..start]);
            bits.append(&overlay.bits, 0..overlay.bits.len());
            edges.extend(&overlay.edges[..overlay.bits.len()]);
            next = self.nearest_edge(overlay.ns().end).max(start);
        }
        bits.append(&self.bits, next..self.bits.len());
        edges.extend(&self.edges[next..]);
        for at in 1..edges.len() {
            edges[at] = f64::max(edges[at], edges[at - 1]);
        }
        self.bits = bits;
        self.edges = edges;
    }

    fn nearest_edge(&self, ns: f64) -> usize {
        let later = self.cell_from(ns);
        let earlier = later.saturating_sub(1);
        if ns - self.edges[earlier] < self.edges[later] - ns { earlier } else { later }
    }

    /// The first cell that begins at `ns` or later.
    pub fn cell_from(&self, ns: f64) -> usize {
        self.edges.partition_point(|&edge| edge < ns - ROUNDING_NS).min(self.bits.len())
    }

    pub fn cut_to(mut self, cells: Range<usize>) -> Self {
        let kept = self.edges[cells.start]..self.edges[cells.end];
        self.transitions.retain(|ns| kept.contains(ns));
        let edges = self.edges[cells.start..=cells.end].to_vec();
        Self { transitions: self.transitions, bits: self.bits.slice(cells), edges }
    }
}

/// The transitions of a revolution and its margins, rising. A capture that joins its own start supplies both margins.
fn transitions_around(capture: &Capture, turn: &Revolution) -> Vec<f64> {
    let duration_ns = turn.duration_ns();
    let shifts = match capture.circle_ns() {
        Some(circle_ns) => vec![-circle_ns, 0.0, circle_ns],
        None => vec![0.0],
    };
    let mut transitions = Vec::new();
    for shift in shifts {
        let times = capture.times_ns().map(|ns| ns + shift - turn.ns.start);
        transitions.extend(times.filter(|ns| (-MARGIN..1.0 + MARGIN).contains(&(ns / duration_ns))));
    }
    transitions.sort_by(f64::total_cmp);
    transitions
}
