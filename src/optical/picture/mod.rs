//! The disc as a picture: round, and as a strip.

mod layers;
mod round;
mod shading;
pub(crate) mod tile;

use image::RgbaImage;

pub(crate) use round::{Radius, RoundMap};
pub(crate) use shading::Shading;

use super::{Disc, Span};
use crate::present::legend::{self, opaque};

/// The least width of a mark on a strip, in columns.
pub(crate) const MARK_WIDTH: u32 = 3;

/// The sectors under `columns` of a strip that shows `view` in `width` columns.
pub(crate) fn strip_span(view: Span, width: u32, columns: std::ops::Range<i64>) -> Span {
    let at = |column: i64| {
        view.start + (column.clamp(0, width.into()) * i64::from(view.len()) / i64::from(width.max(1))) as u32
    };
    let start = at(columns.start);
    Span { start, end: at(columns.end).max(start + 1) }
}

/// The round map, `side` pixels wide, above a strip of the whole disc and the legend.
pub(crate) fn with_legend(disc: &Disc, shading: &Shading, radius: Radius, side: u32) -> RgbaImage {
    let margin = side / 32;
    let strip_height = side / 16;
    let inner = side - 2 * margin;
    let mut picture = RgbaImage::from_pixel(side, side + strip_height + margin, opaque(shading.paper()));
    image::imageops::overlay(
        &mut picture,
        &RoundMap::new(disc, radius, inner).paint(shading, None),
        margin.into(),
        margin.into(),
    );
    for (column, color) in (margin..).zip(shading.strip(disc.span(), inner)) {
        for row in side..side + strip_height {
            picture.put_pixel(column, row, opaque(color));
        }
    }
    legend::below(&picture, shading.legend(), shading.theme)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};
    use crate::optical::{Fragment, Lba, SectorType, TrackMode};
    use crate::present::palette::{Ink, Theme};
    use crate::{Class, Progress};

    /// 74 minutes with one bad sector, at 200,000.
    fn long_disc() -> (Disc, Shading) {
        let mut bad = noise_sectors(SectorType::Mode1, Span::new(Lba(200_000), 1), 1);
        bad[0][99] ^= 1;
        let mut disc = one_track_disc(TrackMode::Mode1, Fragment::gap(200_000));
        disc.sessions[0].tracks[0].fragments.extend([raw_fragment(&bad), Fragment::gap(132_999)]);
        let disc = disc.laid_out().unwrap();
        let shading = Shading::by_finding(Some(&disc.verify(&Progress::new()).unwrap()), Theme::Dark);
        (disc, shading)
    }

    #[test]
    fn one_bad_sector_in_333000_is_visible_and_can_be_clicked() {
        let (disc, shading) = long_disc();
        let red = Ink::Finding(Class::Damage).rgb(Theme::Dark);
        assert_eq!(shading.strip(disc.span(), 600).filter(|color| *color == red).count(), MARK_WIDTH as usize);
        let map = RoundMap::new(&disc, Radius::True, 600);
        assert!(map.paint(&shading, None).pixels().filter(|pixel| pixel.0[..3] == red).count() > 20);
        let [x, y] = map.point_of(Lba(200_000));
        assert_eq!(map.pick(&shading, [x + 3.0, y - 2.0]), Some(Lba(200_000)));
    }

    #[test]
    fn enlarged_each_sector_is_a_tile_of_its_own_in_the_place_that_it_had() {
        let whole = RoundMap::new(&long_disc().0, Radius::True, 600);
        for lba in [0, 1, 2, 3, 200_000, 332_999].map(Lba) {
            let corner = whole.place_of(lba).map(|along| along - 1e-3);
            let near = whole.through(crate::present::viewport::Viewport { size: [200; 2], corner, step: 1e-5 });
            assert!(near.point_of(lba).iter().all(|pixel| (pixel - 100.0).abs() < 0.01), "{lba}");
            let (found, place) = near.tile_at([100.0; 2]).unwrap();
            assert!(found == lba && (place.along - 0.5).abs() < 0.01 && (place.down - 0.5).abs() < 0.01, "{lba}");
        }
    }

    #[test]
    fn a_full_cd_runs_from_25_to_58_millimetres() {
        let map = RoundMap::new(&long_disc().0, Radius::True, 1200);
        let millimetres = |lba| {
            let [x, y] = map.point_of(Lba(lba));
            ((x - 600.0).hypot(y - 600.0) / 10.0).round()
        };
        assert_eq!([0, 166_500, 332_999].map(millimetres), [25.0, 45.0, 58.0]);
    }
}
