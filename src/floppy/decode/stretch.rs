//! A stretch of a track's cells, and the measures that tell what was written from what has worn.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Decoded, Pass};
use crate::floppy::encodings::{Nibble, nibbles_in};
use crate::floppy::{Bits, Encoding, Span};

/// Cells that are judged, or compared from one revolution to the next, at a time.
const WINDOW: usize = 48;
const WORD_CELLS: usize = 16;
/// The start of a window, by which it is sought.
const KEY_CELLS: usize = 16;
/// The cells that the loop needs to lock.
const LOCK_CELLS: usize = 4 * WINDOW;

#[derive(Clone)]
pub(crate) struct Stretch<'a> {
    pub pass: &'a Pass,
    pub cells: Range<usize>,
}

impl Decoded {
    /// The cells of `span` the first time that it passes the head, as far as they were captured.
    pub fn stretch(&self, span: Span) -> Stretch<'_> {
        let pass = self.longest_pass();
        let first_turn = (pass.captured_turns().start - f64::from(span.start)).ceil();
        let cell_at = |angle: f32| pass.stream.cell_at(pass.rotation.time_at(first_turn + f64::from(angle)));
        Stretch { pass, cells: cell_at(span.start)..cell_at(span.end()) }
    }

    /// A turn's worth of cells from the start of the longest pass.
    pub fn first_turn(&self) -> Stretch<'_> {
        let pass = self.longest_pass();
        Stretch { pass, cells: 0..pass.stream.cell_at(self.turn_ns()) }
    }
}

impl Pass {
    /// Revolutions are compared only in a pass of more than this many turns.
    const COMPARABLE_TURNS: f64 = 1.9;

    pub fn has_revolutions_to_compare(&self) -> bool {
        let captured = self.captured_turns();
        captured.end - captured.start > Self::COMPARABLE_TURNS
    }
}

impl<'a> Stretch<'a> {
    /// Weak stretches within this many cells of each other are one.
    pub const JOIN_CELLS: usize = 2 * WINDOW;
    /// How far from where it should be, in turns, the same window is sought in the next revolution.
    pub const MAX_DRIFT: f64 = 0.004;

    pub fn bits(&self) -> &'a Bits {
        &self.pass.stream.bits
    }

    pub fn part(&self, cells: Range<usize>) -> Self {
        Self { pass: self.pass, cells }
    }

    /// Where it lies on the track.
    pub fn span(&self) -> Span {
        Span::between(self.pass.turns_of(self.cells.start), self.pass.turns_of(self.cells.end))
    }

    /// As an Apple drive reads it.
    pub fn nibbles(&self) -> impl Iterator<Item = Nibble> + use<'a> {
        nibbles_in(self.bits(), self.cells.clone())
    }

    /// The cells at which transitions lie further apart or closer together than `encoding` allows, rising.
    pub fn flaws(&self, encoding: Encoding) -> Vec<usize> {
        let runs = &encoding.codec().runs;
        let mut flaws: Vec<_> = self.bits().find_all(0, *runs.end(), self.cells.clone()).collect();
        if *runs.start() > 1 {
            flaws.extend(self.bits().find_all(0b11, 2, self.cells.clone()));
            flaws.sort_unstable();
        }
        flaws
    }

    /// The share of it that has [`flaws`](Self::flaws).
    pub fn flawed_share(&self, encoding: Encoding) -> f64 {
        let flaws = self.flaws(encoding);
        self.share_of(WINDOW * flaws.chunk_by(|one, next| one / WINDOW == next / WINDOW).count())
    }

    /// The share of it that has no transition at all.
    pub fn silent_share(&self) -> f64 {
        let silent = self.cells.clone().step_by(WINDOW).filter(|&cell| self.bits().peek(cell, WINDOW) == 0);
        self.share_of(WINDOW * silent.count())
    }

    /// The share of it that the next revolution reads differently: 0 without one.
    pub fn varying_share(&self) -> f64 {
        if !self.pass.has_revolutions_to_compare() {
            return 0.0;
        }
        self.share_of(varying_cells(self.pass, self.cells.clone()).iter().map(Range::len).sum())
    }

    /// How many different words it has. Filler has few.
    pub fn count_words(&self) -> usize {
        let words = self.cells.clone().step_by(WORD_CELLS).map(|cell| self.bits().peek(cell, WORD_CELLS));
        words.collect::<BTreeSet<_>>().len()
    }

    fn share_of(&self, cells: usize) -> f64 {
        cells as f64 / self.cells.len().max(1) as f64
    }
}

/// The stretches among `cells` that are not found again one revolution later.
pub(crate) fn varying_cells(pass: &Pass, cells: Range<usize>) -> Vec<Range<usize>> {
    let bits = &pass.stream.bits;
    let turns_on = |cell: usize, turns: f64| pass.stream.cell_at(pass.rotation.time_at(pass.turns_of(cell) + turns));
    let end = turns_on(pass.cells(), -1.0 - Stretch::MAX_DRIFT);
    // From a cell to the same one in the next revolution.
    let mut lag = turns_on(0, 1.0);
    let mut stretches = Vec::<Range<usize>>::new();
    for at in (cells.start.max(LOCK_CELLS)..cells.end.min(end)).step_by(WINDOW) {
        let window = bits.peek(at, WINDOW);
        if bits.peek(at + lag, WINDOW) == window {
            continue;
        }
        let near = turns_on(at, 1.0 - Stretch::MAX_DRIFT).max(at + 1)..turns_on(at, 1.0 + Stretch::MAX_DRIFT);
        let mut starts = bits.find_all(bits.peek(at, KEY_CELLS) as u32, KEY_CELLS, near);
        if let Some(found) = starts.find(|&start| bits.peek(start, WINDOW) == window) {
            lag = found - at;
            continue;
        }
        match stretches.last_mut() {
            Some(last) if at <= last.end + Stretch::JOIN_CELLS => last.end = at + WINDOW,
            _ => stretches.push(at..at + WINDOW),
        }
    }
    stretches
}
