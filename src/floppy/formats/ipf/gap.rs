//! The gap after a block of an IPF track. It is filled from both ends with patterns, which meet at the write splice.

use super::blocks::{Block, Coding, END, Element};
use crate::Result;
use crate::floppy::Bits;
use crate::source::Cursor;

/// The kinds of element in a stream of a gap.
const LENGTH: u8 = 1;
const PATTERN: u8 = 2;
/// Real streams have a handful.
const MAX_ELEMENTS: usize = 64;

/// A pattern, over and over.
#[derive(Clone, Copy)]
struct Run<'a> {
    pattern: &'a [u8],
    pattern_bits: usize,
    /// In bits. Without it, the run is as long as the gap needs.
    stated_len: Option<usize>,
}

impl Run<'_> {
    fn len(&self) -> usize {
        self.stated_len.unwrap_or(self.pattern_bits)
    }

    /// The pattern goes on before the run's start and after its end.
    fn bit(&self, at: isize) -> u64 {
        let at = at.rem_euclid(self.pattern_bits as isize) as usize;
        u64::from(self.pattern[at / 8] >> (7 - at % 8) & 1)
    }
}

/// The runs that fill a gap from one end, in their order on the track. The one at the splice is stretched or cut.
#[derive(Default)]
struct Filling<'a> {
    runs: Vec<Run<'a>>,
}

impl<'a> Filling<'a> {
    fn read(stream: &mut Cursor<'a>) -> Result<Self> {
        let mut runs = Vec::new();
        let mut stated_len = None;
        for _ in 0..MAX_ELEMENTS {
            let Element { kind, count } = Element::read(stream)?;
            match kind {
                END => return Ok(Self { runs }),
                LENGTH => stated_len = (count > 0).then_some(count),
                PATTERN if count > 0 => {
                    let pattern = stream.take(count.div_ceil(8))?;
                    runs.push(Run { pattern, pattern_bits: count, stated_len: stated_len.take() });
                }
                _ => break,
            }
        }
        Err(stream.error("the description of a gap cannot be read"))
    }

    fn of_byte(byte: &'a [u8; 1]) -> Self {
        Self { runs: vec![Run { pattern: byte, pattern_bits: 8, stated_len: None }] }
    }

    fn len(&self) -> usize {
        self.runs.iter().map(Run::len).sum()
    }

    fn is_elastic(&self) -> bool {
        self.runs.iter().any(|run| run.stated_len.is_none())
    }

    /// The bits from `start` on. Before 0 they are the first run's, and past the end the last one's.
    fn bits(&self, start: isize, count: usize) -> Bits {
        let mut bits = Bits::default();
        let mut at = start;
        for (index, run) in self.runs.iter().enumerate() {
            let is_last = index + 1 == self.runs.len();
            while bits.len() < count && (is_last || at < run.len() as isize) {
                bits.push(run.bit(at), 1);
                at += 1;
            }
            at -= run.len() as isize;
        }
        bits
    }

    fn write_from_start(&self, coding: Coding, cells: usize, track: &mut Bits) {
        let bits = self.bits(0, cells.div_ceil(coding.cells_per_bit()));
        coding.write(track, bits.bytes(), cells);
    }

    fn write_up_to_end(&self, coding: Coding, cells: usize, track: &mut Bits) {
        let count = cells / coding.cells_per_bit();
        let odd_cells = cells % coding.cells_per_bit();
        track.push(0, odd_cells);
        let bits = self.bits(self.len() as isize - count as isize, count);
        coding.write(track, bits.bytes(), cells - odd_cells);
    }
}

/// `index` is given for the last gap of a track, whose splice lies there if it can.
pub(super) fn write(data: &Cursor, block: &Block, index: Option<usize>, track: &mut Bits) -> Result<()> {
    if block.gap.is_empty() {
        return Ok(());
    }
    let byte = [block.gap_value as u8];
    let mut streams = data.at(block.gap_streams_at);
    let mut filling = |is_stored| match is_stored {
        true => Filling::read(&mut streams),
        false if block.has_forward_gap || block.has_backward_gap => Ok(Filling::default()),
        false => Ok(Filling::of_byte(&byte)),
    };
    let forward = filling(block.has_forward_gap)?;
    let backward = filling(block.has_backward_gap)?;
    if forward.runs.is_empty() && backward.runs.is_empty() {
        return Err(streams.error("a gap has nothing to fill it with"));
    }
    let splice = splice(block, &forward, &backward, index);
    forward.write_from_start(block.coding, splice, track);
    backward.write_up_to_end(block.coding, block.gap.len() - splice, track);
    Ok(())
}

/// How many cells of the gap are filled from its start.
fn splice(block: &Block, forward: &Filling, backward: &Filling, index: Option<usize>) -> usize {
    let len = block.gap.len();
    let front = forward.len() * block.coding.cells_per_bit();
    let back = backward.len() * block.coding.cells_per_bit();
    if front == 0 || back == 0 {
        return if front == 0 { 0 } else { len };
    }
    match (forward.is_elastic(), backward.is_elastic()) {
        (true, false) => return len.saturating_sub(back),
        (false, true) => return front.min(len),
        _ => {}
    }
    let Some(spare) = len.checked_sub(front + back) else {
        let excess = front + back - len;
        return front.saturating_sub(excess / 2).min(len);
    };
    let at_index = index.and_then(|index| index.checked_sub(block.gap.start));
    at_index.filter(|at| (front..=front + spare).contains(at)).unwrap_or(front + spare / 2)
}
