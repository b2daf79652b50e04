//! The marks that open the fields of a revolution, whether or not a decoder knows them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::TrackView;
use crate::floppy::decode::{Decoded, Sector};
use crate::floppy::encodings::{FieldKind, Framer, Reading};
use crate::floppy::model::survey::commonest;
use crate::floppy::{AppleMarks, Disk, Encoding, Status};

/// A mark that comes once is listed only after this many symbols of sync, which noise hardly imitates.
const MIN_SYNC_OF_SINGLE: usize = 4;
const MAX_MARKS: usize = 32;
/// The commonest marks are tried as prologues, in pairs.
const MAX_TRIED_MARKS: usize = 8;
/// Distances that differ from their middle by less than this share are even.
const EVEN_SHARE: f64 = 0.05;

/// Symbols that open a field, with every place where they do.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    /// The symbols of each occurrence, rising. Never empty.
    pub places: Vec<Range<usize>>,
    /// The occurrences that open a sector's address field.
    pub addresses: usize,
    /// Those that open a sector's data field.
    pub data_fields: usize,
    /// The symbols of sync that most have before them.
    pub sync: usize,
    /// `None` for a mark that comes once.
    pub spacing: Option<Spacing>,
}

/// The cells from one occurrence to the next, round the track. The longest way is left out: it holds the track's gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spacing {
    pub shortest: usize,
    pub longest: usize,
}

impl Spacing {
    pub fn middle(self) -> usize {
        self.shortest.midpoint(self.longest)
    }

    pub fn is_even(self) -> bool {
        ((self.longest - self.middle()) as f64) < EVEN_SHARE * self.middle() as f64
    }
}

/// Apple II marks from a track, and what the track gives when the disk is decoded with them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trial {
    pub marks: AppleMarks,
    pub found: Yield,
}

/// Of two, the one with more good sectors is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Yield {
    pub good: usize,
    pub addresses: usize,
}

impl Yield {
    fn of_track(decoded: &Decoded) -> Self {
        let has_address = |sector: &&Sector| sector.has_address();
        Self { good: decoded.good_sectors().count(), addresses: decoded.sectors.iter().filter(has_address).count() }
    }

    fn of_readings(readings: &[Reading]) -> Self {
        let good = readings.iter().filter(|reading| reading.status() == Status::Good).count();
        Self { good, addresses: readings.iter().filter(|reading| reading.address_sum.holds()).count() }
    }
}

impl Mark {
    /// Its nibbles, if they are as many as an Apple II prologue has.
    pub fn prologue(&self, view: &TrackView) -> Option<[u8; 3]> {
        let symbols: &[_; 3] = view.symbols[self.places[0].clone()].try_into().ok()?;
        (view.framer == Framer::Apple).then(|| symbols.each_ref().map(|symbol| symbol.code as u8))
    }

    pub fn is_decoded(&self) -> bool {
        self.addresses + self.data_fields > 0
    }
}

impl TrackView {
    /// The commonest first, and equally common ones in their order from the index.
    pub fn marks(&self) -> Vec<Mark> {
        let turn = self.cells_during(1.0..self.duration_ns - 1.0);
        let mut by_codes = BTreeMap::<Vec<u16>, Vec<usize>>::new();
        for (index, field) in self.fields.iter().enumerate() {
            if field.kind.opens_field() && turn.contains(&field.cells.start) {
                let codes = self.symbols[field.symbols.clone()].iter().map(|symbol| symbol.code).collect();
                by_codes.entry(codes).or_default().push(index);
            }
        }
        let mut marks: Vec<_> = by_codes.values().map(|fields| self.mark_of(fields, turn.len())).collect();
        marks.retain(|mark| mark.places.len() > 1 || mark.sync >= MIN_SYNC_OF_SINGLE || mark.is_decoded());
        marks.sort_by_key(|mark| (Reverse(mark.places.len()), mark.places[0].start));
        marks.truncate(MAX_MARKS);
        marks
    }

    fn mark_of(&self, indices: &[usize], turn_cells: usize) -> Mark {
        let fields = || indices.iter().map(|&index| &self.fields[index]);
        let starts: Vec<_> = fields().map(|field| field.cells.start).collect();
        Mark {
            places: fields().map(|field| field.symbols.clone()).collect(),
            addresses: fields().filter(|field| field.kind == FieldKind::AddressMark).count(),
            data_fields: fields().filter(|field| field.kind == FieldKind::DataMark).count(),
            sync: commonest(indices.iter().map(|&index| self.sync_before(index))).unwrap_or(0),
            spacing: spacing_of(&starts, turn_cells),
        }
    }

    fn sync_before(&self, field: usize) -> usize {
        let before = self.fields[..field].last().filter(|before| before.kind == FieldKind::Sync);
        before.map_or(0, |sync| sync.symbols.len())
    }

    /// The pair of `prologues` under which these cells give most, if one of the pair is not in use yet.
    fn best_marks(&self, prologues: &[[u8; 3]], unused: &[[u8; 3]]) -> Option<AppleMarks> {
        let mut tried = Vec::new();
        for encoding in [Encoding::Apple6And2, Encoding::Apple5And3] {
            let standard = AppleMarks::standard(encoding);
            let yield_of = |marks| Yield::of_readings(&encoding.scan(&self.bits, 0..self.bits.len(), Some(marks)));
            for &address in prologues {
                if yield_of(AppleMarks { address, ..standard }).addresses == 0 {
                    continue;
                }
                let others = prologues.iter().copied().filter(|data| *data != address);
                let datas = [standard.data].into_iter().chain(others);
                let new = datas.filter(|data| unused.contains(&address) || unused.contains(data));
                tried.extend(new.map(|data| AppleMarks { address, data, ..standard }).map(|it| (yield_of(it), it)));
            }
        }
        // Backward, so that the first of equals wins.
        tried.into_iter().rev().max_by_key(|(found, _)| *found).map(|(_, marks)| marks)
    }
}

fn spacing_of(starts: &[usize], turn_cells: usize) -> Option<Spacing> {
    let nexts = starts[1..].iter().copied().chain([starts[0] + turn_cells]);
    let mut distances: Vec<_> = starts.iter().zip(nexts).map(|(start, next)| next - start).collect();
    distances.sort_unstable();
    distances.pop();
    Some(Spacing { shortest: *distances.first()?, longest: *distances.last()? })
}

impl Disk {
    /// Whether Apple II marks can decode anything on this disk.
    fn may_be_apple_ii(&self) -> bool {
        self.survey().encoding.is_none_or(Encoding::is_apple_ii)
    }

    /// Decodes a track again with the likeliest of its `marks`. `None` unless that gives more than the disk has.
    pub(crate) fn try_marks(&self, track: usize, view: &TrackView, marks: &[Mark]) -> Option<Trial> {
        let marks = &marks[..marks.len().min(MAX_TRIED_MARKS)];
        let prologues: Vec<_> = marks.iter().filter_map(|mark| mark.prologue(view)).collect();
        let undecoded = marks.iter().filter(|mark| !mark.is_decoded());
        let unused: Vec<_> = undecoded.filter_map(|mark| mark.prologue(view)).collect();
        if unused.is_empty() || !self.may_be_apple_ii() {
            return None;
        }
        let marks = view.best_marks(&prologues, &unused)?;
        let found = Yield::of_track(self.with_apple_marks(Some(marks)).decoded(track));
        (found > Yield::of_track(self.decoded(track))).then_some(Trial { marks, found })
    }
}
