//! Typing over bytes in the hex view, on any medium. `P` is the place of a byte.

use egui::{Context, Event, Frame, Margin, Ui};

use super::fields::hex_bytes;
use super::{Editor, Problem};
use crate::Image;
use crate::gui::app::commands::{Command, SharedCommand};
use crate::gui::widgets::hex::{Column, HexView};
use crate::gui::widgets::style::Palette;
use crate::present::Charset;
use crate::present::palette::Ink;
use crate::present::text::{counted, printable};

/// More than this belongs in a file.
const MAX_PASTED: usize = 1 << 16;

/// What the keyboard gave.
pub enum Typed {
    Digit(u8),
    Letter(char),
    PastedHex(String),
    PastedText(String),
}

impl Typed {
    /// As the `column` takes it. Nothing unless the hex view has the focus.
    pub fn this_frame(ctx: &Context, column: Column) -> Vec<Self> {
        if !ctx.memory(|memory| memory.has_focus(HexView::id()) && memory.top_modal_layer().is_none()) {
            return Vec::new();
        }
        ctx.input(|input| input.events.iter().flat_map(|event| Self::of_event(event, column)).collect())
    }

    fn of_event(event: &Event, column: Column) -> Vec<Self> {
        let digit = |letter: char| Some(Self::Digit(letter.to_digit(16)? as u8));
        match (event, column) {
            (Event::Text(text), Column::Hex) => text.chars().filter_map(digit).collect(),
            (Event::Text(text), Column::Text) => text.chars().map(Self::Letter).collect(),
            (Event::Paste(text), Column::Hex) => vec![Self::PastedHex(text.clone())],
            (Event::Paste(text), Column::Text) => vec![Self::PastedText(text.clone())],
            _ => Vec::new(),
        }
    }
}

/// The byte that is typed over.
pub struct Cursor<P> {
    pub place: P,
    pub value: u8,
    pub charset: Charset,
}

/// The bytes to write at the cursor.
pub struct Stroke {
    pub bytes: Vec<u8>,
    pub kind: StrokeKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StrokeKind {
    /// The cursor stays for the second digit.
    FirstDigit,
    SecondDigit,
    Letter,
    Paste,
}

/// The hex view takes what is typed while there is one of these.
pub struct Typing<P> {
    run: Option<Run<P>>,
    /// The latest step of the history, while more strokes go into it.
    step: Option<Step>,
}

struct Step {
    /// Its first byte, in words.
    start: String,
    /// The bytes that the cursor has passed since.
    passed: usize,
}

/// Strokes with nothing else between them, which are one step of the history.
struct Run<P> {
    /// Where the latest stroke left the cursor.
    place: P,
    /// That of the history's step after the latest stroke.
    serial: u64,
    is_half_done: bool,
}

impl<P: Copy + PartialEq> Typing<P> {
    /// Also gives the hex view the focus.
    pub fn start(ctx: &Context) -> Self {
        ctx.memory_mut(|memory| memory.request_focus(HexView::id()));
        Self { run: None, step: None }
    }

    /// Ends the run if the cursor was moved from it, or the image changed in another way. Call it in every frame.
    pub fn follow(&mut self, place: Option<P>, editor: &Editor) {
        self.run.take_if(|run| Some(run.place) != place || run.serial != editor.serial());
        // What was saved stays a step that Undo can go back to.
        if self.run.is_none() || !editor.has_unsaved_work() {
            self.step = None;
        }
    }

    pub fn take(&mut self, typed: Typed, cursor: &Cursor<P>) -> Result<Stroke, Problem> {
        let is_half_done = self.run.as_ref().is_some_and(|run| run.is_half_done && run.place == cursor.place);
        let (kind, bytes) = match typed {
            Typed::Digit(digit) if is_half_done => (StrokeKind::SecondDigit, vec![cursor.value & 0xF0 | digit]),
            Typed::Digit(digit) => (StrokeKind::FirstDigit, vec![digit << 4 | cursor.value & 0x0F]),
            Typed::Letter(letter) => (StrokeKind::Letter, encoded(&letter.to_string(), cursor.charset)?),
            Typed::PastedHex(text) => {
                let bytes = hex_bytes(&text).filter(|bytes| (1..=MAX_PASTED).contains(&bytes.len()));
                (StrokeKind::Paste, bytes.ok_or("only pairs of hex digits can be pasted, up to 64 kB")?)
            }
            Typed::PastedText(text) if (1..=MAX_PASTED).contains(&text.len()) => {
                (StrokeKind::Paste, encoded(&text, cursor.charset)?)
            }
            Typed::PastedText(_) => return Err("only text of up to 64 kB can be pasted".into()),
        };
        self.step.take_if(|_| kind == StrokeKind::Paste);
        Ok(Stroke { bytes, kind })
    }

    pub fn has_step(&self) -> bool {
        self.step.is_some()
    }

    /// Adds what a stroke has made to the run's step. `place` is the stroke's first byte, in words.
    pub fn record(&mut self, stroke: &Stroke, place: String, image: Image, editor: &mut Editor) {
        if self.step.is_some() {
            editor.retract();
        }
        let Step { start, passed } = self.step.get_or_insert(Step { start: place, passed: 0 });
        editor.record(format!("Type over {} from {start}", counted(*passed + stroke.bytes.len(), "byte")), image);
    }

    /// Takes back the run's step, which has come to change nothing.
    pub fn retract(&mut self, editor: &mut Editor) {
        self.step = None;
        editor.retract();
    }

    /// Notes a stroke as done, once the editor has what came of it. It has left the cursor at `place`.
    pub fn finish(&mut self, stroke: &Stroke, place: P, editor: &Editor) {
        self.run = Some(Run { place, serial: editor.serial(), is_half_done: stroke.kind == StrokeKind::FirstDigit });
        match (stroke.kind, &mut self.step) {
            (StrokeKind::Paste, step) => *step = None,
            (StrokeKind::SecondDigit | StrokeKind::Letter, Some(step)) => step.passed += stroke.bytes.len(),
            (StrokeKind::FirstDigit, _) | (_, None) => {}
        }
    }
}

fn encoded(text: &str, charset: Charset) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    for letter in text.chars() {
        let lack = || format!("{} has no “{}”", charset.name(), printable(&letter.to_string()));
        bytes.extend(charset.encode(letter).ok_or_else(lack)?);
    }
    Ok(bytes)
}

/// The bar that says that keys change bytes.
pub struct Bar {
    pub column: Column,
    pub charset: Charset,
    /// The command that ends typing.
    pub done: Command,
    /// One that is worth a button.
    pub other: Option<Command>,
}

impl Bar {
    /// Gives the command of the button that is clicked.
    pub fn show(&self, ui: &mut Ui) -> Option<Command> {
        let words = match self.column {
            Column::Hex => "Editing: type or paste hex digits".to_owned(),
            Column::Text => format!("Editing: type or paste text, in {}", self.charset.name()),
        };
        let sides = egui::Sides::new().shrink_left().truncate();
        let frame = Frame::new().fill(ui.tint(Ink::Accent, 0.16)).inner_margin(Margin::symmetric(12, 3));
        let (_, command) = frame.show(ui, |ui| sides.show(ui, |ui| ui.label(words), |ui| self.show_buttons(ui))).inner;
        command
    }

    fn show_buttons(&self, ui: &mut Ui) -> Option<Command> {
        let switch = if Column::of(ui) == Column::Hex { "Type text" } else { "Type hex" };
        let mut buttons = vec![("Done", self.done)];
        buttons.extend(self.other.map(|other| (other.label(), other)));
        buttons.push((switch, SharedCommand::OtherColumn.into()));
        let mut clicked = None;
        for (label, command) in buttons {
            if ui.button(label).on_hover_text(command.keys(ui)).clicked() {
                clicked = Some(command);
            }
        }
        clicked
    }
}
