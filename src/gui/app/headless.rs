//! The app with no window, for timing its frames.

use std::path::PathBuf;

use egui::{Context, Event, RawInput, Rect, Vec2};

use super::App;
use super::settings::Settings;
use super::tabs::{Origin, Tab};
use crate::Image;
use crate::gui::widgets::picker;

/// The app and its context.
pub struct Headless {
    ctx: Context,
    app: App,
    size: Vec2,
}

impl Headless {
    /// A window of `size` points with `image` open.
    pub fn new(image: Image, size: Vec2) -> Self {
        Self::with_tab(|ctx| Tab::of(ctx, image), size)
    }

    /// A window that opens a folder, as when that is named on the command line.
    pub fn on_folder(folder: PathBuf, size: Vec2) -> Self {
        Self::with_tab(|ctx| Tab::open_in(ctx, Origin::Path(folder), Default::default()), size)
    }

    fn with_tab(open: impl FnOnce(&Context) -> Tab, size: Vec2) -> Self {
        let ctx = Context::default();
        picker::avoid_system_dialogs(&ctx);
        let mut app = App::new(&ctx, Settings::default());
        app.add(open(&ctx));
        Self { ctx, app, size }
    }

    /// All of a frame up to the triangles that a renderer is given. Counts their vertices.
    pub fn frame(&mut self, events: Vec<Event>) -> usize {
        let screen_rect = Some(Rect::from_min_size(egui::Pos2::ZERO, self.size));
        let mut output = self.ctx.run_ui(RawInput { events, screen_rect, ..RawInput::default() }, |ui| {
            self.app.poll(ui);
            self.app.show(ui);
        });
        output.textures_delta.clear();
        let vertices = self.ctx.tessellate(output.shapes, 1.0).into_iter().map(|clipped| match clipped.primitive {
            egui::epaint::Primitive::Mesh(mesh) => mesh.vertices.len(),
            egui::epaint::Primitive::Callback(_) => 0,
        });
        vertices.sum()
    }

    /// Whether a job is running.
    pub fn is_busy(&self) -> bool {
        crate::gui::jobs::any_running(&self.ctx)
    }
}
