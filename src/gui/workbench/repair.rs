//! The Repair dialog: it repairs in memory, shows the outcome, and only then asks where to save it.

use std::path::PathBuf;
use std::sync::Arc;
use std::task::Poll;

use egui::{Context, Ui};

use crate::base::paths::name_of;
use crate::gui::app::notices::Notice;
use crate::gui::app::saving::{Save, beside, wrote};
use crate::gui::widgets::file_job::FileJob;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{details, dialog, layout, marks};
use crate::image::repair::Repaired;
use crate::present::details::{Section, Tone};
use crate::present::text::{counted, printable};
use crate::{Arrangement, Class, Destination, Image, Progress, Result, Unproven};

pub struct RepairDialog {
    image: Arc<Image>,
    others: Vec<PathBuf>,
    /// The dump that is being compared, which starts among the others.
    compared: Option<PathBuf>,
    unproven: Unproven,
    job: FileJob<Outcome>,
    outcome: Option<Outcome>,
}

struct Outcome {
    repaired: Repaired,
    summary: Section,
    /// A name beside the image, in a format that holds all of it. `None` if there is nothing to save.
    suggestion: Option<PathBuf>,
}

impl Outcome {
    fn new(image: &Image, others: &[PathBuf], unproven: Unproven, progress: &Progress) -> Result<Self> {
        let others = others.iter().map(|path| crate::open(path, progress)).collect::<Result<Vec<_>>>()?;
        let repaired = image.repair(&others, unproven, None, progress)?;
        let mut suggestion = None;
        if repaired.has_changed() {
            let extension = repaired.image().lossless_extension(progress).unwrap_or_default();
            suggestion = Some(beside(image.path(), " (repaired)", &extension));
        }
        Ok(Self { summary: repaired.describe(), suggestion, repaired })
    }

    fn into_save(self) -> Option<Save> {
        let Self { repaired, suggestion, .. } = self;
        let write = move |destination: &Destination, progress: &Progress| write(&repaired, destination, progress);
        Some(Save::file("Save the repaired image", suggestion?, write))
    }
}

fn write(repaired: &Repaired, destination: &Destination, progress: &Progress) -> Result<Notice> {
    let image = repaired.image();
    let prepared = image.prepare_save(destination, Arrangement::Together, progress)?;
    let mut remarks: Vec<_> = prepared.losses.iter().map(|loss| format!("Not kept: {loss}")).collect();
    let saved = prepared.write(progress)?;
    remarks.extend(saved.damage);
    remarks.extend(saved.warnings);
    let done = format!("{}. {repaired}", wrote(destination));
    if repaired.is_whole() && remarks.is_empty() {
        return Ok(Notice::done(done));
    }
    remarks.insert(0, done);
    Ok(Notice::warning(remarks.join(". ")))
}

impl RepairDialog {
    pub fn new(ctx: &Context, image: Arc<Image>, compared: Option<PathBuf>) -> Self {
        let others = Vec::from_iter(compared.clone());
        let mut dialog =
            Self { image, others, compared, unproven: Unproven::Leave, job: FileJob::default(), outcome: None };
        dialog.start(ctx);
        dialog
    }

    pub fn ask_for_dumps(&mut self, ctx: &Context) {
        self.job.ask(ctx, "Take sectors from another dump", self.image.path());
    }

    fn start(&mut self, ctx: &Context) {
        let image = self.image.clone();
        let others = self.others.clone();
        let unproven = self.unproven;
        self.outcome = None;
        self.job.start(ctx, move |progress| Outcome::new(&image, &others, unproven, progress));
    }

    pub fn show(&mut self, ctx: &Context) -> Poll<Option<Save>> {
        if let Some(outcome) = self.job.poll() {
            self.outcome = Some(outcome);
        }
        if self.job.is_asking() {
            if let Some(paths) = self.job.answer(ctx) {
                self.add_others(ctx, paths);
            }
            return Poll::Pending;
        }
        let answer = dialog::show(ctx, "Repair", |ui| self.show_contents(ui));
        answer.map(|answer| answer.and(self.outcome.take()).and_then(Outcome::into_save))
    }

    fn add_others(&mut self, ctx: &Context, paths: Vec<PathBuf>) {
        for path in paths {
            if !self.others.contains(&path) {
                self.others.push(path);
            }
        }
        self.start(ctx);
    }

    fn show_contents(&mut self, ui: &mut Ui) -> Poll<Option<()>> {
        ui.set_width(500.0);
        ui.weak("This writes a new image. The original and its protection stay as they are.");
        ui.add_space(8.0);
        self.show_outcome(ui);
        ui.add_space(10.0);
        self.show_others(ui);
        self.show_unproven_choice(ui);
        let is_worth_saving = self.outcome.as_ref().is_some_and(|outcome| outcome.suggestion.is_some());
        dialog::buttons(ui, "Save as…", (!is_worth_saving).then_some(""))
    }

    fn show_outcome(&mut self, ui: &mut Ui) {
        if let Some(outcome) = &self.outcome {
            details::show(ui, &outcome.summary);
        } else if let Some(failure) = &self.job.failure {
            ui.colored_label(ui.tone(Tone::Failed(Class::Damage)), printable(failure));
        } else if self.job.is_running() {
            self.job.show_progress(ui);
        } else if ui.button("Try again").clicked() {
            self.start(ui);
        }
    }

    /// Offered only where it would make a difference, and until it is taken back.
    fn show_unproven_choice(&mut self, ui: &mut Ui) {
        let unprovable = self.outcome.as_ref().map_or(0, |outcome| outcome.repaired.unprovable());
        let mut is_taken = self.unproven == Unproven::Take;
        if unprovable == 0 && !is_taken {
            return;
        }
        ui.add_space(10.0);
        if ui.checkbox(&mut is_taken, "Take unproven bytes").changed() {
            self.unproven = if is_taken { Unproven::Take } else { Unproven::Leave };
            self.start(ui);
        }
        if unprovable > 0 {
            let sectors = counted(unprovable, "damaged sector");
            ui.weak(format!("Another dump has bytes for {sectors} that nothing proves. They may be wrong."));
        }
    }

    fn show_others(&mut self, ui: &mut Ui) {
        layout::caption(ui, "Other dumps");
        let mut removed = None;
        for (at, path) in self.others.iter().enumerate() {
            let name = printable(&name_of(path)).into_owned();
            let remark = if self.compared.as_ref() == Some(path) { " (being compared)" } else { "" };
            let remove = |ui: &mut Ui| marks::close_button(ui, &format!("Leave out {name}")).clicked();
            let (_, is_removed) =
                egui::Sides::new().shrink_left().truncate().show(ui, |ui| ui.label(format!("{name}{remark}")), remove);
            if is_removed {
                removed = Some(at);
            }
        }
        if let Some(at) = removed {
            self.others.remove(at);
            self.start(ui);
        }
        ui.horizontal(|ui| self.show_additions(ui));
    }

    fn show_additions(&mut self, ui: &mut Ui) {
        if ui.button("Add a dump…").on_hover_text("Sectors that are still damaged are taken from it").clicked() {
            self.ask_for_dumps(ui);
        }
        if let Some(compared) = self.compared.clone().filter(|compared| !self.others.contains(compared))
            && ui.button("Add the one being compared").clicked()
        {
            self.add_others(ui, vec![compared]);
        }
    }
}
