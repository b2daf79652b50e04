//! The list of notes, and their marks.

use egui::{Key, Modifiers, PointerButton, pos2};

use crate::gui::app::commands::{Direction, EditorCommand, SharedPane, ViewCommand};
use crate::gui::disc::DiscView;
use crate::gui::floppy::FloppyView;
use crate::gui::testing::Window;
use crate::gui::workbench::{MediumView, Pane};
use crate::image::sample::Sample;
use crate::optical::{Lba, sample};
use crate::{Image, Note};

fn selected<V: MediumView>(window: &Window) -> String {
    window.workbench::<V>().view.note_places().pop().unwrap().name
}

fn noted_disc() -> Window {
    let signed = Note { author: "A. Curator".into(), label: "Scratch".into(), ..Note::new("Deep\nand long") };
    let disc = sample::disc().with_sector_notes(Lba(1100), &[signed, Note::new("Second look")]).unwrap();
    let image =
        Image::Disc(disc.with_notes(&[Note::new("Box 4")])).with_notes_at(&[("track", 3)], &[Note::new("Hums")]);
    Window::new().with_image(image)
}

#[test]
fn a_disc_lists_its_notes_and_a_click_or_enter_goes_there() {
    let mut window = noted_disc();
    window.click("Notes");
    window.expect("4 notes");
    window.click("LBA 1100, A. Curator, Scratch: Deep · and long");
    assert_eq!(selected::<DiscView>(&window), "LBA 1100");
    for key in [Key::ArrowDown, Key::ArrowDown, Key::Enter] {
        window.press(Modifiers::NONE, key);
    }
    assert_eq!(selected::<DiscView>(&window), "Track 3");
    assert_ne!(window.workbench::<DiscView>().view.pane(), Pane::Shared(SharedPane::Notes));
}

#[test]
fn a_flag_on_the_strip_tells_its_note_and_leads_to_its_sector() {
    let mut window = noted_disc();
    let strip = window.widget("Strip of the disc").rect();
    let whole = sample::disc().span();
    let share = (Lba(1100) - whole.start) as f32 / whole.len() as f32;
    let on_the_cloth = pos2(strip.left() + share * strip.width() + 4.0, strip.top() + 18.0);
    window.rest_pointer_at(on_the_cloth);
    window.expect("on LBA 1100: Deep");
    window.click_at(on_the_cloth, PointerButton::Primary);
    assert_eq!(selected::<DiscView>(&window), "LBA 1100");
}

#[test]
fn the_list_of_a_floppy_follows_writing_and_undo() {
    let mut window = Window::new().with_sample(Sample::Amstrad);
    window.go_to("2");
    window.press_shortcut(ViewCommand::Sector(Direction::Next));
    let sector = selected::<FloppyView>(&window);
    window.press_shortcut(SharedPane::Notes);
    window.click("Write a note…");
    window.fill("Remarks", "The loader");
    window.click("Apply");
    window.go_to("7");
    window.press_shortcut(SharedPane::Notes);
    window.click(&format!("Track 2 {}, The loader", sector.to_lowercase()));
    assert_eq!(selected::<FloppyView>(&window), sector);
    window.press_shortcut(EditorCommand::Undo);
    window.expect("No notes");
}
