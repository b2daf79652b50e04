//! Opening the native window, and saying what is lacking where it cannot be opened.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use eframe::{NativeOptions, Renderer};
use egui::{IconData, ViewportBuilder};

use super::App;
use super::tabs::Origin;
use crate::gui::widgets::logo;
use crate::gui::widgets::picker::{self, RfdWatch};

/// The libraries that X11 needs, each with the Debian package that supplies it. Longer names come first.
const LIBRARIES: [(&str, &str); 6] = [
    ("libxkbcommon-x11", "libxkbcommon-x11-0"),
    ("libxkbcommon", "libxkbcommon0"),
    ("libX11-xcb", "libx11-xcb1"),
    ("libXcursor", "libxcursor1"),
    ("libX11", "libx11-6"),
    ("libXi", "libxi6"),
];
const NO_DISPLAY: &str = "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set); run it on a desktop, or \
                          under xvfb-run from the package xvfb";

/// Returns when the window is closed, or says why it could not be opened.
pub(crate) fn run(origins: &[Origin]) -> Result<(), String> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(all(unix, not(target_os = "macos"))) && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].iter().any(is_set)
    {
        return Err(NO_DISPLAY.into());
    }
    if log::set_logger(&RfdWatch).is_ok() {
        log::set_max_level(log::LevelFilter::Error);
    }
    match attempt(Renderer::Wgpu, origins) {
        Err(Obstacle::Graphics(_)) => attempt(Renderer::Glow, origins),
        outcome => outcome,
    }
    .map_err(|obstacle| obstacle.advice())
}

enum Obstacle {
    /// The display or its libraries; another renderer would not help.
    Display(String),
    Graphics(String),
    /// The window was open, and broke.
    Later(String),
}

fn attempt(renderer: Renderer, origins: &[Origin]) -> Result<(), Obstacle> {
    let icon = IconData { rgba: logo::pixels(128).into_raw(), width: 128, height: 128 };
    let viewport = ViewportBuilder::default()
        .with_app_id("sectorscope")
        .with_icon(icon)
        .with_inner_size([1280.0, 800.0])
        .with_min_inner_size([900.0, 560.0]);
    let has_opened = Cell::new(false);
    // Some libraries panic when they are missing. That is told in our own words below.
    panic::set_hook(Box::new(|_| {}));
    let create = |creation: &eframe::CreationContext| {
        drop(panic::take_hook());
        has_opened.set(true);
        picker::set_owner(creation);
        let app = App::resume(&creation.egui_ctx, creation.storage, origins);
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    let options = NativeOptions { viewport, renderer, ..NativeOptions::default() };
    #[cfg(target_os = "macos")]
    let options = NativeOptions { event_loop_builder: Some(Box::new(leave_out_the_default_menu)), ..options };
    let outcome =
        panic::catch_unwind(AssertUnwindSafe(|| eframe::run_native("Sectorscope", options, Box::new(create))));
    drop(panic::take_hook());
    let (cause, is_display) = match outcome {
        Ok(Ok(())) => return Ok(()),
        Ok(Err(error)) => (error.to_string(), matches!(error, eframe::Error::WinitEventLoop(_))),
        Err(panic) => (crate::gui::jobs::message_of(&*panic), false),
    };
    Err(match cause {
        cause if has_opened.get() => Obstacle::Later(cause),
        cause if library_in(&cause).is_some() => Obstacle::Display(cause),
        cause if is_display => Obstacle::Display(why_xlib_fails().unwrap_or(cause)),
        cause => Obstacle::Graphics(cause),
    })
}

/// That menu would take Cmd+H, and on Cmd+Q end the program without the question about unsaved edits.
#[cfg(target_os = "macos")]
fn leave_out_the_default_menu(builder: &mut eframe::EventLoopBuilder<eframe::UserEvent>) {
    use winit::platform::macos::EventLoopBuilderExtMacOS;
    builder.with_default_menu(false);
}

/// winit says only that one of these libraries failed to load. Loading them again tells which.
fn why_xlib_fails() -> Option<String> {
    #[cfg(target_os = "linux")]
    {
        use x11_dl::{xcursor::Xcursor, xinput2::XInput2, xlib::Xlib, xlib_xcb::Xlib_xcb};
        let failures = [Xlib::open().err(), Xcursor::open().err(), Xlib_xcb::open().err(), XInput2::open().err()];
        failures.into_iter().flatten().next().map(|failure| failure.to_string())
    }
    #[cfg(not(target_os = "linux"))]
    None
}

fn library_in(cause: &str) -> Option<(&'static str, &'static str)> {
    LIBRARIES.into_iter().find(|(library, _)| cause.contains(library))
}

impl Obstacle {
    fn advice(&self) -> String {
        // What comes before the last colon is the place in another crate's source.
        let gist = |cause: &str| cause.rsplit(": ").next().unwrap_or_default().trim().to_owned();
        match self {
            Self::Display(cause) => match library_in(cause) {
                Some((library, package)) => {
                    format!("the library {library} is missing; on Debian and Ubuntu, install the package {package}")
                }
                None => format!("the display cannot be reached ({}); check DISPLAY", gist(cause)),
            },
            Self::Graphics(cause) => format!(
                "neither Vulkan nor OpenGL works ({}); on Debian and Ubuntu, install libvulkan1 and \
                 mesa-vulkan-drivers, or libegl1, libgl1 and libgl1-mesa-dri",
                gist(cause)
            ),
            Self::Later(cause) => format!("it stopped unexpectedly: {cause}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_library_is_named_with_its_package() {
        let advice = |cause: &str| Obstacle::Display(cause.into()).advice();
        assert!(advice("Library libxkbcommon-x11.so could not be loaded.").ends_with("libxkbcommon-x11-0"));
        assert!(advice("opening library failed (libX11-xcb.so.1: cannot open shared object").ends_with("libx11-xcb1"));
    }
}
