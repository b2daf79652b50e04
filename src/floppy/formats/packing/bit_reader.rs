//! The bits of packed bytes. Zeros follow the last, since some packers leave their last bits out.

pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    /// In bits.
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// From the top of each byte down.
    pub fn bit(&mut self) -> usize {
        let byte = self.bytes.get(self.position / 8).copied().unwrap_or(0);
        let shift = 7 - self.position % 8;
        self.position += 1;
        usize::from(byte >> shift & 1)
    }

    /// A number whose highest bit comes first.
    pub fn bits(&mut self, count: usize) -> usize {
        (0..count).fold(0, |number, _| number << 1 | self.bit())
    }

    /// A number of at most 16 bits whose lowest comes first, from the bottom of each byte up.
    pub fn bits_low_first(&mut self, count: usize) -> usize {
        let bytes = std::array::from_fn(|index| self.bytes.get(self.position / 8 + index).copied().unwrap_or(0));
        let number = u32::from_le_bytes(bytes) >> (self.position % 8);
        self.position += count;
        number as usize & ((1 << count) - 1)
    }

    pub fn bytes_used(&self) -> usize {
        self.position.div_ceil(8)
    }

    pub fn is_past_end(&self) -> bool {
        self.bytes_used() > self.bytes.len()
    }
}
