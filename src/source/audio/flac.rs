//! The metadata in which a FLAC file describes the disc that it holds. RFC 9639, section 8.

use super::{Metadata, tags};
use crate::Result;
use crate::source::{Cursor, Source};

pub(super) const MAGIC: &[u8] = b"fLaC";
const MAX_BLOCKS: usize = 1000;
const BLOCK_HEADER_LEN: usize = 4;
const IS_LAST_BLOCK: u8 = 0x80;
const STREAM_INFO: u8 = 0;
const VORBIS_COMMENT: u8 = 4;
const CUE_SHEET: u8 = 5;
/// The count is the low 36 bits of the eight bytes here.
const SAMPLE_COUNT_AT: usize = 10;
const SAMPLE_COUNT_MASK: u64 = (1 << 36) - 1;
const SHEET_KEY: &[u8] = b"CUESHEET=";

pub(super) fn metadata(file: &Source) -> Result<Metadata> {
    let mut metadata = Metadata::default();
    let mut at = tags::start_of_audio(file)? + MAGIC.len() as u64;
    for _ in 0..MAX_BLOCKS {
        let [kind, high, middle, low] = file.peek(at, BLOCK_HEADER_LEN)?[..] else { break };
        let len = u32::from_be_bytes([0, high, middle, low]);
        at += BLOCK_HEADER_LEN as u64;
        let body = || file.peek(at, len as usize);
        match kind & !IS_LAST_BLOCK {
            STREAM_INFO => metadata.samples = sample_count(Cursor::new(file.path(), &body()?, at)),
            VORBIS_COMMENT => metadata.sheet_tag = sheet_tag(Cursor::new(file.path(), &body()?, at)),
            CUE_SHEET => metadata.sheet_block = Some(body()?),
            _ => {}
        }
        if kind & IS_LAST_BLOCK != 0 {
            break;
        }
        at += u64::from(len);
    }
    Ok(metadata)
}

fn sample_count(stream_info: Cursor) -> Option<u64> {
    Some(stream_info.at(SAMPLE_COUNT_AT).u64_be().ok()? & SAMPLE_COUNT_MASK).filter(|count| *count > 0)
}

fn sheet_tag(mut comments: Cursor) -> Option<Vec<u8>> {
    let vendor_len = comments.u32_le().ok()?;
    comments.skip(vendor_len).ok()?;
    for _ in 0..comments.u32_le().ok()? {
        let len = comments.u32_le().ok()?;
        if let Some((key, value)) = comments.take(len).ok()?.split_at_checked(SHEET_KEY.len())
            && key.eq_ignore_ascii_case(SHEET_KEY)
        {
            return Some(value.to_vec());
        }
    }
    None
}
