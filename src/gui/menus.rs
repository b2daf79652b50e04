//! The menu bar, with the go-to box at its end.

use std::path::PathBuf;

use egui::{Align, Button, Id, Key, Layout, MenuBar, TextEdit, Ui};

use super::action::{Action, Actions};
use super::commands::{Command, MENUS, Menu};
use super::document::{Document, Offer};
use super::style::Palette;
use super::tabs::Origin;
use super::widgets::{focus, marks};
use crate::Class;
use crate::palette::Ink;
use crate::text::printable;

/// The box in which a place is typed.
#[derive(Default)]
pub(super) struct GoTo {
    text: String,
    problem: Option<String>,
}

impl GoTo {
    pub fn id() -> Id {
        Id::unique("go to")
    }

    fn show(&mut self, ui: &mut Ui, document: &mut dyn Document) {
        let Some(hint) = document.go_to_hint() else { return };
        let field = ui.add(TextEdit::singleline(&mut self.text).id(Self::id()).hint_text(hint).desired_width(190.0));
        let field = field.labelled_by(ui.weak("Go to").id);
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            self.problem = document.go_to(&self.text).err();
            match self.problem {
                Some(_) => field.request_focus(),
                None => self.text.clear(),
            }
        } else if field.changed() || field.lost_focus() {
            self.problem = None;
        }
        if let Some(problem) = &self.problem {
            ui.add(
                egui::Label::new(egui::RichText::new(problem).color(ui.ink(Ink::Finding(Class::Damage)))).truncate(),
            );
        }
    }
}

pub(super) fn show_menus(ui: &mut Ui, offer: &dyn Fn(Command) -> Offer, recent: &[PathBuf], actions: &mut Actions) {
    for (position, menu) in MENUS.iter().enumerate() {
        let has_entries = menu.entries().any(|entry| offer(entry.command) != Offer::Hidden);
        let button =
            |ui: &mut Ui| ui.menu_button(menu.title, |ui| show_menu(ui, menu, offer, recent, actions)).response;
        let response = ui.add_enabled_ui(has_entries, button).inner;
        if position == 0 && ui.input(|input| input.key_pressed(Key::F10)) {
            response.request_focus();
        }
    }
}

/// The bar that holds the menus and the go-to box.
pub(super) fn show_bar(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 8.0;
        ui.spacing_mut().item_spacing.x = 2.0;
        contents(ui);
    });
}

pub(super) fn show_go_to(ui: &mut Ui, go_to: &mut GoTo, document: &mut dyn Document) {
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.reset_style();
        go_to.show(ui, document);
    });
}

fn show_menu(ui: &mut Ui, menu: &Menu, offer: &dyn Fn(Command) -> Offer, recent: &[PathBuf], actions: &mut Actions) {
    ui.set_min_width(250.0);
    ui.spacing_mut().item_spacing.y = 1.0;
    let groups = menu.groups.iter().filter(|group| group.iter().any(|entry| offer(entry.command) != Offer::Hidden));
    for (position, group) in groups.enumerate() {
        if position > 0 {
            ui.separator();
        }
        for entry in *group {
            if show_entry(ui, entry.command, &offer(entry.command)) {
                actions.push(entry.command);
            }
            if entry.command == Command::OpenTypedPath && !recent.is_empty() {
                ui.menu_button((marks::TICK_ROOM, "Open recent"), |ui| show_recent(ui, recent, actions));
            }
        }
    }
}

/// A command in any menu; true when it is chosen.
pub(super) fn show_entry(ui: &mut Ui, command: Command, offer: &Offer) -> bool {
    if *offer == Offer::Hidden {
        return false;
    }
    let button = Button::new((marks::TICK_ROOM, command.label())).shortcut_text(command.keys(ui));
    let response = ui.add_enabled(offer.is_usable(), button).accessible_name(command.label());
    match offer {
        Offer::Checked(true) => marks::paint_tick(ui, response.rect.left_center() + egui::vec2(9.0, 0.0), 4.5),
        Offer::Disabled(reason) => _ = response.clone().on_disabled_hover_text(reason),
        _ => {}
    }
    focus::close_menu_if(ui, response.clicked())
}

fn show_recent(ui: &mut Ui, recent: &[PathBuf], actions: &mut Actions) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    for path in recent {
        let is_chosen = ui.button(printable(&path.to_string_lossy())).clicked();
        if focus::close_menu_if(ui, is_chosen) {
            actions.push(Action::Open(Origin::Path(path.clone())));
        }
    }
}
