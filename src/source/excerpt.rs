//! A stretch of a file that a container says is there.

use super::{Backing, Source};
use crate::{Place, Result};

struct Excerpt {
    file: Source,
    offset: u64,
    len: u64,
}

impl Source {
    /// `len` bytes from `offset` on. It has that length even if the file is cut off, so that what follows it in a
    /// joined source keeps its place; reading the lost bytes fails.
    pub(super) fn excerpt(&self, offset: u64, len: u64) -> Self {
        Self::new(self.path(), Excerpt { file: self.clone(), offset, len })
    }
}

impl Backing for Excerpt {
    fn len(&self) -> u64 {
        self.len
    }

    fn read<'a>(&'a self, offset: u64, len: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let bytes = self.file.read(self.offset.saturating_add(offset), len, scratch)?;
        if bytes.len() < len {
            return Err(self.file.malformed(Place::Offset(self.file.len()), "the file is cut off"));
        }
        Ok(bytes)
    }

    fn check_intact(&self) -> Result<()> {
        self.file.check_intact()
    }
}
