//! The Evidence pane: each thing that the report says, with its grounds. The strip shows where it lies.

use egui::{Frame, Id, Key, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::Request;
use super::scene::Scene;
use crate::gui::widgets::style::{Palette, RADIUS};
use crate::gui::widgets::{details, focus, layout, rows};
use crate::optical::verify::Statement;
use crate::present::palette::Ink;

#[derive(Default)]
pub struct EvidencePane {
    /// The statement whose sectors are highlighted; `None` for those of the whole verdict.
    pub chosen: Option<usize>,
}

impl EvidencePane {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        let statements = &scene.statements;
        if statements.is_empty() {
            layout::message(ui, "No verdict yet", "The evidence is shown when the verifier has finished.", |_| {});
            return None;
        }
        let whole = ui.interact(ui.available_rect_before_wrap(), Id::unique("evidence"), Sense::FOCUSABLE);
        whole.widget_info(|| WidgetInfo::labeled(Role::List, true, "Statements"));
        let has_focus = focus::pane(ui, &whole);
        let stepped = rows::key_steps(ui, 3).filter(|_| has_focus).map(|steps| match self.chosen {
            Some(chosen) => chosen.saturating_add_signed(steps as isize).min(statements.len() - 1),
            None => 0,
        });
        let cards = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.y = 8.0;
            let mut clicked = None;
            for (at, statement) in statements.iter().enumerate() {
                let card = self.show_card(ui, at, statement);
                if stepped == Some(at) {
                    card.scroll_to_me(None);
                }
                clicked = clicked.or(card.clicked().then_some(at));
            }
            clicked
        };
        let clicked = ScrollArea::vertical().auto_shrink(false).show(ui, |ui| layout::padded(ui, cards)).inner;
        focus::outline(ui, &whole);
        if has_focus && self.chosen.is_some() && ui.input(|input| input.key_pressed(Key::Enter)) {
            return Some(Request::Open(scene.selection.lba()));
        }
        let chosen = clicked.or(stepped)?;
        self.chosen = Some(chosen);
        ui.request_repaint();
        statements[chosen].sectors.iter().next().map(Request::Pick)
    }

    fn show_card(&self, ui: &mut Ui, at: usize, statement: &Statement) -> egui::Response {
        let ink = statement.class.map_or(Ink::Text, Ink::Finding);
        let outline = if self.chosen == Some(at) { ui.ink(Ink::Accent) } else { ui.tint(ink, 0.22) };
        let frame = Frame::new().fill(ui.tint(ink, 0.05)).stroke((1.0, outline)).corner_radius(RADIUS);
        let contents = |ui: &mut Ui| {
            ui.set_width(ui.available_width());
            ui.style_mut().interaction.selectable_labels = false;
            details::show(ui, &statement.section);
        };
        let rect = frame.inner_margin(vec2(12.0, 8.0)).show(ui, contents).response.rect;
        let card = ui.interact(rect, Id::unique(("statement", at)), Sense::CLICK);
        let name = format!("Highlight {}", statement.section.title);
        card.widget_info(|| WidgetInfo::selected(Role::ListItem, true, self.chosen == Some(at), &name));
        if statement.sectors.is_empty() { card } else { card.on_hover_cursor(egui::CursorIcon::PointingHand) }
    }
}
