//! One side of a disk, drawn round: the outermost track outside, the index at the top, time running clockwise.

use std::collections::HashMap;
use std::f32::consts::TAU;
use std::ops::Range;

use image::RgbaImage;
use rayon::prelude::*;

use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::device::SectorMap;
use crate::floppy::{Disk, Kind, Report, SectorRef, Span, Status};
use crate::present::palette::{Ink, Rgb, Theme, mix};
use crate::{Progress, Result};

/// What the colours show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Layer {
    /// Fields, and each sector's status.
    Fields,
    /// How close together the transitions are.
    Density,
    /// The file or structure that each sector belongs to.
    Files,
}

impl Layer {
    pub const ALL: [Self; 3] = [Self::Fields, Self::Density, Self::Files];

    pub fn name(self) -> &'static str {
        match self {
            Self::Fields => "Fields and status",
            Self::Density => "Flux density",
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
            Self::Density => &[(Ink::Absent, "sparse"), (Ink::Header, "dense")],
            Self::Files => {
                const { &[(Ink::of_file(0), "files, by turns"), (Ink::STRUCTURE, "structures"), (Ink::Absent, "in no file")] }
            }
        }
    }
}

/// Colours round a track.
const BINS: usize = 2048;
const OUTER: f32 = 0.985;
const INNER: f32 = 0.3;
/// A finding is drawn at least this long, in turns.
const MIN_MARK: f32 = 0.004;

/// Points are in a square from -1 to 1, with y downward. Angles are in turns from the index.
#[derive(Clone, Debug)]
pub(crate) struct Surface {
    /// From the outer edge inward.
    rings: Vec<Ring>,
    blank: Rgb,
}

#[derive(Clone, Debug)]
struct Ring {
    track: usize,
    radii: Range<f32>,
    colours: Vec<Rgb>,
}

impl Surface {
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
            Ring { track, radii, colours: colours(disk, track, layer, theme, report, &owners) }
        };
        // Asked here so that the threads do not wait on each other for it.
        disk.survey();
        Self {
            rings: side.clone().into_par_iter().map(ring).collect(),
            blank: mix(Ink::Ground.rgb(theme), Ink::Absent.rgb(theme), 0.5),
        }
    }

    /// The index of the track under a point, and the angle there.
    pub fn pick(&self, point: [f32; 2]) -> Option<(usize, f32)> {
        self.ring_at(point[0].hypot(point[1])).map(|ring| (ring.track, angle_of(point)))
    }

    /// From a track's inner edge to its outer one.
    pub fn radii(&self, track: usize) -> Option<Range<f32>> {
        self.rings.iter().find(|ring| ring.track == track).map(|ring| ring.radii.clone())
    }

    pub fn point(radius: f32, angle: f32) -> [f32; 2] {
        let (sine, cosine) = (angle * TAU).sin_cos();
        [radius * sine, -radius * cosine]
    }

    /// A picture whose top left corner is at `corner`, with pixels `step` wide. It is clear around the disk.
    pub fn paint(&self, [width, height]: [u32; 2], corner: [f32; 2], step: f32) -> RgbaImage {
        let mut picture = RgbaImage::new(width, height);
        picture.par_chunks_mut(4 * width.max(1) as usize).enumerate().for_each(|(row, pixels)| {
            for (column, pixel) in pixels.chunks_exact_mut(4).enumerate() {
                let mut sums = [0u32; 3];
                let mut hits = 0;
                for [right, down] in [[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]] {
                    let point = [corner[0] + (column as f32 + right) * step, corner[1] + (row as f32 + down) * step];
                    let Some(colour) = self.colour_at(point, step) else { continue };
                    sums = std::array::from_fn(|at| sums[at] + u32::from(colour[at]));
                    hits += 1;
                }
                let [red, green, blue] = sums.map(|sum| (sum / hits.max(1)) as u8);
                pixel.copy_from_slice(&[red, green, blue, (hits * 255 / 4) as u8]);
            }
        });
        picture
    }

    fn ring_at(&self, radius: f32) -> Option<&Ring> {
        self.rings
            .get(self.rings.partition_point(|ring| ring.radii.start > radius))
            .filter(|ring| ring.radii.contains(&radius))
    }

    fn colour_at(&self, point: [f32; 2], step: f32) -> Option<Rgb> {
        let radius = (point[0] * point[0] + point[1] * point[1]).sqrt();
        // Tracks that are wide enough get a line between them.
        let is_inside =
            |ring: &&Ring| ring.radii.end - ring.radii.start < 4.0 * step || radius > ring.radii.start + 0.8 * step;
        match self.ring_at(radius).filter(is_inside) {
            Some(ring) => Some(ring.colours[(angle_of(point) * BINS as f32) as usize % BINS]),
            None => (INNER..OUTER).contains(&radius).then_some(self.blank),
        }
    }
}

impl Sector {
    /// Its colour where no finding gives it one.
    pub fn ink(&self) -> Ink {
        match self.status() {
            Status::Good if self.data_sum.is_some() => Ink::Passed,
            Status::Good | Status::Unwritten => Ink::Unchecked,
            // Until there is a report, and outside the format, a fault has no class.
            _ => Ink::Sync,
        }
    }
}

fn angle_of([x, y]: [f32; 2]) -> f32 {
    (x.atan2(-y) / TAU + 1.0) % 1.0
}

fn inks_by_owner(disk: &Disk) -> Result<HashMap<SectorRef, Ink>> {
    let progress = Progress::new();
    Ok(SectorMap::new(&disk.layout(&progress)?).inks_by_owner(&*disk.contents(&progress)?))
}

fn colours(
    disk: &Disk,
    track: usize,
    layer: Layer,
    theme: Theme,
    report: Option<&Report>,
    owners: &HashMap<SectorRef, Ink>,
) -> Vec<Rgb> {
    let decoded = disk.decoded(track);
    let ink = |ink: Ink| ink.rgb(theme);
    let mut colours = match layer {
        Layer::Density => {
            density(decoded).into_iter().map(|share| mix(ink(Ink::Absent), ink(Ink::Header), share)).collect()
        }
        Layer::Fields if decoded.sectors.is_empty() => vec![ink(Ink::Absent); BINS],
        Layer::Fields => vec![mix(ink(Ink::Ground), ink(Ink::Filler), 0.5); BINS],
        Layer::Files => vec![mix(ink(Ink::Ground), ink(Ink::Absent), 0.5); BINS],
    };
    let mut fill = |span: Span, colour: Rgb, share: f32| {
        let [start, end] = [span.start, span.end()].map(|angle| (angle * BINS as f32).round() as usize);
        (start..end.clamp(start + 1, start + BINS))
            .for_each(|bin| colours[bin % BINS] = mix(colours[bin % BINS], colour, share));
    };
    for sector in decoded.sectors.iter().filter(|_| layer == Layer::Fields) {
        fill(sector.span, ink(sector.ink()), 1.0);
        let address = sector.data_span.map_or(0.003, |data| (sector.span.length - data.length).min(0.003));
        fill(Span { length: address, ..sector.span }, ink(Ink::Header), 1.0);
    }
    for (index, sector) in decoded.sectors.iter().enumerate().filter(|_| layer == Layer::Files) {
        let owner = owners.get(&SectorRef { track, sector: index });
        fill(sector.span, ink(owner.copied().unwrap_or(Ink::Absent)), 1.0);
    }
    let mut findings: Vec<_> = report.into_iter().flat_map(|report| report.on_track(track)).collect();
    findings.retain(|finding| finding.class > crate::Class::Note || finding.kind != Kind::Missing);
    findings.sort_by_key(|finding| finding.class);
    for (finding, span) in findings.into_iter().filter_map(|finding| Some((finding, finding.span?))) {
        // A tint leaves what lies under a whole track's finding, or under any on the density, to be seen.
        let is_tint = layer == Layer::Density || span.length >= 1.0 && !decoded.sectors.is_empty();
        fill(
            Span { length: span.length.max(MIN_MARK), ..span },
            ink(Ink::Finding(finding.class)),
            if is_tint { 0.55 } else { 1.0 },
        );
    }
    colours
}

/// For each bin from 0 to 1: how many of its cells have a transition, over the range that the encoding allows.
fn density(decoded: &Decoded) -> Vec<f32> {
    let turn = &decoded.revolutions[decoded.best_revolution()];
    let stream = &decoded.passes[turn.pass].stream;
    let runs = decoded.encoding.map_or(1..=4, |encoding| encoding.codec().runs.clone());
    let sparse = 0.8 / *runs.end() as f64;
    let dense = 1.0 / *runs.start() as f64;
    let width = turn.duration_ns() / BINS as f64;
    let bin = |bin: usize| {
        let mut start = turn.ns.start + bin as f64 * width;
        // What this revolution lacks, the one before or after it may hold.
        if start < turn.captured.start {
            start += turn.duration_ns();
        } else if start >= turn.captured.end {
            start -= turn.duration_ns();
        }
        let ones = (stream.cell_at(start)..stream.cell_at(start + width)).filter(|&cell| stream.bits.get(cell)).count();
        ((ones as f64 * decoded.cell_ns / width - sparse) / (dense - sparse)).clamp(0.0, 1.0) as f32
    };
    (0..BINS).map(bin).collect()
}
