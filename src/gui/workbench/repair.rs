//! The Repair dialog: it repairs in memory, shows the outcome, and only then asks where to save it.

use std::path::PathBuf;

use std::task::Poll;

use egui::{Context, Ui};

use crate::gui::app::notices::Notice;
use crate::gui::app::saving::{Save, beside, wrote};
use crate::gui::widgets::file_job::FileJob;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{details, dialog, layout, marks};

use crate::base::paths::name_of;
use crate::present::details::{Section, Tone};
use crate::present::text::printable;
use crate::{Arrangement, Class, Destination, Existing, Image, Progress, Result};

/// The formats to suggest after the image's own, if that would lose something or cannot be written.
const USUAL_FORMATS: [&str; 4] = ["cue", "ccd", "scp", "ssx"];

/// Repairs an image, with other dumps of the same medium.
pub type Mend = fn(&Image, &[Image], &Progress) -> Result<Outcome>;

pub struct RepairDialog {
    image: Image,
    mend: Mend,
    others: Vec<PathBuf>,
    /// Gives the outcome with the name to suggest for it.
    job: FileJob<(Outcome, PathBuf)>,
    outcome: Option<(Outcome, PathBuf)>,
}

pub struct Outcome {
    pub image: Image,
    pub summary: Section,
    /// The summary in one sentence.
    pub result: String,
    pub has_changed: bool,
    /// Whether no damage is left.
    pub is_whole: bool,
}

impl RepairDialog {
    pub fn new(ctx: &Context, image: Image, mend: Mend) -> Self {
        let mut dialog = Self { image, mend, others: Vec::new(), job: FileJob::default(), outcome: None };
        dialog.start(ctx);
        dialog
    }

    pub fn ask_for_dumps(&mut self, ctx: &Context) {
        self.job.ask(ctx, "Take sectors from another dump", self.image.path());
    }

    fn start(&mut self, ctx: &Context) {
        let (image, mend, paths) = (self.image.clone(), self.mend, self.others.clone());
        self.outcome = None;
        self.job.start(ctx, move |progress| {
            let others = paths.iter().map(|path| crate::open(path, progress)).collect::<Result<Vec<_>>>()?;
            let outcome = mend(&image, &others, progress)?;
            let suggestion = if outcome.has_changed { suggestion(&outcome.image, progress) } else { PathBuf::new() };
            Ok((outcome, suggestion))
        });
    }

    pub fn show(&mut self, ctx: &Context) -> Poll<Option<Save>> {
        self.outcome = self.job.poll().or(self.outcome.take());
        if self.job.is_asking() {
            if let Some(paths) = self.job.answer(ctx) {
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
            let is_worth_saving = self.outcome.as_ref().is_some_and(|(outcome, _)| outcome.has_changed);
            dialog::buttons(ui, "Save as…", (!is_worth_saving).then_some(""))
        });
        answer.map(|answer| answer.and(self.outcome.take()).map(saving))
    }

    fn show_outcome(&mut self, ui: &mut Ui) {
        match (&self.outcome, &self.job.failure) {
            (Some((outcome, _)), _) => details::show(ui, &outcome.summary),
            (None, Some(failure)) => _ = ui.colored_label(ui.tone(Tone::Failed(Class::Damage)), printable(failure)),
            (None, None) if self.job.is_running() => self.job.show_progress(ui),
            (None, None) if ui.button("Try again").clicked() => self.start(ui),
            (None, None) => {}
        }
    }

    fn show_others(&mut self, ui: &mut Ui) {
        layout::caption(ui, "Other dumps");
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
        if ui.button("Add a dump…").on_hover_text("Sectors that are still damaged are taken from it").clicked() {
            self.ask_for_dumps(ui);
        }
    }
}

/// A name beside the image, in a format that holds all of it.
fn suggestion(image: &Image, progress: &Progress) -> PathBuf {
    let own = crate::base::paths::extension_of(image.path());
    let mut names =
        [own.as_str()].into_iter().chain(USUAL_FORMATS).map(|format| beside(image.path(), " (repaired)", format));
    let losses = |path: &PathBuf| image.losses(&Destination::new(path, Existing::Keep), progress);
    names.find(|path| losses(path).is_ok_and(|lost| lost.is_empty())).unwrap_or_default()
}

fn saving((Outcome { image, result, is_whole, .. }, suggestion): (Outcome, PathBuf)) -> Save {
    Save::file("Save the repaired image", suggestion, move |destination, progress| {
        let losses = image.losses(destination, progress)?.iter().map(|loss| format!("Not kept: {loss}")).collect();
        let saved = image.save(destination, Arrangement::Together, progress)?;
        let (done, warnings) =
            (format!("{}. {result}", wrote(destination)), [losses, saved.damage, saved.warnings].concat());
        let is_whole = is_whole && warnings.is_empty();
        Ok(if is_whole { Notice::done(done) } else { Notice::warning([vec![done], warnings].concat().join(". ")) })
    })
}
