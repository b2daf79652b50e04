//! The syndromes of the P and Q codes (ECMA-130 annex A), written once for vectors of any width.
//!
//! From the header on, a sector is 26 rows of 43 two-byte words. P runs down the columns, so adding whole rows checks
//! every column at once. Q runs along the diagonals. Reading each row one word further on than the last turns the
//! diagonals into columns too, so nothing is gathered: a diagonal that wraps just ends up in two or three lanes.

use super::field;
use crate::optical::RawSector;
use crate::optical::model::parts::{HEADER, PARITY_Q};

const ROWS: usize = 26;
const ROW: usize = 86;
const DIAGONALS: usize = 52;
/// The widest vector, in bytes.
const WIDEST: usize = 64;
/// Row `r` lies in the skewed lanes from `WIDEST - 2r` on.
const SKEWED: usize = 3 * WIDEST;
/// The lane of the last diagonal's first word.
const FIRST_LANE: usize = WIDEST - 2 * (ROWS - 1);

/// Whether parity covers the header, as in Mode 1, or zeros in its place, as in Mode 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HeaderRule {
    Covered,
    Zeroed,
}

/// For each code word its plain sum, then its sum weighted by falling powers of α. Both are zero where it holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Syndromes {
    pub p: [[u8; ROW]; 2],
    pub q: [[u8; DIAGONALS]; 2],
}

impl Syndromes {
    pub fn p_holds(&self) -> bool {
        is_zero(self.p.as_flattened())
    }

    pub fn q_holds(&self) -> bool {
        is_zero(self.q.as_flattened())
    }

    /// How many of the 86 P words fail.
    pub fn p_failures(&self) -> usize {
        failures(&self.p)
    }

    /// How many of the 52 Q words fail.
    pub fn q_failures(&self) -> usize {
        failures(&self.q)
    }
}

#[inline]
fn is_zero(bytes: &[u8]) -> bool {
    bytes.iter().fold(0, |any, byte| any | byte) == 0
}

fn failures<const N: usize>([plain, weighted]: &[[u8; N]; 2]) -> usize {
    plain.iter().zip(weighted).filter(|&(plain, weighted)| plain | weighted != 0).count()
}

/// Changes the two rows of `parity` so that the given syndromes become zero.
pub(super) fn cancel<const N: usize>([plain, weighted]: &[[u8; N]; 2], parity: &mut [u8]) {
    const OVER_ALPHA_PLUS_ONE: [u8; 256] = {
        let mut table = [0; 256];
        let mut value = 0;
        while value < 256 {
            table[value] = field::scale(value as u8, -field::logarithm(3));
            value += 1;
        }
        table
    };
    for word in 0..N {
        let change = OVER_ALPHA_PLUS_ONE[usize::from(plain[word] ^ weighted[word])];
        parity[word] ^= change;
        parity[N + word] ^= change ^ plain[word];
    }
}

/// A vector of field elements.
pub(super) trait Lanes: Copy {
    /// 16, 32 or 64.
    const WIDTH: usize;
    fn load(bytes: &[u8]) -> Self;
    fn store(self, bytes: &mut [u8]);
    fn xor(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn times_alpha(self) -> Self;
    /// `other` in the lanes where `self` has its top bit set, and zero elsewhere.
    fn select_by_top_bit(self, other: Self) -> Self;
    fn shift_left(self) -> Self;
}

const fn ones(from: usize, len: usize) -> [u8; SKEWED + WIDEST] {
    let mut mask = [0; SKEWED + WIDEST];
    let mut at = from;
    while at < from + len {
        mask[at] = 0xFF;
        at += 1;
    }
    mask
}

/// Seen from `2r` on, this keeps the lanes of row `r`.
static ROW_MASK: [u8; SKEWED + WIDEST] = ones(WIDEST, ROW);
static ROW_MASK_WITHOUT_HEADER: [u8; SKEWED + WIDEST] = ones(WIDEST + 4, ROW - 4);

/// The last row that reaches the skewed lanes from `lane` on.
const fn last_row(lane: usize) -> usize {
    let row = (WIDEST + ROW - 1 - lane) / 2;
    if row < ROWS { row } else { ROWS - 1 }
}

/// Horner's rule over the rows leaves each lane short of a factor. Entry `b` holds it times the value of bit `7 - b`.
const fn lane_factors(width: usize) -> [[u8; SKEWED]; 8] {
    let mut factors = [[0; SKEWED]; 8];
    let mut lane = 0;
    while lane < WIDEST + ROW {
        let column = (lane / 2 + last_row(lane / width * width)) as i32 - (WIDEST / 2) as i32;
        let mut bit = 0;
        while bit < 8 {
            factors[bit][lane] = field::power(44 - column + 7 - bit as i32);
            bit += 1;
        }
        lane += 1;
    }
    factors
}

#[inline(always)]
pub(super) fn syndromes<L: Lanes>(sector: &RawSector, header: HeaderRule) -> Syndromes {
    let first_row_mask = match header {
        HeaderRule::Covered => &ROW_MASK,
        HeaderRule::Zeroed => &ROW_MASK_WITHOUT_HEADER,
    };
    Syndromes { p: columns::<L>(sector, first_row_mask), q: diagonals::<L>(sector, first_row_mask) }
}

#[inline(always)]
fn columns<L: Lanes>(sector: &RawSector, first_row_mask: &[u8; SKEWED + WIDEST]) -> [[u8; ROW]; 2] {
    let mut sums = [[0; ROW]; 2];
    for vector in 0..ROW.div_ceil(L::WIDTH) {
        // The last vector overlaps the one before it, so that none runs past the row.
        let lane = (vector * L::WIDTH).min(ROW - L::WIDTH);
        let mut plain = L::load(&sector[HEADER.start + lane..]).and(L::load(&first_row_mask[WIDEST + lane..]));
        let mut weighted = plain;
        for row in 1..ROWS {
            let bytes = L::load(&sector[HEADER.start + row * ROW + lane..]);
            plain = plain.xor(bytes);
            weighted = weighted.times_alpha().xor(bytes);
        }
        plain.store(&mut sums[0][lane..]);
        weighted.store(&mut sums[1][lane..]);
    }
    sums
}

#[inline(always)]
fn diagonals<L: Lanes>(sector: &RawSector, first_row_mask: &[u8; SKEWED + WIDEST]) -> [[u8; DIAGONALS]; 2] {
    let mut sums = [[0; SKEWED]; 2];
    macro_rules! vectors {
        ($($vector:literal)*) => { $(skewed_sums::<L, $vector>(sector, first_row_mask, &mut sums);)* };
    }
    // Spelled out so that every row range and offset is a constant.
    vectors!(0 1 2 3 4 5 6 7 8 9);

    let (first, second) = sector[PARITY_Q].split_at(DIAGONALS);
    let [plain, weighted] = [by_diagonal(&sums[0]), by_diagonal(&sums[1])];
    let mut syndromes = [[0; DIAGONALS]; 2];
    for at in 0..DIAGONALS {
        syndromes[0][at] = plain[at] ^ first[at] ^ second[at];
        syndromes[1][at] = weighted[at] ^ field::times_alpha(first[at]) ^ second[at];
    }
    syndromes
}

#[inline(always)]
fn skewed_sums<L: Lanes, const VECTOR: usize>(
    sector: &RawSector,
    first_row_mask: &[u8; SKEWED + WIDEST],
    sums: &mut [[u8; SKEWED]; 2],
) {
    let lane = VECTOR * L::WIDTH;
    if lane >= WIDEST + ROW {
        return;
    }
    let first_row = if lane >= WIDEST { 0 } else { (WIDEST - lane - L::WIDTH) / 2 + 1 };
    let zero = L::load(&ROW_MASK);
    let mut plain = zero;
    let mut weighted = zero;
    for row in first_row..last_row(lane) + 1 {
        let mask = if row == 0 { first_row_mask } else { &ROW_MASK };
        let bytes = L::load(&sector[HEADER.start + row * (ROW + 2) + lane - WIDEST..]);
        let bytes = bytes.and(L::load(&mask[lane + 2 * row..]));
        plain = plain.xor(bytes);
        weighted = weighted.times_alpha().xor(bytes);
    }
    let mut scaled = zero;
    for factors in const { &lane_factors(L::WIDTH) } {
        scaled = scaled.xor(weighted.select_by_top_bit(L::load(&factors[lane..])));
        weighted = weighted.shift_left();
    }
    plain.store(&mut sums[0][lane..]);
    scaled.store(&mut sums[1][lane..]);
}

/// Adds the lanes that share a diagonal. Lanes run against the diagonals' order.
#[inline(always)]
fn by_diagonal(lanes: &[u8; SKEWED]) -> [u8; DIAGONALS] {
    let mut folded = [0; WIDEST];
    for (at, sum) in folded.iter_mut().enumerate() {
        *sum = lanes[FIRST_LANE + at] ^ lanes[FIRST_LANE + DIAGONALS + at] ^ lanes[FIRST_LANE + 2 * DIAGONALS + at];
    }
    let mut ordered = [0; DIAGONALS];
    for (at, sum) in ordered.iter_mut().enumerate() {
        *sum = folded[DIAGONALS - 2 - (at & !1) + (at & 1)];
    }
    ordered
}
