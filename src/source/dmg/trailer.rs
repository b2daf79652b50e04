//! The 512 bytes that say where the parts of a DMG lie.

use memchr::memmem;

use crate::source::{Cursor, Source};
use crate::{Place, Result};

/// The signature, version 4, and the trailer's length.
const MAGIC: &[u8] = b"koly\0\0\0\x04\0\0\x02\0";
const LEN: usize = 512;
/// What a transfer may have added behind it.
const MAX_PADDING: usize = 4096;
const DATA_AT: usize = 24;
const RESOURCE_FORK_AT: usize = 40;
const SEGMENT_NUMBER_AT: usize = 56;
const SEGMENT_COUNT_AT: usize = 60;
const SET_AT: usize = 64;
const DATA_CHECKSUM_AT: usize = 80;
const PLIST_AT: usize = 216;
const MASTER_CHECKSUM_AT: usize = 352;
const SECTORS_AT: usize = 492;
const CRC_32: u32 = 2;

#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub offset: u64,
    pub len: u64,
}

pub(super) struct Trailer {
    pub data: Extent,
    pub resource_fork: Extent,
    pub plist: Extent,
    /// From 1, or 0 in a DMG of one file.
    pub segment_number: u32,
    pub segment_count: u32,
    /// The same in all segments.
    pub set: [u8; 16],
    pub data_crc: Option<u32>,
    pub master_crc: Option<u32>,
    pub sectors: u64,
}

impl Extent {
    fn read(mut stored: Cursor) -> Result<Self> {
        Ok(Self { offset: stored.u64_be()?, len: stored.u64_be()? })
    }

    fn end(self) -> u64 {
        self.offset.saturating_add(self.len)
    }

    pub fn of(self, file: &Source) -> Result<Source> {
        if self.end() > file.len() {
            return Err(file.malformed(Place::File, "is shorter than its trailer says; a part of it is lost"));
        }
        Ok(file.excerpt(self.offset, self.len))
    }
}

impl Trailer {
    pub fn read(file: &Source) -> Result<Self> {
        Self::find(file)?.ok_or_else(|| file.malformed(Place::File, "lacks the trailer of a DMG; it may be cut off"))
    }

    pub fn find(file: &Source) -> Result<Option<Self>> {
        let tail_start = file.len().saturating_sub((LEN + MAX_PADDING) as u64);
        let in_tail = memmem::rfind(&file.peek(tail_start, LEN + MAX_PADDING)?, MAGIC);
        // The first writers put it at the start.
        let at_start = file.starts_with(MAGIC)?.then_some(0);
        let Some(offset) = at_start.or(in_tail.map(|at| tail_start + at as u64)) else { return Ok(None) };
        let Ok(trailer) = Self::parse(&Cursor::new(file.path(), &file.peek(offset, LEN)?, offset)) else {
            return Ok(None);
        };
        Ok(trailer.is_of(file, offset)?.then_some(trailer))
    }

    /// Another image or a zip file may end in a DMG that it holds, whose offsets then do not fit.
    fn is_of(&self, file: &Source, offset: u64) -> Result<bool> {
        let follows_its_parts = [self.data, self.resource_fork, self.plist].iter().any(|part| part.end() == offset);
        let has_plist = self.plist.len > 0 && file.peek(self.plist.offset, 5)? == b"<?xml";
        Ok(offset == 0 || follows_its_parts || has_plist)
    }

    fn parse(stored: &Cursor) -> Result<Self> {
        Ok(Self {
            data: Extent::read(stored.at(DATA_AT))?,
            resource_fork: Extent::read(stored.at(RESOURCE_FORK_AT))?,
            plist: Extent::read(stored.at(PLIST_AT))?,
            segment_number: stored.at(SEGMENT_NUMBER_AT).u32_be()?,
            segment_count: stored.at(SEGMENT_COUNT_AT).u32_be()?,
            set: stored.at(SET_AT).array()?,
            data_crc: stated_crc(stored.at(DATA_CHECKSUM_AT))?,
            master_crc: stated_crc(stored.at(MASTER_CHECKSUM_AT))?,
            sectors: stored.at(SECTORS_AT).u64_be()?,
        })
    }
}

/// Reads a checksum's type, size and value. `None` if it is no CRC-32.
pub(super) fn stated_crc(mut checksum: Cursor) -> Result<Option<u32>> {
    let kind = checksum.u32_be()?;
    checksum.skip(4)?;
    Ok(Some(checksum.u32_be()?).filter(|_| kind == CRC_32))
}
