//! The framings in which symbols have one width, and a mark sets where they begin.

use std::ops::Range;

use super::{Framed, Framer};
use crate::floppy::Bits;
use crate::floppy::encodings::mfm::{self, Clock, FM_INDEX_MARK, FM_MARK_CLOCK, INDEX_SYNC};
use crate::floppy::encodings::{CellCursor, FieldKind, commodore};

const WORD: usize = 16;
const BYTE: usize = 8;
const GCR_CODE: usize = 10;
const CLOCK_CELLS: u16 = 0xAAAA;
/// Intervals of 4, 3 and 4 cells, which every MFM word that lacks a clock has and no data can give.
const MISSING_CLOCK: u32 = 0b1000_1001_0001;
const MISSING_CLOCK_CELLS: usize = 12;
/// The cells before those intervals in 4489, and in 5224.
const SYNC_LEAD: usize = 1;
const INDEX_SYNC_LEAD: usize = 6;
/// After so many sync words, IBM's formats say in one more which field follows.
const IBM_SYNC_WORDS: usize = 3;
/// The end of a zero byte, and the four cells with which every FM mark begins.
const FM_MARK_OPENING: u32 = 0xAAF;
const FM_MARK_OPENING_CELLS: usize = 12;
/// Formats write no more zeros before a mark. Any further ones may be data.
const MAX_SYNC_WORDS: usize = 12;
/// So many equal symbols before sync are a gap.
const MIN_GAP_SYMBOLS: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Words {
    Bytes,
    GcrCodes,
    Clocked(Clock),
}

impl Words {
    pub fn of(framer: Framer) -> Option<Self> {
        match framer {
            Framer::Apple => None,
            Framer::Commodore => Some(Self::Bytes),
            Framer::CommodoreGcr => Some(Self::GcrCodes),
            Framer::Mfm => Some(Self::Clocked(Clock::Mfm)),
            Framer::Fm => Some(Self::Clocked(Clock::Fm)),
        }
    }

    pub fn frame(self, bits: &Bits, cells: Range<usize>) -> Vec<Framed> {
        let mut framed = Vec::new();
        let mut at = cells.start;
        while let Some(mark) = self.next_mark(bits, at..cells.end).filter(|mark| mark.end <= cells.end) {
            self.frame_up_to_mark(bits, at..mark.start, &mut framed);
            framed.extend(self.symbols(bits, mark.clone(), FieldKind::Mark));
            at = mark.end;
        }
        self.frame_up_to_mark(bits, at..cells.end, &mut framed);
        framed
    }

    pub fn symbol_start(self, bits: &Bits, cell: usize) -> usize {
        let width = self.width();
        let marks = std::iter::successors(self.next_mark(bits, 0..bits.len()), |mark| {
            self.next_mark(bits, mark.end..bits.len())
        });
        // The last mark before the cell, or else the first after it.
        let mut nearest = None;
        for mark in marks {
            if mark.start > cell && nearest.is_some() {
                break;
            }
            nearest = Some(mark.start);
        }
        let in_step = nearest.unwrap_or_else(|| self.start_without_mark(bits, cell));
        let into_symbol = (cell + width - in_step % width) % width;
        cell.checked_sub(into_symbol).unwrap_or(cell + width - into_symbol)
    }

    /// `cell` or the next, whichever leaves more of the clock cells right.
    fn start_without_mark(self, bits: &Bits, cell: usize) -> usize {
        let Self::Clocked(_) = self else { return cell };
        let invalid_from = |start: usize| {
            let symbols = self.symbols(bits, start..bits.len(), FieldKind::Undecoded);
            symbols.filter(|framed| !framed.symbol.valid).count()
        };
        if invalid_from(cell + 1) < invalid_from(cell) { cell + 1 } else { cell }
    }

    fn width(self) -> usize {
        match self {
            Self::Bytes => BYTE,
            Self::GcrCodes => GCR_CODE,
            Self::Clocked(_) => WORD,
        }
    }

    /// The cells of the first mark that begins in `starts`.
    fn next_mark(self, bits: &Bits, starts: Range<usize>) -> Option<Range<usize>> {
        let start = match self {
            Self::Bytes | Self::GcrCodes => commodore::after_sync(bits, starts)?,
            Self::Clocked(Clock::Fm) => next_fm_mark(bits, starts)?,
            Self::Clocked(Clock::Mfm) => return next_mfm_mark(bits, starts),
        };
        Some(start..start + self.width())
    }

    /// Symbols in step with what went before, and then the sync, which is in step with the mark after it.
    fn frame_up_to_mark(self, bits: &Bits, cells: Range<usize>, framed: &mut Vec<Framed>) {
        let sync = self.sync_start(bits, cells.clone())..cells.end;
        let first = framed.len();
        framed.extend(self.symbols(bits, cells.start..sync.start, FieldKind::Undecoded));
        let body = &mut framed[first..];
        let last_run = body.chunk_by_mut(|one, next| one.symbol.code == next.symbol.code).next_back();
        for filler in last_run.filter(|run| run.len() >= MIN_GAP_SYMBOLS).into_iter().flatten() {
            filler.kind = FieldKind::Gap;
        }
        let of_sync = if let Self::GcrCodes = self { Self::Bytes } else { self };
        framed.extend(of_sync.symbols(bits, sync, FieldKind::Sync));
    }

    /// Where the whole symbols of sync at the end of `cells` begin.
    fn sync_start(self, bits: &Bits, cells: Range<usize>) -> usize {
        let Self::Clocked(_) = self else {
            let ones = cells.clone().rev().take_while(|cell| bits.get(*cell)).count();
            return cells.end - if ones < commodore::SYNC_CELLS { 0 } else { ones - ones % BYTE };
        };
        let starts = (1..=MAX_SYNC_WORDS.min(cells.len() / WORD)).map(|back| cells.end - back * WORD);
        // The first clock cell depends on the byte before.
        let is_zero = |start: &usize| word_at(bits, *start) << 1 == CLOCK_CELLS << 1;
        starts.take_while(is_zero).last().unwrap_or(cells.end)
    }

    fn symbols(self, bits: &Bits, cells: Range<usize>, kind: FieldKind) -> impl Iterator<Item = Framed> {
        let mut cursor = CellCursor::tracing(bits, cells.start);
        for _ in 0..cells.len() / self.width() {
            match self {
                Self::Bytes => cursor.pass_plain(bits.peek(cursor.at, BYTE) as u16, BYTE as u8),
                Self::GcrCodes => _ = commodore::byte(&mut cursor),
                Self::Clocked(_) if kind == FieldKind::Mark => _ = mfm::read_mark(&mut cursor),
                Self::Clocked(clock) => _ = clock.read(&mut cursor),
            }
        }
        cursor.trace.unwrap_or_default().symbols.into_iter().map(move |symbol| Framed { symbol, kind })
    }
}

fn word_at(bits: &Bits, cell: usize) -> u16 {
    bits.peek(cell, WORD) as u16
}

fn next_fm_mark(bits: &Bits, starts: Range<usize>) -> Option<usize> {
    let leads = starts.start.saturating_sub(BYTE)..starts.end.saturating_sub(BYTE);
    let is_mark = |start: &usize| {
        let word = word_at(bits, *start);
        // One cell out of step, the clock cells are read as data, and any data as clock cells.
        word == FM_INDEX_MARK || word & CLOCK_CELLS == FM_MARK_CLOCK && mfm::data_of(word) != u8::MAX
    };
    bits.find_all(FM_MARK_OPENING, FM_MARK_OPENING_CELLS, leads).map(|lead| lead + BYTE).find(is_mark)
}

/// A sync word that is neither of IBM's is taken to begin with its missing clock's intervals, as 8914 does.
fn next_mfm_mark(bits: &Bits, starts: Range<usize>) -> Option<Range<usize>> {
    let found = bits.find(MISSING_CLOCK, MISSING_CLOCK_CELLS, starts.clone())?;
    let start_of = |word: u16, lead: usize| {
        found.checked_sub(lead).filter(|start| *start >= starts.start && word_at(bits, *start) == word)
    };
    let index_sync = start_of(INDEX_SYNC, INDEX_SYNC_LEAD).filter(|start| word_at(bits, start + WORD) == INDEX_SYNC);
    let start = start_of(mfm::SYNC, SYNC_LEAD).or(index_sync).unwrap_or(found);
    let words = (start..starts.end).step_by(WORD).map(|cell| word_at(bits, cell));
    let syncs = words.take_while(|word| *word == word_at(bits, start)).count();
    Some(start..start + WORD * (syncs + usize::from(syncs >= IBM_SYNC_WORDS)))
}
