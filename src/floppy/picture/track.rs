//! A stretch of one revolution as a picture: flux intervals over a lane of fields and a lane of findings.

use std::ops::Range;

use image::RgbaImage;

use super::opaque;
use crate::Class;
use crate::floppy::decode::view::TrackView;
use crate::floppy::encodings::FieldKind;
use crate::floppy::{Finding, Status};
use crate::present::palette::{Ink, Rgb, Theme, mix};

/// The longest interval that is drawn to scale, in cells. Longer ones lie on the top edge.
const TALLEST: f64 = 5.0;

impl FieldKind {
    pub fn ink(self) -> Ink {
        match self {
            Self::Gap => Ink::Filler,
            Self::Sync => Ink::Sync,
            Self::AddressMark | Self::DataMark | Self::EndMark | Self::Mark => Ink::Subheader,
            Self::Address => Ink::Header,
            Self::Data | Self::Undecoded => Ink::Data,
            Self::AddressChecksum | Self::DataChecksum => Ink::Checksum,
        }
    }
}

impl TrackView {
    /// The ink of a field, in which a sector's data shows whether this revolution read it.
    pub fn ink_of(&self, field: &crate::floppy::decode::view::Field) -> Ink {
        match field.sector.filter(|_| field.kind == FieldKind::Data).map(|sector| self.sectors[sector].reading.status())
        {
            Some(Status::Good) if self.are_cells_generated => Ink::Unchecked,
            Some(Status::Good) => Ink::Passed,
            Some(_) => Ink::Finding(Class::Damage),
            None if field.kind == FieldKind::Undecoded => Ink::Unchecked,
            None => field.kind.ink(),
        }
    }

    /// The times `ns` from left to right, with the track's `findings`.
    pub fn picture<'a>(
        &self,
        ns: Range<f64>,
        [width, height]: [u32; 2],
        theme: Theme,
        findings: impl Iterator<Item = &'a Finding>,
    ) -> RgbaImage {
        let ground = Ink::Ground.rgb(theme);
        let mut picture = RgbaImage::from_pixel(width, height, opaque(ground));
        let scatter = height * 13 / 16;
        let lane = height / 16;
        let x = |time: f64| (time - ns.start) / (ns.end - ns.start) * f64::from(width);
        let y = |cells: f64| (f64::from(scatter.saturating_sub(1)) * (1.0 - cells / TALLEST)) as u32;
        let mut fill = |times: Range<f64>, rows: Range<u32>, colour: Rgb, share: f32| {
            let left = x(times.start);
            let right = x(times.end);
            for column in left as u32..(right.max(left + 1.0) as u32).min(width) {
                for row in rows.start..rows.end.min(height) {
                    let [red, green, blue, _] = picture.get_pixel(column, row).0;
                    picture.put_pixel(column, row, opaque(mix([red, green, blue], colour, share)));
                }
            }
        };
        for cells in 1..TALLEST as u32 {
            let row = y(f64::from(cells) + 0.5);
            fill(ns.clone(), row..row + 1, Ink::Absent.rgb(theme), 1.0);
        }
        let shown = self.transitions_during(ns.clone());
        let share = if shown.len() > 4 * width as usize { 0.4 } else { 1.0 };
        for at in shown.start.max(1)..shown.end {
            let time = self.transitions[at];
            let row = y((self.transitions[at] - self.transitions[at - 1]) / self.cell_ns);
            fill(time..time, row..row + 2, Ink::Accent.rgb(theme), share);
        }
        for field in &self.fields[self.fields_in(self.cells_during(ns.clone()))] {
            fill(
                self.time_of(field.cells.clone()),
                scatter..scatter + 2 * lane - 2,
                self.ink_of(field).rgb(theme),
                1.0,
            );
        }
        for (class, span) in findings.filter_map(|finding| Some((finding.class, self.time_of_span(finding.span?)))) {
            for shift in [0.0, self.duration_ns] {
                fill(
                    span.start - shift..span.end - shift,
                    scatter + 2 * lane..height,
                    Ink::Finding(class).rgb(theme),
                    1.0,
                );
            }
        }
        picture
    }
}
