//! One sector on an enlarged map. Its bytes run along the ring in rows, from the outer edge inward, as on a page.

use std::f64::consts::TAU;
use std::ops::Range;

use super::Shading;
use crate::optical::{Lba, Parts, Report, SectorType, Span};
use crate::present::palette::{Ink, Rgb, mix};

/// From this many pixels on, each sector is drawn by itself.
pub(super) const MIN_TILE_SIZE: f64 = 3.0;
/// From this many on, a line lies between two.
const MIN_PARTED_SIZE: f64 = 12.0;
/// From this many on, a tile shows its fields.
pub(crate) const MIN_DETAILED_SIZE: f64 = 90.0;
/// The 2352 bytes of a CD's sector fill 49 such rows.
const ROW_BYTES: usize = 48;

/// In the pixels of a map.
#[derive(Clone, Debug)]
pub(crate) struct Tile {
    /// That of the disc.
    pub centre: [f64; 2],
    pub radii: Range<f64>,
    pub turns: Range<f64>,
}

/// A place on a tile. Both shares run from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TilePlace {
    pub along: f64,
    /// From the outer edge.
    pub down: f64,
}

impl Tile {
    pub fn point(&self, place: TilePlace) -> [f64; 2] {
        let angle = TAU * (self.turns.start + place.along * (self.turns.end - self.turns.start));
        let radius = self.radii.end - place.down * (self.radii.end - self.radii.start);
        [self.centre[0] + radius * angle.sin(), self.centre[1] - radius * angle.cos()]
    }
}

impl TilePlace {
    pub const MIDDLE: Self = Self { along: 0.5, down: 0.5 };

    /// The corners of the largest box that `bytes` of a sector fill, or of their part in one row.
    pub fn box_of(sector_type: SectorType, bytes: &Range<usize>) -> [Self; 2] {
        let whole_rows = bytes.start.div_ceil(ROW_BYTES)..bytes.end / ROW_BYTES;
        let row = bytes.start / ROW_BYTES;
        let (rows, columns) = match whole_rows.is_empty() {
            true => (row..row + 1, bytes.start % ROW_BYTES..(bytes.end - row * ROW_BYTES).min(ROW_BYTES)),
            false => (whole_rows, 0..ROW_BYTES),
        };
        [(rows.start, columns.start), (rows.end, columns.end)].map(|(row, column)| Self {
            along: column as f64 / ROW_BYTES as f64,
            down: row as f64 / rows_of(sector_type) as f64,
        })
    }

    /// The field that lies here in a sector of this type, with its bytes.
    pub fn field(self, sector_type: SectorType) -> Option<&'static (Parts, Range<usize>)> {
        let row = (self.down * rows_of(sector_type) as f64) as usize;
        let byte = row * ROW_BYTES + (self.along * ROW_BYTES as f64) as usize;
        sector_type.fields().iter().find(|(_, bytes)| bytes.contains(&byte))
    }

    /// On the tile of `lba`, which is `size` pixels wide.
    pub(super) fn colour(self, lba: Lba, size: f64, shading: &Shading, report: Option<&Report>) -> Rgb {
        let span = Span::new(lba, 1);
        let plain = shading.mark_in(span).map_or_else(|| shading.ground_of(span), |(_, key)| key.color);
        let tint = |ink: Ink| mix(shading.paper(), ink.rgb(shading.theme), 0.55);
        let sector_type = report.filter(|_| size >= MIN_DETAILED_SIZE).and_then(|report| report.type_at(lba));
        let colour = match sector_type.map(|sector_type| self.field(sector_type)) {
            None | Some(Some((Parts::DATA, _))) => plain,
            Some(Some((part, _))) => tint(part.ink()),
            Some(None) => shading.absent(),
        };
        let from_edge = self.along.min(1.0 - self.along).min(self.down).min(1.0 - self.down) * size;
        let line = if size >= MIN_PARTED_SIZE { (1.0 - from_edge).max(0.0) } else { 0.0 };
        mix(colour, shading.paper(), line as f32)
    }
}

impl Report {
    /// That of a sector in which the verifier found anything to check.
    pub(crate) fn type_at(&self, lba: Lba) -> Option<SectorType> {
        let run = self.runs().get(self.runs().partition_point(|run| run.span.end <= lba))?;
        (run.span.contains(lba) && !run.outcome.checked.is_empty()).then_some(run.outcome.sector_type)
    }
}

fn rows_of(sector_type: SectorType) -> usize {
    sector_type.fields().last().map_or(1, |(_, bytes)| bytes.end.div_ceil(ROW_BYTES))
}
