//! The Surface pane: each side drawn round with its findings, beside the grid of sectors.

use std::collections::HashSet;
use std::sync::Arc;

use egui::{Align2, Color32, CursorIcon, Panel, Pos2, Rect, Role, Sense, Shape, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::Request;
use super::grid::Grid;
use super::scene::{Part, Scene, Selection};
use crate::Class;
use crate::floppy::picture::{Layer, Surface};
use crate::floppy::{Finding, Kind, Span};
use crate::gui::jobs::Latest;
use crate::gui::widgets::picture::Picture;
use crate::gui::widgets::style::{Palette, body_font, small_font};
use crate::gui::widgets::{details, layout, marks};
use crate::present::palette::{Ink, Theme};

const GAP: f32 = 14.0;
const MIN_PITCH: f32 = 32.0 + GAP;
/// The share of the Evidence pane's width that the sides take.
const EVIDENCE_SHARE: f32 = 0.42;
/// Findings of one class about this near to each other share a shape, and the pointer finds one from this far.
const REACH: f32 = 7.0;

/// What the colours of a side depend on.
type Colouring = (u64, Layer, Theme);

pub struct SurfacePane {
    pub layer: Layer,
    sides: Latest<Colouring, (Colouring, Vec<Arc<Surface>>)>,
    pictures: [Picture<(Colouring, u32)>; 2],
    grid: Grid,
}

impl Default for SurfacePane {
    fn default() -> Self {
        Self { layer: Layer::Fields, sides: Latest::default(), pictures: Default::default(), grid: Grid::default() }
    }
}

/// A side, where it is drawn.
struct Face<'a> {
    surface: &'a Surface,
    /// Those that get a shape.
    findings: &'a [&'a Finding],
    rect: Rect,
}

impl SurfacePane {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        layout::footer(ui, "surface options", |ui| self.show_options(ui, scene));
        let room = ui.available_rect_before_wrap().shrink(12.0);
        let grid_width = (room.width() * 0.3).clamp(150.0, 460.0);
        let faces = arrange(room.with_max_x(room.right() - grid_width), scene.disk.heads().len(), 1.0 / 3.0);
        let grid = room.with_min_x(faces.last().map_or(room.left(), |face| face.right() + GAP));
        let request = self.show_faces(ui, scene, &faces, &Vec::from_iter(scene.findings()));
        self.grid.show(ui, grid, scene, self.layer).or(request)
    }

    /// The sides alone, at the right edge, with the findings of the `chosen` statement or else those of the verdict.
    pub fn show_evidence(&mut self, ui: &mut Ui, scene: &Scene, chosen: Option<usize>) -> Option<Request> {
        let findings = scene.evidence(chosen);
        let panel = Panel::right("evidence surface").frame(layout::ground(ui)).resizable(false);
        let panel = panel.show_separator_line(false).exact_size(ui.available_width() * EVIDENCE_SHARE);
        let contents = |ui: &mut Ui| {
            let faces = arrange(ui.available_rect_before_wrap().shrink(12.0), scene.disk.heads().len(), 0.5);
            self.show_faces(ui, scene, &faces, &findings)
        };
        panel.show(ui, contents).inner
    }

    fn show_faces(&mut self, ui: &mut Ui, scene: &Scene, faces: &[Rect], findings: &[&Finding]) -> Option<Request> {
        let colouring = (scene.revision, self.layer, ui.palette());
        self.sides.update(ui, colouring, || prepare_sides(scene, colouring));
        let mut request = None;
        for (at, (head, &rect)) in scene.disk.heads().into_iter().zip(faces).enumerate() {
            ui.painter().text(rect.center(), Align2::CENTER_CENTER, format!("Side {head}"), body_font(), ui.faint());
            let Some((colouring, surfaces)) = self.sides.value() else { continue };
            let surface = &surfaces[at];
            let pixels = (rect.width() * ui.pixels_per_point()) as u32;
            self.pictures[at].show(ui, rect, (*colouring, pixels), || {
                let surface = surface.clone();
                move || surface.paint([pixels; 2], [-1.0; 2], 2.0 / pixels as f32)
            });
            request = request.or(Face { surface, findings, rect }.show(ui, scene, head));
        }
        request
    }

    fn show_options(&mut self, ui: &mut Ui, scene: &Scene) {
        ui.horizontal(|ui| {
            ui.weak("Colour by");
            for layer in Layer::ALL.into_iter().filter(|layer| *layer != Layer::Files || scene.has_files()) {
                ui.radio_value(&mut self.layer, layer, layer.name());
            }
        });
        marks::legend(ui, |ui| {
            for (ink, meaning) in self.layer.legend() {
                marks::key_of_ink(ui, *ink, &crate::present::text::capitalised(meaning));
            }
            for class in Class::ALL {
                marks::key_of_class(ui, class, class.title());
            }
            if scene.compared.is_some() {
                marks::key_of_ink(ui, Ink::DIFFERENCE, "Differs, in the grid");
            }
        });
    }
}

fn prepare_sides(scene: &Scene, colouring: Colouring) -> impl FnOnce() -> (Colouring, Vec<Arc<Surface>>) + use<> {
    let disk = scene.disk.clone();
    let report = scene.report.clone();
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

impl<'a> Face<'a> {
    fn show(&self, ui: &mut Ui, scene: &Scene, head: u8) -> Option<Request> {
        let response = ui.allocate_rect(self.rect, Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("Surface of side {head}")));
        let hub = self.point(0.27, 0.0);
        ui.painter().line_segment([hub, hub + vec2(0.0, 6.0)], (1.5, ui.faint()));
        if self.rect.width() > 300.0 {
            ui.painter().text(hub + vec2(0.0, 7.0), Align2::CENTER_TOP, "index", small_font(), ui.faint());
        }
        let Selection { track, part } = scene.selection;
        if !matches!(part, Part::Disk | Part::Side) {
            self.outline(ui, track, scene.selected_span().unwrap_or(Span::WHOLE), ui.ink(Ink::Accent));
        }
        let shapes = self.shapes();
        for (centre, finding) in shapes.iter().rev() {
            let radius = (self.rect.width() / 130.0).clamp(2.6, 4.5);
            marks::paint(ui.painter(), *centre, radius + 1.3, finding.class.shape(), ui.ink(Ink::Ground));
            marks::paint_class(ui, *centre, radius, finding.class);
        }
        let (place, span) = self.pick(scene, &shapes, response.hover_pos()?)?;
        self.outline(ui, place.track, span, ui.ink(Ink::Text));
        ui.set_cursor_icon(CursorIcon::PointingHand);
        details::tooltip(&response, || vec![scene.summary(place)]);
        response.clicked().then_some(Request::Open(place))
    }

    fn point(&self, radius: f32, angle: f32) -> Pos2 {
        self.rect.center() + Vec2::from(Surface::point(radius, angle)) * self.rect.width() / 2.0
    }

    /// Where each finding's shape goes, the worst first. Blank tracks get none.
    fn shapes(&self) -> Vec<(Pos2, &'a Finding)> {
        let place = |finding: &'a Finding| {
            let track = finding.track_index?;
            let span = finding.span?;
            let radii = self.surface.radii(track)?;
            // Those of whole tracks are staggered, or neighbours would hide each other.
            let along = if span.length < 1.0 { span.length / 2.0 } else { (track as f32 * 0.382).fract() };
            Some((self.point(radii.start.midpoint(radii.end), span.start + along), finding))
        };
        let mut taken = HashSet::new();
        let has_room = |(at, finding): &(Pos2, &Finding)| {
            let [x, y] = [at.x, at.y].map(|along| (along / (0.7 * REACH)) as i32);
            let is_free = (0..9).all(|near| !taken.contains(&(x - 1 + near % 3, y - 1 + near / 3, finding.class)));
            is_free && taken.insert((x, y, finding.class))
        };
        let of_class = |class| self.findings.iter().copied().filter(move |finding| finding.class == class);
        let marked =
            Class::ALL.into_iter().flat_map(of_class).filter(|it| it.class > Class::Note || it.kind != Kind::Missing);
        marked.filter_map(place).filter(has_room).collect()
    }

    /// The finding near the pointer, unless the sector under it has a worse one; or else that sector, or the track.
    fn pick(&self, scene: &Scene, shapes: &[(Pos2, &Finding)], pointer: Pos2) -> Option<(Selection, Span)> {
        let under = self.surface.pick(((pointer - self.rect.center()) / self.rect.width() * 2.0).into());
        let sector =
            under.and_then(|(track, angle)| Some((track, scene.disk.decoded_if_ready(track)?.sector_at(angle)?)));
        let class = sector.and_then(|(track, sector)| scene.report.as_ref()?.class_of_sector(track, sector));
        let near = shapes.iter().filter(|(centre, it)| centre.distance(pointer) < REACH && Some(it.class) >= class);
        match (near.min_by(|a, b| a.0.distance(pointer).total_cmp(&b.0.distance(pointer))), sector) {
            (Some((_, finding)), _) => Selection::of_finding(finding).zip(finding.span),
            (None, Some((track, sector))) => {
                Some((Selection::new(track, Part::Sector(sector)), scene.disk.decoded(track).sectors[sector].span))
            }
            (None, None) => under.map(|(track, _)| (Selection::new(track, Part::Track), Span::WHOLE)),
        }
    }

    fn outline(&self, ui: &Ui, track: usize, span: Span, color: Color32) {
        let Some(radii) = self.surface.radii(track) else { return };
        let steps = (span.length * 120.0) as usize + 2;
        let margin = 2.0 / self.rect.width();
        let arc = |radius: f32| {
            (0..=steps)
                .map(move |step| self.point(radius, span.start + span.length.max(0.003) * step as f32 / steps as f32))
        };
        let inner = arc(radii.start - margin);
        let outer = arc(radii.end + margin);
        let lines: Vec<Vec<_>> = if span.length < 1.0 {
            vec![inner.chain(outer.rev()).collect()]
        } else {
            vec![inner.skip(1).collect(), outer.skip(1).collect()]
        };
        for line in lines {
            ui.painter().add(Shape::closed_line(line, (1.5, color)));
        }
    }
}
