//! The mark of a tab that differs from its file, and the record of edits in an archive.

use std::fs;
use std::time::Duration;

use crate::gui::app::commands::{AppCommand, DiscEdit, EditorCommand, FloppyEdit, SharedPane};
use crate::gui::testing::Window;

const SAVED: &str = "a.iso (differs, saved as a copy)";
const EDITED: &str = "a.iso (edited)";

fn opened() -> Window {
    let window = Window::new();
    let path = window.folder.path().join("a.iso");
    fs::write(&path, &crate::volume::drivers::specimens()[1]).unwrap();
    window.with_file(path)
}

/// Files are looked at by the clock.
#[track_caller]
fn await_text(window: &mut Window, text: &str) {
    for _ in 0..600 {
        window.settle();
        if window.words().contains(text) {
            return;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    window.expect(text);
}

#[test]
fn a_tab_is_marked_after_saving_a_copy_and_after_undo_past_that() {
    let mut window = opened();
    for _ in 0..2 {
        window.press_shortcut(DiscEdit::AppendSector);
    }
    window.expect(EDITED);
    window.saved("b.ssx");
    window.expect(SAVED);
    window.press_shortcut(EditorCommand::Undo);
    window.expect(EDITED);
    window.press_shortcut(EditorCommand::Undo);
    assert!(!window.words().contains("a.iso ("));
    for _ in 0..2 {
        window.press_shortcut(EditorCommand::Redo);
    }
    window.expect(SAVED);
    fs::remove_file(window.folder.path().join("b.ssx")).unwrap();
    await_text(&mut window, EDITED);
}

#[test]
fn a_copy_that_loses_something_leaves_the_work_unsaved() {
    let mut window = opened();
    window.press_shortcut(EditorCommand::Notes);
    window.fill("Remarks", "Box 4");
    window.click("Apply");
    window.press_shortcut(EditorCommand::SaveAs);
    window.click("CUE/BIN");
    window.click("Save…");
    window.answer_path("b.cue");
    window.expect("a.iso (edited, saved in part)");
    window.press_shortcut(AppCommand::CloseTab);
    window.expect("Save the changes?");
}

#[test]
fn a_tab_is_marked_when_its_file_is_replaced() {
    let mut window = opened();
    let [new, old] = ["new", "a.iso"].map(|name| window.folder.path().join(name));
    fs::write(&new, "other bytes").unwrap();
    fs::rename(new, old).unwrap();
    await_text(&mut window, "a.iso (file changed)");
}

#[test]
fn an_archive_records_the_edits_that_stand_and_adds_later_ones() {
    let mut window = opened();
    window.go_to("10");
    window.press_shortcut(DiscEdit::AppendSector);
    window.press_shortcut(EditorCommand::Undo);
    window.press_shortcut(DiscEdit::AppendSector);
    let first = window.saved("b.ssx");
    let mut window = window.with_file(first.path().to_owned());
    window.press_shortcut(SharedPane::Provenance);
    window.expect("Name, a.iso");
    window.expect(&format!("CRC-32, {:08x}", crc32fast::hash(&crate::volume::drivers::specimens()[1])));
    window.press_shortcut(DiscEdit::Properties);
    window.fill("First track", "4");
    window.click("Apply");
    window.expect("Not dated, Edit the disc");
    let second = window.saved("c.ssx");
    let lineage = &second.provenance().lineage;
    let edits: Vec<_> = lineage.edits.iter().map(|edit| edit.text.as_str()).collect();
    assert_eq!(edits, ["Append a sector to track 1", "Edit the disc"]);
    assert_eq!(lineage.source, first.provenance().lineage.source);
}

#[test]
fn an_edited_floppy_is_marked_and_its_hashes_are_said_to_be_those_of_its_file() {
    let window = Window::new();
    let path = window.folder.path().join("a.img");
    fs::write(&path, crate::volume::drivers::fat12_specimen()).unwrap();
    let mut window = window.with_file(path);
    window.go_to("1/3");
    window.press_shortcut(FloppyEdit::Bytes);
    window.harness.event(egui::Event::Text("5a".into()));
    window.settle();
    window.expect("a.img (edited)");
    window.press_shortcut(SharedPane::Hashes);
    window.expect("which lack the edits of this tab");
    let archive = window.saved("b.ssx");
    let [edit] = &archive.provenance().lineage.edits[..] else { panic!("two digits are one edit") };
    assert!(edit.text.ends_with("byte 00 of sector 3 of track 1"), "{}", edit.text);
}
