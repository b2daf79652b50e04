//! Choosing the character set of the text column and of previews.

use std::task::Poll;

use egui::Context;

use crate::gui::widgets::dialog;
use crate::present::Charset;

#[derive(Default)]
pub struct CharsetChoice {
    /// `None` follows the machine.
    pub chosen: Option<Charset>,
    pub is_asking: bool,
}

impl CharsetChoice {
    /// A choice holds at once, so that its effect shows behind the dialog. True when it has changed.
    pub fn show(&mut self, ctx: &Context, own: Charset) -> bool {
        if !self.is_asking {
            return false;
        }
        let before = self.chosen;
        let answer: Poll<Option<()>> = dialog::show(ctx, "Character set", |ui| {
            dialog::choice(ui, &mut self.chosen, None, &format!("As the machine: {}", own.name()));
            for charset in Charset::ALL {
                dialog::choice(ui, &mut self.chosen, Some(charset), charset.name());
            }
            dialog::close_button(ui)
        });
        self.is_asking = answer.is_pending();
        self.chosen != before
    }
}
