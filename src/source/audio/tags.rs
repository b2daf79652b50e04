//! The tags that programs put around an audio file of any format. A decoder takes one at the end for damage.

use std::ops::Range;

use crate::Result;
use crate::source::{Cursor, Source};

const ID3V1_LEN: usize = 128;
/// Some taggers put this much more, starting with `TAG+`, before an ID3v1 tag.
const ID3V1_EXTENSION_LEN: usize = 227;
/// Of the header, and of the footer if there is one.
const ID3V2_HEADER_LEN: usize = 10;
const ID3V2_HAS_FOOTER: u8 = 0x10;
/// Of the footer, and of the header if there is one.
const APE_FOOTER_LEN: usize = 32;
const APE_MARK: &[u8] = b"APETAGEX";
/// With room for pictures of the cover.
const MAX_APE_TAG_BYTES: u64 = 32 << 20;
const APE_HAS_HEADER: u32 = 1 << 31;
const LYRICS_MARK: &[u8] = b"LYRICS200";
const LYRICS_DIGITS: usize = 6;
const MAX_TRAILING_TAGS: usize = 8;

/// Where the audio starts.
pub(super) fn start_of_audio(file: &Source) -> Result<u64> {
    Ok(id3v2_len(&file.peek(0, ID3V2_HEADER_LEN)?, b"ID3").unwrap_or(0))
}

/// Where the audio ends.
pub(super) fn end_of_audio(file: &Source) -> Result<u64> {
    Ok(trailing_tags(file)?.last().map_or(file.len(), |tag| tag.start))
}

/// Where they lie, the last one first.
fn trailing_tags(file: &Source) -> Result<Vec<Range<u64>>> {
    let mut tags = Vec::new();
    let mut end = file.len();
    for _ in 0..MAX_TRAILING_TAGS {
        let start = end.saturating_sub((ID3V1_EXTENSION_LEN + ID3V1_LEN) as u64);
        let tail = file.peek(start, (end - start) as usize)?;
        let Some(len) = last_tag_len(&tail).filter(|len| *len < end) else { break };
        tags.push(end - len..end);
        end -= len;
    }
    Ok(tags)
}

/// The value under `key`, in any letter case, in the file's APE tag.
pub(super) fn ape_item(file: &Source, key: &[u8]) -> Result<Option<Vec<u8>>> {
    for tag in trailing_tags(file)? {
        let bytes = file.peek(tag.start, (tag.end - tag.start).min(MAX_APE_TAG_BYTES) as usize)?;
        if ape_len(&bytes).is_some() {
            let header_len = if bytes.starts_with(APE_MARK) { APE_FOOTER_LEN } else { 0 };
            return Ok(find_item(Cursor::new(file.path(), &bytes, tag.start).at(header_len), key));
        }
    }
    Ok(None)
}

fn find_item(mut items: Cursor, key: &[u8]) -> Option<Vec<u8>> {
    loop {
        let value_len = items.u32_le().ok()?;
        let _flags = items.u32_le().ok()?;
        let own_key = items.take(memchr::memchr(0, items.rest())?).ok()?;
        items.skip(1).ok()?;
        let value = items.take(value_len).ok()?;
        if own_key.eq_ignore_ascii_case(key) {
            return Some(value.to_vec());
        }
    }
}

fn last_tag_len(tail: &[u8]) -> Option<u64> {
    // ID3v1 has the weakest mark, and that is a part of APE's.
    ape_len(tail)
        .or_else(|| lyrics_len(tail))
        .or_else(|| id3v2_len(tail.last_chunk::<ID3V2_HEADER_LEN>()?, b"3DI"))
        .or_else(|| id3v1_len(tail))
}

fn ape_len(tail: &[u8]) -> Option<u64> {
    let fields = tail.last_chunk::<APE_FOOTER_LEN>()?.strip_prefix(APE_MARK)?;
    let [_version, len, _items, flags, ..] = fields.as_chunks().0 else { return None };
    let header_len = if u32::from_le_bytes(*flags) & APE_HAS_HEADER == 0 { 0 } else { APE_FOOTER_LEN };
    Some(u64::from(u32::from_le_bytes(*len)) + header_len as u64)
}

fn lyrics_len(tail: &[u8]) -> Option<u64> {
    let digits = tail.strip_suffix(LYRICS_MARK)?.last_chunk::<LYRICS_DIGITS>()?;
    let len: u64 = str::from_utf8(digits).ok()?.parse().ok()?;
    Some(len + (LYRICS_DIGITS + LYRICS_MARK.len()) as u64)
}

/// A footer repeats the header under another mark.
fn id3v2_len(header: &[u8], mark: &[u8]) -> Option<u64> {
    let [2..=4, 0, flags, size @ ..] = header.strip_prefix(mark)? else { return None };
    let len = size.iter().fold(0, |len, seven_bits| len << 7 | u64::from(seven_bits & 0x7F));
    let footer_len = if flags & ID3V2_HAS_FOOTER == 0 { 0 } else { ID3V2_HEADER_LEN };
    Some(len + (ID3V2_HEADER_LEN + footer_len) as u64)
}

fn id3v1_len(tail: &[u8]) -> Option<u64> {
    let (before, tag) = tail.split_last_chunk::<ID3V1_LEN>()?;
    let is_extended = before.last_chunk::<ID3V1_EXTENSION_LEN>().is_some_and(|more| more.starts_with(b"TAG+"));
    let extension_len = if is_extended { ID3V1_EXTENSION_LEN } else { 0 };
    tag.starts_with(b"TAG").then_some((ID3V1_LEN + extension_len) as u64)
}
