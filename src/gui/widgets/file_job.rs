//! Work that starts from a file which the user is first asked for.

use std::path::{Path, PathBuf};
use std::task::Poll;

use egui::{Context, Ui};

use super::picker::{Picker, Wanted};
use super::{layout, progress};
use crate::base::paths::parent_of;
use crate::gui::jobs::{Failure, Job};
use crate::{Progress, Result};

pub struct FileJob<T> {
    picker: Option<Picker>,
    job: Option<Job<T>>,
    /// Why the last job gave no result.
    pub failure: Option<String>,
}

impl<T> Default for FileJob<T> {
    fn default() -> Self {
        Self { picker: None, job: None, failure: None }
    }
}

impl<T: Send + 'static> FileJob<T> {
    /// Asks for files, starting beside the image.
    pub fn ask(&mut self, ctx: &Context, title: &str, image: &Path) {
        self.picker = Some(Picker::new(ctx, Wanted::Files, title, parent_of(image)));
    }

    pub fn is_asking(&self) -> bool {
        self.picker.is_some()
    }

    /// Shows the question, and gives the files once there are any.
    pub fn answer(&mut self, ctx: &Context) -> Option<Vec<PathBuf>> {
        let Poll::Ready(paths) = self.picker.as_mut()?.show(ctx) else { return None };
        self.picker = None;
        Some(paths).filter(|paths| !paths.is_empty())
    }

    pub fn start(&mut self, ctx: &Context, work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) {
        self.job = Some(Job::start(ctx, work));
        self.failure = None;
    }

    pub fn is_running(&self) -> bool {
        self.job.is_some()
    }

    /// The result, once.
    pub fn poll(&mut self) -> Option<T> {
        let note = |failure: Failure| self.failure = (!failure.is_cancelled()).then(|| failure.to_string());
        Job::take(&mut self.job)?.map_err(note).ok()
    }

    /// A bar with a Cancel button while the job runs.
    pub fn show_progress(&self, ui: &mut Ui) {
        let Some(job) = &self.job else { return };
        let bar = |ui: &mut Ui| progress::show(ui, job.progress());
        let row = egui::Layout::right_to_left(egui::Align::Center);
        if ui.allocate_ui_with_layout(egui::vec2(290.0, 24.0), row, bar).inner {
            job.progress().cancel();
        }
    }

    /// Fills a pane that has no result: with the progress, or with the failure or `invitation` and a button to start.
    /// True when that is clicked.
    pub fn show_wait(&self, ui: &mut Ui, title: &str, invitation: &str, button: &str) -> bool {
        let mut is_clicked = false;
        match &self.job {
            Some(_) => layout::message(ui, title, "", |ui| self.show_progress(ui)),
            None => {
                let explanation = self.failure.as_deref().unwrap_or(invitation);
                layout::message(ui, title, explanation, |ui| is_clicked = ui.button(button).clicked());
            }
        }
        is_clicked
    }
}
