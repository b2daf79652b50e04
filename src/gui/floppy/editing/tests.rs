//! Mending a floppy through the real widgets.

use egui::{Event, Key, Modifiers, PointerButton, pos2};

use crate::Image;
use crate::floppy::sample::apple::{LETTER, WORN_BYTE};
use crate::floppy::testing::{STEADY, capture, cells, disk_of, standard_track};
use crate::floppy::{Encoding, Status};
use crate::gui::app::commands::{Direction, EditorCommand, FloppyCommand, FloppyEdit, SharedCommand};
use crate::gui::floppy::tests::floppy;
use crate::gui::testing::Window;
use crate::image::sample::Sample;

/// With the worn nibble selected.
fn worn() -> Window {
    let mut window = Window::new().with_sample(Sample::Apple);
    window.expect("1 damaged sector, in LETTER");
    window.go_to("18/0");
    window.press_shortcut(FloppyCommand::InvalidCode(Direction::Next));
    window.expect(&format!("Byte 0x{WORN_BYTE:02X} of sector 0"));
    window
}

fn type_digits(window: &mut Window, digits: &str) {
    window.harness.event(Event::Text(digits.into()));
    window.settle();
}

fn one_mfm_track() -> Window {
    let flux = capture(&cells(Encoding::IbmMfm, 0), STEADY, 2, &mut fastrand::Rng::with_seed(1));
    Window::new().with_image(Image::Floppy(disk_of([flux])))
}

fn first_status(window: &Window) -> Status {
    floppy(window).scene.decoded().unwrap().sectors[0].status()
}

#[test]
fn a_typed_byte_mends_the_letter_which_is_then_saved_reopened_and_extracted() {
    let mut window = worn();
    window.press_shortcut(FloppyEdit::Bytes);
    type_digits(&mut window, "c1");
    window.expect("1 sector edited, and bad");
    window.press_shortcut(EditorCommand::Undo);
    window.expect("1 damaged sector, in LETTER");
    assert!(!window.words().contains("edited"));
    window.press(Modifiers::NONE, Key::ArrowLeft);
    type_digits(&mut window, "d4");
    window.expect("No damage; 1 sector edited, checksum holds");

    window.press_shortcut(EditorCommand::SaveAs);
    window.click("Save…");
    let archive = window.answer_path("mended.ssx");
    let mut window = window.with_file(archive);
    window.expect("No damage; 1 sector edited, checksum holds");
    window.go_to("18/0");
    window.press_shortcut(SharedCommand::Extract);
    let extracted = std::fs::read(window.answer_path("LETTER")).unwrap();
    let text: Vec<_> = extracted.iter().map(|byte| byte & 0x7F).collect();
    assert!(text.starts_with(LETTER.as_bytes()), "{}", String::from_utf8_lossy(&text));
}

#[test]
fn a_letter_is_typed_in_the_machines_character_set() {
    let mut window = worn();
    window.press_shortcut(FloppyEdit::Bytes);
    window.press_shortcut(SharedCommand::OtherColumn);
    window.type_on("T");
    assert_eq!(floppy(&window).scene.decoded().unwrap().sectors[0].stored.data[WORN_BYTE], 0xD4);
    window.expect("No damage; 1 sector edited, checksum holds");
}

#[test]
fn a_run_of_typing_is_one_step_though_a_byte_in_it_keeps_its_value() {
    let mut window = one_mfm_track();
    window.go_to("0/1");
    let data = |window: &Window| floppy(window).scene.decoded().unwrap().sectors[0].stored.data[..3].to_vec();
    let old = data(&window);
    let new = [!old[0], old[1], !old[2]];
    window.press_shortcut(FloppyEdit::Bytes);
    window.type_on(&crate::present::text::hex(&new));
    assert_eq!(data(&window), new);
    window.press_shortcut(EditorCommand::Undo);
    assert!(data(&window) == old && !window.words().contains("edited"));
}

#[test]
fn the_dialog_shows_what_a_nibble_would_do_and_a_rewritten_checksum_is_not_verified() {
    let mut window = worn();
    window.press_shortcut(FloppyEdit::Signal);
    window.expect("[92]");
    window.type_text("9");
    window.expect("Write 2 hex digits");
    window.type_text("96");
    assert_eq!(window.widget("Cells").value().as_deref(), Some("10010110"));
    window.expect("Sector 0: edited, and bad");
    window.click("Apply");
    window.press_shortcut(FloppyEdit::RewriteChecksum);
    window.expect("1 sector edited, not verified");
    window.expect("not verified, as the checksum was rewritten");
    assert!(!window.words().contains("passed"), "{}", window.words());
    window.press_shortcut(EditorCommand::SaveAs);
    window.click("WOZ 2 bit cells");
    window.expect("1 edited sector that nothing verifies will pass as good");
}

#[test]
fn the_menu_of_the_lanes_removes_a_transition_and_adds_it_again() {
    let mut window = one_mfm_track();
    window.go_to("0/1");
    window.press_shortcut(FloppyEdit::Bytes);
    window.press_shortcut(FloppyEdit::Bytes);
    let timeline = floppy(&window).scene.timeline.clone().unwrap();
    let view = &timeline.view;
    let mut data_cells = view.symbols[view.sectors[0].data_symbols.start].cells.clone().skip(1).step_by(2);
    let cell = data_cells.find(|cell| view.bits.get(*cell)).unwrap();
    let ns = view.edges[cell].midpoint(view.edges[cell + 1]);
    for (entry, status) in [("Remove the nearest", Status::BadData), ("Add a transition", Status::Good)] {
        let room = window.widget("Lanes of the track").rect();
        window.click_at(pos2(floppy(&window).track.x_of(room, ns), room.center().y), PointerButton::Secondary);
        window.click(entry);
        assert_eq!(first_status(&window), status);
    }
    window.expect("1 sector edited, checksum holds");
    let marked = &floppy(&window).scene.timeline.as_ref().unwrap().edited;
    assert_eq!(marked.iter().filter(|stretch| stretch.contains(&ns)).count(), 2);
}

#[test]
fn the_verdict_follows_a_clock_that_is_set() {
    let mut window = one_mfm_track();
    window.press_shortcut(FloppyEdit::Clock);
    window.expect("Set the cell time first");
    window.press_shortcut(FloppyCommand::CellTime);
    window.enter("3.3");
    window.click("Decode the track at this cell time");
    window.expect("decoded at a cell time of 3.300 µs");
    assert!(floppy(&window).scene.decoded().unwrap().sectors.is_empty());
    window.press_shortcut(FloppyEdit::DetectedClock);
    assert_eq!(first_status(&window), Status::Good);
    assert!(!window.words().contains("set by hand"));
}

#[test]
fn an_image_of_sectors_takes_bytes_and_no_cells() {
    let mut window = Window::new().with_image(Image::Floppy(disk_of([standard_track(Encoding::IbmMfm, 0, 0)])));
    window.go_to("0/1");
    window.press_shortcut(FloppyEdit::Bytes);
    type_digits(&mut window, "cafe");
    assert_eq!(floppy(&window).scene.decoded().unwrap().sectors[0].stored.data[..2], [0xCA, 0xFE]);
    window.expect("not verified, as the image stores no checksum");
    window.press_shortcut(FloppyEdit::Signal);
    window.expect("does not apply. This image stores only sectors");
}

#[test]
fn an_accepted_probable_reading_is_an_edit_and_is_not_verified() {
    let mut window = worn();
    window.press_shortcut(FloppyEdit::ProbableReading);
    window.expect("of the likelihood; 207 bytes changed, from 0x31 on");
    window.expect("C1 D4 D4 C9 C3 AC");
    window.click("Apply");
    window.expect("1 sector edited, not verified");
    window.expect("the checksum chose this reading");
    window.press_shortcut(EditorCommand::Undo);
    window.expect("1 damaged sector, in LETTER");
}
