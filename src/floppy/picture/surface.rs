//! One side of a disk, drawn round: the outermost track outside, the index at the top, time running clockwise.

use std::collections::HashMap;
use std::f32::consts::TAU;
use std::ops::Range;

use image::{Rgba, RgbaImage};
use rayon::prelude::*;

use super::ring::{Mark, PlacedField, Ring, Source, Spot};
use super::texture::{DENSE_INK, IRREGULAR_INK};
use crate::floppy::device::SectorMap;
use crate::floppy::model::place::angle_between;
use crate::floppy::{Disk, Report, SectorRef};
use crate::present::palette::{Ink, Rgb, Theme, mix};
use crate::present::viewport::Viewport;
use crate::{Progress, Result};

/// What the colours show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Layer {
    /// Fields, and each sector's status.
    Fields,
    /// How close together the transitions are, and where they keep to no cell. Findings lie beside it.
    Density,
    /// The file or structure that each sector belongs to.
    Files,
}

impl Layer {
    pub const ALL: [Self; 3] = [Self::Fields, Self::Density, Self::Files];

    pub fn name(self) -> &'static str {
        match self {
            Self::Fields => "Fields and status",
            Self::Density => "Flux",
            Self::Files => "File",
        }
    }

    /// The colours beside those of findings.
    pub fn legend(self) -> &'static [(Ink, &'static str)] {
        match self {
            Self::Fields => &[
                (Ink::Passed, "good"),
                (Ink::Unchecked, "not checked"),
                (Ink::Header, "address"),
                (Ink::Filler, "gap"),
                (Ink::Absent, "no sectors"),
            ],
            Self::Density => &[
                (DENSE_INK, "dense"),
                (Ink::Unchecked, "sparse"),
                (Ink::Absent, "no flux"),
                (IRREGULAR_INK, "irregular"),
            ],
            Self::Files => {
                const { &[(Ink::of_file(0), "files, by turns"), (Ink::STRUCTURE, "structures"), (Ink::Absent, "in no file")] }
            }
        }
    }
}

const OUTER: f32 = 0.975;
const INNER: f32 = 0.3;
/// Where the findings lie beside the flux, each at the angle of its middle.
const RIM: Range<f32> = 0.984..1.0;
/// The width of a finding there.
const TICK_PIXELS: f32 = 4.0;
/// From this many pixels for the radius on, single fields and intervals are drawn.
const NEAR_SCALE: f64 = 1500.0;
/// Where a pixel is sampled, from its middle: outward, and onward.
const SAMPLES: [[f32; 2]; 4] = [[-0.125, -0.375], [0.375, -0.125], [-0.375, 0.125], [0.125, 0.375]];

/// Points are in a square from -1 to 1, with y downward. Angles are in turns from the index.
#[derive(Clone, Debug)]
pub(crate) struct Surface {
    disk: Disk,
    /// From the outer edge inward.
    rings: Vec<Ring>,
    /// The worst last. Empty unless findings lie beside the tracks.
    rim: Vec<Mark>,
    layer: Layer,
    theme: Theme,
}

impl Surface {
    /// No track lies within this radius.
    pub const HUB: f32 = INNER;

    /// Decodes the side's tracks.
    pub fn new(disk: &Disk, head: u8, layer: Layer, theme: Theme, report: Option<&Report>) -> Self {
        let quarters = |track: usize| disk.survey().quarters(disk.tracks()[track].position);
        let all = 0..disk.tracks().len();
        let side = disk.on_side(head);
        let usual = disk.survey().encoding.map_or(35, |encoding| encoding.cylinder_counts()[0]);
        let first = all.clone().map(quarters).fold(0, i32::min) as f32 - 2.0;
        let last = all.map(quarters).fold(i32::from(usual) * 4 - 4, i32::max) as f32 + 2.0;
        let radius = |quarters: f32| OUTER - (OUTER - INNER) * (quarters - first) / (last - first);
        let owners = if layer == Layer::Files { inks_by_owner(disk).unwrap_or_default() } else { HashMap::new() };
        let source = Source { disk, layer, theme, report, owners };
        let ring = |track: usize| {
            // A track is a whole step wide, unless the image has others nearer than that.
            let half_width = |other: Option<usize>| {
                other
                    .filter(|other| side.contains(other))
                    .map_or(4, |other| quarters(other).abs_diff(quarters(track)).clamp(1, 4)) as f32
                    / 2.0
            };
            let middle = quarters(track) as f32;
            let radii = radius(middle + half_width(Some(track + 1)))..radius(middle - half_width(track.checked_sub(1)));
            Ring::new(&source, track, radii)
        };
        // Asked here so that the threads do not wait on each other for it.
        disk.survey();
        let rings: Vec<_> = side.clone().into_par_iter().map(ring).collect();
        let marks = rings.iter().flat_map(|ring| &ring.marks).copied();
        let mut rim: Vec<_> = marks.filter(|mark| layer == Layer::Density && mark.span.length < 1.0).collect();
        rim.sort_by_key(|mark| mark.class);
        Self { disk: disk.clone(), rings, rim, layer, theme }
    }

    /// The radius at which findings lie, if they lie beside the tracks and not on them.
    pub fn rim_radius(&self) -> Option<f32> {
        (self.layer == Layer::Density).then_some(RIM.start.midpoint(RIM.end))
    }

    /// Whether a picture with pixels `step` wide shows single fields.
    pub fn is_near(step: f64) -> bool {
        step * NEAR_SCALE < 1.0
    }

    /// The tracks that a picture may show.
    pub fn tracks_in(&self, viewport: &Viewport) -> impl Iterator<Item = usize> {
        self.rings_in(viewport).iter().map(|ring| ring.track)
    }

    /// In their order from the index, once a near picture has shown them.
    pub fn fields(&self, track: usize) -> &[PlacedField] {
        self.ring_of(track).map_or(&[], Ring::fields)
    }

    pub fn field_at(&self, track: usize, angle: f32) -> Option<&PlacedField> {
        self.ring_of(track)?.field_at(angle)
    }

    /// The index of the track under a point, and the angle there.
    pub fn pick(&self, point: [f32; 2]) -> Option<(usize, f32)> {
        self.ring_at(point[0].hypot(point[1])).map(|ring| (ring.track, Self::angle_of(point)))
    }

    /// From a track's inner edge to its outer one.
    pub fn radii(&self, track: usize) -> Option<Range<f32>> {
        self.ring_of(track).map(|ring| ring.radii.clone())
    }

    pub fn point(radius: f32, angle: f32) -> [f32; 2] {
        let (sine, cosine) = (angle * TAU).sin_cos();
        [radius * sine, -radius * cosine]
    }

    pub fn angle_of([x, y]: [f32; 2]) -> f32 {
        (x.atan2(-y) / TAU + 1.0) % 1.0
    }

    /// It is clear around the disk.
    pub fn paint(&self, viewport: Viewport) -> RgbaImage {
        let is_near = Self::is_near(viewport.step);
        if is_near {
            self.rings_in(&viewport).par_iter().for_each(|ring| ring.come_near(&self.disk));
        }
        let colour_on = if is_near { Ring::near_colour } else { Ring::far_colour };
        viewport.paint(|pixel| self.pixel(viewport.point_at(pixel), viewport.step as f32, colour_on))
    }

    fn pixel(&self, [x, y]: [f64; 2], step: f32, colour_on: fn(&Ring, Spot) -> Rgb) -> Rgba<u8> {
        let radius = (x * x + y * y).sqrt() as f32;
        if !(INNER - step..RIM.end + step).contains(&radius) {
            return Rgba([0; 4]);
        }
        let angle = Self::angle_of([x as f32, y as f32]);
        let mut sums = [0u32; 3];
        let mut hits = 0;
        for [outward, onward] in SAMPLES {
            let angle = (angle + onward * step / (TAU * radius)).rem_euclid(1.0);
            let spot = Spot { radius: radius + outward * step, angle, step };
            let Some(colour) = self.colour_at(spot, colour_on) else { continue };
            for channel in 0..3 {
                sums[channel] += u32::from(colour[channel]);
            }
            hits += 1;
        }
        let [red, green, blue] = sums.map(|sum| (sum / hits.max(1)) as u8);
        Rgba([red, green, blue, (hits * 255 / SAMPLES.len() as u32) as u8])
    }

    fn ring_of(&self, track: usize) -> Option<&Ring> {
        self.rings.get(track.checked_sub(self.rings.first()?.track)?)
    }

    fn rings_in(&self, viewport: &Viewport) -> &[Ring] {
        let half = viewport.size.map(|pixels| f64::from(pixels) / 2.0);
        let [x, y] = viewport.point_at(half);
        let reach = half[0].hypot(half[1]) * viewport.step;
        let first = self.rings.partition_point(|ring| f64::from(ring.radii.start) > x.hypot(y) + reach);
        let end = self.rings.partition_point(|ring| f64::from(ring.radii.end) > x.hypot(y) - reach);
        &self.rings[first..end.max(first)]
    }

    fn ring_at(&self, radius: f32) -> Option<&Ring> {
        self.rings
            .get(self.rings.partition_point(|ring| ring.radii.start > radius))
            .filter(|ring| ring.radii.contains(&radius))
    }

    fn colour_at(&self, spot: Spot, colour_on: fn(&Ring, Spot) -> Rgb) -> Option<Rgb> {
        let Spot { radius, angle, step } = spot;
        if RIM.contains(&radius) {
            let tick = f64::from(TICK_PIXELS * step / TAU / 2.0);
            let covers =
                |mark: &&Mark| angle_between((mark.span.start + mark.span.length / 2.0).into(), angle.into()) < tick;
            return self.rim.iter().rfind(covers).map(|mark| Ink::Finding(mark.class).rgb(self.theme));
        }
        // Tracks that are wide enough get a line between them. The flux is one surface for as long as it can be.
        let least_width = if self.layer == Layer::Density { 9.0 } else { 4.0 } * step;
        let is_inside =
            |ring: &&Ring| ring.radii.end - ring.radii.start < least_width || radius > ring.radii.start + 0.8 * step;
        let blank = || mix(Ink::Ground.rgb(self.theme), Ink::Absent.rgb(self.theme), 0.5);
        match self.ring_at(radius).filter(is_inside) {
            Some(ring) => Some(colour_on(ring, spot)),
            None => (INNER..OUTER).contains(&radius).then(blank),
        }
    }
}

fn inks_by_owner(disk: &Disk) -> Result<HashMap<SectorRef, Ink>> {
    let progress = Progress::new();
    Ok(SectorMap::new(&disk.layout(&progress)?).inks_by_owner(&*disk.contents(&progress)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Class;
    use crate::floppy::encodings::FieldKind;

    #[test]
    fn findings_lie_beside_the_flux_and_leave_it_as_it_is() {
        let disk = crate::floppy::sample::disk();
        let report = disk.verify(&Progress::new()).unwrap();
        let paint = |report| Surface::new(&disk, 0, Layer::Density, Theme::Dark, report).paint(Viewport::whole(300));
        let [bare, marked] = [None, Some(&report)].map(paint);
        let radius = |x: u32, y: u32| (x as f32 - 149.5).hypot(y as f32 - 149.5) / 150.0;
        let changed: Vec<_> = marked.enumerate_pixels().filter(|(x, y, it)| bare.get_pixel(*x, *y) != *it).collect();
        assert!(changed.iter().all(|(x, y, _)| radius(*x, *y) > OUTER));
        assert!(changed.iter().any(|(.., pixel)| pixel.0[..3] == Ink::Finding(Class::Damage).rgb(Theme::Dark)));
    }

    #[test]
    fn a_near_picture_lays_out_the_fields_of_the_tracks_in_it_alone() {
        let disk = crate::floppy::sample::disk();
        let surface = Surface::new(&disk, 0, Layer::Fields, Theme::Dark, None);
        let radii = surface.radii(2).unwrap();
        let angle = disk.decoded(2).sectors[1].span.start + 1e-5;
        let corner = Surface::point(radii.start.midpoint(radii.end), angle).map(f64::from);
        surface.paint(Viewport { size: [8; 2], corner, step: 1e-5 });
        let field = surface.field_at(2, angle).unwrap();
        assert_eq!((field.kind, field.sector), (FieldKind::AddressMark, Some(1)));
        assert!(surface.fields(3).is_empty());
    }
}
