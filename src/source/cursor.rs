//! Reading the fields of a binary header, with errors that name the file and the offset.

use std::path::Path;

use crate::{Error, Place, Result};

/// A position in bytes that came from a file.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    path: &'a Path,
    bytes: &'a [u8],
    /// The file offset of `bytes`.
    base: u64,
    position: usize,
}

macro_rules! integers {
    ($($name:ident: $type:ty = $from:ident),* $(,)?) => {$(
        pub fn $name(&mut self) -> Result<$type> {
            self.array().map(<$type>::$from)
        }
    )*};
}

impl<'a> Cursor<'a> {
    /// `bytes` were read from `path` at offset `base`.
    pub fn new(path: &'a Path, bytes: &'a [u8], base: u64) -> Self {
        Self { path, bytes, base, position: 0 }
    }

    /// A second cursor at `position`, counted from the start of these bytes.
    pub fn at(&self, position: impl TryInto<usize>) -> Self {
        Self { position: position.try_into().unwrap_or(usize::MAX), ..*self }
    }

    /// The current offset in the file.
    pub fn offset(&self) -> u64 {
        self.base.saturating_add(self.position as u64)
    }

    pub fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.position..).unwrap_or_default()
    }

    pub fn take(&mut self, len: impl TryInto<usize>) -> Result<&'a [u8]> {
        let len = len.try_into().unwrap_or(usize::MAX);
        let Some(taken) = self.rest().get(..len) else {
            let left = self.rest().len();
            return Err(self.error(format!("{len} bytes are needed here and {left} are left; the file may be cut off")));
        };
        self.position += len;
        Ok(taken)
    }

    /// Takes `len` bytes as a cursor of their own.
    pub fn chunk(&mut self, len: impl TryInto<usize>) -> Result<Self> {
        let base = self.offset();
        Ok(Self::new(self.path, self.take(len)?, base))
    }

    pub fn skip(&mut self, len: impl TryInto<usize>) -> Result<()> {
        self.take(len).map(drop)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let taken = self.take(N)?;
        Ok(std::array::from_fn(|at| taken[at]))
    }

    integers! {
        u8: u8 = from_le_bytes,
        u16_le: u16 = from_le_bytes,
        u16_be: u16 = from_be_bytes,
        u32_le: u32 = from_le_bytes,
        u32_be: u32 = from_be_bytes,
        u64_le: u64 = from_le_bytes,
        u64_be: u64 = from_be_bytes,
    }

    /// An error about the bytes at this position.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::malformed(self.path, Place::Offset(self.offset()), cause)
    }
}
