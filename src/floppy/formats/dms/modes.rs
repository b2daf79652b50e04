//! DMS's seven ways to pack a cylinder. Most find runs, and then matches in a window that may outlast the cylinder.

use crate::floppy::formats::packing::adaptive_huffman::AdaptiveHuffman;
use crate::floppy::formats::packing::bit_reader::BitReader;
use crate::floppy::formats::packing::lzhuf::{read_distance, read_top};
use crate::floppy::formats::packing::prefix_code::PrefixCode;
use crate::floppy::formats::packing::repeat;
use crate::floppy::formats::packing::window::{MIN_MATCH, Window};

const NONE: u8 = 0;
const SIMPLE: u8 = 1;
const QUICK: u8 = 2;
const MEDIUM: u8 = 3;
const DEEP: u8 = 4;
const HEAVY_1: u8 = 5;
const HEAVY_2: u8 = 6;

/// A record's flags. Only the heavy modes have the last two.
const KEEPS_STATE: u8 = 1;
const HAS_CODES: u8 = 2;
const HAS_RUNS: u8 = 4;

const QUICK_WINDOW: usize = 256;
const LARGE_WINDOW: usize = 16_384;
const HEAVY_1_WINDOW: usize = 4096;
const HEAVY_2_WINDOW: usize = 8192;
const MIN_QUICK_MATCH: usize = 2;
/// After each cylinder, the packer's window moves on by its longest match.
const MAX_QUICK_MATCH: usize = 5;
const MAX_MEDIUM_MATCH: usize = 66;
const MAX_DEEP_MATCH: usize = 60;

#[derive(Clone, Copy)]
pub(super) struct Packing {
    pub mode: u8,
    pub flags: u8,
    /// With the matches expanded, and the runs not yet.
    pub runs_len: usize,
    pub len: usize,
}

impl Packing {
    pub fn is_heavy(self) -> bool {
        matches!(self.mode, HEAVY_1 | HEAVY_2)
    }
}

pub(super) struct Unpacker {
    state: State,
    /// These two last even where the state does not.
    heavy_codes: Option<HeavyCodes>,
    last_heavy_distance: usize,
}

struct State {
    quick: Window,
    medium: Window,
    deep: Window,
    deep_tree: AdaptiveHuffman,
    heavy_1: Window,
    heavy_2: Window,
}

struct HeavyCodes {
    symbols: PrefixCode,
    /// Of the number of bits in a distance.
    widths: PrefixCode,
}

impl State {
    fn new() -> Self {
        let [quick, medium, deep, heavy_1, heavy_2] =
            [QUICK_WINDOW, LARGE_WINDOW, LARGE_WINDOW, HEAVY_1_WINDOW, HEAVY_2_WINDOW].map(|len| Window::new(len, 0));
        Self { quick, medium, deep, deep_tree: AdaptiveHuffman::new(), heavy_1, heavy_2 }
    }

    fn quick(&mut self, input: &mut BitReader, len: usize) -> Option<Vec<u8>> {
        let mut output = Vec::new();
        while output.len() < len {
            if input.bit() == 1 {
                self.quick.put(input.bits(8) as u8, &mut output);
            } else {
                let count = MIN_QUICK_MATCH + input.bits(2);
                self.quick.copy(input.bits(8), count, &mut output);
            }
        }
        self.quick.skip(MAX_QUICK_MATCH);
        Some(output)
    }

    fn medium(&mut self, input: &mut BitReader, len: usize) -> Option<Vec<u8>> {
        let mut output = Vec::new();
        while output.len() < len {
            if input.bit() == 1 {
                self.medium.put(input.bits(8) as u8, &mut output);
            } else {
                let count = MIN_MATCH + read_top(input)?;
                self.medium.copy(read_distance(input, LARGE_WINDOW)?, count, &mut output);
            }
        }
        self.medium.skip(MAX_MEDIUM_MATCH);
        Some(output)
    }

    fn deep(&mut self, input: &mut BitReader, len: usize) -> Option<Vec<u8>> {
        let mut output = Vec::new();
        while output.len() < len {
            self.deep.expand(self.deep_tree.read(input), || read_distance(input, LARGE_WINDOW), &mut output)?;
        }
        self.deep.skip(MAX_DEEP_MATCH);
        Some(output)
    }
}

impl Unpacker {
    pub fn new() -> Self {
        Self { state: State::new(), heavy_codes: None, last_heavy_distance: 0 }
    }

    /// `None` if the bytes are not packed as `packing` says.
    pub fn unpack(&mut self, packed: &[u8], packing: Packing) -> Option<Vec<u8>> {
        let mut input = BitReader::new(packed);
        let expanded = match packing.mode {
            NONE | SIMPLE => Some(packed.to_vec()),
            QUICK => self.state.quick(&mut input, packing.runs_len),
            MEDIUM => self.state.medium(&mut input, packing.runs_len),
            DEEP => self.state.deep(&mut input, packing.runs_len),
            HEAVY_1 | HEAVY_2 => self.heavy(&mut input, packing),
            _ => None,
        };
        if packing.flags & KEEPS_STATE == 0 {
            self.state = State::new();
        }
        let has_runs = if packing.is_heavy() { packing.flags & HAS_RUNS != 0 } else { packing.mode != NONE };
        if has_runs { expand_runs(&expanded?, packing.len) } else { expanded?.get(..packing.len).map(<[u8]>::to_vec) }
    }

    fn heavy(&mut self, input: &mut BitReader, packing: Packing) -> Option<Vec<u8>> {
        if packing.flags & HAS_CODES != 0 {
            self.heavy_codes = Some(HeavyCodes { symbols: read_code(input, 9, 5), widths: read_code(input, 5, 4) });
        }
        let codes = self.heavy_codes.as_ref()?;
        let (window, window_len) = match packing.mode {
            HEAVY_1 => (&mut self.state.heavy_1, HEAVY_1_WINDOW),
            _ => (&mut self.state.heavy_2, HEAVY_2_WINDOW),
        };
        let last = &mut self.last_heavy_distance;
        let mut output = Vec::new();
        while output.len() < packing.runs_len {
            window.expand(codes.symbols.read(input)?, || codes.read_distance(input, window_len, last), &mut output)?;
        }
        Some(output)
    }
}

impl HeavyCodes {
    /// A distance's top bit is not stored. A width too large for the window stands for the last distance.
    fn read_distance(&self, input: &mut BitReader, window_len: usize, last: &mut usize) -> Option<usize> {
        match self.widths.read(input)? {
            0 => *last = 0,
            width if width <= window_len.ilog2() as usize => *last = 1 << (width - 1) | input.bits(width - 1),
            _ => {}
        }
        Some(*last)
    }
}

/// A count and as many lengths, or 0 and the only symbol.
fn read_code(input: &mut BitReader, count_bits: usize, length_bits: usize) -> PrefixCode {
    match input.bits(count_bits) {
        0 => PrefixCode::of_one(input.bits(count_bits)),
        count => PrefixCode::of_lengths(&(0..count).map(|_| input.bits(length_bits)).collect::<Vec<_>>()),
    }
}

fn expand_runs(mut runs: &[u8], len: usize) -> Option<Vec<u8>> {
    const ESCAPE: u8 = 0x90;
    const LONG: u8 = 0xFF;
    let mut output = Vec::new();
    while output.len() < len {
        let (byte, count, rest) = match *runs {
            [ESCAPE, 0, ref rest @ ..] => (ESCAPE, 1, rest),
            [ESCAPE, LONG, byte, high, low, ref rest @ ..] => (byte, u16::from_be_bytes([high, low]), rest),
            [ESCAPE, count, byte, ref rest @ ..] => (byte, count.into(), rest),
            [byte, ref rest @ ..] => (byte, 1, rest),
            // The byte that the heavy modes get wrong may also be absent.
            [] if output.len() + 1 == len => (0, 1, runs),
            [] => return None,
        };
        repeat(&mut output, &[byte], count.into(), len)?;
        runs = rest;
    }
    Some(output)
}
