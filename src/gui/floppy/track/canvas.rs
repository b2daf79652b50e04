//! What the lanes are drawn with, and what is drawn across them: ruler, findings, selection.

use std::ops::Range;

use egui::{Align2, Color32, FontId, Painter, Pos2, Rangef, Rect, Ui, pos2, vec2};

use super::axis::Scale;
use super::cloud::Cloud;
use super::timeline::Timeline;
use crate::Class;
use crate::floppy::{Finding, Kind};
use crate::gui::floppy::scene::Scene;
use crate::gui::widgets::marks;
use crate::gui::widgets::style::{Palette, small_font};
use crate::present::palette::Ink;

/// The least room from one label of the ruler to the next.
const TICK_SPACING: f32 = 78.0;
/// Tinting more of the view than this would only dull it.
const MAX_TINTED_SHARE: f32 = 0.6;

pub struct Canvas<'a> {
    pub ui: &'a Ui,
    /// Cut off at the ends of the axis.
    pub painter: Painter,
    pub scene: &'a Scene,
    pub timeline: &'a Timeline,
    /// The other revolutions, while they are overlaid.
    pub others: Option<&'a Cloud>,
    pub scale: Scale,
    /// Left of the axis, for the histogram and the names of the lanes.
    pub gutter: Rangef,
}

impl Canvas<'_> {
    pub fn rect(&self, across: Rangef, lane: Rangef) -> Rect {
        Rect::from_x_y_ranges(across, lane)
    }

    pub fn cell_width(&self) -> f32 {
        self.scale.width_of(self.timeline.view.cell_ns)
    }

    pub fn name(&self, lane: Rangef, name: &str) {
        let at = pos2(self.gutter.max - 8.0, lane.center());
        self.ui.painter().text(at, Align2::RIGHT_CENTER, name, small_font(), self.ui.faint());
    }

    /// Writes the first of `texts` that fits in the middle of `rect`.
    pub fn label(&self, rect: Rect, texts: impl IntoIterator<Item = String>, font: &FontId, color: Color32) {
        // No letter is much narrower than this, and measuring costs more than counting.
        let mut galleys = texts
            .into_iter()
            .filter(|text| text.chars().count() as f32 * font.size * 0.4 < rect.width())
            .map(|text| self.painter.layout_no_wrap(text, font.clone(), color));
        if let Some(galley) = galleys.find(|galley| galley.size().x + 1.0 <= rect.width()) {
            self.painter.galley(rect.center() - galley.size() / 2.0, galley, color);
        }
    }

    /// Words on a ground of their own, which stay legible over the flux.
    pub fn chip(&self, at: Pos2, anchor: Align2, text: String, color: Color32) -> Rect {
        let galley = self.painter.layout_no_wrap(text, small_font(), color);
        let rect = anchor.anchor_size(at, galley.size() + vec2(8.0, 1.0));
        self.painter.rect_filled(rect, 3, self.ui.ink(Ink::Ground).gamma_multiply(0.85));
        self.painter.galley(rect.center() - galley.size() / 2.0, galley, color);
        rect
    }

    pub fn paint_ruler(&self, lane: Rangef) {
        let least = f64::from(TICK_SPACING / self.scale.width_of(1.0));
        let decade = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|times| times * decade)
            .into_iter()
            .find(|step| *step >= least)
            .unwrap_or(10.0 * decade);
        let decimals = (6.0 - (step.log10() + 0.01).floor()).max(0.0) as usize;
        for tick in (self.scale.ns.start / step).floor() as i64..=(self.scale.ns.end / step) as i64 {
            let ns = tick as f64 * step;
            let x = self.scale.x_of(tick as f64 * step);
            self.painter.vline(x, lane.min + 4.0..=lane.max, (1.0, self.ui.tint(Ink::Text, 0.3)));
            let text = if tick == 0 { "index".into() } else { format!("{:.decimals$} ms", ns / 1e6) };
            let galley = self.painter.layout_no_wrap(text, small_font(), self.ui.faint());
            if x >= self.scale.across.min - 4.0 && x + 4.0 + galley.size().x <= self.scale.across.max {
                self.painter.galley(pos2(x + 4.0, lane.center() - galley.size().y / 2.0), galley, self.ui.faint());
            }
        }
    }

    /// Each finding that has a place, with its times, the worst last. One across the index comes twice.
    pub fn findings(&self) -> Vec<(&Finding, Range<f64>)> {
        let view = &self.timeline.view;
        let mut placed = Vec::new();
        for finding in
            self.scene.findings_on(self.timeline.track).filter(|it| it.class > Class::Note || it.kind != Kind::Missing)
        {
            let part = crate::gui::floppy::scene::Selection::of_finding(finding).map(|selection| selection.part);
            let ns = part
                .and_then(|part| self.timeline.time_of_cursor(part))
                .or(finding.span.map(|span| view.time_of_span(span)));
            let Some(ns) = ns else { continue };
            if ns.end > view.duration_ns + 1.0 {
                placed.push((finding, ns.start - view.duration_ns..ns.end - view.duration_ns));
            }
            placed.push((finding, ns));
        }
        placed.sort_by_key(|(finding, _)| finding.class);
        placed
    }

    /// Goes behind the flux. Where findings overlap, only the worst tints it.
    pub fn paint_finding_bands(&self, lane: Rangef) {
        let mut places = Vec::new();
        for (finding, ns) in self.findings() {
            let Some(across) = self.scale.place(&ns, 3.0) else { continue };
            self.painter.hline(across, lane.min + 1.0, (2.0, self.ui.ink(Ink::Finding(finding.class))));
            places.push((across, finding.class));
        }
        for (across, class) in bands(&places, self.scale.across) {
            let color = self.ui.ink(Ink::Finding(class)).gamma_multiply(0.11);
            self.painter.rect_filled(self.rect(across, lane), 0, color);
        }
    }

    /// The shape of each finding, with its name where no other is in the way.
    pub fn paint_finding_names(&self, lane: Rangef) {
        let mut taken: Vec<Rect> = Vec::new();
        for (finding, ns) in self.findings().into_iter().rev() {
            let Some(across) = self.scale.place(&ns, 3.0) else { continue };
            let color = self.ui.ink(Ink::Finding(finding.class));
            let name = format!("    {}", finding.kind.name());
            let size = self.painter.layout_no_wrap(name.clone(), small_font(), color).size() + vec2(8.0, 1.0);
            let left = across.min.min(self.scale.across.max - size.x).max(self.scale.across.min) + 1.0;
            let rows = (0..1 + usize::from(lane.span() > 200.0 || across.span() > size.x))
                .map(|row| row as f32 * (size.y + 1.0));
            let mut rooms = rows.map(|down| Rect::from_min_size(pos2(left, lane.min + 4.0 + down), size));
            let centre = match rooms.find(|room| !taken.iter().any(|other| other.intersects(*room))) {
                Some(room) => {
                    taken.push(self.chip(room.min, Align2::LEFT_TOP, name, color));
                    room.left_center() + vec2(7.0, 0.0)
                }
                None => pos2(across.center(), lane.min + 2.0),
            };
            marks::paint(&self.painter, centre, 3.5, finding.class.shape(), color);
        }
    }

    /// A band through every lane.
    pub fn paint_lit(&self, lanes: Rangef, lit: &[Range<f64>], strength: f32) {
        let accent = self.ui.ink(Ink::Accent);
        let mut reached = f32::MIN;
        for across in lit.iter().filter_map(|ns| self.scale.place(ns, 1.0)) {
            if across.max < reached + 1.0 {
                continue;
            }
            reached = across.max;
            self.painter.rect_filled(self.rect(across, lanes), 0, accent.gamma_multiply(strength));
            for x in [across.min, across.max] {
                self.painter.vline(x, lanes, (1.0, accent));
            }
        }
    }

    /// The whole revolution in small: its sectors and findings, and a frame around what is in view.
    pub fn paint_overview(&self, lane: Rangef, whole: &Scale) {
        let ui = self.ui;
        let view = &self.timeline.view;
        let band = lane.shrink(2.0);
        self.painter.rect_filled(self.rect(whole.across, band), 0, ui.ink(Ink::Absent));
        let sectors =
            view.sectors.iter().map(|sector| (view.time_of(sector.reading.cells()), self.ink_of_sector(sector)));
        let marked =
            self.findings().into_iter().filter(|(finding, _)| finding.span.is_some_and(|span| span.length < 1.0));
        for (ns, ink) in sectors.chain(marked.map(|(finding, ns)| (ns, Ink::Finding(finding.class)))) {
            let across = whole.place(&ns, 2.0);
            across.map(|across| self.painter.rect_filled(self.rect(across, band), 0, ui.ink(ink)));
        }
        if let Some(across) =
            whole.place(&self.scale.ns, 4.0).filter(|across| across.span() < whole.across.span() - 1.0)
        {
            ui.painter().rect_stroke(self.rect(across, lane), 2, (1.5, ui.ink(Ink::Text)), egui::StrokeKind::Middle);
        }
    }
}

/// The stretches of `view` that are tinted, side by side, each with the worst class among `places` there.
fn bands(places: &[(Rangef, Class)], view: Rangef) -> Vec<(Rangef, Class)> {
    let mut columns = vec![None; view.span().max(0.0) as usize];
    let most = columns.len() as f32 * MAX_TINTED_SHARE;
    for (across, class) in places.iter().filter(|(across, _)| across.span() <= most) {
        let [start, end] = [across.min, across.max].map(|x| ((x - view.min).round() as usize).min(columns.len()));
        for column in &mut columns[start..end] {
            *column = (*column).max(Some(*class));
        }
    }
    if columns.iter().flatten().count() as f32 > most {
        return Vec::new();
    }
    let mut bands = Vec::new();
    let mut left = view.min;
    for run in columns.chunk_by(PartialEq::eq) {
        let across = Rangef::new(left, left + run.len() as f32);
        bands.extend(run[0].map(|class| (across, class)));
        left = across.max;
    }
    bands
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stacked_findings_tint_once_and_never_most_of_the_view() {
        let view = Rangef::new(0.0, 100.0);
        let place = |min, max, class| (Rangef::new(min, max), class);
        let damage = place(20.0, 40.0, Class::Damage);
        let stacked = [damage, damage, place(10.0, 30.0, Class::Note), place(0.0, 99.0, Class::Damage)];
        assert_eq!(bands(&stacked, view), [place(10.0, 20.0, Class::Note), damage]);
        assert_eq!(bands(&[damage, place(40.0, 90.0, Class::Damage)], view), []);
    }
}
