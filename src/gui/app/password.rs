//! The question for the password of an encrypted image.

use std::task::Poll;

use egui::text_edit::TextEditState;
use egui::{Context, Id, TextEdit, Ui};

use crate::gui::widgets::dialog;
use crate::gui::widgets::style::Palette;
use crate::present::palette::Ink;
use crate::{Class, Error, Password};

pub struct PasswordPrompt {
    /// What opening the image said.
    pub refusal: Error,
    typed: String,
}

impl PasswordPrompt {
    pub fn new(refusal: Error) -> Self {
        Self { refusal, typed: String::new() }
    }

    /// `name` is the image's.
    pub fn show(&mut self, ctx: &Context, name: &str) -> Poll<Option<Password>> {
        let answer = dialog::show(ctx, "Enter the password", |ui| self.show_contents(ui, name));
        if answer.is_ready() {
            // The field's undo history would keep what was typed.
            ctx.data_mut(|data| data.remove::<TextEditState>(field_id()));
        }
        answer
    }

    fn show_contents(&mut self, ui: &mut Ui, name: &str) -> Poll<Option<Password>> {
        ui.label(format!("{name} is encrypted. The password is used to open it, and is not saved."));
        ui.add_space(6.0);
        let label = ui.weak("Password").id;
        let field = TextEdit::singleline(&mut self.typed).id(field_id()).password(true).desired_width(f32::INFINITY);
        ui.add(field).labelled_by(label);
        if matches!(self.refusal, Error::WrongPassword(_)) {
            ui.colored_label(ui.ink(Ink::Finding(Class::Damage)), "That password is wrong.");
        }
        let obstacle = self.typed.is_empty().then_some("");
        let answer = dialog::buttons(ui, "Open", obstacle);
        answer.map(|ahead| ahead.map(|()| Password::new(std::mem::take(&mut self.typed))))
    }
}

fn field_id() -> Id {
    Id::unique("password")
}

#[cfg(test)]
mod tests {
    use crate::gui::testing::Window;
    use crate::optical::formats::specimens::{DaemonTools, Lock};

    fn window_on_an_encrypted_image() -> Window {
        let window = Window::new();
        let specimen = DaemonTools { is_one_file: true, is_packed: true, lock: Lock::Password("sesame") };
        let path = window.folder.path().join("a.mdx");
        std::fs::write(&path, &specimen.build()[0].1).unwrap();
        window.with_file(path)
    }

    #[test]
    fn the_window_asks_until_the_password_is_right_and_never_shows_it() {
        let mut window = window_on_an_encrypted_image();
        window.expect("a.mdx is encrypted");
        window.enter("barley");
        window.expect("That password is wrong");
        window.type_text("sesame");
        assert!(!window.words().contains("sesame"));
        window.click("Open");
        window.expect("CD, 1 session, 2 tracks");
    }

    #[test]
    fn cancelling_leaves_a_tab_that_can_ask_again() {
        let mut window = window_on_an_encrypted_image();
        window.click("Cancel");
        window.expect("needs a password");
        window.click("Try again");
        window.enter("sesame");
        window.expect("CD, 1 session, 2 tracks");
    }
}
