//! The lanes of the waveform, and the findings that two of them show.

use egui::{Rangef, Rect};

use crate::Class;
use crate::gui::disc::scene::Scene;
use crate::optical::model::span_set::SpanSet;
use crate::optical::{Check, Checks};

const NAMES_WIDTH: f32 = 50.0;
const RIGHT_MARGIN: f32 = 12.0;
const OVERVIEW_HEIGHT: f32 = 18.0;
const TEXT_HEIGHT: f32 = 17.0;
const FAULTS_HEIGHT: f32 = 14.0;
const GAP: f32 = 3.0;

/// From the top down.
pub struct Lanes {
    /// Without the names at the left.
    pub across: Rangef,
    pub overview: Rangef,
    pub ruler: Rangef,
    pub indices: Rangef,
    pub left: Rangef,
    pub right: Rangef,
    pub c2: FaultLane,
    pub q: FaultLane,
}

pub struct FaultLane {
    pub name: &'static str,
    pub checks: Checks,
    pub down: Rangef,
}

impl Lanes {
    pub fn new(rect: Rect) -> Self {
        let below = |above: f32, height: f32| Rangef::new(above, above + height);
        let overview = below(rect.top() + GAP, OVERVIEW_HEIGHT);
        let ruler = below(overview.max + GAP, TEXT_HEIGHT);
        let indices = below(ruler.max, TEXT_HEIGHT);
        let room = rect.bottom() - indices.max - 2.0 * FAULTS_HEIGHT - 4.0 * GAP;
        let left = below(indices.max, (room / 2.0).max(TEXT_HEIGHT));
        let right = below(left.max + GAP, left.span());
        let c2 = FaultLane { name: "C2", checks: Check::C2.into(), down: below(right.max + GAP, FAULTS_HEIGHT) };
        let q = FaultLane { name: "Q", checks: Checks::SUBCHANNEL, down: below(c2.down.max + GAP, FAULTS_HEIGHT) };
        let start = rect.left() + NAMES_WIDTH;
        let across = Rangef::new(start, (rect.right() - RIGHT_MARGIN).max(start + 1.0));
        Self { across, overview, ruler, indices, left, right, c2, q }
    }

    /// Both channels.
    pub fn waves(&self) -> Rangef {
        Rangef::new(self.left.min, self.right.max)
    }

    pub fn faults(&self) -> [&FaultLane; 2] {
        [&self.c2, &self.q]
    }
}

impl FaultLane {
    /// The sectors under those of its findings that the filters show, the worst class last.
    pub fn findings<'a>(&self, scene: &'a Scene) -> Vec<(Class, &'a SpanSet)> {
        let is_shown = |check: &Check| scene.filter.shows_kind(check.name());
        let checks = self.checks.iter().filter(is_shown).collect();
        let mut sets: Vec<_> = scene.report.iter().flat_map(|report| report.sectors_failing(checks)).collect();
        sets.retain(|(class, _)| scene.filter.shows_class(*class));
        sets.sort_by_key(|(class, _)| *class);
        sets
    }
}
