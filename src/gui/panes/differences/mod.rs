//! The Differences pane: this dump against another.

mod side_by_side;
mod stepping;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Context, Label, RichText, Ui, vec2};

use super::{Request, Target, owner_names};
use crate::Image;
use crate::base::paths::name_of;
use crate::gui::app::commands::{Command, Direction, FloppyPane, SharedCommand};
use crate::gui::widgets::file_job::FileJob;
use crate::gui::widgets::layout;
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::gui::widgets::style::{Palette, ROW_HEIGHT};
use crate::image::compare::pair::{PairCursor, PairPlace, SectorPair};
use crate::image::compare::{Compared, Differences};
use crate::present::Charset;
use crate::present::text::printable;
use crate::volume::Contents;
use side_by_side::{ByteRequest, SideBySide, Subject};

const PLACE_WIDTH: f32 = 190.0;
const KIND_WIDTH: f32 = 220.0;
/// The width that the kind shares with the extent, where there is one.
const SHARED_WIDTH: f32 = 160.0;
/// The most that the list takes of the room which it shares with the bytes.
const LIST_SHARE: f32 = 0.25;
const MIN_LIST_ROWS: f32 = 2.0;

/// What the workbench knows of its own dump.
pub struct FirstDump<'a> {
    pub contents: Option<&'a Contents>,
    pub charset: Charset,
    /// What the medium is called.
    pub noun: &'a str,
    pub refine: &'a dyn Fn(PairPlace, &mut SectorPair),
}

#[derive(Default)]
pub struct DifferencesPane {
    job: FileJob<Compared>,
    /// The dump that was chosen, also while the comparison runs.
    second: Option<PathBuf>,
    rows: Rows,
    current: Option<usize>,
    /// It follows the selection, and goes on alone to what only the second dump has.
    cursor: Option<PairCursor>,
    /// The cursor's sector, once it has been shown.
    pair: Option<SectorPair>,
    bytes: SideBySide,
}

impl DifferencesPane {
    pub fn ask(&mut self, ctx: &Context, image: &Image) {
        self.job.ask(ctx, "Compare with another dump", image.path());
    }

    /// True when the comparison starts.
    pub fn show_question(&mut self, ctx: &Context, image: &Arc<Image>) -> bool {
        let Some(paths) = self.job.answer(ctx) else { return false };
        self.second = paths.into_iter().next();
        self.compare(ctx, image);
        true
    }

    /// Starts on the dump that was chosen, if there is one.
    pub fn compare(&mut self, ctx: &Context, image: &Arc<Image>) {
        let Some(second) = self.second.clone() else { return };
        let image = image.clone();
        self.job.start(ctx, move |progress| image.compare(&crate::open(second, progress)?, progress));
    }

    /// Call it when the comparison has changed.
    pub fn forget_place(&mut self) {
        self.current = None;
        self.move_to(None);
    }

    /// Call it when more is known and the selection is where it was. False if no sector is shown.
    pub fn judge_again(&mut self) -> bool {
        self.pair = None;
        self.cursor.is_some()
    }

    /// The comparison, once.
    pub fn poll(&mut self) -> Option<Compared> {
        self.job.poll()
    }

    /// Marks the row of the selection, and shows its bytes. Call it when the selection has changed.
    pub fn follow(
        &mut self,
        compared: Option<&Compared>,
        cursor: Option<PairCursor>,
        is_selected: impl Fn(usize) -> bool,
    ) {
        let count = compared.map_or(0, |compared| compared.differences().len());
        let kept = self.current.filter(|row| *row < count && is_selected(*row));
        self.current = kept.or_else(|| (0..count).find(|row| is_selected(*row)));
        let of_row = || Some(start_of(compared?.differences(), self.current?));
        self.move_to(cursor.or_else(of_row));
    }

    /// Chooses the first row, unless there is none or one is chosen. True if it does.
    pub fn choose_first(&mut self, differences: &dyn Differences) -> bool {
        let is_wanted = self.current.is_none() && differences.len() > 0;
        if is_wanted {
            self.choose(differences, 0);
        }
        is_wanted
    }

    /// Moves on to the next differing bytes, and gives their place.
    pub fn step(&mut self, differences: &dyn Differences, direction: Direction) -> Option<PairCursor> {
        let cursor = stepping::step(differences, self.cursor, direction)?;
        self.current = stepping::row_of(differences, cursor.place);
        self.move_to(Some(cursor));
        self.bytes.reveal();
        self.cursor
    }

    fn choose(&mut self, differences: &dyn Differences, row: usize) {
        self.current = Some(row);
        self.move_to(Some(start_of(differences, row)));
    }

    fn move_to(&mut self, cursor: Option<PairCursor>) {
        if self.cursor.map(|cursor| cursor.place) != cursor.map(|cursor| cursor.place) {
            self.bytes.reveal();
        }
        self.cursor = cursor;
        self.pair = None;
    }

    pub fn show(&mut self, ui: &mut Ui, compared: Option<&Compared>, first: &FirstDump) -> Option<Request> {
        let Some(compared) = compared else {
            let noun = first.noun;
            let invitation =
                format!("Choose another dump of this {noun}, in any container, to see where the two differ.");
            let is_asked = self.job.show_wait(ui, "Compare two dumps", &invitation, "Choose a dump…");
            return is_asked.then_some(Request::command(SharedCommand::Compare));
        };
        let command = layout::padded(ui, |ui| show_summary(ui, compared)).map(Request::Command);
        let differences = compared.differences();
        let in_list = (differences.len() > 0).then(|| self.show_list(ui, differences, first.contents)).flatten();
        let in_pair = self.show_pair(ui, compared, first);
        in_list.or(in_pair).or(command)
    }

    fn show_list(
        &mut self,
        ui: &mut Ui,
        differences: &dyn Differences,
        contents: Option<&Contents>,
    ) -> Option<Request> {
        let contents = contents.filter(|contents| contents.main().is_some());
        let mut columns = vec![("Where", PLACE_WIDTH)];
        if differences.tells_extent() {
            columns.extend([("What", SHARED_WIDTH), ("Bytes", SHARED_WIDTH)]);
        } else {
            columns.push(("What", KIND_WIDTH));
        }
        if contents.is_some() {
            columns.push(("File", REST));
        }
        rows::headings(ui, &columns);
        let fitting = (ui.available_height() * LIST_SHARE / ROW_HEIGHT).floor().max(MIN_LIST_ROWS);
        let size = vec2(ui.available_width(), fitting.min(differences.len() as f32) * ROW_HEIGHT);
        let current = self.current.map(|row| row as u64);
        let fill = |row: &mut Row| fill_row(row, differences, contents);
        let list = |ui: &mut Ui| self.rows.show(ui, "Differing sectors", differences.len() as u64, current, fill);
        let response = ui.allocate_ui(size, list).inner;
        ui.add_space(3.0);
        if let Some(row) = response.chosen {
            self.choose(differences, row as usize);
        }
        Request::of_rows(&response, Target::Difference)
    }

    fn show_pair(&mut self, ui: &mut Ui, compared: &Compared, first: &FirstDump) -> Option<Request> {
        ui.painter().hline(ui.max_rect().x_range(), ui.cursor().top(), (1.0, ui.rule()));
        if self.pair.is_none() {
            self.pair = self.cursor.and_then(|cursor| refined_pair(compared, cursor.place, first));
        }
        let Some((cursor, pair)) = self.cursor.zip(self.pair.as_ref()) else {
            layout::padded(ui, |ui| ui.weak("Select a sector of the format to see it as both dumps have it."));
            return None;
        };
        let command = layout::padded(ui, |ui| show_verdict(ui, pair, compared.differences())).map(Request::Command);
        let names = [compared.first_path(), compared.second_path()].map(name_of);
        let subject = Subject { pair, cursor: cursor.byte, names: [&names[0], &names[1]], charset: first.charset };
        let (byte, request): (_, fn(Target) -> Request) = match self.bytes.show(ui, &subject) {
            Some(ByteRequest::Select(byte)) => (byte, Request::Select),
            Some(ByteRequest::Open(byte)) => (byte, Request::Open),
            None => return command,
        };
        let cursor = PairCursor { byte, ..cursor };
        self.cursor = Some(cursor);
        Some(request(Target::Pair(cursor)))
    }
}

fn start_of(differences: &dyn Differences, row: usize) -> PairCursor {
    stepping::entering(differences, *differences.places(row).start(), Direction::Next)
}

fn refined_pair(compared: &Compared, place: PairPlace, first: &FirstDump) -> Option<SectorPair> {
    let mut pair = compared.differences().pair(place)?;
    (first.refine)(place, &mut pair);
    Some(pair)
}

/// How many bytes differ and which dump is sound, with buttons that go on.
fn show_verdict(ui: &mut Ui, pair: &SectorPair, differences: &dyn Differences) -> Option<Command> {
    let say = |ui: &mut Ui| ui.label(format!("{}: {}. {}.", pair.name, pair.count_in_words(), pair.verdict()));
    let buttons = |ui: &mut Ui| (differences.len() > 0).then(|| show_step_buttons(ui)).flatten();
    egui::Sides::new().shrink_left().wrap().show(ui, say, buttons).1
}

fn show_step_buttons(ui: &mut Ui) -> Option<Command> {
    let mut clicked = None;
    for (direction, label) in [(Direction::Next, "Next"), (Direction::Previous, "Previous")] {
        let command = Command::from(SharedCommand::DifferingBytes(direction));
        let hint = format!("{} ({})", command.label(), command.keys(ui));
        if ui.button(label).accessible_name(command.label()).on_hover_text(hint).clicked() {
            clicked = Some(command);
        }
    }
    clicked
}

fn fill_row(row: &mut Row, differences: &dyn Differences, contents: Option<&Contents>) {
    let found = differences.row(row.index as usize);
    row.text(PLACE_WIDTH, &found.place);
    if differences.tells_extent() {
        row.text(SHARED_WIDTH, found.kind);
        row.faint(SHARED_WIDTH, &found.extent.unwrap_or_default());
    } else {
        row.text(KIND_WIDTH, found.kind);
    }
    if let (Some(contents), Some(bytes)) = (contents, &found.bytes) {
        row.faint(REST, &owner_names(contents, bytes));
    }
}

fn show_summary(ui: &mut Ui, compared: &Compared) -> Option<Command> {
    let name = format!("The second dump is {}", printable(&compared.second_path().to_string_lossy()));
    let say = |ui: &mut Ui| ui.label(RichText::new(compared.differences().verdict()).size(14.5)).on_hover_text(name);
    let (_, command) = egui::Sides::new().shrink_left().wrap().show(ui, say, |ui| show_buttons(ui, compared));
    for remark in compared.differences().remarks() {
        ui.add(Label::new(RichText::new(remark).weak()).truncate());
    }
    command
}

fn show_buttons(ui: &mut Ui, compared: &Compared) -> Option<Command> {
    let stop = ui.button("Stop comparing").clicked().then_some(SharedCommand::StopComparing);
    let another = ui.button("Another…").clicked().then_some(SharedCommand::Compare);
    let repair = ui.button("Repair from it…").clicked().then_some(SharedCommand::Repair);
    let is_aligning = compared.of_floppies().is_some() && ui.button("Align the cells").clicked();
    stop.or(another).or(repair).map(Command::from).or(is_aligning.then(|| FloppyPane::Aligned.into()))
}
