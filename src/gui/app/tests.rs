//! The window as a whole: tabs, menus, dialogs and jobs.

use std::fs;

use egui::{Key, Modifiers};

use super::action::Action;
use super::commands::{self, AppCommand, Direction, SharedCommand};
use super::notices::Notice;
use super::saving::Save;
use crate::ReportForm;
use crate::gui::testing::Window;

#[test]
fn the_welcome_screen_opens_the_sample_which_verifies_itself() {
    let mut window = Window::new();
    window.settle();
    window.click("Open the sample disc");
    window.expect("SafeDisc");
    window.expect("damaged sectors");
    window.click("Close Sample disc");
    window.expect("Or drop an image");
}

#[test]
fn images_open_in_tabs_and_are_remembered() {
    let mut window = Window::new().with_sample_disc();
    fs::write(window.folder.path().join("song.bin"), vec![1; 10 * 2352]).unwrap();
    let sheet = "FILE \"SONG.BIN\" BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00\n";
    fs::write(window.folder.path().join("song.cue"), sheet).unwrap();
    window.choose(AppCommand::Open);
    window.answer_path("song.cue");
    window.expect("CD, 1 session, 1 track");
    window.press_shortcut(AppCommand::Tab(Direction::Next));
    window.expect("CD, 1 session, 3 tracks");
    for _ in 0..2 {
        window.press_shortcut(AppCommand::CloseTab);
    }
    window.click("song.cue");
    window.expect("CD, 1 session, 1 track");
}

#[test]
fn a_dropped_file_that_is_no_image_is_named_with_the_cause() {
    let mut window = Window::new();
    let path = window.folder.path().join("bad.cue");
    fs::write(&path, "FILE \"bad.cue\" BINARY\nTRACK 01 MODE7/1\n").unwrap();
    window.drop_file(path);
    window.expect("bad.cue could not be opened");
    window.expect("line 2");
}

#[test]
fn a_file_is_replaced_only_after_asking() {
    let mut window = Window::new().with_sample_disc();
    fs::write(window.folder.path().join("report.csv"), "old").unwrap();
    for (answer, start) in [("Cancel", "old"), ("Replace", "first,last,kind")] {
        window.choose(SharedCommand::ExportReport(ReportForm::Csv));
        let path = window.answer_path("report.csv");
        window.click(answer);
        assert!(fs::read_to_string(path).unwrap().starts_with(start));
    }
}

#[test]
fn a_panic_in_a_job_is_shown_and_the_window_lives_on() {
    let mut window = Window::new().with_sample_disc();
    let save = Save::file("Break", "x".into(), |_, _| -> crate::Result<Notice> { panic!("planted") });
    window.harness.state_mut().actions.push(Action::Save(save));
    window.settle();
    window.answer_path("x");
    window.expect("stopped this job: planted");
    window.go_to("16");
    window.expect("LBA 16 · 00:02:16");
}

#[test]
fn an_idle_window_asks_for_no_frames() {
    let mut window = Window::new().with_sample_disc();
    window.press_shortcut(AppCommand::GoTo);
    assert!(!window.wants_frame_within(3600.0), "{:?}", window.harness.ctx.repaint_causes());
}

#[test]
fn help_lists_every_command_and_the_colours() {
    let mut window = Window::new();
    window.press(Modifiers::NONE, Key::F1);
    for entry in commands::entries() {
        window.expect(entry.label.trim_end_matches('…'));
    }
    window.expect("Protection: put there on purpose");
    window.press(Modifiers::NONE, Key::Escape);
    assert!(!window.words().contains("Protection: put there on purpose"));
}

#[test]
fn no_two_commands_of_one_document_share_a_shortcut() {
    let window = Window::new().with_sample_disc();
    let is_offered = |command| window.harness.state().offer(command).is_listed();
    let offered: Vec<_> = commands::entries().filter(|entry| is_offered(entry.command)).collect();
    for (position, entry) in offered.iter().enumerate() {
        let twin = offered[..position].iter().find(|other| other.shortcut == entry.shortcut);
        assert_eq!(twin.map(|twin| twin.label), None, "{}", entry.label);
    }
}

#[test]
fn a_folder_gives_a_table_of_verdicts_that_opens_each_image() {
    let mut window = Window::new();
    let folder = window.folder.path().join("shelf");
    fs::create_dir(&folder).unwrap();
    let destination = crate::Destination::new(folder.join("game.ccd"), crate::Existing::Keep);
    crate::optical::sample::disc().save(&destination, crate::Arrangement::Together, &crate::Progress::new()).unwrap();
    fs::write(folder.join("blank.adf"), vec![0; 901_120]).unwrap();
    fs::write(folder.join("cut.nrg"), "x").unwrap();
    window.press_shortcut(AppCommand::OpenFolder);
    window.answer_path("shelf");
    window.expect("3 images: 1 not checkable, 1 damaged, 1 unreadable");
    window.click("Only damaged");
    assert!(!window.words().contains("blank.adf"));
    window.click("game.ccd");
    window.click("Open");
    window.expect("Verified 3,375 sectors");
}

#[test]
fn the_menus_work_by_keys_alone() {
    let mut window = Window::new();
    for key in [Key::F10, Key::ArrowLeft, Key::ArrowUp, Key::Enter] {
        window.press(Modifiers::NONE, key);
    }
    window.expect("Licence: MIT OR Apache-2.0");
}

#[test]
fn a_shortcut_that_does_not_apply_says_why() {
    use super::commands::{DiscEdit, EditorCommand, FloppyCommand, SharedCommand};
    let mut window = Window::new();
    window.press_shortcut(EditorCommand::SaveAs);
    window.expect("“Save as” does not apply. No image is open");
    let mut window = window.with_sample(crate::image::sample::Sample::Amstrad);
    window.press_shortcut(DiscEdit::AppendSector);
    window.expect("“Append a sector” does not apply. It is for optical discs");
    window.press_shortcut(SharedCommand::Repair);
    window.expect("“Repair” does not apply. This image has no parity");
    window.press_shortcut(FloppyCommand::AppleMarks);
    window.expect("does not apply. This is no Apple II disk");
    let mut window = window.with_sample_disc();
    window.press_shortcut(FloppyCommand::Overlay);
    window.expect("does not apply. It is for floppies");
    window.press_shortcut(EditorCommand::Undo);
    window.expect("“Undo” does not apply. There is nothing to undo");
}

#[test]
fn save_as_lists_the_formats_that_suit_the_disk_first() {
    let mut window = Window::new().with_sample_floppy();
    window.press_shortcut(super::commands::EditorCommand::SaveAs);
    let words = window.words();
    let places = ["(.ssx)", "(.scp)", "(.g64)", "(.d64)", "(.woz)", "(.adf)"].map(|name| words.find(name).unwrap());
    assert!(places.is_sorted(), "{words}");
}
