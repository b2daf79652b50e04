//! Finding nibbles and bits in a revolution.

use std::ops::Range;

use super::{Finder, Found, Hit};
use crate::base::search_term::Digit;
use crate::floppy::decode::view::TrackView;
use crate::floppy::encodings::Symbol;
use crate::floppy::model::bits::WINDOW;
use crate::floppy::{SectorRef, Span};
use crate::present::needle::Excerpt;

impl Finder<'_> {
    /// Where the lanes show a decoder's codes and not the controller's bytes, as on a Commodore disk, both are tried.
    pub(super) fn nibble_hits(&self, track: usize, view: &TrackView, digits: &[Digit]) -> Vec<Hit> {
        let mut hits = self.hits_among(track, view, &view.symbols, digits);
        if hits.is_empty() && self.framer.is_none() && view.encoding.is_some_and(|it| !view.framer.agrees_with(it)) {
            let framed = view.framer.frame(&view.bits, view.framer.symbol_start(&view.bits, 0)..view.bits.len());
            hits = self.hits_among(track, view, &Vec::from_iter(framed.into_iter().map(|it| it.symbol)), digits);
        }
        hits
    }

    fn hits_among(&self, track: usize, view: &TrackView, symbols: &[Symbol], digits: &[Digit]) -> Vec<Hit> {
        let turn = view.turn_cells();
        let in_turn: Vec<_> =
            symbols.iter().filter(|it| turn.start < it.cells.end && it.cells.end <= turn.end).collect();
        // A track is a circle, so a hit may run across the index.
        let round = [&in_turn[..], &in_turn[..digits.len().min(in_turn.len())]].concat();
        let spell = |symbols: Range<usize>| round[symbols].iter().map(|symbol| symbol.spelled() + " ").collect();
        let mut hits = Vec::new();
        let mut at = 0;
        while at < in_turn.len() {
            let Some(count) = symbols_spelling(&round[at..], digits) else {
                at += 1;
                continue;
            };
            let lap = if at + count > in_turn.len() { turn.len() } else { 0 };
            let cells = round[at].cells.start..round[at + count - 1].cells.end + lap;
            let excerpt = Excerpt::new(round.len(), at..at + count, round[at].spelled().len() + 1, spell);
            hits.push(self.cell_hit(track, view, cells, excerpt));
            at += count;
        }
        hits
    }

    /// A short pattern has a hit at every other cell, so each is made only when it is asked for.
    pub(super) fn bit_hits(&self, track: usize, view: TrackView, digits: &[Digit]) -> impl Iterator<Item = Hit> {
        let turn = view.turn_cells();
        let len = digits.len();
        let mut round = view.bits.slice(turn.clone());
        round.append(&view.bits, turn.start..turn.end.min(turn.start + len));
        let windows: Vec<_> = digits.chunks(WINDOW).map(MaskedCells::of).collect();
        let mut starts = 0..turn.len().min((round.len() + 1).saturating_sub(len));
        std::iter::from_fn(move || {
            let fits =
                |at: &usize| windows.iter().zip((*at..).step_by(WINDOW)).all(|(it, at)| it.fit(round.window(at)));
            let at = starts.find(fits)?;
            starts.start = at + len;
            let spell = |cells: Range<usize>| cells.map(|cell| if round.get(cell) { '1' } else { '0' }).collect();
            let excerpt = Excerpt::new(round.len(), at..at + len, 1, spell);
            Some(self.cell_hit(track, &view, turn.start + at..turn.start + at + len, excerpt))
        })
    }

    /// `cells` may run past the end of the turn.
    fn cell_hit(&self, track: usize, view: &TrackView, cells: Range<usize>, excerpt: Excerpt) -> Hit {
        let turn = view.turn_cells();
        let ns = view.time_of(cells.start..cells.end.min(turn.end));
        let past_ns = cells.end.saturating_sub(turn.end) as f64 * view.cell_ns;
        let field = view.fields[view.fields_in(cells.start..cells.start + 1)].first();
        let owner = field.and_then(|field| Some((field.kind, &view.sectors[field.sector?])));
        let within = owner.map(|(kind, it)| format!(", {} of sector {}", kind.name(), it.reading.id.number));
        let place = format!("{}, {:.3} ms{}", self.disk.track_name(track), ns.start / 1e6, within.unwrap_or_default());
        let sector = owner.and_then(|(_, sector)| sector.sector);
        Hit {
            found: Found::Cells(Span::between(
                ns.start.max(0.0) / view.duration_ns,
                (ns.end + past_ns) / view.duration_ns,
            )),
            logical_bytes: sector.and_then(|sector| self.logical_bytes(SectorRef { track, sector })),
            place,
            excerpt,
        }
    }
}

/// Up to a window of cells, from the top bit on.
struct MaskedCells {
    cells: u64,
    /// Those that matter.
    mask: u64,
}

impl MaskedCells {
    fn fit(&self, window: u64) -> bool {
        window & self.mask == self.cells
    }

    fn of(digits: &[Digit]) -> Self {
        let packed = |is_set: fn(&Digit) -> bool| {
            digits.iter().zip((0..u64::BITS).rev()).map(|(digit, place)| u64::from(is_set(digit)) << place).sum()
        };
        Self { cells: packed(|digit| *digit == Some(1)), mask: packed(Digit::is_some) }
    }
}

/// How many of the first `symbols` have exactly these digits.
fn symbols_spelling(symbols: &[&Symbol], mut digits: &[Digit]) -> Option<usize> {
    for (index, symbol) in symbols.iter().enumerate() {
        let (own, rest) = digits.split_at_checked(symbol.width.div_ceil(4).into())?;
        let fits =
            |(place, digit): (usize, &Digit)| digit.is_none_or(|it| u16::from(it) == symbol.code >> (4 * place) & 0xF);
        if !own.iter().rev().enumerate().all(fits) {
            return None;
        }
        if rest.is_empty() {
            return Some(index + 1);
        }
        digits = rest;
    }
    None
}
