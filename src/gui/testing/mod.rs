//! Drives the real app as a user does, with no display.

mod pictures;

use std::any::Any;
use std::path::PathBuf;

use egui::{Key, Modifiers, PointerButton, Pos2, Role, ThemePreference, Vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, Node};
use tempfile::TempDir;

use super::app::App;
use super::app::commands::{self, AppCommand, Command, MENUS};
use super::app::settings::Settings;
use super::app::tabs::{Origin, Tab};
use super::jobs;
use super::widgets::picker;
use super::workbench::{MediumView, Workbench};
use crate::Image;
use crate::image::sample::Sample;

pub struct Window {
    pub harness: Harness<'static, App>,
    /// For whatever the test writes.
    pub folder: TempDir,
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &std::path::Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|cause| cause.to_string())
    }
}

impl Window {
    pub fn new() -> Self {
        Self::sized([1280.0, 800.0], ThemePreference::Dark)
    }

    pub fn sized(size: impl Into<Vec2>, theme: ThemePreference) -> Self {
        let harness = Harness::builder().with_size(size).with_step_dt(1.0 / 60.0).build_eframe(|creation| {
            picker::avoid_system_dialogs(&creation.egui_ctx);
            App::new(&creation.egui_ctx, Settings { theme, ..Settings::default() })
        });
        harness.ctx.set_theme(theme);
        Self { harness, folder: tempfile::tempdir().unwrap() }
    }

    pub fn with_sample_disc(mut self) -> Self {
        self.press_shortcut(AppCommand::SampleDisc);
        self
    }

    pub fn with_sample_floppy(mut self) -> Self {
        self.press_shortcut(AppCommand::SampleFloppy);
        self
    }

    /// As when it is named on the command line.
    pub fn with_sample(self, sample: Sample) -> Self {
        self.with_origin(Origin::Sample(sample))
    }

    pub fn with_image(mut self, image: Image) -> Self {
        let tab = Tab::of(&self.harness.ctx, image);
        self.harness.state_mut().add(tab);
        self.settle();
        self
    }

    /// As when the path is given on the command line.
    pub fn with_file(self, path: PathBuf) -> Self {
        self.with_origin(Origin::Path(path))
    }

    fn with_origin(mut self, origin: Origin) -> Self {
        let tab = Tab::open_in(&self.harness.ctx, origin, Default::default());
        self.harness.state_mut().add(tab);
        self.settle();
        self
    }

    /// Runs frames until every job has ended and the window has stopped moving.
    pub fn settle(&mut self) {
        let mut quiet_frames = 0;
        for _ in 0..100_000 {
            let was_busy = jobs::any_running(&self.harness.ctx);
            self.harness.step();
            if was_busy || jobs::any_running(&self.harness.ctx) {
                std::thread::sleep(std::time::Duration::from_millis(10));
                quiet_frames = 0;
            } else if !self.wants_frame_within(0.0) {
                quiet_frames += 1;
            }
            if quiet_frames == 2 {
                return;
            }
        }
        panic!("the window keeps repainting: {:?}", self.harness.ctx.repaint_causes());
    }

    pub fn wants_frame_within(&self, seconds: f64) -> bool {
        self.harness.output().viewport_output.values().any(|output| output.repaint_delay.as_secs_f64() <= seconds)
    }

    /// The workbench in front.
    pub fn workbench<V: MediumView>(&self) -> &Workbench<V> {
        (self.harness.state().document().expect("an open document") as &dyn Any).downcast_ref().unwrap()
    }

    /// Every text and accessible name in the window, a line for each.
    pub fn words(&self) -> String {
        let nodes = self.harness.query_all_by(|node| node.role() != Role::TextRun);
        nodes.filter_map(|node| node.accesskit_node().label().or(node.value())).map(|text| text + "\n").collect()
    }

    #[track_caller]
    pub fn expect(&self, text: &str) {
        let words = self.words();
        assert!(words.contains(text), "the window does not say {text:?}, only:\n{words}");
    }

    /// The topmost widget with this name, or else the first whose name starts so.
    #[track_caller]
    pub fn widget<'a>(&'a self, name: &'a str) -> Node<'a> {
        let is_active = |node: &Node| node.accesskit_node().role() != Role::Label;
        let starts_so = |node: &Node| node.accesskit_node().label().is_some_and(|label| label.starts_with(name));
        let named = self.harness.query_all_by_label(name).rfind(is_active);
        let found = named.or_else(|| self.harness.query_all_by_label_contains(name).find(starts_so));
        let found = found.or_else(|| self.harness.query_all_by_label_contains(name).next());
        found.unwrap_or_else(|| panic!("the window has no {name:?}, only:\n{}", self.words()))
    }

    #[track_caller]
    pub fn click(&mut self, name: &str) {
        self.click_at(self.widget(name).rect().center(), PointerButton::Primary);
    }

    #[track_caller]
    pub fn click_with(&mut self, modifiers: Modifiers, name: &str) {
        self.harness.event(egui::Event::ModifiersChanged(modifiers));
        self.click(name);
        self.send(egui::Event::ModifiersChanged(Modifiers::NONE));
    }

    pub fn send(&mut self, event: egui::Event) {
        self.harness.event(event);
        self.settle();
    }

    /// Each letter in a frame of its own, and a space as a key too.
    pub fn type_on(&mut self, text: &str) {
        for letter in text.chars() {
            if letter == ' ' {
                self.harness.key_press(Key::Space);
            }
            self.send(egui::Event::Text(letter.into()));
        }
    }

    /// The name of the widget that has the focus.
    pub fn focused(&self) -> String {
        let node = self.harness.query_all_by(|node| node.is_focused()).next();
        node.and_then(|node| node.accesskit_node().label()).unwrap_or_default()
    }

    pub fn click_at(&mut self, pos: Pos2, button: PointerButton) {
        self.harness.hover_at(pos);
        self.harness.step();
        for pressed in [true, false] {
            self.harness.event(egui::Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        }
        // Long enough that the next click makes no double click.
        self.harness.run_steps(3);
        self.harness.input_mut().time = Some(self.harness.ctx.time() + 0.7);
        self.settle();
    }

    /// Long enough for a tooltip to show.
    pub fn rest_pointer_at(&mut self, pos: Pos2) {
        self.harness.hover_at(pos);
        self.harness.run_steps(60);
    }

    /// Opens the command's menu and clicks its entry.
    #[track_caller]
    pub fn choose(&mut self, command: impl Into<Command>) {
        let command = command.into();
        let menu = MENUS.iter().find(|menu| menu.entries().any(|entry| entry.command == command)).unwrap();
        let button = self.harness.query_all_by_role_and_label(Role::Button, menu.title).next().unwrap().rect();
        self.click_at(button.center(), PointerButton::Primary);
        self.click(command.label());
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    pub fn press_shortcut(&mut self, command: impl Into<Command>) {
        let command = command.into();
        let keys = commands::entries().find(|entry| entry.command == command).unwrap().shortcut;
        self.press(keys.modifiers, keys.logical_key);
    }

    /// Replaces the text of the field that has the focus.
    pub fn type_text(&mut self, text: &str) {
        self.press(Modifiers::COMMAND, Key::A);
        self.harness.event(egui::Event::Text(text.into()));
        self.settle();
    }

    /// Types into the field that has the focus, and presses Enter.
    pub fn enter(&mut self, text: &str) {
        self.type_text(text);
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// Answers the path prompt with a name in the test's folder.
    pub fn answer_path(&mut self, name: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        self.enter(path.to_str().unwrap());
        path
    }

    pub fn drop_file(&mut self, path: PathBuf) {
        self.harness.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(path)));
        self.settle();
    }

    pub fn go_to(&mut self, place: &str) {
        self.press_shortcut(AppCommand::GoTo);
        self.enter(place);
    }
}

/// A small movement on a touchpad.
pub fn wheel(delta: Vec2) -> egui::Event {
    let unit = egui::MouseWheelUnit::Point;
    let phase = egui::TouchPhase::Move;
    let source = egui::MouseWheelSource::Unknown;
    egui::Event::MouseWheel { unit, delta, phase, source, modifiers: Modifiers::NONE }
}
