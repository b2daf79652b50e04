//! Working the waveform by pointer and by keys.

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Response, Ui};

use super::axis::{Axis, Scale};
use super::lanes::Lanes;
use super::samples;
use crate::gui::app::commands::AudioCommand;
use crate::gui::disc::Request;
use crate::gui::disc::scene::Scene;
use crate::gui::widgets::focus;
use crate::optical::Lba;
use crate::optical::audio::envelope::sectors_of;

const KEY_ZOOM: f64 = 2.0;
/// The share of the view that an arrow moves the cursor by.
const KEY_STEP: f64 = 0.01;
/// The wheel zooms e-fold in so many points.
const WHEEL_POINTS: f32 = 90.0;
/// How near to a finding the pointer must be, in points.
const REACH: f32 = 5.0;
/// A drag past an end of the view scrolls by at most so many points a frame.
const MAX_OVERSHOOT: f32 = 20.0;

impl Axis {
    pub(super) fn follow_input(
        &mut self,
        ui: &Ui,
        response: &Response,
        scene: &Scene,
        lanes: &Lanes,
    ) -> Option<Request> {
        let by_keys = focus::pane(ui, response).then(|| self.follow_keys(ui, scene)).flatten();
        self.follow_wheel(ui, response, lanes);
        self.follow_pointer(ui, response, scene, lanes).or(by_keys)
    }

    fn follow_wheel(&mut self, ui: &Ui, response: &Response, lanes: &Lanes) {
        let Some(pointer) = response.hover_pos() else { return };
        let scroll = ui.input(|input| input.smooth_scroll_delta());
        let factor = (scroll.y / WHEEL_POINTS).exp() * ui.input(|input| input.zoom_delta());
        if factor != 1.0 {
            self.zoom(factor.into(), self.on(lanes.across).position_at(lanes.across.clamp(pointer.x)));
        }
        self.pan(f64::from(-scroll.x / lanes.across.span()));
    }

    /// What a press does depends on the lane that it began in.
    fn follow_pointer(&mut self, ui: &Ui, response: &Response, scene: &Scene, lanes: &Lanes) -> Option<Request> {
        let pointer = response.interact_pointer_pos()?;
        let is_primary = ui.input(|input| input.pointer.primary_down() || input.pointer.primary_clicked());
        let origin = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
        if response.dragged_by(PointerButton::Middle) || (is_primary && lanes.ruler.contains(origin.y)) {
            self.pan(f64::from(-response.drag_delta().x / lanes.across.span()));
            return None;
        }
        if !is_primary {
            return None;
        }
        if origin.y < lanes.ruler.min {
            self.centre(self.whole_on(lanes.across).position_at(pointer.x), self.len());
            return None;
        }
        if let Some(lba) = finding_near(origin, &self.on(lanes.across), scene, lanes) {
            let checks = lanes.faults().into_iter().find(|lane| lane.down.contains(origin.y))?.checks;
            return Some(Request::Select(scene.failing_bytes(lba, checks)));
        }
        if response.double_clicked() {
            return Some(Request::ShowBytes(scene.selection));
        }
        let x = lanes.across.expand(if response.dragged() { MAX_OVERSHOOT } else { 0.0 }).clamp(pointer.x);
        let cursor = self.clamp(self.on(lanes.across).sample_at(x));
        let is_extending = ui.input(|input| input.modifiers.shift) || response.dragged();
        let anchor = if is_extending { self.clamp(samples::anchor(&scene.selection)) } else { cursor };
        let is_new = response.dragged() || ui.input(|input| input.pointer.primary_pressed());
        let selection = samples::selection(anchor, cursor);
        (is_new && selection != scene.selection).then_some(Request::Select(selection))
    }

    fn follow_keys(&mut self, ui: &Ui, scene: &Scene) -> Option<Request> {
        let mut selection = scene.selection;
        for event in ui.input(|input| input.events.clone()) {
            let Event::Key { key, modifiers, pressed: true, repeat, .. } = event else { continue };
            let cursor = samples::cursor(&selection);
            match key {
                Key::Space if !repeat => return Some(Request::Command(AudioCommand::Play.into())),
                Key::Enter => return Some(Request::ShowBytes(selection)),
                Key::ArrowUp | Key::Plus | Key::Equals if !modifiers.command => self.zoom_toward(KEY_ZOOM, cursor),
                Key::ArrowDown | Key::Minus if !modifiers.command => self.zoom_toward(1.0 / KEY_ZOOM, cursor),
                _ => {}
            }
            if let Some(stride) = self.stride(key, modifiers) {
                let cursor = self.clamp(cursor.saturating_add(stride));
                let anchor = if modifiers.shift { self.clamp(samples::anchor(&selection)) } else { cursor };
                selection = samples::selection(anchor, cursor);
            }
        }
        (selection != scene.selection).then_some(Request::Select(selection))
    }

    /// The samples that a key moves the cursor by.
    fn stride(&self, key: Key, modifiers: Modifiers) -> Option<i64> {
        let step = if modifiers.command { 1 } else { ((self.len() * KEY_STEP) as i64).max(1) };
        match key {
            Key::ArrowLeft => Some(-step),
            Key::ArrowRight => Some(step),
            Key::PageUp => Some(-self.len() as i64),
            Key::PageDown => Some(self.len() as i64),
            Key::Home => Some(i64::MIN),
            Key::End => Some(i64::MAX),
            _ => None,
        }
    }
}

/// A sector of the worst finding that the pointer is on, or else beside, in a lane of faults.
pub fn finding_near(pointer: Pos2, scale: &Scale, scene: &Scene, lanes: &Lanes) -> Option<Lba> {
    let findings = lanes.faults().into_iter().find(|lane| lane.down.contains(pointer.y))?.findings(scene);
    let track = scene.audio_track()?.span();
    let within = |reach: f32| {
        let near = sectors_of(&(scale.sample_at(pointer.x - reach)..scale.sample_at(pointer.x + reach) + 1));
        findings.iter().rev().find_map(|(_, sectors)| sectors.within(near.overlap(track)?).next())
    };
    within(0.0).or_else(|| within(REACH)).map(|span| span.start)
}
