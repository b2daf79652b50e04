//! The unpacked bytes of a block. Unlike a [`Spool`](crate::source::Spool), they are read while they still grow.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use tempfile::SpooledTempFile;

use crate::source::{Backing, Source, locked, spool};
use crate::{Error, Result};

pub(super) struct Store {
    file: Arc<Mutex<SpooledTempFile>>,
    len: u64,
}

impl Store {
    pub fn new() -> Self {
        Self { file: Arc::new(Mutex::new(SpooledTempFile::new(spool::MAX_BYTES_IN_MEMORY))), len: 0 }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// An error names `path`.
    pub fn push(&mut self, bytes: &[u8], path: &Path) -> Result<()> {
        self.len += bytes.len() as u64;
        spool::check_len(path, self.len)?;
        append(&mut locked(&self.file), bytes).map_err(|cause| spool::no_room(path, &cause))
    }

    pub fn source(&self, path: &Path, bytes: Range<u64>) -> Source {
        Source::new(path, Stored { path: path.to_owned(), file: self.file.clone(), bytes })
    }
}

fn append(file: &mut SpooledTempFile, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::End(0))?;
    file.write_all(bytes)
}

struct Stored {
    path: PathBuf,
    file: Arc<Mutex<SpooledTempFile>>,
    bytes: Range<u64>,
}

impl Backing for Stored {
    fn len(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }

    fn read<'a>(&'a self, offset: u64, len: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let unreadable = |cause| Error::read(&self.path, cause);
        scratch.resize(len, 0);
        let mut file = locked(&self.file);
        file.seek(SeekFrom::Start(self.bytes.start + offset)).map_err(unreadable)?;
        file.read_exact(scratch).map_err(unreadable)?;
        Ok(scratch)
    }
}
