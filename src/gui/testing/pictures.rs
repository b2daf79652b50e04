//! The pictures in `screenshots/`, which are also the snapshots that the window is held to.
//!
//! They need a graphics driver, so they run only when asked for: `cargo test pictures -- --ignored`. With
//! `UPDATE_SNAPSHOTS=1` before that, they are made anew.

use egui::ThemePreference::{Dark, Light};
use egui_kittest::SnapshotOptions;

use super::Window;
use crate::gui::app::commands::{
    Command, Direction, DiscPane, FloppyCommand, FloppyPane, SharedCommand, SharedPane, ViewCommand,
};

const SIZE: [f32; 2] = [1280.0, 800.0];
/// Drivers differ a little in how they smooth edges.
const PIXELS_THAT_MAY_DIFFER: usize = 200;

fn take(mut window: Window, name: &str) {
    window.harness.remove_cursor();
    window.settle();
    let options = SnapshotOptions::new().output_path("screenshots").threshold(2.0);
    window.harness.snapshot_options(name, &options.max_failed_pixels(PIXELS_THAT_MAY_DIFFER));
}

#[test]
#[ignore = "needs a graphics driver"]
fn welcome() {
    take(Window::sized(SIZE, Dark), "welcome");
}

#[test]
#[ignore = "needs a graphics driver"]
fn sector() {
    let mut window = Window::sized(SIZE, Light).with_sample_disc();
    window.press_shortcut(SharedCommand::Finding(Direction::Next));
    take(window, "sector");
}

#[test]
#[ignore = "needs a graphics driver"]
fn density() {
    let mut window = Window::sized(SIZE, Dark).with_sample_disc();
    window.go_to("1400");
    window.press_shortcut(DiscPane::Density);
    take(window, "density");
}

#[test]
#[ignore = "needs a graphics driver"]
fn waveform() {
    let mut window = Window::sized(SIZE, Dark).with_sample_disc();
    window.go_to("2700");
    window.press_shortcut(DiscPane::Waveform);
    take(window, "waveform");
}

#[test]
#[ignore = "needs a graphics driver"]
fn protection() {
    let mut window = Window::sized(SIZE, Dark).with_sample_disc();
    window.press_shortcut(SharedCommand::Evidence);
    take(window, "protection");
}

#[test]
#[ignore = "needs a graphics driver"]
fn repair() {
    let mut window = Window::sized(SIZE, Light).with_sample_disc();
    window.click("Damage, LBA 1500");
    window.press_shortcut(SharedCommand::Repair);
    take(window, "repair");
}

#[test]
#[ignore = "needs a graphics driver"]
fn files() {
    let mut window = Window::sized(SIZE, Dark).with_sample_disc();
    window.press_shortcut(SharedPane::Files);
    window.click("GAME.DAT, 3 damaged");
    take(window, "files");
}

#[test]
#[ignore = "needs a graphics driver"]
fn floppy_surface() {
    let mut window = Window::sized(SIZE, Dark).with_sample_floppy();
    window.press_shortcut(SharedCommand::Finding(Direction::Next));
    take(window, "floppy-surface");
}

#[test]
#[ignore = "needs a graphics driver"]
fn floppy_evidence() {
    let mut window = Window::sized(SIZE, Dark).with_sample_floppy();
    window.press_shortcut(SharedCommand::Evidence);
    take(window, "floppy-evidence");
}

#[test]
#[ignore = "needs a graphics driver"]
fn fields() {
    let mut window = Window::sized(SIZE, Dark).with_sample_disc();
    window.go_to("16");
    take(window, "fields");
}

#[test]
#[ignore = "needs a graphics driver"]
fn floppy_flux() {
    let mut window = Window::sized(SIZE, Dark).with_sample_floppy();
    window.press_shortcut(SharedCommand::Finding(Direction::Next));
    window.press_shortcut(FloppyCommand::InvalidCode(Direction::Next));
    window.press_shortcut(FloppyCommand::Overlay);
    take(window, "floppy-flux");
}

#[test]
#[ignore = "needs a graphics driver"]
fn floppy_weak_bits() {
    let mut window = Window::sized(SIZE, Light).with_sample_floppy();
    window.go_to("25");
    window.click("Track 25, weak bits");
    window.press_shortcut(FloppyCommand::Overlay);
    window.press_shortcut(ViewCommand::ZoomOut);
    take(window, "floppy-weak-bits");
}

#[test]
#[ignore = "needs a graphics driver"]
fn floppy_nibbles() {
    let mut window = Window::sized(SIZE, Dark).with_sample_floppy();
    window.press_shortcut(FloppyPane::Nibbles);
    window.go_to("18");
    take(window, "floppy-nibbles");
}

#[test]
#[ignore = "needs a graphics driver"]
fn floppy_sectors() {
    let mut window = Window::sized(SIZE, Light).with_sample_floppy();
    window.press_shortcut(FloppyPane::Sectors);
    window.go_to("10/6");
    take(window, "floppy-sectors");
}

#[test]
#[ignore = "needs a graphics driver"]
fn floppy_mend() {
    let mut window = Window::sized(SIZE, Light).with_sample(crate::image::sample::Sample::Apple);
    window.go_to("18/0");
    window.press_shortcut(FloppyCommand::InvalidCode(Direction::Next));
    window.press_shortcut(crate::gui::app::commands::FloppyEdit::Bytes);
    window.harness.event(egui::Event::Text("D4".into()));
    take(window, "floppy-mend");
}

#[test]
#[ignore = "needs a graphics driver"]
fn floppy_aligned() {
    let mut window = Window::sized(SIZE, Dark).with_sample_floppy();
    window.go_to("10");
    window.press_shortcut(FloppyCommand::Difference(Direction::Next));
    take(window, "floppy-aligned");
}

/// Writes `screenshots/NAME.png` for each image that `SECTORSCOPE_PICTURES` lists, as `PATH` lists folders. It shows
/// the first damage of a floppy, or else its flux if it stores that, or else the image as it opens.
#[test]
#[ignore = "needs a graphics driver"]
fn given_images() {
    let Some(paths) = std::env::var_os("SECTORSCOPE_PICTURES") else {
        return println!("SECTORSCOPE_PICTURES lists no images, so no picture was made");
    };
    for path in std::env::split_paths(&paths) {
        let name = format!("screenshots/{}.png", path.file_stem().unwrap().display());
        let mut window = Window::sized(SIZE, Dark).with_file(path);
        let is_damaged =
            window.harness.state().document().expect("an image that opens").worst() == Some(crate::Class::Damage);
        if is_damaged || window.words().contains("Stored as\nflux") {
            window.press_shortcut(if is_damaged {
                Command::from(SharedCommand::Evidence)
            } else {
                FloppyCommand::Overlay.into()
            });
            window.press_shortcut(FloppyPane::Track);
        }
        window.harness.remove_cursor();
        window.settle();
        window.harness.render().unwrap().save(name).unwrap();
    }
}
