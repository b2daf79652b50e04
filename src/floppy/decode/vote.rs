//! Which reading of a data field the first decoder calls good. A wrong Apple field passes its checksum once in 64
//! times, so a short checksum counts only where it was not tried over and over. The second decoder weighs the rest.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::readings::{PlacedReading, count_revolutions};
use super::recovery::is_short;
use crate::floppy::Encoding;
use crate::floppy::encodings::DataField;

/// Revolutions whose first attempts must give the same bytes, where others read the field differently.
const MIN_CONFIRMING_REVOLUTIONS: usize = 2;
/// A reading with more flaws met a dropout. It could not have passed by chance, and says nothing against another.
const MAX_FLAWS_OF_A_TRY: u32 = 12;

/// A data field, and the reading that it is part of.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub placed: &'a PlacedReading,
    pub data: &'a DataField,
}

/// Whether the second decoder will look at what is not accepted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Review {
    Follows,
    /// Stored cells have no timing to weigh, and the rare encodings no second decoder.
    None,
}

/// A data field whose checksum holds and can be trusted.
pub(super) fn accept<'a>(encoding: Encoding, candidates: &[Candidate<'a>], review: Review) -> Option<Candidate<'a>> {
    let leader = Leader::among(candidates)?;
    if !is_short(encoding.codec().checksum_bits) {
        return Some(leader.field);
    }
    let Support { first_attempts, revolutions } = leader.support;
    let is_trusted = match review {
        Review::Follows => {
            let whole = candidates.iter().filter(|field| field.data.sum.flaws() <= MAX_FLAWS_OF_A_TRY);
            let tried = whole.map(|field| field.placed).filter(|placed| placed.is_first_attempt());
            first_attempts >= count_revolutions(tried).clamp(1, MIN_CONFIRMING_REVOLUTIONS)
        }
        Review::None => first_attempts > 0 || revolutions >= MIN_CONFIRMING_REVOLUTIONS,
    };
    (is_trusted && !leader.is_tied).then_some(leader.field)
}

/// The revolutions that give one content of a field: at their first attempt, which weighs first, and at any.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Support {
    first_attempts: usize,
    revolutions: usize,
}

impl Support {
    fn of(copies: &[Candidate]) -> Self {
        let placed = || copies.iter().map(|copy| copy.placed);
        Self {
            first_attempts: count_revolutions(placed().filter(|placed| placed.is_first_attempt())),
            revolutions: count_revolutions(placed()),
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
}
