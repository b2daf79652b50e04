//! An image in chunks, each with a size and a codec of its own, as DMG, ISZ and MDX hold it.

use std::ops::Range;
use std::sync::OnceLock;

use crc32fast::Hasher;
use rayon::prelude::*;

use super::{Block, BlockDecoder, Blocked, Codec, Source};
use crate::present::text;
use crate::{Error, Place, Progress, Result};

/// A two-layer Blu-ray disc in chunks of 16 KiB fits.
pub(crate) const MAX_CHUNKS: usize = 4_000_000;
const MAX_CHUNK_BYTES: u64 = 16 << 20;
/// How much of a plain or blank stretch is read at a time.
const PIECE_BYTES: u64 = 1 << 20;

/// Deciphers the stored bytes of the chunk that unpacks to this offset.
pub(crate) type Decipher = Box<dyn Fn(u64, &mut [u8]) + Send + Sync>;

/// What a container states the CRC-32 of.
pub(super) enum Covered {
    /// The unpacked bytes of these chunks.
    Chunks(Vec<Range<usize>>),
    /// All that is stored.
    Stored,
}

pub(super) struct Sum {
    /// Such as `partition 2`.
    pub name: String,
    pub covered: Covered,
    pub crc: u32,
}

struct Chunk {
    start: u64,
    stored_at: u64,
    len: u32,
    stored_len: u32,
    codec: Codec,
    /// Kept when it is first unpacked, so that checking the sums after a scan unpacks nothing again.
    crc: OnceLock<u32>,
}

pub(crate) struct Chunks {
    /// What the chunks' offsets count in.
    stored: Source,
    chunks: Vec<Chunk>,
    len: u64,
    pub decipher: Option<Decipher>,
    pub(super) sums: Vec<Sum>,
}

impl Chunks {
    pub fn new(stored: Source) -> Self {
        Self { stored, chunks: Vec::new(), len: 0, decipher: None, sums: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.chunks.len()
    }

    /// Appends `len` bytes that are unpacked from `stored`.
    pub fn push(&mut self, codec: Codec, stored: Range<u64>, len: u64) -> Result<()> {
        let stored_len = stored.end.saturating_sub(stored.start);
        // What a codec cannot pack grows a little.
        if len > MAX_CHUNK_BYTES || stored_len > 2 * MAX_CHUNK_BYTES {
            let size = text::size(len.max(stored_len));
            return Err(self.error(format!("a chunk of {size} is above the limit of {}", text::size(MAX_CHUNK_BYTES))));
        }
        if self.chunks.len() == MAX_CHUNKS {
            return Err(too_many_chunks(&self.stored));
        }
        self.chunks.push(Chunk {
            start: self.len,
            stored_at: stored.start,
            len: len as u32,
            stored_len: stored_len as u32,
            codec,
            crc: OnceLock::new(),
        });
        self.len += len;
        Ok(())
    }

    /// Appends a stretch of any length that is blank, or stored as it is from `stored_at` on.
    pub(super) fn push_plain(&mut self, codec: Codec, stored_at: u64, len: u64) -> Result<()> {
        for done in (0..len).step_by(PIECE_BYTES as usize) {
            let piece = PIECE_BYTES.min(len - done);
            let start = stored_at.saturating_add(done);
            let stored_len = if codec == Codec::Stored { piece } else { 0 };
            self.push(codec, start..start.saturating_add(stored_len), piece)?;
        }
        Ok(())
    }

    /// Whether any of the first few chunks that zlib or bzip2 packed passes their checksum. `None` if there are none.
    pub(super) fn unpacks_a_checked_chunk(&self) -> Option<bool> {
        const TRIED: usize = 4;
        let is_checked = |index: &usize| matches!(self.chunks[*index].codec, Codec::Zlib | Codec::Bzip2);
        let mut checked = (0..self.count()).filter(is_checked).take(TRIED).peekable();
        checked.peek()?;
        Some(checked.any(|index| self.crc_of(index).is_ok()))
    }

    pub fn into_source(self) -> Source {
        Source::new(self.stored.path().to_owned(), Blocked::new(self))
    }

    fn error(&self, cause: String) -> Error {
        self.stored.malformed(Place::File, cause)
    }

    fn crc_of(&self, index: usize) -> Result<Hasher> {
        let chunk = &self.chunks[index];
        let crc = match chunk.crc.get() {
            Some(crc) => *crc,
            None => crc32fast::hash(&self.unpacked(index)?),
        };
        Ok(Hasher::new_with_initial_len(crc, chunk.len.into()))
    }

    fn unpacked(&self, index: usize) -> Result<Vec<u8>> {
        let mut out = vec![0; self.chunks[index].len as usize];
        self.decode(index as u64, &mut out)?;
        Ok(out)
    }

    fn crc_of_chunks(&self, ranges: &[Range<usize>], progress: &Progress) -> Result<u32> {
        let indices: Vec<_> = ranges.iter().cloned().flatten().collect();
        let each = indices.into_par_iter().map(|index| progress.advance(1).and_then(|()| self.crc_of(index)));
        let joined = |mut first: Hasher, second: Hasher| {
            first.combine(&second);
            Ok(first)
        };
        Ok(each.try_reduce(Hasher::new, joined)?.finalize())
    }

    fn crc_of_stored(&self, progress: &Progress) -> Result<u32> {
        let mut hasher = Hasher::new();
        let mut scratch = Vec::new();
        for offset in (0..self.stored.len()).step_by(PIECE_BYTES as usize) {
            progress.advance(0)?;
            hasher.update(self.stored.read(offset, PIECE_BYTES as usize, &mut scratch)?);
        }
        Ok(hasher.finalize())
    }
}

pub(crate) fn too_many_chunks(file: &Source) -> Error {
    file.malformed(Place::File, format!("has more than the limit of {} chunks", text::grouped(MAX_CHUNKS as u64)))
}

impl BlockDecoder for Chunks {
    fn len(&self) -> u64 {
        self.len
    }

    fn block_len(&self) -> usize {
        MAX_CHUNK_BYTES as usize
    }

    fn block_at(&self, offset: u64) -> Block {
        let index = self.chunks.partition_point(|chunk| chunk.start <= offset) - 1;
        Block { index: index as u64, start: self.chunks[index].start, len: self.chunks[index].len as usize }
    }

    fn decode(&self, index: u64, out: &mut [u8]) -> Result<()> {
        let chunk = &self.chunks[index as usize];
        let mut scratch = Vec::new();
        let mut deciphered;
        let mut stored = self.stored.read(chunk.stored_at, chunk.stored_len as usize, &mut scratch)?;
        if stored.len() < chunk.stored_len as usize {
            return Err(self.error(format!("chunk {index} cannot be unpacked: the file is cut off")));
        }
        if let Some(decipher) = &self.decipher {
            deciphered = stored.to_vec();
            decipher(chunk.start, &mut deciphered);
            stored = &deciphered;
        }
        if chunk.codec.unpack(stored, out).is_none() {
            return Err(self.error(format!("chunk {index} cannot be unpacked: its compressed bytes are damaged")));
        }
        if !self.sums.is_empty() {
            chunk.crc.get_or_init(|| crc32fast::hash(out));
        }
        Ok(())
    }

    fn check_intact(&self) -> Result<()> {
        self.stored.check_intact()
    }

    fn check_sums(&self, progress: &Progress) -> Result<()> {
        if !self.sums.is_empty() {
            progress.begin("Checking the CRCs", self.count() as u64);
        }
        for Sum { name, covered, crc } in &self.sums {
            let computed = match covered {
                Covered::Chunks(ranges) => self.crc_of_chunks(ranges, progress)?,
                Covered::Stored => self.crc_of_stored(progress)?,
            };
            self.check_intact()?;
            if computed != *crc {
                return Err(self.error(format!(
                    "is damaged: {name} has the CRC-32 {computed:08X} and should have {crc:08X}, \
                     which does not tell the sector"
                )));
            }
        }
        Ok(())
    }
}
