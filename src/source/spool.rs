//! Holds what a decoder produces: in memory while it is small, then in a mapped temporary file.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::{Source, contained, mapped};
use crate::present::text;
use crate::{Error, Place, Progress, Result};

pub(super) const MAX_BYTES_IN_MEMORY: usize = 4 << 20;
/// Above a four-layer Blu-ray disc.
const MAX_BYTES: u64 = 140_000_000_000;

pub(crate) struct Spool {
    path: PathBuf,
    pending: Vec<u8>,
    file: Option<File>,
    len: u64,
}

impl Spool {
    /// The result will go by the name `path`.
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), pending: Vec::new(), file: None, len: 0 }
    }

    /// Drains a decoder, advancing `progress` by the bytes that it yields.
    pub fn collect(path: &Path, mut decoder: impl Read, progress: &Progress) -> Result<Source> {
        let mut spool = Self::new(path);
        let mut buffer = vec![0; 1 << 16];
        loop {
            let len = contained(|| read_some(&mut decoder, &mut buffer))
                .map_err(|cause| Error::malformed(path, Place::File, format!("cannot be unpacked: {cause}")))?;
            if len == 0 {
                return spool.finish();
            }
            spool.push(&buffer[..len])?;
            progress.advance(len as u64)?;
        }
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        self.len += bytes.len() as u64;
        check_len(&self.path, self.len)?;
        self.pending.extend_from_slice(bytes);
        if self.pending.len() >= MAX_BYTES_IN_MEMORY { self.spill() } else { Ok(()) }
    }

    pub fn finish(mut self) -> Result<Source> {
        if self.file.is_some() {
            self.spill()?;
        }
        match &self.file {
            Some(file) => mapped::map(&self.path, file),
            None => Ok(Source::from_bytes(self.path, self.pending)),
        }
    }

    fn spill(&mut self) -> Result<()> {
        let failure = |cause| no_room(&self.path, &cause);
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(tempfile::tempfile().map_err(failure)?),
        };
        file.write_all(&self.pending).map_err(failure)?;
        self.pending.clear();
        Ok(())
    }
}

/// Refuses a file that unpacks to `len` bytes if that is more than any image has.
pub(super) fn check_len(path: &Path, len: u64) -> Result<()> {
    if len > MAX_BYTES {
        let cause = format!("unpacks to more than the limit of {}", text::size(MAX_BYTES));
        return Err(Error::malformed(path, Place::File, cause));
    }
    Ok(())
}

/// The error for a temporary file that cannot be written.
pub(super) fn no_room(path: &Path, cause: &io::Error) -> Error {
    Error::refused(path, format!("cannot be unpacked into {}: {cause}", std::env::temp_dir().display()))
}

fn read_some(decoder: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match decoder.read(buffer) {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}
