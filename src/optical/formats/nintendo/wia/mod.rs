//! WIA and RVZ: a disc as runs of chunks. A Wii's partitions are stored decrypted and without their hashes.
//!
//! The file has each partition's key. `nod` takes it from the disc's ticket, and so refuses homebrew discs.

mod chunk;
mod filler;
pub(super) mod header;
mod wii;

use std::sync::Arc;

use chunk::{Chunk, Content, Exception};
use header::{Header, PARTITION_ENTRY_LEN, REGION_ENTRY_LEN, Table};

use super::{CLUSTER_LEN, MAX_DISC_BYTES, check_size, warn_if_cut_off};
use crate::source::{BlockDecoder, Blocked, Cursor, Opening, Source};
use crate::{Place, Result};

const RUNS_PER_PARTITION: usize = 2;
/// In the disc's own header.
const IS_UNENCRYPTED_AT: usize = 0x61;

struct Wia {
    file: Source,
    header: Header,
    chunks: Vec<Chunk>,
}

/// A stretch of the disc in consecutive chunks.
struct Run {
    wia: Arc<Wia>,
    start: u64,
    len: u64,
    first_chunk: usize,
    /// Only in a partition.
    key: Option<wii::Key>,
}

pub(super) fn open(file: &Source, opening: &Opening) -> Result<Source> {
    let header = Header::read(file)?;
    warn_if_cut_off(file, header.file_len, opening);
    let table = read_table(file, &header, &header.chunks, header.chunk_entry_len())?;
    let mut entries = Cursor::new(file.path(), &table, header.chunks.offset);
    let chunks = (0..header.chunks.count).map(|_| Chunk::read(&mut entries, &header)).collect::<Result<_>>()?;
    let wia = Arc::new(Wia { file: file.clone(), header, chunks });
    let mut runs = partitions(&wia)?;
    runs.append(&mut regions(&wia)?);
    runs.retain(|run| run.len > 0);
    runs.sort_by_key(|run| run.start);
    let mut parts = Vec::new();
    let mut end = wia.header.disc_len;
    let incomplete = || file.malformed(Place::File, "its tables leave out a part of the disc");
    for run in runs.into_iter().rev() {
        check_size(file, "a part of the disc", run.len, MAX_DISC_BYTES)?;
        let len = end.checked_sub(run.start).filter(|len| *len <= run.len).ok_or_else(incomplete)?;
        end = run.start;
        parts.push(Source::new(file.path(), Blocked::new(run)).padded(len, 0));
    }
    let first = parts.pop().filter(|_| end == 0).ok_or_else(incomplete)?;
    parts.reverse();
    Ok(first.followed_by(parts))
}

fn read_table(file: &Source, header: &Header, table: &Table, entry_len: u64) -> Result<Vec<u8>> {
    let mut bytes = vec![0; (table.count * entry_len) as usize];
    Chunk::of_table(table).unpack(file, header, Content { start: 0, list_count: 0 }, &mut bytes)?;
    Ok(bytes)
}

fn partitions(wia: &Arc<Wia>) -> Result<Vec<Run>> {
    let mut runs = Vec::new();
    for entry in wia.header.partitions.chunks(PARTITION_ENTRY_LEN as usize) {
        let mut fields = Cursor::new(wia.file.path(), entry, 0);
        let key = Some(fields.array()?);
        for _ in 0..RUNS_PER_PARTITION {
            let start = u64::from(fields.u32_be()?) * CLUSTER_LEN;
            let len = u64::from(fields.u32_be()?) * CLUSTER_LEN;
            runs.push(Run { wia: wia.clone(), start, len, first_chunk: fields.u32_be()? as usize, key });
            let _chunk_count = fields.u32_be()?;
        }
    }
    Ok(runs)
}

fn regions(wia: &Arc<Wia>) -> Result<Vec<Run>> {
    let table = read_table(&wia.file, &wia.header, &wia.header.regions, REGION_ENTRY_LEN)?;
    let mut runs = Vec::new();
    for entry in table.chunks(REGION_ENTRY_LEN as usize) {
        let mut fields = Cursor::new(wia.file.path(), entry, 0);
        let offset = fields.u64_be()?;
        // A region is stored from the start of its first cluster.
        let lead = offset % CLUSTER_LEN;
        let len = fields.u64_be()?.saturating_add(lead);
        runs.push(Run {
            wia: wia.clone(),
            start: offset - lead,
            len,
            first_chunk: fields.u32_be()? as usize,
            key: None,
        });
    }
    Ok(runs)
}

impl Run {
    fn unpack(&self, index: u64, list_count: usize, out: &mut [u8]) -> Result<Vec<Exception>> {
        let Wia { file, header, chunks } = &*self.wia;
        let chunk = chunks.get(self.first_chunk + index as usize);
        let chunk = chunk.ok_or_else(|| file.malformed(Place::File, "its table of chunks is too short"))?;
        let len_per_cluster = if self.key.is_some() { wii::DATA_LEN as u64 } else { CLUSTER_LEN };
        let start = index * (header.chunk_len / CLUSTER_LEN) * len_per_cluster;
        chunk.unpack(file, header, Content { start, list_count }, out)
    }

    fn decode_partition(&self, key: wii::Key, index: u64, out: &mut [u8]) -> Result<()> {
        let header = &self.wia.header;
        let chunk_len = header.chunk_len as usize;
        let clusters_per_chunk = chunk_len / wii::CLUSTER;
        let first_chunk = index * (self.block_len() / chunk_len) as u64;
        let mut data = vec![0; out.len() / wii::CLUSTER * wii::DATA_LEN];
        let mut exceptions = Vec::new();
        for (position, chunk) in data.chunks_mut(clusters_per_chunk * wii::DATA_LEN).enumerate() {
            for found in self.unpack(first_chunk + position as u64, chunk_len.div_ceil(wii::GROUP_LEN), chunk)? {
                let offset = found.offset + position * clusters_per_chunk * wii::HASHES_LEN;
                exceptions.push(Exception { offset, ..found });
            }
        }
        wii::add_hashes(&data, &exceptions, out);
        if header.disc_head[IS_UNENCRYPTED_AT] == 0 {
            wii::encrypt(key, out);
        }
        Ok(())
    }
}

impl BlockDecoder for Run {
    fn len(&self) -> u64 {
        self.len
    }

    /// A partition's hashes can only be computed for a whole group.
    fn block_len(&self) -> usize {
        let chunk_len = self.wia.header.chunk_len as usize;
        if self.key.is_some() { chunk_len.max(wii::GROUP_LEN) } else { chunk_len }
    }

    fn decode(&self, index: u64, out: &mut [u8]) -> Result<()> {
        let offset = index * self.block_len() as u64;
        let len = (self.len - offset).min(out.len() as u64) as usize;
        if let Some(key) = self.key {
            return self.decode_partition(key, index, &mut out[..len]);
        }
        self.unpack(index, 0, &mut out[..len])?;
        if self.start + offset == 0 {
            let head = &self.wia.header.disc_head;
            out[..head.len()].copy_from_slice(head);
        }
        Ok(())
    }

    fn check_intact(&self) -> Result<()> {
        self.wia.file.check_intact()
    }
}
