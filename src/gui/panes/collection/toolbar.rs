//! Above the table: its progress, its filters, the search and the DATs.

use egui::{Button, Color32, Id, Key, Label, Pos2, RichText, Role, Sides, TextEdit, Ui, WidgetInfo, vec2};

use super::Collection;
use super::list::paint_agreement;
use crate::dat::Agreement;
use crate::findings::Condition;
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{CollectionCommand, Command, SharedCommand};
use crate::gui::app::menus;
use crate::gui::widgets::style::Palette;
use crate::gui::widgets::{marks, progress};
use crate::image::table::{Counts, Query, Sheet, TableForm};
use crate::present::palette::Ink;
use crate::present::text::{capitalised, counted, grouped, listed, printable};

const SEARCH_WIDTH: f32 = 220.0;
const MAX_NAMED_DATS: usize = 3;
/// The DATs that a tooltip names.
const MAX_LISTED_DATS: usize = 30;

pub(super) fn search_id() -> Id {
    Id::unique("collection search")
}

/// A switch that shows only the rows of one kind, and says how many there are.
struct Chip {
    label: String,
    meaning: &'static str,
    count: usize,
    is_on: bool,
}

impl Collection {
    pub(super) fn show_toolbar(&mut self, ui: &mut Ui, actions: &mut Actions) {
        let heading = self.heading();
        let sides = Sides::new().height(28.0).shrink_left().truncate();
        sides.show(ui, |ui| ui.heading(heading), |ui| self.show_controls(ui, actions));
        let no_counts = Counts::default();
        let counts = self.view.value().map_or(&no_counts, |view| &view.table.counts);
        let before = self.query.clone();
        ui.horizontal_wrapped(|ui| show_verdict_chips(ui, counts, &mut self.query, self.sheet));
        if let Some(dat) = self.scan.dat() {
            ui.horizontal(|ui| {
                show_dat_chips(ui, counts, &mut self.query, self.sheet, actions);
                let names = format!("{}: {}", counted(dat.names().len(), "DAT"), listed(dat.names(), MAX_NAMED_DATS));
                let forget = |ui: &mut Ui| show_button(ui, "Forget", CollectionCommand::ForgetDats, actions);
                let say = |ui: &mut Ui| {
                    let label = Label::new(RichText::new(printable(&names)).weak()).show_tooltip_when_elided(false);
                    ui.add(label).on_hover_ui(|ui| _ = ui.label(printable(&listed(dat.names(), MAX_LISTED_DATS))));
                };
                Sides::new().shrink_left().truncate().show(ui, say, forget);
            });
        }
        if self.query != before {
            self.sheet = Sheet::Images;
        }
    }

    fn heading(&self) -> String {
        let images = counted(self.scan.len(), "image");
        let Some(view) = self.view.value() else { return images };
        let (whole, count) = match view.sheet {
            Sheet::Images => (images, self.scan.len()),
            Sheet::MissingGames => {
                let count = view.table.counts.missing_games;
                (counted(count, "missing game"), count)
            }
        };
        if view.shown.len() == count { whole } else { format!("{} of {whole}", grouped(view.shown.len() as u64)) }
    }

    /// From right to left.
    fn show_controls(&mut self, ui: &mut Ui, actions: &mut Actions) {
        ui.menu_button("Export the table", |ui| {
            for form in TableForm::ALL {
                let command = CollectionCommand::Export(form);
                if menus::show_entry(ui, command.into(), &self.offer_own(command)) {
                    actions.push(command);
                }
            }
        });
        show_button(ui, "Add DATs…", SharedCommand::MatchDat, actions);
        self.show_search(ui);
        ui.add_space(8.0);
        let waiting = self.view.value().map_or(0, |view| view.table.counts.waiting);
        if self.loading.is_running() {
            self.loading.show_progress(ui);
        } else if let Some(overall) = self.scan.overall_progress() {
            if progress::show(ui, overall) {
                actions.push(SharedCommand::StopVerifying);
            }
        } else if self.scan.is_stopped() {
            show_button(ui, "Go on", SharedCommand::Verify, actions);
        }
        if waiting > 0 {
            ui.weak(format!("{} to go", grouped(waiting as u64)));
        }
    }

    fn show_search(&mut self, ui: &mut Ui) {
        let field = TextEdit::singleline(&mut self.query.search).id(search_id()).hint_text("Search");
        let field = ui.add(field.desired_width(SEARCH_WIDTH)).accessible_name("Search the table");
        if field.lost_focus() && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter)) {
            self.lists.take_focus();
        }
    }
}

fn show_button(ui: &mut Ui, label: &str, command: impl Into<Command>, actions: &mut Actions) {
    let command = command.into();
    if ui.button(label).on_hover_text(command.keys(ui)).clicked() {
        actions.push(command);
    }
}

fn show_verdict_chips(ui: &mut Ui, counts: &Counts, query: &mut Query, sheet: Sheet) {
    let are_images_shown = sheet == Sheet::Images;
    for condition in Condition::ALL {
        let chip = Chip {
            label: capitalised(condition.name()),
            meaning: condition.meaning(),
            count: counts.of_condition(condition),
            is_on: are_images_shown && query.conditions.contains(&condition),
        };
        if chip.show(ui, |ui, centre| marks::paint_condition(ui, centre, 4.5, condition)) {
            toggle(&mut query.conditions, condition);
        }
    }
    ui.add_space(12.0);
    let chip = Chip {
        label: "Duplicates".into(),
        meaning: "Images that hold the same as another, in whatever container",
        count: counts.duplicates,
        is_on: are_images_shown && query.only_duplicates,
    };
    if chip.show(ui, super::list::paint_duplicate) {
        query.only_duplicates = !query.only_duplicates;
    }
}

fn show_dat_chips(ui: &mut Ui, counts: &Counts, query: &mut Query, sheet: Sheet, actions: &mut Actions) {
    for agreement in Agreement::ALL {
        let chip = Chip {
            label: capitalised(agreement.name()),
            meaning: agreement.meaning(),
            count: counts.of_agreement(agreement),
            is_on: sheet == Sheet::Images && query.agreements.contains(&agreement),
        };
        if chip.show(ui, |ui, centre| paint_agreement(ui, centre, agreement)) {
            toggle(&mut query.agreements, agreement);
        }
    }
    ui.add_space(12.0);
    let is_on = sheet == Sheet::MissingGames;
    let meaning = "The games of the DATs that the collection lacks";
    let chip = Chip { label: "Missing games".into(), meaning, count: counts.missing_games, is_on };
    if chip.show(ui, |ui, centre| _ = ui.painter().circle_stroke(centre, 4.0, (1.3, ui.faint()))) {
        actions.push(CollectionCommand::Show(if is_on { Sheet::Images } else { Sheet::MissingGames }));
    }
    ui.add_space(12.0);
}

fn toggle<T: PartialEq>(chosen: &mut Vec<T>, kind: T) {
    match chosen.iter().position(|other| *other == kind) {
        Some(position) => _ = chosen.remove(position),
        None => chosen.push(kind),
    }
}

impl Chip {
    /// True when it is clicked.
    fn show(&self, ui: &mut Ui, paint_mark: impl FnOnce(&Ui, Pos2)) -> bool {
        let count = grouped(self.count as u64);
        let color = if self.count > 0 { ui.ink(Ink::Text) } else { ui.faint() };
        let text = RichText::new(format!("{} {}  {count}", marks::TICK_ROOM, self.label)).color(color);
        let fill = if self.is_on { ui.tint(Ink::Accent, 0.3) } else { Color32::TRANSPARENT };
        let chip = ui.add(Button::new(text).fill(fill).corner_radius(11));
        let name = format!("Only {}: {count}", self.label.to_lowercase());
        chip.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, self.is_on, &name));
        paint_mark(ui, chip.rect.left_center() + vec2(14.0, 0.0));
        chip.on_hover_text(format!("{}. Click to show only these", self.meaning)).clicked()
    }
}
