//! A gzip file: one member or several, and then perhaps the padding of a tape or a transfer in blocks.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

/// Zeros, and the Ctrl-Z with which XMODEM fills its last block.
const PADDING: [u8; 2] = [0, 0x1A];

/// Holds the member that is being read, and `None` after the last.
pub(super) struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Members<R> {
    pub fn new(input: R) -> Self {
        Self(Some(GzDecoder::new(input)))
    }
}

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let len = member.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            if let Some(finished) = self.0.take() {
                self.0 = next_member(finished.into_inner())?;
            }
        }
        Ok(0)
    }
}

fn next_member<R: BufRead>(mut input: R) -> io::Result<Option<GzDecoder<R>>> {
    if input.fill_buf()?.first().is_some_and(|byte| !PADDING.contains(byte)) {
        return Ok(Some(GzDecoder::new(input)));
    }
    for byte in input.bytes() {
        if !PADDING.contains(&byte?) {
            return Err(io::Error::other("what follows the packed data is neither more of it nor padding"));
        }
    }
    Ok(None)
}
