//! Which reading of a data field to call good. A wrong Apple field passes its checksum once in 64 times, so where
//! revolutions disagree, a checksum that held is weighed against what the others read.

use std::collections::BTreeMap;

use super::merge::{Seen, revolutions};
use crate::floppy::encodings::{Checksum, DataField, Reading};
use crate::floppy::model::survey::commonest;
use crate::floppy::{Bits, Encoding, StoredSector};

/// A checksum of at most this many bits passes by chance too often to be believed after many attempts.
const SHORT_CHECKSUM: u32 = 8;
/// Wrong symbols cancel in a checksum only if there are two or more. Very many show that the vote has slipped.
const CANCELLING: std::ops::RangeInclusive<usize> = 2..=12;

/// The chance that two voters err alike in one place grows with the product of their errors. Up to this sum of such
/// products, the two coincidences that a short checksum would miss come in under one sector of a thousand.
const MAX_ERROR_PAIRS: usize = 12;

pub(super) type Field<'a> = (&'a Seen, &'a DataField);

/// A data field whose checksum holds, and the reading that gives its place.
pub(super) fn believed<'a>(address: &Reading, fields: &[Field<'a>]) -> Option<(&'a Seen, DataField)> {
    let mut contents = BTreeMap::<_, Vec<Field>>::new();
    for &(seen, data) in fields.iter().filter(|(_, data)| data.sum.holds()) {
        contents.entry((&data.bytes, &data.tags)).or_default().push((seen, data));
    }
    let rank = |copies: &[Field]| {
        (revolutions(copies.iter().map(|copy| copy.0)), copies.iter().any(|copy| copy.0.attempt == 0))
    };
    let mut ranked: Vec<_> = contents.into_values().map(|copies| (rank(&copies), copies)).collect();
    ranked.sort_by_key(|(rank, _)| std::cmp::Reverse(*rank));
    let best = ranked
        .first()
        .and_then(|(_, copies)| copies.iter().min_by_key(|(seen, data)| (seen.attempt, data.sum.flaws())));
    let owned = |&(seen, data): &Field<'a>| (seen, data.clone());
    let (support, is_first_attempt) = ranked.first().map_or((0, false), |first| first.0);
    let is_disputed = ranked.get(1).is_some_and(|second| second.0 == (support, is_first_attempt));
    if support > 0 && address.encoding.codec().checksum_bits > SHORT_CHECKSUM || support >= 2 && !is_disputed {
        return best.map(owned);
    }
    let vote = Vote::of(address, fields);
    if let Some(outcome) = vote.as_ref().and_then(|vote| vote.outcome(address.encoding)) {
        return Some(best.filter(|(_, data)| data.bytes == outcome.1.bytes).map_or(outcome, owned));
    }
    let is_outvoted = |field: &Field| {
        vote.as_ref().is_some_and(|vote| CANCELLING.contains(&vote.differences(&cells_of(address, field.1))))
    };
    best.filter(|field| is_first_attempt && !is_disputed && !is_outvoted(field)).map(owned)
}

/// As the field would be written, so that an error stays in its place even where the encoding chains its symbols.
fn cells_of(address: &Reading, data: &DataField) -> Bits {
    let sector =
        StoredSector { tags: data.tags.clone(), mark: data.mark, ..StoredSector::new(address.id, data.bytes.clone()) };
    address.encoding.cells_of(&sector)
}

/// What two of three revolutions say of each cell.
struct Vote<'a> {
    voters: [Field<'a>; 3],
    /// What each voter read.
    ballots: [Bits; 3],
    cells: Bits,
}

impl<'a> Vote<'a> {
    fn of(address: &Reading, fields: &[Field<'a>]) -> Option<Self> {
        let mut voters = fields.to_vec();
        voters.sort_by_key(|(seen, data)| (seen.revolution, data.sum.flaws(), seen.attempt));
        voters.dedup_by_key(|(seen, _)| seen.revolution);
        voters.sort_by_key(|(_, data)| data.sum.flaws());
        let voters = *voters.first_chunk()?;
        let ballots = voters.map(|(_, data)| cells_of(address, data));
        let [a, b, c] = &ballots;
        let bytes = a.bytes().iter().zip(b.bytes()).zip(c.bytes()).map(|((a, b), c)| a & b | a & c | b & c);
        Some(Self { voters, cells: Bits::new(bytes.collect(), a.len()), ballots })
    }

    /// The field that wins, if it has the checksum that the disk stores.
    fn outcome(&self, encoding: Encoding) -> Option<(&'a Seen, DataField)> {
        let [a, b, c] = [0, 1, 2]
            .map(|voter| self.differences(&self.ballots[voter]).max(self.voters[voter].1.sum.invalid_codes as usize));
        if encoding.codec().checksum_bits <= SHORT_CHECKSUM && a * b + a * c + b * c > MAX_ERROR_PAIRS {
            return None;
        }
        let data = encoding.scan(&self.cells, 0..self.cells.len(), None).into_iter().next()?.data?;
        let stored = commonest(self.voters.iter().map(|(_, data)| data.sum.stored))?;
        let agreeing = self.voters.iter().filter(|(_, data)| data.sum.stored == stored).count();
        // An invalid code was written as some value, which must not win the vote.
        let is_new = self.voters.iter().all(|(_, voter)| voter.sum.invalid_codes == 0 || voter.bytes != data.bytes);
        let sum = Checksum { stored, ..data.sum };
        (agreeing >= 2 && is_new && sum.holds()).then_some((self.voters[0].0, DataField { sum, ..data }))
    }

    /// The symbols, roughly, in which `cells` differ from the vote.
    fn differences(&self, cells: &Bits) -> usize {
        let differing: Vec<_> =
            (0..cells.bytes().len()).filter(|&at| cells.bytes().get(at) != self.cells.bytes().get(at)).collect();
        differing.chunk_by(|a, b| b - a == 1).map(|run| run.len().div_ceil(2)).sum()
    }
}
