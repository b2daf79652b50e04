//! Which reading of a data field to call good. A wrong Apple field passes its checksum once in 64 times, so where
//! revolutions disagree, a checksum that held is weighed against a vote among them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::readings::{PlacedReading, count_revolutions};
use crate::floppy::encodings::{Checksum, DataField, Reading};
use crate::floppy::model::survey::commonest;
use crate::floppy::{Bits, Encoding, StoredSector};

/// A checksum of at most this many bits passes by chance too often to be trusted after many attempts.
const MAX_SHORT_CHECKSUM_BITS: u32 = 8;
/// Revolutions that must give the same bytes for a short checksum to be trusted without a vote.
const MIN_CONFIRMING_REVOLUTIONS: usize = 2;
/// Wrong symbols cancel in a checksum only if there are two or more. Very many show that the vote has slipped.
const CANCELLING_ERRORS: RangeInclusive<usize> = 2..=12;
/// The chance that two voters err alike in one place grows with the product of their errors. Up to this sum of such
/// products, the two coincidences that a short checksum would miss come in under one sector of a thousand.
const MAX_ERROR_PAIRS: usize = 12;
const VOTERS: usize = 3;
const MAJORITY: usize = 2;

/// A data field, and the reading that it is part of.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub placed: &'a PlacedReading,
    pub data: &'a DataField,
}

/// The data field that a sector gets, and the reading that gives its place. After a vote, no one reading has the field.
pub(super) struct Winner<'a> {
    pub placed: &'a PlacedReading,
    pub data: DataField,
}

impl<'a> Candidate<'a> {
    pub fn to_winner(self) -> Winner<'a> {
        Winner { placed: self.placed, data: self.data.clone() }
    }
}

/// A data field whose checksum holds and can be trusted.
pub(super) fn accept<'a>(address: &Reading, candidates: &[Candidate<'a>]) -> Option<Winner<'a>> {
    let leader = Leader::among(candidates);
    if let Some(leader) = &leader
        && (!has_short_checksum(address.encoding) || leader.is_confirmed())
    {
        return Some(leader.field.to_winner());
    }
    let vote = Vote::of(address, candidates);
    if let Some(voted) = vote.as_ref().and_then(|vote| vote.winner(address.encoding)) {
        return match leader {
            Some(leader) if leader.field.data.bytes == voted.data.bytes => Some(leader.field.to_winner()),
            _ => Some(voted),
        };
    }
    // What is left is a single pass, which counts as it would in a drive unless something speaks against it.
    let leader = leader.filter(|leader| leader.support.has_first_attempt && !leader.is_tied)?;
    let is_outvoted = vote.is_some_and(|vote| vote.outvotes(&cells_of(address, leader.field.data)));
    (!is_outvoted).then(|| leader.field.to_winner())
}

fn has_short_checksum(encoding: Encoding) -> bool {
    encoding.codec().checksum_bits <= MAX_SHORT_CHECKSUM_BITS
}

/// What speaks for one content of a field. Revolutions weigh first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Support {
    revolutions: usize,
    has_first_attempt: bool,
}

impl Support {
    fn of(copies: &[Candidate]) -> Self {
        Self {
            revolutions: count_revolutions(copies.iter().map(|copy| copy.placed)),
            has_first_attempt: copies.iter().any(|copy| copy.placed.is_first_attempt()),
        }
    }
}

/// Of the contents that passed their checksum, the one with the most support.
struct Leader<'a> {
    field: Candidate<'a>,
    support: Support,
    /// Whether another content has as much.
    is_tied: bool,
}

impl<'a> Leader<'a> {
    fn among(candidates: &[Candidate<'a>]) -> Option<Self> {
        let mut by_content = BTreeMap::<_, Vec<Candidate>>::new();
        for &field in candidates.iter().filter(|field| field.data.sum.holds()) {
            by_content.entry((&field.data.bytes, &field.data.tags)).or_default().push(field);
        }
        let mut ranked: Vec<_> = by_content.into_values().map(|copies| (Support::of(&copies), copies)).collect();
        ranked.sort_by_key(|(support, _)| Reverse(*support));
        let (support, copies) = ranked.first()?;
        let field = *copies.iter().min_by_key(|copy| (copy.placed.attempt, copy.data.sum.flaws()))?;
        let is_tied = ranked.get(1).is_some_and(|(second, _)| second == support);
        Some(Self { field, support: *support, is_tied })
    }

    fn is_confirmed(&self) -> bool {
        self.support.revolutions >= MIN_CONFIRMING_REVOLUTIONS && !self.is_tied
    }
}

/// As the field would be written, so that an error stays in its place even where the encoding chains its symbols.
fn cells_of(address: &Reading, data: &DataField) -> Bits {
    let mut sector = StoredSector::new(address.id, data.bytes.clone());
    sector.tags = data.tags.clone();
    sector.mark = data.mark;
    address.encoding.cells_of(&sector)
}

/// What two of three revolutions say of each cell.
struct Vote<'a> {
    /// The least flawed first.
    voters: [Candidate<'a>; VOTERS],
    /// What each voter read.
    ballots: [Bits; VOTERS],
    majority: Bits,
}

impl<'a> Vote<'a> {
    /// Each revolution has one voice, its least flawed reading.
    fn of(address: &Reading, candidates: &[Candidate<'a>]) -> Option<Self> {
        let mut voters = candidates.to_vec();
        voters.sort_by_key(|voter| (voter.placed.revolution, voter.data.sum.flaws(), voter.placed.attempt));
        voters.dedup_by_key(|voter| voter.placed.revolution);
        voters.sort_by_key(|voter| voter.data.sum.flaws());
        let voters = *voters.first_chunk()?;
        let ballots = voters.map(|voter| cells_of(address, voter.data));
        Some(Self { voters, majority: majority_of(&ballots), ballots })
    }

    /// The field that the majority gives, if it has the checksum that the disk stores.
    fn winner(&self, encoding: Encoding) -> Option<Winner<'a>> {
        if has_short_checksum(encoding) && self.error_pairs() > MAX_ERROR_PAIRS {
            return None;
        }
        let readings = encoding.scan(&self.majority, 0..self.majority.len(), None);
        let data = readings.into_iter().next()?.data?;
        // An invalid code was written as some value, which must not win the vote.
        let repeats_a_guess = |voter: &Candidate| voter.data.sum.invalid_codes > 0 && voter.data.bytes == data.bytes;
        if self.voters.iter().any(repeats_a_guess) {
            return None;
        }
        let sum = Checksum { stored: self.stored_checksum()?, ..data.sum };
        sum.holds().then_some(Winner { placed: self.voters[0].placed, data: DataField { sum, ..data } })
    }

    /// The checksum that most voters read from the disk.
    fn stored_checksum(&self) -> Option<u32> {
        let stored = commonest(self.voters.iter().map(|voter| voter.data.sum.stored))?;
        let agreeing = self.voters.iter().filter(|voter| voter.data.sum.stored == stored).count();
        (agreeing >= MAJORITY).then_some(stored)
    }

    fn error_pairs(&self) -> usize {
        let [a, b, c]: [usize; VOTERS] = std::array::from_fn(|voter| self.errors_of(voter));
        a * b + a * c + b * c
    }

    fn errors_of(&self, voter: usize) -> usize {
        let invalid_codes = self.voters[voter].data.sum.invalid_codes as usize;
        self.differences(&self.ballots[voter]).max(invalid_codes)
    }

    /// Whether `cells` differ from the majority as a field does whose errors cancel in its checksum.
    fn outvotes(&self, cells: &Bits) -> bool {
        CANCELLING_ERRORS.contains(&self.differences(cells))
    }

    /// The symbols, roughly, in which `cells` differ from the majority. One symbol may touch two bytes of cells.
    fn differences(&self, cells: &Bits) -> usize {
        let ours = cells.bytes();
        let theirs = self.majority.bytes();
        let differing: Vec<_> = (0..ours.len()).filter(|&at| ours.get(at) != theirs.get(at)).collect();
        differing.chunk_by(|a, b| b - a == 1).map(|run| run.len().div_ceil(2)).sum()
    }
}

fn majority_of([first, second, third]: &[Bits; VOTERS]) -> Bits {
    let bytes = first.bytes().iter().zip(second.bytes()).zip(third.bytes());
    let majority = bytes.map(|((a, b), c)| (a & b) | (a & c) | (b & c));
    Bits::new(majority.collect(), first.len())
}
