//! The bit cells that a drive would have written for a track of which only the sectors are known.

use std::ops::Range;

use crate::floppy::{Bits, Cells, Encoding, SectorTrack, Status, StoredSector};

impl SectorTrack {
    /// One revolution with the sectors' faults in it, and the cells of each sector.
    pub fn to_cells(&self) -> (Cells, Vec<Range<usize>>) {
        let write_gap = self.encoding.codec().write_gap;
        let lengths: Vec<_> = self.sectors.iter().map(|sector| self.encoding.cells_of(sector).len()).collect();
        let share = self.cells.saturating_sub(lengths.iter().sum()) / (lengths.len() + 2);
        let (lead, gap) = match self.encoding {
            Encoding::AmigaMfm => (share, 0),
            Encoding::CommodoreGcr => (0, share),
            Encoding::IbmMfm | Encoding::IbmFm => (share.min(146 * 16), share.clamp(16, 84 * 16)),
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
            let start = bits.len();
            if sector.status != Status::Missing || self.encoding.writes_unreadable(sector) {
                (self.encoding.codec().write)(&mut bits, sector);
            }
            fill(&mut bits, start + length);
            weak.extend(weak_cells(sector, start..bits.len()));
            places.push(start..bits.len());
            fill(&mut bits, start + length + gap);
        }
        fill(&mut bits, self.cells);
        (Cells { weak, ..Cells::new(bits, self.cell_ns) }, places)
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

/// Where the stored reads of an IBM sector differ. Its cells end with its data and two CRC bytes.
fn weak_cells(sector: &StoredSector, cells: Range<usize>) -> Option<Range<usize>> {
    let differs = |&at: &usize| sector.other_reads.iter().any(|read| read.get(at) != sector.data.get(at));
    let first = (0..sector.data.len()).find(differs)?;
    let last = (0..sector.data.len()).rfind(differs)?;
    let start = cells.end.checked_sub((sector.data.len() + 2) * 16).filter(|&start| start >= cells.start)?;
    Some(start + first * 16..start + (last + 1) * 16)
}
