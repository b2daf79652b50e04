//! Working the lanes by pointer and by keys.

use egui::{CursorIcon, Event, Key, PointerButton, Pos2, Rangef, Response, Ui};

use super::axis::{Axis, Scale};
use super::canvas::Canvas;
use super::timeline::Timeline;
use super::{Aim, Lanes, TrackPane};
use crate::gui::app::commands::{Direction, FloppyCommand};
use crate::gui::floppy::Request;
use crate::gui::floppy::describe::with_findings;
use crate::gui::floppy::scene::{Part, Scene, Selection};
use crate::gui::widgets::hex::ByteRange;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{details, focus};
use crate::present::palette::Ink;

/// A click among narrower cells than this means a sector, as no single code can be told from the next.
const MIN_PICKED_CELL: f32 = 0.12;
const KEY_ZOOM: f64 = 2.0;
/// The share of the view that an arrow pans by.
const KEY_PAN: f64 = 0.125;

impl Axis {
    /// Follows wheel and drag. True while the pointer is pressed on the `overview`, which shows the `whole` turn.
    pub(super) fn follow_pointer(&mut self, ui: &Ui, response: &Response, overview: Rangef, whole: &Scale) -> bool {
        let across = whole.across;
        let pressed = ui.input(|input| input.pointer.press_origin()).or(response.interact_pointer_pos());
        if let Some(pointer) = response.interact_pointer_pos()
            && pressed.is_some_and(|origin| origin.y <= overview.max)
        {
            self.centre(whole.ns_at(pointer.x), self.len());
            return true;
        }
        self.pan(f64::from(-response.drag_delta().x / across.span()));
        if let Some(pointer) = response.hover_pos() {
            let scroll = ui.input(|input| input.smooth_scroll_delta());
            let factor = f64::from((scroll.y / 90.0).exp() * ui.input(|input| input.zoom_delta()));
            if factor != 1.0 {
                self.zoom(factor, self.on(across).ns_at(across.clamp(pointer.x)));
            }
            self.pan(f64::from(-scroll.x / across.span()));
        }
        false
    }

    /// Pans by a key. For one that zooms it gives the factor, since the pane knows what to zoom around.
    pub(super) fn follow_key(&mut self, key: Key, modifiers: egui::Modifiers) -> Option<f64> {
        match key {
            Key::ArrowLeft => self.pan(-KEY_PAN),
            Key::ArrowRight => self.pan(KEY_PAN),
            Key::PageUp => self.pan(-1.0),
            Key::PageDown => self.pan(1.0),
            Key::Home => self.pan(f64::from(f32::MIN)),
            Key::End => self.pan(f64::from(f32::MAX)),
            Key::ArrowUp | Key::Plus | Key::Equals if !modifiers.command => return Some(KEY_ZOOM),
            Key::ArrowDown | Key::Minus if !modifiers.command => return Some(1.0 / KEY_ZOOM),
            _ => {}
        }
        None
    }
}

impl TrackPane {
    pub(super) fn follow_input(
        &mut self,
        ui: &Ui,
        response: &Response,
        scene: &Scene,
        lanes: &Lanes,
        whole: &Scale,
    ) -> Option<Request> {
        let has_focus = focus::pane(ui, response);
        let timeline = scene.selected_timeline()?;
        let by_keys = has_focus.then(|| self.follow_keys(ui, timeline, scene.selection.part)).flatten();
        if self.axis.follow_pointer(ui, response, lanes.overview, whole) {
            return None;
        }
        let Some(pointer) = response.hover_pos() else { return by_keys };
        let scale = self.axis.on(whole.across);
        let is_extending = ui.input(|input| input.modifiers.shift);
        if !response.clicked_by(PointerButton::Primary) || !scale.across.contains(pointer.x) {
            return by_keys;
        }
        let part = match (part_under(scene, timeline, &scale, pointer), scene.selection.part) {
            (Part::Bytes(new), Part::Bytes(old)) if is_extending => {
                Part::Bytes(ByteRange { anchor: old.anchor, ..new })
            }
            (part, _) => part,
        };
        let aim = if response.double_clicked() { Aim::Selection } else { Aim::Stay };
        Some(Request::Select(Selection::new(timeline.track, part), aim))
    }

    fn follow_keys(&mut self, ui: &Ui, timeline: &Timeline, part: Part) -> Option<Request> {
        let mut request = None;
        for event in ui.input(|input| input.events.clone()) {
            let Event::Key { key, modifiers, pressed: true, .. } = event else { continue };
            match key {
                Key::ArrowLeft if modifiers.shift => request = self.step(timeline, part, Direction::Previous),
                Key::ArrowRight if modifiers.shift => request = self.step(timeline, part, Direction::Next),
                Key::Enter => request = Some(Request::Command(FloppyCommand::ZoomToSelection.into())),
                _ => {
                    if let Some(factor) = self.axis.follow_key(key, modifiers) {
                        self.zoom(factor);
                    }
                }
            }
        }
        request
    }

    /// Selects the neighbouring code or cell; or the one in the middle, if none in view is selected.
    fn step(&self, timeline: &Timeline, part: Part, direction: Direction) -> Option<Request> {
        let view = &timeline.view;
        let shown = self.axis.ns();
        let cursor = timeline.time_of_cursor(part).filter(|ns| shown.contains(&ns.start));
        let ns = match (cursor.filter(|_| matches!(part, Part::Bytes(_) | Part::Moment(_))), direction) {
            (None, _) => self.axis.middle(),
            (Some(ns), Direction::Next) => ns.end + view.cell_ns / 2.0,
            (Some(ns), Direction::Previous) => ns.start - view.cell_ns / 2.0,
        };
        // Zeros may lie between two codes.
        let cell = view.cells_during(ns..ns).start;
        let symbol = match direction {
            Direction::Next => view.symbols_in(cell..usize::MAX).next(),
            Direction::Previous => view.symbols_in(0..cell + 1).next_back(),
        };
        let part = symbol.map_or(Part::Moment(ns), |symbol| timeline.part_of_symbol(symbol));
        Some(Request::Select(Selection::new(timeline.track, part), Aim::Cursor))
    }
}

/// From near, a byte or a code. From far, a sector or the place of a finding.
fn part_under(scene: &Scene, timeline: &Timeline, scale: &Scale, pointer: Pos2) -> Part {
    let view = &timeline.view;
    let ns = scale.ns_at(pointer.x);
    if scale.width_of(view.cell_ns) >= MIN_PICKED_CELL {
        return timeline.part_at(ns);
    }
    let sector = view.sectors.iter().rfind(|sector| view.time_of(sector.reading.cells()).contains(&ns));
    let angle = (ns / view.duration_ns) as f32;
    let stretch =
        || scene.findings_on(timeline.track).filter_map(|it| it.span).find(|it| it.length < 1.0 && it.contains(angle));
    let part = sector.and_then(|sector| sector.sector).map(Part::Sector).or_else(|| stretch().map(Part::Stretch));
    part.unwrap_or(Part::Moment(ns))
}

/// A line through the lanes at the pointer, and what lies there.
pub(super) fn show_hover(canvas: &Canvas, response: &Response, lanes: &Lanes) {
    let Canvas { ui, scene, timeline, scale, .. } = canvas;
    let pointer = response.hover_pos();
    if response.dragged() {
        return ui.set_cursor_icon(CursorIcon::Grabbing);
    }
    let Some(pointer) = pointer.filter(|pointer| scale.across.contains(pointer.x) && pointer.y > lanes.ruler.min)
    else {
        return;
    };
    let line = Rangef::new(lanes.ruler.min, lanes.bytes.max);
    canvas.painter.vline(pointer.x, line, (1.0, ui.ink(Ink::Text).gamma_multiply(0.35)));
    // Over the flux, words would hide what is being looked at.
    if pointer.y > lanes.flux.max {
        details::tooltip(response, || {
            vec![match part_under(scene, timeline, scale, pointer) {
                Part::Bytes(range) => scene.describe_byte(timeline, range.cursor),
                Part::Moment(ns) => {
                    let findings = canvas.findings().into_iter().filter(|(_, times)| times.contains(&ns));
                    with_findings(timeline.describe_moment(ns), findings.map(|(finding, _)| finding))
                }
                part => scene.summary(Selection::new(timeline.track, part)),
            }]
        });
    }
}
