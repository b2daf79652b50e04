//! Decoding the Reed-Solomon product code of ECMA-130 Annex A.
//!
//! Every byte from the header to the P parity lies in one of 86 P vectors and one of 52 Q vectors. A vector has two
//! parity bytes, which find and mend one wrong byte, or mend two whose places are known.

use crate::optical::RawSector;
use crate::optical::codes::field::{logarithm, power, scale};
use crate::optical::codes::{self, HeaderRule, Syndromes};
use crate::optical::model::parts::HEADER;

/// The bytes of a sector that the code covers: all but the sync.
const LEN: usize = 2340;
/// The bytes that P covers: all but the Q parity.
const P_COVERED: usize = 2236;
const P_VECTORS: usize = 86;
const Q_VECTORS: usize = 52;
const P_LEN: usize = 26;
const Q_LEN: usize = 45;
/// Wrong corrections can undo each other for ever; real damage settles in a few rounds.
const MAX_ROUNDS: usize = 24;

/// For each byte, its Q vector and its degree there.
const Q_PLACE: [(u8, u8); LEN] = {
    let mut table = [(0, 0); LEN];
    let mut at = 0;
    while at < Q_VECTORS * Q_LEN {
        let vector = at / Q_LEN;
        let degree = at % Q_LEN;
        table[byte_of(P_VECTORS + vector, degree)] = (vector as u8, degree as u8);
        at += 1;
    }
    table
};

/// The byte that has weight α^`degree` in a vector. P vectors are numbered first, then Q vectors.
const fn byte_of(vector: usize, degree: usize) -> usize {
    if vector < P_VECTORS {
        return vector + P_VECTORS * (P_LEN - 1 - degree);
    }
    let vector = vector - P_VECTORS;
    match degree {
        0 | 1 => P_COVERED + vector + Q_VECTORS * (1 - degree),
        _ => (vector / 2 * P_VECTORS + vector % 2 + 88 * (Q_LEN - 1 - degree)) % P_COVERED,
    }
}

/// Bytes under correction, with the syndromes of every vector kept up to date.
pub(super) struct Decoder<'a> {
    bytes: &'a mut [u8],
    /// The plain and the weighted sum of each vector; both are zero in a sound one.
    syndromes: [[u8; 2]; P_VECTORS + Q_VECTORS],
}

impl<'a> Decoder<'a> {
    /// The header may come out changed even where `header` says that the parity does not cover it.
    pub fn new(raw: &'a mut RawSector, header: HeaderRule) -> Self {
        let Syndromes { p, q } = codes::syndromes(raw, header);
        let syndromes = std::array::from_fn(|vector| match vector.checked_sub(P_VECTORS) {
            None => [p[0][vector], p[1][vector]],
            Some(vector) => [q[0][vector], q[1][vector]],
        });
        Self { bytes: &mut raw[HEADER.start..], syndromes }
    }

    pub fn is_sound(&self) -> bool {
        self.syndromes.iter().rev().all(|&sums| sums == [0; 2])
    }

    /// Corrects P and Q in turn until nothing changes.
    pub fn correct_in_turn(&mut self) {
        // From the surest step to the least sure. Each waits until those before it give no more.
        let steps = [Self::correct_suspect, Self::correct_two, Self::correct_any];
        for _ in 0..MAX_ROUNDS {
            if !steps.iter().any(|step| (0..P_VECTORS + Q_VECTORS).filter(|&vector| step(self, vector)).count() > 0) {
                return;
            }
        }
    }

    /// Tries every place for one unbroken run of up to 172 wrong bytes, which is two in each P vector, until Q
    /// agrees. Leaves the bytes spoilt if it does nowhere.
    pub fn correct_burst(&mut self) {
        let mut changes = [[0; 2]; P_VECTORS];
        for at in 0..P_COVERED - P_VECTORS {
            let vector = at % P_VECTORS;
            if let Some(left_behind) = at.checked_sub(P_VECTORS) {
                self.flip(left_behind, changes[vector][0]);
                self.flip(at, changes[vector][1]);
            }
            let degree = P_LEN - 1 - at / P_VECTORS;
            changes[vector] = self.erase(vector, [degree, degree - 1]);
            if self.is_sound() {
                return;
            }
        }
    }

    /// The degree of the byte that would make a vector sound by itself.
    fn single_error(&self, vector: usize) -> Option<usize> {
        let [plain @ 1..=255, weighted @ 1..=255] = self.syndromes[vector] else { return None };
        Some((logarithm(weighted) - logarithm(plain)).rem_euclid(255) as usize).filter(|&found| found < len_of(vector))
    }

    fn correct_suspect(&mut self, vector: usize) -> bool {
        self.single_error(vector).is_some_and(|degree| self.is_suspect(vector, degree)) && self.correct_any(vector)
    }

    /// Also undoes a wrong correction, which leaves the other vector looking sound.
    fn correct_any(&mut self, vector: usize) -> bool {
        let Some(degree) = self.single_error(vector) else { return false };
        self.flip(byte_of(vector, degree), self.syndromes[vector][0]);
        true
    }

    /// Mends a vector that is crossed by exactly two unsound ones.
    fn correct_two(&mut self, vector: usize) -> bool {
        if self.syndromes[vector] == [0; 2] {
            return false;
        }
        let lowest = if vector < P_VECTORS { 0 } else { 2 };
        let mut suspects = (lowest..len_of(vector)).filter(|&degree| self.is_suspect(vector, degree));
        let (Some(one), Some(other), None) = (suspects.next(), suspects.next(), suspects.next()) else { return false };
        self.erase(vector, [one, other]);
        true
    }

    /// A byte whose other vector is sound is most likely right.
    fn is_suspect(&self, vector: usize, degree: usize) -> bool {
        let at = byte_of(vector, degree);
        let crossing = if vector < P_VECTORS { P_VECTORS + usize::from(Q_PLACE[at].0) } else { at % P_VECTORS };
        at >= P_COVERED || self.syndromes[crossing] != [0; 2]
    }

    /// Makes a vector sound by changing the bytes of two degrees, and returns the changes.
    fn erase(&mut self, vector: usize, [one, other]: [usize; 2]) -> [u8; 2] {
        let [plain, weighted] = self.syndromes[vector];
        let first = scale(weighted ^ scale(plain, other as i32), -logarithm(power(one as i32) ^ power(other as i32)));
        self.flip(byte_of(vector, one), first);
        self.flip(byte_of(vector, other), first ^ plain);
        [first, first ^ plain]
    }

    fn flip(&mut self, at: usize, change: u8) {
        self.bytes[at] ^= change;
        let mut add = |vector: usize, degree: usize| {
            self.syndromes[vector][0] ^= change;
            self.syndromes[vector][1] ^= scale(change, degree as i32);
        };
        let (vector, degree) = Q_PLACE[at];
        add(P_VECTORS + usize::from(vector), degree.into());
        if at < P_COVERED {
            add(at % P_VECTORS, P_LEN - 1 - at / P_VECTORS);
        }
    }
}

fn len_of(vector: usize) -> usize {
    if vector < P_VECTORS { P_LEN } else { Q_LEN }
}
