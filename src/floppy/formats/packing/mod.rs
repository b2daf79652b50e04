//! The ways of packing that several containers share.

pub(crate) mod adaptive_huffman;
pub(crate) mod bit_reader;
pub(crate) mod lzhuf;
pub(crate) mod lzw;
pub(crate) mod prefix_code;
pub(crate) mod reusing_lzw;
pub(crate) mod window;

/// Twice an extra-high-density disk. No container of sectors is unpacked further.
pub(crate) const MAX_UNPACKED_BYTES: usize = 6 << 20;

/// Appends `count` copies of `pattern`, unless `output` would then be longer than `max_len`.
pub(crate) fn repeat(output: &mut Vec<u8>, pattern: &[u8], count: usize, max_len: usize) -> Option<()> {
    let len = pattern.len() * count;
    (output.len() + len <= max_len).then(|| output.extend(pattern.iter().cycle().take(len)))
}
