//! The window with nothing open.

use std::path::PathBuf;

use egui::{Button, CentralPanel, Label, RichText, ScrollArea, Ui, vec2};

use super::action::{Action, Actions};
use super::commands::{AppCommand, Command};
use super::tabs::Origin;
use crate::base::paths::{name_of, parent_of};
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{layout, logo};
use crate::present::palette::Ink;
use crate::present::text::printable;

const WIDTH: f32 = 480.0;
const MAX_RECENT: usize = 5;
const CHOICES: &[(AppCommand, &str)] = &[
    (AppCommand::Open, "A CD, DVD, Blu-ray or floppy image; the format is found for you"),
    (AppCommand::OpenFolder, "A verdict for every image in a collection"),
    (AppCommand::SampleDisc, "Files, music, a copy protection and a scratch"),
    (AppCommand::SampleFloppy, "Commodore flux with a bad sector and weak bits"),
];

pub(crate) fn show(ui: &mut Ui, recent: &[PathBuf], actions: &mut Actions) {
    let recent = &recent[..recent.len().min(MAX_RECENT)];
    let contents = |ui: &mut Ui| {
        let height = 220.0 + 56.0 * CHOICES.len() as f32 + 28.0 * recent.len() as f32;
        ui.add_space(((ui.available_height() - height) * 0.42).max(12.0));
        logo::show(ui, 84.0);
        ui.label(RichText::new("Sectorscope").size(28.0));
        ui.weak("What is on it, is it sound, and are those bad sectors damage or protection?");
        ui.add_space(18.0);
        for (command, about) in CHOICES {
            show_choice(ui, *command, about, actions);
        }
        ui.add_space(6.0);
        ui.weak("Or drop an image or a folder on this window.");
        if !recent.is_empty() {
            ui.add_space(14.0);
            let column = egui::Layout::top_down(egui::Align::Min);
            ui.allocate_ui_with_layout(vec2(WIDTH, 0.0), column, |ui| show_recent(ui, recent, actions));
        }
    };
    let scrolled =
        |ui: &mut Ui| ScrollArea::vertical().auto_shrink(false).show(ui, |ui| ui.vertical_centered(contents));
    CentralPanel::no_frame().frame(layout::ground(ui)).show(ui, scrolled);
}

fn show_choice(ui: &mut Ui, command: AppCommand, about: &str, actions: &mut Actions) {
    let command = Command::from(command);
    let mut text = egui::text::LayoutJob::default();
    let format = |size, color| egui::TextFormat::simple(egui::FontId::proportional(size), color);
    text.append(command.label(), 0.0, format(15.0, ui.ink(Ink::Text)));
    text.append(&format!("\n{about}"), 0.0, format(12.5, ui.faint()));
    ui.spacing_mut().button_padding.x = 14.0;
    let button = Button::new(text).shortcut_text(command.keys(ui));
    if ui.add_sized([WIDTH, 51.0], button).accessible_name(command.label()).clicked() {
        actions.push(command);
    }
}

fn show_recent(ui: &mut Ui, recent: &[PathBuf], actions: &mut Actions) {
    layout::caption(ui, "Recent");
    for path in recent {
        ui.horizontal(|ui| {
            if ui.link(printable(&name_of(path))).clicked() {
                actions.push(Action::Open(Origin::Path(path.clone())));
            }
            ui.add(Label::new(RichText::new(printable(&parent_of(path).to_string_lossy())).weak()).truncate());
        });
    }
}
