//! Selecting and copying findings, by mouse and keys.

use egui::{Event, Key, Modifiers, OutputCommand, PointerButton};

use crate::gui::app::commands::FindingsCommand;
use crate::gui::testing::Window;

const FIRST: &str = "Damage, LBA 1500";
const SECOND: &str = "Damage, LBA 2050";
const THIRD: &str = "Protection, LBA";

/// The lines that Ctrl+C gives.
fn copied(window: &mut Window) -> Vec<String> {
    window.harness.event(Event::Copy);
    window.harness.step();
    let mut lines = Vec::new();
    for command in &window.harness.output().platform_output.commands {
        if let OutputCommand::CopyText(text) = command {
            lines.extend(text.lines().map(String::from));
        }
    }
    window.settle();
    lines
}

fn copied_classes(window: &mut Window) -> Vec<String> {
    copied(window).iter().map(|line| line.split('\t').next().unwrap().to_owned()).collect()
}

#[test]
fn clicks_with_shift_and_ctrl_select_several_rows() {
    let mut window = Window::new().with_sample_disc();
    window.click(FIRST);
    window.click_with(Modifiers::SHIFT, THIRD);
    assert_eq!(copied_classes(&mut window), ["Damage", "Damage", "Protection"]);
    window.click_with(Modifiers::COMMAND, FIRST);
    let lines = copied(&mut window);
    assert!(lines.len() == 2 && lines[0].starts_with("Damage\tLBA 2050"), "{lines:?}");
    window.click(SECOND);
    assert_eq!(copied(&mut window), lines[..1]);
}

#[test]
fn the_keys_select_several_rows_or_all() {
    let mut window = Window::new().with_sample_disc();
    window.click(FIRST);
    for _ in 0..2 {
        window.press(Modifiers::COMMAND, Key::ArrowDown);
    }
    assert_eq!(copied_classes(&mut window), ["Damage"]);
    window.press(Modifiers::COMMAND, Key::Space);
    assert_eq!(copied_classes(&mut window), ["Damage", "Protection"]);
    // As in a slow frame, by the end of which Shift is up again.
    let modifiers = Modifiers::SHIFT;
    window.send(Event::Key { key: Key::ArrowDown, modifiers, physical_key: None, pressed: true, repeat: false });
    assert_eq!(copied_classes(&mut window), ["Protection", "Protection"]);
    window.press(Modifiers::COMMAND, Key::A);
    let mut classes = copied_classes(&mut window);
    classes.dedup();
    assert_eq!(classes, ["Damage", "Protection", "Note"]);
    window.go_to("0");
    window.press_shortcut(FindingsCommand::Copy);
    window.expect("No finding is selected");
}

#[test]
fn the_context_menu_acts_on_the_selection_or_on_the_row_under_it() {
    let mut window = Window::new().with_sample_disc();
    window.click(FIRST);
    window.click_with(Modifiers::SHIFT, SECOND);
    for (row, outcome) in [(FIRST, "Copied 2 rows"), (THIRD, "Copied 1 row")] {
        window.click_at(window.widget(row).rect().center(), PointerButton::Secondary);
        window.click("Copy the selected findings");
        window.expect(outcome);
    }
    window.click(FIRST);
    window.click_with(Modifiers::COMMAND, SECOND);
    window.click_at(window.widget(FIRST).rect().center(), PointerButton::Secondary);
    window.click("Sectors of the selected findings…");
    window.click("Export…");
    assert_eq!(std::fs::read_dir(window.answer_path("bad")).unwrap().count(), 2);
}

#[test]
fn a_floppys_finding_is_copied_with_its_cells_and_opened_from_the_menu() {
    let mut window = Window::new().with_sample_floppy();
    window.click("Damage, Track 10");
    let lines = copied(&mut window);
    assert!(lines.len() == 1 && lines[0].starts_with("Damage\tTrack 10 sector 6\t"), "{lines:?}");
    window.click_at(window.widget("Damage, Track 10").rect().center(), PointerButton::Secondary);
    window.click("Bytes of the finding");
    assert_eq!(window.focused(), "Bytes");
}
