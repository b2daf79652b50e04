//! Pictures of a disk's surface and of a track.

mod ring;
mod surface;
mod texture;
mod track;

use image::RgbaImage;
pub(crate) use ring::PlacedField;
pub(crate) use surface::{Layer, Surface};

use super::{Disk, Report};
use crate::Class;
use crate::present::legend::{self, Key, opaque};
use crate::present::palette::{Ink, Theme};
use crate::present::viewport::Viewport;

impl Disk {
    /// The sides next to each other, each `size` pixels across. Decodes every track.
    pub(crate) fn surface_picture(&self, size: u32, layer: Layer, theme: Theme, report: Option<&Report>) -> RgbaImage {
        let heads = self.heads();
        let mut picture = RgbaImage::from_pixel(size * heads.len() as u32, size, opaque(Ink::Ground.rgb(theme)));
        for (head, column) in heads.into_iter().zip(0..) {
            let side = Surface::new(self, head, layer, theme, report).paint(Viewport::whole(size));
            image::imageops::overlay(&mut picture, &side, i64::from(size) * column, 0);
        }
        let grounds = layer.legend().iter().map(|(ink, label)| Key::of_ink(*ink, label, theme));
        let keys: Vec<_> = Class::ALL.map(|class| Key::of_class(class, theme)).into_iter().chain(grounds).collect();
        legend::below(&picture, &keys, theme)
    }
}
