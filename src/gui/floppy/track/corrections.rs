//! The transitions that a reconstruction dropped, added or moved, marked between the flux and the cells.

use std::ops::Range;

use egui::{Align2, Color32, Pos2, Rangef, pos2, vec2};

use super::canvas::Canvas;
use super::timeline::Timeline;
use crate::Class;
use crate::floppy::decode::Correction;
use crate::gui::widgets::style::Palette;
use crate::present::palette::Ink;

/// Half the width of a mark.
const RADIUS: f32 = 4.0;
/// Cells of this width have room for a line from a mark up to the flux.
const MIN_GUIDED_CELL_WIDTH: f32 = 3.0;

/// With its shape, which tells the kinds apart without colour.
fn name_of(correction: Correction) -> &'static str {
    match correction {
        Correction::Dropped(_) => "× dropped",
        Correction::Added(_) => "+ added",
        Correction::Moved { .. } => "› moved",
    }
}

impl Timeline {
    pub fn corrections_during(&self, ns: &Range<f64>) -> &[Correction] {
        let all = &self.view.corrections;
        let rest = &all[all.partition_point(|correction| correction.time() < ns.start)..];
        &rest[..rest.partition_point(|correction| correction.time() < ns.end)]
    }

    /// Such as `2 dropped, 1 moved`. `None` if there are none.
    pub fn corrections_in_words(&self, ns: &Range<f64>) -> Option<String> {
        let counts = self.count_corrections(ns);
        let words = counts.iter().filter_map(|(name, count)| Some(format!("{count} {}", name.split_once(' ')?.1)));
        (!counts.is_empty()).then(|| Vec::from_iter(words).join(", "))
    }

    fn count_corrections(&self, ns: &Range<f64>) -> Vec<(&'static str, usize)> {
        let mut counts = Vec::<(&str, usize)>::new();
        for name in self.corrections_during(ns).iter().copied().map(name_of) {
            match counts.iter_mut().find(|(known, _)| *known == name) {
                Some((_, count)) => *count += 1,
                None => counts.push((name, 1)),
            }
        }
        counts
    }
}

impl Canvas<'_> {
    fn color_of(&self, correction: Correction) -> Color32 {
        self.ui.ink(match correction {
            Correction::Dropped(_) => Ink::Finding(Class::Damage),
            Correction::Added(_) => Ink::Checksum,
            Correction::Moved { .. } => Ink::Text,
        })
    }

    /// At the foot of the flux lane, with a key.
    pub fn paint_corrections(&self, lane: Rangef) {
        let shown = self.timeline.corrections_during(&self.scale.ns);
        let y = lane.max - RADIUS - 2.0;
        let mut last_x = f32::MIN;
        for &correction in shown {
            let x = self.scale.x_of(correction.time());
            if x < last_x + RADIUS / 2.0 {
                continue;
            }
            last_x = x;
            let color = self.color_of(correction);
            if self.cell_width() >= MIN_GUIDED_CELL_WIDTH {
                self.painter.vline(x, lane.min..=y - RADIUS, (1.0, color.gamma_multiply(0.45)));
            }
            self.paint_correction(correction, pos2(x, y), color);
        }
        let mut corner = pos2(self.scale.across.min + 4.0, y - RADIUS - 3.0);
        for (name, count) in self.timeline.count_corrections(&self.scale.ns) {
            let Some(&example) = shown.iter().find(|&&correction| name_of(correction) == name) else { continue };
            let chip = self.chip(corner, Align2::LEFT_BOTTOM, format!("{name} {count}"), self.color_of(example));
            corner.x = chip.right() + 3.0;
        }
    }

    fn paint_correction(&self, correction: Correction, centre: Pos2, color: Color32) {
        let line = |from: Pos2, to: Pos2| _ = self.painter.line_segment([from, to], (1.8, color));
        let through = |x: f32, y: f32| line(centre - vec2(x, y) * RADIUS, centre + vec2(x, y) * RADIUS);
        match correction {
            Correction::Dropped(_) => {
                through(1.0, 1.0);
                through(1.0, -1.0);
            }
            Correction::Added(_) => {
                through(1.2, 0.0);
                through(0.0, 1.2);
            }
            Correction::Moved { from, to } => {
                let tip = pos2(self.scale.x_of(to), centre.y);
                let back = if to > from { -RADIUS } else { RADIUS };
                line(centre, tip);
                line(tip, tip + vec2(back, RADIUS));
                line(tip, tip + vec2(back, -RADIUS));
            }
        }
    }
}
