//! Exports in bulk, the report and the last folder, through the real widgets.

use std::fs;
use std::path::Path;

use egui::{Key, Modifiers, OutputCommand};

use crate::ReportForm;
use crate::gui::app::commands::{Direction, SharedCommand};
use crate::gui::testing::Window;

fn count_files(folder: &Path) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn all_tracks_go_into_a_new_folder_and_are_replaced_only_after_asking() {
    let mut window = Window::new().with_sample_disc();
    window.choose(SharedCommand::ExportTracks);
    window.expect("Track 02 - Up and Down.wav");
    window.click("Export…");
    let folder = window.answer_path("songs");
    window.expect("Wrote 3 files to songs, but they hold 4 damaged sectors");
    let song = folder.join("Track 03 - Three Chords.wav");
    fs::write(&song, "old").unwrap();
    for (answer, start) in [("Cancel", b"old"), ("Replace", b"RIF")] {
        window.choose(SharedCommand::ExportTracks);
        window.click("Export…");
        window.answer_path("songs");
        window.expect("any other file of this export");
        window.click(answer);
        assert!(fs::read(&song).unwrap().starts_with(start));
    }
    assert_eq!(count_files(&folder), 3);
}

#[test]
fn a_floppys_tracks_are_exported_by_keys_alone() {
    let mut window = Window::new().with_sample_floppy();
    window.press_shortcut(SharedCommand::ExportTracks);
    window.expect("Track 01 sector data.bin");
    window.press(Modifiers::NONE, Key::Enter);
    let folder = window.answer_path("tracks");
    assert_eq!(fs::read(folder.join("Track 18 sector data.bin")).unwrap().len(), 19 * 256);
    window.expect("track 10 sector 6 (bad data checksum)");
}

#[test]
fn the_sectors_of_a_finding_are_exported_in_the_chosen_form() {
    let mut window = Window::new().with_sample_disc();
    window.press_shortcut(SharedCommand::ExportFindings);
    window.expect("No finding is selected");
    window.press_shortcut(SharedCommand::Finding(Direction::Next));
    window.choose(SharedCommand::ExportFindings);
    window.click("User data");
    window.click("Export…");
    let folder = window.answer_path("scratch");
    assert_eq!(fs::read(folder.join("LBA 1500 to 1502.iso")).unwrap().len(), 3 * 2048);
}

#[test]
fn the_next_export_starts_in_the_last_folder_and_a_bare_name_gets_its_extension() {
    let mut window = Window::new().with_sample_floppy();
    window.choose(SharedCommand::ExportReport(ReportForm::FullText));
    window.answer_path("Game v1.1");
    assert!(fs::read_to_string(window.folder.path().join("Game v1.1.txt")).unwrap().contains("Commodore GCR"));
    window.choose(SharedCommand::ExportReport(ReportForm::Html));
    window.press(Modifiers::NONE, Key::Enter);
    let page = fs::read_to_string(window.folder.path().join("Sample floppy report.html")).unwrap();
    assert!(page.starts_with("<!DOCTYPE html>"));
}

#[test]
fn hashes_are_copied_as_rom_lines_even_before_they_are_known() {
    let mut window = Window::new().with_sample_disc();
    window.harness.state_mut().actions.push(SharedCommand::CopyRoms);
    let copied = loop {
        window.harness.step();
        if let Some(OutputCommand::CopyText(text)) = window.harness.output().platform_output.commands.first() {
            break text.clone();
        }
        assert!(window.harness.ctx.cumulative_frame_nr() < 20_000, "nothing was copied");
        std::thread::sleep(std::time::Duration::from_millis(5));
    };
    assert!(copied.starts_with("<rom name=\"Sample disc (Track 1).bin\" size=\"5644800\" crc=\""), "{copied}");
    assert_eq!(copied.lines().count(), 3);
    window.settle();
    window.press(Modifiers::NONE, Key::Escape);
    window.click("Copy as <rom> lines");
    window.expect("Copied 3 <rom> lines");
}
