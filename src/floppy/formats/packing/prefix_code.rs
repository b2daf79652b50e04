//! A Huffman code that is given by its lengths: shorter codes come first, and those of one length by symbol.

use super::bit_reader::BitReader;

pub(crate) struct PrefixCode {
    /// How many codes have each length, from 0.
    counts: Vec<usize>,
    /// In the order of their codes.
    symbols: Vec<usize>,
}

impl PrefixCode {
    /// From the length of each symbol's code, which is 0 for a symbol that has none.
    pub fn of_lengths(lengths: &[usize]) -> Self {
        let mut symbols: Vec<_> = (0..lengths.len()).filter(|&symbol| lengths[symbol] > 0).collect();
        symbols.sort_by_key(|&symbol| lengths[symbol]);
        let mut counts = vec![0; lengths.iter().max().map_or(0, |longest| longest + 1)];
        for &symbol in &symbols {
            counts[lengths[symbol]] += 1;
        }
        Self { counts, symbols }
    }

    /// The code of one symbol, which takes no bits.
    pub fn of_one(symbol: usize) -> Self {
        Self { counts: vec![1], symbols: vec![symbol] }
    }

    /// `None` for bits that are no symbol's code.
    pub fn read(&self, input: &mut BitReader) -> Option<usize> {
        let mut shorter = 0;
        // Among the codes of the length at hand.
        let mut rank = 0;
        for &count in &self.counts {
            if rank < count {
                return Some(self.symbols[shorter + rank]);
            }
            shorter += count;
            rank = 2 * (rank - count) + input.bit();
        }
        None
    }
}

#[test]
fn the_codes_are_those_of_deflates_example() {
    // RFC 1951, 3.2.2: 010, 011, 100, 101, 110, 00, 1110 and 1111.
    let code = PrefixCode::of_lengths(&[3, 3, 3, 3, 3, 2, 4, 4]);
    let mut input = BitReader::new(&[0b0100_1110, 0b0101_1100, 0b0111_0111, 0b1000_0000]);
    assert_eq!([(); 8].map(|()| code.read(&mut input)), [0, 1, 2, 3, 4, 5, 6, 7].map(Some));
    assert_eq!(PrefixCode::of_lengths(&[2, 0]).read(&mut BitReader::new(&[0xFF])), None);
}
