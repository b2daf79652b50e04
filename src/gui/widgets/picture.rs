//! A picture that is painted in the background. The last one stays in view until the next is ready.

use egui::{Color32, ColorImage, Rect, TextureHandle, TextureOptions, Ui, pos2};
use image::RgbaImage;

use crate::gui::jobs::Latest;

/// `K` is whatever the picture depends on.
pub struct Picture<K>(Latest<K, TextureHandle>);

impl<K> Default for Picture<K> {
    fn default() -> Self {
        Self(Latest::default())
    }
}

impl<K: PartialEq> Picture<K> {
    /// Draws the picture into `rect`. When `key` has changed, `painter` gives the work that paints it anew.
    pub fn show<P>(&mut self, ui: &Ui, rect: Rect, key: K, painter: impl FnOnce() -> P)
    where
        P: FnOnce() -> RgbaImage + Send + 'static,
    {
        self.0.update(ui, key, || {
            let ctx = ui.ctx().clone();
            let paint = painter();
            move || ctx.load_texture("picture", to_egui(&paint()), TextureOptions::LINEAR)
        });
        match self.0.value() {
            Some(texture) => {
                let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
                ui.painter().image(texture.id(), rect, whole, Color32::WHITE);
            }
            None if !self.0.is_running() => {
                let text = "Sectorscope failed to draw this picture";
                let font = crate::gui::widgets::style::body_font();
                ui.painter().text(rect.center(), egui::Align2::CENTER_CENTER, text, font, ui.visuals().error_fg_color);
            }
            None => {}
        }
    }
}

pub fn to_egui(picture: &RgbaImage) -> ColorImage {
    ColorImage::from_rgba_unmultiplied([picture.width() as usize, picture.height() as usize], picture)
}
