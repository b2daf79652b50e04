//! Sections of facts, in the details pane and in tooltips.

use egui::{Align, Label, Layout, Response, RichText, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::{dialog, focus, layout, marks};
use crate::gui::widgets::style::{Palette, body_font};
use crate::present::details::{Row, Section, Tone};
use crate::present::text::printable;

const LABEL_WIDTH: f32 = 84.0;
const WIDEST_TOOLTIP: f32 = 340.0;

/// The details pane: `sections`, then whatever `more` adds. Gives the logical byte of a link that is followed, too.
pub fn pane<T>(ui: &mut Ui, sections: &[Section], more: impl FnOnce(&mut Ui) -> T) -> (Option<u64>, T) {
    let whole = ui.interact(ui.available_rect_before_wrap(), egui::Id::unique("details"), Sense::FOCUSABLE);
    whole.widget_info(|| WidgetInfo::labeled(Role::Pane, true, "Details"));
    let has_focus = focus::pane(ui, &whole);
    let contents = |ui: &mut Ui| {
        if has_focus {
            dialog::scroll_by_keys(ui);
        }
        layout::padded(ui, |ui| {
            ui.add_space(3.0);
            let mut followed = None;
            for section in sections {
                followed = show(ui, section).or(followed);
                ui.add_space(9.0);
            }
            (followed, more(ui))
        })
    };
    let outcome = ScrollArea::vertical().auto_shrink(false).show(ui, contents).inner;
    focus::outline(ui, &whole);
    outcome
}

/// Shows `sections` at the pointer while it rests on `response`.
pub fn tooltip(response: &Response, sections: impl FnOnce() -> Vec<Section>) {
    response.clone().on_hover_ui_at_pointer(|ui| {
        let sections = sections();
        let width = |text: &str| ui.painter().layout_no_wrap(text.into(), body_font(), egui::Color32::WHITE).size().x;
        let titles = sections.iter().map(|section| 1.1 * width(&section.title));
        let rows = sections.iter().flat_map(|section| &section.rows).map(|row| LABEL_WIDTH + 12.0 + width(&row.value));
        ui.set_width(titles.chain(rows).fold(0.0, f32::max).min(WIDEST_TOOLTIP));
        for section in &sections {
            show(ui, section);
        }
    });
}

/// Gives the logical byte of a link that is followed.
pub fn show(ui: &mut Ui, section: &Section) -> Option<u64> {
    let target_of = |row: usize| section.rows[row].target.as_ref();
    let followed = show_with_links(ui, section, |row| target_of(row).map(|target| target.address.as_str()))?;
    target_of(followed).map(|target| target.position)
}

/// A row is a link if it has an address. Gives the position of the row that is followed.
pub fn show_with_links<'a>(
    ui: &mut Ui,
    section: &Section,
    address_of: impl Fn(usize) -> Option<&'a str>,
) -> Option<usize> {
    let mut followed = None;
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 3.0;
        ui.spacing_mut().interact_size.y = 0.0;
        ui.add(Label::new(RichText::new(printable(&section.title)).size(14.5)).wrap());
        ui.painter().hline(ui.max_rect().x_range(), ui.cursor().top(), (1.0, ui.rule()));
        ui.add_space(4.0);
        for (at, row) in section.rows.iter().enumerate() {
            if show_row(ui, row, address_of(at)) {
                followed = Some(at);
            }
        }
    });
    followed
}

/// True when its link is clicked.
fn show_row(ui: &mut Ui, row: &Row, address: Option<&str>) -> bool {
    let mut followed = false;
    let width = (ui.available_width() * 0.24).clamp(LABEL_WIDTH, 1.4 * LABEL_WIDTH);
    ui.horizontal_top(|ui| {
        ui.allocate_ui_with_layout(vec2(width, 0.0), Layout::top_down(Align::Min), |ui| {
            ui.set_width(width);
            ui.add(Label::new(RichText::new(printable(&row.label)).weak()).wrap().selectable(false));
        });
        if let Some(address) = address {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
            let link = ui.link(&row.value).on_hover_text(format!("Go to {address}"));
            followed = link.clicked();
            return;
        }
        let value = ui.add(Label::new(RichText::new(&row.value).color(ui.tone(row.tone))).wrap());
        if let Tone::Failed(class) = row.tone {
            marks::paint_class(ui, value.rect.left_top() + vec2(-8.0, 8.0), 3.2, class);
        }
    });
    followed
}
