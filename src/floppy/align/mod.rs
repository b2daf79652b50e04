//! Lining up two revolutions cell by cell, wherever each begins and however many cells each gains or loses.
//!
//! Stretches that occur once in each are anchors, and the most of them that lie in one order are kept. Between two
//! anchors the same is done again, since fewer cells make more stretches unique. What is left is walked cell by cell.

#[cfg(test)]
mod tests;

use std::ops::Range;

use super::Bits;
use super::decode::view::TrackView;
use super::encodings::FieldKind;

/// The cells by which a stretch is known. Fewer that agree between two differences are chance.
const KEY_CELLS: usize = 48;
/// An anchor among all cells of a track must agree for this long: 48 cells of MFM hold only 24 bits.
const MIN_FAR_ANCHOR: usize = 96;
/// Among no more cells than this, a key alone is an anchor.
const MAX_NEAR_CELLS: usize = 12_000;
/// How often anchors are sought between anchors.
const MAX_DEPTH: usize = 4;
/// The most cells that a side is taken to gain or lose where there is no anchor.
const MAX_SLIP: usize = 16;
/// A capture is cut at its index pulses only to within this many cells.
const MAX_SEAM_CELLS: usize = 16;

/// Something of the first revolution, and its counterpart in the second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pair<T> {
    pub first: T,
    pub second: T,
}

/// Two revolutions side by side in columns. A difference takes as many columns as its longer side has cells.
#[derive(Clone, Debug)]
pub(crate) struct Alignment {
    /// The cell of the second that lies beside the first's index. Its cells are counted from there, going round.
    pub start: usize,
    /// In order, and alike and unlike by turns.
    pub pieces: Vec<Piece>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub cells: Pair<Range<usize>>,
    pub columns: Range<usize>,
    pub differs: bool,
}

/// One of a sector's two marks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Landmark {
    number: u8,
    opens_data: bool,
}

/// Cells that agree.
#[derive(Clone, Copy, Debug)]
struct Run {
    start: Pair<usize>,
    len: usize,
}

impl<T> Pair<T> {
    pub fn new(first: T, second: T) -> Self {
        Self { first, second }
    }
}

impl Pair<usize> {
    fn later(self, cells: usize) -> Self {
        Self::new(self.first + cells, self.second + cells)
    }

    /// The cells that both have up to `end`.
    fn room_to(self, end: Self) -> usize {
        end.first.saturating_sub(self.first).min(end.second.saturating_sub(self.second))
    }
}

impl TrackView {
    /// The cells from index to index.
    pub fn turn_cells(&self) -> Range<usize> {
        let first_from = |ns: f64| self.edges.partition_point(|edge| *edge < ns - self.cell_ns / 2.0);
        first_from(0.0).min(self.bits.len())..first_from(self.duration_ns).min(self.bits.len())
    }

    /// The marks of each sector whose number occurs once, with the cell of the turn at which each begins.
    fn landmarks(&self) -> Vec<(Landmark, usize)> {
        let turn = self.turn_cells();
        let mut landmarks = Vec::new();
        for field in self.fields.iter().filter(|field| turn.contains(&field.cells.start)) {
            if let (FieldKind::AddressMark | FieldKind::DataMark, Some(sector)) = (field.kind, field.sector)
                && self.sectors[sector].reading.address_sum.holds()
            {
                let number = self.sectors[sector].reading.id.number;
                let landmark = Landmark { number, opens_data: field.kind == FieldKind::DataMark };
                landmarks.push((landmark, field.cells.start - turn.start));
            }
        }
        once_each(landmarks)
    }
}

impl Alignment {
    /// Sectors of one number lie side by side, also where their cells differ.
    pub fn of_views(first: &TrackView, second: &TrackView) -> Self {
        let landmarks = pairs_of(&first.landmarks(), &second.landmarks());
        Self::of(&first.bits.slice(first.turn_cells()), &second.bits.slice(second.turn_cells()), &landmarks)
    }

    /// Both are circles. `landmarks` are cells that are known to belong together, rising in the first.
    fn of(first: &Bits, second: &Bits, landmarks: &[Pair<usize>]) -> Self {
        let start = start_of(first, second, landmarks);
        let runs = runs_from(first, second, landmarks, Pair::new(0, start));
        let end = Pair::new(first.len(), second.len());
        let mut alignment = Self { start, pieces: Vec::new() };
        let mut reached = Pair::default();
        for run in runs {
            alignment.push(reached..run.start, true);
            reached = run.start.later(run.len);
            alignment.push(run.start..reached, false);
        }
        alignment.push(reached..end, true);
        for piece in &mut alignment.pieces {
            piece.differs &= !piece.is_at_seam(Pair::new(first, second), start);
        }
        alignment
    }

    fn push(&mut self, Range { start, end }: Range<Pair<usize>>, differs: bool) {
        let cells = Pair::new(start.first..end.first, start.second..end.second);
        let columns = self.columns()..self.columns() + cells.first.len().max(cells.second.len());
        if !columns.is_empty() {
            self.pieces.push(Piece { cells, columns, differs });
        }
    }

    pub fn columns(&self) -> usize {
        self.pieces.last().map_or(0, |piece| piece.columns.end)
    }
}

impl Piece {
    /// Whether it is only the few cells by which a revolution's two ends fail to meet.
    fn is_at_seam(&self, bits: Pair<&Bits>, start: usize) -> bool {
        let Pair { first, second } = &self.cells;
        let slip = first.len().abs_diff(second.len());
        let is_at_index = |bits: &Bits, cell: usize| {
            // In filler that repeats after so many cells, a slip shows only where the filler ends.
            let filler = cell.saturating_sub(MAX_SEAM_CELLS + slip);
            let repeats = Pair::new(bits, bits).agreement(Pair::new(0, slip).later(MAX_SEAM_CELLS), filler) == filler;
            repeats || cell + MAX_SEAM_CELLS >= bits.len()
        };
        let is_small = slip > 0 && self.columns.len() <= MAX_SEAM_CELLS;
        let own_cell = (second.start + start).checked_rem(bits.second.len());
        is_small
            && (is_at_index(bits.first, first.start) || own_cell.is_some_and(|cell| is_at_index(bits.second, cell)))
    }
}

/// The cell of `second` that lies beside the index of `first`. Without anything in common, its own index does.
fn start_of(first: &Bits, second: &Bits, landmarks: &[Pair<usize>]) -> usize {
    let bits = Pair::new(first, second);
    let end = Pair::new(first.len(), second.len());
    let origin = match landmarks.first() {
        Some(landmark) => Some(*landmark),
        None => longest_stretch(&bits.anchors(Pair::default()..end)),
    };
    let Some(origin) = origin else { return 0 };
    let index = (first.len() - origin.first) % first.len();
    let runs = runs_from(first, second, landmarks, origin);
    let before = runs.iter().rfind(|run| run.start.first <= index).map_or(Pair::default(), |run| run.start);
    (origin.second + before.second + index - before.first) % second.len()
}

/// The middle of the longest series of anchors that keep one distance.
fn longest_stretch(anchors: &[Pair<usize>]) -> Option<Pair<usize>> {
    let series = anchors.chunk_by(|a, b| a.first + b.second == b.first + a.second).max_by_key(|series| series.len())?;
    Some(series[series.len() / 2])
}

/// What agrees, going once round both circles from `origin`. Cells are counted from there.
fn runs_from(first: &Bits, second: &Bits, landmarks: &[Pair<usize>], origin: Pair<usize>) -> Vec<Run> {
    let end = Pair::new(first.len(), second.len());
    let moved = |at: &Pair<usize>| {
        Pair::new(
            (at.first + end.first - origin.first) % end.first,
            (at.second + end.second - origin.second) % end.second,
        )
    };
    let mut landmarks: Vec<_> = landmarks.iter().map(moved).collect();
    landmarks.sort_unstable();
    let turned = Pair::new(first.rotated(origin.first), second.rotated(origin.second));
    let bits = Pair::new(&turned.first, &turned.second);
    let mut runs = Vec::new();
    let mut reached = Pair::default();
    for next in in_one_order(&landmarks).into_iter().chain([end]) {
        bits.align(reached..next, 0, &mut runs);
        reached = next;
    }
    // A run at either end may go on at the other.
    let is_at_end = |run: &Run| run.start == Pair::default() || run.start.later(run.len) == end;
    let has_landmark = |run: &Run| {
        let next = landmarks.get(landmarks.partition_point(|landmark| landmark.first < run.start.first));
        next.is_some_and(|landmark| landmark.first < run.start.first + run.len)
    };
    runs.retain(|run| run.len >= if is_at_end(run) || has_landmark(run) { MAX_SEAM_CELLS / 2 } else { KEY_CELLS });
    runs
}

impl Pair<&Bits> {
    /// Adds what agrees in `cells` to `runs`.
    fn align(self, cells: Range<Pair<usize>>, depth: usize, runs: &mut Vec<Run>) {
        let head = self.agreement(cells.start, cells.start.room_to(cells.end));
        let start = cells.start.later(head);
        let tail = self.agreement_before(cells.end, start.room_to(cells.end));
        let end = Pair::new(cells.end.first - tail, cells.end.second - tail);
        push_run(runs, cells.start, head);
        let anchors = if depth < MAX_DEPTH { in_one_order(&self.anchors(start..end)) } else { Vec::new() };
        if anchors.is_empty() {
            self.walk(start..end, runs);
        } else {
            let mut reached = start;
            for anchor in anchors {
                if anchor.first >= reached.first && anchor.second >= reached.second {
                    self.align(reached..anchor, depth + 1, runs);
                    let len = self.agreement(anchor, anchor.room_to(end));
                    push_run(runs, anchor, len);
                    reached = anchor.later(len);
                }
            }
            self.align(reached..end, depth + 1, runs);
        }
        push_run(runs, end, tail);
    }

    /// Where stretches begin that occur once in each, rising in the first.
    fn anchors(self, Range { start, end }: Range<Pair<usize>>) -> Vec<Pair<usize>> {
        let keys = |bits: &Bits, cells: Range<usize>| {
            let starts = (cells.start..(cells.end + 1).saturating_sub(KEY_CELLS)).filter(|cell| bits.get(*cell));
            once_each(starts.map(|cell| (bits.peek(cell, KEY_CELLS), cell)).collect())
        };
        let mut anchors =
            pairs_of(&keys(self.first, start.first..end.first), &keys(self.second, start.second..end.second));
        if end.first - start.first > MAX_NEAR_CELLS {
            anchors.retain(|anchor| self.agreement(*anchor, MIN_FAR_ANCHOR) == MIN_FAR_ANCHOR);
        }
        anchors
    }

    /// For cells without an anchor, such as filler: after each difference, the nearest place that agrees again.
    fn walk(self, Range { start, end }: Range<Pair<usize>>, runs: &mut Vec<Run>) {
        let mut at = start;
        while let Some(next) = self.next_agreement(at, end) {
            let len = self.agreement(next, next.room_to(end));
            push_run(runs, next, len);
            at = next.later(len);
        }
    }

    fn next_agreement(self, from: Pair<usize>, end: Pair<usize>) -> Option<Pair<usize>> {
        let key = |bits: &Bits, cell| bits.peek(cell, KEY_CELLS);
        let agrees =
            |at: &Pair<usize>| at.room_to(end) >= KEY_CELLS && key(self.first, at.first) == key(self.second, at.second);
        // A slip of one cell turns MFM's zeros into ones, so an even tone proves none.
        let proves_slip = |at: &Pair<usize>| agrees(at) && key(self.first, at.first) != key(self.first, at.first + 2);
        let block = 2 * KEY_CELLS;
        for skipped in (0..from.room_to(end)).step_by(block) {
            let places = (skipped..skipped + block).map(|cells| from.later(cells));
            // Filler also agrees a whole period on, so keeping step comes first.
            if let Some(in_step) = places.clone().find(agrees) {
                return Some(in_step);
            }
            if let Some(slipped) = places.flat_map(slips_of).find(proves_slip) {
                return Some(slipped);
            }
        }
        None
    }

    /// How many cells agree from `start` on, up to `most`.
    fn agreement(self, start: Pair<usize>, most: usize) -> usize {
        for done in (0..most).step_by(KEY_CELLS) {
            let unlike = self.first.window(start.first + done) ^ self.second.window(start.second + done);
            let alike = unlike.leading_zeros() as usize;
            if alike < KEY_CELLS {
                return (done + alike).min(most);
            }
        }
        most
    }

    fn agreement_before(self, end: Pair<usize>, most: usize) -> usize {
        (1..=most).take_while(|back| self.first.get(end.first - back) == self.second.get(end.second - back)).count()
    }
}

/// The places at which one side has gone further than at `at`, the nearest first.
fn slips_of(at: Pair<usize>) -> impl Iterator<Item = Pair<usize>> {
    (1..=MAX_SLIP).flat_map(move |slip| [Pair::new(at.first + slip, at.second), Pair::new(at.first, at.second + slip)])
}

fn push_run(runs: &mut Vec<Run>, start: Pair<usize>, len: usize) {
    match runs.last_mut() {
        _ if len == 0 => {}
        Some(last) if last.start.later(last.len) == start => last.len += len,
        _ => runs.push(Run { start, len }),
    }
}

/// The keys that occur once, rising, each with its cell.
fn once_each<K: Ord + Copy>(mut keyed: Vec<(K, usize)>) -> Vec<(K, usize)> {
    keyed.sort_unstable();
    keyed.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() == 1).map(|same| same[0]).collect()
}

/// The cells of the keys that both have, rising in the first.
fn pairs_of<K: Ord + Copy>(first: &[(K, usize)], second: &[(K, usize)]) -> Vec<Pair<usize>> {
    let twin = |key: &K| second.binary_search_by_key(key, |(key, _)| *key).ok().map(|at| second[at].1);
    let mut pairs: Vec<_> = first.iter().filter_map(|(key, cell)| Some(Pair::new(*cell, twin(key)?))).collect();
    pairs.sort_unstable();
    pairs
}

/// As many of `pairs` as rise in the second too.
fn in_one_order(pairs: &[Pair<usize>]) -> Vec<Pair<usize>> {
    // For each length of a chain, the pair that ends one earliest.
    let mut ends: Vec<usize> = Vec::new();
    let mut before = Vec::with_capacity(pairs.len());
    for (index, pair) in pairs.iter().enumerate() {
        let length = ends.partition_point(|end| pairs[*end].second < pair.second);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() { ends.push(index) } else { ends[length] = index }
    }
    let mut chain: Vec<_> = std::iter::successors(ends.last().copied(), |at| before[*at]).map(|at| pairs[at]).collect();
    chain.reverse();
    chain
}
