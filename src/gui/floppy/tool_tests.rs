//! Files, structures, evidence and hashes of a floppy in the window.

use std::fs;

use egui::{Key, Modifiers, vec2};

use super::tests::{floppy, sample};
use super::*;
use crate::floppy::Status;
use crate::gui::app::commands::SharedCommand;
use crate::gui::testing::Window;
use crate::volume::drivers::fat12_specimen;

/// Opens a FAT12 floppy from a plain image.
fn plain() -> Window {
    let window = Window::new();
    let path = window.folder.path().join("a.img");
    fs::write(&path, fat12_specimen()).unwrap();
    window.with_file(path)
}

/// The same floppy with a bad sector 4 on track 1, which is the second of the file with the long name.
fn damaged() -> Window {
    let disk = floppy(&plain()).scene.disk.clone();
    let mut parts = disk.parts().clone();
    let crate::floppy::Content::Sectors(stored) = &parts.tracks[1].content else { panic!("a track of sectors") };
    let mut track = crate::floppy::SectorTrack::clone(stored);
    track.sectors[3].status = Status::BadData;
    parts.tracks[1].content = track.to_cells().0.into();
    Window::new().with_image(Image::Floppy(Disk::new(disk.provenance().clone(), parts).unwrap()))
}

#[test]
fn a_file_leads_to_its_sector_and_a_sector_to_its_file() {
    let mut window = plain();
    window.choose(SharedPane::Files);
    window.expect("SPECIMEN · FAT12");
    window.click("A long name.text, 1,100 bytes, 1/1");
    window.expect("Sector 1 of track 1\n");
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(floppy(&window).pane, Pane::Own(FloppyPane::Track));
    window.go_to("1/5");
    window.expect("/A long name.text at 0x400");
    window.go_to("30/1");
    window.expect("this is free space");
    window.go_to("1/3");
    window.press_shortcut(SharedPane::Files);
    window.expect("B.BIN, 2 bytes, 1/3");
    window.click("Extract…");
    assert_eq!(fs::read(window.answer_path("b")).unwrap(), b"bb");
}

#[test]
fn text_is_found_across_the_sectors_of_a_fragmented_file() {
    let disk = floppy(&plain()).scene.disk.clone();
    let mut parts = disk.parts().clone();
    let crate::floppy::Content::Sectors(stored) = &mut parts.tracks[1].content else { panic!("a track of sectors") };
    let sectors = &mut Arc::make_mut(stored).sectors;
    sectors[0].data[509..].copy_from_slice(b"nee");
    sectors[3].data[..3].copy_from_slice(b"dle");
    let mut window = Window::new().with_image(Image::Floppy(Disk::new(disk.provenance().clone(), parts).unwrap()));
    window.press_shortcut(SharedCommand::Find);
    window.enter("needle");
    window.expect("Track 1 sector 1, byte 0x1FD, on into sector 4, needle");
}

#[test]
fn damage_is_named_by_its_file_in_the_table_the_list_and_the_evidence() {
    let mut window = damaged();
    window.expect("Damage, Track 1 sector 4, data checksum, A long name.text");
    window.press_shortcut(SharedPane::Files);
    window.expect("A long name.text, 1 damaged");
    window.choose(SharedCommand::ExtractAll);
    assert_eq!(fs::read(window.answer_path("all").join("A long name.text")).unwrap().len(), 1100);
    window.expect("/A long name.text has failing sectors: 1/4");
    window.press_shortcut(SharedCommand::Evidence);
    window.expect("Files\n/A long name.text");
}

#[test]
fn the_boot_sector_is_marked_named_and_decoded() {
    let mut window = plain();
    window.go_to("0/1");
    window.expect("Structure\nboot sector");
    window.expect("Boot sector\n");
    let scene = &floppy(&window).scene;
    let block = sectors::block(scene, scene.selected_timeline().unwrap(), 0);
    // The maker's name takes bytes 3 to 10, and the sector size the two after them.
    let [first, last, next] = [3, 10, 11].map(|at| block.cells[at].field.unwrap());
    assert!(first == last && last != next);
    let decoded = window.words().matches("\nSPECIMEN\n").count();
    window.rest_pointer_at(window.widget("Bytes").rect().min + vec2(155.0, 27.0));
    assert_eq!(window.words().matches("\nSPECIMEN\n").count(), decoded + 1, "the tooltip names it too");
}

#[test]
fn the_verdict_highlights_its_evidence_and_each_statement_its_own() {
    let mut window = sample();
    let highlighted = |window: &Window| {
        let findings = floppy(window).scene.evidence(window.workbench::<FloppyView>().tools.evidence.chosen);
        findings.iter().map(|finding| finding.track.unwrap().value()).collect::<Vec<_>>()
    };
    window.press_shortcut(SharedCommand::Evidence);
    window.expect("Sector 6 of track 10");
    window.expect("Surface of side 0");
    assert!([10.0, 25.0].iter().all(|track| highlighted(&window).contains(track)));
    window.click("Highlight Signs of protection");
    assert!(highlighted(&window).contains(&25.0) && !highlighted(&window).contains(&10.0));
    window.press(Modifiers::NONE, Key::ArrowUp);
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(floppy(&window).scene.selection, Selection::new(9, Part::Sector(6)));
    assert_eq!(floppy(&window).pane, Pane::Own(FloppyPane::Track));
}

#[test]
fn hashes_are_shown_and_matched_against_a_dat() {
    let mut window = plain();
    let sum = crc32fast::hash(&fat12_specimen());
    window.choose(SharedPane::Hashes);
    window.expect(&format!("{sum:08x}"));
    fs::write(window.folder.path().join("a.dat"), format!("game ( name Tools rom ( name a.img crc {sum:x} ) )"))
        .unwrap();
    window.choose(SharedCommand::MatchDat);
    window.answer_path("a.dat");
    window.expect("Matches \"Tools\"");
}

#[test]
fn a_floppy_without_a_volume_says_so() {
    let mut window = sample();
    window.choose(SharedPane::Files);
    window.expect("This floppy has no volume of a known kind");
}

#[test]
fn files_sort_and_several_are_extracted_together() {
    let mut window = plain();
    window.choose(SharedPane::Files);
    window.click("Filter by name");
    window.type_text(".");
    let first_is_long =
        |window: &Window| window.words().find("/A long name.text,") < window.words().find("/SUB/B.BIN,");
    assert!(first_is_long(&window));
    window.click("Sort by Size");
    assert!(!first_is_long(&window));
    window.click("/SUB/B.BIN, 2 bytes");
    window.press(Modifiers::SHIFT, Key::ArrowDown);
    window.click("Extract 2 items…");
    let folder = window.answer_path("both");
    assert_eq!(fs::read(folder.join("SUB/B.BIN")).unwrap(), b"bb");
    assert_eq!(fs::read(folder.join("A long name.text")).unwrap().len(), 1100);
}

#[test]
fn a_file_is_previewed_and_hashed_in_the_character_set_that_is_chosen() {
    let mut window = plain();
    window.choose(SharedPane::Files);
    window.click("Filter by name");
    window.type_text("b.bin");
    window.click("/SUB/B.BIN");
    window.expect("\nbb\n");
    // The MD5 of "bb".
    window.expect("21ad0bd836b90d08f4cf640b4c298e7c");
    window.choose(SharedCommand::Charset);
    window.click("PETSCII");
    window.click("Close");
    window.expect("\nBB\n");
    window.click("Hex");
    window.widget("Bytes");
    window.go_to("0/1");
    let scene = &floppy(&window).scene;
    assert_eq!(sectors::block(scene, scene.selected_timeline().unwrap(), 0).charset, crate::present::Charset::Petscii);
}

#[test]
fn the_surface_is_coloured_by_file() {
    use crate::present::palette::Ink;
    let mut window = plain();
    window.choose(FloppyCommand::ColourByFile);
    window.expect("Files, by turns");
    let scene = &floppy(&window).scene;
    let inks = scene.map.inks_by_owner(scene.contents.as_ref().unwrap().contents());
    let ink = |track, sector| inks[&crate::floppy::SectorRef { track, sector }];
    assert_eq!([ink(0, 0), ink(30, 0), ink(1, 3)], [Ink::STRUCTURE, Ink::Absent, ink(1, 0)]);
    assert_ne!(ink(1, 0), ink(1, 2));
}
