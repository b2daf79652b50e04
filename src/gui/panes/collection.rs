//! A folder, zip or 7z file of images: a table of their verdicts, from which each can be opened.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};

use egui::{Align, CentralPanel, Context, Id, Key, Label, Layout, RichText, Role, Sense, Ui, WidgetInfo, vec2};
use egui_extras::{Column, TableBuilder, TableRow};

use crate::base::paths::name_of;
use crate::gui::app::action::{Action, Actions};
use crate::gui::app::commands::{Command, SharedCommand};
use crate::gui::app::document::{Document, Offer};
use crate::gui::app::tabs::Origin;
use crate::gui::jobs::Job;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{focus, layout, marks, progress, rows};
use crate::image::batch::{Batch, Listener, Row, Standing, Strictness, Summary, Tally};
use crate::present::palette::Ink;
use crate::present::text::{counted, grouped, printable};
use crate::source::FolderCache;
use crate::{Class, Result};

const ROW_HEIGHT: f32 = 26.0;

pub(crate) struct Collection {
    folder: PathBuf,
    /// What a zip or 7z file has unpacked so far. A folder on disk has none, and is listed anew each time.
    unpacked: Option<FolderCache>,
    images: Vec<PathBuf>,
    /// Of the first images; the job works on the next.
    rows: Vec<Row>,
    job: Option<Job<()>>,
    arriving: Option<Receiver<Row>>,
    hides_sound: bool,
    /// The row that the keys move from.
    current: usize,
}

impl Listener for Sender<Row> {
    fn finished(&mut self, row: Row) -> Result<()> {
        // Nobody listens once the job is dropped, which also cancels it.
        let _ = self.send(row);
        Ok(())
    }
}

impl Collection {
    pub fn new(ctx: &Context, folder: PathBuf, images: Vec<PathBuf>, folders: FolderCache) -> Self {
        let unpacked = folder.is_file().then_some(folders);
        let mut collection = Self {
            folder,
            unpacked,
            images,
            rows: Vec::new(),
            job: None,
            arriving: None,
            hides_sound: false,
            current: 0,
        };
        collection.verify_the_rest(ctx);
        collection
    }

    fn verify_the_rest(&mut self, ctx: &Context) {
        let rest = self.images[self.rows.len()..].to_vec();
        let (mut sender, arriving) = channel();
        let batch = Batch::sharing(&self.folders());
        self.job = Some(Job::start(ctx, move |progress| batch.run(&rest, progress, &mut sender)));
        self.arriving = Some(arriving);
    }

    fn folders(&self) -> FolderCache {
        self.unpacked.clone().unwrap_or_default()
    }

    fn is_sound(&self, image: usize) -> bool {
        self.rows.get(image).is_some_and(|row| row.standing(Strictness::Damage) == Standing::Sound)
    }

    fn summary(&self) -> String {
        let mut tally = Tally::default();
        for row in &self.rows {
            tally.add(row.standing(Strictness::Damage));
        }
        let Tally { sound, flawed: damaged, unreadable } = tally;
        let waiting = self.images.len() - tally.total();
        let counts =
            [(sound, "sound"), (damaged, "damaged"), (unreadable, "unreadable"), (waiting, "not verified yet")];
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        let counts: Vec<_> = counts.map(|(count, state)| format!("{} {state}", grouped(*count as u64))).collect();
        format!("{}: {}", counted(self.images.len(), "image"), counts.join(", "))
    }

    fn show_heading(&mut self, ui: &mut Ui, actions: &mut Actions) {
        let summary = self.summary();
        let controls = |ui: &mut Ui| {
            ui.checkbox(&mut self.hides_sound, "Hide the sound ones");
            if self.job.as_ref().is_some_and(|job| progress::show(ui, job.progress())) {
                actions.push(SharedCommand::StopVerifying);
            }
            if self.job.is_none() && self.rows.len() < self.images.len() && ui.button("Go on").clicked() {
                actions.push(SharedCommand::Verify);
            }
        };
        egui::Sides::new().height(34.0).shrink_left().truncate().show(ui, |ui| ui.heading(summary), controls);
    }

    /// The image that is to be opened.
    fn show_table(&mut self, ui: &mut Ui) -> Option<usize> {
        let shown: Vec<_> =
            (0..self.images.len()).filter(|image| !(self.hides_sound && self.is_sound(*image))).collect();
        let whole = ui.interact(ui.available_rect_before_wrap(), Id::unique("collection"), Sense::FOCUSABLE);
        whole.widget_info(|| WidgetInfo::labeled(Role::Table, true, "Images"));
        let has_focus = focus::pane(ui, &whole);
        let steps = has_focus.then(|| rows::key_steps(ui, 15)).flatten();
        let moved = (self.current as u64).saturating_add_signed(steps.unwrap_or(0));
        self.current = moved.min(shown.len().saturating_sub(1) as u64) as usize;
        let mut opened = (has_focus && ui.input(|input| input.key_pressed(Key::Enter))).then_some(self.current);
        ui.style_mut().interaction.selectable_labels = false;
        let width = ui.available_width();
        let mut table = TableBuilder::new(ui).striped(true).sense(Sense::CLICK).auto_shrink(false);
        for column in [Column::initial(width * 0.3), Column::initial(width * 0.22)] {
            table = table.column(column.at_least(80.0).resizable(true).clip(true));
        }
        table = table.column(Column::remainder().clip(true)).cell_layout(Layout::left_to_right(Align::Center));
        if steps.is_some() {
            table = table.scroll_to_row(self.current, None);
        }
        let titles = |mut row: TableRow| {
            for title in ["Image", "Medium", "Verdict"] {
                row.col(|ui| layout::caption(ui, title));
            }
        };
        table.header(ROW_HEIGHT, titles).body(|body| {
            body.rows(ROW_HEIGHT, shown.len(), |mut row| {
                let position = row.index();
                row.set_selected(has_focus && position == self.current);
                self.show_row(&mut row, shown[position]);
                if row.response().on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
                    opened = Some(position);
                }
            });
        });
        self.current = opened.unwrap_or(self.current);
        shown.get(opened?).copied()
    }

    fn show_row(&self, row: &mut TableRow, image: usize) {
        let path = &self.images[image];
        let outcome = self.rows.get(image).map(|row| &row.outcome);
        let write = |ui: &mut Ui, text: &str, color| {
            ui.add(Label::new(RichText::new(printable(text)).color(color)).truncate());
        };
        let name = path.strip_prefix(&self.folder).map_or(name_of(path), Path::to_string_lossy);
        row.col(|ui| write(ui, &name, ui.ink(Ink::Text)));
        row.col(|ui| {
            write(ui, outcome.and_then(|outcome| outcome.as_ref().ok()).map_or("", |ok| &ok.headline), ui.faint())
        });
        row.col(|ui| {
            let badge = ui.allocate_exact_size(vec2(12.0, 12.0), Sense::hover()).0.center();
            match outcome {
                Some(Ok(Summary { verdict, worst, .. })) => {
                    match worst.filter(|class| *class > Class::Note) {
                        Some(class) => marks::paint_class(ui, badge, 4.5, class),
                        None => marks::paint_tick(ui, badge, 4.5),
                    }
                    write(ui, verdict, ui.ink(Ink::Text));
                }
                Some(Err(error)) => {
                    marks::paint_class(ui, badge, 4.5, Class::Damage);
                    let message = error.to_string();
                    let cause = message.strip_prefix(&format!("{}: ", path.display())).unwrap_or(&message);
                    write(ui, &format!("Unreadable: {cause}"), ui.ink(Ink::Finding(Class::Damage)));
                }
                None if image == self.rows.len() && self.job.is_some() => write(ui, "Verifying…", ui.faint()),
                None => write(ui, "Not verified yet", ui.faint()),
            }
        });
    }
}

impl Document for Collection {
    fn poll(&mut self, _: &Context, _: &mut Actions) {
        Job::take(&mut self.job);
        self.rows.extend(self.arriving.iter().flat_map(Receiver::try_iter));
    }

    fn show(&mut self, ui: &mut Ui, actions: &mut Actions) {
        CentralPanel::no_frame().frame(layout::ground(ui).inner_margin(vec2(16.0, 8.0))).show(ui, |ui| {
            self.show_heading(ui, actions);
            if let Some(image) = self.show_table(ui) {
                actions.push(Action::OpenIn(Origin::Path(self.images[image].clone()), self.folders()));
            }
        });
    }

    fn offer(&self, command: Command) -> Offer {
        match command {
            Command::Shared(SharedCommand::Verify) => {
                Offer::unless(self.job.is_some().then_some("The verifier is running"))
            }
            Command::Shared(SharedCommand::StopVerifying) => {
                Offer::unless(self.job.is_none().then_some("The verifier is not running"))
            }
            Command::App(_) | Command::Shared(_) | Command::Disc(_) | Command::Floppy(_) | Command::Words(_) => {
                Offer::Hidden
            }
        }
    }

    fn run(&mut self, command: Command, ctx: &Context, _: &mut Actions) {
        if command == SharedCommand::StopVerifying.into() {
            self.job = None;
            self.arriving = None;
            return;
        }
        if self.rows.len() == self.images.len() {
            self.rows.clear();
            // The file may have changed since.
            self.unpacked = self.folder.is_file().then(FolderCache::default);
        }
        self.verify_the_rest(ctx);
    }

    fn status(&self) -> String {
        format!("{}   ·   Click an image to open it", printable(&self.folder.to_string_lossy()))
    }

    fn worst(&self) -> Option<Class> {
        self.rows.iter().filter_map(|row| row.outcome.as_ref().map_or(Some(Class::Damage), |ok| ok.worst)).max()
    }
}
