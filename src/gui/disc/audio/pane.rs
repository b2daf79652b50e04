//! The Waveform pane: its buttons, its lanes and its legend, above the bytes where there is room for both.

use egui::{CursorIcon, Id, Panel, Rect, Response, Role, Sense, Ui, WidgetInfo};

use super::axis::Scale;
use super::lanes::Lanes;
use super::paint::{Canvas, SILENCE_INK};
use super::{Audio, input, samples};
use crate::gui::app::commands::{AudioCommand, Command, DiscCommand, DiscPane, ViewCommand};
use crate::gui::app::document::Offer;
use crate::gui::app::menus;
use crate::gui::disc::scene::Scene;
use crate::gui::disc::{DiscView, Request};
use crate::gui::sound::Playback;
use crate::gui::widgets::style::{Palette, body_font};
use crate::gui::widgets::{details, focus, layout, marks};
use crate::optical::audio::envelope::{
    BLOCK_SAMPLES, Envelope, Excerpt, SAMPLE_RATE, first_sample, samples_of, sector_of, sectors_of,
};
use crate::optical::{Disc, Lba, Span, Track};
use crate::present::palette::Ink;
use crate::{Class, Progress, Result};

/// The height from which the pane shows the bytes too, and the share of it that the waveform then takes.
const MIN_HEIGHT_WITH_BYTES: f32 = 500.0;
const WAVEFORM_SHARE: f32 = 0.58;
/// An excerpt starts and ends on a multiple of so many sectors, so that a small pan needs no other.
const EXCERPT_STEP: i32 = 256;
/// A narrower view would flicker if it followed the playhead: half a second.
const MIN_FOLLOWING: f64 = SAMPLE_RATE as f64 / 2.0;

/// It has the focus while the keys work the waveform.
pub fn id() -> Id {
    Id::unique("waveform")
}

impl DiscView {
    pub(in crate::gui::disc) fn show_waveform(&mut self, ui: &mut Ui) -> Option<Request> {
        let scene = &self.scene;
        let Some(track) = scene.audio_track() else { return show_way_to_audio(ui) };
        let height = ui.available_height();
        if height < MIN_HEIGHT_WITH_BYTES {
            return self.audio.show(ui, scene, track);
        }
        let panel =
            Panel::top("waveform").frame(layout::ground(ui)).resizable(false).exact_size(height * WAVEFORM_SHARE);
        let in_waveform = panel.show(ui, |ui| self.audio.show(ui, scene, track)).inner;
        self.sectors.show(ui, scene).or(in_waveform)
    }
}

fn show_way_to_audio(ui: &mut Ui) -> Option<Request> {
    let mut is_asked = false;
    layout::message(ui, "No audio track is selected", "", |ui| is_asked = ui.button("Go to the audio").clicked());
    is_asked.then(|| Request::Command(DiscPane::Waveform.into()))
}

impl Audio {
    fn show(&mut self, ui: &mut Ui, scene: &Scene, track: &Track) -> Option<Request> {
        self.read.envelopes.want(ui, &scene.disc, track.number(), read_envelope);
        self.axis.adopt(samples_of(track.span()));
        let playhead = self.playback.as_ref().map(Playback::position);
        let playhead = playhead.filter(|sample| track.span().contains(sector_of(*sample)));
        self.follow(samples::cursor(&scene.selection), playhead);
        let mut command = layout::padded(ui, |ui| self.show_buttons(ui, scene, track, playhead));
        layout::footer(ui, "legend of the waveform", show_legend);
        let rect = ui.allocate_space(ui.available_size()).1;
        let response = ui.interact(rect, id(), Sense::click_and_drag());
        response
            .widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("Waveform of track {}", track.number())));
        let lanes = Lanes::new(rect);
        let request = self.axis.follow_input(ui, &response, scene, &lanes);
        self.show_lanes(ui, scene, track, &lanes, playhead);
        show_hover(ui, &response, scene, track, &self.axis.on(lanes.across), &lanes);
        focus::outline(ui, &response);
        response.context_menu(|ui| command = show_menu(ui));
        command.map(Request::Command).or(request)
    }

    /// Keeps the cursor in view when it moves, and turns the page when the playhead leaves it.
    fn follow(&mut self, cursor: i64, playhead: Option<i64>) {
        if self.followed.replace(cursor) != Some(cursor) {
            self.axis.reveal(cursor);
        }
        let has_just_left =
            |sample: &i64| !self.axis.shows(*sample) && self.axis.shows(sample - MIN_FOLLOWING as i64 / 2);
        if let Some(playhead) = playhead.filter(has_just_left).filter(|_| self.axis.len() >= MIN_FOLLOWING) {
            self.axis.start_at(playhead);
        }
    }

    fn show_buttons(&self, ui: &mut Ui, scene: &Scene, track: &Track, playhead: Option<i64>) -> Option<Command> {
        let buttons: [(&str, Command); _] = [
            (if self.playback.is_some() { "Stop" } else { "Play" }, AudioCommand::Play.into()),
            ("Zoom in", ViewCommand::ZoomIn.into()),
            ("Zoom out", ViewCommand::ZoomOut.into()),
            ("Whole track", ViewCommand::ZoomToFit.into()),
        ];
        let time = samples::time_in(track, playhead.unwrap_or_else(|| samples::cursor(&scene.selection)));
        let length = samples::time_in(track, first_sample(track.span().end));
        let mut chosen = None;
        ui.horizontal(|ui| {
            for (label, command) in buttons {
                let button = egui::Button::new(label).min_size(egui::vec2(52.0, 0.0));
                if ui.add(button).on_hover_text(command.keys(ui)).clicked() {
                    chosen = Some(command);
                    ui.memory_mut(|memory| memory.request_focus(id()));
                }
            }
            ui.weak(format!("Track {}", track.number()));
            ui.monospace(format!("{time} / {length}"));
        });
        chosen
    }

    fn show_lanes(&mut self, ui: &Ui, scene: &Scene, track: &Track, lanes: &Lanes, playhead: Option<i64>) {
        let scale = self.axis.on(lanes.across);
        let is_near = scale.samples_per_point() < BLOCK_SAMPLES as f64;
        if is_near && let Some(span) = widened(sectors_of(&scale.samples())).overlap(track.span()) {
            let disc = scene.disc.clone();
            self.read.excerpt.update(ui, span, || move || Excerpt::read(&disc, span).ok());
        }
        let painter = ui.painter_at(Rect::from_x_y_ranges(lanes.across, ui.clip_rect().y_range()));
        let envelope = match self.read.envelopes.get(track) {
            Some(Ok(envelope)) => envelope,
            Some(Err(cause)) => return say(ui, lanes, cause.to_string(), Ink::Finding(Class::Damage)),
            None => {
                let text = format!("Reading the track… {:.0}%", self.read.envelopes.fraction() * 100.0);
                return say(ui, lanes, text, Ink::Text);
            }
        };
        let excerpt = self.read.excerpt.value().and_then(Option::as_ref).filter(|_| is_near);
        let canvas = Canvas { ui, painter, scene, track, lanes, scale, envelope, excerpt };
        canvas.paint(&self.axis.whole_on(lanes.across), playhead);
    }
}

fn read_envelope(disc: &Disc, track: &Track, progress: &Progress) -> Result<Envelope> {
    Envelope::read(disc, track.span(), progress)
}

/// With at least one step to spare on each side.
fn widened(span: Span) -> Span {
    let steps_on = |lba: Lba, steps: i32| Lba((lba.0.div_euclid(EXCERPT_STEP) + steps) * EXCERPT_STEP);
    Span { start: steps_on(span.start, -1), end: steps_on(span.end, 2) }
}

/// In place of the waves.
fn say(ui: &Ui, lanes: &Lanes, text: String, ink: Ink) {
    let galley = ui.painter().layout(text, body_font(), ui.ink(ink), lanes.across.span());
    let middle = egui::pos2(lanes.across.center(), lanes.waves().center());
    ui.painter().galley(middle - galley.size() / 2.0, galley, ui.ink(ink));
}

/// Only a finding has a tooltip: over the waves, words would hide what is being looked at.
fn show_hover(ui: &Ui, response: &Response, scene: &Scene, track: &Track, scale: &Scale, lanes: &Lanes) {
    let Some(pointer) = response.hover_pos() else { return };
    if let Some(lba) = input::finding_near(pointer, scale, scene, lanes) {
        ui.set_cursor_icon(CursorIcon::PointingHand);
        details::tooltip(response, || vec![scene.summary(lba).row("Time", samples::time_in(track, first_sample(lba)))]);
    } else {
        ui.set_cursor_icon(if pointer.y < lanes.ruler.max { CursorIcon::Grab } else { CursorIcon::Text });
    }
}

fn show_menu(ui: &mut Ui) -> Option<Command> {
    let commands: [Command; _] = [
        AudioCommand::Play.into(),
        AudioCommand::ZoomToSelection.into(),
        ViewCommand::ZoomToFit.into(),
        DiscCommand::ExportRange.into(),
    ];
    let chosen: Vec<_> =
        commands.into_iter().filter(|command| menus::show_entry(ui, *command, &Offer::Enabled)).collect();
    chosen.first().copied()
}

fn show_legend(ui: &mut Ui) {
    marks::legend(ui, |ui| {
        marks::key_of_ink(ui, SILENCE_INK, "Silence");
        marks::key_of_generated(ui, "Not stored");
        for class in Class::ALL {
            marks::key_of_class(ui, class, class.title());
        }
    });
}
