//! Exporting all tracks, or the sectors of findings: choose a form, see the files' names, and then name the folder.

use std::sync::Arc;
use std::task::Poll;

use egui::{Context, Label, RichText, Ui};

use super::editor::form::show_problem;
use crate::base::paths::name_of;
use crate::floppy::TrackForm;
use crate::gui::app::notices::Notice;
use crate::gui::app::saving::Save;
use crate::gui::widgets::{dialog, layout};
use crate::image::bulk_export::{BulkExport, BulkForm, Scope};
use crate::optical::ExportForm;
use crate::present::text::{capitalised, counted};
use crate::{Destination, Error, Image, Progress, Report, Result};

const WIDTH: f32 = 480.0;
/// The last of these lines counts the names that have no room.
const NAME_LINES: usize = 6;
/// Of the names and the remark below them. It is fixed, so that the dialog does not jump from form to form.
const PREVIEW_HEIGHT: f32 = 190.0;

#[derive(Clone, Copy)]
struct Choice {
    form: BulkForm,
    label: &'static str,
}

const BY_TRACK_MODE: Choice = Choice { form: BulkForm::ByTrackMode, label: "Audio as WAV, and data as user data" };
const RAW: Choice = Choice { form: BulkForm::Disc(ExportForm::Raw), label: "Raw sectors" };
const DATA: Choice = Choice { form: BulkForm::Disc(ExportForm::Data), label: "User data" };
const SUBCHANNEL: Choice = Choice { form: BulkForm::Disc(ExportForm::Subchannel), label: "Subchannel" };
const OF_A_FLOPPY: [Choice; 4] = [
    Choice { form: BulkForm::Floppy(TrackForm::Sectors), label: "Sector data" },
    Choice { form: BulkForm::Floppy(TrackForm::Nibbles), label: "Nibbles of each track" },
    Choice { form: BulkForm::Floppy(TrackForm::Bits), label: "Bit cells of each track" },
    Choice { form: BulkForm::Floppy(TrackForm::Flux), label: "Flux timings of each track (CSV)" },
];

pub(super) enum Subject {
    Tracks,
    Findings(Box<Report>, Vec<usize>),
}

pub(super) struct BulkExportDialog {
    image: Arc<Image>,
    subject: Subject,
    choices: &'static [Choice],
    form: BulkForm,
    has_pregaps: bool,
    /// For the chosen form, or why there can be none. `None` when that is out of date.
    plan: Option<Result<Arc<BulkExport>, String>>,
}

impl BulkExportDialog {
    /// A floppy must have been decoded.
    pub fn new(image: Arc<Image>, subject: Subject) -> Self {
        let choices: &[Choice] = match (&*image, &subject) {
            (Image::Disc(disc), _) if !disc.medium().has_cd_sectors() => &[DATA],
            (Image::Disc(_), Subject::Tracks) => &[BY_TRACK_MODE, RAW, SUBCHANNEL],
            (Image::Disc(_), Subject::Findings(..)) => &[RAW, DATA, SUBCHANNEL],
            _ => &OF_A_FLOPPY,
        };
        Self { image, subject, choices, form: choices[0].form, has_pregaps: false, plan: None }
    }

    pub fn show(&mut self, ctx: &Context) -> Poll<Option<Save>> {
        let answer = dialog::show(ctx, self.title(), |ui| {
            ui.set_width(WIDTH);
            self.show_choices(ui);
            if self.plan.is_none() {
                self.plan = Some(self.planned());
            }
            ui.separator();
            ui.scope(|ui| self.show_plan(ui));
            dialog::buttons(ui, "Export…", (!matches!(self.plan, Some(Ok(_)))).then_some(""))
        });
        answer.map(|answer| answer.and_then(|()| self.save()))
    }

    fn title(&self) -> &'static str {
        match self.subject {
            Subject::Tracks => "Export all tracks",
            Subject::Findings(..) => "Export the sectors of the selected findings",
        }
    }

    fn show_choices(&mut self, ui: &mut Ui) {
        let mut is_changed = false;
        for choice in self.choices {
            is_changed |= dialog::choice(ui, &mut self.form, choice.form, choice.label).changed();
        }
        let is_cd = matches!(&*self.image, Image::Disc(disc) if disc.medium().has_cd_sectors());
        if is_cd && matches!(self.subject, Subject::Tracks) {
            ui.add_space(4.0);
            is_changed |= ui.checkbox(&mut self.has_pregaps, "With pregaps, as Redump cuts tracks").changed();
        }
        if is_changed {
            self.plan = None;
        }
    }

    fn planned(&self) -> Result<Arc<BulkExport>, String> {
        let scope = match &self.subject {
            Subject::Tracks if self.has_pregaps => Scope::TracksWithPregaps,
            Subject::Tracks => Scope::Tracks,
            Subject::Findings(report, findings) => Scope::Findings(report, findings),
        };
        match BulkExport::plan(&self.image, scope, self.form) {
            Ok(export) => Ok(Arc::new(export)),
            Err(Error::Refused { cause, .. }) => Err(format!("The image {cause}")),
            Err(error) => Err(error.to_string()),
        }
    }

    fn show_plan(&self, ui: &mut Ui) {
        ui.set_min_height(PREVIEW_HEIGHT);
        match &self.plan {
            Some(Ok(export)) => show_files(ui, export),
            Some(Err(cause)) => show_problem(ui, cause),
            None => {}
        }
    }

    fn save(&self) -> Option<Save> {
        let export = self.plan.clone()?.ok()?;
        let addition = match self.subject {
            Subject::Tracks => "tracks",
            Subject::Findings(..) => "findings",
        };
        let suggestion = self.image.path().with_file_name(format!("{} {addition}", self.image.stem()));
        let write = move |destination: &Destination, progress: &Progress| write(&export, destination, progress);
        Some(Save::folder("Export into a folder", suggestion, write))
    }
}

fn show_files(ui: &mut Ui, export: &BulkExport) {
    let names = export.names();
    layout::caption(ui, &counted(names.len(), "file"));
    let shown = if names.len() > NAME_LINES { NAME_LINES - 1 } else { names.len() };
    for name in &names[..shown] {
        ui.add(Label::new(*name).truncate());
    }
    if shown < names.len() {
        ui.weak(format!("and {}", counted(names.len() - shown, "more file")));
    }
    if let Some(omission) = export.omission() {
        ui.add(Label::new(RichText::new(capitalised(&omission)).weak()).wrap());
    }
}

fn write(export: &BulkExport, destination: &Destination, progress: &Progress) -> Result<Notice> {
    let damage = export.write(destination, progress)?;
    let done = format!("Wrote {} to {}", counted(export.names().len(), "file"), name_of(destination.path()));
    Ok(Notice::done_but(done, damage))
}
