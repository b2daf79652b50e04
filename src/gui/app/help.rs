//! The Help menu's pages.

use std::task::Poll;

use egui::{Context, RichText, ScrollArea, Ui};

use super::commands::MENUS;
use crate::Class;
use crate::findings::Condition;
use crate::gui::widgets::{dialog, layout, logo, marks};
use crate::present::palette::Ink;

#[derive(Clone, Copy)]
pub(crate) enum Page {
    Guide,
    About,
}

const CLASSES: [(Class, &str); 3] = [
    (Class::Damage, "Damage: lost or wrong data"),
    (Class::Protection, "Protection: put there on purpose"),
    (Class::Note, "Note: an ordinary oddity"),
];
const GROUNDS: [(Ink, &str); 3] = [
    (Ink::Passed, "Checked, and sound"),
    (Ink::Unchecked, "Stored, with no checksum to check"),
    (Ink::Absent, "Not stored, or not reached yet"),
];
const FIELDS: [(Ink, &str); 9] = [
    (Ink::Sync, "Sync"),
    (Ink::Header, "Header, or a floppy's address field"),
    (Ink::Subheader, "Subheader, or a floppy's marks"),
    (Ink::Data, "Data"),
    (Ink::Checksum, "EDC or checksum"),
    (Ink::ParityP, "P parity"),
    (Ink::ParityQ, "Q parity"),
    (Ink::Subchannel, "Subchannel"),
    (Ink::Filler, "Gaps and padding"),
];
const GESTURES: [(&str, &str); 11] = [
    ("Work the menus", "F10, arrows, Enter"),
    ("Move in a list or the bytes", "Arrows, page keys"),
    ("Select bytes", "Drag, or Shift+arrows"),
    ("Select several findings", "Shift or Ctrl, Ctrl+A"),
    ("Fill the window with a pane", "Double-click its tab"),
    ("Zoom a strip or a track", "Wheel"),
    ("Pan and zoom a floppy's track", "Drag, or arrows"),
    ("Step from code to code on it", "Shift+arrows"),
    ("Play or stop, in the waveform", "Space"),
    ("Make everything larger or smaller", "Ctrl+Plus, Ctrl+Minus"),
    ("Close a dialog or a message", "Escape"),
];

impl Page {
    /// Ready once it is closed.
    pub fn show(self, ctx: &Context) -> Poll<Option<()>> {
        let (title, contents): (_, fn(&mut Ui)) = match self {
            Self::Guide => ("Shortcuts and colours", guide),
            Self::About => ("About", about),
        };
        dialog::show(ctx, title, |ui| {
            contents(ui);
            dialog::close_button(ui)
        })
    }
}

fn guide(ui: &mut Ui) {
    let room = ui.content_rect().size() - egui::vec2(80.0, 190.0);
    ui.set_width(room.x.min(1080.0));
    ScrollArea::vertical().auto_shrink([false, true]).max_height(room.y).min_scrolled_height(room.y).show(ui, |ui| {
        dialog::scroll_by_keys(ui);
        ui.spacing_mut().item_spacing = egui::vec2(32.0, 2.0);
        ui.columns_const(|[colours, first, second]| {
            legend(colours);
            let (earlier, later) = MENUS.split_at(3);
            for (ui, menus) in [(first, earlier), (second, later)] {
                for menu in menus {
                    layout::caption(ui, menu.title);
                    let ctx = ui.ctx().clone();
                    for entry in menu.entries() {
                        shortcut(ui, entry.label, &entry.command.keys(&ctx));
                    }
                    ui.add_space(10.0);
                }
            }
        });
    });
}

fn legend(ui: &mut Ui) {
    layout::caption(ui, "Verdicts");
    for condition in Condition::ALL {
        marks::key_of_condition(ui, condition);
    }
    ui.add_space(10.0);
    layout::caption(ui, "Findings");
    for (class, meaning) in &CLASSES {
        marks::key_of_class(ui, *class, meaning);
    }
    marks::key_of_flag(ui, "A note that someone wrote");
    for (title, keys) in [("Maps", &GROUNDS[..]), ("Bytes", &FIELDS[..])] {
        ui.add_space(10.0);
        layout::caption(ui, title);
        for (ink, meaning) in keys {
            marks::key_of_ink(ui, *ink, meaning);
        }
    }
    marks::key_of_field(ui, "A field of a structure, such as a folder");
    marks::key_of_generated(ui, "Generated: the image does not store it");
    ui.add_space(10.0);
    layout::caption(ui, "Anywhere");
    for (what, how) in &GESTURES {
        shortcut(ui, what, how);
    }
}

fn shortcut(ui: &mut Ui, what: &str, keys: &str) {
    let sides = egui::Sides::new().height(17.0).spacing(8.0).shrink_left().wrap();
    sides.show(ui, |ui| ui.label(what.trim_end_matches('…')), |ui| ui.weak(keys));
}

fn about(ui: &mut Ui) {
    ui.vertical_centered(|ui| {
        logo::show(ui, 64.0);
        ui.label(RichText::new(concat!("Sectorscope ", env!("CARGO_PKG_VERSION"))).size(18.0));
        ui.label(env!("CARGO_PKG_DESCRIPTION"));
        ui.weak(concat!("Licence: ", env!("CARGO_PKG_LICENSE")));
    });
}
