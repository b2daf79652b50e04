//! Apple's DMG (UDIF): a trailer, a table of chunks for each partition, and the chunks in one file or several.

mod resources;
#[cfg(test)]
mod tests;
mod trailer;

use super::chunks::{Chunks, Covered, MAX_CHUNKS, Sum, too_many_chunks};
use super::{BlockDecoder, Codec, Cursor, Opening, Source};
use crate::base::paths::name_of;
use crate::present::text;
use crate::{Place, Result};
use trailer::{Trailer, stated_crc};

const SECTOR: u64 = 512;
const DISC_BLOCK: u64 = 2048;
const RAW_SECTOR: u64 = 2352;
const RAW_SYNC: &[u8] = b"\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0";
/// A little more than the largest disc.
const MAX_BYTES: u64 = 140 << 30;
/// Their names have three digits.
const MAX_SEGMENTS: u32 = 999;

const TABLE_MAGIC: &[u8] = b"mish";
const FIRST_SECTOR_AT: usize = 8;
const DATA_START_AT: usize = 24;
const CHECKSUM_AT: usize = 64;
const RUN_COUNT_AT: usize = 200;
const RUN_LEN: usize = 40;

const ZEROS: u32 = 0;
const RAW: u32 = 1;
/// Reads as zeros, and is left out of the checksum.
const FREE: u32 = 2;
const COMMENT: u32 = 0x7FFF_FFFE;
const END: u32 = 0xFFFF_FFFF;
const PACKED: [(u32, Codec); 5] = [
    (0x8000_0004, Codec::Adc),
    (0x8000_0005, Codec::Zlib),
    (0x8000_0006, Codec::Bzip2),
    (0x8000_0007, Codec::Lzfse),
    (0x8000_0008, Codec::Xz),
];

pub(super) fn recognises(file: &Source) -> Result<bool> {
    // Nothing packs a DMG in blocks, and looking would unpack the last one.
    Ok(!file.decodes() && Trailer::find(file)?.is_some())
}

pub(super) fn open(file: &Source, opening: &Opening) -> Result<Source> {
    let trailer = Trailer::read(file)?;
    if trailer.segment_number > 1 {
        let cause = format!("is segment {} of a DMG; open the first, which ends in .dmg", trailer.segment_number);
        return Err(file.malformed(Place::File, cause));
    }
    let stored_tables = resources::block_tables(file, &trailer)?;
    let tables: Vec<_> = stored_tables.iter().map(|bytes| Cursor::new(file.path(), bytes, 0)).collect();
    check_master_sum(&tables, &trailer, file)?;
    let mut chunks = Chunks::new(data_fork(file, &trailer, opening)?);
    for (number, table) in tables.iter().enumerate() {
        let start = bytes_of(table.at(FIRST_SECTOR_AT).u64_be()?, file)?;
        fill_up_to(start, &mut chunks, file, opening)?;
        add_partition(number, table, &mut chunks, file)?;
    }
    fill_up_to(bytes_of(trailer.sectors, file)?.max(chunks.len()), &mut chunks, file, opening)?;
    if let Some(crc) = trailer.data_crc.filter(|_| trailer.segment_count <= 1) {
        chunks.sums.push(Sum { name: "the packed data".into(), covered: Covered::Stored, crc });
    }
    let partitions = text::counted(tables.len(), "partition");
    opening.log(format!("The DMG has {partitions}, and {} to verify", text::counted(chunks.sums.len(), "CRC")));
    in_whole_sectors(chunks.into_source(), opening)
}

/// The stored chunks of all segments, as one run of bytes.
fn data_fork(first: &Source, trailer: &Trailer, opening: &Opening) -> Result<Source> {
    if trailer.segment_count > MAX_SEGMENTS {
        let cause = format!("{} segments are more than the limit of {MAX_SEGMENTS}", trailer.segment_count);
        return Err(first.malformed(Place::File, cause));
    }
    let mut later = Vec::new();
    for number in 2..=trailer.segment_count {
        let segment = opening.open_part(first, &first.path().with_extension(format!("{number:03}.dmgpart")))?;
        let own = Trailer::read(&segment)?;
        if own.set != trailer.set || own.segment_number != number {
            return Err(segment.malformed(Place::File, format!("is not segment {number} of {}", name_of(first.path()))));
        }
        later.push(own.data.of(&segment)?);
    }
    Ok(trailer.data.of(first)?.followed_by(later))
}

/// It covers the partitions' CRCs, and so shows that no table is lost.
fn check_master_sum(tables: &[Cursor], trailer: &Trailer, file: &Source) -> Result<()> {
    let mut hasher = crc32fast::Hasher::new();
    for table in tables {
        if table.at(0).take(TABLE_MAGIC.len())? != TABLE_MAGIC {
            return Err(file.malformed(Place::File, "a table of chunks lacks its signature"));
        }
        if let Some(crc) = stated_crc(table.at(CHECKSUM_AT))? {
            hasher.update(&crc.to_be_bytes());
        }
    }
    if trailer.master_crc.is_some_and(|stated| stated != hasher.finalize()) {
        return Err(file.malformed(Place::File, "the list of partitions does not fit the DMG's CRC; it is damaged"));
    }
    Ok(())
}

fn bytes_of(sectors: u64, file: &Source) -> Result<u64> {
    let too_large =
        || file.malformed(Place::File, format!("unpacks to more than the limit of {}", text::size(MAX_BYTES)));
    sectors.checked_mul(SECTOR).filter(|bytes| *bytes <= MAX_BYTES).ok_or_else(too_large)
}

fn fill_up_to(offset: u64, chunks: &mut Chunks, file: &Source, opening: &Opening) -> Result<()> {
    let overlap = || file.malformed(Place::File, format!("two partitions hold sector {}", offset / SECTOR));
    let gap = offset.checked_sub(chunks.len()).ok_or_else(overlap)?;
    if gap > 0 {
        opening.warn(format!("{} that no partition holds are read as zeros", text::size(gap)));
    }
    chunks.push_plain(Codec::Fill(0), 0, gap)
}

fn add_partition(number: usize, table: &Cursor, chunks: &mut Chunks, file: &Source) -> Result<()> {
    let fault = |cause: &str| file.malformed(Place::File, format!("the table of partition {number} {cause}"));
    let start = chunks.len();
    let data_start = table.at(DATA_START_AT).u64_be()?;
    let mut runs = table.at(RUN_COUNT_AT);
    let count = runs.u32_be()? as usize;
    if count > MAX_CHUNKS {
        return Err(too_many_chunks(file));
    }
    let mut summed = Vec::new();
    for _ in 0..count {
        let mut run = runs.chunk(RUN_LEN).map_err(|_| fault("is cut off"))?;
        let kind = run.u32_be()?;
        if kind == COMMENT || kind == END {
            continue;
        }
        run.skip(4)?;
        if bytes_of(run.u64_be()?, file)? != chunks.len() - start {
            return Err(fault("has chunks that do not follow each other"));
        }
        let len = bytes_of(run.u64_be()?, file)?;
        let stored_at = data_start.saturating_add(run.u64_be()?);
        let stored_end = stored_at.saturating_add(run.u64_be()?);
        let first_chunk = chunks.count();
        match (kind, PACKED.iter().find(|(code, _)| *code == kind)) {
            (ZEROS | FREE, _) => chunks.push_plain(Codec::Fill(0), 0, len)?,
            (RAW, _) => chunks.push_plain(Codec::Stored, stored_at, len)?,
            (_, Some((_, codec))) => chunks.push(*codec, stored_at..stored_end, len)?,
            (_, None) => return Err(fault(&format!("has a chunk of the unknown type {kind:08X}"))),
        }
        if kind != FREE {
            summed.push(first_chunk..chunks.count());
        }
    }
    if let Some(crc) = stated_crc(table.at(CHECKSUM_AT))? {
        chunks.sums.push(Sum { name: format!("partition {number}"), covered: Covered::Chunks(summed), crc });
    }
    Ok(())
}

/// A DMG counts in sectors of 512 bytes, so it ends inside a disc's sector without being cut off.
fn in_whole_sectors(image: Source, opening: &Opening) -> Result<Source> {
    let len = image.len();
    if image.starts_with(RAW_SYNC)? {
        let spare = len % RAW_SECTOR;
        let is_padding = spare < DISC_BLOCK && image.peek(len - spare, spare as usize)?.iter().all(|byte| *byte == 0);
        return Ok(if is_padding { image.padded(len - spare, 0) } else { image });
    }
    let zeros = len.next_multiple_of(DISC_BLOCK) - len;
    if zeros > 0 {
        opening.log(format!("The last block is filled up with {zeros} zeros"));
    }
    Ok(image.padded(len, zeros as usize))
}
