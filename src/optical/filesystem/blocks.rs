//! What a file system is read from.

use std::cell::Cell;

use super::Block;
use crate::optical::{Check, Disc, Lba, repair};

/// A repair that fails is slow, and a volume can point at any number of bad sectors.
const MAX_FAILED_REPAIRS: u32 = 32;

pub(super) trait Blocks {
    /// `None` where there is no such block, or it is lost.
    fn block(&self, number: i32) -> Option<Block>;

    /// The number of blocks.
    fn count(&self) -> usize;
}

/// A scratch in a folder would hide files, so it is mended in passing where the parity allows.
pub(super) struct DiscBlocks<'a> {
    disc: &'a Disc,
    failed_repairs: Cell<u32>,
}

impl<'a> DiscBlocks<'a> {
    pub fn new(disc: &'a Disc) -> Self {
        Self { disc, failed_repairs: Cell::new(0) }
    }
}

impl Blocks for DiscBlocks<'_> {
    fn block(&self, number: i32) -> Option<Block> {
        let mut sector = self.disc.sector(Lba(number)).ok().filter(|sector| !sector.is_missing())?;
        if sector.failures().has(Check::Edc) && self.failed_repairs.get() < MAX_FAILED_REPAIRS {
            match repair::mended(&sector) {
                Some(mended) => sector = mended,
                None => self.failed_repairs.update(|count| count + 1),
            }
        }
        sector.logical_block().try_into().ok()
    }

    fn count(&self) -> usize {
        self.disc.span().len() as usize
    }
}
