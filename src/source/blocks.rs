//! Bytes that are compressed in blocks, read by position.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use super::Backing;
use crate::{Error, Progress, Result};

/// Enough for a few threads that each read in small steps.
const CACHED_BLOCKS: usize = 16;
/// Of large blocks, fewer are kept.
const MAX_CACHED_BYTES: usize = 128 << 20;

/// Where a block lies, decoded.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub index: u64,
    pub start: u64,
    pub len: usize,
}

/// A decoder of single blocks. Many threads call it at once.
pub(crate) trait BlockDecoder: Send + Sync {
    /// The size of everything, decoded.
    fn len(&self) -> u64;

    /// The size of one block, decoded; above 0.
    fn block_len(&self) -> usize;

    /// The block that holds the byte at `offset`. Only blocks of several sizes need their own.
    fn block_at(&self, offset: u64) -> Block {
        let len = self.block_len();
        Block { index: offset / len as u64, start: offset - offset % len as u64, len }
    }

    /// Decodes a block into `out`, which is as long as [`block_at`](Self::block_at) says, even past the end.
    fn decode(&self, index: u64, out: &mut [u8]) -> Result<()>;

    /// See [`Backing::check_intact`].
    fn check_intact(&self) -> Result<()>;

    /// See [`Backing::check_sums`].
    fn check_sums(&self, _progress: &Progress) -> Result<()> {
        Ok(())
    }
}

/// Decodes whole blocks straight into the caller's buffer, and remembers those that were only partly wanted.
pub(crate) struct Blocked<B> {
    blocks: B,
    recent: Mutex<VecDeque<(u64, Arc<Vec<u8>>)>>,
    /// Damage is narrowed down sector by sector, and a large block must not be decoded in vain for each.
    broken: Mutex<VecDeque<(u64, Error)>>,
}

impl<B: BlockDecoder> Blocked<B> {
    pub fn new(blocks: B) -> Self {
        Self { blocks, recent: Mutex::default(), broken: Mutex::default() }
    }

    fn refuse_if_broken(&self, index: u64) -> Result<()> {
        match self.broken.lock().unwrap_or_else(PoisonError::into_inner).iter().find(|(found, _)| *found == index) {
            Some((_, Error::Malformed { path, place, cause })) => Err(Error::malformed(path, *place, cause)),
            _ => Ok(()),
        }
    }

    fn cached(&self, Block { index, len, .. }: Block) -> Result<Arc<Vec<u8>>> {
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, block)) = recent().iter().find(|(found, _)| *found == index) {
            return Ok(block.clone());
        }
        self.refuse_if_broken(index)?;
        let mut block = vec![0; len];
        if let Err(error) = self.blocks.decode(index, &mut block) {
            if let Error::Malformed { path, place, cause } = &error {
                let mut broken = self.broken.lock().unwrap_or_else(PoisonError::into_inner);
                broken.truncate(CACHED_BLOCKS - 1);
                broken.push_front((index, Error::malformed(path, *place, cause)));
            }
            return Err(error);
        }
        let block = Arc::new(block);
        let mut recent = recent();
        recent.truncate((MAX_CACHED_BYTES / block.len()).clamp(2, CACHED_BLOCKS) - 1);
        recent.push_front((index, block.clone()));
        Ok(block)
    }
}

impl<B: BlockDecoder> Backing for Blocked<B> {
    fn len(&self) -> u64 {
        self.blocks.len()
    }

    fn read<'a>(&'a self, offset: u64, len: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        scratch.resize(len, 0);
        let mut done = 0;
        while done < len {
            let at = offset + done as u64;
            let block = self.blocks.block_at(at);
            let skip = (at - block.start) as usize;
            let out = &mut scratch[done..len.min(done + block.len - skip)];
            if out.len() == block.len {
                self.blocks.decode(block.index, out)?;
            } else {
                out.copy_from_slice(&self.cached(block)?[skip..][..out.len()]);
            }
            done += out.len();
        }
        Ok(scratch)
    }

    fn check_intact(&self) -> Result<()> {
        self.blocks.check_intact()
    }

    fn check_sums(&self, progress: &Progress) -> Result<()> {
        self.blocks.check_sums(progress)
    }

    fn decodes(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    use super::*;
    use crate::Place;

    /// Counts the attempts at it.
    struct Broken(AtomicU32);

    impl BlockDecoder for Broken {
        fn len(&self) -> u64 {
            1 << 20
        }

        fn block_len(&self) -> usize {
            1 << 20
        }

        fn decode(&self, _: u64, _: &mut [u8]) -> Result<()> {
            self.0.fetch_add(1, Relaxed);
            Err(Error::malformed("a".as_ref(), Place::File, "is broken"))
        }

        fn check_intact(&self) -> Result<()> {
            Ok(())
        }
    }

    #[test]
    fn a_broken_block_is_decoded_once_for_all_its_sectors() {
        let blocked = Blocked::new(Broken(AtomicU32::new(0)));
        for sector in 0..512 {
            assert_eq!(blocked.read(sector * 2048, 2048, &mut Vec::new()).unwrap_err().to_string(), "a: is broken");
        }
        assert_eq!(blocked.blocks.0.into_inner(), 1);
    }
}
