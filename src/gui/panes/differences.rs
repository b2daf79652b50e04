//! The Differences pane: this dump against another.

use std::sync::Arc;

use egui::{Context, Label, RichText, Ui};

use super::{Request, Target, owner_names};
use crate::Image;
use crate::gui::app::commands::{Command, FloppyPane, SharedCommand};
use crate::gui::widgets::file_job::FileJob;
use crate::gui::widgets::layout;
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::image::compare::{Compared, Differences};
use crate::present::text::printable;
use crate::volume::Contents;

const PLACE_WIDTH: f32 = 190.0;
const KIND_WIDTH: f32 = 220.0;
/// The width that the kind shares with the extent, where there is one.
const SHARED_WIDTH: f32 = 160.0;

#[derive(Default)]
pub struct DifferencesPane {
    job: FileJob<Compared>,
    rows: Rows,
    current: Option<usize>,
}

impl DifferencesPane {
    pub fn ask(&mut self, ctx: &Context, image: &Image) {
        self.job.ask(ctx, "Compare with another dump", image.path());
    }

    /// True when the comparison starts.
    pub fn show_question(&mut self, ctx: &Context, image: &Arc<Image>) -> bool {
        let Some(paths) = self.job.answer(ctx) else { return false };
        let image = image.clone();
        self.job.start(ctx, move |progress| image.compare(&crate::open(&paths[0], progress)?, progress));
        true
    }

    /// The comparison, once.
    pub fn poll(&mut self) -> Option<Compared> {
        self.job.poll()
    }

    /// Marks the row of the selection. Call it when the selection or the comparison has changed.
    pub fn follow(&mut self, compared: Option<&Compared>, is_selected: impl Fn(usize) -> bool) {
        let count = compared.map_or(0, |compared| compared.differences().len());
        let kept = self.current.filter(|row| *row < count && is_selected(*row));
        self.current = kept.or_else(|| (0..count).find(|row| is_selected(*row)));
    }

    /// `noun` is what the medium is called.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        compared: Option<&Compared>,
        contents: Option<&Contents>,
        noun: &str,
    ) -> Option<Request> {
        let Some(compared) = compared else {
            let invitation =
                format!("Choose another dump of this {noun}, in any container, to see where the two differ.");
            let is_asked = self.job.show_wait(ui, "Compare two dumps", &invitation, "Choose a dump…");
            return is_asked.then_some(Request::command(SharedCommand::Compare));
        };
        let command = layout::padded(ui, |ui| show_summary(ui, compared)).map(Request::Command);
        let differences = compared.differences();
        if differences.len() == 0 {
            return command;
        }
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
        let current = self.current.map(|row| row as u64);
        let fill = |row: &mut Row| fill_row(row, differences, contents);
        let response = self.rows.show(ui, "Differing sectors", differences.len() as u64, current, fill);
        if let Some(row) = response.chosen {
            self.current = Some(row as usize);
        }
        Request::of_rows(&response, Target::Difference).or(command)
    }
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
    let say = |ui: &mut Ui| ui.label(RichText::new(compared.differences().verdict()).size(14.5));
    let (_, command) = egui::Sides::new().shrink_left().wrap().show(ui, say, |ui| show_buttons(ui, compared));
    let name = format!("The second dump is {}", printable(&compared.second_path().to_string_lossy()));
    ui.add(Label::new(RichText::new(name).weak()).truncate());
    for remark in compared.differences().remarks() {
        ui.weak(remark);
    }
    command
}

fn show_buttons(ui: &mut Ui, compared: &Compared) -> Option<Command> {
    let stop = ui.button("Stop comparing").clicked().then_some(SharedCommand::StopComparing);
    let another = ui.button("Another…").clicked().then_some(SharedCommand::Compare);
    let is_aligning = compared.of_floppies().is_some() && ui.button("Align the cells").clicked();
    stop.or(another).map(Command::from).or(is_aligning.then(|| FloppyPane::Aligned.into()))
}
