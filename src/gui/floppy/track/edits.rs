//! Edits in the lanes: the marks of those that were made, and the menu that makes more.

use std::ops::Range;

use egui::{Button, Id, Rangef, Response, Stroke, StrokeKind, Ui};

use super::axis::Scale;
use super::canvas::Canvas;
use super::timeline::Timeline;
use crate::gui::floppy::Request;
use crate::gui::floppy::editing::LaneEdit;
use crate::gui::floppy::scene::Scene;
use crate::gui::widgets::focus;
use crate::gui::widgets::style::Palette;
use crate::present::palette::Ink;

/// Among narrower cells than this, in points, the pointer cannot mean one of them.
const MIN_EDITED_CELL: f32 = 3.0;
/// How far from the pointer a transition is still the nearest, in cells.
const REACH_CELLS: f64 = 4.0;

impl Canvas<'_> {
    /// A box around each stretch of this revolution that was made by hand.
    pub fn paint_edits(&self, lanes: Rangef) {
        let stroke = Stroke::new(1.5, self.ui.ink(Ink::CHANGED));
        let mut reached = f32::MIN;
        for across in self.timeline.edited.iter().filter_map(|ns| self.scale.place(ns, 4.0)) {
            if across.max >= reached + 1.0 {
                reached = across.max;
                self.painter.rect_stroke(self.rect(across, lanes), 2, stroke, StrokeKind::Middle);
            }
        }
    }
}

/// The times of the edited stretches in a revolution, rising.
pub fn stretches_in(disk: &crate::floppy::Disk, track: usize, revolution: usize) -> Vec<Range<f64>> {
    let decoded = disk.decoded(track);
    let turn = &decoded.revolutions[revolution];
    let circle_ns = decoded.circle_ns(turn.pass);
    let shifts = circle_ns.map_or(vec![0.0], |ns| vec![-ns, 0.0, ns]);
    let mut times = Vec::new();
    for stretch in disk.edits_of(track).into_iter().flat_map(|edits| &edits.stretches) {
        if stretch.start.capture == turn.pass {
            let starts = shifts.iter().map(|shift| stretch.start.ns + shift - turn.ns.start);
            times.extend(starts.map(|start| start..start + stretch.duration_ns));
        }
    }
    times.sort_by(|a, b| a.start.total_cmp(&b.start));
    times
}

/// The context menu, which acts on the time at which it was opened.
pub fn show_menu(response: &Response, scene: &Scene, timeline: &Timeline, scale: &Scale) -> Option<Request> {
    let opened_at = Id::unique("time under the lanes' menu");
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.secondary_clicked()) {
        response.ctx.data_mut(|data| data.insert_temp(opened_at, scale.ns_at(scale.across.clamp(pointer.x))));
    }
    let mut chosen = None;
    response.context_menu(|ui| {
        let ns = ui.data(|data| data.get_temp(opened_at)).unwrap_or_default();
        let is_far = scale.width_of(timeline.view.cell_ns) < MIN_EDITED_CELL;
        let obstacle = scene.obstacle_to_signal_edits().or(is_far.then_some("Zoom in until single cells show"));
        chosen = show_entries(ui, &edits_at(timeline, ns), obstacle);
    });
    chosen.map(Request::Edit)
}

fn edits_at(timeline: &Timeline, ns: f64) -> Vec<LaneEdit> {
    let view = &timeline.view;
    let reach_ns = REACH_CELLS * view.cell_ns;
    let near = &view.transitions[view.transitions_during(ns - reach_ns..ns + reach_ns)];
    let mut edits = vec![LaneEdit::FlipCell(ns), LaneEdit::AddTransition(ns)];
    if let Some(&from) = near.iter().min_by(|a, b| (*a - ns).abs().total_cmp(&(*b - ns).abs())) {
        edits.extend([LaneEdit::RemoveTransition(from), LaneEdit::MoveTransition { from, to: ns }]);
    }
    edits
}

fn show_entries(ui: &mut Ui, edits: &[LaneEdit], obstacle: Option<&str>) -> Option<LaneEdit> {
    let mut chosen = None;
    for edit in edits {
        let button = ui.add_enabled(obstacle.is_none(), Button::new(edit.name()));
        if focus::close_menu_if(ui, button.clicked()) {
            chosen = Some(*edit);
        }
    }
    if let Some(obstacle) = obstacle {
        ui.separator();
        ui.weak(obstacle);
    }
    chosen
}
