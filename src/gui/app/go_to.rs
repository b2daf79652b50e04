//! The box in which a place is typed.

use egui::{Align, Id, Key, Layout, TextEdit, Ui};

use super::document::Document;
use crate::Class;
use crate::gui::widgets::focus;
use crate::gui::widgets::style::Palette;
use crate::present::palette::Ink;

#[derive(Default)]
pub(crate) struct GoTo {
    text: String,
    problem: Option<String>,
}

impl GoTo {
    pub fn id() -> Id {
        Id::unique("go to")
    }

    /// At the right of the menu bar.
    pub fn show(&mut self, ui: &mut Ui, document: &mut dyn Document) {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.reset_style();
            self.show_field(ui, document);
        });
    }

    fn show_field(&mut self, ui: &mut Ui, document: &mut dyn Document) {
        let Some(hint) = document.go_to_hint() else { return };
        let field = ui.add(TextEdit::singleline(&mut self.text).id(Self::id()).hint_text(hint).desired_width(190.0));
        let field = field.labelled_by(ui.weak("Go to").id);
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            self.problem = document.go_to(&self.text).err();
            match self.problem {
                Some(_) => field.request_focus(),
                None => {
                    self.text.clear();
                    focus::show_jump(ui);
                }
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
