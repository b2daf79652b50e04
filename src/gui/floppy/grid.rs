//! The sectors of a floppy as a grid: a row for each track, and for each side its sectors by number.

use std::collections::{BTreeMap, BTreeSet};

use egui::{Align2, CursorIcon, Id, Key, Mesh, Pos2, Rect, Role, Sense, StrokeKind, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::Request;
use super::describe::with_findings;
use super::scene::{Part, Scene, Selection};
use super::track::Aim;
use crate::Class;
use crate::floppy::picture::Layer;
use crate::floppy::{Finding, Kind, SectorRef, Status, TrackNumber};
use crate::gui::widgets::style::{Palette, small_font};
use crate::gui::widgets::{details, focus, marks, rows};
use crate::present::details::Section;
use crate::present::palette::Ink;

/// The room for the numbers of tracks, and for those of sectors.
const MARGIN: Vec2 = vec2(30.0, 16.0);
const LARGEST_CELL: f32 = 26.0;
/// A track with more sectors than this shows the first ones.
const MAX_COLUMNS: usize = 40;

#[derive(Default)]
pub struct Grid {
    /// The scene's revision and the layer that the cells were made for.
    made_for: Option<(u64, Layer)>,
    tracks: Vec<TrackNumber>,
    heads: Vec<u8>,
    /// Of one side: its sectors, then a column for findings on the track as a whole.
    columns: usize,
    /// By row and column.
    cells: BTreeMap<[usize; 2], GridCell>,
}

#[derive(Clone, Copy)]
struct GridCell {
    /// `None` in the column for the track as a whole.
    number: Option<u8>,
    ink: Option<Ink>,
    class: Option<Class>,
    /// `None` where the image lacks the track.
    place: Option<Selection>,
}

impl Grid {
    /// How many cells are marked with a finding of `class`.
    #[cfg(test)]
    pub fn marks(&self, class: Class) -> usize {
        self.cells.values().filter(|cell| cell.class == Some(class)).count()
    }

    pub fn show(&mut self, ui: &mut Ui, room: Rect, scene: &Scene, layer: Layer) -> Option<Request> {
        if self.made_for != Some((scene.revision, layer)) {
            *self = Self::of(scene, layer);
        }
        let counts = vec2((self.columns * self.heads.len()) as f32, self.tracks.len() as f32);
        let fitting = ((room.size() - MARGIN) / counts).clamp(Vec2::splat(0.5), Vec2::splat(LARGEST_CELL));
        // Whole pixels keep the lines between cells even.
        let size = vec2(whole_pixels(ui, fitting.x), whole_pixels(ui, fitting.y));
        let whole = Rect::from_center_size(room.center(), size * counts + MARGIN);
        let corner = (whole.min + MARGIN).round();
        let rect_of =
            |[row, column]: [usize; 2]| Rect::from_min_size(corner + size * vec2(column as f32, row as f32), size);
        let response = ui.interact(whole.expand(4.0), Id::unique("sector grid"), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Grid, true, "Sectors by track"));
        self.paint(ui, &rect_of);
        self.paint_numbers(ui, &rect_of);
        self.paint_notes(ui, scene, &rect_of);
        let selected = self.position_of(scene.selection);
        let ring = |at, ink| _ = ui.painter().rect_stroke(rect_of(at), 1, (1.5, ui.ink(ink)), StrokeKind::Outside);
        if let Some(at) = selected {
            ring(at, Ink::Accent);
        }
        let by_keys = focus::pane(ui, &response).then(|| self.follow_keys(ui, selected)).flatten();
        focus::outline(ui, &response);
        let under = |pointer: Pos2| {
            let at = (pointer - corner) / size;
            self.cells.get_key_value(&[at.y as usize, at.x as usize]).filter(|_| at.min_elem() >= 0.0)
        };
        let Some((at, cell)) = response.hover_pos().and_then(under) else { return by_keys };
        ring(*at, Ink::Text);
        if cell.place.is_some() {
            ui.set_cursor_icon(CursorIcon::PointingHand);
        }
        details::tooltip(&response, || vec![self.describe(scene, *at, cell)]);
        cell.place.filter(|_| response.clicked_by(egui::PointerButton::Primary)).map(Request::Open).or(by_keys)
    }

    fn of(scene: &Scene, layer: Layer) -> Self {
        let lines = lines_of(scene, layer);
        let mut tracks: Vec<_> = lines.keys().map(|(number, _)| *number).collect();
        tracks.dedup();
        let heads = scene.disk.heads();
        let columns = lines.values().map(Vec::len).max().unwrap_or(1);
        let mut cells = BTreeMap::new();
        for ((number, head), line) in lines {
            let row = tracks.partition_point(|other| *other < number);
            let side = heads.partition_point(|it| *it < head);
            for (column, cell) in line.into_iter().enumerate() {
                cells.insert([row, side * columns + cell.number.map_or(columns - 1, |_| column)], cell);
            }
        }
        Self { made_for: Some((scene.revision, layer)), tracks, heads, columns, cells }
    }

    fn position_of(&self, selection: Selection) -> Option<[usize; 2]> {
        let part = match selection.part {
            Part::Disk | Part::Side => return None,
            _ => selection.sector().map_or(Part::Track, Part::Sector),
        };
        let is_at = |cell: &GridCell, part| cell.place == Some(Selection { part, ..selection });
        let find = |part| self.cells.iter().rfind(|(_, cell)| is_at(cell, part)).map(|(at, _)| *at);
        find(selection.part).or_else(|| find(part))
    }

    /// Arrows move to the next cell that leads somewhere else.
    fn follow_keys(&self, ui: &Ui, selected: Option<[usize; 2]>) -> Option<Request> {
        let [right, left, enter] =
            ui.input(|input| [Key::ArrowRight, Key::ArrowLeft, Key::Enter].map(|key| input.key_pressed(key)));
        let current = selected.and_then(|at| self.cells[&at].place);
        let mut others =
            self.cells.iter().filter_map(|(at, cell)| Some((*at, cell.place?))).filter(|it| Some(it.1) != current);
        let (_, place) = match (selected, rows::key_steps(ui, 10)) {
            (_, None) if !right && !left => return current.filter(|_| enter).map(Request::Open),
            (None, _) => others.next(),
            (Some(from), None) if right => others.find(|(at, _)| *at > from),
            (Some(from), None) => others.rfind(|(at, _)| *at < from),
            (Some([row, column]), Some(steps)) => {
                let wanted = row.saturating_add_signed(steps as isize);
                let onward = others.filter(|(at, _)| at[0].cmp(&row) == steps.cmp(&0));
                onward.min_by_key(|(at, _)| (at[0].abs_diff(wanted), at[1].abs_diff(column)))
            }
        }?;
        Some(Request::Select(place, Aim::Selection))
    }

    fn paint(&self, ui: &Ui, rect_of: &impl Fn([usize; 2]) -> Rect) {
        let mut mesh = Mesh::default();
        let size = rect_of([0, 0]).size();
        let line = vec2(f32::from(size.x >= 4.0), f32::from(size.y >= 4.0));
        let inside = |at: &[usize; 2]| Rect::from_min_size(rect_of(*at).min, size - line);
        for (at, cell) in &self.cells {
            if let Some(ink) = cell.ink {
                mesh.add_colored_rect(inside(at), ui.ink(ink));
            }
        }
        ui.painter().add(mesh);
        for (at, cell, class) in self.cells.iter().filter_map(|(at, cell)| Some((at, cell, cell.class?))) {
            let centre = inside(at).center();
            let radius = size.min_elem() * 0.21;
            match cell.ink {
                Some(Ink::Finding(_)) if radius < 1.6 => {}
                Some(Ink::Finding(_)) => marks::paint(ui.painter(), centre, radius, class.shape(), ui.ink(Ink::Ground)),
                _ => marks::paint_class(ui, centre, (radius * 1.3).max(2.2), class),
            }
        }
    }

    fn paint_notes(&self, ui: &Ui, scene: &Scene, rect_of: &impl Fn([usize; 2]) -> Rect) {
        if scene.noted.is_empty() {
            return;
        }
        let noted: BTreeSet<_> = scene.flagged().map(|place| (place.track, place.sector())).collect();
        for (at, cell) in &self.cells {
            // A missing sector leads to its track too, whose own cell has no number.
            let place = cell.place.filter(|place| place.sector().is_some() == cell.number.is_some());
            if place.is_some_and(|place| noted.contains(&(place.track, place.sector()))) {
                marks::paint_flag_over(ui, ui.painter(), rect_of(*at).center());
            }
        }
    }

    /// As many as have room.
    fn paint_numbers(&self, ui: &Ui, rect_of: &impl Fn([usize; 2]) -> Rect) {
        let size = rect_of([0, 0]).size();
        let write = |at: Pos2, anchor, text: String| ui.painter().text(at, anchor, text, small_font(), ui.faint());
        let stride =
            |room: f32, needed: f32| [1, 2, 5, 10, 20].into_iter().find(|it| *it as f32 * room >= needed).unwrap_or(50);
        for (row, number) in self.tracks.iter().enumerate() {
            if number.whole().map_or(size.y >= 13.0, |whole| usize::from(whole) % stride(size.y, 13.0) == 0) {
                write(rect_of([row, 0]).left_center() - vec2(5.0, 0.0), Align2::RIGHT_CENTER, number.to_string());
            }
        }
        if self.heads.len() > 1 {
            for (side, head) in self.heads.iter().enumerate() {
                write(
                    rect_of([0, side * self.columns]).min - vec2(0.0, 2.0),
                    Align2::LEFT_BOTTOM,
                    format!("Side {head}"),
                );
            }
            return;
        }
        for column in (0..self.columns).step_by(stride(size.x, 19.0)) {
            let number = (0..self.tracks.len()).find_map(|row| self.cells.get(&[row, column])?.number);
            let top = pos2(rect_of([0, column]).center().x, rect_of([0, 0]).top() - 2.0);
            number.map(|number| write(top, Align2::CENTER_BOTTOM, number.to_string()));
        }
    }

    fn describe(&self, scene: &Scene, [row, column]: [usize; 2], cell: &GridCell) -> Section {
        if let Some(place) = cell.place.filter(|place| cell.number.is_none() || place.sector().is_some()) {
            return scene.summary(place);
        }
        let track = self.tracks[row];
        let head = self.heads[column / self.columns];
        let name = scene.disk.place_name(track, head);
        let is_on_track = |it: &&Finding| (it.track, it.head) == (Some(track), head);
        let title =
            cell.number.map_or(crate::present::text::capitalised(&name), |number| format!("Sector {number} of {name}"));
        let findings = scene.findings().iter().filter(is_on_track);
        with_findings(Section::new(title), findings.filter(|it| it.sector.is_none() || it.sector == cell.number))
    }
}

fn whole_pixels(ui: &Ui, points: f32) -> f32 {
    let pixels = points * ui.pixels_per_point();
    if pixels < 2.0 { points } else { pixels.floor() / ui.pixels_per_point() }
}

/// The cells of each whole track, and of each track between them that has a finding. The last is the track's own.
fn lines_of(scene: &Scene, layer: Layer) -> BTreeMap<(TrackNumber, u8), Vec<GridCell>> {
    let disk = &scene.disk;
    let mut lines = BTreeMap::new();
    let by_file = scene.contents.as_ref().filter(|_| layer == Layer::Files);
    let owners = by_file.map(|decoded| scene.map.inks_by_owner(decoded.contents()));
    let found = |number, (track, index): (usize, usize), class: Option<Class>| {
        let sector = &disk.decoded(track).sectors[index];
        let ink = class.filter(|_| !sector.status().is_sound()).map(Ink::Finding);
        let owner = owners.as_ref().map(|inks| *inks.get(&SectorRef { track, sector: index }).unwrap_or(&Ink::Absent));
        let ink = ink.or(owner).or(scene.difference(track, index).map(|_| Ink::DIFFERENCE)).unwrap_or(sector.ink());
        GridCell {
            number: Some(number),
            ink: Some(ink),
            class,
            place: Some(Selection::new(track, Part::Sector(index))),
        }
    };
    for track in 0..disk.tracks().len() {
        if disk.number(track).whole().is_some() || scene.findings_on(track).next().is_some() {
            let numbered = |number| {
                let index = disk.decoded_if_ready(track)?.sector_numbered(number)?;
                Some(found(
                    number,
                    (track, index),
                    scene.filtered.as_ref().and_then(|it| it.class_of_sector(track, index)),
                ))
            };
            let cells: Vec<_> = (0..=u8::MAX).filter_map(numbered).collect();
            lines.insert((disk.number(track), scene.head_of(track)), (Some(track), cells));
        }
    }
    for (report, row) in
        scene.filtered.iter().flat_map(|report| report.layout().rows.iter().map(move |row| (report, row)))
    {
        let cells = row.slots.iter().map(|slot| match (slot.source, report.class_of_slot(row, slot)) {
            (Some(source), class) => found(slot.number, (source.track, source.sector), class),
            (None, class) => {
                let is_it = |finding: &&Finding| finding.sector == Some(slot.number) && slot.status == Status::Missing;
                let place = row.track.map(|track| {
                    let finding = scene.findings_on(track).find(is_it).and_then(Selection::of_finding);
                    finding.unwrap_or(Selection::new(track, Part::Track))
                });
                GridCell { number: Some(slot.number), ink: Some(Ink::Absent), class, place }
            }
        });
        lines.insert((row.number, row.head), (row.track, cells.collect()));
    }
    let finish = |(track, mut cells): (Option<usize>, Vec<GridCell>)| {
        let is_own = |finding: &&Finding| finding.sector.is_none() && finding.kind != Kind::Missing;
        let own = |track| scene.filtered.as_ref()?.on_track(track).filter(is_own).map(|finding| finding.class).max();
        // A track that the image lacks gets one mark, not one for each sector.
        let unplaced = cells.iter_mut().filter(|cell| cell.place.is_none());
        let of_unplaced = unplaced.filter_map(|cell| cell.class.take()).max();
        let class = track.map_or(of_unplaced, own);
        cells.truncate(MAX_COLUMNS);
        cells.push(GridCell {
            number: None,
            ink: None,
            class,
            place: track.map(|track| Selection::new(track, Part::Track)),
        });
        cells
    };
    lines.into_iter().map(|(place, line)| (place, finish(line))).collect()
}
