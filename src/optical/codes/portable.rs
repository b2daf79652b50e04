//! Kernels in plain Rust, shaped so that the compiler can use whatever vectors the target always has.

use std::array::from_fn;

use crc::{Crc, Table};

use super::parity::{self, Lanes};
use super::{Kernels, field};
use crate::optical::SUBCHANNEL_SIZE;

pub(super) static EDC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&crc::CRC_32_CD_ROM_EDC);

pub(super) const KERNELS: Kernels = Kernels {
    name: "portable",
    edc: |bytes| EDC.checksum(bytes),
    syndromes: parity::syndromes::<[u8; 16]>,
    deinterleave,
};

impl Lanes for [u8; 16] {
    const WIDTH: usize = 16;

    #[inline(always)]
    fn load(bytes: &[u8]) -> Self {
        let mut lanes = [0; 16];
        lanes.copy_from_slice(&bytes[..16]);
        lanes
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8]) {
        bytes[..16].copy_from_slice(&self);
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        from_fn(|at| self[at] ^ other[at])
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        from_fn(|at| self[at] & other[at])
    }

    #[inline(always)]
    fn times_alpha(self) -> Self {
        from_fn(|at| field::times_alpha(self[at]))
    }

    #[inline(always)]
    fn select_by_top_bit(self, other: Self) -> Self {
        from_fn(|at| (self[at].cast_signed() >> 7).cast_unsigned() & other[at])
    }

    #[inline(always)]
    fn shift_left(self) -> Self {
        from_fn(|at| self[at] << 1)
    }
}

fn deinterleave(symbols: &[u8; SUBCHANNEL_SIZE]) -> [u8; SUBCHANNEL_SIZE] {
    let mut channels = [0; SUBCHANNEL_SIZE];
    for (group, eight) in symbols.as_chunks().0.iter().enumerate() {
        for (channel, byte) in transpose(*eight).into_iter().enumerate() {
            channels[channel * 12 + group] = byte;
        }
    }
    channels
}

/// From P to W one after another to one byte per symbol, with P in the top bit.
pub(crate) fn interleave(channels: &[u8; SUBCHANNEL_SIZE]) -> [u8; SUBCHANNEL_SIZE] {
    let mut symbols = [0; SUBCHANNEL_SIZE];
    for (group, eight) in symbols.as_chunks_mut().0.iter_mut().enumerate() {
        *eight = transpose(from_fn(|channel| channels[channel * 12 + group]));
    }
    symbols
}

/// Mirrors a square of 8 × 8 bits in its diagonal, by swapping ever larger blocks.
fn transpose(rows: [u8; 8]) -> [u8; 8] {
    let mut square = u64::from_be_bytes(rows);
    for (distance, mask) in [(7, 0x00AA_00AA_00AA_00AA), (14, 0x0000_CCCC_0000_CCCC), (28, 0x0000_0000_F0F0_F0F0)] {
        let differing = (square ^ (square >> distance)) & mask;
        square ^= differing ^ (differing << distance);
    }
    square.to_be_bytes()
}
