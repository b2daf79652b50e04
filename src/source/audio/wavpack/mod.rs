//! WavPack 4 and 5. A file is a row of blocks, each of which decodes alone and has a CRC of its samples.

mod block;
mod decorrelation;
mod logarithms;
mod residuals;
#[cfg(test)]
mod tests;

use std::ops::Range;

use block::{Flags, HEADER_LEN, Header};

use super::{Audio, FRAME, Shape, failure};
use crate::Result;
use crate::source::{BlockDecoder, Blocked, Opening, Source};

pub(super) const MAGIC: &[u8] = b"wvpk";
/// Ten hours in blocks of a thirtieth of a second.
const MAX_BLOCKS: usize = 1 << 20;
/// How far the next block is looked for after a damaged header.
const MAX_SEARCH_BYTES: usize = 1 << 20;
const MAX_SEARCHES: usize = 1000;

struct WavPack {
    file: Source,
    /// In the order of their samples. A damaged header leaves a gap.
    blocks: Vec<Block>,
    sample_count: u64,
    longest_block: usize,
}

struct Block {
    offset: u64,
    header: Header,
    /// Counted from the file's first.
    samples: Range<u64>,
}

/// Of each channel. `None` if the encoder did not know.
pub(super) fn sample_count(file: &Source) -> Option<u64> {
    Header::parse(&file.peek(0, HEADER_LEN).ok()?)?.total_samples
}

pub(super) fn open(file: &Source, opening: &Opening) -> Result<Audio> {
    let name = file.name();
    let blocks = find_blocks(file)?;
    let first = blocks.first().ok_or_else(|| failure(file, "it has no block of WavPack 4 or 5"))?.header;
    let found_samples = blocks.last().map_or(0, |last| last.samples.end);
    let sample_count = sample_count(file).unwrap_or(found_samples);
    opening.log(format!("{name} is WavPack audio"));
    let shape = Shape { rate: first.rate(), channels: first.channels(), bits: first.bits(), samples: sample_count };
    shape.check(file, opening)?;
    if first.flags.contains(Flags::HYBRID) {
        opening.warn(format!(
            "{name} is hybrid WavPack, and no .wvc file is read: its samples are lossy, and not those of the disc"
        ));
    }
    let longest_block = blocks.iter().map(|block| block.header.sample_count).max().unwrap_or(1);
    let wavpack = WavPack { file: file.clone(), blocks, sample_count, longest_block };
    let source = Source::new(file.path(), Blocked::new(wavpack));
    Ok(Audio { len: source.len(), offset: 0, source })
}

fn find_blocks(file: &Source) -> Result<Vec<Block>> {
    let mut blocks = Vec::<Block>::new();
    let mut offset = 0;
    let mut searches = 0;
    let mut follows_gap = false;
    let mut scratch = Vec::new();
    while blocks.len() < MAX_BLOCKS && searches < MAX_SEARCHES {
        let header = Header::parse(file.read(offset, HEADER_LEN, &mut scratch)?);
        if let Some(header) = header.filter(|header| header.sample_count == 0) {
            offset += header.len as u64;
        } else if let Some(header) = header
            && let Some(start) = start_after(&blocks, &header, follows_gap)
        {
            blocks.push(Block { offset, header, samples: start..start + header.sample_count as u64 });
            offset += header.len as u64;
            follows_gap = false;
        } else {
            let ahead = file.read(offset + 1, MAX_SEARCH_BYTES, &mut scratch)?;
            let Some(distance) = memchr::memmem::find(ahead, MAGIC) else { break };
            offset += 1 + distance as u64;
            searches += 1;
            follows_gap = true;
        }
    }
    file.check_intact()?;
    Ok(blocks)
}

/// Where a block's samples start. No CRC covers that, so it must fit the blocks before.
fn start_after(blocks: &[Block], header: &Header, follows_gap: bool) -> Option<u64> {
    let Some((first, last)) = blocks.first().zip(blocks.last()) else {
        return Some(if follows_gap { header.first_sample } else { 0 });
    };
    let start = (header.first_sample + first.samples.start).checked_sub(first.header.first_sample)?;
    (start == last.samples.end || (follows_gap && start > last.samples.end)).then_some(start)
}

impl BlockDecoder for WavPack {
    fn len(&self) -> u64 {
        self.sample_count * FRAME as u64
    }

    /// As a rule all blocks but the last are this long, so that each is decoded once.
    fn block_len(&self) -> usize {
        self.longest_block * FRAME
    }

    fn decode(&self, index: u64, out: &mut [u8]) -> Result<()> {
        let mut at = index * self.longest_block as u64;
        let end = self.sample_count.min(at + self.longest_block as u64);
        let mut targets = out.as_chunks_mut::<FRAME>().0.iter_mut();
        let mut scratch = Vec::new();
        while at < end {
            let block = self.blocks.get(self.blocks.partition_point(|block| block.samples.end <= at));
            let block = block.filter(|block| block.samples.contains(&at));
            let block = block.ok_or_else(|| failure(&self.file, "a block is lost, or the file is cut off"))?;
            let bytes = self.file.read(block.offset, block.header.len, &mut scratch)?;
            let frames = block::decode(&block.header, bytes).map_err(|fault| failure(&self.file, fault))?;
            for (frame, target) in frames[(at - block.samples.start) as usize..].iter().zip(&mut targets) {
                *target = *frame;
            }
            at = block.samples.end;
        }
        Ok(())
    }

    fn check_intact(&self) -> Result<()> {
        self.file.check_intact()
    }
}
