//! Messages in the corner of the window. Good news and hints leave by themselves; the rest stays until dismissed.

use std::fmt::Display;

use egui::{Align2, Area, Context, Frame, Id, Key, Label, Order, Sense, Ui, vec2};

use crate::Class;
use crate::gui::widgets::marks;
use crate::gui::widgets::style::Palette;
use crate::present::palette::Ink;
use crate::present::text::printable;

const FLEETING_SECONDS: f64 = 8.0;
const MAX_SHOWN: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Notice {
    text: String,
    /// `None` for good news.
    concern: Option<Class>,
    is_fleeting: bool,
}

impl Notice {
    pub fn done(text: impl Display) -> Self {
        Self { text: text.to_string(), concern: None, is_fleeting: true }
    }

    /// Says why nothing happened.
    pub fn hint(text: impl Display) -> Self {
        Self { is_fleeting: true, ..Self::warning(text) }
    }

    pub fn warning(text: impl Display) -> Self {
        Self { text: text.to_string(), concern: Some(Class::Note), is_fleeting: false }
    }

    pub fn failure(text: impl Display) -> Self {
        Self { text: text.to_string(), concern: Some(Class::Damage), is_fleeting: false }
    }

    /// Good news, unless there is a warning to add.
    pub fn done_but(text: impl Display, warning: Option<impl Display>) -> Self {
        warning.map_or_else(|| Self::done(&text), |warning| Self::warning(format!("{text}, but {warning}")))
    }

    /// True when it is dismissed.
    fn show(&self, ui: &mut Ui) -> bool {
        let ink = self.concern.map_or(Ink::Checksum, Ink::Finding);
        let frame = Frame::popup(ui.style()).stroke((1.0, ui.tint(ink, 0.7))).inner_margin(vec2(12.0, 8.0));
        let contents = |ui: &mut Ui| {
            let badge = ui.allocate_exact_size(vec2(12.0, 18.0), Sense::hover()).0.center();
            match self.concern {
                Some(class) => marks::paint_class(ui, badge, 5.0, class),
                None => marks::paint_tick(ui, badge, 5.0),
            }
            ui.vertical(|ui| {
                ui.set_width(340.0);
                ui.add(Label::new(printable(&self.text)).wrap());
            });
            marks::close_button(ui, "Dismiss").clicked()
        };
        frame.show(ui, |ui| ui.horizontal_top(contents).inner).inner
    }
}

/// Each notice with the time when it came.
#[derive(Default)]
pub(crate) struct Notices(Vec<(Notice, f64)>);

impl Notices {
    pub fn add(&mut self, ctx: &Context, notice: Notice) {
        self.0.retain(|(shown, _)| shown.text != notice.text);
        self.0.push((notice, ctx.time()));
    }

    pub fn show(&mut self, ctx: &Context) {
        let seconds_left =
            |(notice, since): &(Notice, f64)| notice.is_fleeting.then_some(since + FLEETING_SECONDS - ctx.time());
        self.0.retain(|shown| seconds_left(shown).is_none_or(|left| left > 0.0));
        if ctx.input(|input| input.key_pressed(Key::Escape)) {
            self.0.pop();
        }
        if self.0.is_empty() {
            return;
        }
        for left in self.0.iter().filter_map(seconds_left) {
            ctx.request_repaint_after_secs(left as f32);
        }
        let area =
            Area::new(Id::unique("notices")).order(Order::Foreground).anchor(Align2::RIGHT_BOTTOM, [-14.0, -40.0]);
        area.show(ctx, |ui| {
            let first = self.0.len().saturating_sub(MAX_SHOWN);
            let dismissed = (first..self.0.len()).filter(|at| self.0[*at].0.show(ui)).last();
            dismissed.map(|at| self.0.remove(at));
        });
    }
}
