//! GF(2⁸) with the polynomial x⁸ + x⁴ + x³ + x² + 1, whose primitive element α is 2.

/// The polynomial without its top bit.
pub(crate) const REDUCER: u8 = 0x1D;

pub(crate) const fn times_alpha(value: u8) -> u8 {
    (value << 1) ^ ((value.cast_signed() >> 7).cast_unsigned() & REDUCER)
}

const POWERS: [u8; 255] = {
    let mut powers = [1; 255];
    let mut exponent = 1;
    while exponent < 255 {
        powers[exponent] = times_alpha(powers[exponent - 1]);
        exponent += 1;
    }
    powers
};

const LOGARITHMS: [u8; 256] = {
    let mut logarithms = [0; 256];
    let mut exponent = 0;
    while exponent < 255 {
        logarithms[POWERS[exponent] as usize] = exponent as u8;
        exponent += 1;
    }
    logarithms
};

/// α to the given power.
pub(crate) const fn power(exponent: i32) -> u8 {
    POWERS[exponent.rem_euclid(255) as usize]
}

/// The power of α that gives `value`, which is not zero.
pub(crate) const fn logarithm(value: u8) -> i32 {
    LOGARITHMS[value as usize] as i32
}

/// `value` times α to the given power.
pub(crate) const fn scale(value: u8, exponent: i32) -> u8 {
    if value == 0 { 0 } else { power(logarithm(value) + exponent) }
}
