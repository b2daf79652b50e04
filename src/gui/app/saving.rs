//! Writing files from the window: ask where, write in the background, ask before replacing.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::task::Poll;

use egui::{Context, Ui};

use super::action::Actions;
use super::notices::Notice;
use crate::base::paths::{name_of, parent_of};
use crate::dat::Identity;
use crate::gui::jobs::{Failure, Job};
use crate::gui::widgets::picker::{Picker, Wanted};
use crate::gui::widgets::{dialog, progress};
use crate::present::text::printable;
use crate::{Destination, Error, Existing, Image, Progress, Report, ReportForm, Result};

type Write = Arc<dyn Fn(&Destination, &Progress) -> Result<Notice> + Send + Sync>;

/// Something to write, once the user has said where.
pub(crate) struct Save {
    title: String,
    wanted: Wanted,
    suggestion: PathBuf,
    /// Whether the suggestion keeps its folder, whatever the last export's was.
    stays_beside_image: bool,
    write: Write,
}

impl Save {
    /// `write` runs again if the user allows it to replace a file that stopped it.
    pub fn file(
        title: impl Into<String>,
        suggestion: PathBuf,
        write: impl Fn(&Destination, &Progress) -> Result<Notice> + Send + Sync + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            wanted: Wanted::NewFile,
            suggestion,
            stays_beside_image: false,
            write: Arc::new(write),
        }
    }

    /// For files that `write` puts into one folder.
    pub fn folder(
        title: impl Into<String>,
        suggestion: PathBuf,
        write: impl Fn(&Destination, &Progress) -> Result<Notice> + Send + Sync + 'static,
    ) -> Self {
        Self { wanted: Wanted::OutputFolder, ..Self::file(title, suggestion, write) }
    }

    /// For something whose name tells no type, so that no extension is added.
    pub fn under_any_name(self) -> Self {
        Self { wanted: Wanted::NewName, ..self }
    }

    /// For a file that is found only if it lies beside its image.
    pub fn beside_image(self) -> Self {
        Self { stays_beside_image: true, ..self }
    }

    pub fn report(image: Image, report: Report, identity: Option<Identity>, form: ReportForm) -> Self {
        let suggestion = beside(image.path(), " report", form.extension());
        Self::file("Export the report", suggestion, move |destination, progress| {
            report.save_with(&image, identity.as_ref(), form, destination, progress)?;
            Ok(Notice::done(wrote(destination)))
        })
    }
}

/// A name for something made from the image at `path`, in its folder.
pub(crate) fn beside(path: &Path, addition: &str, extension: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or("sample".as_ref()).to_owned();
    name.push(format!("{addition}.{extension}"));
    path.with_file_name(name)
}

pub(crate) fn wrote(destination: &Destination) -> String {
    format!("Wrote {}", name_of(destination.path()))
}

struct Task {
    path: PathBuf,
    write: Write,
}

/// The writes that are being asked about or are running.
#[derive(Default)]
pub(crate) struct Saving {
    asking: Option<(Picker, Write)>,
    running: Vec<(Job<Notice>, Task)>,
    /// Each with the file that is in its way.
    blocked: Vec<(PathBuf, Task)>,
}

impl Saving {
    /// Starts in `last_folder`, if that is still there.
    pub fn ask(&mut self, ctx: &Context, save: Save, last_folder: Option<&Path>) {
        let folder = last_folder.filter(|folder| !save.stays_beside_image && folder.is_dir());
        let start = match folder.zip(save.suggestion.file_name()) {
            Some((folder, name)) => folder.join(name),
            None => save.suggestion,
        };
        self.asking = Some((Picker::new(ctx, save.wanted, save.title, &start), save.write));
    }

    pub fn is_writing(&self) -> bool {
        !self.running.is_empty()
    }

    pub fn cancel(&self) {
        for (job, _) in &self.running {
            job.progress().cancel();
        }
    }

    pub fn poll(&mut self, actions: &mut Actions) {
        for (job, task) in std::mem::take(&mut self.running) {
            match job.poll() {
                None => self.running.push((job, task)),
                Some(Ok(notice)) => actions.push(notice),
                Some(Err(Failure::Error(Error::OutputExists(path)))) => self.blocked.push((path, task)),
                Some(Err(failure)) if failure.is_cancelled() => {
                    actions.push(Notice::done(format!("Cancelled; {} was not written", name_of(&task.path))));
                }
                Some(Err(failure)) => actions.push(Notice::failure(failure)),
            }
        }
    }

    /// Keeps the folder of each answer in `last_folder`.
    pub fn show_dialogs(&mut self, ctx: &Context, last_folder: &mut Option<PathBuf>) {
        if let Some((mut picker, write)) = self.asking.take() {
            match picker.show(ctx) {
                Poll::Pending => self.asking = Some((picker, write)),
                Poll::Ready(paths) => {
                    let Some(path) = paths.into_iter().next() else { return };
                    *last_folder =
                        std::path::absolute(if path.is_dir() { path.as_path() } else { parent_of(&path) }).ok();
                    let existing = if picker.has_confirmed(&path) { Existing::Replace } else { Existing::Keep };
                    self.start(ctx, Task { path, write }, existing);
                }
            }
        } else if let Some((in_the_way, task)) = self.blocked.pop() {
            let answer = dialog::show(ctx, "Replace the file?", |ui| {
                ui.label(format!("{} already exists.", printable(&in_the_way.to_string_lossy())));
                if in_the_way != task.path {
                    ui.label("It will be replaced, and so will any other file of this export that is there.");
                }
                dialog::buttons(ui, "Replace", None)
            });
            match answer {
                Poll::Pending => self.blocked.push((in_the_way, task)),
                Poll::Ready(Some(())) => self.start(ctx, task, Existing::Replace),
                Poll::Ready(None) => {}
            }
        }
    }

    /// A bar for each running write, from right to left.
    pub fn show_progress(&self, ui: &mut Ui) {
        for (job, task) in &self.running {
            if progress::show(ui, job.progress()) {
                job.progress().cancel();
            }
            ui.label(printable(&name_of(&task.path)));
        }
    }

    fn start(&mut self, ctx: &Context, task: Task, existing: Existing) {
        let write = task.write.clone();
        let destination = Destination::new(&task.path, existing);
        self.running.push((Job::start(ctx, move |progress| write(&destination, progress)), task));
    }
}
