//! The menus, by mouse and by keys.

use std::path::PathBuf;

use egui::{Button, Id, Key, Modifiers, Popup, Response, ScrollArea, Ui};

use super::action::{Action, Actions};
use super::commands::{AppCommand, Command, Direction, MENUS, Menu};
use super::document::Offer;
use super::tabs::Origin;
use crate::gui::widgets::{focus, marks};
use crate::present::text::printable;

/// egui moves the focus by distance, which leaves an open menu at the first arrow key. So the keys are handled here.
#[derive(Default)]
pub(crate) struct Menus {
    /// The position and popup of each menu that had entries in the last frame.
    popups: Vec<(usize, Id)>,
    /// The entry that the keys have reached.
    reached: Option<Command>,
}

impl Menus {
    pub fn show(&mut self, ui: &mut Ui, offer: &dyn Fn(Command) -> Offer, recent: &[PathBuf], actions: &mut Actions) {
        ui.spacing_mut().button_padding.x = 8.0;
        ui.spacing_mut().item_spacing.x = 2.0;
        if let Some(command) = self.follow_keys(ui, offer) {
            actions.push(command);
        }
        let is_any_open = self.open(ui).is_some();
        self.popups.clear();
        for (position, menu) in MENUS.iter().enumerate() {
            let has_entries = menu.entries().any(|entry| offer(entry.command).is_listed());
            let entries = |ui: &mut Ui| {
                let area = ScrollArea::vertical().max_height(ui.content_rect().height() - 50.0);
                area.min_scrolled_height(f32::MAX).show(ui, |ui| self.show_menu(ui, menu, offer, recent, actions));
            };
            let response = ui.add_enabled_ui(has_entries, |ui| ui.menu_button(menu.title, entries).response).inner;
            let popup = Popup::default_response_id(&response);
            let is_swept =
                response.hovered() && ui.input(|input| input.pointer.is_moving() && !input.pointer.any_down());
            if has_entries && is_any_open && is_swept && !response.clicked() && !Popup::is_id_open(ui, popup) {
                Popup::open_id(ui, popup);
                ui.request_repaint();
            }
            if has_entries {
                self.popups.push((position, popup));
            }
        }
    }

    /// The place in `popups` of the menu that is open.
    fn open(&self, ui: &Ui) -> Option<usize> {
        self.popups.iter().position(|(_, popup)| Popup::is_id_open(ui, *popup))
    }

    /// The command that was entered.
    fn follow_keys(&mut self, ui: &Ui, offer: &dyn Fn(Command) -> Offer) -> Option<Command> {
        let take = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let direction =
            |next, previous| take(next).then_some(Direction::Next).or(take(previous).then_some(Direction::Previous));
        let wanted = match self.open(ui) {
            Some(open) => direction(Key::ArrowRight, Key::ArrowLeft).map(|step| step.step(open, self.popups.len())),
            None if ui.memory(|memory| memory.top_modal_layer().is_none()) && take(Key::F10) => Some(0),
            None => {
                self.reached = None;
                return None;
            }
        };
        let (position, popup) = *self.popups.get(wanted.or(self.open(ui))?)?;
        let commands = MENUS[position].entries().map(|entry| entry.command);
        let usable: Vec<_> = commands.filter(|command| offer(*command).is_usable()).collect();
        if wanted.is_some() {
            Popup::open_id(ui, popup);
            self.reached = usable.first().copied();
        }
        if let Some(step) = direction(Key::ArrowDown, Key::ArrowUp) {
            let current = usable.iter().position(|command| Some(*command) == self.reached);
            self.reached = usable.get(current.map_or(0, |current| step.step(current, usable.len()))).copied();
        }
        if self.reached.is_some() {
            ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        }
        self.reached.filter(|_| focus::close_menu_if(ui, take(Key::Enter) || take(Key::Space)))
    }

    fn show_menu(
        &self,
        ui: &mut Ui,
        menu: &Menu,
        offer: &dyn Fn(Command) -> Offer,
        recent: &[PathBuf],
        actions: &mut Actions,
    ) {
        ui.set_min_width(300.0);
        ui.spacing_mut().item_spacing.y = 1.0;
        let groups = menu.groups.iter().filter(|group| group.iter().any(|entry| offer(entry.command).is_listed()));
        for (position, group) in groups.enumerate() {
            if position > 0 {
                ui.separator();
            }
            for command in group.iter().map(|entry| entry.command) {
                let highlight = ui.painter().add(egui::Shape::Noop);
                let Some(response) = entry(ui, command, &offer(command)) else { continue };
                if Some(command) == self.reached {
                    ui.painter()
                        .set(highlight, egui::Shape::rect_filled(response.rect, 4, ui.visuals().selection.bg_fill));
                    response.scroll_to_me_animation(None, egui::style::ScrollAnimation::none());
                }
                if focus::close_menu_if(ui, response.clicked()) {
                    actions.push(command);
                }
                if command == AppCommand::OpenTypedPath.into() && !recent.is_empty() {
                    ui.menu_button((marks::TICK_ROOM, "Open recent"), |ui| show_recent(ui, recent, actions));
                }
            }
        }
    }
}

/// A command in a context menu; true when it is chosen.
pub(crate) fn show_entry(ui: &mut Ui, command: Command, offer: &Offer) -> bool {
    entry(ui, command, offer).is_some_and(|response| focus::close_menu_if(ui, response.clicked()))
}

fn entry(ui: &mut Ui, command: Command, offer: &Offer) -> Option<Response> {
    if !offer.is_listed() {
        return None;
    }
    let button = Button::new((marks::TICK_ROOM, command.label())).shortcut_text(command.keys(ui));
    let response = ui.add_enabled(offer.is_usable(), button).accessible_name(command.label());
    match offer {
        Offer::Checked(true) => marks::paint_tick(ui, response.rect.left_center() + egui::vec2(9.0, 0.0), 4.5),
        Offer::Disabled(reason) => return Some(response.on_disabled_hover_text(reason)),
        _ => {}
    }
    Some(response)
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
