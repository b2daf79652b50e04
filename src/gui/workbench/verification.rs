//! The verifier as a job that shows its findings as it goes, and the verdict above them.

use std::sync::{Arc, Mutex, PoisonError};

use egui::{Context, CursorIcon, Frame, Label, RichText, Sense, Ui, vec2};

use crate::findings::{Condition, Findings, Statement};
use crate::gui::app::commands::SharedCommand;
use crate::gui::jobs::{Failure, Job};
use crate::gui::panes::findings::Listing;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{marks, progress};
use crate::present::palette::Ink;
use crate::present::text::printable;
use crate::{Class, Image, Progress, Result};

/// Verifies an image, and hands provisional reports to a function.
type Verify<R> = fn(&Image, &Progress, &(dyn Fn(R) + Sync)) -> Result<R>;

/// A report, with what takes too long to work out from it in a frame.
pub(super) struct Verified<R: Findings> {
    pub report: R,
    pub listing: Listing,
    pub statements: Vec<Statement<R::Places>>,
}

/// What is shown of a report in every frame.
struct Summary {
    verdict: String,
    worst: Option<Class>,
    /// Only the final report has one.
    condition: Option<Condition>,
    /// Only the final report has any.
    coverage: Vec<String>,
}

/// What the job hands to the window.
struct Delivery<R: Findings> {
    verified: Verified<R>,
    summary: Summary,
}

impl<R: Findings> Delivery<R> {
    fn provisional(report: R) -> Self {
        let verdict = report.verdict_so_far();
        let summary = Summary { verdict, worst: report.worst(), condition: None, coverage: Vec::new() };
        Self { verified: Verified { listing: Listing::of_all(&report), statements: Vec::new(), report }, summary }
    }

    fn complete(report: R, image: &Image, progress: &Progress) -> Self {
        let condition = Some(report.condition());
        let summary =
            Summary { verdict: report.verdict(), worst: report.worst(), condition, coverage: report.coverage() };
        // Statements name files only for damage, and a medium without bytes has none to name.
        let contents = if summary.worst == Some(Class::Damage) { image.contents(progress).ok() } else { None };
        let statements = report.statements(contents.as_deref());
        Self { verified: Verified { listing: Listing::of_all(&report), statements, report }, summary }
    }
}

pub(super) struct Verification<R: Findings> {
    job: Option<Job<Delivery<R>>>,
    /// The newest provisional report.
    live: Arc<Mutex<Option<Delivery<R>>>>,
    /// Of the last report that was given.
    summary: Option<Summary>,
    /// Why it ended early.
    stopped: Option<Failure>,
}

impl<R: Findings + Send + 'static> Verification<R> {
    pub fn start(ctx: &Context, image: &Arc<Image>, verify: Verify<R>) -> Self {
        let live = Arc::new(Mutex::new(None));
        let shared = live.clone();
        let window = ctx.clone();
        let show = move |report| {
            let delivery = Delivery::provisional(report);
            *shared.lock().unwrap_or_else(PoisonError::into_inner) = Some(delivery);
            window.request_repaint();
        };
        let image = image.clone();
        let job = Job::start(ctx, move |progress| {
            let report = verify(&image, progress, &show)?;
            Ok(Delivery::complete(report, &image, progress))
        });
        Self { job: Some(job), live, summary: None, stopped: None }
    }

    /// Starts again on an image for which the last verdict holds meanwhile.
    pub fn restart_behind_report(&mut self, ctx: &Context, image: &Arc<Image>, verify: Verify<R>) {
        *self = Self { summary: self.summary.take(), ..Self::start(ctx, image, verify) };
    }

    /// A report newer than the last one given.
    pub fn poll(&mut self) -> Option<Verified<R>> {
        let ended = Job::take(&mut self.job);
        let mut newest = self.live.lock().unwrap_or_else(PoisonError::into_inner).take();
        match ended {
            Some(Ok(delivery)) => newest = Some(delivery),
            Some(Err(failure)) => self.stopped = Some(failure),
            None => {}
        }
        let Delivery { verified, summary } = newest?;
        self.summary = Some(summary);
        Some(verified)
    }

    pub fn is_running(&self) -> bool {
        self.job.is_some()
    }

    /// Whether the last report given is the whole and final one.
    pub fn is_done(&self) -> bool {
        self.job.is_none() && self.stopped.is_none()
    }

    pub fn cancel(&self) {
        if let Some(job) = &self.job {
            job.progress().cancel();
        }
    }

    /// The worst finding so far.
    pub fn worst(&self) -> Option<Class> {
        self.summary.as_ref()?.worst
    }

    /// What was checked and what could not be, once that is known.
    pub fn coverage(&self) -> &[String] {
        self.summary.as_ref().map_or(&[], |summary| &summary.coverage)
    }

    /// What it means that the report has no findings.
    pub fn when_none(&self) -> &'static str {
        if self.is_done() { "No check failed." } else { "No check has failed so far." }
    }

    /// The verdict so far, with the progress or the way to start again.
    pub fn show(&self, ui: &mut Ui) -> Option<SharedCommand> {
        let ink = self.condition().map_or(Ink::Sync, Condition::ink);
        let frame = Frame::new().fill(ui.tint(ink, 0.15)).inner_margin(vec2(12.0, 7.0));
        let sides = egui::Sides::new().shrink_left().wrap();
        let contents = |ui: &mut Ui| sides.show(ui, |ui| self.show_verdict(ui), |ui| self.show_control(ui));
        let (is_clicked, command) = frame.show(ui, contents).inner;
        if is_clicked { Some(SharedCommand::Evidence) } else { command }
    }

    /// `None` while it is open.
    fn condition(&self) -> Option<Condition> {
        match &self.stopped {
            Some(failure) if !failure.is_cancelled() => Some(Condition::Unreadable),
            _ if self.is_done() => self.summary.as_ref()?.condition,
            _ => Condition::of_worst(self.worst()),
        }
    }

    fn sentence(&self) -> String {
        match (self.stopped.as_ref().map(stop_in_words), &self.summary) {
            (Some(why), Some(summary)) => format!("{why}. {}", summary.verdict),
            (Some(why), None) => why,
            (None, Some(summary)) => summary.verdict.clone(),
            (None, None) => "Verifying…".to_owned(),
        }
    }

    /// True when it is clicked.
    fn show_verdict(&self, ui: &mut Ui) -> bool {
        if let Some(condition) = self.condition() {
            marks::badge(ui, condition);
        } else {
            let (badge, _) = ui.allocate_exact_size(vec2(14.0, 18.0), Sense::hover());
            ui.painter().circle_stroke(badge.center(), 5.0, (1.5, ui.ink(Ink::Sync)));
        }
        let label = Label::new(RichText::new(printable(&self.sentence())).size(15.0)).selectable(false);
        if Condition::of_worst(self.worst()).is_none() {
            return ui.add(label).clicked();
        }
        let response = ui.add(label.sense(Sense::click())).on_hover_cursor(CursorIcon::PointingHand);
        response.on_hover_text("Click to see the evidence").clicked()
    }

    fn show_control(&self, ui: &mut Ui) -> Option<SharedCommand> {
        match &self.job {
            Some(job) => progress::show(ui, job.progress()).then_some(SharedCommand::StopVerifying),
            None => (self.stopped.is_some() && ui.button("Verify again").clicked()).then_some(SharedCommand::Verify),
        }
    }
}

fn stop_in_words(failure: &Failure) -> String {
    if failure.is_cancelled() { "Verification was stopped".into() } else { format!("Verification failed: {failure}") }
}
