//! The list of a track's marks, which steps through them and offers to decode with them.

use egui::Ui;

use super::{command_button, part_of, symbols_during};
use crate::floppy::decode::view::{Mark, Spacing, TrackView, Trial};
use crate::floppy::encodings::Symbol;
use crate::gui::app::commands::FloppyCommand;
use crate::gui::floppy::Request;
use crate::gui::floppy::scene::{Scene, Selection};
use crate::gui::floppy::track::{Aim, Timeline};
use crate::gui::widgets::layout;
use crate::gui::widgets::rows::{self, REST, Row, Rows};
use crate::gui::widgets::style::{Palette, ROW_HEIGHT};
use crate::present::palette::Ink;
use crate::present::text::{counted, grouped, hex};

const CODES: f32 = 164.0;
const TIMES: f32 = 72.0;
const SYNC: f32 = 76.0;
const SPACING: f32 = 184.0;
/// Of the line above the list, with the headings.
const TOP_HEIGHT: f32 = 62.0;
/// Further symbols of a mark are left out of its name.
const MAX_SPELLED: usize = 4;

#[derive(Default)]
pub struct MarkList {
    rows: Rows,
}

/// What it takes to show every mark.
pub fn height(timeline: &Timeline) -> f32 {
    TOP_HEIGHT + timeline.marks.len() as f32 * ROW_HEIGHT
}

impl MarkList {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, timeline: &Timeline) -> Option<Request> {
        let decode = layout::padded(ui, |ui| ui.horizontal(|ui| show_advice(ui, timeline)).inner);
        if timeline.marks.is_empty() {
            return decode;
        }
        let headings =
            [("Mark", CODES), ("Times", TIMES), ("Sync before", SYNC), ("Spacing", SPACING), ("Opens", REST)];
        rows::headings(ui, &headings);
        let at_cursor = scene.selected_timeline().and_then(|timeline| timeline.time_of_cursor(scene.selection.part));
        let selected = at_cursor.map(|ns| symbols_during(&timeline.view, ns));
        let occurrence_of = |mark: &Mark| mark.places.iter().position(|place| Some(place) == selected.as_ref());
        let current = timeline.marks.iter().position(|mark| occurrence_of(mark).is_some()).map(|row| row as u64);
        let response = self.rows.show(ui, "Marks", timeline.marks.len() as u64, current, |row| {
            let mark = &timeline.marks[row.index as usize];
            fill(row, timeline, mark, occurrence_of(mark));
        });
        let Some(row) = response.chosen.or(response.opened) else { return decode };
        let places = &timeline.marks[row as usize].places;
        let next = places.iter().find(|place| selected.as_ref().is_none_or(|selected| place.start > selected.start));
        let part = part_of(timeline, next.unwrap_or(&places[0]).clone());
        Some(Request::Select(Selection::new(timeline.track, part), Aim::Selection))
    }
}

fn show_advice(ui: &mut Ui, timeline: &Timeline) -> Option<Request> {
    let decode = timeline.trial.and_then(|_| command_button(ui, "Decode with these", FloppyCommand::DecodeWithMarks));
    let advice = match timeline.trial {
        Some(Trial { marks, found }) => format!(
            "With {} and {}, this track has {}, {} good.",
            hex(&marks.address),
            hex(&marks.data),
            counted(found.numbers.max(found.good), "sector"),
            found.good
        ),
        None if timeline.marks.is_empty() => "No mark repeats or follows sync in this framing.".to_owned(),
        None if timeline.marks.iter().all(|mark| mark.is_decoded() || mark.is_index) => {
            "A click on a mark goes to its next place.".to_owned()
        }
        None => "Sectorscope can decode no more with these marks. A click on one goes to its next place.".to_owned(),
    };
    ui.add(egui::Label::new(egui::RichText::new(advice).weak()).truncate());
    decode
}

fn fill(row: &mut Row, timeline: &Timeline, mark: &Mark, occurrence: Option<usize>) {
    row.mono(CODES, &name_of(&timeline.view, mark), row.ui.ink(Ink::Subheader));
    let count = mark.places.len();
    row.text(TIMES, &occurrence.filter(|_| count > 1).map_or(count.to_string(), |at| format!("{} of {count}", at + 1)));
    row.text(SYNC, &if mark.sync == 0 { "none".to_owned() } else { grouped(mark.sync as u64) });
    row.text(SPACING, &mark.spacing.map_or("once".to_owned(), in_words));
    let prologue = mark.prologue(&timeline.view);
    let tried = timeline.trial.map(|trial| trial.marks);
    if mark.addresses > 0 {
        row.text(REST, &counted(mark.addresses, "address field"));
    } else if mark.data_fields > 0 {
        row.text(REST, &counted(mark.data_fields, "data field"));
    } else if mark.is_index {
        row.text(REST, "the track (index mark)");
    } else if tried.is_some_and(|marks| Some(marks.address) == prologue) {
        row.text(REST, "addresses, once decoded");
    } else if tried.is_some_and(|marks| Some(marks.data) == prologue) {
        row.text(REST, "data, once decoded");
    } else {
        row.faint(REST, "nothing that is decoded");
    }
}

fn name_of(view: &TrackView, mark: &Mark) -> String {
    let symbols = &view.symbols[mark.places[0].clone()];
    let codes: Vec<_> = symbols.iter().take(MAX_SPELLED).map(Symbol::spelled).collect();
    match symbols {
        [Symbol { value: Some(value), .. }] => format!("{} ({value:02X})", codes[0]),
        _ if symbols.len() > MAX_SPELLED => codes.join(" ") + "…",
        _ => codes.join(" "),
    }
}

fn in_words(spacing: Spacing) -> String {
    let [shortest, middle, longest] = [spacing.shortest, spacing.middle(), spacing.longest].map(|cells| cells as u64);
    match longest - middle {
        0 if shortest == longest => format!("even: {} cells", grouped(middle)),
        off if spacing.is_even() => format!("even: {} ± {} cells", grouped(middle), grouped(off)),
        _ => format!("uneven: {} to {}", grouped(shortest), grouped(longest)),
    }
}
