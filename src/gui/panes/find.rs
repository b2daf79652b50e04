//! The bar that searches for text or bytes. `P` is a match's place in the image.

use egui::{Context, Key, TextEdit, Ui};

use crate::base::search_term::SearchTerm;
use crate::gui::jobs::Job;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{layout, marks, progress};
use crate::present::palette::Ink;
use crate::{Class, Progress, Result};

pub struct FindBar<P> {
    is_open: bool,
    needs_focus: bool,
    text: String,
    is_hex: bool,
    job: Option<Job<Option<P>>>,
    problem: Option<String>,
}

impl<P> Default for FindBar<P> {
    fn default() -> Self {
        Self { is_open: false, needs_focus: false, text: String::new(), is_hex: false, job: None, problem: None }
    }
}

impl<P: Send + 'static> FindBar<P> {
    pub fn open(&mut self) {
        self.is_open = true;
        self.needs_focus = true;
    }

    pub fn cancel(&mut self) {
        self.job = None;
    }

    /// Runs `search` for what was typed, or opens the bar if that is nothing to look for.
    pub fn start(
        &mut self,
        ctx: &Context,
        search: impl FnOnce(&SearchTerm, &Progress) -> Result<Option<P>> + Send + 'static,
    ) {
        let pattern =
            if self.is_hex { SearchTerm::from_hex(&self.text) } else { Some(SearchTerm::Text(self.text.clone())) };
        self.problem = pattern.is_none().then(|| "Give bytes as pairs of hex digits, such as 4D 5A".into());
        let Some(pattern) = pattern.filter(|_| !self.text.is_empty()) else { return self.open() };
        self.is_open = true;
        self.job = Some(Job::start(ctx, move |progress| search(&pattern, progress)));
    }

    /// The match that was found.
    pub fn poll(&mut self) -> Option<P> {
        match Job::take(&mut self.job)? {
            Ok(Some(found)) => return Some(found),
            Ok(None) => self.problem = Some("Not found".into()),
            Err(failure) => self.problem = Some(failure.to_string()),
        }
        None
    }

    /// True when the user asks for the next match.
    pub fn show(&mut self, ui: &mut Ui) -> bool {
        if !self.is_open {
            return false;
        }
        layout::padded(ui, |ui| ui.horizontal(|ui| self.show_bar(ui)).inner)
    }

    fn show_bar(&mut self, ui: &mut Ui) -> bool {
        let is_asked = self.show_question(ui);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| self.show_outcome(ui));
        is_asked
    }

    fn show_outcome(&mut self, ui: &mut Ui) {
        if marks::close_button(ui, "Close the search").clicked() {
            self.is_open = false;
            self.cancel();
        }
        self.job.take_if(|job| progress::show(ui, job.progress()));
        if let Some(problem) = &self.problem {
            let text = egui::RichText::new(problem).color(ui.ink(Ink::Finding(Class::Note)));
            ui.add(egui::Label::new(text).truncate());
        }
    }

    fn show_question(&mut self, ui: &mut Ui) -> bool {
        let label = ui.weak("Find").id;
        let hint = if self.is_hex { "4D 5A 90" } else { "Text, in either case" };
        let field =
            ui.add(TextEdit::singleline(&mut self.text).hint_text(hint).desired_width(170.0)).labelled_by(label);
        let [is_entered, is_left] =
            [Key::Enter, Key::Escape].map(|key| field.lost_focus() && ui.input(|input| input.key_pressed(key)));
        if std::mem::take(&mut self.needs_focus) || is_entered {
            field.request_focus();
        }
        if field.changed() {
            self.problem = None;
        }
        self.is_open &= !is_left;
        ui.checkbox(&mut self.is_hex, "Hex bytes");
        ui.button("Next").clicked() || is_entered
    }
}
