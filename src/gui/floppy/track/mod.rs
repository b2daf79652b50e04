//! The Track pane: one revolution on one time axis, from flux to bytes, over its sectors in hex.

pub(super) mod aligned;
mod axis;
mod canvas;
mod cloud;
mod corrections;
mod describe;
mod edits;
mod flux;
mod input;
mod lanes;
mod timeline;
mod toolbar;
mod warp;

use std::ops::Range;
use std::sync::Arc;

use egui::{Id, Panel, Rangef, Rect, Role, Sense, Ui, WidgetInfo};

use super::Request;
use super::scene::{Part, Scene};
use super::sectors::SectorBytes;
use crate::gui::widgets::{focus, layout, regions};
use axis::{Axis, Scale};
use canvas::Canvas;
pub use timeline::{Doubt, Timeline, Wanted};
pub use toolbar::{show_revolutions, show_track_name};

/// The width of a cell when the lanes go to a byte, in points.
const CLOSE_CELL_WIDTH: f64 = 10.0;
/// Narrower cells than this leave a byte without a label.
const LEGIBLE_CELL_WIDTH: f64 = 2.0;
/// How much of the pane's height the bytes take, unless that is too little to be useful.
const BYTES_SHARE: f32 = 0.36;
/// A heading and nine rows.
const USEFUL_BYTES_HEIGHT: f32 = 182.0;

/// Where the lanes go once the selected track is laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Aim {
    #[default]
    Stay,
    Revolution,
    /// All of the selection, and little more.
    Selection,
    /// No further than it takes to see the transitions under the cursor.
    Cursor,
}

#[derive(Default)]
pub struct TrackPane {
    pub axis: Axis,
    pub is_overlaid: bool,
    aim: Aim,
    /// Of the axis as last drawn, in points.
    width: f32,
    /// The times of the selection, with the part that they are for.
    lit: Option<(Part, Vec<Range<f64>>)>,
    needs_cell_focus: bool,
    flux: flux::FluxLane,
    bytes: SectorBytes,
}

/// The heights that each lane lies between.
struct Lanes {
    overview: Rangef,
    ruler: Rangef,
    flux: Rangef,
    cells: Rangef,
    /// The codes, and their values.
    codes: [Rangef; 2],
    fields: Rangef,
    bytes: Rangef,
}

impl Lanes {
    /// The flux takes what the others leave. Without sectors there are no bytes.
    fn within(room: Rangef, timeline: &Timeline) -> Self {
        let row = (room.span() / 19.0).clamp(15.0, 24.0).round();
        let mut bottom = room.max.round();
        let mut take = |height: f32, gap: f32| {
            bottom -= height + gap;
            Rangef::new(bottom + gap, bottom + gap + height)
        };
        let bytes = if timeline.view.encoding.is_some() { take(row, 2.0) } else { take(0.0, 0.0) };
        let [fields, values, codes] = [2.0, 0.0, 2.0].map(|gap| take(row, gap));
        let cells = take(row, 2.0);
        let top = room.min.round();
        let overview = Rangef::new(top, top + row - 3.0);
        let ruler = Rangef::new(top + row - 2.0, top + row + 15.0);
        let flux = Rangef::new(ruler.max, bottom.max(ruler.max + 1.0));
        Self { overview, ruler, flux, cells, codes: [codes, values], fields, bytes }
    }
}

impl TrackPane {
    pub fn lanes_id() -> Id {
        Id::unique("lanes")
    }

    pub fn aim_at(&mut self, aim: Aim) {
        self.aim = aim;
    }

    pub fn edit_cell_time(&mut self) {
        self.needs_cell_focus = true;
    }

    /// Goes on to `timeline` at the place that was in view. Gives how much later that place lies in it.
    pub fn adopt(&mut self, timeline: &Timeline, before: Option<&Timeline>) -> f64 {
        let middle = self.axis.middle();
        let shift = before.map_or(0.0, |before| timeline.time_from(before, middle) - middle);
        self.axis.adopt(&timeline.view, shift);
        self.lit = None;
        shift
    }

    pub fn take_aim(&mut self, scene: &Scene) {
        let (Some(timeline), part) = (scene.selected_timeline(), scene.selection.part) else { return };
        let cells = |cell_width: f64| f64::from(self.width.max(560.0)) / cell_width * timeline.view.cell_ns;
        match (std::mem::take(&mut self.aim), timeline.time_of_cursor(part)) {
            (Aim::Stay, _) => {}
            (Aim::Revolution, _) | (_, None) => self.axis.fit(),
            (Aim::Selection, Some(cursor)) => {
                let times = timeline.times_of(part);
                let is_one_byte = matches!(part, Part::Bytes(range) if range.anchor == range.cursor);
                let all = times.first().zip(times.last()).filter(|_| !is_one_byte);
                let ns = all.map_or(cursor, |(first, last)| first.start..last.end);
                self.axis
                    .centre(ns.start.midpoint(ns.end), ((ns.end - ns.start) * 1.16).max(cells(4.0 * CLOSE_CELL_WIDTH)));
            }
            (Aim::Cursor, Some(ns)) => {
                let shown = self.axis.ns();
                let is_far = self.axis.len() > cells(LEGIBLE_CELL_WIDTH);
                if is_far || ns.start < shown.start || ns.end > shown.end {
                    let len = if is_far { cells(CLOSE_CELL_WIDTH) } else { self.axis.len() };
                    self.axis.centre(ns.start.midpoint(ns.end), len.max(ns.end - ns.start));
                }
            }
        }
    }

    /// Around the selection if that is small and in view, or else around the middle.
    pub fn zoom(&mut self, factor: f64) {
        let shown = self.axis.ns();
        let lit = self.lit.iter().flat_map(|(_, lit)| lit);
        let mut middles =
            lit.filter(|ns| shown.start < ns.start && ns.end < shown.end).map(|ns| ns.start.midpoint(ns.end));
        self.axis.zoom(factor, middles.next_back().unwrap_or(self.axis.middle()));
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        let timeline = timeline_or_wait(ui, scene)?;
        let mut request = layout::padded(ui, |ui| ui.horizontal(|ui| self.show_toolbar(ui, scene, timeline)).inner);
        if timeline.decoded.sectors.is_empty() {
            let advice = "No sector in a known encoding. Set the cell time so that each peak of the histogram lies in \
                a band. The Nibbles pane lists the marks.";
            layout::footer(ui, "no sectors", |ui| ui.weak(advice));
        } else {
            let room = ui.available_height();
            // A window of quite another height gets a split of its own.
            let name = ("sector bytes", (ui.content_rect().height() / 300.0) as u32);
            let height = (room * BYTES_SHARE).max(USEFUL_BYTES_HEIGHT).min(room / 2.0);
            let panel = Panel::bottom(name).frame(layout::ground(ui)).resizable(true);
            let panel = panel
                .default_size(regions::follow_default(ui, name, height, Rect::height))
                .size_range(40.0..=(room - 170.0).max(41.0));
            request = request.or(panel.show(ui, |ui| self.bytes.show(ui, scene, timeline)).inner);
        }
        self.show_lanes(ui, scene, timeline).or(request)
    }

    fn show_lanes(&mut self, ui: &mut Ui, scene: &Scene, timeline: &Timeline) -> Option<Request> {
        let room = ui.allocate_space(ui.available_size()).1;
        let (gutter, across) = split_off_gutter(room);
        let lanes = Lanes::within(Rangef::new(room.top() + 2.0, room.bottom() - 6.0), timeline);
        let response = ui.interact(room, Self::lanes_id(), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Lanes of the track"));
        self.width = across.span();
        let whole = Scale::new(0.0..timeline.view.duration_ns.max(1.0), across);
        let request = self.follow_input(ui, &response, scene, &lanes, &whole);
        let part = if scene.selection.track == timeline.track { scene.selection.part } else { Part::Track };
        self.lit.take_if(|(known, _)| *known != part);
        let (_, lit) = self.lit.get_or_insert_with(|| (part, timeline.times_of(part)));
        let canvas = Canvas {
            painter: ui.painter_at(Rect::from_x_y_ranges(across, room.y_range())),
            others: (self.is_overlaid && timeline.decoded.revolutions.len() > 1).then_some(&timeline.others),
            scale: self.axis.on(across),
            ui,
            scene,
            timeline,
            gutter,
        };
        let is_signal = matches!(part, Part::Bytes(_) | Part::Moment(_));
        paint_behind_flux(&canvas, &lanes, &whole);
        self.flux.paint(&canvas, lanes.flux, if is_signal { lit } else { &[] });
        paint_under_flux(&canvas, &lanes);
        canvas.paint_lit(Rangef::new(lanes.flux.min, lanes.bytes.max), lit, if is_signal { 0.16 } else { 0.0 });
        canvas.paint_edits(Rangef::new(lanes.cells.min, lanes.codes[1].max.max(lanes.cells.max)));
        canvas.paint_finding_names(lanes.flux);
        canvas.paint_corrections(lanes.flux);
        canvas.paint_flux_caption(lanes.flux);
        input::show_hover(&canvas, &response, &lanes);
        let edit = edits::show_menu(&response, scene, timeline, &canvas.scale);
        focus::outline(ui, &response);
        request.or(edit)
    }

    /// The times of the selection, as last drawn.
    #[cfg(test)]
    pub fn lit(&self) -> &[Range<f64>] {
        self.lit.as_ref().map_or(&[], |(_, lit)| lit)
    }

    /// Where a time lies in the lanes, which fill `room`.
    #[cfg(test)]
    pub fn x_of(&self, room: Rect, ns: f64) -> f32 {
        self.axis.on(Rangef::new(room.right() - 12.0 - self.width, room.right() - 12.0)).x_of(ns)
    }
}

/// The track in view. Until there is one, the pane says so.
pub fn timeline_or_wait<'a>(ui: &mut Ui, scene: &'a Scene) -> Option<&'a Arc<Timeline>> {
    if scene.timeline.is_none() {
        layout::message(ui, "Decoding the track…", "", |_| {});
    }
    scene.timeline.as_ref()
}

/// What lies left of the axis, and the axis.
fn split_off_gutter(room: Rect) -> (Rangef, Rangef) {
    let edge = (room.left() + (room.width() * 0.13).clamp(104.0, 190.0)).round();
    (Rangef::new(room.left(), edge), Rangef::new(edge, (room.right() - 12.0).max(edge + 1.0)))
}

fn paint_behind_flux(canvas: &Canvas, lanes: &Lanes, whole: &Scale) {
    canvas.paint_overview(lanes.overview, whole);
    canvas.name(lanes.overview, "Revolution");
    canvas.paint_ruler(lanes.ruler);
    canvas.name(lanes.ruler, "Flux intervals");
    canvas.paint_windows(lanes.flux);
    canvas.paint_histogram(lanes.flux);
    if canvas.timeline.view.is_flux_generated {
        canvas.hatch(lanes.flux);
    }
    canvas.paint_finding_bands(lanes.flux);
}

fn paint_under_flux(canvas: &Canvas, lanes: &Lanes) {
    let view = &canvas.timeline.view;
    canvas.name(lanes.cells, "Bit cells");
    canvas.paint_cells(lanes.cells);
    canvas.name(lanes.codes[0], &format!("{}s", canvas.timeline.code_name()));
    canvas.name(lanes.codes[1], "Their values");
    canvas.paint_codes(lanes.codes);
    canvas.name(lanes.fields, "Fields");
    canvas.paint_fields(lanes.fields);
    if view.encoding.is_some() {
        canvas.name(lanes.bytes, "Bytes");
        canvas.paint_bytes(lanes.bytes);
    }
}
