//! A run of bit cells, packed with the first cell in the top bit of the first byte.

use std::ops::Range;

/// Bit cells: 1 is a flux transition. Reading past the end gives zeros.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bits {
    /// Bits past `len` are zero.
    bytes: Vec<u8>,
    len: usize,
}

/// How many cells of a [`Bits::window`] are real.
pub(crate) const WINDOW: usize = 57;

impl Bits {
    /// The first `len` bits of `bytes`, or all of them if there are fewer.
    pub fn new(bytes: Vec<u8>, len: usize) -> Self {
        let mut bits = Self::from_bytes(bytes);
        bits.truncate(len);
        bits
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        Self { len: bytes.len() * 8, bytes }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The packed cells; the last byte is padded with zeros.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn get(&self, at: usize) -> bool {
        self.bytes.get(at / 8).is_some_and(|byte| byte << (at % 8) & 0x80 != 0)
    }

    /// The cells from `at` on, the first in the top bit.
    #[inline]
    pub fn window(&self, at: usize) -> u64 {
        let rest = self.bytes.get(at / 8..).unwrap_or_default();
        let bytes = match rest.first_chunk() {
            Some(bytes) => *bytes,
            None => std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)),
        };
        u64::from_be_bytes(bytes) << (at % 8)
    }

    /// `width` cells, from 1 to [`WINDOW`], as a number.
    #[inline]
    pub fn peek(&self, at: usize, width: usize) -> u64 {
        self.window(at) >> (64 - width)
    }

    /// The first place in `starts` where the low `width` bits of `pattern` begin.
    #[inline(always)]
    pub fn find(&self, pattern: u32, width: usize, starts: Range<usize>) -> Option<usize> {
        // Tests every offset of a window at once: one AND for each bit of the pattern.
        let step = WINDOW + 1 - width;
        let end = starts.end.min(self.len);
        let mut at = starts.start;
        while at < end {
            let window = self.window(at);
            let mut hits = !0 << (64 - step);
            for bit in 0..width {
                hits &= if pattern >> (width - 1 - bit) & 1 == 1 { window } else { !window } << bit;
            }
            if hits != 0 {
                return Some(at + hits.leading_zeros() as usize).filter(|&found| found < end);
            }
            at += step;
        }
        None
    }

    /// Every such place.
    pub fn find_all(&self, pattern: u32, width: usize, mut starts: Range<usize>) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || self.find(pattern, width, starts.clone()).inspect(|found| starts.start = found + 1))
    }

    /// The places of the transitions.
    pub fn ones(&self) -> impl Iterator<Item = usize> + '_ {
        self.bytes.iter().enumerate().flat_map(|(index, &byte)| {
            let mut left = byte;
            std::iter::from_fn(move || {
                let bit = (left != 0).then(|| left.leading_zeros())?;
                left ^= 0x80 >> bit;
                Some(index * 8 + bit as usize)
            })
        })
    }

    pub fn last(&self) -> bool {
        self.len > 0 && self.get(self.len - 1)
    }

    /// Appends the low `width` bits of `value`, [`WINDOW`] at most.
    pub fn push(&mut self, value: u64, width: usize) {
        if width == 0 {
            return;
        }
        let used = self.len % 8;
        let partial = if used == 0 { 0 } else { self.bytes.pop().unwrap_or(0) };
        let joined = u64::from(partial) << 56 | value << (64 - width) >> used;
        self.len += width;
        self.bytes.extend_from_slice(&joined.to_be_bytes());
        self.bytes.truncate(self.len.div_ceil(8));
    }

    pub fn push_bytes(&mut self, bytes: &[u8]) {
        if self.len.is_multiple_of(8) {
            self.bytes.extend_from_slice(bytes);
            self.len += 8 * bytes.len();
            return;
        }
        for chunk in bytes.chunks(WINDOW / 8) {
            let value = chunk.iter().fold(0, |value, &byte| value << 8 | u64::from(byte));
            self.push(value, 8 * chunk.len());
        }
    }

    pub fn append(&mut self, other: &Self, mut cells: Range<usize>) {
        let are_aligned = self.len.is_multiple_of(8) && cells.start.is_multiple_of(8);
        if are_aligned && let Some(whole_bytes) = other.bytes.get(cells.start / 8..cells.end / 8) {
            self.push_bytes(whole_bytes);
            cells.start += 8 * whole_bytes.len();
        }
        for at in cells.clone().step_by(WINDOW) {
            let width = WINDOW.min(cells.end - at);
            self.push(other.peek(at, width), width);
        }
    }

    pub fn slice(&self, cells: Range<usize>) -> Self {
        let mut part = Self::default();
        part.append(self, cells);
        part
    }

    /// The same circle, begun at cell `start`.
    pub fn rotated(&self, start: usize) -> Self {
        let mut turned = self.slice(start..self.len);
        turned.append(self, 0..start.min(self.len));
        turned
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        self.bytes.truncate(self.len.div_ceil(8));
        if let (Some(last), used @ 1..) = (self.bytes.last_mut(), self.len % 8) {
            *last &= 0xFF << (8 - used);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_is_found_at_every_offset_and_only_inside_the_range() {
        for offset in 0..130 {
            let mut bits = Bits::default();
            for _ in 0..offset {
                bits.push(1, 1);
            }
            bits.push(0x4489, 16);
            assert_eq!(bits.find(0x4489, 16, 0..usize::MAX), Some(offset));
            assert_eq!(bits.find(0x4489, 16, 0..offset), None);
            assert_eq!(bits.rotated(offset).peek(0, 16), 0x4489);
        }
    }

    #[test]
    fn cells_past_the_end_are_zero() {
        let bits = Bits::new(vec![0xA5, 0xFF], 10);
        assert_eq!((bits.peek(4, 12), bits.ones().collect::<Vec<_>>()), (0x5C0, vec![0, 2, 5, 7, 8, 9]));
    }
}
