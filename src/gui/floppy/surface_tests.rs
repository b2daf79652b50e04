//! Zooming and panning the surface.

use egui::{Event, Key, Modifiers, PointerButton, vec2};

use super::tests::{floppy, sample};
use super::*;
use crate::Class;
use crate::floppy::picture::{Layer, Surface};
use crate::gui::app::commands::SharedCommand;
use crate::gui::testing::{Window, wheel};
use crate::gui::widgets::zoom::Lens;
use crate::present::palette::{Ink, Theme};
use crate::present::viewport::Point;

fn lens(window: &Window) -> Lens {
    floppy(window).surface.zooms[0].last_lens()
}

fn point_on(window: &Window, track: usize, angle: f32) -> Point {
    let radii = Surface::new(&floppy(window).scene.disk, 0, Layer::Fields, Theme::Dark, None).radii(track).unwrap();
    Surface::point(radii.start.midpoint(radii.end), angle).map(f64::from)
}

#[test]
fn the_wheel_zooms_at_the_pointer_down_to_a_field_that_a_click_opens() {
    let mut window = sample();
    let address = floppy(&window).scene.disk.decoded(2).sectors[7].span.start + 1e-4;
    let point = point_on(&window, 2, address);
    let pointer = lens(&window).pos_of(point);
    window.harness.hover_at(pointer);
    window.harness.event(wheel(vec2(0.0, 600.0)));
    window.settle();
    assert!(lens(&window).factor > 100.0 && lens(&window).pos_of(point).distance(pointer) < 1.0);
    window.rest_pointer_at(pointer);
    window.expect("Field\naddress mark");
    window.click_at(pointer, PointerButton::Primary);
    let Selection { track: 2, part: Part::Stretch(span) } = floppy(&window).scene.selection else { panic!("no field") };
    assert!(span.contains(address) && span.length < 0.001);
    assert_eq!(floppy(&window).pane, Pane::Own(FloppyPane::Track));
}

#[test]
fn the_keys_and_a_drag_move_the_view_and_it_follows_the_selection() {
    let mut window = sample();
    window.press_shortcut(SharedCommand::Finding(Direction::Next));
    window.press_shortcut(FloppyCommand::ZoomToSelection);
    let damage = point_on(&window, 9, 0.303);
    assert!(lens(&window).factor > 4.0 && lens(&window).shows(damage));
    let before = lens(&window).pos_of(damage);
    window.press(Modifiers::NONE, Key::ArrowDown);
    let panned = lens(&window).pos_of(damage);
    assert!(panned.y < before.y - 20.0 && panned.x == before.x);
    let grip = lens(&window).area.center();
    let button = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    let end = grip + vec2(50.0, 0.0);
    for event in [Event::PointerMoved(grip), button(grip, true), Event::PointerMoved(end), button(end, false)] {
        window.harness.event(event);
        window.harness.step();
    }
    assert!((lens(&window).pos_of(damage).x - panned.x - 50.0).abs() < 1.0);
    window.press_shortcut(ViewCommand::ZoomIn);
    window.click("Track 25, weak bits");
    assert!(!lens(&window).shows(damage) && !lens(&window).is_whole());
    window.press_shortcut(ViewCommand::ZoomToFit);
    assert!(lens(&window).is_whole() && floppy(&window).pane == Pane::Own(FloppyPane::Surface));
}

#[test]
fn the_filters_apply_to_the_grid_and_the_surface() {
    let mut window = sample();
    let is_drawn = |window: &Window| {
        let side = floppy(window).surface.first_side().paint(crate::present::viewport::Viewport::whole(300));
        side.pixels().any(|pixel| pixel.0[..3] == Ink::Finding(Class::Damage).rgb(Theme::Dark))
    };
    assert!(floppy(&window).surface.grid.marks(Class::Damage) == 1 && is_drawn(&window));
    window.click("Show damage");
    assert!(floppy(&window).surface.grid.marks(Class::Damage) == 0 && !is_drawn(&window));
    window.expect("Filtered: damage hidden");
}
