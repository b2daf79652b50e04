//! A sector's symbols by field, as a track has them and as they would be written, and the patches between the two.

use super::splice::Patch;
use crate::floppy::encodings::{CellCursor, FieldKind, Reading, Symbol, Trace};
use crate::floppy::{AppleMarks, Bits, Encoding, Status, StoredSector};

pub(super) struct Fields {
    trace: Trace,
    /// All the cells that the symbols are counted in.
    bits: Bits,
    /// `None` if the cells are no sector after all.
    pub reading: Option<Reading>,
}

impl Fields {
    /// Those of the sector in `bits` that begins where `reading` does.
    pub fn read(bits: &Bits, reading: &Reading) -> Self {
        let marks = reading.marks.unwrap_or(AppleMarks::standard(reading.encoding));
        let mut cursor = CellCursor::tracing(bits, reading.address.start);
        let reading = (reading.encoding.codec().read)(&mut cursor, marks);
        Self { trace: cursor.trace.unwrap_or_default(), bits: bits.clone(), reading }
    }

    /// Those that a drive would write, with checksums that hold.
    pub fn written(encoding: Encoding, sector: &StoredSector) -> Self {
        let mut bits = Bits::default();
        let codec = encoding.codec();
        (codec.write_gap)(&mut bits);
        (codec.write)(&mut bits, &StoredSector { status: Status::Good, error_code: None, ..sector.clone() });
        match encoding.scan(&bits, 0..bits.len(), None).first() {
            Some(reading) => Self::read(&bits, reading),
            None => Self { trace: Trace::default(), bits, reading: None },
        }
    }

    /// The cells of a sector that was [`written`](Self::written), and how many of them come before its address mark.
    pub fn with_sync(&self) -> Option<(Bits, usize)> {
        const SYNC_CELLS: usize = 32;
        let mark = self.reading.as_ref()?.address.start;
        let lead = mark.min(SYNC_CELLS);
        Some((self.bits.slice(mark - lead..self.bits.len()), lead))
    }

    /// Of the last field of this kind.
    pub fn symbols(&self, kind: FieldKind) -> &[Symbol] {
        let field = self.trace.fields.iter().rfind(|(found, _)| *found == kind);
        field.map_or(&[], |(_, symbols)| &self.trace.symbols[symbols.clone()])
    }

    /// What makes one symbol of a field that of `wanted`. `None` if it is that already.
    pub fn patch_of_symbol(&self, kind: FieldKind, index: usize, wanted: &Self) -> Option<Patch> {
        let cells = self.symbols(kind).get(index)?.cells.clone();
        let bits = wanted.bits.slice(wanted.symbols(kind).get(index)?.cells.clone());
        (self.bits.slice(cells.clone()) != bits).then_some(Patch { cells, bits })
    }

    /// What makes a whole field that of `wanted`.
    pub fn patches(&self, kind: FieldKind, wanted: &Self) -> Vec<Patch> {
        (0..self.symbols(kind).len()).filter_map(|index| self.patch_of_symbol(kind, index, wanted)).collect()
    }

    /// The cells after `patches`, each of which is as long as what it replaces.
    pub fn patched(&self, patches: &[Patch]) -> Bits {
        let mut bits = Bits::default();
        for patch in patches {
            bits.append(&self.bits, bits.len()..patch.cells.start);
            bits.append(&patch.bits, 0..patch.bits.len());
        }
        bits.append(&self.bits, bits.len()..self.bits.len());
        bits
    }

    /// In MFM, the first cell of a word is a clock that depends on the word before. This sets it at both ends of each
    /// of the rising `patches`.
    pub fn with_mfm_clocks(&self, patches: Vec<Patch>) -> Vec<Patch> {
        let bits = self.patched(&patches);
        let clock = |cell: usize| u64::from(!bits.get(cell.saturating_sub(1)) && !bits.get(cell + 1));
        let mut clocked: Vec<Patch> = Vec::new();
        for Patch { cells, .. } in patches {
            // The clock that closed the patch before is this one's own.
            if let Some(last) = clocked.last_mut().filter(|last| last.cells.end > cells.start) {
                last.cells.end = cells.start;
                last.bits.truncate(last.cells.len());
            }
            let mut new = Bits::default();
            new.push(clock(cells.start), 1);
            new.append(&bits, cells.start + 1..cells.end);
            let closes = clock(cells.end) != u64::from(bits.get(cells.end));
            if closes {
                new.push(clock(cells.end), 1);
            }
            clocked.push(Patch { cells: cells.start..cells.start + new.len(), bits: new });
        }
        clocked
    }
}
