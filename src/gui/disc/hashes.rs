//! The Hashes pane: each track's checksums, and what a DAT says of them.

use std::path::PathBuf;

use egui::{Context, RichText, ScrollArea, Ui, vec2};

use super::Request;
use super::scene::Scene;
use crate::dat::Identity;
use crate::gui::app::commands::{Command, Pane};
use crate::gui::widgets::file_job::FileJob;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{details, layout, marks};
use crate::present::details::{Section, Tone};
use crate::{Class, Dat};

#[derive(Default)]
pub struct HashesPane {
    job: FileJob<Identity>,
    result: Option<(Identity, Vec<Section>)>,
}

impl HashesPane {
    /// Sums up the tracks, unless that is done or under way.
    pub fn sum_up(&mut self, ctx: &Context, scene: &Scene) {
        if self.result.is_none() && !self.job.is_running() {
            self.start(ctx, scene, None);
        }
    }

    pub fn ask_for_dat(&mut self, ctx: &Context, scene: &Scene) {
        self.job.ask(ctx, "Match against a DAT file", scene.disc.path());
    }

    /// True when the matching starts.
    pub fn show_question(&mut self, ctx: &Context, scene: &Scene) -> bool {
        self.job.answer(ctx).map(|paths| self.start(ctx, scene, paths.into_iter().next())).is_some()
    }

    fn start(&mut self, ctx: &Context, scene: &Scene, dat: Option<PathBuf>) {
        let (disc, known) = (scene.disc.clone(), self.result.as_ref().map(|(identity, _)| identity.hashes.clone()));
        self.job.start(ctx, move |progress| {
            let dat = dat.map(Dat::open).transpose()?;
            disc.identity_from(known.map_or_else(|| disc.checksums(progress), Ok)?, dat.as_ref(), progress)
        });
    }

    pub fn poll(&mut self) {
        if let Some(identity) = self.job.poll() {
            self.result = Some((identity.clone(), identity.sections()));
        }
    }

    pub fn show(&mut self, ui: &mut Ui) -> Option<Request> {
        let Some((identity, sections)) = self.result.as_ref().filter(|_| !self.job.is_running()) else {
            let invitation = "CRC-32, MD5 and SHA-1 of each track, cut as Redump cuts them.";
            return self
                .job
                .show_wait(ui, "Hashes", invitation, "Hash")
                .then_some(Request::Command(Command::Show(Pane::Hashes)));
        };
        let buttons = |ui: &mut Ui| {
            let is_asked = ui.button("Match a DAT…").clicked();
            if ui.button("Copy").clicked() {
                ui.copy_text(sections.iter().map(Section::to_string).collect());
            }
            is_asked
        };
        let sides = egui::Sides::new().shrink_left().wrap();
        let is_asked = layout::padded(ui, |ui| sides.show(ui, |ui| self.show_match(ui, identity), buttons).1);
        let list = |ui: &mut Ui| {
            for section in sections {
                details::show(ui, section);
                ui.add_space(6.0);
            }
        };
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| layout::padded(ui, list));
        is_asked.then_some(Request::Command(Command::MatchDat))
    }

    fn show_match(&self, ui: &mut Ui, identity: &Identity) {
        let (text, tone) = match (&self.job.failure, &identity.dat) {
            (Some(failure), _) => (crate::present::text::printable(failure).into_owned(), Tone::Failed(Class::Damage)),
            (None, Some(found)) if identity.is_unknown() => (found.to_string(), Tone::Failed(Class::Note)),
            (None, Some(found)) => (found.to_string(), Tone::Passed),
            (None, None) => {
                ui.weak("Tracks are cut as Redump cuts them.");
                return;
            }
        };
        let badge = ui.allocate_space(vec2(12.0, 18.0)).1.center();
        match tone {
            Tone::Failed(class) => marks::paint_class(ui, badge, 5.0, class),
            _ => marks::paint_tick(ui, badge, 5.0),
        }
        ui.label(RichText::new(text).size(14.5).color(ui.tone(tone)));
    }
}
