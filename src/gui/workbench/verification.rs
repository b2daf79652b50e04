//! The verifier as a job that shows its findings as it goes, for any medium.

use std::sync::{Arc, Mutex, PoisonError};

use egui::{Context, Frame, Label, RichText, Sense, Ui, vec2};

use crate::gui::app::commands::Command;
use crate::gui::app::document::Offer;
use crate::gui::jobs::Job;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{marks, progress};
use crate::present::palette::Ink;
use crate::present::text::printable;
use crate::{Class, Progress, Result};

pub(crate) struct Verification<R> {
    job: Option<Job<R>>,
    /// The newest provisional report.
    live: Arc<Mutex<Option<R>>>,
    /// Why it ended early.
    stopped: Option<String>,
}

impl<R: Send + 'static> Verification<R> {
    /// `verify` is given a function to hand provisional reports to.
    pub fn start(
        ctx: &Context,
        verify: impl FnOnce(&Progress, &(dyn Fn(R) + Sync)) -> Result<R> + Send + 'static,
    ) -> Self {
        let live = Arc::new(Mutex::new(None));
        let (shared, window) = (live.clone(), ctx.clone());
        let show = move |report| {
            *shared.lock().unwrap_or_else(PoisonError::into_inner) = Some(report);
            window.request_repaint();
        };
        Self { job: Some(Job::start(ctx, move |progress| verify(progress, &show))), live, stopped: None }
    }

    /// A report newer than the last one given.
    pub fn poll(&mut self) -> Option<R> {
        let ended = Job::take(&mut self.job);
        let live = self.live.lock().unwrap_or_else(PoisonError::into_inner).take();
        match ended {
            Some(Ok(report)) => return Some(report),
            Some(Err(failure)) if failure.is_cancelled() => self.stopped = Some("Verification was stopped".into()),
            Some(Err(failure)) => self.stopped = Some(format!("Verification failed: {failure}")),
            None => {}
        }
        live
    }

    pub fn is_running(&self) -> bool {
        self.job.is_some()
    }

    /// Whether the last report given is the whole and final one.
    pub fn is_done(&self) -> bool {
        self.job.is_none() && self.stopped.is_none()
    }

    pub fn cancel(&self) {
        self.job.iter().for_each(|job| job.progress().cancel());
    }

    /// What it means that the report has no findings.
    pub fn when_none(&self) -> &'static str {
        if self.is_done() { "No check failed." } else { "No check has failed so far." }
    }

    /// For a command that needs the final report.
    pub fn offer_when_done(&self) -> Offer {
        Offer::unless((!self.is_done()).then_some("This needs the verifier to finish first"))
    }

    /// The verdict so far, whose `worst` class colours it, with the progress or the way to start again.
    pub fn show(&self, ui: &mut Ui, verdict: Option<&str>, worst: Option<Class>) -> Option<Command> {
        let worst = worst.filter(|class| *class > Class::Note);
        let ink = worst.map_or(if self.is_done() { Ink::Checksum } else { Ink::Sync }, Ink::Finding);
        let sentence = match (&self.stopped, verdict) {
            (Some(why), Some(verdict)) => format!("{why}. {verdict}"),
            (Some(why), None) => why.clone(),
            (None, verdict) => verdict.unwrap_or("Verifying…").to_owned(),
        };
        let frame = Frame::new().fill(ui.tint(ink, 0.15)).inner_margin(vec2(12.0, 7.0));
        let sides = |ui: &mut Ui| {
            let say = |ui: &mut Ui| {
                let (badge, _) = ui.allocate_exact_size(vec2(14.0, 18.0), Sense::hover());
                match worst {
                    Some(class) => marks::paint_class(ui, badge.center(), 6.0, class),
                    None if self.is_done() => marks::paint_tick(ui, badge.center(), 6.0),
                    None => _ = ui.painter().circle_stroke(badge.center(), 5.0, (1.5, ui.ink(ink))),
                }
                let label = Label::new(RichText::new(printable(&sentence)).size(15.0)).selectable(false);
                let Some(_) = worst else { return ui.add(label).clicked().then_some(Command::Evidence) };
                let response = ui.add(label.sense(Sense::click())).on_hover_cursor(egui::CursorIcon::PointingHand);
                response.on_hover_text("Click to see the evidence").clicked().then_some(Command::Evidence)
            };
            let control = |ui: &mut Ui| match &self.job {
                Some(job) => progress::show(ui, job.progress()).then_some(Command::StopVerifying),
                None => (self.stopped.is_some() && ui.button("Verify again").clicked()).then_some(Command::Verify),
            };
            egui::Sides::new().shrink_left().wrap().show(ui, say, control)
        };
        let (evidence, command) = frame.show(ui, sides).inner;
        evidence.or(command)
    }
}
