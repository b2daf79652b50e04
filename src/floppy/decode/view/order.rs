//! How a track's sectors lie to one another: the gaps between them, and which lies inside which.

use std::ops::Range;

use super::TrackView;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::encodings::generate::{BYTE_CELLS, CRC_BYTES};
use crate::floppy::encodings::{Reading, ibm_address_at, nibbles_in};
use crate::floppy::{Bits, Encoding, SectorId, Span};

/// What is known of one sector's place. Nothing in it comes from generated cells.
#[derive(Clone, Debug, Default)]
pub(crate) struct Placement {
    /// From its address mark to its last checksum; without cells, as long as the data that it claims.
    pub span: Option<Span>,
    /// From the address checksum to the data mark.
    pub before_data: Option<Gap>,
    /// From the last checksum to the next address mark.
    pub after: Option<Gap>,
    /// The address fields that begin in its data, in their order.
    pub inner: Vec<InnerAddress>,
}

/// In bytes, or in nibbles on an Apple disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    Free(usize),
    /// The next field begins this far before the end of the last.
    Overlap(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InnerAddress {
    pub id: SectorId,
    /// The byte of the outer sector's data in which the mark begins.
    pub byte: usize,
}

impl TrackView {
    /// One for each of the track's sectors.
    pub fn placements(&self, decoded: &Decoded) -> Vec<Placement> {
        if self.are_cells_generated {
            return decoded.sectors.iter().map(|sector| stored_placement(sector, decoded)).collect();
        }
        (0..decoded.sectors.len()).map(|sector| self.measured_placement(decoded, sector)).collect()
    }

    fn reading_of(&self, sector: usize) -> Option<&Reading> {
        Some(&self.sectors[self.find_sector(sector)?].reading)
    }

    fn measured_placement(&self, decoded: &Decoded, sector: usize) -> Placement {
        let span = Some(decoded.sectors[sector].span);
        let Some(reading) = self.reading_of(sector) else { return Placement { span, ..Placement::default() } };
        let mut later = self.later_addresses(decoded, sector).peekable();
        let next = later.peek().and_then(|(_, start)| *start);
        let data = reading.data.as_ref();
        let mut inner = Vec::new();
        if let Some(data) = data.filter(|_| reading.encoding.is_ibm()) {
            let bytes = data.cells.end - (data.bytes.len() + CRC_BYTES) * BYTE_CELLS..data.cells.end;
            for (id, start) in later {
                let inside = start.filter(|start| bytes.contains(start));
                inner.extend(inside.map(|start| InnerAddress { id, byte: (start - bytes.start) / BYTE_CELLS }));
            }
        }
        Placement {
            span,
            before_data: data.map(|data| self.gap(reading.encoding, reading.address.end..data.cells.start)),
            after: next.map(|next| self.gap(reading.encoding, reading.cells().end..next)),
            inner,
        }
    }

    /// The sectors that follow one, once round the track, each with its first cell if this revolution has it.
    fn later_addresses(&self, decoded: &Decoded, sector: usize) -> impl Iterator<Item = (SectorId, Option<usize>)> {
        let count = decoded.sectors.len();
        let turn_cells = self.cells_during(1.0..self.duration_ns - 1.0).len();
        // Nibbles that are not exactly one revolution, and flux without its speed, do not join up at the index.
        let is_circle = decoded.cells_per_turn().is_some();
        let end = if is_circle { sector + count + 1 } else { count };
        (sector + 1..end).map(move |later| {
            let start = self.reading_of(later % count).map(|reading| reading.address.start);
            (decoded.sectors[later % count].stored.id, start.map(|start| start + later / count * turn_cells))
        })
    }

    /// `cells` run backward where two fields overlap.
    fn gap(&self, encoding: Encoding, cells: Range<usize>) -> Gap {
        let length = |cells: Range<usize>| match encoding.codec().gap_cells {
            Some(width) => (cells.len() + width / 2) / width,
            None if cells.end > self.bits.len() => self.nibbles_across_index(cells),
            None => nibbles_in(&self.bits, cells).count(),
        };
        if cells.start <= cells.end { Gap::Free(length(cells)) } else { Gap::Overlap(length(cells.end..cells.start)) }
    }

    /// The nibbles in `cells`, of which those past the view's end lie at the start of the turn.
    fn nibbles_across_index(&self, cells: Range<usize>) -> usize {
        let turn = self.cells_during(1.0..self.duration_ns - 1.0);
        let after_index = cells.start.max(turn.end) - turn.len()..cells.end.max(turn.end) - turn.len();
        nibbles_in(&self.bits, cells.start..turn.end).count() + nibbles_in(&self.bits, after_index).count()
    }
}

/// Without cells, an overlap shows only where the stored data holds another sector's address field.
fn stored_placement(sector: &Sector, decoded: &Decoded) -> Placement {
    let inner = addresses_in(sector.encoding, &sector.stored.data);
    let claimed_ns = (sector.size() * BYTE_CELLS) as f64 * decoded.cell_ns;
    let turn_ns = decoded.turn_ns();
    let span_from = |ns: f64| Span::between(ns / turn_ns, (ns + claimed_ns) / turn_ns);
    Placement { span: sector.stored.start_ns.map(f64::from).map(span_from), inner, ..Placement::default() }
}

/// A field that was written at another time lies any number of bits out of step with the data around it.
fn addresses_in(encoding: Encoding, data: &[u8]) -> Vec<InnerAddress> {
    let bits = Bits::from_bytes(data.to_vec());
    let mut found = Vec::new();
    for bit in 0..bits.len() {
        found.extend(ibm_address_at(encoding, &bits, bit).map(|id| InnerAddress { id, byte: bit / 8 }));
    }
    found
}
