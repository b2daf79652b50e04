//! The program's icon: a disc with one sector picked out. `assets/sectorscope.svg` is the same drawing.

use egui::{Id, Image, TextureHandle, TextureOptions, Ui, vec2};
use image::{Rgba, RgbaImage};

use crate::Class;
use crate::present::palette::{Ink, Theme, mix};

/// Each ring's middle radius as a share of the whole, and its colour.
const RINGS: [(f32, Ink); 3] = [(0.36, Ink::Header), (0.57, Ink::ParityP), (0.78, Ink::Header)];
const RING_WIDTH: f32 = 0.15;

pub fn pixels(side: u32) -> RgbaImage {
    let half = side as f32 / 2.0;
    RgbaImage::from_fn(side, side, |x, y| {
        let right = (x as f32 + 0.5) / half - 1.0;
        let up = 1.0 - (y as f32 + 0.5) / half;
        let radius = right.hypot(up);
        let cover = |depth: f32| (depth * half + 0.5).clamp(0.0, 1.0);
        let mut color = Ink::Absent.rgb(Theme::Dark);
        for (position, (middle, ink)) in RINGS.into_iter().enumerate() {
            let is_picked = position == 2 && right > 0.0 && up > 0.0;
            let ink = if is_picked { Ink::Finding(Class::Damage) } else { ink };
            let depth = (RING_WIDTH / 2.0 - (radius - middle).abs()).min(right.abs().min(up.abs()) - 0.03);
            color = mix(color, ink.rgb(Theme::Dark), cover(depth));
        }
        Rgba([color[0], color[1], color[2], (255.0 * cover((0.98 - radius).min(radius - 0.13))) as u8])
    })
}

pub fn show(ui: &mut Ui, side: f32) {
    let id = Id::unique("logo");
    let texture = ui.data(|data| data.get_temp::<TextureHandle>(id)).unwrap_or_else(|| {
        let texture = ui.load_texture("logo", super::picture::to_egui(&pixels(168)), TextureOptions::LINEAR);
        ui.data_mut(|data| data.insert_temp(id, texture.clone()));
        texture
    });
    ui.add(Image::new((texture.id(), vec2(side, side))).alt_text("Sectorscope's icon"));
}
