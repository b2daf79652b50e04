//! WavPack stores its start values as binary logarithms with eight bits of fraction.

use std::sync::LazyLock;

const ONE: f64 = 256.0;
const FRACTION_BITS: u32 = 8;
const FRACTION: u32 = 0xFF;
/// Of a value with its leading one.
const MANTISSA_BITS: u32 = 9;

static POWERS: LazyLock<[u32; 256]> = LazyLock::new(|| table(f64::exp2));
static LOGARITHMS: LazyLock<[u32; 256]> = LazyLock::new(|| table(|fraction| (1.0 + fraction).log2()));

fn table(function: fn(f64) -> f64) -> [u32; 256] {
    std::array::from_fn(|index| (function(index as f64 / ONE) * ONE).round() as u32)
}

/// A negative logarithm stands for a negative value.
pub(super) fn power(logarithm: i32) -> i32 {
    let magnitude = logarithm.unsigned_abs();
    let mantissa = u64::from(POWERS[(magnitude & FRACTION) as usize]);
    let value = (mantissa.unbounded_shl(magnitude >> FRACTION_BITS) >> MANTISSA_BITS) as i32;
    if logarithm < 0 { value.wrapping_neg() } else { value }
}

pub(super) fn logarithm(value: u32) -> i32 {
    let rounded = u64::from(value) + u64::from(value >> MANTISSA_BITS);
    let bits = u64::BITS - rounded.leading_zeros();
    let mantissa = ((rounded << MANTISSA_BITS) >> bits) as u32;
    ((bits << FRACTION_BITS) + LOGARITHMS[(mantissa & FRACTION) as usize]) as i32
}

/// The 16-bit numbers of a part.
pub(super) fn words(part: &[u8]) -> impl Iterator<Item = i32> {
    part.as_chunks().0.iter().map(|word| i16::from_le_bytes(*word).into())
}
