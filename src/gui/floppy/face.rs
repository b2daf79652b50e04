//! What lies over the picture of a side: findings, the selection, and from near the names of tracks and fields.

use std::collections::HashSet;
use std::f32::consts::TAU;

use egui::{Align2, Color32, CursorIcon, Painter, Pos2, Response, Shape, Ui, vec2};

use super::Request;
use super::scene::{Part, Scene, Selection};
use crate::Class;
use crate::floppy::encodings::FieldKind;
use crate::floppy::picture::{PlacedField, Surface};
use crate::floppy::{Finding, Kind, Span};
use crate::gui::widgets::style::{Palette, body_font, small_font};
use crate::gui::widgets::zoom::{Lens, write_along};
use crate::gui::widgets::{details, marks};
use crate::present::palette::Ink;
use crate::present::text::capitalised;
use crate::present::viewport::Point;

/// Findings of one class about this near to each other share a shape, and the pointer finds one from this far.
const REACH: f32 = 7.0;
/// The radius at which the index is marked, inside the tracks.
const INDEX_RADIUS: f32 = 0.27;
/// The radius that the keys zoom toward while nothing on the side is selected.
const MIDDLE_RADIUS: f32 = 0.64;
/// Words need a stretch this many points wide and long.
const MIN_LABELLED: f32 = 14.0;
/// An outline is at least this many points long.
const MIN_OUTLINED: f32 = 4.0;

/// A side, where it is drawn.
pub struct Face<'a> {
    pub ui: &'a Ui,
    pub painter: Painter,
    pub lens: Lens,
    pub scene: &'a Scene,
    pub surface: &'a Surface,
    /// Those that get a shape.
    pub findings: &'a [&'a Finding],
}

/// What the pointer is on.
struct Picked {
    place: Selection,
    span: Span,
    field: Option<FieldKind>,
}

/// The middle of the selection, if that is on this side.
pub fn subject(surface: &Surface, scene: &Scene) -> Point {
    let radii =
        surface.radii(scene.selection.track).filter(|_| !matches!(scene.selection.part, Part::Disk | Part::Side));
    let angle = radii.as_ref().and(scene.selected_span()).map_or(0.0, |span| span.start + span.length / 2.0);
    Surface::point(radii.map_or(MIDDLE_RADIUS, |radii| radii.start.midpoint(radii.end)), angle).map(f64::from)
}

pub fn name_side(ui: &Ui, painter: &Painter, centre: Pos2, head: u8) {
    painter.text(centre, Align2::CENTER_CENTER, format!("Side {head}"), body_font(), ui.faint());
}

impl<'a> Face<'a> {
    pub fn show(&self, response: &Response, head: u8) -> Option<Request> {
        let Self { ui, scene, painter, .. } = self;
        self.paint_hub(head);
        self.paint_labels();
        let Selection { track, part } = scene.selection;
        if !matches!(part, Part::Disk | Part::Side) {
            self.outline(track, scene.selected_span().unwrap_or(Span::WHOLE), ui.ink(Ink::Accent));
        }
        let shapes = self.shapes();
        for (centre, finding) in shapes.iter().rev() {
            let radius = (self.scale() / 65.0).clamp(2.6, 4.5);
            marks::paint(painter, *centre, radius + 1.3, finding.class.shape(), ui.ink(Ink::Ground));
            marks::paint(painter, *centre, radius, finding.class.shape(), ui.ink(Ink::Finding(finding.class)));
        }
        for centre in scene.flagged().filter_map(|place| self.place_of_flag(place)) {
            marks::paint_flag_over(ui, painter, centre);
        }
        let Picked { place, span, field } =
            self.pick(&shapes, response.hover_pos().filter(|_| !response.dragged())?)?;
        self.outline(place.track, span, ui.ink(Ink::Text));
        ui.set_cursor_icon(CursorIcon::PointingHand);
        details::tooltip(response, || vec![scene.summary(place).optional("Field", field.map(FieldKind::name))]);
        response.clicked().then_some(Request::Open(place))
    }

    /// In the middle of a sector, or at the index of a track. `None` on the other side.
    fn place_of_flag(&self, place: Selection) -> Option<Pos2> {
        let radii = self.surface.radii(place.track)?;
        let span = place.sector_ref().map(|sector| self.scene.disk.sector(sector).span);
        Some(self.point(radii.start.midpoint(radii.end), span.map_or(0.0, |span| span.start + span.length / 2.0)))
    }

    /// Points for the side's radius.
    fn scale(&self) -> f32 {
        self.lens.scale as f32
    }

    fn point(&self, radius: f32, angle: f32) -> Pos2 {
        self.lens.pos_of(Surface::point(radius, angle).map(f64::from))
    }

    fn is_near(&self) -> bool {
        Surface::is_near(self.lens.viewport(self.ui.pixels_per_point()).step)
    }

    fn paint_hub(&self, head: u8) {
        let faint = self.ui.faint();
        name_side(self.ui, &self.painter, self.lens.pos_of([0.0; 2]), head);
        let hub = self.point(INDEX_RADIUS, 0.0);
        self.painter.line_segment([hub, hub + vec2(0.0, 6.0)], (1.5, faint));
        if self.scale() > 150.0 {
            self.painter.text(hub + vec2(0.0, 7.0), Align2::CENTER_TOP, "index", small_font(), faint);
        }
    }

    fn paint_labels(&self) {
        if !self.is_near() {
            return;
        }
        for track in self.surface.tracks_in(&self.lens.viewport(1.0)) {
            for field in self.surface.fields(track) {
                self.label(track, field);
            }
        }
    }

    /// Names a field along its track, or else across it, as near to the middle of the view as it reaches.
    fn label(&self, track: usize, field: &PlacedField) {
        let Some(radii) = self.surface.radii(track) else { return };
        let turn_points = TAU * radii.start * self.scale();
        let length = (field.angles.end - field.angles.start) * turn_points;
        let width = (radii.end - radii.start) * self.scale();
        if length.min(width) < MIN_LABELLED {
            return;
        }
        let centre = self.lens.centre.map(|along| along as f32);
        let middle = field.angles.start.midpoint(field.angles.end);
        let toward = (Surface::angle_of(centre) - middle + 0.5).rem_euclid(1.0) - 0.5;
        // Where words of this size come to lie.
        let place = |along: f32, across: f32| {
            let play = (length - along).max(0.0) / 2.0 / turn_points;
            let margin = across.min(width) / 2.0 / self.scale();
            let radius = centre[0].hypot(centre[1]).max(radii.start + margin).min(radii.end - margin);
            self.point(radius, middle + toward.clamp(-play, play))
        };
        if !self.lens.area.contains(place(0.0, 0.0)) {
            return;
        }
        for text in self.names_of(track, field) {
            let galley = self.painter.layout_no_wrap(text, small_font(), self.ui.ink(Ink::Text));
            let needed = galley.size().x + 6.0;
            let is_along = needed <= length;
            if is_along || needed <= width {
                let pos = if is_along { place(needed + 40.0, 40.0) } else { place(length, needed + 20.0) };
                let outward = pos - self.lens.pos_of([0.0; 2]);
                return write_along(&self.painter, pos, if is_along { outward.rot90() } else { outward }, galley);
            }
        }
    }

    /// The longest first.
    fn names_of(&self, track: usize, field: &PlacedField) -> Vec<String> {
        let disk = &self.scene.disk;
        let sector = field.sector.zip(disk.decoded_if_ready(track)).and_then(|(at, it)| it.sectors.get(at));
        match sector.filter(|_| field.kind == FieldKind::Data).map(|sector| sector.stored.id.number) {
            Some(number) => vec![
                format!("{}, sector {number}", capitalised(&disk.track_name(track))),
                format!("{}/{number}", disk.number(track)),
            ],
            None => vec![field.kind.name().into()],
        }
    }

    /// Where the shape of a finding goes. Beside the flux there is no place for one on a whole track.
    fn place_of(&self, finding: &Finding) -> Option<Pos2> {
        let track = finding.track_index?;
        let span = finding.span?;
        let radii = self.surface.radii(track)?;
        let is_part = span.length < 1.0;
        // Those of whole tracks are staggered, or neighbours would hide each other.
        let angle = span.start + if is_part { span.length / 2.0 } else { (track as f32 * 0.382).fract() };
        match self.surface.rim_radius() {
            Some(rim) => is_part.then(|| self.point(rim + 2.0 / self.scale(), angle)),
            // From near, outlines mark the findings and words take the middle.
            None => (!self.is_near()).then(|| self.point(radii.start.midpoint(radii.end), angle)),
        }
    }

    /// Where each finding's shape goes, the worst first. Blank tracks get none.
    fn shapes(&self) -> Vec<(Pos2, &'a Finding)> {
        let mut taken = HashSet::new();
        let has_room = |(at, finding): &(Pos2, &Finding)| {
            let [x, y] = [at.x, at.y].map(|along| (along / (0.7 * REACH)) as i32);
            let is_free = (0..9).all(|near| !taken.contains(&(x - 1 + near % 3, y - 1 + near / 3, finding.class)));
            is_free && taken.insert((x, y, finding.class))
        };
        let of_class = |class| self.findings.iter().copied().filter(move |finding| finding.class == class);
        let marked =
            Class::ALL.into_iter().flat_map(of_class).filter(|it| it.class > Class::Note || it.kind != Kind::Missing);
        let placed = marked.filter_map(|finding| Some((self.place_of(finding)?, finding)));
        placed.filter(|(at, _)| self.lens.area.expand(REACH).contains(*at)).filter(has_room).collect()
    }

    /// The finding near the pointer, unless the sector under it has a worse one; or else what lies there.
    fn pick(&self, shapes: &[(Pos2, &Finding)], pointer: Pos2) -> Option<Picked> {
        let under = self.surface.pick(self.lens.point_at(pointer).map(|along| along as f32));
        let under = under.map(|(track, angle)| self.pick_on(track, angle));
        let sector = under.as_ref().and_then(|under| under.place.sector_ref());
        let class = sector.and_then(|it| self.scene.filtered.as_ref()?.class_of_sector(it.track, it.sector));
        let near = shapes.iter().filter(|(centre, it)| centre.distance(pointer) < REACH && Some(it.class) >= class);
        match near.min_by(|a, b| a.0.distance(pointer).total_cmp(&b.0.distance(pointer))) {
            Some((_, finding)) => {
                Some(Picked { place: Selection::of_finding(finding)?, span: finding.span?, field: None })
            }
            None => under,
        }
    }

    /// From near the field at `angle`, and else the sector or the track.
    fn pick_on(&self, track: usize, angle: f32) -> Picked {
        let field = self.surface.field_at(track, angle).filter(|_| self.is_near());
        let decoded = self.scene.disk.decoded_if_ready(track);
        let sector = decoded.and_then(|decoded| decoded.sector_at(angle).map(|at| (at, decoded.sectors[at].span)));
        let (part, span) = match (field, sector) {
            (Some(field), _) if field.kind != FieldKind::Data || sector.is_none() => {
                let span = Span::between(field.angles.start.into(), field.angles.end.into());
                (Part::Stretch(span), span)
            }
            (_, Some((sector, span))) => (Part::Sector(sector), span),
            (_, None) => (Part::Track, Span::WHOLE),
        };
        Picked { place: Selection::new(track, part), span, field: field.map(|field| field.kind) }
    }

    fn outline(&self, track: usize, span: Span, color: Color32) {
        let Some(radii) = self.surface.radii(track) else { return };
        let length = span.length.max(MIN_OUTLINED / (TAU * radii.start * self.scale()));
        // So many straight lines stay within a tenth of a point of the arc.
        let steps = (length * 7.0 * self.scale().sqrt()) as usize + 2;
        let margin = 1.0 / self.scale();
        let arc = |radius: f32| {
            (0..=steps).map(move |step| self.point(radius, span.start + length * step as f32 / steps as f32))
        };
        let inner = arc(radii.start - margin);
        let outer = arc(radii.end + margin);
        let lines: Vec<Vec<_>> = if span.length < 1.0 {
            vec![inner.chain(outer.rev()).collect()]
        } else {
            vec![inner.skip(1).collect(), outer.skip(1).collect()]
        };
        for line in lines {
            self.painter.add(Shape::closed_line(line, (1.5, color)));
        }
    }
}
