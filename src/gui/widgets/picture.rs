//! The picture of a round medium, painted in the background. The last one moves with the view until the next is ready.

use egui::{Color32, ColorImage, Rect, TextureHandle, TextureOptions, Ui, pos2};
use image::RgbaImage;

use super::style::{Palette, body_font};
use super::zoom::Lens;
use crate::gui::jobs::Latest;
use crate::present::palette::Ink;
use crate::present::viewport::Viewport;

/// `K` is whatever the picture depends on, apart from the view.
pub struct Picture<K> {
    /// Shows, blurred, wherever the view has moved past `part`.
    whole: Latest<(K, Viewport), Painted>,
    part: Latest<(K, Viewport), Painted>,
}

struct Painted {
    viewport: Viewport,
    texture: TextureHandle,
}

impl<K> Default for Picture<K> {
    fn default() -> Self {
        Self { whole: Latest::default(), part: Latest::default() }
    }
}

impl<K: PartialEq + Clone> Picture<K> {
    /// When `key` or the view has changed, `painter` gives the work that paints it anew.
    pub fn show<P>(&mut self, ui: &Ui, lens: &Lens, key: K, painter: impl Fn() -> P)
    where
        P: FnOnce(Viewport) -> RgbaImage + Send + 'static,
    {
        let work = |viewport: Viewport| {
            let ctx = ui.ctx().clone();
            let paint = painter();
            move || Painted {
                viewport,
                texture: ctx.load_texture("picture", to_egui(&paint(viewport)), TextureOptions::LINEAR),
            }
        };
        let whole = Viewport::whole((2.0 * lens.scale / lens.factor * f64::from(ui.pixels_per_point())).round() as u32);
        self.whole.update(ui, (key.clone(), whole), || work(whole));
        match self.whole.value() {
            Some(painted) => painted.draw(ui, lens),
            None if !self.whole.is_running() => {
                let text = "Sectorscope failed to draw this picture";
                let color = ui.visuals().error_fg_color;
                ui.painter().text(lens.area.center(), egui::Align2::CENTER_CENTER, text, body_font(), color);
            }
            None => {}
        }
        if lens.is_whole() {
            self.part = Latest::default();
            return;
        }
        let part = lens.viewport(ui.pixels_per_point());
        self.part.update(ui, (key, part), || work(part));
        if let Some(painted) = self.part.value() {
            // It is clear around the medium, where the blur must not show through.
            ui.painter().rect_filled(painted.rect(lens).intersect(lens.area), 0, ui.ink(Ink::Ground));
            painted.draw(ui, lens);
        }
    }
}

impl Painted {
    fn rect(&self, lens: &Lens) -> Rect {
        let far_corner = self.viewport.point_at(self.viewport.size.map(f64::from));
        Rect::from_min_max(lens.pos_of(self.viewport.corner), lens.pos_of(far_corner))
    }

    fn draw(&self, ui: &Ui, lens: &Lens) {
        let rect = self.rect(lens);
        let shown = rect.intersect(lens.area);
        if shown.is_positive() {
            let [min, max] = [shown.min, shown.max].map(|corner| (corner - rect.min) / rect.size());
            let uv = Rect::from_min_max(pos2(min.x, min.y), pos2(max.x, max.y));
            ui.painter().image(self.texture.id(), shown, uv, Color32::WHITE);
        }
    }
}

pub fn to_egui(picture: &RgbaImage) -> ColorImage {
    ColorImage::from_rgba_unmultiplied([picture.width() as usize, picture.height() as usize], picture)
}
