//! Typing over bytes in the hex view, on any medium. `P` is the place of a byte.

use egui::{Context, Event, Frame, Margin, Ui};

use super::fields::hex_bytes;
use super::{Editor, Problem};
use crate::Image;
use crate::gui::app::commands::Command;
use crate::gui::widgets::hex::HexView;
use crate::gui::widgets::style::Palette;
use crate::present::palette::Ink;

/// More than this belongs in a file.
const MAX_PASTED: usize = 1 << 16;

/// What the keyboard gave.
pub enum Typed {
    Digit(u8),
    Pasted(String),
}

impl Typed {
    /// Nothing unless the hex view has the focus.
    pub fn this_frame(ctx: &Context) -> Vec<Self> {
        if !ctx.memory(|memory| memory.has_focus(HexView::id()) && memory.top_modal_layer().is_none()) {
            return Vec::new();
        }
        ctx.input(|input| input.events.iter().flat_map(Self::of_event).collect())
    }

    fn of_event(event: &Event) -> Vec<Self> {
        match event {
            Event::Text(text) => text.chars().filter_map(|c| Some(Self::Digit(c.to_digit(16)? as u8))).collect(),
            Event::Paste(text) => vec![Self::Pasted(text.clone())],
            _ => Vec::new(),
        }
    }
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
    Paste,
}

/// The hex view takes digits while there is one of these.
pub struct Typing<P> {
    /// The byte whose first digit was the latest edit.
    half_done: Option<P>,
    /// The serial of the history's step that typing made last.
    step: u64,
}

impl<P: Copy + PartialEq> Typing<P> {
    /// Also gives the hex view the focus.
    pub fn start(ctx: &Context) -> Self {
        ctx.memory_mut(|memory| memory.request_focus(HexView::id()));
        Self { half_done: None, step: 0 }
    }

    /// `old` is the byte under the cursor.
    pub fn take(&mut self, typed: Typed, cursor: P, old: u8, editor: &Editor) -> Result<Stroke, Problem> {
        // After an undo or another edit, the latest step is no half of a byte.
        let is_second = self.half_done.take() == Some(cursor) && self.step == editor.serial();
        Ok(match typed {
            Typed::Digit(digit) if is_second => {
                Stroke { bytes: vec![old & 0xF0 | digit], kind: StrokeKind::SecondDigit }
            }
            Typed::Digit(digit) => Stroke { bytes: vec![digit << 4 | old & 0x0F], kind: StrokeKind::FirstDigit },
            Typed::Pasted(text) => {
                let bytes = hex_bytes(&text).filter(|bytes| (1..=MAX_PASTED).contains(&bytes.len()));
                let bytes = bytes.ok_or("only pairs of hex digits can be pasted, up to 64 kB")?;
                Stroke { bytes, kind: StrokeKind::Paste }
            }
        })
    }

    /// Notes a stroke at `cursor` as done, once the editor has what came of it.
    pub fn finish(&mut self, stroke: &Stroke, cursor: P, editor: &Editor) {
        self.half_done = (stroke.kind == StrokeKind::FirstDigit).then_some(cursor);
        self.step = editor.serial();
    }
}

impl Stroke {
    /// Both digits of a byte are one step of the history.
    pub fn record(&self, name: String, image: Image, editor: &mut Editor) {
        match self.kind {
            StrokeKind::SecondDigit => editor.amend(image),
            StrokeKind::FirstDigit | StrokeKind::Paste => editor.record(name, image),
        }
    }
}

/// The bar that says that keys change bytes, with a button for the command that is `done` and one for any `other`.
pub fn show_bar(ui: &mut Ui, done: Command, other: Option<Command>) -> Option<Command> {
    let say = |ui: &mut Ui| ui.label("Editing: type or paste hex digits");
    let sides = egui::Sides::new().shrink_left().truncate();
    let frame = Frame::new().fill(ui.tint(Ink::Accent, 0.16)).inner_margin(Margin::symmetric(12, 3));
    let (_, command) = frame.show(ui, |ui| sides.show(ui, say, |ui| show_buttons(ui, done, other))).inner;
    command
}

fn show_buttons(ui: &mut Ui, done: Command, other: Option<Command>) -> Option<Command> {
    let is_done = ui.button("Done").on_hover_text(done.keys(ui)).clicked();
    let other = other.filter(|other| ui.button(other.label()).on_hover_text(other.keys(ui)).clicked());
    is_done.then_some(done).or(other)
}
