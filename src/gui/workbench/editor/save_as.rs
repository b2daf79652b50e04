//! Save as: choose a format, see what it cannot hold, and then name the file.

use std::task::Poll;

use egui::{Context, Label, ScrollArea, Sense, Ui, vec2};

use super::copies::{Copies, Fidelity};
use super::form::show_problem;
use super::history::History;
use crate::base::saving::OutputFormat;
use crate::gui::app::notices::Notice;
use crate::gui::app::saving::{Save, beside, wrote};
use crate::gui::jobs::{Failure, Job};
use crate::gui::widgets::{dialog, layout, marks};
use crate::present::text::{counted, printable};
use crate::{Arrangement, Class, Destination, Error, Existing, Image};

const WIDTH: f32 = 680.0;
const LIST_WIDTH: f32 = 290.0;
const HEIGHT: f32 = 250.0;

pub(crate) struct SaveAs {
    formats: Vec<OutputFormat>,
    /// How many of the first `formats` suit the image.
    suited: usize,
    chosen: usize,
    takes_option: bool,
    /// For the chosen format: what it cannot hold, or why it cannot take the image.
    losses: Option<Result<Vec<String>, String>>,
    looking: Option<Job<Vec<String>>>,
}

impl SaveAs {
    /// Starts on the archive, which loses nothing.
    pub fn new(image: &Image) -> Self {
        let mut formats = image.suited_formats();
        let suited = formats.len();
        let mut others = image.formats();
        others.retain(|format| !formats.contains(format));
        formats.append(&mut others);
        Self { formats, suited, chosen: 0, takes_option: false, losses: None, looking: None }
    }

    pub fn show(&mut self, ctx: &Context, history: &History, copies: &Copies) -> Poll<Option<Save>> {
        self.look(ctx, history.image());
        let answer = dialog::show(ctx, "Save as a new image", |ui| {
            ui.set_width(WIDTH);
            ui.horizontal_top(|ui| {
                column(ui, LIST_WIDTH, "Format", |ui| self.show_formats(ui));
                ui.add_space(8.0);
                column(ui, ui.available_width(), "What it cannot hold", |ui| self.show_losses(ui));
            });
            self.show_option(ui);
            dialog::buttons(ui, "Save…", (!matches!(self.losses, Some(Ok(_)))).then_some(""))
        });
        answer.map(|answer| answer.map(|()| self.save(history, copies.clone())))
    }

    fn look(&mut self, ctx: &Context, image: &Image) {
        if let Some(outcome) = Job::take(&mut self.looking) {
            self.losses = Some(outcome.map_err(|failure| match failure {
                // No file has been named yet.
                Failure::Error(Error::Refused { cause, .. }) => cause,
                other => other.to_string(),
            }));
        }
        if self.losses.is_none() && self.looking.is_none() {
            let image = image.clone();
            let name = format!("new.{}", self.formats[self.chosen].extension);
            let destination = Destination::new(name, Existing::Keep);
            self.looking = Some(Job::start(ctx, move |progress| image.losses(&destination, progress)));
        }
    }

    fn show_formats(&mut self, ui: &mut Ui) {
        for (position, format) in self.formats.iter().enumerate() {
            if position == self.suited {
                ui.add_space(8.0);
                layout::caption(ui, "Other formats");
            }
            let name = format!("{} (.{})", format.name, format.extension);
            let choice = dialog::choice(ui, &mut self.chosen, position, &name);
            if choice.gained_focus() {
                choice.scroll_to_me(None);
            }
            if choice.changed() {
                self.losses = None;
                self.looking = None;
                self.takes_option = false;
                ui.request_repaint();
            }
        }
    }

    fn show_losses(&self, ui: &mut Ui) {
        match &self.losses {
            None => _ = ui.weak("Looking…"),
            Some(Err(cause)) => show_problem(ui, cause),
            Some(Ok(losses)) if losses.is_empty() => marked(ui, None, "Nothing is lost."),
            Some(Ok(losses)) => {
                for loss in losses {
                    marked(ui, Some(Class::Note), loss);
                }
            }
        }
    }

    fn show_option(&mut self, ui: &mut Ui) {
        ui.separator();
        let label = match self.formats[self.chosen].option {
            Some(Arrangement::Split) => "One data file for each track, as Redump keeps discs",
            Some(_) => "Keep the user data in a plain image beside it (sidecar)",
            None => {
                ui.allocate_space(vec2(0.0, ui.spacing().interact_size.y));
                return;
            }
        };
        ui.checkbox(&mut self.takes_option, label);
    }

    fn save(&self, history: &History, copies: Copies) -> Save {
        let format = self.formats[self.chosen];
        let image = history.image().clone();
        let serial = history.serial();
        let loses_nothing = matches!(&self.losses, Some(Ok(losses)) if losses.is_empty());
        let arrangement = format.option.filter(|_| self.takes_option).unwrap_or_default();
        let addition = if format.is_supplement { "" } else { " copy" };
        let suggestion = beside(image.path(), addition, format.extension);
        let save = Save::file(format!("Save as {}", format.name), suggestion, move |destination, progress| {
            // Another extension would choose a format whose losses were never shown.
            if destination.extension() != format.extension {
                let cause = format!("was not written, as the name of this format must end in .{}", format.extension);
                return Err(Error::refused(destination.path(), cause));
            }
            let saved = image.save(destination, arrangement, progress)?;
            if !format.is_supplement {
                // What an archive is said to lose, the tab has not read either.
                let is_whole = format == crate::ssx::FORMAT || (loses_nothing && saved.damage.is_empty());
                let fidelity = if is_whole { Fidelity::Whole } else { Fidelity::Partial };
                copies.add(serial, destination.path(), fidelity, &saved.files);
            }
            let done = match saved.files.len() {
                0 | 1 => wrote(destination),
                files => format!("{} and {} beside it", wrote(destination), counted(files - 1, "file")),
            };
            let remarks = [saved.damage, saved.warnings].concat();
            Ok(if remarks.is_empty() {
                Notice::done(done)
            } else {
                Notice::warning(format!("{done}. {}", crate::present::text::listed(remarks, 3)))
            })
        });
        if format.is_supplement { save.beside_image() } else { save }
    }
}

fn column(ui: &mut Ui, width: f32, caption: &str, contents: impl FnOnce(&mut Ui)) {
    ui.vertical(|ui| {
        ui.set_width(width);
        layout::caption(ui, caption);
        let area = ScrollArea::vertical().id_salt(caption).max_height(HEIGHT).min_scrolled_height(HEIGHT);
        area.auto_shrink(false).show(ui, contents);
    });
}

/// A line behind the mark of a class, or behind a tick.
fn marked(ui: &mut Ui, class: Option<Class>, text: &str) {
    ui.horizontal_top(|ui| {
        let badge = ui.allocate_exact_size(vec2(10.0, 16.0), Sense::hover()).0.center();
        match class {
            Some(class) => marks::paint_class(ui, badge, 4.0, class),
            None => marks::paint_tick(ui, badge, 5.0),
        }
        ui.add(Label::new(printable(text)).wrap());
    });
}
