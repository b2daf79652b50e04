//! The dialog for the selected code: as a nibble or word, as cells, or as the times of its transitions.

use std::ops::Range;
use std::sync::Arc;

use egui::{Label, Ui};

use super::effect_in_words;
use crate::Image;
use crate::floppy::edit::{Refusal, SignalEditor};
use crate::floppy::{Bits, Disk};
use crate::gui::floppy::scene::Scene;
use crate::gui::floppy::track::Timeline;
use crate::gui::workbench::editor::{Form, Problem, fields};

/// The cells that are edited where there is no code.
const LONE_CELLS: usize = 8;
/// Those of the widest code.
const MAX_CODE_CELLS: usize = 16;
/// The codes that are shown on each side of the edited one, since the dialog hides the lanes.
const NEIGHBOURS: usize = 5;
/// Times are shown in hundredths of a microsecond, so one that is nearer to a transition is that transition.
const SHOWN_NS: f64 = 5.1;

/// The ways in which the same signal is spelled.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    Code,
    Cells,
    Times,
}

pub struct SignalForm {
    disk: Disk,
    timeline: Arc<Timeline>,
    cells: Range<usize>,
    code: String,
    digits: String,
    /// In microseconds from the start of the first cell.
    times: String,
    /// Worked out when a text changes, since it decodes the track. `None` while nothing is changed.
    outcome: Result<Option<Disk>, String>,
    effect: String,
}

impl SignalForm {
    pub fn new(scene: &Scene) -> Option<Self> {
        let timeline = scene.current_timeline()?.clone();
        let view = &timeline.view;
        let ns = timeline.time_of_cursor(scene.selection.part)?;
        let mut cells = view.cells_during(ns.start + 1.0..ns.end - 1.0);
        if cells.len() == 1 {
            cells.end = view.bits.len().min(cells.start + LONE_CELLS);
        }
        let bits = view.bits.slice(cells.clone());
        let mut form = Self {
            disk: scene.disk.clone(),
            timeline,
            cells,
            code: code_of(&bits),
            digits: digits_of(&bits),
            times: String::new(),
            outcome: Ok(None),
            effect: String::new(),
        };
        form.times = spelled(form.transitions().iter().map(|ns| ns - form.ns().start));
        Some(form)
    }

    fn ns(&self) -> Range<f64> {
        self.timeline.view.time_of(self.cells.clone())
    }

    fn transitions(&self) -> &[f64] {
        let view = &self.timeline.view;
        &view.transitions[view.transitions_during(self.ns())]
    }

    /// Such as `96 96 [99] D6 96`. Empty where there are no codes.
    fn neighbourhood(&self) -> String {
        let view = &self.timeline.view;
        let own = view.symbols_in(self.cells.clone());
        let shown = own.start.saturating_sub(NEIGHBOURS)..view.symbols.len().min(own.end + NEIGHBOURS);
        let spell = |index: usize| match view.symbols[index].spelled() {
            code if own.contains(&index) => format!("[{code}]"),
            code => code,
        };
        shown.map(spell).collect::<Vec<_>>().join(" ")
    }

    fn has_code(&self) -> bool {
        (1..=MAX_CODE_CELLS).contains(&self.cells.len())
    }

    /// Makes the other texts and the outcome follow the text that was changed.
    fn follow(&mut self, changed: Spelling) {
        let outcome = match changed {
            Spelling::Code => self.parse_code().and_then(|bits| self.take_cells(&bits, changed)),
            Spelling::Cells => parse_digits(&self.digits).and_then(|bits| self.take_cells(&bits, changed)),
            Spelling::Times => self.take_times(),
        };
        self.outcome = outcome.map_err(|problem| problem.to_string());
        self.effect = match &self.outcome {
            Ok(Some(disk)) => effect_in_words(&self.disk, disk, self.timeline.track),
            Ok(None) | Err(_) => String::new(),
        };
    }

    fn parse_code(&self) -> Result<Bits, Problem> {
        let width = self.cells.len();
        let digits = width.div_ceil(4);
        let text = self.code.trim();
        let code = u64::from_str_radix(text, 16).ok().filter(|code| text.len() == digits && code >> width == 0);
        let mut bits = Bits::default();
        bits.push(code.ok_or_else(|| format!("write {digits} hex digits for its {width} cells"))?, width);
        Ok(bits)
    }

    fn take_cells(&mut self, bits: &Bits, changed: Spelling) -> Result<Option<Disk>, Problem> {
        let cell_ns = (self.ns().end - self.ns().start) / self.cells.len().max(1) as f64;
        self.times = spelled(bits.ones().map(|cell| (cell as f64 + 0.5) * cell_ns));
        if changed == Spelling::Code {
            self.digits = digits_of(bits);
        } else {
            self.code = if bits.len() == self.cells.len() { code_of(bits) } else { String::new() };
        }
        unless_unchanged(self.editor().with_cells(self.cells.clone(), bits))
    }

    fn take_times(&mut self) -> Result<Option<Disk>, Problem> {
        let ns = self.ns();
        let micros: Vec<f64> = fields::numbers("A time", &self.times)?;
        let times: Vec<_> = micros.iter().map(|micros| ns.start + micros * 1000.0).collect();
        if !times.iter().all(|time| (ns.start - SHOWN_NS..ns.end + SHOWN_NS).contains(time)) {
            return Err(format!("the times lie between 0 and {:.2} µs", (ns.end - ns.start) / 1000.0).into());
        }
        let mut bits = Bits::default();
        for cell in self.cells.clone() {
            let during = self.timeline.view.time_of(cell..cell + 1);
            bits.push(times.iter().any(|time| during.contains(time)).into(), 1);
        }
        self.code = code_of(&bits);
        self.digits = digits_of(&bits);
        let removed = lacking_in(self.transitions(), &times);
        let added = lacking_in(&times, self.transitions());
        unless_unchanged(self.editor().with_transitions(&removed, &added))
    }

    fn editor(&self) -> SignalEditor<'_> {
        SignalEditor { disk: &self.disk, track: self.timeline.track, view: &self.timeline.view }
    }

    /// True when its text is changed.
    fn show_row(&mut self, ui: &mut Ui, spelling: Spelling) -> bool {
        let (label, text, width, remark) = match spelling {
            Spelling::Code => (self.timeline.code_name(), &mut self.code, fields::SHORT, "in hex"),
            Spelling::Cells => {
                ("Cells", &mut self.digits, fields::MEDIUM, "1 is a transition; add or delete cells to undo a slip")
            }
            Spelling::Times => ("Transitions", &mut self.times, 360.0, "µs from its start"),
        };
        let input = fields::row(ui, label, |ui, id| {
            let input = fields::input(ui, id, text, width);
            ui.label(egui::RichText::new(remark).small().weak());
            input
        });
        input.changed()
    }
}

impl Form for SignalForm {
    fn title(&self) -> String {
        let track = self.disk.track_name(self.timeline.track);
        match self.timeline.decoded.revolutions.len() {
            1 => format!("Edit the signal of {track}"),
            _ => format!("Edit the signal of {track}, revolution {}", self.timeline.view.revolution + 1),
        }
    }

    fn show(&mut self, ui: &mut Ui) {
        let neighbourhood = self.neighbourhood();
        if !neighbourhood.is_empty() {
            fields::row(ui, "As it lies", |ui, _| ui.monospace(neighbourhood));
        }
        for spelling in [Spelling::Code, Spelling::Cells, Spelling::Times] {
            if (spelling != Spelling::Code || self.has_code()) && self.show_row(ui, spelling) {
                self.follow(spelling);
            }
        }
        fields::row(ui, "Result", |ui, _| match self.effect.as_str() {
            "" => ui.weak("Change any of the rows to see it"),
            effect => ui.add(Label::new(effect).wrap()),
        });
    }

    fn outcome(&self, _: &Image) -> Result<Option<Image>, Problem> {
        Ok(self.outcome.clone()?.map(Image::Floppy))
    }
}

fn unless_unchanged(outcome: Result<Disk, Refusal>) -> Result<Option<Disk>, Problem> {
    match outcome {
        Err(Refusal::NoChange) => Ok(None),
        other => Ok(Some(other?)),
    }
}

fn lacking_in(times: &[f64], others: &[f64]) -> Vec<f64> {
    times.iter().copied().filter(|time| others.iter().all(|other| (other - time).abs() > SHOWN_NS)).collect()
}

/// Empty for more cells than a code has.
fn code_of(bits: &Bits) -> String {
    match bits.len() {
        width @ 1..=MAX_CODE_CELLS => format!("{:0digits$X}", bits.peek(0, width), digits = width.div_ceil(4)),
        _ => String::new(),
    }
}

fn digits_of(bits: &Bits) -> String {
    (0..bits.len()).map(|cell| if bits.get(cell) { '1' } else { '0' }).collect()
}

fn parse_digits(text: &str) -> Result<Bits, Problem> {
    let mut bits = Bits::default();
    for digit in text.chars().filter(|digit| !digit.is_whitespace()) {
        bits.push(digit.to_digit(2).ok_or("a cell is 0 or 1")?.into(), 1);
    }
    Ok(bits)
}

fn spelled(times_ns: impl Iterator<Item = f64>) -> String {
    times_ns.map(|ns| format!("{:.2}", ns / 1000.0)).collect::<Vec<_>>().join(" ")
}
