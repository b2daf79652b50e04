//! The lane of flux intervals, and the histogram that shares its vertical scale.

use std::ops::Range;

use egui::{Align2, Color32, ColorImage, Mesh, Rangef, Rect, TextureHandle, TextureOptions, Vec2, pos2, vec2};

use super::canvas::Canvas;
use super::cloud::{Cloud, LEVELS, Point};
use crate::floppy::decode::Sector;
use crate::floppy::decode::histogram::Histogram;
use crate::gui::widgets::marks;
use crate::gui::widgets::style::{Palette, small_font};
use crate::present::palette::Ink;

pub const OWN_INK: Ink = Ink::Header;
pub const OTHERS_INK: Ink = Ink::Subchannel;
/// Up to this many transitions for each point of width are drawn one by one.
const DOTS_PER_POINT: f32 = 4.0;
/// The width of the columns that more are counted in.
const COLUMN: f32 = 1.5;
/// The room for the times left of the histogram.
const LABEL_WIDTH: f32 = 58.0;
/// How strongly a column shows one transition, two and so on. A stray one must still be seen.
const STRENGTH: [f32; 8] = [0.0, 0.62, 0.72, 0.8, 0.87, 0.92, 0.97, 1.0];

#[derive(Default)]
pub struct FluxLane {
    texture: Option<TextureHandle>,
}

impl Canvas<'_> {
    fn y_of(&self, lane: Rangef, interval_ns: f64) -> f32 {
        lane.max - lane.span() * (interval_ns / self.timeline.tallest_ns).min(0.99) as f32
    }

    /// A band for each length that an interval may have, through the lane and the histogram.
    pub fn paint_windows(&self, lane: Rangef) {
        let ui = self.ui;
        let cell_ns = self.timeline.view.cell_ns;
        let across = Rangef::new(self.gutter.min + LABEL_WIDTH, self.scale.across.max);
        ui.painter().rect_filled(Rect::from_x_y_ranges(across, lane), 0, ui.tint(Ink::Text, 0.025));
        for run in self.timeline.runs.clone() {
            let [top, middle, bottom] = [0.5, 0.0, -0.5].map(|edge| self.y_of(lane, (run as f64 + edge) * cell_ns));
            ui.painter().rect_filled(Rect::from_x_y_ranges(across, top + 1.0..=bottom), 0, ui.tint(Ink::Text, 0.075));
            let label = format!("{:.2} µs", run as f64 * cell_ns / 1000.0);
            ui.painter().text(pos2(across.min - 5.0, middle), Align2::RIGHT_CENTER, label, small_font(), ui.faint());
        }
        ui.painter().vline(self.scale.across.min - 1.0, lane, (2.0, ui.ink(Ink::Ground)));
    }

    /// Of the whole revolution. Its bars go by the square root, so that rare intervals show.
    pub fn paint_histogram(&self, lane: Rangef) {
        let counts = &self.timeline.view.histogram.counts;
        let mut mesh = Mesh::default();
        let right = self.scale.across.min - 2.0;
        let most = counts.iter().copied().max().unwrap_or(0).max(1) as f32;
        let room = right - self.gutter.min - LABEL_WIDTH - 3.0;
        for (bin, count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            let [top, bottom] =
                [0.5, -0.5].map(|edge| self.y_of(lane, (bin as f64 + edge).max(0.0) * Histogram::BIN_NS));
            let left = right - (room * (*count as f32 / most).sqrt()).max(1.0);
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(left..=right, top..=bottom.max(top + 1.0)),
                self.ui.tint(OWN_INK, 0.8),
            );
        }
        self.ui.painter().add(mesh);
    }

    /// Says what is not from the disk, or else which colour is which revolution.
    pub fn paint_flux_caption(&self, lane: Rangef) {
        let ui = self.ui;
        let view = &self.timeline.view;
        let captions = match (view.are_cells_generated, view.is_flux_generated) {
            (true, _) => vec![(generated_caption(&self.timeline.decoded.sectors), ui.faint())],
            (_, true) => vec![("Generated: the image stores bit cells, not flux".into(), ui.faint())],
            _ if self.others.is_some() => vec![
                ("Others".into(), ui.ink(OTHERS_INK)),
                (format!("Revolution {}", view.revolution + 1), ui.ink(OWN_INK)),
            ],
            _ => Vec::new(),
        };
        let mut corner = pos2(self.scale.across.max - 4.0, lane.max - 1.0);
        for (text, color) in captions {
            corner.x = self.chip(corner, Align2::RIGHT_BOTTOM, text, color).left() - 3.0;
        }
    }

    pub fn hatch(&self, lane: Rangef) {
        marks::paint_hatching(
            self.ui,
            &self.painter,
            self.rect(self.scale.across, lane),
            self.ui.tint(Ink::Text, 0.13),
        );
    }

    fn paint_dots(&self, lane: Rangef, points: &[Point], color: Color32, radius: f32) {
        let centre = |point: &Point| pos2(self.scale.x_of(point.ns), self.y_of(lane, point.interval_ns.into()));
        if radius >= 2.0 && points.len() < 1500 {
            for point in points {
                self.painter.circle_filled(centre(point), radius, color);
            }
            return;
        }
        let mut mesh = Mesh::default();
        for point in points {
            mesh.add_colored_rect(Rect::from_center_size(centre(point), Vec2::splat(2.0 * radius)), color);
        }
        self.painter.add(mesh);
    }

    /// A line from each transition down to its cell, and its interval where there is room.
    fn paint_stems(&self, lane: Rangef, points: &[Point], color: Color32) {
        for point in points {
            let x = self.scale.x_of(point.ns);
            let y = self.y_of(lane, point.interval_ns.into());
            self.painter.vline(x, y..=lane.max, (1.0, color));
            if self.cell_width() > 30.0 {
                let at = pos2(x, (y - 6.0).max(lane.min + 13.0));
                let text = format!("{:.2}", point.interval_ns / 1000.0);
                self.painter.text(at, Align2::CENTER_BOTTOM, text, small_font(), self.ui.faint());
            }
        }
    }
}

impl FluxLane {
    pub fn paint(&mut self, canvas: &Canvas, lane: Rangef, lit: &[Range<f64>]) {
        let ui = canvas.ui;
        let ns = &canvas.scale.ns;
        let own = &canvas.timeline.own;
        let points = own.during(ns);
        let others = canvas.others.map(|others| others.during(ns)).unwrap_or_default();
        let most = (canvas.scale.across.span() * DOTS_PER_POINT) as usize;
        if points.len() > most || others.len() > 2 * most {
            return self.paint_counted(canvas, lane);
        }
        let radius = (canvas.cell_width() * 0.3 + 0.8).clamp(1.0, 3.2);
        if canvas.cell_width() > 4.0 {
            canvas.paint_stems(lane, points, ui.tint(OWN_INK, 0.35));
        }
        canvas.paint_dots(lane, others, ui.ink(OTHERS_INK), (radius * 0.8).max(1.0));
        canvas.paint_dots(lane, points, ui.ink(OWN_INK), radius);
        for stretch in lit.iter().filter(|stretch| stretch.end > ns.start && stretch.start < ns.end) {
            let points = own.during(&(stretch.start.max(ns.start)..stretch.end.min(ns.end)));
            canvas.paint_dots(lane, points, ui.ink(Ink::Text), radius + 0.7);
        }
    }

    /// One picture with a pixel for each column and level, which costs the same however many transitions are in view.
    fn paint_counted(&mut self, canvas: &Canvas, lane: Rangef) {
        let columns: Vec<_> = canvas.scale.columns(COLUMN).collect();
        let (Some(first), Some(last)) = (columns.first(), columns.last()) else { return };
        let shades = |ink| STRENGTH.map(|strength| canvas.ui.ink(ink).gamma_multiply(strength));
        let own = shades(OWN_INK);
        let others = shades(OTHERS_INK);
        let colors = own.map(|own| others.map(|other| other.blend(own)));
        // In a low lane levels share a pixel, or a lone transition would be too thin to see.
        let merged = ((1.5 * LEVELS as f32 / lane.span()) as usize).clamp(1, 8).next_power_of_two();
        let steps = |mut counts: [u16; LEVELS]| {
            for half in (1..=merged.ilog2()).map(|round| LEVELS >> round) {
                for at in 0..half {
                    counts[at] = counts[2 * at].saturating_add(counts[2 * at + 1]);
                }
            }
            counts.map(|count| count.min(STRENGTH.len() as u16 - 1))
        };
        // Each column is a row of the picture, so that it is written in order; the mesh turns it.
        let mut pixels = Vec::with_capacity(columns.len() * LEVELS);
        let none = Cloud::default();
        let counts = canvas.timeline.own.count_each(&columns).zip(canvas.others.unwrap_or(&none).count_each(&columns));
        for (own, others) in counts {
            let own = steps(own);
            let others = steps(others);
            let levels = own[..LEVELS / merged].iter().zip(&others);
            pixels.extend(levels.map(|(own, others)| colors[usize::from(*own)][usize::from(*others)]));
        }
        let picture = ColorImage::new([LEVELS / merged, columns.len()], pixels);
        let texture = match &mut self.texture {
            Some(texture) => {
                texture.set(picture, TextureOptions::LINEAR);
                texture
            }
            None => self.texture.insert(canvas.ui.load_texture("flux", picture, TextureOptions::LINEAR)),
        };
        let rect = canvas.rect(Rangef::new(canvas.scale.x_of(first.start), canvas.scale.x_of(last.end)), lane);
        let mut mesh = Mesh::with_texture(texture.id());
        mesh.add_rect_with_uv(rect, Rect::from_min_size(pos2(0.0, 0.0), vec2(1.0, 1.0)), Color32::WHITE);
        for vertex in &mut mesh.vertices {
            vertex.uv = pos2(1.0 - vertex.uv.y, vertex.uv.x);
        }
        canvas.painter.add(mesh);
    }
}

/// Names what the image stores of a track beside its sectors' bytes.
fn generated_caption(sectors: &[Sector]) -> String {
    let stored = || sectors.iter().map(|sector| &sector.stored);
    let measures = [
        ("places", stored().any(|sector| sector.start_ns.is_some())),
        ("timing", stored().any(|sector| !sector.read_ns.is_empty())),
        ("weak bits", stored().any(|sector| sector.weak_bytes().is_some())),
    ];
    let names: Vec<_> = measures.into_iter().filter_map(|(name, is_stored)| is_stored.then_some(name)).collect();
    match &names[..] {
        [] => "Generated: the image stores only sectors".to_owned(),
        [only] => format!("Generated: the image stores sectors with their {only}"),
        [first @ .., last] => format!("Generated: the image stores sectors with their {} and {last}", first.join(", ")),
    }
}
