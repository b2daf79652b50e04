//! LZW with codes of up to 12 bits. Each string that a code stands for is a stretch of what was unpacked before.

use std::ops::Range;

pub(crate) const MAX_CODE_BITS: usize = 12;
pub(crate) const CODES: usize = 1 << MAX_CODE_BITS;

pub(crate) struct Lzw {
    /// That of the first string. The codes below 256 are bytes.
    first_code: usize,
    strings: Vec<Range<usize>>,
    previous: Option<Range<usize>>,
}

impl Lzw {
    pub fn new(first_code: usize) -> Self {
        Self { first_code, strings: Vec::new(), previous: None }
    }

    /// The code that the next new string gets.
    pub fn next_code(&self) -> usize {
        self.first_code + self.strings.len()
    }

    /// Appends what `code` stands for to all that the codes before it gave. `None` if it stands for nothing yet.
    pub fn expand(&mut self, code: usize, output: &mut Vec<u8>) -> Option<()> {
        if let Some(previous) = self.previous.take()
            && self.next_code() < CODES
        {
            self.strings.push(previous.start..previous.end + 1);
        }
        let start = output.len();
        match u8::try_from(code) {
            Ok(byte) => output.push(byte),
            Err(_) => append_string(output, self.strings.get(code.checked_sub(self.first_code)?)?.clone()),
        }
        self.previous = Some(start..output.len());
        Some(())
    }
}

/// The newest string ends with its own first byte, which is not there until the copy has begun.
pub(crate) fn append_string(output: &mut Vec<u8>, string: Range<usize>) {
    output.extend_from_within(string.start..string.end - 1);
    output.push(output[string.end - 1]);
}

#[test]
fn a_code_may_stand_for_the_string_that_it_defines() {
    let mut lzw = Lzw::new(256);
    let mut output = Vec::new();
    for code in [97, 98, 256, 258] {
        lzw.expand(code, &mut output).unwrap();
    }
    assert_eq!((&output[..], lzw.expand(260, &mut Vec::new())), (&b"abababa"[..], None));
}
