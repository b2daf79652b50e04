//! Asking for a path: in the system's dialog, or in a prompt of our own where there is none.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::task::Poll;
use std::time::{Duration, Instant};

use egui::text::{CCursor, CCursorRange};
use egui::{Context, Id, Key, ScrollArea, TextEdit, Ui};

use super::dialog;
use crate::base::paths::{extension_of, name_of, parent_of};
use crate::present::text::printable;

/// A missing dialog answers like Cancel, only sooner than any person.
const QUICKEST_CANCEL: Duration = Duration::from_millis(300);
const MAX_LISTED: usize = 300;
const MAX_EXTENSION_LEN: usize = 4;

/// Set when rfd logs that it found no way to show a dialog.
static RFD_FAILED: AtomicBool = AtomicBool::new(false);

/// Listens for that record.
pub(crate) struct RfdWatch;

impl log::Log for RfdWatch {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.level() == log::Level::Error && metadata.target().starts_with("rfd")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) && record.args().to_string().contains("zenity") {
            RFD_FAILED.store(true, Relaxed);
        }
    }

    fn flush(&self) {}
}

/// From now on, this window asks only with its own prompt.
pub(crate) fn avoid_system_dialogs(ctx: &Context) {
    ctx.data_mut(|data| data.insert_temp(Id::unique("no system dialogs"), ()));
}

fn avoids_system_dialogs(ctx: &Context) -> bool {
    ctx.data(|data| data.get_temp::<()>(Id::unique("no system dialogs"))).is_some()
}

/// Makes `window` the owner of the system's dialogs, which keeps them in front of it.
pub(crate) fn set_owner(window: &eframe::CreationContext) {
    let dialog = rfd::FileDialog::new().set_parent(window);
    window.egui_ctx.data_mut(|data| data.insert_temp(Id::unique("owned dialog"), dialog));
}

fn owned_dialog(ctx: &Context) -> rfd::FileDialog {
    ctx.data(|data| data.get_temp(Id::unique("owned dialog"))).unwrap_or_default()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    /// Files, of which the system's dialog shows the images first.
    Images,
    Files,
    Folder,
    /// A file of the type that the offered name has. A name without an extension gets that one.
    NewFile,
    /// A file or folder under whatever name is given.
    NewName,
    /// A folder to write into, which need not exist yet.
    OutputFolder,
}

impl Wanted {
    fn is_new(self) -> bool {
        matches!(self, Self::NewFile | Self::NewName)
    }
}

/// One question. Call [`show`](Self::show) every frame until it is answered.
pub(crate) struct Picker {
    title: String,
    wanted: Wanted,
    /// That of a new file.
    extension: Option<String>,
    /// The file that the system's dialog has asked about replacing.
    confirmed: Option<PathBuf>,
    /// The system's dialog, which gives `None` if it could not open.
    system: Option<Receiver<Option<Vec<PathBuf>>>>,
    text: String,
    /// The path that `text` was made from, which is exact where the text cannot spell it.
    exact: PathBuf,
    /// What `text` can be completed to, each with whether it is a folder; `None` when that is out of date.
    listing: Option<Vec<(PathBuf, bool)>>,
    needs_focus: bool,
}

impl Picker {
    /// `start` is a folder to look in, or the name to offer for a new file.
    pub fn new(ctx: &Context, wanted: Wanted, title: impl Into<String>, start: &Path) -> Self {
        let mut picker = Self::typed(wanted, title, start);
        if !avoids_system_dialogs(ctx) {
            let (sender, receiver) = channel();
            let ctx = ctx.clone();
            let mut dialog = owned_dialog(&ctx).set_title(&picker.title);
            // Windows adds an extension only if there is a filter.
            if let Some(extension) = &picker.extension {
                dialog = dialog.add_filter(format!("{} files", extension.to_uppercase()), &[extension]);
            }
            let start = picker.exact.clone();
            std::thread::spawn(move || {
                // The window may be gone by then.
                let _ = sender.send(ask_system(dialog, wanted, &start));
                ctx.request_repaint();
            });
            picker.system = Some(receiver);
        }
        picker
    }

    /// Asks with our own prompt.
    pub fn typed(wanted: Wanted, title: impl Into<String>, start: &Path) -> Self {
        let mut picker = Self {
            title: title.into(),
            wanted,
            extension: Some(extension_of(start)).filter(|extension| wanted == Wanted::NewFile && !extension.is_empty()),
            confirmed: None,
            system: None,
            text: String::new(),
            exact: PathBuf::new(),
            listing: None,
            needs_focus: true,
        };
        let start = if start.as_os_str().is_empty() { Path::new(".") } else { start };
        picker.set_path(std::path::absolute(start).unwrap_or_else(|_| start.to_owned()));
        picker
    }

    /// Whether the user has already agreed to replace `path`, as a system's dialog asks.
    pub fn has_confirmed(&self, path: &Path) -> bool {
        self.confirmed.as_deref() == Some(path)
    }

    /// The paths that were chosen; none if the user cancelled.
    pub fn show(&mut self, ctx: &Context) -> Poll<Vec<PathBuf>> {
        self.answer(ctx).map(|paths| paths.into_iter().map(|path| self.with_extension(path)).collect())
    }

    fn with_extension(&self, mut path: PathBuf) -> PathBuf {
        if let Some(extension) = &self.extension
            && extension_of(&path) != *extension
            && !has_extension(&path)
        {
            path.add_extension(extension);
        }
        path
    }

    fn answer(&mut self, ctx: &Context) -> Poll<Vec<PathBuf>> {
        match self.system.as_ref().map(Receiver::try_recv) {
            Some(Err(TryRecvError::Empty)) => return Poll::Pending,
            Some(Ok(Some(paths))) => {
                self.confirmed = paths.first().filter(|path| self.wanted.is_new() && path.exists()).cloned();
                return Poll::Ready(paths);
            }
            Some(_) => {
                self.system = None;
                avoid_system_dialogs(ctx);
            }
            None => {}
        }
        dialog::show(ctx, &self.title.clone(), |ui| self.show_prompt(ui)).map(|path| path.into_iter().collect())
    }

    fn show_prompt(&mut self, ui: &mut Ui) -> Poll<Option<PathBuf>> {
        ui.set_width(560.0);
        let label = ui.weak("Path").id;
        let mut field = TextEdit::singleline(&mut self.text).desired_width(f32::INFINITY).show(ui);
        let response = field.response.response.clone().labelled_by(label);
        if response.changed() {
            self.listing = None;
        }
        let is_entered = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if !ui.is_sizing_pass() && std::mem::take(&mut self.needs_focus) {
            field.state.cursor.set_char_range(Some(CCursorRange::one(CCursor::new(self.text.chars().count()))));
            field.state.store(ui, response.id);
            response.request_focus();
        }
        if let Some(path) = self.show_listing(ui) {
            self.set_path(path);
        }
        let path = self.path();
        let (verb, obstacle) = match self.wanted {
            Wanted::Images | Wanted::Files => ("Open", (!path.exists()).then_some("There is no such file")),
            Wanted::Folder => ("Choose", (!path.is_dir()).then_some("There is no such folder")),
            Wanted::NewFile | Wanted::NewName if path.is_dir() => ("Save", Some("Add a name for the file")),
            Wanted::OutputFolder if path.is_file() => ("Save", Some("This is a file; name a folder")),
            Wanted::NewFile | Wanted::NewName | Wanted::OutputFolder => {
                let is_placed = path.file_name().is_some() && parent_of(&path).is_dir();
                ("Save", (!is_placed && !path.is_dir()).then_some("There is no such folder"))
            }
        };
        let answer = dialog::buttons(ui, verb, obstacle);
        self.needs_focus |= is_entered;
        if is_entered && obstacle.is_none() {
            Poll::Ready(Some(path))
        } else {
            answer.map(|answer| answer.map(|()| path))
        }
    }

    /// The entry that was clicked.
    fn show_listing(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let path = self.path();
        let ends_a_folder = self.text.ends_with(std::path::is_separator);
        let (folder, begun) = if ends_a_folder { (&*path, "".into()) } else { (parent_of(&path), name_of(&path)) };
        let is_naming = self.wanted.is_new() || self.wanted == Wanted::OutputFolder;
        let begun = if is_naming { String::new() } else { begun.to_lowercase() };
        let listing = self.listing.get_or_insert_with(|| list(folder, &begun));
        let kept_name = path.file_name().filter(|_| is_naming && !ends_a_folder);
        let up = folder.parent().map(|parent| ("..".to_owned(), parent, true));
        let entries =
            listing.iter().map(|(path, is_folder)| (printable(&name_of(path)).into_owned(), &**path, *is_folder));
        let contents = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let mut chosen = None;
            for (name, path, is_folder) in up.into_iter().chain(entries) {
                let name = if is_folder { format!("{name}{MAIN_SEPARATOR}") } else { name };
                if ui.add(egui::Button::selectable(false, name).truncate()).clicked() {
                    chosen = Some(kept_name.filter(|_| is_folder).map_or(path.to_owned(), |name| path.join(name)));
                }
            }
            chosen
        };
        let area = ScrollArea::vertical().max_height(200.0).min_scrolled_height(200.0).auto_shrink(false);
        area.show(ui, |ui| ui.with_layout(egui::Layout::top_down_justified(egui::Align::Min), contents).inner).inner
    }

    fn set_path(&mut self, path: PathBuf) {
        self.exact = if path.is_dir() { path.join("") } else { path };
        self.text = self.exact.to_string_lossy().into_owned();
        self.listing = None;
        self.needs_focus = true;
    }

    fn path(&self) -> PathBuf {
        if self.exact.to_string_lossy() == self.text {
            return self.exact.clone();
        }
        let text = self.text.trim().trim_matches(['"', '\'']);
        let at_home = text.strip_prefix("~/").zip(std::env::home_dir());
        at_home.map_or_else(|| text.into(), |(rest, home)| home.join(rest))
    }
}

/// What `folder` holds that starts with `begun`, folders first.
fn list(folder: &Path, begun: &str) -> Vec<(PathBuf, bool)> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let fits = |name: &str| name.starts_with(begun) && (!name.starts_with('.') || !begun.is_empty());
    let paths = paths.filter(|path| fits(&name_of(path).to_lowercase())).take(MAX_LISTED);
    let mut listing: Vec<_> = paths.map(|path| (path.clone(), path.is_dir())).collect();
    listing.sort_by_key(|(path, is_folder)| (!is_folder, name_of(path).to_lowercase()));
    listing
}

/// What follows the dot in `Game v1.1` or `Dr. Who` is none.
fn has_extension(path: &Path) -> bool {
    let extension = extension_of(path);
    let is_one_word = extension.len() <= MAX_EXTENSION_LEN && extension.chars().all(|c| c.is_ascii_alphanumeric());
    is_one_word && extension.contains(char::is_alphabetic)
}

fn ask_system(dialog: rfd::FileDialog, wanted: Wanted, start: &Path) -> Option<Vec<PathBuf>> {
    let began = Instant::now();
    let chosen = match wanted {
        Wanted::Images => with_image_filters(dialog).set_directory(start).pick_files(),
        Wanted::Files => dialog.set_directory(start).pick_files(),
        Wanted::Folder => dialog.set_directory(start).pick_folder().map(|path| vec![path]),
        Wanted::OutputFolder => dialog.set_directory(parent_of(start)).pick_folder().map(|path| vec![path]),
        Wanted::NewFile | Wanted::NewName => {
            dialog.set_directory(parent_of(start)).set_file_name(name_of(start)).save_file().map(|path| vec![path])
        }
    };
    chosen.or_else(|| (began.elapsed() > QUICKEST_CANCEL && !RFD_FAILED.load(Relaxed)).then(Vec::new))
}

fn with_image_filters(dialog: rfd::FileDialog) -> rfd::FileDialog {
    // macOS merges all filters into one, which would lock out an image of any other name.
    if cfg!(target_os = "macos") {
        return dialog;
    }
    // The patterns of Linux dialogs heed the letter case.
    let extensions = crate::image::containers::extensions();
    let in_both_cases: Vec<_> = extensions.iter().flat_map(|lower| [lower.to_string(), lower.to_uppercase()]).collect();
    dialog.add_filter("Disc and floppy images", &in_both_cases).add_filter("All files", &["*"])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is made of `chosen` in the system's dialog, and whether it may be replaced without asking.
    fn answered(chosen: PathBuf) -> (PathBuf, bool) {
        let (sender, receiver) = channel();
        sender.send(Some(vec![chosen])).unwrap();
        let mut picker = Picker { system: Some(receiver), ..Picker::typed(Wanted::NewFile, "", Path::new("a.cue")) };
        let Poll::Ready(paths) = picker.show(&Context::default()) else { panic!("no answer") };
        (paths[0].clone(), picker.has_confirmed(&paths[0]))
    }

    #[test]
    fn a_name_gets_the_extension_unless_it_has_one() {
        let names = ["Game", "Dr. Who", "Game v1.1", "Game.CUE", "Game.iso"].map(|name| answered(name.into()).0);
        assert_eq!(names, ["Game.cue", "Dr. Who.cue", "Game v1.1.cue", "Game.CUE", "Game.iso"].map(PathBuf::from));
    }

    #[test]
    fn the_system_has_not_asked_about_a_name_that_we_completed() {
        let folder = tempfile::tempdir().unwrap();
        let sheet = folder.path().join("Game.cue");
        std::fs::write(&sheet, "old").unwrap();
        assert_eq!(answered(sheet.clone()), (sheet.clone(), true));
        assert_eq!(answered(folder.path().join("Game")), (sheet, false));
    }
}
