//! Kernels for x86-64: AVX2 with PCLMUL, and AVX-512 with GFNI and VPCLMUL.
//!
//! The vector types are private and are used only under the functions that [`available`] hands out after it has asked
//! the processor. Every "the processor has it" below rests on that.

use std::arch::x86_64::*;

use super::parity::{self, Lanes};
use super::portable::EDC;
use super::{HeaderRule, Kernels, Syndromes, field};
use crate::optical::{RawSector, SUBCHANNEL_SIZE};

pub(super) fn available() -> Vec<Kernels> {
    if !(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("pclmulqdq")) {
        return Vec::new();
    }
    let avx2 = Kernels {
        name: "avx2",
        // SAFETY: the processor has PCLMUL and AVX2.
        edc: |bytes| unsafe { edc_pclmul(bytes) },
        // SAFETY: the processor has AVX2.
        syndromes: |sector, header| unsafe { syndromes_avx2(sector, header) },
        // SAFETY: the processor has AVX2.
        deinterleave: |symbols| unsafe { deinterleave_avx2(symbols) },
    };
    if !(is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("gfni")
        && is_x86_feature_detected!("vpclmulqdq"))
    {
        return vec![avx2];
    }
    let avx512 = Kernels {
        name: "avx512",
        // SAFETY: the processor has AVX-512 and VPCLMUL.
        edc: |bytes| unsafe { edc_vpclmul(bytes) },
        // SAFETY: the processor has AVX-512 and GFNI.
        syndromes: |sector, header| unsafe { syndromes_avx512(sector, header) },
        ..avx2
    };
    vec![avx2, avx512]
}

/// Into the second-level cache, which can wait for more lines at once than the first.
#[inline]
pub(super) fn prefetch(bytes: &[u8]) {
    for line in bytes.chunks(64) {
        // SAFETY: every x86-64 processor has SSE, and a prefetch reads nothing into the program.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(line.as_ptr().cast()) }
    }
}

#[target_feature(enable = "avx2")]
fn syndromes_avx2(sector: &RawSector, header: HeaderRule) -> Syndromes {
    parity::syndromes::<Avx2>(sector, header)
}

#[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,gfni")]
fn syndromes_avx512(sector: &RawSector, header: HeaderRule) -> Syndromes {
    parity::syndromes::<Avx512>(sector, header)
}

/// Implements [`Lanes`] from one expression per operation.
macro_rules! lanes {
    ($name:ident($vector:ty; $width:literal) load $load:ident, store $store:ident, $($operation:ident($($argument:ident),*) $body:expr,)*) => {
        #[derive(Clone, Copy)]
        struct $name($vector);

        impl Lanes for $name {
            const WIDTH: usize = $width;

            #[inline(always)]
            fn load(bytes: &[u8]) -> Self {
                let bytes = &bytes[..$width];
                // SAFETY: the slice is one vector long, the load is unaligned, and the processor has it.
                Self(unsafe { $load(bytes.as_ptr().cast()) })
            }

            #[inline(always)]
            fn store(self, bytes: &mut [u8]) {
                let bytes = &mut bytes[..$width];
                // SAFETY: the slice is one vector long, the store is unaligned, and the processor has it.
                unsafe { $store(bytes.as_mut_ptr().cast(), self.0) }
            }

            $(lanes!(@operation $operation($($argument),*) $body);)*
        }
    };
    (@operation $operation:ident($this:ident $(, $other:ident)?) $body:expr) => {
        #[inline(always)]
        fn $operation(self $(, Self($other): Self)?) -> Self {
            let $this = self.0;
            // SAFETY: only registers are touched, and the processor has the instructions.
            Self(unsafe { $body })
        }
    };
}

lanes! {
    Avx2(__m256i; 32) load _mm256_loadu_si256, store _mm256_storeu_si256,
    xor(a, b) _mm256_xor_si256(a, b),
    and(a, b) _mm256_and_si256(a, b),
    shift_left(a) _mm256_add_epi8(a, a),
    select_by_top_bit(a, b) _mm256_and_si256(_mm256_cmpgt_epi8(_mm256_setzero_si256(), a), b),
    times_alpha(a) Self(a).select_by_top_bit(Self(_mm256_set1_epi8(field::REDUCER as i8))).xor(Self(a).shift_left()).0,
}

lanes! {
    Avx512(__m512i; 64) load _mm512_loadu_si512, store _mm512_storeu_si512,
    xor(a, b) _mm512_xor_si512(a, b),
    and(a, b) _mm512_and_si512(a, b),
    shift_left(a) _mm512_add_epi8(a, a),
    select_by_top_bit(a, b) _mm512_maskz_mov_epi8(_mm512_movepi8_mask(a), b),
    times_alpha(a) _mm512_gf2p8affine_epi64_epi8::<0>(a, _mm512_set1_epi64(TIMES_ALPHA)),
}

/// Multiplying by α as a bit matrix. Byte `7 - i` picks the input bits that make output bit `i`.
const TIMES_ALPHA: i64 = {
    let mut matrix = 0;
    let mut entry = 0;
    while entry < 64 {
        let output = entry / 8;
        let input = entry % 8;
        matrix |= ((field::times_alpha(1 << input) >> output) as i64 & 1) << (8 * (7 - output) + input);
        entry += 1;
    }
    matrix
};

/// The EDC is folded this many bytes at a time, in independent lanes that hide the multiplier's latency.
const STRIDE: usize = 128;

/// The factors that carry the two halves of a 16-byte block `distance` bytes on, modulo the EDC polynomial.
const fn fold_factors(distance: usize) -> [i64; 2] {
    const fn x_to_the(exponent: usize) -> i64 {
        let mut remainder = 1_u32;
        let mut step = 0;
        while step < exponent {
            remainder = (remainder << 1) ^ ((remainder >> 31) * crc::CRC_32_CD_ROM_EDC.poly);
            step += 1;
        }
        (remainder.reverse_bits() as i64) << 1
    }
    [x_to_the(8 * distance + 32), x_to_the(8 * distance - 32)]
}

#[inline]
#[target_feature(enable = "avx2,pclmulqdq")]
fn fold<const DISTANCE: usize>(earlier: __m128i, later: __m128i) -> __m128i {
    let [low, high] = const { fold_factors(DISTANCE) };
    let factors = _mm_set_epi64x(high, low);
    let low = _mm_clmulepi64_si128::<0x00>(earlier, factors);
    let high = _mm_clmulepi64_si128::<0x11>(earlier, factors);
    _mm_xor_si128(_mm_xor_si128(low, later), high)
}

#[inline]
#[target_feature(enable = "avx512f,vpclmulqdq")]
fn fold_wide<const DISTANCE: usize>(earlier: __m512i, later: __m512i) -> __m512i {
    let [low, high] = const { fold_factors(DISTANCE) };
    let factors = _mm512_broadcast_i32x4(_mm_set_epi64x(high, low));
    let low = _mm512_clmulepi64_epi128::<0x00>(earlier, factors);
    _mm512_xor_si512(_mm512_xor_si512(low, later), _mm512_clmulepi64_epi128::<0x11>(earlier, factors))
}

/// Folds 64 bytes to 16, which have the same EDC, and leaves those and the tail to the table.
#[inline]
#[target_feature(enable = "avx2,pclmulqdq")]
fn finish([a, b, c, d]: [__m128i; 4], tail: &[u8]) -> u32 {
    let folded = fold::<16>(fold::<32>(a, c), fold::<32>(b, d));
    let halves = [_mm_extract_epi64::<0>(folded).to_le_bytes(), _mm_extract_epi64::<1>(folded).to_le_bytes()];
    let mut digest = EDC.digest();
    digest.update(halves.as_flattened());
    digest.update(tail);
    digest.finalize()
}

#[target_feature(enable = "avx2,pclmulqdq")]
fn edc_pclmul(bytes: &[u8]) -> u32 {
    let (strides, tail) = bytes.as_chunks::<STRIDE>();
    let mut lanes = [_mm_setzero_si128(); 8];
    for stride in strides {
        for (lane, block) in lanes.iter_mut().zip(stride.as_chunks::<16>().0) {
            // SAFETY: the block is one vector long, and the load is unaligned.
            *lane = fold::<STRIDE>(*lane, unsafe { _mm_loadu_si128(block.as_ptr().cast()) });
        }
    }
    let [a, b, c, d, e, f, g, h] = lanes;
    finish([fold::<64>(a, e), fold::<64>(b, f), fold::<64>(c, g), fold::<64>(d, h)], tail)
}

#[target_feature(enable = "avx512bw,avx512vl,vpclmulqdq,pclmulqdq")]
fn edc_vpclmul(bytes: &[u8]) -> u32 {
    let (strides, tail) = bytes.as_chunks::<STRIDE>();
    let mut first = _mm512_setzero_si512();
    let mut second = _mm512_setzero_si512();
    for stride in strides {
        first = fold_wide::<STRIDE>(first, Avx512::load(stride).0);
        second = fold_wide::<STRIDE>(second, Avx512::load(&stride[64..]).0);
    }
    let both = fold_wide::<64>(first, second);
    let quarters = [
        _mm512_extracti32x4_epi32::<0>(both),
        _mm512_extracti32x4_epi32::<1>(both),
        _mm512_extracti32x4_epi32::<2>(both),
        _mm512_extracti32x4_epi32::<3>(both),
    ];
    finish(quarters, tail)
}

#[target_feature(enable = "avx2")]
fn deinterleave_avx2(symbols: &[u8; SUBCHANNEL_SIZE]) -> [u8; SUBCHANNEL_SIZE] {
    // A mask has its first byte in the lowest bit, and a channel has its first symbol in the highest.
    let low = 0x0001_0203_0405_0607;
    let high = 0x0809_0A0B_0C0D_0E0F;
    let reverse_eights = _mm256_set_epi64x(high, low, high, low);
    let mut channels = [0; SUBCHANNEL_SIZE];
    for third in 0..3 {
        let mut bits = _mm256_shuffle_epi8(Avx2::load(&symbols[32 * third..]).0, reverse_eights);
        for channel in 0..8 {
            channels[12 * channel + 4 * third..][..4].copy_from_slice(&_mm256_movemask_epi8(bits).to_le_bytes());
            bits = _mm256_add_epi8(bits, bits);
        }
    }
    channels
}
