//! The blocks of an IPF track. Each is a stream of marks, data and weak areas, and then a gap.

use std::ops::Range;

use super::{Encoder, gap, words};
use crate::Result;
use crate::floppy::encodings::Clock;
use crate::floppy::formats::MAX_DESCRIBED_CELLS;
use crate::floppy::{Bits, Cells};
use crate::source::Cursor;

const HAS_FORWARD_GAP: u32 = 1;
const HAS_BACKWARD_GAP: u32 = 2;
const COUNTS_BITS: u32 = 4;
/// The society's own decoder leaves out a shorter gap.
const MIN_GAP_CELLS: u32 = 8;

/// The kinds of element in a stream of data.
pub(super) const END: u8 = 0;
const MARK: u8 = 1;
const DATA: u8 = 2;
const GAP_DATA: u8 = 3;
const RAW: u8 = 4;
const WEAK: u8 = 5;

/// How stored bits become cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coding {
    Mfm,
    Raw,
}

impl Coding {
    pub fn cells_per_bit(self) -> usize {
        match self {
            Self::Mfm => 2,
            Self::Raw => 1,
        }
    }

    /// Appends the first `cells` that `bytes` give.
    pub fn write(self, bits: &mut Bits, bytes: &[u8], cells: usize) {
        let end = bits.len() + cells;
        match self {
            Self::Mfm => Clock::Mfm.write(bits, bytes),
            Self::Raw => bits.push_bytes(bytes),
        }
        bits.truncate(end);
    }
}

pub(super) struct Block {
    /// Cells, counted from the start of the first block.
    pub data: Range<usize>,
    pub gap: Range<usize>,
    pub coding: Coding,
    /// The byte that fills a gap without streams.
    pub gap_value: u32,
    pub gap_streams_at: u32,
    pub has_forward_gap: bool,
    pub has_backward_gap: bool,
    counts_bits: bool,
    stream_at: u32,
}

impl Block {
    pub fn cells(&self) -> usize {
        self.gap.end - self.data.start
    }

    fn starts_with_clock(&self, data: &Cursor) -> bool {
        let first = Element::read(&mut data.at(self.stream_at));
        self.coding == Coding::Mfm && first.is_ok_and(|first| matches!(first.kind, DATA | GAP_DATA))
    }
}

/// The start of an element of a stream.
pub(super) struct Element {
    pub kind: u8,
    pub count: usize,
}

impl Element {
    /// The first byte has the kind in its low five bits, and above them the number of bytes in the count.
    pub fn read(stream: &mut Cursor) -> Result<Self> {
        let first = stream.u8()?;
        let digits = stream.take(first >> 5)?;
        let count = digits.iter().fold(0, |count: u64, &byte| count << 8 | u64::from(byte));
        if count > MAX_DESCRIBED_CELLS as u64 {
            return Err(stream.error("a part of a block is longer than any track"));
        }
        Ok(Self { kind: first & 0x1F, count: count as usize })
    }
}

pub(super) fn read_table(data: &Cursor, count: usize, encoder: Encoder) -> Result<Vec<Block>> {
    let mut table = data.clone();
    let mut blocks: Vec<Block> = Vec::new();
    for _ in 0..count {
        let [data_cells, gap_cells, gap_streams_at, _cell_type] = words(&mut table)?;
        let [coding, flags, gap_value, stream_at] = words(&mut table)?;
        let gap_cells = if gap_cells < MIN_GAP_CELLS { 0 } else { gap_cells };
        let flags = if encoder == Encoder::Sps { flags } else { 0 };
        let coding = match coding {
            1 => Coding::Mfm,
            2 => Coding::Raw,
            _ => return Err(table.error(format!("a block has the unknown coding {coding}"))),
        };
        let start = blocks.last().map_or(0, |last| last.gap.end);
        if start as u64 + u64::from(data_cells) + u64::from(gap_cells) > MAX_DESCRIBED_CELLS as u64 {
            return Err(table.error("a track's blocks are far longer than any floppy track"));
        }
        let gap_start = start + data_cells as usize;
        blocks.push(Block {
            data: start..gap_start,
            gap: gap_start..gap_start + gap_cells as usize,
            coding,
            gap_value,
            gap_streams_at,
            has_forward_gap: flags & HAS_FORWARD_GAP != 0,
            has_backward_gap: flags & HAS_BACKWARD_GAP != 0,
            counts_bits: flags & COUNTS_BITS != 0,
            stream_at,
        });
    }
    Ok(blocks)
}

/// One revolution from the start of the first block, in which the index lies at the cell `index`.
pub(super) fn encode(data: &Cursor, blocks: &[Block], index: usize) -> Result<Cells> {
    let mut cells = Cells::filling_turn(Bits::default());
    for (number, block) in blocks.iter().enumerate() {
        write_data(data.at(block.stream_at), block, &mut cells)?;
        let is_last = number + 1 == blocks.len();
        gap::write(data, block, is_last.then_some(index), &mut cells.bits)?;
    }
    let Cells { mut bits, weak, .. } = cells;
    if bits.last() && blocks.first().is_some_and(|first| first.starts_with_clock(data)) {
        // The first clock cell follows the last cell of the track, which was not known when it was written.
        let rest = std::mem::take(&mut bits);
        bits.push(0, 1);
        bits.append(&rest, 1..rest.len());
    }
    Ok(Cells { weak, ..Cells::filling_turn(bits) })
}

fn write_data(mut stream: Cursor, block: &Block, cells: &mut Cells) -> Result<()> {
    while cells.bits.len() < block.data.end {
        let Element { kind, count } = Element::read(&mut stream)?;
        if kind == END || count == 0 {
            return Err(stream.error("a block has fewer cells than it claims"));
        }
        let stored_bits = if block.counts_bits { count } else { 8 * count };
        let coding = if matches!(kind, MARK | RAW) { Coding::Raw } else { block.coding };
        let start = cells.bits.len();
        let len = (stored_bits * coding.cells_per_bit()).min(block.data.end - start);
        match kind {
            MARK | RAW | DATA | GAP_DATA => {
                let sample = stream.take(stored_bits.div_ceil(8))?;
                coding.write(&mut cells.bits, &sample[..sample.len().min(len.div_ceil(8))], len);
            }
            WEAK => {
                Coding::Raw.write(&mut cells.bits, &vec![0; len.div_ceil(8)], len);
                cells.mark_weak(start..start + len);
            }
            _ => return Err(stream.error(format!("a block has a part of the unknown kind {kind}"))),
        }
    }
    Ok(())
}
