//! Each reading of a sector with its place on the disk, and what is kept of them where none was good.

use super::pll::Stream;
use super::{Decoded, holes};
use crate::floppy::encodings::{Reading, is_blank_after};
use crate::floppy::model::place::angle_between;
use crate::floppy::{Span, Status};

/// The attempt with the loop's usual tuning. Retries count on from it.
pub(super) const FIRST_ATTEMPT: usize = 0;
/// Readings that begin within this many turns of each other are of one sector.
pub(super) const SAME_PLACE: f64 = 0.004;
/// What a track keeps of its retries' data: twice what they read of a wholly bad extra-high-density track.
/// Sectors that overlap could otherwise make a small file fill the memory.
pub(super) const MAX_RETRY_BYTES: usize = 4 << 20;
/// One revolution cannot show whether a sector reads the same each time.
const MIN_AGREEING_REVOLUTIONS: usize = 2;

/// A reading, with where and how it was made.
#[derive(Clone, Debug)]
pub(crate) struct PlacedReading {
    /// Its cells are counted in the stream that its attempt recovered. `turns` compares between attempts.
    pub reading: Reading,
    /// The index among [`Decoded::revolutions`].
    pub revolution: usize,
    /// [`FIRST_ATTEMPT`], or the number of the retry.
    pub attempt: usize,
    pub turns: FieldTurns,
    /// Whether sync lies in the place of an Apple II data field.
    pub is_blank: bool,
}

/// Where a reading's fields lie, in turns from the first index pulse of its pass.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldTurns {
    pub address: f64,
    /// The same as `end` without a data field.
    pub data: f64,
    pub end: f64,
}

impl PlacedReading {
    /// `reading` comes from `stream`, which keeps the time of `pass`.
    pub(super) fn new(decoded: &Decoded, pass: usize, stream: &Stream, mut reading: Reading, attempt: usize) -> Self {
        let rotation = &decoded.passes[pass].rotation;
        let cells = reading.cells();
        let data_start = reading.data.as_ref().map_or(cells.end, |data| data.cells.start);
        let start_ns = stream.time_of(cells.start);
        let turns = FieldTurns {
            address: rotation.turns_at(start_ns),
            data: rotation.turns_at(stream.time_of(data_start)),
            end: rotation.turns_at(stream.time_of(cells.end)),
        };
        holes::complete_address(&mut reading, decoded.place, rotation.is_indexed.then_some(turns.address));
        let may_be_unwritten = reading.encoding.is_apple_ii() && reading.data.is_none();
        let is_blank = may_be_unwritten && is_blank_after(&stream.bits, cells.end);
        Self { reading, revolution: decoded.revolution_at(pass, start_ns), attempt, turns, is_blank }
    }

    pub fn is_first_attempt(&self) -> bool {
        self.attempt == FIRST_ATTEMPT
    }

    pub fn has_address(&self) -> bool {
        self.reading.address_sum.holds()
    }

    pub fn status(&self) -> Status {
        if self.is_blank && self.has_address() { Status::Unwritten } else { self.reading.status() }
    }

    /// From the address mark to the last checksum.
    pub fn span(&self) -> Span {
        Span::between(self.turns.address, self.turns.end)
    }

    pub fn data_span(&self) -> Span {
        Span::between(self.turns.data, self.turns.end)
    }

    /// The angle between two address marks, in turns.
    pub(super) fn distance_to(&self, other: &Self) -> f64 {
        angle_between(self.turns.address, other.turns.address)
    }

    pub(super) fn shares_place_with(&self, other: &Self) -> bool {
        self.reading.encoding == other.reading.encoding && self.distance_to(other) < SAME_PLACE
    }
}

/// How many different revolutions `readings` come from.
pub(super) fn count_revolutions<'a>(readings: impl IntoIterator<Item = &'a PlacedReading>) -> usize {
    let mut revolutions: Vec<_> = readings.into_iter().map(|placed| placed.revolution).collect();
    revolutions.sort_unstable();
    revolutions.dedup();
    revolutions.len()
}

/// Every reading of a sector that is not good.
#[derive(Debug)]
pub(crate) struct Readings {
    /// By attempt, then by revolution. Never empty.
    pub all: Vec<PlacedReading>,
    /// The index of the one that gives the sector its data and its place.
    chosen: usize,
}

impl Readings {
    /// Keeps `group`, of which `chosen` is one. The other retries among them are kept while there is `room`, in bytes.
    pub(super) fn keep(group: &[&PlacedReading], chosen: &PlacedReading, room: &mut usize) -> Self {
        let mut group = group.to_vec();
        group.sort_by_key(|placed| (placed.attempt, placed.revolution));
        let mut kept = Self { all: Vec::with_capacity(group.len()), chosen: 0 };
        for placed in group {
            if std::ptr::eq(placed, chosen) {
                kept.chosen = kept.all.len();
            } else if !placed.is_first_attempt() {
                let bytes = placed.reading.data.as_ref().map_or(0, |data| data.bytes.len());
                let Some(left) = room.checked_sub(bytes) else { continue };
                *room = left;
            }
            kept.all.push(placed.clone());
        }
        kept
    }

    pub fn chosen(&self) -> &PlacedReading {
        &self.all[self.chosen]
    }

    pub fn first_attempts(&self) -> impl Iterator<Item = &PlacedReading> {
        self.all.iter().filter(|placed| placed.is_first_attempt())
    }

    /// A first attempt whose content another revolution gave too.
    pub fn repeated(&self) -> Option<&PlacedReading> {
        let confirms = |one: &PlacedReading, other: &PlacedReading| {
            one.revolution != other.revolution && one.reading.has_content_of(&other.reading)
        };
        self.first_attempts().find(|one| self.first_attempts().any(|other| confirms(one, other)))
    }

    /// Whether two or more revolutions gave the chosen reading from flawless cells, and none gave another. Retries
    /// have no say, since their tunings are meant to read differently.
    pub fn agree(&self) -> bool {
        let chosen = &self.chosen().reading;
        chosen.is_flawless()
            && count_revolutions(self.first_attempts()) >= MIN_AGREEING_REVOLUTIONS
            && self.first_attempts().all(|placed| placed.reading.has_content_of(chosen))
    }
}

impl Reading {
    fn is_flawless(&self) -> bool {
        self.address_sum.flaws() == 0 && self.data.as_ref().is_none_or(|data| data.sum.flaws() == 0)
    }

    fn has_content_of(&self, other: &Self) -> bool {
        let has_same_data = match (&self.data, &other.data) {
            (Some(ours), Some(theirs)) => ours.bytes == theirs.bytes && ours.sum == theirs.sum,
            (None, None) => true,
            _ => false,
        };
        self.id == other.id && self.address_sum == other.address_sum && has_same_data
    }
}
