//! The disc as a strip that zooms from the whole down to single sectors.

use egui::{Align2, CursorIcon, Mesh, Rect, Role, Sense, Shape, Ui, WidgetInfo, pos2, vec2};

use super::Request;
use super::notes::NotedPart;
use super::scene::Scene;
use crate::gui::widgets::style::{Palette, color, small_font};
use crate::gui::widgets::{details, marks};
use crate::optical::picture::{Shading, strip_span};
use crate::optical::{Lba, Span};
use crate::present::palette::Ink;

const FEWEST_SECTORS: f64 = 24.0;
/// The room above the band for the shapes of marks, the band, and the room below it for labels.
const HEIGHTS: [f32; 3] = [12.0, 20.0, 17.0];
/// How near to a mark the pointer must be, in points.
const REACH: f32 = 4.0;
const MIN_MARK_SPACING: f32 = 9.0;

#[derive(Default)]
pub struct Strip {
    /// The first sector in view and their number; `None` for the whole disc.
    zoomed: Option<(f64, f64)>,
    followed: Lba,
}

/// Where the sectors in view lie on the screen.
struct Scale {
    band: Rect,
    view: Span,
    columns: u32,
}

impl Scale {
    fn x_of(&self, lba: Lba) -> f32 {
        self.band.left()
            + (f64::from(lba - self.view.start) / f64::from(self.view.len().max(1))) as f32 * self.band.width()
    }

    fn under(&self, left: f32, right: f32) -> Span {
        let column = |x: f32| ((x - self.band.left()) / self.band.width() * self.columns as f32) as i64;
        let first = column(left).min(i64::from(self.columns) - 1);
        strip_span(self.view, self.columns, first..column(right) + 1)
    }
}

impl Strip {
    pub fn view(&self, whole: Span) -> Span {
        let zoomed = self.zoomed.map(|(start, len)| Span::new(Lba(start.round() as i32), len.round() as u32));
        zoomed.and_then(|view| view.overlap(whole)).unwrap_or(whole)
    }

    /// Zooms by `factor`, keeping `lba` where it is.
    pub fn zoom(&mut self, whole: Span, factor: f64, lba: f64) {
        let (start, len) = self.zoomed.unwrap_or((whole.start.0.into(), whole.len().into()));
        let wanted = (len / factor).max(FEWEST_SECTORS);
        self.set(whole, lba - (lba - start) * wanted / len, wanted);
    }

    fn set(&mut self, whole: Span, start: f64, len: f64) {
        let is_part = len < f64::from(whole.len());
        self.zoomed = is_part.then(|| (start.clamp(whole.start.0.into(), f64::from(whole.end.0) - len), len));
    }

    pub fn fit(&mut self) {
        self.zoomed = None;
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, shading: &Shading) -> Option<Request> {
        let whole = scene.disc.span();
        let selected = scene.selection.lba();
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), HEIGHTS.iter().sum()), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Strip of the disc"));
        let band = Rect::from_min_size(rect.min + vec2(0.0, HEIGHTS[0]), vec2(rect.width().max(1.0), HEIGHTS[1]));
        let has_moved = std::mem::replace(&mut self.followed, selected) != selected;
        if let Some((_, len)) = self.zoomed.filter(|_| has_moved && !self.view(whole).contains(selected)) {
            self.set(whole, f64::from(selected.0) - len / 2.0, len);
        }
        self.follow_pointer(ui, &response, whole);
        let scale = Scale { band, view: self.view(whole), columns: (band.width() * ui.pixels_per_point()) as u32 };
        paint_band(ui, &scale, shading);
        self.paint_labels(ui, &scale, scene);
        paint_notes(ui, &scale, scene);
        paint_selection(ui, &scale, scene);
        let pointer = response.hover_pos().filter(|_| !response.dragged())?;
        let under = scale.under(pointer.x, pointer.x);
        let near =
            shading.mark_in(under).or_else(|| shading.mark_in(scale.under(pointer.x - REACH, pointer.x + REACH)));
        let flagged = scale.under(pointer.x - marks::FLAG_WIDTH, pointer.x + REACH);
        let noted = scene.noted_in(flagged).last().filter(|_| band.y_range().contains(pointer.y));
        let marked = noted.and_then(NotedPart::lba).or(near.map(|(lba, _)| lba));
        let lba = marked.unwrap_or(under.start);
        ui.set_cursor_icon(if marked.is_some() { CursorIcon::PointingHand } else { CursorIcon::Default });
        let hint = "Click to go there; wheel zooms, drag pans";
        details::tooltip(&response, || {
            vec![scene.summary(lba).toned("Strip", hint, crate::present::details::Tone::Faint)]
        });
        response.clicked().then(|| noted.map_or(Request::Pick(lba), |part| Request::Select(part.selection)))
    }

    fn follow_pointer(&mut self, ui: &Ui, response: &egui::Response, whole: Span) {
        let view = self.view(whole);
        let per_point = f64::from(view.len()) / f64::from(response.rect.width().max(1.0));
        let mut pan = response.drag_delta().x;
        if let Some(pointer) = response.hover_pos() {
            let (scroll, pinch) = ui.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
            let factor = f64::from((scroll.y / 120.0).exp() * pinch);
            if factor != 1.0 {
                self.zoom(
                    whole,
                    factor,
                    f64::from(view.start.0) + f64::from(pointer.x - response.rect.left()) * per_point,
                );
            }
            pan += scroll.x;
        }
        if let Some((start, len)) = self.zoomed {
            self.set(whole, start - f64::from(pan) * per_point, len);
        }
    }

    /// Track numbers where they fit, and the ends of the view while it is zoomed.
    fn paint_labels(&self, ui: &Ui, scale: &Scale, scene: &Scene) {
        let painter = ui.painter();
        let band = scale.band;
        let write = |x: f32, anchor, text: String| {
            painter.text(pos2(x, band.bottom() + 3.0), anchor, text, small_font(), ui.faint())
        };
        let mut free = band.x_range();
        if self.zoomed.is_some() {
            free.min = write(band.left(), Align2::LEFT_TOP, format!("LBA {}", scale.view.start)).right() + 8.0;
            free.max = write(band.right(), Align2::RIGHT_TOP, format!("LBA {}", scale.view.last())).left() - 8.0;
        }
        for track in scene.disc.tracks().filter(|track| track.span().overlap(scale.view).is_some()) {
            let left = scale.x_of(track.span().start);
            let right = scale.x_of(track.span().end);
            if left > band.left() {
                painter.vline(left, band.y_range(), (1.0, ui.ink(Ink::Ground)));
            }
            let left = left.max(free.min);
            let right = right.min(free.max);
            let label = match right - left {
                60.0.. => format!("Track {}", track.number()),
                16.0.. => track.number().to_string(),
                _ => continue,
            };
            write((left + right) / 2.0, Align2::CENTER_TOP, label);
        }
    }
}

fn paint_band(ui: &Ui, scale: &Scale, shading: &Shading) {
    let band = scale.band;
    let colors = shading.strip(scale.view, scale.columns).collect::<Vec<_>>();
    let mut mesh = Mesh::default();
    let mut column = 0;
    let x_of = |column: usize| band.left() + column as f32 * band.width() / scale.columns as f32;
    for run in colors.chunk_by(|one, next| one == next) {
        mesh.add_colored_rect(
            Rect::from_x_y_ranges(x_of(column)..=x_of(column + run.len()), band.y_range()),
            color(run[0]),
        );
        column += run.len();
    }
    ui.painter().add(mesh);
    if scale.band.width() > 7.0 * scale.view.len() as f32 {
        for lba in scale.view.iter() {
            ui.painter().vline(scale.x_of(lba), band.y_range(), (1.0, ui.ink(Ink::Ground)));
        }
    }
    // A shape above each mark, so that its class does not hang on its colour.
    let slots =
        (0..(band.width() / MIN_MARK_SPACING).ceil() as u32).map(|slot| band.left() + slot as f32 * MIN_MARK_SPACING);
    let mut shapes: Vec<_> =
        slots.filter_map(|left| shading.mark_in(scale.under(left, left + MIN_MARK_SPACING))).collect();
    shapes.sort_by_key(|(_, key)| std::cmp::Reverse(shading.legend().position(|known| known == *key)));
    for (lba, key) in shapes {
        let centre = pos2((scale.x_of(lba) + scale.x_of(lba + 1)) / 2.0, band.top() - 6.0);
        if let Some(shape) = key.shape {
            marks::paint(ui.painter(), centre, 3.0, shape, color(key.color));
        }
    }
}

/// A flag for each note, unless it would hide the one before.
fn paint_notes(ui: &Ui, scale: &Scale, scene: &Scene) {
    let mut free = f32::MIN;
    for lba in scene.noted_in(scale.view).iter().filter_map(NotedPart::lba) {
        let x = scale.x_of(lba).midpoint(scale.x_of(lba + 1));
        if x >= free {
            marks::paint_flag(ui, ui.painter(), pos2(x, scale.band.bottom()), scale.band.height() - 2.0);
            free = x + REACH;
        }
    }
}

fn paint_selection(ui: &Ui, scale: &Scale, scene: &Scene) {
    let band = scale.band;
    let accent = ui.ink(Ink::Accent);
    let lba = scene.selection.lba();
    let span = scene.selection.span.overlap(scale.view).filter(|_| scene.selection.span != scene.disc.span());
    if let Some(span) = span {
        ui.painter().hline(scale.x_of(span.start)..=scale.x_of(span.end), band.bottom() + 1.5, (2.0, accent));
    }
    if scale.view.contains(lba) {
        let tip = pos2((scale.x_of(lba) + scale.x_of(lba + 1)) / 2.0, band.bottom() - 4.0);
        let corners = vec![tip, tip + vec2(5.5, 9.0), tip + vec2(-5.5, 9.0)];
        ui.painter().add(Shape::convex_polygon(corners, accent, (1.0, ui.ink(Ink::Ground))));
    }
}
