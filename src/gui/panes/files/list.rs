//! The rows of the Files pane.

use std::sync::Arc;

use egui::{Rect, StrokeKind, Ui, vec2};

use crate::Class;
use crate::findings::Findings;
use crate::gui::app::commands::SharedCommand;
use crate::gui::panes::{Request, Target};
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{focus, layout};
use crate::present::palette::Ink;
use crate::present::text::{counted, grouped, size};
use crate::volume::{Device, Entry, EntryId, EntryKind, Volume};

const ICON_WIDTH: f32 = 20.0;
const COUNT_WIDTH: f32 = 116.0;
const SIZE_WIDTH: f32 = 96.0;
const ADDRESS_WIDTH: f32 = 76.0;
const DATE_WIDTH: f32 = 140.0;
/// The room at both ends of a row.
const MARGINS: f32 = 24.0;
/// In a narrower pane the date gives way to the name.
const MIN_NAME_WIDTH: f32 = 220.0;
const FOLDER_INK: Ink = Ink::Subchannel;

pub struct List {
    pub volume: Arc<Volume>,
    pub folder: EntryId,
    pub filter: String,
    /// The entry that was chosen here, or that holds the selected sector.
    pub current: Option<EntryId>,
    listed: Vec<EntryId>,
    /// By entry, once the final report has been counted.
    counts: Option<Vec<MarkedSectors>>,
    rows: Rows,
}

/// The sectors under findings at or under an entry.
#[derive(Clone, Copy, Default, PartialEq)]
struct MarkedSectors {
    damaged: u32,
    protected: u32,
}

/// What is to be done with an entry.
#[derive(Clone, Copy)]
enum Wish {
    Select,
    ShowSectors,
    Extract,
}

/// How the rows are cut into cells.
#[derive(Clone, Copy)]
struct Columns {
    name_width: f32,
    has_date: bool,
}

impl List {
    pub fn new(volume: Arc<Volume>) -> Self {
        let mut list = Self {
            volume,
            folder: Volume::ROOT,
            filter: String::new(),
            current: None,
            listed: Vec::new(),
            counts: None,
            rows: Rows::default(),
        };
        list.refill();
        list
    }

    pub fn forget_counts(&mut self) {
        self.counts = None;
    }

    /// Makes `entry` the current one, and opens its folder unless it is listed.
    pub fn reveal(&mut self, entry: Option<EntryId>) {
        self.current = entry;
        if let Some(id) = entry.filter(|id| !self.listed.contains(id)) {
            self.open(self.volume.entry(id).parent().unwrap_or(id));
        }
    }

    pub fn open(&mut self, folder: EntryId) {
        self.folder = folder;
        self.filter.clear();
        self.refill();
    }

    /// Call it when the filter has changed.
    pub fn refill(&mut self) {
        let volume = &self.volume;
        let wanted = self.filter.to_lowercase();
        self.rows = Rows::default();
        if wanted.is_empty() {
            let order = |entry: &Entry| (entry.kind() != EntryKind::Folder, entry.name().to_lowercase());
            self.listed = volume.entry(self.folder).children().to_vec();
            self.listed.sort_by_cached_key(|id| order(volume.entry(*id)));
            self.listed.splice(..0, volume.entry(self.folder).parent());
        } else {
            let fits = |id: &EntryId| volume.entry(*id).name().to_lowercase().contains(&wanted);
            self.listed = volume.walk(Volume::ROOT).filter(fits).collect();
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        device: &dyn Device,
        report: Option<&dyn Findings>,
        noun: &str,
    ) -> Option<Request> {
        if self.listed.is_empty() {
            let why = if self.filter.is_empty() { "This folder is empty." } else { "No name holds that." };
            layout::padded(ui, |ui| ui.weak(why));
            return None;
        }
        if self.counts.is_none() {
            self.counts = report.map(|report| count_marked(&self.volume, report));
        }
        let columns = show_headings(ui, device);
        let current = self.listed.iter().position(|id| Some(*id) == self.current).map(|row| row as u64);
        let mut from_menu = None;
        let mut rows = std::mem::take(&mut self.rows);
        let response = rows.show(ui, &format!("Files of the {noun}"), self.listed.len() as u64, current, |row| {
            let id = self.listed[row.index as usize];
            from_menu = self.fill_row(row, id, device, columns).map(|wish| (id, wish)).or(from_menu);
        });
        self.rows = rows;
        let opened = response.opened.map(|row| self.listed[row as usize]);
        if let Some(folder) = opened.filter(|id| self.volume.entry(*id).kind() == EntryKind::Folder) {
            self.current = Some(if Some(folder) == self.way_up() { self.folder } else { folder });
            self.open(folder);
            ui.request_repaint();
            return None;
        }
        let chosen = response.chosen.map(|row| (self.listed[row as usize], Wish::Select));
        let (id, wish) = from_menu.or(opened.map(|id| (id, Wish::ShowSectors))).or(chosen)?;
        self.current = Some(id);
        let start = self.volume.entry(id).ranges().next().map(Target::File);
        match wish {
            Wish::Select => start.map(Request::Select),
            Wish::ShowSectors => start.map(Request::Open),
            Wish::Extract => Some(Request::command(SharedCommand::Extract)),
        }
    }

    /// The folder that the first row leads up to.
    fn way_up(&self) -> Option<EntryId> {
        self.volume.entry(self.folder).parent().filter(|_| self.filter.is_empty())
    }

    /// Gives what was chosen in the row's context menu.
    fn fill_row(&self, row: &mut Row, id: EntryId, device: &dyn Device, columns: Columns) -> Option<Wish> {
        let entry = self.volume.entry(id);
        paint_icon(row, entry.kind());
        if Some(id) == self.way_up() {
            row.text(REST, "..");
            return None;
        }
        let name = if self.filter.is_empty() { entry.name().to_owned() } else { self.volume.path(id) };
        let marked = self.counts.as_ref().and_then(|counts| counts.get(id.0)).copied().unwrap_or_default();
        show_name(row, columns.name_width - ICON_WIDTH, &name, marked);
        let amount = match entry.kind() {
            EntryKind::File => size(entry.size()),
            EntryKind::Folder => counted(entry.children().len(), "item"),
            EntryKind::Link => "link".to_owned(),
        };
        row.faint(SIZE_WIDTH, &amount);
        let sector = entry.start().and_then(|start| device.sector_at(start));
        row.faint(ADDRESS_WIDTH, &sector.map(|sector| sector.address).unwrap_or_default());
        if let Some(time) = entry.modified().filter(|_| columns.has_date) {
            row.faint(REST, &time.to_string());
        }
        let mut wish = None;
        row.response.context_menu(|ui| wish = show_menu(ui));
        wish
    }
}

fn show_headings(ui: &mut Ui, device: &dyn Device) -> Columns {
    let room = ui.available_width() - SIZE_WIDTH - ADDRESS_WIDTH - MARGINS;
    let has_date = room - DATE_WIDTH >= MIN_NAME_WIDTH;
    let name_width = if has_date { room - DATE_WIDTH } else { room };
    let mut headings = vec![("Name", name_width), ("Size", SIZE_WIDTH), (device.address_heading(), ADDRESS_WIDTH)];
    if has_date {
        headings.push(("Modified", REST));
    }
    rows::headings(ui, &headings);
    Columns { name_width, has_date }
}

fn show_menu(ui: &mut Ui) -> Option<Wish> {
    let mut chosen = None;
    for (label, wish) in [("Show its sectors", Wish::ShowSectors), ("Extract…", Wish::Extract)] {
        let is_clicked = ui.button(label).clicked();
        if focus::close_menu_if(ui, is_clicked) {
            chosen = Some(wish);
        }
    }
    chosen
}

fn paint_icon(row: &mut Row, kind: EntryKind) {
    let centre = row.take(ICON_WIDTH).left_center() + vec2(6.0, 0.0);
    if kind == EntryKind::Folder {
        let color = row.ui.tint(FOLDER_INK, 0.8);
        row.painter().rect_filled(Rect::from_center_size(centre + vec2(0.0, 1.0), vec2(13.0, 9.0)), 1.5, color);
        row.painter().rect_filled(Rect::from_center_size(centre + vec2(-3.5, -3.0), vec2(6.0, 5.0)), 1.5, color);
    } else {
        let sheet = Rect::from_center_size(centre, vec2(9.0, 12.0));
        row.painter().rect_stroke(sheet, 1.5, (1.0, row.ui.faint()), StrokeKind::Inside);
    }
}

/// The name, then how many of its sectors are damaged, or else how many are protection.
fn show_name(row: &mut Row, width: f32, name: &str, marked: MarkedSectors) {
    if marked == MarkedSectors::default() {
        return row.text(width, name);
    }
    row.text(width - COUNT_WIDTH, name);
    if marked.damaged > 0 {
        row.marked(COUNT_WIDTH, Class::Damage, &format!("{} damaged", grouped(marked.damaged)));
    } else {
        row.marked(COUNT_WIDTH, Class::Protection, &format!("{} protected", grouped(marked.protected)));
    }
}

fn count_marked(volume: &Volume, report: &dyn Findings) -> Vec<MarkedSectors> {
    if report.len() == 0 {
        return Vec::new();
    }
    let damaged_in = report.sector_counter(Class::Damage);
    let protected_in = report.sector_counter(Class::Protection);
    let mut counts = vec![MarkedSectors::default(); volume.len()];
    for (bytes, id) in volume.ranges_from(0) {
        let found = MarkedSectors { damaged: damaged_in(&bytes), protected: protected_in(&bytes) };
        if found == MarkedSectors::default() {
            continue;
        }
        for holder in std::iter::successors(Some(id), |id| volume.entry(*id).parent()) {
            let count = &mut counts[holder.0];
            count.damaged = count.damaged.saturating_add(found.damaged);
            count.protected = count.protected.saturating_add(found.protected);
        }
    }
    counts
}
