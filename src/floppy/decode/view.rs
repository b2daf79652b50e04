//! One revolution of a track on one time axis, from flux through cells and symbols to fields and bytes.

use std::ops::Range;

use super::histogram::Histogram;
use super::pll::{Stream, Tuning};
use super::{Decoded, Revolution, Signal, scan};
use crate::floppy::encodings::{CellCursor, Codec, FieldKind, Reading, Symbol};
use crate::floppy::model::place::angle_between;
use crate::floppy::{AppleMarks, Bits, Capture, Cells, Content, Disk, Encoding, Span};

/// The cell times that a user may set.
pub(crate) const CELL_NS: std::ops::RangeInclusive<f64> = 200.0..=20_000.0;
/// Turns that are read before and after the revolution, so that a sector across the index is whole.
const MARGIN: f64 = 0.4;

/// Times are in nanoseconds from the index. A sector that crosses the index is shown whole at both ends, so times may
/// lie below 0 and above `duration_ns`.
#[derive(Clone, Debug)]
pub(crate) struct TrackView {
    /// The index among [`Decoded::revolutions`].
    pub revolution: usize,
    /// From index to index.
    pub duration_ns: f64,
    pub cell_ns: f64,
    /// That in which symbols between sectors are read. Without one there are no symbols and no fields.
    pub encoding: Option<Encoding>,
    /// Whether the image holds no flux, so that `transitions` are ideal ones made from cells.
    pub is_flux_generated: bool,
    /// Whether the image holds only sectors, so that cells and gaps are made up too.
    pub are_cells_generated: bool,
    /// Rising. An interval is the time from the transition before.
    pub transitions: Vec<f64>,
    pub bits: Bits,
    /// When each cell begins, and when the last one ends. A transition lies in the middle of its cell.
    pub edges: Vec<f64>,
    /// Rising, and never overlapping.
    pub symbols: Vec<Symbol>,
    /// Rising, and never overlapping.
    pub fields: Vec<Field>,
    pub sectors: Vec<ViewSector>,
    pub histogram: Histogram,
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub kind: FieldKind,
    pub cells: Range<usize>,
    pub symbols: Range<usize>,
    /// The index among [`TrackView::sectors`]; `None` between sectors.
    pub sector: Option<usize>,
}

/// A sector as this revolution gives it, which may be worse than the track's best copy.
#[derive(Clone, Debug)]
pub(crate) struct ViewSector {
    pub reading: Reading,
    /// The index among [`Decoded::sectors`].
    pub sector: Option<usize>,
    /// The symbols of its data field.
    pub data_symbols: Range<usize>,
}

/// Transitions and cells, before they are cut to the revolution.
struct Timed {
    transitions: Vec<f64>,
    bits: Bits,
    edges: Vec<f64>,
}

impl Disk {
    /// Lays out a revolution, in a few milliseconds. With `cell_ns`, the clock starts from that cell time.
    pub(crate) fn view(&self, track: usize, revolution: usize, cell_ns: Option<f64>) -> TrackView {
        let (decoded, content) = (self.decoded(track), &self.tracks()[track].content);
        let revolution = revolution.min(decoded.revolutions.len() - 1);
        let (turn, cell_ns) =
            (&decoded.revolutions[revolution], cell_ns.map(|ns| ns.max(*CELL_NS.start()).min(*CELL_NS.end())));
        let used_cell_ns = cell_ns.unwrap_or(decoded.cell_ns);
        let timed = match (&decoded.signal, cell_ns) {
            (Signal::Cells(cells), None) => Timed::of_cells(cells),
            (Signal::Cells(cells), Some(_)) => Timed::of_flux(&cells.to_capture(), turn, used_cell_ns),
            (Signal::Flux(captures), _) => Timed::of_flux(&captures[turn.pass], turn, used_cell_ns),
        };
        let mut dialects = decoded.dialects.clone();
        if cell_ns.is_some() && decoded.encoding.is_none() {
            dialects = Encoding::ALL.map(Into::into).to_vec();
        }
        let duration_ns = turn.duration_ns();
        let [first, end] =
            [0.0, duration_ns].map(|ns| timed.edges.partition_point(|&edge| edge < ns - 1.0).min(timed.bits.len()));
        let mut readings = scan(&dialects, &timed.bits, 0..end);
        readings.retain(|reading| reading.cells().end > first);
        // The end marks follow a sector's last checksum.
        let reaches = readings.iter().map(|reading| reading.cells().end + 32).filter(|&reach| reach > end + 32);
        let cells = readings.first().map_or(first, |reading| reading.address.start.min(first))
            ..reaches.max().unwrap_or(end).min(timed.bits.len());
        let edges = timed.edges[cells.start..=cells.end].to_vec();
        let shown = edges[0]..edges[edges.len() - 1];
        let transitions: Vec<_> = timed.transitions.into_iter().filter(|ns| shown.contains(ns)).collect();
        let mut view = TrackView {
            revolution,
            duration_ns,
            cell_ns: used_cell_ns,
            encoding: decoded.encoding.or(readings.first().map(|reading| reading.encoding)),
            is_flux_generated: !matches!(content, Content::Flux(_)),
            are_cells_generated: matches!(content, Content::Sectors(_)),
            histogram: Histogram::new(transitions.windows(2).map(|pair| pair[1] - pair[0])),
            transitions,
            bits: timed.bits.slice(cells.clone()),
            edges,
            symbols: Vec::new(),
            fields: Vec::new(),
            sectors: Vec::new(),
        };
        view.trace(decoded, &readings, cells.start);
        view
    }
}

impl Timed {
    fn of_cells(cells: &Cells) -> Self {
        let (stream, turn_ns) = (Stream::of_cells(cells, 3), cells.turn_ns());
        let edges: Vec<_> = (0..=stream.bits.len()).map(|cell| stream.time_of(cell) - turn_ns).collect();
        let transitions = stream.bits.ones().map(|cell| edges[cell].midpoint(edges[cell + 1])).collect();
        Self { transitions, bits: stream.bits, edges }
    }

    fn of_flux(capture: &Capture, turn: &Revolution, cell_ns: f64) -> Self {
        let (duration, tick_ns) = (turn.duration_ns(), capture.tick_ns);
        let circle = capture.join().and(capture.indexes.last()).map(|&end| end as f64 * tick_ns);
        let shifts = circle.map_or(vec![0.0], |circle| vec![-circle, 0.0, circle]);
        let times = shifts.into_iter().flat_map(|shift| capture.times_ns().map(move |ns| ns + shift - turn.ns.start));
        let mut transitions: Vec<_> = times.filter(|ns| (-MARGIN..1.0 + MARGIN).contains(&(ns / duration))).collect();
        transitions.sort_by(f64::total_cmp);
        let start = transitions.first().map_or(0.0, |first| first - cell_ns);
        let befores = std::iter::once(&start).chain(&transitions);
        let intervals: Vec<_> =
            transitions.iter().zip(befores).map(|(ns, before)| ((ns - before) / tick_ns).round() as u32).collect();
        let mut cells = Vec::with_capacity(intervals.len());
        let bits = Stream::recover(&intervals, (start, tick_ns), cell_ns, Tuning::USUAL, |cell| cells.push(cell)).bits;
        // Cells share the time between two transitions evenly.
        let (mut edges, mut last) = (Vec::with_capacity(bits.len() + 1), start);
        for (cell, &ns) in cells.iter().zip(&transitions).filter_map(|(cell, ns)| Some(((*cell)?, ns))) {
            let run = cell + 1 - edges.len();
            let steps = (0..run).take(bits.len().saturating_sub(edges.len()));
            edges.extend(steps.map(|step| last + (ns - last) * (step as f64 + 0.5) / run as f64));
            last = ns;
        }
        edges.resize(bits.len() + 1, last + cell_ns / 2.0);
        Self { transitions, bits, edges }
    }
}

impl TrackView {
    /// Reads the sectors again for their symbols, and what lies between them. `readings` count cells from `skipped` before ours.
    fn trace(&mut self, decoded: &Decoded, readings: &[Reading], skipped: usize) {
        let (Some(encoding), bits) = (self.encoding, self.bits.clone()) else { return };
        let starts: Vec<_> = readings.iter().map(|reading| reading.address.start - skipped).collect();
        for (index, found) in readings.iter().enumerate() {
            let (codec, mut head) = (found.encoding.codec(), CellCursor::tracing(&bits, starts[index]));
            let marks = found.marks.unwrap_or(AppleMarks::standard(found.encoding));
            let (Some(reading), Some(trace)) = ((codec.read)(&mut head, marks), head.trace) else { continue };
            // A sector that begins inside another takes over from it.
            let (limit, mut data_symbols) = (starts.get(index + 1).copied().unwrap_or(bits.len()), 0..0);
            for (kind, symbols) in trace.fields {
                let symbols = &trace.symbols[symbols];
                let symbols = &symbols[..symbols.partition_point(|symbol| symbol.cells.end <= limit)];
                let Some(first) = symbols.first() else { break };
                let owner = Some(self.sectors.len());
                self.fill_gap(codec, &bits, first.cells.start, owner.filter(|_| kind != FieldKind::AddressMark));
                if kind == FieldKind::Data {
                    data_symbols = self.symbols.len()..self.symbols.len() + symbols.len();
                }
                symbols.iter().for_each(|symbol| self.push(symbol.clone(), kind, owner));
            }
            let angle = self.edges[reading.address.start] / self.duration_ns;
            let distance = |&sector: &usize| angle_between(decoded.sectors[sector].span.start.into(), angle);
            let is_it = |sector: &usize| decoded.sectors[*sector].stored.id == reading.id || distance(sector) < 0.005;
            let sector = (0..decoded.sectors.len()).filter(is_it).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            self.sectors.push(ViewSector { reading, sector, data_symbols });
        }
        self.fill_gap(encoding.codec(), &bits, bits.len(), None);
    }

    /// Symbols of fixed width line up with the field that follows them.
    fn fill_gap(&mut self, codec: &Codec, bits: &Bits, end: usize, sector: Option<usize>) {
        let start = self.symbols.last().map_or(0, |symbol| symbol.cells.end);
        let slack = codec.gap_cells.filter(|_| end < bits.len()).map_or(0, |width| end.saturating_sub(start) % width);
        let mut head = CellCursor::tracing(bits, start + slack);
        loop {
            let kind = (codec.read_gap)(&mut head);
            match head.trace.as_mut().and_then(|trace| trace.symbols.pop()) {
                Some(symbol) if symbol.cells.end <= end => self.push(symbol, kind, sector),
                _ => return,
            }
        }
    }

    fn push(&mut self, symbol: Symbol, kind: FieldKind, sector: Option<usize>) {
        let (index, cells) = (self.symbols.len(), symbol.cells.clone());
        match self.fields.last_mut().filter(|field| (field.kind, field.sector) == (kind, sector)) {
            Some(field) => (field.cells.end, field.symbols.end) = (cells.end, index + 1),
            None => self.fields.push(Field { kind, cells, symbols: index..index + 1, sector }),
        }
        self.symbols.push(symbol);
    }

    /// When these cells pass the head.
    pub fn time_of(&self, cells: Range<usize>) -> Range<f64> {
        let edge = |cell: usize| self.edges[cell.min(self.edges.len() - 1)];
        edge(cells.start)..edge(cells.end)
    }

    /// When a finding or a sector passes the head. The end may lie past the index.
    pub fn time_of_span(&self, span: Span) -> Range<f64> {
        f64::from(span.start) * self.duration_ns..f64::from(span.end()) * self.duration_ns
    }

    /// The cells that `ns` touches.
    pub fn cells_during(&self, ns: Range<f64>) -> Range<usize> {
        let first = self.edges.partition_point(|&edge| edge <= ns.start).saturating_sub(1).min(self.bits.len());
        first..self.edges.partition_point(|&edge| edge <= ns.end).clamp(first, self.bits.len())
    }

    pub fn transitions_during(&self, ns: Range<f64>) -> Range<usize> {
        let [first, end] = [ns.start, ns.end].map(|limit| self.transitions.partition_point(|&time| time < limit));
        first..end.max(first)
    }

    /// The symbols that touch `cells`.
    pub fn symbols_in(&self, cells: Range<usize>) -> Range<usize> {
        touching(&self.symbols, |symbol| &symbol.cells, cells)
    }

    /// The fields that touch `cells`.
    pub fn fields_in(&self, cells: Range<usize>) -> Range<usize> {
        touching(&self.fields, |field| &field.cells, cells)
    }

    /// The index among `sectors` of one of the track's sectors; across the index, the copy that begins in this turn.
    pub fn find_sector(&self, sector: usize) -> Option<usize> {
        self.sectors.iter().rposition(|found| found.sector == Some(sector))
    }

    /// The symbols that make up a byte of `sectors[sector]`, its main one first.
    pub fn symbols_of_byte(&self, sector: usize, byte: usize) -> Vec<usize> {
        let ViewSector { reading, data_symbols, .. } = &self.sectors[sector];
        if reading.data.as_ref().is_none_or(|data| byte >= data.bytes.len()) {
            return Vec::new();
        }
        let symbols = (reading.encoding.codec().symbols_of_byte)(byte).into_iter();
        symbols.map(|symbol| data_symbols.start + symbol).filter(|symbol| data_symbols.contains(symbol)).collect()
    }

    /// The index among `sectors` and the bytes that a symbol is part of, those first whose main symbol it is.
    pub fn bytes_of_symbol(&self, symbol: usize) -> Option<(usize, Vec<usize>)> {
        let sector = self.sectors.iter().position(|sector| sector.data_symbols.contains(&symbol))?;
        let size = self.sectors[sector].reading.data.as_ref()?.bytes.len();
        let rank = |byte| Some((self.symbols_of_byte(sector, byte).iter().position(|&part| part == symbol)?, byte));
        let mut ranked: Vec<_> = (0..size).filter_map(rank).collect();
        ranked.sort_unstable();
        (!ranked.is_empty()).then(|| (sector, ranked.into_iter().map(|(_, byte)| byte).collect()))
    }
}

fn touching<T>(items: &[T], cells_of: impl Fn(&T) -> &Range<usize>, cells: Range<usize>) -> Range<usize> {
    let first = items.partition_point(|item| cells_of(item).end <= cells.start);
    first..items.partition_point(|item| cells_of(item).start < cells.end).max(first)
}
