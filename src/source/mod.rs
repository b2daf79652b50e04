//! Bytes by position, wherever they come from: a mapped file, memory or a decompressor.

pub(crate) mod audio;
mod blocks;
#[cfg(any(test, fuzzing))]
pub(crate) mod chunk_specimens;
mod chunks;
mod codec;
mod contained;
mod cso;
mod cursor;
mod dmg;
mod ecm;
mod excerpt;
mod fields;
mod folder;
mod format;
mod gzip;
mod isz;
mod joined;
mod listing;
mod mapped;
mod names;
mod opening;
mod packed_folder;
mod reader;
mod seven_zip;
mod sheet_text;
#[cfg(any(test, fuzzing))]
pub(crate) mod specimens;
mod spool;
mod wrapper;
mod zip_names;
mod zipped;

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use blocks::{Block, BlockDecoder, Blocked};
pub(crate) use chunks::{Chunks, MAX_CHUNKS, too_many_chunks};
pub(crate) use codec::Codec;
pub(crate) use contained::contained;
pub(crate) use cso::is_nintendo_ciso;
pub(crate) use cursor::Cursor;
pub(crate) use fields::{Field, Fields, Link};
pub(crate) use format::{Claim, Container, Detected, Format, Marking, Probe, TableRow, detect};
pub(crate) use isz::is_later_segment;
pub(crate) use listing::{FolderCache, Listing};
pub(crate) use mapped::Stamp;
pub(crate) use names::{composed, folded};
pub(crate) use opening::{Opening, Provenance};
pub(crate) use packed_folder::is_named_as_packed_folder;
pub(crate) use reader::SourceReader;
pub(crate) use sheet_text::{SheetText, guess_code_page};
pub(crate) use spool::Spool;
pub(crate) use wrapper::{unwrapped_name, wrapper_extensions};

use crate::base::lock::locked;
use crate::base::paths::{extension_of, name_of};
use crate::{Error, Place, Progress, Result};

/// A named run of bytes that never changes. Clones share the bytes.
#[derive(Clone)]
pub struct Source {
    path: Arc<Path>,
    backing: Arc<dyn Backing>,
}

/// What stands behind a [`Source`].
pub(crate) trait Backing: Send + Sync {
    fn len(&self) -> u64;

    /// Returns `len` bytes, which the caller has checked to lie inside: in place, or else decoded into `scratch`.
    fn read<'a>(&'a self, offset: u64, len: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]>;

    /// Fails if bytes handed out earlier may have been lost, as when a mapped file shrinks.
    fn check_intact(&self) -> Result<()> {
        Ok(())
    }

    /// Fails if a container's checksum over many blocks does not hold. It may read everything.
    fn check_sums(&self, _progress: &Progress) -> Result<()> {
        Ok(())
    }

    /// Whether reading runs a decoder, whose failure tells of damage even where sectors have no checksum.
    fn decodes(&self) -> bool {
        false
    }

    /// Whether these are the bytes of a file as it lies on disk.
    fn is_plain_file(&self) -> bool {
        false
    }

    /// Hints that a range has been read, and will not be needed again soon.
    fn release(&self, _offset: u64, _len: usize) {}
}

impl Backing for Vec<u8> {
    fn len(&self) -> u64 {
        Vec::len(self) as u64
    }

    fn read<'a>(&'a self, offset: u64, len: usize, _: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        Ok(&self[offset as usize..][..len])
    }
}

impl Source {
    /// Maps a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        mapped::open(path.as_ref())
    }

    /// Bytes in memory, shown under `name`.
    pub fn from_bytes(name: impl Into<PathBuf>, bytes: Vec<u8>) -> Self {
        Self::new(name, bytes)
    }

    pub(crate) fn new(path: impl Into<PathBuf>, backing: impl Backing + 'static) -> Self {
        Self { path: path.into().into(), backing: Arc::new(backing) }
    }

    /// The same bytes under another name.
    pub(crate) fn renamed(self, path: &Path) -> Self {
        Self { path: path.into(), ..self }
    }

    /// The name in messages. A member of a zip or 7z file has its name appended to that file's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The size in bytes.
    pub fn len(&self) -> u64 {
        self.backing.len()
    }

    /// Whether there are no bytes.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The last part of the path.
    pub(crate) fn name(&self) -> Cow<'_, str> {
        name_of(&self.path)
    }

    /// The extension in lower case; empty if there is none.
    pub(crate) fn extension(&self) -> String {
        extension_of(&self.path)
    }

    /// Up to `len` bytes at `offset`: fewer where the source ends. Mapped bytes are not copied.
    pub(crate) fn read<'a>(&'a self, offset: u64, len: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        match self.available(offset, len) {
            0 => Ok(&[]),
            len => self.backing.read(offset, len, scratch),
        }
    }

    /// A copy of up to `len` bytes at `offset`.
    pub(crate) fn read_vec(&self, offset: u64, len: usize) -> Result<Vec<u8>> {
        let bytes = self.read(offset, len, &mut Vec::new())?.to_vec();
        self.check_intact()?;
        Ok(bytes)
    }

    /// Like [`read_vec`](Self::read_vec), to tell what a file is. Bytes that a decoder fails on are not there: that is
    /// damage, and for the verifier to report. It leaves [`check_intact`](Self::check_intact) to whoever ends the
    /// opening, since that asks the system, and the formats peek hundreds of times at one file.
    pub(crate) fn peek(&self, offset: u64, len: usize) -> Result<Vec<u8>> {
        match self.read(offset, len, &mut Vec::new()) {
            Err(Error::Malformed { .. }) => Ok(Vec::new()),
            read => read.map(<[u8]>::to_vec),
        }
    }

    /// Everything, for formats that are parsed whole. A source above `limit` bytes is refused.
    pub(crate) fn read_all<'a>(&'a self, limit: u64, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        if self.len() > limit {
            let (size, limit) = (crate::present::text::size(self.len()), crate::present::text::size(limit));
            return Err(self.malformed(Place::File, format!("is {size}, above the limit of {limit} for this format")));
        }
        self.read(0, self.len() as usize, scratch)
    }

    pub(crate) fn starts_with(&self, magic: &[u8]) -> Result<bool> {
        Ok(self.peek(0, magic.len())? == magic)
    }

    /// Call after using bytes from [`read`](Self::read): a mapped file that shrank reads as zeros until then.
    pub(crate) fn check_intact(&self) -> Result<()> {
        self.backing.check_intact()
    }

    /// See [`Backing::check_sums`].
    pub(crate) fn check_sums(&self, progress: &Progress) -> Result<()> {
        self.backing.check_sums(progress)
    }

    pub(crate) fn decodes(&self) -> bool {
        self.backing.decodes()
    }

    pub(crate) fn is_plain_file(&self) -> bool {
        self.backing.is_plain_file()
    }

    pub(crate) fn release(&self, offset: u64, len: usize) {
        if let len @ 1.. = self.available(offset, len) {
            self.backing.release(offset, len);
        }
    }

    /// Whether both are clones of one source.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.backing, &other.backing)
    }

    /// An error about this source's content.
    pub(crate) fn malformed(&self, place: Place, cause: impl Into<String>) -> Error {
        Error::malformed(&self.path, place, cause)
    }

    fn available(&self, offset: u64, len: usize) -> usize {
        self.len().saturating_sub(offset).min(len as u64) as usize
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Source({}, {} bytes)", self.path.display(), self.len())
    }
}
