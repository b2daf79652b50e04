//! One chunk: lists of the hashes that cannot be computed, and then its data, compressed together.

use std::io::{self, Read};

use bzip2::bufread::BzDecoder;
use lzma_rust2::{Lzma2Reader, LzmaReader};
use sha1::{Digest, Sha1};

use super::filler;
use super::header::{HASH_LEN, Header, Method, Table};
use super::wii::{CLUSTERS_PER_GROUP, HASHES_LEN};
use crate::source::{Cursor, Source, contained};
use crate::{Place, Result};

/// Chunks are placed, and uncompressed lists padded, in these.
const WORD_LEN: usize = 4;
/// In RVZ, the top bit of a chunk's size and of a piece's.
const IS_COMPRESSED: u32 = 1 << 31;
const IS_FILLER: u32 = 1 << 31;
const EXCEPTION_LEN: usize = size_of::<u16>() + HASH_LEN;
/// Room for the lists and for the sizes of pieces, beyond twice a chunk's data.
const MAX_OVERHEAD_BYTES: usize = 128 << 10;

pub(super) struct Chunk {
    offset: u64,
    /// 0 for a chunk of zeros.
    stored_len: u32,
    is_compressed: bool,
    /// Whether the data is in RVZ's pieces, which give only the seed of filler.
    is_in_pieces: bool,
}

/// What the tables say of a chunk's content.
#[derive(Clone, Copy)]
pub(super) struct Content {
    /// Of its data, in its run's.
    pub start: u64,
    pub list_count: usize,
}

/// A hash that the disc has in place of the computed one.
pub(super) struct Exception {
    /// Among the hashes of all clusters, without their data.
    pub offset: usize,
    pub hash: [u8; HASH_LEN],
}

impl Chunk {
    pub fn read(entry: &mut Cursor, header: &Header) -> Result<Self> {
        let offset = u64::from(entry.u32_be()?) * WORD_LEN as u64;
        let size = entry.u32_be()?;
        Ok(Self {
            offset,
            stored_len: size & !IS_COMPRESSED,
            is_compressed: !header.is_rvz || size & IS_COMPRESSED != 0,
            is_in_pieces: header.is_rvz && entry.u32_be()? > 0,
        })
    }

    pub fn of_table(table: &Table) -> Self {
        Self { offset: table.offset, stored_len: table.stored_len, is_compressed: true, is_in_pieces: false }
    }

    /// Fills `out` with the data.
    pub fn unpack(&self, file: &Source, header: &Header, content: Content, out: &mut [u8]) -> Result<Vec<Exception>> {
        if self.stored_len == 0 {
            out.fill(0);
            return Ok(Vec::new());
        }
        let broken =
            |why: &str| file.malformed(Place::Offset(self.offset), format!("a chunk cannot be unpacked: {why}"));
        let stored_len = self.stored_len as usize;
        if stored_len > 2 * out.len() + MAX_OVERHEAD_BYTES {
            return Err(broken("it claims more bytes than any has"));
        }
        let mut scratch = Vec::new();
        let stored = file.read(self.offset, stored_len, &mut scratch)?;
        if stored.len() < stored_len {
            return Err(broken("the file is cut off"));
        }
        let method = if self.is_compressed { header.method } else { Method::Stored };
        let exceptions = contained(|| self.decode(method, stored, content, out));
        file.release(self.offset, stored_len);
        exceptions.map_err(|cause| broken(&cause))
    }

    fn decode(&self, method: Method, stored: &[u8], content: Content, out: &mut [u8]) -> io::Result<Vec<Exception>> {
        // No match reaches further back than the chunk is long, whatever the header says.
        let dictionary_len = (out.len() + out.len() / 16 + MAX_OVERHEAD_BYTES) as u32;
        let mut input: Box<dyn Read> = match method {
            Method::Stored => Box::new(stored),
            Method::Purge => Box::new(without_hash(stored)?),
            Method::Bzip2 => Box::new(BzDecoder::new(stored)),
            Method::Lzma { properties } => {
                Box::new(LzmaReader::new_with_props(stored, u64::MAX, properties, dictionary_len, None)?)
            }
            Method::Lzma2 => Box::new(Lzma2Reader::new_mem_limit(stored, dictionary_len, u32::MAX, None)?),
            Method::Zstandard => Box::new(zrip::FrameDecoder::new(stored)),
        };
        let exceptions = read_exceptions(&mut input, content.list_count)?;
        if matches!(method, Method::Stored | Method::Purge) {
            let len = content.list_count * size_of::<u16>() + exceptions.len() * EXCEPTION_LEN;
            input.read_exact(&mut [0; WORD_LEN][..len.next_multiple_of(WORD_LEN) - len])?;
        }
        if method == Method::Purge {
            read_segments(&mut input, out)?;
        } else if self.is_in_pieces {
            read_pieces(&mut input, content.start, out)?;
        } else {
            input.read_exact(out)?;
        }
        // A decoder compares its checksum at the stream's end.
        if method != Method::Stored && input.read(&mut [0])? > 0 {
            return Err(overflow());
        }
        Ok(exceptions)
    }
}

fn overflow() -> io::Error {
    io::Error::other("it holds more than it has room for")
}

fn read_array<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}

fn without_hash(stored: &[u8]) -> io::Result<&[u8]> {
    match stored.split_last_chunk::<HASH_LEN>() {
        Some((body, hash)) if Sha1::digest(body)[..] == hash[..] => Ok(body),
        _ => Err(io::Error::other("it fails its SHA-1")),
    }
}

/// There is a list for each group.
fn read_exceptions(input: &mut impl Read, list_count: usize) -> io::Result<Vec<Exception>> {
    let mut exceptions = Vec::new();
    for group in 0..list_count {
        for _ in 0..u16::from_be_bytes(read_array(input)?) {
            let in_group = usize::from(u16::from_be_bytes(read_array(input)?));
            let offset = group * CLUSTERS_PER_GROUP * HASHES_LEN + in_group;
            exceptions.push(Exception { offset, hash: read_array(input)? });
        }
    }
    Ok(exceptions)
}

fn read_segments(input: &mut impl Read, out: &mut [u8]) -> io::Result<()> {
    out.fill(0);
    while let Ok(start) = read_array(input) {
        let start = u32::from_be_bytes(start) as usize;
        let len = u32::from_be_bytes(read_array(input)?) as usize;
        input.read_exact(out.get_mut(start..start.saturating_add(len)).ok_or_else(overflow)?)?;
    }
    Ok(())
}

fn read_pieces(input: &mut impl Read, mut position: u64, mut out: &mut [u8]) -> io::Result<()> {
    while !out.is_empty() {
        let size = u32::from_be_bytes(read_array(input)?);
        let len = (size & !IS_FILLER) as usize;
        let piece = out.split_off_mut(..len).filter(|_| len > 0).ok_or_else(overflow)?;
        if size & IS_FILLER == 0 {
            input.read_exact(piece)?;
        } else {
            filler::fill(&read_array(input)?, position, piece);
        }
        position += len as u64;
    }
    Ok(())
}
