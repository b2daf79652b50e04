//! The part of a round medium that a picture shows.

use image::{Rgba, RgbaImage};
use rayon::prelude::*;

/// A place on a medium that fills the square from -1 to 1, with y downward.
pub(crate) type Point = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Viewport {
    /// In pixels.
    pub size: [u32; 2],
    /// The top left one.
    pub corner: Point,
    /// The width of a pixel.
    pub step: f64,
}

impl Viewport {
    /// All of the medium, `side` pixels across.
    pub fn whole(side: u32) -> Self {
        Self { size: [side; 2], corner: [-1.0; 2], step: 2.0 / f64::from(side.max(1)) }
    }

    /// What lies so many pixels from the corner.
    pub fn point_at(&self, pixel: [f64; 2]) -> Point {
        [0, 1].map(|axis| self.corner[axis] + pixel[axis] * self.step)
    }

    /// Asks `colour_at` for the middle of each pixel, on all cores.
    pub fn paint(&self, colour_at: impl Fn([f64; 2]) -> Rgba<u8> + Sync) -> RgbaImage {
        let [width, height] = self.size;
        let mut picture = RgbaImage::new(width, height);
        picture.par_chunks_mut(4 * width.max(1) as usize).enumerate().for_each(|(row, pixels)| {
            for (column, pixel) in pixels.chunks_exact_mut(4).enumerate() {
                pixel.copy_from_slice(&colour_at([column as f64 + 0.5, row as f64 + 0.5]).0);
            }
        });
        picture
    }
}
