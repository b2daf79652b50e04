//! A WBFS or CISO file with NKit's header, as `nod` rebuilds it: with the filler between the files, and a Wii's hashes.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Mutex;

use nod::read::{DiscOptions, DiscReader, DiscStream};

use super::{MAX_DISC_BYTES, check_size};
use crate::base::lock::locked;
use crate::source::{BlockDecoder, Blocked, Source, contained};
use crate::{Error, Place, Result};

/// `nod` decodes this much at a time.
const BLOCK_LEN: u64 = 2 << 20;

struct Rebuilt {
    stream: Stream,
    len: u64,
    /// All threads share one, since each would keep 128 MiB.
    reader: Mutex<Option<DiscReader>>,
}

/// `promised_len` is the size that the file's header gives.
pub(super) fn open(file: &Source, promised_len: u64) -> Result<Source> {
    let stream = Stream { file: file.clone(), promised_len };
    let reader = stream.reader()?;
    let len = reader.disc_size();
    check_size(file, "the disc", len, MAX_DISC_BYTES)?;
    Ok(Source::new(file.path(), Blocked::new(Rebuilt { stream, len, reader: Mutex::new(Some(reader)) })))
}

impl BlockDecoder for Rebuilt {
    fn len(&self) -> u64 {
        self.len
    }

    fn block_len(&self) -> usize {
        BLOCK_LEN as usize
    }

    fn decode(&self, index: u64, out: &mut [u8]) -> Result<()> {
        let offset = index * BLOCK_LEN;
        let out = &mut out[..BLOCK_LEN.min(self.len - offset) as usize];
        let mut slot = locked(&self.reader);
        // One that fails is not put back: its buffer may hold half a block.
        let mut reader = slot.take().map_or_else(|| self.stream.reader(), Ok)?;
        let read = || reader.seek(SeekFrom::Start(offset)).and_then(|_| reader.read_exact(out));
        contained(read).map_err(|cause| self.stream.failure(&cause))?;
        *slot = Some(reader);
        Ok(())
    }

    fn check_intact(&self) -> Result<()> {
        self.stream.file.check_intact()
    }
}

/// It claims its promised length, so that a file that is cut off opens as far as it goes.
#[derive(Clone)]
struct Stream {
    file: Source,
    promised_len: u64,
}

impl Stream {
    fn reader(&self) -> Result<DiscReader> {
        contained(|| DiscReader::new_stream(Box::new(self.clone()), &DiscOptions::default()))
            .map_err(|cause| self.failure(&cause))
    }

    fn failure(&self, cause: &str) -> Error {
        let damage = || self.file.malformed(Place::File, format!("cannot be rebuilt: {cause}"));
        self.file.check_intact().err().unwrap_or_else(damage)
    }
}

impl DiscStream for Stream {
    fn read_exact_at(&mut self, out: &mut [u8], offset: u64) -> io::Result<()> {
        let mut scratch = Vec::new();
        let bytes = self.file.read(offset, out.len(), &mut scratch).map_err(io::Error::other)?;
        if bytes.len() < out.len() {
            return Err(io::Error::other("the file is cut off"));
        }
        out.copy_from_slice(bytes);
        self.file.release(offset, out.len());
        Ok(())
    }

    fn stream_len(&mut self) -> io::Result<u64> {
        Ok(self.promised_len)
    }
}
