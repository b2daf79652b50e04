//! The Evidence pane: each thing that the report says, with its grounds. The medium's overview shows where it lies.

use egui::{CursorIcon, Frame, Id, InnerResponse, Key, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, vec2};

use super::{Request, Target};
use crate::findings::Statement;
use crate::gui::widgets::style::{Palette, RADIUS};
use crate::gui::widgets::{details, focus, layout, rows};
use crate::present::palette::Ink;

/// The cards that a page key moves by.
const PAGE: i64 = 3;

/// A click on a statement's card, or on one of its links.
#[derive(Clone, Copy)]
struct Click {
    statement: usize,
    link: Option<usize>,
}

#[derive(Default)]
pub struct EvidencePane {
    /// The statement whose places are highlighted; `None` for those of the whole verdict.
    pub chosen: Option<usize>,
}

impl EvidencePane {
    pub fn show<P: Default + PartialEq>(&mut self, ui: &mut Ui, statements: &[Statement<P>]) -> Option<Request> {
        if statements.is_empty() {
            layout::message(ui, "No verdict yet", "The evidence is shown when the verifier has finished.", |_| {});
            return None;
        }
        let whole = ui.interact(ui.available_rect_before_wrap(), Id::unique("evidence"), Sense::FOCUSABLE);
        whole.widget_info(|| WidgetInfo::labeled(Role::List, true, "Statements"));
        let has_focus = focus::pane(ui, &whole);
        let stepped = if has_focus { self.follow_keys(ui, statements.len()) } else { None };
        let cards = |ui: &mut Ui| layout::padded(ui, |ui| self.show_cards(ui, statements, stepped));
        let clicked = ScrollArea::vertical().auto_shrink(false).show(ui, cards).inner;
        focus::outline(ui, &whole);
        if has_focus && self.chosen.is_some() && ui.input(|input| input.key_pressed(Key::Enter)) {
            return Some(Request::Open(Target::Selection));
        }
        let statement = clicked.map(|click| click.statement).or(stepped)?;
        self.chosen = Some(statement);
        Some(match clicked.and_then(|click| click.link) {
            Some(link) => Request::Open(Target::Evidence { statement, link }),
            None => Request::Select(Target::Statement(statement)),
        })
    }

    fn follow_keys(&self, ui: &Ui, count: usize) -> Option<usize> {
        let steps = rows::key_steps(ui, PAGE)?;
        Some(self.chosen.map_or(0, |chosen| chosen.saturating_add_signed(steps as isize).min(count - 1)))
    }

    fn show_cards<P: Default + PartialEq>(
        &self,
        ui: &mut Ui,
        statements: &[Statement<P>],
        stepped: Option<usize>,
    ) -> Option<Click> {
        ui.spacing_mut().item_spacing.y = 8.0;
        let mut clicked = None;
        for (at, statement) in statements.iter().enumerate() {
            let InnerResponse { inner: link, response: mut card } = self.show_card(ui, at, statement);
            if statement.has_places() {
                card = card.on_hover_cursor(CursorIcon::PointingHand);
            }
            if stepped == Some(at) {
                card.scroll_to_me(None);
            }
            if card.clicked() || link.is_some() {
                clicked = Some(Click { statement: at, link });
            }
        }
        clicked
    }

    /// With the link that is followed.
    fn show_card<P>(&self, ui: &mut Ui, at: usize, statement: &Statement<P>) -> InnerResponse<Option<usize>> {
        let ink = statement.class.map_or(Ink::Text, Ink::Finding);
        let outline = if self.chosen == Some(at) { ui.ink(Ink::Accent) } else { ui.tint(ink, 0.22) };
        let frame = Frame::new().fill(ui.tint(ink, 0.05)).stroke((1.0, outline)).corner_radius(RADIUS);
        let frame = frame.inner_margin(vec2(12.0, 8.0));
        // A scope senses clicks beneath its contents, so the links get theirs.
        let scope = UiBuilder::new().sense(Sense::CLICK);
        let card = ui.scope_builder(scope, |ui| frame.show(ui, |ui| fill_card(ui, statement)).inner);
        let name = format!("Highlight {}", statement.section.title);
        card.response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, self.chosen == Some(at), &name));
        card
    }
}

/// Gives the link that is followed.
fn fill_card<P>(ui: &mut Ui, statement: &Statement<P>) -> Option<usize> {
    ui.set_width(ui.available_width());
    ui.style_mut().interaction.selectable_labels = false;
    let link_in = |row: usize| statement.links.iter().position(|link| link.row == row);
    let address_of = |row: usize| link_in(row).map(|link| statement.links[link].address.as_str());
    link_in(details::show_with_links(ui, &statement.section, address_of)?)
}
