//! Hiding regions, filling the window with one, and the room that text has.

use egui::{Key, Modifiers, PointerButton, Role, ThemePreference};
use egui_kittest::kittest::{NodeT, Queryable};

use super::commands::{AppCommand, Direction, LayoutCommand, SharedCommand};
use crate::gui::testing::Window;
use crate::gui::widgets::regions::Region;

const ALL: [&str; 4] = ["Structure", "Bytes", "Details", "Findings"];
const HEX_ROW_HEIGHT: f32 = 18.0;

fn small_window() -> Window {
    Window::sized([1280.0, 720.0], ThemePreference::Dark)
}

pub(super) fn in_sight(window: &Window) -> Vec<&'static str> {
    ALL.into_iter().filter(|name| window.harness.query_all_by_label(name).next().is_some()).collect()
}

#[test]
fn a_small_window_leaves_the_bytes_room_also_after_it_was_larger() {
    let mut window = Window::sized([1920.0, 1080.0], ThemePreference::Dark).with_sample_floppy();
    window.go_to("10/6");
    window.harness.set_size([1280.0, 720.0].into());
    window.settle();
    assert!(window.widget("Bytes").rect().height() > 10.0 * HEX_ROW_HEIGHT);
    let window = window.with_sample_disc();
    assert!(window.widget("Bytes").rect().height() > 18.0 * HEX_ROW_HEIGHT);
}

#[test]
fn regions_are_hidden_by_menu_keys_and_buttons() {
    let mut window = small_window().with_sample_disc();
    let before = window.widget("Bytes").rect();
    window.choose(LayoutCommand::Toggle(Region::Structure));
    window.press_shortcut(LayoutCommand::Toggle(Region::Findings));
    assert_eq!(in_sight(&window), ["Bytes", "Details"]);
    window.click("Show the details");
    assert_eq!(window.widget("Bytes").rect().width(), 1280.0);
    window.press_shortcut(SharedCommand::Find);
    window.enter("no such words");
    window.expect("Not found");
    window.press(Modifiers::NONE, Key::Escape);
    window.press_shortcut(LayoutCommand::Reset);
    assert_eq!((in_sight(&window), window.widget("Bytes").rect()), (ALL.to_vec(), before));
}

#[test]
fn the_region_in_use_fills_the_window_until_the_bytes_are_asked_for() {
    let mut window = small_window().with_sample_disc();
    window.click("Damage, LBA 1500");
    window.click("Fill the window with the findings");
    window.press_shortcut(SharedCommand::Finding(Direction::Next));
    assert_eq!(in_sight(&window), ["Findings"]);
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(in_sight(&window), ALL);
    window.press_shortcut(LayoutCommand::Fill);
    assert_eq!(in_sight(&window), ["Bytes"]);
    let pos = window.harness.get_by_role_and_label(Role::Tab, "Sector").rect().center();
    window.harness.hover_at(pos);
    for pressed in [true, false, true, false] {
        let button = PointerButton::Primary;
        window.harness.event(egui::Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
    }
    window.settle();
    assert_eq!(in_sight(&window), ALL);
}

/// Of the scroll bar that was drawn last, and the labels that came after `first_label`.
fn assert_no_label_lies_under_the_scroll_bar(window: &Window, first_label: &str) {
    let bar = window.harness.query_all_by_role(Role::ScrollBar).last().expect("a scroll bar").rect();
    let labels = window.harness.query_all_by_role(Role::Label);
    let labels = labels.skip_while(|label| label.value().as_deref() != Some(first_label));
    let beside: Vec<_> = labels.filter(|label| bar.y_range().contains(label.rect().center().y)).collect();
    assert!(beside.len() > 10);
    for label in beside {
        assert!(label.rect().right() <= bar.left(), "{:?} lies under the bar", label.accesskit_node().value());
    }
}

#[test]
fn a_scroll_bar_has_room_of_its_own() {
    let mut window = small_window();
    window.press_shortcut(AppCommand::Help);
    assert_no_label_lies_under_the_scroll_bar(&window, "FINDINGS");
}
