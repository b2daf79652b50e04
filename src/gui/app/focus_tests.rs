//! Where the keys go after a jump, in a dialog and after one.

use egui::{Event, Key, Modifiers, PointerButton};

use super::commands::{
    AppCommand, Command, Direction, DiscCommand, DiscEdit, EditorCommand, FloppyCommand, SharedCommand, SharedPane,
    ViewCommand,
};
use crate::gui::disc::editing::NewPart;
use crate::gui::testing::Window;
use crate::image::sample::Sample;
use crate::optical::Lba;

fn has_dialog(window: &Window) -> bool {
    window.harness.ctx.memory(|memory| memory.top_modal_layer().is_some())
}

#[test]
fn after_going_to_a_sector_the_arrows_move_in_its_bytes() {
    let mut window = Window::new().with_sample_disc();
    window.go_to("23");
    window.press(Modifiers::NONE, Key::ArrowDown);
    window.press_shortcut(DiscEdit::Bytes);
    window.type_on("5a");
    let image = window.harness.state().document().unwrap().image().unwrap();
    let sector = image.disc_for("this test").unwrap().sector(Lba(23)).unwrap();
    assert_eq!([sector.main()[0], sector.main()[16]], [0x00, 0x5A]);
}

#[test]
fn every_jump_leaves_the_focus_in_the_bytes() {
    let on_any_medium: [fn(&mut Window); _] = [
        |window| window.go_to("18"),
        |window| window.press_shortcut(SharedCommand::Finding(Direction::Next)),
        |window| window.press_shortcut(ViewCommand::Sector(Direction::Next)),
        |window| window.press_shortcut(ViewCommand::Track(Direction::Next)),
        |window| {
            window.click("Damage, ");
            window.press(Modifiers::NONE, Key::Enter);
        },
        |window| {
            window.press_shortcut(SharedCommand::Find);
            window.enter("e");
            assert_eq!(window.focused(), "Find");
            window.press(Modifiers::NONE, Key::Escape);
        },
    ];
    for sample in [Sample::Disc, Sample::Floppy] {
        let mut window = Window::new().with_sample(sample);
        for (position, jump) in on_any_medium.into_iter().enumerate() {
            window.widget("Structure").focus();
            window.settle();
            assert_eq!(window.focused(), "Structure");
            jump(&mut window);
            assert_eq!(window.focused(), "Bytes", "jump {position} on {sample:?}");
        }
    }
}

#[test]
fn the_strip_and_a_file_lead_to_the_bytes_and_another_pane_takes_their_place() {
    let mut window = Window::new().with_sample_disc();
    window.click_at(window.widget("Strip of the disc").rect().center(), PointerButton::Primary);
    assert_eq!(window.focused(), "Bytes");
    window.press_shortcut(SharedPane::Files);
    window.click("GAME.DAT");
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(window.focused(), "Bytes");
    window.click("Subchannel");
    window.go_to("100");
    assert_eq!(window.focused(), "Q frames");
}

#[test]
fn a_note_is_typed_at_once_and_the_bytes_get_the_focus_back() {
    let mut window = Window::new().with_sample_disc();
    window.go_to("23");
    window.press_shortcut(EditorCommand::Notes);
    window.type_on("a deep scratch");
    assert_eq!(window.widget("Label").value().as_deref(), Some("a deep scratch"));
    window.press(Modifiers::NONE, Key::Enter);
    assert!(!has_dialog(&window));
    window.expect("a deep scratch");
    assert_eq!(window.focused(), "Bytes");
}

#[test]
fn a_dialog_takes_what_is_typed_in_the_very_next_frame() {
    let mut window = Window::new().with_sample_disc();
    window.harness.state_mut().actions.push(EditorCommand::Notes);
    window.harness.step();
    window.type_on("q");
    assert_eq!(window.widget("Label").value().as_deref(), Some("q"));
}

#[test]
fn a_click_within_one_frame_gives_a_list_the_focus() {
    let mut window = Window::new().with_sample_disc();
    window.go_to("23");
    let pos = window.widget("Damage, LBA 1500").rect().center();
    window.rest_pointer_at(pos);
    let button = PointerButton::Primary;
    let click = [true, false].map(|pressed| Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
    window.harness.input_mut().events.extend(click);
    window.settle();
    assert_eq!(window.focused(), "Findings");
}

fn check_dialogs(mut window: Window, dialogs: &[(Command, &str)]) {
    for (command, first) in dialogs {
        window.press_shortcut(*command);
        assert!(window.focused().contains(first), "{command:?} starts on {:?}", window.focused());
        window.type_on(" ");
        assert!(has_dialog(&window), "a space closes {command:?}");
        window.press(Modifiers::NONE, Key::Escape);
        assert!(!has_dialog(&window), "{command:?} stays");
    }
}

#[test]
fn every_dialog_starts_on_its_first_field_and_outlasts_a_space() {
    let mut disc = Window::new().with_sample_disc();
    disc.press_shortcut(DiscEdit::AppendSector);
    let of_disc = [
        (EditorCommand::Notes.into(), "Label"),
        (EditorCommand::SaveAs.into(), "(.ssx)"),
        (DiscEdit::Properties.into(), "CTL"),
        (DiscEdit::Add(NewPart::Track).into(), "Pregap"),
        (DiscCommand::ExportRange.into(), "First sector"),
        (SharedCommand::Charset.into(), "As the machine"),
        (SharedCommand::Repair.into(), "Save as"),
        (AppCommand::OpenTypedPath.into(), "Path"),
        (AppCommand::CloseTab.into(), "Save as"),
        (AppCommand::Help.into(), "Close"),
    ];
    check_dialogs(disc, &of_disc);
    let of_floppy = [
        (EditorCommand::Notes.into(), "Label"),
        (FloppyCommand::AppleMarks.into(), "Address prologue"),
        (FloppyCommand::Framing.into(), "As the disk"),
    ];
    check_dialogs(Window::new().with_sample(Sample::Apple), &of_floppy);
}

#[test]
fn typing_replaces_a_fields_value_and_enter_waits_for_a_possible_one() {
    let mut window = Window::new().with_sample_disc();
    window.go_to("20");
    window.press_shortcut(DiscCommand::ExportRange);
    window.type_on("x");
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!((window.focused().as_str(), window.widget("First sector").value()), ("First sector", Some("x".into())));
    window.enter("18");
    window.expect("Export LBA 18 to 20");
}

#[test]
fn a_space_presses_a_button_that_the_user_has_moved_to() {
    let mut window = Window::new().with_sample_disc();
    window.press_shortcut(DiscEdit::AppendSector);
    window.press_shortcut(AppCommand::CloseTab);
    window.press(Modifiers::NONE, Key::Tab);
    assert_eq!(window.focused(), "Cancel");
    window.type_on(" ");
    assert!(!has_dialog(&window));
}
