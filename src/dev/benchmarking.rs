//! The insides that `benches/` times. They are no part of the promised API.

pub use super::simulation;
use crate::optical::codes::{HeaderRule, Kernels};
use crate::optical::{RawSector, SUBCHANNEL_SIZE};

/// One implementation of the hot functions.
#[derive(Clone, Copy)]
pub struct KernelSet(Kernels);

impl KernelSet {
    /// Every set that this processor can run.
    pub fn available() -> Vec<Self> {
        Kernels::available().into_iter().map(Self).collect()
    }

    pub fn edc(&self, bytes: &[u8]) -> u32 {
        (self.0.edc)(bytes)
    }

    pub fn parity_holds(&self, sector: &RawSector) -> bool {
        let syndromes = (self.0.syndromes)(sector, HeaderRule::Covered);
        syndromes.p_holds() & syndromes.q_holds()
    }

    pub fn deinterleave(&self, symbols: &[u8; SUBCHANNEL_SIZE]) -> [u8; SUBCHANNEL_SIZE] {
        (self.0.deinterleave)(symbols)
    }
}

impl std::fmt::Display for KernelSet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0.name)
    }
}

#[cfg(feature = "gui")]
pub use crate::gui::Headless;
