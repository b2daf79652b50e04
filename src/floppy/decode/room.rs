//! What lies between a track's sectors, where there is room for one that was not found.

use super::{Decoded, Sector, Stretch};
use crate::floppy::{Encoding, Span};

/// A lost sector may have lain in a stretch that is this many times too short for the longest one.
const MAX_SECTOR_OVER_ROOM: f32 = 1.2;
/// The cells at each end of a room that may belong to the sector there, or to its write splice.
const EDGE_CELLS: usize = 96;
/// Write splices flaw less of a stretch than this, and less of it varies.
pub(crate) const MAX_SPLICED_SHARE: f64 = 0.1;
/// Sync or gap bytes give at most this many different words, and the marks and address of a sector give more.
const MAX_FILLER_WORDS: usize = 12;
/// In turns: with less of a track, a sector may lie in what was not captured.
const MIN_CAPTURED_TURNS: f64 = 0.99;

/// What a stretch without sectors holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fill {
    /// Lawful cells that repeat, as a formatter leaves them.
    Filler,
    /// Lawful cells that say something.
    Data,
    /// Cells that break the encoding's rules or vary, or that were not captured.
    Flawed,
}

impl Stretch<'_> {
    pub fn fill(&self, encoding: Encoding) -> Fill {
        if self.flawed_share(encoding) > MAX_SPLICED_SHARE || self.varying_share() > MAX_SPLICED_SHARE {
            Fill::Flawed
        } else if self.count_words() <= MAX_FILLER_WORDS {
            Fill::Filler
        } else {
            Fill::Data
        }
    }
}

impl Decoded {
    /// The stretches between `sectors`, which are in their order on the track, that have room for one more.
    pub fn rooms(sectors: &[&Sector]) -> Vec<Span> {
        let Some((first, later)) = sectors.split_first() else { return Vec::new() };
        let longest = sectors.iter().map(|sector| sector.span.length).fold(0.0, f32::max);
        let next_starts = later.iter().map(|sector| sector.span.start).chain([first.span.start + 1.0]);
        let ends = sectors.iter().map(|sector| sector.span.end());
        let gaps = ends.zip(next_starts).map(|(end, next)| Span::between(end.into(), next.into()));
        gaps.filter(|gap| gap.length * MAX_SECTOR_OVER_ROOM > longest).collect()
    }

    /// The worst that `rooms` hold. No room at all counts as filler.
    pub fn fill_of(&self, rooms: &[Span], encoding: Encoding) -> Fill {
        let pass = self.longest_pass();
        let captured = pass.captured_turns();
        if !pass.rotation.is_measured || captured.end - captured.start < MIN_CAPTURED_TURNS {
            return Fill::Flawed;
        }
        let mut worst = Fill::Filler;
        for &room in rooms {
            let whole = self.stretch(room);
            let inner = whole.cells.start + EDGE_CELLS..whole.cells.end.saturating_sub(EDGE_CELLS);
            match whole.part(inner).fill(encoding) {
                Fill::Flawed => return Fill::Flawed,
                Fill::Data => worst = Fill::Data,
                Fill::Filler => {}
            }
        }
        worst
    }

    /// Whether the track's cells have a flawed stretch in which a sector may have lain.
    pub fn has_worn_room(&self) -> bool {
        let found: Vec<_> = self.sectors.iter().filter(|sector| sector.has_address()).collect();
        let was_decoded = found.iter().any(|sector| sector.address_sum.is_some());
        let Some(encoding) = self.encoding.filter(|_| was_decoded) else { return false };
        let rooms = Self::rooms(&found);
        !rooms.is_empty() && self.fill_of(&rooms, encoding) == Fill::Flawed
    }
}
