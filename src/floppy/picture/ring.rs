//! The colours of one track on the surface: from afar its sectors or its flux, from near its fields or its transitions.

use std::collections::HashMap;
use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::OnceLock;

use super::Layer;
use super::texture::{Sums, Texture};
use crate::Class;
use crate::floppy::decode::Sector;
use crate::floppy::encodings::FieldKind;
use crate::floppy::{Disk, Kind, Report, SectorRef, Span, Status};
use crate::present::palette::{Ink, Rgb, Theme, mix};

/// Colours round a track.
const BINS: usize = 8192;
/// From afar, a finding is drawn at least this long, in turns.
const MIN_MARK: f32 = 0.004;
/// From afar, an address is drawn this long, in turns.
const ADDRESS_LENGTH: f32 = 0.003;
/// How strongly a finding on a whole track colours its sectors.
const TINT: f32 = 0.55;
/// A finding is outlined on a track that is this many pixels wide.
const MIN_OUTLINED_WIDTH: f32 = 9.0;
/// In pixels.
const OUTLINE_WIDTH: f32 = 1.6;
/// Transitions are drawn one by one where a cell is this many pixels long.
const MIN_DRAWN_CELL: f32 = 3.0;

/// What the rings of a side are coloured from.
pub(super) struct Source<'a> {
    pub disk: &'a Disk,
    pub layer: Layer,
    pub theme: Theme,
    pub report: Option<&'a Report>,
    pub owners: HashMap<SectorRef, Ink>,
}

#[derive(Clone, Debug)]
pub(super) struct Ring {
    pub track: usize,
    pub radii: Range<f32>,
    /// The worst last.
    pub marks: Vec<Mark>,
    theme: Theme,
    ground: Ground,
}

/// Where a finding lies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub span: Span,
    pub class: Class,
}

#[derive(Clone, Debug)]
enum Ground {
    Sectors {
        bins: Vec<Rgb>,
        /// Of each sector's data.
        inks: Vec<Ink>,
        /// Where the track has no fields.
        blank: Rgb,
        fields: OnceLock<Vec<PlacedField>>,
    },
    Flux {
        sums: Sums,
        /// In turns.
        cell: f32,
        texture: OnceLock<Texture>,
    },
}

/// A field of the track's best revolution.
#[derive(Clone, Debug)]
pub(crate) struct PlacedField {
    /// In turns from the index, between 0 and 1.
    pub angles: Range<f32>,
    pub kind: FieldKind,
    /// The index among the track's sectors.
    pub sector: Option<usize>,
}

/// A part of a pixel, on a ring.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub radius: f32,
    pub angle: f32,
    /// The width of the pixel.
    pub step: f32,
}

impl Spot {
    /// The width of the pixel in turns.
    fn turns(self) -> f32 {
        self.step / (TAU * self.radius)
    }
}

impl Ring {
    pub fn new(source: &Source, track: usize, radii: Range<f32>) -> Self {
        let Source { disk, layer, theme, .. } = *source;
        let decoded = disk.decoded(track);
        let marks = marks_on(source.report, track);
        let ground = match layer {
            Layer::Density => Ground::Flux {
                sums: Texture::of(disk, track).summed(BINS),
                cell: (decoded.cell_ns / decoded.turn_ns()) as f32,
                texture: OnceLock::new(),
            },
            Layer::Fields | Layer::Files => source.sectors_of(track, &marks),
        };
        Self { track, radii, marks, theme, ground }
    }

    /// Works out what a near view needs.
    pub fn come_near(&self, disk: &Disk) {
        match &self.ground {
            Ground::Sectors { fields, .. } => _ = fields.get_or_init(|| fields_of(disk, self.track)),
            Ground::Flux { texture, .. } => _ = texture.get_or_init(|| Texture::of(disk, self.track)),
        }
    }

    /// In their order from the index. There are none before a near view, and none on the flux.
    pub fn fields(&self) -> &[PlacedField] {
        match &self.ground {
            Ground::Sectors { fields, .. } => fields.get().map_or(&[], Vec::as_slice),
            Ground::Flux { .. } => &[],
        }
    }

    pub fn field_at(&self, angle: f32) -> Option<&PlacedField> {
        let fields = self.fields();
        fields.get(fields.partition_point(|field| field.angles.end <= angle)).filter(|it| it.angles.start <= angle)
    }

    pub fn far_colour(&self, spot: Spot) -> Rgb {
        match &self.ground {
            Ground::Sectors { bins, .. } => bins[(spot.angle * BINS as f32) as usize % BINS],
            Ground::Flux { sums, .. } => {
                self.outline_at(spot).unwrap_or_else(|| sums.mean(spot.angle, spot.turns()).colour(self.theme))
            }
        }
    }

    pub fn near_colour(&self, spot: Spot) -> Rgb {
        if let Some(outline) = self.outline_at(spot) {
            return outline;
        }
        match &self.ground {
            Ground::Sectors { inks, blank, .. } => {
                self.field_at(spot.angle).map_or(*blank, |field| self.colour_of_field(field, inks))
            }
            Ground::Flux { sums, cell, texture } => match texture.get() {
                Some(texture) if spot.turns() < *cell * 4.0 => {
                    let (shade, to_transition) = texture.at(spot.angle);
                    let is_transition = *cell > MIN_DRAWN_CELL * spot.turns() && to_transition < spot.turns();
                    if is_transition { Ink::Text.rgb(self.theme) } else { shade.colour(self.theme) }
                }
                _ => sums.mean(spot.angle, spot.turns()).colour(self.theme),
            },
        }
    }

    fn colour_of_field(&self, field: &PlacedField, inks: &[Ink]) -> Rgb {
        let tint = |ink: Ink, share| mix(Ink::Ground.rgb(self.theme), ink.rgb(self.theme), share);
        match field.kind {
            FieldKind::Data => match field.sector.map_or(Ink::Unchecked, |sector| inks[sector]) {
                ink @ (Ink::Passed | Ink::Unchecked | Ink::Absent) => ink.rgb(self.theme),
                ink => tint(ink, 0.5),
            },
            FieldKind::Gap => tint(Ink::Filler, 0.3),
            kind => tint(kind.ink(), 0.55),
        }
    }

    /// The colour of the worst finding on whose edge `spot` lies.
    fn outline_at(&self, spot: Spot) -> Option<Rgb> {
        if self.radii.end - self.radii.start < MIN_OUTLINED_WIDTH * spot.step {
            return None;
        }
        let width = OUTLINE_WIDTH * spot.step;
        // The line between two tracks takes the innermost pixel.
        let is_on_rim = spot.radius > self.radii.end - width || spot.radius < self.radii.start + width + spot.step;
        let margin = OUTLINE_WIDTH * spot.turns();
        let is_on_edge = |mark: &&Mark| {
            let along = (spot.angle - mark.span.start + margin).rem_euclid(1.0);
            let is_at_end = mark.span.length < 1.0 && (along < margin || along > mark.span.length + margin);
            along < mark.span.length + 2.0 * margin && (is_on_rim || is_at_end)
        };
        self.marks.iter().rfind(is_on_edge).map(|mark| Ink::Finding(mark.class).rgb(self.theme))
    }
}

impl Source<'_> {
    fn sectors_of(&self, track: usize, marks: &[Mark]) -> Ground {
        let sectors = &self.disk.decoded(track).sectors;
        let rgb = |ink: Ink| ink.rgb(self.theme);
        let blank = match self.layer {
            Layer::Fields if sectors.is_empty() => rgb(Ink::Absent),
            Layer::Fields => mix(rgb(Ink::Ground), rgb(Ink::Filler), 0.5),
            Layer::Files | Layer::Density => mix(rgb(Ink::Ground), rgb(Ink::Absent), 0.5),
        };
        let mut bins = vec![blank; BINS];
        let mut inks = Vec::new();
        for (index, sector) in sectors.iter().enumerate() {
            let owner = self.owners.get(&SectorRef { track, sector: index }).copied().unwrap_or(Ink::Absent);
            let ink = if self.layer == Layer::Files { owner } else { sector.ink() };
            fill(&mut bins, sector.span, rgb(ink), 1.0);
            if self.layer == Layer::Fields {
                let before_data = sector.data_span.map_or(ADDRESS_LENGTH, |data| sector.span.length - data.length);
                fill(&mut bins, Span { length: before_data.min(ADDRESS_LENGTH), ..sector.span }, rgb(Ink::Header), 1.0);
            }
            inks.push(self.report.and_then(|it| it.class_of_sector(track, index)).map_or(ink, Ink::Finding));
        }
        // Only the worst finding on the whole track tints it, or several would hide its sectors.
        if let Some(mark) = marks.iter().rfind(|mark| mark.span.length >= 1.0) {
            fill(&mut bins, mark.span, rgb(Ink::Finding(mark.class)), if sectors.is_empty() { 1.0 } else { TINT });
        }
        for mark in marks.iter().filter(|mark| mark.span.length < 1.0) {
            let span = Span { length: mark.span.length.max(MIN_MARK), ..mark.span };
            fill(&mut bins, span, rgb(Ink::Finding(mark.class)), 1.0);
        }
        Ground::Sectors { bins, inks, blank, fields: OnceLock::new() }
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

/// Moves the bins of `span` by `share` toward `colour`.
fn fill(bins: &mut [Rgb], span: Span, colour: Rgb, share: f32) {
    let [start, end] = [span.start, span.end()].map(|angle| (angle * BINS as f32).round() as usize);
    for bin in start..end.clamp(start + 1, start + BINS) {
        bins[bin % BINS] = if share < 1.0 { mix(bins[bin % BINS], colour, share) } else { colour };
    }
}

/// The worst last. Blank tracks have none.
fn marks_on(report: Option<&Report>, track: usize) -> Vec<Mark> {
    let findings = report.into_iter().flat_map(|report| report.on_track(track));
    let marked = findings.filter(|finding| finding.class > Class::Note || finding.kind != Kind::Missing);
    let mut marks: Vec<_> = marked.filter_map(|it| Some(Mark { span: it.span?, class: it.class })).collect();
    marks.sort_by_key(|mark| mark.class);
    marks
}

fn fields_of(disk: &Disk, track: usize) -> Vec<PlacedField> {
    let view = disk.view(track, disk.decoded(track).best_revolution(), None);
    let mut placed = Vec::new();
    for field in &view.fields {
        let ns = view.time_of(field.cells.clone());
        let [start, end] = [ns.start, ns.end].map(|ns| (ns / view.duration_ns).clamp(0.0, 1.0) as f32);
        if start < end {
            let sector = field.sector.and_then(|sector| view.sectors[sector].sector);
            placed.push(PlacedField { angles: start..end, kind: field.kind, sector });
        }
    }
    placed
}
