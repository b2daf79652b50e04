//! A collection's jobs, through the real widgets.

use std::fs;
use std::path::PathBuf;

use egui::{Key, Modifiers, Role};
use egui_kittest::kittest::{NodeT, Queryable};

use crate::gui::app::commands::{CollectionCommand, SharedCommand};
use crate::gui::app::tabs::{Origin, Tab};
use crate::gui::testing::Window;
use crate::image::table::tests::{fill_shelf, write_dats};
use crate::image::table::{Sheet, TableForm};

fn shelf_of(window: &Window) -> PathBuf {
    let shelf = window.folder.path().join("shelf");
    fill_shelf(&shelf);
    write_dats(window.folder.path());
    shelf
}

fn on_the_shelf() -> Window {
    let window = Window::new();
    let shelf = shelf_of(&window);
    window.with_file(shelf)
}

/// The first cell of each row.
fn listed(window: &Window) -> String {
    let rows = window.harness.query_all_by_role(Role::ListItem).filter_map(|row| row.accesskit_node().label());
    rows.map(|row| row.split(", ").next().unwrap().to_owned()).collect::<Vec<_>>().join(" ")
}

fn add_dat(window: &mut Window, name: &str) {
    window.click("Add DATs…");
    window.answer_path(name);
}

#[test]
fn chips_filter_and_headings_sort() {
    let mut window = on_the_shelf();
    window.expect("7 images: 1 sound, 4 not checkable, 1 damaged, 1 unreadable");
    window.click("Only damaged: 1");
    window.click("Only unreadable: 1");
    assert_eq!(listed(&window), "cut.nrg worn.bin");
    window.expect("2 of 7 images");
    window.click("Sort by Image");
    assert_eq!(listed(&window), "worn.bin cut.nrg");
    window.click("Sort by Verdict");
    assert_eq!(listed(&window), "cut.nrg worn.bin");
    window.click("Only duplicates: 2");
    window.click("Show all rows");
    window.click("Only duplicates: 2");
    assert_eq!(listed(&window), "copy.iso game.bin");
    window.click("copy.iso");
    window.expect("Holds the same as game.bin");
    window.expect("Verdict: not checkable");
}

#[test]
fn the_keys_search_sort_and_open() {
    let mut window = on_the_shelf();
    window.press_shortcut(SharedCommand::Find);
    window.enter("SIDE adf");
    assert_eq!(listed(&window), "side 1.adf side 2.adf");
    window.press_shortcut(CollectionCommand::ReverseOrder);
    window.press(Modifiers::NONE, Key::ArrowDown);
    window.expect("side 2.adf  ·  Floppy");
    window.press_shortcut(CollectionCommand::ClearFilters);
    window.expect("side 2.adf  ·  Floppy");
    window.press(Modifiers::NONE, Key::Home);
    window.press(Modifiers::NONE, Key::Enter);
    window.expect("Close worn.bin");
    window.expect("Verdict: damaged");
}

#[test]
fn dats_add_up_and_tell_what_is_missing() {
    let mut window = on_the_shelf();
    add_dat(&mut window, "discs.dat");
    window.expect("Only match: 2");
    window.expect("Only mismatch: 1");
    fs::write(window.folder.path().join("bad.dat"), "game (").unwrap();
    add_dat(&mut window, "bad.dat");
    window.expect("bad.dat: line 1");
    add_dat(&mut window, "floppies.dat");
    window.expect("2 DATs: discs, floppies");
    window.click("Only partial: 1");
    assert_eq!(listed(&window), "lone.adf");
    window.click("Only missing games: 3");
    assert_eq!(listed(&window), "Worn Absent Trio");
    window.press_shortcut(CollectionCommand::Export(TableForm::Csv));
    let saved = fs::read_to_string(window.answer_path("missing.csv")).unwrap();
    assert!(saved.contains("\nTrio,floppies,3,1,"), "{saved}");
    window.click("Forget");
    assert_eq!(window.harness.query_all_by_role(Role::ListItem).count(), 7);
    window.press_shortcut(CollectionCommand::Show(Sheet::MissingGames));
    window.expect("No DAT is loaded");
}

#[test]
fn a_dat_that_is_dropped_on_the_table_is_loaded() {
    let mut window = on_the_shelf();
    window.drop_file(window.folder.path().join("discs.dat"));
    window.expect("Only match: 2");
}

#[test]
fn the_rows_that_are_shown_are_exported() {
    let mut window = on_the_shelf();
    window.click("Only sound: 1");
    window.click("Export the table");
    window.click("Table as a DAT…");
    let saved = fs::read_to_string(window.answer_path("mine.dat")).unwrap();
    assert!(saved.contains("<game name=\"game\">") && !saved.contains("worn"), "{saved}");
    window.expect("Wrote mine.dat: 1 game");
}

#[test]
fn a_stopped_collection_goes_on() {
    let mut window = Window::new();
    let shelf = shelf_of(&window);
    for number in 0..100 {
        fs::hard_link(shelf.join("copy.iso"), shelf.join(format!("more {number}.iso"))).unwrap();
    }
    let tab = Tab::open_in(&window.harness.ctx, Origin::Path(shelf), Default::default());
    window.harness.state_mut().add(tab);
    while window.harness.state().document().is_none() {
        // It takes effect in the frame in which the verifier starts.
        window.harness.state_mut().actions.push(SharedCommand::StopVerifying);
        window.harness.step();
    }
    window.settle();
    window.expect("not verified yet");
    add_dat(&mut window, "discs.dat");
    window.expect("not verified yet");
    window.click("Go on");
    window.expect("107 images: 1 sound, 104 not checkable, 1 damaged, 1 unreadable   ·");
    window.expect("Only match: 102");
}
