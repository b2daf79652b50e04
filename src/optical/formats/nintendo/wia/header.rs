//! The header of WIA and RVZ, with its hashes and its sizes checked.

use sha1::{Digest, Sha1};

use super::wii::GROUP_LEN;
use crate::optical::formats::nintendo::{CLUSTER_LEN, MAX_BLOCK_BYTES, MAX_DISC_BYTES, check_size};
use crate::source::{Cursor, Source};
use crate::{Place, Result};

pub const HASH_LEN: usize = 20;
/// The file's head is followed by the description of the disc. Each has a SHA-1 in the head.
pub const DESCRIPTION_LEN_AT: usize = 0x0C;
pub const DESCRIPTION_HASH_AT: usize = 0x10;
pub const DISC_LEN_AT: usize = 0x24;
pub const HEAD_HASH_AT: usize = 0x34;
pub const DESCRIPTION_AT: usize = 0x48;
const METHOD_AT: usize = 0x4C;
pub const CHUNK_LEN_AT: usize = 0x54;
const DISC_HEAD_AT: usize = 0x58;
const PARTITION_TABLE_AT: usize = 0xD8;
pub const REGION_TABLE_AT: usize = 0xFC;
pub const CHUNK_TABLE_AT: usize = 0x10C;
const LZMA_PROPERTIES_AT: usize = 0x11D;

pub const PARTITION_ENTRY_LEN: u64 = 48;
pub const REGION_ENTRY_LEN: u64 = 24;
const MAX_DESCRIPTION_BYTES: u64 = 4 << 10;
const MAX_SHORT_TABLE_BYTES: u64 = 64 << 10;
/// Enough for the longest disc in the smallest chunks.
const MAX_CHUNK_TABLE_BYTES: u64 = 8 << 20;

pub(super) struct Header {
    pub is_rvz: bool,
    pub method: Method,
    pub file_len: u64,
    pub disc_len: u64,
    pub chunk_len: u64,
    /// The first bytes of the disc.
    pub disc_head: [u8; 128],
    /// This table is never compressed.
    pub partitions: Vec<u8>,
    /// The runs of the disc outside a Wii's partitions.
    pub regions: Table,
    pub chunks: Table,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    Stored,
    /// Runs of zeros are left out, and a SHA-1 follows.
    Purge,
    Bzip2,
    Lzma {
        properties: u8,
    },
    Lzma2,
    Zstandard,
}

pub(super) struct Table {
    pub count: u64,
    pub offset: u64,
    pub stored_len: u32,
}

impl Header {
    pub fn read(file: &Source) -> Result<Self> {
        let bytes = file.read_vec(0, DESCRIPTION_AT + MAX_DESCRIPTION_BYTES as usize)?;
        let fields = Cursor::new(file.path(), &bytes, 0);
        check_hash(fields.at(0).take(HEAD_HASH_AT)?, fields.at(HEAD_HASH_AT))?;
        let description_len = fields.at(DESCRIPTION_LEN_AT).u32_be()?;
        check_size(file, "its header", description_len.into(), MAX_DESCRIPTION_BYTES)?;
        check_hash(fields.at(DESCRIPTION_AT).take(description_len)?, fields.at(DESCRIPTION_HASH_AT))?;
        let mut lengths = fields.at(DISC_LEN_AT);
        let header = Self {
            is_rvz: bytes.starts_with(b"RVZ"),
            method: Method::read(&fields)?,
            disc_len: lengths.u64_be()?,
            file_len: lengths.u64_be()?,
            chunk_len: fields.at(CHUNK_LEN_AT).u32_be()?.into(),
            disc_head: fields.at(DISC_HEAD_AT).array()?,
            partitions: read_partitions(file, fields.at(PARTITION_TABLE_AT))?,
            regions: Table::read(fields.at(REGION_TABLE_AT))?,
            chunks: Table::read(fields.at(CHUNK_TABLE_AT))?,
        };
        header.check_sizes(file)?;
        Ok(header)
    }

    pub fn chunk_entry_len(&self) -> u64 {
        if self.is_rvz { 12 } else { 8 }
    }

    fn check_sizes(&self, file: &Source) -> Result<()> {
        check_size(file, "the disc", self.disc_len, MAX_DISC_BYTES)?;
        check_size(file, "a chunk", self.chunk_len, MAX_BLOCK_BYTES)?;
        let fits_groups = self.chunk_len.is_power_of_two() || self.chunk_len.is_multiple_of(GROUP_LEN as u64);
        if self.chunk_len < CLUSTER_LEN || !fits_groups {
            return Err(file.malformed(Place::File, format!("chunks of {} bytes are not possible", self.chunk_len)));
        }
        check_size(file, "its table of regions", self.regions.count * REGION_ENTRY_LEN, MAX_SHORT_TABLE_BYTES)?;
        check_size(file, "its table of chunks", self.chunks.count * self.chunk_entry_len(), MAX_CHUNK_TABLE_BYTES)
    }
}

impl Method {
    fn read(fields: &Cursor) -> Result<Self> {
        Ok(match fields.at(METHOD_AT).u32_be()? {
            0 => Self::Stored,
            1 => Self::Purge,
            2 => Self::Bzip2,
            3 => Self::Lzma { properties: fields.at(LZMA_PROPERTIES_AT).u8()? },
            4 => Self::Lzma2,
            5 => Self::Zstandard,
            other => return Err(fields.at(METHOD_AT).error(format!("compression method {other} is not known"))),
        })
    }
}

impl Table {
    fn read(mut fields: Cursor) -> Result<Self> {
        Ok(Self { count: fields.u32_be()?.into(), offset: fields.u64_be()?, stored_len: fields.u32_be()? })
    }
}

fn read_partitions(file: &Source, mut fields: Cursor) -> Result<Vec<u8>> {
    let len = u64::from(fields.u32_be()?) * PARTITION_ENTRY_LEN;
    check_size(file, "its table of partitions", len, MAX_SHORT_TABLE_BYTES)?;
    let _entry_len = fields.u32_be()?;
    let table = file.read_vec(fields.u64_be()?, len as usize)?;
    if len > 0 {
        check_hash(&table, fields)?;
    }
    Ok(table)
}

fn check_hash(covered: &[u8], mut hash: Cursor) -> Result<()> {
    let failure = hash.error("the header fails its SHA-1");
    if Sha1::digest(covered)[..] == *hash.take(HASH_LEN)? { Ok(()) } else { Err(failure) }
}
