//! The Files pane: one folder of a volume at a time, or every entry whose name holds the filter.

mod list;

use std::ops::Range;
use std::sync::Arc;

use egui::{Button, ComboBox, Label, RichText, TextEdit, Ui};

use super::Request;
use crate::findings::Findings;
use crate::gui::app::commands::SharedCommand;
use crate::gui::app::notices::Notice;
use crate::gui::app::saving::{Save, wrote};
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{focus, layout};
use crate::present::details::Section;
use crate::present::palette::Ink;
use crate::present::text::{capitalised, listed, printable};
use crate::volume::{Contents, EntryId, EntryKind, Volume, local_name};
use crate::{Class, Destination, Progress, Result};
use list::List;

/// The warnings that the notice of an extraction names.
const MAX_WARNINGS: usize = 3;

#[derive(Default)]
pub struct FilesPane {
    /// `None` until the contents are read, and if they have no volume.
    list: Option<List>,
    /// The logical bytes of the selected sector that the list has followed.
    followed: Option<Range<u64>>,
}

impl FilesPane {
    pub fn new(contents: &Contents, selected: Option<Range<u64>>) -> Self {
        Self { list: contents.main().cloned().map(List::new), followed: selected }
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

    /// The chosen entry, or else the volume.
    pub fn describe(&self, contents: &Contents, selected: Option<&Range<u64>>) -> Option<Section> {
        Some(contents.describe_entry(&self.list.as_ref()?.volume, self.chosen(selected).unwrap_or(Volume::ROOT)))
    }

    /// Writes a file, or a folder under a new name.
    pub fn extraction(&self, contents: Arc<Contents>, id: EntryId) -> Option<Save> {
        let volume = self.list.as_ref()?.volume.clone();
        let entry = volume.entry(id);
        let image = contents.device().path();
        let stem = image.file_stem().unwrap_or_default().to_string_lossy();
        let name = if id == Volume::ROOT { format!("{stem} files") } else { local_name(entry.name()) };
        let title = if entry.kind() == EntryKind::Folder { "Extract into a new folder" } else { "Extract the file" };
        let suggestion = image.with_file_name(name);
        Some(Save::file(title, suggestion, move |to, progress| extract(&contents, &volume, id, to, progress)))
    }

    /// `report` is the final one. `noun` is what the medium is called.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        contents: &Contents,
        report: Option<&dyn Findings>,
        selected: Option<Range<u64>>,
        noun: &str,
    ) -> Option<Request> {
        self.follow(selected);
        let list = self.list.as_mut()?;
        let command = layout::footer(ui, "volume", |ui| show_footer(ui, list, contents));
        layout::padded(ui, |ui| show_path(ui, list, noun));
        list.show(ui, contents.device(), report, noun).or(command.map(Request::command))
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

fn extract(
    contents: &Contents,
    volume: &Volume,
    id: EntryId,
    destination: &Destination,
    progress: &Progress,
) -> Result<Notice> {
    let extraction = contents.extract(volume, id, destination, progress)?;
    let done = format!("{} ({extraction})", wrote(destination));
    let warnings = extraction.warnings();
    if warnings.is_empty() {
        return Ok(Notice::done(done));
    }
    Ok(Notice::warning(format!("{done}. {}", listed(warnings, MAX_WARNINGS))))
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
    let has_current = list.current.is_some();
    let say = |ui: &mut Ui| show_volume(ui, &list.volume, contents);
    let sides = egui::Sides::new().shrink_left().truncate();
    let (chosen, command) = sides.show(ui, say, |ui| show_buttons(ui, has_current));
    if let Some(volume) = chosen {
        *list = List::new(volume);
    }
    command
}

fn show_buttons(ui: &mut Ui, has_current: bool) -> Option<SharedCommand> {
    let all = ui.button("Extract all…").clicked().then_some(SharedCommand::ExtractAll);
    let one = ui.add_enabled(has_current, Button::new("Extract…")).clicked().then_some(SharedCommand::Extract);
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

/// Whether it is the listing that also has the files which only earlier volumes have.
fn is_merged(volume: &Arc<Volume>, contents: &Contents) -> bool {
    !contents.volumes().iter().any(|other| Arc::ptr_eq(other, volume))
}

/// With where it begins, if the volumes differ in that.
fn title(volume: &Arc<Volume>, contents: &Contents) -> String {
    let mut words = vec![printable(&volume.label).into_owned(), volume.format.clone()];
    let device = contents.device();
    if is_merged(volume, contents) {
        words.push("with earlier files".to_owned());
    } else if contents.volumes().iter().any(|other| other.start != volume.start)
        && let Some(sector) = device.sector_at(volume.start)
    {
        words.push(format!("{} {}", device.address_heading(), sector.address));
    }
    words.retain(|word| !word.is_empty());
    words.join(" · ")
}
