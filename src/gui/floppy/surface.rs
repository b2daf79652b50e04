//! The Surface pane: each side drawn round with its findings, beside the grid of sectors.

use std::sync::Arc;

use egui::{Panel, Rect, Ui, Vec2, pos2, vec2};

use super::Request;
use super::face::{self, Face};
use super::grid::Grid;
use super::scene::Scene;
use crate::Class;
use crate::floppy::picture::{Layer, Surface};
use crate::floppy::{Content, Finding};
use crate::gui::jobs::Latest;
use crate::gui::widgets::picture::Picture;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::zoom::{Stage, Zoom};
use crate::gui::widgets::{layout, marks};
use crate::present::palette::{Ink, Theme};

const GAP: f32 = 14.0;
const MIN_PITCH: f32 = 32.0 + GAP;
/// The share of the Evidence pane's width that the sides take.
const EVIDENCE_SHARE: f32 = 0.42;
/// The most points for a side's radius. A cell of a high-density disk is then some five points long.
const MAX_SCALE: f64 = 250_000.0;
/// The share of a side's radius that is framed at least: about one track.
const MIN_FRAMED: f64 = 0.015;

/// What the colours of a side depend on.
type Colouring = (u64, Layer, Theme);

pub struct SurfacePane {
    pub layer: Layer,
    sides: Latest<Colouring, (Colouring, Vec<Arc<Surface>>)>,
    pictures: [Picture<Colouring>; 2],
    /// At most one is enlarged, and that one has the room of both.
    pub zooms: [Zoom; 2],
    /// The position among the sides of the one that has the selection.
    selected: usize,
    pub grid: Grid,
}

impl Default for SurfacePane {
    fn default() -> Self {
        Self {
            layer: Layer::Fields,
            sides: Latest::default(),
            pictures: Default::default(),
            zooms: Default::default(),
            selected: 0,
            grid: Grid::default(),
        }
    }
}

impl SurfacePane {
    /// That of the enlarged side, or else of the selected one.
    pub fn zoom(&mut self) -> &mut Zoom {
        let side = self.enlarged().unwrap_or(self.selected);
        &mut self.zooms[side]
    }

    pub fn frame_selection(&mut self, scene: &Scene) {
        let length = scene.selected_span().map_or(0.0, |span| f64::from(span.length));
        self.zooms[1 - self.selected].fit();
        self.zooms[self.selected].frame_subject((length * 4.0).max(MIN_FRAMED));
    }

    #[cfg(test)]
    pub fn first_side(&self) -> &Surface {
        &self.sides.value().unwrap().1[0]
    }

    fn enlarged(&self) -> Option<usize> {
        self.zooms.iter().position(|zoom| !zoom.is_whole())
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        layout::footer(ui, "surface options", |ui| self.show_options(ui, scene));
        let room = ui.available_rect_before_wrap().shrink(12.0);
        let grid_width = (room.width() * 0.3).clamp(150.0, 460.0);
        let faces = arrange(room.with_max_x(room.right() - grid_width), scene.disk.heads().len(), 1.0 / 3.0);
        let grid = room.with_min_x(faces.last().map_or(room.left(), |face| face.right() + GAP));
        let findings: Vec<_> = scene.filtered.iter().flat_map(|report| report.findings()).collect();
        let request = self.show_faces(ui, scene, room.with_max_x(grid.left() - GAP), &faces, &findings);
        self.grid.show(ui, grid, scene, self.layer).or(request)
    }

    /// The sides alone, at the right edge, with the findings of the `chosen` statement or else those of the verdict.
    pub fn show_evidence(&mut self, ui: &mut Ui, scene: &Scene, chosen: Option<usize>) -> Option<Request> {
        let findings = scene.evidence(chosen);
        let panel = Panel::right("evidence surface").frame(layout::ground(ui)).resizable(false);
        let panel = panel.show_separator_line(false).exact_size(ui.available_width() * EVIDENCE_SHARE);
        let contents = |ui: &mut Ui| {
            let room = ui.available_rect_before_wrap().shrink(12.0);
            self.show_faces(ui, scene, room, &arrange(room, scene.disk.heads().len(), 0.5), &findings)
        };
        panel.show(ui, contents).inner
    }

    fn show_faces(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        room: Rect,
        squares: &[Rect],
        findings: &[&Finding],
    ) -> Option<Request> {
        let colouring = (scene.revision, self.layer, ui.palette());
        self.sides.update(ui, colouring, || prepare_sides(scene, colouring));
        let heads = scene.disk.heads();
        let selected = heads.iter().position(|head| *head == scene.head_of(scene.selection.track)).unwrap_or(0);
        if std::mem::replace(&mut self.selected, selected) != selected && self.enlarged() != Some(selected) {
            self.zooms.swap(0, 1);
        }
        let Some((colouring, surfaces)) = self.sides.value() else {
            for (head, square) in heads.into_iter().zip(squares) {
                face::name_side(ui, ui.painter(), square.center(), head);
            }
            return None;
        };
        let mut request = None;
        for (at, ((head, &square), surface)) in heads.into_iter().zip(squares).zip(surfaces).enumerate() {
            if !self.zooms[1 - at].is_whole() {
                continue;
            }
            let subject = face::subject(surface, scene);
            let stage =
                Stage { square, room: room.union(square), max_scale: MAX_SCALE, hub: Surface::HUB.into(), subject };
            let (response, lens) = self.zooms[at].show(ui, &format!("Surface of side {head}"), stage);
            self.pictures[at].show(ui, &lens, *colouring, || {
                let surface = surface.clone();
                move |viewport| surface.paint(viewport)
            });
            let face = Face { ui, painter: lens.painter(ui), lens, scene, surface, findings };
            request = request.or(face.show(&response, head));
            lens.paint_frame(ui, &response, &format!("Side {head}"));
        }
        request
    }

    fn show_options(&mut self, ui: &mut Ui, scene: &Scene) {
        ui.horizontal(|ui| {
            ui.weak("Colour by");
            for layer in Layer::ALL.into_iter().filter(|layer| *layer != Layer::Files || scene.has_files()) {
                ui.radio_value(&mut self.layer, layer, layer.name());
            }
            let has_flux = scene.disk.tracks().iter().any(|track| matches!(track.content, Content::Flux(_)));
            let is_generated = self.layer == Layer::Density && !has_flux;
            let remark = if is_generated { "Generated: the image stores no flux" } else { "Wheel zooms, drag pans" };
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.add(egui::Label::new(egui::RichText::new(remark).weak()).truncate())
            });
        });
        marks::legend(ui, |ui| {
            for (ink, meaning) in self.layer.legend() {
                marks::key_of_ink(ui, *ink, &crate::present::text::capitalised(meaning));
            }
            for class in Class::ALL {
                marks::key_of_class(ui, class, class.title());
            }
            if scene.flagged().next().is_some() {
                marks::key_of_flag(ui, "Written note");
            }
            if scene.is_filtered() && self.layer == Layer::Fields {
                marks::key_of_ink(ui, Ink::Sync, "Bad, and filtered out");
            }
            if scene.compared.is_some() {
                marks::key_of_ink(ui, Ink::DIFFERENCE, "Differs, in the grid");
            }
        });
    }
}

fn prepare_sides(scene: &Scene, colouring: Colouring) -> impl FnOnce() -> (Colouring, Vec<Arc<Surface>>) + use<> {
    let disk = scene.disk.clone();
    let report = scene.filtered.clone();
    let (_, layer, theme) = colouring;
    move || {
        let side = |head| Arc::new(Surface::new(&disk, head, layer, theme, report.as_deref()));
        (colouring, disk.heads().into_iter().map(side).collect())
    }
}

/// The squares of the sides, in a row or a column, whichever makes them larger. `indent` is the share of the spare
/// width that lies to their left.
fn arrange(room: Rect, sides: usize, indent: f32) -> Vec<Rect> {
    let count = sides as f32;
    let in_row = (room.width() / count).min(room.height() + GAP);
    let in_column = room.width().min((room.height() + GAP) / count);
    let pitch = in_row.max(in_column).floor().max(MIN_PITCH);
    let step = if in_row >= in_column { vec2(pitch, 0.0) } else { vec2(0.0, pitch) };
    let all = Vec2::splat(pitch - GAP) + step * (count - 1.0);
    let spare = (room.width() - all.x).max(0.0);
    let corner = pos2(room.left() + spare * indent, room.center().y - all.y / 2.0).round();
    (0..sides).map(|at| Rect::from_min_size(corner + step * at as f32, Vec2::splat(pitch - GAP))).collect()
}
