//! IBM's LZW, in codes of 12 bits. A new string takes the code of the oldest one that no other extends.

use std::collections::BTreeMap;
use std::ops::Range;

use super::bit_reader::BitReader;
use super::lzw::{CODES, MAX_CODE_BITS, append_string};

const END: usize = 0;
/// The codes between are the bytes.
const FIRST_STRING: usize = 257;

#[derive(Clone, Default)]
struct Entry {
    /// In the output; empty for a code that has had no string.
    string: Range<usize>,
    /// The code of the string that this one extends.
    prefix: usize,
    extensions: usize,
    /// When it was last left without extensions.
    freed: usize,
}

struct Table {
    entries: Vec<Entry>,
    /// The codes without extensions, by when they were freed.
    free: BTreeMap<usize, usize>,
    clock: usize,
}

impl Table {
    fn new() -> Self {
        let mut table = Self { entries: vec![Entry::default(); CODES], free: BTreeMap::new(), clock: 0 };
        for code in FIRST_STRING..CODES {
            table.set_free(code);
        }
        table
    }

    fn set_free(&mut self, code: usize) {
        self.clock += 1;
        self.entries[code].freed = self.clock;
        self.free.insert(self.clock, code);
    }

    fn add(&mut self, prefix: usize, string: Range<usize>) -> Option<()> {
        let (_, code) = self.free.pop_first()?;
        let old_prefix = self.entries[code].prefix;
        // A string may have taken the code of its own prefix.
        if old_prefix >= FIRST_STRING && old_prefix != code {
            self.entries[old_prefix].extensions = self.entries[old_prefix].extensions.checked_sub(1)?;
            if self.entries[old_prefix].extensions == 0 {
                self.set_free(old_prefix);
            }
        }
        self.entries[prefix].extensions += 1;
        self.free.remove(&self.entries[prefix].freed);
        self.entries[code] = Entry { string, prefix, ..Entry::default() };
        self.set_free(code);
        Some(())
    }
}

/// It ends at the first fault, or soon after `max_len` bytes.
pub(crate) fn unpack(packed: &[u8], max_len: usize) -> Vec<u8> {
    let mut input = BitReader::new(packed);
    let mut table = Table::new();
    let mut output = Vec::new();
    let mut previous = END;
    let mut previous_start = 0;
    while output.len() < max_len {
        let code = input.bits(MAX_CODE_BITS);
        let start = output.len();
        if code == END || input.is_past_end() {
            break;
        }
        if previous != END && table.add(previous, previous_start..start + 1).is_none() {
            break;
        }
        match table.entries[code].string.clone() {
            _ if code < FIRST_STRING => output.push((code - 1) as u8),
            string if string.is_empty() => break,
            string => append_string(&mut output, string),
        }
        previous = code;
        previous_start = start;
    }
    output
}
