//! What is left of a damaged sector, held against a sound one that could take its place.

use std::ops::Range;

use super::donor::has_same_data;
use crate::optical::model::checks::{edc_values, header_rule, subheaders_agree};
use crate::optical::model::parts::{HEADER, PARITY_P, PARITY_Q, SUBHEADER};
use crate::optical::{Parts, RAW_SIZE, Sector, SectorType};

/// A run of one value this long may be a dumper's fill, and so says nothing.
const MIN_FILL_RUN: usize = 16;
/// Fewer bytes than this agree or differ by chance.
const MIN_TELLING_BYTES: usize = 32;
/// Another sector's EDC shares this many bytes with ours once in 10,000 times, so ours is the same one, damaged.
const MIN_SHARED_EDC_BYTES: usize = 2;
/// Parity that agrees in this many bytes, a quarter of it, has outlived the damage.
const MIN_SURVIVING_PARITY: usize = 69;
/// Noise matches so many bytes in a row by chance hardly ever, so a burst has ended where they agree.
const BURST_END: usize = 4;
const EDC_SIZE: usize = 4;
const P_VECTORS: usize = 86;
const Q_VECTORS: usize = 52;

/// What our sector says of a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Testimony {
    /// Our EDC or parity is the candidate's.
    Confirms,
    /// Our checksums are lost, and damage explains every difference.
    Allows,
    /// The differences may be damage, or another sector's bytes.
    Doubts,
    /// Something of ours that is intact differs.
    Contradicts,
}

/// Of the bytes in some range that we still know.
struct Tally {
    agreeing: usize,
    differing: usize,
}

impl Tally {
    fn is_unrelated(&self) -> bool {
        self.differing >= MIN_TELLING_BYTES && self.differing > self.agreeing
    }
}

/// Our sector, read in the layout of the candidate, since damage can change our own.
struct Remains<'a> {
    ours: &'a Sector,
    candidate: &'a Sector,
    /// The bytes that are stored, and neither flagged by C2 nor part of a fill.
    is_known: [bool; RAW_SIZE],
}

pub(super) fn testimony(ours: &Sector, candidate: &Sector) -> Testimony {
    if ours.is_missing() {
        return Testimony::Allows;
    }
    let remains = Remains { ours, candidate, is_known: known_bytes(ours) };
    let Some(edc) = remains.edc_field() else { return remains.by_data() };
    let shared = edc.clone().filter(|&at| remains.vouches_for(at)).count();
    if shared == EDC_SIZE || remains.has_same_q_parity() {
        Testimony::Confirms
    } else if shared >= MIN_SHARED_EDC_BYTES {
        Testimony::Allows
    } else if remains.has_other_subheader() || remains.has_surviving_parity() {
        Testimony::Contradicts
    } else if edc.clone().filter(|&at| remains.is_known[at]).count() < MIN_SHARED_EDC_BYTES {
        remains.by_data()
    } else {
        remains.by_damage_at(edc)
    }
}

fn known_bytes(sector: &Sector) -> [bool; RAW_SIZE] {
    let is_flagged = |at: usize| sector.c2().is_some_and(|flags| flags[at / 8] << (at % 8) & 0x80 != 0);
    let mut is_known = std::array::from_fn(|at| sector.stored_range.contains(&at) && !is_flagged(at));
    let mut start = 0;
    for run in sector.raw.chunk_by(|one, next| one == next) {
        if run.len() >= MIN_FILL_RUN {
            is_known[start..][..run.len()].fill(false);
        }
        start += run.len();
    }
    is_known
}

impl Remains<'_> {
    fn agrees(&self, at: usize) -> bool {
        self.ours.stored_range.contains(&at) && self.ours.raw[at] == self.candidate.raw[at]
    }

    fn tally(&self, range: Range<usize>) -> Tally {
        let known = range.filter(|&at| self.is_known[at]);
        let agreeing = known.clone().filter(|&at| self.agrees(at)).count();
        Tally { agreeing, differing: known.count() - agreeing }
    }

    fn data_field(&self) -> Range<usize> {
        self.candidate.sector_type.range(Parts::DATA).unwrap_or_default()
    }

    /// Where the candidate has an EDC. One of zero would match any wiped sector.
    fn edc_field(&self) -> Option<Range<usize>> {
        let (edc, _) = edc_values(&self.candidate.raw, self.candidate.sector_type)?;
        self.candidate.sector_type.range(Parts::EDC).filter(|_| edc != 0)
    }

    fn has_parity(&self) -> bool {
        header_rule(self.candidate.sector_type).is_some()
    }

    /// Whether we have this byte of the candidate's EDC, or the two bytes of P parity that follow from it.
    fn vouches_for(&self, at: usize) -> bool {
        let first = PARITY_P.start + (at - HEADER.start) % P_VECTORS;
        let has_byte = |at: usize| self.is_known[at] && self.agrees(at);
        self.agrees(at) || (self.has_parity() && has_byte(first) && has_byte(first + P_VECTORS))
    }

    /// Either half of the Q parity has a byte for every vector, and so covers the whole sector.
    fn has_same_q_parity(&self) -> bool {
        let is_same = |half: Range<usize>| half.clone().all(|at| self.agrees(at)) && self.tally(half).agreeing > 0;
        let middle = PARITY_Q.start + Q_VECTORS;
        self.has_parity() && (is_same(PARITY_Q.start..middle) || is_same(middle..PARITY_Q.end))
    }

    /// Sectors that differ a little share most of their parity. If ours is there and did not confirm, it objects.
    fn has_surviving_parity(&self) -> bool {
        self.has_parity() && self.tally(PARITY_P.start..PARITY_Q.end).agreeing >= MIN_SURVIVING_PARITY
    }

    fn has_subheader(&self) -> bool {
        self.candidate.sector_type.range(Parts::SUBHEADER).is_some() && subheaders_agree(&self.ours.raw)
    }

    fn has_other_subheader(&self) -> bool {
        self.has_subheader() && self.tally(SUBHEADER).differing > 0
    }

    /// For a sector whose EDC is lost, or that never had one.
    fn by_data(&self) -> Testimony {
        let data = self.tally(self.data_field());
        if data.is_unrelated() || self.has_other_subheader() {
            Testimony::Contradicts
        } else if data.differing > 0 || has_same_data(self.ours, self.candidate) {
            // A donor with the very bytes that we doubt may have been made from our dump.
            Testimony::Doubts
        } else {
            Testimony::Allows
        }
    }

    /// For an EDC that is not the candidate's. It stands, unless a burst is seen to run through it.
    fn by_damage_at(&self, edc: Range<usize>) -> Testimony {
        let data = self.data_field();
        let has_its_zeros = self.candidate.sector_type == SectorType::Mode1
            && self.ours.raw[edc.end..PARITY_P.start].iter().all(|&byte| byte == 0);
        let agrees_before = |end: usize| (end - BURST_END..end).all(|at| self.agrees(at));
        let burst_start = (data.start + BURST_END..=data.end).rfind(|&end| agrees_before(end));
        if has_its_zeros || burst_start == Some(data.end) {
            return Testimony::Contradicts;
        }
        let Some(burst_start) = burst_start else {
            let is_start_intact = self.has_subheader() && self.tally(SUBHEADER).agreeing == SUBHEADER.len();
            return if is_start_intact { Testimony::Contradicts } else { Testimony::Doubts };
        };
        let before = self.tally(data.start..burst_start);
        if before.differing == 0 && before.agreeing >= MIN_TELLING_BYTES {
            Testimony::Allows
        } else {
            Testimony::Doubts
        }
    }
}
