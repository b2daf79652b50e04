//! The bit cells that a drive would have written for a track of which only the sectors are known.

use std::ops::Range;

use crate::floppy::{Bits, Cells, Encoding, SectorTrack, Status, StoredSector};

/// In FM and MFM.
pub(crate) const BYTE_CELLS: usize = 16;
pub(crate) const CRC_BYTES: usize = 2;

impl SectorTrack {
    /// One revolution with the sectors' faults in it, and the cells of each sector.
    pub fn to_cells(&self) -> (Cells, Vec<Range<usize>>) {
        let is_measured = |sector: &StoredSector| sector.start_ns.is_some() || !sector.read_ns.is_empty();
        if self.sectors.iter().any(is_measured) || !self.read_track.is_empty() {
            return self.to_placed_cells();
        }
        let write_gap = self.encoding.codec().write_gap;
        let lengths: Vec<_> = self.sectors.iter().map(|sector| self.encoding.cells_of(sector).len()).collect();
        let share = self.cells.saturating_sub(lengths.iter().sum()) / (lengths.len() + 2);
        let (lead, gap) = match self.encoding {
            Encoding::AmigaMfm => (share, 0),
            Encoding::CommodoreGcr => (0, share),
            Encoding::IbmMfm | Encoding::IbmFm => (share.min(146 * 16), share.clamp(16, 84 * 16)),
            encoding if encoding.is_hard_sectored() => (0, 0),
            _ => (share, share),
        };
        let fill = |bits: &mut Bits, end: usize| {
            while bits.len() < end {
                write_gap(bits);
            }
        };
        let mut bits = Bits::default();
        let mut places = Vec::new();
        let mut weak = Vec::new();
        fill(&mut bits, lead);
        for (sector, length) in self.sectors.iter().zip(lengths) {
            fill(&mut bits, self.hole_of(sector));
            let start = bits.len();
            if sector.status != Status::Missing || self.encoding.writes_unreadable(sector) {
                (self.encoding.codec().write)(&mut bits, sector);
            }
            fill(&mut bits, start + length);
            let data = data_cells(self.encoding, sector, start..start + length);
            weak.extend(data.and_then(|data| weak_cells(sector, &data)));
            places.push(start..bits.len());
            fill(&mut bits, start + length + gap);
        }
        fill(&mut bits, self.cells);
        (Cells { weak, ..Cells::new(bits, self.cell_ns) }, places)
    }

    /// The cell at which a hard sector starts, and 0 for any other.
    fn hole_of(&self, sector: &StoredSector) -> usize {
        let holes = self.encoding.zone(0).filter(|_| self.encoding.is_hard_sectored()).map(|zone| zone.sectors);
        holes.map_or(0, |holes| self.cells * usize::from(sector.id.number % holes) / usize::from(holes))
    }
}

impl Encoding {
    /// One sector with its sync.
    pub(crate) fn cells_of(self, sector: &StoredSector) -> Bits {
        let mut bits = Bits::default();
        (self.codec().write)(&mut bits, sector);
        bits
    }

    /// Whether a sector's bytes go on the track even if no drive finds them. The codes of a 1541 each stand for one
    /// spoiled mark, and loaders read past that.
    pub(crate) fn writes_unreadable(self, sector: &StoredSector) -> bool {
        self == Self::CommodoreGcr && sector.error_code.is_some()
    }
}

/// The cells of an IBM sector's data, given all of its `cells`, which end with the data's checksum.
pub(super) fn data_cells(encoding: Encoding, sector: &StoredSector, cells: Range<usize>) -> Option<Range<usize>> {
    if !encoding.is_ibm() || !sector.has_data_field() {
        return None;
    }
    let written = sector.data.len().min((encoding.codec().size)(sector.id));
    let end = cells.end - CRC_BYTES * BYTE_CELLS;
    Some(end - written * BYTE_CELLS..end)
}

/// The part of a sector's `data` cells that reads differently each time.
pub(super) fn weak_cells(sector: &StoredSector, data: &Range<usize>) -> Option<Range<usize>> {
    let bytes = sector.weak_bytes()?;
    let cell = |byte: usize| data.end.min(data.start + byte * BYTE_CELLS);
    Some(cell(bytes.start)..cell(bytes.end)).filter(|cells| !cells.is_empty())
}
