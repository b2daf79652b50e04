//! The rows of the Files pane.

use std::collections::BTreeSet;
use std::sync::Arc;

use egui::{Modifiers, Rect, StrokeKind, Ui, vec2};

use super::order::{Column, Order};
use crate::Class;
use crate::findings::Findings;
use crate::gui::app::commands::SharedCommand;
use crate::gui::panes::{Request, Target};
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{focus, layout};
use crate::present::palette::Ink;
use crate::present::text::{counted, grouped};
use crate::volume::{Device, EntryId, EntryKind, Volume};

const ICON_WIDTH: f32 = 20.0;
const COUNT_WIDTH: f32 = 116.0;
const TYPE_WIDTH: f32 = 92.0;
const SIZE_WIDTH: f32 = 136.0;
const ADDRESS_WIDTH: f32 = 76.0;
const DATE_WIDTH: f32 = 140.0;
/// The room at both ends of a row.
const MARGINS: f32 = 24.0;
/// In a narrower pane the date gives way to the name.
const MIN_NAME_WIDTH: f32 = 200.0;

pub struct List {
    pub volume: Arc<Volume>,
    pub folder: EntryId,
    pub filter: String,
    /// The entry that was chosen here, or that holds the selected sector.
    pub current: Option<EntryId>,
    /// Those that were selected together with Ctrl or Shift. Empty while only the current one is.
    pub several: BTreeSet<EntryId>,
    /// Where a selection with Shift starts.
    anchor: Option<EntryId>,
    order: Order,
    has_types: bool,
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
        let has_types = volume.walk(Volume::ROOT).any(|id| volume.entry(id).file_type().is_some());
        let mut list = Self {
            has_types,
            volume,
            folder: Volume::ROOT,
            filter: String::new(),
            current: None,
            several: BTreeSet::new(),
            anchor: None,
            order: Order::default(),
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
        self.anchor = entry;
        self.several.clear();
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
        self.listed = if wanted.is_empty() {
            volume.entry(self.folder).children().to_vec()
        } else {
            let fits = |id: &EntryId| volume.entry(*id).name().to_lowercase().contains(&wanted);
            volume.walk(Volume::ROOT).filter(fits).collect()
        };
        self.order.sort(&mut self.listed, volume);
        if !self.several.is_empty() {
            self.several = self.listed.iter().copied().filter(|id| self.several.contains(id)).collect();
        }
        self.listed.splice(..0, self.way_up());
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
        let columns = self.show_headings(ui, device);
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
        match wish {
            Wish::Extract if self.several.contains(&id) => {}
            Wish::Select => self.select(id, ui.input(|input| input.modifiers)),
            Wish::Extract | Wish::ShowSectors => self.select(id, Modifiers::NONE),
        }
        ui.request_repaint();
        let start = self.volume.entry(id).ranges().next().map(Target::File);
        match wish {
            Wish::Select => start.map(Request::Select),
            Wish::ShowSectors => start.map(Request::Open),
            Wish::Extract => Some(Request::command(SharedCommand::Extract)),
        }
    }

    /// Ctrl adds or removes an entry, and Shift selects all from the last one that was selected without it.
    fn select(&mut self, id: EntryId, modifiers: Modifiers) {
        let row_of = |id| self.listed.iter().position(|listed| *listed == id);
        if modifiers.shift
            && let Some((anchor, row)) = self.anchor.and_then(row_of).zip(row_of(id))
        {
            self.several = self.listed[anchor.min(row)..=anchor.max(row)].iter().copied().collect();
            self.current = Some(id);
        } else if modifiers.command {
            self.several.extend(self.current.filter(|current| row_of(*current).is_some()));
            let is_added = self.several.insert(id) || !self.several.remove(&id);
            self.current = if is_added { Some(id) } else { self.several.last().copied() };
            self.anchor = self.current;
        } else {
            self.several.clear();
            self.current = Some(id);
            self.anchor = self.current;
        }
        if let Some(parent) = self.way_up() {
            self.several.remove(&parent);
        }
    }

    fn show_headings(&mut self, ui: &mut Ui, device: &dyn Device) -> Columns {
        let mut shown =
            vec![(Column::Size, "Size", SIZE_WIDTH), (Column::Address, device.address_heading(), ADDRESS_WIDTH)];
        if self.has_types {
            shown.insert(0, (Column::Type, "Type", TYPE_WIDTH));
        }
        let room = ui.available_width() - MARGINS - shown.iter().map(|(.., width)| width).sum::<f32>();
        let has_date = room - DATE_WIDTH >= MIN_NAME_WIDTH;
        let name_width = if has_date { room - DATE_WIDTH } else { room };
        shown.insert(0, (Column::Name, "Name", name_width));
        if has_date {
            shown.push((Column::Modified, "Modified", REST));
        }
        let headings: Vec<_> = shown.iter().map(|(_, title, width)| (*title, *width)).collect();
        let sorted = shown.iter().position(|(column, ..)| *column == self.order.column).unwrap_or(shown.len());
        if let Some(clicked) = rows::sorting_headings(ui, &headings, sorted, self.order.is_descending) {
            self.order = self.order.by(shown[clicked].0);
            self.refill();
            ui.request_repaint();
        }
        Columns { name_width, has_date }
    }

    /// The folder that the first row leads up to.
    fn way_up(&self) -> Option<EntryId> {
        self.volume.entry(self.folder).parent().filter(|_| self.filter.is_empty())
    }

    /// Gives what was chosen in the row's context menu.
    fn fill_row(&self, row: &mut Row, id: EntryId, device: &dyn Device, columns: Columns) -> Option<Wish> {
        let entry = self.volume.entry(id);
        if self.several.contains(&id) {
            row.highlight();
        }
        paint_icon(row, entry.kind());
        if Some(id) == self.way_up() {
            row.text(REST, "..");
            return None;
        }
        let name = if self.filter.is_empty() { entry.name().to_owned() } else { self.volume.path(id) };
        let marked = self.counts.as_ref().and_then(|counts| counts.get(id.0)).copied().unwrap_or_default();
        show_name(row, columns.name_width - ICON_WIDTH, &name, marked);
        if self.has_types {
            row.faint(TYPE_WIDTH, &entry.file_type().map(ToString::to_string).unwrap_or_default());
        }
        let amount = match entry.kind() {
            EntryKind::File => counted(entry.size(), "byte"),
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
        let color = row.ui.tint(Ink::STRUCTURE, 0.8);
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
        for holder in std::iter::once(id).chain(volume.folders_above(id)) {
            let count = &mut counts[holder.0];
            count.damaged = count.damaged.saturating_add(found.damaged);
            count.protected = count.protected.saturating_add(found.protected);
        }
    }
    counts
}
