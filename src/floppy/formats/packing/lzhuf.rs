//! LZHUF: bytes and the lengths of matches in an adaptive Huffman code, and the top of each distance in a fixed one.

use std::iter::repeat_n;
use std::sync::LazyLock;

use super::adaptive_huffman::AdaptiveHuffman;
use super::bit_reader::BitReader;
use super::prefix_code::PrefixCode;
use super::window::Window;

/// The bits of a distance that the fixed code gives.
const TOP_BITS: u32 = 6;
const USUAL_WINDOW: usize = 4096;
/// How many of the fixed codes have 0 to 8 bits.
pub(crate) const TOP_CODE_COUNTS: [usize; 9] = [0, 0, 0, 1, 3, 8, 12, 24, 16];

static TOP_CODE: LazyLock<PrefixCode> = LazyLock::new(|| {
    let lengths = TOP_CODE_COUNTS.into_iter().enumerate().flat_map(|(length, count)| repeat_n(length, count));
    PrefixCode::of_lengths(&lengths.collect::<Vec<_>>())
});

/// A number below 64 in the fixed code.
pub(crate) fn read_top(input: &mut BitReader) -> Option<usize> {
    TOP_CODE.read(input)
}

pub(crate) fn read_distance(input: &mut BitReader, window_len: usize) -> Option<usize> {
    let low_bits = (window_len.ilog2() - TOP_BITS) as usize;
    Some(read_top(input)? << low_bits | input.bits(low_bits))
}

/// With the usual window, which starts full of `filler`. It ends where `input` does, or at `max_len` bytes.
pub(crate) fn unpack(input: &mut BitReader, filler: u8, max_len: usize) -> Vec<u8> {
    let mut tree = AdaptiveHuffman::new();
    let mut window = Window::new(USUAL_WINDOW, filler);
    let mut output = Vec::new();
    while output.len() < max_len {
        let before = output.len();
        let expanded = window.expand(tree.read(input), || read_distance(input, USUAL_WINDOW), &mut output);
        if expanded.is_none() || input.is_past_end() {
            output.truncate(before);
            break;
        }
    }
    output.truncate(max_len);
    output
}
