//! The Hashes pane: the image's checksums, and what a DAT says of them.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Context, RichText, ScrollArea, Ui, vec2};

use super::Request;
use crate::dat::Identity;
use crate::gui::app::commands::{SharedCommand, SharedPane};
use crate::gui::app::notices::Notice;
use crate::gui::widgets::file_job::FileJob;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{details, layout, marks};
use crate::present::details::{Section, Tone};
use crate::present::text::{counted, printable};
use crate::{Class, Dat, Image, Part, Progress, Result};

#[derive(Default)]
pub struct HashesPane {
    job: FileJob<Identity>,
    hashed: Option<Hashed>,
    /// Whether the `<rom>` lines go to the clipboard as soon as they are known.
    pub wants_copy: bool,
}

struct Hashed {
    identity: Identity,
    sections: Vec<Section>,
}

impl HashesPane {
    /// Hashes the image, unless that is done or under way.
    pub fn hash(&mut self, ctx: &Context, image: &Arc<Image>) {
        if self.hashed.is_none() && !self.job.is_running() {
            self.start(ctx, image, None);
        }
    }

    /// The hashes and the DAT's answer, once they are known.
    pub fn identity(&self) -> Option<&Identity> {
        self.hashed.as_ref().map(|hashed| &hashed.identity)
    }

    pub fn ask_for_dat(&mut self, ctx: &Context, image: &Image) {
        self.job.ask(ctx, "Match against a DAT file", image.path());
    }

    /// True when the matching starts.
    pub fn show_question(&mut self, ctx: &Context, image: &Arc<Image>) -> bool {
        let Some(paths) = self.job.answer(ctx) else { return false };
        self.start(ctx, image, paths.into_iter().next());
        true
    }

    fn start(&mut self, ctx: &Context, image: &Arc<Image>, dat: Option<PathBuf>) {
        let image = image.clone();
        let known = self.hashed.as_ref().map(|hashed| hashed.identity.hashes.clone());
        self.job.start(ctx, move |progress| identify(&image, known, dat, progress));
    }

    pub fn poll(&mut self) {
        if let Some(identity) = self.job.poll() {
            self.hashed = Some(Hashed { sections: identity.sections(), identity });
        }
    }

    /// Copies the `<rom>` lines, if they are wanted and no longer in the making.
    pub fn copy_if_wanted(&mut self, ctx: &Context, image: &Image) -> Option<Notice> {
        if self.job.is_running() || !std::mem::take(&mut self.wants_copy) {
            return None;
        }
        let lines = image.rom_lines(self.identity()?);
        if lines.is_empty() {
            return Some(Notice::hint("The image was not read from a file, so there is none to hash"));
        }
        ctx.copy_text(lines.join("\n") + "\n");
        Some(Notice::done(format!("Copied {}", counted(lines.len(), "<rom> line"))))
    }

    /// `what` says in a sentence what is hashed.
    pub fn show(&mut self, ui: &mut Ui, what: &str) -> Option<Request> {
        let Some(hashed) = self.hashed.as_ref().filter(|_| !self.job.is_running()) else {
            let invitation = format!("CRC-32, MD5 and SHA-1. {what}");
            let is_asked = self.job.show_wait(ui, "Hashes", &invitation, "Hash");
            return is_asked.then_some(Request::command(SharedPane::Hashes));
        };
        let sides = egui::Sides::new().shrink_left().wrap();
        let say = |ui: &mut Ui| self.show_match(ui, &hashed.identity, what);
        let (_, command) = layout::padded(ui, |ui| sides.show(ui, say, |ui| show_buttons(ui, &hashed.sections)));
        ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| layout::padded(ui, |ui| show_sums(ui, &hashed.sections)));
        command.map(Request::command)
    }

    fn show_match(&self, ui: &mut Ui, identity: &Identity, what: &str) {
        match (&self.job.failure, &identity.dat) {
            (Some(failure), _) => show_outcome(ui, failure, Some(Class::Damage)),
            (None, Some(found)) => show_outcome(ui, &found.to_string(), identity.is_unknown().then_some(Class::Note)),
            (None, None) => _ = ui.weak(what),
        }
    }
}

fn identify(image: &Image, known: Option<Vec<Part>>, dat: Option<PathBuf>, progress: &Progress) -> Result<Identity> {
    let dat = dat.map(|path| Dat::load(&path, progress)).transpose()?;
    match known {
        Some(hashes) => image.identity_from(hashes, dat.as_ref(), progress),
        None => image.identify(dat.as_ref(), progress),
    }
}

/// A sentence behind the mark of a class, or behind a tick.
fn show_outcome(ui: &mut Ui, text: &str, class: Option<Class>) {
    let (_, badge) = ui.allocate_space(vec2(12.0, 18.0));
    match class {
        Some(class) => marks::paint_class(ui, badge.center(), 5.0, class),
        None => marks::paint_tick(ui, badge.center(), 5.0),
    }
    ui.label(RichText::new(printable(text)).size(14.5).color(ui.tone(class.map_or(Tone::Passed, Tone::Failed))));
}

fn show_buttons(ui: &mut Ui, sections: &[Section]) -> Option<SharedCommand> {
    let matching = ui.button("Match a DAT…").clicked().then_some(SharedCommand::MatchDat);
    let roms = ui.button("Copy as <rom> lines").on_hover_text("As a Redump submission takes them");
    if ui.button("Copy").clicked() {
        ui.copy_text(sections.iter().map(Section::to_string).collect());
    }
    matching.or(roms.clicked().then_some(SharedCommand::CopyRoms))
}

fn show_sums(ui: &mut Ui, sections: &[Section]) {
    for section in sections {
        details::show(ui, section);
        ui.add_space(6.0);
    }
}
