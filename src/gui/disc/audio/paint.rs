//! Drawing the lanes of the waveform.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rangef, Rect, Shape, StrokeKind, Ui, pos2};

use super::axis::{Scale, middle_of};
use super::lanes::{FaultLane, Lanes};
use super::samples;
use crate::Class;
use crate::gui::disc::scene::Scene;
use crate::gui::widgets::marks;
use crate::gui::widgets::style::{Palette, small_font};
use crate::optical::audio::envelope::{
    Envelope, Excerpt, SAMPLE_RATE, first_sample, samples_of, sector_of, sectors_of,
};
use crate::optical::audio::{Levels, SAMPLES_PER_SECTOR, Sample};
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Report, Span, Track};
use crate::present::palette::Ink;
use crate::present::text::grouped;

pub const SILENCE_INK: Ink = Ink::Absent;
const WAVE_INK: Ink = Ink::ParityP;
/// The least value at the edge of a lane, however quiet the audio.
const MIN_FULL_SCALE: u16 = 8;
/// In points, as are those that follow.
const MIN_TICK_SPACING: f64 = 84.0;
const MIN_DOT_SPACING: f64 = 6.0;
const MIN_NAMED_SECTOR: f64 = 90.0;
const MIN_SHAPE_SPACING: f32 = 9.0;
const OVERVIEW_COLUMN: f32 = 2.0;
/// What the ruler counts in, in seconds.
const TICK_STEPS: [f64; 22] = [
    0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0,
    120.0, 300.0, 600.0, 1800.0,
];

/// All that one frame of the waveform is drawn from.
pub struct Canvas<'a> {
    pub ui: &'a Ui,
    /// It cuts off what lies outside the lanes.
    pub painter: Painter,
    pub scene: &'a Scene,
    pub track: &'a Track,
    pub lanes: &'a Lanes,
    pub scale: Scale,
    pub envelope: &'a Envelope,
    /// From near, once it is read.
    pub excerpt: Option<&'a Excerpt>,
}

/// One channel's lane.
struct Channel {
    name: &'static str,
    down: Rangef,
    value: fn(Sample) -> i16,
    /// The value at its edge.
    full_scale: u16,
}

impl Channel {
    fn y_of(&self, sample: Sample) -> f32 {
        self.down.center() - f32::from((self.value)(sample)) / f32::from(self.full_scale) * self.down.span() / 2.0
    }

    /// At least a point high, so that silence is a line.
    fn extent(&self, levels: Levels) -> Rangef {
        Rangef::new(self.y_of(levels.high), self.y_of(levels.low)).expand(0.5)
    }
}

/// A power of two, so that it seldom changes while the view pans.
fn full_scale_for(levels: Option<Levels>) -> u16 {
    levels.map_or(0, Levels::peak).max(MIN_FULL_SCALE).next_power_of_two()
}

impl Canvas<'_> {
    /// `whole` is the scale of the overview.
    pub fn paint(&self, whole: &Scale, playhead: Option<i64>) {
        self.paint_overview(whole);
        self.paint_ruler();
        self.paint_grounds();
        self.paint_flags();
        self.paint_sectors();
        self.paint_selection();
        self.paint_waves();
        self.paint_indices();
        for lane in self.lanes.faults() {
            self.paint_faults(lane);
        }
        self.paint_line(samples::cursor(&self.scene.selection), whole, self.ui.ink(Ink::Accent));
        if let Some(playhead) = playhead {
            self.paint_line(playhead, whole, self.ui.ink(Ink::Text));
        }
    }

    /// Those of the whole track.
    fn track_levels(&self) -> Option<Levels> {
        self.envelope.levels(&samples_of(self.track.span()))
    }

    /// They are scaled to the track, and from near to what is in view.
    fn channels(&self) -> [Channel; 2] {
        let near = self.excerpt.and_then(|_| self.envelope.levels(&self.scale.samples()));
        let full_scale = full_scale_for(near.or_else(|| self.track_levels()));
        [
            Channel { name: "Left", down: self.lanes.left, value: |sample| sample.left, full_scale },
            Channel { name: "Right", down: self.lanes.right, value: |sample| sample.right, full_scale },
        ]
    }

    fn fill(&self, across: Rangef, down: Rangef, color: Color32) {
        self.painter.rect_filled(Rect::from_x_y_ranges(across, down), 0, color);
    }

    fn name_lane(&self, name: &str, down: Rangef) {
        let place = pos2(self.lanes.across.min - 6.0, down.center());
        self.ui.painter().text(place, Align2::RIGHT_CENTER, name, small_font(), self.ui.faint());
    }

    /// Where the sectors of `set` lie. Those within a point of each other are joined, so a full set costs no more than
    /// the view is wide.
    fn places(&self, set: &SpanSet, least: f32) -> Vec<Rangef> {
        let mut rest = sectors_of(&self.scale.samples());
        let mut places: Vec<Rangef> = Vec::new();
        while let Some(span) = set.within(rest).next() {
            let place = self.scale.place(&samples_of(span), least);
            match places.last_mut() {
                Some(last) if place.min <= last.max => last.max = place.max,
                _ => places.push(place),
            }
            rest.start = span.end.max(sector_of(first_sample(span.start) + self.scale.samples_per_point() as i64));
        }
        places
    }

    /// The whole track, with a frame around what is in view.
    fn paint_overview(&self, whole: &Scale) {
        let down = self.lanes.overview;
        self.fill(whole.across, down, self.ui.tint(Ink::Text, 0.05));
        let mut mesh = Mesh::default();
        let color = self.ui.tint(Ink::Text, 0.35);
        let full_scale = f32::from(full_scale_for(self.track_levels()));
        for column in whole.columns(OVERVIEW_COLUMN) {
            let Some(levels) = self.envelope.levels(&column.samples) else { continue };
            let reach = (f32::from(levels.peak()) / full_scale * down.span() / 2.0).max(0.5);
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(column.across, Rangef::point(down.center()).expand(reach)),
                color,
            );
        }
        self.painter.add(mesh);
        let shown = Rect::from_x_y_ranges(whole.place(&self.scale.samples(), 5.0), down);
        self.painter.rect_stroke(shown, 2, (1.5, self.ui.ink(Ink::Accent)), StrokeKind::Inside);
    }

    fn paint_ruler(&self) {
        let rate = f64::from(SAMPLE_RATE);
        let least = MIN_TICK_SPACING * self.scale.samples_per_point() / rate;
        let seconds = TICK_STEPS.into_iter().find(|step| *step >= least).unwrap_or(least);
        let decimals = (-seconds.log10() - 0.01).ceil().max(0.0) as usize;
        let step = seconds * rate;
        let zero = first_sample(self.track.start());
        let shown = self.scale.samples();
        let tick_at = |sample: i64| ((sample - zero) as f64 / step).floor() as i64;
        let down = self.lanes.ruler;
        for tick in tick_at(shown.start)..=tick_at(shown.end) {
            let x = self.scale.x_of(zero as f64 + tick as f64 * step);
            self.painter.vline(x, down.min + 3.0..=down.max - 1.0, (1.0, self.ui.tint(Ink::Text, 0.3)));
            let room = Rangef::new(x, self.scale.across.max);
            if x >= self.scale.across.min - 1.0 {
                self.write(samples::time(tick as f64 * step, decimals), room, down, self.ui.faint());
            }
        }
    }

    /// At the left of `room`, if it fits. False if not.
    fn write(&self, text: String, room: Rangef, down: Rangef, color: Color32) -> bool {
        let galley = self.painter.layout_no_wrap(text, small_font(), color);
        let corner = pos2(room.min + 4.0, down.center() - galley.size().y / 2.0);
        let fits = corner.x + galley.size().x <= room.max;
        if fits {
            self.painter.galley(corner, galley, color);
        }
        fits
    }

    fn paint_grounds(&self) {
        let waves = self.lanes.waves();
        for channel in self.channels() {
            self.name_lane(channel.name, channel.down);
            let top = Rangef::new(channel.down.min, channel.down.min + self.lanes.ruler.span());
            self.name_lane(&grouped(channel.full_scale), top);
            let lane = Rect::from_x_y_ranges(self.scale.across, channel.down);
            self.painter.rect_stroke(lane, 0, (1.0, self.ui.rule()), StrokeKind::Inside);
            self.painter.hline(self.scale.across, channel.down.center(), (1.0, self.ui.rule()));
        }
        for place in self.places(&self.envelope.silent, 1.0) {
            self.fill(place, waves, self.ui.ink(SILENCE_INK));
        }
        for place in self.places(&self.envelope.generated, 1.0) {
            let rect = Rect::from_x_y_ranges(place, waves);
            marks::paint_hatching(self.ui, &self.painter, rect, self.ui.tint(Ink::Text, 0.3));
        }
        for place in self.places(&self.envelope.missing, 2.0) {
            self.fill(place, waves, self.ui.tint(Ink::Finding(Class::Damage), 0.5));
            self.write("Missing".into(), place, self.lanes.left, self.ui.ink(Ink::Text));
        }
    }

    /// The start and the address of each sector, from near.
    fn paint_sectors(&self) {
        if SAMPLES_PER_SECTOR as f64 / self.scale.samples_per_point() < MIN_NAMED_SECTOR {
            return;
        }
        let waves = self.lanes.waves();
        let foot = Rangef::new(waves.max - self.lanes.ruler.span(), waves.max);
        for lba in sectors_of(&self.scale.samples()).iter() {
            let place = self.scale.place(&samples_of(Span::new(lba, 1)), 0.0);
            self.painter.vline(place.min, waves, (1.0, self.ui.tint(Ink::Text, 0.25)));
            self.write(format!("LBA {lba}"), place, foot, self.ui.faint());
        }
    }

    /// Tints the sectors with C2 flags, and from near the very samples.
    fn paint_flags(&self) {
        let share = if self.excerpt.is_some() { 0.1 } else { 0.3 };
        for (class, sectors) in self.lanes.c2.findings(self.scene) {
            for place in self.places(sectors, 1.0) {
                self.fill(place, self.lanes.waves(), self.ui.tint(Ink::Finding(class), share));
            }
            self.paint_flagged_samples(class, sectors);
        }
    }

    fn paint_flagged_samples(&self, class: Class, sectors: &SpanSet) {
        let Some(excerpt) = self.excerpt else { return };
        let shown = self.scale.samples();
        let mut painted = f32::MIN;
        for run in excerpt.flagged.iter().filter(|run| run.end > shown.start && run.start < shown.end) {
            let place = self.scale.place(run, 1.0);
            if place.max >= painted + 0.5 && sectors.contains(sector_of(run.start)) {
                self.fill(place, self.lanes.waves(), self.ui.tint(Ink::Finding(class), 0.6));
                painted = place.max;
            }
        }
    }

    fn paint_selection(&self) {
        let place = self.scale.place(&samples::selected(&self.scene.selection, self.track), 0.0);
        self.fill(place, self.lanes.waves(), self.ui.ink(Ink::Accent).gamma_multiply(0.22));
    }

    fn paint_waves(&self) {
        let whole = samples_of(self.track.span());
        let shown = self.scale.samples();
        // The line runs on to the samples just out of view.
        let drawn = (shown.start - 1).max(whole.start)..(shown.end + 1).min(whole.end);
        match self.excerpt.and_then(|excerpt| excerpt.get(&drawn)).filter(|_| self.scale.samples_per_point() < 1.0) {
            Some(values) => self.paint_samples(drawn.start, values),
            None => self.paint_levels(),
        }
    }

    fn paint_levels(&self) {
        let mut mesh = Mesh::default();
        let color = self.ui.ink(WAVE_INK);
        let channels = self.channels();
        for column in self.scale.columns(1.0) {
            let exact = self.excerpt.and_then(|excerpt| excerpt.levels(&column.samples));
            let Some(levels) = exact.or_else(|| self.envelope.levels(&column.samples)) else { continue };
            for channel in &channels {
                mesh.add_colored_rect(Rect::from_x_y_ranges(column.across, channel.extent(levels)), color);
            }
        }
        self.painter.add(mesh);
    }

    fn paint_samples(&self, first: i64, values: &[Sample]) {
        let color = self.ui.ink(WAVE_INK);
        for channel in self.channels() {
            let point =
                |(sample, value): (i64, &Sample)| pos2(self.scale.x_of(middle_of(sample)), channel.y_of(*value));
            let points: Vec<Pos2> = (first..).zip(values).map(point).collect();
            if self.scale.samples_per_point() * MIN_DOT_SPACING <= 1.0 {
                self.painter.extend(points.iter().map(|point| Shape::circle_filled(*point, 2.2, color)));
            }
            self.painter.line(points, (1.2, color));
        }
    }

    fn paint_indices(&self) {
        let shown = sectors_of(&self.scale.samples());
        let down = self.lanes.indices;
        let color = self.ui.ink(Ink::Text);
        for (number, span) in self.track.indices().filter(|(_, span)| span.overlap(shown).is_some()) {
            let place = self.scale.place(&samples_of(span), 0.0);
            self.painter.vline(place.min + 0.5, down.min + 2.0..=self.lanes.right.max, (1.0, self.ui.faint()));
            let name = if number == 0 { "Pregap".into() } else { format!("Index {number}") };
            if !self.write(name, place, down, color) {
                self.write(number.to_string(), place, down, color);
            }
        }
    }

    fn paint_faults(&self, lane: &FaultLane) {
        self.name_lane(lane.name, lane.down);
        self.fill(self.scale.across, lane.down, self.ui.tint(Ink::Text, 0.05));
        let is_unchecked = |report: &Report| lane.checks.without(report.not_checked()).is_empty();
        if self.scene.report.as_deref().is_some_and(|report| report.is_complete() && is_unchecked(report)) {
            self.write("not in this image".into(), self.scale.across, lane.down, self.ui.faint());
        }
        for (class, sectors) in lane.findings(self.scene) {
            let color = self.ui.ink(Ink::Finding(class));
            let mut free = f32::MIN;
            for place in self.places(sectors, 1.5) {
                self.fill(place, lane.down, self.ui.tint(Ink::Finding(class), 0.55));
                // A shape too, so that the class does not hang on the colour.
                let x = place.intersection(self.scale.across).center();
                if x >= free {
                    marks::paint(&self.painter, pos2(x, lane.down.center()), 3.5, class.shape(), color);
                    free = x + MIN_SHAPE_SPACING;
                }
            }
        }
    }

    /// Through the channels and the overview.
    fn paint_line(&self, sample: i64, whole: &Scale, color: Color32) {
        self.painter.vline(self.scale.x_of(middle_of(sample)), self.lanes.waves(), (1.5, color));
        self.painter.vline(whole.x_of(middle_of(sample)), self.lanes.overview, (1.5, color));
    }
}
