//! The Aligned pane: the selected track over another, cell beside cell, with their differences marked.

mod other;
mod paint;
mod pairing;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use egui::{Button, Event, Id, Label, Rangef, Response, RichText, Role, Sense, Ui, WidgetInfo};

use super::Aim;
use super::axis::{Axis, Scale};
use super::flux::FluxLane;
use super::timeline::{Timeline, Wanted};
use crate::base::paths::name_of;
use crate::floppy::Disk;
use crate::gui::app::commands::{Command, Direction, FloppyCommand};
use crate::gui::floppy::Request;
use crate::gui::floppy::scene::{Scene, Selection};
use crate::gui::jobs::Latest;
use crate::gui::widgets::{focus, layout};
use crate::present::text::{capitalised, grouped, printable};
pub use other::Other;
use paint::{Half, Lanes, Sheet, span_of};
use pairing::{Difference, Pairing};

/// The cells that are in view around a short difference.
const CLOSE_CELLS: f64 = 64.0;
/// How much more than a difference or a selection is in view.
const FRAMING: f64 = 1.3;

/// What a [`Pairing`] is made from.
#[derive(Clone, PartialEq)]
struct Key {
    first: Wanted,
    second: Wanted,
    revision: u64,
    dump: u64,
}

#[derive(Default)]
pub struct AlignedPane {
    pub other: Other,
    /// Its times are those of the first side's timeline.
    pub axis: Axis,
    pairings: Latest<Key, Arc<Pairing>>,
    /// What is drawn, with the scene of the other dump that it was made from.
    shown: Option<(Arc<Pairing>, Option<Rc<Scene>>)>,
    /// That of the pairing which is being made.
    coming_dump: Option<Rc<Scene>>,
    /// Whether differences in gaps and sync are passed over.
    skips_gaps: bool,
    /// A step that waits for the pairing.
    awaited: Option<Direction>,
    /// The columns of the difference that was stepped to.
    current: Option<Range<usize>>,
    /// The selection that the view has gone to.
    followed: Option<Selection>,
    flux: [[FluxLane; 2]; 2],
}

impl AlignedPane {
    pub fn step(&mut self, direction: Direction) {
        self.awaited = Some(direction);
    }

    /// Goes to the selection again.
    pub fn frame_selection(&mut self) {
        self.followed = None;
    }

    pub fn zoom(&mut self, factor: f64) {
        self.axis.zoom(factor, self.axis.middle());
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        self.other.follow_opening(ui, scene);
        let timeline = &**super::timeline_or_wait(ui, scene)?;
        let request = layout::padded(ui, |ui| ui.horizontal_wrapped(|ui| self.show_toolbar(ui, scene, timeline)).inner);
        if self.other.opening.is_running() {
            layout::message(ui, "Opening the other dump", "", |ui| self.other.opening.show_progress(ui));
            return request;
        }
        let Some(second) = self.other.wanted(scene, timeline.view.revolution, timeline.decoded.revolutions.len())
        else {
            let lack = format!("The other dump has no {}", scene.disk.track_name(scene.selection.track));
            layout::message(ui, &lack, "Choose one of its tracks above.", |_| {});
            return request;
        };
        let is_laid_out = timeline.track == scene.selection.track;
        if is_laid_out {
            self.keep_paired(ui, scene, second);
        }
        let Some((pairing, dump)) = self.shown.clone() else {
            let is_coming = self.pairings.is_running() || !is_laid_out;
            layout::message(ui, if is_coming { "Aligning…" } else { "Sectorscope failed to align these" }, "", |_| {});
            return request;
        };
        let differences: Vec<_> =
            pairing.differences.iter().filter(|it| !self.skips_gaps || it.field.is_some()).collect();
        let mut stepped = None;
        if is_laid_out && !self.pairings.is_running() {
            self.follow_selection(scene, timeline, &pairing);
            stepped = self.take_step(timeline, &pairing, &differences);
        }
        let command = layout::footer(ui, "aligned outcome", |ui| self.show_outcome(ui, &pairing, &differences));
        let clicked = self.show_lanes(ui, scene, dump.as_deref(), &pairing, &differences);
        stepped.or(clicked).or(command.map(Request::Command)).or(request)
    }

    fn keep_paired(&mut self, ui: &Ui, scene: &Scene, second: Wanted) {
        let first = Wanted::by(scene);
        let key = Key { first, second, revision: scene.revision, dump: self.other.serial };
        let ended_dump = self.coming_dump.clone();
        let has_ended = self.pairings.update(ui, key, || {
            self.coming_dump = self.other.dump.clone();
            let disks = [scene.disk.clone(), self.other.disk(scene).clone()];
            move || Arc::new(Pairing::new((&disks[0], first), (&disks[1], second)))
        });
        if has_ended {
            self.shown = self.pairings.value().map(|pairing| (pairing.clone(), ended_dump));
            if let Some((pairing, _)) = &self.shown {
                self.axis.adopt(&pairing.first.timeline.view, 0.0);
                self.axis.stop_at_index();
            }
        }
    }

    fn follow_selection(&mut self, scene: &Scene, timeline: &Timeline, pairing: &Pairing) {
        if self.followed.replace(scene.selection) == Some(scene.selection) {
            return;
        }
        self.current = None;
        if let Some(columns) = selected_columns(scene, timeline, pairing) {
            self.frame(pairing, &columns);
        }
    }

    fn frame(&mut self, pairing: &Pairing, columns: &Range<f64>) {
        let ns = pairing.first.ns_of(&(columns.start.max(0.0)..columns.end.min(pairing.columns as f64)));
        let least = CLOSE_CELLS * pairing.first.timeline.view.cell_ns;
        self.axis.centre(ns.start.midpoint(ns.end), ((ns.end - ns.start) * FRAMING).max(least));
    }

    /// Goes on from the current difference while that is in view, and else from the edge of the view.
    fn take_step(&mut self, timeline: &Timeline, pairing: &Pairing, differences: &[&Difference]) -> Option<Request> {
        let direction = self.awaited.take()?;
        let shown = self.columns_in_view(pairing);
        let current = self.current.as_ref().filter(|it| (it.start as f64) < shown.end && it.end as f64 > shown.start);
        let next = match (current, direction) {
            (Some(current), Direction::Next) => differences.partition_point(|it| it.columns.start <= current.start),
            (Some(current), Direction::Previous) => differences.partition_point(|it| it.columns.start < current.start),
            (None, Direction::Next) => differences.partition_point(|it| it.columns.end as f64 <= shown.start),
            (None, Direction::Previous) => differences.partition_point(|it| (it.columns.start as f64) < shown.end),
        };
        let at = match direction {
            Direction::Next => next % differences.len().max(1),
            Direction::Previous => direction.step(next, differences.len()),
        };
        let columns = &differences.get(at)?.columns;
        self.frame(pairing, &span_of(columns));
        self.current = Some(columns.clone());
        Some(self.select_column(timeline, pairing, columns.start as f64 + 0.5))
    }

    /// The view stays where it is.
    fn select_column(&mut self, timeline: &Timeline, pairing: &Pairing, column: f64) -> Request {
        let selection = Selection::new(timeline.track, timeline.part_at(pairing.first.true_time_of(column)));
        self.followed = Some(selection);
        Request::Select(selection, Aim::Cursor)
    }

    fn columns_in_view(&self, pairing: &Pairing) -> Range<f64> {
        let cell_ns = pairing.first.timeline.view.cell_ns;
        self.axis.ns().start / cell_ns..self.axis.ns().end / cell_ns
    }

    fn show_toolbar(&mut self, ui: &mut Ui, scene: &Scene, timeline: &Timeline) -> Option<Request> {
        ui.spacing_mut().item_spacing.x = 5.0;
        ui.label(RichText::new(capitalised(&scene.disk.track_name(timeline.track))).size(14.5));
        let count = timeline.decoded.revolutions.len();
        let chosen = (count > 1).then(|| other::choose_revolution(ui, "Revolution", timeline.view.revolution, count));
        ui.weak("against");
        self.other.show(ui, scene, self.shown.as_ref().map(|(pairing, _)| pairing.second.timeline.view.revolution));
        if let Some(failure) = &self.other.opening.failure {
            ui.colored_label(ui.visuals().error_fg_color, printable(failure));
        }
        chosen.flatten().map(Request::Revolution)
    }

    fn show_outcome(&mut self, ui: &mut Ui, pairing: &Pairing, differences: &[&Difference]) -> Option<Command> {
        let current = differences.iter().position(|it| Some(&it.columns) == self.current.as_ref());
        let words = match current {
            _ if self.other.dump.is_none() && is_one_revolution(pairing) => {
                "This is the same revolution twice. Choose another track or dump above.".into()
            }
            Some(at) => {
                let [number, count] = [at + 1, differences.len()].map(|number| grouped(number as u64));
                format!("{number} of {count}: {}", differences[at].describe())
            }
            None => pairing.summary(),
        };
        let buttons = |ui: &mut Ui| {
            let command = show_steps(ui, !differences.is_empty());
            ui.checkbox(&mut self.skips_gaps, "In sectors only")
                .on_hover_text("Pass over differences in gaps and sync");
            command
        };
        egui::Sides::new().shrink_left().truncate().show(ui, |ui| ui.add(Label::new(words)), buttons).1
    }

    fn show_lanes(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        dump: Option<&Scene>,
        pairing: &Pairing,
        differences: &[&Difference],
    ) -> Option<Request> {
        let room = ui.allocate_space(ui.available_size()).1;
        let (gutter, across) = super::split_off_gutter(room);
        let lanes = Lanes::within(Rangef::new(room.top() + 2.0, room.bottom() - 4.0));
        let response = ui.interact(room, Id::unique("aligned lanes"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Lanes of both tracks"));
        if focus::pane(ui, &response) {
            self.follow_keys(ui);
        }
        let whole = Scale::new(0.0..pairing.first.timeline.view.duration_ns.max(1.0), across);
        let is_on_overview = self.axis.follow_pointer(ui, &response, lanes.overview, &whole);
        let sheet =
            Sheet { ui, pairing, lanes: &lanes, scale: Scale::new(self.columns_in_view(pairing), across), gutter };
        let [first_flux, second_flux] = &mut self.flux;
        let second_scene = dump.unwrap_or(scene);
        let first = Half { scene, title: title_of(&scene.disk, &pairing.first.timeline), flux: first_flux };
        let title = title_of(&second_scene.disk, &pairing.second.timeline);
        sheet.paint(first, Half { scene: second_scene, title, flux: second_flux }, differences);
        let timeline = scene.selected_timeline().filter(|timeline| timeline.track == pairing.first.timeline.track)?;
        let selected = self.current.as_ref().map(span_of).or_else(|| selected_columns(scene, timeline, pairing));
        if let Some(columns) = selected {
            sheet.paint_selection(&columns);
        }
        focus::outline(ui, &response);
        let column = clicked_at(&response, &sheet.scale).filter(|_| !is_on_overview)?;
        let reach = 3.0 / f64::from(sheet.scale.width_of(1.0));
        let is_under =
            |it: &&&Difference| it.columns.start as f64 - reach <= column && column < it.columns.end as f64 + reach;
        self.current = differences.iter().find(is_under).map(|it| it.columns.clone());
        let request = self.select_column(timeline, pairing, column);
        if response.double_clicked() {
            self.frame(pairing, &self.current.as_ref().map_or(column..column, span_of));
        }
        Some(request)
    }

    fn follow_keys(&mut self, ui: &Ui) {
        for event in ui.input(|input| input.events.clone()) {
            let Event::Key { key, modifiers, pressed: true, .. } = event else { continue };
            if key == egui::Key::Enter {
                self.frame_selection();
                ui.request_repaint();
            } else if let Some(factor) = self.axis.follow_key(key, modifiers) {
                self.zoom(factor);
            }
        }
    }
}

/// For a layout that runs from right to left.
fn show_steps(ui: &mut Ui, is_enabled: bool) -> Option<Command> {
    let mut clicked = None;
    for (direction, text) in [(Direction::Next, "Next"), (Direction::Previous, "Previous")] {
        let command = Command::from(FloppyCommand::Difference(direction));
        let button = ui.add_enabled(is_enabled, Button::new(text)).accessible_name(command.label());
        if button.on_hover_text(command.keys(ui)).clicked() {
            clicked = Some(command);
        }
    }
    clicked
}

fn clicked_at(response: &Response, scale: &Scale) -> Option<f64> {
    let pointer = response.interact_pointer_pos().filter(|pointer| scale.across.contains(pointer.x))?;
    response.clicked().then(|| scale.ns_at(pointer.x))
}

fn is_one_revolution(pairing: &Pairing) -> bool {
    let [first, second] = [&pairing.first, &pairing.second].map(|side| &side.timeline);
    first.track == second.track && first.view.revolution == second.view.revolution
}

/// `timeline` is that of the Track pane, whose times are the true ones.
fn selected_columns(scene: &Scene, timeline: &Timeline, pairing: &Pairing) -> Option<Range<f64>> {
    let ns = timeline.time_of_cursor(scene.selection.part)?;
    Some(pairing.first.column_at(ns.start)..pairing.first.column_at(ns.end))
}

fn title_of(disk: &Disk, timeline: &Timeline) -> String {
    let name = format!("{} · {}", printable(&name_of(disk.path())), disk.track_name(timeline.track));
    match timeline.decoded.revolutions.len() {
        1 => name,
        _ => format!("{name} · revolution {}", timeline.view.revolution + 1),
    }
}
