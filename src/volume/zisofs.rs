//! Files that zisofs or zisofs2 has packed: a header, a table of where each block starts, and the blocks.

use std::io::Read;
use std::ops::{Range, RangeInclusive};

use super::stream::{Taker, give_zeros};
use crate::Result;
use crate::source::Fields;

const SIGNATURE_1: &[u8] = b"\x37\xE4\x53\x96\xC9\xDB\xD6\x07";
const SIGNATURE_2: &[u8] = b"\xEF\x22\x55\xA1\xBC\x1B\x95\xA0";
const MAX_HEADER_BYTES: u64 = 24;
/// From 32 kB to 1 MB.
const BLOCK_SIZE_POWERS: RangeInclusive<u8> = 15..=20;
const PACKER_AT: usize = 10;
const ZLIB: u8 = 1;
/// Those that zisofs2 allows beside zlib, which xorriso does not write.
const OTHER_PACKERS: [(u8, &str); 4] = [(2, "xz"), (3, "LZ4"), (4, "Zstandard"), (5, "bzip2")];

/// Gives some of the stored bytes, or as many of them as there are.
pub(super) type ReadStored<'a> = &'a mut dyn FnMut(Range<u64>) -> Result<Vec<u8>>;

pub(super) struct Unpacked {
    pub is_corrupt: bool,
}

struct Header {
    table_start: u64,
    pointer_bytes: u64,
    block_bytes: u64,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let fields = Fields::new(bytes);
        match fields.bytes(0..8) {
            SIGNATURE_1 => Self::new(fields.byte(12), fields.byte(13), 4),
            SIGNATURE_2 if fields.byte(PACKER_AT) == ZLIB => Self::new(fields.byte(9), fields.byte(11), 8),
            _ => None,
        }
    }

    fn new(header_words: u8, block_size_power: u8, pointer_bytes: u64) -> Option<Self> {
        let block_bytes = BLOCK_SIZE_POWERS.contains(&block_size_power).then(|| 1 << block_size_power)?;
        Some(Self { table_start: u64::from(header_words) * 4, pointer_bytes, block_bytes })
    }

    /// The stored bytes of a block.
    fn place_of(&self, block: u64, read: ReadStored) -> Result<Option<Range<u64>>> {
        let at = self.table_start + block * self.pointer_bytes;
        let pointers = read(at..at + 2 * self.pointer_bytes)?;
        if pointers.len() as u64 != 2 * self.pointer_bytes {
            return Ok(None);
        }
        let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |number, byte| number << 8 | u64::from(*byte));
        let (start, end) = pointers.split_at(pointers.len() / 2);
        let place = number(start)..number(end);
        let is_plausible =
            place.start > at && place.end.checked_sub(place.start).is_some_and(|len| len <= 2 * self.block_bytes);
        Ok(is_plausible.then_some(place))
    }

    /// `None` for a block that does not unpack to `len` bytes.
    fn unpack_block(&self, block: u64, len: u64, read: ReadStored) -> Result<Option<Vec<u8>>> {
        let Some(place) = self.place_of(block, read)? else { return Ok(None) };
        if place.is_empty() {
            return Ok(Some(vec![0; len as usize]));
        }
        let packed = read(place)?;
        let mut bytes = Vec::new();
        // One byte more, so that the stream is read to its checksum.
        let outcome = flate2::read::ZlibDecoder::new(&packed[..]).take(len + 1).read_to_end(&mut bytes);
        Ok((outcome.is_ok() && bytes.len() as u64 == len).then_some(bytes))
    }
}

/// The name of the file's packer, if it is one that is not supported.
pub(super) fn unsupported_packer(read: ReadStored) -> Result<Option<&'static str>> {
    let header = read(0..MAX_HEADER_BYTES)?;
    let code = header.get(PACKER_AT).filter(|_| header.starts_with(SIGNATURE_2));
    Ok(OTHER_PACKERS.iter().find(|(other, _)| Some(other) == code).map(|(_, name)| *name))
}

/// Hands `size` unpacked bytes to `take`, with zeros for each block that does not unpack.
pub(super) fn unpack(read: ReadStored, size: u64, take: Taker) -> Result<Unpacked> {
    let Some(header) = Header::parse(&read(0..MAX_HEADER_BYTES)?) else {
        let _ = give_zeros(size, take)?;
        return Ok(Unpacked { is_corrupt: true });
    };
    let mut is_corrupt = false;
    for block in 0..size.div_ceil(header.block_bytes) {
        let len = header.block_bytes.min(size - block * header.block_bytes);
        let bytes = header.unpack_block(block, len, read)?;
        is_corrupt |= bytes.is_none();
        if take(&bytes.unwrap_or_else(|| vec![0; len as usize]))?.is_break() {
            break;
        }
    }
    Ok(Unpacked { is_corrupt })
}
