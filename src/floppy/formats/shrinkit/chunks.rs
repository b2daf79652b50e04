//! ShrinkIt's own packing: chunks of 4 KiB, as runs and then in LZW, where each makes them shorter.

use super::{CRC, Unpacked};
use crate::floppy::formats::packing::bit_reader::BitReader;
use crate::floppy::formats::packing::lzw::{Lzw, MAX_CODE_BITS};
use crate::floppy::formats::packing::repeat;

const CHUNK: usize = 4096;
const CLEAR: usize = 0x100;
/// In the length of a chunk of LZW/2.
const IS_LZW: u16 = 0x8000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// It starts with a CRC, and each chunk with an empty table.
    Lzw1,
    /// The table lasts until it is cleared, or a chunk is not in LZW.
    Lzw2,
}

struct Unpacker<'a> {
    packed: &'a [u8],
    dialect: Dialect,
    lzw: Lzw,
    /// All that LZW has given, which its table refers to.
    runs: Vec<u8>,
}

pub(super) fn unpack(packed: &[u8], dialect: Dialect, len: usize) -> Unpacked {
    let mut unpacker = Unpacker { packed, dialect, lzw: empty_table(), runs: Vec::new() };
    let stated_crc = if dialect == Dialect::Lzw1 { unpacker.word() } else { None };
    let [volume, escape] = unpacker.word().unwrap_or(0).to_le_bytes();
    let mut data = Vec::new();
    while data.len() < len {
        let Some(chunk) = unpacker.next_runs().and_then(|runs| expand_runs(runs, escape)) else { break };
        data.extend(chunk);
    }
    Unpacked { volume, fails_crc: stated_crc.is_some_and(|crc| crc != CRC.checksum(&data)), data }
}

fn empty_table() -> Lzw {
    Lzw::new(CLEAR + 1)
}

impl Unpacker<'_> {
    fn word(&mut self) -> Option<u16> {
        Some(u16::from_le_bytes(*self.packed.split_off(..2)?.first_chunk()?))
    }

    fn next_runs(&mut self) -> Option<&[u8]> {
        let header = self.word()?;
        let len = Some(usize::from(header & !IS_LZW)).filter(|&len| len <= CHUNK)?;
        let is_lzw = match self.dialect {
            Dialect::Lzw1 => *self.packed.split_off_first()? != 0,
            Dialect::Lzw2 => header & IS_LZW != 0,
        };
        if self.dialect == Dialect::Lzw1 || !is_lzw {
            self.lzw = empty_table();
        }
        if !is_lzw {
            return self.packed.split_off(..len);
        }
        if self.dialect == Dialect::Lzw2 {
            // The packed length, which a Macintosh program wrote in the wrong order of bytes.
            self.word()?;
        }
        self.expand_codes(len)
    }

    fn expand_codes(&mut self, len: usize) -> Option<&[u8]> {
        let start = self.runs.len();
        let mut input = BitReader::new(self.packed);
        while self.runs.len() < start + len && !input.is_past_end() {
            // The codes grow one string before they must.
            let width = (self.lzw.next_code() + 1).ilog2() as usize + 1;
            match input.bits_low_first(width.min(MAX_CODE_BITS)) {
                CLEAR => self.lzw = empty_table(),
                code => self.lzw.expand(code, &mut self.runs)?,
            }
        }
        self.packed.split_off(..input.bytes_used())?;
        Some(&self.runs[start..]).filter(|runs| runs.len() == len)
    }
}

/// A run is the escape, a byte, and how often that is repeated. A chunk of full length has none.
fn expand_runs(mut runs: &[u8], escape: u8) -> Option<Vec<u8>> {
    if runs.len() == CHUNK {
        return Some(runs.to_vec());
    }
    let mut chunk = Vec::new();
    while let Some(&byte) = runs.split_off_first() {
        if byte == escape {
            let &[repeated, further] = runs.split_off(..2)?.first_chunk()?;
            repeat(&mut chunk, &[repeated], usize::from(further) + 1, CHUNK)?;
        } else {
            chunk.push(byte);
        }
    }
    (chunk.len() == CHUNK).then_some(chunk)
}
