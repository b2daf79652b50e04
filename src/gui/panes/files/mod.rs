//! The Files pane: one folder of a volume at a time, or every entry whose name holds the filter.

mod list;
mod order;
mod preview;
mod sample;

use std::ops::Range;
use std::sync::Arc;

use egui::{Button, ComboBox, Label, Panel, RichText, TextEdit, Ui};

use super::Request;
use crate::findings::Findings;
use crate::gui::app::commands::SharedCommand;
use crate::gui::app::notices::Notice;
use crate::gui::app::saving::{Save, wrote};
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{focus, layout};
use crate::present::Charset;
use crate::present::details::Section;
use crate::present::file_names::local_name;
use crate::present::palette::Ink;
use crate::present::text::{capitalised, counted, listed, printable};
use crate::volume::{Contents, EntryId, EntryKind, Extraction, Volume};
use crate::{Class, Destination};
use list::List;
use preview::Preview;

/// The warnings that the notice of an extraction names.
const MAX_WARNINGS: usize = 3;
/// The share of the pane's height that the preview starts with.
const PREVIEW_SHARE: f32 = 0.42;

/// What the pane shows the files of.
pub struct Medium<'a> {
    pub contents: &'a Arc<Contents>,
    /// The final one.
    pub report: Option<&'a dyn Findings>,
    pub charset: Charset,
    /// What the medium is called.
    pub noun: &'a str,
}

#[derive(Default)]
pub struct FilesPane {
    /// `None` until the contents are read, and if they have no volume.
    list: Option<List>,
    /// The logical bytes of the selected sector that the list has followed.
    followed: Option<Range<u64>>,
    /// Of the current entry, if that is a file.
    preview: Option<Preview>,
}

impl FilesPane {
    pub fn new(contents: &Contents, selected: Option<Range<u64>>) -> Self {
        Self { list: contents.main().cloned().map(List::new), followed: selected, preview: None }
    }

    pub fn poll(&mut self) {
        if let Some(preview) = &mut self.preview {
            preview.poll();
        }
    }

    /// Whether a file is in view as hex.
    pub fn shows_bytes(&self) -> bool {
        self.preview.as_ref().is_some_and(|preview| preview.shows_bytes)
    }

    pub fn selected_bytes(&self) -> Option<Vec<u8>> {
        self.preview.as_ref()?.selected_bytes()
    }

    /// Call it when the report has changed.
    pub fn forget_counts(&mut self) {
        if let Some(list) = &mut self.list {
            list.forget_counts();
        }
    }

    /// Keeps the current entry although the selection has moved to `selected`, which other entries may share.
    pub fn stay_at(&mut self, selected: Option<Range<u64>>) {
        self.followed = selected;
    }

    /// The entry that commands act on: the current one while the selection has not moved, or else that of the sector.
    pub fn chosen(&self, selected: Option<&Range<u64>>) -> Option<EntryId> {
        let list = self.list.as_ref()?;
        let current = list.current.filter(|_| self.followed.as_ref() == selected);
        current.or_else(|| list.volume.entries_in(selected?, 1).pop())
    }

    /// [`Self::chosen`], with those that were selected together with it.
    pub fn all_chosen(&self, selected: Option<&Range<u64>>) -> Vec<EntryId> {
        match &self.list {
            Some(list) if !list.several.is_empty() && self.followed.as_ref() == selected => {
                list.several.iter().copied().collect()
            }
            _ => Vec::from_iter(self.chosen(selected)),
        }
    }

    /// The chosen entry, or else the volume.
    pub fn describe(&self, contents: &Contents, selected: Option<&Range<u64>>) -> Option<Section> {
        let id = self.chosen(selected).unwrap_or(Volume::ROOT);
        let section = contents.describe_entry(&self.list.as_ref()?.volume, id);
        Some(match self.preview.as_ref().filter(|preview| preview.entry == id) {
            Some(preview) => preview.with_hashes(section),
            None => section,
        })
    }

    /// Writes one file, or else a folder or several entries into a folder of a new name.
    pub fn extraction(&self, contents: Arc<Contents>, ids: Vec<EntryId>) -> Option<Save> {
        let volume = self.list.as_ref()?.volume.clone();
        let image = contents.device().path();
        let only = Some(volume.entry(*ids.first()?)).filter(|entry| ids.len() == 1 && entry.parent().is_some());
        let stem = image.file_stem().unwrap_or_default().to_string_lossy();
        let name = only.map_or_else(|| format!("{stem} files"), |entry| local_name(entry.name()));
        let is_one_file = only.is_some_and(|entry| entry.kind() != EntryKind::Folder);
        let title = if is_one_file { "Extract the file" } else { "Extract into a new folder" };
        let save = Save::file(title, image.with_file_name(name), move |destination, progress| {
            let extraction = match ids[..] {
                [only] => contents.extract(&volume, only, destination, progress)?,
                _ => volume.extract_several(contents.device(), &ids, destination, progress)?,
            };
            Ok(notice_of(&extraction, destination))
        });
        Some(save.under_any_name())
    }

    pub fn show(&mut self, ui: &mut Ui, medium: &Medium, selected: Option<Range<u64>>) -> Option<Request> {
        self.follow(selected);
        let list = self.list.as_mut()?;
        let shown_volume = list.volume.clone();
        let in_footer = layout::footer(ui, "volume", |ui| show_footer(ui, list, medium.contents));
        let file = list.current.filter(|id| list.volume.entry(*id).kind() == EntryKind::File);
        self.preview.take_if(|preview| Some(preview.entry) != file || !Arc::ptr_eq(&shown_volume, &list.volume));
        if self.preview.is_none() {
            self.preview = file.map(|file| Preview::start(ui, medium.contents, &list.volume, file));
        }
        layout::padded(ui, |ui| show_path(ui, list, medium.noun));
        let in_preview = show_preview(ui, self.preview.as_mut(), medium.charset);
        let in_list = list.show(ui, medium.contents.device(), medium.report, medium.noun);
        in_list.or(in_footer.or(in_preview).map(Request::command))
    }

    fn follow(&mut self, selected: Option<Range<u64>>) {
        if self.followed == selected {
            return;
        }
        let chosen = self.chosen(selected.as_ref());
        self.followed = selected;
        if let Some(list) = &mut self.list {
            list.reveal(chosen);
        }
    }
}

fn notice_of(extraction: &Extraction, destination: &Destination) -> Notice {
    let done = format!("{} ({extraction})", wrote(destination));
    let warnings = extraction.warnings();
    if warnings.is_empty() {
        return Notice::done(done);
    }
    Notice::warning(format!("{done}. {}", listed(warnings, MAX_WARNINGS)))
}

/// It keeps its room while no file is selected, so that a click does not move the rows under the pointer.
fn show_preview(ui: &mut Ui, preview: Option<&mut Preview>, charset: Charset) -> Option<SharedCommand> {
    let height = ui.available_height();
    let panel = Panel::bottom("preview").frame(layout::ground(ui)).resizable(true);
    let panel = panel.default_size(height * PREVIEW_SHARE).size_range(30.0..=(height - 60.0).max(30.0));
    let contents = |ui: &mut Ui| {
        ui.take_available_space();
        match preview {
            Some(preview) => preview.show(ui, charset),
            None => preview::show_words(ui, "Select a file to see it here. Ctrl or Shift selects several."),
        }
    };
    panel.show(ui, contents).inner
}

fn show_path(ui: &mut Ui, list: &mut List, noun: &str) {
    let field = TextEdit::singleline(&mut list.filter).hint_text("Filter by name").desired_width(150.0);
    let filter = |ui: &mut Ui| ui.add(field).accessible_name("Filter by name").changed();
    let steps = |ui: &mut Ui| show_steps(ui, &list.volume, list.folder, noun);
    match egui::Sides::new().shrink_left().show(ui, steps, filter) {
        (Some(folder), _) => list.open(folder),
        (None, true) => list.refill(),
        (None, false) => {}
    }
}

/// A button for each folder from the root down. Gives the one that is clicked.
fn show_steps(ui: &mut Ui, volume: &Volume, folder: EntryId, noun: &str) -> Option<EntryId> {
    ui.spacing_mut().item_spacing.x = 4.0;
    let steps: Vec<_> = std::iter::successors(Some(folder), |id| volume.entry(*id).parent()).collect();
    let mut clicked = None;
    for id in steps.into_iter().rev() {
        let name = if id == Volume::ROOT { capitalised(noun) } else { volume.entry(id).name().to_owned() };
        if ui.add(Button::new(printable(&name)).frame_when_inactive(false).truncate()).clicked() {
            clicked = Some(id);
        }
        ui.weak("/");
    }
    clicked
}

fn show_footer(ui: &mut Ui, list: &mut List, contents: &Contents) -> Option<SharedCommand> {
    let chosen_count = list.several.len().max(list.current.iter().len());
    let say = |ui: &mut Ui| show_volume(ui, &list.volume, contents);
    let sides = egui::Sides::new().shrink_left().truncate();
    let (chosen, command) = sides.show(ui, say, |ui| show_buttons(ui, chosen_count));
    if let Some(volume) = chosen {
        *list = List::new(volume);
    }
    command
}

fn show_buttons(ui: &mut Ui, chosen_count: usize) -> Option<SharedCommand> {
    let all = ui.button("Extract all…").clicked().then_some(SharedCommand::ExtractAll);
    let label =
        if chosen_count > 1 { format!("Extract {}…", counted(chosen_count, "item")) } else { "Extract…".into() };
    let one = ui.add_enabled(chosen_count > 0, Button::new(label)).clicked().then_some(SharedCommand::Extract);
    all.or(one)
}

/// Names the volume, as a choice where there are several. Gives another one that is chosen.
fn show_volume(ui: &mut Ui, shown: &Arc<Volume>, contents: &Contents) -> Option<Arc<Volume>> {
    let mut chosen = None;
    if contents.volumes().len() > 1 {
        let label = ui.weak(format!("{} volumes", contents.volumes().len())).id;
        let choice = ComboBox::from_id_salt("volume").selected_text(title(shown, contents)).truncate();
        let shown = choice.show_ui(ui, |ui| show_volumes(ui, shown, contents));
        shown.response.labelled_by(label).accessible_name("Volume");
        chosen = shown.inner.flatten();
    } else if shown.warnings.is_empty() {
        ui.weak(title(shown, contents));
    }
    if let Some(warning) = shown.warnings.first() {
        let text = RichText::new(format!("Incomplete: {}", printable(warning)));
        ui.add(Label::new(text.color(ui.ink(Ink::Finding(Class::Note)))));
    }
    chosen
}

fn show_volumes(ui: &mut Ui, shown: &Arc<Volume>, contents: &Contents) -> Option<Arc<Volume>> {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    let merged = contents.main().filter(|main| is_merged(main, contents));
    let mut chosen = None;
    for volume in merged.into_iter().chain(contents.volumes()) {
        let is_shown = Arc::ptr_eq(volume, shown);
        let is_clicked = ui.selectable_label(is_shown, title(volume, contents)).clicked();
        if focus::close_menu_if(ui, is_clicked) && !is_shown {
            chosen = Some(volume.clone());
        }
    }
    chosen
}

/// Whether it is the listing that also has the files which only other volumes have.
fn is_merged(volume: &Arc<Volume>, contents: &Contents) -> bool {
    !contents.volumes().iter().any(|other| Arc::ptr_eq(other, volume))
}

/// With where it begins, if the volumes differ in that.
fn title(volume: &Arc<Volume>, contents: &Contents) -> String {
    let mut words = vec![printable(&volume.label).into_owned(), volume.format.clone()];
    let device = contents.device();
    if is_merged(volume, contents) {
        words.push("with the other volumes' files".to_owned());
    } else if contents.volumes().iter().any(|other| other.start != volume.start)
        && let Some(sector) = device.sector_at(volume.start)
    {
        words.push(format!("{} {}", device.address_heading(), sector.address));
    }
    words.retain(|word| !word.is_empty());
    words.join(" · ")
}
