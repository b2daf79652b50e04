//! What lies over the picture of the map: outlines, and from near the names of sectors and their fields.

use std::collections::BTreeSet;
use std::ops::Range;

use egui::{Color32, Painter, Pos2, Shape, Ui, vec2};

use super::scene::Scene;
use crate::gui::widgets::style::{Palette, small_font};
use crate::gui::widgets::zoom::{Lens, write_along};
use crate::optical::picture::tile::{MIN_DETAILED_SIZE, Tile, TilePlace};
use crate::optical::picture::{RoundMap, Shading};
use crate::optical::{Lba, Parts, SectorType};
use crate::present::palette::Ink;

/// A tile of this many points is outlined, and a smaller one circled.
const MIN_OUTLINED_SIZE: f32 = 16.0;
/// A tile of this many has its address written on it.
const MIN_LABELLED_SIZE: f32 = 84.0;
/// More addresses than this are not read, and would slow the frame.
const MAX_LABELS: f32 = 240.0;
/// The straight lines in the arc of an outline.
const ARC_STEPS: usize = 12;

type Field = (Parts, Range<usize>);

/// The map as it lies on the screen.
pub struct NearMap<'a> {
    ui: &'a Ui,
    painter: Painter,
    lens: &'a Lens,
    /// In the pixels of the lens's area.
    map: RoundMap,
    scene: &'a Scene,
}

impl<'a> NearMap<'a> {
    pub fn new(ui: &'a Ui, lens: &'a Lens, whole: &RoundMap, scene: &'a Scene) -> Self {
        Self { ui, painter: lens.painter(ui), lens, map: whole.through(lens.viewport(ui.pixels_per_point())), scene }
    }

    /// The sector at the pointer, with the field there if fields are shown.
    pub fn pick(&self, shading: &Shading, pointer: Pos2) -> Option<(Lba, Option<Field>)> {
        let pixel = self.pixel_at(pointer);
        if self.map.tile_size() < MIN_DETAILED_SIZE {
            return Some((self.map.pick(shading, pixel)?, None));
        }
        let (lba, place) = self.map.tile_at(pixel)?;
        let field = self.type_of(lba).and_then(|sector_type| place.field(sector_type));
        // A click on the data goes to the failing bytes, as one from afar does.
        Some((lba, field.filter(|(part, _)| *part != Parts::DATA).cloned()))
    }

    pub fn outline(&self, lba: Lba, color: Color32) {
        let tile = self.map.tile_of(lba);
        for stroke in [(4.0, self.ui.ink(Ink::Ground)), (2.0, color)] {
            if self.lens.is_whole() || self.tile_size() < MIN_OUTLINED_SIZE {
                let radius = self.map.mark_size() as f32 / self.ui.pixels_per_point() + 4.0;
                self.painter.circle_stroke(self.pos_on(&tile, TilePlace::MIDDLE), radius, stroke);
            } else {
                let arc = |down| (0..=ARC_STEPS).map(move |at| TilePlace { along: at as f64 / ARC_STEPS as f64, down });
                let corners = arc(0.0).chain(arc(1.0).rev()).map(|place| self.pos_on(&tile, place));
                self.painter.add(Shape::closed_line(corners.collect(), stroke));
            }
        }
    }

    pub fn paint_labels(&self) {
        let size = self.tile_size();
        if size < MIN_LABELLED_SIZE || self.lens.area.area() > MAX_LABELS * size * size {
            return;
        }
        for lba in self.sectors_in_view() {
            let tile = self.map.tile_of(lba);
            // Above the middle, where the shape of a finding lies.
            let title = [TilePlace { along: 0.0, down: 0.2 }, TilePlace { along: 1.0, down: 0.45 }];
            self.write(&tile, title, format!("LBA {lba}"));
            let Some(sector_type) = self.type_of(lba) else { continue };
            for (part, bytes) in sector_type.fields().iter().filter(|(part, _)| *part != Parts::DATA) {
                self.write(&tile, TilePlace::box_of(sector_type, bytes), part.name().into());
            }
        }
    }

    /// Writes `text` between two corners, if it fits.
    fn write(&self, tile: &Tile, [min, max]: [TilePlace; 2], text: String) {
        let font = small_font();
        if (max.down - min.down) * (tile.radii.end - tile.radii.start)
            < f64::from(font.size * self.ui.pixels_per_point())
        {
            return;
        }
        let down = min.down.midpoint(max.down);
        let [start, middle, end] = [min.along, min.along.midpoint(max.along), max.along]
            .map(|along| self.pos_on(tile, TilePlace { along, down }));
        let galley = self.painter.layout_no_wrap(text, font, self.ui.ink(Ink::Text));
        if galley.size().x < start.distance(end) {
            write_along(&self.painter, middle, end - start, galley);
        }
    }

    fn sectors_in_view(&self) -> BTreeSet<Lba> {
        let stride = self.tile_size() / 3.0;
        let counts = self.lens.area.size() / stride;
        let mut sectors = BTreeSet::new();
        for row in 0..=counts.y.ceil() as usize {
            for column in 0..=counts.x.ceil() as usize {
                let pos = self.lens.area.min + vec2(column as f32, row as f32) * stride;
                sectors.extend(self.map.tile_at(self.pixel_at(pos)).map(|(lba, _)| lba));
            }
        }
        sectors
    }

    fn type_of(&self, lba: Lba) -> Option<SectorType> {
        self.scene.report.as_ref()?.type_at(lba)
    }

    /// In points.
    fn tile_size(&self) -> f32 {
        self.map.tile_size() as f32 / self.ui.pixels_per_point()
    }

    fn pixel_at(&self, pos: Pos2) -> [f64; 2] {
        let pixel = (pos - self.lens.area.min) * self.ui.pixels_per_point();
        [pixel.x.into(), pixel.y.into()]
    }

    fn pos_on(&self, tile: &Tile, place: TilePlace) -> Pos2 {
        let [x, y] = tile.point(place);
        self.lens.area.min + vec2(x as f32, y as f32) / self.ui.pixels_per_point()
    }
}
