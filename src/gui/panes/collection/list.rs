//! The rows of the images, and those of the missing games.

use egui::{Pos2, Rect, StrokeKind, Ui, vec2};

use super::View;
use super::scan::Scan;
use crate::dat::Agreement;
use crate::gui::app::action::Actions;
use crate::gui::app::commands::CollectionCommand;
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::gui::widgets::style::{Palette, body_font};
use crate::gui::widgets::{layout, marks};
use crate::image::table::{self, Column, Query, Sheet};
use crate::present::palette::Ink;
use crate::present::text::size;
use crate::{Class, Progress};

const IMAGES: &str = "Images";
const MISSING_GAMES: &str = "Missing games";
/// The insets of a row and the scroll bar.
const ROW_MARGINS: f32 = 36.0;
const MARK_WIDTH: f32 = 17.0;
const MARK_RADIUS: f32 = 4.5;

#[derive(Default)]
pub(super) struct Lists {
    images: Rows,
    missing: Rows,
    /// By position in the table, so that they outlast sorting.
    selected_image: Option<usize>,
    selected_game: Option<usize>,
    /// The query of the last frame, to tell the user's changes from the verifier's.
    drawn: Query,
    has_taken_focus: bool,
}

/// What a column gets of a row.
struct Width {
    least: f32,
    /// Of the room that is left when each has its least.
    share: f32,
}

impl Lists {
    /// The list in view gets the keys.
    pub fn take_focus(&mut self) {
        self.has_taken_focus = false;
    }

    /// The selected image, unless the filters hide it.
    pub fn selected(&self, view: &View) -> Option<usize> {
        self.selected_image.filter(|image| view.sheet == Sheet::Images && view.shown.contains(image))
    }

    /// Gives the image that is to be opened.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        view: &View,
        query: &mut Query,
        scan: &Scan,
        actions: &mut Actions,
    ) -> Option<usize> {
        if view.shown.is_empty() {
            show_empty(ui, view, actions);
            return None;
        }
        if view.sheet == Sheet::MissingGames {
            self.show_missing(ui, view);
            return None;
        }
        let columns = columns(ui.available_width() - ROW_MARGINS, view.table.has_dat());
        show_headings(ui, &columns, query);
        let current = row_of(view, self.selected_image);
        if self.drawn == view.query {
            self.images.stay(current);
        } else {
            self.drawn = view.query.clone();
            self.images = Rows::default();
        }
        self.offer_focus(ui, IMAGES);
        // The marks of a row that is half in view must end where its text does.
        ui.shrink_clip_rect(ui.available_rect_before_wrap());
        let fill = |row: &mut Row| {
            let image = view.shown[row.index as usize];
            fill_image(row, &view.table.rows[image], &columns, scan.progress_of(image));
        };
        let response = self.images.show(ui, IMAGES, view.shown.len() as u64, current, fill);
        self.selected_image = response.chosen.map(|row| view.shown[row as usize]).or(self.selected_image);
        response.opened.map(|row| view.shown[row as usize])
    }

    fn show_missing(&mut self, ui: &mut Ui, view: &View) {
        const FILES_WIDTH: f32 = 130.0;
        const SIZE_WIDTH: f32 = 100.0;
        let room = (ui.available_width() - ROW_MARGINS - FILES_WIDTH - SIZE_WIDTH).max(0.0);
        let game_width = room * 0.6;
        let dat_width = room - game_width;
        rows::headings(ui, &[("Game", game_width), ("DAT", dat_width), ("Missing", FILES_WIDTH), ("Size", REST)]);
        let fill = |row: &mut Row| {
            let Some(missing) = view.table.missing_row(view.shown[row.index as usize]) else { return };
            row.text(game_width, &missing.game.name);
            row.faint(dat_width, missing.dat);
            row.text(FILES_WIDTH, &missing.lack_in_words());
            row.faint(REST, &missing.game.size().map(size).unwrap_or_default());
        };
        // These are shown in the table's order.
        let current = self.selected_game.and_then(|game| view.shown.binary_search(&game).ok()).map(|row| row as u64);
        self.offer_focus(ui, MISSING_GAMES);
        let response = self.missing.show(ui, MISSING_GAMES, view.shown.len() as u64, current, fill);
        self.selected_game = response.chosen.map(|row| view.shown[row as usize]).or(self.selected_game);
    }

    fn offer_focus(&mut self, ui: &Ui, list: &str) {
        let is_free = ui.memory(|memory| memory.focused().is_none() && memory.top_modal_layer().is_none());
        if !self.has_taken_focus || (is_free && !egui::Popup::is_any_open(ui)) {
            ui.memory_mut(|memory| memory.request_focus(Rows::id(list)));
            self.has_taken_focus = true;
        }
    }
}

fn row_of(view: &View, image: Option<usize>) -> Option<u64> {
    let image = image?;
    view.shown.iter().position(|shown| *shown == image).map(|row| row as u64)
}

fn show_empty(ui: &mut Ui, view: &View, actions: &mut Actions) {
    if view.sheet == Sheet::MissingGames && view.table.counts.missing_games == 0 {
        return layout::message(ui, "No game is missing", "The collection has every file that the DATs list.", |_| {});
    }
    layout::message(ui, "The filters hide every row", "", |ui| {
        if ui.button("Show all rows").clicked() {
            actions.push(CollectionCommand::ClearFilters);
        }
    });
}

fn width_of(column: Column, has_dat: bool) -> Width {
    let width = |least, share| Width { least, share };
    match column {
        Column::Image => width(120.0, 6.0),
        Column::System => width(90.0, 1.2),
        Column::Title => width(80.0, 2.0),
        Column::Serial => width(90.0, 0.4),
        Column::Container => width(76.0, 0.3),
        Column::Size => width(78.0, 0.1),
        Column::Verdict => width(124.0, 0.1),
        Column::Protection => width(80.0, 1.2),
        Column::Dat => width(80.0, if has_dat { 5.0 } else { 0.0 }),
        Column::Duplicate => width(88.0, 0.1),
    }
}

/// Each column with its width. In a narrow window all shrink alike.
fn columns(room: f32, has_dat: bool) -> [(Column, f32); Column::ALL.len()] {
    let widths = Column::ALL.map(|column| width_of(column, has_dat));
    let least: f32 = widths.iter().map(|width| width.least).sum();
    let shares: f32 = widths.iter().map(|width| width.share).sum();
    let scale = (room / least).clamp(0.0, 1.0);
    let per_share = (room - least).max(0.0) / shares;
    std::array::from_fn(|at| (Column::ALL[at], widths[at].least * scale + widths[at].share * per_share))
}

fn show_headings(ui: &mut Ui, columns: &[(Column, f32)], query: &mut Query) {
    let titles: Vec<_> = columns.iter().map(|(column, width)| (column.title(), *width)).collect();
    let sorted = columns.iter().position(|(column, _)| *column == query.sort).unwrap_or(0);
    if let Some(clicked) = rows::sorting_headings(ui, &titles, sorted, query.is_reversed) {
        query.is_reversed = clicked == sorted && !query.is_reversed;
        query.sort = columns[clicked].0;
    }
}

/// `progress` is given for the image that the verifier is at.
fn fill_image(row: &mut Row, image: &table::Row, columns: &[(Column, f32)], progress: Option<&Progress>) {
    for &(column, width) in columns {
        let text = image.cell(column);
        match column {
            Column::Verdict => fill_verdict(row, width, image, progress),
            Column::Dat if let Some(agreement) = image.agreement() => {
                paint_agreement(row.ui, mark_centre(row), agreement);
                match image.game().filter(|_| agreement == Agreement::Match) {
                    Some(game) => row.text(width - MARK_WIDTH, game),
                    None => row.faint(width - MARK_WIDTH, &text),
                }
            }
            Column::Duplicate if image.duplicate_group.is_some() => {
                paint_duplicate(row.ui, mark_centre(row));
                row.text(REST, &text);
            }
            Column::Container | Column::Size => row.faint(width, &text),
            _ => row.text(width, &text),
        }
    }
}

fn fill_verdict(row: &mut Row, width: f32, image: &table::Row, progress: Option<&Progress>) {
    if let Some(condition) = image.entry.condition() {
        marks::paint_condition(row.ui, mark_centre(row), MARK_RADIUS, condition);
        let color = row.ui.ink(condition.ink());
        row.cell(width - MARK_WIDTH, &image.cell(Column::Verdict), body_font(), color);
    } else {
        row.faint(width, &progress.map_or_else(|| "Not verified yet".to_owned(), stage_in_words));
    }
}

fn stage_in_words(progress: &Progress) -> String {
    let stage = progress.stage();
    progress.fraction().map(|done| format!("{stage} {:.0}%", done * 100.0)).unwrap_or(stage)
}

/// Takes the room for a mark.
fn mark_centre(row: &mut Row) -> Pos2 {
    row.take(MARK_WIDTH).left_center() + vec2(MARK_RADIUS + 1.0, 0.0)
}

pub(super) fn paint_agreement(ui: &Ui, centre: Pos2, agreement: Agreement) {
    let line = |from: [f32; 2], to: [f32; 2], color| {
        let ends = [from, to].map(|end| centre + egui::Vec2::from(end) * MARK_RADIUS);
        ui.painter().line_segment(ends, (1.5, color));
    };
    let amber = ui.ink(Ink::Finding(Class::Note));
    match agreement {
        Agreement::Match => marks::paint_tick(ui, centre, MARK_RADIUS),
        Agreement::Partial => {
            let whole = Rect::from_center_size(centre, vec2(2.0, 2.0) * MARK_RADIUS);
            ui.painter().rect_stroke(whole, 1, (1.0, ui.ink(Ink::Checksum)), StrokeKind::Inside);
            ui.painter().rect_filled(whole.with_max_x(centre.x), 1, ui.ink(Ink::Checksum));
        }
        Agreement::Mismatch => {
            line([-1.0, -0.4], [1.0, -0.4], amber);
            line([-1.0, 0.4], [1.0, 0.4], amber);
            line([0.5, -1.1], [-0.5, 1.1], amber);
        }
        Agreement::Unlisted => line([-0.8, 0.0], [0.8, 0.0], ui.faint()),
    }
}

/// Two sheets, one behind the other.
pub(super) fn paint_duplicate(ui: &Ui, centre: Pos2) {
    for shift in [-1.5, 1.5] {
        let sheet = Rect::from_center_size(centre + vec2(shift, shift), vec2(7.0, 7.0));
        ui.painter().rect_stroke(sheet, 1, (1.0, ui.ink(Ink::Text)), StrokeKind::Inside);
    }
}
