//! The keys of a map, and how they are drawn into a picture that leaves the window.

use image::{Rgba, RgbaImage};
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

use super::palette::{Ink, Rgb, Theme, mix};
use crate::Class;

const TYPE_SIZE: RasterHeight = RasterHeight::Size20;
const LETTER_WIDTH: u32 = get_raster_width(FontWeight::Regular, TYPE_SIZE) as u32;
const LINE_HEIGHT: u32 = 28;
const MARGIN: u32 = 24;

/// The shape that tells a mark's meaning without its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Disc,
    Diamond,
    Square,
}

impl Class {
    pub(crate) fn shape(self) -> Shape {
        match self {
            Self::Damage => Shape::Disc,
            Self::Protection => Shape::Diamond,
            Self::Note => Shape::Square,
        }
    }
}

/// An entry of a legend.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Key {
    pub color: Rgb,
    /// `None` for ground.
    pub shape: Option<Shape>,
    pub label: String,
}

impl Key {
    pub fn of_class(class: Class, theme: Theme) -> Self {
        Self { color: Ink::Finding(class).rgb(theme), shape: Some(class.shape()), label: class.title().into() }
    }

    pub fn of_ink(ink: Ink, label: &str, theme: Theme) -> Self {
        Self { color: ink.rgb(theme), shape: None, label: label.into() }
    }
}

/// `picture` with its keys below it, in as many lines as they need.
pub(crate) fn below<'a>(picture: &RgbaImage, keys: impl IntoIterator<Item = &'a Key>, theme: Theme) -> RgbaImage {
    let mut left = MARGIN;
    let mut top = picture.height();
    let mut placed = Vec::new();
    for key in keys {
        let width = (key.label.chars().count() as u32 + 2) * LETTER_WIDTH;
        if left > MARGIN && left + width + MARGIN > picture.width() {
            (left, top) = (MARGIN, top + LINE_HEIGHT);
        }
        placed.push((key, left, top));
        left += width + 2 * LETTER_WIDTH;
    }
    let mut whole =
        RgbaImage::from_pixel(picture.width(), top + LINE_HEIGHT + MARGIN / 2, opaque(Ink::Ground.rgb(theme)));
    image::imageops::overlay(&mut whole, picture, 0, 0);
    for (key, left, top) in placed {
        let centre = [f64::from(left) + 6.0, f64::from(top) + 10.0];
        let size = if key.shape == Some(Shape::Square) { 4.0 } else { 6.0 };
        stamp(&mut whole, centre, key.shape.unwrap_or(Shape::Square), size, key.color);
        write(&mut whole, [left + 2 * LETTER_WIDTH, top], &key.label, Ink::Text.rgb(theme));
    }
    whole
}

pub(crate) fn opaque([red, green, blue]: Rgb) -> Rgba<u8> {
    Rgba([red, green, blue, u8::MAX])
}

/// Draws a shape that reaches `size` pixels from its centre.
pub(crate) fn stamp(picture: &mut RgbaImage, [x, y]: [f64; 2], shape: Shape, size: f64, color: Rgb) {
    let around = |middle: f64| (middle - 1.5 * size - 1.0) as u32..(middle + 1.5 * size + 2.0) as u32;
    for (column, row) in around(y).flat_map(|row| around(x).map(move |column| (column, row))) {
        let across = (f64::from(column) + 0.5 - x).abs();
        let down = (f64::from(row) + 0.5 - y).abs();
        let distance = match shape {
            Shape::Disc => (across * across + down * down).sqrt(),
            Shape::Diamond => (across + down) * 0.8,
            Shape::Square => across.max(down),
        };
        blend(picture, [column, row], color, (size + 0.5 - distance).clamp(0.0, 1.0) as f32);
    }
}

/// Letters outside ASCII come out as question marks.
fn write(picture: &mut RgbaImage, [left, top]: [u32; 2], text: &str, color: Rgb) {
    let raster = |letter| get_raster(letter, FontWeight::Regular, TYPE_SIZE);
    for (letter, left) in
        text.chars().filter_map(|letter| raster(letter).or(raster('?'))).zip((left..).step_by(LETTER_WIDTH as usize))
    {
        for (line, row) in letter.rows().zip(top..) {
            for (cover, column) in line.iter().zip(left..) {
                blend(picture, [column, row], color, f32::from(*cover) / 255.0);
            }
        }
    }
}

fn blend(picture: &mut RgbaImage, [column, row]: [u32; 2], color: Rgb, cover: f32) {
    if let Some(Rgba([red, green, blue, alpha])) = picture.get_pixel_mut_checked(column, row) {
        [*red, *green, *blue] = mix([*red, *green, *blue], color, cover);
        *alpha = (*alpha).max((255.0 * cover) as u8);
    }
}
