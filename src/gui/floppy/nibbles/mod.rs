//! The Nibbles pane: every symbol of a revolution as a dump, over the marks that repeat among them.

mod dump;
mod framing;
mod marks;
#[cfg(test)]
mod tests;

use std::ops::Range;

use egui::{Checkbox, Context, Panel, Ui};

use super::Request;
use super::scene::{Part, Scene};
use super::track::{Timeline, show_revolutions, show_track_name, timeline_or_wait};
use crate::floppy::decode::view::{TrackView, Trial};
use crate::floppy::encodings::Symbol;
use crate::floppy::{Encoding, Span, TrackForm};
use crate::gui::app::commands::{Command, FloppyCommand};
use crate::gui::app::notices::Notice;
use crate::gui::widgets::layout;
use crate::present::text::counted;

/// In cells: a selection ends this far inside its symbols, so that rounding takes in no neighbour.
const INSET: f64 = 0.1;
/// The most of the pane's height that the marks take.
const MARKS_SHARE: f32 = 0.45;

#[derive(Default)]
pub struct NibblesPane {
    /// Whether a symbol that stands for a value shows that in place of its code.
    pub shows_values: bool,
    pub framing: framing::FramingDialog,
    dump: dump::Dump,
    marks: marks::MarkList,
}

impl NibblesPane {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        let timeline = timeline_or_wait(ui, scene)?;
        let in_toolbar = layout::padded(ui, |ui| ui.horizontal(|ui| self.show_toolbar(ui, scene, timeline)).inner);
        if timeline.view.symbols.is_empty() {
            layout::message(ui, "No nibbles", "This revolution has no transitions to frame.", |_| {});
            return in_toolbar;
        }
        let height = marks::height(timeline).min(ui.available_height() * MARKS_SHARE);
        let panel = Panel::bottom("marks").frame(layout::ground(ui)).resizable(false).exact_size(height);
        let in_marks = panel.show(ui, |ui| self.marks.show(ui, scene, timeline)).inner;
        layout::footer(ui, "nibble legend", |ui| dump::show_legend(ui, &timeline.view));
        let in_dump = self.dump.show(ui, scene, timeline, self.shows_values);
        in_toolbar.or(in_marks).or(in_dump)
    }

    fn show_toolbar(&mut self, ui: &mut Ui, scene: &Scene, timeline: &Timeline) -> Option<Request> {
        show_track_name(ui, scene, timeline);
        let revolution = show_revolutions(ui, timeline);
        let whose = if scene.framer.is_some() { "Chosen framing" } else { "Framing" };
        ui.weak(whose);
        let decoder = timeline.view.encoding.filter(|_| scene.framer.is_none());
        let title = decoder.map_or(timeline.view.framer.title(), Encoding::title);
        let framing = command_button(ui, &format!("{title}…"), FloppyCommand::Framing);
        ui.add_space(8.0);
        ui.add(Checkbox::new(&mut self.shows_values, "Values"))
            .on_hover_text("Show what each code stands for, where it stands for something");
        ui.add_space(8.0);
        let export = command_button(ui, "Export…", FloppyCommand::ExportTrack(TrackForm::Nibbles));
        revolution.or(framing).or(export)
    }

    /// Puts the selected symbols on the clipboard, as the dump spells them.
    pub fn copy(&self, ctx: &Context, scene: &Scene) -> Notice {
        let symbols = scene.selected_timeline().map_or(&[][..], |timeline| &timeline.view.symbols);
        let selected = selected(scene).into_iter().flat_map(|run| &symbols[run]);
        let words: Vec<_> = selected.map(|symbol| spelled(symbol, self.shows_values)).collect();
        ctx.copy_text(words.join(" "));
        Notice::done(format!("Copied {}", counted(words.len(), "nibble")))
    }
}

impl Scene {
    /// Marks on the selected track that would decode more of it.
    pub fn trial(&self) -> Option<Trial> {
        self.selected_timeline()?.trial
    }
}

fn command_button(ui: &mut Ui, text: &str, command: FloppyCommand) -> Option<Request> {
    let command = Command::from(command);
    let button = ui.button(text).on_hover_text(format!("{}   {}", command.label(), command.keys(ui)));
    button.clicked().then_some(Request::Command(command))
}

fn spelled(symbol: &Symbol, shows_values: bool) -> String {
    symbol.value.filter(|_| shows_values).map_or_else(|| symbol.spelled(), |value| format!("{value:02X}"))
}

/// The runs of symbols that the selection touches, rising.
pub fn selected(scene: &Scene) -> Vec<Range<usize>> {
    let Some(timeline) = scene.selected_timeline() else { return Vec::new() };
    let runs = timeline.times_of(scene.selection.part).into_iter().map(|ns| symbols_during(&timeline.view, ns));
    runs.filter(|run| !run.is_empty()).collect()
}

fn symbols_during(view: &TrackView, ns: Range<f64>) -> Range<usize> {
    let inset = INSET * view.cell_ns;
    view.symbols_in(view.cells_during(ns.start + inset..ns.end - inset))
}

/// The selection of some symbols, of which there is at least one.
fn part_of(timeline: &Timeline, symbols: Range<usize>) -> Part {
    if symbols.len() == 1 {
        return timeline.part_of_symbol(symbols.start);
    }
    let turn_ns = timeline.view.duration_ns;
    // A stretch begins within the turn, and a whole turn would stand for the track.
    let start = timeline.time_of_symbol(symbols.start).start.clamp(0.0, turn_ns - timeline.view.cell_ns.min(turn_ns));
    let end = timeline.time_of_symbol(symbols.end - 1).end.min(start + turn_ns - timeline.view.cell_ns / 2.0);
    Part::Stretch(Span::between(start / turn_ns, end / turn_ns))
}
