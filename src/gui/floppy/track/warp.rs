//! Lining up one revolution with another. A drive's speed wavers, so the same transition comes at another time in each.

use crate::floppy::decode::view::{TrackView, ViewSector};

/// The symbols of a data field from one anchor to the next.
const STRIDE: usize = 16;
/// Two readings further apart than this, in turns, are not of one pass over a sector.
const NEAR: f64 = 0.1;

/// Pairs of times that show the same place, rising in both.
pub struct Warp(Vec<[f64; 2]>);

impl Warp {
    /// Goes by the sectors that both read, and by the index where there are none.
    pub fn between(from: &TrackView, to: &TrackView) -> Self {
        let turns = |view: &TrackView, sector: &ViewSector| view.edges[sector.reading.address.start] / view.duration_ns;
        let mut anchors: Vec<[f64; 2]> = Vec::new();
        for ours in from.sectors.iter().filter(|sector| sector.sector.is_some()) {
            let is_it = |it: &&ViewSector| it.sector == ours.sector && (turns(to, it) - turns(from, ours)).abs() < NEAR;
            let Some(theirs) = to.sectors.iter().find(is_it) else { continue };
            let symbols = ours.data_symbols.clone().zip(theirs.data_symbols.clone()).step_by(STRIDE);
            let cells = symbols.map(|(a, b)| [from.symbols[a].cells.start, to.symbols[b].cells.start]);
            for [a, b] in [[ours, theirs].map(|sector| sector.reading.address.start)].into_iter().chain(cells) {
                let anchor = [from.edges[a], to.edges[b]];
                if anchors.last().is_none_or(|last| last[0] < anchor[0] && last[1] < anchor[1]) {
                    anchors.push(anchor);
                }
            }
        }
        // The first place comes again a turn later, and the last came a turn before.
        let turn = [from.duration_ns, to.duration_ns];
        let first = anchors.first().copied().unwrap_or([0.0; 2]);
        let last = anchors.last().copied().unwrap_or(turn);
        let before = [0, 1].map(|at| last[at] - turn[at]);
        let after = [0, 1].map(|at| first[at] + turn[at]);
        if anchors.is_empty() || (0..2).all(|at| before[at] < first[at]) {
            anchors.insert(0, before);
            anchors.push(after);
        }
        Self(anchors)
    }

    pub fn apply(&self, ns: f64) -> f64 {
        let next = self.0.partition_point(|anchor| anchor[0] <= ns);
        match (next.checked_sub(1).map(|at| self.0[at]), self.0.get(next).copied()) {
            (Some(a), Some(b)) => a[1] + (ns - a[0]) * (b[1] - a[1]) / (b[0] - a[0]),
            (Some(end), None) | (None, Some(end)) => ns + end[1] - end[0],
            (None, None) => ns,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transitions_of_two_revolutions_come_to_lie_on_each_other() {
        let disk = crate::floppy::sample::disk();
        let [from, to] = [1, 2].map(|revolution| disk.view(0, revolution, None));
        let warp = Warp::between(&from, &to);
        let has_twin = |ns: &f64| !to.transitions_during(ns - 600.0..ns + 600.0).is_empty();
        let share = |warp: &dyn Fn(f64) -> f64| {
            from.transitions.iter().map(|ns| warp(*ns)).filter(has_twin).count() * 100 / from.transitions.len()
        };
        assert!(share(&|ns| ns) < 50 && share(&|ns| warp.apply(ns)) > 95);
    }
}
