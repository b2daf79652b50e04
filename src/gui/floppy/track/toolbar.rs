//! The row above the lanes: which revolution, at which cell time, and how near.

use egui::{Align, Button, Checkbox, DragValue, Layout, RichText, Ui};

use super::TrackPane;
use super::timeline::Timeline;
use crate::floppy::decode::view::{CELL_NS, CellSource};
use crate::gui::app::commands::{Command, FloppyCommand, FloppyEdit, ViewCommand};
use crate::gui::floppy::Request;
use crate::gui::floppy::scene::Scene;
use crate::gui::floppy::tree::yield_of;
use crate::present::text::capitalised;

/// The revolutions that have a button at one time.
const MAX_BUTTONS: usize = 6;

impl TrackPane {
    pub(super) fn show_toolbar(&mut self, ui: &mut Ui, scene: &Scene, timeline: &Timeline) -> Option<Request> {
        show_track_name(ui, scene, timeline);
        let revolution = show_revolutions(ui, timeline);
        if timeline.decoded.revolutions.len() > 1 {
            ui.add(Checkbox::new(&mut self.is_overlaid, "Overlay"))
                .on_hover_text("Show the other revolutions behind this one");
            ui.add_space(8.0);
        }
        let believed = show_cell_source(ui, scene, timeline);
        let cell_time = self.show_cell_time(ui, scene, timeline);
        let has_room = ui.available_width() > 90.0;
        let zoom = if has_room { ui.with_layout(Layout::right_to_left(Align::Center), show_zooms).inner } else { None };
        revolution.or(cell_time).or(believed.or(zoom).map(Request::Command))
    }

    fn show_cell_time(&mut self, ui: &mut Ui, scene: &Scene, timeline: &Timeline) -> Option<Request> {
        let mut micros = scene.cell_ns.unwrap_or(timeline.view.cell_ns) / 1000.0;
        let range = CELL_NS.start() / 1000.0..=CELL_NS.end() / 1000.0;
        let value = DragValue::new(&mut micros).range(range).clamp_existing_to_range(false).update_while_editing(false);
        ui.weak("Cell");
        let field = ui.add(value.speed(0.01).fixed_decimals(3).suffix(" µs")).accessible_name("Cell time");
        if std::mem::take(&mut self.needs_cell_focus) {
            field.request_focus();
        }
        // Leaving the field gives back what it showed, which is rounded.
        let is_set = field.changed() && (micros * 1000.0 - timeline.view.cell_ns).abs() > 0.5;
        field.on_hover_text("The time of one bit cell. Drag or type to read the flux at another.");
        if scene.cell_ns.is_some()
            && !scene.stores_only_sectors()
            && show_button(ui, "Decode", FloppyEdit::Clock.into())
        {
            return Some(Request::Command(FloppyEdit::Clock.into()));
        }
        let detect = Command::from(FloppyEdit::DetectedClock);
        if scene.cell_ns.is_none() && scene.clock_ns().is_some() && show_button(ui, "Detect", detect) {
            return Some(Request::Command(detect));
        }
        let is_reset =
            scene.cell_ns.is_some() && ui.button("Reset").accessible_name("Use the detected cell time").clicked();
        (is_set || is_reset).then(|| Request::CellTime(is_set.then_some(micros * 1000.0)))
    }
}

/// Opens the row above a pane that shows one track.
pub fn show_track_name(ui: &mut Ui, scene: &Scene, timeline: &Timeline) {
    ui.spacing_mut().item_spacing.x = 4.0;
    ui.spacing_mut().button_padding.x = 7.0;
    ui.label(RichText::new(capitalised(&scene.disk.track_name(timeline.track))).size(14.5));
    ui.add_space(8.0);
}

pub fn show_revolutions(ui: &mut Ui, timeline: &Timeline) -> Option<Request> {
    let count = timeline.decoded.revolutions.len();
    let shown = timeline.view.revolution;
    let mut chosen = None;
    if count < 2 {
        return None;
    }
    ui.weak("Revolution");
    let first = shown.saturating_sub(MAX_BUTTONS / 2).min(count.saturating_sub(MAX_BUTTONS));
    for revolution in first..count.min(first + MAX_BUTTONS) {
        ui.spacing_mut().item_spacing.x = 1.0;
        let name = format!("Revolution {} of {count}", revolution + 1);
        let button =
            ui.add(Button::selectable(revolution == shown, (revolution + 1).to_string())).accessible_name(&name);
        let button =
            button.on_hover_ui(|ui| _ = ui.label(format!("{name}   {}", yield_of(&timeline.decoded, revolution))));
        chosen = chosen.or(button.clicked().then_some(revolution));
    }
    ui.spacing_mut().item_spacing.x = 4.0;
    ui.add_space(6.0);
    chosen.map(Request::Revolution)
}

/// True when it is clicked.
fn show_button(ui: &mut Ui, text: &str, command: Command) -> bool {
    let button = ui.add(Button::new(text).min_size([24.0, 0.0].into())).accessible_name(command.label());
    button.on_hover_text(format!("{}   {}", command.label(), command.keys(ui))).clicked()
}

fn show_cell_source(ui: &mut Ui, scene: &Scene, timeline: &Timeline) -> Option<Command> {
    if !timeline.decoded.has_reconstructed_sectors() {
        return None;
    }
    let mut is_believed = scene.cell_source == CellSource::Believed;
    let tip = "Show the cells that were believed of each reconstructed sector, in place of this revolution's own";
    let is_clicked = ui.add(Checkbox::new(&mut is_believed, "As reconstructed")).on_hover_text(tip).clicked();
    ui.add_space(8.0);
    is_clicked.then_some(FloppyCommand::BelievedCells.into())
}

fn show_zooms(ui: &mut Ui) -> Option<Command> {
    let mut clicked = None;
    for (zoom, text) in [(ViewCommand::ZoomToFit, "Fit"), (ViewCommand::ZoomIn, "+"), (ViewCommand::ZoomOut, "−")] {
        let command = Command::from(zoom);
        if show_button(ui, text, command) {
            clicked = Some(command);
        }
    }
    clicked
}
