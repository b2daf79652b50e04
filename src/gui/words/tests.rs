//! A medium of words in the window.

use crate::gui::app::commands::{EditorCommand, SharedCommand};
use crate::gui::testing::Window;

const WORDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/archives/version-1-words.ssx");

#[test]
fn nine_bit_words_show_in_octal_and_take_notes() {
    let mut window = Window::new().with_file(WORDS.into());
    window.expect("9-bit words");
    window.go_to("0/7/1");
    window.expect("777 400 001");
    window.choose(EditorCommand::Notes);
    window.click("Medium");
    window.fill("Label", "Pack 4");
    window.click("Apply");
    assert_eq!(window.saved("a.ssx").notes()[0].label, "Pack 4");
}

#[test]
fn a_finding_leads_to_the_words_that_an_archive_has_lost() {
    let window = Window::new();
    let path = window.folder.path().join("a.ssx");
    let archive = std::fs::read_to_string(WORDS).unwrap();
    std::fs::write(&path, archive.replace("777 400 001", "777 400 002")).unwrap();
    let mut window = window.with_file(path);
    window.click("Damage, Sector 0/7/1, missing");
    window.expect("The archive holds no words of this sector");
    window.press_shortcut(SharedCommand::Evidence);
    window.expect("Lost from the archive");
}
