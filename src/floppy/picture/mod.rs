//! Pictures of a disk's surface and of a track.

mod surface;
mod track;

use image::{Rgba, RgbaImage};
pub(crate) use surface::{Layer, Surface};

use super::{Disk, Report};
use crate::palette::{Ink, Rgb, Theme};

impl Disk {
    /// The sides next to each other, each `size` pixels across. Decodes every track.
    pub(crate) fn surface_picture(&self, size: u32, layer: Layer, theme: Theme, report: Option<&Report>) -> RgbaImage {
        let heads = self.heads();
        let mut picture = RgbaImage::from_pixel(size * heads.len() as u32, size, opaque(Ink::Ground.rgb(theme)));
        for (head, column) in heads.into_iter().zip(0..) {
            let side =
                Surface::new(self, head, layer, theme, report).paint([size, size], [-1.0, -1.0], 2.0 / size as f32);
            image::imageops::overlay(&mut picture, &side, i64::from(size) * column, 0);
        }
        picture
    }
}

fn opaque([red, green, blue]: Rgb) -> Rgba<u8> {
    Rgba([red, green, blue, 0xFF])
}
