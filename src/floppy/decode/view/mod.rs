//! One revolution of a track on one time axis, from flux through cells and symbols to fields and bytes.

mod fields;
#[cfg(feature = "gui")]
mod marks;
#[cfg(feature = "gui")]
pub(crate) mod order;
mod timing;

use std::ops::{Range, RangeInclusive};

#[cfg(feature = "gui")]
pub(crate) use marks::{Mark, Spacing, Trial};
use timing::Timed;

use super::histogram::Histogram;
use super::{Correction, Decoded, Dialect, Signal, scan};
use crate::floppy::encodings::{FieldKind, Framer, Reading, Symbol};
use crate::floppy::{Bits, Content, Disk, Encoding, Span};

/// The cell times that a user may set.
pub(crate) const CELL_NS: RangeInclusive<f64> = 200.0..=20_000.0;
/// The end marks, which follow a sector's last checksum.
const END_MARK_CELLS: usize = 32;

/// Times are in nanoseconds from the index. A sector that crosses the index is shown whole at both ends, so times may
/// lie below 0 and above `duration_ns`.
#[derive(Clone, Debug)]
pub(crate) struct TrackView {
    /// The index among [`Decoded::revolutions`].
    pub revolution: usize,
    /// From index to index.
    pub duration_ns: f64,
    pub cell_ns: f64,
    /// That of its sectors.
    pub encoding: Option<Encoding>,
    /// Cuts what no decoder reads into symbols; and the sectors too, if it was chosen.
    pub framer: Framer,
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
    /// Where the cells of reconstructed sectors differ from the flux, rising. Empty if the cells are as they were read.
    pub corrections: Vec<Correction>,
}

/// Which cells a view gives a reconstructed sector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellSource {
    /// What the revolution gives alone.
    Read,
    /// Those of the winning reading.
    Believed,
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

impl Disk {
    /// Lays out a revolution, in a few milliseconds. With `cell_ns`, the clock starts from that cell time.
    pub(crate) fn view(&self, track: usize, revolution: usize, cell_ns: Option<f64>) -> TrackView {
        self.framed_view(track, revolution, cell_ns, None, CellSource::Read)
    }

    /// As [`view`](Self::view). With a `chosen` framer, every symbol is as that one cuts it.
    pub(crate) fn framed_view(
        &self,
        track: usize,
        revolution: usize,
        cell_ns: Option<f64>,
        chosen: Option<Framer>,
        source: CellSource,
    ) -> TrackView {
        let decoded = self.decoded(track);
        let content = &self.tracks()[track].content;
        let revolution = revolution.min(decoded.revolutions.len() - 1);
        let turn = &decoded.revolutions[revolution];
        let duration_ns = turn.duration_ns();

        // Unlike `clamp`, this also turns NaN into a time.
        let set_cell_ns = cell_ns.map(|ns| ns.max(*CELL_NS.start()).min(*CELL_NS.end()));
        let cell_ns = set_cell_ns.unwrap_or(decoded.cell_ns);
        let mut timed = match (&decoded.signal, set_cell_ns) {
            (Signal::Cells(cells), None) => Timed::of_cells(cells),
            (Signal::Cells(cells), Some(_)) => Timed::of_flux(&cells.to_capture(), turn, cell_ns),
            (Signal::Flux(captures), _) => Timed::of_flux(&captures[turn.pass], turn, cell_ns),
        };
        let is_believed = source == CellSource::Believed && set_cell_ns.is_none();
        let corrections = if is_believed { timed.believe(decoded, duration_ns) } else { Vec::new() };

        let in_turn = timed.cell_from(0.0)..timed.cell_from(duration_ns);
        let mut readings = scan(&dialects_to_try(decoded, set_cell_ns), &timed.bits, 0..in_turn.end);
        readings.retain(|reading| reading.cells().end > in_turn.start);
        let encoding = decoded.encoding.or(readings.first().map(|reading| reading.encoding));
        let framer = chosen.or(encoding.map(Framer::of)).or_else(|| self.framer());
        let framer = framer.unwrap_or_else(|| Framer::of_cells(&timed.bits, in_turn.clone()));
        let is_all_framed = encoding.is_none_or(|encoding| chosen.is_some() && !framer.agrees_with(encoding));
        let mut shown = with_whole_sectors(in_turn, &readings, &timed.bits);
        let first_symbol = is_all_framed.then(|| framer.symbol_start(&timed.bits, shown.start));
        shown.start = shown.start.min(first_symbol.unwrap_or(shown.start));
        let Timed { transitions, bits, edges } = timed.cut_to(shown.clone());

        let mut view = TrackView {
            revolution,
            duration_ns,
            cell_ns,
            encoding,
            framer,
            is_flux_generated: !matches!(content, Content::Flux(_)),
            are_cells_generated: matches!(content, Content::Sectors(_)),
            histogram: Histogram::new(transitions.array_windows().map(|[time, next]| next - time)),
            transitions,
            corrections,
            bits,
            edges,
            symbols: Vec::new(),
            fields: Vec::new(),
            sectors: Vec::new(),
        };
        view.trace(decoded, &readings, shown.start);
        if let Some(first) = first_symbol {
            view.frame_from(first - shown.start);
        }
        view
    }

    /// That of most tracks, or else of the machine that the container is made for.
    fn framer(&self) -> Option<Framer> {
        self.survey().encoding.map(Framer::of).or(Framer::of_container(self.format()))
    }
}

/// At a cell time that the user sets, a track that gave nothing may turn out to have any encoding.
fn dialects_to_try(decoded: &Decoded, set_cell_ns: Option<f64>) -> Vec<Dialect> {
    if set_cell_ns.is_some() && decoded.encoding.is_none() {
        Encoding::KNOWN.iter().copied().map(Dialect::from).collect()
    } else {
        decoded.dialects.clone()
    }
}

/// The cells of a turn, and beyond them those of the sectors that cross the index.
fn with_whole_sectors(turn: Range<usize>, readings: &[Reading], bits: &Bits) -> Range<usize> {
    let start = readings.first().map_or(turn.start, |reading| reading.address.start.min(turn.start));
    let end = match readings.iter().map(|reading| reading.cells().end).max() {
        Some(last) if last > turn.end => last + END_MARK_CELLS,
        _ => turn.end,
    };
    start..end.min(bits.len())
}

impl TrackView {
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
        let end = self.edges.partition_point(|&edge| edge <= ns.end);
        first..end.clamp(first, self.bits.len())
    }

    pub fn transitions_during(&self, ns: Range<f64>) -> Range<usize> {
        let first = self.transitions.partition_point(|&time| time < ns.start);
        let end = self.transitions.partition_point(|&time| time < ns.end);
        first..end.max(first)
    }

    /// The symbols that touch `cells`.
    pub fn symbols_in(&self, cells: Range<usize>) -> Range<usize> {
        touching(&self.symbols, |symbol| &symbol.cells, cells)
    }

    /// The cells between a symbol and the next, which belong to neither. Apple's latch skips only zeros.
    pub fn skipped_after(&self, symbol: usize) -> usize {
        self.symbols.get(symbol + 1).map_or(0, |next| next.cells.start - self.symbols[symbol].cells.end)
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
        let rank = |byte: usize| self.symbols_of_byte(sector, byte).iter().position(|&part| part == symbol);
        let mut bytes: Vec<_> = (0..size).filter(|&byte| rank(byte).is_some()).collect();
        bytes.sort_by_key(|&byte| rank(byte));
        (!bytes.is_empty()).then_some((sector, bytes))
    }
}

fn touching<T>(items: &[T], cells_of: impl Fn(&T) -> &Range<usize>, cells: Range<usize>) -> Range<usize> {
    let first = items.partition_point(|item| cells_of(item).end <= cells.start);
    let end = items.partition_point(|item| cells_of(item).start < cells.end);
    first..end.max(first)
}
