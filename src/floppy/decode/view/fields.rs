//! The symbols and fields of a view, from the decoder's own trace, and from the framer where no decoder reads.

use std::ops::Range;

use super::{Field, TrackView, ViewSector};
use crate::floppy::decode::{Decoded, holes};
use crate::floppy::encodings::{CellCursor, Codec, FieldKind, Framed, Reading, Symbol, Trace};
use crate::floppy::model::place::angle_between;
use crate::floppy::{AppleMarks, Bits, Encoding};

/// In turns: a reading this near a sector is that sector, whatever its address says.
const SAME_SECTOR: f64 = 0.005;
/// Shorter stretches between sectors are gaps, in which a write splice may look like a mark.
const MIN_UNDECODED_CELLS: usize = 2400;

impl TrackView {
    /// Reads the sectors again for their symbols, and what lies between them. The cells of `readings` are counted
    /// from `skipped` cells before the view's first.
    pub(super) fn trace(&mut self, decoded: &Decoded, readings: &[Reading], skipped: usize) {
        let Some(encoding) = self.encoding else { return };
        let bits = self.bits.clone();
        let starts: Vec<_> = readings.iter().map(|reading| reading.address.start - skipped).collect();
        for (index, found) in readings.iter().enumerate() {
            let codec = found.encoding.codec();
            let marks = found.marks.unwrap_or(AppleMarks::standard(found.encoding));
            let mut cursor = CellCursor::tracing(&bits, starts[index]);
            let Some(mut reading) = (codec.read)(&mut cursor, marks) else { continue };
            let Some(trace) = cursor.trace else { continue };
            // A sector that begins inside another takes over from it.
            let end = starts.get(index + 1).copied().unwrap_or(bits.len());
            let data_symbols = self.push_fields(codec, &bits, trace, end);
            let turns = self.edges[reading.address.start] / self.duration_ns;
            holes::complete_address(&mut reading, decoded.place, Some(turns));
            let sector = self.sector_for(decoded, &reading);
            self.sectors.push(ViewSector { reading, sector, data_symbols });
        }
        self.fill_between_sectors(encoding.codec(), &bits, bits.len());
    }

    /// Replaces every symbol with the framer's, from cell `start` on. Those in a sector keep the kind of their field.
    pub(super) fn frame_from(&mut self, start: usize) {
        let traced = std::mem::take(&mut self.fields);
        self.symbols.clear();
        for sector in &mut self.sectors {
            sector.data_symbols = 0..0;
        }
        for Framed { symbol, kind } in self.framer.frame(&self.bits, start..self.bits.len()) {
            let middle = symbol.cells.start.midpoint(symbol.cells.end);
            let next = traced.get(traced.partition_point(|field| field.cells.end <= middle));
            match next.filter(|field| field.sector.is_some() && field.cells.contains(&middle)) {
                Some(field) => self.push(symbol, field.kind, field.sector),
                None => self.push(symbol, kind, None),
            }
        }
    }

    /// Adds the next sector's fields up to cell `end`, each with the gap before it. Returns the symbols of its data.
    fn push_fields(&mut self, codec: &Codec, bits: &Bits, trace: Trace, end: usize) -> Range<usize> {
        let owner = Some(self.sectors.len());
        let mut data_symbols = 0..0;
        for (kind, range) in trace.fields {
            let all = &trace.symbols[range];
            let symbols = &all[..all.partition_point(|symbol| symbol.cells.end <= end)];
            let Some(first) = symbols.first() else { break };
            if kind == FieldKind::AddressMark {
                self.fill_between_sectors(codec, bits, first.cells.start);
            } else {
                self.fill_gap(codec, bits, first.cells.start, owner);
            }
            if kind == FieldKind::Data {
                data_symbols = self.symbols.len()..self.symbols.len() + symbols.len();
            }
            for symbol in symbols {
                self.push(symbol.clone(), kind, owner);
            }
        }
        data_symbols
    }

    /// The nearest of the track's sectors that has the address of `reading` or lies in its place.
    fn sector_for(&self, decoded: &Decoded, reading: &Reading) -> Option<usize> {
        let angle = self.edges[reading.address.start] / self.duration_ns;
        let distance = |index: usize| angle_between(decoded.sectors[index].span.start.into(), angle);
        let matches = |&index: &usize| decoded.sectors[index].stored.id == reading.id || distance(index) < SAME_SECTOR;
        (0..decoded.sectors.len()).filter(matches).min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
    }

    /// Adds a gap up to cell `end`; or up to a mark that no decoder knows, and from there what the framer finds.
    fn fill_between_sectors(&mut self, codec: &Codec, bits: &Bits, end: usize) {
        let cells = self.symbols_end()..end;
        let may_have_marks = cells.len() >= MIN_UNDECODED_CELLS && !self.encoding.is_some_and(Encoding::is_rare);
        let framed = if may_have_marks { self.framer.frame(bits, cells) } else { Vec::new() };
        let mut from_mark = framed.into_iter().skip_while(|framed| framed.kind != FieldKind::Mark).peekable();
        self.fill_gap(codec, bits, from_mark.peek().map_or(end, |mark| mark.symbol.cells.start), None);
        for Framed { symbol, kind } in from_mark {
            self.push(symbol, kind, None);
        }
    }

    fn symbols_end(&self) -> usize {
        self.symbols.last().map_or(0, |symbol| symbol.cells.end)
    }

    /// Adds gap and sync up to cell `end`.
    fn fill_gap(&mut self, codec: &Codec, bits: &Bits, end: usize, sector: Option<usize>) {
        let start = self.symbols_end();
        // Symbols of fixed width line up with the field that follows them.
        let slack = match codec.gap_cells {
            Some(width) if end < bits.len() => end.saturating_sub(start) % width,
            _ => 0,
        };
        let mut cursor = CellCursor::tracing(bits, start + slack);
        loop {
            let kind = (codec.read_gap)(&mut cursor);
            match cursor.trace.as_mut().and_then(|trace| trace.symbols.pop()) {
                Some(symbol) if symbol.cells.end <= end => self.push(symbol, kind, sector),
                _ => return,
            }
        }
    }

    fn push(&mut self, symbol: Symbol, kind: FieldKind, sector: Option<usize>) {
        let index = self.symbols.len();
        match self.fields.last_mut() {
            Some(field) if field.kind == kind && field.sector == sector => {
                field.cells.end = symbol.cells.end;
                field.symbols.end = index + 1;
            }
            _ => self.fields.push(Field { kind, cells: symbol.cells.clone(), symbols: index..index + 1, sector }),
        }
        self.symbols.push(symbol);
    }
}
