//! The disc drawn round.
//!
//! A sector's radius follows from its address. Its angle does not: thousands of turns fall on one pixel. So the map is
//! a coarse spiral of rings a few pixels wide, each of which spreads its sectors once round, clockwise from the top.
//! Seen from near, a few sectors at a time lie across their ring, so that each is a tile about as wide as it is long.

use std::collections::HashSet;
use std::f64::consts::TAU;

use image::{Rgba, RgbaImage};

use super::Shading;
use super::tile::{MIN_TILE_SIZE, Tile, TilePlace};
use crate::optical::{Disc, Lba, Medium, Report, Span};
use crate::present::legend::{Shape, stamp};
use crate::present::palette::{Ink, Rgb, mix};
use crate::present::viewport::{Point, Viewport};

const DISC_RADIUS: f64 = 60.0;
const HOLE_RADIUS: f64 = 7.5;
const HUB_RADIUS: f64 = 17.0;
const OUTER_RADIUS: f64 = 58.0;

/// How far out the sectors are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Radius {
    /// Where they lie on a real disc.
    True,
    /// Spread over the whole face, which suits a short disc.
    Filled,
}

impl Radius {
    /// True, unless that would leave only a thin band.
    pub fn suited_to(disc: &Disc) -> Self {
        if disc.span().len() < layer_of(disc.medium()).1 / 8 { Self::Filled } else { Self::True }
    }
}

/// The radius in millimetres where data starts, and the sectors from there to the rim. A disc that holds more, on a
/// tighter track or on further layers, is scaled to fit.
fn layer_of(medium: Medium) -> (f64, u32) {
    match medium {
        Medium::Cd | Medium::Gd => (25.0, 333_150),
        Medium::Dvd => (24.0, 2_295_104),
        Medium::Bd => (24.0, 12_219_392),
    }
}

/// The geometry of a round map. Lengths are in pixels from the picture's top left corner.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RoundMap {
    /// That of the whole disc before it is enlarged, which decides the rings.
    side: u32,
    viewport: Viewport,
    span: Span,
    inner: f64,
    ring_width: f64,
    /// Sectors for each unit of the squared radius.
    density: f64,
}

impl RoundMap {
    pub fn new(disc: &Disc, radius: Radius, side: u32) -> Self {
        let span = disc.span();
        let (inner, layer) = layer_of(disc.medium());
        let scale = f64::from(side) / 2.0 / DISC_RADIUS;
        let inner = inner * scale;
        let outer = OUTER_RADIUS * scale;
        let capacity = f64::from(if radius == Radius::True { span.len().max(layer) } else { span.len().max(1) });
        // Few sectors get wide rings, so that each is about as long as it is wide.
        let rings = ((outer - inner) / 2.0).min((capacity / 8.0).sqrt()).floor().max(1.0);
        Self {
            side,
            viewport: Viewport::whole(side),
            span,
            inner,
            ring_width: (outer - inner) / rings,
            density: capacity / (outer * outer - inner * inner),
        }
    }

    /// The same map in the pixels of `viewport`. Each sector keeps its place on the disc.
    pub fn through(&self, viewport: Viewport) -> Self {
        let factor = self.viewport.step / viewport.step;
        Self {
            viewport,
            inner: self.inner * factor,
            ring_width: self.ring_width * factor,
            density: self.density / (factor * factor),
            ..*self
        }
    }

    /// The share of the radius within which no sector lies.
    pub fn hub(&self) -> f64 {
        self.inner * self.viewport.step
    }

    /// About how wide a sector is.
    pub fn tile_size(&self) -> f64 {
        (TAU / 2.0 / self.density).sqrt()
    }

    /// Where the middle of a sector lies on the medium.
    pub fn place_of(&self, lba: Lba) -> Point {
        self.viewport.point_at(self.point_of(lba))
    }

    /// The radius of a mark.
    pub fn mark_size(&self) -> f64 {
        (f64::from(self.side) / 150.0).max(3.5)
    }

    fn centre(&self) -> [f64; 2] {
        self.viewport.corner.map(|corner| -corner / self.viewport.step)
    }

    /// The distance from the centre, and the angle in turns.
    fn polar(&self, [x, y]: [f64; 2]) -> (f64, f64) {
        let right = x - self.centre()[0];
        let up = self.centre()[1] - y;
        ((right * right + up * up).sqrt(), (right.atan2(up) / TAU).rem_euclid(1.0))
    }

    /// The sectors from the start of the disc to the start of a ring, and to its end.
    fn ring(&self, ring: f64) -> (f64, f64) {
        let before =
            |ring: f64| (((self.inner + ring * self.ring_width).powi(2) - self.inner.powi(2)) * self.density).round();
        (before(ring), before(ring + 1.0))
    }

    /// The radius at which `lba` lies.
    pub fn radius_of(&self, lba: Lba) -> f64 {
        (self.inner.powi(2) + (f64::from(lba - self.span.start) + 0.5) / self.density).sqrt()
    }

    /// How many sectors of a ring lie across it, and how many such stacks it has.
    fn stacks(&self, ring: f64) -> (f64, f64) {
        let (from, to) = self.ring(ring);
        let depth = (self.ring_width / self.tile_size()).round().max(1.0);
        (depth, ((to - from) / depth).ceil().max(1.0))
    }

    pub fn tile_of(&self, lba: Lba) -> Tile {
        let ring = ((self.radius_of(lba) - self.inner) / self.ring_width).floor();
        let (depth, count) = self.stacks(ring);
        let index = (f64::from(lba - self.span.start) - self.ring(ring).0).max(0.0);
        let stack = (index / depth).floor();
        let outer = self.inner + (ring + 1.0 - index % depth / depth) * self.ring_width;
        Tile {
            centre: self.centre(),
            radii: outer - self.ring_width / depth..outer,
            turns: stack / count..(stack + 1.0) / count,
        }
    }

    /// The middle of a sector.
    pub fn point_of(&self, lba: Lba) -> [f64; 2] {
        self.tile_of(lba).point(TilePlace::MIDDLE)
    }

    /// The sector under `point`, and where on its tile that is.
    pub fn tile_at(&self, point: [f64; 2]) -> Option<(Lba, TilePlace)> {
        let (radius, turn) = self.polar(point);
        let rings = (radius - self.inner) / self.ring_width;
        let (from, to) = self.ring(rings.floor());
        let (depth, count) = self.stacks(rings.floor());
        let down = ((1.0 - rings.fract()) * depth).min(depth - 1e-9);
        let index = from + (turn * count).floor() * depth + down.floor();
        let is_recorded = rings >= 0.0 && index < to.min(self.span.len().into());
        let place = TilePlace { along: (turn * count).fract(), down: down.fract() };
        is_recorded.then(|| (self.span.start + index as u32, place))
    }

    /// The sectors under the pixel around `point`.
    pub fn span_at(&self, point: [f64; 2]) -> Option<Span> {
        if self.tile_size() >= MIN_TILE_SIZE {
            return self.tile_at(point).map(|(lba, _)| Span::new(lba, 1));
        }
        let (radius, turn) = self.polar(point);
        if radius < self.inner {
            return None;
        }
        let (from, to) = self.ring(((radius - self.inner) / self.ring_width).floor());
        let half_pixel = 0.5 / (TAU * radius);
        let at = |turn: f64| self.span.start + (from + turn.clamp(0.0, 1.0 - 1e-9) * (to - from)) as u32;
        Span::inclusive(at(turn - half_pixel), at(turn + half_pixel)).overlap(self.span)
    }

    /// The nearest of the worst marks within reach of `point`, or else the sector under it.
    pub fn pick(&self, shading: &Shading, [x, y]: [f64; 2]) -> Option<Lba> {
        let reach = self.mark_size() as i32 + 3;
        let around = (-reach..=reach).flat_map(|across| (-reach..=reach).map(move |down| (across, down)));
        let marked = around.filter_map(|(across, down)| {
            let (lba, key) = shading.mark_in(self.span_at([x + f64::from(across), y + f64::from(down)])?)?;
            let rank = shading.legend().position(|found| found == key);
            Some((rank, across * across + down * down, lba))
        });
        marked.min().map(|(.., lba)| lba).or_else(|| self.span_at([x, y]).map(|span| span.start + span.len() / 2))
    }

    /// The picture, which is transparent around the disc. With a report, large tiles show the fields of their sectors.
    pub fn paint(&self, shading: &Shading, report: Option<&Report>) -> RgbaImage {
        let mut picture = self.viewport.paint(|point| self.pixel(shading, report, point));
        let is_shown = |point: &[f64; 2]| (0..2).all(|at| (0.0..self.viewport.size[at].into()).contains(&point[at]));
        for (key, set) in shading.marks.iter().rev() {
            let Some(shape) = key.shape else { continue };
            let size = self.mark_size() * if shape == Shape::Square { 0.55 } else { 1.0 };
            // Marks closer than this would only cover each other.
            let mut taken = HashSet::new();
            let points = set.spans().iter().map(|span| self.point_of(span.start + span.len() / 2)).filter(is_shown);
            let points: Vec<_> = points.filter(|point| taken.insert(point.map(|at| (at / size) as u32))).collect();
            for point in points.iter() {
                stamp(&mut picture, *point, shape, size + 1.2, shading.paper());
            }
            for point in points.iter() {
                stamp(&mut picture, *point, shape, size, key.color);
            }
        }
        picture
    }

    fn recorded_colour(&self, shading: &Shading, report: Option<&Report>, point: [f64; 2]) -> Option<Rgb> {
        if self.tile_size() >= MIN_TILE_SIZE {
            let (lba, place) = self.tile_at(point)?;
            return Some(place.colour(lba, self.tile_size(), shading, report));
        }
        self.span_at(point).map(|span| shading.band_in(span).unwrap_or_else(|| shading.ground_of(span)))
    }

    fn pixel(&self, shading: &Shading, report: Option<&Report>, point: [f64; 2]) -> Rgba<u8> {
        let radius = (point[0] - self.centre()[0]).hypot(point[1] - self.centre()[1]);
        let millimetre = 1.0 / self.viewport.step / DISC_RADIUS;
        let inside = |edge: f64| (edge * millimetre - radius).clamp(0.0, 1.0) as f32;
        let blank = mix(shading.paper(), shading.absent(), 0.6 - 0.35 * inside(HUB_RADIUS));
        let line = |at: f64| (1.0 - (radius - at * millimetre).abs()).clamp(0.0, 1.0) as f32;
        let outline = line(DISC_RADIUS - 0.2).max(line(HOLE_RADIUS + 0.2)).max(line(HUB_RADIUS) / 2.0);
        let blank = mix(blank, Ink::Filler.rgb(shading.theme), 0.7 * outline);
        let recorded = self.recorded_colour(shading, report, point);
        let cover = (radius - self.inner).clamp(0.0, 1.0) as f32 * inside(OUTER_RADIUS);
        let [red, green, blue] = recorded.map_or(blank, |color| mix(blank, color, cover));
        Rgba([red, green, blue, (255.0 * (inside(DISC_RADIUS) - inside(HOLE_RADIUS))) as u8])
    }
}
