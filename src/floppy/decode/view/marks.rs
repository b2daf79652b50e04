//! The marks that open the fields of a revolution, whether or not a decoder knows them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::TrackView;
use crate::floppy::decode::Decoded;
use crate::floppy::encodings::{FieldKind, Framer, Reading};
use crate::floppy::model::survey::commonest;
use crate::floppy::{AppleMarks, Disk, Encoding, Status};

/// A mark that comes once is listed only after this many symbols of sync, which noise hardly imitates.
const MIN_SYNC_OF_SINGLE: usize = 4;
const MAX_MARKS: usize = 32;
/// The commonest marks are tried as prologues, in pairs.
const MAX_TRIED_MARKS: usize = 8;
/// Any run of AA is a sound address, so marks that read no data must give this many more sector numbers.
const MIN_NEW_NUMBERS: usize = 4;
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
    /// Whether it is the one that IBM's formats write after the index.
    pub is_index: bool,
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
    /// The different sector numbers among the sound addresses.
    pub numbers: usize,
}

impl Yield {
    fn of_track(decoded: &Decoded) -> Self {
        let addressed = decoded.sectors.iter().filter(|sector| sector.has_address());
        let numbers: BTreeSet<_> = addressed.map(|sector| sector.stored.id.number).collect();
        Self { good: decoded.good_sectors().count(), numbers: numbers.len() }
    }

    fn of_readings(readings: &[Reading]) -> Self {
        let good = readings.iter().filter(|reading| reading.status() == Status::Good).count();
        let addressed = readings.iter().filter(|reading| reading.address_sum.holds());
        let numbers: BTreeSet<_> = addressed.map(|reading| reading.id.number).collect();
        Self { good, numbers: numbers.len() }
    }

    fn improves_on(self, other: Self) -> bool {
        self.good > other.good || self.good == other.good && self.numbers >= other.numbers + MIN_NEW_NUMBERS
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
        let first_code = self.symbols[self.fields[indices[0]].symbols.start].code;
        Mark {
            is_index: self.framer.opens_index_mark(first_code),
            places: fields().map(|field| field.symbols.clone()).collect(),
            addresses: fields().filter(|field| field.kind == FieldKind::AddressMark).count(),
            data_fields: fields().filter(|field| field.kind == FieldKind::DataMark).count(),
            sync: commonest(indices.iter().map(|&index| self.sync_before(index))).unwrap_or(0),
            spacing: spacing_of(&starts, turn_cells),
        }
    }

    fn sync_before(&self, field: usize) -> usize {
        let Some(before) = self.fields[..field].last() else { return 0 };
        let symbols = &self.symbols[before.symbols.clone()];
        match before.kind {
            FieldKind::Sync => symbols.len(),
            // The sync of a sector that lies inside another is that one's data.
            FieldKind::Data if self.encoding.is_some_and(Encoding::is_ibm) => {
                symbols.iter().rev().take_while(|symbol| symbol.value == Some(0)).count()
            }
            _ => 0,
        }
    }

    /// The pair of `prologues` under which these cells give most, if one of the pair is not in use yet.
    fn best_marks(&self, prologues: &[[u8; 3]], unused: &[[u8; 3]]) -> Option<AppleMarks> {
        let mut tried = Vec::new();
        for encoding in [Encoding::Apple6And2, Encoding::Apple5And3] {
            let standard = AppleMarks::standard(encoding);
            let yield_of = |marks| Yield::of_readings(&encoding.scan(&self.bits, 0..self.bits.len(), Some(marks)));
            for &address in prologues {
                if yield_of(AppleMarks { address, ..standard }).numbers == 0 {
                    continue;
                }
                let others = prologues.iter().copied().filter(|data| *data != address);
                for data in [standard.data].into_iter().chain(others) {
                    if unused.contains(&address) || unused.contains(&data) {
                        let marks = AppleMarks { address, data, ..standard };
                        tried.push(Trial { marks, found: yield_of(marks) });
                    }
                }
            }
        }
        // Backward, so that the first of equals wins.
        tried.into_iter().rev().max_by_key(|trial| trial.found).map(|trial| trial.marks)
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
        found.improves_on(Yield::of_track(self.decoded(track))).then_some(Trial { marks, found })
    }
}
