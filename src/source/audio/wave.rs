//! WAV files that hold CD samples already, and so need no decoder.

use super::{Audio, RATE, tags};
use crate::source::{Cursor, Source};
use crate::{Place, Result};

const MAX_CHUNKS: usize = 1000;
const PCM: u16 = 1;
const EXTENSIBLE: u16 = 0xFFFE;

/// Finds the samples, or gives `None` if they are in another format than a CD's.
pub(super) fn in_place(file: &Source) -> Result<Option<Audio>> {
    let mut at = 12;
    let mut is_cd_format = false;
    for _ in 0..MAX_CHUNKS {
        let bytes = file.read_vec(at, 48)?;
        let mut chunk = Cursor::new(file.path(), &bytes, at);
        let name = chunk.array::<4>()?;
        let len = chunk.u32_le()?;
        let offset = chunk.offset();
        if &name == b"fmt " {
            let mut coding = chunk.u16_le()?;
            let channels = chunk.u16_le()?;
            let rate = chunk.u32_le()?;
            if coding == EXTENSIBLE {
                coding = chunk.at(32).u16_le()?;
            }
            is_cd_format = (coding, channels, rate, chunk.at(22).u16_le()?) == (PCM, 2, RATE, 16);
        } else if &name == b"data" {
            // A program that writes to a pipe cannot go back to fill in the length.
            let is_unknown = len == 0 || len >= 0x7FFF_0000;
            let len = if is_unknown { tags::end_of_audio(file)?.saturating_sub(offset) } else { len.into() };
            return Ok(is_cd_format.then(|| Audio { source: file.clone(), offset, len }));
        }
        at = offset + u64::from(len).next_multiple_of(2);
    }
    Err(file.malformed(Place::File, format!("has no samples in its first {MAX_CHUNKS} chunks")))
}
