//! Packers for the specimens. They use each kind of code, and do not strive to be short.

use std::collections::HashMap;

use crate::floppy::Bits;
use crate::floppy::formats::packing::adaptive_huffman::AdaptiveHuffman;
use crate::floppy::formats::packing::lzhuf::TOP_CODE_COUNTS;
use crate::floppy::formats::packing::lzw::CODES;
use crate::floppy::formats::packing::window::{FIRST_MATCH_SYMBOL, MIN_MATCH};

/// Where matches are sought, as the number of bytes back.
const REACHES: [usize; 3] = [1, 200, 3000];

#[derive(Clone, Copy)]
pub(super) enum Token {
    Byte(u8),
    /// A distance of 0 starts at the last byte.
    Match {
        len: usize,
        distance: usize,
    },
}

impl Token {
    pub fn symbol(self) -> usize {
        match self {
            Self::Byte(byte) => byte.into(),
            Self::Match { len, .. } => FIRST_MATCH_SYMBOL + len - MIN_MATCH,
        }
    }
}

/// Bytes with runs, and with matches at each of the reaches.
pub(crate) fn packable(len: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(6);
    let mut bytes = Vec::new();
    while bytes.len() < len {
        bytes.extend((0..40).map(|_| random.u8(..)));
        let reach = REACHES[random.usize(..REACHES.len())].min(bytes.len());
        for _ in 0..random.usize(..90) {
            bytes.push(bytes[bytes.len() - reach]);
        }
    }
    bytes.truncate(len);
    bytes
}

pub(super) fn tokens(data: &[u8], window_len: usize, max_match: usize) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut at = 0;
    while at < data.len() {
        let end = data.len().min(at + max_match);
        let len_at = |reach: usize| (at..end).take_while(|&next| data[next] == data[next - reach]).count();
        let reaches = REACHES.into_iter().filter(|&reach| reach <= at.min(window_len));
        match reaches.map(|reach| (len_at(reach), reach)).max() {
            Some((len @ MIN_MATCH.., reach)) => {
                tokens.push(Token::Match { len, distance: reach - 1 });
                at += len;
            }
            _ => {
                tokens.push(Token::Byte(data[at]));
                at += 1;
            }
        }
    }
    tokens
}

pub(super) fn put(bits: &mut Bits, number: usize, width: usize) {
    for shift in (0..width).rev() {
        bits.push((number >> shift & 1) as _, 1);
    }
}

/// The top of `number` in LZHUF's fixed code, then its `low_bits`.
pub(super) fn put_with_top(bits: &mut Bits, number: usize, low_bits: usize) {
    let mut rank = number >> low_bits;
    let mut first_code = 0;
    for (width, count) in TOP_CODE_COUNTS.into_iter().enumerate() {
        if rank < count {
            put(bits, first_code + rank, width);
            break;
        }
        rank -= count;
        first_code = 2 * (first_code + count);
    }
    put(bits, number, low_bits);
}

pub(super) fn lzhuf(data: &[u8], window_len: usize) -> Vec<u8> {
    let mut tree = AdaptiveHuffman::new();
    let mut bits = Bits::default();
    for token in tokens(data, window_len, 60) {
        for bit in tree.write(token.symbol()) {
            put(&mut bits, bit, 1);
        }
        if let Token::Match { distance, .. } = token {
            put_with_top(&mut bits, distance, window_len.ilog2() as usize - 6);
        }
    }
    bits.bytes().to_vec()
}

pub(super) fn lzw_codes(data: &[u8], first_code: usize) -> Vec<usize> {
    let mut table = HashMap::new();
    let mut codes = vec![usize::from(data[0])];
    for &byte in &data[1..] {
        let last = codes.len() - 1;
        if let Some(&longer) = table.get(&(codes[last], byte)) {
            codes[last] = longer;
            continue;
        }
        if first_code + table.len() < CODES {
            table.insert((codes[last], byte), first_code + table.len());
        }
        codes.push(byte.into());
    }
    codes
}

/// Each code in the width that its index gives, with its lowest bit first.
pub(super) fn low_first(codes: &[usize], width: fn(usize) -> usize) -> Vec<u8> {
    let mut bits = Bits::default();
    for (index, code) in codes.iter().enumerate() {
        put(&mut bits, code.reverse_bits() >> (usize::BITS as usize - width(index)), width(index));
    }
    bits.bytes().iter().map(|byte| byte.reverse_bits()).collect()
}
