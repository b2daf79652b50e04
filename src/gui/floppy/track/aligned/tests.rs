//! Two tracks in aligned lanes, worked by mouse and keys.

use egui::{Key, Modifiers};

use crate::floppy::{Cells, SectorTrack};
use crate::gui::app::commands::Direction::{Next, Previous};
use crate::gui::app::commands::{AppCommand, FloppyCommand, FloppyPane, SharedCommand};
use crate::gui::floppy::tests::{apple_track, disk_of, floppy, one_track, sample};
use crate::gui::testing::Window;
use crate::gui::workbench::Pane;
use crate::{Arrangement, Destination, Existing, Image, Progress};

/// Writes the Apple track with other bytes in sectors 5 and 9, begun a third of a turn later.
fn save_other_dump(window: &Window) -> std::path::PathBuf {
    let mut track: SectorTrack = apple_track();
    track.sectors[5].data[7] = 0xEE;
    track.sectors[9].data[200] = 0x03;
    let cells: Cells = track.to_cells().0.rotated(17_001);
    let path = window.folder.path().join("other.woz");
    let destination = Destination::new(&path, Existing::Keep);
    Image::Floppy(disk_of(cells)).save(&destination, Arrangement::Together, &Progress::new()).unwrap();
    path
}

#[test]
fn the_differences_pane_leads_to_the_cells_of_a_dump_that_begins_elsewhere() {
    let mut window = one_track(apple_track().to_cells().0);
    save_other_dump(&window);
    window.choose(SharedCommand::Compare);
    window.answer_path("other.woz");
    window.click("Track 0 sector 5, data differs");
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(floppy(&window).pane, Pane::Own(FloppyPane::Aligned));
    // Each byte lies in two nibbles, 86 or more apart.
    window.expect("4 differences, 4 in sectors; 99.");
    window.press_shortcut(FloppyCommand::Difference(Next));
    window.expect("2 of 4: ");
    window.expect("in the data of sector 5");
    window.click("Next difference");
    window.expect("Sector 9 of track 0");
    for _ in 0..3 {
        window.press_shortcut(FloppyCommand::Difference(Previous));
    }
    window.expect("4 of 4: ");
}

#[test]
fn the_other_side_is_another_revolution_or_another_track() {
    let mut window = sample();
    window.go_to("3");
    window.choose(FloppyPane::Aligned);
    window.expect("Every cell is alike");
    window.click("Other track");
    window.click("Track 4");
    window.press_shortcut(FloppyCommand::Difference(Next));
    window.expect("in the address checksum of sector 0");
}

#[test]
fn the_other_side_is_another_tab_or_a_file() {
    let window = one_track(apple_track().to_cells().0);
    let path = save_other_dump(&window);
    let mut window = window.with_file(path);
    window.press_shortcut(AppCommand::Tab(Previous));
    window.press_shortcut(FloppyPane::Aligned);
    window.expect("the same revolution twice");
    window.click("Other disk");
    window.click("other.woz");
    window.expect("4 differences");
    window.click("Other disk");
    window.click("Another file…");
    std::fs::write(window.folder.path().join("cut.woz"), b"WOZ2").unwrap();
    window.answer_path("cut.woz");
    window.expect("cut.woz");
}
