//! The Repair dialog: it repairs in memory, shows the outcome, and only then asks where to save it.

use std::path::PathBuf;
use std::sync::Arc;
use std::task::Poll;

use egui::{Context, Ui};

use super::inquiry::{Inquiry, open_disc};
use crate::gui::notices::Notice;
use crate::gui::saving::{Save, beside, wrote};
use crate::gui::style::Palette;
use crate::gui::widgets::{details, dialog, layout, marks};
use crate::optical::{Disc, Repair};
use crate::properties::{Section, Tone};
use crate::source::name_of;
use crate::text::printable;
use crate::{Arrangement, Class, Destination, Existing};

/// The formats to suggest after the image's own, if that would lose something or cannot be written.
const USUAL_FORMATS: [&str; 3] = ["cue", "ccd", "ssx"];

pub struct RepairDialog {
    disc: Arc<Disc>,
    others: Vec<PathBuf>,
    inquiry: Inquiry<Outcome>,
    outcome: Option<Outcome>,
}

struct Outcome {
    repair: Repair,
    summary: Section,
    suggestion: PathBuf,
}

impl RepairDialog {
    pub fn new(ctx: &Context, disc: Arc<Disc>) -> Self {
        let mut dialog = Self { disc, others: Vec::new(), inquiry: Inquiry::default(), outcome: None };
        dialog.start(ctx);
        dialog
    }

    pub fn ask_for_dumps(&mut self, ctx: &Context) {
        self.inquiry.ask(ctx, "Take sectors from another dump", &self.disc);
    }

    fn start(&mut self, ctx: &Context) {
        let (disc, paths) = (self.disc.clone(), self.others.clone());
        self.outcome = None;
        self.inquiry.start(ctx, move |progress| {
            let others = paths.iter().map(|path| open_disc(path, "repairing a disc", progress));
            let repair = disc.repair(&others.collect::<crate::Result<Vec<_>>>()?, progress)?;
            Ok(Outcome { summary: repair.describe(), suggestion: suggestion(&repair.disc), repair })
        });
    }

    pub fn show(&mut self, ctx: &Context) -> Poll<Option<Save>> {
        self.outcome = self.inquiry.poll().or(self.outcome.take());
        if self.inquiry.is_asking() {
            if let Some(paths) = self.inquiry.answer(ctx) {
                self.others.extend(paths.into_iter().filter(|path| !self.others.contains(path)).collect::<Vec<_>>());
                self.start(ctx);
            }
            return Poll::Pending;
        }
        let answer = dialog::show(ctx, "Repair", |ui| {
            ui.set_width(500.0);
            ui.weak("This writes a new image. The original and its protection stay as they are.");
            ui.add_space(8.0);
            self.show_outcome(ui);
            ui.add_space(10.0);
            self.show_others(ui);
            let is_worth_saving = self.outcome.as_ref().is_some_and(|outcome| !outcome.repair.repaired().is_empty());
            dialog::buttons(ui, "Save as…", (!is_worth_saving).then_some(""))
        });
        answer.map(|answer| answer.and(self.outcome.take()).map(saving))
    }

    fn show_outcome(&mut self, ui: &mut Ui) {
        match (&self.outcome, &self.inquiry.failure) {
            (Some(outcome), _) => details::show(ui, &outcome.summary),
            (None, Some(failure)) => _ = ui.colored_label(ui.tone(Tone::Failed(Class::Damage)), printable(failure)),
            (None, None) if self.inquiry.is_running() => self.inquiry.show_progress(ui),
            (None, None) if ui.button("Try again").clicked() => self.start(ui),
            (None, None) => {}
        }
    }

    fn show_others(&mut self, ui: &mut Ui) {
        layout::caption(ui, "Other dumps of this disc");
        let mut removed = None;
        for (at, path) in self.others.iter().enumerate() {
            let name = printable(&name_of(path)).into_owned();
            let remove = |ui: &mut Ui| marks::close_button(ui, &format!("Leave out {name}")).clicked();
            let sides = egui::Sides::new().shrink_left().truncate();
            removed = removed.or(sides.show(ui, |ui| ui.label(&name), remove).1.then_some(at));
        }
        if let Some(at) = removed {
            self.others.remove(at);
            self.start(ui);
        }
        if ui.button("Add a dump…").on_hover_text("Sectors that parity cannot repair are taken from it").clicked() {
            self.ask_for_dumps(ui);
        }
    }
}

/// A name beside the image, in a format that holds all of it.
fn suggestion(disc: &Disc) -> PathBuf {
    let own = crate::source::extension_of(disc.path());
    let mut names =
        [own.as_str()].into_iter().chain(USUAL_FORMATS).map(|format| beside(disc.path(), " (repaired)", format));
    let holds_all =
        |path: &PathBuf| disc.losses(&Destination::new(path, Existing::Keep)).is_ok_and(|lost| lost.is_empty());
    names.find(holds_all).unwrap_or_default()
}

fn saving(Outcome { repair, suggestion, .. }: Outcome) -> Save {
    Save::file("Save the repaired image", suggestion, move |destination, progress| {
        let losses = repair.disc.losses(destination)?.iter().map(|loss| format!("Not kept: {loss}")).collect();
        let saved = repair.disc.save(destination, Arrangement::Together, progress)?;
        let (done, warnings) =
            (format!("{}. {repair}", wrote(destination)), [losses, saved.damage, saved.warnings].concat());
        let is_whole = repair.left.is_empty() && warnings.is_empty();
        Ok(if is_whole { Notice::done(done) } else { Notice::warning([vec![done], warnings].concat().join(". ")) })
    })
}
