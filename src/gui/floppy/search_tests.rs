//! Searching a floppy, and walking the hits.

use egui::{Key, Modifiers};

use super::scene::Part;
use super::tests::{apple_track, floppy, one_track, sample};
use crate::gui::app::commands::SharedCommand;

#[test]
fn nibbles_are_listed_and_the_steps_go_round_from_the_selection() {
    let mut window = one_track(apple_track().to_cells().0);
    window.go_to("0/15");
    window.press_shortcut(SharedCommand::Find);
    window.click("Find nibbles");
    window.enter("d5 aa ad");
    window.expect("Hit 16 of 16");
    window.expect("data mark of sector 15, D5 AA AD");
    let Part::Stretch(span) = floppy(&window).scene.selection.part else { panic!("no cells are selected") };
    assert_eq!((span.length * 50_000.0).round(), 24.0);
    window.press_shortcut(SharedCommand::FindNext);
    window.expect("Hit 1 of 16");
    for _ in 0..2 {
        window.press_shortcut(SharedCommand::FindPrevious);
    }
    window.expect("Hit 15 of 16");
}

#[test]
fn a_search_with_too_many_hits_goes_on_past_the_last_and_a_bad_term_is_explained() {
    let mut window = one_track(apple_track().to_cells().0);
    window.press_shortcut(SharedCommand::Find);
    window.click("Find bits");
    window.enter("12");
    window.expect("Give cells as 0 and 1");
    window.enter("1");
    window.expect("Hit 1 of 10,000; the search stopped early");
    window.click("Hits");
    window.press(Modifiers::NONE, Key::End);
    let last = floppy(&window).scene.rank();
    window.press_shortcut(SharedCommand::FindNext);
    window.expect("Hit 2 of 10,000");
    assert!(floppy(&window).scene.rank() > last);
}

#[test]
fn a_search_goes_round_the_disk_and_closing_it_brings_the_findings_back() {
    let mut window = sample();
    window.go_to("3");
    window.press_shortcut(SharedCommand::Find);
    window.enter("track 2, sector 1.");
    window.expect("Sector 1 of track 2");
    window.enter("absent");
    window.expect("Not found");
    window.press(Modifiers::NONE, Key::Escape);
    window.expect("Track 25, weak bits");
}
