//! The sectors of a track in one file: as they are, encrypted one by one, or packed in groups.

use std::sync::Arc;

use super::cipher::{BLOCK_LEN, Key};
use crate::optical::Stream;
use crate::source::{BlockDecoder, Blocked, Chunks, Codec, Cursor, MAX_CHUNKS, Source, too_many_chunks};
use crate::{Place, Result};

const FLAGS_AT: usize = 4;
const PACKED_FLAG: u8 = 1;
const GROUP_LENGTH_AT: usize = 12;
const LENGTH_AT: usize = 16;
const GROUP_TABLE_AT: usize = 24;
/// In a group's entry: its low byte fills the group.
const FILLED: u16 = 0x8000;

/// Opens the parts of all tracks of an image.
pub(super) struct Unpacker {
    key: Option<Arc<Key>>,
    /// Of all parts so far.
    groups: usize,
}

/// The stored sectors of a track that one file holds.
pub(super) struct Part {
    pub records: Stream,
    pub length: u32,
}

struct Encrypted {
    records: Stream,
    key: Arc<Key>,
}

impl Unpacker {
    pub fn new(key: Option<Key>) -> Self {
        Self { key: key.map(Arc::new), groups: 0 }
    }

    /// `stored` is where the footer's sectors start, with the stride that they have once unpacked.
    pub fn part(&mut self, footer: &Cursor, stored: Stream) -> Result<Part> {
        let length = u32::try_from(footer.at(LENGTH_AT).u64_le()?).unwrap_or(u32::MAX);
        let stride = stored.stride;
        let unpacked = if footer.at(FLAGS_AT).u8()? & PACKED_FLAG != 0 {
            self.groups(footer, &stored, length)?
        } else if let Some(key) = self.key.clone() {
            Source::new(stored.source.path().to_owned(), Blocked::new(Encrypted { records: stored, key }))
        } else {
            return Ok(Part { records: stored, length });
        };
        Ok(Part { records: Stream::new(unpacked, 0, stride), length })
    }

    fn groups(&mut self, footer: &Cursor, stored: &Stream, length: u32) -> Result<Source> {
        let file = &stored.source;
        let group_length = footer.at(GROUP_LENGTH_AT).u32_le()?;
        if group_length == 0 {
            return Err(footer.error("the groups of packed sectors have no length"));
        }
        let count = length.div_ceil(group_length) as usize;
        self.groups = self.groups.saturating_add(count);
        if self.groups > MAX_CHUNKS {
            return Err(too_many_chunks(file));
        }
        let table = group_table(file, stored.offset.saturating_add(footer.at(GROUP_TABLE_AT).u64_le()?), count)?;
        let stride = u64::from(stored.stride);
        let mut chunks = Chunks::new(file.clone());
        let mut stored_at = stored.offset;
        for entry in table {
            let len = (u64::from(group_length) * stride).min(u64::from(length) * stride - chunks.len());
            let (codec, stored_len) = match entry {
                0 => (Codec::Stored, len),
                FILLED.. => (Codec::Fill(entry as u8), 0),
                _ => (Codec::Deflate, entry.into()),
            };
            let end = stored_at.saturating_add(stored_len);
            chunks.push(codec, stored_at..end, len)?;
            stored_at = end;
        }
        if let Some(key) = self.key.clone() {
            chunks.decipher =
                Some(Box::new(move |at, bytes| key.decipher_lrw(first_block(at / stride, stride), bytes)));
        }
        Ok(chunks.into_source())
    }
}

/// It follows the groups, packed with zlib to a length that is stored nowhere.
fn group_table(file: &Source, offset: u64, count: usize) -> Result<Vec<u16>> {
    const MAX_GROWTH: usize = 4096;
    let mut table = vec![0; 2 * count];
    let packed = file.read_vec(offset, table.len() + table.len() / 8 + MAX_GROWTH)?;
    let fault = || file.malformed(Place::Offset(offset), "the table of packed sectors is cut off or damaged");
    Codec::Zlib.unpack(&packed, &mut table).ok_or_else(fault)?;
    Ok(table.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect())
}

/// The number that LRW gives the first block of a sector, counted in its part.
pub(super) fn first_block(sector: u64, stride: u64) -> u64 {
    1 + sector * (stride / BLOCK_LEN as u64)
}

impl BlockDecoder for Encrypted {
    fn len(&self) -> u64 {
        let held = self.records.source.len().saturating_sub(self.records.offset);
        held - held % u64::from(self.records.stride)
    }

    fn block_len(&self) -> usize {
        self.records.stride as usize
    }

    fn decode(&self, index: u64, out: &mut [u8]) -> Result<()> {
        let stride = u64::from(self.records.stride);
        out.copy_from_slice(self.records.source.read(
            self.records.offset + index * stride,
            out.len(),
            &mut Vec::new(),
        )?);
        self.key.decipher_lrw(first_block(index, stride), out);
        Ok(())
    }

    fn check_intact(&self) -> Result<()> {
        self.records.source.check_intact()
    }
}
