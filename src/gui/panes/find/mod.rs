//! The bar that searches, and the list of what it finds. `S` is a medium's selection.

mod hits;

use egui::{Button, Context, Id, Key, TextEdit, Ui};

use crate::Class;
use crate::base::search_term::{SearchTerm, TermKind};
use crate::gui::app::commands::{Command, Direction, SharedCommand};
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{layout, marks};
use crate::present::palette::Ink;
use crate::volume::Contents;
use hits::Hits;
pub use hits::{Conventions, Cursor, Hit, Rank, Search};

pub struct FindBar<S> {
    is_open: bool,
    needs_focus: bool,
    text: String,
    kind: TermKind,
    /// Why what was typed is nothing to look for.
    problem: Option<&'static str>,
    hits: Option<Hits<S>>,
}

impl<S> Default for FindBar<S> {
    fn default() -> Self {
        Self {
            is_open: false,
            needs_focus: false,
            text: String::new(),
            kind: TermKind::Text,
            problem: None,
            hits: None,
        }
    }
}

impl<S: Copy + PartialEq + Send + 'static> FindBar<S> {
    pub fn open(&mut self) {
        self.is_open = true;
        self.needs_focus = true;
    }

    pub fn forget_hits(&mut self) {
        self.hits = None;
    }

    pub fn is_listing(&self) -> bool {
        self.is_open && self.hits.is_some()
    }

    /// Asks for the neighbouring hit of what was typed, or opens the bar if that is nothing to look for.
    pub fn step(&mut self, ctx: &Context, direction: Direction, cursor: Cursor<S>, search: Search<S>) {
        let term = match self.kind.parse(&self.text) {
            Ok(term) => term,
            Err(problem) => {
                self.problem = (!self.text.is_empty()).then_some(problem);
                return self.open();
            }
        };
        self.is_open = true;
        self.hits_of(ctx, term, direction, cursor, search).awaited = Some(direction);
    }

    fn hits_of(
        &mut self,
        ctx: &Context,
        term: SearchTerm,
        direction: Direction,
        cursor: Cursor<S>,
        search: Search<S>,
    ) -> &mut Hits<S> {
        self.hits.take_if(|hits| !hits.are_of(&term, search.conventions) || !hits.can_step(direction, cursor));
        self.hits.get_or_insert_with(|| Hits::start(ctx, term, cursor.rank, search))
    }

    /// The hit that was asked for, once it is found.
    pub fn poll(&mut self, cursor: impl FnOnce() -> Cursor<S>) -> Option<S> {
        self.hits.as_mut()?.poll(cursor)
    }

    /// `kinds` are those that the medium can be searched for.
    pub fn show(&mut self, ui: &mut Ui, kinds: &[TermKind]) -> Option<Command> {
        if !self.is_open {
            return None;
        }
        layout::padded(ui, |ui| self.show_bar(ui, kinds))
    }

    /// Gives the hit that is chosen.
    pub fn show_hits(&mut self, ui: &mut Ui, cursor: Cursor<S>, contents: Option<&Contents>) -> Option<S> {
        self.hits.as_mut()?.show(ui, cursor, contents)
    }

    fn close(&mut self) {
        self.is_open = false;
        if let Some(hits) = &mut self.hits {
            hits.cancel();
        }
    }

    fn show_bar(&mut self, ui: &mut Ui, kinds: &[TermKind]) -> Option<Command> {
        let close = |ui: &mut Ui| marks::close_button(ui, "Close the search").clicked();
        let (direction, is_closed) =
            egui::Sides::new().shrink_left().show(ui, |ui| self.show_question(ui, kinds), close);
        if let Some(problem) = self.problem {
            ui.colored_label(ui.ink(Ink::Finding(Class::Note)), problem);
        }
        if is_closed {
            self.close();
        }
        direction.map(command_of)
    }

    fn show_question(&mut self, ui: &mut Ui, kinds: &[TermKind]) -> Option<Direction> {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.spacing_mut().button_padding.x = 7.0;
        let label = ui.weak("Find").id;
        let width = (ui.available_width() - 60.0 * kinds.len() as f32 - 140.0).clamp(90.0, 420.0);
        let field = TextEdit::singleline(&mut self.text).hint_text(self.kind.example()).desired_width(width);
        // An automatic id would change when the hits bring a hidden region back.
        let field = ui.add(field.id(Id::unique("find"))).labelled_by(label);
        let [is_entered, is_left] =
            [Key::Enter, Key::Escape].map(|key| field.lost_focus() && ui.input(|input| input.key_pressed(key)));
        if std::mem::take(&mut self.needs_focus) || is_entered {
            field.request_focus();
        }
        if field.changed() {
            self.problem = None;
        }
        if is_left {
            self.close();
        }
        for &kind in kinds {
            let name = format!("Find {}", kind.name().to_lowercase());
            if ui.add(Button::selectable(self.kind == kind, kind.name())).accessible_name(&name).clicked() {
                self.kind = kind;
                self.problem = None;
                self.needs_focus = true;
            }
        }
        let mut asked = is_entered.then_some(Direction::Next);
        for (direction, text) in [(Direction::Previous, "Previous"), (Direction::Next, "Next")] {
            let command = command_of(direction);
            if ui.button(text).accessible_name(command.label()).on_hover_text(command.keys(ui)).clicked() {
                asked = Some(direction);
            }
        }
        asked
    }
}

fn command_of(direction: Direction) -> Command {
    match direction {
        Direction::Next => SharedCommand::FindNext.into(),
        Direction::Previous => SharedCommand::FindPrevious.into(),
    }
}
