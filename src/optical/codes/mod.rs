//! The arithmetic of ECMA-130: EDC, P and Q parity, scrambling and the subchannel's bit order.
//!
//! Each kernel has a portable form. Vector forms are chosen once, by what the processor has.

pub(crate) mod field;
mod parity;
mod portable;
mod scrambler;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

use std::sync::LazyLock;

pub(crate) use parity::{HeaderRule, Syndromes};
pub(crate) use portable::interleave;
pub(crate) use scrambler::scramble;

use super::model::parts::{PARITY_P, PARITY_Q};
use super::{RawSector, SUBCHANNEL_SIZE};

/// One implementation of each hot function.
#[derive(Clone, Copy)]
pub(crate) struct Kernels {
    pub name: &'static str,
    pub edc: fn(&[u8]) -> u32,
    pub syndromes: fn(&RawSector, HeaderRule) -> Syndromes,
    /// From one byte per symbol to P to W one after another.
    pub deinterleave: fn(&[u8; SUBCHANNEL_SIZE]) -> [u8; SUBCHANNEL_SIZE],
}

impl Kernels {
    /// Every set that this processor can run, slowest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let vector = x86::available();
        #[cfg(not(target_arch = "x86_64"))]
        let vector = [];
        std::iter::once(portable::KERNELS).chain(vector).collect()
    }

    pub fn best() -> &'static Self {
        static BEST: LazyLock<Kernels> = LazyLock::new(|| Kernels::available().pop().unwrap_or(portable::KERNELS));
        &BEST
    }
}

pub(crate) fn edc(bytes: &[u8]) -> u32 {
    (Kernels::best().edc)(bytes)
}

pub(crate) fn syndromes(sector: &RawSector, header: HeaderRule) -> Syndromes {
    (Kernels::best().syndromes)(sector, header)
}

pub(crate) fn deinterleave(symbols: &[u8; SUBCHANNEL_SIZE]) -> [u8; SUBCHANNEL_SIZE] {
    (Kernels::best().deinterleave)(symbols)
}

/// Starts loading `bytes` into the cache.
#[inline]
pub(crate) fn prefetch(bytes: &[u8]) {
    #[cfg(target_arch = "x86_64")]
    x86::prefetch(bytes);
    #[cfg(not(target_arch = "x86_64"))]
    let _ = bytes;
}

pub(crate) fn write_parity_p(sector: &mut RawSector, header: HeaderRule) {
    let found = syndromes(sector, header).p;
    parity::cancel(&found, &mut sector[PARITY_P]);
}

/// Q covers P, so write P first.
pub(crate) fn write_parity_q(sector: &mut RawSector, header: HeaderRule) {
    let found = syndromes(sector, header).q;
    parity::cancel(&found, &mut sector[PARITY_Q]);
}

/// The CRC that follows the ten bytes of a Q frame, or the sixteen of a CD-TEXT pack.
pub(crate) fn subchannel_crc(bytes: &[u8]) -> u16 {
    // The catalogue's name for polynomial 0x1021, started at zero and inverted at the end.
    static CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_GSM);
    CRC.checksum(bytes)
}
