//! The samples of a track that are in view, and where they lie on the screen.

use std::ops::Range;

use egui::Rangef;

const MIN_SAMPLES: f64 = 24.0;
/// How much wider than a selection the view is that frames it.
const FRAME_MARGIN: f64 = 1.25;

/// Sample `n` lies from `n` to `n + 1`.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    track: Range<i64>,
    start: f64,
    len: f64,
}

impl Axis {
    /// Shows all of another track.
    pub fn adopt(&mut self, track: Range<i64>) {
        if self.track != track {
            self.track = track;
            self.fit();
        }
    }

    pub fn fit(&mut self) {
        self.set(0.0, f64::INFINITY);
    }

    pub fn len(&self) -> f64 {
        self.len
    }

    pub fn shows(&self, sample: i64) -> bool {
        (self.start..self.start + self.len).contains(&middle_of(sample))
    }

    /// The sample of the track that is nearest to `sample`.
    pub fn clamp(&self, sample: i64) -> i64 {
        sample.min(self.track.end - 1).max(self.track.start)
    }

    /// Keeps `fixed` where it is.
    pub fn zoom(&mut self, factor: f64, fixed: f64) {
        let len = self.allowed(self.len / factor);
        self.set(fixed - (fixed - self.start) * len / self.len.max(1.0), len);
    }

    /// Around `sample` if that is in view, or else around the middle.
    pub fn zoom_toward(&mut self, factor: f64, sample: i64) {
        let middle = if self.shows(sample) { middle_of(sample) } else { self.start + self.len / 2.0 };
        self.centre(middle, self.len / factor);
    }

    pub fn frame(&mut self, samples: &Range<i64>) {
        self.centre((samples.start + samples.end) as f64 / 2.0, (samples.end - samples.start) as f64 * FRAME_MARGIN);
    }

    pub fn centre(&mut self, middle: f64, len: f64) {
        self.set(middle - self.allowed(len) / 2.0, len);
    }

    /// Moves later by this share of the view.
    pub fn pan(&mut self, share: f64) {
        self.set(self.start + share * self.len, self.len);
    }

    /// Pans no further than it must to a sample that is near, and puts one that is far in the middle.
    pub fn reveal(&mut self, sample: i64) {
        let start = self.start.min(sample as f64).max(sample as f64 + 1.0 - self.len);
        if (start - self.start).abs() < self.len / 4.0 {
            self.set(start, self.len);
        } else {
            self.centre(middle_of(sample), self.len);
        }
    }

    pub fn start_at(&mut self, sample: i64) {
        self.set(sample as f64, self.len);
    }

    pub fn on(&self, across: Rangef) -> Scale {
        Scale { start: self.start, len: self.len, across }
    }

    pub fn whole_on(&self, across: Rangef) -> Scale {
        Scale { start: self.track.start as f64, len: self.allowed(f64::INFINITY), across }
    }

    fn allowed(&self, len: f64) -> f64 {
        len.max(MIN_SAMPLES).min((self.track.end - self.track.start) as f64)
    }

    fn set(&mut self, start: f64, len: f64) {
        self.len = self.allowed(len);
        self.start = start.min(self.track.end as f64 - self.len).max(self.track.start as f64);
    }
}

pub fn middle_of(sample: i64) -> f64 {
    sample as f64 + 0.5
}

/// Samples laid across the screen.
#[derive(Clone, Copy)]
pub struct Scale {
    start: f64,
    len: f64,
    pub across: Rangef,
}

impl Scale {
    pub fn samples_per_point(&self) -> f64 {
        self.len / f64::from(self.across.span().max(1.0))
    }

    /// Those of which any part is in view.
    pub fn samples(&self) -> Range<i64> {
        self.start.floor() as i64..(self.start + self.len).ceil() as i64
    }

    pub fn x_of(&self, position: f64) -> f32 {
        self.across.min + ((position - self.start) / self.samples_per_point()) as f32
    }

    pub fn position_at(&self, x: f32) -> f64 {
        self.start + f64::from(x - self.across.min) * self.samples_per_point()
    }

    pub fn sample_at(&self, x: f32) -> i64 {
        self.position_at(x).floor() as i64
    }

    /// Where `samples` lie, at least `least` wide and cut off just outside the view.
    pub fn place(&self, samples: &Range<i64>, least: f32) -> Rangef {
        let x_of = |sample: i64| self.across.expand(least + 1.0).clamp(self.x_of(sample as f64));
        let place = Rangef::new(x_of(samples.start), x_of(samples.end));
        place.expand((least - place.span()).max(0.0) / 2.0)
    }

    /// Columns `width` wide that cover the view. They keep their samples while it pans, so nothing shimmers.
    pub fn columns(&self, width: f32) -> impl Iterator<Item = Column> {
        let step = f64::from(width) * self.samples_per_point();
        let numbers = (self.start / step).floor() as i64..((self.start + self.len) / step).ceil() as i64;
        numbers.map(move |number| self.column(number as f64 * step..(number + 1) as f64 * step))
    }

    fn column(&self, positions: Range<f64>) -> Column {
        Column {
            across: Rangef::new(self.x_of(positions.start), self.x_of(positions.end)),
            samples: positions.start.floor() as i64..positions.end.floor() as i64 + 1,
        }
    }
}

pub struct Column {
    pub across: Rangef,
    /// With the first of the next column, so that the two touch.
    pub samples: Range<i64>,
}
