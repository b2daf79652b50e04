//! The last bytes that were unpacked, which a match copies from.

/// Symbols below this are bytes, and the others the lengths of matches.
pub(crate) const FIRST_MATCH_SYMBOL: usize = 256;
pub(crate) const MIN_MATCH: usize = 3;

pub(crate) struct Window {
    /// A ring whose length is a power of two.
    bytes: Vec<u8>,
    position: usize,
}

impl Window {
    pub fn new(len: usize, filler: u8) -> Self {
        Self { bytes: vec![filler; len.next_power_of_two()], position: 0 }
    }

    pub fn put(&mut self, byte: u8, output: &mut Vec<u8>) {
        self.bytes[self.position] = byte;
        self.skip(1);
        output.push(byte);
    }

    /// A `distance` of 0 starts at the last byte.
    pub fn copy(&mut self, distance: usize, len: usize, output: &mut Vec<u8>) {
        for _ in 0..len {
            let byte = self.bytes[self.position.wrapping_sub(distance + 1) & (self.bytes.len() - 1)];
            self.put(byte, output);
        }
    }

    /// Puts a byte or copies a match, as the symbol says. Only a match asks for its distance.
    pub fn expand(
        &mut self,
        symbol: usize,
        distance: impl FnOnce() -> Option<usize>,
        output: &mut Vec<u8>,
    ) -> Option<()> {
        match u8::try_from(symbol) {
            Ok(byte) => self.put(byte, output),
            Err(_) => self.copy(distance()?, symbol - FIRST_MATCH_SYMBOL + MIN_MATCH, output),
        }
        Some(())
    }

    /// Moves on, and leaves the bytes that it passes as they are.
    pub fn skip(&mut self, len: usize) {
        self.position = (self.position + len) & (self.bytes.len() - 1);
    }
}
