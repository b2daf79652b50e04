//! The Provenance pane: the image's source, and what was done to it since.

use egui::{Label, Ui};

use crate::Image;
use crate::base::paths::name_of;
use crate::gui::widgets::layout;
use crate::gui::widgets::rows::{REST, Row, Rows};
use crate::present::details::{Section, Tone};
use crate::present::text::printable;

const INDENT: f32 = 12.0;
const LABEL_WIDTH: f32 = 150.0;
/// Of the chosen line, below the list.
const MAX_REPEATED_LETTERS: usize = 600;

#[derive(Default)]
pub struct ProvenancePane {
    /// `None` until it is shown for the present image.
    lines: Option<Vec<Line>>,
    rows: Rows,
    current: Option<u64>,
}

struct Line {
    /// `None` for a title.
    label: Option<String>,
    text: String,
}

impl ProvenancePane {
    pub fn forget(&mut self) {
        self.lines = None;
    }

    pub fn show(&mut self, ui: &mut Ui, image: &Image) {
        let lines = self.lines.get_or_insert_with(|| describe(image).into_iter().flat_map(lines_of).collect());
        let chosen = self.current.and_then(|row| lines.get(row as usize));
        layout::footer(ui, "provenance", |ui| show_footer(ui, chosen, image));
        ui.add_space(6.0);
        let fill = |row: &mut Row| fill_row(row, &lines[row.index as usize]);
        let response = self.rows.show(ui, "Source and edits", lines.len() as u64, self.current, fill);
        self.current = response.chosen.or(self.current);
    }
}

fn describe(image: &Image) -> Vec<Section> {
    let lineage = &image.provenance().lineage;
    if lineage.source.is_some() {
        return lineage.describe();
    }
    let source = Section::new("Source");
    let source = if image.provenance().sources.is_empty() {
        source.toned("Name", "none: this image was built in memory", Tone::Faint)
    } else {
        source.row("Name", name_of(image.path())).row("Hashes", "recorded when it is saved as an archive (.ssx)")
    };
    vec![source, lineage.describe_edits()]
}

fn lines_of(section: Section) -> impl Iterator<Item = Line> {
    let rows = section.rows.into_iter().map(|row| Line { label: Some(row.label), text: row.value });
    std::iter::once(Line { label: None, text: section.title }).chain(rows)
}

fn fill_row(row: &mut Row, line: &Line) {
    if let Some(label) = &line.label {
        row.take(INDENT);
        row.faint(LABEL_WIDTH, label);
    }
    row.text(REST, &line.text);
}

fn show_footer(ui: &mut Ui, chosen: Option<&Line>, image: &Image) {
    // The list may cut it off.
    if let Some(line) = chosen {
        let start: String = line.text.chars().take(MAX_REPEATED_LETTERS).collect();
        let ellipsis = if start.len() < line.text.len() { "…" } else { "" };
        ui.add(Label::new(printable(&start) + ellipsis).wrap());
    }
    if ui.button("Copy all").clicked() {
        ui.copy_text(describe(image).iter().map(Section::to_string).collect());
    }
}
