//! The dialog in which the framing of the nibbles is chosen.

use std::task::Poll;

use egui::{Context, RichText, Ui};

use crate::floppy::encodings::Framer;
use crate::gui::widgets::dialog;

#[derive(Default)]
pub struct FramingDialog {
    pub is_asking: bool,
}

impl FramingDialog {
    /// A choice holds at once, so that its effect shows behind the dialog.
    pub fn show(&mut self, ctx: &Context, chosen: &mut Option<Framer>) {
        if !self.is_asking {
            return;
        }
        let answer: Poll<Option<()>> = dialog::show(ctx, "Framing", |ui| {
            dialog::choice(ui, chosen, None, "As the disk");
            explain(ui, "By the track's sectors, or else the other tracks, the container or the cells");
            for framer in Framer::ALL {
                dialog::choice(ui, chosen, Some(framer), framer.title());
                explain(ui, framer.rule());
            }
            dialog::close_button(ui)
        });
        self.is_asking = answer.is_pending();
    }
}

fn explain(ui: &mut Ui, text: &str) {
    ui.add_space(-8.0);
    ui.horizontal(|ui| {
        ui.add_space(ui.spacing().icon_width + ui.spacing().icon_spacing);
        ui.label(RichText::new(text).small().weak());
    });
}
