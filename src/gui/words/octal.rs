//! The Words pane: the fields of a sector in octal.

use egui::{Id, Label, RichText, Role, ScrollArea, Sense, Ui, WidgetInfo};

use super::tree::Node;
use crate::WordMedium;
use crate::gui::widgets::style::{Palette, mono_font};
use crate::gui::widgets::tree::TreeModel;
use crate::gui::widgets::{dialog, focus, layout};
use crate::present::palette::Ink;
use crate::present::text::counted;
use crate::ssx::{WordField, WordPlace};

/// Shows the sector at `place`, if the medium has one.
pub fn show(ui: &mut Ui, medium: &WordMedium, place: WordPlace) {
    let [side, track, sector] = place;
    let Some(sector) = medium.sides.get(side).and_then(|side| side.tracks.get(track)?.sectors.get(sector)) else {
        return layout::message(ui, "There is no sector here", "", |_| {});
    };
    if sector.fields.is_empty() {
        return layout::message(ui, "The archive holds no words of this sector", "", |_| {});
    }
    let names: Vec<_> = Node::sector(place).path()[1..].iter().map(|node| medium.item(*node).label).collect();
    let whole = ui.interact(ui.available_rect_before_wrap(), Id::unique("words"), Sense::FOCUSABLE);
    whole.widget_info(|| WidgetInfo::labeled(Role::Pane, true, "Words of the sector"));
    let has_focus = focus::pane(ui, &whole);
    layout::padded(ui, |ui| {
        ui.label(RichText::new(names.join(" · ")).size(14.5));
        ScrollArea::both().id_salt(place).auto_shrink(false).show(ui, |ui| {
            if has_focus || ui.memory(|memory| memory.focused().is_none()) {
                dialog::scroll_by_keys(ui);
            }
            show_fields(ui, &sector.fields);
        });
    });
    focus::outline(ui, &whole);
}

fn show_fields(ui: &mut Ui, fields: &[WordField]) {
    for field in fields {
        show_field(ui, field);
    }
}

fn show_field(ui: &mut Ui, field: &WordField) {
    /// Far above any real sector. `sector` on the command line prints all.
    const MAX_ROWS: usize = 2048;
    ui.add_space(6.0);
    layout::caption(ui, &format!("{} · {}-bit words in octal", field.tag, field.bits));
    let ink = match field.tag {
        "sync" => Ink::Sync,
        "header" => Ink::Header,
        "checksum" => Ink::Checksum,
        _ => Ink::Data,
    };
    let mut text = egui::text::LayoutJob::default();
    for (row, (offset, words)) in field.rows().take(MAX_ROWS).enumerate() {
        let start = if row > 0 { "\n" } else { "" };
        for (part, color) in [(format!("{start}{offset}  "), ui.tint(Ink::Text, 0.55)), (words, ui.ink(ink))] {
            text.append(
                &part,
                0.0,
                egui::TextFormat { line_height: Some(18.0), ..egui::TextFormat::simple(mono_font(), color) },
            );
        }
    }
    ui.add(Label::new(text).extend());
    if let Some(more @ 1..) = field.rows().len().checked_sub(MAX_ROWS) {
        ui.weak(format!("and {}", counted(more, "more row")));
    }
}
