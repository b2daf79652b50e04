//! What comes back after a restart.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use eframe::Storage;
use egui::{Key, Modifiers, ThemePreference};
use egui_kittest::Harness;

use super::App;
use super::commands::{AppCommand, Direction, DiscEdit, DiscPane, LayoutCommand};
use super::layout_tests::in_sight;
use super::tabs::{Origin, Tab};
use crate::gui::testing::Window;
use crate::gui::widgets::regions::Region;

/// An `app.ron` as version 0.1.0 writes it, without the entry that is egui's own.
const RELEASED_FILE: &str = include_str!("released_settings.ron");

#[derive(Default)]
struct Kept(HashMap<String, String>);

impl Storage for Kept {
    fn get_string(&self, key: &str) -> Option<String> {
        self.0.get(key).cloned()
    }

    fn set_string(&mut self, key: &str, value: String) {
        self.0.insert(key.into(), value);
    }

    fn remove_string(&mut self, key: &str) {
        self.0.remove(key);
    }

    fn flush(&mut self) {}
}

impl Kept {
    fn of(window: &mut Window) -> Self {
        let mut kept = Self::default();
        eframe::App::save(window.harness.state_mut(), &mut kept);
        kept
    }

    /// The file is a map in RON, which is also how eframe stores a value.
    fn of_file(text: &str) -> Self {
        let mut outer = Self::default();
        outer.set_string("file", text.into());
        Self(eframe::get_value(&outer, "file").unwrap())
    }

    fn start(&self, origins: &[Origin]) -> Window {
        let harness = Harness::builder()
            .with_size([1280.0, 800.0])
            .with_step_dt(1.0 / 60.0)
            .build_eframe(|creation| App::resume(&creation.egui_ctx, Some(self), origins));
        let mut window = Window { harness, folder: tempfile::tempdir().unwrap() };
        window.settle();
        window
    }
}

fn titles(window: &Window) -> Vec<String> {
    window.harness.state().tabs.iter().map(Tab::title).collect()
}

fn blank_floppy(window: &Window, name: &str) -> PathBuf {
    let path = window.folder.path().join(name);
    fs::write(&path, vec![0; 901_120]).unwrap();
    path
}

#[test]
fn tabs_places_and_the_layout_come_back() {
    let mut first = Window::new().with_sample_floppy();
    first.go_to("18/1");
    first.press(Modifiers::NONE, Key::ArrowDown);
    let mut first = first.with_sample_disc();
    first.go_to("1234");
    first.press_shortcut(DiscPane::Map);
    first.press_shortcut(LayoutCommand::Toggle(Region::Findings));
    // A tab that never came to the front keeps its place through a second restart.
    let mut second = Kept::of(&mut first).start(&[]);
    assert!(second.harness.state().tabs[0].document().is_none());
    let mut third = Kept::of(&mut second).start(&[]);
    assert_eq!(titles(&third), ["Sample floppy", "Sample disc"]);
    third.expect("LBA 1234");
    third.expect("Map of the disc");
    third.press_shortcut(AppCommand::Tab(Direction::Next));
    third.expect("Byte 0x10 of sector 1");
    assert_eq!(in_sight(&third), ["Structure", "Bytes", "Details"]);
}

#[test]
fn a_file_that_has_gone_gives_one_notice_and_a_named_one_comes_to_the_front() {
    let first = Window::new();
    let [kept, gone] = ["kept.adf", "gone.adf"].map(|name| blank_floppy(&first, name));
    let mut first = first.with_file(kept.clone()).with_file(gone.clone()).with_sample_disc();
    fs::remove_file(&gone).unwrap();
    let mut second = Kept::of(&mut first).start(&[Origin::Path(kept)]);
    second.expect(&format!("Open last time, and not found: {}", gone.display()));
    assert_eq!(titles(&second), ["kept.adf", "Sample disc"]);
    assert_eq!(second.harness.state().active, 0);
    assert!(!Kept::of(&mut second).start(&[]).words().contains("not found"));
}

#[test]
fn a_place_that_the_image_lacks_is_passed_over() {
    let cases = [
        ("disc", r#"{"disc_byte":{"lba":2000000000,"byte":7}}"#),
        ("disc", r#"{"disc_byte":{"lba":5,"byte":70000}}"#),
        ("disc", r#"{"disc_track":77}"#),
        ("floppy", r#"{"floppy":{"track":900,"sector":1,"byte":1}}"#),
        ("floppy", r#"{"floppy":{"track":1,"sector":1,"byte":9000}}"#),
    ];
    for (sample, place) in cases {
        let mut kept = Kept::default();
        let tab = format!(r#"{{"origin":{{"sample":"{sample}"}},"bookmark":{{"pane":"Later","place":{place}}}}}"#);
        kept.set_string("workspace", format!(r#"{{"version":1,"tabs":[{tab}]}}"#));
        kept.start(&[]).expect("damaged sector");
    }
}

#[test]
fn a_tab_whose_edits_were_discarded_on_quitting_comes_back_without_them() {
    let mut window = Window::new().with_sample_disc();
    window.press_shortcut(DiscEdit::AppendSector);
    let root = window.harness.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default();
    root.events.push(egui::ViewportEvent::Close);
    window.settle();
    window.click("Discard changes");
    assert_eq!(titles(&Kept::of(&mut window).start(&[])), ["Sample disc"]);
}

#[test]
fn the_settings_of_the_first_release_open_whole() {
    let window = Kept::of_file(RELEASED_FILE).start(&[]);
    assert_eq!(window.harness.state().settings.theme, ThemePreference::Light);
    assert_eq!(window.harness.state().settings.recent, [PathBuf::from("/discs/blank.adf")]);
    assert!(titles(&window).is_empty());
    let window = window.with_sample_disc();
    assert_eq!(in_sight(&window).len(), 4);
}
