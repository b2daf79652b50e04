//! The stretch of a revolution that is in view, and where its times lie on the screen.

use std::ops::Range;

use egui::Rangef;

use crate::floppy::decode::view::TrackView;

/// The view never gets narrower than this.
const FEWEST_CELLS: f64 = 12.0;

/// Times are in nanoseconds from the index.
#[derive(Clone, Debug)]
pub struct Axis {
    start: f64,
    len: f64,
    turn: f64,
    /// How far it pans: past the index where a sector lies across it.
    bounds: Range<f64>,
    least: f64,
}

impl Default for Axis {
    fn default() -> Self {
        Self { start: 0.0, len: 1.0, turn: 1.0, bounds: 0.0..1.0, least: 1.0 }
    }
}

impl Axis {
    /// Goes on to another revolution or track, `shift` later. A view of all of it stays so.
    pub fn adopt(&mut self, view: &TrackView, shift: f64) {
        let was_whole = self.is_whole();
        let shown = view.time_of(0..view.bits.len());
        self.least = FEWEST_CELLS * view.cell_ns;
        self.turn = view.duration_ns.max(self.least);
        self.bounds = shown.start.min(0.0)..shown.end.max(self.turn);
        if was_whole { self.fit() } else { self.set(self.start + shift, self.len) }
    }

    /// Shows nothing past the index, until it adopts another view.
    pub fn stop_at_index(&mut self) {
        self.bounds = 0.0..self.turn;
        self.set(self.start, self.len);
    }

    pub fn ns(&self) -> Range<f64> {
        self.start..self.start + self.len
    }

    pub fn len(&self) -> f64 {
        self.len
    }

    pub fn middle(&self) -> f64 {
        self.start + self.len / 2.0
    }

    pub fn is_whole(&self) -> bool {
        self.len >= self.turn
    }

    pub fn fit(&mut self) {
        self.set(0.0, self.turn);
    }

    /// Shows `len` around `middle`.
    pub fn centre(&mut self, middle: f64, len: f64) {
        let len = len.clamp(self.least, self.turn);
        self.set(middle - len / 2.0, len);
    }

    /// Zooms by `factor`, keeping `ns` where it is.
    pub fn zoom(&mut self, factor: f64, ns: f64) {
        let len = (self.len / factor).clamp(self.least, self.turn);
        if len >= self.turn { self.fit() } else { self.set(ns - (ns - self.start) * len / self.len, len) }
    }

    /// Moves later by this share of the view.
    pub fn pan(&mut self, share: f64) {
        self.set(self.start + share * self.len, self.len);
    }

    pub fn on(&self, across: Rangef) -> Scale {
        Scale::new(self.ns(), across)
    }

    fn set(&mut self, start: f64, len: f64) {
        self.len = len.clamp(self.least, self.turn);
        self.start = start.min(self.bounds.end - self.len).max(self.bounds.start);
    }
}

/// Times laid across the screen.
#[derive(Clone, Debug)]
pub struct Scale {
    pub ns: Range<f64>,
    pub across: Rangef,
    points_per_ns: f64,
}

impl Scale {
    pub fn new(ns: Range<f64>, across: Rangef) -> Self {
        Self { points_per_ns: f64::from(across.span().max(1.0)) / (ns.end - ns.start), ns, across }
    }

    pub fn x_of(&self, ns: f64) -> f32 {
        self.across.min + self.width_of(ns - self.ns.start)
    }

    pub fn ns_at(&self, x: f32) -> f64 {
        self.ns.start + f64::from(x - self.across.min) / self.points_per_ns
    }

    pub fn width_of(&self, ns: f64) -> f32 {
        (ns * self.points_per_ns) as f32
    }

    /// Where `ns` lies, at least `least` wide and cut off just outside the view; `None` if it is out of view.
    pub fn place(&self, ns: &Range<f64>, least: f32) -> Option<Rangef> {
        let left = self.x_of(ns.start);
        let right = self.x_of(ns.end);
        let place = Rangef::new(left, right).expand((least - (right - left)).max(0.0) / 2.0);
        (place.max >= self.across.min && place.min <= self.across.max)
            .then(|| place.intersection(self.across.expand(2.0)))
    }

    /// Stretches `width` wide that cover the view. They keep their times while it pans, so nothing shimmers.
    pub fn columns(&self, width: f32) -> impl Iterator<Item = Range<f64>> + Clone + use<> {
        let step = f64::from(width) / self.points_per_ns;
        let columns = (self.ns.start / step).floor() as i64..(self.ns.end / step).ceil() as i64;
        columns.map(move |column| column as f64 * step..(column + 1) as f64 * step)
    }
}
