//! Searching a floppy from the selection on, and the selection that each hit stands for.

use std::ops::ControlFlow;

use super::scene::{Part, Scene, Selection};
use crate::floppy::Disk;
use crate::floppy::hits::{self, Finder, Found};
use crate::gui::panes::find::{Conventions, Cursor, Hit, Rank, Search};

const STEPS_IN_TURN: f32 = 1e9;

impl Scene {
    pub fn rank(&self) -> Rank {
        rank_at(self.selection, self.selected_span().map_or(0.0, |span| span.start))
    }

    pub fn search(&self) -> Search<Selection> {
        let disk = self.disk.clone();
        let conventions = Conventions { charset: self.charset, framer: self.framer };
        let origin = self.rank();
        let first = self.selection.track;
        Search {
            conventions,
            run: Box::new(move |term, progress, hand_over| {
                let finder = Finder::new(&disk, term, conventions.charset, conventions.framer, progress)?;
                let count = disk.tracks().len();
                progress.begin("Searching", count as u64 + 1);
                // The first track comes again at the end, for what lies before the selection.
                for step in 0..=count {
                    let track = (first + step) % count;
                    let hits = finder.hits_on(track).map(|hit| listed(&disk, track, hit));
                    let mut due = hits.filter(|hit| track != first || (hit.cursor.rank < origin) == (step == count));
                    if due.try_for_each(&mut *hand_over) == ControlFlow::Break(()) {
                        break;
                    }
                    progress.advance(1)?;
                }
                Ok(())
            }),
        }
    }
}

/// `angle` is where the selected sector or stretch begins.
fn rank_at(selection: Selection, angle: f32) -> Rank {
    let byte = if let Part::Bytes(bytes) = selection.part { bytes.first().byte } else { 0 };
    Rank { block: selection.track as i64, angle: (angle * STEPS_IN_TURN) as u32, byte }
}

fn listed(disk: &Disk, track: usize, hit: hits::Hit) -> Hit<Selection> {
    let (selection, span) = match hit.found {
        Found::Bytes(piece) => (Selection::of_bytes(piece.sector, piece.bytes), disk.sector(piece.sector).span),
        Found::Cells(span) => (Selection::new(track, Part::Stretch(span)), span),
    };
    let cursor = Cursor { selection, rank: rank_at(selection, span.start) };
    Hit { cursor, place: hit.place, excerpt: hit.excerpt, bytes: hit.logical_bytes }
}
