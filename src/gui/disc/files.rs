//! The Files pane: one folder at a time, or every entry whose name holds the filter.

use std::sync::Arc;

use egui::{Button, Context, Rect, TextEdit, Ui, vec2};

use super::Request;
use super::scene::{Scene, Selection};
use crate::Class;
use crate::gui::app::commands::{Command, Pane};
use crate::gui::app::notices::Notice;
use crate::gui::app::saving::{Save, wrote};
use crate::gui::jobs::Job;
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{focus, layout};
use crate::optical::{Disc, Entry, EntryId, EntryKind, FileSystem, Lba, Report, Span};
use crate::present::palette::Ink;
use crate::present::text::{counted, grouped, listed, printable, size};
use crate::volume::local_name;

const ICON_WIDTH: f32 = 20.0;
const SIZE_WIDTH: f32 = 96.0;
const LBA_WIDTH: f32 = 76.0;
const DATE_WIDTH: f32 = 140.0;
/// In a narrower pane the date gives way to the name.
const MIN_NAME_WIDTH: f32 = 220.0;

pub struct FilesPane {
    reading: Option<Job<Option<FileSystem>>>,
    folder: EntryId,
    filter: String,
    listed: Vec<EntryId>,
    /// The entry that was chosen here, or that holds the selected sector.
    current: Option<EntryId>,
    followed: Lba,
    /// The damaged and the protected sectors at or under each entry, for a revision of the scene.
    failures: Option<(u64, Vec<[u32; 2]>)>,
    rows: Rows,
}

impl FilesPane {
    /// Starts to read the files.
    pub fn new(ctx: &Context, scene: &Scene) -> Self {
        let disc = scene.disc.clone();
        Self {
            reading: Some(Job::start(ctx, move |_| Ok(FileSystem::read(&disc)))),
            folder: FileSystem::ROOT,
            filter: String::new(),
            listed: Vec::new(),
            current: None,
            followed: scene.selection.lba(),
            failures: None,
            rows: Rows::default(),
        }
    }

    /// Gives the scene its files once they are read, or tells why not.
    pub fn poll(&mut self, scene: &mut Scene) -> Option<Notice> {
        match Job::take(&mut self.reading)? {
            Ok(files) => {
                files.iter().for_each(|files| self.open(files, FileSystem::ROOT));
                scene.files = files.map(Arc::new);
                scene.revision += 1;
                None
            }
            Err(failure) => Some(Notice::failure(failure)),
        }
    }

    /// The entry that commands act on: the current one while the selection is still in it.
    pub fn chosen(&self, scene: &Scene) -> Option<EntryId> {
        let holding = || scene.files.as_ref()?.entries_in(Span::new(scene.selection.lba(), 1), 1).pop();
        self.current.filter(|_| self.followed == scene.selection.lba()).or_else(holding)
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        let Some(files) = &scene.files else {
            let (statement, why) = match self.reading {
                Some(_) => ("Reading the files…", ""),
                None => ("No files", "This disc has no ISO 9660 or UDF volume. The Export menu writes its tracks."),
            };
            layout::message(ui, statement, why, |_| {});
            return None;
        };
        self.follow(files, scene);
        let command = layout::footer(ui, "volume", |ui| self.show_footer(ui, files));
        layout::padded(ui, |ui| self.show_path(ui, files));
        if self.listed.is_empty() {
            layout::padded(ui, |ui| {
                ui.weak(if self.filter.is_empty() { "This folder is empty." } else { "No name holds that." })
            });
            return command.map(Request::Command);
        }
        self.show_list(ui, files, scene).or(command.map(Request::Command))
    }

    fn follow(&mut self, files: &FileSystem, scene: &Scene) {
        if self.followed == scene.selection.lba() {
            return;
        }
        (self.current, self.followed) = (self.chosen(scene), scene.selection.lba());
        let unlisted = self.current.filter(|id| !self.listed.contains(id));
        unlisted.into_iter().for_each(|id| self.open(files, files.entry(id).parent().unwrap_or(id)));
    }

    fn open(&mut self, files: &FileSystem, folder: EntryId) {
        (self.folder, self.filter) = (folder, String::new());
        self.list(files);
    }

    fn list(&mut self, files: &FileSystem) {
        let wanted = self.filter.to_lowercase();
        self.rows = Rows::default();
        if wanted.is_empty() {
            self.listed = files.entry(self.folder).children().to_vec();
            let order = |entry: &Entry| (entry.kind() != EntryKind::Folder, entry.name().to_lowercase());
            self.listed.sort_by_cached_key(|id| order(files.entry(*id)));
            self.listed.splice(..0, files.entry(self.folder).parent());
        } else {
            let fits = |id: &EntryId| files.entry(*id).name().to_lowercase().contains(&wanted);
            self.listed = files.walk(FileSystem::ROOT).filter(fits).collect();
        }
    }

    fn show_path(&mut self, ui: &mut Ui, files: &FileSystem) {
        let steps: Vec<_> = std::iter::successors(Some(self.folder), |id| files.entry(*id).parent()).collect();
        let path = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            let is_clicked = |id: &&EntryId| {
                let name = if **id == FileSystem::ROOT { "Disc" } else { files.entry(**id).name() };
                let step = ui.add(Button::new(printable(name)).frame_when_inactive(false).truncate());
                ui.weak("/");
                step.clicked()
            };
            steps.iter().rev().filter(is_clicked).min().copied()
        };
        let field = TextEdit::singleline(&mut self.filter).hint_text("Filter by name").desired_width(150.0);
        let filter = |ui: &mut Ui| ui.add(field).accessible_name("Filter by name").changed();
        match egui::Sides::new().shrink_left().show(ui, path, filter) {
            (Some(folder), _) => self.open(files, folder),
            (None, true) => self.list(files),
            (None, false) => {}
        }
    }

    fn show_footer(&self, ui: &mut Ui, files: &FileSystem) -> Option<Command> {
        let say = |ui: &mut Ui| match files.warnings().first() {
            Some(warning) => {
                ui.colored_label(ui.ink(Ink::Finding(Class::Note)), format!("Incomplete: {}", printable(warning)))
            }
            None => ui.weak(format!("{} · {}", printable(files.label()), files.format())),
        };
        let buttons = |ui: &mut Ui| {
            let all = ui.button("Extract all…").clicked().then_some(Command::ExtractAll);
            all.or(ui
                .add_enabled(self.current.is_some(), Button::new("Extract…"))
                .clicked()
                .then_some(Command::Extract))
        };
        egui::Sides::new().shrink_left().truncate().show(ui, say, buttons).1
    }

    fn show_list(&mut self, ui: &mut Ui, files: &FileSystem, scene: &Scene) -> Option<Request> {
        self.failures.take_if(|(revision, _)| *revision != scene.revision);
        let report = scene.report.as_deref().filter(|report| report.is_complete());
        let (_, failures) = self.failures.get_or_insert_with(|| (scene.revision, count_failures(files, report)));
        let room = ui.available_width() - SIZE_WIDTH - LBA_WIDTH - 24.0;
        let has_date = room - DATE_WIDTH >= MIN_NAME_WIDTH;
        let name_width = if has_date { room - DATE_WIDTH } else { room };
        let columns = [("Name", name_width), ("Size", SIZE_WIDTH), ("LBA", LBA_WIDTH), ("Modified", REST)];
        rows::headings(ui, &columns[..3 + usize::from(has_date)]);
        let up = files.entry(self.folder).parent().filter(|_| self.filter.is_empty());
        let current = self.listed.iter().position(|id| Some(*id) == self.current).map(|row| row as u64);
        let mut from_menu = None;
        let response = self.rows.show(ui, "Files of the disc", self.listed.len() as u64, current, |row| {
            let id = self.listed[row.index as usize];
            let entry = files.entry(id);
            paint_icon(row, entry.kind());
            if Some(id) == up {
                return row.text(REST, "..");
            }
            let name = if self.filter.is_empty() { entry.name().to_owned() } else { files.path(id) };
            show_name(row, name_width - ICON_WIDTH, &name, failures.get(id.0).copied().unwrap_or_default());
            let amount = match entry.kind() {
                EntryKind::File => size(entry.size()),
                EntryKind::Folder => counted(entry.children().len(), "item"),
                EntryKind::Link => "link".to_owned(),
            };
            row.faint(SIZE_WIDTH, &amount);
            row.faint(LBA_WIDTH, &entry.lba().map_or_else(String::new, |lba| lba.to_string()));
            entry.modified().filter(|_| has_date).into_iter().for_each(|time| row.faint(REST, &time.to_string()));
            row.response.context_menu(|ui| {
                for (label, command) in
                    [("Show its sectors", Command::Show(Pane::Sector)), ("Extract…", Command::Extract)]
                {
                    let is_clicked = ui.button(label).clicked();
                    if focus::close_menu_if(ui, is_clicked) {
                        from_menu = Some((id, command));
                    }
                }
            });
        });
        let at = |row: u64| self.listed[row as usize];
        let (chosen, opened) = (response.chosen.map(at), response.opened.map(at));
        if let Some(folder) = opened.filter(|id| files.entry(*id).kind() == EntryKind::Folder) {
            self.current = Some(if Some(folder) == up { self.folder } else { folder });
            self.open(files, folder);
            ui.request_repaint();
            return None;
        }
        let (id, command) = match from_menu {
            Some((id, command)) => (id, Some(command)),
            None => (opened.or(chosen)?, opened.map(|_| Command::Show(Pane::Sector))),
        };
        self.current = Some(id);
        let sectors = files.entry(id).spans().next().filter(|span| scene.disc.track_at(span.start).is_some());
        let selection = sectors.map(|span| Selection { span, ..Selection::sector(span.start) });
        match (selection, command) {
            (_, Some(Command::Extract)) => Some(Request::Command(Command::Extract)),
            (None, _) => None,
            (Some(selection), _) => {
                self.followed = selection.lba();
                Some(if command.is_some() { Request::ShowBytes(selection) } else { Request::Select(selection) })
            }
        }
    }
}

fn paint_icon(row: &mut Row, kind: EntryKind) {
    let centre = row.take(ICON_WIDTH).left_center() + vec2(6.0, 0.0);
    if kind == EntryKind::Folder {
        let color = row.ui.tint(Ink::Subchannel, 0.8);
        row.painter().rect_filled(Rect::from_center_size(centre + vec2(0.0, 1.0), vec2(13.0, 9.0)), 1.5, color);
        row.painter().rect_filled(Rect::from_center_size(centre + vec2(-3.5, -3.0), vec2(6.0, 5.0)), 1.5, color);
    } else {
        let sheet = Rect::from_center_size(centre, vec2(9.0, 12.0));
        row.painter().rect_stroke(sheet, 1.5, (1.0, row.ui.faint()), egui::StrokeKind::Inside);
    }
}

/// The name, then how many of its sectors are damaged and how many are protection.
fn show_name(row: &mut Row, width: f32, name: &str, failures: [u32; 2]) {
    const COUNT_WIDTH: f32 = 116.0;
    let counts = [(Class::Damage, "damaged"), (Class::Protection, "protected")].into_iter().zip(failures);
    match counts.into_iter().find(|(_, count)| *count > 0) {
        Some(((class, word), count)) => {
            row.text(width - COUNT_WIDTH, name);
            row.marked(COUNT_WIDTH, class, &format!("{} {word}", grouped(count)));
        }
        None => row.text(width, name),
    }
}

fn count_failures(files: &FileSystem, report: Option<&Report>) -> Vec<[u32; 2]> {
    let Some(report) = report.filter(|report| !report.findings().is_empty()) else { return Vec::new() };
    let mut counts = vec![[0_u32; 2]; files.walk(FileSystem::ROOT).count()];
    for (span, id) in files.spans() {
        let found = [Class::Damage, Class::Protection].map(|class| report.count(class, span));
        for holder in std::iter::successors((found != [0; 2]).then_some(id), |id| files.entry(*id).parent()) {
            counts[holder.0] = [0, 1].map(|class| counts[holder.0][class].saturating_add(found[class]));
        }
    }
    counts
}

/// Writes a file, or a folder under a new name.
pub fn extraction(disc: &Arc<Disc>, files: &Arc<FileSystem>, id: EntryId) -> Save {
    let stem = disc.path().file_stem().unwrap_or_default().to_string_lossy();
    let name = if id == FileSystem::ROOT { format!("{stem} files") } else { local_name(files.entry(id).name()) };
    let title =
        if files.entry(id).kind() == EntryKind::Folder { "Extract into a new folder" } else { "Extract the file" };
    let (disc, files) = (disc.clone(), files.clone());
    Save::file(title, disc.path().with_file_name(name), move |destination, progress| {
        let extracted = disc.contents(progress)?.extract(files.volume(), id, destination, progress)?;
        let (done, warnings) = (format!("{} ({extracted})", wrote(destination)), extracted.warnings());
        Ok(if warnings.is_empty() {
            Notice::done(done)
        } else {
            Notice::warning(format!("{done}. {}", listed(warnings, 3)))
        })
    })
}
