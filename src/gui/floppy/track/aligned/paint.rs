//! The lanes of two revolutions, mirrored so that their cells meet at a strip of the differences.

use std::ops::Range;

use egui::{Align2, Mesh, Rangef, Rect, Ui, pos2};

use super::pairing::{Difference, Pairing, Side};
use crate::gui::floppy::scene::Scene;
use crate::gui::floppy::track::axis::Scale;
use crate::gui::floppy::track::canvas::Canvas;
use crate::gui::floppy::track::flux::FluxLane;
use crate::gui::widgets::marks;
use crate::gui::widgets::style::{Palette, small_font};
use crate::present::palette::Ink;

const OVERVIEW_HEIGHT: f32 = 13.0;
const STRIP_HEIGHT: f32 = 12.0;
const GAP: f32 = 2.0;
/// From this many points for a cell on, the strip marks each cell that differs.
const MIN_MARKED_CELL: f32 = 3.0;
/// A difference is drawn at least this wide.
const MIN_MARK: f32 = 2.0;

/// The heights that the lanes of one side lie between.
pub struct SideLanes {
    flux: Rangef,
    bytes: Rangef,
    fields: Rangef,
    codes: [Rangef; 2],
    cells: Rangef,
}

pub struct Lanes {
    pub overview: Rangef,
    strip: Rangef,
    first: SideLanes,
    second: SideLanes,
}

impl Lanes {
    pub fn within(room: Rangef) -> Self {
        let overview = Rangef::new(room.min, room.min + OVERVIEW_HEIGHT);
        let top = overview.max + 2.0 * GAP;
        let strip = Rangef::point(top.midpoint(room.max).round()).expand(STRIP_HEIGHT / 2.0);
        Self { overview, strip, first: SideLanes::from(strip.min, top), second: SideLanes::from(strip.max, room.max) }
    }
}

impl SideLanes {
    /// From the strip's edge at `near` outward. The flux takes what the others leave.
    fn from(near: f32, far: f32) -> Self {
        let row = ((far - near).abs() / 11.0).clamp(14.0, 24.0).round();
        let outward = (far - near).signum();
        let mut edge = near;
        let mut take = |height: f32| {
            let start = edge + outward * GAP;
            edge = start + outward * height;
            Rangef::new(start, edge).as_positive()
        };
        let cells = take(row);
        let both = take(2.0 * row);
        let codes = [Rangef::new(both.min, both.center()), Rangef::new(both.center(), both.max)];
        let fields = take(row);
        let bytes = take(row);
        let flux = take(((far - near).abs() - 5.0 * (row + GAP)).max(1.0));
        Self { flux, bytes, fields, codes, cells }
    }
}

/// What both sides are drawn with.
pub struct Sheet<'a> {
    pub ui: &'a Ui,
    pub pairing: &'a Pairing,
    pub lanes: &'a Lanes,
    /// The columns in view, in the place of times.
    pub scale: Scale,
    pub gutter: Rangef,
}

/// One side, and what it is drawn with.
pub struct Half<'a> {
    pub scene: &'a Scene,
    pub title: String,
    /// One for each part of the view, since the side's own index may lie within it.
    pub flux: &'a mut [FluxLane; 2],
}

impl Sheet<'_> {
    pub fn paint(&self, first: Half, second: Half, differences: &[&Difference]) {
        self.paint_side(&self.pairing.first, &self.lanes.first, first);
        self.paint_side(&self.pairing.second, &self.lanes.second, second);
        self.paint_differences(differences);
        self.paint_overview(differences);
    }

    /// Lines through all lanes at both ends of `columns`.
    pub fn paint_selection(&self, columns: &Range<f64>) {
        let Some(across) = self.scale.place(columns, 1.0) else { return };
        let height = Rangef::new(self.lanes.first.flux.min, self.lanes.second.flux.max);
        let painter = self.ui.painter_at(Rect::from_x_y_ranges(self.scale.across, height));
        for x in [across.min, across.max] {
            painter.vline(x, height, (1.0, self.ui.ink(Ink::Accent)));
        }
    }

    fn canvas<'a>(&'a self, side: &'a Side, scene: &'a Scene, columns: &Range<f64>, across: Rangef) -> Canvas<'a> {
        Canvas {
            ui: self.ui,
            painter: self.ui.painter_at(Rect::from_x_y_ranges(across, self.ui.clip_rect().y_range())),
            scene,
            timeline: &side.timeline,
            others: None,
            scale: Scale::new(side.ns_of(columns), across),
            gutter: self.gutter,
        }
    }

    fn paint_side(&self, side: &Side, lanes: &SideLanes, Half { scene, title, flux }: Half) {
        let shown = &self.scale.ns;
        let all = self.canvas(side, scene, shown, self.scale.across);
        all.paint_windows(lanes.flux);
        all.paint_histogram(lanes.flux);
        if side.timeline.view.is_flux_generated {
            all.hatch(lanes.flux);
        }
        all.name(lanes.cells, "Bit cells");
        all.name(lanes.codes[0], &format!("{}s", side.timeline.code_name()));
        all.name(lanes.codes[1], "Their values");
        all.name(lanes.fields, "Fields");
        all.name(lanes.bytes, "Bytes");
        for (lap, flux) in [0.0, 1.0].into_iter().zip(flux) {
            let shift = lap * self.pairing.columns as f64;
            let part = shown.start.max(side.turn.start + shift)..shown.end.min(side.turn.end + shift);
            let across = Rangef::new(self.scale.x_of(part.start), self.scale.x_of(part.end));
            if across.span() >= 1.0 {
                let canvas = self.canvas(side, scene, &(part.start - shift..part.end - shift), across);
                flux.paint(&canvas, lanes.flux, &[]);
                canvas.paint_cells(lanes.cells);
                canvas.paint_codes(lanes.codes);
                canvas.paint_fields(lanes.fields);
                canvas.paint_bytes(lanes.bytes);
            }
        }
        let corner = pos2(self.scale.across.min + 3.0, lanes.flux.min + 2.0);
        all.chip(corner, Align2::LEFT_TOP, title, self.ui.ink(Ink::Text));
        all.paint_flux_caption(lanes.flux);
    }

    fn paint_differences(&self, differences: &[&Difference]) {
        let Lanes { strip, first, second, .. } = self.lanes;
        let ink = self.ui.ink(Ink::DIFFERENCE);
        let through = Rangef::new(first.bytes.min, second.bytes.max);
        let painter = self.ui.painter_at(Rect::from_x_y_ranges(self.scale.across, through));
        let is_near = self.scale.width_of(1.0) >= MIN_MARKED_CELL;
        let mut mesh = Mesh::default();
        mesh.add_colored_rect(Rect::from_x_y_ranges(self.scale.across, *strip), self.ui.tint(Ink::Text, 0.04));
        for across in places(&self.scale, differences) {
            mesh.add_colored_rect(Rect::from_x_y_ranges(across, through), ink.gamma_multiply(0.13));
            let color = if is_near { self.ui.tint(Ink::DIFFERENCE, 0.35) } else { ink };
            mesh.add_colored_rect(Rect::from_x_y_ranges(across, *strip), color);
        }
        painter.add(mesh);
        for difference in in_view(&self.scale, differences) {
            for (lanes, count) in [(first, difference.counts.first), (second, difference.counts.second)] {
                self.paint_absence(&painter, lanes, difference.columns.start + count..difference.columns.end);
            }
            if is_near {
                self.paint_unlike_cells(&painter, difference);
            }
        }
        self.name(*strip, "Differences");
    }

    /// Hatches the columns in which a side has no cells.
    fn paint_absence(&self, painter: &egui::Painter, lanes: &SideLanes, columns: Range<usize>) {
        let across = self.scale.place(&span_of(&columns), 0.0).filter(|across| across.span() >= MIN_MARK);
        if let Some(rect) = across.map(|across| Rect::from_x_y_ranges(across, lanes.cells)) {
            painter.rect_filled(rect, 0, self.ui.ink(Ink::Ground));
            marks::paint_hatching(self.ui, painter, rect, self.ui.ink(Ink::DIFFERENCE));
        }
    }

    fn paint_unlike_cells(&self, painter: &egui::Painter, difference: &Difference) {
        let Pairing { first, second, columns: lap, .. } = self.pairing;
        let Difference { columns, counts, .. } = difference;
        let shared_end = columns.start + counts.first.min(counts.second);
        let mut mesh = Mesh::default();
        for column in columns.start.max(self.scale.ns.start as usize)..columns.end.min(self.scale.ns.end as usize + 1) {
            let cell = |side: &Side| side.timeline.view.bits.get(side.cells_in(&(column..column + 1), *lap).start);
            if column >= shared_end || cell(first) != cell(second) {
                let across = Rangef::new(self.scale.x_of(column as f64), self.scale.x_of(column as f64 + 1.0) - 1.0);
                mesh.add_colored_rect(Rect::from_x_y_ranges(across, self.lanes.strip), self.ui.ink(Ink::DIFFERENCE));
            }
        }
        painter.add(mesh);
    }

    /// All differences in small, and a frame around what is in view.
    fn paint_overview(&self, differences: &[&Difference]) {
        let lane = self.lanes.overview;
        let whole = Scale::new(0.0..self.pairing.columns.max(1) as f64, self.scale.across);
        let mut mesh = Mesh::default();
        mesh.add_colored_rect(Rect::from_x_y_ranges(whole.across, lane.shrink(2.0)), self.ui.ink(Ink::Absent));
        for across in places(&whole, differences) {
            mesh.add_colored_rect(Rect::from_x_y_ranges(across, lane.shrink(2.0)), self.ui.ink(Ink::DIFFERENCE));
        }
        self.ui.painter().add(mesh);
        if let Some(across) = whole.place(&self.scale.ns, 4.0).filter(|it| it.span() < whole.across.span() - 1.0) {
            let stroke = (1.5, self.ui.ink(Ink::Text));
            self.ui.painter().rect_stroke(Rect::from_x_y_ranges(across, lane), 2, stroke, egui::StrokeKind::Middle);
        }
        self.name(lane, "Revolution");
    }

    fn name(&self, lane: Rangef, name: &str) {
        let at = pos2(self.gutter.max - 8.0, lane.center());
        self.ui.painter().text(at, Align2::RIGHT_CENTER, name, small_font(), self.ui.faint());
    }
}

pub fn span_of(columns: &Range<usize>) -> Range<f64> {
    columns.start as f64..columns.end as f64
}

fn in_view<'a, 'b>(scale: &Scale, differences: &'a [&'b Difference]) -> &'a [&'b Difference] {
    let rest = &differences[differences.partition_point(|it| (it.columns.end as f64) < scale.ns.start)..];
    &rest[..rest.partition_point(|it| (it.columns.start as f64) < scale.ns.end)]
}

/// Where the differences in view lie. Those that touch on the screen are one, so that no tint lies on another.
fn places(scale: &Scale, differences: &[&Difference]) -> Vec<Rangef> {
    let mut places: Vec<Rangef> = Vec::new();
    for across in in_view(scale, differences).iter().filter_map(|it| scale.place(&span_of(&it.columns), MIN_MARK)) {
        match places.last_mut() {
            Some(last) if across.min <= last.max => last.max = across.max.max(last.max),
            _ => places.push(across),
        }
    }
    places
}
